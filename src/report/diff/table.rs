//! The default report: the first few differences, each followed by its effects.

use foldhash::HashMap;

use super::summary;
use super::words::{Words, records_in_words};
use crate::compare::{Comparison, Kind, Topic};
use crate::report::Options;
use crate::report::encode::terminal::{PLAIN, TextWriter};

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

pub(super) fn write(comparison: &Comparison<'_>, options: Options, out: &mut Vec<u8>) {
    let (writer, is_whole) = (&mut TextWriter::new(options, out), options.verbose);
    summary::sides(comparison).iter().for_each(|side| writer.paragraph(0, side));
    write_notes(comparison.pairs.iter().filter_map(summary::pairing).collect(), is_whole, writer);
    let unwritten = write_entries(&entries(comparison, !is_whole), is_whole, writer);
    writer.end_line();
    if unwritten > 0 {
        let more = format!(
            "And {unwritten} more. --verbose lists all, and -o FILE.html shows the screens."
        );
        writer.paragraph(0, &more);
    }
    if let Some(note) = summary::unlisted(comparison) {
        writer.paragraph(0, &note);
    }
    write_notes(summary::all_uncompared(comparison).collect(), is_whole, writer);
    writer.paragraph(0, &summary::left_out(comparison));
    writer.heading(&summary::verdict(comparison));
}
