//! Compares what the program gets from two keys.

use foldhash::HashMap;

use super::inputs::{Inputs, Outcome};
use super::results::StepResults;
use crate::compare::difference::{Subject, Topic, Value};
use crate::compare::omissions::LeftOut;
use crate::compare::recording::{Key, Prediction};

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
