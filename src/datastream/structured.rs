//! Structured fields.

use std::ops::Range;

use super::{AddressMode, Aid, Command, Fault, FaultKind, Outbound, ScreenSize};
use crate::base::Side;
use crate::ebcdic::Announced;

/// One structured field: a length, an id and parameters.
#[derive(Debug, Clone, Copy)]
pub struct StructuredField<'a> {
    /// The record up to the end of this field.
    record: &'a [u8],
    start: usize,
    from: Side,
}

/// The number of a partition. A record that names none is for partition 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PartitionId(pub u8);

/// The partition and the record inside an Inbound 3270DS field, or else the record as it is.
#[inline]
pub fn partition_input(record: &[u8]) -> (Option<PartitionId>, &[u8]) {
    const STRUCTURED: u8 = Aid::STRUCTURED_FIELD.code();
    let [STRUCTURED, ..] = record else { return (None, record) };
    let fields = || StructuredFields::new(record, 1, Side::Terminal);
    let mut bodies = fields().flatten().map(|field| field.body()).filter(|body| body[0] != 0x0F);
    match (bodies.next(), bodies.next()) {
        (Some([0x80, id, inner @ ..]), None)
            if inner.first().is_some_and(|&aid| aid != STRUCTURED)
                && fields().all(|field| field.is_ok()) =>
        {
            (Some(PartitionId(*id)), inner)
        }
        _ => (None, record),
    }
}

/// What an outbound structured field asks of the screen.
#[derive(Debug, Clone, Copy)]
pub enum Request<'a> {
    Outbound3270(PartitionId, Outbound<'a>),
    EraseReset { alternate: bool },
    SetReplyMode(&'static str),
    Query,
    Read(Command),
    CreatePartition { id: PartitionId, mode: AddressMode, size: Option<ScreenSize> },
    ActivatePartition(PartitionId),
    DestroyPartition(PartitionId),
    Other,
}

impl<'a> Outbound<'a> {
    /// The structured fields of a Write Structured Field command. Other commands have none.
    pub fn structured_fields(&self) -> StructuredFields<'a> {
        let structured = self.command() == Command::WriteStructuredField;
        let start = if structured { self.offset() + 1 } else { self.record.len() };
        StructuredFields::new(self.record, start, Side::Host)
    }
}

impl<'a> StructuredField<'a> {
    /// Where the field lies in its record, with its length bytes.
    pub fn span(&self) -> Range<usize> {
        self.start..self.record.len()
    }

    /// The id and the parameters after it. Never empty.
    pub fn body(&self) -> &'a [u8] {
        &self.record[self.start + 2..]
    }

    /// The name in IBM's manuals, if the id is known.
    pub fn name(&self) -> Option<&'static str> {
        Some(match (self.from, self.body()) {
            (Side::Host, [0x00, ..]) => "Reset Partition",
            (Side::Host, [0x01, ..]) => "Read Partition",
            (Side::Host, [0x03, ..]) => "Erase/Reset",
            (Side::Host, [0x06, ..]) => "Load Programmed Symbols",
            (Side::Host, [0x09, ..]) => "Set Reply Mode",
            (Side::Host, [0x0B, ..]) => "Set Window Origin",
            (Side::Host, [0x0C, ..]) => "Create Partition",
            (Side::Host, [0x0D, ..]) => "Destroy Partition",
            (Side::Host, [0x0E, ..]) => "Activate Partition",
            (Side::Host, [0x40, ..]) => "Outbound 3270DS",
            (Side::Host, [0x41, ..]) => "SCS Data",
            (Side::Host, [0x4A, ..]) => "Select Format Group",
            (Side::Host, [0x4B, ..]) => "Present Absolute Format",
            (Side::Host, [0x4C, ..]) => "Present Relative Format",
            (Side::Terminal, [0x80, ..]) => "Inbound 3270DS",
            (Side::Terminal, [0x81, code, ..]) => query_reply_name(*code),
            (_, [0x0F, 0x01, ..]) => "Set MSR Control",
            (_, [0x0F, 0x02, ..]) => "Destination/Origin",
            (_, [0x0F, 0x0F, ..]) => "Object Data",
            (_, [0x0F, 0x10, ..]) => "Object Picture",
            (_, [0x0F, 0x11, ..]) => "Object Control",
            (_, [0x0F, 0x1F, ..]) => "OEM Data",
            (_, [0x0F, 0x21, ..]) => "Data Chain",
            (_, [0x0F, 0x22, ..]) => "Exception/Status",
            (_, [0x0F, 0x85, ..]) => "Begin/End of File",
            (_, [0xD0, ..]) => "File Transfer",
            _ => return None,
        })
    }

    /// The command inside an Outbound 3270DS field, with offsets counted in the whole record.
    pub fn outbound(&self) -> Option<Result<Outbound<'a>, Fault>> {
        (self.from == Side::Host && self.body()[0] == 0x40).then(|| {
            let offset = self.start + 4;
            self.require(3)?;
            let inner = Outbound::parse_at(self.record, offset)?;
            if inner.command().is_write() || inner.command() == Command::EraseAllUnprotected {
                Ok(inner)
            } else {
                Err(Fault { offset, kind: FaultKind::UnknownCommand(self.record[offset]) })
            }
        })
    }

    fn require(&self, body_length: usize) -> Result<(), Fault> {
        if self.body().len() >= body_length {
            return Ok(());
        }
        let name = self.name().unwrap_or("structured field");
        Err(Fault::cut_short(self.start, name, 2 + body_length, self.span().len()))
    }

    #[doc(hidden)]
    pub fn request(&self) -> Result<Request<'a>, Fault> {
        if let Some(inner) = self.outbound() {
            return inner.map(|inner| Request::Outbound3270(PartitionId(self.body()[1]), inner));
        }
        Ok(match *self.body() {
            [0x01, _, 0x02 | 0x03, ..] => Request::Query,
            [0x01, _, code, ..] => match Command::from_code(code) {
                Some(read) if read.is_read() => Request::Read(read),
                _ => {
                    return Err(Fault {
                        offset: self.start + 4,
                        kind: FaultKind::UnknownCommand(code),
                    });
                }
            },
            [0x03, flags, ..] => Request::EraseReset { alternate: flags & 0x80 != 0 },
            [0x09, _, mode, ..] => Request::SetReplyMode(match mode {
                0 => "field",
                1 => "extended field",
                2 => "character",
                _ => "unknown",
            }),
            [0x0D, id, ..] => Request::DestroyPartition(PartitionId(id)),
            [0x0E, id, ..] => Request::ActivatePartition(PartitionId(id)),
            [0x0C, id, flags, ref rest @ ..] => Request::CreatePartition {
                id: PartitionId(id),
                mode: if flags & 0x0F == 1 {
                    AddressMode::SixteenBit
                } else {
                    AddressMode::Standard
                },
                size: match *rest {
                    [_, h1, h2, w1, w2, ..] => {
                        ScreenSize::new(u16::from_be_bytes([h1, h2]), u16::from_be_bytes([w1, w2]))
                    }
                    _ => None,
                },
            },
            [0x01 | 0x09, ..] => return self.require(3).map(|()| Request::Other),
            [0x03] => return self.require(2).map(|()| Request::Other),
            _ => Request::Other,
        })
    }
}

fn query_reply_name(code: u8) -> &'static str {
    match code {
        0x80 => "Query Reply (Summary)",
        0x81 => "Query Reply (Usable Area)",
        0x84 => "Query Reply (Alphanumeric Partitions)",
        0x85 => "Query Reply (Character Sets)",
        0x86 => "Query Reply (Color)",
        0x87 => "Query Reply (Highlighting)",
        0x88 => "Query Reply (Reply Modes)",
        0x8A => "Query Reply (Field Validation)",
        0x8C => "Query Reply (Field Outlining)",
        0x91 => "Query Reply (DBCS-Asia)",
        0x95 => "Query Reply (Distributed Data Management)",
        0x99 => "Query Reply (Auxiliary Device)",
        0xA1 => "Query Reply (RPQ Names)",
        0xA6 => "Query Reply (Implicit Partition)",
        0xA8 => "Query Reply (Transparency)",
        0xFF => "Query Reply (Null)",
        _ => "Query Reply",
    }
}

/// The structured fields of a record. A [`Fault`] is the last item.
#[derive(Debug, Clone)]
pub struct StructuredFields<'a> {
    record: &'a [u8],
    at: usize,
    from: Side,
}

impl<'a> StructuredFields<'a> {
    #[doc(hidden)]
    pub fn new(record: &'a [u8], at: usize, from: Side) -> Self {
        Self { record, at, from }
    }
}

impl<'a> Iterator for StructuredFields<'a> {
    type Item = Result<StructuredField<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let rest = self.record.get(start..).filter(|rest| !rest.is_empty())?;
        self.at = self.record.len();
        let length = match *rest {
            // A length of 0 means "to the end of the record".
            [0, 0, _, ..] => rest.len(),
            [0, short @ (1 | 2), _, ..] => {
                let kind = FaultKind::StructuredFieldLength(short.into());
                return Some(Err(Fault { offset: start, kind }));
            }
            [high, low, _, ..] => usize::from(u16::from_be_bytes([high, low])),
            _ => 3,
        };
        if length > rest.len() {
            return Some(Err(Fault::cut_short(start, "structured field", length, rest.len())));
        }
        self.at = start + length;
        Some(Ok(StructuredField { record: &self.record[..self.at], start, from: self.from }))
    }
}

/// Rows and columns as the terminal gave them, not yet checked against any limit.
type Dimensions = (u16, u16);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum QueryReply {
    UsableArea(Dimensions),
    ImplicitPartition { default: Dimensions, alternate: Dimensions },
    CharacterSets(Announced),
}

fn halfword(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// Width comes before height on the wire.
fn dimensions(bytes: &[u8], at: usize) -> Option<Dimensions> {
    Some((halfword(bytes, at + 2)?, halfword(bytes, at)?))
}

impl QueryReply {
    pub fn parse(field: &StructuredField<'_>) -> Option<Self> {
        match field.body() {
            // Bit X'20' of the second flag byte means that the size is in pels.
            [0x81, 0x81, _, flags, rest @ ..] if flags & 0x20 == 0 => {
                dimensions(rest, 0).map(Self::UsableArea)
            }
            [0x81, 0xA6, _, _, _, 0x01, _, sizes @ ..] => Some(Self::ImplicitPartition {
                default: dimensions(sizes, 0)?,
                alternate: dimensions(sizes, 4)?,
            }),
            [0x81, 0x85, flags, _, _, _, _, _, _, _, length, descriptors @ ..] => {
                Self::character_sets(*flags, usize::from(*length), descriptors)
            }
            _ => None,
        }
    }

    fn character_sets(flags: u8, length: usize, descriptors: &[u8]) -> Option<Self> {
        const HAS_SLOT_SIZES: u8 = 0x08;
        const HAS_SUBSECTIONS: u8 = 0x04;
        const HAS_CGCSGID: u8 = 0x02;
        const DOUBLE_BYTE: u8 = 0x20;
        let optional = (flags & (HAS_SLOT_SIZES | HAS_SUBSECTIONS)).count_ones() as usize;
        let cpgid_at = 3 + 2 * optional + 2;
        if flags & HAS_CGCSGID == 0 || length < cpgid_at + 2 {
            return None;
        }
        let mut sets = descriptors.chunks_exact(length);
        let single = halfword(sets.next()?, cpgid_at).filter(|&number| number != 0)?;
        let double = sets.find(|set| set[1] & DOUBLE_BYTE != 0 || set[2] == 0xF8);
        let of_double = |at| double.and_then(|set| halfword(set, at));
        let (double, double_set) = (of_double(cpgid_at), of_double(cpgid_at - 2));
        Some(Self::CharacterSets(Announced { single, double, double_set }))
    }
}
