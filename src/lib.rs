//! Dissects TN3270 captures and hex dumps, and predicts what a CICS or IMS program receives.
//!
//! An [`Analyzer`] reads the input and reports each [`Event`]:
//!
//! ```
//! use dissect3270::{Analyzer, Event, EventKind, Settings};
//!
//! let settings = Settings::default();
//! let mut outcomes = Vec::new();
//! let mut analyzer = Analyzer::new(&settings, |event: &Event| {
//!     if let EventKind::Input(input) = event.kind
//!         && let Some(cics) = input.cics
//!     {
//!         outcomes.push(format!("{} {}", input.aid, cics.receipt.resp().name()));
//!     }
//! });
//! analyzer.read_dump("example", b"> 7D 40C4 11 40C1 C1C2\n> 6D")?;
//! analyzer.finish();
//! assert_eq!(outcomes, ["ENTER NORMAL", "CLEAR MAPFAIL"]);
//! # Ok::<(), dissect3270::Error>(())
//! ```
//!
//! [`datastream`] decodes single records without an analyzer, and allocates nothing.
//!
//! # Features
//!
//! - `cli` (default): the command-line tool. Turn it off to use the library alone.
//! - `arbitrary`: the `simulate` module, with `Arbitrary` screens, operators, maps and packet
//!   schedules for fuzzing.

#![forbid(unsafe_code)]
// Some of the core serves only the reports. The default build still flags what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
// The items of `internal` are no part of the API. Every other build still flags missing docs.
#![cfg_attr(feature = "fuzzing", allow(missing_docs))]

mod analyzer;
mod base;
pub mod bms;
pub mod cics;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod datastream;
#[cfg(feature = "reports")]
mod diff;
pub mod ebcdic;
#[cfg(feature = "reports")]
mod explain;
pub mod ims;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod internal;
mod mask;
pub mod mfs;
#[cfg(feature = "cli")]
mod net;
#[cfg(feature = "reports")]
mod pipeline;
mod read;
#[cfg(feature = "reports")]
mod report;
pub mod screen;
mod session;
mod settings;
#[cfg(feature = "arbitrary")]
pub mod simulate;
mod source;
#[cfg(feature = "reports")]
mod step;
mod system;
#[cfg(all(test, feature = "cli"))]
mod testing;
mod text;

#[cfg(test)]
extern crate self as dissect3270;

pub use analyzer::Analyzer;
pub use base::{
    Basis, Certainty, Check, Error, Finding, FindingCode, Note, ParseError, Place, Side, Timestamp,
};
pub use mask::{Masked, Run};
pub use read::capture::KeyLog;
pub use read::dump::Area;
pub use read::push::{Close, NewSession, SessionId};
pub use session::{
    Answer, Bind, Event, EventKind, Exchange, FieldInput, Input, Message, MessageKind, Output,
    Reply, Session, Transfer, TransferDirection, TransferMode, TransferResult,
};
pub use settings::Settings;
pub use system::{System, SystemMessage};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
