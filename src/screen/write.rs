//! What the host's orders do to the buffer, and when the terminal may put them elsewhere than the model does.

use super::buffer::{STYLED, TYPED};
use super::write_log::Characters;
use super::{Buffer, Known, Loss, Marks, SizeSource, Style, WriteLog};
use crate::datastream::{
    Address, AddressMode, Attribute, ExtendedAttribute, ExtendedAttributes, Fault, Order, Orders,
    Outbound, ScreenSize,
};
use crate::ebcdic::{SHIFT_IN, SHIFT_OUT};
use std::ops::Range;

/// Something in a write that a terminal would refuse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WriteFault {
    /// The write stopped here.
    Malformed(Fault),
    /// The write stopped here.
    OutOfRange { offset: usize, order: &'static str, address: Address },
    /// The byte was passed over.
    UnknownOrder { offset: usize, code: u8 },
    /// The order was passed over.
    NoFieldToModify { offset: usize, at: Address },
    /// The write wrapped in the model, but a larger terminal would go on.
    PastGuessedEnd,
}

/// A write command, with all that decides how far the terminal carries it out as the model does.
pub(crate) struct Write<'a> {
    pub(crate) outbound: Outbound<'a>,
    pub(crate) mode: AddressMode,
    /// The code page has double-byte characters.
    pub(crate) is_mixed: bool,
    pub(crate) sizes: TerminalSizes,
    /// Its highest address, if the terminal's alternate size was not announced.
    pub(crate) highest: Option<usize>,
    pub(crate) is_whole: bool,
    /// The offset in the record at which bytes were dropped.
    pub(crate) garbled_from: Option<usize>,
}

impl Buffer {
    pub(crate) fn reset_mdts(&mut self) {
        self.index.reset_modified();
        self.has_reset_typing = self.any_typed;
    }

    /// Carries out a write's orders. Returns the offset at which it had to stop, if it did.
    ///
    /// On a screen that is not wholly known, text gets marks unless it directly follows an
    /// attribute that surely displays it.
    #[inline]
    pub(crate) fn write(
        &mut self,
        write: &Write<'_>,
        log: &mut WriteLog,
        mut report: impl FnMut(WriteFault),
    ) -> Option<usize> {
        let was_complete = self.knowledge.is_complete();
        let is_cut = !write.is_whole || write.sizes.may_exceed(self, write.highest);
        let mut doubt = WriteDoubt::start(self, write.sizes, write.garbled_from, is_cut);
        let (orders, is_mixed) = (write.outbound.orders(write.mode), write.is_mixed);
        log.start_screen();
        log.screen_positions = self.cells.len();
        let result = if doubt.is_none() {
            self.write_orders::<false>(orders, is_mixed, &mut doubt, log, &mut report)
        } else {
            self.write_orders::<true>(orders, is_mixed, &mut doubt, log, &mut report)
        };
        let stopped_at = result.err().map(|(offset, fault)| {
            report(fault);
            offset
        });
        if was_complete && !self.knowledge.is_complete() {
            report(WriteFault::PastGuessedEnd);
        }
        // A terminal with a larger screen goes on, and the end of a paste may be missing.
        if stopped_at.is_some_and(|offset| write.outbound.may_define_fields_from(offset)) {
            self.lose(Loss::Fields);
        }
        doubt.end(self, log, write.is_whole);
        stopped_at
    }

    /// Notes an order that is about to act at `at`, where its text gets `marks`.
    #[inline(always)]
    fn log(
        &self,
        span: &Range<usize>,
        order: &Order<'_>,
        at: usize,
        marks: Marks,
        log: &mut WriteLog,
    ) {
        let start = Address::from_index(at);
        log.positions.push((span.start, start));
        match order {
            Order::StartField(_) | Order::StartFieldExtended(_) => log.attributes.push(start),
            Order::ModifyField(pairs)
                if pairs.iter().any(|pair| pair.kind == ExtendedAttribute::BASIC) =>
            {
                log.attributes.push(start)
            }
            _ => {}
        }
        let span = order.characters(span);
        if !span.is_empty() {
            let marks = marks | Marks::NON_DISPLAY.when(self.would_hide_text_at(start));
            let is_text = matches!(order, Order::Text(_));
            let positions = match order {
                Order::RepeatToAddress { stop, .. } => {
                    self.stretch(at, stop.index()).iter().map(Range::len).sum()
                }
                _ => span.len(),
            };
            log.characters.push(Characters { span, positions, start, marks, is_text });
        }
    }

    /// `DOUBT` is a constant, so that the usual write pays nothing for it. An error has the
    /// offset at which the write stopped.
    fn write_orders<const DOUBT: bool>(
        &mut self,
        mut orders: Orders<'_>,
        is_mixed: bool,
        doubt: &mut WriteDoubt,
        log: &mut WriteLog,
        report: &mut impl FnMut(WriteFault),
    ) -> Result<(), (usize, WriteFault)> {
        let (mut at, mut style) = (self.cursor, Style::default());
        let is_unsure = |buffer: &Self| DOUBT && !buffer.knowledge.is_complete();
        let unattributed = |buffer: &Self| Marks::UNKNOWN.when(is_unsure(buffer));
        let after = |buffer: &Self, at: usize| {
            if is_unsure(buffer) { buffer.marks_after(at) } else { Marks::empty() }
        };
        // Wherever a new attribute really lands, the text after it lands there too.
        let after_new = |buffer: &Self, attribute: Attribute| {
            Marks::ONCE_HIDDEN.when(is_unsure(buffer) && attribute.is_hidden())
        };
        let mut marks = unattributed(self);
        // A PT nulls the rest of its field if it starts at this offset: straight after text.
        let mut nulling_tab = usize::MAX;
        // The write has run past the end of the screen since it last gave an address.
        let mut has_wrapped = false;
        while let Some(item) = orders.next() {
            let (span, order) =
                item.map_err(|fault| (fault.offset, WriteFault::Malformed(fault)))?;
            let offset = span.start;
            let outside = |address| {
                Err((offset, WriteFault::OutOfRange { offset, order: order.name(), address }))
            };
            if DOUBT {
                marks |= doubt.follow(self, &span, &order, at);
            }
            let length = match order {
                Order::Text(text) => text.len(),
                Order::StartField(_) | Order::StartFieldExtended(_) | Order::GraphicEscape(_) => 1,
                Order::SetBufferAddress(_) => {
                    has_wrapped = false;
                    0
                }
                _ => 0,
            };
            if (has_wrapped || at + length >= self.cells.len())
                && self.knowledge.size_source == SizeSource::TerminalType
            {
                marks |= self.pass_end(at, length, has_wrapped);
                has_wrapped = true;
            }
            self.log(&span, &order, at, marks, log);
            match order {
                Order::SetBufferAddress(address) => {
                    if address.index() >= self.cells.len() {
                        return outside(address);
                    }
                    at = address.index();
                    marks = after(self, self.before(at)) | self.marks_past_end(at);
                }
                Order::StartField(attribute) => {
                    (self.cells[at], self.latest_field) = (attribute.bits(), Some(at as u16));
                    self.index.insert(at, attribute);
                    (at, marks) = (self.advance(at, 1), after_new(self, attribute));
                }
                Order::Text(text) => {
                    at = self.put_text(at, text, style, marks);
                    let ends_in_format_control = matches!(text, [.., 0x01..0x40 | 0xFF]);
                    nulling_tab = if ends_in_format_control { usize::MAX } else { span.end };
                }
                Order::StartFieldExtended(pairs) => {
                    self.define_field(at, Attribute::default(), Style::default(), pairs);
                    (at, marks) = (self.advance(at, 1), after_new(self, self.attribute(at)));
                }
                Order::RepeatToAddress { stop, character, escaped } => {
                    if stop.index() >= self.cells.len() {
                        return outside(stop);
                    }
                    let is_double = is_mixed && !escaped && self.is_double_byte_at(at, style);
                    let second = is_double.then(|| orders.second_byte(character)).flatten();
                    if let Some(character) = second {
                        let rest = Order::RepeatToAddress { stop, character, escaped };
                        self.log(&(span.end..span.end + 1), &rest, at, marks, log);
                    }
                    let ranges = self.stretch(at, stop.index());
                    for range in ranges.clone() {
                        self.fill(range.clone(), character, style.escaped(escaped));
                        self.mark(range, marks);
                    }
                    if let Some(second) = second {
                        ranges
                            .into_iter()
                            .flatten()
                            .skip(1)
                            .step_by(2)
                            .for_each(|at| self.cells[at] = second);
                    }
                    at = stop.index();
                }
                Order::ModifyField(pairs) if self.index.is_start(at) => {
                    let (typed, as_sent) =
                        (self.cells[at] & TYPED, self.cells[at] & Attribute::MODIFIED);
                    self.define_field(at, self.attribute(at), self.field_style(at), pairs);
                    self.cells[at] |= typed;
                    if pairs.iter().all(|pair| pair.kind != ExtendedAttribute::BASIC) {
                        self.cells[at] = self.cells[at] & !Attribute::MODIFIED | as_sent;
                    }
                    self.has_reset_typing |= typed != 0;
                    (at, marks) = (self.advance(at, 1), after(self, at));
                }
                Order::ModifyField(_) => {
                    report(WriteFault::NoFieldToModify { offset, at: Address::from_index(at) });
                    marks |= unattributed(self);
                }
                Order::SetAttribute(pair) => style = style.with(pair),
                Order::InsertCursor => self.cursor = at,
                Order::GraphicEscape(character) => {
                    at = self.put_text(at, &[character], style.escaped(true), marks);
                    nulling_tab = span.end;
                }
                Order::ProgramTab => {
                    let nulling = nulling_tab == offset;
                    (at, marks) = (self.program_tab(at, nulling), unattributed(self));
                    // A nulling PT that ran off the screen hands its job on to the next PT.
                    if nulling && at == 0 {
                        nulling_tab = span.end;
                    }
                }
                Order::EraseUnprotectedToAddress(stop) => {
                    if stop.index() >= self.cells.len() {
                        return outside(stop);
                    }
                    for range in self.stretch(at, stop.index()) {
                        self.null_unprotected(range);
                    }
                    (at, marks) = (stop.index(), unattributed(self));
                }
                Order::Unknown(code) => report(WriteFault::UnknownOrder { offset, code }),
            }
        }
        Ok(())
    }

    /// Whether text at a position is DBCS: by its own style, by its field's, or after an SO.
    #[cold]
    fn is_double_byte_at(&self, at: usize, style: Style) -> bool {
        let field = self.index.governing(at);
        let start = field.map_or(0, |field| if field < at { field + 1 } else { 0 });
        let before = &self.cells[start..at];
        style.over(field.map(|field| self.field_style(field)).unwrap_or_default()).is_double_byte()
            || memchr::memrchr2(SHIFT_OUT, SHIFT_IN, before)
                .is_some_and(|shift| before[shift] == SHIFT_OUT)
    }

    /// The Erase All Unprotected command.
    pub(crate) fn erase_all_unprotected(&mut self) {
        self.null_unprotected(0..self.cells.len());
        self.index.reset_modified_unprotected();
        self.cursor = self.index.next_unprotected(0).map_or(0, |at| self.advance(at, 1));
    }

    #[inline(always)]
    fn define_field(
        &mut self,
        at: usize,
        mut attribute: Attribute,
        mut style: Style,
        pairs: ExtendedAttributes<'_>,
    ) {
        for pair in pairs.iter() {
            match pair.kind {
                ExtendedAttribute::BASIC => attribute = Attribute::new(pair.value),
                _ => style = style.with(pair),
            }
        }
        if self.field_styles.len() < self.cells.len() {
            self.field_styles.reserve_exact(self.cells.len() - self.field_styles.len());
            self.field_styles.resize(self.cells.len(), Style::default());
        }
        (self.field_styles[at], self.has_styled_field) = (style, true);
        (self.cells[at], self.latest_field) = (attribute.bits() | STYLED, Some(at as u16));
        self.index.insert(at, attribute);
    }

    #[inline(always)]
    fn put_text(&mut self, mut at: usize, mut text: &[u8], style: Style, marks: Marks) -> usize {
        while !text.is_empty() {
            let (now, later) = text.split_at(text.len().min(self.cells.len() - at));
            let range = at..at + now.len();
            self.cells[range.clone()].copy_from_slice(now);
            self.index.remove(range.clone());
            self.set_character_styles(range.clone(), style);
            self.set_marks(range, marks);
            (at, text) = (self.advance(at, now.len()), later);
        }
        at
    }

    #[inline]
    pub(super) fn fill(&mut self, range: Range<usize>, character: u8, style: Style) {
        if !range.is_empty() {
            self.cells[range.clone()].fill(character);
            self.index.remove(range.clone());
            self.set_character_styles(range.clone(), style);
            self.set_marks(range, Marks::empty());
        }
    }

    fn program_tab(&mut self, at: usize, nulling: bool) -> usize {
        if self.index.is_start(at) && !self.attribute(at).is_protected() {
            return self.advance(at, 1);
        }
        // The search does not wrap, but s3270 stays at the start of a screen's only input field.
        let only_field = || self.index.next_tab_stop(0).filter(|field| field + 1 == at);
        let stop = self
            .index
            .next_tab_stop(at)
            .or_else(only_field)
            .map_or(0, |field| self.advance(field, 1));
        if nulling && at != stop {
            self.fill(at..self.index.next(at).unwrap_or(self.cells.len()), 0, Style::default());
        }
        stop
    }

    fn null_unprotected(&mut self, range: Range<usize>) {
        /// For eight bits, eight bytes that are all ones where the bit is 0.
        const KEEP: [u64; 256] = {
            let mut table = [!0; 256];
            let mut at = 0;
            while at < 256 * 8 {
                table[at / 8] ^= (((at / 8) >> (at % 8) & 1) as u64 * 0xFF) << (at % 8 * 8);
                at += 1;
            }
            table
        };
        if range.is_empty() {
            return;
        }
        for (base, bits) in self.index.unprotected_data(range).filter(|&(_, bits)| bits != 0) {
            match self.cells[base..].first_chunk_mut::<64>() {
                Some(block) => {
                    for (eight, bits) in block.as_chunks_mut().0.iter_mut().zip(bits.to_le_bytes())
                    {
                        *eight =
                            (u64::from_le_bytes(*eight) & KEEP[usize::from(bits)]).to_le_bytes();
                    }
                }
                None => {
                    let tail = self.cells[base..].iter_mut().enumerate();
                    tail.filter(|(at, _)| bits >> at & 1 != 0).for_each(|(_, cell)| *cell = 0);
                }
            }
        }
    }
}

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
pub(super) struct WriteDoubt {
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
    pub(super) fn start(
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
    pub(super) fn is_none(&self) -> bool {
        !self.is_position_unsure && !self.may_be_larger && self.garbled_from.is_none()
    }

    /// Notes which attributes stay sure once an order acts at `at`. Returns further marks for its text.
    pub(super) fn follow(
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
    pub(super) fn end(self, buffer: &mut Buffer, log: &WriteLog, is_whole: bool) {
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
