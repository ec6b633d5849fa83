//! Follows a write, to tell when the terminal may put it elsewhere than the model does.
//!
//! The two agree until the write passes a place where either screen may end. From there to the
//! next address the write may land anywhere, so no attribute stays sure.

use std::ops::Range;

use super::{Known, Loss};
use crate::datastream::{Address, Order, ScreenSize};
use crate::screen::{Buffer, Marks, WriteLog};

/// What has been said of the terminal's sizes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TerminalSizes {
    pub(crate) default: ScreenSize,
    /// `None` if nothing has announced it.
    pub(crate) alternate: Option<ScreenSize>,
}

impl TerminalSizes {
    /// The usual alternate sizes, smallest first.
    pub(crate) const USUAL: [ScreenSize; 5] = [
        ScreenSize::MODEL_2,
        ScreenSize::MODEL_3,
        ScreenSize::MODEL_4,
        ScreenSize::MODEL_5,
        ScreenSize::IBM_3290,
    ];

    /// Whether the terminal may have a position that the model lacks.
    #[inline]
    pub(crate) fn may_exceed(self, buffer: &Buffer, position: Option<usize>) -> bool {
        self.alternate.is_none() && position >= Some(buffer.size().positions())
    }

    fn possible(self) -> impl Iterator<Item = ScreenSize> {
        Self::USUAL
            .into_iter()
            .map(move |usual| self.alternate.unwrap_or(usual))
            .chain([self.default])
    }
}

/// The doubt about one write while it is carried out.
pub(in crate::screen) struct WriteDoubt {
    /// The terminal's screen may be larger than the model.
    may_be_larger: bool,
    /// A record that was not seen may have given the screen any of these sizes.
    other_sizes: Option<TerminalSizes>,
    /// The offset in the record at which bytes were dropped.
    garbled_from: Option<usize>,
    /// The terminal may carry out more of the write than the model can.
    is_cut: bool,
    /// The highest address that the write has named, and so has proved to exist.
    highest: usize,
    /// The terminal may be at another position than the model.
    is_position_unsure: bool,
}

impl WriteDoubt {
    #[inline]
    pub(in crate::screen) fn start(
        buffer: &mut Buffer,
        sizes: TerminalSizes,
        garbled_from: Option<usize>,
        is_cut: bool,
    ) -> Self {
        if is_cut {
            buffer.mark_hidden_fields();
        }
        let knowledge = &buffer.knowledge;
        Self {
            may_be_larger: knowledge.is_size_guessed() || knowledge.known == Known::Part,
            other_sizes: (knowledge.known == Known::Part).then_some(sizes),
            garbled_from,
            is_cut,
            highest: 0,
            // A write starts at the cursor, which is sure only on a known screen.
            is_position_unsure: !knowledge.is_complete(),
        }
    }

    /// Whether the terminal agrees on all of the write, whatever it holds.
    #[inline]
    pub(in crate::screen) fn is_none(&self) -> bool {
        !self.is_position_unsure && !self.may_be_larger && self.garbled_from.is_none()
    }

    /// Notes which attributes stay sure once an order acts at `at`. Returns further marks for its text.
    pub(in crate::screen) fn follow(
        &mut self,
        buffer: &mut Buffer,
        span: &Range<usize>,
        order: &Order<'_>,
        at: usize,
    ) -> Marks {
        // What was dropped may have been any part of an order, so no later address sets that right.
        let is_garbled = self.garbled_from.is_some_and(|from| span.end > from);
        if !self.may_act_elsewhere(order, at, buffer) && !is_garbled {
            if matches!(order, Order::StartField(_) | Order::StartFieldExtended(_)) {
                let sure = &mut buffer.knowledge.sure_attributes;
                sure.resize(buffer.cells.len().div_ceil(64), 0);
                sure[at / 64] |= 1 << (at % 64);
            }
            return Marks::empty();
        }
        let was_complete = buffer.knowledge.is_complete();
        if was_complete {
            buffer.lose(Loss::Position);
        }
        let last = match order {
            Order::InsertCursor | Order::ProgramTab => None,
            Order::Text(text) => Some(buffer.advance(at, text.len() - 1)),
            Order::RepeatToAddress { stop, .. } => {
                Some(buffer.before(stop.index().min(buffer.cells.len())))
            }
            _ => Some(at),
        };
        // On the terminal it may replace any attribute, and may leave the one that it replaces here.
        if let Some(last) = last {
            buffer.knowledge.sure_attributes.clear();
            let field = buffer.index.governing(last);
            if let Some(field) = field.filter(|&field| buffer.attribute(field).is_hidden()) {
                buffer.mark_field(field, Marks::ONCE_HIDDEN);
            }
        }
        let was_hidden = was_complete && buffer.would_hide_text_at(Address::from_index(at));
        Marks::ONCE_HIDDEN.when(was_hidden) | Marks::UNKNOWN.when(is_garbled)
    }

    /// The write is over. If it was cut, its lost end may have made any of its text non-display.
    #[inline]
    pub(in crate::screen) fn end(self, buffer: &mut Buffer, log: &WriteLog, is_whole: bool) {
        if !self.is_cut {
            return;
        }
        let positions = buffer.size().positions();
        for run in log.characters() {
            let marks = Marks::ONCE_HIDDEN.when(run.marks.intersects(Marks::NON_DISPLAY))
                | Marks::UNKNOWN.when(!is_whole);
            for at in (run.start.index()..).take(run.span.len().min(positions)) {
                buffer.mark(at % positions..at % positions + 1, marks);
            }
        }
    }

    fn may_act_elsewhere(&mut self, order: &Order<'_>, at: usize, buffer: &Buffer) -> bool {
        let (was_unsure, is_complete) = (self.is_position_unsure, buffer.knowledge.is_complete());
        let length = match order {
            Order::SetBufferAddress(to)
            | Order::RepeatToAddress { stop: to, .. }
            | Order::EraseUnprotectedToAddress(to) => {
                (self.highest, self.is_position_unsure) = (self.highest.max(to.index()), false);
                return was_unsure && !matches!(order, Order::SetBufferAddress(_));
            }
            Order::ProgramTab => {
                // Tab stops are sure only on a known screen. One in its last position leads past the end.
                self.is_position_unsure |=
                    !is_complete || (self.may_be_larger && buffer.is_attribute(buffer.before(0)));
                return was_unsure;
            }
            Order::SetAttribute(_) | Order::Unknown(_) => return false,
            Order::InsertCursor => return was_unsure,
            Order::Text(text) => text.len(),
            _ => 1,
        };
        let is_unsure = was_unsure || self.may_end_between(at, at + length - 1, buffer);
        // An MF moves on only if it finds an attribute.
        let may_stay = matches!(order, Order::ModifyField(_))
            && !is_complete
            && !buffer.has_sure_attribute(at);
        self.is_position_unsure =
            is_unsure || may_stay || self.may_end_between(at, at + length, buffer);
        is_unsure
    }

    /// Whether the terminal's screen or the model may end after `start`, and no later than `stop`.
    fn may_end_between(&self, start: usize, stop: usize, buffer: &Buffer) -> bool {
        let is_passed =
            |size: ScreenSize| (start.max(self.highest) + 1..=stop).contains(&size.positions());
        self.may_be_larger
            && (is_passed(buffer.size())
                || self.other_sizes.is_some_and(|sizes| sizes.possible().any(is_passed)))
    }
}
