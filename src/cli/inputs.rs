//! Opens the captures that a command names, and feeds them through the pipeline.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::{Args, value_parser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::reader::Reader;
use crate::relay::relay;
use crate::wire::Wire;
use crate::{Error, Settings};

/// Files smaller than this are read before a progress bar could be seen.
const LONG_BYTES: u64 = 32 << 20;
/// Files smaller than this are read before a second thread pays.
const THREADED_BYTES: u64 = 1 << 20;

#[derive(Args)]
pub(super) struct Inputs {
    /// Captures (pcap or pcapng, gzip or zstd) or x3270 traces; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Threads to use; the output is the same [default: 2 for a long input, if there are two cores]
    #[arg(long, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2))]
    threads: Option<u8>,
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The size of a regular file. Anything else may be a live pipe.
fn size_of(path: &Path) -> Option<u64> {
    path.metadata()
        .ok()
        .filter(|metadata| metadata.is_file() && !is_standard_input(path))
        .map(|metadata| metadata.len())
}

impl Inputs {
    pub(super) fn are_several(&self) -> bool {
        self.files.len() > 1
    }

    /// Returns an error for each file that could not be used; the others are read all the same.
    /// `prints_early` says that the report is written while reading goes on.
    pub(super) fn read(
        &self,
        settings: &Settings,
        prints_early: bool,
        wire: &mut impl Wire,
    ) -> Vec<Error> {
        let total: Option<u64> = self.files.iter().map(|path| size_of(path)).sum();
        let has_room = io::stderr().is_terminal() && !(prints_early && io::stdout().is_terminal());
        let progress = total.filter(|&total| total >= LONG_BYTES && has_room).map(|total| {
            let style =
                ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {eta} left");
            ProgressBar::new(total)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        let read_all = |wire: &mut dyn Wire| {
            let mut reader = Reader::new(settings);
            let mut errors = Vec::new();
            for path in &self.files {
                if !wire.is_closed() {
                    errors.extend(read_one(path, progress.as_ref(), &mut reader, wire).err());
                }
            }
            reader.finish(wire);
            errors
        };
        let has_second_core =
            || std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
        let is_threaded = self.threads.map_or_else(
            || total.is_none_or(|total| total >= THREADED_BYTES) && has_second_core(),
            |threads| threads > 1,
        );
        let errors = if is_threaded { relay(wire, read_all) } else { read_all(wire) };
        if let Some(progress) = progress {
            progress.finish_and_clear();
        }
        errors
    }
}

fn read_one(
    path: &Path,
    progress: Option<&ProgressBar>,
    reader: &mut Reader<'_>,
    wire: &mut dyn Wire,
) -> Result<(), Error> {
    if is_standard_input(path) {
        return reader.capture("standard input", io::stdin().lock(), true, wire);
    }
    let name = path.display().to_string();
    if path.is_dir() {
        return Err(Error::new("it is a folder; name the files in it").in_file(name));
    }
    let file = File::open(path).map_err(|error| Error::new(error).in_file(&name))?;
    let source: Box<dyn Read> = match progress {
        Some(progress) => Box::new(progress.wrap_read(file)),
        None => Box::new(file),
    };
    reader.capture(&name, source, size_of(path).is_none(), wire)
}
