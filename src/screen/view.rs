//! The screen as reports and library users see it.

use super::{Buffer, Marks};
use crate::datastream::{Address, Attribute, ScreenSize};
use crate::ebcdic::CodePage;

/// A read-only view of a session's screen.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub(crate) buffer: &'a Buffer,
    #[doc(hidden)]
    pub code_page: CodePage,
    /// Text with any of these marks is drawn as `*`.
    pub(crate) withheld: Marks,
}

/// One field of a [`Screen`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The first data position, one after the attribute.
    pub address: Address,
    /// The number of data positions.
    pub length: usize,
    /// The attribute, with the MDT as it is now.
    pub attribute: Attribute,
}

impl<'a> Screen<'a> {
    /// The current size.
    pub fn size(&self) -> ScreenSize {
        self.buffer.size
    }

    /// The cursor position.
    pub fn cursor(&self) -> Address {
        Address::from_index(self.buffer.cursor)
    }

    /// Whether everything that shaped the screen was seen. After a gap, or when the input starts
    /// in mid-session, it is not known until the host next erases it.
    pub fn is_known(&self) -> bool {
        self.buffer.knowledge.is_complete()
    }

    #[doc(hidden)]
    pub fn shows_hidden(&self) -> bool {
        !self.withheld.intersects(Marks::NON_DISPLAY)
    }

    #[doc(hidden)]
    pub fn shows_unknown(&self) -> bool {
        !self.withheld.intersects(Marks::UNKNOWN)
    }

    /// The fields, in the order of their attributes.
    pub fn fields(&self) -> impl Iterator<Item = Field> + use<'a> {
        let buffer = self.buffer;
        buffer.attribute_positions().map(|at| Field {
            address: Address::from_index(buffer.advance(at, 1)),
            length: buffer.data_of(at).iter().map(ExactSizeIterator::len).sum(),
            attribute: buffer.attribute(at),
        })
    }
}

/// It shows the rows as a report would, with masked text left out.
impl std::fmt::Debug for Screen<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Screen")
            .field("size", &self.size())
            .field("cursor", &self.cursor())
            .field("is_known", &self.is_known())
            .field("rows", &self.rows().iter().map(|row| row.trim_end()).collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
