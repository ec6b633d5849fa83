//! The numbers by which a capture says how its packets are framed.

/// A LINKTYPE number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LinkType(pub(crate) u16);

impl LinkType {
    pub(crate) const NULL: Self = Self(0);
    pub(crate) const ETHERNET: Self = Self(1);
    pub(crate) const RAW: Self = Self(101);
    pub(crate) const WIFI: Self = Self(105);
    pub(crate) const LINUX_SLL: Self = Self(113);
    pub(super) const PRISM: Self = Self(119);
    pub(crate) const RADIOTAP: Self = Self(127);
    pub(super) const AVS: Self = Self(163);
    pub(super) const PPI: Self = Self(192);
    pub(crate) const LINUX_SLL2: Self = Self(276);
}
