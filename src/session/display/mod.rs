//! The terminal's display: its screen, its sizes, and what records do to them.

mod history;
mod sizes;

use std::sync::Arc;

use super::findings;
use crate::base::{Finding, FindingCode, Findings, Side, limits};
use crate::bms::MapLibrary;
use crate::datastream::{
    Address, AddressMode, Aid, Command, Fault, Inbound, Order, Outbound, PartitionId, Request,
    ScreenSize, StructuredField, Wcc,
};
use crate::ebcdic::CodePage;
use crate::mask::{DrawnWrite, OutputMask, Secrets};
use crate::read::wire::{Integrity, Slot};
use crate::screen::{Buffer, Known, Loss, Marks, Reception, Sent, SizeSource, Write, WriteLog};
use sizes::{EraseSize, address_mode, highest_address};

pub(super) use history::{Change, History, Timing};
pub(super) use sizes::Sizes;

// The screen of one session, and the ways in which it is started afresh.

#[derive(Clone)]
pub(super) struct Display {
    state: DisplayState,
    assumptions: Assumptions,
    reservation: Reservation,
}

/// All that drawing goes by besides the state. A record is drawn again with those of its time.
#[derive(Clone, Copy)]
struct Assumptions {
    sizes: Sizes,
    /// The terminal was seen to connect, and nothing was lost since, so its screen starts empty.
    starts_empty: bool,
}

impl Display {
    /// `buffer` may be that of an ended session.
    pub(super) fn new(sizes: Sizes, slot: Slot) -> Self {
        let mut buffer = Buffer::default();
        buffer.erase_to(ScreenSize::SMALLEST, SizeSource::Sure, Known::All);
        Self {
            state: DisplayState { buffer, ..DisplayState::default() },
            assumptions: Assumptions { sizes, starts_empty: false },
            reservation: Reservation::new(slot),
        }
    }

    /// Counts the screen of a copied session in the memory of the worker that takes it over.
    pub(super) fn move_into(&self, memory: &mut ScreenMemory) {
        memory.take_over(&self.reservation);
    }

    pub(super) fn close(self, memory: &mut ScreenMemory) {
        memory.release(&self.reservation);
    }

    #[inline]
    pub(super) fn buffer(&self) -> &Buffer {
        &self.state.buffer
    }

    /// For adding marks.
    #[inline]
    pub(super) fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.state.buffer
    }

    #[inline]
    pub(super) fn address_mode(&self) -> AddressMode {
        self.state.address_mode
    }

    pub(super) fn sizes(&mut self) -> &mut Sizes {
        &mut self.assumptions.sizes
    }

    #[inline]
    pub(super) fn is_size_known(&self) -> bool {
        self.state.buffer.knowledge().has_fields()
            || self.assumptions.sizes.announced_alternate().is_some()
    }

    /// The terminal has just connected.
    pub(super) fn start_empty(&mut self) {
        self.assumptions.starts_empty = true;
    }

    /// Gives a screen that was never erased its size: the alternate one, as an emulator starts.
    #[inline]
    pub(super) fn prepare(&mut self, by: Side, memory: &mut ScreenMemory, findings: &mut Findings) {
        if !self.state.is_drawn {
            // A terminal that speaks first has a screen that was not seen.
            let is_empty = self.assumptions.starts_empty && by == Side::Host;
            let knowledge = if is_empty { Known::All } else { Known::Part };
            self.erase(EraseSize::Alternate, knowledge, memory, findings);
            self.state.is_drawn = false;
        }
    }

    #[inline]
    fn erase(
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
    pub(super) fn reset(&mut self, memory: &mut ScreenMemory, findings: &mut Findings) {
        self.state.partitions = None;
        self.erase(EraseSize::Default, Known::All, memory, findings);
    }

    /// VTAM takes the screen over, as unformatted text.
    pub(super) fn hand_to_vtam(&mut self) {
        if self.state.is_drawn {
            self.state.buffer.erase(self.state.buffer.knowledge().state());
        }
    }

    /// Does what a key does to the screen once it is sent.
    #[inline]
    pub(super) fn press(&mut self, aid: Aid) {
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
    fn lose_track(&mut self) {
        self.assumptions.starts_empty = false;
        self.state.buffer.lose(Loss::Fields);
        self.state.forget_other_partitions();
    }

    /// Bytes from one side were lost.
    pub(super) fn lose(&mut self, from: Side) {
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

/// What a record asks for besides drawing.
#[derive(Default)]
pub(super) struct Effects {
    /// Of its last write.
    pub(super) wcc: Option<Wcc>,
    pub(super) unlocks: bool,
    pub(super) erases: bool,
    pub(super) resets_mdts: bool,
    pub(super) read: Option<Command>,
    /// It holds a read or a query.
    pub(super) asks: bool,
}

/// What drawing needs, and what it tells of its work.
pub(super) struct DrawContext<'a> {
    pub(super) is_printer: bool,
    /// Nothing has said that the device is a display, so a write that looks like a print job is one.
    pub(super) may_be_printer: bool,
    /// It has had such a write, so all are.
    pub(super) has_printed: bool,
    pub(super) code_page: CodePage,
    pub(super) libraries: [&'a MapLibrary; 2],
    pub(super) secrets: &'a mut Secrets,
    pub(super) mask: &'a mut OutputMask,
    pub(super) log: &'a mut WriteLog,
    pub(super) memory: &'a mut ScreenMemory,
    pub(super) findings: &'a mut Findings,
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
    pub(super) fn draw(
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

/// What a 3290 has room for. Past it, the one that was used longest ago is no longer known.
const MOST_PARTITIONS: usize = 16;
const MOST_POSITIONS: usize = 24 * 1024;

impl Display {
    #[inline]
    fn has_partitions(&self) -> bool {
        self.state.partitions.is_some()
    }

    /// Makes a partition the one in use. One that was not seen to be created is not known.
    #[inline]
    pub(super) fn select_partition(
        &mut self,
        id: PartitionId,
        memory: &mut ScreenMemory,
        findings: &mut Findings,
    ) {
        let current =
            self.state.partitions.as_ref().map_or_else(PartitionId::default, |all| all.current);
        if id != current && !self.switch_to(id) {
            self.erase(EraseSize::Alternate, Known::Part, memory, findings);
        }
    }

    /// Makes a partition the one in use, for the caller to erase.
    fn create_partition(&mut self, id: PartitionId) {
        self.state
            .partitions
            .get_or_insert_with(|| Box::new(Partitions { current: id, ..Partitions::default() }));
        self.switch_to(id);
    }

    /// Returns whether that leaves none, so that the screen is as after Erase/Reset.
    fn destroy_partition(&mut self, id: PartitionId) -> bool {
        let Some(all) = &mut self.state.partitions else { return id == PartitionId::default() };
        if all.current == id {
            let Some(&(next, ..)) = all.others.last() else { return true };
            self.switch_to(next);
        }
        if let Some(all) = &mut self.state.partitions {
            all.others.retain(|other| other.0 != id);
        }
        false
    }

    /// Returns whether its buffer is known. If not, the display's must be erased.
    #[cold]
    fn switch_to(&mut self, id: PartitionId) -> bool {
        let state = &mut self.state;
        let all = state.partitions.get_or_insert_default();
        if all.current == id {
            return true;
        }
        let found =
            all.others.iter().position(|other| other.0 == id).map(|at| all.others.remove(at));
        let is_known = found.is_some();
        let (_, buffer, mode) = found
            .unwrap_or_else(|| (id, Buffer::empty(ScreenSize::SMALLEST), AddressMode::Standard));
        all.others.push((
            std::mem::replace(&mut all.current, id),
            std::mem::replace(&mut state.buffer, buffer),
            std::mem::replace(&mut state.address_mode, mode),
        ));
        while all.others.len() >= MOST_PARTITIONS
            || all.others.iter().map(|other| other.1.size().positions()).sum::<usize>()
                > MOST_POSITIONS
        {
            all.others.remove(0);
        }
        is_known
    }
}

// Applies a record from the terminal, and reports how it disagrees with the screen.

impl Display {
    /// Stores the fields, and lists them in `sent` by ascending address.
    #[inline]
    pub(super) fn receive(
        &mut self,
        inbound: &Inbound<'_>,
        integrity: Integrity,
        sent: &mut Vec<Sent>,
        findings: &mut Findings,
    ) -> Reception {
        let (Integrity { is_whole, is_doubtful, .. }, state) = (integrity, &mut self.state);
        let reception = state.buffer.receive(inbound, is_whole, is_doubtful, sent);
        state.is_drawn |= reception.text.is_some() && !inbound.aid().is_reply();
        // A terminal that sends fields has a screen, even if it has only just connected.
        self.assumptions.starts_empty &= sent.is_empty();
        if !reception.fits || !reception.is_whole {
            findings::in_input(inbound, &reception, sent, state.buffer.size(), is_whole, findings);
        }
        // The screen is larger than the model, so a write that starts at the cursor lands elsewhere.
        if self
            .assumptions
            .sizes
            .of_terminal()
            .may_exceed(&state.buffer, inbound.cursor().map(Address::index))
        {
            state.buffer.lose(Loss::Fields);
        }
        if !sent.is_sorted_by_key(|field| field.address) {
            sent.sort_by_key(|field| field.address);
        }
        if let Some(earlier) = &state.before_gap {
            for field in sent.iter_mut().filter(|field| field.marks.intersects(Marks::UNKNOWN)) {
                state.buffer.mark_sent(
                    field,
                    Marks::ONCE_HIDDEN.when(earlier.is_in_hidden_field(field.address)),
                );
            }
        }
        reception
    }

    /// The input in hand may have been made on one of some `earlier` screens.
    #[cold]
    pub(super) fn doubt(&mut self, earlier: &[Buffer], sent: &mut [Sent]) {
        let buffer = &mut self.state.buffer;
        buffer.lose(Loss::Meaning);
        for field in sent {
            let was_hidden = earlier.iter().any(|screen| screen.is_in_hidden_field(field.address));
            buffer.mark_sent(field, Marks::UNKNOWN | Marks::ONCE_HIDDEN.when(was_hidden));
        }
    }

    /// The screen from before a gap, if all that has been seen since agrees with it.
    #[inline]
    pub(super) fn before_gap(&self, sent: &[Sent]) -> Option<&Buffer> {
        let (earlier, now) = (self.state.before_gap.as_deref()?, &self.state.buffer);
        let agrees = !now.knowledge().has_fields()
            && now.attribute_positions().all(|at| earlier.is_attribute(at))
            && sent.iter().all(|field| earlier.has_room_for(field));
        agrees.then_some(earlier)
    }
}

// What a display holds at one moment.

#[derive(Clone, Default)]
struct DisplayState {
    buffer: Buffer,
    address_mode: AddressMode,
    /// The screen has been written or erased, and so has its size.
    is_drawn: bool,
    /// The last known screen, while a gap leaves it open whether the terminal still has it.
    before_gap: Option<Arc<Buffer>>,
    /// `None` while the screen is one implicit partition, as it nearly always is.
    partitions: Option<Box<Partitions>>,
}

/// The explicit partitions. The display's buffer is that of the current one.
#[derive(Clone, Default)]
struct Partitions {
    current: PartitionId,
    others: Vec<(PartitionId, Buffer, AddressMode)>,
}

impl DisplayState {
    /// What was lost may have changed any of them.
    fn forget_other_partitions(&mut self) {
        if let Some(all) = &mut self.partitions {
            all.others.clear();
        }
    }

    /// Copies it into `copy`. If an erase comes next, the two just change places.
    #[inline]
    fn save_to(&mut self, copy: &mut Self, is_about_to_be_erased: bool) {
        if is_about_to_be_erased && self.is_drawn {
            copy.partitions = None;
            return std::mem::swap(self, copy);
        }
        copy.buffer.copy_from(&self.buffer);
        copy.before_gap.clone_from(&self.before_gap);
        copy.partitions.clone_from(&self.partitions);
        (copy.address_mode, copy.is_drawn) = (self.address_mode, self.is_drawn);
    }

    /// Whether a keyboard could have made an input on it. `None` if too little is known to say.
    fn fits(&self, record: &[u8]) -> Option<bool> {
        let inbound = Inbound::parse(record, self.address_mode)
            .ok()
            .filter(|_| self.is_drawn && self.partitions.is_none())?;
        self.buffer.fits(&inbound)
    }
}

// The memory that the screens of one worker share.

pub(super) struct ScreenMemory {
    /// Positions beyond a model 5's, over the open sessions of each group.
    oversize: [usize; Slot::GROUPS],
}

impl Default for ScreenMemory {
    fn default() -> Self {
        Self { oversize: [0; Slot::GROUPS] }
    }
}

/// The positions beyond a model 5's that one session has been granted.
#[derive(Clone)]
struct Reservation {
    positions: usize,
    group: usize,
}

impl Reservation {
    fn new(slot: Slot) -> Self {
        Self { positions: 0, group: slot.group() }
    }
}

impl ScreenMemory {
    /// Whether there is room for a screen of this size.
    #[inline]
    fn reserve(
        &mut self,
        size: ScreenSize,
        reservation: &mut Reservation,
        findings: &mut Findings,
    ) -> bool {
        let more = size
            .positions()
            .saturating_sub(ScreenSize::MODEL_5.positions() + reservation.positions);
        if more > 0
            && self.oversize[reservation.group] + more > limits::OVERSIZE_POSITIONS / Slot::GROUPS
        {
            let message = format!(
                "too many open sessions have large screens; this {size} screen is not modelled"
            );
            findings.add(|| Finding::new(FindingCode::Limit, message));
            return false;
        }
        reservation.positions += more;
        self.oversize[reservation.group] += more;
        true
    }

    /// Counts a reservation that was made with another worker.
    fn take_over(&mut self, reservation: &Reservation) {
        self.oversize[reservation.group] += reservation.positions;
    }

    /// Takes back what an ended session had.
    fn release(&mut self, reservation: &Reservation) {
        self.oversize[reservation.group] -= reservation.positions;
    }
}
