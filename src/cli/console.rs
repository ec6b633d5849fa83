//! Exit statuses, what goes to standard error, and what the terminal can show.

use std::fmt::Display;
use std::io::{self, Write};

use anstream::AutoStream;
use clap::ColorChoice;

use crate::base::text::Printable;
use crate::report::Options;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Done = 0,
    FailOnMatched = 1,
    Unusable = 2,
}

pub(crate) enum Failure {
    Usage(clap::Error),
    Input(crate::base::Error),
    Output(io::Error),
    Other(String),
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        Self::Usage(error)
    }
}

impl From<crate::base::Error> for Failure {
    fn from(error: crate::base::Error) -> Self {
        Self::Input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// If standard error is closed there is nowhere left to say so, so write errors are dropped.
fn say(kind: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "dissect3270: {kind}{message}");
}

pub(super) fn remark(message: &str) {
    say("", Printable(message));
}

pub(super) fn warn(warning: &crate::base::Error) {
    say("warning: ", warning);
}

pub(super) fn report(failure: Failure) -> Status {
    match failure {
        Failure::Usage(error) => {
            let _ = error.print();
            return if error.use_stderr() { Status::Unusable } else { Status::Done };
        }
        // The reader has seen enough, as `head` has.
        Failure::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return Status::Done,
        Failure::Output(error) => say("error: cannot write the output: ", error),
        Failure::Input(error) => say("error: ", error),
        Failure::Other(message) => say("error: ", Printable(&message)),
    }
    Status::Unusable
}

/// The colour and width of a report, which `is_terminal` says goes to a terminal.
pub(super) fn text_options(color: ColorChoice, is_terminal: bool) -> Options {
    let colour = match color {
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            is_terminal && AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
        }
        ColorChoice::Always => true,
    };
    let defaults = Options::default();
    let room = terminal_size::terminal_size_of(io::stdout())
        .filter(|_| is_terminal)
        .map_or(defaults.width, |(width, _)| width.0);
    Options { colour, clips: is_terminal, width: room.clamp(72, defaults.width), ..defaults }
}

/// It turns colours into calls for a Windows console that would print them as text.
pub(super) fn standard_output() -> AutoStream<io::Stdout> {
    AutoStream::always(io::stdout())
}

pub(super) fn print(text: &[u8]) -> Result<Status, Failure> {
    let mut out = standard_output();
    out.write_all(text)?;
    out.flush()?;
    Ok(Status::Done)
}
