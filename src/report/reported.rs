//! What got past the filter.

use crate::base::text::counted;
use crate::session::{Event, EventKind};
use crate::system::System;

/// Said once in a report that masks data only because its screen is not known.
const SHOW_UNKNOWN_HINT: &str = "Some data is masked because its screen is not known, so its field may be non-display. \
    --show-unknown shows it, and keeps masking what is known to be secret.";

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reported {
    pub(crate) sessions: u64,
    pub(crate) records: u64,
    pub(crate) keys: u64,
    /// Keys that have a CICS prediction.
    pub(crate) cics_keys: u64,
    /// Keys that were compared with what a program got.
    pub(crate) checked_keys: u64,
    pub(crate) mapfails: u64,
    pub(crate) findings: u64,
    /// An input is masked for its unknown screen.
    pub(super) withheld_unknown: bool,
    /// Screens with text that was masked because no recognised map accounts for it.
    pub(super) unmapped_screens: u64,
    /// How many inputs on unknown screens a search for text had to pass over.
    pub(super) unsearched: u64,
    /// Records of long answers that a filter could not hold.
    pub(super) left_out: u64,
    /// Sessions that `--lu` could not judge.
    pub(super) without_lu: u64,
    /// Keys were judged as for CICS, and nothing ever showed that to be right.
    pub(super) assumes_cics: bool,
    /// Another system that the name of their application suggests.
    pub(super) hinted: Option<System>,
    /// TLS connections that were passed over.
    pub(crate) other_tls: u64,
}

impl Reported {
    #[inline]
    pub(super) fn note(&mut self, event: &Event<'_>) {
        match event.kind {
            EventKind::Input(input) if input.is_transfer => self.records += 1,
            EventKind::Input(input) => {
                self.records += 1;
                self.keys += 1;
                self.cics_keys += u64::from(input.cics.is_some());
                self.checked_keys += u64::from(input.cics.is_some_and(|cics| cics.check.is_some()));
                self.withheld_unknown |= input.withholds_unknown;
            }
            EventKind::Exchange(exchange) => self.mapfails += u64::from(exchange.is_mapfail()),
            EventKind::Output(output) => {
                self.records += 1;
                self.unmapped_screens += u64::from(output.is_unmapped);
            }
            EventKind::Reply(_) => self.records += 1,
            EventKind::Finding(_) => self.findings += 1,
            EventKind::SessionEnd => self.sessions += 1,
            _ => {}
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            sessions: self.sessions + other.sessions,
            records: self.records + other.records,
            keys: self.keys + other.keys,
            cics_keys: self.cics_keys + other.cics_keys,
            checked_keys: self.checked_keys + other.checked_keys,
            mapfails: self.mapfails + other.mapfails,
            findings: self.findings + other.findings,
            withheld_unknown: self.withheld_unknown || other.withheld_unknown,
            unmapped_screens: self.unmapped_screens + other.unmapped_screens,
            unsearched: self.unsearched + other.unsearched,
            left_out: self.left_out + other.left_out,
            without_lu: self.without_lu + other.without_lu,
            assumes_cics: self.assumes_cics || other.assumes_cics,
            hinted: Self::either_hint(self.hinted, other.hinted),
            other_tls: self.other_tls + other.other_tls,
        }
    }

    /// The same one, in whatever order the sessions are read.
    pub(super) fn either_hint(one: Option<System>, other: Option<System>) -> Option<System> {
        one.into_iter().chain(other).min_by_key(|&system| system as u8)
    }

    /// How `--show-unknown` would help, if it would.
    pub(super) fn masking_hint(&self) -> Option<String> {
        (self.withheld_unknown && self.unsearched == 0).then(|| SHOW_UNKNOWN_HINT.to_owned())
    }

    /// What the user's masks did where the source was no help.
    pub(crate) fn unmapped_remark(&self) -> Option<String> {
        (self.unmapped_screens > 0).then(|| format!(
            "{} had text with no recognised map. All of that text is masked, except for the source's constants and the system's own words.",
            counted(self.unmapped_screens, "screen")
        ))
    }

    /// What the filters could not do.
    pub(crate) fn filter_remarks(&self) -> impl Iterator<Item = String> {
        let unsearched = (self.unsearched > 0).then(|| format!(
            "--text could not search {} whose data is masked because the screen is not known; --show-unknown searches and shows it",
            counted(self.unsearched, "input")
        ));
        let left_out = (self.left_out > 0).then(|| format!(
            "{} in the middle of long answers are left out; --session and --record show all of an answer",
            counted(self.left_out, "record")
        ));
        let without_lu = (self.without_lu > 0).then(|| format!(
            "--lu passed over {} with no LU name, which only the negotiation of TN3270E gives; try --user or --client",
            counted(self.without_lu, "session")
        ));
        [unsearched, left_out, without_lu].into_iter().flatten()
    }

    /// Said once in a report for people.
    pub(super) fn assumption(&self) -> Option<String> {
        let hint = self
            .hinted
            .map_or(String::new(), |system| format!(" An application's name suggests {system}."));
        self.assumes_cics.then(|| format!(
            "Where nothing shows which system the terminal talks to, CICS is assumed.{hint} --system says otherwise."
        ))
    }
}
