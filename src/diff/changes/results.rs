//! Where the findings of a comparison go.

use foldhash::HashSet;

use crate::base::Certainty;
use crate::diff::difference::{
    Difference, Differences, LeftOut, Obstacle, Omissions, Subject, Topic, Uncompared, Value,
    Version,
};
use crate::diff::recording::{Field, Recording, Screen, Step, Text, Visibility};
use crate::diff::tolerance::{Likeness, Origin, Tolerance};
use crate::diff::withheld::Withheld;

#[derive(Default)]
pub(in crate::diff) struct Results<'a> {
    pub(in crate::diff) differences: Differences<'a>,
    pub(in crate::diff) omissions: Omissions,
    pub(in crate::diff) withheld: Withheld,
    shows_hidden: bool,
    /// The start of each input field that is non-display on the other side alone.
    uncovered: HashSet<(Version, u16)>,
    /// Some text has stood opposite masked text.
    has_opposites: bool,
}

impl Results<'_> {
    pub(in crate::diff) fn new(shows_hidden: bool) -> Self {
        Self { shows_hidden, ..Self::default() }
    }

    /// What is typed in an uncovered field stays masked even at a key that the other side lacks.
    pub(in crate::diff) fn withhold_typing(&mut self, recordings: [&Recording; 2]) {
        for version in Version::BOTH.into_iter().filter(|_| !self.uncovered.is_empty()) {
            let steps = version.of(recordings).sessions.iter().flat_map(|session| &session.steps);
            for key in steps.filter_map(|step| step.key.as_ref()) {
                for (index, sent) in key.sent.fields.iter().enumerate() {
                    let is_uncovered = |start| self.uncovered.contains(&(version, start));
                    if sent.is_typed() && sent.start.is_some_and(is_uncovered) {
                        self.withheld.add(key.sent.text(index));
                    }
                }
            }
        }
    }
}

/// The results, with the pair of steps that is in hand.
pub(super) struct StepResults<'a, 'r> {
    pub(super) results: &'r mut Results<'a>,
    pub(super) tolerance: Tolerance<'r>,
    pub(super) sessions: [Option<u64>; 2],
    pub(super) steps: [Option<&'a Step>; 2],
}

impl<'a> StepResults<'a, '_> {
    /// Returns its index in the list.
    pub(super) fn add(
        &mut self,
        topic: Topic,
        subject: Subject<'a>,
        values: [Value<'a>; 2],
        cause: Option<usize>,
    ) -> Option<usize> {
        self.add_predicted(topic, subject, values, cause, None)
    }

    pub(super) fn add_predicted(
        &mut self,
        topic: Topic,
        subject: Subject<'a>,
        values: [Value<'a>; 2],
        cause: Option<usize>,
        certainty: Option<Certainty>,
    ) -> Option<usize> {
        let new = Difference { certainty, cause, ..self.difference(topic, subject, values) };
        self.results.differences.add(new)
    }

    pub(super) fn difference(
        &self,
        topic: Topic,
        subject: Subject<'a>,
        values: [Value<'a>; 2],
    ) -> Difference<'a> {
        let record =
            |step: &Step| if topic.is_on_screen() { step.screen_record } else { step.key_record() };
        let (steps, records) = (self.steps, self.steps.map(|step| step.and_then(record)));
        Difference { subject, steps, records, ..Difference::new(topic, values, self.sessions) }
    }

    /// An earlier difference, by its index.
    pub(super) fn topic_of(&self, index: usize) -> Topic {
        self.results.differences.listed[index].topic
    }

    /// For something that is in no field, if it differs.
    pub(super) fn add_unequal<T: PartialEq + std::fmt::Display>(
        &mut self,
        topic: Topic,
        both: [T; 2],
    ) {
        if both[0] != both[1] {
            self.add(topic, Subject::default(), both.map(Value::words), None);
        }
    }

    pub(super) fn leave_out(&mut self, what: LeftOut, field: Option<&str>) {
        self.results.omissions.leave_out(what, field);
    }

    pub(super) fn cannot_compare(&mut self, obstacle: Obstacle, version: Version) {
        let records = self.steps.map(|step| step.and_then(Step::key_record));
        let sessions = self.sessions;
        self.results.omissions.add(Uncompared { obstacle, version, sessions, records, count: 1 });
    }

    /// Takes note of anything that it leaves out or cannot tell.
    pub(super) fn judge(
        &mut self,
        texts: [Text<'_>; 2],
        origin: Origin,
        name: Option<&str>,
    ) -> Likeness {
        let likeness = self.tolerance.judge(texts, origin);
        match likeness {
            Likeness::LeftOut(what) => self.leave_out(what, name),
            Likeness::Unknown => {
                let [old, new] = texts.map(Text::visibility);
                let version = if old >= new { Version::Old } else { Version::New };
                let is_replaced = old.max(new) == Visibility::Replaced;
                self.cannot_compare(
                    if is_replaced { Obstacle::StandIns } else { Obstacle::UnknownText },
                    version,
                );
            }
            Likeness::Same | Likeness::Different => {}
        }
        likeness
    }

    /// Whether `--ignore-field` or `--ignore-at` leaves out the value of a field of a screen.
    pub(super) fn ignores(&self, screen: &Screen, field: usize) -> bool {
        let positions = self.tolerance.criteria.ignored_positions.iter();
        let mut addresses = positions.filter_map(|position| position.address(screen.size));
        screen.fields[field].name.as_ref().is_some_and(|name| name.is_ignored())
            || addresses.any(|address| screen.field_holding(address).0 == field)
    }

    pub(super) fn withhold_opposites(&mut self, texts: [Text<'_>; 2]) {
        self.results.has_opposites |= self.results.withheld.add_opposites(texts);
    }

    /// For text that is made from all the fields of a key, any of which may be withheld.
    pub(super) fn withhold_if_any_is(&mut self, texts: [Text<'_>; 2]) {
        if self.results.has_opposites || !self.results.uncovered.is_empty() {
            texts.into_iter().for_each(|text| self.results.withheld.add(text));
        }
    }

    /// Masks what one side shows in a field that the other masks.
    pub(super) fn withhold(&mut self, fields: [&Field; 2], texts: [Text<'_>; 2]) {
        self.withhold_opposites(texts);
        for version in Version::BOTH {
            let (own, other) = (version.of(fields), version.other().of(fields));
            if other.is_hidden()
                && other.takes_input()
                && !own.is_hidden()
                && !self.results.shows_hidden
            {
                self.results.withheld.add(version.of(texts));
                self.results.uncovered.insert((version, own.start));
            }
        }
    }
}
