//! Rows after their offsets, in any mix of the habits that dump programs have.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::Side;

use super::pasted::{Pasted, place};
use super::shapes::{grouped, gutter};
use crate::story;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Offset {
    Short,
    Long,
    Colon,
    Plus,
    Literal,
    Decimal,
    Octal,
    /// A storage address, with no offset.
    Address,
    BeforeAddress,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Gutter {
    None,
    Bare,
    /// Between marks, and perhaps with the storage address after it.
    Enclosed(u8, bool),
    /// In a code page that does not confirm the bytes, between stars or bare.
    Foreign(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Extra {
    None,
    Title,
    /// Another record follows, whose offsets start again.
    Second,
    PageHeading,
    LogPrefix,
    /// A ticket system has made one blank of every run of them.
    Collapsed,
    /// Rows that repeat are left out, as `hexdump` does it or as a mainframe does.
    Repeats {
        has_words: bool,
    },
    /// A letter in place of a digit.
    Slip(u8),
    LostDigit(u8),
    LostRow,
}

#[derive(Debug, Arbitrary)]
struct Style {
    offset: Offset,
    gutter: Gutter,
    extra: Extra,
    group: u8,
    is_wide: bool,
    is_lower: bool,
    is_ebcdic: bool,
    /// Another blank after every eight bytes.
    has_midway_gap: bool,
}

impl Style {
    fn width(&self) -> usize {
        if self.is_wide { 32 } else { 16 }
    }

    /// `od` counts in octal only with single bytes, and its words are in another order.
    fn group(&self) -> usize {
        if self.offset == Offset::Octal { 1 } else { [1, 2, 4][usize::from(self.group % 3)] }
    }

    fn lead(&self, at: usize) -> String {
        let prefix =
            if self.extra == Extra::LogPrefix { "2025-06-15 14:02:11 DEBUG [io] " } else { "" };
        let offset = match self.offset {
            Offset::Short => format!("{at:04X}"),
            Offset::Long => format!("{at:08x}"),
            Offset::Colon => format!("{at:08x}:"),
            Offset::Plus => format!("+{at:04X}"),
            Offset::Literal => format!("0x{at:04x}:"),
            Offset::Decimal => format!("{at:05}"),
            Offset::Octal => format!("{at:07o}"),
            Offset::Address => format!("{:08X}", 0x1A20_4000 + at),
            Offset::BeforeAddress => format!("+{at:06X} {:08X}", 0x1A20_4000 + at),
        };
        format!("{prefix}{offset}  ")
    }

    fn digits(&self, row: &[u8]) -> String {
        let halves: Vec<_> = row.chunks(8).map(|half| grouped(half, self.group(), " ")).collect();
        let digits = halves.join(if self.has_midway_gap { "  " } else { " " });
        if self.is_lower { digits.to_lowercase() } else { digits }
    }

    fn row(&self, at: usize, row: &[u8]) -> String {
        let (shown, width) = (gutter(row, self.is_ebcdic), self.width());
        let after = match self.gutter {
            Gutter::None => String::new(),
            Gutter::Bare => shown,
            Gutter::Enclosed(marks, has_address) => {
                let [open, close] =
                    [['*'; 2], ['|'; 2], ['>', '<'], ['[', ']']][usize::from(marks % 4)];
                let address = if has_address && open == '*' {
                    format!(" {:08X}", 0x1A20_4000 + at)
                } else {
                    String::new()
                };
                format!("{open}{shown:width$}{close}{address}")
            }
            Gutter::Foreign(false) => shown.replace('A', "D").replace('B', "E").replace(' ', "_"),
            Gutter::Foreign(true) => format!(
                "*{:width$}*",
                shown.replace(char::is_alphanumeric, "\u{E9}").replace('.', "q")
            ),
        };
        let columns = self.digits(&vec![0; width]).len();
        format!("{}{:columns$}  {after}", self.lead(at), self.digits(row)).trim_end().to_owned()
    }
}

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let (mut style, mut record) = (Style::arbitrary(u)?, story::key(u)?);
    // Only its spacing sets such a text column apart from the digits.
    if style.gutter == Gutter::Foreign(false) && style.extra == Extra::Collapsed {
        style.gutter = Gutter::Foreign(true);
    }
    let width = style.width();
    if u.arbitrary()? {
        record.truncate(u.int_in_range(story::KEY_TEXT + 2..=16)?);
    }
    // It takes two rows to show that a word is an address.
    if matches!(style.offset, Offset::Address | Offset::BeforeAddress)
        || !matches!(style.extra, Extra::None | Extra::Title)
    {
        record.extend([0x4B].repeat(if matches!(style.extra, Extra::Repeats { .. }) {
            4 * width
        } else {
            0
        }));
        record.extend((0..3 * width).map(|at| 0xC1 + (at % 6) as u8));
    }
    let rows: Vec<_> = record.chunks(width).collect();
    let mut lines: Vec<_> =
        rows.iter().enumerate().map(|(index, row)| style.row(index * width, row)).collect();
    // A digit in the third row, which is whole and is not the last.
    let column = |choice: u8| {
        let digits = style.digits(rows[2]);
        let mut columns =
            digits.char_indices().filter(|(_, digit)| *digit != ' ').map(|(at, _)| at);
        style.lead(0).len() + columns.nth(usize::from(choice) % (2 * width)).unwrap_or(0)
    };
    let (mut expected, mut passed_over, mut error) = (Vec::new(), None, None);
    match style.extra {
        Extra::None | Extra::LogPrefix => {}
        Extra::Second => {
            let again = lines.clone();
            expected.push((lines.len(), story::record(Side::Terminal, &record)));
            lines.extend(again);
        }
        Extra::Title => {
            lines.insert(0, "Input area of the task".to_owned());
            passed_over = Some("Passed over 1 line of text: 1.");
        }
        Extra::PageHeading => {
            _ = lines.splice(
                2..2,
                [
                    "Storage dump, continued         Page 2",
                    "Job PAY1 of 2025-06-15",
                    "=====",
                    "Task 42 12",
                ]
                .map(str::to_owned)
                .into_iter()
                .take(1 + record.len() % 4),
            )
        }
        Extra::Collapsed => {
            lines = lines
                .iter()
                .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
                .collect()
        }
        Extra::Repeats { has_words } => {
            let mut repeated =
                (1..rows.len()).filter(|&at| rows[at] == rows[at - 1] && rows[at][0] == 0x4B);
            if let Some(first) = repeated.next() {
                let line = if has_words { "      LINES SAME AS ABOVE" } else { "*" };
                lines.splice(first..=repeated.next_back().unwrap_or(first), [line.to_owned()]);
            }
        }
        Extra::Slip(choice) => {
            lines[2].replace_range(column(choice)..=column(choice), "O");
            error = Some(place(2, column(choice)));
        }
        Extra::LostDigit(choice) => {
            lines[2].remove(column(choice));
            error = Some("dump:3:".to_owned());
        }
        Extra::LostRow => {
            lines.remove(2);
            error = Some("dump:3:".to_owned());
        }
    }
    let text = lines.join("\n");
    let pasted = Pasted::new(&text);
    if let Some(place) = error {
        pasted.assert_refused(&[&place]);
        return Ok(());
    }
    expected.push((lines.len(), story::record(Side::Terminal, &record)));
    pasted.assert_tells_at(&expected);
    pasted.assert_says(passed_over.unwrap_or("Passed over"), passed_over.iter().count());
    Ok(())
}
