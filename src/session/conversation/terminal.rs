//! A 3270 record from the terminal: a key, or an answer to the host.

use super::{Conversation, Workspace};
use crate::base::Side;
use crate::cics::Turn;
use crate::datastream::{Aid, Command, Inbound, PartitionId, partition_input};
use crate::read::wire::{Condition, Envelope, Payload, Transit};
use crate::secret::{Mask, Typed};
use crate::session::context::Context;
use crate::session::display::{Canvas, Display, History, Timing};
use crate::session::reads::Layout;
use crate::session::{Detail, EventKind, Reply, trouble};

impl Conversation {
    #[inline]
    pub(super) fn inbound(
        &mut self,
        envelope: &Envelope,
        record: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        let (partition, record) = match envelope.payload {
            Payload::Data3270(_) => partition_input(record),
            _ => (None, record),
        };
        // A query reply is the same whatever is on the screen.
        let is_about_screen = record.first() != Some(&Aid::STRUCTURED_FIELD.code());
        let acknowledged = envelope.transit.acknowledged.filter(|_| is_about_screen);
        let timing = self.in_history(work, context, |history, display, canvas| {
            history.rewind(acknowledged, record, display, canvas)
        });
        self.display.prepare(Side::Terminal, context.room, context.findings);
        if is_about_screen {
            self.display.select_partition(
                partition.unwrap_or_default(),
                context.room,
                context.findings,
            );
        }
        let mode = self.display.address_mode();
        let (inbound, condition) = match envelope.payload {
            Payload::Headless { aid, cursor } => {
                (Inbound::without_header(record, aid, cursor, mode), Condition::SOUND)
            }
            Payload::Data3270(condition) => match Inbound::parse(record, mode) {
                Ok(inbound) => (inbound, condition),
                Err(_) => return,
            },
            _ => return,
        };
        self.read_inbound(
            &inbound,
            (condition, envelope.transit, partition),
            timing,
            work,
            context,
        );
        let is_sound_key = envelope.payload == Payload::Data3270(Condition::SOUND)
            && self.waiter.last_key() == Some(self.records);
        // To tell what an answer changed takes a copy of the screen anyway.
        if is_sound_key && timing == Timing::InTurn && !context.reads_answers {
            self.history.settle(record, &self.display);
        } else if is_about_screen {
            self.in_history(work, context, |history, display, canvas| {
                history.catch_up(timing, display, canvas)
            });
        }
    }

    /// Lends the history what it needs to draw records again.
    #[inline]
    fn in_history<T>(
        &mut self,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
        act: impl FnOnce(&mut History, &mut Display, &mut Canvas<'_>) -> T,
    ) -> T {
        let mut canvas = Canvas {
            is_printer: false,
            is_mixed: self.session.code_page.is_mixed(),
            keeper: &mut self.keeper,
            mask: &mut work.output_mask,
            positions: None,
            written: None,
            room: context.room,
            findings: &mut work.repeated_findings,
        };
        act(&mut self.history, &mut self.display, &mut canvas)
    }

    #[inline]
    fn read_inbound(
        &mut self,
        inbound: &Inbound<'_>,
        (condition, transit, partition): (Condition, Transit, Option<PartitionId>),
        timing: Timing,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let size = self.display.buffer().size();
        trouble::check_header(inbound, size, context.findings);
        let (layout, answers) = self.reads.answer(inbound, condition.is_whole, size);
        if condition.dropped_at.is_some() {
            self.display.buffer_mut().note_misreading();
        }
        let (buffer, mask) = (self.display.buffer(), &mut work.input_mask);
        match layout {
            Layout::Structured => {
                mask.structured(inbound, condition.is_doubtful, &self.keeper, buffer);
                let code_page = self.display.sizes().read_query_replies(inbound, context.findings);
                self.take_code_page(code_page, context);
                let fault = inbound.structured_fields().find_map(Result::err);
                fault.into_iter().for_each(|fault| {
                    trouble::malformed(fault, condition.is_whole, context.findings)
                });
            }
            Layout::WholeBuffer => {
                let faults = inbound
                    .header_fault()
                    .into_iter()
                    .chain(inbound.orders().find_map(Result::err));
                faults.for_each(|fault| {
                    trouble::malformed(fault, condition.is_whole, context.findings)
                });
                match context.detail {
                    Detail::Orders | Detail::Wire => {
                        mask.whole_buffer(inbound, condition, &self.keeper, buffer)
                    }
                    _ => mask.unprinted(inbound, &self.keeper, buffer),
                }
            }
            Layout::ModifiedFields => {
                let reception =
                    self.display.receive(inbound, condition, &mut work.sent, context.findings);
                let turn = match timing {
                    Timing::Crossed { .. } => Turn::Crossed,
                    Timing::InTurn if reception.fits => Turn::InOrder,
                    Timing::InTurn | Timing::Disproved => self.weigh_misfit(inbound, work, context),
                };
                work.ims_password.clear();
                if !inbound.aid().is_reply() && answers.is_none() {
                    return self.key(
                        inbound,
                        &reception,
                        (turn, transit, partition),
                        work,
                        context,
                    );
                }
                let (code_page, ims_password) = (self.session.code_page, &work.ims_password);
                let typed = Typed {
                    inbound,
                    reception: &reception,
                    sent: &work.sent,
                    code_page,
                    ims_password,
                };
                work.input_mask.typed(&typed, &mut self.keeper, self.display.buffer_mut());
            }
        }
        self.reply(inbound, answers, work.input_mask.mask(), context);
    }

    /// An input and its acknowledgement do not agree on a screen. It is doubtful if it fits an
    /// earlier one.
    #[cold]
    fn weigh_misfit(
        &mut self,
        inbound: &Inbound<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) -> Turn {
        let earlier = self.in_history(work, context, |history, display, canvas| {
            history.fitting(inbound, display, canvas)
        });
        if earlier.is_empty() {
            return Turn::InOrder;
        }
        self.display.doubt(&earlier, &mut work.sent);
        Turn::Doubtful
    }

    fn reply(
        &self,
        inbound: &Inbound<'_>,
        answers: Option<Command>,
        mask: &Mask,
        context: &mut Context<'_>,
    ) {
        let reply = Reply {
            record: self.records,
            bytes: mask.over(inbound.record()),
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            answers,
            size: self.display.buffer().size(),
            address_mode: self.display.address_mode(),
        };
        context.emit(Some(&self.session), EventKind::Reply(&reply));
    }
}
