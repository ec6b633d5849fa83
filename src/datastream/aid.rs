//! Attention identifiers: which key was pressed.

use std::fmt;
use std::str::FromStr;

use crate::base::ParseError;

/// The first byte of an inbound record. It displays as its DFHAID name without the prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Aid(u8);

#[rustfmt::skip]
const NAMES: [(u8, &str); 37] = [
    (0x7D, "ENTER"), (0x6D, "CLEAR"), (0x6A, "CLRP"), (0x7E, "PEN"), (0xE6, "OPID"),
    (0xE7, "MSRE"), (0x88, "STRF"), (0x7F, "TRIG"), (0x6C, "PA1"), (0x6E, "PA2"), (0x6B, "PA3"),
    (0xF1, "PF1"), (0xF2, "PF2"), (0xF3, "PF3"), (0xF4, "PF4"), (0xF5, "PF5"), (0xF6, "PF6"),
    (0xF7, "PF7"), (0xF8, "PF8"), (0xF9, "PF9"), (0x7A, "PF10"), (0x7B, "PF11"), (0x7C, "PF12"),
    (0xC1, "PF13"), (0xC2, "PF14"), (0xC3, "PF15"), (0xC4, "PF16"), (0xC5, "PF17"),
    (0xC6, "PF18"), (0xC7, "PF19"), (0xC8, "PF20"), (0xC9, "PF21"), (0x4A, "PF22"),
    (0x4B, "PF23"), (0x4C, "PF24"), (0xF0, "SYSREQ"), (0x60, "NONE"),
];

static NAME_OF: [Option<&str>; 256] = {
    let mut table = [None; 256];
    let mut at = 0;
    while at < NAMES.len() {
        table[NAMES[at].0 as usize] = Some(NAMES[at].1);
        at += 1;
    }
    table[0x00] = Some("NULL");
    table[0x61] = Some("READ-PARTITION");
    table[0xE8] = Some("NONE-PRINTER");
    table
};

impl Aid {
    pub(crate) const TRIGGER: Self = Self(0x7F);
    /// The ENTER key.
    pub const ENTER: Self = Self(0x7D);
    /// The CLEAR key.
    pub const CLEAR: Self = Self(0x6D);
    /// The PA1 key.
    pub const PA1: Self = Self(0x6C);
    /// The PA2 key.
    pub const PA2: Self = Self(0x6E);
    /// The PA3 key.
    pub const PA3: Self = Self(0x6B);
    /// A selector-pen or cursor-select attention.
    pub const PEN: Self = Self(0x7E);
    pub(crate) const CLEAR_PARTITION: Self = Self(0x6A);
    pub(crate) const PF12: Self = Self(0x7C);
    pub(crate) const TEST_REQUEST: Self = Self(0xF0);
    pub(crate) const STRUCTURED_FIELD: Self = Self(0x88);

    /// The AID with this code, defined or not.
    pub const fn new(code: u8) -> Self {
        Self(code)
    }

    /// PF1 to PF24.
    pub fn pf(number: u8) -> Option<Self> {
        (1..=24).contains(&number).then(|| Self(NAMES[10 + usize::from(number)].0))
    }

    /// The byte on the wire, which is also EIBAID.
    pub const fn code(self) -> u8 {
        self.0
    }

    /// The name, if the code is defined.
    #[inline]
    pub fn name(self) -> Option<&'static str> {
        NAME_OF[usize::from(self.0)]
    }

    /// Whether the key sends its AID alone: CLEAR, CLRP and the PA keys.
    #[inline]
    pub fn is_short_read(self) -> bool {
        matches!(self.0, 0x6A..=0x6E)
    }

    #[doc(hidden)]
    pub fn is_pf(self) -> bool {
        matches!(self.0, 0xF1..=0xF9 | 0x7A..=0x7C | 0xC1..=0xC9 | 0x4A..=0x4C)
    }

    /// Whether the data is from a card or badge reader.
    #[doc(hidden)]
    pub fn is_magnetic_stripe(self) -> bool {
        matches!(self.0, 0xE6 | 0xE7)
    }

    /// Whether the record answers the host instead of reporting a key.
    #[inline]
    #[doc(hidden)]
    pub fn is_reply(self) -> bool {
        matches!(self.0, 0x60 | 0x61 | 0x88 | 0xE8)
    }

    /// Whether a terminal may send this code. DFHNULL is only ever a value of EIBAID.
    #[inline]
    pub(crate) fn is_defined(self) -> bool {
        self.0 != 0 && self.name().is_some()
    }

    /// The constant in the DFHAID copybook.
    #[doc(hidden)]
    pub fn dfhaid(self) -> Option<&'static str> {
        self.name().filter(|_| !matches!(self.0, 0x60 | 0x61 | 0xE8 | 0xF0))
    }
}

impl fmt::Display for Aid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => write!(f, "X'{:02X}'", self.0),
        }
    }
}

impl fmt::Debug for Aid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Aid({self})")
    }
}

impl FromStr for Aid {
    type Err = ParseError;

    /// Reads a name as DFHAID or HANDLE AID spells it, in any case.
    fn from_str(given: &str) -> Result<Self, ParseError> {
        let upper = given.trim().to_ascii_uppercase();
        let name = match upper.strip_prefix("DFH").unwrap_or(&upper) {
            "LIGHTPEN" => "PEN",
            "OPERID" => "OPID",
            "TRIGGER" => "TRIG",
            "CLRPARTN" => "CLRP",
            name => name,
        };
        let number = name.strip_prefix("PF").or(name.strip_prefix('F'));
        number
            .and_then(|number| Self::pf(number.parse().ok()?))
            .or_else(|| NAMES.iter().find(|known| known.1 == name).map(|known| Self(known.0)))
            .ok_or_else(|| ParseError::new(given, "a key such as ENTER, CLEAR, PA1, PF3 or PEN"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_codes_agree() {
        for (code, name) in NAMES {
            assert_eq!(name.parse(), Ok(Aid(code)));
            assert_eq!(Aid(code).is_pf(), name.starts_with("PF"));
        }
        assert_eq!("dfhpf03".parse(), Ok(Aid(0xF3)));
        assert_eq!("lightpen".parse(), Ok(Aid::PEN));
        assert!("PF25".parse::<Aid>().is_err());
    }
}
