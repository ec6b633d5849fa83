//! Gathers events into the steps of the timeline. A key and its answer are one step.

use foldhash::HashMap;
use serde::Serialize;

use super::part::{Item, Kind, Note, Part};
use super::pool::{Id, Pool};

/// Past either of these a page is slow to open and too large to mail.
pub(super) const MOST_STEPS: usize = 20_000;
pub(super) const MOST_BYTES: usize = 48 << 20;
/// About what a part or a finding takes in the page, apart from the pool.
const OWN_BYTES: usize = 200;

#[derive(Serialize)]
struct PooledPart {
    record: Option<u64>,
    place: String,
    title: Id,
    columns: u16,
    screen: Id,
    fields: Id,
    other_fields: Id,
    pieces: Id,
}

#[derive(Default, Serialize)]
pub(super) struct Step {
    session: u64,
    /// `key`, `host` or `other`.
    kind: &'static str,
    time: Option<i64>,
    summary: Option<Id>,
    micros: Option<u64>,
    wait: Option<String>,
    problem: Option<String>,
    mapfail: bool,
    verdicts: Vec<Id>,
    /// On the key, and on its answer.
    remarks: [Vec<Id>; 2],
    findings: Vec<Id>,
    parts: Vec<PooledPart>,
}

/// The steps of a session that later events add to.
#[derive(Default, Clone, Copy)]
struct Latest {
    step: Option<usize>,
    key: Option<usize>,
}

#[derive(Default)]
pub(super) struct Steps {
    pub(super) all: Vec<Step>,
    pub(super) pool: Pool,
    /// How many records there was no room for.
    pub(super) left_out: u64,
    latest: HashMap<u64, Latest>,
    own_bytes: usize,
}

impl Step {
    fn has(&self, record: Option<u64>, place: &str) -> bool {
        let ends = self.parts.first().into_iter().chain(self.parts.last());
        ends.into_iter()
            .any(|part| if record.is_some() { part.record == record } else { part.place == place })
    }
}

impl Steps {
    pub(super) fn is_full(&self) -> bool {
        self.all.len() >= MOST_STEPS || self.is_too_large()
    }

    fn is_too_large(&self) -> bool {
        self.pool.bytes + self.own_bytes >= MOST_BYTES
    }

    /// Returns whether the note has made a new step.
    pub(super) fn add(&mut self, note: Note) -> bool {
        let Note { session, place, time, item, .. } = note;
        let (latest, before) =
            (self.latest.get(&session).copied().unwrap_or_default(), self.all.len());
        let titled = |title| Part { title, ..Part::default() };
        match item {
            Item::LeftOut => self.leave_out(session, true),
            Item::Part(part) => _ = self.add_part(session, place, time, *part),
            Item::End(ending) => {
                if let Some(ending) = ending {
                    _ = self.add_part(session, place.clone(), time, titled(ending));
                }
                self.latest.remove(&session);
            }
            Item::Remark(row) => {
                if let Some(at) = latest.step.filter(|_| !self.is_too_large()) {
                    self.all[at].remarks[1].push(self.pool.row(row));
                }
            }
            Item::Answer(answer) => {
                if let Some(step) = latest.key.map(|at| &mut self.all[at]) {
                    (step.micros, step.wait, step.problem, step.mapfail) =
                        (answer.micros, answer.wait, answer.problem, answer.is_mapfail);
                    step.summary = Some(self.pool.value(&answer.text));
                    step.remarks[1]
                        .extend(answer.remarks.into_iter().map(|row| self.pool.row(row)));
                }
            }
            Item::Finding { .. } if self.is_too_large() => {}
            Item::Finding { code, message, record } => {
                let owner = [latest.key, latest.step]
                    .into_iter()
                    .flatten()
                    .find(|&at| self.all[at].has(record, &place));
                if let Some(at) =
                    owner.or_else(|| self.add_part(session, place, time, titled(code.to_owned())))
                {
                    self.all[at].findings.push(self.pool.value(&(code, message)));
                    self.own_bytes += OWN_BYTES;
                }
            }
        }
        self.all.len() > before
    }

    fn leave_out(&mut self, session: u64, is_record: bool) {
        self.left_out += u64::from(is_record);
        // What follows a record that is left out must not be put on the one before it.
        if is_record {
            self.latest.remove(&session);
        }
    }

    /// Returns the step that it is in.
    fn add_part(
        &mut self,
        session: u64,
        place: String,
        time: Option<i64>,
        part: Part,
    ) -> Option<usize> {
        if self.is_full() {
            self.leave_out(session, part.record.is_some());
            return None;
        }
        let (latest, pool) = (self.latest.entry(session).or_default(), &mut self.pool);
        let at = latest.key.filter(|_| part.kind == Kind::Answer).unwrap_or_else(|| {
            let kind = match part.kind {
                Kind::Key => "key",
                Kind::Answer | Kind::Host => "host",
                Kind::Other => "other",
            };
            self.all.push(Step {
                session,
                kind,
                time,
                summary: Some(pool.value(&part.summary)),
                ..Step::default()
            });
            self.all.len() - 1
        });
        (latest.step, latest.key) =
            (Some(at), if part.kind == Kind::Key { Some(at) } else { latest.key });
        let step = &mut self.all[at];
        step.verdicts.extend(part.verdicts.into_iter().map(|row| pool.row(row)));
        step.remarks[usize::from(part.kind != Kind::Key)]
            .extend(part.remarks.into_iter().map(|row| pool.row(row)));
        step.parts.push(PooledPart {
            record: part.record,
            place,
            title: pool.value(&part.title),
            columns: part.columns,
            screen: pool.list(part.screen),
            fields: pool.list(part.fields),
            other_fields: pool.value(&part.other_fields),
            pieces: pool.list(part.pieces),
        });
        self.own_bytes += OWN_BYTES;
        Some(at)
    }
}
