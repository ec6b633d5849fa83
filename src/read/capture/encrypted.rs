//! The TLS of one connection: decrypted if it can be, and otherwise watched from outside.

use super::cleartext::{Cleartext, Close, Protocol, Shared};
use super::tcp::{End, Origin, Piece};
use super::tls::{Outline, Stage, Tls, TlsEvent, TlsFailure};
use crate::base::{Finding, Place};
use crate::read::wire::{Control, SessionWire, Slot, Transport, Wire};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Decrypting,
    /// It cannot be read. That is said once the handshake has not been refused.
    Unreadable(TlsFailure, Place),
    /// That has been said. The outline is told at the close.
    Watched {
        host: End,
    },
    Over,
}

pub(super) struct Encrypted {
    tls: Tls,
    /// Dropped once data has been decrypted, which tells more.
    outline: Option<Box<Outline>>,
    state: State,
    /// It is likely to carry TN3270, even if it cannot be read.
    is_expected: bool,
}

impl Encrypted {
    pub(super) fn new(is_expected: bool) -> Self {
        Self {
            tls: Tls::default(),
            outline: Some(Box::default()),
            state: State::Decrypting,
            is_expected,
        }
    }

    pub(super) fn feed(
        &mut self,
        from: End,
        piece: Piece<'_>,
        origin: Origin,
        cleartext: &mut Cleartext,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if let Some(outline) = &mut self.outline {
            outline.feed(from, piece, origin.place);
        }
        if self.state == State::Decrypting {
            self.decrypt(from, piece, origin, cleartext, shared, wire);
        }
        let Some(outline) = &self.outline else { return };
        match (outline.handshake.stage, self.state) {
            (Stage::Refused(by, alert), State::Decrypting | State::Unreadable(..)) => {
                self.fail(by, TlsFailure::Refused(alert), origin.place, cleartext, shared, wire)
            }
            (Stage::Done | Stage::Unknown, State::Unreadable(failure, place)) => {
                self.start_watching(failure, place, cleartext, shared, wire)
            }
            _ => {}
        }
    }

    fn decrypt(
        &mut self,
        from: End,
        piece: Piece<'_>,
        origin: Origin,
        cleartext: &mut Cleartext,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        let Piece::Data(mut data) = piece else {
            self.tls.gap(from);
            cleartext.feed(from, piece, origin, shared, wire);
            return;
        };
        while !matches!(cleartext.protocol, Protocol::Other)
            && let Some(event) = self.tls.next(from, &mut data, &mut shared.keys)
        {
            match event {
                TlsEvent::Plain(mut text) => {
                    self.outline = None;
                    let origin = Origin { tcp: origin.tcp.short_of(data.len()), ..origin };
                    while let Some(rest) =
                        cleartext.feed(from, Piece::Data(text), origin, shared, wire)
                    {
                        text = rest;
                    }
                }
                TlsEvent::TlsFailure(failure) => {
                    self.is_expected |= self.tls.has_secret(&shared.keys);
                    self.fail(from, failure, origin.place, cleartext, shared, wire)
                }
            }
        }
    }

    fn fail(
        &mut self,
        from: End,
        failure: TlsFailure,
        place: Place,
        cleartext: &mut Cleartext,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        // A key for this very connection shows that the user cares about it.
        let has_key = matches!(failure, TlsFailure::WrongKey | TlsFailure::DamagedRecord);
        if matches!(cleartext.protocol, Protocol::Other) {
            return;
        }
        if !self.is_expected && !has_key && cleartext.slot().is_none() {
            self.state = State::Over;
            return cleartext.ignore(place, wire);
        }
        let is_not_tls = |outline: &Outline| matches!(outline.handshake.stage, Stage::NotTls(_));
        let message = match (failure, self.outline.as_deref()) {
            (_, Some(outline)) if failure.is_unreadable() || is_not_tls(outline) => {
                return self.state = State::Unreadable(failure, place);
            }
            (TlsFailure::Refused(_), Some(outline)) => {
                let sender = from.side(self.host(cleartext)).name();
                format!("the {sender} {failure}.{}", outline.handshake.hellos())
            }
            _ => failure.to_string(),
        };
        if failure == TlsFailure::DamagedRecord {
            cleartext.feed(from, Piece::Cut, place.into(), shared, wire);
        }
        report(failure, &message, place, cleartext, wire);
        if failure != TlsFailure::DamagedRecord {
            self.state = State::Over;
            cleartext.close(place, Close::default(), shared, wire);
        }
    }

    fn host(&self, cleartext: &Cleartext) -> End {
        let client = self.outline.as_ref().and_then(|outline| outline.handshake.client());
        client.map(End::other).or(cleartext.host()).unwrap_or(End::A)
    }

    fn start_watching(
        &mut self,
        failure: TlsFailure,
        place: Place,
        cleartext: &mut Cleartext,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        self.state = State::Watched { host: self.host(cleartext) };
        report(failure, &failure.to_string(), place, cleartext, wire);
        // How the connection ends says nothing of the session, whose records are not seen.
        cleartext.close(place, Close::default(), shared, wire);
    }

    #[inline]
    pub(super) fn signal(&mut self, from: End, transport: Transport) {
        if let Some(outline) = &mut self.outline {
            outline.signal(from, transport);
        }
    }

    pub(super) fn is_watched(&self) -> bool {
        matches!(self.state, State::Watched { .. })
    }

    pub(super) fn close(
        &mut self,
        place: Place,
        close: Close,
        cleartext: &mut Cleartext,
        shared: &mut Shared<'_>,
        wire: &mut dyn Wire,
    ) {
        if let Some(failure) =
            self.tls.verdict_at_close().filter(|_| self.state == State::Decrypting)
        {
            self.fail(End::A, failure, place, cleartext, shared, wire);
        }
        if let (State::Unreadable(failure, place), Some(outline)) = (self.state, &self.outline) {
            let failure =
                if outline.handshake.is_unfinished() { TlsFailure::Unfinished } else { failure };
            self.start_watching(failure, place, cleartext, shared, wire);
        }
        if let (State::Watched { host }, Some(outline)) = (self.state, &mut self.outline) {
            let ([a, b], story) = (cleartext.addresses, outline.tell(host, close.ending(host)));
            let text = format!(
                "TLS between {a} and {b} cannot be read, but its packets show the following.{story}"
            );
            SessionWire::new(wire, place).control(Control::Reading(text));
        }
    }

    pub(super) fn footprint(&self) -> usize {
        self.tls.footprint() + self.outline.as_ref().map_or(0, |outline| outline.footprint())
    }
}

fn report(
    failure: TlsFailure,
    message: &str,
    place: Place,
    cleartext: &Cleartext,
    wire: &mut dyn Wire,
) {
    let [a, b] = cleartext.addresses;
    let finding = Finding::new(failure.code(), format!("TLS between {a} and {b}: {message}"));
    SessionWire::of_session(wire, place, cleartext.slot().unwrap_or(Slot::NONE)).finding(finding);
}
