//! The assembler's own part: COPY, variable symbols, macro definitions and END (ASM-08 to ASM-11).

use foldhash::HashMap;

use super::assemble::{Assembler, Placed};
use crate::base::Error;
use crate::ebcdic::CodePage;
use crate::source::{Expander, Expansion, Library, Members, SourceFile, Statement, Statements};

/// Instructions that put nothing into a map.
const HARMLESS: [&str; 31] = [
    "ACONTROL", "ACTR", "AMODE", "ANOP", "CNOP", "CSECT", "DSECT", "EJECT", "ENTRY", "EQU", "GBLA",
    "GBLB", "GBLC", "ICTL", "ISEQ", "LCLA", "LCLB", "LCLC", "LTORG", "MEND", "MNOTE", "POP",
    "PRINT", "PUNCH", "PUSH", "RMODE", "SPACE", "START", "TITLE", "DFHPSD", "DFHPDI",
];

fn is_bms_macro(word: &str) -> bool {
    matches!(word, "DFHMSD" | "DFHMDI" | "DFHMDF")
}

struct BmsExpander<'a> {
    expansion: Expansion<'a>,
    assembler: Assembler,
    variables: Variables,
    /// END has come, and no DFHMSD of a further assembly since.
    has_ended: bool,
}

/// The maps in a source, and the warnings.
pub(super) fn expand(
    file: &str,
    contents: &[u8],
    code_page: CodePage,
    members: Members<'_>,
) -> Result<(Vec<Placed>, Vec<Error>), Error> {
    let mut expander = BmsExpander {
        expansion: Expansion::new(code_page, members),
        assembler: Assembler::default(),
        variables: Variables::default(),
        has_ended: false,
    };
    expander.file(SourceFile { name: file, depth: 0 }, contents)?;
    Ok((expander.assembler.maps, expander.expansion.warnings))
}

impl<'a> Expander<'a> for BmsExpander<'a> {
    fn has_operands(name: &str, operation: &str) -> bool {
        is_bms_macro(operation)
            || (name.starts_with('&') && matches!(operation, "SETA" | "SETB" | "SETC"))
    }

    fn expansion(&mut self) -> &mut Expansion<'a> {
        &mut self.expansion
    }

    fn statement(
        &mut self,
        statement: Statement<'_>,
        rest: &mut Statements<'_>,
        file: SourceFile<'_>,
    ) -> Result<(), Error> {
        let warning = self.carry_out(statement, rest, file)?;
        let all = rest.warnings.drain(..).chain(self.assembler.warnings.drain(..)).chain(warning);
        all.filter(|_| !self.has_ended).for_each(|warning| self.expansion.warn(warning, file.name));
        Ok(())
    }
}

impl BmsExpander<'_> {
    /// Returns any warning on the statement.
    fn carry_out(
        &mut self,
        mut statement: Statement<'_>,
        rest: &mut Statements<'_>,
        file: SourceFile<'_>,
    ) -> Result<Option<Error>, Error> {
        statement.operands = self.fill_in(&statement.operands, &statement)?;
        let operation = &statement.operation.clone()[..];
        if is_bms_macro(operation) {
            self.has_ended = false;
            statement.name = self.fill_in(&statement.name, &statement)?.to_uppercase();
            return self
                .assembler
                .add(&statement, file.name, self.expansion.code_page)
                .map(|()| None);
        }
        let is_foreign = self.has_ended || (rest.is_job && !self.assembler.is_in_mapset());
        if !self.has_ended && !matches!(operation, "TITLE" | "COPY") {
            check_columns(&statement)?;
        }
        let doubt = match operation {
            "SETA" | "SETB" | "SETC" => {
                let is_known =
                    self.variables.set(&statement.name, operation == "SETC", &statement.operands);
                return Ok((!is_known).then(|| {
                    statement.error("this value is no simple constant, and is not worked out")
                }));
            }
            "COPY" => match self.copy(&statement, file)? {
                Some(cause) => cause,
                None => return Ok(None),
            },
            "MACRO" if !self.has_ended => {
                return pass_over_definition(&statement, rest).map(|()| None);
            }
            "END" => {
                self.has_ended = true;
                self.assembler.end();
                return Ok(None);
            }
            "AIF" | "AGO" if !self.has_ended => {
                let cause = format!("{operation} is not carried out");
                self.assembler.doubt_all(&cause);
                return Ok(Some(
                    statement.error(cause + ", so maps that depend on it may be wrong"),
                ));
            }
            _ if operation.contains('=') && statement.name.is_empty() => {
                return Ok(Some(statement.lacks_continuation()));
            }
            _ if is_foreign || operation.is_empty() || HARMLESS.contains(&operation) => {
                return Ok(None);
            }
            _ => format!("the macro {operation} is not known"),
        };
        self.assembler.doubt_map(&doubt);
        Ok(Some(statement.not_carried_out(&doubt)))
    }

    fn fill_in(&mut self, text: &str, statement: &Statement<'_>) -> Result<String, Error> {
        self.variables
            .fill_in(text, &mut self.expansion.library.room)
            .ok_or_else(|| Library::too_much(statement))
    }
}

/// Refuses what was meant for a BMS macro and is none.
fn check_columns(statement: &Statement<'_>) -> Result<(), Error> {
    let Statement { name, operation, operands, .. } = statement;
    if (is_bms_macro(name) && operation.contains('=')) || is_bms_macro(operands) {
        return Err(statement
            .error("the columns are wrong: a name starts in column 1, and a macro never does"));
    }
    if operation.starts_with("DFHM") && operands.contains('=') {
        return Err(statement.error(format!("{operation} is not DFHMSD, DFHMDI or DFHMDF")));
    }
    Ok(())
}

fn pass_over_definition(start: &Statement<'_>, rest: &mut Statements<'_>) -> Result<(), Error> {
    let mut depth = 1;
    rest.skips_operands = true;
    while depth > 0 {
        match &rest.next()?.ok_or_else(|| start.error("this MACRO has no MEND"))?.operation[..] {
            "MACRO" => depth += 1,
            "MEND" => depth -= 1,
            _ => {}
        }
    }
    rest.skips_operands = false;
    Ok(())
}

/// Longer than any operand needs. It keeps a value that doubles itself in bounds.
const LONGEST_VALUE: usize = 1024;

#[derive(Default)]
pub(super) struct Variables(HashMap<String, String>);

impl Variables {
    /// Carries out a SET statement whose operand has been filled in. Returns whether that is a constant.
    pub(super) fn set(&mut self, symbol: &str, is_text: bool, operand: &str) -> bool {
        let number = || sum(operand).filter(|&number| number >= 0).map(|number| number.to_string());
        let value = if is_text { text(operand) } else { number() };
        let name = symbol.trim_start_matches('&');
        self.0.remove(name);
        self.0.extend(
            value
                .filter(|value| value.len() <= LONGEST_VALUE)
                .map(|value| (name.to_owned(), value)),
        );
        self.0.contains_key(name)
    }

    /// Puts in the values that are known. `None` if that adds more bytes than there is `room` for.
    pub(super) fn fill_in(&self, mut text: &str, room: &mut usize) -> Option<String> {
        let mut filled = String::new();
        while let Some((before, after)) = text.split_once('&') {
            filled += before;
            let length = match after.starts_with('&') {
                true => 1,
                false => after
                    .find(|c: char| !c.is_ascii_alphanumeric() && !"@#$_".contains(c))
                    .unwrap_or(after.len()),
            };
            let (name, rest) = after.split_at(length);
            text = rest;
            match self.0.get(&name.to_ascii_uppercase()) {
                Some(value) => {
                    *room = room.checked_sub(value.len())?;
                    filled += value;
                    text = rest.strip_prefix('.').unwrap_or(rest);
                }
                None => filled.extend(["&", name]),
            }
        }
        Some(filled + text)
    }
}

/// Strings, perhaps joined by full stops.
fn text(operand: &str) -> Option<String> {
    let inner = operand.strip_prefix('\'')?.strip_suffix('\'')?.replace("'.'", "");
    let is_plain =
        !inner.replace("''", "").contains('\'') && !inner.replace("&&", "").contains('&');
    is_plain.then(|| inner.replace("''", "'"))
}

/// Whole numbers with `+`, `-`, `*` and `/`. Brackets may only go round it all.
fn sum(operand: &str) -> Option<i32> {
    let operand =
        operand.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(operand);
    operand
        .replace('-', "+-")
        .split('+')
        .try_fold(0_i32, |total, term| total.checked_add(product(term)?))
}

fn product(term: &str) -> Option<i32> {
    let mut factors = term.split(['*', '/']).map(|factor| factor.parse::<i32>().ok());
    let first = factors.next()??;
    term.matches(['*', '/']).zip(factors).try_fold(first, |value, (sign, factor)| {
        if sign == "*" { value.checked_mul(factor?) } else { value.checked_div(factor?) }
    })
}
