//! What the relay has to tell its user.

use std::net::SocketAddr;
use std::sync::Arc;

use crate::read::push::Close;

pub(crate) enum Notice {
    Opened {
        number: u64,
        terminal: SocketAddr,
        host: SocketAddr,
    },
    /// Neither end has sent anything for some seconds after connecting, and there is no TLS.
    Silent {
        number: u64,
    },
    /// A connection was closed, because it is not known to be of the user who runs the relay.
    Refused {
        terminal: SocketAddr,
        is_owner_known: bool,
    },
    /// A terminal's connection is over. One that was never opened has no number.
    Ended {
        number: Option<u64>,
        outcome: Result<Close, String>,
    },
}

/// Takes notices from any thread, and must not wait.
pub(crate) type Notify = Arc<dyn Fn(Notice) + Send + Sync>;
