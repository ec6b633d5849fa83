//! `Debug` for the events that hold a whole record or screen. It shows only their public members,
//! which are masked, so that a log line cannot leak a password.

use std::fmt;

use super::{Input, Message, Output, Reply};

/// Implements `Debug` with the named members.
macro_rules! debug_members {
    ($type:ident: $($member:ident),+) => {
        impl fmt::Debug for $type<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($type))
                    $(.field(stringify!($member), &self.$member))+
                    .finish_non_exhaustive()
            }
        }
    };
}

debug_members!(Output: record, bytes, command, wcc, is_whole, screen, response_time, answers, text, message, ims_read);
debug_members!(Input: record, bytes, aid, cursor, text, is_whole, partition, crossed, is_doubtful, screen, system, cics, ims);
debug_members!(Reply: record, bytes, aid, cursor, answers, size);

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("from", &self.from)
            .field("kind", &self.kind)
            .field("text", &self.text.map(ToString::to_string))
            .field("key", &self.key)
            .field("response_time", &self.response_time)
            .field("screen", &self.screen)
            .finish_non_exhaustive()
    }
}
