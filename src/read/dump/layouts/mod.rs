//! The layouts that real tools print. Each reader first says whether the text is its own.

mod cics_trace;
mod edf;
mod ends;
mod follow;
mod galasa;
mod hercules;
mod pw3270;
mod rows;
mod sna_server;
mod socat;
mod storage;
mod tshark_fields;
mod vtam;
mod wireshark_export;

use super::lines::Lines;
use super::transcript::Transcript;
use crate::base::Error;

/// `None` if the text is in another layout.
type Reading = Option<Result<Transcript, Error>>;
type Layout = (&'static str, fn(Lines<'_>) -> Reading);

/// Those with the surest signs come first.
const OF_TRAFFIC: [Layout; 11] = [
    ("a log of socat", socat::read),
    ("a trace of Microsoft SNA Server", sna_server::read),
    ("a Wireshark text export", wireshark_export::read),
    ("Wireshark's Follow Stream, as YAML", follow::read_yaml),
    ("a VTAM buffer trace", vtam::read),
    ("a Hercules CCW trace", hercules::read),
    ("a network trace of pw3270", pw3270::read),
    ("a Galasa log", galasa::read),
    ("a CICS trace", cics_trace::read),
    ("Wireshark's Follow Stream", follow::read_hex),
    ("columns from tshark -T fields", tshark_fields::read),
];
const OF_STORAGE: [Layout; 3] = [
    ("a screen of CEDF or CECI", edf::read),
    ("a Fault Analyzer dump", storage::read_fault_analyzer),
    ("an InterTest storage display", storage::read_intertest),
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
