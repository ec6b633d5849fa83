//! A record as a list of pieces, each with its offset, bytes and meaning. The pieces cover it exactly.

use crate::base::text::counted;
use crate::datastream::{
    Address, AddressMode, Aid, Attribute, ExtendedAttributes, Fault, Inbound, Order, Orders,
    Outbound, QueryReply, Request, ScreenSize, StructuredFields,
};
use crate::ebcdic::CodePage;
use crate::mask::Masked;
use crate::session::{Input, Output, Reply};

pub(crate) struct Piece<'a> {
    pub(crate) offset: usize,
    pub(crate) bytes: Masked<'a>,
    pub(crate) order: &'static str,
    pub(crate) meaning: String,
    /// The first data position of the field that it sends or defines.
    pub(crate) field: Option<Address>,
}

struct Dissector<'a> {
    record: Masked<'a>,
    size: ScreenSize,
    mode: AddressMode,
    code_page: CodePage,
    positions: &'a [(usize, Address)],
    field: Option<Address>,
    pieces: Vec<Piece<'a>>,
}

fn place(address: Address, size: ScreenSize) -> String {
    format!("{} (address {address})", size.describe(address))
}

fn attribute(attribute: Attribute) -> String {
    attribute
        .dfhbmsca()
        .map_or_else(|| attribute.to_string(), |name| format!("{attribute} ({name})"))
}

fn pairs(pairs: ExtendedAttributes<'_>) -> String {
    Vec::from_iter(pairs.iter().map(|pair| pair.to_string())).join(", ")
}

fn text(bytes: Masked<'_>, code_page: CodePage) -> String {
    match bytes.visible() {
        Some(nulls) if nulls.iter().all(|&byte| byte == 0) => counted(nulls.len(), "null"),
        Some(_) => format!("\"{}\"", bytes.redacted(code_page)),
        None => format!("\"{}\" (masked)", bytes.redacted(code_page)),
    }
}

impl<'a> Dissector<'a> {
    fn new(record: Masked<'a>, size: ScreenSize, mode: AddressMode, code_page: CodePage) -> Self {
        Self {
            record,
            size,
            mode,
            code_page,
            positions: &[],
            field: None,
            pieces: Vec::with_capacity((record.len() / 3).min(256) + 2),
        }
    }

    fn covered(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.offset + piece.bytes.len())
    }

    /// Adds the piece from the end of the last one up to `end`.
    fn add(&mut self, end: usize, order: &'static str, meaning: impl Into<String>) {
        let (offset, end) = (self.covered(), end.min(self.record.len()));
        if offset < end {
            self.pieces.push(Piece {
                offset,
                bytes: self.record.slice(offset..end),
                order,
                meaning: meaning.into(),
                field: self.field,
            });
        }
    }

    fn fault(&mut self, fault: Fault, end: usize) {
        self.field = None;
        self.add(end, "fault", fault.to_string());
    }

    fn orders(&mut self, orders: Orders<'_>, end: usize, is_inbound: bool) {
        for item in orders {
            let (span, order) = match item {
                Ok(found) => found,
                Err(fault) => return self.fault(fault, end),
            };
            while self.positions.first().is_some_and(|&(offset, _)| offset < span.start) {
                self.positions = &self.positions[1..];
            }
            let at = self
                .positions
                .first()
                .filter(|&&(offset, _)| offset == span.start)
                .map(|&(_, at)| at);
            let (size, code_page, bytes) =
                (self.size, self.code_page, self.record.slice(span.clone()));
            let is_placed = order.started_field().is_some()
                || matches!(order, Order::ModifyField(_) | Order::InsertCursor);
            let here = at
                .filter(|_| is_placed)
                .map(|at| format!(" at {}", size.describe(at)))
                .unwrap_or_default();
            let meaning = match order {
                Order::Text(_) => text(bytes, code_page),
                Order::GraphicEscape(_) => format!("APL character {}", text(bytes, code_page)),
                Order::SetBufferAddress(address) => place(address, size),
                Order::StartField(basic) => format!("field{here}: {}", attribute(basic)),
                Order::StartFieldExtended(all) => format!("field{here}: {}", pairs(all)),
                Order::ModifyField(all) => format!("change the field{here}: {}", pairs(all)),
                Order::SetAttribute(pair) => pair.to_string(),
                Order::InsertCursor => format!("cursor{here}"),
                Order::ProgramTab => "tab to the next unprotected field".to_owned(),
                Order::RepeatToAddress { stop, character: 0, .. } => {
                    format!("nulls up to {}", place(stop, size))
                }
                Order::RepeatToAddress { stop, .. } => {
                    format!("{} up to {}", text(bytes.skip(3), code_page), place(stop, size))
                }
                Order::EraseUnprotectedToAddress(stop) => {
                    format!("null unprotected data up to {}", place(stop, size))
                }
                Order::Unknown(_) => "neither an order nor a character".to_owned(),
            };
            match order {
                Order::SetBufferAddress(address) => self.field = is_inbound.then_some(address),
                Order::StartField(_) | Order::StartFieldExtended(_) | Order::ModifyField(_)
                    if !is_inbound =>
                {
                    self.field =
                        at.map(|at| Address::from_index((at.index() + 1) % self.size.positions()));
                }
                _ => {}
            }
            self.add(span.end, order.name(), meaning);
        }
        self.field = None;
    }

    fn command(&mut self, outbound: Outbound<'_>, end: usize) {
        self.add(outbound.offset() + 1, "command", outbound.command().name());
        if let Some(wcc) = outbound.wcc() {
            self.add(outbound.offset() + 2, "WCC", wcc.to_string());
        }
        self.orders(outbound.orders(self.mode), end, false);
        self.structured_fields(outbound.structured_fields(), true);
        self.add(end, "surplus", "the command takes no data");
    }

    fn structured_fields(&mut self, fields: StructuredFields<'_>, from_host: bool) {
        for item in fields {
            let field = match item {
                Ok(field) => field,
                Err(fault) => return self.fault(fault, self.record.len()),
            };
            let (span, name) = (field.span(), field.name().unwrap_or("unknown structured field"));
            let heading = format!("{name}, {}", counted(span.len(), "byte"));
            let detail = match (from_host.then(|| field.request()), QueryReply::parse(&field)) {
                (Some(Ok(Request::Outbound3270(id, inner))), _) => {
                    let heading =
                        if id.0 == 0 { heading } else { format!("{heading}: partition {}", id.0) };
                    self.add(inner.offset(), "structured", heading);
                    self.command(inner, span.end);
                    continue;
                }
                (Some(Err(fault)), _) => format!(": {fault}"),
                (Some(Ok(Request::EraseReset { alternate })), _) => {
                    format!(": {} size", if alternate { "alternate" } else { "default" })
                }
                (
                    Some(Ok(
                        Request::CreatePartition { id, .. }
                        | Request::ActivatePartition(id)
                        | Request::DestroyPartition(id),
                    )),
                    _,
                ) => format!(": partition {}", id.0),
                (Some(Ok(Request::SetReplyMode(mode))), _) => format!(": {mode} mode"),
                (Some(Ok(Request::Query)), _) => ": query".to_owned(),
                (Some(Ok(Request::Read(command))), _) => format!(": {}", command.name()),
                (None, Some(QueryReply::UsableArea((rows, columns)))) => {
                    format!(": {rows}x{columns}")
                }
                (None, Some(QueryReply::ImplicitPartition { default, alternate })) => {
                    format!(
                        ": default {}x{}, alternate {}x{}",
                        default.0, default.1, alternate.0, alternate.1
                    )
                }
                (None, Some(QueryReply::CharacterSets(announced))) => {
                    format!(": code page {announced}")
                }
                _ => String::new(),
            };
            self.add(span.end, "structured", heading + &detail);
        }
    }

    fn inbound(mut self, inbound: Inbound<'_>) -> Vec<Piece<'a>> {
        let (aid, header) = (inbound.aid(), inbound.data_offset());
        let name = aid.dfhaid().map_or(aid.to_string(), |name| format!("{aid} (DFH{name})"));
        self.add(
            if aid == Aid::TEST_REQUEST && header == 4 { header } else { header.min(1) },
            "AID",
            name,
        );
        match (inbound.header_fault(), inbound.cursor()) {
            (Some(fault), _) => self.fault(fault, header),
            (None, Some(cursor)) => self.add(header, "cursor", place(cursor, self.size)),
            (None, None) => {}
        }
        self.orders(inbound.orders(), self.record.len(), true);
        self.structured_fields(inbound.structured_fields(), false);
        self.pieces
    }
}

pub(crate) fn output<'a>(output: &Output<'a>, code_page: CodePage) -> Vec<Piece<'a>> {
    let size = output.screen.map_or(ScreenSize::default(), |screen| screen.size());
    let mut dissector = Dissector {
        positions: output.log.positions(),
        ..Dissector::new(output.bytes, size, output.address_mode, code_page)
    };
    match Outbound::parse(output.bytes.unmasked()) {
        Ok(outbound) => dissector.command(outbound, output.bytes.len()),
        Err(fault) => dissector.fault(fault, output.bytes.len()),
    }
    dissector.pieces
}

pub(crate) fn input<'a>(input: &Input<'a>) -> Vec<Piece<'a>> {
    let (record, mode) = (input.bytes.unmasked(), input.address_mode);
    let inbound = match input.data_offset {
        0 => Ok(Inbound::without_header(record, input.aid, input.cursor, mode)),
        _ => Inbound::parse(record, mode),
    };
    inbound.map_or(Vec::new(), |inbound| {
        Dissector::new(input.bytes, input.screen.size(), mode, input.screen.code_page)
            .inbound(inbound)
    })
}

pub(crate) fn reply<'a>(reply: &Reply<'a>, code_page: CodePage) -> Vec<Piece<'a>> {
    let inbound = Inbound::parse(reply.bytes.unmasked(), reply.address_mode);
    inbound.map_or(Vec::new(), |inbound| {
        Dissector::new(reply.bytes, reply.size, reply.address_mode, code_page).inbound(inbound)
    })
}
