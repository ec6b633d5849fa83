//! Decides from content whether a stream is TN3270, and which end is the host.

use super::tcp::{End, Origin, Piece};
use crate::base::{Side, Timestamp, limits};
use crate::datastream::Coherence;
use crate::read::telnet::{
    END_OF_RECORD, Frame, Framer, IAC, Negotiation, Verb, best_coherence, option,
};
use crate::read::wire::STALL;

/// Enough negotiation to tell by.
const USUAL_BYTES: usize = 64;

/// Whether a first payload could be part of a TN3270 stream. Most other traffic fails at once.
#[inline]
pub(super) fn could_be_tn3270(payload: &[u8]) -> bool {
    let head = &payload[..payload.len().min(32)];
    // A run of EBCDIC blanks or of `K`, the full stop, is ASCII too, but has no ASCII blank.
    let is_text = head.len() >= 8 && head.contains(&b' ') && head.is_ascii();
    if is_text {
        return shows_tn3270(payload);
    }
    let mut rest =
        payload.strip_prefix(&[IAC]).filter(|rest| rest.first() < Some(&0xEF)).unwrap_or(payload);
    while let Some(at) = memchr::memchr(IAC, rest) {
        match rest.get(at + 1) {
            Some(0xEF..) => rest = &rest[at + 2..],
            Some(_) => return false,
            None => break,
        }
    }
    true
}

/// Whether a payload is reason to look again at a connection that seemed to be something else.
#[inline]
pub(super) fn shows_tn3270(payload: &[u8]) -> bool {
    use option::{START_TLS, TERMINAL_TYPE, TN3270E};
    let negotiates =
        |bytes: &[u8]| matches!(bytes, [IAC, 0xFA..=0xFE, TERMINAL_TYPE | TN3270E | START_TLS, ..]);
    payload.ends_with(&END_OF_RECORD)
        || negotiates(payload)
        || negotiates(&payload[payload.len().saturating_sub(3)..])
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Undecided,
    Tn3270 {
        host: End,
        negotiated: bool,
    },
    Other,
    /// TLS starts, this many bytes before the end of the piece.
    TlsFollows(usize),
}

enum Logged {
    Data(usize),
    Lost(u64),
    Cut,
}

/// The evidence so far, and the bytes to replay once it is enough.
#[derive(Default)]
pub(super) struct Probe {
    framers: [Framer; 2],
    log: Vec<(End, Origin, Logged)>,
    bytes: Vec<u8>,
    evidence: Evidence,
}

#[derive(Default)]
struct Evidence {
    /// The host, as the handshake or a well-known port says.
    likely_host: Option<End>,
    /// Positive if the records read better with end A as the host.
    host_score: i32,
    /// One point for a plain record, and two for a convincing one.
    weight: u32,
    bad_records: u32,
    negotiating: bool,
    /// When the host asked for TN3270E, if that is the last thing that was said of it.
    asked_for_tn3270e: Option<Timestamp>,
}

impl Evidence {
    fn host(&self) -> Option<End> {
        let by_content =
            (self.host_score != 0).then_some(if self.host_score > 0 { End::A } else { End::B });
        self.likely_host.or(by_content)
    }

    fn record(&mut self, from: End, record: &[u8]) -> Verdict {
        let [as_host, as_terminal] = Side::BOTH.map(|side| best_coherence(record, side));
        self.host_score +=
            (as_host as i32 - as_terminal as i32) * if from == End::A { 1 } else { -1 };
        match as_host.max(as_terminal) {
            Coherence::Convincing => self.weight += 2,
            Coherence::Plain => self.weight += 1,
            _ => self.bad_records += 1,
        }
        match self.host() {
            Some(host) if self.weight >= 2 => {
                Verdict::Tn3270 { host, negotiated: self.negotiating }
            }
            _ if self.bad_records > 4 => Verdict::Other,
            _ => Verdict::Undecided,
        }
    }

    fn command(
        &mut self,
        from: End,
        negotiation: Negotiation<'_>,
        now: Option<Timestamp>,
    ) -> Verdict {
        let Some(sender) = negotiation.usual_sender() else { return Verdict::Undecided };
        let host = if sender == Side::Host { from } else { from.other() };
        (self.likely_host, self.negotiating) = (Some(host), true);
        self.asked_for_tn3270e =
            now.filter(|_| negotiation == Negotiation::Option(Verb::Do, option::TN3270E));
        match negotiation {
            Negotiation::TerminalType(device) if !device.is_3270() => Verdict::Other,
            Negotiation::Option(Verb::Will, option::TN3270E)
            | Negotiation::TerminalType(_)
            | Negotiation::SendDeviceType
            | Negotiation::DeviceRequest(_)
            | Negotiation::DeviceIs(_) => Verdict::Tn3270 { host, negotiated: true },
            _ => Verdict::Undecided,
        }
    }
}

impl Probe {
    pub(super) fn new(likely_host: Option<End>) -> Self {
        Self { evidence: Evidence { likely_host, ..Evidence::default() }, ..Self::default() }
    }

    pub(super) fn feed(&mut self, from: End, piece: Piece<'_>, origin: Origin) -> Verdict {
        let framer = &mut self.framers[from as usize];
        let Piece::Data(data) = piece else {
            self.log.push((
                from,
                origin,
                if let Piece::Lost(count) = piece { Logged::Lost(count) } else { Logged::Cut },
            ));
            let broken = std::mem::take(framer);
            return match broken.pending() {
                _ if self.footprint() > 2 * limits::PROBE_BYTES => Verdict::Other,
                [] => Verdict::Undecided,
                start => self.evidence.record(from, start),
            };
        };
        let (mut rest, mut verdict) = (data, Verdict::Undecided);
        while verdict == Verdict::Undecided
            && let Some(frame) = framer.next(&mut rest)
        {
            verdict = match frame {
                Frame::Record(record) => self.evidence.record(from, record),
                Frame::Command(command) => match Negotiation::parse(command) {
                    Negotiation::TlsFollows => Verdict::TlsFollows(rest.len()),
                    negotiation => self.evidence.command(from, negotiation, origin.place.time()),
                },
                // The capture may start between the two bytes of a doubled IAC.
                Frame::StrayIac if self.bytes.is_empty() && data.len() - rest.len() == 2 => {
                    Verdict::Undecided
                }
                _ => Verdict::Other,
            };
        }
        let used =
            if let Verdict::TlsFollows(left) = verdict { &data[..data.len() - left] } else { data };
        if self.bytes.is_empty() {
            self.bytes.reserve(USUAL_BYTES);
        }
        self.bytes.extend_from_slice(used);
        let tcp = origin.tcp.short_of(data.len() - used.len());
        self.log.push((from, Origin { tcp, ..origin }, Logged::Data(used.len())));
        let too_long =
            self.bytes.len() > limits::PROBE_BYTES || self.log.len() > limits::PROBE_BYTES / 8;
        if too_long && !matches!(verdict, Verdict::Tn3270 { .. }) {
            Verdict::Other
        } else {
            verdict
        }
    }

    /// The host, if what there is will do now that nothing more can come.
    pub(super) fn verdict_at_close(&mut self, is_expected: bool) -> Option<End> {
        for from in End::BOTH {
            let unfinished = self.framers[from as usize].pending();
            if is_expected && !unfinished.is_empty() {
                self.evidence.record(from, unfinished);
            }
        }
        let enough = self.evidence.weight >= if is_expected { 1 } else { 2 };
        self.evidence.host().or(self.log.first().map(|(from, ..)| *from)).filter(|_| enough)
    }

    /// The host, if it asked for TN3270E and then waited long for a terminal that said nothing.
    pub(super) fn stalled_host(&self, until: Option<Timestamp>) -> Option<End> {
        let (host, waited) =
            (self.evidence.host()?, Timestamp::between(self.evidence.asked_for_tn3270e, until)?);
        let is_alone = |(from, _, logged): &(End, Origin, Logged)| {
            *from == host && matches!(logged, Logged::Data(_))
        };
        (waited >= STALL && self.log.iter().all(is_alone)).then_some(host)
    }

    pub(super) fn saw_negotiation(&self) -> bool {
        self.evidence.negotiating
    }

    pub(super) fn likely_host(&self) -> Option<End> {
        self.evidence.host()
    }

    /// Everything that was fed, in order.
    pub(super) fn replay(&self) -> impl Iterator<Item = (End, Piece<'_>, Origin)> {
        let mut bytes = &self.bytes[..];
        self.log.iter().map(move |(from, origin, logged)| {
            let piece = match *logged {
                Logged::Data(length) => Piece::Data(bytes.split_off(..length).unwrap_or_default()),
                Logged::Lost(count) => Piece::Lost(count),
                Logged::Cut => Piece::Cut,
            };
            (*from, piece, *origin)
        })
    }

    pub(super) fn footprint(&self) -> usize {
        let framers: usize = self.framers.iter().map(Framer::footprint).sum();
        framers + self.bytes.capacity() + self.log.capacity() * size_of::<(End, Origin, Logged)>()
    }
}
