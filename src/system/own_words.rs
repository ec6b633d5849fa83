//! The words on a screen that are surely the system's own, and so nobody's data.

use std::ops::Range;

use super::abend::{LONGEST_CICS_CODE, is_surely_abend};
use super::evidence;
use super::evidence::{TSO_TITLES, VM_STATES};
use super::message::LONGEST;
use super::message_id::leading_id;

/// Whole phrases that show which system a screen is from, or that it is a listing.
const LANDMARKS: [&str; 7] =
    ["READY", "MENU", "UTILITIES", "COMMAND ===>", "SCROLL ===>", "OPTION ===>", "DIALED TO"];
/// The fixed words of the common messages.
const MESSAGE_WORDS: &str = "\
    ABEND ABENDED AND AUTHORIZED BACKED BACKOUT BE CANNOT CHECK CODE COMMAND COMPLETE COMPLETED CORRECT \
    DESTINATION DISABLED ENTER FAILED FOUND HAS IN IS LOCAL LOGGED LTERM MSG NAME NOT OFF OR OUT PROCESS \
    RECOGNIZED RECOVERABLE RESOURCE RESOURCES SIGN-ON STOPPED SUCCESSFUL SYSID THAT THE TO TRAN TRANSACTION TSO \
    UPDATES USERID WAS WITH";

/// Where they stand. A span past the end of the screen goes on at its start.
#[derive(Default)]
pub(crate) struct OwnWords {
    /// Landmarks, message ids and, after an id, the abend code and the message's fixed words.
    pub(crate) fixed: Vec<Range<usize>>,
    /// The transactions that have abended.
    pub(crate) transactions: Vec<Range<usize>>,
}

/// `screen` has one ASCII character for each position.
pub(crate) fn own_words(screen: &str) -> OwnWords {
    let mut found = words_of_messages(screen);
    found.fixed.extend(landmarks(screen).into_iter().chain(evidence::own_words(screen)));
    found
}

fn span_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

fn landmarks(screen: &str) -> Vec<Range<usize>> {
    let is_landmark = |phrase: &&str| {
        LANDMARKS
            .iter()
            .chain(&TSO_TITLES)
            .chain(&VM_STATES)
            .any(|known| known.eq_ignore_ascii_case(phrase))
    };
    let phrases = screen.split("  ").map(|phrase| phrase.trim_matches([' ', '-']));
    phrases.filter(is_landmark).map(|phrase| span_in(screen, phrase)).collect()
}

fn words_of_messages(screen: &str) -> OwnWords {
    // A message in the last rows goes on in the first.
    let (positions, twice) =
        (screen.len(), [screen, &screen[..screen.len().min(LONGEST)]].concat());
    let screen = &twice[..];
    let (mut found, mut message_end, mut code_end, mut before) =
        (OwnWords::default(), 0, 0, ["", ""]);
    let mut names_transaction = false;
    let words = screen
        .split(' ')
        .map(|word| word.trim_end_matches(['.', ';', ':', ',']).trim_matches('\''));
    for word in words.filter(|word| !word.is_empty()) {
        let (span, follows) =
            (span_in(screen, word), |fixed: &str| before[1].eq_ignore_ascii_case(fixed));
        let id = leading_id(word).filter(|_| span.start < positions);
        let is_id = id.is_some();
        if let Some((system, id)) = id {
            // Any other message may be refusing what was typed for a transaction.
            (message_end, names_transaction) = (span.start + LONGEST, is_surely_abend(system, id));
        }
        let is_fixed = || MESSAGE_WORDS.split(' ').any(|fixed| fixed.eq_ignore_ascii_case(word));
        // A code of CICS may have a blank in it, and ends at a full stop.
        let ends_code = span.end <= code_end && screen[span.end..].starts_with('.');
        let starts_code = (follows("ABEND")
            || (follows("CODE") && before[0].eq_ignore_ascii_case("ABEND")))
            && word.split(',').all(|part| part.len() <= 5);
        if starts_code {
            code_end = span.start + LONGEST_CICS_CODE;
        }
        let is_code = starts_code || ends_code;
        let is_transaction = names_transaction
            && ((follows("TRANSACTION") && word.len() <= 4)
                || (follows("TRAN") && word.len() <= 8));
        if span.start < message_end && (is_id || is_code || is_transaction || is_fixed()) {
            // A stand-in right after a code would read as part of it.
            let punctuation = screen[span.end..].bytes().take_while(|byte| b".;:,'".contains(byte));
            let quote = usize::from(screen[..span.start].ends_with('\''));
            let list = if is_transaction { &mut found.transactions } else { &mut found.fixed };
            list.push(span.start - quote..span.end + punctuation.count());
        }
        before = [before[1], word];
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(screen: &str) -> String {
        let screen = &format!("{screen:640}");
        let OwnWords { fixed, transactions } = own_words(screen);
        let mut all = [fixed, transactions].concat();
        all.sort_by_key(|span| span.start);
        all.into_iter().map(|span| &screen[span]).collect::<Vec<_>>().join(" ")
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
