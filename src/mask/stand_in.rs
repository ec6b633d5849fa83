//! Bytes that stand in for masked ones, so that a record can be shared and still be read.

use std::ops::Range;

use super::{Mask, Masked, Run, Secrets};
use crate::base::{Side, Spans};
use crate::datastream::{
    Address, AddressMode, Aid, CutFrame, Dft, Inbound, Order, Orders, Outbound, code,
};
use crate::ebcdic::BLANK;
use crate::read::telnet::{Bind, DataType, Negotiation};
use crate::read::wire::{Envelope, Payload};
use crate::screen::{Buffer, FieldState, Mismatch, Screen, Sent, WriteLog, character_offsets};

const STAR: u8 = 0x5C;
/// EBCDIC `#`.
const OTHER: u8 = 0x7B;
pub(crate) const STAND_INS: [u8; 2] = [STAR, OTHER];

/// Where a rebuilt record has stand-ins. It may have gained a header, which holds none.
pub(crate) fn stand_in_spans(record: Masked<'_>, rebuilt: &[u8]) -> Spans {
    let (header, real) = (rebuilt.len() - record.len(), record.unmasked());
    let is_replaced = |&at: &usize| {
        matches!(rebuilt[header + at], STAR | OTHER | 0 | code::SA | code::GE)
            && (rebuilt[header + at] != real[at] || record.slice(at..at + 1).visible().is_none())
    };
    (0..real.len()).filter(is_replaced).map(|at| header + at..header + at + 1).collect()
}

/// Makes stand-ins for the 3270 records of one session, so that each field keeps its state.
///
/// A masked field that came back unchanged repeats what the rebuilt records put there, and so
/// tells nothing new. So does text that was masked when it was written, and uncovered later.
/// A masked field that was changed starts with `*` or `#`, whichever it did not before.
#[derive(Default)]
pub(crate) struct StandInMaker {
    cells: Vec<Cell>,
}

/// What the records last put at a position.
#[derive(Clone, Copy, Default)]
struct Cell {
    real: u8,
    rebuilt: u8,
}

/// A null on a screen is no character, and is not sent back, so it stays. Screens show that much
/// too. Any other null that is masked is data.
///
/// A structured field gets nulls and not stars, which Wireshark would take for lengths that do not
/// fit. A block of a file has no such lengths.
pub(crate) fn starred_characters(record: Masked<'_>, from: Side) -> Vec<u8> {
    let (mut bytes, real) = (record.starred(), record.unmasked());
    let is_structured = real.first() == Some(&Aid::STRUCTURED_FIELD.code());
    let (has_text, fields) =
        match (from, Outbound::parse(real), Inbound::parse(real, AddressMode::Standard)) {
            (Side::Host, Ok(outbound), _) => {
                (outbound.command().is_write(), Some(outbound.structured_fields()))
            }
            (Side::Terminal, _, Ok(inbound)) if is_structured => {
                (false, Some(inbound.structured_fields()))
            }
            _ => (from == Side::Terminal && !is_structured, None),
        };
    let mut put_nulls = |span: Range<usize>, is_text: bool| {
        let is_null = |&at: &usize| {
            if is_text { real[at] == 0 } else { record.slice(at..at + 1).visible().is_none() }
        };
        span.filter(is_null).for_each(|at| bytes[at] = 0)
    };
    if has_text {
        put_nulls(0..real.len(), true);
    }
    for field in
        fields.into_iter().flatten().flatten().filter(|field| Dft::parse(field.body()).is_none())
    {
        put_nulls(field.span(), from == Side::Host && field.outbound().is_some());
    }
    bytes
}

impl StandInMaker {
    /// `screen` is as the record left it.
    pub(crate) fn output(
        &mut self,
        record: Masked<'_>,
        log: &WriteLog,
        mode: AddressMode,
        screen: Option<Screen<'_>>,
    ) -> Vec<u8> {
        let mut bytes = starred_characters(record, Side::Host);
        if let Some(screen) = screen {
            put_back_frame(record, log, screen, &mut bytes);
        }
        let (screen, positions) = (screen.map(|screen| screen.buffer), log.positions());
        let size = screen.map_or(0, |screen| screen.cells().len());
        let cell = |offset: usize| Cell { real: record.unmasked()[offset], rebuilt: bytes[offset] };
        self.cells.resize(size, Cell::default());
        for (index, &(offset, at)) in
            positions.iter().enumerate().filter(|(_, (_, at))| at.index() < size)
        {
            let end = positions.get(index + 1).map_or(bytes.len(), |&(next, _)| next.max(offset));
            let around = (at.index()..size).chain(0..at.index());
            match Orders::new(&bytes[..end], offset, mode, Side::Host).next().and_then(Result::ok) {
                Some((span, Order::Text(_))) => {
                    around.zip(span).for_each(|(at, offset)| self.cells[at] = cell(offset))
                }
                Some((span, Order::GraphicEscape(_))) => {
                    self.cells[at.index()] = cell(span.end - 1)
                }
                Some((span, Order::RepeatToAddress { stop, .. })) if stop.index() < size => {
                    let (start, stop) = (at.index(), stop.index());
                    let ranges =
                        if start < stop { [start..stop, 0..0] } else { [start..size, 0..stop] };
                    ranges.into_iter().for_each(|range| self.cells[range].fill(cell(span.end - 1)));
                }
                _ => {}
            }
        }
        // With no fields, only its place tells what is sent back from what is typed, so erased text must go.
        if let Some(screen) = screen.filter(|screen| !screen.is_formatted()) {
            let erased = self
                .cells
                .iter_mut()
                .zip(screen.cells())
                .filter(|(cell, real)| cell.real != **real);
            erased.for_each(|(cell, _)| *cell = Cell::default());
        }
        bytes
    }

    /// The text of a screen with no fields comes back with whatever stand-ins it was written with.
    fn unformatted(&self, text: Masked<'_>, stand_in: &mut [u8]) {
        let written = self.cells.iter().filter(|cell| cell.real != 0);
        let kept = character_offsets(text.unmasked())
            .zip(written)
            .take_while(|&(offset, cell)| text.unmasked()[offset] == cell.real);
        kept.filter(|(_, cell)| cell.rebuilt != cell.real)
            .for_each(|(offset, cell)| stand_in[offset] = cell.rebuilt);
    }

    /// The emulator's own answer to a frame of a transfer in CUT mode.
    pub(crate) fn cut_answer(
        &mut self,
        record: Masked<'_>,
        sent: &[Sent],
        screen: &Buffer,
    ) -> Vec<u8> {
        let mut bytes = self.input(record, sent, None, screen);
        if let Some(field) = sent.first() {
            put_back_block(record.slice(field.span.clone()), &mut bytes[field.span.clone()]);
        }
        bytes
    }

    /// Whether a screen shows text that was masked when it was written, and so has been replaced.
    pub(crate) fn is_uncovered_on(&self, screen: Screen<'_>) -> bool {
        let is_shown = |at: usize| {
            let runs = screen.buffer.marked_runs(Address::from_index(at), 1);
            !screen.buffer.is_attribute(at)
                && runs.into_iter().all(|(_, marks)| !marks.intersects(screen.withheld))
        };
        let cells = self.cells.iter().zip(screen.buffer.cells()).enumerate();
        cells.into_iter().any(|(at, (cell, &real))| {
            cell.real != cell.rebuilt && cell.real == real && is_shown(at)
        })
    }

    /// The operator has cleared the screen.
    pub(crate) fn clear(&mut self) {
        self.cells.clear();
    }

    /// `screen` is as the input left it, and `text` is any data that has no SBA.
    pub(crate) fn input(
        &mut self,
        record: Masked<'_>,
        sent: &[Sent],
        text: Option<Masked<'_>>,
        screen: &Buffer,
    ) -> Vec<u8> {
        let (mut bytes, real) = (starred_characters(record, Side::Terminal), screen.cells());
        self.cells.resize(real.len(), Cell::default());
        if let Some(text) = text.filter(|_| sent.is_empty() && !screen.is_formatted()) {
            self.unformatted(text, &mut bytes[record.len() - text.len()..]);
        }
        for field in sent {
            let (data, stand_in) =
                (record.slice(field.span.clone()), &mut bytes[field.span.clone()]);
            keep_orders(data.unmasked(), stand_in);
            let Some(attribute) = field.attribute else { continue };
            let is_masked =
                |offset: usize| matches!(data.skip(offset).runs().next(), Some(Run::Hidden(_)));
            let is_changed = field.mismatch == Some(Mismatch::ProtectedChanged);
            let characters = || character_offsets(data.unmasked());
            // Data that overflows its field leaves the next one alone.
            let places = characters().zip(screen.used_in_field(field.address));
            if field.state == FieldState::Resent || (attribute.is_protected() && !is_changed) {
                for (offset, at) in places {
                    let cell = self.cells[at];
                    if cell.rebuilt >= BLANK && (is_masked(offset) || cell.real == real[at]) {
                        stand_in[offset] = cell.rebuilt;
                    }
                }
                continue;
            }
            if let Some(first) = characters()
                .next()
                .filter(|&first| is_masked(first) && (attribute.is_modified() || is_changed))
            {
                stand_in[first] =
                    if self.cells[field.address.index()].rebuilt == OTHER { STAR } else { OTHER };
            }
            places.for_each(|(offset, at)| {
                self.cells[at] = Cell { real: real[at], rebuilt: stand_in[offset] }
            });
        }
        bytes
    }
}

/// Leaves each order in masked field data an order, so that the field does not seem to overflow.
fn keep_orders(data: &[u8], stand_in: &mut [u8]) {
    for (span, order) in
        Orders::new(data, 0, AddressMode::Standard, Side::Terminal).map_while(Result::ok)
    {
        match order {
            Order::GraphicEscape(_) => stand_in[span.start] = code::GE,
            Order::SetAttribute(_) if stand_in[span.start] == STAR => {
                stand_in[span].copy_from_slice(&[code::SA, 0, 0])
            }
            _ => {}
        }
    }
}

/// Bytes that are no 3270 record. They can be had only with stand-ins for what must not be shared.
#[derive(Clone, Copy)]
pub struct OtherBytes<'a> {
    envelope: &'a Envelope,
    bytes: &'a [u8],
    /// That of the latest SSCP-LU data.
    mask: &'a Mask,
    secrets: &'a Secrets,
}

impl<'a> OtherBytes<'a> {
    #[inline]
    pub(crate) fn new(
        envelope: &'a Envelope,
        bytes: &'a [u8],
        mask: &'a Mask,
        secrets: &'a Secrets,
    ) -> Self {
        Self { envelope, bytes, mask, secrets }
    }

    /// Only as much as the reports show of them. No match here has a catch-all that keeps bytes, so
    /// a new kind cannot be shared before somebody has judged it.
    pub(crate) fn shareable(self) -> Vec<u8> {
        /// The type of an UNBIND and a sense code, or a sense code alone.
        const LONGEST_CODE: usize = 5;
        let Self { envelope, bytes, mask, secrets } = self;
        let data_type = match envelope.payload {
            _ if secrets.shows_everything() => return bytes.to_vec(),
            Payload::Command => return command(bytes),
            Payload::Other(header) => header.data_type,
            Payload::PlainText => DataType::Nvt,
            _ => DataType::Scs,
        };
        match data_type {
            DataType::SscpLu => mask.over(bytes).starred(),
            DataType::Nvt if secrets.shows_telnet_text(envelope.from) => bytes.to_vec(),
            DataType::Nvt => bytes
                .iter()
                .map(|&byte| if matches!(byte, 0 | b'\r' | b'\n') { byte } else { b'*' })
                .collect(),
            DataType::Bind => bind(bytes),
            DataType::Scs | DataType::Data3270 => vec![STAR; bytes.len()],
            DataType::Response
            | DataType::Unbind
            | DataType::Request
            | DataType::Bid
            | DataType::PrintEndOfJob => bytes[..bytes.len().min(LONGEST_CODE)].to_vec(),
        }
    }
}

/// Only the subnegotiations of TN3270 itself are known to hold no secret.
fn command(bytes: &[u8]) -> Vec<u8> {
    let starred = |kept: usize| {
        (0..bytes.len()).map(|at| if at < kept { bytes[at] } else { b'*' }).collect::<Vec<_>>()
    };
    match Negotiation::parse(bytes) {
        negotiation @ Negotiation::Environment(_) => {
            let mut shared = starred(3);
            if let Some(variable) = negotiation.code_page().and_then(|_| code_page_variable(bytes))
            {
                shared[variable.clone()].copy_from_slice(&bytes[variable]);
            }
            shared
        }
        Negotiation::OtherSubnegotiation { .. } => starred(2),
        Negotiation::Option(..)
        | Negotiation::SendTerminalType
        | Negotiation::TerminalType(_)
        | Negotiation::SendDeviceType
        | Negotiation::DeviceRequest(_)
        | Negotiation::DeviceIs(_)
        | Negotiation::DeviceRejected(_)
        | Negotiation::Functions { .. }
        | Negotiation::TlsFollows
        | Negotiation::Signal(_) => bytes.to_vec(),
    }
}

/// With the bytes that set it apart from its neighbours.
fn code_page_variable(command: &[u8]) -> Option<Range<usize>> {
    let starts_variable = |at: &usize| matches!(command[*at], 0 | 3);
    let start = (2..command.len())
        .filter(starts_variable)
        .find(|&at| command[at + 1..].starts_with(b"CODEPAGE\x01"))?;
    Some(start..(start + 1..command.len()).find(starts_variable).map_or(command.len(), |at| at + 1))
}

/// Without its session key, and without the user data that may follow the application's name.
fn bind(image: &[u8]) -> Vec<u8> {
    const LONGEST_NAME: u8 = 17;
    let key = Bind::cryptography(image);
    let end = image
        .get(key.end)
        .map_or(key.start, |&length| key.end + 1 + usize::from(length.min(LONGEST_NAME)));
    let kept = image.iter().take(end).enumerate();
    kept.map(|(at, &byte)| if key.contains(&at) { 0 } else { byte }).collect()
}

// Stand-ins for a transfer in CUT mode, with which it still reads as one.
//
// Its frames are non-display, and so masked whole. Their type, number and length hold nothing of
// the file, so they are put back. The checksum is made from the file, and is not.

/// EBCDIC `#`, which counts as a byte of the file. A star only chooses a table, and counts as none.
const FILE_BYTE: u8 = 0x7B;
const CHECKSUM: usize = 2;

/// What each position of a frame, or of an uploaded block, may have in place of a star.
struct Layout {
    /// From the start, the bytes that are the protocol's own.
    kept: usize,
    /// As many positions as the block has bytes of the file. `None` if there is no block.
    file: Option<Range<usize>>,
}

impl Layout {
    fn of_block(data: &[u8]) -> Option<Self> {
        let (_, size) = CutFrame::measure_block(data)?;
        Some(Self { kept: CutFrame::HEADER, file: Some(CutFrame::HEADER..CutFrame::HEADER + size) })
    }

    fn of_frame(frame: CutFrame, screen: Screen<'_>) -> Option<Self> {
        let (message, length) = CutFrame::MESSAGE;
        let kept = match frame {
            CutFrame::Data => return Self::of_block(screen.buffer.cells()),
            CutFrame::DataRequest => 1,
            CutFrame::Complete | CutFrame::Abort
                if screen.transfer_message().is_some_and(|text| !text.is_masked) =>
            {
                message.index() + length
            }
            CutFrame::Start | CutFrame::Complete | CutFrame::Abort => message.index(),
        };
        Some(Self { kept, file: None })
    }

    /// Leaves a byte that is not masked as it is.
    fn put_back(&self, position: usize, real: Masked<'_>, offset: usize, stand_in: &mut [u8]) {
        match &self.file {
            _ if real.slice(offset..offset + 1).visible().is_some() => {}
            Some(_) if position == CHECKSUM => {}
            Some(file) if file.contains(&position) => stand_in[offset] = FILE_BYTE,
            _ if position < self.kept => stand_in[offset] = real.unmasked()[offset],
            _ => {}
        }
    }
}

/// Mends the stand-in of a record from the host, if that is a frame. `screen` is as the record left it.
pub(super) fn put_back_frame(
    record: Masked<'_>,
    log: &WriteLog,
    screen: Screen<'_>,
    stand_in: &mut [u8],
) {
    let Ok(outbound) = Outbound::parse(record.unmasked()) else { return };
    let layout =
        CutFrame::parse(&outbound, screen.size()).and_then(|frame| Layout::of_frame(frame, screen));
    let Some(layout) = layout else { return };
    for (span, order) in outbound.orders(AddressMode::Standard).map_while(Result::ok) {
        if let Some(start) = log.position_of(span.start) {
            for (position, offset) in (start.index()..).zip(order.characters(&span)) {
                layout.put_back(position, record, offset, stand_in);
            }
        }
    }
}

/// The same for the field in which the terminal answers a frame, if that holds a block.
pub(super) fn put_back_block(data: Masked<'_>, stand_in: &mut [u8]) {
    if let Some(layout) = Layout::of_block(data.unmasked()) {
        for offset in 0..data.len() {
            layout.put_back(offset, data, offset, stand_in);
        }
    }
}
