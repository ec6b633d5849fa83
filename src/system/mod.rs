//! Tells which system a terminal talks to, and reads that system's own messages.

mod abend;
mod evidence;
mod ibm_i;
mod kind;
mod meanings;
mod message;
mod message_id;
mod own_words;
mod prefilter;

pub(crate) use evidence::Evidence;
pub use evidence::Page;
pub use kind::System;
pub use message::SystemMessage;
pub(crate) use message_id::listed_id;
pub(crate) use own_words::{OwnWords, own_words};
pub(crate) use prefilter::may_hold_evidence;
