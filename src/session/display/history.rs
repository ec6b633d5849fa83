//! The screens that the terminal has had since its last input.
//!
//! A key and a host record can pass each other on the wire. The key then belongs to an earlier
//! screen, which is rebuilt here from the records that drew it. They start with an erase or, failing
//! that, with a copy of the screen. Copying for each key would cost more than all else.

use std::ops::Range;

use super::picture::Picture;
use super::state::Premises;
use super::{Canvas, Display};
use crate::base::cache;
use crate::datastream::{Command, Inbound, Outbound};
use crate::read::wire::{Condition, SequenceNumber};
use crate::screen::Buffer;
use crate::secret::{Keeper, Permission};

/// A key crosses one record or two. Past these limits the oldest screens are forgotten.
const MOST_STEPS: usize = 16;
const MOST_BYTES: usize = 16 * 1024;
/// Past these, a copy of the screen takes the place of the records from before the last input.
const MOST_SETTLED_STEPS: usize = 48;
const MOST_SETTLED_BYTES: usize = 4 * 1024;
/// How many inputs may each have the same records drawn again.
const MOST_REWINDS: u8 = 4;

/// Something that was done to the screen.
#[derive(Clone, Copy)]
pub(in crate::session) enum Change<'a> {
    Record(&'a [u8], Condition),
    Reset,
    HandedToVtam,
    /// A key that left no marks.
    Key,
}

#[derive(Clone)]
struct Step {
    /// With an empty record, whose bytes are at `span`.
    change: Change<'static>,
    span: Range<usize>,
    end: Option<SequenceNumber>,
    premises: Premises,
    /// What came before it no longer shows.
    erases: bool,
}

/// What the acknowledgement of an input says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::session) enum Timing {
    /// The terminal had all that the host sent, or nothing can tell.
    InTurn,
    /// It had only this many steps. The display shows that screen until `catch_up`.
    Crossed { seen: usize },
    /// It claims an earlier screen, but the input fits only the present one.
    Disproved,
}

#[derive(Clone, Default)]
pub(in crate::session) struct History {
    /// The screen before the first step, unless that is a settled one that erases.
    first: Box<Picture>,
    steps: Vec<Step>,
    bytes: Vec<u8>,
    /// How many steps and bytes lead up to the last input. The terminal has had all of those.
    settled: (usize, usize),
    /// The end of the newest record that came before `first`, if the terminal may lack it.
    forgotten_until: Option<SequenceNumber>,
    rewinds: u8,
    /// An acknowledgement that proved false. Some tools give every packet the same one.
    disproved: Option<SequenceNumber>,
}

impl History {
    /// Notes a change that is about to be made, and where its record ends in the host's stream.
    #[inline]
    pub(in crate::session) fn note(
        &mut self,
        change: Change<'_>,
        end: Option<SequenceNumber>,
        display: &mut Display,
    ) {
        let (steps, bytes) = self.settled;
        if self.steps.len() - steps == MOST_STEPS || self.bytes.len() - bytes > MOST_BYTES {
            self.forget_steps();
        }
        let (record, change, erases) = match change {
            Change::Record(record, condition) => (
                record,
                Change::Record(&[], condition),
                !condition.is_doubtful && is_erase_write(record),
            ),
            Change::Reset => (&[][..], Change::Reset, true),
            Change::HandedToVtam => (&[][..], Change::HandedToVtam, false),
            Change::Key => (&[][..], Change::Key, false),
        };
        let erases = erases && !display.has_partitions();
        if self.steps.is_empty() {
            display.picture.save_to(&mut self.first, erases);
        }
        self.push(change, record, end, (display.premises, erases));
    }

    #[inline]
    fn push(
        &mut self,
        change: Change<'static>,
        record: &[u8],
        end: Option<SequenceNumber>,
        (premises, erases): (Premises, bool),
    ) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(record);
        self.steps.push(Step { change, span: start..self.bytes.len(), end, premises, erases });
    }

    /// Notes a key that was made on the present screen. The records so far are kept if they and
    /// the key are all that it takes to draw that screen again.
    #[inline]
    pub(in crate::session) fn settle(&mut self, key: &[u8], display: &Display) {
        if self.steps.is_empty() || !display.picture.is_plain() {
            return self.clear();
        }
        let unsettled = &self.steps[self.settled.0..];
        if let Some(at) =
            unsettled.iter().rposition(|step| step.erases).map(|at| self.settled.0 + at)
        {
            self.drop_steps(at);
        }
        if self.steps.len() >= MOST_SETTLED_STEPS
            || self.bytes.len() + key.len() > MOST_SETTLED_BYTES
        {
            return self.clear();
        }
        self.push(Change::Key, key, None, (display.premises, false));
        (self.settled, self.forgotten_until, self.rewinds) =
            ((self.steps.len(), self.bytes.len()), None, 0);
    }

    #[inline]
    fn drop_steps(&mut self, count: usize) {
        let cut = self.steps.get(count).map_or(self.bytes.len(), |step| step.span.start);
        self.steps.drain(..count);
        self.bytes.drain(..cut);
        self.steps
            .iter_mut()
            .for_each(|step| step.span = step.span.start - cut..step.span.end - cut);
        self.settled = (0, 0);
    }

    /// Draws the settled steps into `first`, which is then the screen as of the last input.
    #[cold]
    fn rebuild_first(&mut self, display: &mut Display, canvas: &mut Canvas<'_>) {
        // These records left no marks, and must not stir what the session remembers of secrets.
        let keeper = &mut Keeper::new(Permission::default());
        let Canvas { is_mixed, mask, room, findings, .. } = canvas;
        let canvas = &mut Canvas {
            is_printer: false,
            is_mixed: *is_mixed,
            keeper,
            mask,
            positions: None,
            written: None,
            room,
            findings,
        };
        if self.steps.first().is_some_and(|step| step.erases) {
            self.first.partitions = None;
        }
        std::mem::swap(&mut display.picture, &mut *self.first);
        self.replay(0..self.settled.0, display, canvas);
        std::mem::swap(&mut display.picture, &mut *self.first);
        self.drop_steps(self.settled.0);
    }

    /// Fetches what the next record needs into the cache.
    pub(in crate::session) fn fetch(&self) {
        cache::fetch_end(&self.steps);
        cache::fetch_end(&self.bytes);
    }

    /// The screen from before the host's latest records, if no key has been settled.
    pub(in crate::session) fn earliest(&self) -> &Buffer {
        &self.first.buffer
    }

    /// The present screen is the only one that the terminal can have.
    #[inline]
    pub(in crate::session) fn clear(&mut self) {
        self.steps.clear();
        self.bytes.clear();
        (self.settled, self.forgotten_until, self.rewinds) = ((0, 0), None, 0);
    }

    /// Makes it fit for another session.
    pub(in crate::session) fn reset(&mut self) {
        self.clear();
        self.bytes.shrink_to(MOST_BYTES);
        self.disproved = None;
    }

    fn forget_steps(&mut self) {
        let end = self.steps.last().and_then(|step| step.end);
        self.clear();
        self.forgotten_until = end;
    }

    /// Puts the screen that the terminal had when it sent `record` on the display.
    #[inline]
    pub(in crate::session) fn rewind(
        &mut self,
        acknowledged: Option<SequenceNumber>,
        record: &[u8],
        display: &mut Display,
        canvas: &mut Canvas<'_>,
    ) -> Timing {
        let Some(acknowledged) = acknowledged.filter(|&number| Some(number) != self.disproved)
        else {
            return Timing::InTurn;
        };
        let lacks =
            |end: Option<SequenceNumber>| end.is_some_and(|end| end.is_beyond(acknowledged));
        let unseen = self.steps.iter().rev().take_while(|step| lacks(step.end)).count();
        let is_forgotten = lacks(self.forgotten_until);
        if unseen == 0 && !is_forgotten {
            return Timing::InTurn;
        }
        self.rebuild_first(display, canvas);
        let (seen, present) = (self.steps.len() - unseen, display.picture.clone());
        if unseen > 0 {
            display.picture = (*self.first).clone();
            self.replay(0..seen, display, canvas);
        }
        if is_forgotten {
            display.picture.buffer.lose_track();
        } else if display.picture.fits(record) == Some(false) && present.fits(record) == Some(true)
        {
            (display.picture, self.disproved) = (present, Some(acknowledged));
            return Timing::Disproved;
        }
        Timing::Crossed { seen }
    }

    /// After an input, draws the records that it crossed, as the terminal then did.
    #[inline]
    pub(in crate::session) fn catch_up(
        &mut self,
        timing: Timing,
        display: &mut Display,
        canvas: &mut Canvas<'_>,
    ) {
        let Timing::Crossed { seen } = timing else { return self.clear() };
        *self.first = display.picture.clone();
        self.drop_steps(seen);
        self.replay(0..self.steps.len(), display, canvas);
        self.rewinds += 1;
        if self.rewinds == MOST_REWINDS {
            let end = self.forgotten_until;
            self.forget_steps();
            self.forgotten_until = self.forgotten_until.or(end);
        }
    }

    /// The earlier screens that an input fits.
    #[cold]
    pub(in crate::session) fn fitting(
        &mut self,
        inbound: &Inbound<'_>,
        display: &mut Display,
        canvas: &mut Canvas<'_>,
    ) -> Vec<Buffer> {
        if self.steps.len() == self.settled.0 {
            return Vec::new();
        }
        self.rebuild_first(display, canvas);
        let present = std::mem::replace(&mut display.picture, (*self.first).clone());
        let mut fitting = Vec::new();
        for step in 0..self.steps.len() {
            if display.picture.is_drawn && display.picture.buffer.fits(inbound) == Some(true) {
                fitting.push(display.picture.buffer.clone());
            }
            self.replay(step..step + 1, display, canvas);
        }
        display.picture = present;
        fitting
    }

    fn replay(&self, steps: Range<usize>, display: &mut Display, canvas: &mut Canvas<'_>) {
        let premises = display.premises;
        for step in &self.steps[steps] {
            display.premises = step.premises;
            match step.change {
                Change::Record(_, condition) => {
                    _ = display.draw(&self.bytes[step.span.clone()], condition, canvas)
                }
                Change::Reset => display.reset(canvas.room, canvas.findings),
                Change::HandedToVtam => display.hand_to_vtam(),
                Change::Key => {
                    let Ok(key) =
                        Inbound::parse(&self.bytes[step.span.clone()], display.address_mode())
                    else {
                        continue;
                    };
                    display.receive(&key, Condition::SOUND, &mut Vec::new(), canvas.findings);
                    display.press(key.aid());
                }
            }
        }
        display.premises = premises;
        // They were reported when the records were first drawn.
        canvas.findings.clear();
    }
}

#[inline]
fn is_erase_write(record: &[u8]) -> bool {
    Outbound::parse(record).is_ok_and(|outbound| {
        matches!(outbound.command(), Command::EraseWrite | Command::EraseWriteAlternate)
    })
}
