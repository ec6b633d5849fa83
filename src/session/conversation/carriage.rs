//! Tells a sink that rebuilds the traffic how each message travelled.

use super::{Conversation, Workspace};
use crate::read::wire::Envelope;
use crate::secret::shareable;
use crate::session::context::Context;
use crate::session::{Carriage, Detail};

impl Conversation {
    pub(super) fn report_carriage(&self, carriage: Carriage<'_>, context: &mut Context<'_>) {
        if context.detail == Detail::Wire {
            context.sink.carriage(&self.session, context.place, carriage);
        }
    }

    /// `is_record` says that the bytes were a 3270 record, and so have had an event.
    #[cold]
    pub(super) fn report_bytes(
        &self,
        envelope: &Envelope,
        bytes: &[u8],
        is_record: bool,
        work: &Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        if is_record {
            return self.report_carriage(Carriage::Record(*envelope), context);
        }
        let bytes = shareable(envelope, bytes, work.input_mask.mask(), &self.keeper);
        self.report_carriage(Carriage::Other(*envelope, &bytes), context);
    }
}
