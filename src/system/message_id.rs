//! The ids that systems start their messages with.

use std::ops::RangeInclusive;

use super::System;

/// For each prefix: the system, and how many letters and then digits follow.
const SHAPES: [(&str, System, &[usize], RangeInclusive<usize>); 7] = [
    ("DFH", System::Cics, &[0, 2], 4..=4),
    ("DFS", System::Ims, &[0], 3..=4),
    ("IKJ", System::Tso, &[0], 5..=5),
    ("IKT", System::Tso, &[0], 3..=5),
    ("HCP", System::Vm, &[3], 3..=4),
    ("DMS", System::Vm, &[3], 3..=4),
    ("DMK", System::Vm, &[3], 3..=3),
];

/// The id that a phrase starts with. One in mid-sentence is only being spoken of.
pub(super) fn leading_id(text: &str) -> Option<(System, &str)> {
    let prefix = text.as_bytes().first_chunk::<3>()?;
    let (_, system, letters, digits) =
        SHAPES.iter().find(|(known, ..)| known.as_bytes() == prefix)?;
    let id = &text[..text.bytes().take_while(|&byte| byte != b' ').count()];
    let rest = &id[prefix.len()..];
    let number = rest.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let severity = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let fits = letters.contains(&(rest.len() - number.len()))
        && digits.contains(&(number.len() - severity.len()))
        && ["", "A", "D", "E", "I", "R", "S", "T", "W"].contains(&severity);
    fits.then_some((*system, id))
}

/// The four digits of a CICS message, or the three or four of an IMS one.
pub(super) fn number(id: &str) -> Option<u32> {
    id.trim_matches(|c: char| c.is_ascii_uppercase()).parse().ok()
}

/// An id as the manual lists it: with no severity letter, and for CICS with the `AC` that old
/// releases lack.
pub(crate) fn listed_id(id: &str) -> Option<String> {
    let (system, id) = leading_id(id)?;
    match (system, number(id)?) {
        (System::Cics, number) if is_about_transaction(id) => Some(format!("DFHAC{number}")),
        (System::Ims, number) => Some(format!("DFS{number:03}")),
        _ => None,
    }
}

/// Other parts of CICS use the same numbers for other messages.
pub(super) fn is_about_transaction(id: &str) -> bool {
    id.starts_with("DFHAC") || id.starts_with("DFH2")
}
