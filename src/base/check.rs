//! How a prediction stands to what really happened.

/// What the host's answer, or a dump of what a program got, says of a prediction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// It shows what was predicted.
    Confirmed,
    /// It shows something else.
    Contradicted,
}

impl Check {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Contradicted => "contradicted",
        }
    }
}
