//! A capture of keys and answers in time, with what is true of each exchange.

use arbitrary::Arbitrary;
use dissect3270::Side;
use dissect3270::internal::simulate::{SBA, SECRET, SF, coded, ebcdic, framed};

use crate::reading::timeline::{ACK, FIN, RST, Timeline, pcap};

/// In milliseconds, such that their sums fall on and beside the limits at which a report changes.
const LAPSES: [u64; 12] =
    [1, 20, 200, 4_000, 6_000, 29_000, 31_000, 300_000, 4_999, 5_000, 29_997, 29_998];
/// A copy that comes sooner is no retransmission.
const RESEND: u64 = 300;

/// Each system with some of its messages, and the abend that each reports.
pub(crate) const MESSAGES: [(&str, &str, Option<&str>); 9] = [
    ("cics", "DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend AEI9.", Some("AEI9")),
    ("cics", "DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend ASRA.", Some("ASRA")),
    ("cics", "DFHAC2001 10:15:02 PRODA Transaction 'PAY2' is not recognized.", None),
    ("ims", "DFS555I TRAN PAY1 ABEND S000,U3057 ; MSG IN PROCESS:", Some("U3057")),
    ("ims", "DFS555I TRAN PAY1 ABEND S0C7,U0000 ; MSG IN PROCESS:", Some("S0C7")),
    ("ims", "DFS064 10:15:02 DESTINATION CAN NOT BE FOUND OR CREATED", None),
    ("tso", "IKJ56500I COMMAND PAY1 NOT FOUND", None),
    ("vm", "HCPCMD001E Unknown CP command: PAY1", None),
    ("vm", "DMSACC113S B(192) not attached or invalid device address", None),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
pub(crate) enum Reply {
    Unlocks,
    /// With a record that does not unlock before it.
    UnlocksLater,
    StaysLocked,
    Nothing,
}

#[derive(Debug, Arbitrary)]
struct Round {
    /// Otherwise the key is PA1.
    types: bool,
    /// A new screen, on which the secret's field displays, is on its way when the key is pressed.
    crosses: bool,
    is_sent_twice: bool,
    is_acknowledged: bool,
    fills_window: bool,
    reply: Reply,
    message: Option<u8>,
    lapses: [u8; 3],
}

#[derive(Debug, Arbitrary)]
pub(crate) struct Plan {
    system: u8,
    first_sequence: u32,
    /// Whether the host ends it, and whether by a reset.
    pub(crate) ending: Option<(bool, bool)>,
    rounds: Vec<Round>,
}

/// Times are in milliseconds.
#[derive(Debug)]
pub(crate) struct Truth {
    pub(crate) types: bool,
    pub(crate) crossed: bool,
    /// Known when the key is pressed.
    pub(crate) system: Option<&'static str>,
    pub(crate) reply: Reply,
    /// To the unlock, or else to the next key or the end.
    pub(crate) wait: u64,
    pub(crate) host_time: Option<u64>,
    pub(crate) retransmissions: u32,
    pub(crate) zero_windows: u32,
    pub(crate) text: Option<String>,
    /// Its place in [`MESSAGES`].
    pub(crate) message: Option<usize>,
}

/// A screen with one line of text, and an input field at address 161.
fn screen(unlocks: bool, text: &str, attribute: u8) -> Vec<u8> {
    let start = [0xF5, if unlocks { 0xC3 } else { 0xC1 }, SF, 0x60];
    framed(
        &[
            &start[..],
            &ebcdic(text),
            &[SBA],
            &coded(160, true),
            &[SF, attribute, SBA],
            &coded(170, true),
            &[SF, 0xF0],
        ]
        .concat(),
    )
}

impl Plan {
    pub(crate) fn capture(&self) -> (Vec<u8>, Vec<Truth>) {
        const HIDDEN: u8 = 0x4C;
        let mut timeline = Timeline::new([23, 50_000], self.first_sequence);
        timeline.connect();
        timeline.data(Side::Host, b"\xFF\xFD\x18");
        timeline.data(Side::Terminal, b"\xFF\xFA\x18\x00IBM-3278-2\xFF\xF0");
        timeline
            .data(Side::Host, &[b"\xFF\xFD\x19", &screen(true, "WELCOME", HIDDEN)[..]].concat());
        let name = MESSAGES[usize::from(self.system) % MESSAGES.len()].0;
        let messages: Vec<_> = (0..MESSAGES.len()).filter(|&at| MESSAGES[at].0 == name).collect();
        let (mut truths, mut system) = (Vec::new(), None);
        for (number, round) in self.rounds.iter().take(5).enumerate() {
            let [network, work, rest] =
                round.lapses.map(|lapse| LAPSES[usize::from(lapse) % LAPSES.len()]);
            // The next key must again be made on a screen that hides its field.
            // And after no answer, a record that crosses the next key could as well be a late answer.
            let is_overtaken =
                self.rounds.iter().take(5).nth(number + 1).is_some_and(|next| next.crosses);
            let reply = match round.reply {
                Reply::Nothing | Reply::StaysLocked if is_overtaken => Reply::Unlocks,
                Reply::Nothing if round.crosses => Reply::StaysLocked,
                reply => reply,
            };
            let crossing = if round.crosses { screen(true, "BROADCAST", 0x40) } else { Vec::new() };
            if round.crosses {
                timeline.data(Side::Host, &crossing);
            }
            // It differs from what the field last held.
            let typed =
                [&[0x7D, 0x40, 0x40, SBA][..], &coded(161, true), &SECRET, &[0xF0 + number as u8]]
                    .concat();
            let (key, pressed) = (framed(if round.types { &typed } else { &[0x6C] }), timeline.now);
            timeline.send(Side::Terminal, ACK, crossing.len(), 9, &key);
            if round.is_sent_twice {
                (timeline.now, timeline.next[Side::Terminal as usize]) = (
                    timeline.now + RESEND,
                    timeline.next[Side::Terminal as usize].wrapping_sub(key.len() as u32),
                );
                timeline.send(Side::Terminal, ACK, crossing.len(), 9, &key);
            }
            timeline.now += network;
            let arrived = round.is_acknowledged.then_some(timeline.now);
            if round.is_acknowledged {
                timeline.data(Side::Host, &[]);
            }
            let fills_window = round.fills_window && round.is_acknowledged;
            if fills_window {
                timeline.send(Side::Host, ACK, 0, 0, &[]);
                timeline.data(Side::Host, &[]);
            }
            timeline.now += work;
            let message = round
                .message
                .filter(|_| reply != Reply::Nothing)
                .map(|choice| messages[usize::from(choice) % messages.len()]);
            // DFS555I repeats an input, so there must be one.
            let message =
                message.filter(|&at| round.types || !MESSAGES[at].1.starts_with("DFS555I"));
            let text =
                message.map_or(format!("PAGE NUMBER {number}"), |at| MESSAGES[at].1.to_owned());
            match reply {
                Reply::Unlocks | Reply::StaysLocked => {
                    timeline.data(Side::Host, &screen(reply == Reply::Unlocks, &text, HIDDEN))
                }
                Reply::UnlocksLater => {
                    timeline.data(Side::Host, &screen(false, &text, HIDDEN));
                    timeline.now += network;
                    timeline.data(Side::Host, &framed(&[0xF1, 0xC2]));
                }
                Reply::Nothing => {}
            }
            let unlocked =
                matches!(reply, Reply::Unlocks | Reply::UnlocksLater).then_some(timeline.now);
            timeline.now += rest;
            truths.push(Truth {
                types: round.types,
                crossed: round.crosses,
                system,
                reply,
                wait: unlocked.unwrap_or(timeline.now) - pressed,
                host_time: unlocked.zip(arrived).map(|(unlocked, arrived)| unlocked - arrived),
                retransmissions: round.is_sent_twice.into(),
                zero_windows: fills_window.into(),
                text: (reply != Reply::Nothing).then_some(text),
                message,
            });
            system = system.or(message.and(Some(name)));
        }
        match self.ending {
            Some((by_host, is_reset)) => timeline.send(
                Side::BOTH[usize::from(!by_host)],
                ACK | if is_reset { RST } else { FIN },
                0,
                9,
                &[],
            ),
            // A stray packet shows how long the capture went on.
            None => {
                timeline.next = timeline.next.map(|next| next.wrapping_add(1 << 30));
                timeline.send(Side::Host, ACK, 0, 9, &[]);
            }
        }
        (pcap(&timeline.frames), truths)
    }
}
