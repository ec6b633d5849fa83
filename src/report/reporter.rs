//! Joins a filter and a report, and notes what got through.

use super::by_slot::BySlot;
use super::filter::{Fate, Gate};
use super::{Draft, Filter, Seen, Writer};
use crate::base::Place;
use crate::read::wire::Slot;
use crate::session::{Carriage, Detail, Event, EventKind, Session, Sink};
use crate::system::System;

/// Two lanes on two cores must not share a cache line.
#[repr(align(128))]
pub(crate) struct Reporter<W: Writer> {
    writer: W,
    /// What the writer has made, for the pipeline to take away.
    pub(crate) draft: Draft<W::Note>,
    /// The filter has let something through since the pipeline last cleared this.
    pub(crate) has_passed: bool,
    seen: Seen,
    gate: Option<Gate>,
    held: BySlot<(Seen, Draft<W::Note>)>,
    /// For a session with keys that were assumed to be for CICS, what its application suggests.
    assumed: BySlot<Option<Option<System>>>,
    reads_answers: bool,
}

impl<W: Writer> Reporter<W> {
    pub(crate) fn new(writer: W, filter: Filter) -> Self {
        let gate = (!filter.is_empty()).then(|| Gate::new(filter));
        Self {
            reads_answers: writer.reads_answers() || gate.as_ref().is_some_and(Gate::reads_answers),
            writer,
            draft: Draft::default(),
            has_passed: false,
            seen: Seen::default(),
            gate,
            held: BySlot::default(),
            assumed: BySlot::default(),
        }
    }

    /// Whether the filter has let any of the session in a slot through.
    pub(crate) fn has_passed_any(&mut self, slot: Slot) -> bool {
        self.gate.as_mut().is_none_or(|gate| gate.has_passed_any(slot))
    }

    /// The session in a slot jumps ahead, over events that the filter would have dropped.
    pub(crate) fn skip(&mut self, slot: Slot, has_passed_any: bool) {
        self.gate.iter_mut().for_each(|gate| gate.restart(slot, has_passed_any));
        self.settle(slot, false);
    }

    pub(crate) fn into_writer(self) -> W {
        self.writer
    }

    pub(crate) fn seen(&self, other_tls: u64) -> Seen {
        let (unsearched, left_out) =
            self.gate.as_ref().map_or((0, 0), |gate| (gate.unsearched, gate.left_out));
        Seen { unsearched, left_out, other_tls, ..self.seen }
    }

    /// Evidence for CICS that comes later makes good what was assumed before it.
    #[inline(always)]
    fn follow_assumption(&mut self, event: &Event<'_>, session: &Session, fate: Fate) {
        match event.kind {
            EventKind::Exchange(exchange)
                if fate == Fate::Pass
                    && exchange.cause.is_some()
                    && exchange.system.is_none()
                    && session.system != Some(System::Cics) =>
            {
                self.assumed.of(session).get_or_insert_with(|| {
                    session.application.as_deref().and_then(System::hinted_by)
                });
            }
            EventKind::System(_) | EventKind::Bind(_) | EventKind::SessionEnd => {
                let is_made_good = matches!(event.kind, EventKind::System(_))
                    && session.system == Some(System::Cics);
                if let Some(hinted) = self.assumed.take(session).filter(|_| !is_made_good) {
                    self.seen.assumes_cics = true;
                    self.seen.hinted = Seen::either_hint(
                        self.seen.hinted,
                        hinted.filter(|&system| system != System::Cics),
                    );
                }
            }
            _ => {}
        }
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool) {
        let (seen, draft) = self.held.at(slot);
        if is_wanted {
            self.seen = self.seen.plus(*seen);
            self.draft.append(draft);
        }
        draft.clear();
        *seen = Seen::default();
        self.writer.settle(slot, is_wanted, &mut self.draft);
    }

    #[inline(never)]
    fn filter(&mut self, event: &Event<'_>, session: &Session) -> Fate {
        let Some(gate) = &mut self.gate else { return Fate::Pass };
        let (settled, fate) = gate.weigh(event, session);
        settled.into_iter().for_each(|is_wanted| self.settle(session.slot, is_wanted));
        self.has_passed |= settled == Some(true) || fate == Fate::Pass;
        if fate == Fate::Hold {
            let (seen, draft) = self.held.of(session);
            seen.note(event);
            draft.is_held = true;
            self.writer.event(event, draft);
        }
        fate
    }
}

impl<W: Writer> Sink for Reporter<W> {
    #[inline]
    fn event(&mut self, event: &Event<'_>) {
        // Trouble with the capture as a whole passes any filter. It may be why something is missing.
        if let Some(session) = event.session {
            let fate = if self.gate.is_some() { self.filter(event, session) } else { Fate::Pass };
            self.follow_assumption(event, session, fate);
            if fate != Fate::Pass {
                return;
            }
        }
        self.seen.note(event);
        self.writer.event(event, &mut self.draft);
    }

    fn carriage(&mut self, session: &Session, place: Place, carriage: Carriage<'_>) {
        if self.wants(session) {
            self.writer.carriage(session, place, carriage, &mut self.draft);
        }
    }

    fn wants(&self, session: &Session) -> bool {
        self.gate.as_ref().is_none_or(|gate| gate.wants(session))
    }

    #[inline]
    fn detail(&self) -> Detail {
        self.writer.detail()
    }

    #[inline]
    fn reads_answers(&self) -> bool {
        self.reads_answers
    }

    fn flush(&mut self) {
        self.writer.flush(&mut self.draft);
    }

    fn stop_waiting(&mut self) {
        self.writer.stop_waiting(&mut self.draft);
    }
}
