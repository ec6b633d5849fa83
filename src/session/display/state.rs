//! The screen of one session, and the ways in which it is started afresh.

use std::sync::Arc;

use super::picture::Picture;
use super::room::{Grant, Room};
use super::sizes::{Asked, Sizes, address_mode};
use crate::base::{Findings, Side};
use crate::datastream::{AddressMode, Aid, ScreenSize};
use crate::read::wire::Slot;
use crate::screen::{Buffer, Knowledge};

#[derive(Clone)]
pub(in crate::session) struct Display {
    pub(super) picture: Picture,
    pub(super) premises: Premises,
    pub(super) grant: Grant,
}

/// All that drawing goes by besides the picture. A record is drawn again with those of its time.
#[derive(Clone, Copy)]
pub(super) struct Premises {
    pub(super) sizes: Sizes,
    /// The terminal was seen to connect, and nothing was lost since, so its screen starts empty.
    pub(super) starts_empty: bool,
}

impl Display {
    pub(in crate::session) fn new(sizes: Sizes, slot: Slot, room: &mut Room) -> Self {
        let picture = Picture { buffer: room.buffer(), ..Picture::default() };
        Self { picture, premises: Premises { sizes, starts_empty: false }, grant: Grant::new(slot) }
    }

    /// Makes a copy from another room count in this one.
    pub(in crate::session) fn move_into(&self, room: &mut Room) {
        room.honour(&self.grant);
    }

    /// Returns whether its memory was small enough to keep for another session.
    pub(in crate::session) fn close(self, room: &mut Room) -> bool {
        room.release(self.grant, self.picture.buffer)
    }

    #[inline]
    pub(in crate::session) fn buffer(&self) -> &Buffer {
        &self.picture.buffer
    }

    /// For adding marks.
    #[inline]
    pub(in crate::session) fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.picture.buffer
    }

    #[inline]
    pub(in crate::session) fn address_mode(&self) -> AddressMode {
        self.picture.address_mode
    }

    pub(in crate::session) fn sizes(&mut self) -> &mut Sizes {
        &mut self.premises.sizes
    }

    #[inline]
    pub(in crate::session) fn is_size_known(&self) -> bool {
        self.picture.buffer.knowledge() != Knowledge::Partial
            || self.premises.sizes.announced_alternate().is_some()
    }

    /// The terminal has just connected.
    pub(in crate::session) fn start_empty(&mut self) {
        self.premises.starts_empty = true;
    }

    /// Gives a screen that was never erased its size: the alternate one, as an emulator starts.
    #[inline]
    pub(in crate::session) fn prepare(
        &mut self,
        by: Side,
        room: &mut Room,
        findings: &mut Findings,
    ) {
        if !self.picture.is_drawn {
            // A terminal that speaks first has a screen that was not seen.
            let is_empty = self.premises.starts_empty && by == Side::Host;
            let knowledge = if is_empty { Knowledge::Whole } else { Knowledge::Partial };
            self.erase(Asked::Alternate, knowledge, room, findings);
            self.picture.is_drawn = false;
        }
    }

    #[inline]
    pub(super) fn erase(
        &mut self,
        asked: Asked,
        mut knowledge: Knowledge,
        room: &mut Room,
        findings: &mut Findings,
    ) {
        let mut size = self.premises.sizes.of(asked);
        if !room.reserve(size, &mut self.grant, findings) {
            (size, knowledge) = (ScreenSize::MODEL_2, Knowledge::Partial);
        }
        let is_guessed =
            asked == Asked::Alternate && self.premises.sizes.announced_alternate().is_none();
        self.picture.buffer.erase_to(size, is_guessed, knowledge);
        if knowledge == Knowledge::Whole {
            self.picture.before_gap = None;
        }
        (self.picture.address_mode, self.picture.is_drawn) = (address_mode(size), true);
    }

    /// A BIND or UNBIND leaves an empty screen of the default size.
    pub(in crate::session) fn reset(&mut self, room: &mut Room, findings: &mut Findings) {
        self.picture.partitions = None;
        self.erase(Asked::Default, Knowledge::Whole, room, findings);
    }

    /// VTAM takes the screen over, as unformatted text.
    pub(in crate::session) fn hand_to_vtam(&mut self) {
        if self.picture.is_drawn {
            self.picture.buffer.erase(self.picture.buffer.knowledge());
        }
    }

    /// Does what a key does to the screen once it is sent.
    #[inline]
    pub(in crate::session) fn press(&mut self, aid: Aid) {
        if !matches!(aid, Aid::CLEAR | Aid::CLEAR_PARTITION) {
            return;
        }
        // If the host has not been heard, what it draws next will not be seen either.
        let knowledge = match self.picture.buffer.knowledge() {
            Knowledge::Partial => Knowledge::Partial,
            Knowledge::Layout | Knowledge::Whole => Knowledge::Whole,
        };
        if aid == Aid::CLEAR && self.picture.partitions.take().is_some() {
            let size = self.premises.sizes.default_size();
            self.picture.address_mode = address_mode(size);
            self.picture.buffer.erase_to(size, false, knowledge);
        } else {
            self.picture.buffer.erase(knowledge);
        }
        self.picture.before_gap = None;
    }

    /// The terminal may have drawn what the model did not.
    pub(super) fn lose_track(&mut self) {
        self.premises.starts_empty = false;
        self.picture.buffer.lose_track();
        self.picture.partitions.iter_mut().for_each(|all| all.forget_others());
    }

    /// Bytes from one side were lost.
    pub(in crate::session) fn lose(&mut self, from: Side) {
        self.premises.starts_empty = false;
        let Picture { buffer, is_drawn, before_gap, partitions, .. } = &mut self.picture;
        partitions.iter_mut().for_each(|all| all.forget_others());
        buffer.note_misreading();
        match from {
            _ if !*is_drawn => {}
            Side::Host => {
                if buffer.is_formatted()
                    && (buffer.knowledge() != Knowledge::Partial || before_gap.is_none())
                {
                    *before_gap = Some(Arc::new(buffer.clone()));
                }
                // What was lost may have put a non-display field anywhere.
                buffer.erase(Knowledge::Partial);
            }
            Side::Terminal => buffer.lose_place(),
        }
    }
}
