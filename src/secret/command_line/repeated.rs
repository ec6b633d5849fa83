//! Command lines that the host shows. Its own prose uses the same words, so the looser forms count
//! only if a key may have been missed.

use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};

use super::{Line, Recipient, Search, is_one_of, is_user_and_more, words};
use crate::base::Spans;
use crate::datastream::{Order, Orders};
use crate::ebcdic::{BLANK, CodePage, to_upper};

/// Every such line holds one of these, or else a slash between a name and a word.
const PARTS: [&str; 22] = [
    "LOGON", "LOGIN", "/SIG", "/LOC", "/UNL", "TSO ", "CESN", "CESL", "CEC", "USERID=", "TUSER",
    "DUSER", "PASS", "PHR", "PWD", "ALU ", "AU ", "PW ", "PW(", "APPLID", " USING ", "LINK ",
];
static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let encoded = PARTS.iter().filter_map(|part| CodePage::default().encode(part));
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(encoded).ok()
});

pub(in crate::secret) fn may_repeat_command(record: &[u8]) -> bool {
    /// Pieces overlap by more than the longest part.
    const STEP: usize = 248;
    let has_part = |start: usize| {
        let mut upper = [0; STEP + 8];
        upper.iter_mut().zip(&record[start..]).for_each(|(upper, &byte)| *upper = to_upper(byte));
        SEARCH.as_ref().is_none_or(|search| search.is_match(&upper))
    };
    let ends_name = |slash: usize| {
        let name = record[..slash].iter().rev().take(56).take_while(|&&byte| byte > BLANK);
        // A period, an apostrophe or a parenthesis.
        name.clone().any(|byte| matches!(byte, 0x4B | 0x7D | 0x4D))
            && name.clone().any(|byte| matches!(byte, 0x81..0xF0))
    };
    (0..record.len()).step_by(STEP).any(has_part)
        || memchr::memchr_iter(0x61, record).any(ends_name)
}

impl Line {
    /// Adds the passwords of the commands that a write repeats.
    pub(in crate::secret) fn find_repeated(
        &mut self,
        orders: Orders<'_>,
        code_page: CodePage,
        lacks_input: bool,
        found: &mut Spans,
    ) {
        self.read(orders.clone(), code_page);
        let mut search = Search { line: &self.0, found };
        for (span, order) in orders.map_while(Result::ok) {
            if let Order::Text(_) = order {
                search.repeated(span, lacks_input);
            }
        }
    }
}

impl Search<'_> {
    fn repeated(&mut self, text: Range<usize>, lacks_input: bool) {
        let (line, recipient) =
            (self.line, Recipient { is_vtam: false, is_unformatted: false, shows: &|_| false });
        // A message may quote the command, so apostrophes do not join words here.
        let is_start = |&at: &usize| {
            line[at] != b' ' && (at == text.start || b" '\":>".contains(&line[at - 1]))
        };
        for start in text.clone().filter(is_start) {
            let rest = start..text.end;
            let mut rest_words = words(line, rest.clone());
            let Some(verb) = rest_words.next().map(|word| &line[word]) else { break };
            let before = line[text.start..start].trim_ascii_end();
            let is_set_apart = before.last().is_none_or(|last| b"'\":>".contains(last));
            let names_user =
                || rest_words.clone().next().is_some_and(|word| is_user_and_more(&line[word]));
            // Prose has no digit where a command has its password, unless in a time or a date.
            let has_password = || {
                let operands = Vec::from_iter(rest_words.clone().take(5).map(|word| &line[word]));
                let is_mixed = |word: &[u8]| {
                    word.iter().any(u8::is_ascii_digit) && word.iter().any(u8::is_ascii_alphabetic)
                };
                match operands[..] {
                    [_, password] | [_, b"BY", _, password] if is_mixed(password) => true,
                    [b"ON", _, _, ..] => verb.starts_with(b"/SIG"),
                    _ => {
                        operands.iter().any(|word| word.contains(&b'('))
                            && verb[0] == b'/'
                            && !verb.starts_with(b"/SIG")
                    }
                }
            };
            let is_command = match verb {
                _ if is_one_of(verb, &["LOGON", "LOGIN", "TSO"]) => {
                    names_user() || (is_set_apart && (lacks_input || has_password()))
                }
                [b'/', ..] => {
                    ["/SIG", "/LOC", "/UNL"].iter().any(|start| verb.starts_with(start.as_bytes()))
                        && (lacks_input || has_password())
                }
                _ => false,
            };
            if is_command {
                Search { line: &line[..text.end], found: self.found }.commands(rest, &recipient);
                break;
            }
        }
        self.positional(text.clone());
        if !self.is_label(&text) {
            self.keywords(text, &recipient);
        }
    }

    /// Whether some text is a prompt such as `Password (8 characters):`, and no command.
    fn is_label(&self, text: &Range<usize>) -> bool {
        const VERBS: &[&str] =
            &["ADDUSER", "AU", "ALTUSER", "ALU", "PW", "CECI", "CESN", "CESL", "LOGON", "JOB"];
        let is_tight = |pair: &[u8]| pair[0].is_ascii_alphabetic() && b"=(".contains(&pair[1]);
        !self.text(text).windows(2).any(is_tight)
            && !words(self.line, text.clone()).any(|word| is_one_of(self.text(&word), VERBS))
    }
}
