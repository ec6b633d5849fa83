//! Takes a source through its statements and the members that it copies, within a limit on its growth.

use super::lines::decode;
use super::{Statement, Statements};
use crate::base::{Error, limits};
use crate::ebcdic::CodePage;

const DEEPEST_COPY: usize = 8;
/// What a COPY counts for besides its text, so that empty members are bounded too.
const COPY_BYTES: usize = 4096;

/// Gives the file name and contents of a member that COPY names.
pub(crate) type Members<'a> = &'a mut dyn FnMut(&str) -> Option<(String, Vec<u8>)>;

pub(crate) struct Library<'a> {
    members: Members<'a>,
    /// How many more bytes may be added to the source.
    pub(crate) room: usize,
}

impl<'a> Library<'a> {
    pub(crate) fn new(members: Members<'a>) -> Self {
        Self { members, room: limits::SOURCE_BYTES }
    }

    /// The member that a COPY names, in a file that is itself `depth` copies deep.
    pub(crate) fn member(
        &mut self,
        copy: &Statement<'_>,
        depth: usize,
    ) -> Result<Option<(String, Vec<u8>)>, Error> {
        let Some((name, contents)) = (self.members)(&copy.operands) else { return Ok(None) };
        if depth == DEEPEST_COPY {
            return Err(copy.error(format!(
                "COPY goes more than {DEEPEST_COPY} deep; a member may be copying itself"
            )));
        }
        self.spend(COPY_BYTES + contents.len(), copy)?;
        Ok(Some((name, contents)))
    }

    pub(crate) fn spend(&mut self, bytes: usize, statement: &Statement<'_>) -> Result<(), Error> {
        self.room = self.room.checked_sub(bytes).ok_or_else(|| Self::too_much(statement))?;
        Ok(())
    }

    pub(crate) fn too_much(statement: &Statement<'_>) -> Error {
        statement.error(format!(
            "members, symbols and repeats may add at most {} bytes to a source",
            limits::SOURCE_BYTES
        ))
    }
}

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
