//! Tells which system a terminal talks to, and reads that system's own messages.

mod abend;
mod evidence;
mod kind;
mod message;
mod message_id;
mod own_words;

pub use evidence::Page;
pub(crate) use evidence::{Evidence, may_hold_evidence};
pub use kind::System;
pub use message::SystemMessage;
pub(crate) use message_id::listed_id;
pub(crate) use own_words::{OwnWords, own_words};
