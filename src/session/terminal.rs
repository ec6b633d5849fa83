//! A 3270 record from the terminal.

use std::ops::Range;

use super::host::{malformed, out_of_range};
use super::state::{Context, State};
use super::{Detail, EventKind, Reply, secrecy};
use crate::base::{Finding, FindingCode, Spans};
use crate::bms::Recogniser;
use crate::cics::Predictor;
use crate::datastream::{Aid, Command, Inbound, Order, QueryReply, ScreenSize};
use crate::ebcdic::CodePage;
use crate::screen::{Knowledge, Misfit, Sent};
use crate::secret::Masked;
use crate::settings::Settings;

/// Reusable buffers for the record in hand.
pub(super) struct TerminalWork<'a> {
    pub(super) hidden: Spans,
    pub(super) sent: Vec<Sent>,
    pub(super) recogniser: Recogniser<'a>,
    pub(super) predictor: Predictor,
}

impl<'a> TerminalWork<'a> {
    pub(super) fn new(settings: &'a Settings) -> Self {
        let recogniser = Recogniser::new(&settings.maps, settings.forced_map);
        Self {
            hidden: Spans::default(),
            sent: Vec::new(),
            recogniser,
            predictor: Predictor::default(),
        }
    }
}

impl State {
    pub(super) fn inbound(
        &mut self,
        inbound: Inbound<'_>,
        record: &[u8],
        is_whole: bool,
        work: &mut TerminalWork<'_>,
        context: &mut Context<'_>,
    ) {
        self.records += 1;
        work.hidden.clear();
        work.sent.clear();
        let aid = inbound.aid();
        if !aid.is_defined() {
            context.find(|| {
                Finding::new(
                    FindingCode::MalformedRecord,
                    format!("X'{:02X}' at offset 0 is not an AID", aid.code()),
                )
                .at_offset(0)
            });
        }
        let size = self.buffer.size();
        if let Some(cursor) = inbound.cursor().filter(|cursor| cursor.index() >= size.positions()) {
            context.find(|| out_of_range("cursor", 1, cursor, size));
        }
        // A key pressed just as the host sent its read is not the answer to it.
        let answers = if aid == Aid::STRUCTURED_FIELD || record.len() == 1 {
            None
        } else {
            self.pending_read.take()
        };
        let has_attribute =
            |item| matches!(item, Ok((_, Order::StartField(_) | Order::StartFieldExtended(_))));
        let is_whole_buffer = answers == Some(Command::ReadBuffer)
            || (record.len() > ScreenSize::MODEL_2.positions()
                && inbound.orders().any(has_attribute));
        if aid == Aid::STRUCTURED_FIELD {
            self.structured_reply(&inbound, record.len(), is_whole, &mut work.hidden, context);
        } else if is_whole_buffer {
            inbound
                .header_fault()
                .into_iter()
                .chain(inbound.orders().find_map(Result::err))
                .for_each(|fault| malformed(fault, is_whole, context));
            if context.detail < Detail::Orders {
                work.hidden.add(inbound.data_offset()..record.len());
            } else {
                secrecy::hide_in_whole_buffer(
                    inbound.orders(),
                    is_whole,
                    &self.buffer,
                    record.len(),
                    &mut work.hidden,
                );
            }
        } else {
            let (text, is_whole) =
                self.receive_fields(&inbound, record.len(), is_whole, work, context);
            if !aid.is_reply() {
                return self.input(&inbound, record, text, is_whole, work, context);
            }
        }
        if context.settings.show_hidden {
            work.hidden.clear();
        }
        let bytes = Masked::new(record, &work.hidden);
        let reply = Reply {
            record: self.records,
            bytes,
            aid,
            cursor: inbound.cursor(),
            answers,
            size,
            address_mode: self.address_mode,
        };
        context.emit(Some(&self.session), EventKind::Reply(&reply));
    }

    fn structured_reply(
        &mut self,
        inbound: &Inbound<'_>,
        length: usize,
        is_whole: bool,
        hidden: &mut Spans,
        context: &mut Context<'_>,
    ) {
        const INBOUND_3270DS: u8 = 0x80;
        let mut size = |(rows, columns)| {
            let size = ScreenSize::new(rows, columns);
            if size.is_none() {
                let message = format!(
                    "the terminal's size of {rows}x{columns} is passed over; a screen has 1 to {} rows and columns",
                    crate::base::limits::SCREEN_SIDE
                );
                context.find(|| Finding::new(FindingCode::Limit, message));
            }
            size
        };
        let (mut area, mut implicit, mut code_page, mut fault) = (None, (None, None), None, None);
        for field in inbound.structured_fields() {
            match field.map(|field| (field, QueryReply::parse(&field))) {
                Ok((_, Some(QueryReply::UsableArea(dimensions)))) => area = size(dimensions),
                Ok((_, Some(QueryReply::ImplicitPartition { default, alternate }))) => {
                    implicit = (size(default), size(alternate))
                }
                Ok((_, Some(QueryReply::CharacterSets { single, double }))) => {
                    code_page = CodePage::announced(single, double)
                }
                Ok((field, None)) if field.body()[0] == INBOUND_3270DS => {
                    hidden.add(field.span().start + 3..field.span().end)
                }
                Ok(_) => {}
                Err(found) => fault = Some(found),
            }
        }
        self.sizes.terminal_default = implicit.0.or(self.sizes.terminal_default);
        self.sizes.terminal_alternate = implicit.1.or(area).or(self.sizes.terminal_alternate);
        self.announce_code_page(code_page, context.settings);
        if let Some(fault) = fault {
            secrecy::hide_after(fault, length, hidden);
            malformed(fault, is_whole, context);
        }
    }

    /// Applies the modified fields to the screen. Returns where any data with no SBA lies, and
    /// whether the record was read to its proper end.
    #[inline]
    fn receive_fields(
        &mut self,
        inbound: &Inbound<'_>,
        length: usize,
        was_whole: bool,
        work: &mut TerminalWork<'_>,
        context: &mut Context<'_>,
    ) -> (Option<Range<usize>>, bool) {
        let is_wary = self.is_wary(context.settings);
        let (mut text, mut is_whole, mut has_orders) = (None, was_whole, false);
        for item in inbound.fields() {
            let field = match item {
                Ok(field) => field,
                Err(fault) => {
                    is_whole = false;
                    if Some(fault) != inbound.header_fault() {
                        secrecy::hide_after(fault, length, &mut work.hidden);
                    }
                    malformed(fault, was_whole, context);
                    continue;
                }
            };
            has_orders |= field.has_orders;
            let Some(address) = field.address else {
                text = Some(field.span);
                continue;
            };
            let mut sent = self.buffer.receive(address, &field, inbound.aid() == Aid::PEN);
            if is_wary && self.buffer.knowledge != Knowledge::Whole {
                self.buffer.conceal_if_doubtful(&mut sent);
            }
            if sent.hidden || sent.secret || (is_wary && sent.attribute.is_none()) {
                work.hidden.add(field.span);
            }
            if let Some(misfit) = sent.misfit {
                context.find(|| misfit_finding(misfit, &sent, self.buffer.size()));
            }
            work.sent.push(sent);
        }
        if let Some(span) = &text {
            self.check_unaddressed(span, inbound.aid(), &mut work.hidden, context);
        }
        if has_orders {
            secrecy::hide_by_attributes(
                inbound.orders(),
                0,
                false,
                false,
                length,
                &mut work.hidden,
            );
        }
        if !inbound.aid().is_short_read() {
            self.buffer.settle_mdts(&work.sent, is_whole);
        }
        if let Some(cursor) = inbound.cursor() {
            self.buffer.move_cursor(cursor);
        }
        if !work.sent.is_sorted_by_key(|field| field.address) {
            work.sent.sort_by_key(|field| field.address);
        }
        (text, is_whole)
    }

    fn check_unaddressed(
        &self,
        span: &Range<usize>,
        aid: Aid,
        hidden: &mut Spans,
        context: &mut Context<'_>,
    ) {
        let is_formatted = self.buffer.is_formatted();
        // A magnetic stripe is as good as a password.
        let is_badge = matches!(aid.code(), 0xE6 | 0xE7);
        let is_doubtful = self.is_wary(context.settings) && (is_formatted || !aid.is_defined());
        if is_badge || is_doubtful || self.buffer.has_secret() || self.buffer.has_hidden_field() {
            hidden.add(span.clone());
        }
        if is_formatted && self.buffer.knowledge == Knowledge::Whole && !is_badge {
            let message = format!(
                "the data at offset {} has no SBA, although the screen has fields",
                span.start
            );
            context.find(|| Finding::new(FindingCode::NoSuchField, message).at_offset(span.start));
        }
    }
}

#[cold]
fn misfit_finding(misfit: Misfit, field: &Sent, size: ScreenSize) -> Finding {
    let (offset, place) = (field.span.start - 3, size.describe(field.address));
    let (code, message) = match misfit {
        Misfit::OutOfRange => return out_of_range("SBA", offset, field.address, size),
        Misfit::StartsNoField => (
            FindingCode::NoSuchField,
            format!("the SBA at offset {offset} points to {place}, where no field starts"),
        ),
        Misfit::ProtectedChanged => (
            FindingCode::ProtectedFieldChanged,
            format!("the protected field at {place} came back changed, which no keyboard can do"),
        ),
        Misfit::TooLong { room } => (
            FindingCode::FieldOverflow,
            format!("the field at {place} has {room} positions, but came back with more"),
        ),
    };
    Finding::new(code, message).at_offset(offset)
}
