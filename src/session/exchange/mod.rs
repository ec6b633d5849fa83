//! A key together with the host's answer.

mod tracker;

use std::time::Duration;

use crate::base::Check;
use crate::bms::Map;
use crate::cics::{Cause, Resp};
use crate::datastream::Aid;
use crate::ims::Action;
use crate::system::{System, SystemMessage};

pub(super) use tracker::{ExchangeTracker, Key, Response, abend};

/// A wait in vain is a finding after this long. An operator who gives up sooner may just have
/// closed the window.
pub(crate) const LONG_WAIT: Duration = Duration::from_secs(30);

/// How far the host answered a key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// It unlocked the keyboard.
    Unlocked,
    /// It wrote, but never unlocked the keyboard.
    Locked,
    /// It sent nothing.
    None,
    /// Bytes were lost during the wait, or the input holds nothing at all from the host.
    Unknown,
}

impl Answer {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unlocked => "unlocked",
            Self::Locked => "locked",
            Self::None => "none",
            Self::Unknown => "unknown",
        }
    }
}

/// A key and the host's answer, which runs to the record that unlocks the keyboard.
///
/// Every [`Input`](crate::Input) that is a key has one, which comes before the session's next input. The
/// event's place is that of the key.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exchange<'a> {
    /// The key's number among the session's 3270 records.
    pub record: u64,
    /// The key.
    pub aid: Aid,
    /// What the terminal talked to, if that was known when the key was pressed.
    pub system: Option<System>,
    /// The transaction that the key counts under: the one that its abend names, or else the last one typed.
    pub transaction: Option<&'a str>,
    /// The map that the key is received with.
    pub map: Option<&'a Map>,
    /// The MID that formats the key, if there is one IMS prediction.
    #[doc(hidden)]
    pub mid: Option<&'a str>,
    /// Why RECEIVE MAP would end as it does, if there is a CICS prediction.
    pub cause: Option<Cause>,
    /// The key starts a CICS task.
    pub starts_task: bool,
    /// The key gives a MAPFAIL that nothing is known to excuse.
    pub(crate) is_suspect: bool,
    /// What IMS does with the key, if there is one IMS prediction.
    pub action: Option<Action>,
    /// How far the host answered.
    pub answer: Answer,
    /// From the key to the record that unlocks the keyboard.
    pub response_time: Option<Duration>,
    /// If there is no such record: from the key to the next, or to the first sign of the end.
    pub waited: Option<Duration>,
    /// The part of `response_time` after the host's TCP had acknowledged the key. The rest is
    /// the most that the network can have taken between the point of capture and the host.
    pub host_time: Option<Duration>,
    /// From the record that unlocks the keyboard to the last time that the answer was sent again.
    pub resent_for: Option<Duration>,
    /// How many TCP segments of the key or the answer were sent again.
    pub retransmissions: u32,
    /// How often either end had no room for more data.
    pub zero_windows: u32,
    /// What the answer put on the screen, in a few words.
    pub text: Option<&'a str>,
    /// The same, with the name of each field that the source names.
    pub(crate) named_text: Option<&'a str>,
    /// The map that is on the screen after the answer.
    #[doc(hidden)]
    pub answer_map: Option<&'a str>,
    /// The answer wrote only what the screen showed already, apart from the clock.
    #[doc(hidden)]
    pub is_repeat: bool,
    /// A message of the system itself in the answer.
    pub message: Option<&'a SystemMessage>,
    /// Whether the prediction held, if the answer says.
    pub check: Option<Check>,
    /// The host soon ended the session in an orderly way, as after a logoff.
    pub(crate) ends_session: bool,
}

impl<'a> Exchange<'a> {
    /// The BMS map that receives the key, or its MID.
    pub(crate) fn map_name(&self) -> Option<&'a str> {
        self.map.map(Map::name).or(self.mid)
    }

    /// The condition that RECEIVE MAP would raise.
    pub fn resp(&self) -> Option<Resp> {
        self.cause.map(Cause::resp)
    }

    /// The code of the abend that the host reports. See also [`SystemMessage::is_abend`].
    pub fn abend(&self) -> Option<&str> {
        self.message?.abend.as_deref()
    }

    /// Whether the key counts as a MAPFAIL, which it does only if that is trouble: the host answers
    /// with AEI9, or else the key is no CLEAR, PA key or transaction id and nothing says that the
    /// program handles the condition. [`resp`](Self::resp) is what RECEIVE MAP would raise.
    #[inline]
    pub fn is_mapfail(&self) -> bool {
        self.is_suspect || self.is_confirmed_mapfail()
    }

    /// Whether the host answers a predicted MAPFAIL with AEI9.
    pub(crate) fn is_confirmed_mapfail(&self) -> bool {
        self.resp() == Some(Resp::Mapfail) && self.check == Some(Check::Confirmed)
    }

    /// How long the operator is known to have waited, with or without an answer.
    #[inline]
    pub fn whole_wait(&self) -> Option<Duration> {
        self.response_time.map(|time| time + self.resent_for.unwrap_or_default()).or(self.waited)
    }
}
