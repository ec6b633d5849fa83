//! Buffer addresses and screen sizes.

use std::fmt;
use std::str::FromStr;

use crate::base::{ParseError, limits};

/// A position in the screen buffer, counted from 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(u16);

/// How two bytes encode an [`Address`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum AddressMode {
    /// 12 or 14 bits, as the top two bits of each address say.
    #[default]
    Standard,
    /// 16 bits, for partitions that ask for it and screens of over 16,384 positions.
    SixteenBit,
}

impl Address {
    /// The address with this number.
    pub const fn new(number: u16) -> Self {
        Self(number)
    }

    /// The number of the position.
    pub const fn get(self) -> u16 {
        self.0
    }

    /// Decodes an address. `None` if it starts with the reserved bits 10.
    #[inline]
    pub fn decode([high, low]: [u8; 2], mode: AddressMode) -> Option<Self> {
        if mode == AddressMode::SixteenBit || high < 0x40 {
            Some(Self(u16::from_be_bytes([high, low])))
        } else if high & 0x40 != 0 {
            Some(Self(u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F)))
        } else {
            None
        }
    }

    /// Encodes the address: in 12 bits below 4,096 under [`AddressMode::Standard`], else in binary.
    pub fn encode(self, mode: AddressMode) -> [u8; 2] {
        if mode == AddressMode::Standard && self.0 < 4096 {
            [graphic((self.0 >> 6) as u8), graphic(self.0 as u8)]
        } else {
            self.0.to_be_bytes()
        }
    }

    #[inline]
    #[doc(hidden)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// For positions inside a screen, all of which fit 16 bits.
    #[inline]
    #[doc(hidden)]
    pub fn from_index(index: usize) -> Self {
        Self(index as u16)
    }
}

/// Sets the top two bits so that six bits of data make a printable EBCDIC character.
pub(crate) const fn graphic(bits: u8) -> u8 {
    let bits = bits & 0x3F;
    match bits | 0xC0 {
        0xC1..=0xC9 | 0xD1..=0xD9 | 0xE2..=0xE9 | 0xF0..=0xF9 => bits | 0xC0,
        _ => bits | 0x40,
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The rows and columns of a screen. The default is 24x80.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScreenSize {
    rows: u16,
    columns: u16,
}

impl ScreenSize {
    pub(crate) const SMALLEST: Self = Self { rows: 1, columns: 1 };
    pub(crate) const MODEL_2: Self = Self { rows: 24, columns: 80 };
    pub(crate) const MODEL_3: Self = Self { rows: 32, columns: 80 };
    pub(crate) const MODEL_4: Self = Self { rows: 43, columns: 80 };
    pub(crate) const MODEL_5: Self = Self { rows: 27, columns: 132 };
    pub(crate) const IBM_3290: Self = Self { rows: 62, columns: 160 };

    /// A size of 1 to 255 rows and columns.
    pub fn new(rows: u16, columns: u16) -> Option<Self> {
        let allowed = 1..=limits::SCREEN_SIDE;
        (allowed.contains(&rows) && allowed.contains(&columns)).then_some(Self { rows, columns })
    }

    /// The alternate size of a 3278 model from 2 to 5.
    pub fn of_model(model: u8) -> Option<Self> {
        let sizes = [Self::MODEL_2, Self::MODEL_3, Self::MODEL_4, Self::MODEL_5];
        sizes.get(usize::from(model).checked_sub(2)?).copied()
    }

    /// The number of rows.
    pub fn rows(self) -> u16 {
        self.rows
    }

    /// The number of columns.
    pub fn columns(self) -> u16 {
        self.columns
    }

    /// The number of positions.
    #[inline]
    pub fn positions(self) -> usize {
        usize::from(self.rows) * usize::from(self.columns)
    }

    /// The row and column of an address, counted from 1.
    #[inline]
    pub fn row_and_column(self, address: Address) -> (u32, u32) {
        (u32::from(address.0 / self.columns) + 1, u32::from(address.0 % self.columns) + 1)
    }

    /// "row 3, column 14", for messages.
    #[doc(hidden)]
    pub fn describe(self, address: Address) -> String {
        let (row, column) = self.row_and_column(address);
        format!("row {row}, column {column}")
    }
}

impl Default for ScreenSize {
    fn default() -> Self {
        Self::MODEL_2
    }
}

impl fmt::Display for ScreenSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.columns)
    }
}

impl FromStr for ScreenSize {
    type Err = ParseError;

    /// Reads `ROWSxCOLUMNS`.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.split_once(['x', 'X', '×'])
            .and_then(|(rows, columns)| {
                Self::new(rows.trim().parse().ok()?, columns.trim().parse().ok()?)
            })
            .ok_or_else(|| {
                ParseError::new(text, "ROWSxCOLS with each from 1 to 255, such as 27x132")
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn row_3_column_15_is_c2_6e() {
        let address = Address::decode([0xC2, 0x6E], AddressMode::Standard).unwrap();
        assert_eq!(ScreenSize::default().row_and_column(address), (3, 15));
        assert_eq!(address.encode(AddressMode::Standard), [0xC2, 0x6E]);
    }

    #[test]
    fn every_address_survives_encoding() {
        for (mode, end) in [(AddressMode::Standard, 0x3FFF), (AddressMode::SixteenBit, 0xFFFF)] {
            for address in (0..=end).map(Address) {
                assert_eq!(Address::decode(address.encode(mode), mode), Some(address));
            }
        }
    }

    #[test]
    fn reserved_bits_are_refused() {
        assert_eq!(Address::decode([0x81, 0x40], AddressMode::Standard), None);
    }
}
