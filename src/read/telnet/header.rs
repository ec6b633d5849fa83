//! The five bytes that start each TN3270E record.

use crate::base::Side;
use crate::datastream::{Coherence, coherence};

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
