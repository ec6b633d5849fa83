//! Framed tables.
//!
//! comfy-table draws the frame and every row that has to wrap. A row that fits needs only padding,
//! which is done here, because comfy-table allocates many times for each cell.

use std::cell::RefCell;

use comfy_table::{
    Attribute, Cell, CellAlignment, Color, ColumnConstraint, ContentLineStyle, LineStyle, Table,
    Width, presets,
};
use foldhash::HashMap;
use unicode_width::UnicodeWidthStr;

use super::text_writer::TextWriter;
use crate::base::text::{is_plain, printable};

const BAR: &str = "│";
const BARS: ContentLineStyle = ContentLineStyle::new('│', '│', '│');
/// A blank on each side of a cell, and a bar.
const BORDER: usize = 3;
const MOST_FRAMES: usize = 1024;

/// By header, widths and colouring: the lines above the rows, and then the one below.
type Frames = HashMap<Vec<u8>, Vec<String>>;

thread_local!(static FRAMES: RefCell<Frames> = RefCell::default());

/// One of a terminal's 256 colours.
#[derive(Clone, Copy)]
pub(in crate::report) struct Tint(u8);

impl Tint {
    pub(super) const GREY: Self = Self(8);
    pub(super) const RED: Self = Self(9);
    pub(super) const GREEN: Self = Self(10);
    pub(super) const YELLOW: Self = Self(11);
}

#[derive(Default)]
struct Entry {
    text: std::ops::Range<usize>,
    /// Of its longest line.
    width: usize,
    lines: usize,
    is_right: bool,
    tint: Option<Tint>,
}

impl Entry {
    /// Writes a bar, and one of its lines with `gap` blanks to fill the column.
    #[inline(always)]
    fn put(&self, line: &str, gap: usize, writer: &mut TextWriter<'_>) {
        let (out, tint) = (&mut *writer.out, self.tint.filter(|_| writer.options.colour));
        out.extend_from_slice(BAR.as_bytes());
        if let Some(Tint(number)) = tint {
            out.extend(format!("\x1B[38;5;{number}m").bytes());
        }
        let start = out.len() + 1 + if self.is_right { gap } else { 0 };
        out.resize(out.len() + line.len() + gap + 2, b' ');
        out[start..start + line.len()].copy_from_slice(line.as_bytes());
        if tint.is_some() {
            out.extend(b"\x1B[39m");
        }
    }
}

fn end_row(writer: &mut TextWriter<'_>) {
    writer.out.extend_from_slice(BAR.as_bytes());
    writer.end_line();
}

pub(in crate::report) struct Grid<'a> {
    header: &'a [&'a str],
    text: String,
    /// Row after row.
    cells: Vec<Entry>,
    /// For each column, the width that it would like.
    wanted: Vec<usize>,
    /// That of the next cell.
    column: usize,
}

impl<'a> Grid<'a> {
    pub(in crate::report) fn new(header: &'a [&'a str]) -> Self {
        let wanted = header.iter().map(|name| name.chars().count().max(1)).collect();
        Self {
            header,
            text: String::with_capacity(2000),
            cells: Vec::with_capacity(160),
            wanted,
            column: 0,
        }
    }

    /// Adds the next cell.
    #[inline]
    pub(in crate::report) fn cell(&mut self, text: &str) -> &mut Self {
        self.lines([[text]])
    }

    pub(super) fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.cell(itoa::Buffer::new().format(number)).align_right()
    }

    /// Adds a cell of some lines, each of which is given in parts.
    #[inline]
    pub(super) fn lines<'t, const PARTS: usize>(
        &mut self,
        lines: impl IntoIterator<Item = [&'t str; PARTS]>,
    ) -> &mut Self {
        let start = self.text.len();
        let mut entry = Entry { text: start..start, ..Entry::default() };
        for parts in lines {
            self.text.extend((entry.lines > 0).then_some('\n'));
            let start = self.text.len();
            parts.into_iter().for_each(|part| self.text.push_str(part));
            let width = if parts.into_iter().all(is_plain) {
                self.text.len() - start
            } else {
                self.make_printable(start)
            };
            (entry.width, entry.lines, entry.text.end) =
                (width.max(entry.width), entry.lines + 1, self.text.len());
        }
        self.wanted[self.column] = self.wanted[self.column].max(entry.width);
        self.column = if self.column + 1 == self.header.len() { 0 } else { self.column + 1 };
        self.cells.push(entry);
        self
    }

    /// Returns the width of the text from `start` on.
    fn make_printable(&mut self, start: usize) -> usize {
        let text: String = self.text.drain(start..).map(printable).collect();
        self.text += &text;
        text.width()
    }

    pub(in crate::report) fn align_right(&mut self) -> &mut Self {
        if let Some(cell) = self.cells.last_mut() {
            cell.is_right = true;
        }
        self
    }

    pub(super) fn tint(&mut self, tint: Tint) -> &mut Self {
        if let Some(cell) = self.cells.last_mut() {
            cell.tint = Some(tint);
        }
        self
    }

    /// Leaves the rest of the row empty.
    pub(in crate::report) fn end_row(&mut self) {
        while self.column > 0 {
            self.cell("");
        }
    }

    /// Draws it within the writer's width.
    pub(super) fn draw(&self, indent: usize, writer: &mut TextWriter<'_>) {
        // Two columns hold a double-byte character.
        let least = self.wanted.iter().map(|&wanted| wanted.min(2)).collect();
        self.draw_with(
            &self.widths(least, usize::from(writer.options.width).saturating_sub(indent)),
            indent,
            writer,
        );
    }

    /// Whether it fits the writer's width, with no word broken.
    pub(in crate::report) fn fits_whole_words(&self, writer: &TextWriter<'_>) -> bool {
        let width = usize::from(writer.options.width);
        self.longest_words().iter().map(|word| word + BORDER).sum::<usize>() < width
    }

    /// The width of the longest word in each column.
    fn longest_words(&self) -> Vec<usize> {
        let longest_word = |text: &str| {
            text.split([' ', '\n']).map(UnicodeWidthStr::width).max().unwrap_or(0).max(1)
        };
        let mut least: Vec<_> = self.header.iter().map(|name| longest_word(name)).collect();
        for (cell, column) in self.cells.iter().zip((0..least.len()).cycle()) {
            least[column] = least[column].max(longest_word(&self.text[cell.text.clone()]));
        }
        least
    }

    /// Draws it so that cells wrap only at plain blanks, even if it is then wider than the writer's width.
    pub(in crate::report) fn draw_whole_words(&self, writer: &mut TextWriter<'_>) {
        let start = writer.out.len();
        self.draw_with(&self.widths(self.longest_words(), writer.options.width.into()), 0, writer);
        let drawn = writer.out.split_off(start);
        writer.out.extend(String::from_utf8_lossy(&drawn).replace('\u{A0}', " ").as_bytes());
    }

    /// Shares out the room that is left when each column has the least that it needs.
    fn widths(&self, mut widths: Vec<usize>, room: usize) -> Vec<usize> {
        let mut spare =
            room.saturating_sub(1 + widths.iter().map(|width| width + BORDER).sum::<usize>());
        let mut by_need: Vec<_> = (0..widths.len()).collect();
        by_need.sort_by_key(|&at| self.wanted[at].saturating_sub(widths[at]));
        for (done, &at) in by_need.iter().enumerate() {
            let need = self.wanted[at].saturating_sub(widths[at]);
            // A few more positions keep a number beside its unit.
            let more = need.min(if need <= 3 { spare } else { spare / (by_need.len() - done) });
            (widths[at], spare) = (widths[at] + more, spare - more);
        }
        widths
    }

    fn draw_with(&self, widths: &[usize], indent: usize, writer: &mut TextWriter<'_>) {
        if self.cells.is_empty() {
            return;
        }
        let (colour, pads) = (writer.options.colour, writer.options.shortcuts.are_on());
        let fits = |row: &[Entry]| {
            pads && row.iter().zip(widths).all(|(cell, &width)| cell.width <= width)
        };
        let rows = self.cells.chunks(widths.len());
        let mut wrapped =
            self.wrap(rows.clone().filter(|row| !fits(row)), widths, colour).into_iter();
        let line = |text: &str, writer: &mut TextWriter<'_>| {
            writer.move_to(indent);
            writer.out.extend_from_slice(text.as_bytes());
            writer.end_line();
        };
        let mut key = Vec::with_capacity(128);
        key.push(u8::from(colour));
        for (name, &width) in self.header.iter().zip(widths) {
            key.extend_from_slice(
                [name.len() as u32, width as u32].map(u32::to_le_bytes).as_flattened(),
            );
            key.extend_from_slice(name.as_bytes());
        }
        FRAMES.with_borrow_mut(|frames| {
            if frames.len() >= MOST_FRAMES || !pads {
                frames.clear();
            }
            let frame =
                frames.entry(key).or_insert_with(|| self.frame(widths, colour).lines().collect());
            let (top, bottom) = frame.split_at(frame.len().saturating_sub(1));
            top.iter().for_each(|text| line(text, writer));
            for row in rows {
                if fits(row) {
                    self.pad(row, widths, indent, writer);
                } else {
                    wrapped
                        .by_ref()
                        .take_while(|text| text.starts_with(BAR))
                        .for_each(|text| line(&text, writer));
                }
            }
            bottom.iter().for_each(|text| line(text, writer));
        });
    }

    #[inline]
    fn pad(&self, row: &[Entry], widths: &[usize], indent: usize, writer: &mut TextWriter<'_>) {
        if row.iter().all(|cell| cell.lines <= 1) {
            writer.move_to(indent);
            row.iter().zip(widths).for_each(|(cell, width)| {
                cell.put(&self.text[cell.text.clone()], width - cell.width, writer)
            });
            return end_row(writer);
        }
        let mut lines: Vec<_> =
            row.iter().map(|cell| self.text[cell.text.clone()].split('\n')).collect();
        for _ in 0..row.iter().map(|cell| cell.lines).max().unwrap_or(0) {
            writer.move_to(indent);
            for ((cell, &width), lines) in row.iter().zip(widths).zip(&mut lines) {
                match lines.next() {
                    Some(line) => cell.put(
                        line,
                        width - if line.is_ascii() { line.len() } else { line.width() },
                        writer,
                    ),
                    None => Entry::default().put("", width, writer),
                }
            }
            end_row(writer);
        }
    }

    fn frame(&self, widths: &[usize], colour: bool) -> Table {
        let mut table = Table::new();
        table.load_style(presets::UTF8_FULL_CONDENSED.header_lines(BARS).content_lines(BARS));
        table.set_header(
            self.header.iter().map(|name| Cell::new(name).add_attribute(Attribute::Bold)),
        );
        fix(&mut table, widths, colour);
        table
    }

    /// The lines of some rows, with a blank one between each two rows.
    fn wrap<'r>(
        &self,
        rows: impl Iterator<Item = &'r [Entry]>,
        widths: &[usize],
        colour: bool,
    ) -> Vec<String> {
        let mut rows = rows.peekable();
        if rows.peek().is_none() {
            return Vec::new();
        }
        let mut table = Table::new();
        table.load_style(
            presets::NOTHING.content_lines(BARS).row_separator(LineStyle::new(' ', ' ', ' ', ' ')),
        );
        table.add_rows(rows.map(|row| row.iter().map(|cell| self.comfy_cell(cell))));
        fix(&mut table, widths, colour);
        table.lines().collect()
    }

    fn comfy_cell(&self, entry: &Entry) -> Cell {
        let cell = Cell::new_owned(self.text[entry.text.clone()].to_owned());
        let cell = if entry.is_right { cell.set_alignment(CellAlignment::Right) } else { cell };
        entry.tint.into_iter().fold(cell, |cell, Tint(number)| cell.fg(Color::AnsiValue(number)))
    }
}

fn fix(table: &mut Table, widths: &[usize], colour: bool) {
    let fixed = |width: &usize| {
        ColumnConstraint::Absolute(Width::Fixed(u16::try_from(width + 2).unwrap_or(u16::MAX)))
    };
    table.force_no_tty().set_constraints(widths.iter().map(fixed));
    if colour {
        table.enforce_styling();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Options;

    #[test]
    fn padded_rows_are_what_comfy_table_draws() {
        let texts = [
            "",
            "A",
            "日本語",
            "é × ü",
            "two words and some more of them",
            "unbrokenunbrokenunbroken",
        ];
        // comfy-table leaves its colours out under NO_COLOR.
        for colour in [false, std::env::var_os("NO_COLOR").is_none()] {
            for widths in [[4, 6, 5], [10, 31, 12], [31, 31, 31]] {
                let mut grid = Grid::new(&["One", "Two and two", "Three"]);
                for (at, text) in texts.iter().enumerate() {
                    grid.cell(text).tint(Tint::RED).cell(texts[(at + 1) % 4]).number(at * 4999);
                }
                grid.lines([["é"], ["b"], ["c"]])
                    .tint(Tint::GREY)
                    .lines([["1", "2"], ["3", ""]])
                    .align_right()
                    .end_row();
                let mut whole = grid.frame(&widths, colour);
                whole.add_rows(
                    grid.cells.chunks(3).map(|row| row.iter().map(|cell| grid.comfy_cell(cell))),
                );
                let mut out = Vec::new();
                grid.draw_with(
                    &widths,
                    0,
                    &mut TextWriter::new(Options { colour, ..Options::default() }, &mut out),
                );
                assert_eq!(String::from_utf8(out).unwrap(), format!("{whole}\n"));
            }
        }
    }
}
