//! What takes the events of sessions, and how much it needs.

use super::{Event, Session};
use crate::base::{Place, Side};
use crate::read::wire::{Ending, Envelope};

/// How much a sink needs. What it does not need is not worked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Conditions and findings, but no areas or notes.
    Outcomes,
    /// Also the bytes that programs get. The bytes of outputs are all masked.
    Inputs,
    /// Also which bytes of an output may be shown, and where each order acted.
    Orders,
    /// Also the [`Carriage`] of each message.
    Wire,
}

/// How a message travelled. It follows the events that the message caused.
#[derive(Clone, Copy)]
pub enum Carriage<'a> {
    /// The 3270 record of the latest event.
    Record(Envelope),
    /// Any other bytes, with stand-ins for all that must not be shared.
    Other(Envelope, &'a [u8]),
    Gap(Side),
    End(Ending),
}

pub trait Sink {
    fn event(&mut self, event: &Event<'_>);

    fn carriage(&mut self, _session: &Session, _place: Place, _carriage: Carriage<'_>) {}

    /// The records of a session that is not wanted are passed over unread.
    fn wants(&self, _session: &Session) -> bool {
        true
    }

    fn detail(&self) -> Detail {
        Detail::Orders
    }

    /// Whether it needs the text of each record from the host.
    fn reads_answers(&self) -> bool {
        true
    }

    /// The reader is about to wait for a live source.
    fn flush(&mut self) {}

    /// That source has been quiet for a while, so answers may be long in coming.
    fn stop_waiting(&mut self) {}
}

impl<F: FnMut(&Event<'_>)> Sink for F {
    fn event(&mut self, event: &Event<'_>) {
        self(event);
    }
}
