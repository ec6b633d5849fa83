//! What the packets of a TLS connection show without its keys.

use std::time::Duration;

use super::progress::{Progress, Stage};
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
