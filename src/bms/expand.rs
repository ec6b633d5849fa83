//! The assembler's own part: COPY, variable symbols, macro definitions and END (ASM-08 to ASM-11).

use super::assemble::{Assembler, Placed};
use super::variables::Variables;
use crate::assembler::{self, Library, Members, Statement, Statements};
use crate::base::{Error, limits};
use crate::ebcdic::CodePage;

/// Instructions that put nothing into a map.
const HARMLESS: [&str; 31] = [
    "ACONTROL", "ACTR", "AMODE", "ANOP", "CNOP", "CSECT", "DSECT", "EJECT", "ENTRY", "EQU", "GBLA",
    "GBLB", "GBLC", "ICTL", "ISEQ", "LCLA", "LCLB", "LCLC", "LTORG", "MEND", "MNOTE", "POP",
    "PRINT", "PUNCH", "PUSH", "RMODE", "SPACE", "START", "TITLE", "DFHPSD", "DFHPDI",
];

fn is_bms_macro(word: &str) -> bool {
    matches!(word, "DFHMSD" | "DFHMDI" | "DFHMDF")
}

fn has_operands(name: &str, operation: &str) -> bool {
    is_bms_macro(operation)
        || (name.starts_with('&') && matches!(operation, "SETA" | "SETB" | "SETC"))
}

struct Expander<'a> {
    assembler: Assembler,
    variables: Variables,
    library: Library<'a>,
    code_page: CodePage,

    /// END has come, and no DFHMSD of a further assembly since.
    has_ended: bool,
    warnings: Vec<Error>,
}

/// The maps in a source, and the warnings.
pub(super) fn expand(
    file: &str,
    contents: &[u8],
    code_page: CodePage,
    members: Members<'_>,
) -> Result<(Vec<Placed>, Vec<Error>), Error> {
    let mut expander = Expander {
        assembler: Assembler::default(),
        variables: Variables::default(),
        library: Library::new(members),
        code_page,
        has_ended: false,
        warnings: Vec::new(),
    };
    expander.file(file, contents, 0)?;
    Ok((expander.assembler.maps, expander.warnings))
}

impl Expander<'_> {
    fn file(&mut self, file: &str, contents: &[u8], depth: usize) -> Result<(), Error> {
        let placed = |error: Error| error.or_in_file(file);
        let text = assembler::decode(contents, self.code_page).map_err(placed)?;
        let mut statements = Statements::new(&text, has_operands);
        while let Some(statement) = statements.next().map_err(placed)? {
            let warning =
                self.statement(statement, &mut statements, file, depth).map_err(placed)?;
            let all = statements
                .warnings
                .drain(..)
                .chain(self.assembler.warnings.drain(..))
                .chain(warning);
            let room =
                if self.has_ended { 0 } else { limits::WARNINGS_PER_SOURCE - self.warnings.len() };
            self.warnings.extend(all.take(room).map(placed));
        }
        Ok(())
    }

    /// Carries out a statement, and returns any warning on it.
    fn statement(
        &mut self,
        mut statement: Statement<'_>,
        rest: &mut Statements<'_>,
        file: &str,
        depth: usize,
    ) -> Result<Option<Error>, Error> {
        statement.operands = self.fill_in(&statement.operands, &statement)?;
        let operation = &statement.operation.clone()[..];
        if is_bms_macro(operation) {
            self.has_ended = false;
            statement.name = self.fill_in(&statement.name, &statement)?.to_uppercase();
            return self.assembler.add(&statement, file, self.code_page).map(|()| None);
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
            "COPY" => match self.library.member(&statement, depth)? {
                Some((member, contents)) => {
                    return self.file(&member, &contents, depth + 1).map(|()| None);
                }
                None => Library::missing(&statement),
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
                return Ok(Some(statement.error(
                    "these operands are ignored: the line before has no mark in column 72",
                )));
            }
            _ if is_foreign || operation.is_empty() || HARMLESS.contains(&operation) => {
                return Ok(None);
            }
            _ => format!("the macro {operation} is not known"),
        };
        self.assembler.doubt_map(&doubt);
        Ok(Some(statement.error(doubt + ", so any fields that it makes are missing")))
    }

    fn fill_in(&mut self, text: &str, statement: &Statement<'_>) -> Result<String, Error> {
        self.variables
            .fill_in(text, &mut self.library.room)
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
