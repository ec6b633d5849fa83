//! What the readers hand to the sessions: whole records, with their framing gone.
//!
//! This is the one seam between the two halves of the pipeline, which may run on two threads.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::telnet::Header;
use crate::base::{Finding, Place, Side, Spans, Timestamp};
use crate::datastream::{Address, Aid, ScreenSize};
use crate::ebcdic::{Announced, CodePage};

/// An end that owes the next step of a protocol has stalled after this long.
pub(crate) const STALL: Duration = Duration::from_secs(30);

/// A small number that names a session while it is open, and is then used again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot(pub u32);

impl Slot {
    /// For what belongs to no session.
    pub(crate) const NONE: Self = Self(u32::MAX);
    pub(crate) const GROUPS: usize = 256;

    /// Sessions share a limit only within their group, and a group is never split between threads.
    /// So the number of threads cannot change which session meets a limit.
    #[inline]
    pub(crate) fn group(self) -> usize {
        self.0 as usize % Self::GROUPS
    }
}

#[derive(Default)]
pub struct Slots {
    free: Vec<Slot>,
    issued: u32,
    sessions: u64,
}

impl Slots {
    /// Starts a session, and returns its slot.
    pub fn open(&mut self, opening: Opening, place: Place, wire: &mut dyn Wire) -> Slot {
        let slot = self.free.pop().unwrap_or(Slot(self.issued));
        self.issued = self.issued.max(slot.0 + 1);
        self.sessions += 1;
        wire.control(place, slot, Control::Open(self.sessions, opening));
        slot
    }

    /// Ends the session that a wire is for.
    pub fn close(&mut self, ending: Ending, out: &mut SessionWire<'_>) {
        out.control(Control::Close(ending));
        self.free.push(out.slot);
    }

    /// The number of the session that was opened last.
    pub(crate) fn latest_number(&self) -> u64 {
        self.sessions
    }

    pub(crate) fn has_had_session(&self) -> bool {
        self.sessions > 0
    }

    pub(crate) fn in_use(&self) -> usize {
        self.issued as usize - self.free.len()
    }
}

/// How well a 3270 record has survived the way here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Integrity {
    /// Its end was not lost.
    pub is_whole: bool,
    /// It may be the tail of another record, lack some bytes, or come from the other side.
    pub is_doubtful: bool,
    /// Where bytes were first dropped from inside it. A place that does not fit is given as the highest that does.
    pub dropped_at: Option<u16>,
}

impl Integrity {
    pub const SOUND: Self = Self { is_whole: true, is_doubtful: false, dropped_at: None };

    /// The offset from which orders may be misread, because some of their bytes were dropped.
    #[inline]
    pub(crate) fn garbled_from(self) -> Option<usize> {
        self.dropped_at.map(usize::from)
    }
}

/// What some bytes are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Payload {
    Data3270(Integrity),
    /// An inbound record that has lost its AID and cursor.
    Headless {
        aid: Aid,
        cursor: Option<Address>,
    },
    /// A TN3270E record of any other type.
    Other(Header),
    /// A Telnet command without its IAC.
    Command,
    /// A line of Telnet text outside 3270 mode.
    PlainText,
    /// Something that TCP did. It has no bytes.
    Transport(Transport),
}

/// What a segment tells of a wait, apart from its data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transport {
    /// With no data of its own, it acknowledges more than before.
    Acknowledgement,
    Retransmission,
    /// Its sender has just run out of room for data.
    ZeroWindow,
}

/// Why some bytes are not there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    /// So many never appeared in the TCP stream.
    Missing(u64),
    /// A snap length took the rest of a segment.
    SnapLength,
    /// A record of this length was dropped, because it has no proper start or header.
    Unframed(usize),
    /// A record was dropped, because it is past the limit.
    Oversize,
    /// A dump or trace lacks them, or they could not be read.
    Unread,
}

/// The first sign of a session's end, or else the end of what was captured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Ending {
    pub(crate) by: Option<Side>,
    pub(crate) is_reset: bool,
    pub(crate) time: Option<Timestamp>,
}

impl Ending {
    /// What happened, as a clause.
    pub(crate) fn describe(self) -> &'static str {
        match (self.by, self.is_reset) {
            (Some(Side::Host), true) => "the host reset the connection",
            (Some(Side::Host), false) => "the host closed the connection",
            (Some(Side::Terminal), true) => "the terminal reset the connection",
            (Some(Side::Terminal), false) => "the terminal closed the connection",
            (None, _) => "the capture ended",
        }
    }
}

/// A position in one direction of a TCP connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SequenceNumber(pub u32);

impl SequenceNumber {
    /// Whether it lies past `other`, but not by more than a connection can have on its way.
    #[inline]
    pub(crate) fn is_beyond(self, other: Self) -> bool {
        (1..1 << 26).contains(&self.0.wrapping_sub(other.0))
    }

    #[inline]
    pub(crate) fn back(self, count: usize) -> Self {
        Self(self.0.wrapping_sub(count as u32))
    }
}

/// How some bytes stand to the two streams of their connection. Only a capture can tell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct TcpPosition {
    /// Where they end.
    pub end: Option<SequenceNumber>,
    /// How much of the other stream their sender had.
    pub acknowledged: Option<SequenceNumber>,
}

impl TcpPosition {
    /// The same without the last `count` bytes.
    #[inline]
    pub(crate) fn short_of(self, count: usize) -> Self {
        Self { end: self.end.map(|end| end.back(count)), ..self }
    }
}

/// All that is said of some bytes.
#[derive(Debug, Clone, Copy)]
pub struct Envelope {
    pub(crate) from: Side,
    pub payload: Payload,
    pub(crate) tcp: TcpPosition,
    /// The TN3270E header that came before them.
    pub(crate) header: Option<Header>,
}

impl Envelope {
    /// Whether the header says that the keyboard is to be unlocked, whatever the data says.
    #[inline]
    pub(crate) fn restores_keyboard(&self) -> bool {
        self.from == Side::Host && self.header.is_some_and(Header::restores_keyboard)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Opening {
    pub client: Option<SocketAddr>,
    pub host: Option<SocketAddr>,
    pub encrypted: bool,
    pub joined_late: bool,
    /// The user pasted the bytes, and so has seen them already.
    pub pasted: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Control {
    /// With the number of the session.
    Open(u64, Opening),
    Close(Ending),
    /// Bytes from this side were lost.
    Gap(Side, Gap),
    /// The next bytes were sent earlier than their time says, as a record is that is handed on only
    /// when its end has proved lost.
    WrongTime,
    /// The next 3270 record from this side is from a clean capture, and has these.
    StandIns(Side, Arc<StandIns>),
    Finding(Finding),
    /// How an ambiguous input was read, or what shows of one that cannot be read.
    Reading(String),
    /// What a trace's heading says of the emulator.
    Emulator {
        size: Option<ScreenSize>,
        /// The code page by name, which is more exact than the numbers that go with it.
        named: Option<CodePage>,
        announced: Option<Announced>,
    },
    /// The name of the input that is read from here on.
    File(Arc<str>),
    /// A TLS connection that is not known to be TN3270 was passed over.
    OtherTls,
    /// The reader is about to wait for a live source.
    Waiting,
    /// That source has now been quiet for a while.
    Quiet,
}

impl Control {
    /// Whether it concerns every session.
    pub(crate) fn is_for_all(&self) -> bool {
        matches!(self, Self::File(_) | Self::Waiting | Self::Quiet)
    }
}

pub trait Wire {
    fn payload(&mut self, place: Place, slot: Slot, envelope: &Envelope, bytes: &[u8]);
    fn control(&mut self, place: Place, slot: Slot, control: Control);
    /// Whether nothing more is wanted, because the output is closed.
    fn is_closed(&self) -> bool {
        false
    }
}

/// A [`Wire`], with the session and place that messages are about.
pub struct SessionWire<'a> {
    pub(crate) wire: &'a mut dyn Wire,
    pub(crate) place: Place,
    pub(crate) slot: Slot,
    pub tcp: TcpPosition,
}

impl<'a> SessionWire<'a> {
    /// A wire for what belongs to no session.
    pub(crate) fn new(wire: &'a mut dyn Wire, place: Place) -> Self {
        Self::of_session(wire, place, Slot::NONE)
    }

    #[inline]
    pub fn of_session(wire: &'a mut dyn Wire, place: Place, slot: Slot) -> Self {
        Self { wire, place, slot, tcp: TcpPosition::default() }
    }

    #[inline]
    pub fn payload(&mut self, from: Side, payload: Payload, bytes: &[u8]) {
        let envelope = Envelope { from, payload, tcp: self.tcp, header: None };
        self.wire.payload(self.place, self.slot, &envelope, bytes);
    }

    /// Hands on the data that follows a TN3270E header.
    #[inline]
    pub(crate) fn headed(&mut self, from: Side, header: Header, payload: Payload, bytes: &[u8]) {
        let envelope = Envelope { from, payload, tcp: self.tcp, header: Some(header) };
        self.wire.payload(self.place, self.slot, &envelope, bytes);
    }

    pub fn control(&mut self, control: Control) {
        self.wire.control(self.place, self.slot, control);
    }

    pub(crate) fn finding(&mut self, finding: Finding) {
        self.control(Control::Finding(finding));
    }
}

/// How the packet's comment starts, for secrets and for data that a user's mask may have covered.
const LEADS: [&str; 2] = [
    "dissect3270 stand-ins for hidden text, at offsets",
    "dissect3270 stand-ins for masked data, at offsets",
];
/// So that each comment is short enough for an option of pcapng.
const SPANS_IN_A_COMMENT: usize = 500;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct StandIns {
    /// In the 3270 record.
    pub(crate) spans: Spans,
    /// A user's mask was in force, so they may stand for business data and not only for secrets.
    pub(crate) are_for_data: bool,
}

impl StandIns {
    /// The comments for the packet that starts the record. Each span has its first and its last offset.
    pub(crate) fn comments(&self) -> impl Iterator<Item = String> {
        self.spans.as_slice().chunks(SPANS_IN_A_COMMENT).map(|spans| {
            let listed = spans.iter().map(|span| format!(" {}-{}", span.start, span.end - 1));
            LEADS[usize::from(self.are_for_data)].to_owned() + &String::from_iter(listed)
        })
    }

    /// `None` if no comment of a packet lists any.
    pub(crate) fn from_comments<'a>(comments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        let (mut spans, mut are_for_data) = (Vec::new(), false);
        for comment in comments {
            for (kind, lead) in LEADS.iter().enumerate() {
                let Some(list) = comment.strip_prefix(lead.as_bytes()) else { continue };
                let span = |word: &str| {
                    let (first, last) = word.split_once('-')?;
                    let [first, last] = [first, last].map(|offset| offset.parse::<u32>().ok());
                    Some(first? as usize..last?.checked_add(1)? as usize)
                };
                spans.extend(String::from_utf8_lossy(list).split([' ', '\0']).filter_map(span));
                are_for_data |= kind == 1;
            }
        }
        spans.sort_by_key(|span| span.start);
        (!spans.is_empty()).then(|| Self { spans: spans.into_iter().collect(), are_for_data })
    }
}
