//! Opens the captures that a command names, and feeds them through the pipeline.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use crate::base::Error;
use crate::read::Reader;
use crate::read::capture::STOPPED;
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
        self.files = expand(&self.files);
        put_in_order(&mut self.files, settings);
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

/// Expands wildcards, as the shells of Windows do not. A name that matches nothing stays, to be
/// reported as missing.
pub(super) fn expand(names: &[PathBuf]) -> Vec<PathBuf> {
    let matches = |name: &PathBuf| {
        let pattern =
            name.to_str().filter(|text| text.contains(['*', '?', '[']) && !name.exists())?;
        Some(glob::glob(pattern).ok()?.flatten().collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    };
    names.iter().flat_map(|name| matches(name).unwrap_or_else(|| vec![name.clone()])).collect()
}

/// What the files of one rotation have in common: all but their numbers and compression.
fn series(path: &Path) -> (Option<&Path>, String) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.trim_end_matches(".gz").trim_end_matches(".zst");
    (path.parent(), name.replace(|c: char| c.is_ascii_digit() || c == '.', ""))
}

/// Sorts each run of rotated files by time, since a shell gives `cap1 cap10 cap2`.
pub(super) fn put_in_order(files: &mut [PathBuf], settings: &Settings) {
    let first_time = |path: &PathBuf| settings.reader().first_time(File::open(path).ok()?);
    for run in files.chunk_by_mut(|one, next| series(one) == series(next)) {
        // Reading the start of a pipe would use it up.
        if run.len() > 1 && run.iter().all(|path| path.is_file()) {
            run.sort_by_cached_key(first_time);
        }
    }
}

// Lets Ctrl-C or SIGTERM end a live input, such as a pipe, and not the program.

const CHUNK_BYTES: usize = 128 * 1024;
/// How often a quiet pipe looks for a signal.
const POLL: Duration = Duration::from_millis(100);
/// After this long without data, the reader is told so.
const QUIET_POLLS: u32 = 10;
/// The writer gets the same Ctrl-C, and may have this long to hand over its last packets.
const GRACE: Duration = Duration::from_millis(500);
/// What a shell reports for a program that SIGINT has killed.
const INTERRUPTED: i32 = 130;

static SIGNALLED: OnceLock<Instant> = OnceLock::new();

pub(super) fn was_signalled() -> bool {
    SIGNALLED.get().is_some()
}

/// Calls `act` at the first Ctrl-C or SIGTERM. A second one ends the program.
pub(super) fn on_signal(act: impl Fn() + Send + 'static) {
    // Without a handler the signal ends the program, as it does for files.
    let _ = ctrlc::set_handler(move || match SIGNALLED.set(Instant::now()) {
        Ok(()) => act(),
        Err(_) => std::process::exit(INTERRUPTED),
    });
}

pub(super) struct Live {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
    empty_polls: u32,
}

impl Live {
    /// A blocked read cannot be called off, so another thread does the opening and the reading.
    pub(super) fn new<R: Read>(open: impl FnOnce() -> io::Result<R> + Send + 'static) -> Self {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| on_signal(|| {}));
        let (sender, chunks) = sync_channel(4);
        std::thread::spawn(move || {
            let pump = || {
                let (mut source, mut buffer) = (open()?, vec![0; CHUNK_BYTES]);
                loop {
                    match source.read(&mut buffer) {
                        Ok(count)
                            if count == 0 || sender.send(Ok(buffer[..count].to_vec())).is_err() =>
                        {
                            return Ok(());
                        }
                        Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                            return Err(error);
                        }
                        _ => {}
                    }
                }
            };
            let _ = pump().map_err(|error| sender.send(Err(error)));
        });
        Self { chunks, chunk: io::Cursor::default(), empty_polls: 0 }
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() >= self.chunk.get_ref().len() as u64 {
            if SIGNALLED.get().is_some_and(|at| at.elapsed() > GRACE) {
                return Err(STOPPED.into());
            }
            match self.chunks.recv_timeout(POLL) {
                Ok(chunk) => (self.chunk, self.empty_polls) = (io::Cursor::new(chunk?), 0),
                Err(RecvTimeoutError::Timeout) => {
                    self.empty_polls = self.empty_polls.saturating_add(1);
                    if self.empty_polls == QUIET_POLLS {
                        return Err(io::ErrorKind::Interrupted.into());
                    }
                }
                Err(RecvTimeoutError::Disconnected) if was_signalled() => {
                    return Err(STOPPED.into());
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.chunk.read(buffer)
    }
}
