//! The states that a terminal may be in, where it is not known which MID took an earlier input.

use super::choose::{EditingForm, MOST_SHOWN, OnScreen, Way};
use super::next_mod::{NextMod, Reply, may_show_ims_message};
use super::terminal::Route;
use super::{Action, Device, Form, Mode, Outcome, Settings, Terminal};
use crate::base::{Certainty, Note, Spans};
use crate::datastream::{Aid, Inbound};

/// There is always at least one.
#[derive(Debug, Clone)]
pub(crate) struct TerminalStates {
    states: Vec<Terminal>,
    /// CLEAR has reached a preset program under DFS.EDTN, and no write has answered it yet.
    pub(super) awaits_answer_to_clear: bool,
}

/// One way for an input, from one state.
struct Attempt<'a> {
    way: Option<Way<'a>>,
    outcome: Outcome,
    after: Terminal,
}

impl TerminalStates {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self { states: vec![Terminal::new(settings)], awaits_answer_to_clear: false }
    }

    /// An input or an output was lost, so the MOD on the screen may be any.
    pub(crate) fn lose_mod(&mut self) {
        self.states.iter_mut().for_each(|state| state.reply = Reply::Unknown);
    }

    /// One outcome, or one for each MID and mode that may apply. What the rules take for a password
    /// in any of them is added to `passwords`.
    pub(crate) fn predict(
        &mut self,
        input: &Inbound<'_>,
        EditingForm { form, is_given }: EditingForm,
        screen: &OnScreen<'_>,
        settings: &Settings,
        device: Device<'_>,
        passwords: &mut Spans,
    ) -> Vec<Outcome> {
        self.follow_answer(screen);
        let takes_mid = form == Form::Mfs && !input.aid().is_short_read();
        let ways = if takes_mid { screen.ways() } else { Vec::new() };
        let mut attempts = Vec::new();
        for state in &self.states {
            let mut attempt = |way: Option<_>| {
                let route = way.map_or(Route::Unknown, |way| screen.route(way, input));
                let mut after = state.clone();
                let outcome = after.input(input, form, route, settings, device, passwords);
                Attempt { way, outcome, after }
            };
            let mut own: Vec<_> = ways.iter().map(|&way| attempt(Some(way))).collect();
            if own.is_empty() {
                own.push(attempt(None));
            } else if let Reply::Mod(next) = &state.reply {
                keep_those_of_mod(&mut own, next, screen);
            }
            attempts.append(&mut own);
        }
        self.awaits_answer_to_clear = input.aid() == Aid::CLEAR
            && form == Form::Edtn
            && self.states.iter().all(|state| state.mode == Mode::Preset);
        let mut shown = self.take_states(attempts);

        let modes_differ = shown.iter().any(|(_, outcome)| outcome.mode != shown[0].1.mode);
        if ways.is_empty() {
            // A list of predictions without MIDs is one for each form of editing.
            shown.truncate(1);
        }
        let is_open = shown.len() > 1;
        for (way, outcome) in &mut shown {
            match way {
                Some(way) => screen.explain_way(*way, outcome),
                None => screen.explain_lack_of_mid(outcome, is_given, device.code_page),
            }
            if modes_differ {
                outcome.qualify(Certainty::Assumed, Some(Note::by_rule("MFS-14", "The terminal's mode depends on which MID took an earlier input; choose that with --mid.")));
            } else if is_open {
                outcome.qualify(
                    Certainty::Assumed,
                    Some(Note::by_rule(
                        "MFS-14",
                        "The screen cannot tell which of these applies; choose with --mid.",
                    )),
                );
            }
        }
        shown.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Drops what the host's answer to the last input rules out.
    fn follow_answer(&mut self, screen: &OnScreen<'_>) {
        if screen.library.is_empty() {
            return;
        }
        let is_refused = |state: &Terminal| state.reply == Reply::Refusal;
        if may_show_ims_message(screen.buffer) {
            self.lose_mod();
        } else if !self.states.iter().all(is_refused) {
            self.states.retain(|state| !is_refused(state));
        }
    }

    /// Moves to the states after an input, and returns its outcomes that differ.
    fn take_states<'a>(&mut self, attempts: Vec<Attempt<'a>>) -> Vec<(Option<Way<'a>>, Outcome)> {
        let mut shown: Vec<(_, Outcome)> = Vec::new();
        self.states.clear();
        for Attempt { way, outcome, after } in attempts {
            if self.states.len() < MOST_SHOWN && !self.states.contains(&after) {
                self.states.push(after);
            }
            let is_same = |(known_way, known): &(_, Outcome)| {
                (*known_way, known.mode, &known.destination)
                    == (way, outcome.mode, &outcome.destination)
            };
            if shown.len() < MOST_SHOWN && !shown.iter().any(is_same) {
                shown.push((way, outcome));
            }
        }
        shown
    }
}

/// MFS-14: keeps the attempts with the MID that a MOD names, if that MOD fits the screen.
fn keep_those_of_mod(attempts: &mut Vec<Attempt<'_>>, next: &NextMod, screen: &OnScreen<'_>) {
    let is_named = |attempt: &Attempt<'_>| {
        attempt.way.is_some_and(|way| screen.library.names(&next.name, way.page, way.successor))
    };
    // A refusal that rests on a guess could be a false alarm.
    let is_credible = |attempt: &Attempt<'_>| {
        next.default_of.is_none()
            || !matches!(attempt.outcome.verdict.action, Action::Rejected | Action::Discarded)
    };
    if attempts.iter().all(is_named)
        || !attempts.iter().any(|attempt| is_named(attempt) && is_credible(attempt))
    {
        return;
    }
    let mut others: Vec<_> = attempts
        .extract_if(.., |attempt| !is_named(attempt))
        .filter_map(|attempt| attempt.outcome.mid)
        .collect();
    others.dedup();
    let (certainty, note) = next.grounds(&others);
    attempts.iter_mut().for_each(|attempt| attempt.outcome.qualify(certainty, Some(note.clone())));
}
