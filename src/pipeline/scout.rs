//! Finds out cheaply what a filter wants, so that nothing else is worked out in full or written.
//!
//! Whether a key is wanted may show only with its answer. So the scout reads each session first,
//! for outcomes alone, and keeps its latest messages. When the filter lets something through,
//! the lane's own interpreter catches up on those. Until then it skips ahead, to copies of the
//! scout's session.

use std::sync::Arc;

use super::messages::{Content, Messages};
use crate::base::{Place, Side};
use crate::read::wire::{Control, Envelope, Payload, Slot};
use crate::report::{BySlot, Draft, Filter, Reporter, Seen, Writer};
use crate::session::{Detail, Event, Interpreter};
use crate::settings::Settings;

/// Past this, the next key is worth a copy of its session.
const SKIP_BYTES: usize = 6 * 1024;
/// With no key to skip to, a backlog is read at this size.
const MOST_BYTES: usize = 16 * 1024;

struct Silence;

impl Writer for Silence {
    type Note = ();

    fn event(&mut self, _: &Event<'_>, _: &mut Draft<()>) {}

    fn detail(&self) -> Detail {
        Detail::Outcomes
    }

    fn reads_answers(&self) -> bool {
        false
    }
}

/// The messages of one session that only the scout has read.
#[derive(Default)]
struct Backlog {
    messages: Messages,
    /// The file that the latest of them is from.
    file: Option<Arc<str>>,
}

impl Backlog {
    #[inline]
    fn push(&mut self, place: Place, slot: Slot, content: Content<'_>, file: &Arc<str>) {
        if !self.file.as_ref().is_some_and(|known| Arc::ptr_eq(known, file)) {
            self.file = Some(Arc::clone(file));
            self.messages.push(
                0,
                place,
                Slot::NONE,
                Content::Control(&Control::File(Arc::clone(file))),
            );
        }
        self.messages.push(0, place, slot, content);
    }

    fn clear(&mut self) {
        // One long record must not keep its memory for the rest of the run.
        if self.messages.size() > 2 * MOST_BYTES {
            self.messages = Messages::default();
        }
        self.messages.clear();
        self.file = None;
    }
}

pub(super) struct Scout<'a> {
    interpreter: Interpreter<'a, Reporter<Silence>>,
    backlogs: BySlot<Backlog>,
    file: Arc<str>,
}

impl<'a> Scout<'a> {
    /// Whether a report does much more for what this filter drops than a scout does.
    pub(super) fn pays(filter: &Filter, writer: &impl Writer) -> bool {
        let spared = if filter.chooses_by_answer() { Detail::Inputs } else { Detail::Orders };
        filter.chooses_parts() && (writer.reads_answers() || writer.detail() >= spared)
    }

    pub(super) fn new(settings: &'a Settings, filter: &Filter) -> Self {
        let interpreter = Interpreter::new(settings, Reporter::new(Silence, filter.clone()));
        Self { interpreter, backlogs: BySlot::default(), file: Arc::default() }
    }

    pub(super) fn interpreter(&self) -> &Interpreter<'a, impl Sized> {
        &self.interpreter
    }

    pub(super) fn totals(&self) -> (u64, Seen) {
        (self.interpreter.sessions, self.interpreter.sink.seen(self.interpreter.other_tls))
    }

    pub(super) fn take<W: Writer>(
        &mut self,
        place: Place,
        slot: Slot,
        content: Content<'_>,
        follower: &mut Interpreter<'_, Reporter<W>>,
    ) {
        let scout = &mut self.interpreter;
        if slot == Slot::NONE {
            if let Content::Control(Control::File(name)) = content {
                self.file = Arc::clone(name);
            }
            content.deliver(place, slot, scout);
            return content.deliver(place, slot, follower);
        }
        let backlog = self.backlogs.at(slot);
        let may_be_key = matches!(
            content,
            Content::Payload(
                Envelope { from: Side::Terminal, payload: Payload::Data3270(_), .. },
                _
            )
        );
        let before = (may_be_key && backlog.messages.size() >= SKIP_BYTES)
            .then(|| (scout.snapshot(slot), scout.last_key(slot)));
        content.deliver(place, slot, scout);
        let has_passed = std::mem::take(&mut scout.sink.has_passed);
        let is_end = matches!(content, Content::Control(Control::Close(_)));
        // A new key has settled the fate of all before it.
        let snapshot = before
            .filter(|(_, key)| scout.last_key(slot) > *key)
            .and_then(|(snapshot, _)| snapshot);
        if !has_passed && (is_end || snapshot.is_some()) {
            backlog.clear();
            follower.replace(slot, snapshot);
            follower.sink.skip(slot, scout.sink.has_passed_any(slot));
            if is_end {
                return;
            }
        }
        backlog.push(place, slot, content, &self.file);
        if has_passed || backlog.messages.size() >= MOST_BYTES {
            for entry in &backlog.messages.entries {
                backlog.messages.content(entry).deliver(entry.place, entry.slot, follower);
            }
            backlog.clear();
        }
    }
}
