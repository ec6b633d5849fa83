//! COPY, and the limit on all that makes a source grow.

use super::Statement;
use crate::base::{Error, limits};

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
