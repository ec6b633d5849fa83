//! One self-contained page, to attach to a ticket.

mod step;

use std::collections::BTreeMap;

use askama::Template;
use serde::Serialize;
use step::Step;

use super::by_slot::BySlot;
use super::{Options, Report, Seen, describe};
use crate::session::{Detail, Event, EventKind, Session};

const STYLE: &str = concat!(include_str!("base.css"), include_str!("report.css"));
const SCRIPT: &str = include_str!("report.js");
/// Past either of these a page is slow to open and too large to mail.
const MOST_STEPS: usize = 20_000;
const MOST_BYTES: usize = 48 << 20;

#[derive(Default, Serialize)]
struct SessionEntry {
    description: String,
}

/// The steps of a session that later events add to.
#[derive(Default, Clone, Copy)]
struct Latest {
    step: Option<usize>,
    key: Option<usize>,
}

#[derive(Default)]
struct Draft {
    steps: Vec<Step>,
    latest: Latest,
}

/// Adds an event to the step that it belongs to, or else returns a step of its own.
fn place(event: &Event<'_>, steps: &mut [Step], latest: Latest, options: Options) -> Option<Step> {
    let owner = match event.kind {
        EventKind::Finding(finding) if finding.record.is_some() && options.brief => {
            latest.key.filter(|&at| steps[at].record() == finding.record)
        }
        EventKind::Finding(_) => {
            [latest.step, latest.key].into_iter().flatten().find(|&at| steps[at].is_at(event))
        }
        EventKind::Exchange(_) => latest.key,
        EventKind::System(_) => latest.step,
        _ => None,
    };
    match owner {
        Some(at) => {
            steps[at].add(event);
            None
        }
        None => Step::of(event, options),
    }
}

impl Latest {
    fn push(&mut self, step: Step, steps: &mut Vec<Step>) {
        self.step = Some(steps.len());
        self.key = if step.is_input() { self.step } else { self.key };
        steps.push(step);
    }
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
    latest: BySlot<Latest>,
    drafts: BySlot<Draft>,
    remarks: Vec<String>,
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
            latest: BySlot::default(),
            drafts: BySlot::default(),
            remarks: Vec::new(),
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

    /// Notes what the page must warn of, even for an input that is only held.
    fn note_showing(&mut self, event: &Event<'_>) {
        if let EventKind::Input(input) = event.kind {
            self.shows_hidden |= input.screen.shows_hidden();
            self.shows_unknown |= !input.screen.is_known() && input.screen.shows_unknown();
        }
    }

    fn push(&mut self, step: Step, event: &Event<'_>) {
        if self.steps.len() >= MOST_STEPS || self.bytes >= MOST_BYTES {
            self.left_out += u64::from(step.record().is_some());
            return event.session.into_iter().for_each(|session| _ = self.latest.take(session));
        }
        // A ticket should not say where on someone's disk the capture was.
        let name = event.file.rsplit(['/', '\\']).next().unwrap_or_default();
        if self.files.last().is_none_or(|last| last != name) {
            self.files.push(name.to_owned());
        }
        let (number, description) = match event.session {
            Some(session) => (session.number, describe::session(session, self.options.zone)),
            None => (0, "The capture as a whole".to_owned()),
        };
        self.sessions.insert(number, SessionEntry { description });
        self.bytes += step.size();
        match event.session {
            Some(session) => self.latest.of(session).push(step, &mut self.steps),
            None => self.steps.push(step),
        }
    }
}

impl Report for Page {
    fn event(&mut self, event: &Event<'_>, _: &mut Vec<u8>) {
        let is_full = self.steps.len() >= MOST_STEPS || self.bytes >= MOST_BYTES;
        let latest = event.session.map(|session| *self.latest.of(session)).unwrap_or_default();
        self.note_showing(event);
        match (event.kind, event.session) {
            (EventKind::Input(_) | EventKind::Output(_), Some(session)) if is_full => {
                self.left_out += 1;
                self.latest.take(session);
            }
            _ => place(event, &mut self.steps, latest, self.options)
                .into_iter()
                .for_each(|step| self.push(step, event)),
        }
        if let (EventKind::SessionEnd, Some(session)) = (event.kind, event.session) {
            self.latest.take(session);
        }
    }

    fn hold(&mut self, event: &Event<'_>, session: &Session) {
        self.note_showing(event);
        let Draft { steps, latest } = self.drafts.of(session);
        place(event, steps, *latest, self.options)
            .into_iter()
            .for_each(|step| latest.push(step, steps));
    }

    fn settle(&mut self, event: &Event<'_>, session: &Session, is_wanted: bool, _: &mut Vec<u8>) {
        let steps = self.drafts.take(session).steps;
        steps.into_iter().filter(|_| is_wanted).for_each(|step| self.push(step, event));
    }

    fn detail(&self) -> Detail {
        Detail::Orders
    }

    fn finish(&mut self, seen: &Seen, out: &mut Vec<u8>) -> Vec<String> {
        self.remarks = seen.masking_hint().into_iter().chain(seen.assumption()).collect();
        // Rendering to memory cannot fail.
        let _ = self.write_into(out);
        self.overflow().into_iter().collect()
    }
}
