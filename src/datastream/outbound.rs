//! Records from the host.

use super::{AddressMode, Command, Fault, FaultKind, Orders, Wcc, code};
use crate::base::Side;

/// A record from the host: a command, and a WCC with orders or structured fields.
#[derive(Debug, Clone, Copy)]
pub struct Outbound<'a> {
    /// The record up to the end of this command, which may lie in a structured field.
    pub(super) record: &'a [u8],
    start: usize,
    command: Command,
}

impl<'a> Outbound<'a> {
    /// Checks the command and WCC. Faults further on come from the iterators.
    #[inline]
    pub fn parse(record: &'a [u8]) -> Result<Self, Fault> {
        Self::parse_at(record, 0)
    }

    #[inline(always)]
    pub(super) fn parse_at(record: &'a [u8], start: usize) -> Result<Self, Fault> {
        let &code = record.get(start).ok_or(Fault::cut_short(start, "command", 1, 0))?;
        let command = Command::from_code(code)
            .ok_or(Fault { offset: start, kind: FaultKind::UnknownCommand(code) })?;
        if command.is_write() && record.len() < start + 2 {
            return Err(Fault::cut_short(start, "command and its WCC", 2, 1));
        }
        Ok(Self { record, start, command })
    }

    /// The command.
    pub fn command(&self) -> Command {
        self.command
    }

    /// The WCC of a write command.
    #[inline]
    pub fn wcc(&self) -> Option<Wcc> {
        self.command.is_write().then(|| Wcc::new(self.record[self.start + 1]))
    }

    /// The orders of a write command. Other commands have none.
    #[inline]
    pub fn orders(&self, mode: AddressMode) -> Orders<'a> {
        let start = if self.command.is_write() { self.start + 2 } else { self.record.len() };
        Orders::new(self.record, start, mode, Side::Host)
    }

    /// The offset of the command byte.
    pub(crate) fn offset(&self) -> usize {
        self.start
    }

    /// Whether the bytes from an offset on could start or change a field, however they are read,
    /// or end inside an order.
    pub(crate) fn may_define_fields_from(&self, offset: usize) -> bool {
        let rest = &self.record[offset..];
        rest.len() < 3 || rest.iter().any(|byte| matches!(*byte, code::SF | code::SFE | code::MF))
    }

    /// The bytes after a command that takes none.
    #[doc(hidden)]
    pub fn surplus(&self) -> std::ops::Range<usize> {
        let takes_more = self.command.is_write() || self.command == Command::WriteStructuredField;
        let end = self.record.len();
        if takes_more { end..end } else { self.start + 1..end }
    }
}
