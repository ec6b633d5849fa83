//! The whole pipeline behind one type.

use std::io::Read;

use crate::base::{Error, Side, Timestamp};
use crate::read::Reader;
use crate::read::push::{Close, NewSession, PushedSessions, SessionId};
use crate::session::{Event, Sessions, Summaries};
use crate::settings::Settings;

/// Reads captures, traces and dumps, or takes the bytes of live sessions, and calls a function with
/// each [`Event`] as it happens.
///
/// It streams: memory depends on the sessions that are open, and not on the size of the input.
pub struct Analyzer<'a, F> {
    reader: Reader<'a>,
    pushed: PushedSessions,
    sessions: Sessions<'a, Summaries<F>>,
}

impl<'a, F: FnMut(&Event<'_>)> Analyzer<'a, F> {
    /// An analyzer that hands its events to `on_event`.
    pub fn new(settings: &'a Settings, on_event: F) -> Self {
        Self {
            reader: settings.reader(),
            pushed: PushedSessions::default(),
            sessions: Sessions::new(settings, Summaries::new(on_event)),
        }
    }

    /// Reads a pcap or pcapng capture or an x3270 trace, compressed or not, to its end. Sessions
    /// carry on from the capture before, unless this one starts earlier than that one ended.
    ///
    /// # Errors
    ///
    /// If the input is none of these. Damage further on is a finding.
    pub fn read_capture(&mut self, name: &str, source: impl Read) -> Result<(), Error> {
        self.reader.capture(name, source, false, &mut self.sessions)
    }

    /// Reads a hex dump in any shape, or raw bytes, as a session of its own.
    ///
    /// # Errors
    ///
    /// If the text is not a dump. The error gives the line and column.
    pub fn read_dump(&mut self, name: &str, contents: &[u8]) -> Result<(), Error> {
        self.reader.dump(name, contents, &mut self.sessions)
    }

    /// Opens a session whose bytes the caller will [`feed`](Self::feed). Any number may be open.
    ///
    /// ```
    /// use dissect3270::{Analyzer, Event, EventKind, NewSession, Settings, Side, Timestamp};
    ///
    /// let settings = Settings::default();
    /// let mut keys = Vec::new();
    /// let mut analyzer = Analyzer::new(&settings, |event: &Event| {
    ///     if let EventKind::Input(input) = event.kind {
    ///         keys.push(input.aid.to_string());
    ///     }
    /// });
    /// let session = analyzer.open_session(&NewSession::default());
    /// analyzer.feed(session, Side::Host, b"\xF5\xC2\xFF\xEF", Some(Timestamp::now()));
    /// analyzer.feed(session, Side::Terminal, b"\x6D\xFF\xEF", Some(Timestamp::now()));
    /// analyzer.finish();
    /// assert_eq!(keys, ["CLEAR"]);
    /// ```
    pub fn open_session(&mut self, new: &NewSession) -> SessionId {
        self.pushed.open(new, self.reader.slots(), &mut self.sessions)
    }

    /// Takes the next bytes of one side's Telnet stream, which may be cut anywhere. The events that
    /// they complete are reported before it returns. Bytes for a closed session are ignored.
    pub fn feed(&mut self, session: SessionId, from: Side, bytes: &[u8], time: Option<Timestamp>) {
        self.pushed.feed(session, from, bytes, time, &mut self.sessions);
    }

    /// Says that some bytes from one side were lost. What they may have hidden is then masked.
    pub fn gap(&mut self, session: SessionId, from: Side, time: Option<Timestamp>) {
        self.pushed.gap(session, from, None, time, &mut self.sessions);
    }

    /// Ends a session, and reports what it held back.
    pub fn close_session(&mut self, session: SessionId, close: Close, time: Option<Timestamp>) {
        self.pushed.close(session, close, time, self.reader.slots(), &mut self.sessions);
    }

    /// Ends the sessions that are still open, and reports what they held back.
    pub fn finish(mut self) {
        self.pushed.finish(self.reader.slots(), &mut self.sessions);
        self.reader.finish(&mut self.sessions);
    }
}
