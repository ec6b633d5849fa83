//! The screens that the terminal has had since its last input.
//!
//! A key and a host record can pass each other on the wire. The key then belongs to an earlier
//! screen, which is rebuilt here from one copy of the screen and the records that followed it.

use std::ops::Range;

use super::picture::Picture;
use super::{Canvas, Display};
use crate::datastream::{Command, Inbound, Outbound};
use crate::read::wire::{Condition, SequenceNumber};
use crate::screen::Buffer;

/// A key crosses one record or two. Past these limits the oldest screens are forgotten.
const MOST_STEPS: usize = 16;
const MOST_BYTES: usize = 16 * 1024;
/// How many inputs may each have the same records drawn again.
const MOST_REWINDS: u8 = 4;

/// Something that the host did to the screen.
#[derive(Clone, Copy)]
pub(in crate::session) enum Change<'a> {
    Record(&'a [u8], Condition),
    Reset,
    HandedToVtam,
}

struct Step {
    /// With an empty record, whose bytes are at `span`.
    change: Change<'static>,
    span: Range<usize>,
    end: Option<SequenceNumber>,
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

#[derive(Default)]
pub(in crate::session) struct History {
    /// The screen before the first step.
    first: Picture,
    steps: Vec<Step>,
    bytes: Vec<u8>,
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
        if self.steps.len() == MOST_STEPS || self.bytes.len() > MOST_BYTES {
            self.forget_steps();
        }
        let (record, change) = match change {
            Change::Record(record, condition) => (record, Change::Record(&[], condition)),
            Change::Reset => (&[][..], Change::Reset),
            Change::HandedToVtam => (&[][..], Change::HandedToVtam),
        };
        if self.steps.is_empty() {
            let erases = match change {
                Change::Record(_, condition) => !condition.is_doubtful && is_erase_write(record),
                Change::Reset => true,
                Change::HandedToVtam => false,
            };
            display.picture.save_to(&mut self.first, erases);
        }
        let start = self.bytes.len();
        self.bytes.extend_from_slice(record);
        self.steps.push(Step { change, span: start..self.bytes.len(), end });
    }

    /// The screen from before the host's latest records.
    pub(in crate::session) fn earliest(&self) -> &Buffer {
        &self.first.buffer
    }

    /// The present screen is the only one that the terminal can have.
    #[inline]
    pub(in crate::session) fn clear(&mut self) {
        self.steps.clear();
        self.bytes.clear();
        (self.forgotten_until, self.rewinds) = (None, 0);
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
        let (seen, present) = (self.steps.len() - unseen, display.picture.clone());
        if unseen > 0 {
            display.picture = self.first.clone();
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
        self.first = display.picture.clone();
        self.steps.drain(..seen);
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
        &self,
        inbound: &Inbound<'_>,
        display: &mut Display,
        canvas: &mut Canvas<'_>,
    ) -> Vec<Buffer> {
        let present = std::mem::replace(&mut display.picture, self.first.clone());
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
        for step in &self.steps[steps] {
            match step.change {
                Change::Record(_, condition) => {
                    _ = display.draw(&self.bytes[step.span.clone()], condition, canvas)
                }
                Change::Reset => display.reset(canvas.room, canvas.findings),
                Change::HandedToVtam => display.hand_to_vtam(),
            }
        }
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
