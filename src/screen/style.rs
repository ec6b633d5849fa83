//! The extended attributes that change how a position is drawn or read.

use crate::datastream::ExtendedAttribute;

/// Colour, highlighting and character set in one byte. The default is 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Style(u8);

impl Style {
    const COLOUR: u8 = 0x07;
    const HIGHLIGHT: u8 = 0x18;
    const BLINK: u8 = 0x08;
    const REVERSE: u8 = 0x10;
    const UNDERSCORE: u8 = 0x18;
    const APL: u8 = 0x20;
    const DOUBLE_BYTE: u8 = 0x40;

    #[inline]
    pub(super) fn with(self, pair: ExtendedAttribute) -> Self {
        let (group, bits) = match (pair.kind, pair.value) {
            (ExtendedAttribute::RESET_ALL, _) => (!0, 0),
            (ExtendedAttribute::COLOUR, value) => {
                // The eight further colours are drawn as the nearest of the first seven.
                const NEAREST: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 6, 3, 4, 5, 7, 7];
                (Self::COLOUR, if value >= 0xF0 { NEAREST[usize::from(value & 0x0F)] } else { 0 })
            }
            (ExtendedAttribute::HIGHLIGHTING, 0xF1) => (Self::HIGHLIGHT, Self::BLINK),
            (ExtendedAttribute::HIGHLIGHTING, 0xF2) => (Self::HIGHLIGHT, Self::REVERSE),
            (ExtendedAttribute::HIGHLIGHTING, 0xF4) => (Self::HIGHLIGHT, Self::UNDERSCORE),
            (ExtendedAttribute::HIGHLIGHTING, _) => (Self::HIGHLIGHT, 0),
            (ExtendedAttribute::CHARACTER_SET, value) => (
                Self::APL | Self::DOUBLE_BYTE,
                match value {
                    0xF1 => Self::APL,
                    0xF8 => Self::DOUBLE_BYTE,
                    _ => 0,
                },
            ),
            _ => (0, 0),
        };
        Self(self.0 & !group | bits)
    }

    /// A character's style, with its field's wherever it has the default.
    pub(crate) fn over(self, field: Self) -> Self {
        let inherited = [Self::COLOUR, Self::HIGHLIGHT, Self::APL | Self::DOUBLE_BYTE]
            .into_iter()
            .filter(|group| self.0 & group == 0)
            .fold(0, |groups, group| groups | group);
        Self(self.0 | field.0 & inherited)
    }

    pub(super) fn escaped(self, escaped: bool) -> Self {
        Self(if escaped { self.0 | Self::APL } else { self.0 })
    }

    pub(super) fn is_apl(self) -> bool {
        self.0 & Self::APL != 0
    }

    pub(crate) fn is_double_byte(self) -> bool {
        self.0 & Self::DOUBLE_BYTE != 0
    }

    /// 0 for the default, then blue, red, pink, green, turquoise, yellow and white.
    pub(crate) fn colour(self) -> u8 {
        self.0 & Self::COLOUR
    }

    pub(crate) fn is_blinking(self) -> bool {
        self.0 & Self::HIGHLIGHT == Self::BLINK
    }

    pub(crate) fn is_reverse(self) -> bool {
        self.0 & Self::HIGHLIGHT == Self::REVERSE
    }

    pub(crate) fn is_underscored(self) -> bool {
        self.0 & Self::HIGHLIGHT == Self::UNDERSCORE
    }
}
