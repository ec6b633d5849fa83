//! Compares what two keys sent, and what the program gets from them.

use foldhash::HashMap;

use super::results::StepResults;
use super::screens::{Causes, Counterparts, subject_of};
use crate::diff::difference::{LeftOut, Subject, Topic, Value};
use crate::diff::recording::{Key, Position, Prediction, Screen, SentField};
use crate::diff::tolerance::{Likeness, Origin};
use crate::screen::FieldState;

/// How one sent field compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Same,
    /// It is not compared, so neither is what a program makes of it.
    LeftOut,
    /// With its index in the list of differences.
    Different(Option<usize>),
}

pub(super) struct Inputs<'a> {
    /// For each field that each side sent.
    pub(super) fields: [Vec<(Outcome, Subject<'a>)>; 2],
    pub(super) causes: Causes,
}

pub(super) struct InputComparer<'a, 'r, 's> {
    pub(super) out: &'s mut StepResults<'a, 'r>,
    pub(super) keys: [&'a Key; 2],
    /// Of the screens that the keys were pressed on. `None` if those were not compared, because a
    /// key came between them on one side.
    pub(super) earlier: Option<&'s Causes>,
}

/// One field: its index among those sent, and among those of the screen.
#[derive(Clone, Copy, Default)]
struct Slot {
    sent: Option<usize>,
    on_screen: Option<usize>,
}

impl<'a> InputComparer<'a, '_, '_> {
    pub(super) fn compare(mut self) -> Inputs<'a> {
        let fields =
            self.keys.map(|key| vec![(Outcome::Same, Subject::default()); key.sent.fields.len()]);
        let mut inputs = Inputs { fields, causes: Causes::default() };
        let screens = self.screen(0).zip(self.screen(1));
        let counterparts = screens.map(|(old, new)| Counterparts::find([old, new]));
        if counterparts.as_ref().is_some_and(Counterparts::are_of_other_screens) {
            self.earlier = None;
        }
        for slots in self.rows(counterparts.as_ref()) {
            let subject = self.subject(slots);
            let outcome = self.field(slots, subject);
            if let (Outcome::Different(Some(index)), Some(position)) = (outcome, subject.position())
            {
                inputs.causes.insert(position, vec![index]);
            }
            for (fields, slot) in inputs.fields.iter_mut().zip(slots) {
                if let Some(sent) = slot.sent {
                    fields[sent] = (outcome, subject);
                }
            }
        }
        inputs
    }

    fn screen(&self, side: usize) -> Option<&'a Screen> {
        self.keys[side].screen.as_deref().filter(|screen| screen.is_formatted())
    }

    /// Each field that either side sent. Where a screen does not say, the address does.
    fn rows(&self, counterparts: Option<&Counterparts<'_>>) -> Vec<[Slot; 2]> {
        let (mut rows, mut is_taken) = (Vec::new(), vec![false; self.keys[1].sent.fields.len()]);
        for (side, other) in [(0, 1), (1, 0)] {
            for (index, field) in self.keys[side].sent.fields.iter().enumerate() {
                if side == 1 && is_taken[index] {
                    continue;
                }
                let on_screen = self.screen(side).zip(field.start);
                let on_screen = on_screen.and_then(|(screen, start)| screen.field_starting(start));
                let mut slots = [Slot::default(); 2];
                slots[side] = Slot { sent: Some(index), on_screen };
                let start = match counterparts.zip(on_screen).zip(self.screen(other)) {
                    Some(((counterparts, at), screen)) => {
                        slots[other].on_screen = counterparts.of[side][at];
                        slots[other].on_screen.map(|there| Some(screen.fields[there].start))
                    }
                    None => Some(field.start),
                };
                if let Some(start) = start.filter(|_| side == 0) {
                    let turn = index - self.keys[0].sent.all_starting(field.start).start;
                    let there = self.keys[1].sent.all_starting(start).nth(turn);
                    slots[1].sent = there.filter(|&at| !std::mem::replace(&mut is_taken[at], true));
                }
                rows.push(slots);
            }
        }
        rows
    }

    fn sent(&self, slots: [Slot; 2]) -> [Option<&'a SentField>; 2] {
        [0, 1].map(|side| Some(&self.keys[side].sent.fields[slots[side].sent?]))
    }

    fn subject(&self, slots: [Slot; 2]) -> Subject<'a> {
        let on_screen = subject_of([0, 1].map(|side| self.screen(side).zip(slots[side].on_screen)));
        let sent = self.sent(slots);
        let position =
            |side: usize| Some(Position::of(sent[side]?.start?, self.keys[side].sent.size));
        let name = sent.into_iter().rev().find_map(|field| Some(field?.name.as_ref()?.as_str()));
        Subject {
            name: on_screen.name.or(name),
            positions: [0, 1].map(|side| on_screen.positions[side].or(position(side))),
            ..on_screen
        }
    }

    fn is_ignored(&self, slots: [Slot; 2]) -> bool {
        let is_named =
            |field: &SentField| field.name.as_ref().is_some_and(|name| name.is_ignored());
        let is_on_screen = |side: usize| {
            self.screen(side)
                .zip(slots[side].on_screen)
                .is_some_and(|(screen, at)| self.out.ignores(screen, at))
        };
        self.sent(slots).into_iter().flatten().any(is_named) || (0..2).any(is_on_screen)
    }

    fn field(&mut self, slots: [Slot; 2], subject: Subject<'a>) -> Outcome {
        let sent = self.sent(slots);
        let texts = [0, 1].map(|side| slots[side].sent.map(|at| self.keys[side].sent.text(at)));
        self.out.withhold_opposites(texts.map(Option::unwrap_or_default));
        // Whether an ignored field is sent still counts.
        if sent.iter().all(Option::is_some) && self.is_ignored(slots) {
            self.out.leave_out(LeftOut::Ignored, subject.name);
            return Outcome::LeftOut;
        }
        if let ([Some(old), Some(new)], [Some(old_field), Some(new_field)]) = (texts, sent) {
            let is_selected = |field: &SentField| field.state == FieldState::Selected;
            match self.out.judge([old, new], self.origin([old_field, new_field]), subject.name) {
                _ if is_selected(old_field) != is_selected(new_field) => {}
                Likeness::Same => return Outcome::Same,
                Likeness::LeftOut(_) | Likeness::Unknown => return Outcome::LeftOut,
                Likeness::Different => {}
            }
        }
        if self.earlier.is_none() && !sent.into_iter().flatten().any(SentField::is_typed) {
            self.out.leave_out(LeftOut::Residue, subject.name);
            return Outcome::LeftOut;
        }
        let values = [0, 1].map(|side| match sent[side].zip(texts[side]) {
            Some((field, _)) if field.state == FieldState::Selected => Value::words("a selection"),
            Some((_, text)) => Value::Text(text),
            None => Value::Absent,
        });
        let earlier = self.earlier.zip(subject.position()).and_then(|(causes, at)| causes.get(&at));
        let is_cause = |&&index: &&usize| self.explains(self.out.topic_of(index), slots);
        let cause = earlier.into_iter().flatten().find(is_cause).copied();
        Outcome::Different(self.out.add(Topic::Input, subject, values, cause))
    }

    /// Whether a difference in a field of the screen must give this one in what the field sends.
    fn explains(&self, topic: Topic, slots: [Slot; 2]) -> bool {
        let (only, other) = match self.sent(slots) {
            [Some(old), Some(new)] => {
                return topic == Topic::Text && !old.is_typed() && !new.is_typed();
            }
            [Some(only), None] => (only, 1),
            [None, Some(only)] => (only, 0),
            [None, None] => return false,
        };
        let there =
            self.screen(other).zip(slots[other].on_screen).map(|(screen, at)| &screen.fields[at]);
        match topic {
            Topic::Mdt => !only.is_typed(),
            Topic::Attribute => only.is_typed() && there.is_some_and(|field| !field.takes_input()),
            Topic::ExtraField(_) => true,
            _ => false,
        }
    }

    fn origin(&self, fields: [&SentField; 2]) -> Origin {
        let has_text =
            |screen: &Screen| (0..screen.fields.len()).any(|at| !screen.text(at).is_empty());
        // A screen with no fields sends back all that the host wrote on it.
        let returns_screen =
            || self.keys.iter().all(|key| key.screen.as_deref().is_some_and(has_text));
        if fields.iter().any(|field| field.is_protected)
            || (fields[0].start.is_none() && returns_screen())
        {
            Origin::Protected
        } else if fields.iter().any(|field| field.is_typed()) {
            Origin::Typed
        } else {
            Origin::Unprotected
        }
    }
}

// Compares what the program gets from two keys.

pub(super) fn compare<'a>(out: &mut StepResults<'a, '_>, keys: [&'a Key; 2], inputs: &Inputs<'a>) {
    let [old, new] = keys.map(|key| &key.predictions);
    for (index, one) in old.iter().enumerate() {
        let is_like = |other: &&Prediction| other.subject == one.subject;
        let turn = old[..index].iter().filter(is_like).count();
        if let Some(other) = new.iter().filter(is_like).nth(turn) {
            PredictionComparer { out, both: [one, other], inputs }.compare();
        }
    }
}

struct PredictionComparer<'a, 'r, 's> {
    out: &'s mut StepResults<'a, 'r>,
    both: [&'a Prediction; 2],
    inputs: &'s Inputs<'a>,
}

impl<'a> PredictionComparer<'a, '_, '_> {
    fn add(
        &mut self,
        topic: Topic,
        subject: Subject<'a>,
        values: [Value<'a>; 2],
        cause: Option<usize>,
    ) {
        let certainty = self.both[0].certainty.max(self.both[1].certainty);
        self.out.add_predicted(topic, subject, values, cause, Some(certainty));
    }

    /// `None` if no field differs.
    fn first_input_difference(&self) -> Option<Option<usize>> {
        self.inputs.fields.iter().flatten().find_map(|(outcome, _)| match outcome {
            Outcome::Different(index) => Some(*index),
            _ => None,
        })
    }

    /// CICS raises MAPFAIL on the side that sends no field. Otherwise a field is the cause only if
    /// nothing else differs.
    fn cause_of_result(&self) -> Option<usize> {
        let [old, new] = &self.inputs.fields;
        let mut all = old.iter().chain(new).filter_map(|(outcome, _)| match outcome {
            Outcome::Different(index) => Some(*index),
            _ => None,
        });
        let first = all.next()?;
        first.filter(|_| old.is_empty() || new.is_empty() || all.all(|other| other == first))
    }

    fn compare(mut self) {
        let [old, new] = self.both;
        let maps = self.both.map(|prediction| prediction.map.as_ref().map(|map| map.as_str()));
        let has_one_map = maps[0].is_some() != maps[1].is_some();
        if has_one_map {
            self.out.leave_out(LeftOut::Unmapped, maps[0].or(maps[1]));
        }
        if old.result != new.result && !(has_one_map && (old.rests_on_map || new.rests_on_map)) {
            let (results, cause) =
                ([old, new].map(|one| Value::words(&one.result)), self.cause_of_result());
            return self.add(Topic::Result(old.subject), Subject::default(), results, cause);
        }
        match maps {
            [Some(old), Some(new)] if old != new => {
                self.add(Topic::Map, Subject::default(), [old, new].map(Value::words), None)
            }
            _ if has_one_map => {}
            _ => self.values(),
        }
    }

    fn values(&mut self) {
        let [old, new] = self.both.map(|prediction| &prediction.values);
        let names = [old, new].map(|values| values.iter().map(|value| value.name.as_str()));
        if names[0].clone().eq(names[1].clone()) {
            return (0..old.len()).for_each(|at| self.value([at, at]));
        }
        let [old, new] = names;
        let places: HashMap<_, _> = new.zip(0..).collect();
        for (at, name) in old.enumerate() {
            if let Some(&there) = places.get(name) {
                self.value([at, there]);
            }
        }
    }

    fn value(&mut self, at: [usize; 2]) {
        let values = [0, 1].map(|side| &self.both[side].values[at[side]]);
        let texts = [0, 1].map(|side| self.both[side].text(at[side]));
        let sent =
            (0..2).find_map(|side| self.inputs.fields[side].get(usize::from(values[side].sent?)));
        let cause = match sent {
            Some((Outcome::Different(index), _)) => *index,
            Some((Outcome::LeftOut, _)) => return,
            _ if values.iter().any(|value| value.name.is_ignored()) => return,
            _ if self.both[0].is_unformatted => match self.first_input_difference() {
                Some(index) => index,
                None => return,
            },
            _ => None,
        };
        let [old, new] = values.map(|value| (value.length, value.flag, value.ends_in_nulls));
        if old == new && self.out.tolerance.is_same([&texts[0].compared(), &texts[1].compared()]) {
            return;
        }
        self.out.withhold_opposites(texts);
        if self.both[0].is_unformatted {
            self.out.withhold_if_any_is(texts);
        }
        let name = Some(values[1].name.as_str()).filter(|_| !self.both[0].is_unformatted);
        let subject = Subject { name, ..sent.map(|&(_, subject)| subject).unwrap_or_default() };
        let values = [0, 1].map(|side| Value::Received {
            length: values[side].length,
            flag: values[side].flag,
            text: texts[side],
            ends_in_nulls: values[side].ends_in_nulls,
        });
        self.add(Topic::Received, subject, values, cause);
    }
}
