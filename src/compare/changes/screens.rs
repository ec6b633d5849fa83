//! Compares two screens, field by field.

use foldhash::HashMap;

use super::fields::Counterparts;
use super::looks::differing_looks;
use super::results::StepResults;
use crate::compare::difference::{Subject, Topic, Value};
use crate::compare::omissions::LeftOut;
use crate::compare::recording::{Field, Position, Screen, Visibility};
use crate::compare::tolerance::{Likeness, Origin};
use crate::compare::version::Version;
use crate::datastream::Attribute;

/// The differences in each field, by its position, from which later ones may follow.
pub(super) type Causes = HashMap<Position, Vec<usize>>;

/// A field of one screen, or of both.
pub(super) fn subject_of<'a>(fields: [Option<(&'a Screen, usize)>; 2]) -> Subject<'a> {
    let mut newest_first = fields.into_iter().rev().flatten();
    Subject {
        name: newest_first.clone().find_map(|(screen, at)| screen.fields[at].name()),
        label: newest_first.find_map(|(screen, at)| screen.label(at)),
        positions: fields.map(|field| field.map(|(screen, at)| screen.position(at))),
    }
}

fn attribute_in_words(attribute: Attribute) -> String {
    let protection = match (attribute.is_protected(), attribute.is_numeric()) {
        (true, true) => "autoskip",
        (true, false) => "protected",
        (false, true) => "unprotected, numeric",
        (false, false) => "unprotected",
    };
    let intensity = match attribute {
        _ if attribute.is_hidden() => ", non-display",
        _ if attribute.is_bright() => ", bright",
        _ if attribute.is_detectable() => ", detectable",
        _ => "",
    };
    format!("{protection}{intensity}")
}

/// A protected field runs on to the next, so only its source says how long it is meant to be.
fn lengths(fields: [&Field; 2]) -> Option<[usize; 2]> {
    if fields.iter().all(|field| field.takes_input()) {
        return Some(fields.map(|field| field.length.into()));
    }
    let [old, new] = fields.map(|field| field.name.as_ref()?.length());
    Some([old?, new?])
}

/// It only ends the field before it, and so comes, goes and moves with that one.
fn is_stopper(screen: &Screen, at: usize) -> bool {
    let field = &screen.fields[at];
    !field.takes_input()
        && !field.is_modified()
        && field.name.is_none()
        && screen.text(at).is_empty()
}

pub(super) struct ScreenComparer<'a, 'r, 's> {
    pub(super) out: &'s mut StepResults<'a, 'r>,
    pub(super) screens: [&'a Screen; 2],
    /// Of the key that the screens answer.
    pub(super) earlier: &'s Causes,
    pub(super) causes: Causes,
}

impl<'a> ScreenComparer<'a, '_, '_> {
    pub(super) fn compare(mut self) -> Causes {
        self.out.add_unequal(Topic::ScreenSize, self.screens.map(|screen| screen.size));
        let counterparts = Counterparts::find(self.screens);
        if counterparts.are_of_other_screens() {
            self.other_screens(&counterparts);
            return self.causes;
        }
        for row in counterparts.rows() {
            if let [Some(old), Some(new)] = row {
                self.withhold([old, new]);
            }

            match row {
                [Some(old), Some(new)] => self.fields([old, new]),
                [Some(old), None] => self.extra_field(Version::Old, old, &counterparts),
                [None, Some(new)] => self.extra_field(Version::New, new, &counterparts),
                [None, None] => {}
            }
        }
        self.cursor(&counterparts);
        self.causes
    }

    fn subject(&self, row: [Option<usize>; 2]) -> Subject<'a> {
        subject_of([0, 1].map(|side| Some((self.screens[side], row[side]?))))
    }

    fn add(&mut self, topic: Topic, row: [Option<usize>; 2], values: [Value<'a>; 2]) {
        let subject = self.subject(row);
        let cause = subject.position().and_then(|position| self.earlier.get(&position));
        let cause = cause
            .and_then(|causes| causes.first().copied())
            .filter(|_| self.is_left_by_keys(topic, row));
        let index = self.out.add(topic, subject, values, cause);
        if let Some((position, index)) = subject.position().zip(index) {
            self.causes.entry(position).or_default().push(index);
        }
    }

    /// Whether on both sides a field still has the text or the MDT that the key left in it. Anything
    /// else is the program's doing, and no rule says why it did that.
    fn is_left_by_keys(&self, topic: Topic, row: [Option<usize>; 2]) -> bool {
        let is_left = |side: usize| {
            let (step, screen, at) = (self.out.steps[side]?, self.screens[side], row[side]?);
            let (key, field) = (step.key.as_ref().filter(|_| !step.erases)?, &screen.fields[at]);
            let sent = key.sent.starting(Some(field.start));
            let before = || {
                let before = key.screen.as_deref()?;
                Some(before.text(before.field_starting(field.start)?))
            };
            let text = sent.map(|at| key.sent.text(at)).or_else(before)?;
            Some(match topic {
                Topic::Text => text.compared().trim_end() == screen.text(at).compared(),
                Topic::Mdt => field.is_modified() == sent.is_some(),
                _ => false,
            })
        };
        (0..2).all(|side| is_left(side) == Some(true))
    }

    fn is_ignored(&mut self, row: [Option<usize>; 2]) -> bool {
        let is_ignored =
            (0..2).any(|side| row[side].is_some_and(|at| self.out.ignores(self.screens[side], at)));
        if is_ignored {
            self.out.leave_out(LeftOut::Ignored, self.subject(row).name);
        }
        is_ignored
    }

    fn withhold(&mut self, at: [usize; 2]) {
        let fields = [0, 1].map(|side| &self.screens[side].fields[at[side]]);
        self.out.withhold(fields, [0, 1].map(|side| self.screens[side].text(at[side])));
    }

    fn fields(&mut self, at: [usize; 2]) {
        let (screens, row) = (self.screens, at.map(Some));
        let fields = [0, 1].map(|side| &screens[side].fields[at[side]]);
        let positions = [0, 1].map(|side| screens[side].position(at[side]));
        if positions[0] != positions[1] && !(0..2).all(|side| is_stopper(screens[side], at[side])) {
            self.add(Topic::Moved, row, positions.map(Value::Position));
        }
        if let Some(lengths) = lengths(fields).filter(|[old, new]| old != new) {
            self.add(Topic::Length, row, lengths.map(Value::words));
        }
        if let [Some(old), Some(new)] = fields.map(Field::attribute) {
            const MEANINGFUL: u8 =
                Attribute::PROTECTED | Attribute::NUMERIC | Attribute::NON_DISPLAY;
            if (old.code() ^ new.code()) & MEANINGFUL != 0 {
                self.add(
                    Topic::Attribute,
                    row,
                    [old, new].map(attribute_in_words).map(Value::words),
                );
            }
            if old.is_modified() != new.is_modified() {
                let words =
                    [old, new].map(|attribute| if attribute.is_modified() { "on" } else { "off" });
                self.add(Topic::Mdt, row, words.map(Value::words));
            }
        }
        if let Some(looks) = differing_looks(screens, at) {
            self.add(Topic::Colour, row, looks.map(Value::words));
        }
        self.text(at);
    }

    /// Returns whether it differs.
    fn text(&mut self, at: [usize; 2]) -> bool {
        if self.is_ignored(at.map(Some)) {
            return false;
        }
        let fields = [0, 1].map(|side| &self.screens[side].fields[at[side]]);
        let texts = [0, 1].map(|side| self.screens[side].text(at[side]));
        let name = fields[1].name().or(fields[0].name());
        let is_secret = |side: usize| {
            fields[side].is_hidden() && texts[side].visibility() == Visibility::Secret
        };
        if (0..2).any(is_secret) {
            self.out.leave_out(LeftOut::Hidden, name);
            return false;
        }
        let takes_input = fields.iter().all(|field| field.takes_input());
        let origin = if takes_input { Origin::Unprotected } else { Origin::Protected };
        let differs =
            texts[0] != texts[1] && self.out.judge(texts, origin, name) == Likeness::Different;
        if differs {
            self.add(Topic::Text, at.map(Some), texts.map(Value::Text));
        }
        differs
    }

    fn extra_field(&mut self, version: Version, at: usize, counterparts: &Counterparts<'_>) {
        let (screen, other) = (version.of(self.screens), version.other().of(self.screens));
        let before = at.checked_sub(1).unwrap_or(screen.fields.len() - 1);
        let is_told_before = match version.of(counterparts.of.each_ref())[before] {
            Some(there) => {
                screen.fields[before].takes_input()
                    || screen.position(before) != other.position(there)
            }
            None => true,
        };
        if !(is_told_before && is_stopper(screen, at)) {
            let text = version.alone(Value::Text(screen.text(at)));
            let values = text.map(|value| value.unwrap_or(Value::Absent));
            self.add(Topic::ExtraField(version), version.alone(at), values);
        }
    }

    /// Says so once, and adds the first few texts that stand in the same place, such as the title.
    fn other_screens(&mut self, counterparts: &Counterparts<'_>) {
        const MOST_TEXTS: usize = 4;
        let names = Version::BOTH.map(|version| {
            let (screen, other) = (version.of(self.screens), version.other().of(self.screens));
            let is_own = |&at: &usize| {
                let (text, there) = (screen.text(at), version.of(counterparts.of.each_ref())[at]);
                text.visibility() == Visibility::Open
                    && text.compared().chars().filter(|c| c.is_alphabetic()).count() > 4
                    && there.is_none_or(|there| other.text(there) != text)
            };
            let title =
                (0..screen.fields.len()).find(is_own).map(|at| Value::Text(screen.text(at)));
            let map =
                screen.map.as_ref().map(|map| Value::words(format_args!("map {}", map.as_str())));
            let is_empty = (0..screen.fields.len()).all(|at| screen.text(at).is_empty());
            map.or(title).unwrap_or(Value::words(if is_empty {
                "an empty screen"
            } else {
                "a screen with no title"
            }))
        });
        self.out.add(Topic::OtherScreen, Subject::default(), names, None);
        let mut told = 0;
        for row in counterparts.rows() {
            let [Some(old), Some(new)] = row else { continue };
            self.withhold([old, new]);
            let is_constant = !self.screens[0].fields[old].takes_input()
                && !self.screens[1].fields[new].takes_input();
            if told < MOST_TEXTS
                && is_constant
                && self.screens[0].position(old) == self.screens[1].position(new)
            {
                told += usize::from(self.text([old, new]));
            }
        }
    }

    /// It is in the same place if it is as far into the same field.
    fn cursor(&mut self, counterparts: &Counterparts<'_>) {
        let positions = self.screens.map(|screen| Position::of(screen.cursor, screen.size));
        let [old, new] = self.screens.map(|screen| screen.field_holding(screen.cursor));
        if positions[0] == positions[1]
            || (counterparts.of[0][old.0] == Some(new.0) && old.1 == new.1)
        {
            return;
        }
        if !self.out.steps.into_iter().flatten().any(|step| step.sets_cursor) {
            return self.out.leave_out(LeftOut::OperatorCursor, None);
        }
        let name = self.screens[1].fields[new.0].name();
        let subject = Subject { name, label: None, positions: positions.map(Some) };
        self.out.add(Topic::Cursor, subject, positions.map(Value::Position), None);
    }
}
