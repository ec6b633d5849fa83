//! IMS commands: those that change a terminal's mode, /FORMAT, and their passwords.

use super::verdict::{Byte, CLOSE, OPEN, Origin, first_word, is_valid_code, name};
use crate::base::Spans;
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

/// The MOD that a /FORMAT command asks for on this terminal.
pub(super) fn requested_mod(text: &[Byte], code_page: CodePage) -> Option<String> {
    let mut operands = words(text).skip(1).map(|word| name(word, code_page));
    let first = operands.next().filter(|_| verb(text, code_page) == "FOR")?;
    match first.split_once('.') {
        Some((name, _)) => Some(name.to_owned()),
        None => operands.next().is_none_or(|next| next != "LTERM").then_some(first),
    }
}

/// Marks the passwords of a command that a MID built. Its verb may be a literal, so the typed
/// fields alone do not show them. Those that were typed are added to `typed`.
pub(super) fn mark_passwords<'a>(
    segments: impl Iterator<Item = &'a mut Vec<Byte>>,
    code_page: CodePage,
    typed: &mut Spans,
) {
    let (mut search, mut is_in_parentheses) = (SignOn::Verb, false);
    for word in segments.flat_map(|segment| segment.split_mut(|byte| byte.value <= BLANK)) {
        let is_password = !word.is_empty() && search.is_password(word, code_page);
        for byte in word {
            is_in_parentheses &= byte.value != CLOSE;
            match byte.origin {
                _ if !is_password && !is_in_parentheses => {}
                Origin::Record(at) => typed.add(at..at + 1),
                _ => byte.origin = Origin::AddedPassword,
            }
            is_in_parentheses |= byte.value == OPEN;
        }
    }
}

/// What comes next in `/SIGN ON user password`.
#[derive(Clone, Copy)]
enum SignOn {
    Verb,
    User,
    Password,
    /// The value of a keyword that is no secret.
    Value,
    /// The value of NEWPW or VERIFY.
    NewPassword,
    OtherCommand,
}

impl SignOn {
    fn is_password(&mut self, word: &[Byte], code_page: CodePage) -> bool {
        let (next, is_password) = match (*self, &name(word, code_page)[..]) {
            (Self::Verb, _) if verb(word, code_page) == "SIG" => (Self::User, false),
            (Self::Verb | Self::OtherCommand, _) => (Self::OtherCommand, false),
            (Self::User, "ON" | "USER" | "USERID" | "PASSPHRASE" | "PASSPHRASEQ") => {
                (Self::User, false)
            }
            // With no blank between two fields, the password may follow in the same word.
            (Self::User, _) => (Self::Password, first_word(word).len() > 8),
            (Self::Value, _) => (Self::Password, false),
            (Self::Password, "APPL" | "GROUP" | "USERD") => (Self::Value, false),
            (Self::Password, "NEWPW" | "VERIFY") => (Self::NewPassword, false),
            (Self::Password, ".") => (Self::Password, false),
            (Self::Password | Self::NewPassword, _) => (Self::Password, true),
        };
        *self = next;
        is_password
    }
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
