//! One field of a step.

use std::fmt::Write;

use compact_str::CompactString;

use super::Detail;
use crate::base::text::{counted, hex_pair};
use crate::cics::MappedField;
use crate::datastream::Address;
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT};
use crate::mask::{Masked, MaskedBuffer, Run};
use crate::screen::{FieldState, FieldText};
use crate::session::{FieldInput, Input};

/// A field of the screen or of the map.
pub struct Field {
    pub(crate) address: Address,
    pub(crate) row: u32,
    pub(crate) column: u32,
    /// In the map.
    pub(crate) name: Option<CompactString>,
    pub(crate) label: Option<String>,
    pub(crate) state: FieldState,
    pub(crate) sent: Option<FieldText>,
    /// What it held before the operator changed anything, if that is known.
    pub(crate) before: Option<FieldText>,
    pub(crate) is_hidden: bool,
    pub(crate) mapped: Option<Mapped>,
    pub(super) prominence: Prominence,
    pub(super) has_mdt_from_host: bool,
}

/// What RECEIVE MAP gives the program for a field.
pub(crate) struct Mapped {
    pub(crate) l: u16,
    pub(crate) f: u8,
    pub(crate) i: MaskedBuffer,
    code_page: CodePage,
}

/// How much a report for people says of a field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prominence {
    Row,
    /// It shows text that the program does not get.
    Named,
    Counted,
    /// It is a protected field of the map that holds nothing and has no flag.
    Idle,
}

impl Field {
    /// The fields of an input and the named fields of its maps, by address.
    pub(super) fn all(input: &Input<'_>, detail: Detail) -> Vec<Self> {
        let is_wanted = |field: &FieldInput<'_>| {
            detail > Detail::Typing
                || matches!(field.state, FieldState::Entered | FieldState::Erased)
        };
        let sent: Vec<_> = input.fields().filter(is_wanted).collect();
        let mut all: Vec<_> =
            sent.iter().map(|field| Self::on_screen(field, input, detail)).collect();
        let cics = input.cics.filter(|_| detail > Detail::Typing);
        for receipt in cics.into_iter().flat_map(|cics| cics.receipts()) {
            for (mapped, map) in receipt.fields().zip(receipt.map.into_iter().cycle()) {
                let address = map.address_of(mapped.field, input.screen.size());
                let found = sent.binary_search_by_key(&address, |field| field.address).ok();
                let found = found.filter(|&at| all[at].mapped.is_none());
                let at = found.unwrap_or(all.len());
                all.extend(
                    found.is_none().then(|| Self::only_in_map(&mapped, address, input, detail)),
                );
                all[at].take_mapped(&mapped, found.map(|at| &sent[at]), input.screen.code_page);
            }
        }
        all.sort_by_key(|field| field.address);
        all
    }

    fn new(
        address: Address,
        name: Option<&str>,
        state: FieldState,
        input: &Input<'_>,
        detail: Detail,
    ) -> Self {
        let (row, column) = input.screen.size().row_and_column(address);
        let is_changed = !matches!(state, FieldState::Untouched | FieldState::Resent);
        let needs_label = name.is_none() || detail == Detail::Results;
        Self {
            address,
            row,
            column,
            name: name.map(Into::into),
            label: needs_label.then(|| input.screen.label(address)).flatten(),
            state,
            sent: None,
            before: None,
            is_hidden: false,
            mapped: None,
            prominence: if is_changed { Prominence::Row } else { Prominence::Counted },
            has_mdt_from_host: state == FieldState::Resent
                && input.screen.buffer.has_mdt_from_host(address),
        }
    }

    fn on_screen(sent: &FieldInput<'_>, input: &Input<'_>, detail: Detail) -> Self {
        let mut field = Self::new(sent.address, sent.name, sent.state, input, detail);
        field.is_hidden = sent.is_hidden;
        field.sent = input.sent_text(sent);
        if detail > Detail::Results || (detail == Detail::Results && field.is_changed()) {
            field.before = input.text_before(sent);
        }
        if field.shows_text_that_is_lost(input) {
            field.prominence = Prominence::Named;
        }
        field
    }

    /// Such as a protected field that was not sent, or a later member of a group, which shares the
    /// header of the first.
    fn only_in_map(
        mapped: &MappedField<'_>,
        address: Address,
        input: &Input<'_>,
        detail: Detail,
    ) -> Self {
        let state = match (mapped.l, mapped.is_erased()) {
            (1.., _) => FieldState::Entered,
            (0, true) => FieldState::Erased,
            (0, false) => FieldState::Untouched,
        };
        let mut field = Self::new(address, Some(mapped.field.name()), state, input, detail);
        field.is_hidden = mapped.field.attribute.is_hidden();
        if mapped.field.attribute.is_protected() && (mapped.l, mapped.f) == (0, 0) {
            field.prominence = Prominence::Idle;
        }
        field
    }

    fn take_mapped(
        &mut self,
        mapped: &MappedField<'_>,
        sent: Option<&FieldInput<'_>>,
        code_page: CodePage,
    ) {
        // A group takes more than its first member shows.
        let is_whole = mapped.field.capacity == Some(mapped.field.length());
        // I is more than the data with padding, as after UCTRAN or when the data is too long.
        let both = sent.and_then(|sent| sent.data?.visible()).zip(mapped.i.visible());
        let is_altered =
            both.is_some_and(|(sent, i)| is_whole && !i.starts_with(sent) && !i.ends_with(sent));
        if is_altered || mapped.has_cursor() {
            self.prominence = Prominence::Row;
        }
        let mut i = MaskedBuffer::default();
        i.push(mapped.i);
        self.mapped = Some(Mapped { l: mapped.l, f: mapped.f, i, code_page });
    }

    /// The operator sees text, and the program gets none. TSO and VM remember what they wrote.
    fn shows_text_that_is_lost(&self, input: &Input<'_>) -> bool {
        let has_map = input.choice.is_some_and(|choice| choice.map.is_some());
        let is_text = |character| !matches!(character, ' ' | '_' | '.');
        self.state == FieldState::Untouched
            && (input.cics.is_some() || !input.ims.is_empty())
            && !self.is_hidden
            && (self.name.is_some() || !has_map)
            && self.before.as_ref().is_some_and(|before| before.text.contains(is_text))
    }

    pub(crate) fn is_changed(&self) -> bool {
        matches!(self.state, FieldState::Entered | FieldState::Erased | FieldState::Selected)
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.prominence == Prominence::Idle
    }

    /// Whether it gets a row in a report that does not list every field.
    pub(crate) fn is_notable(&self) -> bool {
        self.prominence == Prominence::Row
    }

    /// Its name, or else its label. Empty if it has neither.
    pub(crate) fn called(&self) -> &str {
        self.name.as_deref().or(self.label.as_deref()).unwrap_or_default()
    }

    /// What was sent, in quotes so that blanks show. Empty if nothing was.
    pub(crate) fn sent_in_words(&self) -> String {
        match self.sent.as_ref().filter(|sent| !sent.text.is_empty()) {
            None => String::new(),
            Some(sent) if self.is_hidden => quoted(sent) + " (non-display)",
            Some(sent) if sent.is_masked => quoted(sent) + " (masked)",
            Some(sent) => quoted(sent),
        }
    }

    /// Empty if its screen is not known.
    pub(crate) fn before_in_words(&self) -> String {
        self.before.as_ref().map(quoted).unwrap_or_default()
    }

    pub(crate) fn after_in_words(&self) -> String {
        match (self.state, &self.sent) {
            (FieldState::Untouched, _) => "not sent".to_owned(),
            (FieldState::Selected, _) | (_, None) => String::new(),
            (FieldState::Resent, _) if self.before.is_some() => "the same".to_owned(),
            (_, Some(sent)) if sent.text.is_empty() => "empty".to_owned(),
            _ => self.sent_in_words(),
        }
    }

    /// Such as `TOWN="Perth"` or `PHONE erased`.
    pub(super) fn typing_in_words(&self) -> String {
        match (self.called(), self.sent.as_ref().filter(|_| self.state != FieldState::Erased)) {
            ("", None) => format!("row {}, column {} erased", self.row, self.column),
            (name, None) => format!("{name} erased"),
            ("", Some(sent)) => typed(sent),
            (name, Some(sent)) => [name, "=", &typed(sent)].concat(),
        }
    }
}

/// Text as it was typed, without the blanks at its end.
pub(super) fn typed(sent: &FieldText) -> String {
    match sent.text.trim_end_matches(' ') {
        text if sent.is_masked => text.to_owned(),
        "" => "\" \"".to_owned(),
        text => ["\"", text, "\""].concat(),
    }
}

impl Mapped {
    /// L, F and I.
    pub(crate) fn in_words(&self) -> [String; 3] {
        [self.l.to_string(), flag(self.f), readable(self.i.view(), self.code_page)]
    }
}

/// F in hex, with its constant in the DFHBMSCA copybook.
pub(crate) fn flag(f: u8) -> String {
    match f {
        0x80 => "80 DFHBMEOF".to_owned(),
        0x02 => "02 DFHBMCUR".to_owned(),
        0x82 => "82 DFHBMEC".to_owned(),
        _ => format!("{f:02X}"),
    }
}

/// Text in quotes, so that blanks show.
pub(super) fn quoted(FieldText { text, is_masked }: &FieldText) -> String {
    const MOST_BLANKS: usize = 3;
    let bare = text.trim_end_matches(' ');
    match text.len() - bare.len() {
        _ if text.is_empty() => "empty".to_owned(),
        _ if *is_masked => text.to_owned(),
        blanks if bare.is_empty() => counted(blanks, "blank"),
        blanks if blanks > MOST_BLANKS => format!("\"{bare}\" + {blanks} blanks"),
        _ => ["\"", text, "\""].concat(),
    }
}

/// Hex in groups of four bytes, with a long run of one byte as `40×12`.
pub(crate) fn compact_hex(bytes: Masked<'_>) -> String {
    let mut text = String::with_capacity(3 * bytes.len().min(64));
    // Bytes in the word in hand. A full word takes no more.
    let mut filled = 4;
    let start_word = |text: &mut String| text.extend((!text.is_empty()).then_some(' '));
    for run in bytes.runs() {
        let shown = match run {
            Run::Shown(shown) => shown,
            Run::Hidden(count) => {
                start_word(&mut text);
                text += &if count > 4 { format!("**×{count}") } else { "**".repeat(count) };
                filled = 4;
                continue;
            }
        };
        for same in shown.chunk_by(PartialEq::eq) {
            let digits = hex_pair(same[0]).map(char::from);
            if same.len() > 4 {
                start_word(&mut text);
                text.extend(digits.into_iter().chain(['×']));
                _ = write!(text, "{}", same.len());
                filled = 4;
                continue;
            }
            for _ in same {
                if filled == 4 {
                    start_word(&mut text);
                }
                text.extend(digits);
                filled = filled % 4 + 1;
            }
        }
    }
    text
}

/// Bytes as text with their padding in words, or in hex if they are no text.
pub(super) fn readable(bytes: Masked<'_>, code_page: CodePage) -> String {
    let Some(shown) = bytes.visible() else {
        let is_all_masked = bytes.runs().all(|run| matches!(run, Run::Hidden(_)));
        return if is_all_masked { format!("{} masked", bytes.len()) } else { compact_hex(bytes) };
    };
    let padding = |byte: u8, count: usize| counted(count, if byte == 0 { "null" } else { "blank" });
    let is_padding = |run: &&[u8]| run[0] == 0 || run[0] == BLANK;
    let mut runs = shown.chunk_by(PartialEq::eq);
    let (last, first) = (runs.next_back().filter(is_padding), runs.next().filter(is_padding));
    let text = &shown[first.map_or(0, <[u8]>::len)..shown.len() - last.map_or(0, <[u8]>::len)];
    let is_shift = |byte| code_page.is_mixed() && matches!(byte, SHIFT_IN | SHIFT_OUT);
    if !text.iter().all(|&byte| (BLANK..0xFF).contains(&byte) || is_shift(byte)) {
        return format!("X'{}'", compact_hex(bytes));
    }
    let [first, last] = [first, last].map(|run| run.map(|run| padding(run[0], run.len())));
    let text = (!text.is_empty()).then(|| ["\"", &code_page.decode(text), "\""].concat());
    [first, text, last].into_iter().flatten().collect::<Vec<_>>().join(" + ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_have_the_names_of_the_copybook() {
        assert_eq!(
            [0, 0x02, 0x80, 0x82].map(super::flag),
            ["00", "02 DFHBMCUR", "80 DFHBMEOF", "82 DFHBMEC"]
        );
    }

    #[test]
    fn padding_is_told_in_words_and_other_bytes_in_hex() {
        for (bytes, wanted) in [
            (&[0xC1, 0x40, 0xC2, 0x40, 0x40][..], "\"A B\" + 2 blanks"),
            (&[0x40, 0xF4, 0xF1], "1 blank + \"41\""),
            (&[0xF0, 0xF4], "\"04\""),
            (&[0, 0, 0], "3 nulls"),
            (&[0xFF, 0, 0], "X'FF0000'"),
            (&[0xC1, 0x1C, 0xC2], "X'C11CC2'"),
        ] {
            assert_eq!(readable(Masked::open(bytes), CodePage::default()), wanted);
        }
    }
}
