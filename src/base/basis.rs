//! What a prediction rests on, and how sure it is.

/// How far a prediction can be trusted, going by its sources. See also [`Basis::is_observed`].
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
    ($($rule:ident $id:literal $certainty:ident,)*) => {
        /// A rule of `docs/cics.md` or `docs/ims.md` that a prediction can cite.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Rule {
            $($rule,)*
        }

        const RULES: &[(&str, Certainty)] = &[$(($id, Certainty::$certainty),)*];
    };
}

rules! {
    Bms01 "BMS-01" Documented, Bms02 "BMS-02" Documented, Bms03 "BMS-03" Inferred,
    Bms04 "BMS-04" Documented, Bms05 "BMS-05" Inferred, Bms06 "BMS-06" Documented,
    Bms07 "BMS-07" Assumed, Bms08 "BMS-08" Documented, Bms11 "BMS-11" Documented,
    Bms12 "BMS-12" Documented, Bms20 "BMS-20" Documented, Bms21 "BMS-21" Documented,
    Bms22 "BMS-22" Documented, Bms23 "BMS-23" Inferred, Bms25 "BMS-25" Documented,
    Bms27 "BMS-27" Assumed, Bms28 "BMS-28" Assumed, Bms29 "BMS-29" Assumed,
    Bms30 "BMS-30" Inferred, Bms31 "BMS-31" Documented, Bms32 "BMS-32" Documented,
    Bms35 "BMS-35" Assumed, Bms36 "BMS-36" Inferred, Ds01 "DS-01" Documented,
    Dyr04 "DYR-04" Documented, Ims02 "IMS-02" Documented, Ims04 "IMS-04" Documented,
    Ims05 "IMS-05" Assumed, Ims06 "IMS-06" Documented, Ims07 "IMS-07" Assumed,
    Ims08 "IMS-08" Documented, Ims09 "IMS-09" Inferred, Ims10 "IMS-10" Documented,
    Ims11 "IMS-11" Documented, Ims13 "IMS-13" Documented, Ims14 "IMS-14" Documented,
    Ims15 "IMS-15" Documented, Ims16 "IMS-16" Documented, Ims17 "IMS-17" Documented,
    Ims18 "IMS-18" Documented, Ims19 "IMS-19" Documented, Ims20 "IMS-20" Assumed,
    Ims21 "IMS-21" Documented, Ims22 "IMS-22" Documented, Ims23 "IMS-23" Documented,
    Ims24 "IMS-24" Documented, Ims26 "IMS-26" Documented, Ims27 "IMS-27" Assumed,
    Ims28 "IMS-28" Documented, Map04 "MAP-04" Documented, Map07 "MAP-07" Documented,
    Map15 "MAP-15" Assumed, Mfs16 "MFS-16" Documented, Tc02 "TC-02" Documented, Tc10 "TC-10" Documented,
    Tc11 "TC-11" Documented, Tc12 "TC-12" Documented, Tc13 "TC-13" Documented,
    Uc01 "UC-01" Documented, Uc02 "UC-02" Documented, Uc03 "UC-03" Documented,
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

    /// Whether results from real CICS systems bear out every rule, and nothing else is in doubt.
    #[inline]
    pub fn is_observed(&self) -> bool {
        let bits = |rules: &[Rule]| Self::of(rules).rules;
        let observed = bits(&[Rule::Bms02, Rule::Bms20, Rule::Bms21, Rule::Bms23, Rule::Bms31]);
        // These come with the others: what a terminal sends, and that a MAPFAIL maps nothing.
        let implied = bits(&[Rule::Ds01, Rule::Bms08]);
        self.rules & observed != 0
            && self.rules & !(observed | implied) == 0
            && self.certainty != Certainty::Assumed
    }

    /// The ids of the rules, such as `BMS-01`, in alphabetical order.
    pub fn rules(&self) -> impl Iterator<Item = &'static str> + use<> {
        let remaining =
            std::iter::successors(Some(self.rules), |bits| Some(bits & bits.wrapping_sub(1)));
        remaining.take_while(|&bits| bits != 0).map(|bits| RULES[bits.trailing_zeros() as usize].0)
    }
}
