//! What bypass output must do for itself (IMS-25, IMS-29, IMS-30).

use super::{Form, Settings, TerminalStates};
use crate::base::{Finding, FindingCode, Findings};
use crate::datastream::Wcc;

/// What becomes of bypass output that holds a read command, once its input arrives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReadDisposition {
    /// PAGDEL: it is taken off the queue.
    Dequeued,
    /// NPGDEL: it is queued again.
    Requeued,
}

impl ReadDisposition {
    pub(crate) fn of(settings: &Settings) -> Self {
        if settings.no_page_delete { Self::Requeued } else { Self::Dequeued }
    }

    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dequeued => "dequeued",
            Self::Requeued => "requeued",
        }
    }

    /// Why, in one sentence.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Dequeued => {
                "With PAGDEL, this output is taken off the queue when the input that it reads arrives."
            }
            Self::Requeued => {
                "With NPGDEL, this output is queued again when the input that it reads arrives."
            }
        }
    }
}

impl TerminalStates {
    /// Checks one write. `is_formatted` is the state in which it leaves the screen.
    pub(crate) fn check_write(
        &mut self,
        wcc: Wcc,
        is_formatted: bool,
        form: Form,
        settings: &Settings,
        findings: &mut Findings,
    ) {
        if std::mem::take(&mut self.awaits_answer_to_clear) && is_formatted && form != Form::Mfs {
            findings.add(|| Finding::new(
                FindingCode::ImsResetBlocked,
                "CLEAR on a preset terminal is answered with a formatted screen, so under DFS.EDTN /RESET cannot be entered; answer with no fields, such as F5 C3 (IMS-25)",
            ));
        }
        let left_undone = match (wcc.unlocks_keyboard(), wcc.resets_mdt()) {
            _ if form != Form::Edtn || !settings.stays_locked => return,
            (true, true) => return,
            (false, true) => "does not unlock the keyboard",
            (true, false) => "does not reset the MDTs",
            (false, false) => "neither unlocks the keyboard nor resets the MDTs",
        };
        let message = format!(
            "this DFS.EDTN output {left_undone}, and with LOCK IMS does not do it for the program (IMS-29)"
        );
        findings.add(|| Finding::new(FindingCode::ImsNotReset, message).at_offset(1));
    }
}
