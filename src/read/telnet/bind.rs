//! The SNA BIND image that TN3270E passes on.

use crate::datastream::ScreenSize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BindSizes {
    /// 24x80, and as the alternate whatever the terminal has.
    AskTerminal,
    Given {
        default: ScreenSize,
        alternate: ScreenSize,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Bind {
    pub(crate) application: Option<String>,
    pub(crate) sizes: Option<BindSizes>,
    pub(crate) inbound_ru: Option<usize>,
    pub(crate) outbound_ru: Option<usize>,
    pub(crate) is_printer: bool,
}

/// RU-02 and RU-03: X'mn' is m times 2 to the n, unless its high bit is off.
fn ru_size(byte: u8) -> Option<usize> {
    (byte >= 0x80).then(|| usize::from(byte >> 4) << (byte & 0x0F))
}

impl Bind {
    /// Where the cryptography options are. The application's name follows them, after its length.
    pub(crate) fn cryptography(image: &[u8]) -> std::ops::Range<usize> {
        27..27 + usize::from(image.get(26).unwrap_or(&0) & 0x0F)
    }

    /// Reads as much as the image holds. `None` if it is not a BIND request.
    pub(crate) fn parse(image: &[u8]) -> Option<Self> {
        if image.first() != Some(&0x31) {
            return None;
        }
        let byte = |at: usize| image.get(at).copied();
        let size = |at: usize| ScreenSize::new(byte(at)?.into(), byte(at + 1)?.into());
        let given = |default: Option<ScreenSize>, alternate: Option<ScreenSize>| {
            Some(BindSizes::Given { default: default?, alternate: alternate? })
        };
        let sizes = match byte(24) {
            Some(0x00 | 0x02) => given(Some(ScreenSize::MODEL_2), Some(ScreenSize::MODEL_2)),
            Some(0x03) => Some(BindSizes::AskTerminal),
            Some(0x7E) => given(size(20), size(20)),
            Some(0x7F) => given(size(20), size(22)),
            _ => None,
        };
        let name_at = Self::cryptography(image).end;
        let name = byte(name_at)
            .and_then(|length| image.get(name_at + 1..)?.get(..usize::from(length).min(17)));
        Some(Self {
            application: name
                .map(|name| crate::ebcdic::invariant_text(name).trim().to_owned())
                .filter(|name| !name.is_empty()),
            sizes,
            inbound_ru: byte(10).and_then(ru_size),
            outbound_ru: byte(11).and_then(ru_size),
            is_printer: matches!(byte(14), Some(1 | 3)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ru_02_and_ru_03_sizes() {
        let sizes = [0x85, 0x87, 0x96, 0xA8, 0xF8, 0x00, 0x7F].map(ru_size);
        assert_eq!(sizes, [Some(256), Some(1024), Some(576), Some(2560), Some(3840), None, None]);
    }
}
