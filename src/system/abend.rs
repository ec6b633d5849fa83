//! Whether a system's message reports an abend, and with which code.

use super::System;
use super::message_id::{is_about_transaction, number};

/// What a message says of an abend.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Abend<'a> {
    Code(&'a str),
    /// The message has no code, or has it masked.
    NoCode,
}

/// Stands for each masked character.
const MASKED: char = '*';
pub(super) const LONGEST_CICS_CODE: usize = 4;

/// Whether messages with this id go to a terminal, and may report an abend there.
pub(super) fn may_report_abend(system: System, id: &str) -> bool {
    match (system, number(id)) {
        // The numbers in between go to the region's log, so on a screen they are being browsed.
        (System::Cics, Some(2000..=2235 | 2260..=2299)) => is_about_transaction(id),
        (System::Ims, Some(555)) => true,
        _ => false,
    }
}

/// Whether messages with this id report nothing else.
pub(super) fn is_surely_abend(system: System, id: &str) -> bool {
    may_report_abend(system, id) && matches!(number(id), Some(555 | 2004 | 2206))
}

/// `text` is the whole message, from its id on.
pub(super) fn abend<'a>(system: System, id: &str, text: &'a str) -> Option<Abend<'a>> {
    // CMAC and help screens show the manual's text, with these names in place of the values.
    let is_template = || text.contains(" tranid ") || text.contains(" tttttttt ");
    if !may_report_abend(system, id) || is_template() {
        return None;
    }
    match after_word_abend(text) {
        Some(rest) if system == System::Cics => cics_code(rest),
        Some(rest) => Some(ims_code(rest).map_or(Abend::NoCode, Abend::Code)),
        // Their words may be masked or in another language.
        None => (is_surely_abend(system, id)
            && (text.contains(MASKED) || text.split(' ').nth(1).is_some_and(is_time)))
        .then_some(Abend::NoCode),
    }
}

/// The transaction that a message of an abend names, after `Transaction`, `TRAN` or their like in
/// another language.
pub(super) fn transaction(system: System, text: &str) -> Option<&str> {
    let leads = |word: &str| {
        let word = word.to_ascii_uppercase();
        word == "TRAN"
            || ["TRANSAC", "TRANSAK", "TRANSAZ"].iter().any(|start| word.starts_with(start))
    };
    let id = text.split(' ').skip_while(|word| !leads(word)).nth(1)?.trim_matches('\'');
    let longest = if system == System::Cics { 4 } else { 8 };
    Some(id).filter(|id| {
        (1..=longest).contains(&id.chars().count()) && !id.eq_ignore_ascii_case("ABEND")
    })
}

fn is_time(word: &str) -> bool {
    matches!(word.as_bytes(), [b'0'..=b'2', _, b':', _, _, b':', _, _])
}

fn after_word_abend(text: &str) -> Option<&str> {
    const WORD: &str = " ABEND";
    let upper = text.to_ascii_uppercase();
    let mut rests = upper.match_indices(WORD).map(|(at, _)| &text[at + WORD.len()..]);
    rests.find(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// A program chooses its own code, which may be any four characters.
fn cics_code(rest: &str) -> Option<Abend<'_>> {
    const SEPARATORS: [char; 3] = [' ', ':', ','];
    let rest = rest.trim_start_matches(SEPARATORS);
    let rest = match rest.split_at_checked("code ".len()) {
        Some((word, after)) if word.trim_end_matches(SEPARATORS).eq_ignore_ascii_case("code") => {
            after.trim_start_matches(SEPARATORS)
        }
        _ => rest,
    };
    let sentence = rest.split(". ").next()?.trim_end_matches(['.', ' ']);
    let word = sentence.split([' ', ',', ';']).next()?;
    if word.is_empty() || word.contains(MASKED) {
        return Some(Abend::NoCode);
    }
    let code = [sentence, word, word.split('.').next()?]
        .into_iter()
        .find(|code| (1..=LONGEST_CICS_CODE).contains(&code.chars().count()))?;
    Some(if code.contains(MASKED) { Abend::NoCode } else { Abend::Code(code) })
}

/// The system code or else the user code, whichever is not zero.
fn ims_code(rest: &str) -> Option<&str> {
    let is_code = |word: &&str| {
        let system = word.strip_prefix('S').unwrap_or(word);
        let user = word.strip_prefix('U').unwrap_or(word);
        let is_system = system.len() == 3 && system.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_user = user.len() == 4 && user.bytes().all(|byte| byte.is_ascii_digit());
        (is_system && system != "000") || (is_user && user != "0000")
    };
    // A SYSID or a reason looks like a code, and so may the input that the message repeats.
    let codes = rest.split(['(', ';']).next()?.split([' ', ',', '.', ':']);
    let is_ahead = |word: &&str| !matches!(*word, "SYSID" | "MSG") && !word.starts_with(MASKED);
    codes.filter(|word| !word.is_empty()).take(2).take_while(is_ahead).find(is_code)
}

#[cfg(test)]
mod tests {
    use super::Abend::{Code, NoCode};
    use super::*;
    use crate::system::message_id::leading_id;

    fn read(text: &str) -> Option<Abend<'_>> {
        let (system, id) = leading_id(text).unwrap();
        abend(system, id, text)
    }

    #[test]
    fn a_cics_code_is_any_four_characters_that_are_not_masked() {
        for (rest, expected) in [
            (" ASRA. Updates", Code("ASRA")),
            (" 4038.", Code("4038")),
            (" AEI9 . BACKOUT SUCCESSFUL", Code("AEI9")),
            (" ASRA.Updates", Code("ASRA")),
            (" code: ASRA in PAYPGM", Code("ASRA")),
            (" CODE. Updates", Code("CODE")),
            (" ????. Updates", Code("????")),
            (" E-01.", Code("E-01")),
            (" E.01. Updates", Code("E.01")),
            (" E 1. Updates", Code("E 1")),
            (" ****. Updates", NoCode),
            (" AS**.", NoCode),
            ("****** Updates", NoCode),
            (" . Updates", NoCode),
            ("", NoCode),
        ] {
            let text = format!("DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend{rest}");
            assert_eq!(read(&text), Some(expected), "{text}");
        }
    }

    #[test]
    fn an_ims_code_is_never_the_sysid_the_reason_or_the_input() {
        for (rest, expected) in [
            ("S0C4,U0000 ; MSG IN PROCESS:", Code("S0C4")),
            ("S000,U3057 ; MSG IN PROCESS:", Code("U3057")),
            ("S000,U0777 (SYSID 012); MSG IN PROCESS:", Code("U0777")),
            ("(SYSID 012); MSG IN PROCESS: 4711", NoCode),
            ("SYSID 012", NoCode),
            ("; REASON=00000008; MSG IN PROCESS: S0C7", NoCode),
            ("MSG IN PROCESS: S0C7", NoCode),
            ("****,U0000 ; MSG IN PROCESS:", NoCode),
            ("****** 012*;", NoCode),
        ] {
            let text = format!("DFS555I TRAN PAY1 ABEND {rest}");
            assert_eq!(read(&text), Some(expected), "{text}");
        }
    }

    #[test]
    fn only_a_message_to_the_terminal_reports_an_abend() {
        for (text, expected) in [
            (
                "DFHAC2004 10:15:02 PRODA Transaction PAY1 has failed with abend AKCC.",
                Some(Code("AKCC")),
            ),
            ("DFH2206I TRANSACTION PAY1 ABEND AEI9 . BACKOUT SUCCESSFUL", Some(Code("AEI9"))),
            ("DFHAC2206 10:15:02 PRODA Transaktion PAY1 wurde abgebrochen", Some(NoCode)),
            ("DFHAC2206 ******** ***** *********** **** ******", Some(NoCode)),
            ("DFHAC2236 06/15/2025 Transaction PAY1 abend ASRA in program PAYPGM", None),
            ("DFHAC2001 10:15:02 PRODA Transaction '****' is not recognized.", None),
            ("DFHAC2004 time applid Transaction tranid has failed with abend AKCC.", None),
            ("DFHAC2206 counts abend messages", None),
            ("DFHZC2206 10:15:02 abend ASRA", None),
            ("DFHAC2206", None),
            ("DFS555I", None),
        ] {
            assert_eq!(read(text), expected, "{text}");
        }
    }
}
