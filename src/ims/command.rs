//! The IMS commands that change a terminal's mode.

use super::segment::{Byte, first_word, is_valid_code, name};
use crate::ebcdic::{BLANK, CodePage};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum ModeChange {
    /// /SET, with the destination and whether it is a logical terminal.
    Set(String, bool),
    Reset,
    /// /START or /RCLSDST for this terminal, which end every special mode.
    Restart,
    EndConversation,
    ResumeConversation,
}

fn words(text: &[Byte]) -> impl Iterator<Item = &[Byte]> {
    text.split(|byte| byte.value <= BLANK).filter(|word| !word.is_empty())
}

/// IMS looks at the first three letters of a verb.
fn verb(text: &[Byte], code_page: CodePage) -> String {
    name(text.get(1..4).unwrap_or_default(), code_page)
}

/// What a command, which starts with its slash, does to the mode of the terminal `lu`.
pub(super) fn mode_change(
    text: &[Byte],
    code_page: CodePage,
    lu: Option<&str>,
) -> Option<ModeChange> {
    let operands: Vec<_> =
        words(text).skip(1).map(first_word).take_while(|word| !word.is_empty()).take(8).collect();
    // A full stop ends a command.
    let names: Vec<_> = operands
        .iter()
        .map(|word| name(word, code_page).trim_end_matches('.').to_owned())
        .collect();
    let is_code =
        |at: usize| operands[at].get(..names[at].chars().count()).is_some_and(is_valid_code);
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    Some(match (&verb(text, code_page)[..], &names[..]) {
        ("SET", ["CONV" | "CONVERSATION", ..]) | ("REL", _) => ModeChange::ResumeConversation,
        ("SET", ["TRA" | "TRAN" | "TRANS" | "TRANSACTION" | "TRANCODE", code, ..])
            if is_code(1) =>
        {
            ModeChange::Set((*code).into(), false)
        }
        ("SET", ["LTERM", terminal, ..]) if is_code(1) => ModeChange::Set((*terminal).into(), true),
        ("SET", [code]) if is_code(0) => ModeChange::Set((*code).into(), false),
        ("RES", _) => ModeChange::Reset,
        ("EXI" | "HOL", _) => ModeChange::EndConversation,
        ("STA", ["NODE", nodes @ ..])
            if lu.is_none_or(|lu| nodes.contains(&lu) || nodes.contains(&"ALL")) =>
        {
            ModeChange::Restart
        }
        ("STA", ["LINE" | "PTERM", ..]) | ("RCL", _) => ModeChange::Restart,
        _ => return None,
    })
}
