//! Applies a filter to each event. A key that is chosen by its answer is held until that is known.

use super::Filter;
use super::conditions::Owed;
use crate::read::wire::Slot;
use crate::report::by_slot::BySlot;
use crate::session::{Event, EventKind, Session};

/// Events that are held for one key. A longer answer is shown with its middle left out.
const MOST_HELD: u32 = 64;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::report) enum Fate {
    #[default]
    Drop,
    Hold,
    Pass,
}

/// Where one session stands.
#[derive(Debug, Clone, Copy, Default)]
struct Standing {
    has_passed_any: bool,
    /// The latest key.
    key: Option<u64>,
    key_fate: Fate,
    /// Its exchange is not complete.
    is_waiting: bool,
    owed: Owed,
    held: u32,
    left_out: u64,
    /// Findings share the fate of what they follow.
    last_fate: Fate,
}

impl Standing {
    /// Returns whether what was held is wanted, if anything was.
    fn settle(&mut self, is_wanted: bool) -> Option<bool> {
        let was_held = self.key_fate == Fate::Hold;
        if was_held {
            self.key_fate = if is_wanted { Fate::Pass } else { Fate::Drop };
        }
        was_held.then_some(is_wanted)
    }
}

pub(in crate::report) struct Gate {
    filter: Filter,
    chooses_sessions: bool,
    chooses_inputs: bool,
    shows_answers: bool,
    standings: BySlot<Standing>,
    /// Inputs that a search for text had to pass over, because their screen is not known.
    pub(in crate::report) unsearched: u64,
    /// Records of wanted answers that were too many to hold.
    pub(in crate::report) left_out: u64,
}

impl Gate {
    pub(in crate::report) fn new(filter: Filter) -> Self {
        Self {
            chooses_sessions: filter.chooses_sessions(),
            chooses_inputs: filter.chooses_inputs(),
            shows_answers: filter.keeps_answers || filter.chooses_by_answer(),
            filter,
            standings: BySlot::default(),
            unsearched: 0,
            left_out: 0,
        }
    }

    pub(in crate::report) fn reads_answers(&self) -> bool {
        self.filter.answer_text.is_some()
    }

    pub(in crate::report) fn wants(&self, session: &Session) -> bool {
        self.filter.allows_session(session)
    }

    pub(in crate::report) fn has_passed_any(&mut self, slot: Slot) -> bool {
        self.standings.at(slot).has_passed_any
    }

    /// Forgets the key in hand.
    pub(in crate::report) fn restart(&mut self, slot: Slot, has_passed_any: bool) {
        *self.standings.at(slot) = Standing { has_passed_any, ..Standing::default() };
    }

    /// Returns whether the events held before this one are wanted, if it settles that, and then
    /// its own fate.
    pub(in crate::report) fn weigh(
        &mut self,
        event: &Event<'_>,
        session: &Session,
    ) -> (Option<bool>, Fate) {
        let Self { filter, chooses_sessions, chooses_inputs, shows_answers, .. } = self;
        let standing = self.standings.of(session);
        let pass_if = |holds| if holds { Fate::Pass } else { Fate::Drop };
        let is_covered = (!*chooses_sessions || filter.allows_session(session))
            && filter.period.contains(event.place);
        let otherwise = pass_if(is_covered && !*chooses_inputs);
        let as_answer = |standing: &Standing, is_answer: bool| match standing.key_fate {
            fate if is_answer && *shows_answers && otherwise == Fate::Drop => fate,
            _ => otherwise,
        };
        let mut settled = None;
        let mut fate = match event.kind {
            EventKind::SessionStart => {
                *standing = Standing::default();
                otherwise
            }
            EventKind::SessionEnd => {
                settled = standing.settle(false);
                pass_if(standing.has_passed_any)
            }
            EventKind::Input(input) => {
                settled = standing.settle(false);
                let owed = is_covered.then(|| filter.weigh_key(input, session)).flatten();
                self.unsearched += u64::from(
                    is_covered
                        && owed.is_none()
                        && input.withholds_unknown
                        && filter.sent_text.is_some(),
                );
                let key_fate = owed.map_or(Fate::Drop, |owed| {
                    if owed.is_nothing() { Fate::Pass } else { Fate::Hold }
                });
                *standing = Standing {
                    has_passed_any: standing.has_passed_any,
                    key: Some(input.record),
                    key_fate,
                    is_waiting: true,
                    owed: owed.unwrap_or_default(),
                    ..Standing::default()
                };
                key_fate
            }
            EventKind::Output(output) => {
                filter.weigh_output(output, &mut standing.owed);
                settled = standing.owed.is_nothing().then(|| standing.settle(true)).flatten();
                let has_abend = filter.wants_abend_in(output);
                let is_named = filter.records.contains(&output.record)
                    || (has_abend && standing.key.is_none());
                if is_covered && is_named {
                    Fate::Pass
                } else {
                    as_answer(standing, output.answers.is_some() || has_abend)
                }
            }
            EventKind::Reply(reply) if is_covered && filter.records.contains(&reply.record) => {
                Fate::Pass
            }
            EventKind::Exchange(exchange) => {
                standing.is_waiting = false;
                let is_possible = filter.weigh_exchange(exchange, &mut standing.owed);
                if !is_possible || standing.owed.is_nothing() {
                    settled = standing.settle(is_possible);
                }
                standing.key_fate
            }
            EventKind::Finding(finding)
                if finding.record.is_some() && finding.record == standing.key =>
            {
                if standing.key_fate == Fate::Drop { otherwise } else { standing.key_fate }
            }
            EventKind::Finding(finding) if *chooses_inputs && finding.record.is_some() => {
                standing.last_fate
            }
            EventKind::Finding(_) if *chooses_inputs && standing.is_waiting => standing.key_fate,
            EventKind::Message(message)
                if message.key.is_none() && message.response_time.is_none() =>
            {
                otherwise
            }
            _ => as_answer(standing, standing.is_waiting),
        };
        if settled == Some(true) {
            self.left_out += std::mem::take(&mut standing.left_out);
        }
        if fate == Fate::Hold {
            standing.held += 1;
            let is_vital = match event.kind {
                EventKind::Output(output) => output.response_time.is_some(),
                EventKind::Finding(finding) => {
                    finding.record == standing.key && standing.held <= 2 * MOST_HELD
                }
                kind => matches!(kind, EventKind::Exchange(_)),
            };
            if standing.held > MOST_HELD && !is_vital {
                (standing.held, standing.left_out, fate) =
                    (standing.held - 1, standing.left_out + 1, Fate::Drop);
            }
        }
        standing.has_passed_any |= fate == Fate::Pass || settled == Some(true);
        if matches!(event.kind, EventKind::Output(_) | EventKind::Reply(_)) {
            standing.last_fate = fate;
        }
        (settled, fate)
    }
}
