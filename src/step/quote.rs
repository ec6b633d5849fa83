//! Text and bytes as a report quotes them.

use std::fmt::Write;

use crate::base::text::{counted, hex_pair};
use crate::ebcdic::{BLANK, CodePage, SHIFT_IN, SHIFT_OUT};
use crate::screen::FieldText;
use crate::secret::{Masked, Run};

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
