//! What an input changed: the rows that the table and the page show, and the rest in a sentence.

use super::Options;
use super::fields::{FieldRow, compact_hex, flag, quoted};
use crate::base::text::counted;
use crate::cics::MappedField;
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT};
use crate::screen::FieldState;
use crate::secret::{Masked, Run};
use crate::session::Input;

const CURSOR_FLAG: u8 = 0x02;

/// More such fields would bury those that changed, so they are then only named.
const MOST_LOST_ROWS: usize = 4;
const MOST_NAMED: usize = 24;

/// How much the report says of a field.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prominence {
    Row,
    /// It shows text that the program does not get.
    Named,
    Counted,
}

/// Which of an input's fields get a row.
pub(super) struct Changes<'a> {
    rows: &'a [FieldRow<'a>],
    prominences: Vec<Prominence>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(rows: &'a [FieldRow<'a>], input: &Input<'_>, options: &Options) -> Self {
        let prominence = |row: &FieldRow<'_>| match row.state {
            _ if options.verbose || options.all_fields || row.is_changed() => Prominence::Row,
            _ if row
                .mapped
                .is_some_and(|mapped| mapped.f & CURSOR_FLAG != 0 || is_altered(row, &mapped)) =>
            {
                Prominence::Row
            }
            FieldState::Untouched if shows_text_that_is_lost(row, input) => Prominence::Named,
            _ => Prominence::Counted,
        };
        let mut prominences: Vec<_> = rows.iter().map(prominence).collect();
        if prominences.iter().filter(|&&each| each == Prominence::Named).count() <= MOST_LOST_ROWS {
            prominences
                .iter_mut()
                .filter(|each| **each == Prominence::Named)
                .for_each(|each| *each = Prominence::Row);
        }
        Self { rows, prominences }
    }

    /// Each field, and whether it gets a row.
    pub(super) fn all(&self) -> impl Iterator<Item = (&'a FieldRow<'a>, bool)> {
        self.rows.iter().zip(self.prominences.iter().map(|&each| each == Prominence::Row))
    }

    fn those(&self, wanted: Prominence) -> impl Iterator<Item = &'a FieldRow<'a>> + Clone {
        self.rows
            .iter()
            .zip(&self.prominences)
            .filter(move |(_, each)| **each == wanted)
            .map(|(row, _)| row)
    }

    /// The fields that get no row, in a sentence or two. Empty if there are none.
    pub(super) fn rest(&self) -> String {
        let named = self.those(Prominence::Named);
        let mut names: Vec<_> = named
            .clone()
            .take(MOST_NAMED)
            .map(FieldRow::called)
            .filter(|name| !name.is_empty())
            .collect();
        let count = named.count();
        names.extend((names.len() < count).then(|| format!("{} others", count - names.len())));
        let lost = (count > 0).then(|| {
            format!(
                "{count} untouched fields show text that the program does not get: {}.",
                names.join(", ")
            )
        });
        let is_first = self.prominences.iter().all(|&each| each == Prominence::Counted);
        let sentences: Vec<_> =
            lost.into_iter().chain(count_up(self.those(Prominence::Counted), is_first)).collect();
        sentences.join(" ")
    }
}

/// The operator sees text, and the program gets none. TSO and VM remember what they wrote.
fn shows_text_that_is_lost(row: &FieldRow<'_>, input: &Input<'_>) -> bool {
    let is_filler = |character| matches!(character, ' ' | '_' | '.');
    let has_map = input.choice.is_some_and(|choice| choice.map.is_some());
    (input.cics.is_some() || !input.ims.is_empty())
        && !row.is_hidden
        && (row.name.is_some() || !has_map)
        && row.before(input).is_some_and(|before| !before.text.chars().all(is_filler))
}

/// I is more than the data with padding, as after UCTRAN or when the data is too long.
fn is_altered(row: &FieldRow<'_>, mapped: &MappedField<'_>) -> bool {
    let sent = row.of_input.and_then(|field| field.data?.visible());
    // A group takes more than its first member shows.
    let is_whole = mapped.field.capacity == Some(mapped.field.length());
    sent.zip(mapped.i.visible())
        .is_some_and(|(sent, i)| is_whole && !i.starts_with(sent) && !i.ends_with(sent))
}

/// `is_first` says that no field has been spoken of.
fn count_up<'r>(rest: impl Iterator<Item = &'r FieldRow<'r>>, is_first: bool) -> Option<String> {
    let (mut counts, mut empty) = ([0_usize; 3], [0_usize; 3]);
    for row in rest.filter(|row| !row.is_idle) {
        let kind = match row.state {
            FieldState::Resent if row.has_mdt_from_host() => 0,
            FieldState::Resent => 1,
            FieldState::Untouched => 2,
            _ => continue,
        };
        counts[kind] += 1;
        empty[kind] += usize::from(row.mapped.is_some_and(|mapped| mapped.f != 0));
    }
    let mut parts = Vec::new();
    for (kind, count) in counts.into_iter().enumerate().filter(|&(_, count)| count > 0) {
        let fields = if is_first && parts.is_empty() {
            counted(count, "field")
        } else {
            format!("{count} more")
        };
        let empty = if empty[kind] > 0 {
            format!(" ({} empty, with F=80)", empty[kind])
        } else {
            String::new()
        };
        parts.push(match kind {
            0 => format!("{fields} came back unchanged, by FSET{empty}"),
            1 => format!(
                "{fields} came back unchanged, with the MDT still on from earlier typing{empty}"
            ),
            _ => format!(
                "{fields} {} untouched, and not sent",
                if count == 1 { "was" } else { "were" }
            ),
        });
    }

    (!parts.is_empty()).then(|| parts.join("; ") + ".")
}

/// The cells of a row. `before` is `None` if the screen is not known.
pub(super) struct Cells {
    pub(super) before: Option<String>,
    pub(super) after: String,
    /// L, F and I.
    pub(super) mapped: Option<[String; 3]>,
}

impl Cells {
    pub(super) fn of(row: &FieldRow<'_>, input: &Input<'_>) -> Self {
        let before = row.before(input).map(|before| quoted(&before.text, before.is_masked));
        let after = match (row.state, row.text.as_deref()) {
            (FieldState::Untouched, _) => "not sent".to_owned(),
            (FieldState::Selected, _) | (_, None) => String::new(),
            (FieldState::Resent, _) if before.is_some() => "the same".to_owned(),
            (_, Some("")) => "empty".to_owned(),
            _ => row.sent(),
        };
        let mapped = row.mapped.map(|mapped| {
            [mapped.l.to_string(), flag(&mapped), readable(mapped.i, input.screen.code_page)]
        });
        Self { before, after, mapped }
    }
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
