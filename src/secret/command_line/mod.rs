//! Finds the passwords on well-known command lines, which terminals display like any other text.

mod keywords;
mod positional;
mod repeated;

use std::ops::Range;

pub(super) use repeated::may_repeat_command;

use crate::base::Spans;
use crate::datastream::{Order, Orders};
use crate::ebcdic::{BLANK, CodePage, invariant};

/// Stands for the SBA between two fields.
const NEXT_FIELD: u8 = b'\n';

const TSO_PROMPT: [u8; 12] = invariant(b"ENTER USERID");
const VM_STATUS: [[u8; 7]; 3] =
    [invariant(b"CP READ"), invariant(b"VM READ"), invariant(b"RUNNING")];

/// Who reads the line, as far as that changes what counts as a password.
pub(super) struct Recipient<'a> {
    /// VTAM, whose logon commands have names that each site chooses.
    pub(super) is_vtam: bool,
    /// The whole screen was sent, so a command may follow other text.
    pub(super) is_unformatted: bool,
    /// Whether the screen shows some EBCDIC words. It is asked only when the answer matters.
    pub(super) shows: &'a dyn Fn(&[u8]) -> bool,
}

/// Every command that takes a password has a `/`, `=` or `(`, or else a blank and an L or, in USING, a G.
#[inline]
pub(super) fn may_hold_password(text: &[u8]) -> bool {
    const IS_LETTER: u8 = 1;
    const IS_BLANK: u8 = 2;
    const CLASSES: [u8; 256] = {
        let (mut classes, either) = ([0; 256], IS_LETTER | IS_BLANK);
        (classes[0x61], classes[0x7E], classes[0x4D]) = (either, either, either);
        // A small L is X'74' in the Katakana code pages, and a small G is X'68'.
        (classes[0xD3], classes[0x93], classes[0x74]) = (IS_LETTER, IS_LETTER, IS_LETTER);
        (classes[0xC7], classes[0x87], classes[0x68]) = (IS_LETTER, IS_LETTER, IS_LETTER);
        classes[BLANK as usize] = IS_BLANK;
        classes
    };
    text.iter().fold(0, |seen, &byte| seen | CLASSES[usize::from(byte)]) == IS_LETTER | IS_BLANK
}

/// An input in upper-case ASCII, with one byte for each byte of its record.
#[derive(Default)]
pub(super) struct Line(Vec<u8>);

impl Line {
    pub(super) fn read(&mut self, orders: Orders<'_>, code_page: CodePage) {
        self.0.clear();
        for (span, order) in orders.map_while(Result::ok) {
            self.0.resize(span.start, b' ');
            match order {
                Order::Text(text) => {
                    self.0.extend(text.iter().map(|&byte| match code_page.character(byte) {
                        _ if byte <= BLANK => b' ',
                        character if character.is_ascii() => character.to_ascii_uppercase() as u8,
                        _ => b'?',
                    }))
                }
                Order::SetBufferAddress(_) => self.0.resize(span.end, NEXT_FIELD),
                _ => self.0.resize(span.end, b' '),
            }
        }
    }

    /// Adds the passwords of a command that stands in `field`. Returns whether the command takes in the fields after it too.
    pub(super) fn find(
        &self,
        field: Range<usize>,
        recipient: &Recipient<'_>,
        found: &mut Spans,
    ) -> bool {
        let mut search = Search { line: &self.0, found };
        let field = field.start.min(self.0.len())..field.end.min(self.0.len());
        let runs_on = search.commands(field.clone(), recipient);
        search.positional(field.clone());
        search.keywords(field.start..if runs_on { self.0.len() } else { field.end }, recipient);
        runs_on
    }
}

struct Search<'a> {
    line: &'a [u8],
    found: &'a mut Spans,
}

#[inline(always)]
fn is_one_of(word: &[u8], list: &[&str]) -> bool {
    list.iter().any(|known| known.as_bytes() == word)
}

/// Whether a word starts with a user id and a slash.
fn is_user_and_more(word: &[u8]) -> bool {
    let length = word
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"@#$?".contains(byte))
        .count();
    (1..=8).contains(&length) && word.get(length) == Some(&b'/')
}

/// The words of some text. Blanks between apostrophes do not end one.
fn words(line: &[u8], within: Range<usize>) -> impl Iterator<Item = Range<usize>> + Clone {
    let is_blank = |byte: u8| matches!(byte, b' ' | NEXT_FIELD);
    let mut at = within.start;
    std::iter::from_fn(move || {
        let start = (at..within.end).find(|&at| !is_blank(line[at]))?;
        let mut is_quoted = false;
        let ends_word = |&at: &usize| {
            let may_open = at == start || b"/=('".contains(&line[at - 1]);
            is_quoted = if line[at] == b'\'' { !is_quoted && may_open } else { is_quoted };
            line[at] == NEXT_FIELD || (line[at] == b' ' && !is_quoted)
        };
        at = (start..within.end).find(ends_word).unwrap_or(within.end);
        Some(start..at)
    })
}

impl Search<'_> {
    fn text(&self, span: &Range<usize>) -> &[u8] {
        &self.line[span.clone()]
    }

    fn position(&self, within: Range<usize>, wanted: &[u8]) -> Option<usize> {
        within.into_iter().find(|&at| wanted.contains(&self.line[at]))
    }

    /// Adds a value without the blanks or the pair of apostrophes around it.
    fn add(&mut self, value: Range<usize>) {
        let text = self.text(&value);
        let start = value.end - text.trim_ascii_start().len();
        let (start, length) = match text.trim_ascii() {
            [b'\'', inner @ .., b'\''] => (start + 1, inner.len()),
            bare => (start, bare.len()),
        };
        // The SBAs between fields stay readable.
        let mut at = start;
        for part in self.line[start..start + length].split(|&byte| byte == NEXT_FIELD) {
            self.found.add(at..at + part.len());
            at += part.len() + 1;
        }
    }

    /// Adds what follows the slash in `user/password`. Returns whether the word has that form.
    fn after_user(&mut self, word: &Range<usize>) -> bool {
        let slash = self.position(word.clone(), b"/").filter(|_| is_user_and_more(self.text(word)));
        slash.map(|slash| self.add(slash + 1..word.end)).is_some()
    }

    /// Returns whether it found an IMS command, which runs to the end of the input.
    fn commands(&mut self, field: Range<usize>, recipient: &Recipient<'_>) -> bool {
        let line = self.line;
        let is_at_vm = || VM_STATUS.iter().any(|status| (recipient.shows)(status));
        let is_prefix = |word: &Range<usize>| is_one_of(&line[word.clone()], &["CP", "#CP"]);
        let mut rest = words(line, field.clone()).skip_while(is_prefix).enumerate();
        while let Some((index, word)) = rest.next() {
            let operands = rest.clone().map(|(_, word)| word);
            match &line[word.clone()] {
                verb if is_one_of(verb, &["/SIG", "/SIGN", "/SIGNON"]) => {
                    self.sign(words(line, word.end..line.len()));
                    return true;
                }
                [b'/', a, b, c, ..]
                    if index == 0 && [a, b, c].into_iter().all(u8::is_ascii_alphabetic) =>
                {
                    self.parentheses(word.start..line.len());
                    return true;
                }
                verb if is_one_of(verb, &["LOGON", "LOGIN"]) => self.logon(operands),
                verb if index == 0
                    && is_one_of(verb, &["L", "LO", "LOG", "LOGO", "LOGI"])
                    && (recipient.is_vtam || is_at_vm()) =>
                {
                    self.logon(operands)
                }
                [b'T', b'S', b'O', ..] if index == 0 => match operands.clone().next() {
                    Some(first) if self.text(&first) == b"LOGON" => self.logon(operands.skip(1)),
                    first => _ = first.is_some_and(|first| self.after_user(&first)),
                },
                text if recipient.is_vtam
                    || (index == 0 && is_user_and_more(text) && (recipient.shows)(&TSO_PROMPT)) =>
                {
                    _ = self.after_user(&word)
                }
                _ => {}
            }
            if !recipient.is_unformatted {
                break;
            }
        }
        false
    }

    /// TSO's `LOGON user/password` and VM's `LOGON user password`.
    fn logon(&mut self, operands: impl Iterator<Item = Range<usize>> + Clone) {
        const OPTIONS: &[&str] = &[
            "APL",
            "CHANGE",
            "FALLBACK",
            "HERE",
            "MAIL",
            "MASK",
            "NOIPL",
            "NOMAIL",
            "NONOTICES",
            "NORUN",
            "NOTICES",
            "OIDCARD",
            "QUIET",
            "RECONNECT",
            "TEXT",
        ];
        const OPTIONS_WITH_VALUE: &[&str] =
            &["ACCOUNT", "APPLID", "BY", "IPL", "LOGMODE", "MACHINE", "SECLABEL", "STORAGE"];
        /// Enough for every option, and few enough that a line of verbs takes no quadratic time.
        const MOST_OPERANDS: usize = 16;
        let (mut operands, mut user) = (operands.take(MOST_OPERANDS), None::<Range<usize>>);
        while let Some(word) = operands.next() {
            let text = self.text(&word);
            let keyword =
                &text[..text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
            let has_value = match text.get(keyword.len()) {
                Some(b'(') => text.contains(&b')') || keyword == b"DATA",
                Some(b'=') => is_one_of(keyword, &["APPLID", "DATA", "LOGMODE"]),
                _ => false,
            };
            // A site's VTAM command may name the application before the user.
            let may_name_user =
                user.as_ref().is_none_or(|user| self.text(user).starts_with(b"TSO"));
            let is_value_next =
                operands.clone().next().is_some_and(|next| self.line[next.start] == b'(');
            if (has_value || is_value_next) && keyword == b"DATA" {
                return;
            } else if is_value_next && is_one_of(text, &["APPLID", "LOGMODE"]) {
                operands.next();
            } else if has_value || (user.is_some() && is_one_of(text, OPTIONS)) {
                continue;
            } else if user.is_some() && is_one_of(text, OPTIONS_WITH_VALUE) {
                operands.next();
            } else if may_name_user && self.after_user(&word) {
                return;
            } else if user.replace(word.clone()).is_some() {
                return self.add(word);
            }
        }
    }

    /// IMS's `/SIGN ON user password`, with its new passwords and passphrases.
    fn sign(&mut self, operands: impl Iterator<Item = Range<usize>>) {
        let line = self.line;
        let leads = |word: &Range<usize>| {
            is_one_of(&line[word.clone()], &["ON", "USER", "USERID", "PASSPHRASE", "PASSPHRASEQ"])
        };
        let mut operands = operands.skip_while(leads);
        if let Some(user) = operands.next() {
            self.parentheses(user);
        }
        while let Some(word) = operands.next() {
            match self.text(&word) {
                keyword if is_one_of(keyword, &["APPL", "GROUP", "USERD"]) => _ = operands.next(),
                keyword if is_one_of(keyword, &["NEWPW", "VERIFY"]) => {
                    if let Some(new) = operands.next() {
                        self.add(new);
                    }
                }
                [b'(', .., b')'] => self.parentheses(word),
                _ => self.add(word),
            }
        }
    }

    /// In an IMS command, whatever stands in parentheses is a password.
    fn parentheses(&mut self, mut within: Range<usize>) {
        while let Some(open) = self.position(within.clone(), b"(") {
            let close = self.position(open..within.end, b")").unwrap_or(within.end);
            self.add(open + 1..close);
            within.start = close;
        }
    }
}

#[cfg(test)]
mod tests;
