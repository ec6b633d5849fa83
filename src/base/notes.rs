//! Remarks on a prediction, kept in one reusable buffer.

use std::fmt::{self, Write};

/// More would bury the outcome that they explain.
const MOST: usize = 24;

#[derive(Debug, Default)]
pub(crate) struct Notes {
    text: String,
    ends: Vec<usize>,
}

impl Notes {
    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub(crate) fn add(&mut self, note: impl fmt::Display) {
        // Writing to a String cannot fail.
        let _ = match self.ends.len() {
            ..MOST => write!(self.text, "{note}"),
            MOST => self.text.write_str("Further notes on this input are left out."),
            _ => return,
        };
        self.ends.push(self.text.len());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end])
    }
}
