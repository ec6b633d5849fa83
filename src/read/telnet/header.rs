//! What TN3270E adds to a record: its header of five bytes, and the SNA BIND image.

use crate::base::Side;
use crate::datastream::{Coherence, ScreenSize, coherence};

/// In the order of their codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DataType {
    Data3270,
    Scs,
    Response,
    Bind,
    Unbind,
    Nvt,
    Request,
    SscpLu,
    PrintEndOfJob,
    Bid,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub(crate) data_type: DataType,
    request_flag: u8,
    pub(crate) response_flag: u8,
    pub(crate) sequence: u16,
}

impl Header {
    pub(crate) const LENGTH: usize = 5;

    /// The header and the data after it. `None` if it is cut short or of an unknown type.
    #[inline]
    pub fn split(record: &[u8]) -> Option<(Self, &[u8])> {
        use DataType::*;
        const TYPES: [DataType; 10] =
            [Data3270, Scs, Response, Bind, Unbind, Nvt, Request, SscpLu, PrintEndOfJob, Bid];
        let (&[data_type, request_flag, response_flag, high, low], data) =
            record.split_first_chunk()?;
        let data_type = *TYPES.get(usize::from(data_type))?;
        let sequence = u16::from_be_bytes([high, low]);
        Some((Self { data_type, request_flag, response_flag, sequence }, data))
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::LENGTH] {
        let [high, low] = self.sequence.to_be_bytes();
        [self.data_type as u8, self.request_flag, self.response_flag, high, low]
    }

    /// What follows the header of a record, if that is 3270 data.
    pub(super) fn data_3270(record: &[u8]) -> Option<&[u8]> {
        Self::split(record)
            .filter(|(header, _)| header.data_type == DataType::Data3270)
            .map(|(_, data)| data)
    }

    /// The KEYBOARD-RESTORE flag of contention resolution.
    #[inline]
    pub(crate) fn restores_keyboard(self) -> bool {
        self.data_type == DataType::Data3270 && self.request_flag & 0x02 != 0
    }

    /// Whether it is data that is marked ALWAYS-RESPONSE.
    #[inline]
    pub(crate) fn demands_response(self) -> bool {
        self.response_flag == 0x02 && matches!(self.data_type, DataType::Data3270 | DataType::Scs)
    }

    /// Whether a record seems to start with a header, for when negotiation was not seen.
    ///
    /// Some data types are also commands in the local coding, so the flags must agree too.
    pub(crate) fn seems_present(record: &[u8]) -> bool {
        matches!(
            record,
            [0x00, 0..=7, 0..=2, _, _, ..]
                | [0x01 | 0x05 | 0x07..=0x09, 0, 0..=2, _, _, ..]
                | [0x09, 1..=7, 0..=2, _, _]
                | [0x02 | 0x04, 0, 0..=2, _, _, _]
                | [0x03, 0, 0..=2, _, _, 0x31, ..]
                | [0x04 | 0x06, 0, 0..=2, _, _]
        )
    }
}

/// How well a Telnet record, with or without a header, reads as coming from one side.
pub fn best_coherence(record: &[u8], from: Side) -> Coherence {
    let Some((header, data)) = Header::split(record).filter(|_| Header::seems_present(record))
    else {
        return coherence(record, from);
    };
    match (header.data_type, from) {
        // Two unlikely things together, a header and a sound record, do not happen by chance.
        (DataType::Data3270, Side::Host) if data.is_empty() => Coherence::Plain,
        (DataType::Data3270, _) => match coherence(data, from) {
            Coherence::Plain if data.len() < 4 => Coherence::Convincing,
            rating => rating,
        },
        (DataType::Bind, Side::Host) => Coherence::Convincing,
        (DataType::Nvt | DataType::SscpLu, _)
        | (DataType::Response | DataType::Request, Side::Terminal)
        | (
            DataType::Scs | DataType::Unbind | DataType::PrintEndOfJob | DataType::Bid,
            Side::Host,
        ) => Coherence::Plain,
        _ => Coherence::Odd,
    }
}

// The SNA BIND image that TN3270E passes on.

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
