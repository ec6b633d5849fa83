//! Fetches what the next messages will need into the processor's cache.
//!
//! Hundreds of screens do not fit there, so each message would otherwise wait for its session.

use super::messages::{Content, Messages};
use crate::base::cache;
use crate::read::wire::{Envelope, Payload};
use crate::session::Interpreter;

/// So many messages take longer to read than memory takes to answer.
const LEAD: usize = 6;

/// Call it before reading the message at `index`. Each step needs what the one before it fetched.
#[inline(always)]
pub(super) fn fetch_ahead<S>(messages: &Messages, index: usize, reader: &Interpreter<'_, S>) {
    let Some([_, near, far]) = messages.entries[index..].as_chunks::<LEAD>().0.first_chunk() else {
        return;
    };
    cache::fetch_end(far);
    reader.fetch_session(far[0].slot);
    match messages.content(&near[0]) {
        Content::Payload(Envelope { payload: Payload::Data3270(_), .. }, record) => {
            cache::fetch(record);
            reader.fetch_buffers(near[0].slot);
        }
        Content::Payload(..) => {}
        Content::Control(control) => cache::fetch(control),
    }
}
