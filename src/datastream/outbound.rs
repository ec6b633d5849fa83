//! Records from the host: their commands, and the write control character.

use std::fmt;

use super::{AddressMode, Fault, FaultKind, Orders, code};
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

/// What an outbound record tells the terminal to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Command {
    /// Write over the screen as it is.
    Write,
    /// Erase to the default size, then write.
    EraseWrite,
    /// Erase to the alternate size, then write.
    EraseWriteAlternate,
    /// Null the unprotected fields, reset their MDTs and unlock the keyboard.
    EraseAllUnprotected,
    /// Send the whole buffer.
    ReadBuffer,
    /// Send the modified fields, or a short read.
    ReadModified,
    /// Send the modified fields, whatever the key.
    ReadModifiedAll,
    /// Structured fields follow.
    WriteStructuredField,
    /// Do nothing.
    NoOperation,
}

impl Command {
    /// The command for a byte in either the SNA or the local coding.
    #[inline]
    pub fn from_code(code: u8) -> Option<Self> {
        Some(match code {
            0xF1 | 0x01 => Self::Write,
            0xF5 | 0x05 => Self::EraseWrite,
            0x7E | 0x0D => Self::EraseWriteAlternate,
            0x6F | 0x0F => Self::EraseAllUnprotected,
            0xF2 | 0x02 => Self::ReadBuffer,
            0xF6 | 0x06 => Self::ReadModified,
            0x6E | 0x0E => Self::ReadModifiedAll,
            0xF3 | 0x11 => Self::WriteStructuredField,
            0x03 => Self::NoOperation,
            _ => return None,
        })
    }

    /// The name in IBM's manuals, such as `Erase/Write`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Write => "Write",
            Self::EraseWrite => "Erase/Write",
            Self::EraseWriteAlternate => "Erase/Write Alternate",
            Self::EraseAllUnprotected => "Erase All Unprotected",
            Self::ReadBuffer => "Read Buffer",
            Self::ReadModified => "Read Modified",
            Self::ReadModifiedAll => "Read Modified All",
            Self::WriteStructuredField => "Write Structured Field",
            Self::NoOperation => "No Operation",
        }
    }

    /// Whether a WCC and orders follow.
    #[inline]
    pub fn is_write(self) -> bool {
        matches!(self, Self::Write | Self::EraseWrite | Self::EraseWriteAlternate)
    }

    /// Whether the terminal must answer.
    #[inline]
    pub fn is_read(self) -> bool {
        matches!(self, Self::ReadBuffer | Self::ReadModified | Self::ReadModifiedAll)
    }
}

/// The write control character. It displays as the actions that it asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wcc(u8);

impl Wcc {
    /// With an erase, it ends all explicit partitions.
    #[doc(hidden)]
    pub fn resets(self) -> bool {
        self.0 & 0x40 != 0
    }

    /// The WCC with this byte.
    pub const fn new(code: u8) -> Self {
        Self(code)
    }

    /// The byte on the wire.
    pub const fn code(self) -> u8 {
        self.0
    }

    /// Whether all MDTs are turned off before the write.
    pub fn resets_mdt(self) -> bool {
        self.0 & 0x01 != 0
    }

    /// Whether the keyboard is unlocked after the write.
    pub fn unlocks_keyboard(self) -> bool {
        self.0 & 0x02 != 0
    }

    /// Whether the alarm sounds.
    pub fn sounds_alarm(self) -> bool {
        self.0 & 0x04 != 0
    }

    /// Whether a printer starts to print.
    pub fn starts_printer(self) -> bool {
        self.0 & 0x08 != 0
    }
}

impl fmt::Display for Wcc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.unlocks_keyboard() { "unlock" } else { "no unlock" })?;
        f.write_str(if self.resets_mdt() { ", reset MDTs" } else { ", keep MDTs" })?;
        f.write_str(if self.sounds_alarm() { ", alarm" } else { "" })?;
        f.write_str(if self.starts_printer() { ", print" } else { "" })
    }
}
