//! One lane, on the thread that reads.

use std::io::IoSlice;

use super::lane::Lane;
use super::messages::Content;
use super::output::{Output, WRITE_BYTES};
use crate::base::Place;
use crate::read::wire::{Control, Envelope, Slot, Wire};
use crate::report::Report;

pub(super) struct Alone<'r, 'a, R: Report> {
    pub(super) lane: &'r mut Lane<'a, R::Writer>,
    pub(super) report: &'r mut R,
    pub(super) output: &'r mut Output<'a>,
}

impl<R: Report> Alone<'_, '_, R> {
    #[inline(always)]
    fn take(&mut self, place: Place, slot: Slot, content: Content<'_>) {
        if self.lane.take(place, slot, content).size() >= WRITE_BYTES {
            self.write();
        }
    }

    pub(super) fn write(&mut self) {
        let draft = self.lane.draft();
        draft
            .notes
            .drain(..)
            .for_each(|note| self.report.take(note, &mut |bytes| self.output.put(bytes)));
        self.output.write(&mut [IoSlice::new(&draft.text)]);
        draft.clear();
    }
}

impl<R: Report> Wire for Alone<'_, '_, R> {
    fn payload(&mut self, place: Place, slot: Slot, envelope: Envelope, bytes: &[u8]) {
        self.take(place, slot, Content::Payload(envelope, bytes));
    }

    fn control(&mut self, place: Place, slot: Slot, control: Control) {
        self.take(place, slot, Content::Control(&control));
        if control.is_for_all() {
            self.write();
        }
    }

    fn is_closed(&self) -> bool {
        self.output.is_closed()
    }
}
