//! Errors that stop an input or an option from being used.

use std::fmt;

/// An input that cannot be used: which one, where in it, and why.
///
/// A fault that still lets decoding go on is a [`Finding`](crate::Finding) instead.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: String,
    line: Option<u64>,
    column: Option<usize>,
    source_line: Option<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        let cause = cause.to_string();
        Self { file: String::new(), line: None, column: None, source_line: None, cause }
    }

    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file = file.to_string();
        self
    }

    /// Names the file, unless the error is from one that this file takes in.
    pub(crate) fn or_in_file(self, file: &str) -> Self {
        if self.file.is_empty() { self.in_file(file) } else { self }
    }

    /// Puts some words before the cause.
    pub(crate) fn after(self, lead: &str) -> Self {
        Self { cause: format!("{lead}: {}", self.cause), ..self }
    }

    /// Makes a warning of it.
    pub(crate) fn passed_over(self) -> Self {
        Self { cause: self.cause + "; it is passed over", ..self }
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.line = Some(line);
        self
    }

    pub(crate) fn at_column(mut self, column: usize) -> Self {
        self.column = Some(column);
        self
    }

    /// Only for text that cannot hold a password: never for a line of a dump or key log.
    pub(crate) fn quoting(mut self, source_line: &str) -> Self {
        self.source_line = Some(source_line.trim_end().chars().take(80).collect());
        self
    }

    /// The name of the input.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, if the input is text.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use crate::base::text::Printable;
        write!(f, "{}", Printable(&self.file))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        if let Some(column) = self.column {
            write!(f, ":{column}")?;
        }
        write!(f, ": {}", Printable(&self.cause))?;
        match &self.source_line {
            Some(source) => write!(f, "\n  | {}", Printable(source)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// A name or value, such as that of a key or a code page, that was not understood.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ParseError {
    given: String,
    expected: String,
}

impl ParseError {
    pub(crate) fn new(given: &str, expected: impl Into<String>) -> Self {
        Self { given: given.to_owned(), expected: expected.into() }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is not {}", self.given, self.expected)
    }
}

impl std::error::Error for ParseError {}
