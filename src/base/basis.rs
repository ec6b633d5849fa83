//! What a prediction rests on, how sure it is, and what to note about it.

use std::borrow::Cow;
use std::fmt;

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
        /// A rule of `docs/cics.md`, `docs/ims.md` or `docs/mfs.md` that a prediction can cite.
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
    Map15 "MAP-15" Assumed,
    Mfs13 "MFS-13" Documented,
    Mfs14 "MFS-14" Documented, Mfs16 "MFS-16" Documented, Mfs17 "MFS-17" Assumed,
    Mfs18 "MFS-18" Documented, Mfs19 "MFS-19" Documented, Mfs20 "MFS-20" Documented,
    Mfs21 "MFS-21" Documented, Mfs22 "MFS-22" Inferred, Mfs23 "MFS-23" Documented,
    Mfs24 "MFS-24" Documented, Mfs25 "MFS-25" Documented, Mfs26 "MFS-26" Documented,
    Mfs27 "MFS-27" Documented, Mfs28 "MFS-28" Documented, Mfs29 "MFS-29" Documented,
    Mfs30 "MFS-30" Documented, Mfs31 "MFS-31" Inferred, Mfs32 "MFS-32" Documented,
    Mfs33 "MFS-33" Documented, Mfs35 "MFS-35" Documented, Mfs36 "MFS-36" Documented,
    Mfs37 "MFS-37" Inferred, Mfs38 "MFS-38" Inferred, Mfs39 "MFS-39" Documented,
    Mfs40 "MFS-40" Inferred, Mfs41 "MFS-41" Documented, Mfs42 "MFS-42" Assumed,
    Mfs45 "MFS-45" Inferred,
    Tc02 "TC-02" Documented, Tc10 "TC-10" Documented,
    Tc11 "TC-11" Documented, Tc12 "TC-12" Documented, Tc13 "TC-13" Documented,
    Uc01 "UC-01" Documented, Uc02 "UC-02" Documented, Uc03 "UC-03" Documented,
}

/// The rules behind a prediction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Basis {
    /// A bit for each rule. Two words keep its alignment, and so the size of all that holds it, small.
    rules: [u64; 2],
    certainty: Certainty,
    /// It uses a part of an observed rule that no recording shows.
    is_beyond_recordings: bool,
}

const _: () = assert!(RULES.len() <= u128::BITS as usize);

impl Basis {
    #[inline]
    pub(crate) fn of(rules: &[Rule]) -> Self {
        let mut basis = Self::default();
        rules.iter().for_each(|&rule| basis.cite(rule));
        basis
    }

    #[inline]
    pub(crate) fn cite(&mut self, rule: Rule) {
        self.rules[rule as usize / 64] |= 1 << (rule as usize % 64);
        self.doubt(RULES[rule as usize].1);
    }

    #[inline]
    fn bits(&self) -> u128 {
        u128::from(self.rules[1]) << 64 | u128::from(self.rules[0])
    }

    /// Lowers the certainty, for a corner that a rule leaves open.
    #[inline]
    pub(crate) fn doubt(&mut self, certainty: Certainty) {
        self.certainty = self.certainty.max(certainty);
    }

    pub(crate) fn go_beyond_recordings(&mut self) {
        self.is_beyond_recordings = true;
    }

    /// The certainty of the weakest step.
    pub fn certainty(&self) -> Certainty {
        self.certainty
    }

    /// Whether results from real CICS or IMS systems bear out every rule, and nothing else is in doubt.
    #[inline]
    pub fn is_observed(&self) -> bool {
        let bits = |rules: &[Rule]| Self::of(rules).bits();
        let observed = bits(&[Rule::Bms02, Rule::Bms20, Rule::Bms21, Rule::Bms23, Rule::Bms31])
            | bits(&[Rule::Mfs13, Rule::Mfs18, Rule::Mfs21, Rule::Mfs29, Rule::Mfs40]);
        // These come with the others: what a terminal sends, and that a MAPFAIL maps nothing.
        let implied = bits(&[Rule::Ds01, Rule::Bms08])
            // For MFS: the choice of the MID, literals, fields with no data, and the destination.
            | bits(&[Rule::Mfs14, Rule::Mfs45, Rule::Mfs19, Rule::Mfs25, Rule::Mfs39, Rule::Mfs41]);
        self.bits() & observed != 0
            && self.bits() & !(observed | implied) == 0
            && self.certainty != Certainty::Assumed
            && !self.is_beyond_recordings
    }

    /// The ids of the rules, such as `BMS-01`, in alphabetical order.
    pub fn rules(&self) -> impl Iterator<Item = &'static str> + use<> {
        let remaining =
            std::iter::successors(Some(self.bits()), |bits| Some(bits & bits.wrapping_sub(1)));
        remaining.take_while(|&bits| bits != 0).map(|bits| RULES[bits.trailing_zeros() as usize].0)
    }
}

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
