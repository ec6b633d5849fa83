//! Command lines that the host repeats. They are looked for only if their key was not seen, since
//! a host's own prose uses the same words.

use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};

use super::{Line, Recipient, Search, is_one_of, is_user_and_more, words};
use crate::base::Spans;
use crate::datastream::{Order, Orders};
use crate::ebcdic::{CodePage, to_upper};

/// Every such line holds one of these.
const PARTS: [&str; 16] = [
    "LOGON", "LOGIN", "/SIG", "/LOC", "/UNL", "TSO ", "CES", "CEC", "USER", "PASS", "PHR", "PWD",
    "ALU ", "AU ", "PW ", "APPLID",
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
    (0..record.len()).step_by(STEP).any(has_part)
}

impl Line {
    /// Adds the passwords of the commands that a write repeats.
    pub(in crate::secret) fn find_repeated(
        &mut self,
        orders: Orders<'_>,
        code_page: CodePage,
        found: &mut Spans,
    ) {
        self.read(orders.clone(), code_page);
        let mut search = Search { line: &self.0, found };
        for (span, order) in orders.map_while(Result::ok) {
            if let Order::Text(_) = order {
                search.repeated(span);
            }
        }
    }
}

impl Search<'_> {
    fn repeated(&mut self, text: Range<usize>) {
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
            let is_command = match verb {
                _ if is_one_of(verb, &["LOGON", "LOGIN", "TSO"]) => is_set_apart || names_user(),
                [b'/', ..] => {
                    ["/SIG", "/LOC", "/UNL"].iter().any(|start| verb.starts_with(start.as_bytes()))
                }
                _ => false,
            };
            if is_command {
                Search { line: &line[..text.end], found: self.found }.commands(rest, &recipient);
                break;
            }
        }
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
