//! A stream with any TLS off: undecided at first, and then a session or something else.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use super::probe::{Probe, Verdict};
use super::tcp::{End, Origin, Piece};
use super::tls::Keys;
use crate::base::{Finding, FindingCode, Place, Side, Timestamp, limits};
use crate::read::telnet::{Connection, Trust};
use crate::read::wire::{
    Control, Ending, Gap, Opening, SessionWire, Slot, Slots, StandIns, TcpPosition, Wire,
};

pub(super) const TELNET_PORT: u16 = 23;
pub(super) const TELNET_TLS_PORT: u16 = 992;

/// What all streams share.
pub(super) struct Shared<'a> {
    pub(super) slots: Slots,
    pub(super) keys: Keys<'a>,
    /// The packets were pasted, so they are TN3270 on the user's word.
    pub(super) pasted: bool,
    /// Some of what was pasted could not be read as packets.
    pub(super) lost_some: bool,
    /// The packet in hand was written by this program, around bytes that came with no TCP.
    pub(super) has_made_up_tcp: bool,
    /// By frame, until the packet's data reaches its session.
    pub(super) stand_ins: BTreeMap<u64, StandIns>,
    pub(super) first_sender: Option<Side>,
    pub(super) refused_a_session: bool,
}

/// The first FIN or RST of a connection, or else the time until which it was watched.
#[derive(Clone, Copy, Default)]
pub(super) struct Close {
    pub(super) from: Option<End>,
    pub(super) is_reset: bool,
    pub(super) time: Option<Timestamp>,
}

impl Close {
    pub(super) fn ending(self, host: End) -> Ending {
        Ending {
            by: self.from.map(|from| from.side(host)),
            is_reset: self.is_reset,
            time: self.time,
        }
    }
}

pub(super) enum Protocol {
    Probing(Probe),
    Session { slot: Slot, host: End, telnet: Connection },
    Other,
}

/// The stream as it is once any TLS is off.
pub(super) struct Cleartext {
    pub(super) addresses: [SocketAddr; 2],
    pub(super) protocol: Protocol,
    pub(super) encrypted: bool,
    /// The capture has the connection from its handshake on.
    pub(super) saw_start: bool,
    /// Its numbers and acknowledgements put the bytes in order, and are evidence of nothing else.
    pub(super) has_made_up_tcp: bool,
}

impl Cleartext {
    pub(super) fn slot(&self) -> Option<Slot> {
        if let Protocol::Session { slot, .. } = self.protocol { Some(slot) } else { None }
    }

    /// The host, if anything has shown which end that is.
    pub(super) fn host(&self) -> Option<End> {
        match &self.protocol {
            Protocol::Session { host, .. } => Some(*host),
            Protocol::Probing(probe) => probe.likely_host(),
            Protocol::Other => None,
        }
    }

    pub(super) fn uses_port(&self, port: u16) -> bool {
        self.addresses.iter().any(|address| address.port() == port)
    }

    /// Returns the bytes that follow START-TLS, if the piece holds that.
    pub(super) fn feed<'p>(
        &mut self,
        from: End,
        piece: Piece<'p>,
        origin: Origin,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) -> Option<&'p [u8]> {
        match &mut self.protocol {
            Protocol::Session { slot, host, telnet } => {
                let side = from.side(*host);
                let tcp = if self.has_made_up_tcp { TcpPosition::default() } else { origin.tcp };
                let mut out = SessionWire { wire, place: origin.place, slot: *slot, tcp };
                if let Some(found) =
                    origin.place.frame().and_then(|frame| shared.stand_ins.remove(&frame))
                {
                    out.control(Control::StandIns(side, found.into()));
                }
                match piece {
                    Piece::Data(data) => return telnet.feed(side, data, &mut out),
                    Piece::Cut => telnet.gap(side, Gap::SnapLength, &mut out),
                    Piece::Lost(count) => {
                        telnet.gap(side, Gap::Missing(count), &mut out);
                        let message = format!(
                            "{count} bytes from the {} are missing; decoding picks up at the next record",
                            side.name()
                        );
                        out.finding(Finding::new(FindingCode::Gap, message));
                    }
                }
            }
            Protocol::Probing(probe) => match (probe.feed(from, piece, origin), piece) {
                (Verdict::Tn3270 { host, negotiated }, _) => {
                    self.open(host, negotiated, shared, wire)
                }
                (Verdict::TlsFollows(left), Piece::Data(data)) => {
                    return Some(&data[data.len() - left..]);
                }
                (Verdict::Other, _) if !shared.pasted => self.ignore(origin.place, wire),
                _ => {}
            },
            Protocol::Other => {}
        }
        None
    }

    pub(super) fn ignore(&mut self, place: Place, wire: &mut dyn Wire) {
        self.protocol = Protocol::Other;
        if self.encrypted {
            wire.control(place, Slot::NONE, Control::OtherTls);
        }
    }

    /// Makes a session of the stream, and decodes what the probe kept.
    pub(super) fn open(
        &mut self,
        host: End,
        negotiated: bool,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        let Protocol::Probing(probe) = std::mem::replace(&mut self.protocol, Protocol::Other)
        else {
            return;
        };
        let Some((_, _, Origin { place: first_place, .. })) = probe.replay().next() else {
            return;
        };
        if shared.slots.in_use() >= limits::OPEN_SESSIONS {
            if !std::mem::replace(&mut shared.refused_a_session, true) {
                let message = format!(
                    "{} sessions are open; further ones are passed over until some end",
                    limits::OPEN_SESSIONS
                );
                SessionWire::new(wire, first_place)
                    .finding(Finding::new(FindingCode::Limit, message));
            }
            return;
        }

        let opening = Opening {
            client: Some(self.addresses[host.other() as usize]),
            host: Some(self.addresses[host as usize]),
            encrypted: self.encrypted,
            joined_late: !negotiated && !self.saw_start,
            pasted: shared.pasted && !shared.lost_some,
        };
        let slot = shared.slots.open(opening, first_place, wire);
        let telnet = match (shared.pasted, negotiated) {
            (true, _) => Connection::pasted(Trust::Pasted),
            (false, true) => Connection::default(),
            (false, false) if self.saw_start => Connection::unnegotiated(),
            (false, false) => Connection::joined_late(),
        };
        self.protocol = Protocol::Session { slot, host, telnet };
        for (from, mut piece, origin) in probe.replay() {
            while let Some(rest) = self.feed(from, piece, origin, shared, wire) {
                piece = Piece::Data(rest);
            }
        }
    }

    pub(super) fn close(
        &mut self,
        place: Place,
        close: Close,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if let Protocol::Session { slot, telnet, host } = &mut self.protocol {
            let mut out = SessionWire::of_session(wire, place, *slot);
            telnet.finish(&mut out);
            shared.slots.close(close.ending(*host), &mut out);
        }
        self.protocol = Protocol::Other;
    }
}
