//! What stops a record from being decoded further.

use std::fmt;

/// A fault in a record. Everything before [`offset`](Self::offset) was decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where the faulty element starts, counted from the command or AID.
    pub offset: usize,
    /// What is wrong with it.
    pub kind: FaultKind,
}

/// The cause of a [`Fault`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The record ends inside an element.
    #[non_exhaustive]
    CutShort {
        /// The element, such as `SBA`.
        element: &'static str,
        /// How many bytes it needs.
        needed: usize,
        /// How many are left.
        present: usize,
    },
    /// The first byte of an outbound record is no command.
    UnknownCommand(u8),
    /// An address starts with the reserved bits 10.
    ReservedAddress,
    /// A structured field gives a length too small to hold its own id.
    StructuredFieldLength(u16),
}

impl Fault {
    pub(super) fn cut_short(
        offset: usize,
        element: &'static str,
        needed: usize,
        present: usize,
    ) -> Self {
        Self { offset, kind: FaultKind::CutShort { element, needed, present } }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = self.offset;
        match self.kind {
            FaultKind::CutShort { element, needed, present } => write!(
                f,
                "the record ends inside the {element} at offset {offset}: {present} of {needed} bytes are there"
            ),
            FaultKind::UnknownCommand(code) => {
                write!(f, "X'{code:02X}' at offset {offset} is not a 3270 command")
            }
            FaultKind::ReservedAddress => {
                write!(f, "the address at offset {offset} starts with the reserved bits 10")
            }
            FaultKind::StructuredFieldLength(length) => {
                write!(
                    f,
                    "the structured field at offset {offset} has the impossible length {length}"
                )
            }
        }
    }
}

impl std::error::Error for Fault {}
