//! Exit statuses, and what goes to standard error.

use std::fmt::Display;
use std::io::{self, Write};

use crate::base::text::Printable;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Done = 0,
    FailOnMatched = 1,
    Unusable = 2,
}

pub(super) enum Failure {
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

pub(super) fn print(text: &[u8]) -> Result<Status, Failure> {
    let mut out = io::stdout();
    out.write_all(text)?;
    out.flush()?;
    Ok(Status::Done)
}
