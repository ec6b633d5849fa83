//! Carries out a record from the host.

use super::sizes::{EraseSize, address_mode, highest_address};
use super::state::DisplayState;
use super::{Display, ScreenMemory};
use crate::base::{Finding, FindingCode, Findings, Side};
use crate::bms::MapLibrary;
use crate::datastream::{
    AddressMode, Command, Fault, Order, Outbound, PartitionId, Request, StructuredField, Wcc,
};
use crate::ebcdic::CodePage;
use crate::read::wire::Integrity;
use crate::screen::{Known, Marks, Write, WriteLog};
use crate::secret::{DrawnWrite, OutputMask, Secrets};
use crate::session::findings;

/// What a record asks for besides drawing.
#[derive(Default)]
pub(in crate::session) struct Effects {
    /// Of its last write.
    pub(in crate::session) wcc: Option<Wcc>,
    pub(in crate::session) unlocks: bool,
    pub(in crate::session) erases: bool,
    pub(in crate::session) resets_mdts: bool,
    pub(in crate::session) read: Option<Command>,
    /// It holds a read or a query.
    pub(in crate::session) asks: bool,
}

/// What drawing needs, and what it tells of its work.
pub(in crate::session) struct DrawContext<'a> {
    pub(in crate::session) is_printer: bool,
    /// Nothing has said that the device is a display, so a write that looks like a print job is one.
    pub(in crate::session) may_be_printer: bool,
    /// It has had such a write, so all are.
    pub(in crate::session) has_printed: bool,
    pub(in crate::session) code_page: CodePage,
    pub(in crate::session) libraries: [&'a MapLibrary; 2],
    pub(in crate::session) secrets: &'a mut Secrets,
    pub(in crate::session) mask: &'a mut OutputMask,
    pub(in crate::session) log: &'a mut WriteLog,
    pub(in crate::session) memory: &'a mut ScreenMemory,
    pub(in crate::session) findings: &'a mut Findings,
}

struct RecordDrawer<'a, 'c> {
    display: &'a mut Display,
    context: &'a mut DrawContext<'c>,
    record: &'a [u8],
    integrity: Integrity,
    effects: Effects,
}

impl Display {
    #[inline]
    pub(in crate::session) fn draw(
        &mut self,
        record: &[u8],
        integrity: Integrity,
        context: &mut DrawContext<'_>,
    ) -> Effects {
        if integrity.is_doubtful {
            self.lose_track();
        }
        context.log.start_record();
        context.mask.start(
            record,
            integrity,
            context.code_page,
            context.secrets,
            &self.state.buffer,
        );
        let mut drawer =
            RecordDrawer { display: self, context, record, integrity, effects: Effects::default() };
        match Outbound::parse(record) {
            Ok(outbound) if outbound.command() == Command::WriteStructuredField => {
                for field in outbound.structured_fields() {
                    match field {
                        Ok(field) => drawer.structured_field(&field),
                        Err(fault) => drawer.fault(fault),
                    }
                }
            }
            Ok(outbound) => drawer.plain_command(outbound),
            Err(fault) => drawer.fault(fault),
        }
        drawer.prepare();
        if !integrity.is_whole {
            drawer.display.lose_track();
        }
        drawer.effects
    }
}

/// A write to a display nearly always unlocks the keyboard or has a field, and has no NL, EM, FF or CR.
fn looks_printed(write: &Outbound<'_>, wcc: Wcc) -> bool {
    let orders =
        || write.orders(AddressMode::Standard).map_while(Result::ok).map(|(_, order)| order);
    let has_controls = |order| matches!(order, Order::Text(text) if text.iter().any(|byte| matches!(byte, 0x0C | 0x0D | 0x15 | 0x19)));
    wcc.starts_printer()
        || (!wcc.unlocks_keyboard()
            && orders().all(|order| order.started_field().is_none())
            && (write.command() != Command::Write || orders().any(has_controls))
            && orders().any(|order| matches!(order, Order::Text(_))))
}

impl RecordDrawer<'_, '_> {
    #[inline]
    fn prepare(&mut self) {
        self.display.prepare(Side::Host, self.context.memory, self.context.findings);
    }

    /// What is known after an erase. The tail of a record may only seem to start with one.
    #[inline]
    fn erased(&self) -> Known {
        if self.integrity.is_doubtful { Known::Part } else { Known::All }
    }

    #[inline]
    fn erase(&mut self, size: EraseSize) {
        self.effects.erases = true;
        self.context.log.start_screen();
        self.display.erase(size, self.erased(), self.context.memory, self.context.findings);
    }

    #[cold]
    fn fault(&mut self, fault: Fault) {
        self.prepare();
        self.display.lose_track();
        self.context.mask.fault(fault);
        findings::malformed(fault, self.integrity.is_whole, self.context.findings);
    }

    fn structured_field(&mut self, field: &StructuredField<'_>) {
        if field.outbound().is_none() {
            self.context.mask.structured(field, self.integrity.is_doubtful, self.context.secrets);
        }
        let request = match field.request() {
            Ok(request) => request,
            Err(fault) => return self.fault(fault),
        };
        match request {
            Request::Outbound3270(id, outbound) => {
                self.select(id);
                self.command(outbound);
            }
            Request::EraseReset { alternate: true } => self.reset(EraseSize::Alternate),
            Request::EraseReset { alternate: false } => self.reset(EraseSize::Default),
            Request::ActivatePartition(id) => self.select(id),
            Request::DestroyPartition(id) => {
                if self.display.destroy_partition(id) {
                    self.reset(EraseSize::Default);
                }
            }
            Request::CreatePartition { id, mode, size } => {
                self.display.create_partition(id);
                self.erase(size.map_or(EraseSize::Alternate, EraseSize::Exactly));
                if mode == AddressMode::SixteenBit {
                    self.display.state.address_mode = mode;
                }
            }
            Request::Read(command) => {
                (self.effects.read, self.effects.asks) = (Some(command), true)
            }
            Request::Query => self.effects.asks = true,
            Request::SetReplyMode(_) | Request::Other => {}
        }
    }

    fn reset(&mut self, size: EraseSize) {
        self.display.state.partitions = None;
        self.erase(size);
    }

    fn select(&mut self, id: PartitionId) {
        self.context.log.start_screen();
        self.display.select_partition(id, self.context.memory, self.context.findings);
    }

    /// A command outside any structured field is for partition 0, unless it ends all partitions.
    #[inline]
    fn plain_command(&mut self, outbound: Outbound<'_>) {
        if self.display.has_partitions() {
            let erases = outbound.command() != Command::Write;
            if erases && outbound.wcc().is_some_and(|wcc| wcc.resets()) {
                self.display.state.partitions = None;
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
        self.context.has_printed = self.context.may_be_printer
            && (self.context.has_printed || looks_printed(&outbound, wcc));
        let is_print_job = self.context.is_printer || self.context.has_printed;
        if is_print_job {
            self.context.mask.printed(outbound.orders(AddressMode::Standard));
        }
        if self.context.is_printer {
            return;
        }
        if command == Command::Write {
            self.prepare();
        }
        let buffer = &self.display.state.buffer;
        let may_be_alternate = command == Command::EraseWriteAlternate
            || (command == Command::Write
                && (!buffer.knowledge().has_fields() || buffer.knowledge().is_size_guessed()));
        let is_size_open = self.display.assumptions.sizes.announced_alternate().is_none();
        let highest = is_size_open
            .then(|| highest_address(outbound.orders(self.mode_for(command))))
            .flatten();
        if let Some(highest) =
            highest.filter(|_| may_be_alternate && !self.display.has_partitions())
        {
            self.guess_size(command, highest);
        }
        let erased = self.erased();
        let DisplayState { buffer, is_drawn, partitions, .. } = &mut self.display.state;
        match command {
            Command::Write => {
                *is_drawn = true;
                if wcc.resets_mdt() {
                    self.effects.resets_mdts = true;
                    buffer.reset_mdts();
                }
            }
            // A partition keeps its own size and addressing.
            _ if partitions.is_some() => {
                self.effects.erases = true;
                buffer.erase(erased);
            }
            Command::EraseWrite => self.erase(EraseSize::Default),
            _ => self.erase(EraseSize::Alternate),
        }
        self.write(outbound, highest);
        if is_print_job {
            self.display.state.buffer.mark_all(Marks::CONTENTS);
        }
        if command != Command::Write {
            self.display.state.buffer.forget_latest_field();
        }
    }

    /// How addresses are coded once a write has made its erase, if it has one.
    fn mode_for(&self, command: Command) -> AddressMode {
        match command {
            _ if self.display.has_partitions() => self.display.address_mode(),
            Command::Write => self.display.address_mode(),
            Command::EraseWrite => address_mode(self.display.assumptions.sizes.default_size()),
            _ => address_mode(self.display.assumptions.sizes.alternate_size()),
        }
    }

    fn simple_command(&mut self, outbound: Outbound<'_>) {
        let command = outbound.command();
        if command.is_read() {
            (self.effects.read, self.effects.asks) = (Some(command), true);
        } else if command == Command::EraseAllUnprotected {
            (self.effects.unlocks, self.effects.resets_mdts) = (true, true);
            if self.display.state.is_drawn {
                self.display.state.buffer.erase_all_unprotected();
            }
        }
        // Some hosts put a WCC after every command, which terminals overlook.
        let surplus = outbound.surplus();
        if surplus.len() > 1 {
            let message =
                format!("{} bytes follow {}, which takes none", surplus.len(), command.name());
            self.context.findings.add(|| findings::wrong(surplus.start, message));
            self.context.mask.surplus(surplus);
        }
    }

    fn guess_size(&mut self, command: Command, highest: usize) {
        let Display { state: DisplayState { buffer, .. }, assumptions, reservation } =
            &mut *self.display;
        let Some(size) = assumptions.sizes.guess(highest) else { return };
        let message = format!(
            "the screen size was never announced, and these addresses need more than 24x80; {size} is assumed, and --model or --size sets it"
        );
        self.context.findings.add(|| Finding::new(FindingCode::ScreenSizeGuessed, message));
        if command == Command::Write
            && size.positions() > buffer.size().positions()
            && self.context.memory.reserve(size, reservation, self.context.findings)
        {
            buffer.grow(size);
        }
    }

    /// `highest` is the write's highest address, if the terminal's size was not announced.
    #[inline]
    fn write(&mut self, outbound: Outbound<'_>, highest: Option<usize>) {
        let DrawContext { code_page, secrets, mask, log, findings, libraries, .. } =
            &mut *self.context;
        let Display { state, assumptions, .. } = &mut *self.display;
        let (size, is_whole) = (state.buffer.size(), self.integrity.is_whole);
        let write = Write {
            outbound,
            mode: state.address_mode,
            is_mixed: code_page.is_mixed(),
            sizes: assumptions.sizes.of_terminal(),
            highest,
            is_whole,
            garbled_from: self.integrity.garbled_from(),
        };
        let report = |fault| findings::in_write(fault, size, is_whole, findings);
        let stopped_at = state.buffer.write(&write, log, report);
        if outbound.command() != Command::Write {
            mask.transfer_frame(&outbound, log, secrets, &mut state.buffer);
        }
        let drawn = DrawnWrite {
            record: self.record,
            orders: outbound.orders(write.mode),
            log,
            stopped_at,
            libraries: *libraries,
        };
        mask.write(drawn, secrets, &mut state.buffer);
    }
}
