//! Assembler statements: columns, continuation and remarks (ASM-01 to ASM-05).

use std::borrow::Cow;

use crate::base::Error;
use crate::base::text::expand_tabs;

/// Counted from 0: operands resume in column 16 and end in column 71.
const RESUME: usize = 15;
const END: usize = 71;
/// How far from its column a continuation mark is still taken for one.
const NEAR: usize = 4;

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

#[derive(Clone)]
pub(crate) struct Statement<'a> {
    pub(crate) name: String,
    pub(crate) operation: String,
    pub(crate) operands: String,
    /// For each line: where its part of `operands` starts, its number and its text.
    lines: Vec<(usize, u64, Cow<'a, str>)>,
}

impl Statement<'_> {
    pub(crate) fn to_kept(&self) -> Statement<'static> {
        let lines = self
            .lines
            .iter()
            .map(|(start, number, text)| (*start, *number, text.to_string().into()));
        Statement {
            name: self.name.clone(),
            operation: self.operation.clone(),
            operands: self.operands.clone(),
            lines: lines.collect(),
        }
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        80 + self.operands.len() + self.lines.iter().map(|line| line.2.len()).sum::<usize>()
    }

    pub(crate) fn line(&self) -> u64 {
        self.lines[0].1
    }

    /// An error on the line that holds this offset of the operands.
    pub(crate) fn error_at(&self, offset: usize, cause: impl std::fmt::Display) -> Error {
        let (_, number, ref source) =
            self.lines[self.lines.partition_point(|line| line.0 <= offset).max(1) - 1];
        Error::new(cause).at_line(number).quoting(source)
    }

    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_line(self.line()).quoting(&self.lines[0].2)
    }
}

pub(crate) struct Statements<'a> {
    lines: std::iter::Peekable<std::iter::Zip<std::ops::RangeFrom<u64>, std::str::Lines<'a>>>,
    /// Whether a statement, by its name and operation, has operands that matter.
    has_operands: fn(&str, &str) -> bool,
    pub(crate) warnings: Vec<Error>,
    /// The text has JCL, so statements outside a mapset may be for other programs.
    pub(crate) is_job: bool,
    /// The statements are those of a macro's definition, which need not be whole.
    pub(crate) skips_operands: bool,
}

impl<'a> Statements<'a> {
    pub(crate) fn new(text: &'a str, has_operands: fn(&str, &str) -> bool) -> Self {
        Self {
            has_operands,
            lines: (1..).zip(text.lines()).peekable(),
            warnings: Vec::new(),
            is_job: false,
            skips_operands: false,
        }
    }

    /// The next statement that is no comment. If its operands do not matter, it has only their first word.
    pub(crate) fn next(&mut self) -> Result<Option<Statement<'a>>, Error> {
        while let Some((number, source)) = self.lines.next() {
            let is_control = ["//", "/*", "./"].iter().any(|control| source.starts_with(control));
            self.is_job |= source.starts_with("//");
            if is_control || source.trim().is_empty() {
                continue;
            }
            let card = Card::new(number, source);
            let (name, name_end) = card.word(0);
            let (operation, operation_end) = card.word(card.first_mark(name_end));
            let is_comment = name.starts_with('*') || name.starts_with(".*");
            let is_read =
                !is_comment && !self.skips_operands && (self.has_operands)(&name, &operation);
            let mut statement =
                Statement { name, operation, operands: String::new(), lines: Vec::new() };
            if is_read {
                return self.read_operands(statement, card, operation_end).map(Some);
            }
            // A row of stars that reaches column 72 must not swallow the statement after it.
            let mut continues = card.continues;
            while continues && let Some(next) = self.continuation(RESUME) {
                continues = next.continues;
            }
            if !is_comment {
                statement.operands = card.word(card.first_mark(operation_end)).0;
                statement.lines.push((0, number, source.into()));
                return Ok(Some(statement));
            }
        }
        Ok(None)
    }

    /// Takes a lone character near column 72 for the mark, if more operands follow in the next line.
    fn mend_mark(&mut self, card: &mut Card<'a>, start: usize, quoted: bool) {
        let Some(&(number, source)) = self.lines.peek().filter(|_| !card.continues) else { return };
        let columns = expand_tabs(card.source);
        let is_blank = |at: usize| columns.get(at).is_none_or(|&character| character == ' ');
        let is_mark = |&at: &usize| {
            // A mark that is too far right pushes the sequence number along.
            let is_before_number = at > END
                && columns.len() > at + 8
                && columns[at + 1..at + 9].iter().all(char::is_ascii_digit);
            at > start
                && !is_blank(at)
                && is_blank(at - 1)
                && (is_blank(at + 1) || is_before_number)
        };
        let Some(at) = (END - NEAR..=END + NEAR).rev().find(is_mark) else { return };
        if (at + 1..END).any(|after| !is_blank(after)) {
            return;
        }
        let (next, before) = (Card::new(number, source), &card.columns[start..at.min(END)]);
        let (first, quotes) =
            (next.first_mark(0), before.iter().filter(|&&character| character == '\'').count());
        let is_in_string = quoted != (quotes % 2 == 1);
        if (RESUME..END).contains(&first) && (is_in_string || next.word(first).0.contains('=')) {
            card.columns[at.min(END)..].fill(' ');
            card.continues = true;
            self.warnings.push(card.error(format!(
                "the continuation mark is in column {} and not 72; it is taken as meant",
                at + 1
            )));
        }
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
            self.mend_mark(&mut card, start, quoted);
            statement.lines.push((statement.operands.len(), card.number, card.source.into()));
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
