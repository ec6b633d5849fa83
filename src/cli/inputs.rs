//! Opens the captures that a command names, and feeds them through the pipeline.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::files;
use super::live::{Live, was_signalled};
use crate::base::Error;
use crate::read::Reader;
use crate::read::wire::Wire;
use crate::settings::Settings;

/// Files smaller than this are read before a progress bar could be seen.
const LONG_BYTES: u64 = 32 << 20;
/// Files smaller than this are read before a second thread pays.
const THREADED_BYTES: u64 = 1 << 20;
/// One thread reads the packets, and cannot keep more workers than this busy.
const USUAL_WORKERS: usize = 8;

#[derive(Args)]
pub(super) struct Inputs {
    /// Captures (pcap or pcapng, gzip or zstd) or x3270 traces; - is standard input
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<PathBuf>,
    /// How many threads read sessions; the output is the same [default: one for each core, up to 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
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
    /// One name, which may have wildcards.
    pub(super) fn named(name: PathBuf) -> Self {
        Self { files: vec![name], threads: Some(1) }
    }

    /// Expands wildcards, and puts rotated files in order.
    pub(super) fn resolve(mut self, settings: &Settings) -> Self {
        self.files = files::expand(&self.files);
        files::put_in_order(&mut self.files, settings);
        self
    }

    pub(super) fn are_several(&self) -> bool {
        self.files.len() > 1
    }

    fn total_size(&self) -> Option<u64> {
        self.files.iter().map(|path| size_of(path)).sum()
    }

    /// A pipe can be read only once.
    pub(super) fn has_pipe(&self) -> bool {
        self.files.iter().any(|path| {
            is_standard_input(path) || (path.exists() && !path.is_dir() && size_of(path).is_none())
        })
    }

    pub(super) fn workers(&self) -> usize {
        let is_short = self.total_size().is_some_and(|total| total < THREADED_BYTES);
        match self.threads {
            Some(count) => count.into(),
            None if is_short => 1,
            None => std::thread::available_parallelism()
                .map_or(1, |cores| cores.get().min(USUAL_WORKERS)),
        }
    }

    /// Returns an error for each file that could not be used; the others are read all the same.
    pub(super) fn read(
        &self,
        settings: &Settings,
        shows_progress: bool,
        wire: &mut dyn Wire,
    ) -> Vec<Error> {
        let is_watched = shows_progress && io::stderr().is_terminal();
        let progress =
            self.total_size().filter(|&total| total >= LONG_BYTES && is_watched).map(|total| {
                let style =
                    ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes}, {eta} left");
                ProgressBar::new(total)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
        let mut reader = settings.reader();
        let mut errors = Vec::new();
        for path in &self.files {
            if !wire.is_closed() && !was_signalled() {
                let result = read_one(path, progress.as_ref(), &mut reader, wire);
                errors.extend(result.err().filter(|_| !was_signalled()));
            }
        }
        reader.finish(wire);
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
        return reader.capture("standard input", Live::new(|| Ok(io::stdin().lock())), true, wire);
    }
    let name = path.display().to_string();
    if path.is_dir() {
        return Err(Error::new("it is a folder; name the files in it").in_file(name));
    }
    if path.exists() && size_of(path).is_none() {
        let path = path.to_owned();
        return reader.capture(&name, Live::new(|| File::open(path)), true, wire);
    }
    let file = File::open(path).map_err(|error| Error::new(error).in_file(&name))?;
    let source: Box<dyn Read> = match progress {
        Some(progress) => Box::new(progress.wrap_read(file)),
        None => Box::new(file),
    };
    reader.capture(&name, source, false, wire)
}
