//! Ties a session's records, its screen and the rules together, and turns them into events.
//!
//! Each part owns its state. A `Conversation` holds the parts of one session and calls them in
//! order, and the `Interpreter` holds the conversations.

mod context;
mod conversation;
mod display;
mod event;
mod exchange;
mod ims;
mod input;
mod interpreter;
mod reads;
mod sink;
mod trouble;

pub use event::{Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session};
pub(crate) use exchange::PATIENCE;
pub use exchange::{Answer, Exchange};
pub use input::{FieldInput, Input};
pub use interpreter::Interpreter;
pub use sink::Sink;
pub(crate) use sink::{Carriage, Detail};
