//! Stand-ins for a transfer in CUT mode, with which it still reads as one.
//!
//! Its frames are non-display, and so masked whole. Their type, number and length hold nothing of
//! the file, so they are put back. The checksum is made from the file, and is not.

use std::ops::Range;

use super::Masked;
use crate::datastream::{AddressMode, CutFrame, Outbound};
use crate::screen::{Screen, WriteLog};

/// EBCDIC `#`, which counts as a byte of the file. A star only chooses a table, and counts as none.
const FILE_BYTE: u8 = 0x7B;
const CHECKSUM: usize = 2;

/// What each position of a frame, or of an uploaded block, may have in place of a star.
struct Layout {
    /// From the start, the bytes that are the protocol's own.
    kept: usize,
    /// As many positions as the block has bytes of the file. `None` if there is no block.
    file: Option<Range<usize>>,
}

impl Layout {
    fn of_block(data: &[u8]) -> Option<Self> {
        let (_, size) = CutFrame::measure_block(data)?;
        Some(Self { kept: CutFrame::HEADER, file: Some(CutFrame::HEADER..CutFrame::HEADER + size) })
    }

    fn of_frame(frame: CutFrame, screen: Screen<'_>) -> Option<Self> {
        let (message, length) = CutFrame::MESSAGE;
        let kept = match frame {
            CutFrame::Data => return Self::of_block(screen.buffer.cells()),
            CutFrame::DataRequest => 1,
            CutFrame::Complete | CutFrame::Abort
                if screen.transfer_message().is_some_and(|text| !text.is_masked) =>
            {
                message.index() + length
            }
            CutFrame::Start | CutFrame::Complete | CutFrame::Abort => message.index(),
        };
        Some(Self { kept, file: None })
    }

    /// Leaves a byte that is not masked as it is.
    fn put_back(&self, position: usize, real: Masked<'_>, offset: usize, stand_in: &mut [u8]) {
        match &self.file {
            _ if real.slice(offset..offset + 1).visible().is_some() => {}
            Some(_) if position == CHECKSUM => {}
            Some(file) if file.contains(&position) => stand_in[offset] = FILE_BYTE,
            _ if position < self.kept => stand_in[offset] = real.unmasked()[offset],
            _ => {}
        }
    }
}

/// Mends the stand-in of a record from the host, if that is a frame. `screen` is as the record left it.
pub(super) fn put_back_frame(
    record: Masked<'_>,
    log: &WriteLog,
    screen: Screen<'_>,
    stand_in: &mut [u8],
) {
    let Ok(outbound) = Outbound::parse(record.unmasked()) else { return };
    let layout =
        CutFrame::parse(&outbound, screen.size()).and_then(|frame| Layout::of_frame(frame, screen));
    let Some(layout) = layout else { return };
    for (span, order) in outbound.orders(AddressMode::Standard).map_while(Result::ok) {
        if let Some(start) = log.position_of(span.start) {
            for (position, offset) in (start.index()..).zip(order.characters(&span)) {
                layout.put_back(position, record, offset, stand_in);
            }
        }
    }
}

/// The same for the field in which the terminal answers a frame, if that holds a block.
pub(super) fn put_back_block(data: Masked<'_>, stand_in: &mut [u8]) {
    if let Some(layout) = Layout::of_block(data.unmasked()) {
        for offset in 0..data.len() {
            layout.put_back(offset, data, offset, stand_in);
        }
    }
}
