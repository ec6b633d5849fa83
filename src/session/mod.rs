//! Ties a session's records, its screen and the rules together, and turns them into events.
//!
//! Each part owns its state. A `Conversation` holds the parts of one session and calls them in
//! order, and the `Interpreter` holds the conversations.

mod context;
mod conversation;
mod display;
mod event;
mod ims;
mod input;
mod interpreter;
mod keyboard;
mod reads;
mod trouble;

pub use event::{Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session};
pub(crate) use event::{Detail, Sink};
pub use input::{FieldInput, Input};
pub(crate) use interpreter::Interpreter;
