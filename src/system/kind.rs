//! The systems that are told apart.

/// What a terminal talks to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum System {
    /// CICS.
    Cics,
    /// IMS TM.
    Ims,
    /// TSO, with ISPF and all that runs under it.
    Tso,
    /// z/VM's CP and CMS.
    Vm,
    /// Something else. Only the user can say so.
    Other,
    /// IBM i, formerly OS/400.
    IbmI,
}

impl System {
    pub(crate) const ALL: [Self; 6] =
        [Self::Cics, Self::Ims, Self::Tso, Self::Vm, Self::IbmI, Self::Other];

    /// The name that options and JSON use.
    pub fn name(self) -> &'static str {
        ["cics", "ims", "tso", "vm", "other", "ibm-i"][self as usize]
    }

    /// The name that sentences use.
    pub(crate) fn label(self) -> &'static str {
        ["CICS", "IMS", "TSO", "z/VM", "another system", "IBM i"][self as usize]
    }

    /// What the name of an application suggests. Sites choose these names, so it proves nothing.
    pub(crate) fn hinted_by(application: &str) -> Option<Self> {
        let hints =
            [("CICS", Self::Cics), ("IMS", Self::Ims), ("TSO", Self::Tso), ("VSCS", Self::Vm)];
        hints.into_iter().find(|(part, _)| application.contains(part)).map(|(_, system)| system)
    }
}

impl std::fmt::Display for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.label())
    }
}
