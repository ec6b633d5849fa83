//! MFS source: the formats of IMS screens, and the MIDs that make a program's input from them.
//!
//! ```
//! use dissect3270::mfs::FormatLibrary;
//!
//! let source = "\
//! PART     FMT
//!          DEV   TYPE=(3270,2),FEAT=IGNORE
//! NUMBER   DFLD  POS=(3,12),LTH=6
//! PARTI    MSG   TYPE=INPUT,SOR=(PART,IGNORE)
//!          MFLD  'PART '
//!          MFLD  NUMBER,LTH=6
//! ";
//! let mut library = FormatLibrary::default();
//! library.add("part.mfs", source.as_bytes(), Default::default())?;
//! assert!(library.mids().eq(["PARTI"]));
//! # Ok::<(), dissect3270::Error>(())
//! ```

mod define;
mod expand;
mod format;
mod library;
pub(crate) mod message;
mod repeat;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub(crate) use format::{DeviceField, KeyEffect, Page};
pub use library::FormatLibrary;
pub(crate) use library::Successor;
pub(crate) use message::{Fill, Literal, Message, MessageField, Segment};
