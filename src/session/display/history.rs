//! The screens that the terminal has had since its last input.
//!
//! A key and a host record can pass each other on the wire. The key then belongs to an earlier
//! screen. That is drawn again here, from a copy of the screen as of the last input and the records
//! since.

use std::ops::Range;
use std::sync::Arc;

use super::{Assumptions, Display, DisplayState, DrawContext};
use crate::datastream::{Command, Inbound, Outbound};
use crate::read::wire::{Integrity, SequenceNumber, StandIns};
use crate::screen::{Buffer, Loss};

/// A key crosses one record or two. Past these limits the oldest screens are forgotten.
const MOST_STEPS: usize = 16;
const MOST_BYTES: usize = 16 * 1024;
/// How many inputs may each have the same records drawn again.
const MOST_REWINDS: u8 = 4;

/// Something that was done to the screen.
#[derive(Clone)]
pub(in crate::session) enum Change<'a> {
    Record(&'a [u8], Integrity, Option<Arc<StandIns>>),
    Reset,
    HandedToVtam,
}

#[derive(Clone)]
struct Step {
    /// With an empty record, whose bytes are at `span`.
    change: Change<'static>,
    span: Range<usize>,
    end: Option<SequenceNumber>,
    assumptions: Assumptions,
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
    /// The screen before the first step.
    first: Box<DisplayState>,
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
        let (record, change, erases) = match change {
            Change::Record(record, integrity, stand_ins) => (
                record,
                Change::Record(&[], integrity, stand_ins),
                !integrity.is_doubtful && is_erase_write(record),
            ),
            Change::Reset => (&[][..], Change::Reset, true),
            Change::HandedToVtam => (&[][..], Change::HandedToVtam, false),
        };
        if self.steps.is_empty() {
            let erases = erases && !display.has_partitions();
            display.state.save_to(&mut self.first, erases);
        }
        let span = self.bytes.len()..self.bytes.len() + record.len();
        self.bytes.extend_from_slice(record);
        self.steps.push(Step { change, span, end, assumptions: display.assumptions });
    }

    fn drop_steps(&mut self, count: usize) {
        let cut = self.steps.get(count).map_or(self.bytes.len(), |step| step.span.start);
        self.steps.drain(..count);
        self.bytes.drain(..cut);
        for step in &mut self.steps {
            step.span = step.span.start - cut..step.span.end - cut;
        }
    }

    /// The screen from before the host's latest records.
    pub(in crate::session) fn earliest(&self) -> &Buffer {
        &self.first.buffer
    }

    /// The present screen is the only one that the terminal can have.
    #[inline]
    fn clear(&mut self) {
        self.steps.clear();
        self.bytes.clear();
        (self.forgotten_until, self.rewinds) = (None, 0);
    }

    /// No earlier screen can be drawn again. A key that was made on one is read as on an unknown screen.
    pub(in crate::session) fn forget_steps(&mut self) {
        let end = self.steps.last().and_then(|step| step.end).or(self.forgotten_until);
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
        context: &mut DrawContext<'_>,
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
        let (seen, present) = (self.steps.len() - unseen, display.state.clone());
        if unseen > 0 {
            display.state = (*self.first).clone();
            self.replay(0..seen, display, context);
        }
        if is_forgotten {
            display.state.buffer.lose(Loss::Fields);
        } else if display.state.fits(record) == Some(false) && present.fits(record) == Some(true) {
            (display.state, self.disproved) = (present, Some(acknowledged));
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
        context: &mut DrawContext<'_>,
    ) {
        let Timing::Crossed { seen } = timing else { return self.clear() };
        *self.first = display.state.clone();
        self.drop_steps(seen);
        self.replay(0..self.steps.len(), display, context);
        self.rewinds += 1;
        if self.rewinds == MOST_REWINDS {
            self.forget_steps();
        }
    }

    /// The earlier screens that an input fits.
    #[cold]
    pub(in crate::session) fn fitting(
        &self,
        inbound: &Inbound<'_>,
        display: &mut Display,
        context: &mut DrawContext<'_>,
    ) -> Vec<Buffer> {
        if self.steps.is_empty() {
            return Vec::new();
        }
        let present = std::mem::replace(&mut display.state, (*self.first).clone());
        let mut fitting = Vec::new();
        for step in 0..self.steps.len() {
            if display.state.is_drawn && display.state.buffer.fits(inbound) == Some(true) {
                fitting.push(display.state.buffer.clone());
            }
            self.replay(step..step + 1, display, context);
        }
        display.state = present;
        fitting
    }

    fn replay(&self, steps: Range<usize>, display: &mut Display, context: &mut DrawContext<'_>) {
        let assumptions = display.assumptions;
        for step in &self.steps[steps] {
            display.assumptions = step.assumptions;
            match &step.change {
                Change::Record(_, integrity, stand_ins) => {
                    let in_hand =
                        std::mem::replace(&mut context.secrets.stand_ins, stand_ins.clone());
                    display.draw(&self.bytes[step.span.clone()], *integrity, context);
                    context.secrets.stand_ins = in_hand;
                }
                Change::Reset => display.reset(context.memory, context.findings),
                Change::HandedToVtam => display.hand_to_vtam(),
            }
        }
        display.assumptions = assumptions;
        // They were reported when the records were first drawn.
        context.findings.clear();
    }
}

#[inline]
fn is_erase_write(record: &[u8]) -> bool {
    Outbound::parse(record).is_ok_and(|outbound| {
        matches!(outbound.command(), Command::EraseWrite | Command::EraseWriteAlternate)
    })
}
