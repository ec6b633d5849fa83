//! Passwords that only their place gives away, in commands that no prose resembles.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Search;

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
    pub(super) fn positional(&mut self, field: Range<usize>) {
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
