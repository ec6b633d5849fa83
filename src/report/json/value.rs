//! How each kind of value is written.

use std::fmt::{self, Write};
use std::net::SocketAddr;
use std::time::Duration;

use crate::base::text::{hex_pair, printable};
use crate::secret::{Masked, Run};

pub(in crate::report) trait Value {
    /// Writes `lead`, which is JSON already, and then itself. `None` writes neither.
    fn write_after(self, lead: &str, out: &mut Vec<u8>);
}

#[inline(always)]
pub(super) fn put<const PARTS: usize>(parts: [&str; PARTS], out: &mut Vec<u8>) {
    for part in parts {
        out.extend_from_slice(part.as_bytes());
    }
}

impl<T: Value> Value for Option<T> {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        if let Some(value) = self {
            value.write_after(lead, out);
        }
    }
}

pub(in crate::report) struct Null;

impl Value for Null {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        put([lead, "null"], out);
    }
}

/// A value that is null, and not left out, if there is none.
pub(in crate::report) struct OrNull<T>(pub(in crate::report) Option<T>);

impl<T: Value> Value for OrNull<T> {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        match self.0 {
            Some(value) => value.write_after(lead, out),
            None => Null.write_after(lead, out),
        }
    }
}

pub(in crate::report) struct List<I>(pub(in crate::report) I);

impl<I: IntoIterator<Item: Value>> Value for List<I> {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        put([lead], out);
        let first_comma = out.len();
        for item in self.0 {
            item.write_after(",", out);
        }
        match out.get_mut(first_comma) {
            Some(comma) => *comma = b'[',
            None => out.push(b'['),
        }
        out.push(b']');
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Value for $type {
            #[inline(always)]
            fn write_after(self, lead: &str, out: &mut Vec<u8>) {
                put([lead], out);
                match self {
                    // Rows, columns and lengths are mostly this short, and then need no copy.
                    0..10 => out.push(b'0' + self as u8),
                    10..100 => out.extend_from_slice(&[b'0' + self as u8 / 10, b'0' + self as u8 % 10]),
                    _ => put([itoa::Buffer::new().format(self)], out),
                }
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 usize i16);

impl Value for bool {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        if self { put([lead, "true"], out) } else { put([lead, "false"], out) }
    }
}

/// In whole microseconds.
impl Value for Duration {
    #[inline]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        (self.as_secs() * 1_000_000 + u64::from(self.subsec_micros())).write_after(lead, out);
    }
}

impl Value for &str {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        put([lead, "\""], out);
        put_escaped(self, out);
        out.push(b'"');
    }
}

/// A string of this program's own, which needs no escaping.
pub(in crate::report) struct Word(pub(in crate::report) &'static str);

impl Value for Word {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        put([lead, "\"", self.0, "\""], out);
    }
}

impl Value for &String {
    #[inline]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        self.as_str().write_after(lead, out);
    }
}

impl Value for String {
    #[inline]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        self.as_str().write_after(lead, out);
    }
}

impl Value for SocketAddr {
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        let Self::V4(address) = self else { return Text(self).write_after(lead, out) };
        put([lead], out);
        for (octet, before) in address.ip().octets().into_iter().zip(["\"", ".", ".", "."]) {
            octet.write_after(before, out);
        }
        address.port().write_after(":", out);
        out.push(b'"');
    }
}

/// What a value displays as, as a string.
pub(in crate::report) struct Text<T>(pub(in crate::report) T);

impl<T: fmt::Display> Value for Text<T> {
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        struct Escaping<'a>(&'a mut Vec<u8>);

        impl Write for Escaping<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                put_escaped(text, self.0);
                Ok(())
            }
        }

        put([lead, "\""], out);
        // This writer cannot fail.
        let _ = write!(Escaping(out), "{}", self.0);
        out.push(b'"');
    }
}

/// One byte in hex.
pub(in crate::report) struct Byte(pub(in crate::report) u8);

impl Value for Byte {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        let [high, low] = hex_pair(self.0);
        put([lead], out);
        out.extend_from_slice(&[b'"', high, low, b'"']);
    }
}

/// In hex, with `**` for each hidden byte.
impl Value for Masked<'_> {
    #[inline]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        put([lead, "\""], out);
        for run in self.runs() {
            match run {
                Run::Shown(bytes) => out.extend(bytes.iter().flat_map(|&byte| hex_pair(byte))),
                Run::Hidden(count) => out.resize(out.len() + 2 * count, b'*'),
            }
        }
        out.push(b'"');
    }
}

/// Escapes what JSON requires, and also what could steer a terminal or end a line.
#[inline]
fn put_escaped(text: &str, out: &mut Vec<u8>) {
    let is_plain = |byte| matches!(byte, 0x20..0x7F) & (byte != b'"') & (byte != b'\\');
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        put([text], out);
    } else {
        put_with_escapes(text, out);
    }
}

#[cold]
fn put_with_escapes(text: &str, out: &mut Vec<u8>) {
    for character in text.chars() {
        match character {
            '"' => put(["\\\""], out),
            '\\' => put(["\\\\"], out),
            '\n' => put(["\\n"], out),
            _ if printable(character) != character => {
                put([&format!("\\u{:04x}", u32::from(character))], out)
            }
            _ => put([character.encode_utf8(&mut [0; 4])], out),
        }
    }
}
