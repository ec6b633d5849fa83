//! A 3270 record from the terminal: a key, or an answer to the host.

use super::key::KeyRecord;
use super::{OpenSession, Workspace};
use crate::base::{Finding, FindingCode, Side};
use crate::cics::Turn;
use crate::datastream::{Aid, Command, Inbound, PartitionId, partition_input};
use crate::read::wire::{Envelope, Gap, Integrity, Payload};
use crate::screen::Loss;
use crate::secret::{Mask, Typed};
use crate::session::context::Context;
use crate::session::display::{Display, DrawContext, History, Timing};
use crate::session::reads::Layout;
use crate::session::{EventKind, Reply, findings};

/// How a record from the terminal came.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    envelope: &'a Envelope,
    integrity: Integrity,
    partition: Option<PartitionId>,
    timing: Timing,
}

impl OpenSession {
    #[inline]
    pub(super) fn inbound(
        &mut self,
        envelope: &Envelope,
        record: &[u8],
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        if self.stream_ends.contradict(envelope.tcp) {
            self.lose(Side::Host, Gap::Unread, context);
            let message = "this input does not acknowledge any screen that was seen, as when a port is used again and the capture lacks the close";
            context.findings.add(|| Finding::new(FindingCode::Gap, message));
        }
        self.records += 1;
        let (partition, record) = match envelope.payload {
            Payload::Data3270(_) => partition_input(record),
            _ => (None, record),
        };
        // A query reply is the same whatever is on the screen.
        let is_about_screen = record.first() != Some(&Aid::STRUCTURED_FIELD.code());
        let acknowledged = envelope.tcp.acknowledged.filter(|_| is_about_screen);
        let timing = self.in_history(work, context, |history, display, context| {
            history.rewind(acknowledged, record, display, context)
        });
        self.display.prepare(Side::Terminal, context.memory, context.findings);
        if is_about_screen {
            self.display.select_partition(
                partition.unwrap_or_default(),
                context.memory,
                context.findings,
            );
        }
        let mode = self.display.address_mode();
        let (inbound, integrity) = match envelope.payload {
            Payload::Headless { aid, cursor } => {
                (Inbound::without_header(record, aid, cursor, mode), Integrity::SOUND)
            }
            Payload::Data3270(integrity) => match Inbound::parse(record, mode) {
                Ok(inbound) => (inbound, integrity),
                Err(_) => return,
            },
            _ => return,
        };
        self.read_inbound(
            &inbound,
            Arrival { envelope, integrity, partition, timing },
            work,
            context,
        );
        if is_about_screen {
            self.in_history(work, context, |history, display, context| {
                history.catch_up(timing, display, context)
            });
        }
    }

    /// Lends the history what it needs to draw records again.
    #[inline]
    fn in_history<T>(
        &mut self,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
        act: impl FnOnce(&mut History, &mut Display, &mut DrawContext<'_>) -> T,
    ) -> T {
        let mut context = DrawContext {
            is_printer: false,
            may_be_printer: false,
            has_printed: false,
            libraries: context.settings.libraries(),
            code_page: self.session.code_page,
            secrets: &mut self.secrets,
            mask: &mut work.output_mask,
            log: &mut work.log,
            memory: context.memory,
            findings: &mut work.repeated_findings,
        };
        act(&mut self.history, &mut self.display, &mut context)
    }

    #[inline]
    fn read_inbound(
        &mut self,
        inbound: &Inbound<'_>,
        Arrival { envelope, integrity, partition, timing }: Arrival<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) {
        let size = self.display.buffer().size();
        findings::check_header(inbound, size, context.findings);
        let (layout, answers) = self.reads.answer(inbound, integrity.is_whole, size);
        if integrity.dropped_at.is_some() {
            self.display.buffer_mut().lose(Loss::Meaning);
        }
        let (buffer, mask) = (self.display.buffer(), &mut work.input_mask);
        match layout {
            Layout::Structured => {
                mask.structured(inbound, integrity.is_doubtful, &self.secrets, buffer);
                let code_page = self.display.sizes().read_query_replies(inbound, context.findings);
                self.take_code_page(code_page, context);
                if let Some(fault) = inbound.structured_fields().find_map(Result::err) {
                    findings::malformed(fault, integrity.is_whole, context.findings);
                }
            }
            Layout::WholeBuffer => {
                let faults = inbound
                    .header_fault()
                    .into_iter()
                    .chain(inbound.orders().find_map(Result::err));
                faults.for_each(|fault| {
                    findings::malformed(fault, integrity.is_whole, context.findings)
                });
                self.mask_whole_buffer(inbound, integrity, work);
            }
            Layout::ModifiedFields => {
                work.before.iter_mut().for_each(|before| before.copy_from(self.display.buffer()));
                let reception =
                    self.display.receive(inbound, integrity, &mut work.sent, context.findings);
                let turn = match timing {
                    Timing::Crossed { .. } => Turn::Crossed,
                    Timing::InTurn if reception.fits => Turn::InOrder,
                    Timing::InTurn | Timing::Disproved => {
                        self.turn_of_mismatch(inbound, work, context)
                    }
                };
                if !inbound.aid().is_reply() {
                    self.dark_prompts.mark(
                        &mut work.sent,
                        self.display.buffer_mut(),
                        context.place.time(),
                    );
                }
                work.ims_password.clear();
                if !inbound.aid().is_reply() && answers.is_none() {
                    if self.transfers.awaits_cut_answer() {
                        return self.cut_answer(inbound, &reception, work, context);
                    }
                    self.transfers.key(self.records, inbound.record());
                    let key = KeyRecord {
                        inbound,
                        reception: &reception,
                        turn,
                        tcp: envelope.tcp,
                        partition,
                    };
                    return self.key(&key, work, context);
                }
                let (code_page, ims_password) = (self.session.code_page, &work.ims_password);
                let typed = Typed {
                    inbound,
                    reception: &reception,
                    sent: &work.sent,
                    code_page,
                    ims_password,
                };
                self.mask_typed(&typed, &[], &mut work.input_mask, work.requested.as_mut());
            }
        }
        let is_transfer = layout == Layout::Structured
            && self.transfers.dft_answer(inbound, context.place.time());
        self.reply(inbound, answers, is_transfer, work.input_mask.mask(), context);
    }

    /// An input and its acknowledgement do not agree on a screen. It is doubtful if it fits an
    /// earlier one.
    #[cold]
    fn turn_of_mismatch(
        &mut self,
        inbound: &Inbound<'_>,
        work: &mut Workspace<'_>,
        context: &mut Context<'_>,
    ) -> Turn {
        let earlier = self.in_history(work, context, |history, display, context| {
            history.fitting(inbound, display, context)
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
        is_transfer: bool,
        mask: &Mask,
        context: &mut Context<'_>,
    ) {
        let reply = Reply {
            record: self.records,
            bytes: mask.over(inbound.record()),
            aid: inbound.aid(),
            cursor: inbound.cursor(),
            answers,
            is_transfer,
            size: self.display.buffer().size(),
            address_mode: self.display.address_mode(),
        };
        context.emit(Some(&self.session), EventKind::Reply(&reply));
    }
}
