//! Where a report goes, in large writes.

use std::io::{self, IoSlice, Seek, Write};

use tempfile::SpooledTempFile;

pub(super) const WRITE_BYTES: usize = 64 * 1024;
/// Text that waits for the end of the input goes to a temporary file past this.
const SPOOL_BYTES: usize = 4 << 20;

pub(super) struct Output<'a> {
    pending: Vec<u8>,
    /// Goes before the first text, so that a run that fails at once prints nothing.
    preamble: Vec<u8>,
    writer: Box<dyn Write + 'a>,
    spool: Option<SpooledTempFile>,
    error: Option<io::Error>,
}

impl<'a> Output<'a> {
    pub(super) fn new(writer: Box<dyn Write + 'a>, preamble: Vec<u8>, waits: bool) -> Self {
        let spool = waits.then(|| SpooledTempFile::new(SPOOL_BYTES));
        Self { pending: Vec::new(), preamble, writer, spool, error: None }
    }

    pub(super) fn write_preamble(&mut self) {
        let preamble = std::mem::take(&mut self.preamble);
        self.write(&mut [IoSlice::new(&preamble)]);
    }

    /// Adds bytes that need not be written at once.
    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) {
        if self.pending.len() + bytes.len() < WRITE_BYTES {
            self.pending.extend_from_slice(bytes);
        } else {
            self.write(&mut [IoSlice::new(bytes)]);
        }
    }

    /// Writes what is pending and then some parts, and flushes them.
    pub(super) fn write(&mut self, parts: &mut [IoSlice<'_>]) {
        let mut pending = std::mem::take(&mut self.pending);
        self.write_parts(&mut [IoSlice::new(&pending)]);
        self.write_parts(parts);
        pending.clear();
        self.pending = pending;
    }

    fn write_parts(&mut self, parts: &mut [IoSlice<'_>]) {
        if self.error.is_none() && parts.iter().any(|part| !part.is_empty()) {
            self.error = self.try_write(parts).err();
        }
    }

    fn try_write(&mut self, mut parts: &mut [IoSlice<'_>]) -> io::Result<()> {
        if let Some(spool) = &mut self.spool {
            let in_folder = |error| {
                io::Error::other(format!("a temporary file: {error}; TMPDIR names its folder"))
            };
            return parts.iter().try_for_each(|part| spool.write_all(part)).map_err(in_folder);
        }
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

    pub(super) fn finish(mut self, opening: &[u8]) -> io::Result<()> {
        self.error.map_or(Ok(()), Err)?;
        self.writer.write_all(&[&self.preamble, opening].concat())?;
        if let Some(spool) = &mut self.spool {
            spool.rewind()?;
            io::copy(&mut io::BufReader::with_capacity(WRITE_BYTES, spool), &mut self.writer)?;
        }
        self.writer.write_all(&self.pending)?;
        self.writer.flush()
    }
}
