//! The whole pipeline behind one type.

use std::io::Read;

use crate::base::Error;
use crate::read::Reader;
use crate::session::{Event, Interpreter};
use crate::settings::Settings;

/// Reads captures, traces and dumps, and calls a function with each [`Event`] as it happens.
///
/// It streams: memory depends on the sessions that are open, and not on the size of the input.
pub struct Analyzer<'a, F> {
    reader: Reader<'a>,
    interpreter: Interpreter<'a, F>,
}

impl<'a, F: FnMut(&Event<'_>)> Analyzer<'a, F> {
    /// An analyzer that hands its events to `on_event`.
    pub fn new(settings: &'a Settings, on_event: F) -> Self {
        Self { reader: settings.reader(), interpreter: Interpreter::new(settings, on_event) }
    }

    /// Reads a pcap or pcapng capture or an x3270 trace, compressed or not, to its end. Sessions
    /// carry on from the capture before, unless this one starts earlier than that one ended.
    ///
    /// # Errors
    ///
    /// If the input is none of these. Damage further on is a finding.
    pub fn read_capture(&mut self, name: &str, source: impl Read) -> Result<(), Error> {
        self.reader.capture(name, source, false, &mut self.interpreter)
    }

    /// Reads a hex dump in any shape, or raw bytes, as a session of its own.
    ///
    /// # Errors
    ///
    /// If the text is not a dump. The error gives the line and column.
    pub fn read_dump(&mut self, name: &str, contents: &[u8]) -> Result<(), Error> {
        self.reader.dump(name, contents, &mut self.interpreter)
    }

    /// Ends the sessions that are still open, and reports what they held back.
    pub fn finish(mut self) {
        self.reader.finish(&mut self.interpreter);
    }
}
