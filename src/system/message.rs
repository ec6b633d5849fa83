//! A system's own messages.

use std::ops::RangeInclusive;

use super::System;
use super::meanings::meaning;
use crate::screen::Phrase;

/// Four rows hold the longest that goes to a terminal.
pub(super) const LONGEST: usize = 320;

/// A message from CICS, IMS, TSO or z/VM itself, and not from an application.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemMessage {
    /// Who sent it.
    pub system: System,
    /// Such as `DFHAC2206`.
    pub id: String,
    /// The whole message from its id on, with `*` for what is masked.
    pub text: String,
    /// The abend that it reports, such as `AEI9`, `S0C7` or `U3057`.
    pub abend: Option<String>,
}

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
fn number(id: &str) -> Option<u32> {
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
fn is_about_transaction(id: &str) -> bool {
    id.starts_with("DFHAC") || id.starts_with("DFH2")
}

fn abend(system: System, id: &str, text: &str) -> Option<String> {
    let words = text.split([' ', ',', '.', ';', ':']).filter(|word| !word.is_empty());
    let mut after = words.skip_while(|word| !word.eq_ignore_ascii_case("abend")).skip(1);
    let is_code = |word: &&str| {
        word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"$#@".contains(&byte))
    };
    let code = match (system, number(id)?) {
        // The numbers in between go to the region's log, so on a screen they are being browsed.
        (System::Cics, 2200..=2235 | 2260..=2299) if is_about_transaction(id) => {
            after.find(|word| !word.eq_ignore_ascii_case("code")).filter(|word| word.len() <= 4)
        }
        (System::Ims, 555) => {
            after.take(2).find(|word| !matches!(*word, "S000" | "U0000") && word.len() <= 5)
        }
        _ => return None,
    };
    code.filter(is_code).map(str::to_owned)
}

impl SystemMessage {
    /// The message that the first phrase starts. It runs on while each row has more of it.
    pub(super) fn read<'a>(
        mut phrases: impl Iterator<Item = Phrase<'a>>,
        columns: usize,
    ) -> Option<Self> {
        let first = phrases.next()?;
        let (system, id) = leading_id(first.text)?;
        let (mut text, mut end) =
            (String::with_capacity(LONGEST) + first.text, first.positions.end);
        for phrase in phrases {
            let (row, last_row) = (phrase.positions.start / columns, (end - 1) / columns);
            let may_go_on =
                end % columns == 0 || end % columns > columns / 2 || text.ends_with(':');
            let follows = row == last_row || (row == last_row + 1 && may_go_on);
            let is_key_legend =
                ["F1=", "F3=", "PF"].iter().any(|start| phrase.text.starts_with(start));
            if !follows
                || is_key_legend
                || text.len() > LONGEST
                || leading_id(phrase.text).is_some()
            {
                break;
            }
            text.extend([" ", phrase.text]);
            end = phrase.positions.end;
        }
        if text.len() > LONGEST {
            text.truncate(text.char_indices().nth(LONGEST).map_or(text.len(), |(cut, _)| cut));
        }
        Some(Self { system, id: id.to_owned(), abend: abend(system, id, &text), text })
    }

    /// Whether IMS says that it did not take an input.
    pub(crate) fn is_ims_refusal(&self) -> bool {
        self.system == System::Ims && matches!(number(&self.id), Some(64 | 90))
    }

    /// What the abend or the message means, if it is a common one.
    pub fn meaning(&self) -> Option<&'static str> {
        let of_message = || meaning(self.system, &listed_id(&self.id)?);
        match (self.system, &self.abend) {
            // That a transaction has abended adds nothing to a code that is not known.
            (System::Cics, Some(abend)) => meaning(self.system, abend),
            (_, Some(abend)) => meaning(self.system, abend).or_else(of_message),
            (_, None) => of_message(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(String, Option<String>)> {
        let phrase = Phrase { text, positions: 0..text.len(), is_constant: true };
        SystemMessage::read([phrase].into_iter(), 80).map(|message| (message.id, message.abend))
    }

    #[test]
    fn an_abend_code_is_taken_only_from_a_message_to_the_terminal() {
        for (text, abend) in [
            (
                "DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend ASRA. Updates",
                Some("ASRA"),
            ),
            ("DFHAC2206 10:15:02 PRODA TRANSACTION PAY1 HAS FAILED WITH ABEND 4038.", Some("4038")),
            ("DFH2206I TRANSACTION PAY1 ABEND AEI9 . BACKOUT SUCCESSFUL", Some("AEI9")),
            ("DFHAC2236 06/15/2025 Transaction PAY1 abend ASRA in program PAYPGM", None),
            ("DFHAC2001 10:15:02 PRODA Transaction 'ABEN' is not recognized.", None),
            ("DFS555I TRAN PAY1 ABEND S0C4,U0000 ; MSG IN PROCESS:", Some("S0C4")),
            ("DFS555I TRAN PAY1 ABEND S000,U3057 ; MSG IN PROCESS:", Some("U3057")),
        ] {
            assert_eq!(read(text).unwrap().1.as_deref(), abend, "{text}");
        }
    }

    #[test]
    fn names_that_resemble_ids_are_not_messages() {
        for text in [
            "DFHCOMMAREA",
            "DFH0XVDS",
            "DFSRRC00",
            "IKJEFT01",
            "DFHZC2312X",
            "See DFHAC2206",
            "DF",
            "DF€1",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
