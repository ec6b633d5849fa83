//! What one TCP connection carries: perhaps TLS, and inside it perhaps TN3270.

use std::net::SocketAddr;

use super::plain::{Content, Farewell, Plain, Shared, TELNET_PORT, TELNET_TLS_PORT};
use super::prelude::client_hello;
use super::probe::Probe;
use super::tcp::{End, Passage, Piece, Segment};
use super::tls::{Parked, Tls, TlsEvent};
use crate::base::Place;
use crate::read::wire::{Outlet, Payload, Slot, Transit, Transport, Wire};

pub(super) struct Stream {
    plain: Plain,
    tls: Option<Box<Tls>>,
    /// The start of TLS, while its secrets may yet be written to the key log.
    parked: Option<Box<Parked>>,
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
        let plain =
            Plain { addresses, content: Content::Probing(probe), encrypted: false, saw_start };
        Self {
            plain,
            tls: None,
            parked: None,
            tls_from: [false; 2],
            is_fresh: true,
            after_start_tls: false,
        }
    }

    #[inline(always)]
    pub(super) fn feed(
        &mut self,
        from: End,
        piece: Piece<'_>,
        passage: Passage,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        // In parts, the passage stays in registers.
        let Passage { place, transit: Transit { end, acknowledged } } = passage;
        let copy = || Passage { place, transit: Transit { end, acknowledged } };
        // Nearly every segment is data of a session in the clear.
        let (Content::Session { slot, host, telnet }, Piece::Data(data), false) =
            (&mut self.plain.content, piece, self.tls_from[from as usize])
        else {
            return self.feed_any(from, piece, copy(), shared, wire);
        };
        let mut out = Outlet { wire, place, slot: *slot, transit: Transit { end, acknowledged } };
        if let Some(rest) = telnet.feed(from.side(*host), data, &mut out) {
            (self.tls_from[from as usize], self.after_start_tls) = (true, true);
            self.feed_any(from, Piece::Data(rest), copy(), shared, wire);
        }
    }

    #[inline(never)]
    fn feed_any(
        &mut self,
        from: End,
        mut piece: Piece<'_>,
        passage: Passage,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if std::mem::take(&mut self.is_fresh)
            && let Piece::Data(data) = piece
            && (Tls::starts_hello(data)
                || (self.plain.uses_port(TELNET_TLS_PORT) && Tls::starts_record(data)))
        {
            self.tls_from = [true; 2];
        }
        if let (Content::Probing(probe), Piece::Data(data)) = (&mut self.plain.content, piece)
            && self.tls_from == [false; 2]
            && let Some(hello) = client_hello(data)
        {
            (*probe, piece, self.tls_from) =
                (Probe::new(Some(from.other())), Piece::Data(hello), [true; 2]);
        }
        if !self.tls_from[from as usize] {
            let Some(rest) = self.plain.feed(from, piece, passage, shared, wire) else { return };
            (self.tls_from[from as usize], self.after_start_tls) = (true, true);
            piece = Piece::Data(rest);
        }
        if self.tls.is_none() && shared.keys.may_grow() {
            if let Piece::Data(data) = piece {
                if self.parked.get_or_insert_default().add(from, data, passage, &mut shared.keys) {
                    self.unpark(shared, wire);
                }
                return;
            }
            self.unpark(shared, wire);
        }
        self.feed_tls(from, piece, passage, shared, wire);
    }

    fn unpark(&mut self, shared: &mut Shared<'_>, wire: &mut dyn Wire) {
        let Some(parked) = self.parked.take() else { return };
        for (from, data, passage) in parked.release(&mut shared.keys) {
            self.feed_tls(from, Piece::Data(&data), passage, shared, wire);
        }
    }

    fn feed_tls(
        &mut self,
        from: End,
        piece: Piece<'_>,
        passage: Passage,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.plain.encrypted = true;
        let is_expected = self.is_telnet_tls();
        let tls = self.tls.get_or_insert_default();
        let Piece::Data(mut data) = piece else {
            tls.gap(from);
            self.plain.feed(from, piece, passage, shared, wire);
            return;
        };
        while !matches!(self.plain.content, Content::Other)
            && let Some(event) = tls.next(from, &mut data, &mut shared.keys)
        {
            match event {
                TlsEvent::Plain(mut text) => {
                    let passage =
                        Passage { transit: passage.transit.short_of(data.len()), ..passage };
                    while let Some(rest) =
                        self.plain.feed(from, Piece::Data(text), passage, shared, wire)
                    {
                        text = rest;
                    }
                }
                TlsEvent::Trouble(trouble) => {
                    let is_expected = is_expected || tls.has_secret(&shared.keys);
                    self.plain.trouble(from, trouble, is_expected, passage.place, shared, wire)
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
        if let Content::Session { slot, host, .. } = self.plain.content {
            let mut out = Outlet { wire, place, slot, transit: segment.transit() };
            out.payload(from.side(host), Payload::Transport(transport), &[]);
        }
    }

    /// Whether TLS here is likely to carry TN3270, even if it cannot be read.
    fn is_telnet_tls(&self) -> bool {
        self.after_start_tls || self.plain.uses_port(TELNET_TLS_PORT)
    }

    pub(super) fn close(
        &mut self,
        place: Place,
        farewell: Farewell,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.unpark(shared, wire);
        if let Some(trouble) = self.tls.as_ref().and_then(|tls| tls.last_word())
            && !self.is_other()
        {
            let is_expected = self.is_telnet_tls();
            self.plain.trouble(End::A, trouble, is_expected, place, shared, wire);
        }
        let is_expected = shared.pasted
            || self.plain.uses_port(TELNET_PORT)
            || self.plain.uses_port(TELNET_TLS_PORT);
        if let Content::Probing(probe) = &mut self.plain.content
            && let Some(host) =
                probe.last_word(is_expected).or(probe.likely_host().filter(|_| shared.pasted))
        {
            let negotiated = probe.saw_negotiation();
            self.plain.open(host, negotiated, shared, wire);
        }
        self.plain.close(place, farewell, shared, wire);
    }

    /// The session, if this is one.
    pub(super) fn slot(&self) -> Option<Slot> {
        self.plain.slot()
    }

    pub(super) fn is_encrypted(&self) -> bool {
        self.plain.encrypted
    }

    #[inline]
    pub(super) fn is_other(&self) -> bool {
        matches!(self.plain.content, Content::Other)
    }

    #[inline(always)]
    pub(super) fn footprint(&self) -> usize {
        let content = match &self.plain.content {
            Content::Probing(probe) => probe.footprint(),
            Content::Session { telnet, .. } => telnet.footprint(),
            Content::Other => 0,
        };
        let parked = self.parked.as_ref().map_or(0, |parked| parked.footprint());
        content + parked + self.tls.as_ref().map_or(0, |tls| tls.footprint())
    }
}
