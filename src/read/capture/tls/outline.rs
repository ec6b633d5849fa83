//! What the packets of a TLS connection show without its keys.

use std::time::Duration;

use super::failure::{ALERT, Alert};
use super::hello::{Hello, Offer, Version};
use super::suite::HANDSHAKE;
use super::{APPLICATION_DATA, CHANGE_CIPHER_SPEC, HEADER, TLS_1_3, Tls};
use crate::base::text::{counted, lapse};
use crate::base::{Place, Side, Timestamp};
use crate::read::capture::tcp::{End, Piece};
use crate::read::wire::{Ending, Transport};

/// A silence is told of if it is longer than this, as is a slow answer.
const LONG_SILENCE: Duration = Duration::from_secs(5);
/// Data that follows the other end's sooner than this may be the emulator's own, and no key.
const SOONEST_KEY: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
struct Sent {
    place: Place,
    /// It came too soon after the other end's data to be surely a key.
    is_prompt: bool,
}

#[derive(Clone, Copy)]
struct Silence {
    after: Sent,
    length: Duration,
    is_last: bool,
}

/// What one end did.
#[derive(Clone, Copy, Default)]
struct Activity {
    bytes: u64,
    latest: Option<Timestamp>,
    /// Its data that nothing from the other end has followed yet.
    unanswered: Option<Sent>,
    /// The long silences after data that was not prompt.
    silences: u64,
    longest: Option<Silence>,
    retransmissions: u64,
    zero_windows: u64,
}

impl Activity {
    fn end_silence(&mut self, now: Option<Timestamp>, is_last: bool) {
        if let Some(after) = self.unanswered.take()
            && let Some(length) = Timestamp::between(after.place.time(), now)
            && length > LONG_SILENCE
        {
            self.silences += u64::from(!after.is_prompt);
            let rank = |silence: Silence| (!silence.after.is_prompt, silence.length);
            let silence = Silence { after, length, is_last };
            if self.longest.is_none_or(|longest| rank(silence) > rank(longest)) {
                self.longest = Some(silence);
            }
        }
    }

    fn silence(&self) -> Option<String> {
        let Silence { after, length, is_last } = self.longest?;
        let until = if is_last { ", up to the end" } else { "" };
        let remark = match self.silences {
            0 => " That data followed the host's at once, so it may have needed no answer."
                .to_owned(),
            1 => String::new(),
            count => format!(
                " That is the longest of {count} silences of over {} s.",
                LONG_SILENCE.as_secs()
            ),
        };
        Some(format!(
            " The host was silent for {} after the terminal's data at {}{until}.{remark}",
            lapse(length),
            after.place
        ))
    }
}

#[derive(Default)]
pub(crate) struct Outline {
    pub(crate) handshake: Progress,
    ends: [Activity; 2],
    has_gap: bool,
}

impl Outline {
    pub(crate) fn feed(&mut self, from: End, piece: Piece<'_>, place: Place) {
        let [a, b] = &mut self.ends;
        let (own, other) = if from == End::A { (a, b) } else { (b, a) };
        match piece {
            Piece::Data([]) => {}
            Piece::Data(data) => {
                self.handshake.feed(from, data);
                let now = place.time();
                other.end_silence(now, false);
                let pause = Timestamp::between(other.latest, now);
                let is_prompt = pause.is_some_and(|pause| pause < SOONEST_KEY);
                if own.unanswered.is_none_or(|sent| sent.is_prompt) {
                    own.unanswered = Some(Sent { place, is_prompt });
                }
                (own.bytes, own.latest) = (own.bytes + data.len() as u64, now);
            }
            Piece::Cut => {
                self.handshake.lose();
                self.has_gap = true;
            }
            Piece::Lost(_) => {
                self.handshake.lose();
                (own.unanswered, other.unanswered, self.has_gap) = (None, None, true);
            }
        }
    }

    pub(crate) fn signal(&mut self, from: End, transport: Transport) {
        let own = &mut self.ends[from as usize];
        own.retransmissions += u64::from(transport == Transport::Retransmission);
        own.zero_windows += u64::from(transport == Transport::ZeroWindow);
    }

    /// Tells of the whole connection, in sentences that each follow a blank.
    pub(crate) fn tell(&mut self, host: End, ending: Ending) -> String {
        let mut text = self.tell_handshake(host);
        let [by_host, mut by_terminal] = [host, host.other()].map(|end| self.ends[end as usize]);
        text += &format!(
            " The capture has {} from the terminal and {} from the host{}.",
            counted(by_terminal.bytes, "byte"),
            by_host.bytes,
            if self.has_gap { ", and lacks some more" } else { "" }
        );
        // A capture of one direction has no answers at all.
        if by_host.bytes > 0 || self.handshake.is_unfinished() {
            by_terminal.end_silence(ending.time, true);
            text.extend(by_terminal.silence());
        }
        for (side, activity) in [(Side::Terminal, by_terminal), (Side::Host, by_host)] {
            let side = side.name();
            if activity.retransmissions > 0 {
                let segments = counted(activity.retransmissions, "segment");
                text += &format!(" The {side} retransmitted {segments}.");
            }
            if activity.zero_windows > 0 {
                let times = counted(activity.zero_windows, "time");
                text += &format!(" The {side} had no room for data {times}.");
            }
        }
        match ending.by {
            Some(_) => text + &format!(" In the end, {}.", ending.describe()),
            None => text + " No close was captured.",
        }
    }

    fn tell_handshake(&self, host: End) -> String {
        let handshake = &self.handshake;
        let result = match (handshake.stage, handshake.encrypted_alert()) {
            (Stage::Done, _) => " The handshake was completed.".to_owned(),
            (Stage::NotTls(_), _) => " The host's answer is not TLS.".to_owned(),
            (_, Some(end)) => format!(
                " The {} ended the handshake with an encrypted record of the size of an alert. The usual cause is a certificate that it refuses or misses.",
                end.side(host).name()
            ),
            _ if !handshake.is_unfinished() => String::new(),
            _ if handshake.has_server_hello() => " The handshake went no further.".to_owned(),
            _ => " No ServerHello followed.".to_owned(),
        };
        handshake.hellos() + &result
    }

    pub(crate) fn footprint(&self) -> usize {
        size_of::<Self>() + self.handshake.footprint()
    }
}

/// An alert's two bytes, its content type and the tag, as TLS 1.3 encrypts them.
const ENCRYPTED_ALERT_BYTES: usize = 19;
/// A hello that is longer is not read.
const LONGEST_HELLO: usize = 32 * 1024;

#[derive(Default)]
struct Half {
    /// The header of the record in hand, and as much of its body as an alert has.
    start: Vec<u8>,
    /// How much of that body has come.
    taken: usize,
    /// The first handshake message, until it is whole.
    hello: Vec<u8>,
    is_past_hello: bool,
    has_changed_cipher: bool,
    has_encrypted: bool,
    /// Its latest record has just the length of an encrypted alert.
    may_have_alerted: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Stage {
    #[default]
    UnderWay,
    Refused(End, Alert),
    /// This end answered a hello with something that is not TLS.
    NotTls(End),
    /// Encrypted data flows.
    Done,
    /// Bytes were lost, or the start was not captured.
    Unknown,
}

#[derive(Default)]
pub(crate) struct Progress {
    halves: [Half; 2],
    pub(crate) stage: Stage,
    client: Option<(End, Offer)>,
    /// The version and the cipher suite that the server chose.
    choice: Option<(u16, u16)>,
}

impl Progress {
    pub(crate) fn feed(&mut self, from: End, mut data: &[u8]) {
        while self.stage == Stage::UnderWay && !data.is_empty() {
            let half = &mut self.halves[from as usize];
            let count = HEADER.saturating_sub(half.start.len()).min(data.len());
            half.start.extend_from_slice(data.split_off(..count).unwrap_or_default());
            if !Tls::starts_record(&half.start) {
                let is_answer = !half.is_past_hello && self.client() == Some(from.other());
                return self.stage = if is_answer { Stage::NotTls(from) } else { Stage::Unknown };
            }
            let [kind, _, _, high, low, ..] = half.start[..] else { return };
            let length = usize::from(u16::from_be_bytes([high, low]));
            let part = data.split_off(..(length - half.taken).min(data.len())).unwrap_or_default();
            half.start.extend(part.iter().take(2_usize.saturating_sub(half.taken)));
            half.taken += part.len();
            let is_whole = half.taken == length;
            if kind == HANDSHAKE && !half.is_past_hello {
                self.hello(from, part);
            }
            if is_whole {
                self.end_record(from, kind, length);
            }
        }
    }

    fn hello(&mut self, from: End, part: &[u8]) {
        const CLIENT_HELLO: u8 = 1;
        const SERVER_HELLO: u8 = 2;
        let half = &mut self.halves[from as usize];
        half.hello.extend_from_slice(part);
        let [kind, a, b, c, ref rest @ ..] = half.hello[..] else { return };
        let length = u32::from_be_bytes([0, a, b, c]) as usize;
        match (kind, rest.get(..length)) {
            (CLIENT_HELLO, Some(body)) => {
                self.client = Offer::parse(body).map(|offer| (from, offer))
            }
            (SERVER_HELLO, Some(body)) => {
                self.choice = Hello::parse(body, false).map(|hello| (hello.version, hello.suite))
            }
            (CLIENT_HELLO | SERVER_HELLO, None) if length <= LONGEST_HELLO => return,
            _ => self.stage = Stage::Unknown,
        }
        (half.hello, half.is_past_hello) = (Vec::new(), true);
    }

    fn end_record(&mut self, from: End, kind: u8, length: usize) {
        let is_tls13 = self.choice.is_some_and(|(version, _)| version == TLS_1_3);
        let is_client_done =
            self.client().is_some_and(|client| self.halves[client as usize].has_encrypted);
        let is_from_server = self.client() == Some(from.other());
        let half = &mut self.halves[from as usize];
        half.may_have_alerted = is_tls13 && length == ENCRYPTED_ALERT_BYTES;
        match kind {
            // An encrypted one is longer.
            ALERT if length == 2 => {
                if let Some(alert) = Alert::fatal(&half.start[HEADER..]) {
                    self.stage = Stage::Refused(from, alert);
                }
            }
            CHANGE_CIPHER_SPEC => half.has_changed_cipher = true,
            APPLICATION_DATA if !half.is_past_hello => self.stage = Stage::Unknown,
            APPLICATION_DATA if half.may_have_alerted => {}
            APPLICATION_DATA => {
                half.has_encrypted = true;
                // In TLS 1.3 the server may still refuse the client's last message.
                if is_tls13 && is_from_server && is_client_done {
                    self.stage = Stage::Done;
                }
            }
            _ => {}
        }
        (half.taken, half.start) = (0, Vec::new());
        if !is_tls13 && self.halves.iter().all(|half| half.has_changed_cipher) {
            self.stage = Stage::Done;
        }
    }

    pub(crate) fn lose(&mut self) {
        if self.stage == Stage::UnderWay {
            self.stage = Stage::Unknown;
        }
    }

    /// The end that sent the ClientHello.
    pub(crate) fn client(&self) -> Option<End> {
        self.client.as_ref().map(|(end, _)| *end)
    }

    /// Whether the handshake has stopped short, with no data that a key would open.
    pub(crate) fn is_unfinished(&self) -> bool {
        let has_gone_on = |client: End| {
            let half = &self.halves[client as usize];
            let is_tls13 = self.choice.is_some_and(|(version, _)| version == TLS_1_3);
            half.has_encrypted || (half.has_changed_cipher && !is_tls13)
        };
        matches!(self.stage, Stage::UnderWay | Stage::NotTls(_))
            && self.client().is_some_and(|client| !has_gone_on(client))
    }

    /// The end that seems to have ended a handshake of TLS 1.3 with an alert.
    pub(crate) fn encrypted_alert(&self) -> Option<End> {
        match (self.stage, self.halves.each_ref().map(|half| half.may_have_alerted)) {
            (Stage::UnderWay, [true, false]) => Some(End::A),
            (Stage::UnderWay, [false, true]) => Some(End::B),
            _ => None,
        }
    }

    /// What the client offered and the server chose, as sentences that each follow a blank.
    pub(crate) fn hellos(&self) -> String {
        let offer =
            self.client.as_ref().map(|(_, offer)| format!(" The terminal offered {offer}."));
        let choice = self.choice.map(|(version, suite)| {
            format!(" The host chose {} and suite {suite:04X}.", Version(version))
        });
        offer.into_iter().chain(choice).collect()
    }

    pub(crate) fn has_server_hello(&self) -> bool {
        self.choice.is_some()
    }

    pub(crate) fn footprint(&self) -> usize {
        self.halves.iter().map(|half| half.hello.capacity()).sum()
    }
}
