//! Field attributes, basic and extended.

use std::fmt;

/// A basic field attribute byte. It displays as words, such as `protected, bright, MDT`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Attribute(u8);

impl Attribute {
    pub(crate) const PROTECTED: u8 = 0x20;
    pub(crate) const NUMERIC: u8 = 0x10;
    pub(crate) const DETECTABLE: u8 = 0x04;
    pub(crate) const BRIGHT: u8 = 0x08;
    pub(crate) const NON_DISPLAY: u8 = 0x0C;
    pub(crate) const MODIFIED: u8 = 0x01;

    /// The attribute with this byte. Its top two bits mean nothing, and are dropped.
    #[inline]
    pub const fn new(byte: u8) -> Self {
        Self(byte & 0x3F)
    }

    /// The byte as a host sends it.
    pub fn code(self) -> u8 {
        super::address::graphic(self.0)
    }

    #[inline]
    pub(crate) fn bits(self) -> u8 {
        self.0
    }

    /// Whether the operator cannot type into the field.
    #[inline]
    pub fn is_protected(self) -> bool {
        self.0 & Self::PROTECTED != 0
    }

    /// Whether the field is numeric. A protected numeric field is an autoskip field.
    pub fn is_numeric(self) -> bool {
        self.0 & Self::NUMERIC != 0
    }

    /// Whether the field is intensified.
    pub fn is_bright(self) -> bool {
        self.0 & Self::NON_DISPLAY == Self::BRIGHT
    }

    /// Whether the field is non-display.
    #[inline]
    pub fn is_hidden(self) -> bool {
        self.0 & Self::NON_DISPLAY == Self::NON_DISPLAY
    }

    /// Whether a selector pen can detect the field.
    pub fn is_detectable(self) -> bool {
        matches!(self.0 & Self::NON_DISPLAY, Self::DETECTABLE | Self::BRIGHT)
    }

    /// Whether the modified data tag is on.
    #[inline]
    pub fn is_modified(self) -> bool {
        self.0 & Self::MODIFIED != 0
    }

    /// The constant in the DFHBMSCA copybook, for the combinations that have one.
    #[doc(hidden)]
    pub fn dfhbmsca(self) -> Option<&'static str> {
        Some(match self.code() {
            0x40 => "DFHBMUNP",
            0xC1 => "DFHBMFSE",
            0xC8 => "DFHBMBRY",
            0xC9 => "DFHUNIMD",
            0x4C => "DFHBMDAR",
            0x4D => "DFHUNNOD",
            0x50 => "DFHBMUNN",
            0xD1 => "DFHUNNUM",
            0xD8 => "DFHUNNUB",
            0xD9 => "DFHUNINT",
            0x5D => "DFHUNNON",
            0x60 => "DFHBMPRO",
            0x61 => "DFHBMPRF",
            0xE8 => "DFHPROTI",
            0x6C => "DFHPROTN",
            0xF0 => "DFHBMASK",
            0xF1 => "DFHBMASF",
            0xF8 => "DFHBMASB",
            _ => return None,
        })
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.is_protected(), self.is_numeric()) {
            (true, true) => "autoskip",
            (true, false) => "protected",
            (false, true) => "unprotected, numeric",
            (false, false) => "unprotected",
        })?;
        f.write_str(match self.0 & Self::NON_DISPLAY {
            Self::DETECTABLE => ", detectable",
            Self::BRIGHT => ", bright",
            Self::NON_DISPLAY => ", non-display",
            _ => "",
        })?;
        f.write_str(if self.is_modified() { ", MDT" } else { "" })
    }
}

/// One type and value pair of an SFE, MF or SA order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExtendedAttribute {
    /// The attribute type, such as X'42' for the foreground colour.
    pub kind: u8,
    /// Its value. X'00' is the default of every type.
    pub value: u8,
}

impl ExtendedAttribute {
    pub(crate) const RESET_ALL: u8 = 0x00;
    pub(crate) const HIGHLIGHTING: u8 = 0x41;
    pub(crate) const COLOUR: u8 = 0x42;
    pub(crate) const CHARACTER_SET: u8 = 0x43;
    pub(crate) const BASIC: u8 = 0xC0;
}

#[rustfmt::skip]
const COLOURS: [&str; 16] = [
    "neutral black", "blue", "red", "pink", "green", "turquoise", "yellow", "neutral", "black",
    "deep blue", "orange", "purple", "pale green", "pale turquoise", "grey", "white",
];

impl fmt::Display for ExtendedAttribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Self::BASIC => return Attribute::new(self.value).fmt(f),
            Self::RESET_ALL => return f.write_str("reset all"),
            Self::HIGHLIGHTING => "highlighting",
            Self::COLOUR => "colour",
            Self::CHARACTER_SET => "character set",
            0x45 => "background",
            0x46 => "transparency",
            0xC1 => "validation",
            0xC2 => "outlining",
            0xFE => "input control",
            other => return write!(f, "type X'{other:02X}' X'{:02X}'", self.value),
        };
        let value = match (self.kind, self.value) {
            (_, 0x00) => "default",
            (Self::COLOUR | 0x45, 0xF0..) => COLOURS[usize::from(self.value & 0x0F)],
            (Self::HIGHLIGHTING, 0xF0) => "normal",
            (Self::HIGHLIGHTING, 0xF1) => "blink",
            (Self::HIGHLIGHTING, 0xF2) => "reverse",
            (Self::HIGHLIGHTING, 0xF4) => "underscore",
            (Self::HIGHLIGHTING, 0xF8) => "intensify",
            (Self::CHARACTER_SET, 0xF1) => "APL",
            (Self::CHARACTER_SET, 0xF8) => "DBCS",
            (_, other) => return write!(f, "{kind} X'{other:02X}'"),
        };
        write!(f, "{kind} {value}")
    }
}

/// The pairs of an SFE or MF order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExtendedAttributes<'a>(pub(super) &'a [u8]);

impl<'a> ExtendedAttributes<'a> {
    /// Views bytes as type and value pairs. `None` unless they are 0 to 255 whole pairs.
    pub fn new(pairs: &'a [u8]) -> Option<Self> {
        (pairs.len().is_multiple_of(2) && pairs.len() <= 510).then_some(Self(pairs))
    }

    /// The pairs, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = ExtendedAttribute> + use<'a> {
        self.0.chunks_exact(2).map(|pair| ExtendedAttribute { kind: pair[0], value: pair[1] })
    }

    /// The basic attribute, if one of the pairs gives it.
    pub fn basic(&self) -> Option<Attribute> {
        let pair = self.iter().filter(|pair| pair.kind == ExtendedAttribute::BASIC).last()?;
        Some(Attribute::new(pair.value))
    }
}
