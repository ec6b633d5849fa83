//! What one TCP connection carries: perhaps TLS, and inside it perhaps TN3270.

use std::net::SocketAddr;

use super::prelude::client_hello;
use super::probe::{Probe, Verdict};
use super::tcp::{End, Passage, Piece, Segment};
use super::tls::{Keys, Parked, Tls, TlsEvent, Trouble};
use crate::base::{Finding, FindingCode, Place, Side, Timestamp, limits};
use crate::read::telnet::{Connection, Trust};
use crate::read::wire::{
    Control, Ending, Opening, Outlet, Payload, SequenceNumber, Slot, Slots, Transit, Transport,
    Wire,
};

const TELNET_PORT: u16 = 23;
pub(super) const TELNET_TLS_PORT: u16 = 992;

/// What all streams share.
pub(super) struct Shared<'a> {
    pub(super) slots: Slots,
    pub(super) keys: Keys<'a>,
    /// The packets were pasted, so they are TN3270 on the user's word.
    pub(super) pasted: bool,
    /// Some of what was pasted could not be read as packets.
    pub(super) lost_some: bool,
    pub(super) first_sender: Option<Side>,
    pub(super) refused_a_session: bool,
}

/// The first FIN or RST of a connection, or else the time until which it was watched.
#[derive(Clone, Copy, Default)]
pub(super) struct Farewell {
    pub(super) from: Option<End>,
    pub(super) is_reset: bool,
    pub(super) time: Option<Timestamp>,
}

enum Content {
    Probing(Probe),
    Session { slot: Slot, host: End, telnet: Connection },
    Other,
}

/// The stream as it is once any TLS is off.
struct Plain {
    addresses: [SocketAddr; 2],
    content: Content,
    encrypted: bool,
    /// The capture has the connection from its handshake on.
    saw_start: bool,
}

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

    #[inline]
    pub(super) fn feed(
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
    #[inline]
    pub(super) fn signal(
        &self,
        from: End,
        transport: Transport,
        segment: &Segment<'_>,
        place: Place,
        wire: &mut dyn Wire,
    ) {
        if let Content::Session { slot, host, .. } = self.plain.content {
            let transit = Transit {
                end: Some(SequenceNumber(segment.end_sequence())),
                acknowledged: segment.acknowledged.map(SequenceNumber),
            };
            let mut out = Outlet { wire, place, slot, transit };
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

    #[inline]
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

impl Plain {
    fn slot(&self) -> Option<Slot> {
        if let Content::Session { slot, .. } = self.content { Some(slot) } else { None }
    }

    fn uses_port(&self, port: u16) -> bool {
        self.addresses.iter().any(|address| address.port() == port)
    }

    /// Returns the bytes that follow START-TLS, if the piece holds that.
    #[inline]
    fn feed<'p>(
        &mut self,
        from: End,
        piece: Piece<'p>,
        passage: Passage,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) -> Option<&'p [u8]> {
        match &mut self.content {
            Content::Session { slot, host, telnet } => {
                let side = from.side(*host);
                let mut out =
                    Outlet { wire, place: passage.place, slot: *slot, transit: passage.transit };
                match piece {
                    Piece::Data(data) => return telnet.feed(side, data, &mut out),
                    Piece::Cut => telnet.gap(side, &mut out),
                    Piece::Lost(count) => {
                        telnet.gap(side, &mut out);
                        let message = format!(
                            "{count} bytes from the {} are missing; decoding picks up at the next record",
                            side.name()
                        );
                        out.finding(Finding::new(FindingCode::Gap, message));
                    }
                }
            }
            Content::Probing(probe) => match (probe.feed(from, piece, passage), piece) {
                (Verdict::Tn3270 { host, negotiated }, _) => {
                    self.open(host, negotiated, shared, wire)
                }
                (Verdict::TlsFollows(left), Piece::Data(data)) => {
                    return Some(&data[data.len() - left..]);
                }
                (Verdict::Other, _) if !shared.pasted => self.dismiss(passage.place, wire),
                _ => {}
            },
            Content::Other => {}
        }
        None
    }

    fn dismiss(&mut self, place: Place, wire: &mut dyn Wire) {
        self.content = Content::Other;
        if self.encrypted {
            wire.control(place, Slot::NONE, Control::OtherTls);
        }
    }

    /// Makes a session of the stream, and decodes what the probe kept.
    fn open(&mut self, host: End, negotiated: bool, shared: &mut Shared<'_>, wire: &mut dyn Wire) {
        let Content::Probing(probe) = std::mem::replace(&mut self.content, Content::Other) else {
            return;
        };
        let Some((_, _, Passage { place: first_place, .. })) = probe.replay().next() else {
            return;
        };
        if shared.slots.in_use() >= limits::OPEN_SESSIONS {
            if !std::mem::replace(&mut shared.refused_a_session, true) {
                let message = format!(
                    "{} sessions are open; further ones are passed over until some end",
                    limits::OPEN_SESSIONS
                );
                Outlet::new(wire, first_place).finding(Finding::new(FindingCode::Limit, message));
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
        self.content = Content::Session { slot, host, telnet };
        for (from, mut piece, passage) in probe.replay() {
            while let Some(rest) = self.feed(from, piece, passage, shared, wire) {
                piece = Piece::Data(rest);
            }
        }
    }

    fn trouble(
        &mut self,
        from: End,
        trouble: Trouble,
        is_expected: bool,
        place: Place,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        let slot = self.slot().unwrap_or(Slot::NONE);
        // A key for this very connection shows that the user cares about it.
        let has_key = matches!(trouble, Trouble::WrongKey | Trouble::DamagedRecord);
        if !is_expected && !has_key && slot == Slot::NONE {
            return self.dismiss(place, wire);
        }
        if trouble == Trouble::DamagedRecord {
            self.feed(from, Piece::Cut, place.into(), shared, wire);
        }
        let [a, b] = self.addresses;
        let message = format!("TLS between {a} and {b}: {trouble}");
        Outlet::of_session(wire, place, slot).finding(Finding::new(trouble.code(), message));
        if trouble != Trouble::DamagedRecord {
            self.close(place, Farewell::default(), shared, wire);
        }
    }

    fn close(
        &mut self,
        place: Place,
        farewell: Farewell,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if let Content::Session { slot, telnet, host } = &mut self.content {
            let mut out = Outlet::of_session(wire, place, *slot);
            telnet.finish(&mut out);
            let Farewell { from, is_reset, time } = farewell;
            let by = from.map(|from| from.side(*host));
            shared.slots.close(Ending { by, is_reset, time }, &mut out);
        }
        self.content = Content::Other;
    }
}
