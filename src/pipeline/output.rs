//! Where a report goes, in large writes.

use std::io::{self, Write};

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
        if self.error.is_none() && !self.pending.is_empty() {
            let preamble = std::mem::take(&mut self.preamble);
            let mut parts = [&preamble, &self.pending].into_iter();
            self.error = parts
                .try_for_each(|part| self.writer.write_all(part))
                .and_then(|()| self.writer.flush())
                .err();
        }
        self.pending.clear();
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
