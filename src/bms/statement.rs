//! Assembler statements: columns, continuation and remarks (ASM-01 to ASM-05).

use crate::base::Error;
use crate::base::text::expand_tabs;

/// Counted from 0: operands resume in column 16 and end in column 71.
const RESUME: usize = 15;
const END: usize = 71;

/// One line, in columns.
struct Card<'a> {
    number: u64,
    source: &'a str,
    columns: Vec<char>,
    continues: bool,
}

impl<'a> Card<'a> {
    fn new(number: u64, source: &'a str) -> Self {
        let mut columns = expand_tabs(source);
        let mut continues = columns.get(END).is_some_and(|&mark| mark != ' ');
        // An editor's tabs seldom land the mark in column 72, but a lone character after one is it.
        let mut from_end = source.trim_end().rsplit('\t').map(str::trim);
        if let (Some(mark), Some(_)) = (from_end.next(), from_end.next())
            && mark.chars().count() == 1
        {
            columns.truncate(columns.iter().rposition(|&c| c != ' ').unwrap_or(0));
            continues = true;
        }
        columns.resize(END, ' ');
        Self { number, source, columns, continues }
    }

    fn first_mark(&self, from: usize) -> usize {
        (from..END).find(|&at| self.columns[at] != ' ').unwrap_or(END)
    }

    fn word(&self, from: usize) -> (String, usize) {
        let end = (from..END).find(|&at| self.columns[at] == ' ').unwrap_or(END);
        (self.columns[from..end].iter().collect::<String>().to_uppercase(), end)
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_line(self.number).quoting(self.source)
    }
}

pub(super) struct Statement<'a> {
    pub(super) name: String,
    pub(super) operation: String,
    pub(super) operands: String,
    /// For each line: where its part of `operands` starts, its number and its text.
    lines: Vec<(usize, u64, &'a str)>,
}

impl Statement<'_> {
    pub(super) fn line(&self) -> u64 {
        self.lines[0].1
    }

    /// An error on the line that holds this offset of the operands.
    pub(super) fn error_at(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        let (_, number, source) =
            self.lines[self.lines.partition_point(|line| line.0 <= offset).max(1) - 1];
        Error::new(cause).at_line(number).quoting(source)
    }

    pub(super) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_line(self.line()).quoting(self.lines[0].2)
    }
}

pub(super) struct Statements<'a> {
    lines: std::iter::Peekable<std::iter::Zip<std::ops::RangeFrom<u64>, std::str::Lines<'a>>>,
    pub(super) warnings: Vec<Error>,
}

impl<'a> Statements<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { lines: (1..).zip(text.lines()).peekable(), warnings: Vec::new() }
    }

    /// The next BMS macro.
    pub(super) fn next(&mut self) -> Result<Option<Statement<'a>>, Error> {
        while let Some((number, source)) = self.lines.next() {
            if source.trim().is_empty()
                || ["//", "/*", "./"].iter().any(|control| source.starts_with(control))
            {
                continue;
            }
            let card = Card::new(number, source);
            let (name, name_end) = card.word(0);
            let (operation, operation_end) = card.word(card.first_mark(name_end));
            let is_comment = name.starts_with('*') || name.starts_with(".*");
            if !is_comment && matches!(&operation[..], "DFHMSD" | "DFHMDI" | "DFHMDF") {
                let statement =
                    Statement { name, operation, operands: String::new(), lines: Vec::new() };
                return self.read_operands(statement, card, operation_end).map(Some);
            }
            if !is_comment {
                self.remark_on(&card, &name, &operation)?;
            }
            // A row of stars that reaches column 72 must not swallow the statement after it.
            let mut continues = card.continues;
            while continues && let Some(next) = self.continuation(RESUME) {
                continues = next.continues;
            }
        }
        Ok(None)
    }

    /// Other statements are passed over, but not in silence if that may lose part of a map.
    fn remark_on(&mut self, card: &Card<'_>, name: &str, operation: &str) -> Result<(), Error> {
        let (third, _) =
            card.word(card.first_mark(card.word(card.first_mark(name.chars().count().min(END))).1));
        let is_macro = |word: &str| matches!(word, "DFHMSD" | "DFHMDI" | "DFHMDF");
        if (is_macro(name) && operation.contains('=')) || (is_macro(&third) && operation != "TITLE")
        {
            return Err(card.error(
                "the columns are wrong: a name starts in column 1, and a macro never does",
            ));
        }
        if operation.starts_with("DFHM") && third.contains('=') {
            return Err(card.error(format!("{operation} is not DFHMSD, DFHMDI or DFHMDF")));
        }
        if operation.contains('=') && name.is_empty() {
            self.warnings.push(
                card.error("these operands are ignored: the line before has no mark in column 72"),
            );
        } else if matches!(operation, "COPY" | "MACRO" | "AIF" | "AGO") {
            self.warnings.push(card.error(format!(
                "{operation} is not carried out, so maps that depend on it may be wrong"
            )));
        }
        Ok(())
    }

    /// The next line, if it is blank up to column `indent`.
    fn continuation(&mut self, indent: usize) -> Option<Card<'a>> {
        let &(number, source) = self.lines.peek()?;
        let card = Card::new(number, source);
        (card.first_mark(0) >= indent).then(|| self.lines.next().map(|_| card))?
    }

    fn read_operands(
        &mut self,
        mut statement: Statement<'a>,
        mut card: Card<'a>,
        after: usize,
    ) -> Result<Statement<'a>, Error> {
        let mut start = card.first_mark(after);
        let (mut quoted, mut ended) = (false, false);
        loop {
            statement.lines.push((statement.operands.len(), card.number, card.source));
            for &character in card.columns[start..].iter().filter(|_| !ended) {
                if character == ' ' && !quoted {
                    break;
                }
                quoted ^= character == '\'';
                statement.operands.push(character);
            }
            let taken =
                statement.operands[statement.lines[statement.lines.len() - 1].0..].chars().count();
            ended |= start + taken < END
                && !statement.operands.is_empty()
                && !statement.operands.ends_with(',');
            if !card.continues {
                break;
            }
            let Some(next) = self
                .continuation(1)
                .filter(|next| !next.word(next.first_mark(0)).0.starts_with("DFHM") || quoted)
            else {
                return Err(card.error(
                    "column 72 continues this statement, but the next line is no continuation",
                ));
            };
            card = next;
            let first = card.first_mark(0);
            start = if first < RESUME || (card.source.starts_with('\t') && !quoted) {
                first
            } else {
                RESUME
            };
            if (ended || (first > start && !quoted)) && card.word(first).0.contains('=') {
                let why = if ended {
                    "the line before ends without a comma"
                } else {
                    "they do not start in column 16"
                };
                self.warnings.push(
                    card.error(format!("the assembler ignores these operands, because {why}")),
                );
            }
            ended |= first > start && !quoted;
        }
        if quoted {
            return Err(card.error("a quoted string is not closed"));
        }
        Ok(statement)
    }
}
