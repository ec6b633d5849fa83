//! One Telnet connection that moves between text, TN3270 and TN3270E, and that loses bytes.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{self, Host, Terminal};
use dissect3270::internal::simulate::framed;
use dissect3270::internal::{
    Connection, Control, Ending, Envelope, Gap, Opening, Payload, SessionWire, Slot, Slots, Wire,
};
use dissect3270::{EventKind, Place, Settings};

use crate::harness::{observe, run_trials};
use crate::story;

const VERBS: [&str; 4] = ["WILL", "WONT", "DO", "DONT"];
const OPTIONS: [(&str, u8); 5] =
    [("BINARY", 0), ("ECHO", 1), ("TERMINAL-TYPE", 24), ("END-OF-RECORD", 25), ("TN3270E", 40)];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Text,
    /// Text again, because BINARY was turned off.
    Paused,
    Classic,
    Extended,
}

#[derive(Default)]
struct Talk {
    /// `None` stands for bytes that were lost.
    sent: Vec<(Side, Option<Vec<u8>>)>,
    told: Vec<String>,
    /// For each 3270 record, whether it may be something other than it seems.
    doubts: Vec<bool>,
    /// For each record from the host, whether the screen is known after it.
    screens: Vec<bool>,
    is_known: bool,
    /// A terminal type was agreed on outside TN3270E, which gives IP its classic meaning.
    has_type: bool,
    phase: Phase,
}

impl Talk {
    fn send(&mut self, from: Side, bytes: &[u8]) {
        self.sent.push((from, Some(bytes.to_vec())));
    }

    fn command(&mut self, from: Side, bytes: &[u8], words: &str) {
        let end: &[u8] = if bytes[0] == 0xFA { &[0xFF, 0xF0] } else { &[] };
        self.send(from, &[&[0xFF], bytes, end].concat());
        self.told.push(story::message("negotiation", from, words));
    }

    /// `words` are a verb and an option.
    fn option(&mut self, from: Side, words: &str) {
        let verb = (0xFB..=0xFE).zip(VERBS).find(|(_, verb)| words.split(' ').next() == Some(verb));
        let option = OPTIONS.iter().find(|(name, _)| words.ends_with(name));
        let ((verb, _), (_, option)) = verb.zip(option).expect("the words are in the tables");
        self.command(from, &[verb, *option], words);
    }

    fn agree(&mut self, option: &str, is_on: bool) {
        let (asked, answered) = if is_on { ("DO", "WILL") } else { ("DONT", "WONT") };
        self.option(Host, &format!("{asked} {option}"));
        self.option(Terminal, &format!("{answered} {option}"));
    }

    /// The terminal's text is never shown.
    fn text(&mut self, from: Side, bytes: &[u8], shown: &str) {
        self.send(from, bytes);
        self.told.push(story::message("nvt", from, if from == Host { shown } else { "" }));
    }

    fn headed(&self, record: &[u8]) -> Vec<u8> {
        let header = [0, 0, 0, 0, self.doubts.len() as u8 % 10];
        [if self.phase == Phase::Extended { &header[..] } else { &[] }, record].concat()
    }

    fn expect(&mut self, from: Side, record: &[u8], is_whole: bool, is_doubtful: bool) {
        self.told.push(if is_whole {
            story::record(from, record)
        } else {
            story::cut(from, record)
        });
        self.doubts.push(is_doubtful);
        if from == Host {
            self.is_known = (self.is_known || record[0] == 0xF5) && is_whole && !is_doubtful;
            self.screens.push(self.is_known);
        }
    }

    fn record(&mut self, from: Side, record: &[u8], is_doubtful: bool) {
        self.send(from, &framed(&self.headed(record)));
        self.expect(from, record, true, is_doubtful);
    }

    fn lose(&mut self, from: Side) {
        self.sent.push((from, None));
        self.is_known = false;
    }

    fn start_classic(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        self.agree("TERMINAL-TYPE", true);
        self.command(Host, b"\xFA\x18\x01", "TERMINAL-TYPE SEND");
        self.command(Terminal, b"\xFA\x18\x00IBM-3278-2", "TERMINAL-TYPE IS IBM-3278-2");
        self.has_type = true;
        let types_ahead = u.arbitrary()?;
        if types_ahead {
            self.send(Terminal, b"ann");
        }
        self.option(Host, "DO END-OF-RECORD");
        self.told.extend(types_ahead.then(|| story::message("nvt", Terminal, "")));
        self.option(Terminal, "WILL END-OF-RECORD");
        self.agree("BINARY", true);
        (self.phase, self.is_known) = (Phase::Classic, self.is_known || self.doubts.is_empty());
        Ok(())
    }

    fn start_extended(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        self.agree("TN3270E", true);
        self.command(Host, b"\xFA\x28\x08\x02", "TN3270E SEND DEVICE-TYPE");
        self.command(
            Terminal,
            b"\xFA\x28\x02\x07IBM-3279-2",
            "TN3270E DEVICE-TYPE REQUEST IBM-3279-2",
        );
        if u.ratio(1, 4)? {
            let &(code, reason) =
                u.choose(&[(1, "DEVICE-IN-USE"), (3, "INV-NAME"), (4, "INV-DEVICE-TYPE")])?;
            let words = format!("TN3270E DEVICE-TYPE REJECT {reason}");
            self.command(Host, &[0xFA, 0x28, 2, 6, 5, code], &words);
            self.told.push(story::finding("device-rejected"));
        }
        self.command(
            Host,
            b"\xFA\x28\x02\x04IBM-3279-2\x01LU1",
            "TN3270E DEVICE-TYPE IS IBM-3279-2 LU LU1",
        );
        (self.phase, self.is_known) = (Phase::Extended, self.is_known || self.doubts.is_empty());
        Ok(())
    }

    fn in_text(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        let from = *u.choose(&Side::BOTH)?;
        match (u.int_in_range(0..=7)?, self.phase) {
            (0, _) => self.text(from, b"Welcome\r\n", "Welcome"),
            (1, _) => {
                self.text(from, b"One\r\n", "One");
                self.text(from, b"\0Name? ", "Name? ");
                self.command(from, &[0xF9], "GA");
            }
            // What is no text shows only when negotiation follows it.
            (2, Phase::Text) if self.doubts.is_empty() => {
                let &(bytes, shown) = u.choose(&[
                    (&b"\x05\x01A"[..], "\u{FFFD}\u{FFFD}A"),
                    (b"sch\xF6n\r\n", "sch\u{FFFD}n"),
                ])?;
                self.text(from, bytes, shown);
                self.option(from, "WILL ECHO");
            }
            (3, Phase::Text) => {
                self.option(Host, "DO TN3270E");
                self.option(Terminal, "WONT TN3270E");
            }
            (_, Phase::Paused) => {
                self.send(Terminal, b"ann");
                self.option(Host, "DO BINARY");
                self.told.push(story::message("nvt", Terminal, ""));
                self.option(Terminal, "WILL BINARY");
                self.phase = Phase::Classic;
            }
            (4 | 5, _) => self.start_classic(u)?,
            _ => self.start_extended(u)?,
        }
        Ok(())
    }

    fn leave_records(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        if self.phase == Phase::Extended {
            self.option(Host, "DONT TN3270E");
            if u.arbitrary()? {
                self.record(Terminal, &[0x6C], false);
            }
            self.option(Terminal, "WONT TN3270E");
        } else if u.arbitrary()? {
            self.agree("BINARY", false);
            self.text(Host, b"Back\r\n", "Back");
            self.phase = Phase::Paused;
            return Ok(());
        } else {
            self.agree("END-OF-RECORD", false);
            self.agree("BINARY", true);
        }
        self.phase = Phase::Text;
        Ok(())
    }

    fn in_records(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        let (from, is_extended) = (*u.choose(&Side::BOTH)?, self.phase == Phase::Extended);
        let mut screen = story::screen(u)?;
        screen[0] = *u.choose(&[0xF5, 0xF1])?;
        self.record(Host, &screen, false);
        let (record, text) = if from == Host {
            (screen, story::SCREEN_TEXT)
        } else {
            (story::key(u)?, story::KEY_TEXT)
        };
        let (head, tail) = record.split_at(text + u.int_in_range(0..=3)?);
        match u.int_in_range(0..=9)? {
            // The AID of an answer to a read is more likely the end of an address.
            9 if !is_extended => {
                self.lose(Terminal);
                self.send(
                    Terminal,
                    &framed(&[&[*u.choose(&[0x60, 0x61, 0xE8])?], &story::key(u)?[1..]].concat()),
                );
                self.told.push(story::finding("incomplete-record"));
            }
            0 => {
                self.send(from, &self.headed(head));
                self.option(from, "WILL ECHO");
                self.send(from, &framed(tail));
                self.expect(from, &record, true, false);
            }
            1 => {
                self.send(from, &[self.headed(head), vec![0xFF, 0x40], framed(tail)].concat());
                self.told.push(story::finding("malformed-telnet"));
                self.expect(from, &record, true, true);
            }
            2 => {
                self.send(from, &self.headed(head));
                self.lose(from);
                self.expect(from, head, false, false);
                // The host's text may happen to start as a write does, and X'D7' never does.
                let lead: &[u8] = if from == Host { &[0xD7] } else { &[] };
                let stray: &[u8] = if u.arbitrary()? { &[0xFF, 0x40] } else { &[] };
                self.send(from, &[stray, lead, &framed(&[tail, &[0xC1; 3]].concat())].concat());
                self.told.push(story::finding("incomplete-record"));
            }
            // After a gap a record may be the tail of another, unless the other side has answered.
            3 | 4 => {
                self.lose(from);
                let is_answered = u.arbitrary()?;
                if is_answered {
                    self.record(
                        from.other(),
                        if from == Host { &[0x6C] } else { &[0xF1, 0xC2] },
                        false,
                    );
                }
                let short: &[u8] = if from == Host { &[0xF1, 0xC2] } else { &[0x6C] };
                let is_certain = is_answered || (is_extended && from == Terminal);
                self.record(from, if u.arbitrary()? { &record } else { short }, !is_certain);
            }
            5 => self.command(
                Terminal,
                &[0xF4],
                if is_extended || !self.has_type { "IP (ATTN)" } else { "IP (SYSREQ)" },
            ),
            6 if is_extended => {
                self.send(Host, &[framed(&[]), framed(&[0; 5]), framed(&[0, 2, 0, 0, 0])].concat());
                self.doubts.extend([false; 2]);
                self.told.push(story::message("request", Host, "keyboard restore"));
                self.send(from, &framed(&record));
                self.told.push(story::finding("malformed-telnet"));
                self.is_known = false;
            }
            7 => self.leave_records(u)?,
            _ => self.record(from, &record, false),
        }
        Ok(())
    }

    fn end(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        if matches!(self.phase, Phase::Text | Phase::Paused) {
            self.text(Host, b"Bye", "Bye");
            return Ok(());
        }
        let screen = story::screen(u)?;
        let head = &screen[..story::SCREEN_TEXT + 2];
        match u.int_in_range(0..=4)? {
            0 => return Ok(()),
            1 => self.send(Host, &[0xFF]),
            2 if self.phase == Phase::Extended => {
                self.send(Host, &self.headed(&[])[..u.int_in_range(1..=5)?])
            }
            choice => {
                if choice == 3 {
                    self.lose(Host);
                }
                self.send(Host, &self.headed(head));
                self.expect(Host, head, false, choice == 3);
            }
        }
        self.told.push(story::finding("incomplete-record"));
        Ok(())
    }
}

/// Notes which records are doubtful on their way to the session.
struct Tap<'a>(&'a mut dyn Wire, &'a mut Vec<bool>);

impl Wire for Tap<'_> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]) {
        if let Payload::Data3270(condition) = envelope.payload {
            self.1.push(condition.is_doubtful);
        }
        self.0.payload(place, slot, envelope, bytes);
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        self.0.control(place, slot, control);
    }
}

fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut talk, step) = (Talk::default(), *u.choose(&[1, 2, 5, usize::MAX, usize::MAX])?);
    // A gateway may have done the negotiation, and then nothing says that the screen starts empty.
    if u.ratio(1, 8)? {
        talk.option(Host, "DO END-OF-RECORD");
        talk.phase = Phase::Classic;
    }
    for _ in 0..u.int_in_range(1..=8)? {
        match talk.phase {
            Phase::Text | Phase::Paused => talk.in_text(u)?,
            Phase::Classic | Phase::Extended => talk.in_records(u)?,
        }
    }
    talk.end(u)?;

    let (mut told, mut doubts, mut screens) = (Vec::new(), Vec::new(), Vec::new());
    let read = |wire: &mut dyn Wire| {
        let (wire, mut slots) = (&mut Tap(wire, &mut doubts), Slots::default());
        let slot = slots.open(Opening::default(), Place::default(), wire);
        let (out, mut connection) =
            (&mut SessionWire::of_session(wire, Place::default(), slot), Connection::default());
        for (from, bytes) in &talk.sent {
            match bytes {
                Some(bytes) => {
                    bytes.chunks(step).for_each(|chunk| connection.feed_all(*from, chunk, out))
                }
                None => connection.gap(*from, Gap::Unread, out),
            }
        }
        connection.finish(out);
        slots.close(Ending::default(), out);
    };
    observe(&Settings::default(), read, |event| {
        told.extend(story::of_any(event));
        if let EventKind::Output(output) = event.kind {
            screens.extend(output.screen.map(|screen| screen.is_known()));
        }
    });
    story::assert_same(&told, &talk.told, step);
    assert_eq!((doubts, screens), (talk.doubts, talk.screens), "{told:#?}");
    Ok(())
}

/// Text, negotiation and records come out as they were sent, and each loss is reported.
pub fn phases(bytes: &[u8]) {
    run_trials(bytes, 4, &[check]);
}
