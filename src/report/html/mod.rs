//! One self-contained page, to attach to a ticket.

mod part;
mod steps;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use askama::Template;

use super::{Options, Out, Report, Reported};
use crate::step::{SLOW, describe};
use part::{Item, Note, PartWriter};
use steps::{MOST_BYTES, MOST_STEPS, Steps};

const STYLE: &str = concat!(include_str!("base.css"), include_str!("report.css"));
const SCRIPT: &str = concat!(
    include_str!("data.js"),
    include_str!("step.js"),
    include_str!("timeline.js"),
    include_str!("page.js")
);

#[derive(Template)]
#[template(path = "report.html", config = "src/report/html/askama.toml")]
pub struct Page {
    options: Options,
    files: Vec<String>,
    /// The description of each session that has a step.
    sessions: BTreeMap<u64, String>,
    steps: Steps,
    is_full: Arc<AtomicBool>,

    shows_hidden: bool,
    shows_unknown: bool,
    guesses_characters: bool,
    remarks: Vec<String>,
}

/// JSON that cannot end the element that it is in. A `<` stands only in its strings.
struct ScriptJson<'a>(&'a str);

impl fmt::Display for ScriptJson<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.replace('<', "\\u003c"))
    }
}

/// A list as JSON, with an item on each line so that a search of the file shows short lines.
struct Lines<T>(Vec<T>);

impl<T: AsRef<str>> fmt::Display for Lines<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (at, item) in self.0.iter().enumerate() {
            write!(f, "{}\n{}", if at == 0 { "" } else { "," }, ScriptJson(item.as_ref()))?;
        }
        f.write_str("]")
    }
}

fn json_lines(items: impl Iterator<Item = impl serde::Serialize>) -> Lines<String> {
    Lines(items.map(|item| serde_json::to_string(&item).unwrap_or_default()).collect())
}

struct Forward<'a>(Out<'a>);

impl fmt::Write for Forward<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0(text.as_bytes());
        Ok(())
    }
}

impl Page {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            files: Vec::new(),
            sessions: BTreeMap::new(),
            steps: Steps::default(),
            is_full: Arc::default(),

            shows_hidden: false,
            shows_unknown: false,
            guesses_characters: false,
            remarks: Vec::new(),
        }
    }

    fn overflow(&self) -> Option<String> {
        (self.steps.left_out > 0).then(|| {
    format!(
        "{} records are left out: past {MOST_STEPS} steps or {} MB, a page takes only what is worth a look, with no screens but an abend's{}. \
         Filter with --session, --since, --outcome or the like.",
        self.steps.left_out,
        MOST_BYTES >> 20,
        if self.steps.lacks_notable { ", and this one has no room for all of that" } else { "" }
    )
})
    }

    fn slow_micros(&self) -> u128 {
        SLOW.as_micros()
    }

    fn session_data(&self) -> Lines<String> {
        json_lines(self.sessions.iter())
    }

    fn step_data(&self) -> Lines<String> {
        json_lines(self.steps.all.iter())
    }

    fn pool_data(&self) -> Lines<&str> {
        Lines(self.steps.pool.in_order())
    }
}

impl Report for Page {
    type Writer = PartWriter;

    fn writer(&self) -> PartWriter {
        PartWriter { options: self.options, is_full: Arc::clone(&self.is_full) }
    }

    fn take(&mut self, mut note: Note, _: Out<'_>) {
        if let Item::Part(part) = &note.item {
            self.shows_hidden |= part.shows[0];
            self.shows_unknown |= part.shows[1];
        }
        self.guesses_characters |= note.guesses_characters;
        let (session, description, file) =
            (note.session, std::mem::take(&mut note.description), std::mem::take(&mut note.file));
        if self.steps.add(note) {
            self.sessions.insert(session, description);
            if self.files.last() != Some(&file) && !self.files.contains(&file) {
                self.files.push(file);
            }
        }
        self.is_full.store(self.steps.is_full(), Ordering::Relaxed);
    }

    fn finish(&mut self, reported: &Reported, out: Out<'_>) -> Vec<String> {
        let code_page = self.guesses_characters.then(|| describe::REMARK.to_owned());
        self.remarks =
            [reported.masking_hint(), reported.unmapped_remark(), reported.assumption(), code_page]
                .into_iter()
                .flatten()
                .collect();
        // This writer cannot fail.
        let _ = self.render_into(&mut Forward(out));
        self.overflow().into_iter().collect()
    }
}
