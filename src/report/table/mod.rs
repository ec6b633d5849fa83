//! The default report: each session, key by key.

mod brief;
mod entry;

use std::collections::BTreeMap;
use std::time::Duration;

use super::encode::terminal::TextWriter;
use super::{Draft, Options, Out, Report, Reported, Writer};
use crate::base::Timestamp;
use crate::base::text::counted;
use crate::read::wire::Slot;
use crate::session::{BySlot, Event, EventKind, Session};
use crate::step::describe;
use brief::LatestKey;
use entry::GivenNotes;

/// Later sessions are held back so that each is printed in one piece. Past this, they alternate.
const HELD_BYTES: usize = 8 << 20;
/// Traffic that comes through a pipe so soon after it was captured is being watched.
const LIVE: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Section {
    heading: Vec<String>,
    text: Vec<u8>,
    /// Until then, its heading may still lack the terminal or the application.
    has_key: bool,
    is_begun: bool,
    is_ended: bool,
}

pub(crate) struct TableReport {
    options: Options,
    /// By session number.
    sections: BTreeMap<u64, Section>,
    held_bytes: usize,
    last_written: Option<u64>,
    guesses_characters: bool,
    is_piped: bool,
    /// Nothing is held back.
    is_live: bool,
}

fn is_recent(time: Timestamp) -> bool {
    Timestamp::now().unix_nanos().abs_diff(time.unix_nanos()) < LIVE.as_nanos() as u64
}

impl TableReport {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            sections: BTreeMap::new(),
            held_bytes: 0,
            last_written: None,
            guesses_characters: false,
            is_piped: false,
            is_live: false,
        }
    }

    fn write_section(&mut self, number: u64, out: Out<'_>) {
        let Some(section) = self.sections.get_mut(&number) else { return };
        if !section.text.is_empty() {
            let mut heading = Vec::with_capacity(160);
            let mut writer = TextWriter::new(self.options, &mut heading);
            let previous = self.last_written.replace(number);
            if previous != Some(number) && previous.is_some() {
                writer.end_line();
            }
            // A pasted dump has one session, of which nothing is known.
            let is_nameless = self.options.dissect && section.heading.is_empty();
            match std::mem::replace(&mut section.is_begun, true) {
                _ if number == 0 || previous == Some(number) || is_nameless => {}
                true => writer.heading(&format!("Session {number}, continued")),
                false => {
                    let first =
                        section.heading.first().map_or(String::new(), |line| format!(": {line}"));
                    writer.heading(&format!("Session {number}{first}"));
                    section
                        .heading
                        .iter()
                        .skip(1)
                        .for_each(|line| writer.paragraph(entry::INDENT, line));
                }
            }
            out(&heading);
            self.held_bytes -= section.text.len();
            let text = std::mem::take(&mut section.text);
            out(text
                .strip_prefix(b"\n")
                .filter(|_| is_nameless && previous != Some(number))
                .unwrap_or(&text));
        }
        if section.is_ended {
            self.sections.remove(&number);
        }
    }

    /// Adds an excerpt to its section, and tells the sections that are ready.
    fn add(&mut self, excerpt: Excerpt, out: Out<'_>) {
        let section = self.sections.entry(excerpt.session).or_default();
        if let Some(heading) = excerpt.heading {
            section.heading = heading;
        }
        section.is_ended = excerpt.is_last;
        section.has_key |= excerpt.is_key;
        self.guesses_characters |= excerpt.guesses_characters;
        let before = section.text.len();
        if excerpt.is_last && excerpt.session > 0 && before == 0 && !section.is_begun {
            let nothing = if self.options.brief { "No keys." } else { "No 3270 records." };
            TextWriter::new(self.options, &mut section.text).paragraph(0, nothing);
        }
        section.text.extend_from_slice(&excerpt.text);
        self.held_bytes += section.text.len() - before;
        while excerpt.is_last
            && let Some((&first, Section { is_ended: true, .. })) = self.sections.first_key_value()
        {
            self.write_section(first, out);
        }
        // How fast the bytes come must not change the report, so only their age counts.
        self.is_live |= self.is_piped && excerpt.time.is_some_and(is_recent);
        if self.held_bytes > HELD_BYTES || self.is_live {
            self.flush(out);
        } else if let Some((&first, Section { has_key: true, .. })) = self.sections.first_key_value()
            // With a filter, an earlier session may not have a section yet.
            && !self.options.has_omissions
        {
            self.write_section(first, out);
        }
    }

    fn flush(&mut self, out: Out<'_>) {
        if self.held_bytes > 0 {
            let waiting = self
                .sections
                .iter()
                .filter(|(_, section)| !section.text.is_empty() || section.is_ended);
            for number in waiting.map(|(&number, _)| number).collect::<Vec<_>>() {
                self.write_section(number, out);
            }
        }
    }
}

impl Report for TableReport {
    type Writer = TableWriter;

    fn writer(&self) -> TableWriter {
        TableWriter::new(self.options)
    }

    fn take(&mut self, note: Note, out: Out<'_>) {
        match note {
            Note::Excerpt(excerpt) => self.add(excerpt, out),
            Note::Piped => self.is_piped = true,
        }
    }

    fn finish(&mut self, reported: &Reported, out: Out<'_>) -> Vec<String> {
        self.flush(out);
        let mut text = Vec::new();
        let mut writer = TextWriter::new(self.options, &mut text);
        let masking = reported.masking_hint().filter(|_| !self.options.brief);
        let code_page = self.guesses_characters.then(|| describe::REMARK.to_owned());
        for remark in [masking, reported.assumption(), code_page].into_iter().flatten() {
            writer.end_line();
            writer.paragraph(0, &remark);
        }
        if reported.sessions > 0 && !self.options.dissect {
            let mapfails = if reported.cics_keys > 0 {
                format!("{} MAPFAIL, ", reported.mapfails)
            } else {
                String::new()
            };
            writer.end_line();
            writer.heading(&format!(
                "{}, {}, {mapfails}{}",
                counted(reported.sessions, "session"),
                counted(reported.keys, "key"),
                counted(reported.findings, "finding")
            ));
        }
        out(&text);
        Vec::new()
    }
}

// Writes the events of a worker's sessions, as excerpts for their sections.

pub struct Excerpt {
    /// What belongs to no session is number 0.
    session: u64,
    /// The section's heading, if that has changed.
    heading: Option<Vec<String>>,
    text: Box<[u8]>,
    time: Option<Timestamp>,
    is_key: bool,
    is_last: bool,
    guesses_characters: bool,
}

pub(crate) enum Note {
    Excerpt(Excerpt),
    /// The source is a pipe or a relay.
    Piped,
}

/// What can change in the heading of a session.
struct Names([Option<String>; 3], bool);

impl Names {
    fn of(session: &Session) -> [&Option<String>; 3] {
        [&session.terminal_type, &session.lu, &session.application]
    }

    fn fit(&self, session: &Session) -> bool {
        self.0.each_ref() == Self::of(session) && self.1 == session.is_printer
    }
}

#[derive(Default)]
struct Written {
    /// Those of the last heading that was sent.
    names: Option<Names>,
    key: LatestKey,
}

pub(crate) struct TableWriter {
    options: Options,
    written: BySlot<Written>,
    notes: BySlot<GivenNotes>,
    text: Vec<u8>,
}

impl TableWriter {
    fn new(options: Options) -> Self {
        Self { options, written: BySlot::default(), notes: BySlot::default(), text: Vec::new() }
    }

    fn new_heading(&mut self, session: &Session, file: &str) -> Option<Vec<String>> {
        let names = &mut self.written.of(session).names;
        if names.as_ref().is_some_and(|names| names.fit(session)) {
            return None;
        }
        *names = Some(Names(Names::of(session).map(Clone::clone), session.is_printer));
        let file = if self.options.name_files { file } else { "" };
        let mut lines = vec![
            describe::connection(session, self.options.zone),
            describe::device(session),
            file.to_owned(),
        ];
        lines.retain(|line| !line.is_empty());
        Some(lines)
    }

    fn write(&mut self, event: &Event<'_>) {
        let Options { verbose, dissect, brief, .. } = self.options;
        let writer = &mut TextWriter::new(self.options, &mut self.text);
        match (event.kind, event.session) {
            (EventKind::Message(message), _)
                if !verbose && !dissect && describe::is_routine(message) => {}
            _ if event.is_part_of_transfer() && (brief || !(verbose || dissect)) => {}
            (_, None) if brief => brief::write(event, &mut LatestKey::default(), writer),
            (_, Some(session)) if brief => {
                brief::write(event, &mut self.written.of(session).key, writer)
            }
            (_, None) => entry::write(event, &mut GivenNotes::default(), writer),
            (_, Some(session)) => entry::write(event, self.notes.of(session), writer),
        }
    }
}

impl Writer for TableWriter {
    type Note = Note;

    fn shows_text_before(&self) -> bool {
        !self.options.brief
    }

    fn shows_answer_text(&self) -> bool {
        true
    }

    fn event(&mut self, event: &Event<'_>, out: &mut Draft<Note>) {
        self.text.clear();
        self.write(event);
        if let (EventKind::Input(_), Some(session), false) =
            (event.kind, event.session, out.is_held)
        {
            self.notes.of(session).settle(true);
        }
        let guesses_characters = describe::guesses_characters(event);
        let is_last = matches!(event.kind, EventKind::SessionEnd);
        // A section that has begun keeps the later ones waiting.
        let is_start = matches!(event.kind, EventKind::SessionStart);
        if self.text.is_empty() && !(is_last || is_start || guesses_characters) {
            return;
        }
        let session = event.session.filter(|_| is_last || !self.text.is_empty());
        let heading = session.and_then(|session| self.new_heading(session, event.file));
        if let Some(session) = session.filter(|_| is_last) {
            _ = (self.written.take(session), self.notes.take(session));
        }
        let number = event.session.map_or(0, |session| session.number);
        let excerpt = Excerpt {
            session: number,
            heading,
            text: self.text[..].into(),
            time: event.place.time(),
            is_key: matches!(event.kind, EventKind::Input(_) | EventKind::Exchange(_)),
            is_last: is_last || number == 0,
            guesses_characters,
        };
        out.note(Note::Excerpt(excerpt), self.text.len());
    }

    fn settle(&mut self, slot: Slot, is_wanted: bool, _: &mut Draft<Note>) {
        self.notes.at(slot).settle(is_wanted);
        if !is_wanted {
            *self.written.at(slot) = Written::default();
        }
    }

    fn flush(&mut self, out: &mut Draft<Note>) {
        out.note(Note::Piped, 0);
    }
}
