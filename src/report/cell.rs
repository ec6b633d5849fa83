//! One cell of a CSV row or of a plain table.

use compact_str::{CompactString, ToCompactString};

#[derive(Debug, Clone)]
pub(super) enum Cell {
    /// Text that may have been captured, and so must stay text in a spreadsheet.
    Text(CompactString),
    /// A number, or a word of this program's own.
    Own(CompactString),
}

impl Default for Cell {
    #[inline]
    fn default() -> Self {
        Self::Own(CompactString::default())
    }
}

impl Cell {
    #[inline]
    pub(super) fn text(text: impl Into<CompactString>) -> Self {
        Self::Text(text.into())
    }

    /// Empty text if there is none.
    #[inline]
    pub(super) fn text_if(text: Option<impl Into<CompactString>>) -> Self {
        Self::Text(text.map(Into::into).unwrap_or_default())
    }

    #[inline]
    pub(super) fn word(word: &'static str) -> Self {
        Self::Own(CompactString::const_new(word))
    }

    #[inline]
    pub(super) fn own(value: impl ToCompactString) -> Self {
        Self::Own(value.to_compact_string())
    }

    /// Empty if there is none.
    #[inline]
    pub(super) fn own_if(value: Option<impl ToCompactString>) -> Self {
        value.map(Self::own).unwrap_or_default()
    }

    /// In a table, these are numbers, and stand at the right.
    pub(super) fn is_own(&self) -> bool {
        matches!(self, Self::Own(_))
    }

    #[inline]
    pub(super) fn as_str(&self) -> &str {
        let (Self::Text(text) | Self::Own(text)) = self;
        text
    }
}
