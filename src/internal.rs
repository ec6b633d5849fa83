//! The private items that the fuzz checks in `fuzz/checks` need. They are no part of the API, and
//! may change in any release. The same goes for members that are `#[doc(hidden)]`.

pub use crate::base::limits::{
    INPUT_STRUCTURE_BYTES, OUT_OF_ORDER_BYTES, RECORD_BYTES, SUBNEGOTIATION_BYTES,
};
pub use crate::base::text::printable;
pub use crate::cics::settings::{Program, Scope};
pub use crate::cics::stored::StoredMap;
pub use crate::datastream::coherence::Coherence;
pub use crate::datastream::structured::{PartitionId, QueryReply, Request, partition_input};
pub use crate::diff::{Comparison, Criteria, Recorder};
pub use crate::ebcdic::apl::apl_character;
pub use crate::mask::{FieldNames, Masks};
pub use crate::mfs::message::Fill;
pub use crate::pipeline::Pipeline;
pub use crate::read::capture::tcp::{End, Origin, Piece, Reassembler, Segment};
pub use crate::read::capture::tls::{Keys, Label, Tls, TlsEvent, TlsFailure};
pub use crate::read::dump::read_storage;
pub use crate::read::telnet::{
    Connection, END_OF_RECORD, Frame, Framer, Header, Trust, best_coherence, frame_record,
};
pub use crate::read::wire::{
    Control, Ending, Envelope, Gap, Integrity, Opening, Payload, SequenceNumber, SessionWire, Slot,
    Slots, TcpPosition, Wire,
};
pub use crate::report::{AnalyzeCommand, Filter, Format, Options, Outcomes, write_comparison};
pub use crate::screen::view::FieldText;
pub use crate::session::{Sessions, Sink, Summaries};
pub use crate::step::Appearance;

/// The generators' own model of a terminal, which is the oracle for the product's.
pub mod simulate {
    pub use crate::simulate::device::{Device, Size, Source};
    pub use crate::simulate::elements::{
        EUA, Element, GE, IC, MDT, MF, PT, RA, SA, SBA, SF, SFE, coded, decoded, element, framed,
        is_short, keys, sba, six_bits,
    };
    pub use crate::simulate::elements::{PAGES, Page, SECRET, capital, ebcdic};
    pub use crate::simulate::schedule::Packet;
    pub use crate::simulate::schedule::gzip;
    pub use crate::simulate::script::turn;
    pub use crate::simulate::script::{orders, text};
    pub use crate::simulate::terminal::{Position, Terminal};
}
