//! A key with its fields, its prediction and its answer, in the words that every report uses.

mod answer;
mod appearance;
pub(crate) mod describe;
pub(crate) mod dissect;
mod field;
mod key;
mod verdict;

pub(crate) use answer::{Answer, REPEAT, SLOW};
pub use appearance::Appearance;
pub(crate) use field::{Field, compact_hex, flag};
pub(crate) use key::Step;
pub(crate) use verdict::{Tone, Verdict};

/// How much of a step a report shows. Each has all that those before it have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    /// What the operator changed.
    Typing,
    /// Every field with its label, and the verdicts.
    Results,
    /// What each field held before, and the lines that explain each verdict.
    Reasons,
    /// Whole buffers.
    Bytes,
}
