//! The two sides of a comparison.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Version {
    Old,
    New,
}

impl Version {
    pub(crate) const BOTH: [Self; 2] = [Self::Old, Self::New];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Old => "old",
            Self::New => "new",
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Old => Self::New,
            Self::New => Self::Old,
        }
    }

    /// Its part of something that comes in twos.
    pub(crate) fn of<T>(self, [old, new]: [T; 2]) -> T {
        match self {
            Self::Old => old,
            Self::New => new,
        }
    }

    /// A value on this side, and none on the other.
    pub(crate) fn alone<T>(self, value: T) -> [Option<T>; 2] {
        match self {
            Self::Old => [Some(value), None],
            Self::New => [None, Some(value)],
        }
    }
}
