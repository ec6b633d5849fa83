//! The first half of the pipeline: from files to records.

use std::io::Read;

use crate::capture::{self, Format, Traffic, Window};
use crate::wire::{Control, Outlet, Wire};
use crate::{Error, Place, Settings, dump};

pub(crate) struct Reader<'a> {
    settings: &'a Settings,
    traffic: Traffic<'a>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Self {
        Self { settings, traffic: Traffic::new(&settings.key_log) }
    }

    /// A `live` source is one whose reads may block for long, such as a pipe.
    pub(crate) fn capture(
        &mut self,
        name: &str,
        source: impl Read,
        live: bool,
        wire: &mut dyn Wire,
    ) -> Result<(), Error> {
        Outlet::new(wire, Place::default()).control(Control::File(name.to_owned()));
        self.traffic.start_file();
        let read = || {
            let window = &mut Window::new(capture::unpack(source).map_err(Error::new)?, live);
            match Format::detect(window, wire)? {
                Format::Pcap => capture::read_pcap(window, &mut self.traffic, wire),
                Format::Pcapng => capture::read_pcapng(window, &mut self.traffic, wire),
                Format::Text => dump::read_trace(window, false, self.traffic.slots(), wire),
            }
        };
        read().map_err(|error| error.in_file(name))
    }

    pub(crate) fn dump(
        &mut self,
        name: &str,
        contents: &[u8],
        wire: &mut dyn Wire,
    ) -> Result<(), Error> {
        if capture::is_capture(contents) {
            return Err(
                Error::new("this is a capture file and not a dump; use `analyze`").in_file(name)
            );
        }
        Outlet::new(wire, Place::default()).control(Control::File(name.to_owned()));
        dump::read_dump(contents, self.settings, self.traffic.slots(), wire)
            .map_err(|error| error.in_file(name))
    }

    /// Ends the sessions that are still open.
    pub(crate) fn finish(&mut self, wire: &mut dyn Wire) {
        self.traffic.finish(wire);
    }
}
