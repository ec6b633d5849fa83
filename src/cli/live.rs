//! Lets Ctrl-C or SIGTERM end a live input, such as a pipe, and not the program.

use std::io::{self, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use crate::read::capture::STOPPED;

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
