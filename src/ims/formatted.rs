//! Input after output that went through MFS, where no MID is known or needed (MFS-16).

use super::verdict::{Case, Verdict};
use super::{Action, Function, basic_edit};
use crate::base::{Certainty, Rule};
use crate::datastream::Aid;

/// `changes_mode` says that the text, taken as a command, would change the terminal's mode.
pub(super) fn take(case: &Case<'_>, is_unformatted: bool, changes_mode: bool) -> Verdict {
    if case.aid == Aid::PA1 {
        let reason = "IMS takes PA1 itself: it sends the next page of the message.";
        return Verdict::new(Action::Function(Function::NextPage), reason, &[Rule::Mfs16]);
    }
    if case.aid.is_short_read() || is_unformatted {
        let mut verdict = basic_edit::edit(case);
        verdict.basis.cite(Rule::Mfs16);
        return verdict;
    }
    if changes_mode {
        let reason = "The input is formatted by MFS, and what was typed is a command that changes the terminal's mode.";
        return Verdict::new(Action::Command, reason, &[Rule::Ims02, Rule::Ims14])
            .doubted(Certainty::Inferred);
    }
    let reason = "The last output did not bypass MFS, so a MID builds the segments. Give its source with --mfs to see them.";
    Verdict::new(Action::Formatted, reason, &[Rule::Ims02])
}
