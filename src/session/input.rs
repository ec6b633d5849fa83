//! One key that the operator pressed, with all that follows from it.

use crate::bms::Choice;
use crate::datastream::{Address, AddressMode, Aid, Attribute};
use crate::mask::Masked;
use crate::screen::{Buffer, FieldState, FieldText, Marks, Screen, Sent};
use crate::system::System;
use crate::{cics, ims};

/// A 3270 record that reports a key.
#[non_exhaustive]
pub struct Input<'a> {
    /// Its number among the session's 3270 records, from 1.
    pub record: u64,
    /// The record.
    pub bytes: Masked<'a>,
    /// The key.
    pub aid: Aid,
    /// The cursor address. A short read has none.
    pub cursor: Option<Address>,
    /// The data that came with no SBA, as from an unformatted screen.
    pub text: Option<Masked<'a>>,
    /// False if the record's end was lost or is malformed.
    pub is_whole: bool,
    /// The explicit partition that it came from, if it came in an Inbound 3270DS field. `bytes` is
    /// then the record inside that field.
    pub partition: Option<u8>,
    /// The terminal sent it before it had the host's latest record. It is read against the
    /// screen that the terminal had.
    pub crossed: bool,
    /// It fits an earlier screen and not this one, and no acknowledgement settles which it is from.
    pub is_doubtful: bool,
    /// It is the emulator's own answer in a file transfer, and no key. It has no prediction and no exchange.
    pub is_transfer: bool,
    /// It has no IMS prediction, because a clean capture has stand-ins for the text that decides.
    pub(crate) lacks_ims_code: bool,
    /// Some of it is masked only because its screen is not known.
    #[doc(hidden)]
    pub withholds_unknown: bool,
    /// The screen as the operator left it. For CLEAR, that is before it was cleared.
    pub screen: Screen<'a>,
    /// What the terminal talks to. `None` if there is no evidence yet, and then CICS is assumed.
    pub system: Option<System>,
    /// What CICS does with it, unless the system is another, it has a `partition`, or too little of
    /// it is left to tell.
    pub cics: Option<&'a cics::Prediction<'a>>,
    /// What IMS does with it: one prediction, or one for each form or MID that may apply.
    pub ims: &'a [ims::Prediction<'a>],
    /// The screen as the host left it, if the sink wants that.
    pub(crate) before: Option<&'a Buffer>,
    /// By ascending address.
    pub(crate) sent: &'a [Sent],
    pub(crate) choice: Option<Choice<'a>>,
    pub(crate) address_mode: AddressMode,
    /// 0 if the AID and cursor are not part of `bytes`.
    #[doc(hidden)]
    pub data_offset: usize,
}

/// What became of one field in an [`Input`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct FieldInput<'a> {
    /// The first data position.
    pub address: Address,
    /// Whether and why it was sent.
    pub state: FieldState,
    /// What was sent. An untouched field has nothing.
    pub data: Option<Masked<'a>>,
    /// Whether it is a non-display field.
    pub is_hidden: bool,
    /// Its attribute before the input, if the screen model has a field there.
    pub attribute: Option<Attribute>,
    /// Its name in the map.
    pub name: Option<&'a str>,
    pub(crate) is_double_byte: bool,
}

impl<'a> Input<'a> {
    /// By ascending address, every field that was sent and every unprotected field that was not.
    /// A short read has none.
    pub fn fields(&self) -> impl Iterator<Item = FieldInput<'a>> + use<'a> {
        // Past the last field of a cut input, nothing is known.
        let known_until = match self.sent.last() {
            _ if self.cursor.is_none() && self.aid.is_short_read() => 0,
            _ if self.is_whole => usize::MAX,
            last => last.map_or(0, |field| field.address.index()),
        };
        let Self { bytes, choice, sent, screen, .. } = *self;
        let mut unprotected = screen
            .buffer
            .unprotected_fields()
            .take_while(move |address| address.index() < known_until);
        Fields { bytes, choice, sent, screen, next_unprotected: unprotected.next(), unprotected }
    }

    /// The BMS map that receives it, or the one MID that does.
    pub(crate) fn map_name(&self) -> Option<&'a str> {
        match self.ims {
            [only] => only.mid(),
            _ => Some(self.cics?.receipt.map?.name()),
        }
    }

    /// Whether any of a field's data is masked. An empty non-display field counts.
    #[inline]
    pub(crate) fn is_masked(&self, field: &FieldInput<'_>) -> bool {
        (field.is_hidden && !self.screen.shows_hidden())
            || field.data.is_some_and(|data| data.visible().is_none())
    }

    /// What a field held before the operator changed anything, if its screen is known.
    #[doc(hidden)]
    pub fn text_before(&self, field: &FieldInput<'_>) -> Option<FieldText> {
        let before = Screen { buffer: self.before?, ..self.screen };
        if !before.is_known() || !self.screen.is_known() {
            return None;
        }
        let text = before.field_text(field.address)?;
        // What made the new text a secret may hold for the old text too.
        Some(if self.is_masked(field) { text.masked_whole() } else { text })
    }

    pub(crate) fn unformatted_text(&self) -> Option<FieldText> {
        let data = self.text?;
        Some(FieldText {
            text: data.redacted(self.screen.code_page),
            is_masked: data.visible().is_none(),
        })
    }

    pub(crate) fn sent_text(&self, field: &FieldInput<'_>) -> Option<FieldText> {
        Some(FieldText { text: self.text_of(field)?, is_masked: self.is_masked(field) })
    }

    /// The text that a field sent, with `*` for each hidden byte.
    pub fn text_of(&self, field: &FieldInput<'_>) -> Option<String> {
        let (data, code_page) = (field.data?, self.screen.code_page);
        let Some(bytes) = data.visible() else { return Some(data.redacted(code_page)) };
        let mut text = String::with_capacity(bytes.len());
        code_page.decode_into(bytes, field.is_double_byte, &mut text);
        Some(text)
    }
}

/// Merges the fields that were sent with the unprotected ones. Both are by ascending address.
struct Fields<'a, U> {
    bytes: Masked<'a>,
    choice: Option<Choice<'a>>,
    screen: Screen<'a>,
    sent: &'a [Sent],
    next_unprotected: Option<Address>,
    unprotected: U,
}

impl<'a, U: Iterator<Item = Address>> Iterator for Fields<'a, U> {
    type Item = FieldInput<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<FieldInput<'a>> {
        let buffer = self.screen.buffer;
        let untouched = self
            .next_unprotected
            .filter(|&address| self.sent.first().is_none_or(|field| address < field.address));
        let mut field = if let Some(address) = untouched {
            let attribute = buffer.field_starting(address).map(|(attribute, _)| attribute);
            let is_hidden = attribute.is_some_and(Attribute::is_hidden);
            FieldInput {
                address,
                state: FieldState::Untouched,
                data: None,
                is_hidden,
                attribute,
                name: None,
                is_double_byte: false,
            }
        } else {
            let Sent { address, ref span, state, attribute, marks, .. } =
                *self.sent.split_off_first()?;
            let is_double_byte = self.screen.code_page.is_mixed()
                && buffer.field_starting(address).is_some_and(|(_, style)| style.is_double_byte());
            let (data, is_hidden) =
                (Some(self.bytes.slice(span.clone())), marks.intersects(Marks::NON_DISPLAY));
            FieldInput { address, state, data, is_hidden, attribute, name: None, is_double_byte }
        };
        if self.next_unprotected == Some(field.address) {
            self.next_unprotected = self.unprotected.next();
        }
        field.name = self.choice.as_ref().and_then(|choice| choice.name_at(field.address));
        Some(field)
    }
}
