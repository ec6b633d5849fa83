//! What a prediction rests on, and how sure it is.

/// How far a prediction can be trusted. No rule was checked against a running CICS or IMS.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Certainty {
    /// IBM's manuals state it.
    #[default]
    Documented,
    /// It follows from the manuals, or from how imitations of CICS behave.
    Inferred,
    /// The sources are silent or disagree, and this is a guess.
    Assumed,
}

impl Certainty {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Documented => "documented",
            Self::Inferred => "inferred",
            Self::Assumed => "assumed",
        }
    }
}

macro_rules! rules {
    ($($certainty:ident: $($rule:ident = $id:literal),*;)*) => {
        /// A rule of `docs/cics.md` or `docs/ims.md` that a prediction can cite.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Rule {
            $($($rule,)*)*
        }

        const RULES: &[(&str, Certainty)] = &[$($(($id, Certainty::$certainty),)*)*];
    };
}

rules! {
    Documented: Ds01 = "DS-01", Bms01 = "BMS-01", Bms02 = "BMS-02", Bms04 = "BMS-04",
        Bms06 = "BMS-06", Bms08 = "BMS-08", Bms11 = "BMS-11", Bms12 = "BMS-12", Bms20 = "BMS-20",
        Bms21 = "BMS-21", Bms22 = "BMS-22", Bms25 = "BMS-25", Bms31 = "BMS-31", Bms32 = "BMS-32",
        Map04 = "MAP-04", Map07 = "MAP-07", Uc01 = "UC-01", Uc02 = "UC-02", Uc03 = "UC-03",
        Tc02 = "TC-02", Tc10 = "TC-10", Tc11 = "TC-11", Tc12 = "TC-12", Tc13 = "TC-13",
        Dyr04 = "DYR-04", Ims02 = "IMS-02", Ims04 = "IMS-04", Ims06 = "IMS-06", Ims08 = "IMS-08",
        Ims10 = "IMS-10", Ims11 = "IMS-11", Ims13 = "IMS-13", Ims14 = "IMS-14", Ims15 = "IMS-15",
        Ims16 = "IMS-16", Ims17 = "IMS-17", Ims18 = "IMS-18", Ims19 = "IMS-19", Ims21 = "IMS-21",
        Ims22 = "IMS-22", Ims23 = "IMS-23", Ims24 = "IMS-24", Ims26 = "IMS-26", Ims28 = "IMS-28";
    Inferred: Bms03 = "BMS-03", Bms05 = "BMS-05", Bms23 = "BMS-23", Bms30 = "BMS-30",
        Bms36 = "BMS-36", Ims09 = "IMS-09";
    Assumed: Bms07 = "BMS-07", Bms27 = "BMS-27", Bms28 = "BMS-28", Bms29 = "BMS-29",
        Bms35 = "BMS-35", Map15 = "MAP-15", Ims05 = "IMS-05", Ims07 = "IMS-07", Ims20 = "IMS-20",
        Ims27 = "IMS-27";
}

/// The rules behind a prediction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Basis {
    rules: u64,
    certainty: Certainty,
}

const _: () = assert!(RULES.len() <= u64::BITS as usize);

impl Basis {
    #[inline]
    pub(crate) fn of(rules: &[Rule]) -> Self {
        let mut basis = Self::default();
        rules.iter().for_each(|&rule| basis.cite(rule));
        basis
    }

    #[inline]
    pub(crate) fn cite(&mut self, rule: Rule) {
        self.rules |= 1 << rule as usize;
        self.doubt(RULES[rule as usize].1);
    }

    /// Lowers the certainty, for a corner that a rule leaves open.
    #[inline]
    pub(crate) fn doubt(&mut self, certainty: Certainty) {
        self.certainty = self.certainty.max(certainty);
    }

    /// The certainty of the weakest step.
    pub fn certainty(&self) -> Certainty {
        self.certainty
    }

    /// The ids of the rules, such as `BMS-01`, the surest first.
    pub fn rules(&self) -> impl Iterator<Item = &'static str> + use<> {
        let remaining =
            std::iter::successors(Some(self.rules), |bits| Some(bits & bits.wrapping_sub(1)));
        remaining.take_while(|&bits| bits != 0).map(|bits| RULES[bits.trailing_zeros() as usize].0)
    }
}
