//! Upper-case translation and the typed transaction id (UC-01 to UC-03, TC-02, TC-03).

use super::{ReceiveContext, Received, Settings, Uctran};
use crate::base::Side;
use crate::datastream::{AddressMode, Order, Orders};
use crate::ebcdic::{BLANK, SHIFT_IN, SHIFT_OUT, to_upper};
use crate::secret::{Masked, MaskedBuffer};

impl Settings {
    pub(super) fn asks_for_upper_case(&self) -> bool {
        self.uctran == Uctran::Yes || self.profile_uctran
    }
}

/// Copies a record with the text after `data_offset` in upper case. Addresses and double-byte
/// characters stay as they are. Returns whether anything was changed.
pub(super) fn upper_case(record: Masked<'_>, data_offset: usize, copy: &mut MaskedBuffer) -> bool {
    copy.clear();
    copy.push(record);
    let (mut changed, mut shifted) = (false, false);
    // Any two bytes are a 16-bit address, so this reading never stops early.
    for (span, order) in
        Orders::new(record.unmasked(), data_offset, AddressMode::SixteenBit, Side::Terminal)
            .map_while(Result::ok)
    {
        if !matches!(order, Order::Text(_)) {
            shifted &= !matches!(order, Order::SetBufferAddress(_));
            continue;
        }

        for byte in &mut copy.bytes[span] {
            shifted = *byte == SHIFT_OUT || (shifted && *byte != SHIFT_IN);
            let upper = if shifted { *byte } else { to_upper(*byte) };
            changed |= upper != *byte;
            *byte = upper;
        }
    }
    changed
}

/// The transaction id that an input starts with, if it is one that could start a task.
#[derive(Default)]
pub(super) struct TypedId {
    /// Empty if there is none.
    pub(super) text: String,
    pub(super) is_masked: bool,
    pub(super) follows_blanks: bool,
}

impl TypedId {
    #[inline]
    pub(super) fn read(&mut self, input: &Received<'_>, context: &ReceiveContext<'_>) {
        self.text.clear();
        let settings = context.settings;
        let data = match input.sent {
            _ if settings.conversational || input.aid.is_short_read() => Masked::default(),
            [] => input.record.skip(input.data_offset),
            [first, ..] if context.is_unformatted() => input.record.slice(first.span.clone()),
            _ => Masked::default(),
        };
        let blanks = data.unmasked().iter().take_while(|&&byte| byte == BLANK).count();
        let bytes = data.unmasked()[blanks..].iter().take(4).take_while(|&&byte| byte > BLANK);
        let characters = bytes.map(|&byte| {
            context.code_page.character(if settings.uctran == Uctran::No {
                byte
            } else {
                to_upper(byte)
            })
        });
        self.text.extend(
            characters.take_while(|&character| !settings.field_separators.contains(character)),
        );
        self.is_masked = data.skip(blanks).take(self.text.chars().count()).visible().is_none();
        self.follows_blanks = blanks > 0 && !self.text.is_empty();
    }
}
