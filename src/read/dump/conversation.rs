//! Turns the blocks of a dump into the records of a session.

use super::block::{Block, Shape};
use super::scan::{Scanned, scan};
use super::{Area, Hints, sender, trace};
use crate::base::text::{self, Encoding, counted};
use crate::base::{Error, Finding, FindingCode, Place, Side, limits};
use crate::datastream::{AddressMode, Aid, Coherence, Inbound, code};
use crate::read::capture::{LinkType, Traffic, Window, holds_tcp};
use crate::read::telnet::{Connection, Frame, Framer, IAC, Negotiation, best_coherence};
use crate::read::wire::{Control, Ending, Opening, Outlet, Payload, Slots, Wire};

const PREFIX: usize = 12;

fn link_of(bytes: &[u8]) -> Option<LinkType> {
    let links = [
        LinkType::RAW,
        LinkType::ETHERNET,
        LinkType::LINUX_SLL,
        LinkType::LINUX_SLL2,
        LinkType::NULL,
    ];
    links.into_iter().find(|&link| holds_tcp(link, bytes))
}

fn rate(bytes: &[u8]) -> Coherence {
    let (mut framer, mut rest) = (Framer::default(), bytes);
    let either_side = |record: &[u8]| {
        best_coherence(record, Side::Host).max(best_coherence(record, Side::Terminal))
    };
    match framer.next(&mut rest) {
        _ if link_of(bytes).is_some() => Coherence::Convincing,
        Some(Frame::Record(record)) => either_side(record),
        Some(Frame::Command(_)) if bytes[0] == IAC => Coherence::Convincing,
        // The first line of several may end inside an order.
        _ => (0..bytes.len().min(3))
            .map(|cut| either_side(&bytes[..bytes.len() - cut]))
            .take(if bytes.len() > 6 { 3 } else { 1 })
            .max()
            .unwrap_or(Coherence::None),
    }
}

/// Whether a file holds the bytes themselves, and not text about them.
fn is_raw(contents: &[u8]) -> bool {
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F);
    let ordinary = contents
        .iter()
        .filter(|byte| byte.is_ascii_alphanumeric() || byte.is_ascii_whitespace())
        .count();
    let is_short_read = matches!(contents, [only] if Aid::new(*only).is_short_read());
    let is_not_text = std::str::from_utf8(contents).is_err()
        || contents.iter().any(is_control)
        || contents.starts_with(b"}@");
    is_short_read
        || (text::sniff(contents) == (Encoding::Narrow, 0)
            && is_not_text
            && 2 * ordinary < contents.len())
}

/// Wireshark's "Copy as Base64".
fn from_base64(text: &str) -> Option<Vec<u8>> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let text: Vec<u8> = text.trim().bytes().filter(|&byte| byte != b'\n').collect();
    let values = text
        .iter()
        .take_while(|&&byte| byte != b'=')
        .map(|byte| DIGITS.iter().position(|digit| digit == byte));
    let values: Vec<usize> =
        values.collect::<Option<_>>().filter(|_| text.len().is_multiple_of(4))?;
    let bytes = values.chunks(4).flat_map(|four| {
        let bits = four.iter().fold(0, |bits, value| bits << 6 | value) << (6 * (4 - four.len()));
        (bits as u32).to_be_bytes().into_iter().skip(1).take(four.len() - 1)
    });
    Some(bytes.collect::<Vec<_>>()).filter(|bytes| rate(bytes) == Coherence::Convincing)
}

pub(crate) fn read_dump(
    contents: &[u8],
    hints: Hints<'_>,
    slots: &mut Slots,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    if contents.len() > limits::DUMP_BYTES {
        return Err(Error::new(format!(
            "a dump may have at most {} bytes; use `analyze` for captures and traces",
            limits::DUMP_BYTES
        )));
    }
    let whole = |bytes: &[u8]| {
        let mut block = Block::new(None, Shape::Checked);
        block.push(bytes, 0);
        Scanned { blocks: vec![block], passed_over: Vec::new(), lost_screens: Vec::new() }
    };
    let Scanned { blocks, passed_over, lost_screens } = if is_raw(contents) {
        whole(contents)
    } else {
        let text = text::decode(contents);
        if trace::is_trace(&text) {
            return trace::read_trace(
                &mut Window::new(Box::new(text.as_bytes()), false),
                true,
                slots,
                wire,
            );
        }
        scan(&text, rate)
            .or_else(|error| from_base64(&text).map(|bytes| whole(&bytes)).ok_or(error))?
    };
    if !passed_over.is_empty() {
        let listed: Vec<_> = passed_over.iter().take(8).map(u64::to_string).collect();
        let more = if passed_over.len() > listed.len() { ", ..." } else { "" };
        let text = format!(
            "Passed over {} of text: {}{more}.",
            counted(passed_over.len(), "line"),
            listed.join(", ")
        );
        Outlet::new(wire, Place::default()).control(Control::Reading(text));
    }
    if hints.area.is_none() && blocks.iter().any(|block| link_of(&block.bytes).is_some()) {
        read_packets(&blocks, !lost_screens.is_empty(), hints, slots, wire);
        return Ok(());
    }
    let place = Place::at_line(blocks[0].lines[0].1, None);
    let slot = slots.open(Opening { pasted: true, ..Opening::default() }, place, wire);
    let mut out = Outlet::of_session(wire, place, slot);
    let mut conversation = Conversation {
        hints,
        telnet: Connection::pasted(),
        unmarked: Framer::default(),
        previous: None,
        has_said: false,
    };
    conversation.read(&blocks, &lost_screens, &mut out);
    slots.close(Ending::default(), &mut out);
    Ok(())
}

fn read_packets(
    blocks: &[Block],
    lost_screen: bool,
    hints: Hints<'_>,
    slots: &mut Slots,
    wire: &mut dyn Wire,
) {
    let mut traffic = Traffic::pasted(hints.key_log, hints.sender);
    if lost_screen || blocks.iter().any(|block| link_of(&block.bytes).is_none()) {
        traffic.lose_some();
    }
    std::mem::swap(traffic.slots(), slots);
    for block in blocks {
        if let Some(link) = link_of(&block.bytes) {
            traffic.packet(link, &block.bytes, 0, Place::at_line(block.last_line(), None), wire);
        }
    }
    traffic.finish(wire);
    std::mem::swap(traffic.slots(), slots);
}

/// Whether any side's bytes hold IAC EOR, or start with a Telnet command.
fn is_framed(blocks: &[Block]) -> bool {
    let mut framers: [Framer; 3] = Default::default();
    blocks.iter().any(|block| {
        let (framer, mut rest) =
            (&mut framers[block.from.map_or(2, |side| side as usize)], &block.bytes[..]);
        while let Some(frame) = framer.next(&mut rest) {
            if matches!(frame, Frame::Record(_)) {
                return true;
            }
        }
        matches!(block.bytes[..], [IAC, 0xFA..=0xFE, ..])
    })
}

struct Conversation<'a> {
    hints: Hints<'a>,
    telnet: Connection,
    /// Cuts framed bytes of unknown direction into records, so that each can be judged.
    unmarked: Framer,
    previous: Option<Side>,
    has_said: bool,
}

impl Conversation<'_> {
    fn read(&mut self, blocks: &[Block], mut lost_screens: &[u64], out: &mut Outlet<'_>) {
        let is_framed = is_framed(blocks);
        for block in blocks {
            let from = block.from.or(self.hints.sender);
            out.place = Place::at_line(block.last_line(), None);
            let before = lost_screens.partition_point(|&line| line < block.last_line());
            if lost_screens.split_off(..before).is_some_and(|lost| !lost.is_empty()) {
                out.control(Control::Gap(Side::Host));
            }
            match self.hints.area.filter(|_| from != Some(Side::Host)) {
                Some(area) => send_area(&block.bytes, area, out),
                None if is_framed => {
                    for (bytes, line) in block.by_line() {
                        out.place = Place::at_line(line, None);
                        self.framed(from, bytes, out);
                    }
                }
                None => self.record(from, &block.bytes, out),
            }
            self.previous = from.or(self.previous);
        }
        let rest = self.unmarked.take_pending(usize::MAX).to_vec();
        if !rest.is_empty() {
            self.record(None, &rest, out);
        }
        if self.unmarked.is_in_command() {
            out.finding(Finding::new(
                FindingCode::IncompleteRecord,
                "the dump ends inside a Telnet command",
            ));
        }
        self.telnet.finish(out);
    }

    fn framed(&mut self, from: Option<Side>, mut bytes: &[u8], out: &mut Outlet<'_>) {
        if let Some(from) = from {
            return self.telnet.feed_all(from, bytes, out);
        }
        let mut framer = std::mem::take(&mut self.unmarked);
        while let Some(frame) = framer.next(&mut bytes) {
            match frame {
                Frame::Record(record) => self.record(None, record, out),
                Frame::Command(command) => {
                    let from = Negotiation::parse(command)
                        .usual_sender()
                        .unwrap_or(self.previous.map_or(Side::Host, Side::other));
                    self.previous = if command.len() > 1 { Some(from) } else { self.previous };
                    self.telnet.feed_command(from, command, out);
                }
                Frame::OversizeRecord => out.finding(Finding::new(
                    FindingCode::Limit,
                    format!(
                        "a record is longer than {} bytes and was dropped",
                        limits::RECORD_BYTES
                    ),
                )),
                Frame::StrayIac | Frame::BadSubnegotiation => {
                    self.telnet.note_garbling();
                    out.finding(Finding::new(FindingCode::MalformedTelnet, "an X'FF' is neither doubled nor part of a sound Telnet command; some bytes were dropped"));
                }
            }
        }
        self.unmarked = framer;
    }

    fn record(&mut self, from: Option<Side>, record: &[u8], out: &mut Outlet<'_>) {
        if record.len() > limits::RECORD_BYTES {
            return out.finding(Finding::new(
                FindingCode::Limit,
                format!("a record is longer than {} bytes and was dropped", limits::RECORD_BYTES),
            ));
        }
        if let Some(area) = area_of(record).filter(|_| from != Some(Side::Host)) {
            let what = if area.has_prefix {
                "a RECEIVE MAP FROM area with its 12-byte prefix"
            } else {
                "a CICS TIOA"
            };
            out.control(Control::Reading(format!("The data has no AID or cursor, so it is read as {what}. ENTER is assumed; --area, --aid and --cursor set them.")));
            return send_area(record, area, out);
        }
        let from = from.unwrap_or_else(|| {
            let (from, explanation) = sender::infer(record, self.previous);
            let general = || format!("The dump does not say who sent what. By its content, this record is from the {}.", from.name());
            if let Some(text) = explanation.or_else(|| (!self.has_said).then(general)) {
                out.control(Control::Reading(text));
            }
            self.has_said = true;
            from
        });
        self.previous = Some(from);
        self.telnet.feed_record(from, record, out);
    }
}

/// Recognises data that starts with an SBA, or with a null prefix and an SBA, as no record does.
fn area_of(bytes: &[u8]) -> Option<Area> {
    let has_prefix = bytes.get(..PREFIX).is_some_and(|prefix| prefix.iter().all(|&byte| byte == 0));
    let data = &bytes[if has_prefix { PREFIX } else { 0 }..];
    let fields = || Inbound::without_header(data, Aid::ENTER, None, AddressMode::Standard).fields();
    let is_area = data.first() == Some(&code::SBA)
        && best_coherence(data, Side::Host) <= Coherence::Faulty
        && fields().all(|field| field.is_ok_and(|field| !field.has_orders));
    is_area.then_some(Area { has_prefix, ..Area::default() })
}

fn send_area(bytes: &[u8], area: Area, out: &mut Outlet<'_>) {
    match bytes.get(if area.has_prefix { PREFIX } else { 0 }..) {
        Some(data) if data.len() <= limits::RECORD_BYTES => out.payload(Side::Terminal, Payload::Headless { aid: area.aid, cursor: area.cursor }, data),
        _ => out.finding(Finding::new(
            FindingCode::MalformedRecord,
            format!("an area of {} bytes is shorter than its {PREFIX}-byte prefix, or longer than any input", bytes.len()),
        )),
    }
}
