//! Sets a prediction against what the host answered.

use crate::cics::{Cause, Resp};
use crate::ims::Action;
use crate::system::{System, SystemMessage};

/// What the host's answer says of a prediction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// The host reports what was predicted.
    Confirmed,
    /// The host reports a condition of RECEIVE MAP that was not predicted.
    Contradicted,
}

impl Check {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Contradicted => "contradicted",
        }
    }

    pub(super) fn of(
        cause: Option<Cause>,
        action: Option<Action>,
        message: &SystemMessage,
    ) -> Option<Self> {
        if message.is_ims_refusal() {
            // IMS also refuses a sound code that it does not know.
            return (action? == Action::Rejected).then_some(Self::Confirmed);
        }
        let reported = reported_condition(message)?;
        match cause?.resp() {
            predicted if predicted == reported => Some(Self::Confirmed),
            // Almost any command can raise it.
            _ if reported == Resp::Invreq => None,
            _ => Some(Self::Contradicted),
        }
    }
}

/// The condition that an abend stands for.
pub(super) fn reported_condition(message: &SystemMessage) -> Option<Resp> {
    let abend = message.abend.as_deref().filter(|_| message.system == System::Cics)?;
    [Resp::Mapfail, Resp::Invmpsz, Resp::Invreq]
        .into_iter()
        .find(|resp| resp.abend() == Some(abend))
}
