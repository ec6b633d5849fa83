//! One quick search of a record's text, which spares most screens from being read.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};

use crate::ebcdic::CodePage;

/// Every message and evidence holds one of these. None has a blank, for which a screen may have an
/// attribute or a null. The search is quickest with few of them.
const PARTS: [&str; 23] = [
    "DFH",
    "DFS",
    "IKJ",
    "IKT",
    "HCP",
    "DMS",
    "DMK",
    "ISPF",
    "SDSF",
    "TSO/",
    "ties",
    "READ",
    "RUNN",
    "MORE.",
    "HOLDI",
    "ACCEP",
    "DIALED",
    "/procedure",
    "Subsystem",
    "command",
    "Assistant",
    "initial",
    "Main",
];

static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let encoded = PARTS.iter().filter_map(|part| CodePage::default().encode(part));
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(encoded).ok()
});

#[inline]
pub(crate) fn may_hold_evidence(text: &[u8]) -> bool {
    SEARCH.as_ref().is_none_or(|search| search.is_match(text))
}
