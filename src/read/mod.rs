//! The first half of the pipeline: from captures, traces and dumps to whole records on the wire.

pub(crate) mod capture;
pub(crate) mod dump;
pub(crate) mod push;
pub(crate) mod telnet;
pub(crate) mod wire;

use std::io::Read;

use crate::base::{Error, Place, Timestamp, limits};
use capture::{Format, Traffic, Window};
use dump::Hints;
use wire::{Control, Envelope, SessionWire, Slot, Slots, Wire};

// Tells the kinds of input apart, and hands each to its reader.

pub struct Reader<'a> {
    hints: Hints<'a>,
    traffic: Traffic<'a>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(hints: Hints<'a>) -> Self {
        Self { hints, traffic: Traffic::new(hints.key_log) }
    }

    /// A `live` source is one whose reads may block for long, such as a pipe.
    pub fn capture(
        &mut self,
        name: &str,
        source: impl Read,
        live: bool,
        wire: &mut dyn Wire,
    ) -> Result<(), Error> {
        SessionWire::new(wire, Place::default()).control(Control::File(name.into()));
        self.traffic.start_file(live);
        let read = || {
            let window = &mut Window::new(capture::unpack(source).map_err(Error::new)?, live);
            match Format::detect(window, wire)? {
                Format::Pcap => capture::read_pcap(window, &mut self.traffic, wire),
                Format::Pcapng => capture::read_pcapng(window, &mut self.traffic, wire),
                Format::Text => self.text(window, live, wire),
            }
        };
        read().map_err(|error| error.in_file(name))
    }

    /// A trace is read as it comes, and any other text as one dump.
    fn text(
        &mut self,
        window: &mut Window<'_>,
        live: bool,
        wire: &mut dyn Wire,
    ) -> Result<(), Error> {
        /// The heading of a trace may have been cut off, and much commentary be left.
        const START_BYTES: usize = 1 << 20;
        // A live trace must not be waited for.
        let mut wanted = if live { 0 } else { START_BYTES };
        let mut has_more = window.need(wanted, wire).map_err(Error::new)?;
        while !dump::starts_like_trace(&window.bytes()[..window.bytes().len().min(START_BYTES)]) {
            if !has_more || wanted > limits::DUMP_BYTES {
                return dump::read_dump(window.bytes(), self.hints, self.traffic.slots(), wire)
                    .map_err(|error| error.after("this is not a capture or an x3270 trace, and as a dump for `decode` it fails too"));
            }
            wanted = 2 * window.bytes().len();
            has_more = window.need(wanted, wire).map_err(Error::new)?;
        }
        dump::read_trace(window, false, self.traffic.slots(), wire)
    }

    pub fn dump(&mut self, name: &str, contents: &[u8], wire: &mut dyn Wire) -> Result<(), Error> {
        if capture::is_capture(contents) {
            return Err(
                Error::new("this is a capture file and not a dump; use `analyze`").in_file(name)
            );
        }
        SessionWire::new(wire, Place::default()).control(Control::File(name.into()));
        dump::read_dump(contents, self.hints, self.traffic.slots(), wire)
            .map_err(|error| error.in_file(name))
    }

    /// When the first packet of a capture was taken. Only the start of it is read.
    pub(crate) fn first_time(mut self, source: impl Read) -> Option<Timestamp> {
        /// Several of zstd's blocks, and room for secrets before the packets.
        const START_BYTES: u64 = 512 * 1024;
        self.capture("", source.take(START_BYTES), false, &mut Nowhere).ok()?;
        self.traffic.first_time()
    }

    /// The numbers of all sessions come from here, whatever their source.
    pub(crate) fn slots(&mut self) -> &mut Slots {
        self.traffic.slots()
    }

    /// Ends the sessions that are still open.
    pub fn finish(&mut self, wire: &mut dyn Wire) {
        self.traffic.finish(wire);
        self.traffic.report_unread(wire);
    }
}

struct Nowhere;

impl Wire for Nowhere {
    fn payload(&mut self, _: Place, _: Slot, _: &Envelope, _: &[u8]) {}
    fn control(&mut self, _: Place, _: Slot, _: Control) {}
}
