//! A system's own messages.

use super::System;
use super::abend::{Abend, abend, may_report_abend};
use super::meanings::meaning;
use super::message_id::{leading_id, listed_id, number};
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
    /// The code of the abend that it reports, such as `AEI9`, `S0C7` or `U3057`. A code that is
    /// missing or masked is `None`, so see also [`is_abend`](Self::is_abend).
    pub abend: Option<String>,
    is_abend: bool,
}

/// Whether a message stops in mid-sentence, before the place of an abend's code.
fn lacks_code(system: System, id: &str, text: &str) -> bool {
    let is_finished = text.ends_with(['.', '*']) || text.contains(';');
    !is_finished && !matches!(abend(system, id, text), Some(Abend::Code(_)))
}

impl SystemMessage {
    /// The message that the first phrase starts. It runs on while each row has more of it.
    /// Rows after `last_row_of_text` count only for an abend that still lacks its code.
    pub(super) fn read<'a>(
        mut phrases: impl Iterator<Item = Phrase<'a>>,
        columns: usize,
        last_row_of_text: usize,
    ) -> Option<Self> {
        let first = phrases.next()?;
        let (system, id) = leading_id(first.text)?;
        let (mut text, mut end) =
            (String::with_capacity(LONGEST) + first.text, first.positions.end);
        for phrase in phrases {
            let (row, last_row) = (phrase.positions.start / columns, (end - 1) / columns);
            let is_row_full =
                end % columns == 0 || end % columns > columns / 2 || text.ends_with(':');
            let may_go_on = || {
                (is_row_full && row <= last_row_of_text)
                    || (may_report_abend(system, id) && lacks_code(system, id, &text))
            };
            let follows = row == last_row || (row == last_row + 1 && may_go_on());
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
        let (abend, is_abend) = match abend(system, id, &text) {
            Some(Abend::Code(code)) => (Some(code.to_owned()), true),
            other => (None, other.is_some()),
        };
        Some(Self { system, id: id.to_owned(), abend, is_abend, text })
    }

    /// Whether it reports an abend, with or without a code.
    pub fn is_abend(&self) -> bool {
        self.is_abend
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
            assert_eq!(leading_id(text), None, "{text}");
        }
    }
}
