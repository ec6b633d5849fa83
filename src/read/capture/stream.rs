//! What one TCP connection carries: perhaps TLS, and inside it perhaps TN3270.

use std::net::SocketAddr;

use super::cleartext::{Cleartext, Close, Protocol, Shared, TELNET_PORT, TELNET_TLS_PORT};
use super::encrypted::Encrypted;
use super::probe::Probe;
use super::tcp::{End, Origin, Piece, Segment};
use super::tls::{AwaitingKeys, Tls};
use crate::base::Place;
use crate::read::wire::{Payload, SessionWire, Slot, Transport, Wire};

pub(super) struct Stream {
    cleartext: Cleartext,
    tls: Option<Box<Encrypted>>,
    /// The start of TLS, while its secrets may yet be written to the key log.
    awaiting_keys: Option<Box<AwaitingKeys>>,
    /// The ends whose bytes are TLS from here on.
    tls_from: [bool; 2],
    /// No data has come yet, so the next may start TLS.
    is_fresh: bool,
    after_start_tls: bool,
}

impl Stream {
    pub(super) fn new(
        addresses: [SocketAddr; 2],
        server: Option<End>,
        saw_start: bool,
        has_made_up_tcp: bool,
    ) -> Self {
        let is_telnet =
            |end: &End| matches!(addresses[*end as usize].port(), TELNET_PORT | TELNET_TLS_PORT);
        let probe = Probe::new(server.or(End::BOTH.into_iter().find(is_telnet)));
        let cleartext = Cleartext {
            addresses,
            protocol: Protocol::Probing(probe),
            encrypted: false,
            saw_start,
            has_made_up_tcp,
        };
        Self {
            cleartext,
            tls: None,
            awaiting_keys: None,
            tls_from: [false; 2],
            is_fresh: true,
            after_start_tls: false,
        }
    }

    pub(super) fn feed(
        &mut self,
        from: End,
        mut piece: Piece<'_>,
        origin: Origin,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if std::mem::take(&mut self.is_fresh)
            && let Piece::Data(data) = piece
            && (Tls::starts_hello(data)
                || (self.cleartext.uses_port(TELNET_TLS_PORT) && Tls::starts_record(data)))
        {
            self.tls_from = [true; 2];
        }
        if let (Protocol::Probing(probe), Piece::Data(data)) = (&mut self.cleartext.protocol, piece)
            && self.tls_from == [false; 2]
            && let Some(hello) = client_hello(data)
        {
            (*probe, piece, self.tls_from) =
                (Probe::new(Some(from.other())), Piece::Data(hello), [true; 2]);
        }
        if !self.tls_from[from as usize] {
            let Some(rest) = self.cleartext.feed(from, piece, origin, shared, wire) else { return };
            (self.tls_from[from as usize], self.after_start_tls) = (true, true);
            piece = Piece::Data(rest);
        }
        if self.tls.is_none() && shared.keys.may_grow() {
            if let Piece::Data(data) = piece {
                if self.awaiting_keys.get_or_insert_default().add(
                    from,
                    data,
                    origin,
                    &mut shared.keys,
                ) {
                    self.stop_awaiting_keys(shared, wire);
                }
                return;
            }
            self.stop_awaiting_keys(shared, wire);
        }
        self.feed_tls(from, piece, origin, shared, wire);
    }

    fn stop_awaiting_keys(&mut self, shared: &mut Shared<'_>, wire: &mut dyn Wire) {
        let Some(awaiting_keys) = self.awaiting_keys.take() else { return };
        for (from, data, origin) in awaiting_keys.release(&mut shared.keys) {
            self.feed_tls(from, Piece::Data(&data), origin, shared, wire);
        }
    }

    fn feed_tls(
        &mut self,
        from: End,
        piece: Piece<'_>,
        origin: Origin,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.cleartext.encrypted = true;
        let is_expected = self.after_start_tls || self.cleartext.uses_port(TELNET_TLS_PORT);
        let tls = self.tls.get_or_insert_with(|| Box::new(Encrypted::new(is_expected)));
        tls.feed(from, piece, origin, &mut self.cleartext, shared, wire);
    }

    /// Tells the session, if this is one, what TCP did with a segment.
    #[inline(always)]
    pub(super) fn signal(
        &mut self,
        from: End,
        transport: Transport,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        if let Some(tls) = &mut self.tls {
            tls.signal(from, transport);
        }
        if let Protocol::Session { slot, host, .. } = self.cleartext.protocol
            && !self.cleartext.has_made_up_tcp
        {
            let mut out = SessionWire { wire, place, slot, tcp: segment.tcp() };
            out.payload(from.side(host), Payload::Transport(transport), &[]);
        }
    }

    pub(super) fn close(
        &mut self,
        place: Place,
        close: Close,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.stop_awaiting_keys(shared, wire);
        if let Some(tls) = &mut self.tls {
            tls.close(place, close, &mut self.cleartext, shared, wire);
        }
        let is_expected = shared.pasted
            || self.cleartext.uses_port(TELNET_PORT)
            || self.cleartext.uses_port(TELNET_TLS_PORT);
        if let Protocol::Probing(probe) = &mut self.cleartext.protocol
            && let Some(host) = probe
                .verdict_at_close(is_expected)
                .or(probe.likely_host().filter(|_| shared.pasted))
                .or(probe.stalled_host(close.time).filter(|_| self.cleartext.saw_start))
        {
            let negotiated = probe.saw_negotiation();
            self.cleartext.open(host, negotiated, shared, wire);
        }
        self.cleartext.close(place, close, shared, wire);
    }

    /// The session, if this is one.
    pub(super) fn slot(&self) -> Option<Slot> {
        self.cleartext.slot()
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.cleartext.encrypted
    }

    #[inline]
    pub(super) fn is_other(&self) -> bool {
        matches!(self.cleartext.protocol, Protocol::Other)
            && !self.tls.as_ref().is_some_and(|tls| tls.is_watched())
    }

    #[inline(always)]
    pub(super) fn footprint(&self) -> usize {
        let protocol = match &self.cleartext.protocol {
            Protocol::Probing(probe) => probe.footprint(),
            Protocol::Session { telnet, .. } => telnet.footprint(),
            Protocol::Other => 0,
        };
        let awaiting_keys =
            self.awaiting_keys.as_ref().map_or(0, |awaiting_keys| awaiting_keys.footprint());
        protocol + awaiting_keys + self.tls.as_ref().map_or(0, |tls| tls.footprint())
    }
}

/// What follows a load balancer's PROXY header, which may share a segment with the client's data.
fn after_proxy_header(payload: &[u8]) -> Option<&[u8]> {
    const LONGEST_VERSION_1: usize = 107;
    if payload.starts_with(b"PROXY ") {
        let end = payload.iter().take(LONGEST_VERSION_1).position(|&byte| byte == b'\n')?;
        return payload.get(end + 1..);
    }
    let [_, _, high, low, rest @ ..] = payload.strip_prefix(b"\r\n\r\n\0\r\nQUIT\n")? else {
        return None;
    };
    rest.get(usize::from(u16::from_be_bytes([*high, *low]))..)
}

/// A payload from its ClientHello on, if it starts with one.
#[inline]
pub(super) fn client_hello(payload: &[u8]) -> Option<&[u8]> {
    let rest = after_proxy_header(payload).unwrap_or(payload);
    (rest.get(5) == Some(&1) && Tls::starts_hello(rest)).then_some(rest)
}
