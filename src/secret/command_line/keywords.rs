//! Operands whose keyword says that they hold a password.

use std::cell::LazyCell;
use std::ops::Range;

use super::{Recipient, Search, is_one_of, words};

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
    pub(super) fn keywords(&mut self, field: Range<usize>, recipient: &Recipient<'_>) {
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
