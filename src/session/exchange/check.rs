//! Sets a prediction against what the host answered.

use crate::base::Check;
use crate::cics::{Cause, Resp};
use crate::ims::Action;
use crate::system::SystemMessage;

pub(super) fn check(
    cause: Option<Cause>,
    action: Option<Action>,
    message: &SystemMessage,
) -> Option<Check> {
    if message.is_ims_refusal {
        // IMS also refuses a sound code that it does not know.
        return (action? == Action::Rejected).then_some(Check::Confirmed);
    }
    let reported = reported_condition(message)?;
    match cause?.resp() {
        predicted if predicted == reported => Some(Check::Confirmed),
        // Almost any command can raise it.
        _ if reported == Resp::Invreq => None,
        _ => Some(Check::Contradicted),
    }
}

/// The condition that an abend stands for.
pub(super) fn reported_condition(message: &SystemMessage) -> Option<Resp> {
    let abend = message.condition_abend?;
    [Resp::Mapfail, Resp::Invmpsz, Resp::Invreq]
        .into_iter()
        .find(|resp| resp.abend() == Some(abend))
}
