//! An input's fields as rows, which the table, the CSV file and the page all show.

use crate::base::text::{counted, hex_pair};
use crate::cics::MappedField;
use crate::datastream::Address;
use crate::screen::{FieldState, FieldText, Screen};
use crate::secret::{Masked, Run};
use crate::session::{FieldInput, Input};

/// One field of the screen or of the map.
pub struct FieldRow<'a> {
    pub(super) address: Address,
    /// The name in the map.
    pub(super) name: Option<&'a str>,
    screen: Screen<'a>,
    /// `None` for a field that only the map has, or that is protected and was not sent.
    pub(super) of_input: Option<FieldInput<'a>>,
    pub(super) state: FieldState,
    pub(super) text: Option<String>,
    pub(super) is_hidden: bool,
    pub(super) is_masked: bool,
    pub(super) mapped: Option<MappedField<'a>>,
    /// A protected field of the map that holds nothing and has no flag.
    pub(super) is_idle: bool,
}

impl FieldRow<'_> {
    pub(super) fn label(&self) -> Option<String> {
        self.screen.label(self.address)
    }

    pub(super) fn called(&self) -> String {
        self.name.map(str::to_owned).or_else(|| self.label()).unwrap_or_default()
    }

    /// What it held before the operator changed anything, if that is known.
    pub(super) fn before(&self, input: &Input<'_>) -> Option<FieldText> {
        input.text_before(&self.of_input?)
    }

    /// What was sent, in quotes so that blanks show. Empty if nothing was.
    pub(super) fn sent(&self) -> String {
        match self.text.as_deref() {
            None | Some("") => String::new(),
            Some(text) if self.is_hidden => quoted(text, self.is_masked) + " (non-display)",
            Some(text) if self.is_masked => quoted(text, true) + " (masked)",
            Some(text) => quoted(text, false),
        }
    }

    pub(super) fn has_mdt_from_host(&self) -> bool {
        self.screen.buffer.has_mdt_from_host(self.address)
    }

    pub(super) fn is_changed(&self) -> bool {
        matches!(self.state, FieldState::Entered | FieldState::Erased | FieldState::Selected)
    }
}

/// Text in quotes, so that blanks show.
pub(super) fn quoted(text: &str, is_masked: bool) -> String {
    const MOST_BLANKS: usize = 3;
    let bare = text.trim_end_matches(' ');
    match text.len() - bare.len() {
        _ if text.is_empty() => "empty".to_owned(),
        _ if is_masked => text.to_owned(),
        blanks if bare.is_empty() => counted(blanks, "blank"),
        blanks if blanks > MOST_BLANKS => format!("\"{bare}\" + {blanks} blanks"),
        _ => ["\"", text, "\""].concat(),
    }
}

/// The fields of the input and the named fields of its map, by address.
pub(super) fn field_rows<'a>(input: &Input<'a>) -> Vec<FieldRow<'a>> {
    let mut rows = Vec::with_capacity(16);
    rows.extend(input.fields().map(|field| FieldRow {
        address: field.address,
        name: field.name,
        screen: input.screen,
        of_input: Some(field),
        state: field.state,
        text: input.text_of(&field),
        is_hidden: field.is_hidden,
        is_masked: field.data.is_some_and(|data| data.visible().is_none()),
        mapped: None,
        is_idle: false,
    }));
    let receipts = input
        .cics
        .into_iter()
        .flat_map(|cics| std::iter::once(cics.receipt).chain(cics.other_receipts()));
    let on_screen = rows.len();
    for (map, mapped) in receipts
        .flat_map(|receipt| receipt.fields().filter_map(move |mapped| Some((receipt.map?, mapped))))
    {
        let address = map.address_of(mapped.field, input.screen.size());
        let found = rows[..on_screen].binary_search_by_key(&address, |row| row.address).ok();
        match found.filter(|&at| rows[at].mapped.is_none()) {
            Some(at) => rows[at].mapped = Some(mapped),
            None => rows.push(FieldRow {
                address,
                name: Some(mapped.field.name()),
                screen: input.screen,
                of_input: None,
                // A later member of a group shares the header of the first.
                state: if mapped.l > 0 {
                    FieldState::Entered
                } else if mapped.f & 0x80 != 0 {
                    FieldState::Erased
                } else {
                    FieldState::Untouched
                },
                text: None,
                is_hidden: mapped.field.attribute.is_hidden(),
                is_masked: false,
                mapped: Some(mapped),
                is_idle: mapped.field.attribute.is_protected() && mapped.l == 0 && mapped.f == 0,
            }),
        }
    }
    rows.sort_by_key(|row| row.address);
    rows
}

/// Hex in groups of four bytes, with a long run of one byte as `40×12`.
pub(super) fn compact_hex(bytes: Masked<'_>) -> String {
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
                text += itoa::Buffer::new().format(same.len());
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

pub(super) fn flag(mapped: &MappedField<'_>) -> String {
    mapped
        .flag_name()
        .map_or_else(|| format!("{:02X}", mapped.f), |name| format!("{:02X} {name}", mapped.f))
}

/// Said once in a report that masks data only because its screen is not known.
pub(super) const SHOW_UNKNOWN_HINT: &str = "Some data is masked because its screen is not known, so its field may be non-display. \
    --show-unknown shows it, and keeps masking what is known to be secret.";

/// What to say of an input whose screen is not simply the host's latest.
pub(super) fn doubt(input: &Input<'_>) -> Option<&'static str> {
    if input.lacks_ims_code {
        Some(
            "What IMS does with this input cannot be told, since this clean capture has stand-ins for the text that decides it.",
        )
    } else if input.crossed {
        Some(
            "This key crossed the host's latest record on the wire, and is read against the screen that the terminal had.",
        )
    } else if input.is_doubtful {
        Some(
            "This input fits an earlier screen and not the present one. It may have crossed the host's latest record, so its fields are in doubt.",
        )
    } else if !input.screen.is_known() && !input.aid.is_short_read() && input.text.is_none() {
        Some(
            "The screen is not known, so untouched fields may be missing, and resent ones count as entered or erased.",
        )
    } else {
        None
    }
}
