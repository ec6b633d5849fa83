//! The two readers of the relay's traffic: one writes the file, and one prints a line for each key.
//!
//! Each has its own queue, thread and sessions, so that neither a disk nor a terminal that stalls
//! costs the other anything.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;
use std::{io, thread};

use super::file::{Messages, RecordingFile};
use crate::net::{Fed, Queue, feed};
use crate::pipeline::Pipeline;
use crate::read::push::TlsStart;
use crate::read::wire::Wire;
use crate::report::{Format, Options, Pcapng};
use crate::settings::Settings;

const THREAD_NAME: &str = "reader";

/// What the user should be told at the end, or why the output is not whole.
type Outcome = io::Result<Vec<String>>;

pub(super) struct Reader {
    pub(super) queue: Arc<Queue>,
    progress: Arc<AtomicU64>,
    outcome: Receiver<Outcome>,
}

impl Reader {
    /// `read` gets the queue, and a count that it raises as it works.
    fn start(
        queue: Queue,
        read: impl FnOnce(&Queue, &AtomicU64) -> Outcome + Send + 'static,
    ) -> io::Result<Self> {
        let (queue, progress, (sender, outcome)) = (Arc::new(queue), Arc::default(), channel());
        let reader = Self { queue: Arc::clone(&queue), progress: Arc::clone(&progress), outcome };
        let builder = thread::Builder::new().name(THREAD_NAME.to_owned());
        builder.spawn(move || sender.send(read(&queue, &progress)))?;
        Ok(reader)
    }

    pub(super) fn for_file(
        file: Arc<RecordingFile>,
        settings: Arc<Settings>,
        options: Options,
        messages: Messages,
    ) -> io::Result<Self> {
        let warning = format!(
            "{} is not being written as fast as the traffic comes. The sessions go on, and the recording marks what it lacks as a gap",
            file.path.display()
        );
        Self::start(Queue::new(move || messages.warn(&warning)), move |queue, progress| {
            let pipeline = Pipeline::plain(&settings, &*file);
            let read = &mut |wire: &mut dyn Wire| {
                feed(queue, None, wire, &mut |_| _ = progress.fetch_add(1, Ordering::Relaxed))
            };
            let run = match options.format {
                Format::Pcapng => pipeline
                    .run(Pcapng::of_relay(settings.show_hidden, settings.show_unknown), read),
                _ => pipeline.report_events(options, read),
            };
            let mut remarks = (run.finish)()?;
            remarks.extend(run.reported.unmapped_remark());
            file.sync().map(|()| remarks)
        })
    }

    /// A key's line is printed only once the reader of the `file` has written that key.
    pub(super) fn for_lines(
        file: &Self,
        settings: Arc<Settings>,
        options: Options,
        has_tls: bool,
        messages: Messages,
    ) -> io::Result<Self> {
        let (leader, warner) = (Arc::clone(&file.queue), messages.clone());
        let queue = Queue::new(move || {
            warner.warn("the keys' lines are not being printed as fast as the traffic comes, so some are left out, with a gap in their place. The sessions go on, and the file is written apart from them")
        });
        Self::start(queue, move |queue, progress| {
            let mut tell = |fed| match fed {
                Fed::Progress => _ = progress.fetch_add(1, Ordering::Relaxed),
                // The finding's own line is cut to the terminal's width, and loses this advice.
                Fed::Tls(number, start) => {
                    let option = match start {
                        _ if has_tls => "",
                        TlsStart::ByTerminal => ", and give --tls so that record speaks it",
                        TlsStart::Negotiated => " with --tls",
                    };
                    messages.warn(&format!("session {number}: {}{option}", start.advice()))
                }
            };
            let run = Pipeline::plain(&settings, io::stdout())
                .report_events(options, &mut |wire| feed(queue, Some(&leader), wire, &mut tell));
            (run.finish)()
        })
    }

    /// Waits for the end of a reader whose queue is finished, for as long as it makes progress.
    pub(super) fn finish(&self, patience: Duration) -> Outcome {
        loop {
            let before = self.progress.load(Ordering::Relaxed);
            match self.outcome.recv_timeout(patience) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout)
                    if self.progress.load(Ordering::Relaxed) != before => {}
                Err(_) => {
                    let cause = format!("nothing was written for {} seconds", patience.as_secs());
                    return Err(io::Error::new(io::ErrorKind::TimedOut, cause));
                }
            }
        }
    }
}

/// A panic ends the program, and so every session. A reader that panics is halted instead, and is
/// then like one that has stalled. The panic's own message is left out, since it may quote traffic.
pub(super) fn halt_on_panic(tell: impl Fn(&str) + Send + Sync + 'static) {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if thread::current().name() != Some(THREAD_NAME) {
            return usual(panic);
        }
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        tell(&format!(
            "a bug at {place} has stopped the analysis, so the recording may end here. The sessions go on. Please report this"
        ));
        loop {
            thread::park();
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The halted thread keeps the lock on the panic hook, for which the test harness waits at its
    /// end. So the test runs itself in another process, which exits before that.
    #[test]
    fn a_reader_that_panics_is_halted_and_quotes_nothing() {
        const IS_CHILD: &str = "DISSECT3270_PANIC_TEST";
        const PASSED: i32 = 42;
        if std::env::var_os(IS_CHILD).is_none() {
            let mut child = std::process::Command::new(std::env::current_exe().unwrap());
            let output = child.arg("a_reader_that_panics").env(IS_CHILD, "1").output().unwrap();
            return assert_eq!(output.status.code(), Some(PASSED));
        }
        let (sender, told) = channel();
        halt_on_panic(move |line| _ = sender.send(line.to_owned()));
        let reader = Reader::start(Queue::new(|| {}), |_, _| panic!("SESAME")).unwrap();
        let line = told.recv().unwrap();
        let is_sound = line.contains("readers.rs")
            && !line.contains("SESAME")
            && reader.finish(Duration::from_millis(100)).is_err()
            && matches!(reader.outcome.try_recv(), Err(std::sync::mpsc::TryRecvError::Empty));
        std::process::exit(if is_sound { PASSED } else { 1 });
    }
}
