//! Bytes that carry their own mask, so that no report can print a password by mistake.

use std::fmt;
use std::ops::Range;

use crate::base::Spans;
use crate::base::text::hex_pair;
use crate::ebcdic::CodePage;

/// Borrowed bytes of which some may be hidden.
///
/// Hidden bytes cannot be read through this type; [`Settings::show_hidden`] turns masking off. It
/// displays as upper-case hex, with `**` for each hidden byte.
///
/// [`Settings::show_hidden`]: crate::Settings::show_hidden
#[derive(Clone, Copy, Default)]
pub struct Masked<'a> {
    bytes: &'a [u8],
    /// Where `bytes` starts in the buffer that `hidden` refers to.
    base: usize,
    /// Sorted and disjoint, and each overlaps `bytes`.
    hidden: &'a [Range<usize>],
}

/// A stretch of [`Masked`] bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Run<'a> {
    /// Bytes that may be shown.
    Shown(&'a [u8]),
    /// This many hidden bytes.
    Hidden(usize),
}

impl<'a> Masked<'a> {
    pub(crate) fn new(bytes: &'a [u8], mask: &'a Spans) -> Self {
        Self { bytes, base: 0, hidden: mask.as_slice() }
    }

    #[doc(hidden)]
    pub fn open(bytes: &'a [u8]) -> Self {
        Self { bytes, base: 0, hidden: &[] }
    }

    /// The number of bytes, hidden ones included.
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether there are no bytes.
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The bytes, if none of them is hidden.
    pub fn visible(&self) -> Option<&'a [u8]> {
        self.hidden.is_empty().then_some(self.bytes)
    }

    /// The shown and hidden stretches, in order.
    pub fn runs(&self) -> impl Iterator<Item = Run<'a>> + use<'a> {
        let Self { bytes, base, mut hidden } = *self;
        let mut at = 0;
        std::iter::from_fn(move || {
            let start = at;
            if start == bytes.len() {
                return None;
            }
            match hidden {
                [next, rest @ ..] if next.start <= base + start => {
                    at = (next.end - base).min(bytes.len());
                    hidden = rest;
                    Some(Run::Hidden(at - start))
                }
                _ => {
                    at = hidden.first().map_or(bytes.len(), |next| next.start - base);
                    Some(Run::Shown(&bytes[start..at]))
                }
            }
        })
    }

    /// The text, with `*` for each hidden byte.
    pub fn redacted(&self, code_page: CodePage) -> String {
        let mut text = String::with_capacity(self.len());
        for run in self.runs() {
            match run {
                Run::Shown(bytes) => code_page.decode_into(bytes, false, &mut text),
                Run::Hidden(count) => text.extend(std::iter::repeat_n('*', count)),
            }
        }
        text
    }

    /// Appends what it displays as.
    #[inline]
    pub(crate) fn push_hex(&self, text: &mut String) {
        for run in self.runs() {
            match run {
                Run::Shown(bytes) => bytes.iter().for_each(|&byte| {
                    text.extend(hex_pair(byte).map(|digit| char::from(digit & 0x7F)))
                }),
                Run::Hidden(count) => text.extend(std::iter::repeat_n('*', 2 * count)),
            }
        }
    }

    /// All the bytes, for the rules to work on. Never for a report.
    #[cfg(not(feature = "fuzzing"))]
    pub(crate) fn unmasked(&self) -> &'a [u8] {
        self.bytes
    }

    #[cfg(feature = "fuzzing")]
    pub fn unmasked(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        let (start, end) = (self.base + range.start, self.base + range.end);
        let hidden = if self.hidden.is_empty() || range.is_empty() {
            &[]
        } else {
            let from = &self.hidden[self.hidden.partition_point(|span| span.end <= start)..];
            &from[..from.partition_point(|span| span.start < end)]
        };
        Self { bytes: &self.bytes[range], base: start, hidden }
    }

    /// The bytes, with an EBCDIC `*` for each hidden one.
    pub(crate) fn starred(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.len());
        for run in self.runs() {
            match run {
                Run::Shown(shown) => bytes.extend(shown),
                Run::Hidden(count) => bytes.extend(std::iter::repeat_n(0x5C, count)),
            }
        }
        bytes
    }

    #[inline]
    #[doc(hidden)]
    pub fn skip(&self, count: usize) -> Self {
        self.slice(count.min(self.len())..self.len())
    }

    #[inline]
    #[doc(hidden)]
    pub fn take(&self, count: usize) -> Self {
        self.slice(0..count.min(self.len()))
    }
}

impl fmt::Display for Masked<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut hex = String::with_capacity(2 * self.len());
        self.push_hex(&mut hex);
        f.write_str(&hex)
    }
}

impl fmt::Debug for Masked<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "X'{self}'")
    }
}

/// An owned, reusable buffer of [`Masked`] bytes.
#[derive(Default)]
pub(crate) struct MaskedBuffer {
    pub(crate) bytes: Vec<u8>,
    pub(crate) mask: Spans,
}

impl MaskedBuffer {
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.mask.clear();
    }

    pub(crate) fn push(&mut self, piece: Masked<'_>) {
        let (start, end) = (self.bytes.len(), self.bytes.len() + piece.len());
        self.bytes.extend_from_slice(piece.bytes);
        for span in piece.hidden {
            let moved = |offset: usize| (start + offset.saturating_sub(piece.base)).min(end);
            self.mask.add(moved(span.start)..moved(span.end));
        }
    }

    pub(crate) fn view(&self) -> Masked<'_> {
        Masked::new(&self.bytes, &self.mask)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mask_follows_slices_and_copies() {
        let mut mask = Spans::default();
        for span in [5..6, 1..2, 2..3] {
            mask.add(span);
        }
        let whole = Masked::new(&[0, 1, 2, 3, 4, 5, 6], &mask);
        assert_eq!(whole.to_string(), "00****0304**06");
        assert_eq!(whole.slice(2..5).to_string(), "**0304");
        assert_eq!(whole.slice(3..5).visible(), Some(&[3, 4][..]));

        let mut copy = MaskedBuffer::default();
        copy.push(whole.slice(4..7));
        copy.push(whole.slice(0..2));
        assert_eq!(format!("{:?}", copy.view()), "X'04**0600**'");
    }
}
