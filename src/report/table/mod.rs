//! The default report: each session, key by key.

mod brief;
mod entry;

mod notes;
mod screen;

mod writer;

use std::collections::BTreeMap;
use std::time::Duration;

use writer::{Excerpt, Note, TableWriter};

use super::encode::terminal::TextWriter;
use super::{Options, Out, Report, Reported};
use crate::base::Timestamp;
use crate::base::text::counted;
use crate::step::code_page;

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
        let code_page = self.guesses_characters.then(|| code_page::REMARK.to_owned());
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
