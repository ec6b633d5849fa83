//! The one switch for every speed device that has a plain alternative.

/// Whether the shortcuts that `docs/performance.md` lists are taken. They change no result, and
/// the `shortcuts` fuzz target turns them off to check that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Shortcuts {
    /// As the product runs.
    #[default]
    On,
    /// Everything goes the plain way.
    #[cfg_attr(
        not(feature = "fuzzing"),
        allow(dead_code, reason = "only the fuzz checks choose it")
    )]
    Off,
}

impl Shortcuts {
    #[inline]
    pub(crate) fn are_on(self) -> bool {
        self == Self::On
    }
}
