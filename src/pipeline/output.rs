//! Where a report goes, in large writes.

use std::io::{self, IoSlice, Write};

const WRITE_BYTES: usize = 64 * 1024;

pub(super) struct Output<'a> {
    pub(super) pending: Vec<u8>,
    /// Goes before the first text, so that a run that fails at once prints nothing.
    preamble: Vec<u8>,
    writer: Box<dyn Write + 'a>,
    error: Option<io::Error>,
}

impl<'a> Output<'a> {
    pub(super) fn new(writer: Box<dyn Write + 'a>, preamble: Vec<u8>) -> Self {
        Self { pending: Vec::new(), preamble, writer, error: None }
    }

    #[inline]
    pub(super) fn write_if_full(&mut self) {
        if self.pending.len() >= WRITE_BYTES {
            self.write();
        }
    }

    pub(super) fn write(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        if !pending.is_empty() {
            self.write_parts(&mut [IoSlice::new(&pending)]);
        }
        pending.clear();
        self.pending = pending;
    }

    /// Writes parts that are not empty, and flushes them.
    pub(super) fn write_parts(&mut self, parts: &mut [IoSlice<'_>]) {
        if self.error.is_none() && !parts.is_empty() {
            self.error = self.try_write(parts).err();
        }
    }

    fn try_write(&mut self, mut parts: &mut [IoSlice<'_>]) -> io::Result<()> {
        self.writer.write_all(&std::mem::take(&mut self.preamble))?;
        while !parts.is_empty() {
            match self.writer.write_vectored(parts) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => IoSlice::advance_slices(&mut parts, count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.writer.flush()
    }

    pub(super) fn is_closed(&self) -> bool {
        self.error.is_some()
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.pending.splice(..0, std::mem::take(&mut self.preamble));
        self.write();
        self.error.map_or(Ok(()), Err)
    }
}
