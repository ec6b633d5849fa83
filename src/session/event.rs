//! What an analysis reports.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::{Exchange, Input};
use crate::base::{Finding, Place, Side, Timestamp};
use crate::bms::Choice;
use crate::datastream::{Address, AddressMode, Aid, Command, ScreenSize, Wcc};
use crate::ebcdic::CodePage;
use crate::ims::ReadDisposition;
use crate::mask::Masked;
use crate::read::wire::Slot;
use crate::screen::{Buffer, FieldText, Screen, WriteLog};
use crate::system::{System, SystemMessage};
use crate::text::Phrases;

/// What is known so far of one TN3270 session.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Session {
    /// Counts from 1, in the order in which sessions were recognised.
    pub number: u64,
    /// The terminal's address, if the input has packets.
    pub client: Option<SocketAddr>,
    /// The host's address, if the input has packets.
    pub host: Option<SocketAddr>,
    /// The terminal or device type, such as `IBM-3278-2-E`.
    pub terminal_type: Option<String>,
    /// The LU name.
    pub lu: Option<String>,
    /// The application that the latest BIND names.
    pub application: Option<String>,
    /// The code page in use.
    pub code_page: CodePage,
    /// Whether the device is a printer.
    pub is_printer: bool,
    /// Whether it was decrypted from TLS.
    pub is_encrypted: bool,
    /// Whether the capture starts after its negotiation.
    pub joined_late: bool,
    /// The time of its first data.
    pub started: Option<Timestamp>,
    /// The transaction that was last typed, delivered to or named by an abend, which later inputs
    /// are counted under. `None` also if its id is masked.
    pub transaction: Option<String>,
    /// The user id that was last typed to sign on, in upper case, whether or not the host accepted it.
    pub user: Option<String>,
    /// What the terminal talks to, as the user says or the traffic has shown since the last BIND.
    pub system: Option<System>,
    /// At the session's end: who first closed or reset the connection, if that was seen.
    pub ended_by: Option<Side>,
    /// At the session's end: that was a TCP reset.
    pub is_reset: bool,
    pub(crate) slot: Slot,
    /// A user's mask is in force, or was when its clean capture was made.
    pub(crate) has_masked_data: bool,
    /// Those who signed on before `user`.
    pub(crate) earlier_users: Vec<String>,
    /// Neither the user nor the terminal has named the code page.
    pub(crate) assumes_code_page: bool,
    /// At the session's end: how many 3270 records it had.
    pub(crate) records: u64,
    /// The names of the inputs that hold its first data and its latest.
    pub(crate) files: [Arc<str>; 2],
}

impl Session {
    /// A place with the time of its first data. Only traces and dumps have no addresses.
    pub(crate) fn start(&self) -> Place {
        if self.client.is_some() {
            Place::at_frame(1, self.started)
        } else {
            Place::at_line(1, self.started)
        }
    }
}

/// One thing that happened. It borrows from the analyzer, and so lasts for one call.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Event<'a> {
    /// The name of the input.
    pub file: &'a str,
    /// Where in the input it was completed.
    pub place: Place,
    /// The session. A finding on the capture as a whole has none.
    pub session: Option<&'a Session>,
    /// What happened.
    pub kind: EventKind<'a>,
}

impl Event<'_> {
    /// Whether it is one of the records of a file transfer, for which people need only the [`Transfer`].
    #[doc(hidden)]
    pub fn is_part_of_transfer(&self) -> bool {
        match self.kind {
            EventKind::Input(input) => input.is_transfer,
            EventKind::Output(output) => output.is_transfer,
            EventKind::Reply(reply) => reply.is_transfer,
            _ => false,
        }
    }
}

/// The kinds of [`Event`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum EventKind<'a> {
    /// A session was recognised.
    SessionStart,
    /// A session has ended, or its input has.
    SessionEnd,
    /// A 3270 record from the host.
    Output(&'a Output<'a>),
    /// A key that the operator pressed.
    Input(&'a Input<'a>),
    /// The terminal's answer to a read or a query.
    Reply(&'a Reply<'a>),
    /// An application has bound the session.
    Bind(&'a Bind),
    /// Negotiation, and TN3270E records that are not 3270 data.
    Message(&'a Message<'a>),
    /// Something wrong or doubtful. It follows the record that it is about.
    Finding(&'a Finding),
    /// How an ambiguous dump was read, or what the packets show of TLS that cannot be read.
    Reading(&'a str),
    /// A key together with the host's answer, once that is complete.
    Exchange(&'a Exchange<'a>),
    /// [`Session::system`] has changed, on this evidence.
    System(&'a str),
    /// A file transfer has ended.
    Transfer(&'a Transfer),
}

/// A 3270 record from the host.
#[non_exhaustive]
pub struct Output<'a> {
    /// Its number among the session's 3270 records, from 1.
    pub record: u64,
    /// The record, from its command on.
    pub bytes: Masked<'a>,
    /// The command, if the first byte is one.
    pub command: Option<Command>,
    /// The WCC, of the last write if there are several in structured fields.
    pub wcc: Option<Wcc>,
    /// False if the record's end was lost.
    pub is_whole: bool,
    /// The screen after the record. A printer has none.
    pub screen: Option<Screen<'a>>,
    /// The time since the last input, if this is the first record to unlock the keyboard.
    pub response_time: Option<Duration>,
    /// The record of the key that it answers.
    pub answers: Option<u64>,
    /// What it says: the title of a new screen or else the text that is new, and any message.
    pub text: Option<&'a str>,
    /// It wrote only what the screen showed already, apart from the clock.
    pub(crate) is_repeat: bool,
    /// It is part of a file transfer.
    pub(crate) is_transfer: bool,
    /// The map that is on the screen after it, if the sink wants to know.
    pub(crate) choice: Option<Choice<'a>>,
    /// A message of the system itself that it holds.
    pub message: Option<&'a SystemMessage>,
    /// All the text that it wrote, if `text` was worked out.
    pub(crate) phrases: Option<&'a Phrases>,
    /// Under IMS bypass, what becomes of output that holds a read command.
    pub ims_read: Option<ReadDisposition>,
    pub(crate) address_mode: AddressMode,
    pub(crate) log: &'a WriteLog,
    pub(crate) erases: bool,
    /// It leaves text that a mask hides only because no recognised map accounts for it.
    pub(crate) is_unmapped: bool,
    /// The screen as of the latest input.
    pub(crate) before: &'a Buffer,
}

impl<'a> Output<'a> {
    #[doc(hidden)]
    pub fn map_name(&self) -> Option<&'a str> {
        Some(self.choice?.map?.0.name())
    }

    /// The name and text of each named field of the maps on the screen.
    #[doc(hidden)]
    pub fn named_fields(&self) -> impl Iterator<Item = (&'a str, FieldText)> + use<'a> {
        self.choice.zip(self.screen).into_iter().flat_map(|(choice, screen)| {
            let size = screen.size();
            choice.shown_maps(size).flat_map(move |(map, shift)| {
                map.fields().iter().map(move |field| {
                    let start = (map.address_of(field, size).index() + shift) % size.positions();
                    (field.name(), screen.text_at(Address::from_index(start), field.length()))
                })
            })
        })
    }
}

/// An answer to Read Buffer, or a record with AID X'60' or X'88'.
#[non_exhaustive]
pub struct Reply<'a> {
    /// Its number among the session's 3270 records, from 1.
    pub record: u64,
    /// The record, from its AID on.
    pub bytes: Masked<'a>,
    /// The AID.
    pub aid: Aid,
    /// The cursor address.
    pub cursor: Option<Address>,
    /// The read command that it answers, if that was seen.
    pub answers: Option<Command>,
    /// The size of the screen.
    pub size: ScreenSize,
    /// It is part of a file transfer.
    pub(crate) is_transfer: bool,
    pub(crate) address_mode: AddressMode,
}

/// What a BIND says.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bind {
    /// The name of the application.
    pub application: Option<String>,
    /// The default screen size from here on.
    pub default_size: ScreenSize,
    /// The alternate screen size from here on.
    pub alternate_size: ScreenSize,
    /// The largest RU from the terminal, if it is limited.
    pub inbound_ru: Option<usize>,
    /// The largest RU from the host, if it is limited.
    pub outbound_ru: Option<usize>,
}

/// The kinds of [`Message`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageKind {
    /// A Telnet command or subnegotiation.
    Negotiation,
    /// The application has ended the session.
    Unbind,
    /// A TN3270E response.
    Response,
    /// A TN3270E request, bid or keyboard restore.
    Request,
    /// Text to or from VTAM itself.
    SscpLu,
    /// Line-by-line Telnet text.
    Nvt,
    /// Print data, or the end of a print job.
    Print,
}

impl MessageKind {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Negotiation => "negotiation",
            Self::Unbind => "unbind",
            Self::Response => "response",
            Self::Request => "request",
            Self::SscpLu => "sscp-lu",
            Self::Nvt => "nvt",
            Self::Print => "print",
        }
    }
}

/// Traffic that is not 3270 data.
#[non_exhaustive]
pub struct Message<'a> {
    /// Who sent it.
    pub from: Side,
    /// What it is.
    pub kind: MessageKind,
    /// Its text, or what it means. `None` for NVT text from the terminal while masking is on,
    /// since nothing marks a password in it.
    pub text: Option<&'a dyn std::fmt::Display>,
    /// `ATTN` or `SYSREQ`, if this Telnet command is how the terminal sends that key.
    pub key: Option<&'static str>,
    /// The time since the last input, if this is the first thing to unlock the keyboard.
    pub response_time: Option<Duration>,
    /// For SSCP-LU data, the logon panel with this text on it.
    pub screen: Option<Screen<'a>>,
    /// Its first line of words, if it answers a key.
    pub(crate) answer: Option<&'a str>,
}

// `Debug` for the events that hold a whole record or screen. It shows only their public members,
// which are masked, so that a log line cannot leak a password.

/// Implements `Debug` with the named members.
macro_rules! debug_members {
    ($type:ident: $($member:ident),+) => {
        impl fmt::Debug for $type<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($type))
                    $(.field(stringify!($member), &self.$member))+
                    .finish_non_exhaustive()
            }
        }
    };
}

debug_members!(Output: record, bytes, command, wcc, is_whole, screen, response_time, answers, text, message, ims_read);
debug_members!(Input: record, bytes, aid, cursor, text, is_whole, partition, crossed, is_doubtful, screen, system, cics, ims);
debug_members!(Reply: record, bytes, aid, cursor, answers, size);

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("from", &self.from)
            .field("kind", &self.kind)
            .field("text", &self.text.map(ToString::to_string))
            .field("key", &self.key)
            .field("response_time", &self.response_time)
            .field("screen", &self.screen)
            .finish_non_exhaustive()
    }
}

/// Which way a file goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferDirection {
    /// To the host.
    Upload,
    /// To the terminal.
    Download,
}

impl TransferDirection {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Upload => "upload",
            Self::Download => "download",
        }
    }
}

/// How a file is carried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferMode {
    /// In structured fields.
    Dft,
    /// On screens.
    Cut,
}

impl TransferMode {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dft => "dft",
            Self::Cut => "cut",
        }
    }
}

/// How a transfer ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransferResult {
    /// The host said that it was complete.
    Complete,
    /// The host reported an error.
    Failed,
    /// The host never sent its closing message.
    Unfinished,
    /// The closing message may be in a gap.
    Unknown,
}

impl TransferResult {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Failed => "failed",
            Self::Unfinished => "unfinished",
            Self::Unknown => "unknown",
        }
    }
}

/// One transfer by IND$FILE.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Transfer {
    /// The record of the last key before it, which is usually its command.
    pub record: Option<u64>,
    /// `None` if neither its command nor any block was seen.
    pub direction: Option<TransferDirection>,
    /// How the file was carried.
    pub mode: TransferMode,
    /// How much of the file was seen, as it travelled.
    pub bytes: u64,
    /// Its start or some of its blocks may be missing, so the file may be larger than `bytes`.
    pub is_partial: bool,
    /// From its first record to its last.
    pub duration: Option<Duration>,
    /// How it ended.
    pub result: TransferResult,
    /// The host's closing message from its id on, with `*` for what is masked.
    pub message: Option<String>,
}

impl Transfer {
    /// The id of the closing message, such as `TRANS03`.
    pub fn message_id(&self) -> Option<&str> {
        let id = self.message.as_deref()?.get(..7)?;
        id.strip_prefix("TRANS")?.bytes().all(|byte| byte.is_ascii_digit()).then_some(id)
    }

    pub(crate) fn noun(&self) -> &'static str {
        self.direction.map_or("transfer", TransferDirection::name)
    }
}
