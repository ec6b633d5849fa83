//! Prints on standard error for threads that must not wait for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Duration;

use crate::base::text::counted;
use crate::cli::console;

const MOST_WAITING: usize = 4096;

enum Job {
    Line(String),
    /// Asks to be told when all before it is printed.
    Flush(SyncSender<()>),
}

#[derive(Clone)]
pub(super) struct Messages {
    sender: SyncSender<Job>,
    dropped: Arc<AtomicU64>,
}

impl Messages {
    pub(super) fn start() -> Self {
        let ((sender, receiver), dropped) = (sync_channel(MOST_WAITING), Arc::default());
        let messages = Self { sender, dropped: Arc::clone(&dropped) };
        std::thread::spawn(move || {
            for message in receiver {
                if let count @ 1.. = dropped.swap(0, Ordering::Relaxed) {
                    console::remark(&format!("left out {}", counted(count, "message")));
                }
                match message {
                    Job::Line(line) => console::remark(&line),
                    Job::Flush(done) => _ = done.try_send(()),
                }
            }
        });
        messages
    }

    pub(super) fn remark(&self, line: impl Into<String>) {
        if self.sender.try_send(Job::Line(line.into())).is_err() {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub(super) fn warn(&self, line: &str) {
        self.remark(format!("warning: {line}"));
    }

    pub(super) fn error(&self, line: &str) {
        self.remark(format!("error: {line}"));
    }

    /// Waits until all is printed, or standard error has had its time.
    pub(super) fn flush(&self, limit: Duration) {
        let (done, is_done) = sync_channel(1);
        if self.sender.try_send(Job::Flush(done)).is_ok() {
            _ = is_done.recv_timeout(limit);
        }
    }
}
