//! The 3270 data stream, as borrowed views that allocate nothing.
//!
//! A record here starts with its command or AID: Telnet framing and the TN3270E header are gone.
//! These views know nothing of the screen, so they do not mask non-display fields.
//!
//! ```
//! use dissect3270::datastream::{Aid, AddressMode, Inbound};
//!
//! let record = [0x7D, 0x40, 0xC4, 0x11, 0x40, 0xC1, 0xC1, 0xC2];
//! let input = Inbound::parse(&record, AddressMode::Standard)?;
//! assert_eq!(input.aid(), Aid::ENTER);
//! let field = input.fields().next().unwrap()?;
//! assert_eq!(field.address.unwrap().get(), 1);
//! assert_eq!(field.data, [0xC1, 0xC2]);
//! # Ok::<(), dissect3270::datastream::Fault>(())
//! ```

mod address;
mod aid;
mod attribute;
pub(crate) mod coherence;
mod fault;
mod inbound;
mod order;
mod outbound;
pub(crate) mod structured;
mod transfer;

pub use address::{Address, AddressMode, ScreenSize};
pub use aid::Aid;
pub use attribute::{Attribute, ExtendedAttribute, ExtendedAttributes};
pub(crate) use coherence::{Coherence, coherence};
pub use fault::{Fault, FaultKind};
pub use inbound::{Inbound, InboundField, InboundFields};
pub(crate) use order::code;
pub use order::{Order, Orders};
pub use outbound::{Command, Outbound, Wcc};
pub(crate) use structured::{PartitionId, QueryReply, Request, partition_input};
pub use structured::{StructuredField, StructuredFields};
pub(crate) use transfer::{CutFrame, Dft};
