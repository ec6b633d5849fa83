//! Joins a filter and a report, and notes what got through.

use std::collections::BTreeSet;

use super::{Decision, EventFilter};
use crate::base::Place;
use crate::read::wire::Slot;
use crate::report::{Draft, Filter, Out, Report, Reported, Writer};
use crate::session::{BySlot, Event, EventKind, Session, Sink, WireEvent};
use crate::system::System;

/// Two workers on two cores must not share a cache line.
#[repr(align(128))]
pub(crate) struct Reporter<W: Writer> {
    writer: W,
    /// What the writer has made, for the pipeline to take away.
    pub(crate) draft: Draft<W::Note>,
    /// The filter has let something through since the pipeline last cleared this.
    pub(crate) has_passed: bool,
    reported: Reported,
    event_filter: Option<EventFilter>,
    held: BySlot<(Reported, Draft<W::Note>)>,
    /// For a session with keys that were assumed to be for CICS, what its application suggests.
    assumed: BySlot<Option<Option<System>>>,
}

impl<W: Writer> Reporter<W> {
    pub(crate) fn new(writer: W, filter: Filter) -> Self {
        let event_filter = (!filter.is_empty()).then(|| EventFilter::new(filter));
        Self {
            writer,
            draft: Draft::default(),
            has_passed: false,
            reported: Reported::default(),
            event_filter,
            held: BySlot::default(),
            assumed: BySlot::default(),
        }
    }

    /// Whether the filter has let any of the session in a slot through.
    pub(crate) fn has_passed_any(&mut self, slot: Slot) -> bool {
        self.event_filter.as_mut().is_none_or(|event_filter| event_filter.has_passed_any(slot))
    }

    /// The session in a slot jumps ahead, over events that the filter would have dropped.
    pub(crate) fn skip(&mut self, slot: Slot, has_passed_any: bool) {
        if let Some(event_filter) = &mut self.event_filter {
            event_filter.restart(slot, has_passed_any);
        }
        self.settle(slot, false);
    }

    pub(crate) fn into_writer(self) -> W {
        self.writer
    }

    pub(crate) fn reported(&self, other_tls: u64) -> Reported {
        let counts = |filter: &EventFilter| (filter.unsearched, filter.left_out, filter.without_lu);
        let (unsearched, left_out, without_lu) =
            self.event_filter.as_ref().map(counts).unwrap_or_default();
        Reported { unsearched, left_out, without_lu, other_tls, ..self.reported }
    }

    /// Evidence for CICS that comes later makes good what was assumed before it.
    #[inline(always)]
    fn follow_assumption(&mut self, event: &Event<'_>, session: &Session, decision: Decision) {
        match event.kind {
            EventKind::Exchange(exchange)
                if decision == Decision::Pass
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
                    self.reported.assumes_cics = true;
                    self.reported.hinted = Reported::either_hint(
                        self.reported.hinted,
                        hinted.filter(|&system| system != System::Cics),
                    );
                }
            }
            _ => {}
        }
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool) {
        let (reported, draft) = self.held.at(slot);
        if is_wanted {
            self.reported = self.reported.plus(*reported);
            self.draft.append(draft);
        }
        draft.clear();
        *reported = Reported::default();
        self.writer.settle(slot, is_wanted, &mut self.draft);
    }

    #[inline(never)]
    fn filter(&mut self, event: &Event<'_>, session: &Session) -> Decision {
        let Some(event_filter) = &mut self.event_filter else { return Decision::Pass };
        let (settled, decision) = event_filter.decide(event, session);
        if let Some(is_wanted) = settled {
            self.settle(session.slot, is_wanted);
        }
        self.has_passed |= settled == Some(true) || decision == Decision::Pass;
        if decision == Decision::Hold {
            let (reported, draft) = self.held.of(session);
            reported.note(event);
            draft.is_held = true;
            self.writer.event(event, draft);
        }
        decision
    }
}

impl<W: Writer> Sink for Reporter<W> {
    #[inline]
    fn event(&mut self, event: &Event<'_>) {
        // A finding on the capture as a whole passes any filter. It may be why something is missing.
        if let Some(session) = event.session {
            let decision = if self.event_filter.is_some() {
                self.filter(event, session)
            } else {
                Decision::Pass
            };
            self.follow_assumption(event, session, decision);
            if decision != Decision::Pass {
                return;
            }
        }
        self.reported.note(event);
        self.writer.event(event, &mut self.draft);
    }

    fn wire_event(&mut self, session: &Session, place: Place, event: &WireEvent<'_>) {
        if self.wants(session) {
            self.writer.wire_event(session, place, event, &mut self.draft);
        }
    }

    fn wants(&self, session: &Session) -> bool {
        self.event_filter.as_ref().is_none_or(|event_filter| event_filter.wants(session))
    }

    fn wants_text_before(&self) -> bool {
        self.writer.shows_text_before()
    }

    fn wants_maps_of_outputs(&self) -> bool {
        W::SHOWS_MAPS_OF_OUTPUTS
    }

    fn flush(&mut self) {
        self.writer.flush(&mut self.draft);
    }

    fn stop_waiting(&mut self) {
        self.writer.stop_waiting(&mut self.draft);
    }
}

/// Gets their numbers.
pub(crate) struct Chosen<'a>(pub(crate) &'a mut BTreeSet<u64>);

pub(crate) struct Numbers;

impl Report for Chosen<'_> {
    type Writer = Numbers;

    fn writer(&self) -> Numbers {
        Numbers
    }

    fn take(&mut self, number: u64, _: Out<'_>) {
        self.0.insert(number);
    }

    fn finish(&mut self, _: &Reported, _: Out<'_>) -> Vec<String> {
        Vec::new()
    }
}

impl Writer for Numbers {
    type Note = u64;

    const WRITES_EACH_KEY: bool = false;

    /// The end of a session passes a filter if anything else of it has.
    fn event(&mut self, event: &Event<'_>, out: &mut Draft<u64>) {
        if let (EventKind::SessionEnd, Some(session)) = (event.kind, event.session) {
            out.note(session.number, 0);
        }
    }
}
