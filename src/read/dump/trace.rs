//! x3270 trace files, read a line at a time.

use encoding_rs::UTF_8;

use crate::base::text::parse_hex;
use crate::base::{Error, Finding, FindingCode, Place, Side, Timestamp, limits, text};
use crate::datastream::ScreenSize;
use crate::ebcdic::{Announced, CodePage};
use crate::read::capture::Window;
use crate::read::telnet::{Connection, Trust};
use crate::read::wire::{Control, Ending, Gap, Opening, SessionWire, Slot, Slots, Wire};

/// Traces and logs give local time, but not its zone.
pub(super) fn as_utc(time: jiff::civil::DateTime) -> Option<Timestamp> {
    let nanos = jiff::tz::Offset::UTC.to_timestamp(time).ok()?.as_nanosecond();
    Some(Timestamp::from_unix_nanos(nanos.try_into().ok()?))
}

/// Takes `20211224.142017.473` off the front of a line.
fn split_time(line: &str) -> (Option<Timestamp>, &str) {
    let parse = || {
        let (stamp, rest) =
            line.split_at_checked(19).filter(|(stamp, _)| stamp.as_bytes()[8] == b'.')?;
        let time = jiff::civil::DateTime::strptime("%Y%m%d.%H%M%S%.f", stamp).ok()?;
        Some((Some(as_utc(time)?), rest.trim_start()))
    };
    parse().unwrap_or((None, line))
}

/// The sender, the offset and the digits of a line such as `< 0x20  f5c3`.
fn data_line(line: &str) -> Option<(Side, usize, &str)> {
    let from = match line.as_bytes().first()? {
        b'<' => Side::Host,
        b'>' => Side::Terminal,
        _ => return None,
    };
    let rest = line[1..].trim_start();
    let (offset, digits) =
        rest.strip_prefix("0x").or(rest.strip_prefix("0X"))?.split_once([' ', '\t'])?;
    Some((from, usize::from_str_radix(offset, 16).ok()?, digits.trim()))
}

/// Whether text is a trace with its commentary, some of which would pass for hex.
pub(super) fn is_trace(text: &str) -> bool {
    let lines = || text.lines().map(|line| split_time(line.trim()).1);
    let is_data = |line: &str| {
        data_line(line)
            .is_some_and(|(.., digits)| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
    };
    let is_commentary = |line: &str| {
        let is_annotation = line.starts_with(['<', '>'])
            && line[1..].trim_start().starts_with(char::is_uppercase)
            && line.contains('(');
        is_annotation
            || ["Trace started", "// ", "RCVD ", "SENT ", "... "]
                .iter()
                .any(|start| line.starts_with(start))
    };
    lines().any(is_data) && lines().any(is_commentary)
}

/// Whether the first bytes of a text of any length are those of a trace.
pub(crate) fn starts_like_trace(start: &[u8]) -> bool {
    let text = text::decode(start);
    let is_of_trace = |line: &str| {
        let (time, rest) = split_time(line.trim());
        time.is_some()
            || rest.starts_with("Trace started")
            || data_line(rest)
                .is_some_and(|(from, _, digits)| from == Side::Host && !digits.contains("  "))
    };
    text.lines().any(is_of_trace)
        || (is_trace(&text) && !text.lines().any(|line| line.starts_with("> <")))
}

/// How a socket error ends the session, if it does. The emulator's own disconnect only follows it.
fn socket_error(code: &str, line: &str, time: Option<Timestamp>) -> Option<Ending> {
    const EINTR: [&str; 2] = ["4", "10004"];
    /// EPIPE, and ECONNRESET on BSD and macOS, AIX, Linux, Solaris and Windows.
    const RESET: [&str; 6] = ["32", "54", "73", "104", "131", "10054"];
    let is_reset = RESET.contains(&code) || line.contains("reset by peer");
    // After any other error, such as a timeout, neither end is known to have closed.
    let by = is_reset.then_some(Side::Host);
    (!EINTR.contains(&code)).then_some(Ending { by, is_reset, time })
}

#[derive(Default)]
struct Trace {
    session: Option<(Slot, Connection)>,
    is_pasted: bool,
    /// It has a heading or data that only a trace has.
    is_recognised: bool,
    /// It was started in mid-session, and so opens with a negotiation that the emulator made up.
    is_snapshot: bool,
    size: Option<ScreenSize>,
    named: Option<CodePage>,
    announced: Option<Announced>,
    time: Option<Timestamp>,
    next_offset: [usize; 2],
    /// How long each side's read before the present one was.
    earlier_length: [usize; 2],
    ending: Option<Ending>,
    /// The time of the latest line that was written while the session in hand was on.
    traced_until: Option<Timestamp>,
}

impl Trace {
    fn line(&mut self, number: u64, whole: &str, slots: &mut Slots, wire: &mut dyn Wire) {
        let (time, line) = split_time(whole.trim());
        self.time = time.or(self.time);
        let place = Place::at_line(number, self.time);
        let Some((from, offset, digits)) = data_line(line) else {
            self.commentary(line, place, slots, wire);
            return self.traced_until = self.time;
        };
        self.is_recognised = true;
        let (slot, telnet) = self.session.get_or_insert_with(|| {
            let slot =
                slots.open(Opening { pasted: self.is_pasted, ..Opening::default() }, place, wire);
            wire.control(
                place,
                slot,
                Control::Emulator { size: self.size, named: self.named, announced: self.announced },
            );
            if std::mem::take(&mut self.is_snapshot) {
                wire.control(place, slot, Control::WrongTime);
            }
            (
                slot,
                if self.is_pasted {
                    Connection::pasted(Trust::Pasted)
                } else {
                    Connection::default()
                },
            )
        });
        let mut out = SessionWire::of_session(wire, place, *slot);
        let expected = &mut self.next_offset[from as usize];
        let earlier = &mut self.earlier_length[from as usize];
        // Traces that are edited for playback have one read cut in two, with the old offsets after it.
        let resumes = offset == earlier.saturating_add(*expected);
        if offset == 0 {
            *earlier = *expected;
        }
        let bytes = parse_hex(&digits.replace(' ', ""));
        let finding = match (
            &bytes,
            digits.chars().find(|digit| !digit.is_ascii_hexdigit() && *digit != ' '),
        ) {
            (Some(_), _)
                if offset == 0 || offset == *expected || resumes || *expected == usize::MAX =>
            {
                None
            }
            (Some(_), _) => Some((
                FindingCode::Gap,
                format!(
                    "the offset is {offset:#x} where {expected:#x} was due, so lines of the trace are missing"
                ),
            )),
            (None, Some(stray)) => Some((
                FindingCode::DamagedFile,
                format!("'{stray}' is not a hex digit, so the line was dropped"),
            )),
            (None, None) => Some((
                FindingCode::DamagedFile,
                "the line has an odd number of hex digits, and was dropped".to_owned(),
            )),
        };
        if let Some((code, message)) = finding {
            telnet.gap(from, Gap::Unread, &mut out);
            out.finding(Finding::new(code, message));
        }
        *expected = bytes.as_ref().map_or(usize::MAX, |bytes| offset.saturating_add(bytes.len()));
        telnet.feed_all(from, &bytes.unwrap_or_default(), &mut out);
    }

    fn commentary(&mut self, line: &str, place: Place, slots: &mut Slots, wire: &mut dyn Wire) {
        let words: Vec<_> =
            line.split([' ', ',']).filter(|word| !word.is_empty()).take(8).collect();
        match words[..] {
            // Newer traces put a category before each message.
            ["Trace", "started", ..] | ["Connected", "to", ..] | [_, "Connected", "to", ..] => {
                self.is_recognised |= words[0] == "Trace";
                self.close(place, slots, wire);
            }
            ["Model", _, rows, "rows", "x", columns, "cols", ..] => {
                self.size = format!("{rows}x{columns}").parse().ok();
                let name = |part: &str| {
                    let part = part.trim();
                    part.strip_prefix("code page ").or(part.strip_suffix(" charset"))?.parse().ok()
                };
                (self.named, self.announced) = (line.split(',').find_map(name), None);
            }
            [verb @ ("SENT" | "RCVD"), "disconnect"]
            | [_, verb @ ("SENT" | "RCVD"), "disconnect"]
                if self.session.is_some() =>
            {
                let by = Some(if verb == "SENT" { Side::Terminal } else { Side::Host });
                self.ending.get_or_insert(Ending { by, is_reset: false, time: self.time });
            }
            ["RCVD", "socket", "error", code, ..] | [_, "RCVD", "socket", "error", code, ..]
                if self.session.is_some() =>
            {
                if let Some(ending) = socket_error(code, line, self.time) {
                    self.ending.get_or_insert(ending);
                }
            }
            ["TELNET", "state:"] => self.is_snapshot = self.session.is_none(),
            ["Host", "codepage:", name] => self.announced = Announced::parse(name),
            _ => {}
        }
    }

    fn close(&mut self, place: Place, slots: &mut Slots, wire: &mut dyn Wire) {
        if let Some((slot, mut telnet)) = self.session.take() {
            let mut out = SessionWire::of_session(wire, place, slot);
            telnet.finish(&mut out);
            let cut_off = Ending { time: self.traced_until, ..Ending::default() };
            slots.close(self.ending.take().unwrap_or(cut_off), &mut out);
        }
    }
}

/// Hands on each line as soon as it is whole, since a trace may be long, or still being written.
fn each_line(
    window: &mut Window<'_>,
    wire: &mut dyn Wire,
    mut take: impl FnMut(&str, &mut dyn Wire),
) -> Result<(), Error> {
    let (mut decoder, mut text) = (UTF_8.new_decoder(), String::new());
    loop {
        let is_last = !window.need(1, wire).map_err(Error::new)?;
        let (bytes, unfinished) = (window.bytes(), text.len());
        text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        let (_, read, _) = decoder.decode_to_string(bytes, &mut text, is_last);
        window.consume(read);
        // A CR at the very end may be half of a line end.
        let new = &text[unfinished..];
        let end = new.rfind('\n').or_else(|| new.trim_end_matches(['\r', '\0']).rfind('\r'));
        let end = if is_last { text.len() } else { end.map_or(0, |end| unfinished + end + 1) };
        text::plain(text[..end].into()).lines().for_each(|line| take(line, wire));
        text.drain(..end);
        if text.len() > limits::TRACE_LINE_BYTES {
            return Err(Error::new(format!(
                "a line is longer than {} bytes, which no trace has",
                limits::TRACE_LINE_BYTES
            )));
        } else if is_last {
            return Ok(());
        }
    }
}

pub(crate) fn read_trace(
    window: &mut Window<'_>,
    is_pasted: bool,
    slots: &mut Slots,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    let (mut trace, mut number) = (Trace { is_pasted, ..Trace::default() }, 0);
    let result = each_line(window, wire, |line, wire| {
        number += 1;
        trace.line(number, line, slots, wire);
    });
    let result = result.map_err(|error| error.at_line(number + 1));
    trace.close(Place::at_line(number, trace.time), slots, wire);
    match trace.is_recognised {
        true => result,
        false => Err(Error::new(
            "this text has no data of an x3270 trace; if it holds a hex dump, use `decode --file`",
        )),
    }
}
