//! Finds the passwords on well-known command lines, which terminals display like any other text.

#[cfg(test)]
mod tests;

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};
use regex::bytes::Regex;

use crate::base::Spans;
use crate::datastream::{Order, Orders};
use crate::ebcdic::{BLANK, CodePage, invariant, to_upper};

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

/// Where the value of an operand ends.
#[derive(Clone, Copy)]
enum Operand {
    /// At one of these characters.
    Password(&'static [u8]),
    /// The same, for what VTAM passes to an application.
    LogonData(&'static [u8]),
}

/// Whether a word is `whole`, or at least its first `shortest` letters.
fn abbreviates(word: &[u8], whole: &str, shortest: usize) -> bool {
    word.len() >= shortest && whole.as_bytes().starts_with(word)
}

impl Search<'_> {
    fn keywords(&mut self, field: Range<usize>, recipient: &Recipient<'_>) {
        const RACF_COMMANDS: &[&str] =
            &["ADDUSER", "AU", "ALTUSER", "ALU", "PASSWORD", "PW", "PHRASE"];
        const OF_DATA_SETS: &[&str] =
            &["MASTERPW", "MRPW", "CONTROLPW", "CTLPW", "UPDATEPW", "UPDPW", "READPW", "RDPW"];
        let line = self.line;
        if self.position(field.clone(), b"=(").is_none() {
            return;
        }
        let has =
            |word: &str| memchr::memmem::find(&line[field.clone()], word.as_bytes()).is_some();
        let is_sign_on =
            LazyCell::new(|| ["CESN", "CESL", "CSSN", "USERID=", "USERID ="].into_iter().any(has));
        let takes_phrase = LazyCell::new(|| has("CESL"));
        let is_logon = LazyCell::new(|| recipient.is_vtam || has("LOGON") || has("APPLID"));
        // Where the first word of a command of RACF or CECI ends. They take any unique start of a keyword.
        let verb_end = LazyCell::new(|| {
            let is_verb = |word: &Range<usize>| {
                let text = &line[word.clone()];
                is_one_of(text, RACF_COMMANDS) || is_one_of(text, &["CECI", "CECS"])
            };
            words(line, field.clone()).find(is_verb).map(|word| word.end)
        });
        let mut at = field.start;
        while let Some(sign) = self.position(at..field.end, b"=(") {
            let before = line[at..sign].trim_ascii_end();
            let letters = before.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
            let (keyword, start) = (&before[before.len() - letters..], at + before.len() - letters);
            let shortest = |usual| if verb_end.is_some_and(|end| end < start) { 2 } else { usual };
            let is_password = || {
                abbreviates(keyword, "PASSWORD", shortest(4))
                    || abbreviates(keyword, "NEWPASSWORD", 4.max(shortest(7)))
                    || is_one_of(keyword, &["PASSPHRASE", "PASSWD", "PWD"])
                    || is_one_of(keyword, OF_DATA_SETS)
            };
            let is_phrase = || {
                abbreviates(keyword, "PHRASE", shortest(6)) || abbreviates(keyword, "NEWPHRASE", 5)
            };
            let operand = match line[sign] {
                b'(' if keyword == b"DATA" && *is_logon => Some(Operand::LogonData(b")")),
                _ if keyword == b"DATA" && *is_logon => Some(Operand::LogonData(b",")),
                // The arrow after a prompt.
                b'=' if line[sign..field.end].starts_with(b"==>")
                    || line[sign..field.end].starts_with(b"===>") =>
                {
                    None
                }
                b'=' if is_one_of(keyword, &["PS", "NEWPS"]) && *is_sign_on => {
                    Some(Operand::Password(if *takes_phrase { b"," } else { b", " }))
                }
                b'=' if is_password() => Some(Operand::Password(b", ")),
                b'(' if is_password() || is_phrase() => Some(Operand::Password(b")")),
                _ => None,
            };
            at = sign + 1;
            let Some(Operand::Password(ends) | Operand::LogonData(ends)) = operand else {
                continue;
            };
            let rest = field.end - line[at..field.end].trim_ascii_start().len()..field.end;
            let value = rest.start..self.end_of_value(rest, ends);
            at = value.end;
            if let Some(Operand::LogonData(_)) = operand {
                self.logon_data(value)
            } else {
                self.add(value)
            }
        }
    }

    /// Where a value ends: at one of `ends`, but not inside apostrophes or parentheses of its own,
    /// and at a comma only if another operand follows.
    fn end_of_value(&self, rest: Range<usize>, ends: &[u8]) -> usize {
        let text = self.text(&rest);
        let (mut is_quoted, mut depth) = (false, 0_usize);
        let is_end = |at: usize| {
            let starts_operand = || {
                let letters =
                    text[at + 1..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                letters > 0 && text[at + 1 + letters..].trim_ascii_start().starts_with(b"=")
            };
            ends.contains(&text[at]) && (text[at] != b',' || starts_operand())
        };
        let end = (0..text.len()).find(|&at| {
            match text[at] {
                b'\'' if is_quoted || at == 0 || b"/ '".contains(&text[at - 1]) => {
                    is_quoted = !is_quoted
                }
                b'(' if !is_quoted => depth += 1,
                b')' if !is_quoted && depth > 0 => depth -= 1,
                _ => return !is_quoted && depth == 0 && is_end(at),
            }
            false
        });
        rest.start + end.unwrap_or(text.len())
    }

    /// What VTAM passes to an application: `user/password` for TSO, `user password` for IMS and VM.
    fn logon_data(&mut self, mut data: Range<usize>) {
        if let [b'\'', .., b'\''] = self.text(&data) {
            data = data.start + 1..data.end - 1;
        }
        let mut operands = words(self.line, data);
        let Some(first) = operands.next() else { return };
        if self.after_user(&first) {
            return;
        }
        match self.position(first.clone(), b",") {
            Some(comma) => self.add(comma + 1..first.end),
            None => self.sign(std::iter::once(first).chain(operands)),
        }
    }
}

/// Each group is a password. The text is in upper case.
static FORMS: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x-u)
        # Db2. A colon starts a host variable.
        \b CONNECT \ + (?: TO \ + \S+ \ + )? USER \ + \S+ \ + USING \ + ( '[^']*' | [^\s:;]+ )
            (?: \ + NEW \ + ( [^\s;]+ ) \ + CONFIRM \ + ( [^\s;]+ ) )?
        # z/VM: two device numbers, and perhaps a mode of access.
        | \b LINK \ + (?: TO \ + )? \S{1,8} \ + [0-9A-F]{1,4} \ + (?: AS \ + )? [0-9A-F]{1,4} \b
            (?: \ + (?: R | RR | W | WR | M | MR | MW | SR | SW | SM | ER | EW ) V? E? \b )?
            (?: \ + PASS \b \ * =? )? (?: \ * ( [^\s'=]{1,8} ) )?
        # A data set, whose name has a period, is quoted, or is the value of a keyword.
        | (?: ^ | [\s(,=] ) (?:
            '? [A-Z@\#$] [A-Z0-9@\#$-]{0,7} (?: \. [A-Z@\#$] [A-Z0-9@\#$-]{0,7} )+ (?: \( [^\s)]{1,8} \) )? '?
            | ' [A-Z@\#$] [A-Z0-9@\#$-]{0,7} '
            | (?: DA | DATASET | DSN | DSNAME | IDS | ODS ) \( [A-Z@\#$] [A-Z0-9@\#$-]{0,7}
          ) / ( [A-Z0-9@\#$]{1,8} ) (?: $ | [\s'),;] )";
    Regex::new(pattern).expect("the pattern is constant")
});

/// Whether a line is worth the search, whose pattern takes a millisecond to build.
fn may_match(text: &[u8]) -> bool {
    let has = |word: &[u8]| memchr::memmem::find(text, word).is_some();
    let follows_name = |slash: usize| {
        let mut name = text[..slash].iter().rev().take_while(|&&byte| byte != b' ');
        name.clone().any(u8::is_ascii_alphabetic) && name.any(|byte| b".'(".contains(byte))
    };
    has(b" USING ") || has(b"LINK ") || memchr::memchr_iter(b'/', text).any(follows_name)
}

impl Search<'_> {
    fn positional(&mut self, field: Range<usize>) {
        let text = &self.line[field.clone()];
        if !may_match(text) {
            return;
        }
        for found in FORMS.captures_iter(text) {
            let is_web_address = [&b".COM/"[..], b".ORG/", b".NET/", b".GOV/", b".EDU/", b"WWW."]
                .iter()
                .any(|part| memchr::memmem::find(&found[0], part).is_some());
            for password in found.iter().skip(1).flatten().filter(|_| !is_web_address) {
                self.add(field.start + password.start()..field.start + password.end());
            }
        }
    }
}

// Command lines that the host shows. Its own prose uses the same words, so the looser forms count
// only if a key may have been missed.

/// Every such line holds one of these, or else a slash between a name and a word.
const PARTS: [&str; 22] = [
    "LOGON", "LOGIN", "/SIG", "/LOC", "/UNL", "TSO ", "CESN", "CESL", "CEC", "USERID=", "TUSER",
    "DUSER", "PASS", "PHR", "PWD", "ALU ", "AU ", "PW ", "PW(", "APPLID", " USING ", "LINK ",
];
static SEARCH: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let encoded = PARTS.iter().filter_map(|part| CodePage::default().encode(part));
    AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(encoded).ok()
});

pub(super) fn may_repeat_command(record: &[u8]) -> bool {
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
    pub(super) fn find_repeated(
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
