//! An arbitrary terminal, and the way in which its sizes and code page become known.

use arbitrary::{Result, Unstructured};

use super::elements::{PAGES, Page, ebcdic, framed};
use crate::base::Side;

/// Rows and columns.
pub type Size = (usize, usize);

const MODELS: [Size; 4] = [(24, 80), (32, 80), (43, 80), (27, 132)];

/// What says how large the screen is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Model,
    /// With the byte of the BIND that says how to read its sizes.
    Bind(u8),
    UsableArea,
    ImplicitPartition,
    /// Only the user can say.
    User,
}

#[derive(Debug, Clone)]
pub struct Device {
    pub(crate) model: u8,
    pub is_extended: bool,
    pub default: Size,
    pub alternate: Size,
    pub source: Source,
    pub page: &'static Page,
    /// The terminal says which code page it has. Otherwise the user must.
    pub announces_page: bool,
    /// The codes of a BIND for the largest RU from the terminal and from the host.
    pub ru_codes: [u8; 2],
}

/// Faults gather where an address needs more bits, and at the limits.
fn size(u: &mut Unstructured<'_>) -> Result<Size> {
    const EDGES: [Size; 12] = [
        (24, 80),
        (12, 40),
        (1, 1),
        (1, 64),
        (5, 13),
        (64, 64),
        (17, 241),
        (62, 160),
        (43, 80),
        (128, 128),
        (129, 128),
        (255, 255),
    ];
    match EDGES.get(u.int_in_range(0..=EDGES.len() + 2)?) {
        Some(&size) => Ok(size),
        None => Ok((u.int_in_range(1..=255)?, u.int_in_range(1..=255)?)),
    }
}

impl Device {
    /// A 3278 with code page 037.
    pub(super) fn usual(u: &mut Unstructured<'_>) -> Result<Self> {
        let model = u.int_in_range(2..=5)?;
        Ok(Self {
            model,
            is_extended: u.arbitrary()?,
            default: MODELS[0],
            alternate: MODELS[usize::from(model) - 2],
            source: Source::Model,
            page: &PAGES[0],
            announces_page: false,
            ru_codes: [0; 2],
        })
    }

    pub(super) fn any(u: &mut Unstructured<'_>) -> Result<Self> {
        use Source::{Bind, ImplicitPartition, Model, UsableArea, User};
        let mut device = Self::usual(u)?;
        device.source = *u.choose(&[
            Model,
            Bind(0x02),
            Bind(0x03),
            Bind(0x7E),
            Bind(0x7F),
            UsableArea,
            ImplicitPartition,
            User,
        ])?;
        let (first, second) = (size(u)?, size(u)?);
        (device.default, device.alternate) = match device.source {
            Model | Bind(0x03) => (MODELS[0], device.alternate),
            Bind(0x02) => (MODELS[0], MODELS[0]),
            Bind(0x7E) => (first, first),
            UsableArea => (MODELS[0], second),
            Bind(_) | ImplicitPartition | User => (first, second),
        };
        device.is_extended |= matches!(device.source, Bind(_));
        (device.page, device.ru_codes) = (u.choose(&PAGES)?, u.arbitrary()?);
        device.announces_page = u.arbitrary()? && device.code_page_ids().is_some();
        Ok(device)
    }

    pub fn name(&self) -> String {
        format!("IBM-3278-{}-E", self.model)
    }

    /// The ids of its single-byte and double-byte code pages, and of the latter's character set.
    fn code_page_ids(&self) -> Option<[u16; 3]> {
        Some(match self.page.name {
            "930" => [290, 300, 370],
            "939" => [1027, 300, 370],
            "1390" => [290, 16_684, 0],
            "1399" => [1027, 16_684, 0],
            "933" => [833, 834, 934],
            "935" => [836, 837, 1080],
            "1388" => [836, 837, 1174],
            "937" => [37, 835, 935],
            "1371" => [1159, 835, 935],
            "1364" | "bracket" => return None,
            single => [single.parse().ok()?, 0, 0],
        })
    }

    /// A record with the header that this terminal's records have.
    pub(super) fn frame(&self, kind: u8, sequence: u8, record: &[u8]) -> Vec<u8> {
        // The sequence numbers pass X'FF', which must be doubled.
        let header = [kind, 0, 0, 0, sequence.wrapping_add(0xFD)];
        framed(&[if self.is_extended { &header[..] } else { &[] }, record].concat())
    }

    /// All that the two ends say before the first screen.
    pub fn opening(&self) -> Vec<(Side, Vec<u8>)> {
        let name = self.name();
        let around = |start: &[u8], end: &[u8]| [start, name.as_bytes(), end].concat();
        let negotiation = if self.is_extended {
            [
                b"\xFF\xFD\x28".to_vec(),
                b"\xFF\xFB\x28".to_vec(),
                b"\xFF\xFA\x28\x08\x02\xFF\xF0".to_vec(),
                around(b"\xFF\xFA\x28\x02\x07", b"\xFF\xF0"),
                around(b"\xFF\xFA\x28\x02\x04", b"\x01LU1\xFF\xF0"),
            ]
        } else {
            [
                b"\xFF\xFD\x18".to_vec(),
                b"\xFF\xFB\x18".to_vec(),
                b"\xFF\xFA\x18\x01\xFF\xF0".to_vec(),
                around(b"\xFF\xFA\x18\x00", b"\xFF\xF0"),
                b"\xFF\xFD\x19\xFF\xFB\x19".to_vec(),
            ]
        };
        let mut lines: Vec<_> = Side::BOTH.into_iter().cycle().zip(negotiation).collect();
        if let Source::Bind(form) = self.source {
            lines.push((Side::Host, self.frame(3, 0, &self.bind(form))));
        }
        let replies = self.query_replies();
        if !replies.is_empty() {
            lines.push((Side::Host, self.frame(0, 0, &[0xF3, 0, 5, 0x01, 0xFF, 0x02])));
            lines.push((Side::Terminal, self.frame(0, 0, &[&[0x88], &replies[..]].concat())));
        }
        lines
    }

    fn bind(&self, form: u8) -> Vec<u8> {
        let mut image = vec![0; 27];
        (image[0], image[10], image[11], image[14], image[24]) =
            (0x31, self.ru_codes[0], self.ru_codes[1], 2, form);
        image[20..24].copy_from_slice(
            &[self.default.0, self.default.1, self.alternate.0, self.alternate.1]
                .map(|count| count as u8),
        );
        // Cryptography options of some length come before the name.
        image[26] = self.ru_codes[0] % 3;
        image.resize(27 + usize::from(image[26]), 0x77);
        [image, vec![5], ebcdic("APPL1"), vec![0]].concat()
    }

    fn query_replies(&self) -> Vec<u8> {
        let field = |parts: &[&[u8]]| {
            let body = parts.concat();
            [&(body.len() as u16 + 2).to_be_bytes()[..], &body].concat()
        };
        let coded = |(rows, columns): Size| [0, columns as u8, 0, rows as u8];
        let mut replies = match self.source {
            Source::UsableArea => field(&[&[0x81, 0x81, 1, 0], &coded(self.alternate), &[0; 13]]),
            Source::ImplicitPartition => field(&[
                &[0x81, 0xA6, 0, 0, 11, 1, 0],
                &coded(self.default),
                &coded(self.alternate),
            ]),
            _ => Vec::new(),
        };
        if let Some([single, double, set]) = self
            .code_page_ids()
            .filter(|_| self.announces_page)
            .map(|ids| ids.map(u16::to_be_bytes))
        {
            // Slot sizes and subsections may each come before the ids.
            let flags = 0x02 | self.ru_codes[1] & 0x0C;
            let filler = vec![0; 2 * (flags & 0x0C).count_ones() as usize];
            let mut sets = [&[0, 0, 0][..], &filler, &[2, 0xB9], &single].concat();
            let length = sets.len() as u8;
            if double != [0, 0] {
                sets.extend([&[0x80, 0x20, 0xF8][..], &filler, &set, &double].concat());
            }
            replies.extend(field(&[&[0x81, 0x85, flags, 0, 9, 12, 0, 0, 0, 0, length], &sets]));
        }
        replies
    }
}
