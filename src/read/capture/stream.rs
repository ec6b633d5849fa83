//! What one TCP connection carries: perhaps TLS, and inside it perhaps TN3270.

use std::net::SocketAddr;

use super::cleartext::{Cleartext, Close, Protocol, Shared, TELNET_PORT, TELNET_TLS_PORT};
use super::probe::Probe;
use super::proxy::client_hello;
use super::tcp::{End, Origin, Piece, Segment};
use super::tls::{AwaitingKeys, Tls, TlsEvent};
use crate::base::Place;
use crate::read::wire::{Payload, SessionWire, Slot, Transport, Wire};

pub(super) struct Stream {
    cleartext: Cleartext,
    tls: Option<Box<Tls>>,
    /// The start of TLS, while its secrets may yet be written to the key log.
    awaiting_keys: Option<Box<AwaitingKeys>>,
    /// The ends whose bytes are TLS from here on.
    tls_from: [bool; 2],
    /// No data has come yet, so the next may start TLS.
    is_fresh: bool,
    after_start_tls: bool,
}

impl Stream {
    pub(super) fn new(addresses: [SocketAddr; 2], server: Option<End>, saw_start: bool) -> Self {
        let is_telnet =
            |end: &End| matches!(addresses[*end as usize].port(), TELNET_PORT | TELNET_TLS_PORT);
        let probe = Probe::new(server.or(End::BOTH.into_iter().find(is_telnet)));
        let cleartext = Cleartext {
            addresses,
            protocol: Protocol::Probing(probe),
            encrypted: false,
            saw_start,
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
        let is_expected = self.is_telnet_tls();
        let tls = self.tls.get_or_insert_default();
        let Piece::Data(mut data) = piece else {
            tls.gap(from);
            self.cleartext.feed(from, piece, origin, shared, wire);
            return;
        };
        while !matches!(self.cleartext.protocol, Protocol::Other)
            && let Some(event) = tls.next(from, &mut data, &mut shared.keys)
        {
            match event {
                TlsEvent::Plain(mut text) => {
                    let origin = Origin { tcp: origin.tcp.short_of(data.len()), ..origin };
                    while let Some(rest) =
                        self.cleartext.feed(from, Piece::Data(text), origin, shared, wire)
                    {
                        text = rest;
                    }
                }
                TlsEvent::TlsFailure(failure) => {
                    let is_expected = is_expected || tls.has_secret(&shared.keys);
                    self.cleartext.failure(from, failure, is_expected, origin.place, shared, wire)
                }
            }
        }
    }

    /// Tells the session, if this is one, what TCP did with a segment.
    #[inline(always)]
    pub(super) fn signal(
        &self,
        from: End,
        transport: Transport,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        if let Protocol::Session { slot, host, .. } = self.cleartext.protocol {
            let mut out = SessionWire { wire, place, slot, tcp: segment.tcp() };
            out.payload(from.side(host), Payload::Transport(transport), &[]);
        }
    }

    /// Whether TLS here is likely to carry TN3270, even if it cannot be read.
    fn is_telnet_tls(&self) -> bool {
        self.after_start_tls || self.cleartext.uses_port(TELNET_TLS_PORT)
    }

    pub(super) fn close(
        &mut self,
        place: Place,
        close: Close,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.stop_awaiting_keys(shared, wire);
        if let Some(failure) = self.tls.as_ref().and_then(|tls| tls.verdict_at_close())
            && !self.is_other()
        {
            let is_expected = self.is_telnet_tls();
            self.cleartext.failure(End::A, failure, is_expected, place, shared, wire);
        }
        let is_expected = shared.pasted
            || self.cleartext.uses_port(TELNET_PORT)
            || self.cleartext.uses_port(TELNET_TLS_PORT);
        if let Protocol::Probing(probe) = &mut self.cleartext.protocol
            && let Some(host) = probe
                .verdict_at_close(is_expected)
                .or(probe.likely_host().filter(|_| shared.pasted))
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
