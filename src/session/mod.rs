//! Ties a session's records, its screen and the rules together, and turns them into events.
//!
//! Each part owns its state. An `OpenSession` holds the parts of one session and calls them in
//! order, and `Sessions` holds the open sessions. None of them knows which report will follow.

mod crossing;
mod display;
mod event;
mod exchange;
mod findings;
mod first_screen;
mod ims;
mod input;
mod open_session;
mod reads;
mod sessions;
mod sign_on;
mod sink;
mod summaries;
mod transfer;

pub use event::{
    Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session, Transfer,
    TransferDirection, TransferMode, TransferResult,
};
pub(crate) use exchange::LONG_WAIT;
pub use exchange::{Answer, Exchange};
pub use input::{FieldInput, Input};
pub use sessions::Sessions;
pub(crate) use sink::BySlot;
pub use sink::{Sink, WireEvent};
pub use summaries::Summaries;
