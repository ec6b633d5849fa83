//! The two ways in which IND$FILE carries a file: DFT, in structured fields, and CUT, on screens.

use std::ops::Range;

use super::{Address, AddressMode, Command, Order, Outbound, ScreenSize};

/// The id of a structured field for file transfer.
const DFT: u8 = 0xD0;

/// A structured field of a transfer in DFT mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dft<'a> {
    /// The host opens the file, or the channel for its closing message.
    Open { is_for_message: bool },
    /// A block from the host.
    Insert(&'a [u8]),
    /// The host asks for a block.
    Get,
    /// A block from the terminal, with its number.
    GetReply(u32, &'a [u8]),
    /// A request or an answer with no data.
    Control,
}

impl<'a> Dft<'a> {
    /// `body` starts with the id. `None` if it has none of the known layouts.
    pub(crate) fn parse(body: &'a [u8]) -> Option<Self> {
        const OPEN_LENGTHS: [usize; 2] = [33, 39];
        const LONGEST_CONTROL: usize = 13;
        Some(match *body {
            [DFT, 0x00, 0x12, ..] if OPEN_LENGTHS.contains(&body.len()) => {
                Self::Open { is_for_message: body.ends_with(b"FT:MSG ") }
            }
            [DFT, 0x47, 0x04, 0xC0, 0x80, 0x61, _, _, ref data @ ..] => Self::Insert(data),
            [DFT, 0x46, 0x05, 0x63, 0x06, a, b, c, d, 0xC0, 0x80, 0x61, _, _, ref data @ ..] => {
                Self::GetReply(u32::from_be_bytes([a, b, c, d]), data)
            }
            [DFT, 0x46, 0x11, ..] if body.len() <= LONGEST_CONTROL => Self::Get,
            [DFT, 0x47, 0x05, ..]
            | [DFT, 0x00 | 0x41 | 0x45..=0x47, 0x08 | 0x09 | 0x11 | 0x12, ..]
                if body.len() <= LONGEST_CONTROL =>
            {
                Self::Control
            }
            _ => return None,
        })
    }
}

/// A screen that is a frame of a transfer in CUT mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CutFrame {
    /// The host has taken the command.
    Start,
    /// The end, with a message.
    Complete,
    /// An error, with a message.
    Abort,
    /// The host asks for the next block of an upload.
    DataRequest,
    /// A block of a download.
    Data,
}

impl CutFrame {
    /// The attribute in the last position, which tells an emulator that the screen is a frame.
    const MARKER: usize = 1919;
    /// The attributes of the upload field and of the response area.
    const FIELDS: [usize; 2] = [1, 1914];
    /// The type, a sequence number, a checksum and two bytes of length come before a block.
    pub(crate) const HEADER: usize = 5;

    /// Where the message of the last frame stands, and its length.
    pub(crate) const MESSAGE: (Address, usize) = (Address::new(4), 80);

    /// A frame has its type in the first position, and no field but those of the protocol.
    /// `size` is that of the screen on which it is drawn.
    #[inline]
    pub(crate) fn parse(outbound: &Outbound<'_>, size: ScreenSize) -> Option<Self> {
        if !matches!(outbound.command(), Command::EraseWrite | Command::EraseWriteAlternate) {
            return None;
        }
        let (mut at, mut frame, mut names_marker) = (0, None, false);
        for (_, order) in outbound.orders(AddressMode::Standard).map_while(Result::ok) {
            match order {
                Order::SetBufferAddress(address) => {
                    at = address.index();
                    // IBM's hosts start so, which tells a frame even if its end is lost.
                    names_marker |= at == Self::MARKER && frame.is_none();
                }
                Order::StartField(attribute) if at == Self::MARKER && attribute.is_protected() => {
                    (at, names_marker) = ((at + 1) % size.positions(), true)
                }
                Order::StartField(_) if Self::FIELDS.contains(&at) => at += 1,
                Order::Text(text) => {
                    frame = frame.or_else(|| Self::of_type(text).filter(|_| at == 0));
                    frame?;
                    at = (at + text.len()) % size.positions();
                }
                Order::RepeatToAddress { stop, .. } if frame.is_some() => at = stop.index(),
                Order::InsertCursor if frame.is_some() => {}
                _ => return None,
            }
        }
        frame.filter(|_| names_marker)
    }

    fn of_type(text: &[u8]) -> Option<Self> {
        match *text {
            [0xC3, _, 0x81, 0x81, ..] => Some(Self::Start),
            [0xC3, _, 0x81, 0x89, ..] => Some(Self::Complete),
            [0xC3, _, 0x81, 0x94 | 0x98, ..] => Some(Self::Abort),
            [0xC2] => Some(Self::DataRequest),
            [0xC1, _, _, high, low, ..] if block_length(high, low).is_some() => Some(Self::Data),
            _ => None,
        }
    }

    /// The sequence number of the block that `data` starts with, and how many bytes of the file it holds.
    pub(crate) fn measure_block(data: &[u8]) -> Option<(u8, usize)> {
        /// Each chooses the quarter of all byte values that the next characters stand for.
        const SELECTORS: [u8; 4] = [0x5E, 0x7E, 0x5C, 0x7D];
        const END_OF_FILE: [u8; 2] = [0x5C, 0xA9];
        let [0xC1, sequence, _, high, low, ref rest @ ..] = *data else { return None };
        let block = rest.get(..block_length(high, low)?)?;
        let size = block.iter().filter(|code| !SELECTORS.contains(code)).count();
        Some((sequence, if block == END_OF_FILE { 0 } else { size }))
    }

    /// Where the block is in the data of an input field, if that is laid out as one of an upload.
    pub(crate) fn uploaded_block(data: &[u8]) -> Option<Range<usize>> {
        let [0xC1, _, _, high, low, ref block @ ..] = *data else { return None };
        (block_length(high, low) == Some(block.len())).then_some(Self::HEADER..data.len())
    }
}

/// Two digits in base 64: the small letters, `&-.,:+`, the capitals, and 0 to 5.
fn block_length(high: u8, low: u8) -> Option<usize> {
    let digit = |code: u8| {
        let letters = |start: u8| {
            (start..start + 9).chain(start + 0x10..start + 0x19).chain(start + 0x21..start + 0x29)
        };
        let signs = [0x50, 0x60, 0x4B, 0x6B, 0x7A, 0x4E];
        letters(0x81)
            .chain(signs)
            .chain(letters(0xC1))
            .chain(0xF0..=0xF5)
            .position(|known| known == code)
    };
    Some(64 * digit(high)? + digit(low)?).filter(|&length| length < CutFrame::MARKER)
}
