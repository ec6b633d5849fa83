//! Takes a source through its statements, and through the members that it copies.

use super::copy::{Library, Members};
use super::source::decode;
use super::{Statement, Statements};
use crate::base::{Error, limits};
use crate::ebcdic::CodePage;

/// What BMS and MFS both keep while they read one source.
pub(crate) struct Expansion<'a> {
    pub(crate) library: Library<'a>,
    pub(crate) code_page: CodePage,
    pub(crate) warnings: Vec<Error>,
}

impl<'a> Expansion<'a> {
    pub(crate) fn new(code_page: CodePage, members: Members<'a>) -> Self {
        Self { library: Library::new(members), code_page, warnings: Vec::new() }
    }

    pub(crate) fn warn(&mut self, warning: Error, file: &str) {
        if self.warnings.len() < limits::WARNINGS_PER_SOURCE {
            self.warnings.push(warning.or_in_file(file));
        }
    }
}

/// A source, or a member that it copies.
#[derive(Clone, Copy)]
pub(crate) struct SourceFile<'a> {
    pub(crate) name: &'a str,
    /// How many copies deep it is.
    pub(crate) depth: usize,
}

/// Carries out the statements of one language.
pub(crate) trait Expander<'a> {
    /// Whether a statement with this name and operation has operands, and not just remarks.
    fn has_operands(name: &str, operation: &str) -> bool;

    fn expansion(&mut self) -> &mut Expansion<'a>;

    /// `rest` has the statements after it, and the warnings on those that have been read.
    fn statement(
        &mut self,
        statement: Statement<'_>,
        rest: &mut Statements<'_>,
        file: SourceFile<'_>,
    ) -> Result<(), Error>;

    fn file(&mut self, file: SourceFile<'_>, contents: &[u8]) -> Result<(), Error> {
        let placed = |error: Error| error.or_in_file(file.name);
        let text = decode(contents, self.expansion().code_page).map_err(placed)?;
        let mut statements = Statements::new(&text, Self::has_operands);
        while let Some(statement) = statements.next().map_err(placed)? {
            self.statement(statement, &mut statements, file).map_err(placed)?;
        }
        Ok(())
    }

    /// Carries out a COPY. Returns why it could not, if its member was not found.
    fn copy(
        &mut self,
        copy: &Statement<'_>,
        file: SourceFile<'_>,
    ) -> Result<Option<String>, Error> {
        let Some((name, contents)) = self.expansion().library.member(copy, file.depth)? else {
            return Ok(Some(format!(
                "the COPY member {} is not among the files given",
                copy.operands
            )));
        };
        self.file(SourceFile { name: &name, depth: file.depth + 1 }, &contents).map(|()| None)
    }
}

impl Statement<'_> {
    /// The warning on operands that stand where an operation should.
    pub(crate) fn lacks_continuation(&self) -> Error {
        self.error("these operands are ignored: the line before has no mark in column 72")
    }

    /// The warning on a statement that was not carried out.
    pub(crate) fn not_carried_out(&self, cause: &str) -> Error {
        self.error(format!("{cause}, so any fields that it makes are missing"))
    }
}
