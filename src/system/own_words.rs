//! The words on a screen that are surely the system's own, and so nobody's data.

use std::ops::Range;

use super::evidence::{TSO_TITLES, VM_STATES};
use super::message::{LONGEST, leading_id};

/// Whole phrases that show which system a screen is from, or that it is a listing.
const LANDMARKS: [&str; 7] =
    ["READY", "MENU", "UTILITIES", "COMMAND ===>", "SCROLL ===>", "OPTION ===>", "DIALED TO"];
/// The fixed words of the common messages.
const MESSAGE_WORDS: &str = "\
    ABEND ABENDED AND AUTHORIZED BACKED BACKOUT BE CANNOT CHECK CODE COMMAND COMPLETE COMPLETED CORRECT \
    DESTINATION DISABLED ENTER FAILED FOUND HAS IN IS LOCAL LOGGED LTERM MSG NAME NOT OFF OR OUT PROCESS \
    RECOGNIZED RECOVERABLE RESOURCES SIGN-ON STOPPED SUCCESSFUL SYSID THAT THE TO TRAN TRANSACTION TSO \
    UPDATES USERID WITH";

/// `screen` has one ASCII character for each position. The words are message ids and, after one,
/// the abend code, the transaction and the message's fixed words.
pub(crate) fn own_words(screen: &str) -> Vec<Range<usize>> {
    let span_of = |part: &str| {
        let start = part.as_ptr().addr() - screen.as_ptr().addr();
        start..start + part.len()
    };
    let is_landmark = |phrase: &&str| {
        LANDMARKS
            .iter()
            .chain(&TSO_TITLES)
            .chain(&VM_STATES)
            .any(|known| known.eq_ignore_ascii_case(phrase))
    };
    let phrases = screen.split("  ").map(|phrase| phrase.trim_matches([' ', '-']));
    let mut found: Vec<_> = phrases.filter(is_landmark).map(span_of).collect();

    let (mut message_end, mut before) = (0, "");
    let words = screen
        .split(' ')
        .map(|word| word.trim_end_matches(['.', ';', ':', ',']).trim_matches('\''));
    for word in words.filter(|word| !word.is_empty()) {
        let (span, follows) = (span_of(word), |fixed: &str| before.eq_ignore_ascii_case(fixed));
        let is_id = leading_id(word).is_some();
        if is_id {
            message_end = span.start + LONGEST;
        }
        let is_fixed = || MESSAGE_WORDS.split(' ').any(|fixed| fixed.eq_ignore_ascii_case(word));
        let is_code =
            (follows("ABEND") || follows("CODE")) && word.split(',').all(|part| part.len() <= 5);
        let is_transaction =
            (follows("TRANSACTION") && word.len() <= 4) || (follows("TRAN") && word.len() <= 8);
        if span.start < message_end && (is_id || is_code || is_transaction || is_fixed()) {
            // A stand-in right after a code would read as part of it.
            let punctuation = screen[span.end..].bytes().take_while(|byte| b".;:,'".contains(byte));
            let quote = usize::from(screen[..span.start].ends_with('\''));
            found.push(span.start - quote..span.end + punctuation.count());
        }
        before = word;
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(screen: &str) -> String {
        own_words(screen).into_iter().map(|span| &screen[span]).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_message_keeps_its_id_its_codes_and_its_fixed_words() {
        let cics = "DFHAC2206 10:15:02 PRODA Transaction PAY1 failed with abend ASRA. SMITH";
        assert_eq!(kept(cics), "DFHAC2206 Transaction PAY1 failed with abend ASRA.");
        let ims = "DFS555I TRAN PAYROLL ABEND S0C7,U0000 ; MSG IN PROCESS: PAYROLL SMITH 4711";
        assert_eq!(kept(ims), "DFS555I TRAN PAYROLL ABEND S0C7,U0000 MSG IN PROCESS:");
    }

    #[test]
    fn the_same_words_in_an_applications_text_are_not_kept() {
        assert_eq!(kept("Transaction 4711 failed  READY TO SHIP  RUNNING BEAR"), "");
        assert_eq!(kept(" READY    ---- TSO/E LOGON ----"), "READY TSO/E LOGON");
    }
}
