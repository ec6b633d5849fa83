//! Turns the blocks of a dump into the records of a session.

use super::block::{BlockKind, Blocks, SessionBlocks, Transcript};
use super::rating::{PREFIX, area_of, infer, is_mere_text, link_of};
use super::transcribe::{Text, transcribe};
use super::{Area, Hints, trace};
use crate::base::{Error, Finding, FindingCode, Place, Side, limits};
use crate::read::capture::{Traffic, Window};
use crate::read::telnet::{Connection, Frame, Framer, Header, IAC, Negotiation, Trust};
use crate::read::wire::{
    Control, Ending, Gap, Integrity, Opening, Payload, SessionWire, Slots, Wire,
};

const MIXED: &str = "several connections are open at once here, and the log does not say which these bytes belong to. \
    From here on this session may have records of another, so its screens count as not known. \
    Record one connection at a time, or give socat -d -d -d, which names the process of each transfer";

pub(crate) fn read_dump(
    contents: &[u8],
    hints: Hints<'_>,
    slots: &mut Slots,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    let Transcript { mut blocks, remarks, lost_screens, mixed } = match transcribe(contents)? {
        Text::Dump(transcript) => *transcript,
        Text::Trace(text) => {
            let window = &mut Window::new(Box::new(text.as_bytes()), false);
            return trace::read_trace(window, true, slots, wire);
        }
    };
    if let Some(map) = blocks.iter().find(|block| block.content == BlockKind::SymbolicMap) {
        let cause = "this is a symbolic map and not a 3270 record; read it with `decode --area map --bms PATH --map NAME`";
        return Err(Error::new(cause).at_line(map.last_line()));
    }
    for remark in remarks {
        SessionWire::new(wire, Place::default()).control(Control::Reading(remark));
    }
    if hints.area.is_none()
        && blocks
            .iter()
            .any(|block| block.content == BlockKind::Unknown && link_of(&block.bytes).is_some())
    {
        read_packets(&blocks, !lost_screens.is_empty(), hints, slots, wire);
        return Ok(());
    }
    for blocks in blocks.sessions() {
        let first =
            blocks.iter().next().map(|first| (first.first_line(), first.time, first.session));
        let Some((line, time, session)) = first else { continue };
        let place = Place::at_line(line, time);
        let slot = slots.open(Opening { pasted: true, ..Opening::default() }, place, wire);
        let mut out = SessionWire::of_session(wire, place, slot);
        let is_guessed = blocks
            .iter()
            .any(|block| matches!(block.content, BlockKind::Unknown | BlockKind::Storage));
        let mut conversation = Conversation {
            hints,
            telnet: Connection::pasted(if is_guessed { Trust::Guessed } else { Trust::Pasted }),
            unmarked: Framer::default(),
            previous: None,
            has_said: false,
        };
        let mixed_from = mixed.get(&session).copied();
        let ending = conversation.read(blocks, &lost_screens, mixed_from, &mut out);
        slots.close(ending, &mut out);
    }
    Ok(())
}

fn read_packets(
    blocks: &Blocks,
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
    for block in blocks.iter() {
        if let Some(link) = link_of(&block.bytes) {
            traffic.packet(link, &block.bytes, 0, Place::at_line(block.last_line(), None), wire);
        }
    }
    traffic.finish(wire);
    std::mem::swap(traffic.slots(), slots);
}

/// Whether any side's bytes hold IAC EOR, or start with a Telnet command.
fn is_framed(blocks: SessionBlocks<'_>) -> bool {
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
    fn read(
        &mut self,
        blocks: SessionBlocks<'_>,
        mut lost_screens: &[u64],
        mixed_from: Option<u64>,
        out: &mut SessionWire<'_>,
    ) -> Ending {
        let (is_framed, mut is_mixed, mut ending) = (is_framed(blocks), false, None);
        for block in blocks.iter() {
            let from = block.from.or(self.hints.sender);
            out.place = Place::at_line(block.last_line(), block.time);
            if !is_mixed && mixed_from.is_some_and(|line| line <= block.last_line()) {
                is_mixed = true;
                out.finding(Finding::new(FindingCode::DoubtfulDump, MIXED));
            }
            let before = lost_screens.partition_point(|&line| line < block.last_line());
            if lost_screens.split_off(..before).is_some_and(|lost| !lost.is_empty()) || is_mixed {
                out.control(Control::Gap(Side::Host, Gap::Unread));
            }
            let area = self.hints.area.filter(|_| from != Some(Side::Host));
            match (block.content, area, from) {
                (BlockKind::Lost(why), _, _) => {
                    Side::BOTH
                        .into_iter()
                        .filter(|&side| from != Some(side.other()))
                        .for_each(|side| self.telnet.gap(side, Gap::Unread, out));
                    out.finding(Finding::new(FindingCode::Gap, why));
                }
                (BlockKind::Closed { is_reset }, _, by) => {
                    ending.get_or_insert(Ending { by, is_reset, time: block.time });
                }
                (BlockKind::Received(area), None, _) | (_, Some(area), _) => {
                    send_area(block.data(), area, out)
                }
                (BlockKind::Record { is_whole }, _, Some(from)) => {
                    send_record(from, &block.bytes, is_whole, out)
                }
                (BlockKind::Headed, _, Some(from)) => {
                    if let Some((header, data)) = Header::split(&block.bytes) {
                        out.headed(from, header, Payload::Other(header), data);
                    }
                }
                (content, _, _) if is_framed || content == BlockKind::Stream => {
                    for (bytes, line) in block.by_line() {
                        out.place = Place::at_line(line, block.time);
                        self.framed(from, bytes, out);
                    }
                }
                _ => self.record(from, block.data(), out),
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
        ending.unwrap_or_default()
    }

    fn framed(&mut self, from: Option<Side>, mut bytes: &[u8], out: &mut SessionWire<'_>) {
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
                Frame::OversizeRecord => drop_oversize(out),
                Frame::StrayIac | Frame::BadSubnegotiation => {
                    self.telnet.note_garbling(framer.pending().len());
                    out.finding(Finding::new(FindingCode::MalformedTelnet, "an X'FF' is neither doubled nor part of a sound Telnet command; some bytes were dropped"));
                }
            }
        }
        self.unmarked = framer;
    }

    fn record(&mut self, from: Option<Side>, record: &[u8], out: &mut SessionWire<'_>) {
        if record.len() > limits::RECORD_BYTES {
            return drop_oversize(out);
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
        if from.is_none() && is_mere_text(record) {
            let message = format!(
                "these {} bytes are all EBCDIC letters, digits and blanks, so they are more likely a name than a 3270 record; if they are one, give --from, and if they are what a program received, --area tioa",
                record.len()
            );
            return out.finding(Finding::new(FindingCode::DoubtfulDump, message));
        }
        let from = from.unwrap_or_else(|| {
            let (from, explanation) = infer(record, self.previous);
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

fn drop_oversize(out: &mut SessionWire<'_>) {
    Side::BOTH.into_iter().for_each(|side| out.control(Control::Gap(side, Gap::Unread)));
    let message = format!("a record is longer than {} bytes and was dropped", limits::RECORD_BYTES);
    out.finding(Finding::new(FindingCode::Limit, message));
}

fn send_record(from: Side, record: &[u8], is_whole: bool, out: &mut SessionWire<'_>) {
    if record.len() > limits::RECORD_BYTES {
        return drop_oversize(out);
    }
    out.payload(from, Payload::Data3270(Integrity { is_whole, ..Integrity::SOUND }), record);
    if !is_whole {
        let message = format!(
            "the dump has only the first {} bytes of this record from the {}",
            record.len(),
            from.name()
        );
        out.finding(Finding::new(FindingCode::IncompleteRecord, message));
    }
}

fn send_area(bytes: &[u8], area: Area, out: &mut SessionWire<'_>) {
    match bytes.get(if area.has_prefix { PREFIX } else { 0 }..) {
        Some(data) if data.len() <= limits::RECORD_BYTES => out.payload(Side::Terminal, Payload::Headless { aid: area.aid, cursor: area.cursor }, data),
        _ => out.finding(Finding::new(
            FindingCode::MalformedRecord,
            format!("an area of {} bytes is shorter than its {PREFIX}-byte prefix, or longer than any input", bytes.len()),
        )),
    }
}
