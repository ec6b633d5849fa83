//! One self-contained page, to attach to a ticket.

mod step;

use std::collections::BTreeMap;

use askama::Template;
use serde::Serialize;
use step::Step;

use super::fields::SHOW_UNKNOWN_HINT;
use super::{Options, Report, describe};
use crate::session::{Detail, Event, EventKind};

const STYLE: &str = concat!(include_str!("base.css"), include_str!("report.css"));
const SCRIPT: &str = include_str!("report.js");
/// Past either of these a page is slow to open and too large to mail.
const MOST_STEPS: usize = 20_000;
const MOST_BYTES: usize = 48 << 20;

#[derive(Default, Serialize)]
struct SessionEntry {
    description: String,
    /// The step that later findings belong to.
    #[serde(skip)]
    last_step: Option<usize>,
}

#[derive(Template)]
#[template(path = "report.html", config = "src/report/html/askama.toml")]
pub(super) struct Page {
    options: Options,
    files: Vec<String>,
    sessions: BTreeMap<u64, SessionEntry>,
    steps: Vec<Step>,
    bytes: usize,
    left_out: u64,
    shows_hidden: bool,
    shows_unknown: bool,
    withholds_unknown: bool,
}

impl Page {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            files: Vec::new(),
            sessions: BTreeMap::new(),
            steps: Vec::new(),
            bytes: 0,
            left_out: 0,
            shows_hidden: false,
            shows_unknown: false,
            withholds_unknown: false,
        }
    }

    fn overflow(&self) -> Option<String> {
        (self.left_out > 0).then(|| {
            format!(
                "The page holds the first {} steps, and {} more are left out: a page has at most {MOST_STEPS} steps or {} MB. \
                 Filter with --session, --since, --outcome or the like.",
                self.steps.len(),
                self.left_out,
                MOST_BYTES >> 20
            )
        })
    }
}

impl Report for Page {
    fn event(&mut self, event: &Event<'_>, _: &mut Vec<u8>) {
        if self.steps.len() >= MOST_STEPS || self.bytes >= MOST_BYTES {
            self.left_out +=
                u64::from(matches!(event.kind, EventKind::Input(_) | EventKind::Output(_)));
            return;
        }
        // A ticket should not say where on someone's disk the capture was.
        let name = event.file.rsplit(['/', '\\']).next().unwrap_or_default();
        if self.files.last().is_none_or(|last| last != name) {
            self.files.push(name.to_owned());
        }
        let number = event.session.map_or(0, |session| session.number);
        let last_step = self
            .sessions
            .get(&number)
            .and_then(|entry| entry.last_step)
            .map(|index| &mut self.steps[index]);
        if let (EventKind::Finding(finding), Some(step)) =
            (event.kind, last_step.filter(|step| step.is_at(event)))
        {
            self.bytes += finding.message.len();
            return step.add_finding(finding);
        }
        let Some(step) = Step::of(event, self.options) else { return };
        if let EventKind::Input(input) = event.kind {
            self.shows_hidden |= input.screen.shows_hidden();
            self.shows_unknown |= !input.screen.is_known() && input.screen.shows_unknown();
            self.withholds_unknown |= input.withholds_unknown;
        }
        let description =
            event.session.map_or("The capture as a whole".to_owned(), describe::session);
        self.sessions
            .insert(number, SessionEntry { description, last_step: Some(self.steps.len()) });
        self.bytes += step.size();
        self.steps.push(step);
    }

    fn hints_itself(&self) -> bool {
        true
    }

    fn detail(&self) -> Detail {
        Detail::Orders
    }

    fn finish(&mut self, _: u64, out: &mut Vec<u8>) -> Vec<String> {
        // Rendering to memory cannot fail.
        let _ = self.write_into(out);
        self.overflow().into_iter().collect()
    }
}
