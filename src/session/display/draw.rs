//! Carries out a record from the host.

use std::ops::Range;

use super::picture::Picture;
use super::sizes::{Asked, address_mode, highest_address};
use super::{Display, Room};
use crate::base::{Finding, FindingCode, Findings, Side};
use crate::datastream::{
    Address, AddressMode, Command, Fault, Order, Outbound, PartitionId, Request, Wcc,
};
use crate::read::wire::Condition;
use crate::screen::{Buffer, Course, Knowledge, WriteTrouble, Written};
use crate::secret::{Keeper, OutputMask};
use crate::session::trouble;

/// What a record asks for besides drawing.
#[derive(Default)]
pub(in crate::session) struct Effects {
    /// Of its last write.
    pub(in crate::session) wcc: Option<Wcc>,
    pub(in crate::session) unlocks: bool,
    pub(in crate::session) erases: bool,
    pub(in crate::session) read: Option<Command>,
    /// It holds a read or a query.
    pub(in crate::session) asks: bool,
}

/// What drawing needs, and what it tells of its work.
pub(in crate::session) struct Canvas<'a> {
    pub(in crate::session) is_printer: bool,
    /// The code page has double-byte characters.
    pub(in crate::session) is_mixed: bool,
    pub(in crate::session) keeper: &'a mut Keeper,
    pub(in crate::session) mask: &'a mut OutputMask,
    /// Gets the offset of each order and the position where it acts, if they are wanted.
    pub(in crate::session) positions: Option<&'a mut Vec<(usize, Address)>>,
    /// Gets where text goes, if that is wanted.
    pub(in crate::session) written: Option<&'a mut Written>,
    pub(in crate::session) room: &'a mut Room,
    pub(in crate::session) findings: &'a mut Findings,
}

struct Painter<'a, 'c> {
    display: &'a mut Display,
    canvas: &'a mut Canvas<'c>,
    condition: Condition,
    effects: Effects,
}

impl Display {
    #[inline]
    pub(in crate::session) fn draw(
        &mut self,
        record: &[u8],
        condition: Condition,
        canvas: &mut Canvas<'_>,
    ) -> Effects {
        if condition.is_doubtful {
            self.lose_track();
        }
        canvas.mask.start(
            (record, condition),
            canvas.keeper,
            &self.picture.buffer,
            canvas.positions.is_some(),
        );
        let mut painter = Painter { display: self, canvas, condition, effects: Effects::default() };
        match Outbound::parse(record) {
            Ok(outbound) if outbound.command() == Command::WriteStructuredField => {
                for field in outbound.structured_fields() {
                    match field.and_then(|field| Ok((field.span(), field.request()?))) {
                        Ok((span, request)) => {
                            if condition.is_doubtful {
                                painter.canvas.mask.doubtful_field(span, &request);
                            }
                            painter.request(request)
                        }
                        Err(fault) => painter.fault(fault),
                    }
                }
            }
            Ok(outbound) => painter.plain_command(outbound),
            Err(fault) => painter.fault(fault),
        }
        painter.prepare();
        if !condition.is_whole {
            painter.display.lose_track();
        }
        painter.effects
    }
}

impl Painter<'_, '_> {
    #[inline]
    fn prepare(&mut self) {
        self.display.prepare(Side::Host, self.canvas.room, self.canvas.findings);
    }

    /// What is known after an erase. The tail of a record may only seem to start with one.
    #[inline]
    fn erased(&self) -> Knowledge {
        if self.condition.is_doubtful { Knowledge::Partial } else { Knowledge::Whole }
    }

    #[inline]
    fn erase(&mut self, size: Asked) {
        self.effects.erases = true;
        self.canvas.written.iter_mut().for_each(|written| written.clear());
        self.display.erase(size, self.erased(), self.canvas.room, self.canvas.findings);
    }

    #[cold]
    fn fault(&mut self, fault: Fault) {
        self.prepare();
        self.display.lose_track();
        self.canvas.mask.fault(fault);
        trouble::malformed(fault, self.condition.is_whole, self.canvas.findings);
    }

    fn request(&mut self, request: Request<'_>) {
        match request {
            Request::Outbound3270(id, outbound) => {
                self.select(id);
                self.command(outbound);
            }
            Request::EraseReset { alternate: true } => self.reset(Asked::Alternate),
            Request::EraseReset { alternate: false } => self.reset(Asked::Default),
            Request::ActivatePartition(id) => self.select(id),
            Request::DestroyPartition(id) => {
                if self.display.destroy_partition(id) {
                    self.reset(Asked::Default);
                }
            }
            Request::CreatePartition { id, mode, size } => {
                self.display.create_partition(id);
                self.erase(size.map_or(Asked::Alternate, Asked::Exactly));
                if mode == AddressMode::SixteenBit {
                    self.display.picture.address_mode = mode;
                }
            }
            Request::Read(command) => {
                (self.effects.read, self.effects.asks) = (Some(command), true)
            }
            Request::Query => self.effects.asks = true,
            Request::SetReplyMode(_) | Request::Other => {}
        }
    }

    fn reset(&mut self, size: Asked) {
        self.display.picture.partitions = None;
        self.erase(size);
    }

    fn select(&mut self, id: PartitionId) {
        self.canvas.written.iter_mut().for_each(|written| written.clear());
        self.display.select_partition(id, self.canvas.room, self.canvas.findings);
    }

    /// A command outside any structured field is for partition 0, unless it ends all partitions.
    #[inline]
    fn plain_command(&mut self, outbound: Outbound<'_>) {
        if self.display.has_partitions() {
            let erases = outbound.command() != Command::Write;
            if erases && outbound.wcc().is_some_and(|wcc| wcc.resets()) {
                self.display.picture.partitions = None;
            } else {
                self.select(PartitionId::default());
            }
        }
        self.command(outbound);
    }

    #[inline]
    fn command(&mut self, outbound: Outbound<'_>) {
        let command = outbound.command();
        let Some(wcc) = outbound.wcc() else { return self.simple_command(outbound) };
        self.effects.wcc = Some(wcc);
        self.effects.unlocks |= wcc.unlocks_keyboard();
        if self.canvas.is_printer {
            return self
                .canvas
                .mask
                .printed(outbound.orders(AddressMode::Standard), self.canvas.keeper);
        }
        if command == Command::Write {
            self.prepare();
        }
        let buffer = &self.display.picture.buffer;
        let may_be_alternate = command == Command::EraseWriteAlternate
            || (command == Command::Write
                && (buffer.knowledge() == Knowledge::Partial || buffer.is_size_guessed()));
        let is_size_open = self.display.premises.sizes.announced_alternate().is_none();
        let highest = is_size_open
            .then(|| highest_address(outbound.orders(self.mode_for(command))))
            .flatten();
        if let Some(highest) =
            highest.filter(|_| may_be_alternate && !self.display.has_partitions())
        {
            self.guess_size(command, highest);
        }
        let erased = self.erased();
        let Picture { buffer, is_drawn, partitions, .. } = &mut self.display.picture;
        match command {
            Command::Write => {
                *is_drawn = true;
                if wcc.resets_mdt() {
                    buffer.reset_mdts();
                }
            }
            // A partition keeps its own size and addressing.
            _ if partitions.is_some() => {
                self.effects.erases = true;
                buffer.erase(erased);
            }
            Command::EraseWrite => self.erase(Asked::Default),
            _ => self.erase(Asked::Alternate),
        }
        self.write(&outbound, highest);
        if command != Command::Write {
            self.display.picture.buffer.forget_latest_field();
        }
    }

    /// How addresses are coded once a write has made its erase, if it has one.
    fn mode_for(&self, command: Command) -> AddressMode {
        match command {
            _ if self.display.has_partitions() => self.display.address_mode(),
            Command::Write => self.display.address_mode(),
            Command::EraseWrite => address_mode(self.display.premises.sizes.default_size()),
            _ => address_mode(self.display.premises.sizes.alternate_size()),
        }
    }

    fn simple_command(&mut self, outbound: Outbound<'_>) {
        let command = outbound.command();
        if command.is_read() {
            (self.effects.read, self.effects.asks) = (Some(command), true);
        } else if command == Command::EraseAllUnprotected {
            self.effects.unlocks = true;
            if self.display.picture.is_drawn {
                self.display.picture.buffer.erase_all_unprotected();
            }
        }
        // Some hosts put a WCC after every command, which terminals overlook.
        let surplus = outbound.surplus();
        if surplus.len() > 1 {
            let message =
                format!("{} bytes follow {}, which takes none", surplus.len(), command.name());
            self.canvas.findings.add(|| trouble::wrong(surplus.start, message));
            self.canvas.mask.surplus(surplus);
        }
    }

    fn guess_size(&mut self, command: Command, highest: usize) {
        let Display { picture: Picture { buffer, .. }, premises, grant } = &mut *self.display;
        let Some(size) = premises.sizes.guess(highest) else { return };
        let message = format!(
            "the screen size was never announced, and these addresses need more than 24x80; {size} is assumed, and --model or --size sets it"
        );
        self.canvas.findings.add(|| Finding::new(FindingCode::ScreenSizeGuessed, message));
        if command == Command::Write
            && size.positions() > buffer.size().positions()
            && self.canvas.room.reserve(size, grant, self.canvas.findings)
        {
            buffer.grow(size);
        }
    }

    /// `highest` is the write's highest address, if the terminal's size was not announced.
    #[inline]
    fn write(&mut self, outbound: &Outbound<'_>, highest: Option<usize>) {
        let Canvas { is_mixed, keeper, mask, positions, written, findings, .. } = &mut *self.canvas;
        let (mode, buffer) = (self.display.picture.address_mode, &mut self.display.picture.buffer);
        let orders = || outbound.orders(mode);
        let (size, is_whole) = (buffer.size(), self.condition.is_whole);
        let (ends, was_known) =
            (self.display.premises.sizes.ends(buffer), buffer.knowledge() == Knowledge::Whole);
        let course = Course::new(ends, self.condition.garbled_from(), buffer.knowledge());
        let mut stopped_at = None;
        let report = |found: WriteTrouble| {
            stopped_at = found.stopped_at();
            trouble::in_write(found, size, is_whole, findings);
        };
        // A terminal whose size was not announced may go on where the model has to stop.
        let is_cut = !is_whole || self.display.premises.sizes.may_exceed(buffer, highest);
        if is_cut {
            buffer.remember_hidden_text();
        }
        let is_masked = mask.start_write(&orders(), keeper) || positions.is_some() || is_cut;
        if is_masked || written.is_some() {
            let observe = |buffer: &Buffer, span: &Range<usize>, order: &Order<'_>, at, marks| {
                positions.iter_mut().for_each(|positions| positions.push((span.start, at)));
                if let (Some(written), Order::Text(text)) = (&mut *written, order) {
                    written.add(at, text.len(), size.positions());
                }
                if is_masked {
                    mask.order(buffer, span, order, at, marks);
                }
            };
            buffer.write(orders(), *is_mixed, course, observe, report);
        } else {
            buffer.write(orders(), *is_mixed, course, |_, _, _, _, _| {}, report);
        }
        if was_known && buffer.knowledge() != Knowledge::Whole {
            findings.add(|| trouble::past_guessed_end(size));
        }
        // A terminal with a larger screen goes on, and the end of a paste may be missing.
        if stopped_at.is_some_and(|offset| outbound.may_define_fields_from(offset)) {
            buffer.lose_track();
        }
        if is_cut {
            mask.keep_hidden(buffer);
        }
        mask.end_write(orders(), stopped_at, keeper, buffer);
    }
}
