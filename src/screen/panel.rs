//! VTAM's logon panel: SSCP-LU data, which a terminal shows line by line.

use super::{Buffer, Known, SizeSource};
use crate::base::Side;
use crate::datastream::{AddressMode, Order, Orders, ScreenSize};
use crate::ebcdic::{BLANK, SHIFT_IN, SHIFT_OUT};

pub(crate) const NEW_LINE: u8 = 0x15;
const LINE_FEED: u8 = 0x25;
const SUBSTITUTE: u8 = 0x3F;

/// The characters and line ends. USS tables made for 3270 mode put orders among them, which have
/// no effect here, except that an attribute takes up its position.
pub(crate) fn filter_vtam_text(data: &[u8]) -> Vec<u8> {
    let shown = |byte: u8| match byte {
        NEW_LINE | LINE_FEED => NEW_LINE,
        0 | SHIFT_OUT | SHIFT_IN | BLANK.. => byte,
        _ => BLANK,
    };
    let (mut text, mut start) = (Vec::with_capacity(data.len()), Some(0));
    while let Some(offset) = start.take() {
        for item in Orders::new(data, offset, AddressMode::SixteenBit, Side::Host) {
            match item.map(|(_, order)| order) {
                Ok(Order::Text(run)) => text.extend(run.iter().copied().map(shown)),
                Ok(Order::Unknown(byte)) => text.push(shown(byte)),
                Ok(Order::GraphicEscape(_)) => text.push(SUBSTITUTE),
                Ok(Order::StartField(_) | Order::StartFieldExtended(_) | Order::ProgramTab) => {
                    text.push(BLANK)
                }
                Ok(_) => {}
                Err(fault) => start = Some(fault.offset + 1),
            }
        }
    }
    text
}

impl Buffer {
    pub(crate) fn empty(size: ScreenSize) -> Self {
        let mut buffer = Self::default();
        buffer.erase_to(size, SizeSource::Sure, Known::All);
        buffer
    }

    /// Writes filtered text at the cursor of a screen that has no fields, and scrolls as needed.
    pub(crate) fn add_lines(&mut self, text: &[u8]) {
        let (columns, positions) = (usize::from(self.size.columns()), self.size.positions());
        let scroll = |cells: &mut Vec<u8>| {
            cells.drain(..(cells.len() + 1).saturating_sub(positions).next_multiple_of(columns));
        };
        self.cells.truncate(self.cursor);
        for &byte in text {
            match byte {
                NEW_LINE => self.cells.resize((self.cells.len() + 1).next_multiple_of(columns), 0),
                _ => self.cells.push(byte),
            }
            if self.cells.len() > 2 * positions {
                scroll(&mut self.cells);
            }
        }
        scroll(&mut self.cells);
        self.cursor = self.cells.len();
        self.cells.resize(positions, 0);
    }
}
