//! Compares what the host showed for a while between two keys.

use std::time::Duration;

use foldhash::HashSet;

use super::results::StepResults;
use crate::compare::difference::{Difference, Subject, Topic, Value};
use crate::compare::omissions::LeftOut;
use crate::compare::recording::{Passing, Step, digest_of, digests_of};
use crate::compare::tolerance::{Likeness, Origin};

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
