//! The layouts that real tools print. Each reader first says whether the text is its own.

mod cics;
mod emulators;
mod rows;
mod sna_server;
mod socat;
mod vtam;
mod wireshark;

use super::block::Transcript;
use super::line::Lines;
use crate::base::Error;

/// `None` if the text is in another layout.
type Reading = Option<Result<Transcript, Error>>;
type Layout = (&'static str, fn(Lines<'_>) -> Reading);

/// Those with the surest signs come first.
const OF_TRAFFIC: [Layout; 11] = [
    ("a log of socat", socat::read),
    ("a trace of Microsoft SNA Server", sna_server::read),
    ("a Wireshark text export", wireshark::read_export),
    ("Wireshark's Follow Stream, as YAML", wireshark::read_yaml),
    ("a VTAM buffer trace", vtam::read),
    ("a Hercules CCW trace", emulators::read_hercules),
    ("a network trace of pw3270", emulators::read_pw3270),
    ("a Galasa log", emulators::read_galasa),
    ("a CICS trace", cics::read_trace),
    ("Wireshark's Follow Stream", wireshark::read_hex),
    ("columns from tshark -T fields", wireshark::read_fields),
];
const OF_STORAGE: [Layout; 3] = [
    ("a screen of CEDF or CECI", cics::read_screen),
    ("a Fault Analyzer dump", rows::read_fault_analyzer),
    ("an InterTest storage display", rows::read_intertest),
];

fn first_of<'a>(mut layouts: impl Iterator<Item = &'a Layout>, lines: Lines<'_>) -> Reading {
    let (name, result) = layouts.find_map(|(name, read)| Some((name, read(lines)?)))?;
    Some(match result {
        Ok(transcript) if transcript.blocks.is_empty() => {
            Err(Error::new(format!("this is {name}, but it holds no 3270 data")))
        }
        Ok(mut transcript) => {
            transcript.remarks.insert(0, format!("Read as {name}."));
            Ok(transcript)
        }
        Err(error) => Err(error.after(&format!("in {name}"))),
    })
}

/// Whether the `>` that a line starts with belongs to a layout, and so is no quoting.
pub(super) fn has_own_mark(line: &str) -> bool {
    socat::has_own_mark(line) || sna_server::has_own_mark(line)
}

pub(super) fn read(lines: Lines<'_>) -> Reading {
    first_of(OF_TRAFFIC.iter().chain(&OF_STORAGE), lines)
}

pub(super) fn read_storage(lines: Lines<'_>) -> Reading {
    first_of(OF_STORAGE.iter(), lines)
}
