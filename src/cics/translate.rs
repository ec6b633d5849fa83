//! Upper-case translation and the typed transaction id (UC-01 to UC-03, TC-02, TC-03).

use super::{Circumstances, Received, Settings, Uctran};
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
/// characters stay as they are. Returns whether anything that may be shown was changed.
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
        let is_visible = record.slice(span.clone()).visible().is_some();
        for byte in &mut copy.bytes[span] {
            shifted = *byte == SHIFT_OUT || (shifted && *byte != SHIFT_IN);
            let upper = if shifted { *byte } else { to_upper(*byte) };
            changed |= is_visible && upper != *byte;
            *byte = upper;
        }
    }
    changed
}

/// Writes the id that the input starts with, if it is one that could start a task. Returns
/// whether blanks came before it.
#[inline]
pub(super) fn transaction(
    input: &Received<'_>,
    around: &Circumstances<'_>,
    id: &mut String,
) -> bool {
    id.clear();
    let settings = around.settings;
    let data = match input.sent {
        _ if settings.conversational || input.aid.is_short_read() => return false,
        [] => input.record.skip(input.data_offset),
        [first, ..] if around.is_unformatted() => input.record.slice(first.span.clone()),
        _ => return false,
    };
    let blanks = data.unmasked().iter().take_while(|&&byte| byte == BLANK).count();
    let bytes = data.skip(blanks).take(4).visible().unwrap_or_default();
    let characters = bytes.iter().take_while(|&&byte| byte > BLANK).map(|&byte| {
        around.code_page.character(if settings.uctran == Uctran::No {
            byte
        } else {
            to_upper(byte)
        })
    });
    id.extend(characters.take_while(|&character| !settings.field_separators.contains(character)));
    blanks > 0 && !id.is_empty()
}
