//! A system's own messages.

use std::sync::LazyLock;

use super::System;
use super::abend::{Abend, abend, may_report_abend, transaction};
use super::message_id::{leading_id, listed_id, number};
use crate::base::manual;
use crate::base::manual::Row;
use crate::screen::Screen;
use crate::text::Phrase;

/// Four rows hold the longest that goes to a terminal.
pub(super) const LONGEST: usize = 320;

/// A message from CICS, IMS, TSO or z/VM itself, and not from an application.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SystemMessage {
    /// Who sent it.
    pub system: System,
    /// Such as `DFHAC2206`, with `*` for what is masked.
    pub id: String,
    /// The whole message from its id on, with `*` for what is masked.
    pub text: String,
    /// The code of the abend that it reports, such as `AEI9`, `S0C7` or `U3057`. A code that is
    /// missing or masked is `None`, so see also [`is_abend`](Self::is_abend).
    pub abend: Option<String>,
    is_abend: bool,
    /// The transaction that has abended.
    pub(crate) transaction: Option<Transaction>,
    /// The code of the abend, masked or not, if it stands for a condition of RECEIVE MAP.
    pub(crate) condition_abend: Option<&'static str>,
    pub(crate) is_ims_refusal: bool,
    meaning: Option<&'static str>,
}

/// A transaction that a message names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Transaction(Option<String>);

impl Transaction {
    /// `None` if its id is masked.
    pub(crate) fn shown(&self) -> Option<&str> {
        self.0.as_deref()
    }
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
        screen: Screen<'_>,
        last_row_of_text: usize,
    ) -> Option<Self> {
        let first = phrases.next()?;
        let (system, id) = leading_id(first.text)?;
        let (mut text, mut end) =
            (String::with_capacity(LONGEST) + first.text, first.positions.end);
        let (mut shown, columns) =
            (screen.shown(&first).into_owned(), usize::from(screen.size().columns()));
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
            shown.extend([" ", &screen.shown(&phrase)]);
            end = phrase.positions.end;
        }
        for text in [&mut text, &mut shown] {
            text.truncate(text.char_indices().nth(LONGEST).map_or(text.len(), |(cut, _)| cut));
        }
        let reported = abend(system, id, &text);
        let code = if let Some(Abend::Code(code)) = reported { Some(code) } else { None };
        let if_shown = |word: &str| shown.contains(word).then(|| word.to_owned());
        let of_message = || meaning(system, &listed_id(id)?);
        Some(Self {
            system,
            id: shown.chars().take(id.len()).collect(),
            abend: code.and_then(if_shown),
            is_abend: reported.is_some(),
            transaction: reported
                .and(transaction(system, &text))
                .map(|id| Transaction(if_shown(id).filter(|id| !id.contains('*')))),
            condition_abend: ["AEI9", "AEYB", "AEIP"]
                .into_iter()
                .find(|&known| (system, code) == (System::Cics, Some(known))),
            is_ims_refusal: system == System::Ims && matches!(number(id), Some(64 | 90)),
            meaning: match (system, code) {
                // That a transaction has abended adds nothing to a code that is not known.
                (System::Cics, Some(code)) => meaning(system, code),
                (_, Some(code)) => meaning(system, code).or_else(of_message),
                (_, None) => of_message(),
            },
            text: shown,
        })
    }

    /// Whether it reports an abend, with or without a code.
    pub fn is_abend(&self) -> bool {
        self.is_abend
    }

    /// What the abend or the message means, if it is a common one.
    pub fn meaning(&self) -> Option<&'static str> {
        self.meaning
    }
}

/// What the common abends and messages mean. The text is the manual's own.
static ROWS: LazyLock<Vec<Row>> =
    LazyLock::new(|| manual::rows("messages.md", include_str!("../../docs/messages.md")));

/// `code` is an abend code, or a message's id as the manual lists it.
pub(super) fn meaning(system: System, code: &str) -> Option<&'static str> {
    let row =
        ROWS.iter().find(|row| row.cells[0] == code && row.section.starts_with(system.label()))?;
    Some(&row.cells[1])
}
