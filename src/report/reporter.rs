//! Joins a filter and a report, and notes what got through.

use super::by_slot::BySlot;
use super::filter::{Fate, Gate};
use super::{Filter, Report, Seen};
use crate::session::{Detail, Event, EventKind, Session, Sink};
use crate::system::System;

/// Two lanes on two cores must not share a cache line.
#[repr(align(128))]
pub(crate) struct Reporter {
    pub(crate) report: Box<dyn Report>,
    /// What the report has written, for the pipeline to take away.
    pub(crate) text: Vec<u8>,
    seen: Seen,
    gate: Option<Gate>,
    held: BySlot<Seen>,
    /// For a session with keys that were assumed to be for CICS, what its application suggests.
    assumed: BySlot<Option<Option<System>>>,
    detail: Detail,
    reads_answers: bool,
}

impl Reporter {
    pub(crate) fn new(report: Box<dyn Report>, filter: Filter) -> Self {
        let gate = (!filter.is_empty()).then(|| Gate::new(filter));
        Self {
            detail: report.detail(),
            reads_answers: report.reads_answers() || gate.as_ref().is_some_and(Gate::reads_answers),
            report,
            text: Vec::new(),
            seen: Seen::default(),
            gate,
            held: BySlot::default(),
            assumed: BySlot::default(),
        }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        self.gate.is_some()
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
                    self.seen.hinted =
                        self.seen.hinted.or(hinted.filter(|&system| system != System::Cics));
                }
            }
            _ => {}
        }
    }

    #[inline(never)]
    fn filter(&mut self, event: &Event<'_>, session: &Session) -> Fate {
        let Some(gate) = &mut self.gate else { return Fate::Pass };
        let (settled, fate) = gate.weigh(event, session);
        if let Some(is_wanted) = settled {
            let held = self.held.take(session);
            self.seen = if is_wanted { self.seen.plus(held) } else { self.seen };
            self.report.settle(event, session, is_wanted, &mut self.text);
        }
        if fate == Fate::Hold {
            self.held.of(session).note(event);
            self.report.hold(event, session);
        }
        fate
    }
}

impl Sink for Reporter {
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
        self.report.event(event, &mut self.text);
    }

    fn detail(&self) -> Detail {
        self.detail
    }

    fn reads_answers(&self) -> bool {
        self.reads_answers
    }

    fn flush(&mut self) {
        self.report.flush(&mut self.text);
    }

    fn stop_waiting(&mut self) {
        self.report.stop_waiting(&mut self.text);
    }
}
