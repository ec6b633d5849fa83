//! Sessions whose bytes a caller hands over as they come, with no capture around them.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use super::telnet::Connection;
use super::wire::{Ending, Gap, Opening, SessionWire, Slot, Slots, Wire};
use crate::base::{Finding, FindingCode, Place, Side, Timestamp};

/// Names a session that [`Analyzer::open_session`](crate::Analyzer::open_session) has opened.
/// Once that is closed, the id names none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionId(u64);

impl SessionId {
    /// The [`Session::number`](crate::Session::number) in its events.
    pub fn number(self) -> u64 {
        self.0
    }
}

/// What is known of a session as it opens. Start from the default and set what you know.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct NewSession {
    /// The terminal's address.
    pub client: Option<SocketAddr>,
    /// The host's address.
    pub host: Option<SocketAddr>,
    /// The bytes were decrypted from TLS.
    pub is_encrypted: bool,
    /// The bytes start after the negotiation, perhaps inside a record.
    pub joined_late: bool,
    /// When it opens.
    pub time: Option<Timestamp>,
}

/// How a session ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Close {
    /// This side closed the connection first.
    By(Side),
    /// This side reset it.
    ResetBy(Side),
    /// No more bytes will be fed, though the connection may go on.
    Unseen,
}

/// How the two ends of a session came to speak TLS to each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TlsStart {
    ByTerminal,
    Negotiated,
}

impl TlsStart {
    /// Why nothing can be read, and what to switch off.
    pub(crate) fn advice(self) -> &'static str {
        match self {
            Self::ByTerminal => {
                "the terminal speaks TLS itself, so nothing can be read; switch TLS or SSL off in the emulator"
            }
            Self::Negotiated => {
                "the two ends have started TLS between themselves, so nothing more can be read; switch STARTTLS (negotiated security) off in the emulator, and use the host's port for plain TLS"
            }
        }
    }
}

struct Pushed {
    slot: Slot,
    telnet: Connection,
    /// By side: no byte has come yet, so the next may start TLS.
    is_fresh: [bool; 2],
    /// By side: its bytes are TLS from here on.
    is_tls: [bool; 2],
}

#[derive(Default)]
pub(crate) struct PushedSessions {
    open: BTreeMap<SessionId, Pushed>,
    latest_time: Option<Timestamp>,
}

impl PushedSessions {
    fn place(&mut self, time: Option<Timestamp>) -> Place {
        self.latest_time = time.max(self.latest_time);
        Place::at_time(time)
    }

    pub(crate) fn open(
        &mut self,
        new: &NewSession,
        slots: &mut Slots,
        wire: &mut dyn Wire,
    ) -> SessionId {
        let NewSession { client, host, is_encrypted, joined_late, time } = *new;
        let opening = Opening { client, host, encrypted: is_encrypted, joined_late, pasted: false };
        let slot = slots.open(opening, self.place(time), wire);
        let telnet = if joined_late { Connection::joined_late() } else { Connection::default() };
        let id = SessionId(slots.latest_number());
        self.open
            .insert(id, Pushed { slot, telnet, is_fresh: [!joined_late; 2], is_tls: [false; 2] });
        id
    }

    /// Returns how TLS started, if it did with these bytes.
    pub(crate) fn feed(
        &mut self,
        id: SessionId,
        from: Side,
        bytes: &[u8],
        time: Option<Timestamp>,
        wire: &mut dyn Wire,
    ) -> Option<TlsStart> {
        const HANDSHAKE: u8 = 0x16;
        let (place, side) = (self.place(time), from as usize);
        let session = self.open.get_mut(&id)?;
        if bytes.is_empty() || session.is_tls[side] {
            return None;
        }
        let out = &mut SessionWire::of_session(wire, place, session.slot);
        let was_clear = session.is_tls == [false; 2];
        // No Telnet client starts with this byte, so it tells even if it comes alone.
        let is_hello = std::mem::take(&mut session.is_fresh[side])
            && from == Side::Terminal
            && bytes[0] == HANDSHAKE;
        if is_hello {
            session.is_tls = [true; 2];
        } else {
            session.is_tls[side] = session.telnet.feed(from, bytes, out).is_some();
        }
        let start = if is_hello { TlsStart::ByTerminal } else { TlsStart::Negotiated };
        (was_clear && session.is_tls[side]).then(|| {
            out.finding(Finding::new(FindingCode::TlsNoKey, start.advice()));
            start
        })
    }

    /// Reports that bytes were lost, and how many if that is known.
    pub(crate) fn gap(
        &mut self,
        id: SessionId,
        from: Side,
        count: Option<u64>,
        time: Option<Timestamp>,
        wire: &mut dyn Wire,
    ) {
        let place = self.place(time);
        let Some(session) = self.open.get_mut(&id) else { return };
        let out = &mut SessionWire::of_session(wire, place, session.slot);
        session.is_fresh[from as usize] = false;
        // In a rebuilt capture, a hole of one byte could be a FIN, and a vast one a new connection.
        let gap = count.map_or(Gap::Unread, |count| Gap::Missing(count.clamp(2, 1 << 24)));
        session.telnet.gap(from, gap, out);
        let message = format!(
            "{}bytes from the {} are missing; decoding picks up at the next record",
            count.map_or(String::new(), |count| format!("{count} ")),
            from.name()
        );
        out.finding(Finding::new(FindingCode::Gap, message));
    }

    pub(crate) fn close(
        &mut self,
        id: SessionId,
        close: Close,
        time: Option<Timestamp>,
        slots: &mut Slots,
        wire: &mut dyn Wire,
    ) {
        let place = self.place(time);
        let Some(mut session) = self.open.remove(&id) else { return };
        let out = &mut SessionWire::of_session(wire, place, session.slot);
        session.telnet.finish(out);
        let (by, is_reset) = match close {
            Close::By(side) => (Some(side), false),
            Close::ResetBy(side) => (Some(side), true),
            Close::Unseen => (None, false),
        };
        slots.close(Ending { by, is_reset, time }, out);
    }

    /// Ends the sessions that are still open.
    pub(crate) fn finish(&mut self, slots: &mut Slots, wire: &mut dyn Wire) {
        while let Some((&id, _)) = self.open.first_key_value() {
            self.close(id, Close::Unseen, self.latest_time, slots, wire);
        }
    }
}
