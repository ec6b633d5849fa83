//! Ties a session's records, its screen and the rules together, and turns them into events.

mod event;
mod host;
mod input;
mod interpreter;
mod key;
mod protocol;
mod secrecy;
mod sizes;
mod state;
mod terminal;

pub use event::{Bind, Event, EventKind, Message, MessageKind, Output, Reply, Session};
pub(crate) use event::{Detail, Sink};
pub use input::{FieldInput, Input};
pub(crate) use interpreter::Interpreter;
