//! Dissects TN3270 captures and hex dumps, and predicts what a CICS or IMS program receives.

#![forbid(unsafe_code)]

pub mod bms;
pub mod cics;
pub mod datastream;
pub mod ebcdic;
pub mod ims;
pub mod screen;
mod analyzer;
mod basis;
mod capture;
mod dump;
mod error;
mod finding;
mod limits;
mod masked;
mod notes;
mod place;
mod reader;
mod session;
mod settings;
mod spans;
mod telnet;
mod text;
mod wire;
pub use analyzer::Analyzer;
pub use basis::{Basis, Certainty};
pub use capture::KeyLog;
pub use error::{Error, ParseError};
pub use finding::{Finding, FindingCode};
pub use masked::{Masked, Run};
pub use place::{Place, Side, Timestamp};
pub use session::{
    Bind, Event, EventKind, FieldInput, Input, Message, MessageKind, Output, Reply, Session,
};
pub use settings::{Area, Settings};
