//! The one rule for what is masked.
//!
//! The screen model and this module put [`Marks`](crate::screen::Marks) on text, and
//! `Secrets::withheld` says which marks mask it. `--show-hidden` shows all but `REQUESTED` and `STAND_IN`.
//!
//! Text on a screen is shown unless it has such a mark. All other bytes are masked unless they are
//! listed as fit: in `structured` for structured fields, and in `stand_in` for what is no 3270 record.
//! `cut_stand_in` lists the few non-display bytes that a rebuilt capture keeps, to frame a transfer.
//!
//! | Mark | Text | Masked by default | With `--show-unknown` |
//! |---|---|---|---|
//! | `NON_DISPLAY` | In a non-display field: of the screen, of its own record or, where the screen has no attribute, of the map | Yes | Yes |
//! | | After a fault in its record | Yes | Yes |
//! | `ONCE_HIDDEN` | Non-display on a screen that the terminal may still have: one from before a gap, a cut write or a wrap at a guessed end, or an earlier one that a doubtful input fits | Yes | Yes |
//! | | Typed where a dark field was replaced a moment before, when no acknowledgement tells which screen the terminal had | Yes | Yes |
//! | `PASSWORD` | On a well-known command line, typed or displayed, after an IMS transaction code, in an MFS PASSWORD field, or from a magnetic stripe | Yes | Yes |
//! | | Typed in a dark field, or as a user id with no password beside it | Yes | Yes |
//! | | Any such value wherever it comes again (`known`), or non-display data repeated by DFS555I | Yes | Yes |
//! | `CONTENTS` | Of a file transfer or a print job, or in a structured field that is not listed as fit | Yes | Yes |
//! | `REQUESTED` | Masked by `--mask-field`, `--mask-pattern` or `--mask-all`, in `requested` | If asked | If asked |
//! | `STAND_IN` | Listed as a stand-in by the comment of its packet, in a clean capture | Yes | Yes |
//! | `UNKNOWN` | In a field whose attribute was not seen, or not seen at a sure address | Yes, unless pasted | No |
//! | | After bytes that Telnet dropped from its record, or in a field that starts there | Yes | No |
//! | | In a write whose end is lost | Yes | No |
//! | | In an input that does not fit the screen, or whose start may be lost | Yes, unless pasted | No |
//! | | Repeated by DFS555I from an input that was not seen or not known | Yes, unless pasted | No |
//! | None | Telnet text from the terminal | Yes | Yes |
//! | | In a rebuilt capture: SCS print data, a BIND's key and user data, and subnegotiations other than TN3270's own | Yes | Yes |
//!
//! "Unless pasted" means that a dump shows such text, since a lone record has no screen. That
//! ends as soon as any of the dump is lost or misread, until the host next erases the screen.
//!
//! Events carry their bytes as [`Masked`], which keeps its mask through every slice and copy, and
//! which gives no hidden byte to a library user. Inside the crate, `Masked::unmasked` gives all the
//! bytes. The rules need them, and reports use it to find where orders and structured fields lie.
//! Nothing but tests and the fuzz checks keeps a report from printing what it gets that way.

mod bytes;
mod choice;
mod command_line;
mod input;
mod known;
mod output;
mod requested;
mod secrets;
mod stand_in;
mod values;

pub(crate) use bytes::{Mask, MaskedBuffer};
pub use bytes::{Masked, Run};
pub use choice::{FieldNames, Masks};
pub(crate) use input::{InputMask, Typed};
pub(crate) use output::{DrawnWrite, OutputMask};
pub(crate) use requested::RequestedMask;
pub(crate) use secrets::{Permission, Secrets};
pub use stand_in::OtherBytes;
pub(crate) use stand_in::{STAND_INS, StandInMaker, stand_in_spans, starred_characters};
pub(crate) use values::MaskedValues;
