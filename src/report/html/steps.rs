//! Gathers events into the steps of the timeline. A key and its answer are one step.

use foldhash::HashMap;
use serde::Serialize;

use super::part::{Item, Kind, Note, Part, Row, remark};
use crate::base::text::lapse;
use crate::report::encode::json::micros;
use crate::step::SLOW;

/// Past either of these a page is slow to open and too large to mail.
pub(super) const MOST_STEPS: usize = 20_000;
pub(super) const MOST_BYTES: usize = 48 << 20;
/// Past those limits, only steps that are worth a look are taken: so many of each kind, and ten
/// times as many abends.
const MOST_OF_A_KIND: usize = 200;
/// The room for those steps. Abends have as much again.
const NOTABLE_BYTES: usize = 8 << 20;
/// Of a step that may yet prove to be worth a look.
const MOST_HELD: usize = 32;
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
    /// Once the page is full: the latest notes of each session, from its latest key on.
    held: HashMap<u64, Vec<Note>>,
    /// How many steps of each kind were taken after that.
    notable: HashMap<&'static str, usize>,
    pub(super) lacks_notable: bool,
}

impl Step {
    fn has(&self, record: Option<u64>, place: &str) -> bool {
        let ends = self.parts.first().into_iter().chain(self.parts.last());
        ends.into_iter()
            .any(|part| if record.is_some() { part.record == record } else { part.place == place })
    }
}

impl Steps {
    fn bytes(&self) -> usize {
        self.pool.bytes + self.own_bytes
    }

    pub(super) fn is_full(&self) -> bool {
        self.all.len() >= MOST_STEPS || self.bytes() >= MOST_BYTES
    }

    /// Returns whether the note has made a new step.
    pub(super) fn add(&mut self, note: Note) -> bool {
        let before = self.all.len();
        if !self.is_full() {
            self.put(note);
        } else {
            self.put_if_notable(note);
        }
        self.all.len() > before
    }

    fn put_if_notable(&mut self, mut note: Note) {
        // A writer may not know yet that the page is full.
        if let Item::Part(part) = &mut note.item
            && !part.is_abend
        {
            (part.columns, part.screen, part.pieces) = Default::default();
        }
        let (session, is_record) = (
            note.session,
            |note: &Note| matches!(&note.item, Item::Part(part) if part.record.is_some()),
        );
        let kind = match &note.item {
            Item::Finding { code, .. } => Some(*code),
            Item::Answer(answer) if answer.wait > Some(SLOW) => Some("slow"),
            Item::Answer(answer)
                if answer
                    .problem
                    .as_deref()
                    .is_some_and(|problem| !problem.starts_with("abend")) =>
            {
                Some("unanswered")
            }
            Item::Answer(answer) if answer.is_mapfail => Some("mapfail"),
            _ => None,
        };
        let starts_anew = matches!(&note.item, Item::Part(part) if part.kind == Kind::Key)
            || matches!(note.item, Item::End(_));
        if starts_anew {
            // What follows must not be put on the step before it.
            self.held.remove(&session);
            self.latest.remove(&session);
        }
        self.left_out += u64::from(is_record(&note));
        let has_key = self.latest.get(&session).is_some_and(|latest| latest.key.is_some());
        let completes_key = has_key && matches!(note.item, Item::Answer(_));
        if matches!(note.item, Item::End(_)) {
            return;
        }
        let is_taken = completes_key || kind.is_some_and(|kind| self.make_room(kind));
        let held = self.held.entry(session).or_default();
        if held.len() == MOST_HELD {
            held.remove(MOST_HELD / 2);
        }
        held.push(note);
        if is_taken {
            let held = std::mem::take(held);
            self.left_out -= held.iter().filter(|note| is_record(note)).count() as u64;
            held.into_iter().for_each(|note| self.put(note));
        }
    }

    /// Whether there is room for one more step of a kind.
    fn make_room(&mut self, kind: &'static str) -> bool {
        let (most, bytes) = match kind {
            "abend" => (10 * MOST_OF_A_KIND, 2 * NOTABLE_BYTES),
            _ => (MOST_OF_A_KIND, NOTABLE_BYTES),
        };
        let has_bytes = self.bytes() < MOST_BYTES + bytes;
        let count = self.notable.entry(kind).or_default();
        *count += 1;
        let has_room = has_bytes && *count <= most;
        self.lacks_notable |= !has_room;
        has_room
    }

    fn put(&mut self, note: Note) {
        let Note { session, place, time, item, .. } = note;
        let latest = self.latest.get(&session).copied().unwrap_or_default();
        let titled = |title| Part { title, ..Part::default() };
        match item {
            Item::Part(part) => _ = self.add_part(session, place, time, *part),
            Item::End(ending) => {
                if let Some(ending) = ending {
                    _ = self.add_part(session, place.clone(), time, titled(ending));
                }
                self.latest.remove(&session);
            }
            Item::Remark(row) => {
                if let Some(at) = latest.step {
                    self.all[at].remarks[1].push(self.pool.row(row));
                }
            }
            Item::Answer(answer) => {
                if let Some(step) = latest.key.map(|at| &mut self.all[at]) {
                    (step.micros, step.wait, step.problem, step.mapfail) = (
                        micros(answer.wait),
                        answer.wait.map(lapse),
                        answer.problem,
                        answer.is_mapfail,
                    );
                    step.summary = Some(self.pool.value(&(answer.text + answer.repeat)));
                    step.remarks[1]
                        .extend(answer.remarks.iter().map(|text| self.pool.row(remark("", text))));
                }
            }
            Item::Finding { code, message, record } => {
                let owner = [latest.key, latest.step]
                    .into_iter()
                    .flatten()
                    .find(|&at| self.all[at].has(record, &place));
                let at = owner.unwrap_or_else(|| {
                    self.add_part(session, place, time, titled(code.to_owned()))
                });
                self.all[at].findings.push(self.pool.value(&(code, message)));
                self.own_bytes += OWN_BYTES;
            }
        }
    }

    /// Returns the step that it is in.
    fn add_part(&mut self, session: u64, place: String, time: Option<i64>, part: Part) -> usize {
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
        at
    }
}

/// The place of a value in the pool.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Id(u32);

#[derive(Default)]
pub(super) struct Pool {
    ids: HashMap<Box<str>, Id>,
    pub(super) bytes: usize,
}

impl Pool {
    pub(super) fn row(&mut self, row: Row) -> Id {
        let next = Id(self.ids.len() as u32);
        *self.ids.entry(row.into()).or_insert_with_key(|row| {
            self.bytes += row.len() + 2;
            next
        })
    }

    pub(super) fn value(&mut self, value: &impl Serialize) -> Id {
        self.row(serde_json::to_string(value).unwrap_or_default())
    }

    /// A list of rows, which is itself kept once.
    pub(super) fn list(&mut self, rows: Vec<Row>) -> Id {
        let ids: Vec<_> = rows.into_iter().map(|row| self.row(row)).collect();
        self.value(&ids)
    }

    pub(super) fn in_order(&self) -> Vec<&str> {
        let mut rows = vec![""; self.ids.len()];
        self.ids.iter().for_each(|(row, id)| rows[id.0 as usize] = row);
        rows
    }
}
