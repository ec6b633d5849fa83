//! The reports of a comparison.

mod page;
mod words;

use foldhash::HashMap;
use serde::Serialize;

use super::encode::csv::{Cell, columns, header, write_rows};
use super::encode::json::{object, write_line};
use super::encode::terminal::{PLAIN, TextWriter};
use super::{Format, Options};
use crate::diff::{Comparison, Kind, Match, Topic, Version};
use words::{Words, records_in_words};

pub fn write_comparison(comparison: &Comparison<'_>, options: Options) -> Vec<u8> {
    let mut out = Vec::new();
    match options.format {
        Format::Jsonl => write_json(comparison, &mut out),
        Format::Csv => write_csv(comparison, &mut out),
        Format::Html => page::write(comparison, &mut out),
        Format::Table | Format::Pcapng => write_table(comparison, options, &mut out),
    }
    out
}

/// For standard error: what a CSV file has no row for, or else why there is no verdict.
pub(crate) fn remarks_on_comparison(comparison: &Comparison<'_>, format: Format) -> Vec<String> {
    let mut remarks = Vec::new();
    if format == Format::Csv {
        remarks.extend(words::sides(comparison));
        remarks.push(words::left_out(comparison));
        remarks.extend(words::unlisted(comparison));
        remarks.extend(words::all_uncompared(comparison));
    } else {
        remarks.extend(words::all_uncompared(comparison).take(1));
    }
    remarks.push(words::verdict(comparison));
    remarks
}

// A comparison as JSON Lines. `docs/diff.md` describes every key.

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

fn write_json(comparison: &Comparison<'_>, out: &mut Vec<u8>) {
    for pair in &comparison.pairs {
        let line = object! {
            r#type: "pair",
            sessions..: sessions(pair.sessions.map(|session| Some(session.about.number))),
            by: match pair.how {
                Match::Only => "only",
                Match::SameKeys => "same-keys",
                Match::MostAlike(_) => "most-alike",
            },
            message?: words::pairing(pair),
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
            message: words::uncompared(comparison, what),
        };
        write_line(line, out);
    }
    let left_out = comparison.omissions.left_out.iter().map(|(&what, names)| {
        object! { what: words::names_of(what).0, names: Vec::from_iter(names) }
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
        message: words::verdict(comparison),
    };
    write_line(line, out);
}

// A comparison as CSV: a row for each difference.

columns! {
    struct Row {
        number, kind, old_session, new_session, old_record, new_record, name, label, row, column,
        old, new, masked, certainty, cause, count, message,
    }
}

fn write_csv(comparison: &Comparison<'_>, out: &mut Vec<u8>) {
    out.extend(header::<Row>());
    for (number, words) in (1_usize..).zip(Words::of_all(comparison)) {
        let difference = words.difference;
        let [old_session, new_session] = difference.sessions.map(Cell::own_if);
        let [old_record, new_record] = difference.records.map(Cell::own_if);
        let [old, new] = words.values().map(Cell::text_if);
        let position = difference.subject.position();
        let row = Row {
            number: Cell::own(number),
            kind: Cell::word(difference.topic.kind().name()),
            old_session,
            new_session,
            old_record,
            new_record,
            name: Cell::text_if(difference.subject.name),
            label: Cell::text_if(words.label()),
            row: Cell::own_if(position.map(|position| position.row)),
            column: Cell::own_if(position.map(|position| position.column)),
            old,
            new,
            masked: Cell::own(words.is_masked()),
            certainty: Cell::own_if(difference.certainty.map(|certainty| certainty.name())),
            cause: Cell::own_if(difference.cause.map(|cause| cause + 1)),
            count: Cell::own(difference.count),
            message: Cell::text(words.sentence(true)),
        };
        write_rows([row], out);
    }
}

// The default report: the first few differences, each followed by its effects.

const MOST_ENTRIES: usize = 12;
/// So that one screen leaves room for the others.
const MOST_IN_ONE_PLACE: usize = 5;
const MOST_EFFECTS: usize = 3;
const MOST_NOTES: usize = 5;

/// A difference, with the later ones that are of the same topic in the same field.
struct Entry<'a> {
    words: Words<'a>,
    count: usize,
    has_other_values: bool,
    /// The entry that it follows from, through however many others.
    origin: Option<usize>,
    effects: Vec<usize>,
}

fn entries<'a>(comparison: &'a Comparison<'a>, folds: bool) -> Vec<Entry<'a>> {
    let (mut entries, mut entry_of) = (Vec::<Entry<'a>>::new(), Vec::<usize>::new());
    let (mut by_series, mut previous) = (HashMap::default(), None::<Words<'a>>);
    for words in Words::of_all(comparison) {
        let difference = words.difference;
        let known = match difference.topic {
            // Keys that one side lacks belong together only if they come in a row.
            Topic::ExtraKey(version) => previous
                .filter(|previous| {
                    let [before, now] =
                        [previous.difference, difference].map(|one| version.of(one.steps));
                    previous.difference.topic == difference.topic
                        && before
                            .zip(now)
                            .is_some_and(|(before, now)| now.number == before.number + 1)
                })
                .and(entry_of.last().copied()),
            _ if difference.subject.position().is_none() => None,
            _ => by_series.get(&difference.series()).copied(),
        };
        previous = Some(words);
        if let Some(index) = known.filter(|_| folds) {
            entries[index].count += difference.count;
            entries[index].has_other_values = true;
            entry_of.push(index);
            continue;
        }
        let index = entries.len();
        let cause = difference.cause.map(|cause| entry_of[cause]);
        let origin = cause.map(|cause| entries[cause].origin.unwrap_or(cause));
        if let Some(origin) = origin {
            entries[origin].effects.push(index);
        }
        by_series.insert(difference.series(), index);
        entry_of.push(index);
        let (count, effects) = (difference.count, Vec::new());
        entries.push(Entry { words, count, has_other_values: false, origin, effects });
    }
    entries
}

impl Entry<'_> {
    /// How often it shows, as a sentence to add.
    fn repeats(&self) -> String {
        let (topic, count) = (self.words.difference.topic, self.count);
        let place = match topic.kind() {
            _ if topic.is_on_screen() => format!("On {count} screens"),
            Kind::Terminal => format!("In {count} sessions"),
            _ => format!("At {count} keys"),
        };
        match (topic, count) {
            (_, 1) => String::new(),
            (Topic::ExtraKey(_), 2) => " It alone has the next key too.".to_owned(),
            (Topic::ExtraKey(_), _) => format!(" It alone has the next {} keys too.", count - 1),
            _ if self.has_other_values => format!(" {place}, with other values too."),
            _ => format!(" {place}."),
        }
    }

    fn write_as_effect(&self, origin: &Self, writer: &mut TextWriter<'_>) {
        let (own, first) = (self.words.difference, origin.words.difference);
        let records = records_in_words(own.records).filter(|_| own.records != first.records);
        let lead = records.map_or("so".to_owned(), |records| format!("so at {records}"));
        let repeats = if self.count == origin.count { String::new() } else { self.repeats() };
        let text = self.words.sentence(own.subject.positions != first.subject.positions);
        writer.labelled(2, PLAIN, &lead, &(text + &repeats));
    }
}

/// Returns how many entries it leaves out.
fn write_entries(entries: &[Entry<'_>], is_whole: bool, writer: &mut TextWriter<'_>) -> usize {
    let limit = |most: usize| if is_whole { usize::MAX } else { most };
    let origins = entries.iter().filter(|entry| entry.origin.is_none());
    let origins: Vec<_> = origins.map(|entry| (entry.words.place(), entry)).collect();
    let (mut room, mut written) = (limit(MOST_ENTRIES), 0);
    for in_place in origins.chunk_by(|one, next| one.0 == next.0) {
        // However late it comes, an abend is not to be missed.
        let is_answer =
            in_place.iter().any(|(_, entry)| entry.words.difference.topic == Topic::Answer);
        let count = match room.min(limit(MOST_IN_ONE_PLACE)) {
            0 if is_answer && written < 4 * MOST_ENTRIES => 0,
            0 => continue,
            count => count,
        };
        writer.end_line();
        writer.heading(&in_place[0].0);
        for (turn, (_, entry)) in in_place.iter().enumerate() {
            if turn >= count && entry.words.difference.topic != Topic::Answer {
                continue;
            }
            writer.item(&(entry.words.sentence(true) + &entry.repeats()));
            (room, written) = (room.saturating_sub(1), written + 1);
            for &effect in entry.effects.iter().take(limit(MOST_EFFECTS)) {
                entries[effect].write_as_effect(entry, writer);
                written += 1;
            }
        }
    }
    entries.len() - written
}

fn write_notes(notes: Vec<String>, is_whole: bool, writer: &mut TextWriter<'_>) {
    let count = if is_whole { notes.len() } else { notes.len().min(MOST_NOTES) };
    notes[..count].iter().for_each(|note| writer.paragraph(0, note));
    if count < notes.len() {
        writer.paragraph(0, &format!("--verbose lists {} more of these.", notes.len() - count));
    }
}

fn write_table(comparison: &Comparison<'_>, options: Options, out: &mut Vec<u8>) {
    let (writer, is_whole) = (&mut TextWriter::new(options, out), options.verbose);
    words::sides(comparison).iter().for_each(|side| writer.paragraph(0, side));
    write_notes(comparison.pairs.iter().filter_map(words::pairing).collect(), is_whole, writer);
    let unwritten = write_entries(&entries(comparison, !is_whole), is_whole, writer);
    writer.end_line();
    if unwritten > 0 {
        let more = format!(
            "And {unwritten} more. --verbose lists all, and -o FILE.html shows the screens."
        );
        writer.paragraph(0, &more);
    }
    if let Some(note) = words::unlisted(comparison) {
        writer.paragraph(0, &note);
    }
    write_notes(words::all_uncompared(comparison).collect(), is_whole, writer);
    writer.paragraph(0, &words::left_out(comparison));
    writer.heading(&words::verdict(comparison));
}
