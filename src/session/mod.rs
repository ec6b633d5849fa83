//! Ties a session's records, its screen and the rules together, and turns them into events.
//!
//! Each part owns its state. An `OpenSession` holds the parts of one session and calls them in
//! order, and `Sessions` holds the open sessions. None of them knows which report will follow.

mod by_slot;
mod context;
mod dark_prompts;
mod debug;
mod display;
mod event;
mod exchange;
mod findings;
mod first_screen;
mod ims;
mod input;
mod open_session;
mod reads;
mod responses;
mod sessions;
mod sign_on;
mod sink;
mod stream_ends;
mod summaries;
mod transfer;

pub(crate) use by_slot::BySlot;
pub use event::{Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session};
pub(crate) use exchange::LONG_WAIT;
pub use exchange::{Answer, Exchange};
pub use input::{FieldInput, Input};
pub use sessions::Sessions;
pub use sink::{Sink, WireEvent};
pub use summaries::Summaries;
pub use transfer::{Transfer, TransferDirection, TransferMode, TransferResult};
