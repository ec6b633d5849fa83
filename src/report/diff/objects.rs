//! A comparison as JSON Lines. `docs/diff.md` describes every key.

use super::summary;
use super::words::Words;
use crate::compare::{Comparison, Match, Version};
use crate::report::encode::json::{object, write_line};
use serde::Serialize;

fn sessions([old, new]: [Option<u64>; 2]) -> impl Serialize {
    object! { old_session: (old), new_session: (new) }
}

fn difference(number: usize, words: Words<'_>, out: &mut Vec<u8>) {
    let difference = words.difference;
    let ([old_record, new_record], [old, new]) = (difference.records, words.values());
    let position = difference.subject.position();
    let repeats = difference.repeats.iter().map(|&[old, new]| {
        object! { old_record: (old), new_record: (new) }
    });
    let line = object! {
        r#type: "difference",
        number: number,
        kind: difference.topic.kind().name(),
        sessions..: sessions(difference.sessions),
        old_record: (old_record),
        new_record: (new_record),
        name?: difference.subject.name,
        label?: words.label(),
        row?: position.map(|position| position.row),
        column?: position.map(|position| position.column),
        old: (old),
        new: (new),
        masked?: words.is_masked().then_some(true),
        certainty?: difference.certainty.map(|certainty| certainty.name()),
        cause?: difference.cause.map(|cause| cause + 1),
        count: difference.count,
        repeats?: (difference.count > 1).then_some(Vec::from_iter(repeats)),
        message: words.sentence(true),
    };
    write_line(line, out);
}

pub(super) fn write(comparison: &Comparison<'_>, out: &mut Vec<u8>) {
    for pair in &comparison.pairs {
        let line = object! {
            r#type: "pair",
            sessions..: sessions(pair.sessions.map(|session| Some(session.about.number))),
            by: match pair.how {
                Match::Only => "only",
                Match::SameKeys => "same-keys",
                Match::MostAlike(_) => "most-alike",
            },
            message?: summary::pairing(pair),
        };
        write_line(line, out);
    }
    (1..).zip(Words::of_all(comparison)).for_each(|(number, words)| difference(number, words, out));
    for what in &comparison.omissions.uncompared {
        let line = object! {
            r#type: "uncompared",
            side: what.version.name(),
            sessions..: sessions(what.sessions),
            old_record: (what.records[0]),
            new_record: (what.records[1]),
            count: what.count,
            message: summary::uncompared(comparison, what),
        };
        write_line(line, out);
    }
    let left_out = comparison.omissions.left_out.iter().map(|(&what, names)| {
        object! { what: summary::names_of(what).0, names: Vec::from_iter(names) }
    });
    let line = object! {
        r#type: "comparison",
        result: comparison.verdict().name(),
        old_file: &Version::Old.of(comparison.recordings).name,
        new_file: &Version::New.of(comparison.recordings).name,
        keys: comparison.keys,
        differences: comparison.differences.listed.len(),
        unlisted: comparison.differences.unlisted,
        left_out: Vec::from_iter(left_out),
        message: summary::verdict(comparison),
    };
    write_line(line, out);
}
