//! A remark on a prediction.

use std::borrow::Cow;
use std::fmt;

/// A trap in sound traffic that a programmer should know of. It displays with its rule's id.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// One or more sentences.
    pub text: Cow<'static, str>,
    /// The rule that it rests on, such as `BMS-23`.
    pub rule: Option<&'static str>,
    /// What it has in common with its like at other keys, if that is not all of its text.
    pub(crate) gist: Option<String>,
}

impl Note {
    /// More on one input would bury the outcome that they explain.
    pub(crate) const MOST: usize = 24;

    pub(crate) fn new(text: impl Into<Cow<'static, str>>) -> Self {
        Self { text: text.into(), rule: None, gist: None }
    }

    pub(crate) fn by_rule(rule: &'static str, text: impl Into<Cow<'static, str>>) -> Self {
        Self { rule: Some(rule), ..Self::new(text) }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rule {
            Some(rule) => write!(f, "{} ({rule}).", self.text.trim_end_matches('.')),
            None => f.write_str(&self.text),
        }
    }
}
