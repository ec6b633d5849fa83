//! EBCDIC code pages, single-byte and mixed.

pub(crate) mod apl;
mod double;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use apl::apl_character;

pub(crate) const BLANK: u8 = 0x40;
pub(crate) const SHIFT_OUT: u8 = 0x0E;
pub(crate) const SHIFT_IN: u8 = 0x0F;
pub(crate) const UNASSIGNED: char = char::REPLACEMENT_CHARACTER;

const NUMBERS: [u16; 59] = [
    37, 273, 275, 277, 278, 280, 284, 285, 290, 297, 420, 424, 500, 803, 838, 870, 871, 875, 880,
    918, 924, 1025, 1026, 1047, 1097, 1112, 1122, 1123, 1130, 1132, 1137, 1140, 1141, 1142, 1143,
    1144, 1145, 1146, 1147, 1148, 1149, 1153, 1154, 1155, 1156, 1157, 1158, 1160, 1164, 930, 933,
    935, 937, 939, 1364, 1371, 1388, 1390, 1399,
];

/// A host code page. The default is 037.
///
/// ```
/// use dissect3270::ebcdic::CodePage;
///
/// let danish: CodePage = "IBM-1142".parse()?;
/// assert_eq!(danish.decode(&[0x7B, 0x7C, 0x5B]), "ÆØÅ");
/// # Ok::<(), dissect3270::ParseError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct CodePage {
    index: u8,
}

/// The single-byte half of a code page.
pub(crate) struct SingleBytes {
    pub(crate) characters: [char; 256],
}

impl CodePage {
    /// x3270's default: 037, with the square brackets at X'AD' and X'BD'.
    pub const BRACKET: Self = Self { index: NUMBERS.len() as u8 };

    /// The code page with this CCSID, if it is supported.
    pub fn new(number: u16) -> Option<Self> {
        let index = NUMBERS.iter().position(|&known| known == number)?;
        Some(Self { index: index as u8 })
    }

    /// Every supported code page that has a CCSID of its own.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..NUMBERS.len() as u8).map(|index| Self { index })
    }

    /// The CCSID. That of [`BRACKET`](Self::BRACKET) is 37.
    pub fn number(self) -> u16 {
        NUMBERS.get(usize::from(self.index)).copied().unwrap_or(37)
    }

    /// The character for one single-byte code, or U+FFFD if it has no glyph.
    pub(crate) fn character(self, byte: u8) -> char {
        self.single_bytes().characters[usize::from(byte)]
    }

    /// The single-byte code for a character.
    pub(crate) fn byte_for(self, character: char) -> Option<u8> {
        let graphics = &self.single_bytes().characters[0x40..0xFF];
        let at = graphics.iter().position(|&c| c == character && c != UNASSIGNED)?;
        Some(0x40 + at as u8)
    }

    /// Encodes text of single-byte characters. `None` if the code page lacks one of them.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        text.chars().map(|character| self.byte_for(character)).collect()
    }

    #[inline]
    pub(crate) fn single_bytes(self) -> &'static SingleBytes {
        static TABLES: [OnceLock<SingleBytes>; NUMBERS.len() + 1] =
            [const { OnceLock::new() }; NUMBERS.len() + 1];
        TABLES[usize::from(self.index)].get_or_init(|| SingleBytes::load(self))
    }
}

impl SingleBytes {
    fn load(page: CodePage) -> Self {
        let mut characters = [UNASSIGNED; 256];
        let prefix = format!("{page} ");
        let graphics = include_str!("tables/single.txt")
            .lines()
            .find_map(|line| line.strip_prefix(&prefix))
            .unwrap_or_default();
        for (slot, character) in characters[0x40..].iter_mut().zip(graphics.chars()) {
            *slot = character;
        }
        // A 3270 draws DUP, FM, SUB and EO with glyphs of their own.
        characters[0x1C] = '*';
        characters[0x1E] = ';';
        characters[0x3F] = '■';
        characters[0xFF] = '●';
        Self { characters }
    }
}

/// Translates a to z, and nothing else, to upper case.
pub(crate) const fn to_upper(byte: u8) -> u8 {
    match byte {
        0x81..=0x89 | 0x91..=0x99 | 0xA2..=0xA9 => byte + 0x40,
        _ => byte,
    }
}

/// Encodes capitals, digits, blanks, hyphens and slashes, which are the same in every code page.
pub(crate) const fn invariant<const N: usize>(ascii: &[u8; N]) -> [u8; N] {
    let (mut bytes, mut at) = ([BLANK; N], 0);
    while at < N {
        bytes[at] = match ascii[at] {
            letter @ b'A'..=b'I' => 0xC1 + (letter - b'A'),
            letter @ b'J'..=b'R' => 0xD1 + (letter - b'J'),
            letter @ b'S'..=b'Z' => 0xE2 + (letter - b'S'),
            digit @ b'0'..=b'9' => 0xF0 + (digit - b'0'),
            b'-' => 0x60,
            b'/' => 0x61,
            b' ' => BLANK,
            _ => panic!("the character is not one of these"),
        };
        at += 1;
    }
    bytes
}

/// Decodes a name that is made of invariant characters, such as that of an application.
pub(crate) fn invariant_text(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| CodePage::default().character(byte)).collect()
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::BRACKET => f.write_str("bracket"),
            _ => write!(f, "{:03}", self.number()),
        }
    }
}

impl fmt::Debug for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CodePage({self})")
    }
}

impl FromStr for CodePage {
    type Err = crate::base::ParseError;

    /// Reads `037`, `37`, `cp037`, `IBM-037` and the like, and `bracket`.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let lower = name.trim().to_ascii_lowercase();
        if lower == "bracket" {
            return Ok(Self::BRACKET);
        }
        let digits = ["ccsid", "cp", "ibm"]
            .iter()
            .find_map(|prefix| lower.strip_prefix(prefix))
            .unwrap_or(&lower)
            .trim_start_matches(['-', '_', ' ']);
        digits.parse().ok().and_then(Self::new).ok_or_else(|| {
            let known: Vec<_> =
                Self::all().chain([Self::BRACKET]).map(|page| page.to_string()).collect();
            crate::base::ParseError::new(
                name,
                format!("one of the code pages {}", known.join(", ")),
            )
        })
    }
}

/// The CPGIDs of a terminal's character sets, which need not make a code page that is supported.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct Announced {
    pub(crate) single: u16,
    pub(crate) double: Option<u16>,
    /// The GCSGID of the double-byte set.
    pub(crate) double_set: Option<u16>,
}

impl Announced {
    /// Reads `273`, `cp273` or `1027+300`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.trim_start_matches("cp").split('+').map(str::parse);
        let single = numbers.next()?.ok().filter(|&number| number != 0)?;
        Some(Self { single, double: numbers.next().transpose().ok()?, double_set: None })
    }

    pub fn code_page(self) -> Option<CodePage> {
        /// The characters of GB 2312. 1388 has the same CPGIDs as 935, and has these as a part.
        const BASIC_CHINESE: u16 = 1080;
        CodePage::new(match (self.single, self.double) {
            (290, Some(300)) => 930,
            (1027, Some(300)) => 939,
            (8482, _) | (290, Some(16684)) => 1390,
            (5123, _) | (1027, Some(16684)) => 1399,
            (1027, None) => 939,
            (833, _) => 933,
            (836, _) if self.double_set == Some(BASIC_CHINESE) => 935,
            (836, _) => 1388,
            (37, Some(835)) => 937,
            (1159, _) => 1371,
            (single, _) => single,
        })
    }
}

impl fmt::Display for Announced {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03}", self.single)?;
        self.double.map_or(Ok(()), |double| write!(f, "+{double}"))
    }
}

// Field data as text.

const GRAPHIC_ESCAPE: u8 = 0x08;
const SET_ATTRIBUTE: u8 = 0x28;

impl CodePage {
    /// Decodes 3270 field data.
    ///
    /// Nulls, SO, SI and Set Attribute orders are left out, Graphic Escape selects the APL set,
    /// and a code with no glyph becomes U+FFFD. The result never holds a control character.
    pub fn decode(self, data: &[u8]) -> String {
        let mut text = String::with_capacity(data.len());
        self.decode_into(data, false, &mut text);
        text
    }

    /// Appends decoded field data. `double_byte` is for a field that is DBCS throughout.
    pub(crate) fn decode_into(self, mut data: &[u8], double_byte: bool, text: &mut String) {
        let characters = &self.single_bytes().characters;
        let mixed = self.is_mixed();
        let (mut shifted, mut apl) = (double_byte && mixed, false);
        while let [byte, rest @ ..] = data {
            data = match (*byte, rest) {
                (0, _) => rest,
                (SHIFT_OUT | SHIFT_IN, _) => {
                    shifted = mixed && *byte == SHIFT_OUT;
                    rest
                }
                (GRAPHIC_ESCAPE, [escaped, rest @ ..]) => {
                    text.push(apl_character(*escaped));
                    rest
                }
                (SET_ATTRIBUTE, [kind, value, rest @ ..]) => {
                    if matches!(kind, 0x00 | 0x43) {
                        apl = *value == 0xF1;
                        shifted = mixed && (*value == 0xF8 || double_byte);
                    }
                    rest
                }
                (0x40.., [second @ 0x40..=0xFF, rest @ ..]) if shifted => {
                    self.push_double([*byte, *second], text);
                    rest
                }
                _ => {
                    text.push(if apl {
                        apl_character(*byte)
                    } else {
                        characters[usize::from(*byte)]
                    });
                    rest
                }
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_in_every_usual_spelling() {
        for name in ["037", "37", "cp037", "IBM-037", "ibm037", "CCSID 37"] {
            assert_eq!(name.parse::<CodePage>().unwrap().number(), 37, "{name}");
        }
        assert!("1252".parse::<CodePage>().is_err());
    }

    #[test]
    fn every_page_has_capitals_and_digits_in_the_invariant_places() {
        for page in CodePage::all() {
            assert_eq!(page.decode(&[0xC1, 0xE9, 0x40, 0xF9]), "AZ 9", "{page}");
        }
    }

    #[test]
    fn mixed_pages_are_told_by_both_character_sets() {
        let number = |text| Announced::parse(text)?.code_page().map(CodePage::number);
        assert_eq!(
            ["37+835", "37", "290+300", "290", "cp1364", "836+837", "1001"].map(number),
            [Some(937), Some(37), Some(930), Some(290), Some(1364), Some(1388), None]
        );
        let basic = Announced { single: 836, double: Some(837), double_set: Some(1080) };
        assert_eq!(basic.code_page(), CodePage::new(935));
    }

    #[test]
    fn shifts_are_left_out_of_mixed_text() {
        let japanese = CodePage::new(939).unwrap();
        assert_eq!(japanese.decode(&[0xC1, 0x0E, 0x45, 0x62, 0x45, 0x66, 0x0F, 0xC2]), "A日本B");
    }

    #[test]
    fn orders_inside_field_data_are_not_text() {
        let data = [0x28, 0x42, 0xF2, 0xC1, 0x08, 0xC5, 0x00, 0xFF];
        assert_eq!(CodePage::default().decode(&data), "A┌●");
    }

    #[test]
    fn no_code_decodes_to_a_control_character() {
        for page in CodePage::all() {
            for byte in 0..=255 {
                assert!(!page.decode(&[byte]).chars().any(char::is_control), "{page} {byte:02X}");
            }
        }
    }
}
