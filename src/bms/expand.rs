//! The assembler's own part: COPY, variable symbols, macro definitions and END (ASM-08 to ASM-11).

use super::assemble::{Assembler, Placed};
use super::variables::Variables;
use crate::assembler::{Expander, Expansion, Library, Members, SourceFile, Statement, Statements};
use crate::base::Error;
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
