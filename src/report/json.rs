//! Writes JSON straight into a byte buffer. This is the hot path of `--format jsonl`.

use std::fmt::{self, Write};
use std::net::SocketAddr;
use std::time::Duration;

use crate::base::text::hex_pair;
use crate::base::{NANOS_PER_SECOND, Timestamp};
use crate::ebcdic::CodePage;
use crate::secret::{Masked, Run};

/// The text of a key that follows another member: `,"name":`.
macro_rules! key {
    ($name:literal) => {
        concat!(",\"", $name, "\":")
    };
}
pub(super) use key;

/// Each method writes `lead`, which is JSON already, and then a value.
pub(super) struct Json<'a>(pub(super) &'a mut Vec<u8>);

impl Json<'_> {
    #[inline(always)]
    pub(super) fn raw(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    #[inline(always)]
    pub(super) fn number(&mut self, lead: &str, value: impl itoa::Integer) -> &mut Self {
        self.raw(lead).raw(itoa::Buffer::new().format(value))
    }

    /// A number that seldom has over four digits. A copy of a fixed length needs no call.
    #[inline(always)]
    pub(super) fn small(&mut self, lead: &str, value: impl Into<u64>) -> &mut Self {
        /// The digits of each number from the left, and then nulls.
        static DIGITS: [[u8; 4]; 10_000] = {
            let (mut table, mut number) = ([*b"0\0\0\0"; 10_000], 1_usize);
            while number < table.len() {
                table[number] = table[number / 10];
                table[number][number.ilog10() as usize] = b'0' + (number % 10) as u8;
                number += 1;
            }
            table
        };
        let value = value.into();
        let Some(digits) = usize::try_from(value).ok().and_then(|at| DIGITS.get(at)) else {
            return self.number(lead, value);
        };
        self.raw(lead).0.extend_from_slice(digits);
        self.0.truncate(self.0.len() - u32::from_le_bytes(*digits).leading_zeros() as usize / 8);
        self
    }

    pub(super) fn address(&mut self, lead: &str, address: SocketAddr) -> &mut Self {
        let SocketAddr::V4(four) = address else { return self.display(lead, address) };
        let [a, b, c, d] = four.ip().octets();
        self.raw(lead)
            .small("\"", a)
            .small(".", b)
            .small(".", c)
            .small(".", d)
            .number(":", four.port())
            .raw("\"")
    }

    #[inline]
    pub(super) fn micros(&mut self, lead: &str, time: Duration) -> &mut Self {
        self.number(lead, time.as_secs() * 1_000_000 + u64::from(time.subsec_micros()))
    }

    #[inline(always)]
    pub(super) fn flag(&mut self, lead: &str, value: bool) -> &mut Self {
        if value { self.raw(lead).raw("true") } else { self.raw(lead).raw("false") }
    }

    /// A string of this program's own, which needs no escaping.
    #[inline(always)]
    pub(super) fn word(&mut self, lead: &str, value: &'static str) -> &mut Self {
        self.raw(lead).raw("\"").raw(value).raw("\"")
    }

    #[inline(always)]
    pub(super) fn string(&mut self, lead: &str, value: &str) -> &mut Self {
        self.raw(lead).raw("\"").escaped(value).raw("\"")
    }

    pub(super) fn display(&mut self, lead: &str, value: impl fmt::Display) -> &mut Self {
        self.raw(lead).raw("\"");
        // This writer cannot fail.
        let _ = write!(self, "{value}");
        self.raw("\"")
    }

    /// Leaves the member out if it has no value.
    #[inline(always)]
    pub(super) fn when<T>(
        &mut self,
        lead: &str,
        value: Option<T>,
        write: impl for<'j> FnOnce(&'j mut Self, &str, T) -> &'j mut Self,
    ) -> &mut Self {
        if let Some(value) = value { write(self, lead, value) } else { self }
    }

    #[inline(always)]
    pub(super) fn optional(&mut self, lead: &str, value: Option<&str>) -> &mut Self {
        if let Some(value) = value { self.string(lead, value) } else { self }
    }

    #[inline(always)]
    pub(super) fn list<T>(
        &mut self,
        lead: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        self.raw(lead).raw("[");
        for item in items {
            write(self, item);
            self.0.push(b',');
        }
        self.0.pop_if(|last| *last == b',');
        self.raw("]")
    }

    /// A member that is always there, as one that opens an object must be.
    pub(super) fn string_or_null(&mut self, lead: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.string(lead, text),
            None => self.raw(lead).raw("null"),
        }
    }

    #[inline]
    pub(super) fn strings<T: AsRef<str>>(
        &mut self,
        lead: &str,
        items: impl IntoIterator<Item = T>,
    ) -> &mut Self {
        self.list(lead, items, |json, item| {
            json.string("", item.as_ref());
        })
    }

    #[inline(always)]
    pub(super) fn byte(&mut self, lead: &str, value: u8) -> &mut Self {
        let [high, low] = hex_pair(value);
        self.raw(lead).0.extend_from_slice(&[b'"', high, low, b'"']);
        self
    }

    #[inline]
    pub(super) fn hex(&mut self, lead: &str, value: Masked<'_>) -> &mut Self {
        self.raw(lead).raw("\"");
        match value.visible() {
            Some(bytes) => self.hex_digits(bytes),
            None => value.runs().for_each(|run| match run {
                Run::Shown(bytes) => self.hex_digits(bytes),
                Run::Hidden(count) => self.0.resize(self.0.len() + 2 * count, b'*'),
            }),
        }
        self.raw("\"")
    }

    #[inline]
    fn hex_digits(&mut self, bytes: &[u8]) {
        let start = self.0.len();
        self.0.resize(start + 2 * bytes.len(), 0);
        self.0[start..]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(bytes)
            .for_each(|(pair, &byte)| *pair = hex_pair(byte));
    }

    /// EBCDIC field data as a string.
    #[inline]
    pub(super) fn ebcdic(
        &mut self,
        lead: &str,
        bytes: &[u8],
        code_page: CodePage,
        is_double_byte: bool,
    ) -> &mut Self {
        let table = &code_page.single_bytes().json;
        self.raw(lead).raw("\"");
        let start = self.0.len();
        self.0.resize(start + 3 * bytes.len() + 1, 0);
        let (mut end, mut is_plain) = (start, !is_double_byte);
        for &byte in bytes {
            let entry = table[usize::from(byte)];
            self.0[end..end + 4].copy_from_slice(&entry);
            end += usize::from(entry[3]);
            is_plain &= entry[3] != 0;
        }
        self.0.truncate(if is_plain { end } else { start });
        if !is_plain {
            let mut text = String::new();
            code_page.decode_into(bytes, is_double_byte, &mut text);
            self.escaped(&text);
        }
        self.raw("\"")
    }

    /// Escapes what JSON requires, and also what could steer a terminal or end a line.
    #[inline]
    fn escaped(&mut self, text: &str) -> &mut Self {
        let is_plain = |byte| matches!(byte, 0x20..0x7F) & (byte != b'"') & (byte != b'\\');
        if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            self.raw(text)
        } else {
            self.with_escapes(text)
        }
    }

    #[cold]
    fn with_escapes(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            match character {
                '"' => self.raw("\\\""),
                '\\' => self.raw("\\\\"),
                '\n' => self.raw("\\n"),
                _ if crate::base::text::printable(character) != character => {
                    self.raw(&format!("\\u{:04x}", u32::from(character)))
                }
                _ => self.raw(character.encode_utf8(&mut [0; 4])),
            };
        }
        self
    }
}

impl Write for Json<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.escaped(text);
        Ok(())
    }
}

/// Writes times, working out the date only when the second changes.
#[derive(Default)]
pub(super) struct Clock {
    second: Option<i64>,
    date_and_time: [u8; 20],
}

impl Clock {
    #[inline]
    pub(super) fn write(&mut self, json: &mut Json<'_>, lead: &str, time: Timestamp) {
        let (second, nanos) = (
            time.unix_nanos().div_euclid(NANOS_PER_SECOND),
            time.unix_nanos().rem_euclid(NANOS_PER_SECOND) as u32,
        );
        if self.second.replace(second) != Some(second) {
            self.date_and_time.copy_from_slice(&time.to_string().as_bytes()[..20]);
        }
        json.raw(lead).raw("\"").0.extend_from_slice(&self.date_and_time);
        // A leading 1 keeps the zeros in front.
        let padded =
            if nanos % 1000 == 0 { 1_000_000 + nanos / 1000 } else { 1_000_000_000 + nanos };
        json.raw(&itoa::Buffer::new().format(padded)[1..]).raw("Z\"");
    }
}
