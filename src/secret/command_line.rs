//! Finds the passwords on well-known command lines, which terminals display like any other text.

use std::cell::LazyCell;
use std::ops::Range;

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

/// Every command that takes a password has a `/`, `=` or `(`, or else an L and a blank.
#[inline]
pub(super) fn may_hold_password(text: &[u8]) -> bool {
    const IS_L: u8 = 1;
    const IS_BLANK: u8 = 2;
    const CLASSES: [u8; 256] = {
        let (mut classes, either) = ([0; 256], IS_L | IS_BLANK);
        (classes[0x61], classes[0x7E], classes[0x4D]) = (either, either, either);
        // A small L is X'74' in the Katakana code pages.
        (classes[0xD3], classes[0x93], classes[0x74]) = (IS_L, IS_L, IS_L);
        classes[BLANK as usize] = IS_BLANK;
        classes
    };
    text.iter().fold(0, |seen, &byte| seen | CLASSES[usize::from(byte)]) == IS_L | IS_BLANK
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
    fn logon(&mut self, operands: impl Iterator<Item = Range<usize>>) {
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
            if has_value && keyword == b"DATA" {
                return;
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

    /// Operands whose keyword says that they hold a password.
    fn keywords(&mut self, field: Range<usize>, recipient: &Recipient<'_>) {
        const ALWAYS: &[&str] = &["PASSWORD", "NEWPASSWORD", "PASSPHRASE"];
        const WITH_PARENTHESES: &[&str] = &["PHRASE", "NEWPHRASE"];
        let line = self.line;
        if self.position(field.clone(), b"=(").is_none() {
            return;
        }
        let has =
            |word: &str| memchr::memmem::find(&line[field.clone()], word.as_bytes()).is_some();
        let is_sign_on = LazyCell::new(|| ["CESN", "CESL", "CSSN", "USERID="].into_iter().any(has));
        let takes_phrase = LazyCell::new(|| has("CESL"));
        let is_logon = LazyCell::new(|| recipient.is_vtam || has("LOGON") || has("APPLID"));
        let mut at = field.start;
        while let Some(sign) = self.position(at..field.end, b"=(") {
            let letters =
                line[at..sign].iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
            let (keyword, rest) = (&line[sign - letters..sign], sign + 1..field.end);
            let is_data = keyword == b"DATA" && *is_logon;
            let ends: &[u8] =
                match line[sign] {
                    b'(' if is_data => b")",
                    _ if is_data => b",",
                    b'=' if is_one_of(keyword, &["PS", "NEWPS"]) && *is_sign_on => {
                        if *takes_phrase { b"," } else { b", " }
                    }
                    b'=' if is_one_of(keyword, ALWAYS) => b", ",
                    b'(' if is_one_of(keyword, ALWAYS) || is_one_of(keyword, WITH_PARENTHESES) => {
                        b")"
                    }
                    _ => {
                        at = sign + 1;
                        continue;
                    }
                };
            let value = rest.start..self.end_of_value(rest, ends);
            at = value.end;
            if is_data { self.logon_data(value) } else { self.add(value) }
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
                letters > 0 && text.get(at + 1 + letters) == Some(&b'=')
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Side;
    use crate::datastream::AddressMode;

    /// `line` with a star for each character of a password.
    fn masked(line: &str, is_vtam: bool, screen: &str) -> String {
        let bytes = CodePage::default().encode(line).unwrap();
        let (mut read, mut found) = (Line::default(), Spans::default());
        read.read(
            Orders::new(&bytes, 0, AddressMode::Standard, Side::Terminal),
            CodePage::default(),
        );
        let recipient = Recipient {
            is_vtam,
            is_unformatted: is_vtam,
            shows: &|words| screen.contains(&CodePage::default().decode(words)),
        };
        read.find(0..bytes.len(), &recipient, &mut found);
        assert!(found.as_slice().is_empty() || may_hold_password(&bytes), "{line}");
        line.chars()
            .enumerate()
            .map(|(at, typed)| if found.contains(at) { '*' } else { typed })
            .collect()
    }

    /// Each line has its passwords in braces.
    fn check(lines: &[&str], is_vtam: bool, screen: &str) {
        for line in lines.iter().flat_map(|line| [line.to_string(), line.to_lowercase()]) {
            let parts = line.split(['{', '}']).enumerate();
            let wanted: String = parts
                .map(|(at, part)| if at % 2 == 1 { "*".repeat(part.len()) } else { part.into() })
                .collect();
            assert_eq!(masked(&line.replace(['{', '}'], ""), is_vtam, screen), wanted);
        }
    }

    #[test]
    fn cics_and_ims() {
        let lines = [
            "CESN USERID=ANN,PS={SESAME}",
            "CESN PS={SES,AME},USERID=ANN,NEWPS={OPEN1}  MORE",
            "CESM USERID=ANN PS={SESAME}",
            "CESL USERID=ANN,PS={OPEN SESAME NOW},LANGUAGE=E",
            "CECI SIGNON USERID(ANN) PASSWORD({SESAME}) NEWPASSWORD('{A)B}')",
            "/SIGN ON ANN {SESAME} GROUP CLERKS NEWPW {OPEN1} VERIFY {OPEN1}",
            "/SIG ANN USERD DESK {SESAME}",
            "/SIGN PASSPHRASE ANN '{OPEN SESAME}' APPL IMSA",
            "/SIGN ANN({SESAME})",
            "/SIGN OFF",
            "/LOCK TRAN PART ({SESAME}) LTERM A({OPEN1}",
        ];
        check(&lines, false, "");
    }

    #[test]
    fn tso_vm_and_vtam() {
        let lines = [
            "LOGON ANN/{SESAME/OPEN1} ACCT(123) PROC(ISPF)",
            "LOGON ANN/'{OPEN SESAME}' RECONNECT",
            "LOGON ANN PROC(ISPF) RECONNECT",
            "TSO ANN/{SESAME}",
            "LOGON ANN {SES/AME} HERE",
            "LOGON ANN {A=B(C}",
            "#CP LOGIN ANN BY BOB {SESAME}",
            "LOGON APPLID(TSO) DATA(ANN/{SESAME})",
            "LOGON APPLID(TSO),DATA('ANN/{SESAME} ACCT(1)'),LOGMODE(A)",
            "LOGON APPLID=IMSA,DATA=ANN {SESAME}",
            "LOGON APPLID(IMSA) DATA(ANN {SESAME} GROUP CLERKS)",
            "LOGON APPLID(TSO) DATA(ANN)",
        ];
        check(&lines, false, "");
        check(&lines, true, "");
        check(&["L TSO ANN/{SESAME}", "PROD ANN/{SESAME}"], true, "");
        check(&["L ANN {SESAME}"], false, "CP READ");
        check(&["ANN/{SESAME}"], false, "IKJ56700A ENTER USERID -");
    }

    #[test]
    fn ordinary_text_is_left_alone() {
        let lines = [
            "N/A",
            "12/31/2025",
            "L ABC DEF",
            "CANNOT LOGON SINCE MONDAY",
            "DSORG=PS,PS=1",
            "DATA(A/B)",
            "/ (X)",
            "IT'S (ALL) LOW",
        ];
        check(&lines, false, "");
    }
}
