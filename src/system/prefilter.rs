//! One quick search of a record, which spares most screens from being read.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};

use crate::ebcdic::CodePage;

/// Every message and evidence holds one of these. The search is quickest with few of them.
const PARTS: [&str; 26] = [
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
    " READ",
    "READY",
    "RUNN",
    "MORE.",
    "HOLDI",
    "T ACCEP",
    "DIALED",
    "/procedure",
    "Subsystem",
    "or command",
    "Assistant",
    "initial menu",
    " i Main",
    "/OS Main",
    "/400 Main",
];

static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let encoded = PARTS.iter().filter_map(|part| CodePage::default().encode(part));
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(encoded).ok()
});

#[inline]
pub(crate) fn may_hold_evidence(record: &[u8]) -> bool {
    SEARCH.as_ref().is_none_or(|search| search.is_match(record))
}
