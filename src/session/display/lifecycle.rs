//! The screen of one session, and the ways in which it is started afresh.

use std::sync::Arc;

use super::memory::{Reservation, ScreenMemory};
use super::sizes::{EraseSize, Sizes, address_mode};
use super::state::DisplayState;
use crate::base::{Findings, Side};
use crate::datastream::{AddressMode, Aid, ScreenSize};
use crate::read::wire::Slot;
use crate::screen::{Buffer, Known, Loss, SizeSource};

#[derive(Clone)]
pub(in crate::session) struct Display {
    pub(super) state: DisplayState,
    pub(super) assumptions: Assumptions,
    pub(super) reservation: Reservation,
}

/// All that drawing goes by besides the state. A record is drawn again with those of its time.
#[derive(Clone, Copy)]
pub(super) struct Assumptions {
    pub(super) sizes: Sizes,
    /// The terminal was seen to connect, and nothing was lost since, so its screen starts empty.
    pub(super) starts_empty: bool,
}

impl Display {
    /// `buffer` may be that of an ended session.
    pub(in crate::session) fn new(sizes: Sizes, slot: Slot) -> Self {
        let mut buffer = Buffer::default();
        buffer.erase_to(ScreenSize::SMALLEST, SizeSource::Sure, Known::All);
        Self {
            state: DisplayState { buffer, ..DisplayState::default() },
            assumptions: Assumptions { sizes, starts_empty: false },
            reservation: Reservation::new(slot),
        }
    }

    /// Counts the screen of a copied session in the memory of the worker that takes it over.
    pub(in crate::session) fn move_into(&self, memory: &mut ScreenMemory) {
        memory.take_over(&self.reservation);
    }

    pub(in crate::session) fn close(self, memory: &mut ScreenMemory) {
        memory.release(&self.reservation);
    }

    #[inline]
    pub(in crate::session) fn buffer(&self) -> &Buffer {
        &self.state.buffer
    }

    /// For adding marks.
    #[inline]
    pub(in crate::session) fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.state.buffer
    }

    #[inline]
    pub(in crate::session) fn address_mode(&self) -> AddressMode {
        self.state.address_mode
    }

    pub(in crate::session) fn sizes(&mut self) -> &mut Sizes {
        &mut self.assumptions.sizes
    }

    #[inline]
    pub(in crate::session) fn is_size_known(&self) -> bool {
        self.state.buffer.knowledge().has_fields()
            || self.assumptions.sizes.announced_alternate().is_some()
    }

    /// The terminal has just connected.
    pub(in crate::session) fn start_empty(&mut self) {
        self.assumptions.starts_empty = true;
    }

    /// Gives a screen that was never erased its size: the alternate one, as an emulator starts.
    #[inline]
    pub(in crate::session) fn prepare(
        &mut self,
        by: Side,
        memory: &mut ScreenMemory,
        findings: &mut Findings,
    ) {
        if !self.state.is_drawn {
            // A terminal that speaks first has a screen that was not seen.
            let is_empty = self.assumptions.starts_empty && by == Side::Host;
            let knowledge = if is_empty { Known::All } else { Known::Part };
            self.erase(EraseSize::Alternate, knowledge, memory, findings);
            self.state.is_drawn = false;
        }
    }

    #[inline]
    pub(super) fn erase(
        &mut self,
        asked: EraseSize,
        mut knowledge: Known,
        memory: &mut ScreenMemory,
        findings: &mut Findings,
    ) {
        let mut size = self.assumptions.sizes.of(asked);
        if !memory.reserve(size, &mut self.reservation, findings) {
            (size, knowledge) = (ScreenSize::MODEL_2, Known::Part);
        }
        self.state.buffer.erase_to(size, self.assumptions.sizes.source(asked), knowledge);
        if knowledge == Known::All {
            self.state.before_gap = None;
        }
        (self.state.address_mode, self.state.is_drawn) = (address_mode(size), true);
    }

    /// A BIND or UNBIND leaves an empty screen of the default size.
    pub(in crate::session) fn reset(&mut self, memory: &mut ScreenMemory, findings: &mut Findings) {
        self.state.partitions = None;
        self.erase(EraseSize::Default, Known::All, memory, findings);
    }

    /// VTAM takes the screen over, as unformatted text.
    pub(in crate::session) fn hand_to_vtam(&mut self) {
        if self.state.is_drawn {
            self.state.buffer.erase(self.state.buffer.knowledge().state());
        }
    }

    /// Does what a key does to the screen once it is sent.
    #[inline]
    pub(in crate::session) fn press(&mut self, aid: Aid) {
        if !matches!(aid, Aid::CLEAR | Aid::CLEAR_PARTITION) {
            return;
        }
        let knowledge = self.state.buffer.knowledge().after_clear();
        if aid == Aid::CLEAR && self.state.partitions.take().is_some() {
            let size = self.assumptions.sizes.default_size();
            self.state.address_mode = address_mode(size);
            self.state.buffer.erase_to(size, SizeSource::Sure, knowledge);
        } else {
            self.state.buffer.erase(knowledge);
        }
        self.state.before_gap = None;
    }

    /// The terminal may have drawn what the model did not.
    pub(super) fn lose_track(&mut self) {
        self.assumptions.starts_empty = false;
        self.state.buffer.lose(Loss::Fields);
        self.state.forget_other_partitions();
    }

    /// Bytes from one side were lost.
    pub(in crate::session) fn lose(&mut self, from: Side) {
        self.assumptions.starts_empty = false;
        self.state.forget_other_partitions();
        let DisplayState { buffer, is_drawn, before_gap, .. } = &mut self.state;
        buffer.lose(Loss::Meaning);
        match from {
            _ if !*is_drawn => {}
            Side::Host => {
                if buffer.is_formatted()
                    && (buffer.knowledge().has_fields() || before_gap.is_none())
                {
                    *before_gap = Some(Arc::new(buffer.clone()));
                }
                // What was lost may have put a non-display field anywhere.
                buffer.erase(Known::Part);
            }
            Side::Terminal => buffer.lose(Loss::Position),
        }
    }
}
