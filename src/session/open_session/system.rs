//! Which system the terminal talks to.

use super::OpenSession;
use crate::session::EventKind;
use crate::session::context::Context;
use crate::session::ims::ImsTerminals;
use crate::system::{Evidence, System};

impl OpenSession {
    /// Follows evidence, unless the user has named the system.
    #[cold]
    pub(super) fn follow(&mut self, evidence: Evidence, context: &mut Context<'_>) {
        let (system, evidence) = match evidence {
            Evidence::Is(system, evidence) => (Some(system), evidence),
            Evidence::Left(evidence) => (None, evidence),
        };
        if context.settings.given_system().is_some() || system == self.session.system {
            return;
        }
        // Without evidence, what was typed was taken for a CICS transaction id.
        if self.session.system.is_some() || system != Some(System::Cics) {
            self.forget_transaction();
        }
        (self.session.system, self.ims) = (system, ImsTerminals::default());
        context.emit(Some(&self.session), EventKind::System(&evidence));
    }
}
