//! Objects and values for JSON Lines.

use std::fmt::Display;
use std::io;
use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::base::text::{is_plain, printable};

/// Derives a struct with these members, and makes one of it.
///
/// `name?: option` is left out if there is none, and `name..: object` puts in another's members.
macro_rules! object {
    ($($key:ident $(? $(@$optional:tt)?)? $(.. $(@$flat:tt)?)?: $value:expr),* $(,)?) => {{
        #[allow(non_camel_case_types)]
        let object = {
            #[derive(serde::Serialize)]
            struct Object<$($key),*> {$(
                $(#[serde(skip_serializing_if = "Option::is_none")] $($optional)?)?
                $(#[serde(flatten)] $($flat)?)?
                $key: $(Option< $($optional)?)? $key $(> $($optional)?)?
            ),*}
            Object { $($key: $value),* }
        };
        object
    }};
}
pub(in crate::report) use object;

/// What a value displays as, as a string.
pub(in crate::report) struct Text<T>(pub(in crate::report) T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// An object whose keys are known only at run time.
pub(in crate::report) struct Counts(pub(in crate::report) Vec<(&'static str, u64)>);

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

pub(in crate::report) fn byte(byte: u8) -> impl Serialize {
    Text(std::fmt::from_fn(move |f| write!(f, "{byte:02X}")))
}

pub(in crate::report) fn micros(time: Option<Duration>) -> Option<u64> {
    time.map(|time| time.as_micros() as u64)
}

/// Also escapes what could steer a terminal or end a line.
struct SafeToPrint;

impl serde_json::ser::Formatter for SafeToPrint {
    #[inline]
    fn write_string_fragment<W: io::Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if is_plain(text) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|character| match printable(character) == character {
            true => write!(out, "{character}"),
            false => write!(out, "\\u{:04x}", u32::from(character)),
        })
    }
}

pub(in crate::report) fn write_line(object: impl Serialize, out: &mut Vec<u8>) {
    let mut serializer = serde_json::Serializer::with_formatter(&mut *out, SafeToPrint);
    object.serialize(&mut serializer).expect("keys are strings, and memory takes every write");
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_are_left_out_or_put_in_and_text_cannot_steer_a_terminal() {
        let (nothing, mut out) = (None::<u8>, Vec::new());
        let inner = object! { gone?: nothing, text: "a\"\u{1B}\u{9B}\u{202E}é" };
        write_line(object! { first?: nothing, inner..: Some(inner), null: nothing }, &mut out);
        let expected = r#"{"text":"a\"\u001b\u009b\u202eé","null":null}"#;
        assert_eq!(String::from_utf8(out).unwrap(), format!("{expected}\n"));
    }
}
