//! A 3270 record from the host.

use std::ops::Range;
use std::time::Duration;

use super::sizes::address_mode;
use super::state::{Context, State};
use super::{Detail, EventKind, Output, secrecy};
use crate::base::{Finding, FindingCode, Spans};
use crate::datastream::{
    Address, AddressMode, Command, Fault, FaultKind, Order, Outbound, Request, ScreenSize, Wcc,
};
use crate::ims::{Form, ReadDisposition};
use crate::screen::{Buffer, Knowledge, WriteTrouble};
use crate::secret::Masked;

/// Reusable buffers, and what the record in hand has done so far.
#[derive(Default)]
pub(super) struct HostWork {
    hidden: Spans,
    positions: Vec<(usize, Address)>,
    /// The characters of one write: their bytes, where they went, and if that field was hidden.
    written: Vec<(Range<usize>, Address, bool)>,
    length: usize,
    is_whole: bool,
    wcc: Option<Wcc>,
    unlocks: bool,
    reads: bool,
}

/// The finding for a fault. A record that is known to be cut has no fault in ending early.
pub(super) fn malformed(fault: Fault, is_whole: bool, context: &mut Context<'_>) {
    if is_whole || !matches!(fault.kind, FaultKind::CutShort { .. }) {
        context.find(|| {
            Finding::new(FindingCode::MalformedRecord, fault.to_string()).at_offset(fault.offset)
        });
    }
}

pub(super) fn out_of_range(
    what: &str,
    offset: usize,
    address: Address,
    size: ScreenSize,
) -> Finding {
    let message = format!(
        "the {what} at offset {offset} has address {address}, outside the {size} screen; if the screen is larger, give --model or --size"
    );
    Finding::new(FindingCode::AddressOutOfRange, message).at_offset(offset)
}

impl State {
    pub(super) fn output(
        &mut self,
        record: &[u8],
        is_whole: bool,
        work: &mut HostWork,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        work.hidden.clear();
        work.positions.clear();
        (work.length, work.is_whole, work.wcc, work.unlocks, work.reads) =
            (record.len(), is_whole, None, false, false);
        match Outbound::parse(record) {
            Ok(outbound) if outbound.command() == Command::WriteStructuredField => {
                for field in outbound.structured_fields() {
                    match field.and_then(|field| field.request()) {
                        Ok(request) => self.request(request, work, context),
                        Err(fault) => self.fault(fault, work, context),
                    }
                }
            }
            Ok(outbound) => self.command(outbound, work, context),
            Err(fault) => self.fault(fault, work, context),
        }
        if !self.is_drawn {
            self.prepare(self.initial_knowledge(), context);
        }
        if context.settings.show_hidden {
            work.hidden.clear();
        } else if context.detail < Detail::Orders {
            work.hidden.clear();
            work.hidden.add(0..record.len());
        }
        let ims_read = self.check_ims_output(work, context);
        let locked_since = if work.unlocks { self.locked_since.take() } else { None };
        let output = Output {
            record: self.records,
            bytes: Masked::new(record, &work.hidden),
            command: Command::from_code(record[0]),
            wcc: work.wcc,
            is_whole,
            screen: (!self.session.is_printer).then(|| self.screen(context.settings)),
            response_time: locked_since
                .zip(context.place.time())
                .map(|(then, now)| Duration::from_nanos(now.nanos_since(then))),
            ims_read,
            address_mode: self.address_mode,
            positions: &work.positions,
        };
        context.emit(Some(&self.session), EventKind::Output(&output));
    }

    fn initial_knowledge(&self) -> Knowledge {
        if self.starts_empty { Knowledge::Whole } else { Knowledge::Partial }
    }

    #[cold]
    fn fault(&mut self, fault: Fault, work: &mut HostWork, context: &mut Context<'_>) {
        secrecy::hide_after(fault, work.length, &mut work.hidden);
        malformed(fault, work.is_whole, context);
    }

    fn request(&mut self, request: Request<'_>, work: &mut HostWork, context: &mut Context<'_>) {
        let settings = context.settings;
        match request {
            Request::Outbound3270(outbound) => self.command(outbound, work, context),
            Request::EraseReset { alternate } => {
                let size = if alternate {
                    self.sizes.alternate_size(settings)
                } else {
                    self.sizes.default_size(settings)
                };
                self.erase(size, Knowledge::Whole, context);
            }
            Request::CreatePartition { mode, size } => {
                self.erase(
                    size.unwrap_or(self.sizes.alternate_size(settings)),
                    Knowledge::Whole,
                    context,
                );
                if mode == AddressMode::SixteenBit {
                    self.address_mode = mode;
                }
            }
            Request::Read(command) => (self.pending_read, work.reads) = (Some(command), true),
            Request::Query => work.reads = true,
            Request::SetReplyMode(_) | Request::Other => {}
        }
    }

    #[inline]
    fn command(&mut self, outbound: Outbound<'_>, work: &mut HostWork, context: &mut Context<'_>) {
        let (command, settings) = (outbound.command(), context.settings);
        let Some(wcc) = outbound.wcc() else {
            return self.simple_command(outbound, work, context);
        };
        work.wcc = Some(wcc);
        work.unlocks |= wcc.unlocks_keyboard();
        if self.session.is_printer {
            return secrecy::hide_by_attributes(
                outbound.orders(AddressMode::Standard),
                0,
                false,
                false,
                work.length,
                &mut work.hidden,
            );
        }
        if !self.is_drawn && command == Command::Write {
            self.prepare(self.initial_knowledge(), context);
        }
        let may_be_alternate = command == Command::EraseWriteAlternate
            || (command == Command::Write && self.buffer.knowledge == Knowledge::Partial);
        if may_be_alternate && self.sizes.announced_alternate(settings).is_none() {
            self.guess_size(outbound, context);
        }
        // Inside a partition, an erase keeps the partition's own size and addressing.
        let in_partition = outbound.offset() > 0
            && self.is_drawn
            && self.address_mode != address_mode(self.buffer.size());
        match command {
            Command::Write => self.is_drawn = true,
            _ if in_partition => self.buffer.erase(self.buffer.size(), Knowledge::Whole),
            Command::EraseWrite => {
                self.erase(self.sizes.default_size(settings), Knowledge::Whole, context)
            }
            _ => self.erase(self.sizes.alternate_size(settings), Knowledge::Whole, context),
        }
        if command == Command::Write && wcc.resets_mdt() {
            self.buffer.reset_mdts();
        }
        self.write(outbound, work, context);
    }

    fn simple_command(
        &mut self,
        outbound: Outbound<'_>,
        work: &mut HostWork,
        context: &mut Context<'_>,
    ) {
        let command = outbound.command();
        if command.is_read() {
            (self.pending_read, work.reads) = (Some(command), true);
        } else if command == Command::EraseAllUnprotected {
            work.unlocks = true;
            if self.is_drawn {
                self.buffer.erase_all_unprotected();
            }
        }
        // Some hosts put a WCC after every command, which terminals overlook.
        let surplus = outbound.surplus();
        if surplus.len() > 1 {
            let message =
                format!("{} bytes follow {}, which takes none", surplus.len(), command.name());
            context.find(|| {
                Finding::new(FindingCode::MalformedRecord, message).at_offset(surplus.start)
            });
            work.hidden.add(surplus);
        }
    }

    fn guess_size(&mut self, outbound: Outbound<'_>, context: &mut Context<'_>) {
        let Some(size) = self.sizes.guess(outbound.orders(AddressMode::Standard)) else { return };
        let message = format!(
            "the screen size was never announced, and these addresses need more than 24x80; {size} is assumed, and --model or --size sets it"
        );
        context.find(|| Finding::new(FindingCode::ScreenSizeGuessed, message));
        if outbound.command() == Command::Write
            && size.positions() > self.buffer.size().positions()
            && self.reserve(size, context)
        {
            self.buffer.grow(size);
        }
    }

    #[inline]
    fn write(&mut self, outbound: Outbound<'_>, work: &mut HostWork, context: &mut Context<'_>) {
        let orders = outbound.orders(self.address_mode);
        let doubt = self.buffer.knowledge != Knowledge::Whole && self.is_wary(context.settings);
        let (size, is_whole, detail) = (self.buffer.size(), work.is_whole, context.detail);
        let mut stopped_at = None;
        let mut report = |trouble| stopped_at = report_trouble(trouble, size, is_whole, context);
        if detail < Detail::Orders {
            return self.buffer.write(orders, doubt, |_, _, _, _| {}, &mut report);
        }
        work.written.clear();
        let observe = |buffer: &Buffer, span: &Range<usize>, order: &Order<'_>, at: Address| {
            work.positions.push((span.start, at));
            let characters = secrecy::characters(span, order);
            if !characters.is_empty() {
                work.written.push((characters, at, buffer.would_hide_text_at(at)));
            }
        };
        self.buffer.write(orders.clone(), doubt, observe, &mut report);

        // An attribute may come before or after its data, so the field counts both then and now.
        for (characters, at, was_hidden) in work.written.drain(..) {
            let offsets = characters.zip(self.buffer.concealed_from(at));
            offsets
                .filter(|(_, is_hidden)| was_hidden || *is_hidden)
                .for_each(|(offset, _)| work.hidden.add(offset..offset + 1));
        }
        if let Some(offset) = stopped_at {
            secrecy::hide_by_attributes(orders, offset, true, true, work.length, &mut work.hidden);
        }
    }

    #[inline]
    fn check_ims_output(
        &mut self,
        work: &HostWork,
        context: &mut Context<'_>,
    ) -> Option<ReadDisposition> {
        let settings = context.settings.ims.as_ref()?;
        self.last_mod = settings.form_of(self.session.number, self.records);
        // Side by side, the duties are those of the last form, DFS.EDTN.
        let (usual, terminal) = self.ims.last_mut()?;
        let form = self.last_mod.unwrap_or(*usual);
        if let Some(wcc) = work.wcc.filter(|_| !self.session.is_printer) {
            terminal.check_write(wcc, self.buffer.is_formatted(), form, settings, context.findings);
        }
        (work.reads && form != Form::Mfs).then(|| ReadDisposition::of(settings))
    }
}

/// Returns the offset at which the write stopped, if it did.
#[cold]
fn report_trouble(
    trouble: WriteTrouble,
    size: ScreenSize,
    is_whole: bool,
    context: &mut Context<'_>,
) -> Option<usize> {
    let passed_over = |offset, what: String| {
        Finding::new(FindingCode::MalformedRecord, what + ", and was passed over").at_offset(offset)
    };
    match trouble {
        WriteTrouble::Malformed(fault) => {
            malformed(fault, is_whole, context);
            return Some(fault.offset);
        }
        WriteTrouble::OutOfRange { offset, order, address } => {
            context.find(|| out_of_range(order, offset, address, size));
            return Some(offset);
        }
        WriteTrouble::UnknownOrder { offset, code } => {
            context.find(|| {
                passed_over(
                    offset,
                    format!("X'{code:02X}' at offset {offset} is neither an order nor a character"),
                )
            });
        }
        WriteTrouble::NoFieldToModify { offset, at } => {
            context.find(|| {
                passed_over(
                    offset,
                    format!(
                        "the MF at offset {offset} finds no attribute at {}",
                        size.describe(at)
                    ),
                )
            });
        }
    }
    None
}
