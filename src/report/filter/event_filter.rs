//! Applies a filter to each event. A key that is chosen by its answer is held until that is known.

use super::Filter;
use super::conditions::Unmet;
use crate::base::{Finding, FindingCode};
use crate::read::wire::Slot;
use crate::session::{BySlot, Event, EventKind, Session, Transfer};

/// Events that are held for one key. A longer answer is shown with its middle left out.
const MOST_HELD: u32 = 64;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::report) enum Decision {
    #[default]
    Drop,
    Hold,
    Pass,
}

/// Where one session stands.
#[derive(Debug, Clone, Copy, Default)]
struct SessionState {
    has_passed_any: bool,
    /// The latest key.
    key: Option<u64>,
    key_decision: Decision,
    /// Its exchange is not complete.
    is_waiting: bool,
    unmet: Unmet,
    held: u32,
    left_out: u64,
    /// A finding is wanted if what it follows is.
    last_decision: Decision,
}

impl SessionState {
    /// Returns whether what was held is wanted, if anything was.
    fn settle(&mut self, is_wanted: bool) -> Option<bool> {
        let was_held = self.key_decision == Decision::Hold;
        if was_held {
            self.key_decision = if is_wanted { Decision::Pass } else { Decision::Drop };
        }
        was_held.then_some(is_wanted)
    }
}

pub(in crate::report) struct EventFilter {
    filter: Filter,
    chooses_sessions: bool,
    chooses_inputs: bool,
    shows_answers: bool,
    states: BySlot<SessionState>,
    /// Inputs that a search for text had to pass over, because their screen is not known.
    pub(in crate::report) unsearched: u64,
    /// Records of wanted answers that were too many to hold.
    pub(in crate::report) left_out: u64,
    /// Sessions that a search for an LU had to pass over.
    pub(in crate::report) without_lu: u64,
}

impl EventFilter {
    pub(in crate::report) fn new(filter: Filter) -> Self {
        Self {
            chooses_sessions: filter.chooses_sessions(),
            chooses_inputs: filter.chooses_inputs(),
            shows_answers: filter.keeps_answers || filter.chooses_by_answer(),
            filter,
            states: BySlot::default(),
            unsearched: 0,
            left_out: 0,
            without_lu: 0,
        }
    }

    pub(in crate::report) fn wants(&self, session: &Session) -> bool {
        self.filter.allows_session(session)
    }

    pub(in crate::report) fn has_passed_any(&mut self, slot: Slot) -> bool {
        self.states.at(slot).has_passed_any
    }

    /// Forgets the key in hand.
    pub(in crate::report) fn restart(&mut self, slot: Slot, has_passed_any: bool) {
        *self.states.at(slot) = SessionState { has_passed_any, ..SessionState::default() };
    }

    /// Returns whether the events held before this one are wanted, if it settles that, and then
    /// the decision on this one.
    pub(in crate::report) fn decide(
        &mut self,
        event: &Event<'_>,
        session: &Session,
    ) -> (Option<bool>, Decision) {
        let Self { filter, chooses_sessions, chooses_inputs, shows_answers, .. } = self;
        let state = self.states.of(session);
        let pass_if = |holds| if holds { Decision::Pass } else { Decision::Drop };
        let is_covered = (!*chooses_sessions || filter.allows_session(session))
            && filter.allows_user(session)
            && filter.period.contains(event.place);
        let otherwise = pass_if(is_covered && !*chooses_inputs);
        let as_answer = |state: &SessionState, is_answer: bool| match state.key_decision {
            decision if is_answer && *shows_answers && otherwise == Decision::Drop => decision,
            _ => otherwise,
        };
        let mut settled = None;
        let mut decision = match event.kind {
            EventKind::SessionStart => {
                *state = SessionState::default();
                otherwise
            }
            EventKind::SessionEnd => {
                let may_be_wanted =
                    filter.allows_ends(session.number, session.client, session.host);
                self.without_lu +=
                    u64::from(may_be_wanted && !filter.lus.is_empty() && session.lu.is_none());
                settled = state.settle(false);
                pass_if(state.has_passed_any)
            }
            EventKind::Input(input) if input.is_transfer => {
                if is_covered && filter.records.contains(&input.record) {
                    Decision::Pass
                } else {
                    otherwise
                }
            }
            // A transfer that is cut off may be reported many keys after its own.
            EventKind::Transfer(&Transfer { record: Some(record), .. })
            | EventKind::Finding(&Finding {
                code: FindingCode::TransferFailed,
                record: Some(record),
                ..
            }) if Some(record) != state.key => {
                if is_covered && filter.records.contains(&record) {
                    Decision::Pass
                } else {
                    otherwise
                }
            }
            EventKind::Transfer(_) if state.key_decision != Decision::Drop => state.key_decision,
            EventKind::Input(input) => {
                settled = state.settle(false);
                let unmet = is_covered.then(|| filter.unmet_by_key(input, session)).flatten();
                self.unsearched += u64::from(
                    is_covered
                        && unmet.is_none()
                        && input.withholds_unknown
                        && filter.sent_text.is_some(),
                );
                let key_decision = unmet.map_or(Decision::Drop, |unmet| {
                    if unmet.is_nothing() { Decision::Pass } else { Decision::Hold }
                });
                *state = SessionState {
                    has_passed_any: state.has_passed_any,
                    key: Some(input.record),
                    key_decision,
                    is_waiting: true,
                    unmet: unmet.unwrap_or_default(),
                    ..SessionState::default()
                };
                key_decision
            }
            EventKind::Output(output) => {
                filter.meet_by_output(output, &mut state.unmet);
                settled = state.unmet.is_nothing().then(|| state.settle(true)).flatten();
                let has_abend = filter.wants_abend_in(output);
                let is_named =
                    filter.records.contains(&output.record) || (has_abend && state.key.is_none());
                if is_covered && is_named {
                    Decision::Pass
                } else {
                    as_answer(state, output.answers.is_some() || has_abend)
                }
            }
            EventKind::Reply(reply) if is_covered && filter.records.contains(&reply.record) => {
                Decision::Pass
            }
            EventKind::Exchange(exchange) => {
                state.is_waiting = false;
                let is_possible = filter.meet_by_exchange(exchange, &mut state.unmet);
                if !is_possible || state.unmet.is_nothing() {
                    settled = state.settle(is_possible);
                }
                state.key_decision
            }
            EventKind::Finding(finding)
                if finding.record.is_some() && finding.record == state.key =>
            {
                if state.key_decision == Decision::Drop { otherwise } else { state.key_decision }
            }
            EventKind::Finding(finding) if *chooses_inputs && finding.record.is_some() => {
                state.last_decision
            }
            EventKind::Finding(_) if *chooses_inputs && state.is_waiting => state.key_decision,
            EventKind::Message(message)
                if message.key.is_none() && message.response_time.is_none() =>
            {
                otherwise
            }
            _ => as_answer(state, state.is_waiting),
        };
        if settled == Some(true) {
            self.left_out += std::mem::take(&mut state.left_out);
        }
        if decision == Decision::Hold {
            state.held += 1;
            let is_vital = match event.kind {
                EventKind::Output(output) => output.response_time.is_some(),
                EventKind::Finding(finding) => {
                    finding.record == state.key && state.held <= 2 * MOST_HELD
                }
                kind => matches!(kind, EventKind::Exchange(_)),
            };
            if state.held > MOST_HELD && !is_vital {
                (state.held, state.left_out, decision) =
                    (state.held - 1, state.left_out + 1, Decision::Drop);
            }
        }
        state.has_passed_any |= decision == Decision::Pass || settled == Some(true);
        if matches!(event.kind, EventKind::Output(_) | EventKind::Reply(_)) {
            state.last_decision = decision;
        }
        (settled, decision)
    }
}
