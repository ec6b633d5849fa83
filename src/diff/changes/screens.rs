//! Compares two screens, field by field.

use std::hash::Hash;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::results::StepResults;
use crate::datastream::Attribute;
use crate::diff::difference::{Difference, LeftOut, Subject, Topic, Value, Version};
use crate::diff::recording::digest;
use crate::diff::recording::{
    Field, Highlight, Look, Passing, Position, Screen, Step, Visibility, digest_of, digests_of,
};
use crate::diff::tolerance::{Likeness, Origin};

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

// Finds, for each field of one screen, the field of another that it has become.

pub(super) struct Counterparts<'a> {
    screens: [&'a Screen; 2],
    /// For each field of each side, its index on the other.
    pub(super) of: [Vec<Option<usize>>; 2],
}

fn has_same_fields([old, new]: [&Screen; 2]) -> bool {
    old.size.columns() == new.size.columns()
        && old.fields.len() == new.fields.len()
        && old.fields.iter().zip(new.fields.iter()).all(|(old, new)| {
            old.start == new.start && old.name().zip(new.name()).is_none_or(|(old, new)| old == new)
        })
}

impl<'a> Counterparts<'a> {
    /// The surest evidence is used first.
    pub(super) fn find(screens: [&'a Screen; 2]) -> Self {
        if screens[0].is_formatted() != screens[1].is_formatted() {
            return Self { screens, of: screens.map(|screen| vec![None; screen.fields.len()]) };
        }
        if has_same_fields(screens) {
            return Self {
                screens,
                of: screens.map(|screen| (0..screen.fields.len()).map(Some).collect()),
            };
        }
        let mut all = Self { screens, of: screens.map(|screen| vec![None; screen.fields.len()]) };
        if screens[0].is_formatted() {
            let constant = |screen: &Screen, at: usize| {
                let text = screen.text(at);
                (!text.is_empty() && !screen.fields[at].takes_input())
                    .then(|| digest(text.compared()))
            };
            all.pair_by(|screen, at| screen.fields[at].name());
            all.pair_by(|screen, at| Some((screen.position(at), constant(screen, at)?)));
            all.pair_by(constant);
            all.pair_followers();
        }
        all.pair_by(|screen, at| Some(screen.position(at)));
        all.pair_by(|screen, at| {
            Some((
                screen.position(at).row,
                screen.fields[at].takes_input(),
                screen.text(at).is_empty(),
            ))
        });
        all
    }

    /// Fields of two names are two fields, unless they have the same place and length.
    fn may_pair(&self, [old, new]: [usize; 2]) -> bool {
        let (one, other) = (&self.screens[0].fields[old], &self.screens[1].fields[new]);
        self.of[0][old].is_none()
            && self.of[1][new].is_none()
            && (one.name().zip(other.name()).is_none_or(|(one, other)| one == other)
                || (one.start, one.length) == (other.start, other.length))
    }

    fn pair(&mut self, [old, new]: [usize; 2]) {
        if self.may_pair([old, new]) {
            (self.of[0][old], self.of[1][new]) = (Some(new), Some(old));
        }
    }

    /// Pairs the fields that are left wherever just one of each side has some key.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&'a Screen, usize) -> Option<K>) {
        let mut found = HashMap::<K, [(usize, usize); 2]>::default();
        for (side, screen) in self.screens.into_iter().enumerate() {
            for at in (0..screen.fields.len()).filter(|&at| self.of[side][at].is_none()) {
                if let Some(key) = key(screen, at) {
                    let (index, count) = &mut found.entry(key).or_default()[side];
                    (*index, *count) = (at, *count + 1);
                }
            }
        }
        for fields in found.into_values() {
            if let [(old, 1), (new, 1)] = fields {
                self.pair([old, new]);
            }
        }
    }

    /// A field goes with the one before it on its row, as an input field does with its label.
    fn pair_followers(&mut self) {
        let [old_screen, new_screen] = self.screens;
        let follows = |screen: &Screen, at: usize| {
            at < screen.fields.len() && screen.position(at).row == screen.position(at - 1).row
        };
        for old in 1..old_screen.fields.len() {
            if let Some(new) = self.of[0][old - 1].map(|before| before + 1)
                && follows(old_screen, old)
                && follows(new_screen, new)
                && old_screen.fields[old].takes_input() == new_screen.fields[new].takes_input()
            {
                self.pair([old, new]);
            }
        }
    }

    /// Both fields of each pair, and each field that has no counterpart, from the top of the screen.
    pub(super) fn rows(&self) -> Vec<[Option<usize>; 2]> {
        let old = self.of[0].iter().enumerate().map(|(old, &new)| [Some(old), new]);
        let new = self.of[1].iter().enumerate().filter(|(_, old)| old.is_none());
        let mut rows: Vec<_> = old.chain(new.map(|(new, _)| [None, Some(new)])).collect();
        rows.sort_by_key(|row| {
            (0..2).find_map(|side| Some(self.screens[side].position(row[side]?)))
        });
        rows
    }

    /// Whether these are two screens, and not two versions of one. To list each field would then
    /// say less than that does.
    pub(super) fn are_of_other_screens(&self) -> bool {
        const FEWEST_UNPAIRED: usize = 8;
        let [old, new] = self.screens;
        let is_used = |screen: &Screen, at: usize| {
            screen.fields[at].takes_input() || !screen.text(at).is_empty()
        };
        let (mut used, mut unpaired) = (0, 0);
        for (screen, counterparts) in self.screens.into_iter().zip(&self.of) {
            for at in (0..counterparts.len()).filter(|&at| is_used(screen, at)) {
                (used, unpaired) = (used + 1, unpaired + usize::from(counterparts[at].is_none()));
            }
        }
        let maps = old.map.as_ref().zip(new.map.as_ref());
        old.is_formatted() != new.is_formatted()
            || (maps.is_some_and(|(old, new)| old.as_str() != new.as_str()) && unpaired > 0)
            || (unpaired >= FEWEST_UNPAIRED && 2 * unpaired > used)
    }
}

/// The look of each position that shows one, with its offset. An empty field has its own.
fn seen(screen: &Screen, field: usize) -> Vec<(usize, Look)> {
    let mut characters = screen.text(field).positions();
    let looks = screen.looks(field).into_iter().enumerate();
    let shows = |(_, look): &(usize, Look)| {
        characters.next().is_some_and(|(character, _)| character != Some(' '))
            || matches!(look.highlight, Highlight::Reverse | Highlight::Underscore)
    };
    let seen: Vec<_> = looks.filter(shows).collect();
    if seen.is_empty() { vec![(0, screen.fields[field].look)] } else { seen }
}

fn describe(look: Look) -> String {
    const COLOURS: [&str; 8] =
        ["the default colour", "blue", "red", "pink", "green", "turquoise", "yellow", "white"];
    let highlight = match look.highlight {
        Highlight::None => "",
        Highlight::Blink => ", blinking",
        Highlight::Reverse => ", in reverse",
        Highlight::Underscore => ", underscored",
    };
    format!("{}{highlight}", COLOURS[usize::from(look.colour)])
}

/// The looks of each field in words, if they differ.
pub(super) fn differing_looks(screens: [&Screen; 2], fields: [usize; 2]) -> Option<[String; 2]> {
    const MOST_NAMED: usize = 4;
    let own = [0, 1].map(|side| screens[side].fields[fields[side]].look);
    if (0..2).all(|side| screens[side].has_one_look(fields[side])) {
        return (own[0] != own[1]).then(|| own.map(describe));
    }
    let texts = [0, 1].map(|side| screens[side].text(fields[side]));
    let seen = [0, 1].map(|side| seen(screens[side], fields[side]));
    let in_turn = seen.each_ref().map(|seen| {
        seen.chunk_by(|one, next| one.1 == next.1).map(|run| run[0]).collect::<Vec<_>>()
    });
    let [old, new] = in_turn.each_ref().map(|runs| runs.iter().map(|&(_, look)| look));
    // In other text, a colour may well start elsewhere. With no text, there is none to give one.
    let is_same = match () {
        _ if texts[0] == texts[1] => in_turn[0] == in_turn[1],
        _ if texts.iter().any(|text| text.is_empty()) => own[0] == own[1],
        _ => old.eq(new),
    };
    let in_words = |runs: Vec<(usize, Look)>| match runs[..] {
        [(0, look)] => describe(look),
        _ => {
            let words = |&(offset, look): &(usize, Look)| {
                format!("{} from character {}", describe(look), offset + 1)
            };
            let named: Vec<_> = runs.iter().take(MOST_NAMED).map(words).collect();
            named.join(", then ") + if runs.len() > MOST_NAMED { " and so on" } else { "" }
        }
    };
    (!is_same).then(|| in_turn.map(in_words))
}

/// Text that goes sooner is only a stage in the drawing of a screen.
const READABLE: Duration = Duration::from_secs(1);
/// For each side of a step, so that a whole screen in between is not told field by field.
const MOST_TOLD: usize = 4;

/// Speed is no difference, so text that stood on one side need only have been there on the other.
pub(super) fn compare<'a>(out: &mut StepResults<'a, '_>, steps: [&'a Step; 2]) {
    let [Some(old), Some(new)] = steps.map(|step| step.passing.as_deref()) else {
        return out.leave_out(LeftOut::ReplacedScreens, None);
    };
    let lists = [old, new];
    if lists.iter().all(|list| list.is_empty()) {
        return;
    }
    let shown = [0, 1].map(|side| {
        let before = steps[side].key.as_ref().and_then(|key| key.screen.as_deref());
        let passing = lists[side].iter().map(|passing| digest_of(passing.text.get()));
        HashSet::from_iter(
            digests_of(before).chain(digests_of(steps[side].screen.as_deref())).chain(passing),
        )
    });
    let [old, new] = [0, 1].map(|side| {
        let is_own = |passing: &&Passing| !shown[1 - side].contains(&digest_of(passing.text.get()));
        Vec::from_iter(lists[side].iter().filter(is_own))
    });
    let (own, mut told) = ([old, new], HashSet::default());
    for (side, other) in [(0, 1), (1, 0)] {
        let mut count = 0;
        for &passing in &own[side] {
            if passing.stood.is_none_or(|stood| stood < READABLE) || count == MOST_TOLD {
                out.leave_out(LeftOut::ReplacedScreens, None);
            } else if side == 0 || !told.contains(&passing.position) {
                let mut pair = [Some(passing); 2];
                pair[other] =
                    own[other].iter().copied().find(|there| there.position == passing.position);
                told.insert(passing.position);
                count += usize::from(compare_pair(out, steps, pair, passing));
            }
        }
    }
}

/// `one` is either of the pair. Returns whether they differ.
fn compare_pair<'a>(
    out: &mut StepResults<'a, '_>,
    steps: [&'a Step; 2],
    pair: [Option<&'a Passing>; 2],
    one: &'a Passing,
) -> bool {
    let name = one.field.name();
    let is_ignored = steps.iter().filter_map(|step| step.screen.as_deref()).any(|screen| {
        screen.field_starting(one.field.start).is_some_and(|at| out.ignores(screen, at))
    });
    if is_ignored || one.field.name.as_ref().is_some_and(|name| name.is_ignored()) {
        out.leave_out(LeftOut::Ignored, name);
        return false;
    }
    let texts = pair.map(|passing| passing.map(|passing| passing.text.get()));
    out.withhold_opposites(texts.map(Option::unwrap_or_default));
    if out.judge(texts.map(Option::unwrap_or_default), Origin::Protected, name)
        != Likeness::Different
    {
        return false;
    }
    let subject =
        Subject { name, label: None, positions: pair.map(|passing| Some(passing?.position)) };
    let new = out.difference(
        Topic::Passing,
        subject,
        texts.map(|text| text.map_or(Value::Absent, Value::Text)),
    );
    let records = [0, 1].map(|side| pair[side].map_or(new.records[side], |passing| passing.record));
    out.results.differences.add(Difference { records, ..new });
    true
}
