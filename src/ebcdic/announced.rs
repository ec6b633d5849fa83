//! What a terminal says of its code page.

use std::fmt;

use super::CodePage;

/// The CPGIDs of a terminal's character sets, which need not make a code page that is supported.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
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

#[cfg(test)]
mod tests {
    use super::*;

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
}
