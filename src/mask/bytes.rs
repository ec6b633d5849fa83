//! Bytes that carry their own mask, so that no report can print a password by mistake.

use std::fmt;
use std::ops::Range;

use super::Secrets;
use crate::base::text::hex_pair;
use crate::base::{Side, Spans};
use crate::datastream::{Dft, Fault, FaultKind, Order, Orders, StructuredField};
use crate::ebcdic::CodePage;
use crate::screen::{Buffer, Marks};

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

/// It is used again for each record, so that a record allocates nothing.
#[derive(Default)]
pub(crate) struct Mask {
    spans: Spans,
    withheld: Marks,
    /// Some of it would show if unknown text did.
    withholds_unknown: bool,
    /// The length of the record.
    length: usize,
}

impl Mask {
    /// Starts on a record of `length` bytes, with only its stand-ins masked.
    #[inline]
    pub(super) fn start(&mut self, length: usize, secrets: &Secrets, screen: &Buffer) {
        self.spans.clear();
        (self.length, self.withheld, self.withholds_unknown) =
            (length, secrets.withheld(screen), false);
        for span in secrets.marked_stand_ins().map_or(&[][..], |(_, spans)| spans.as_slice()) {
            self.spans.add(span.start..span.end.min(length));
        }
    }

    /// The record has changed what is known of the screen.
    pub(super) fn withhold(&mut self, withheld: Marks) {
        self.withheld = withheld;
    }

    /// Masks bytes if their marks call for it.
    #[inline]
    pub(super) fn add(&mut self, span: Range<usize>, marks: Marks) {
        if marks.intersects(self.withheld) {
            self.withholds_unknown |= marks == Marks::UNKNOWN && !span.is_empty();
            self.spans.add(span);
        }
    }

    /// Bytes that cannot be read could be anything, so they count as non-display, and as what any mask is for.
    pub(super) fn add_unreadable(&mut self, span: Range<usize>) {
        self.add(span, Marks::NON_DISPLAY | Marks::REQUESTED);
    }

    /// Masks all that follows the bytes that a fault's message explains.
    pub(super) fn add_after(&mut self, fault: Fault) {
        let explained = match fault.kind {
            FaultKind::UnknownCommand(_) => 1,
            // Its fourth byte is a GE. A stand-in for that would make the order whole.
            FaultKind::CutShort { element: "RA", present: 4, .. } => 4,
            _ => 3,
        };
        self.add_unreadable(self.length.min(fault.offset + explained)..self.length);
    }

    pub(crate) fn withholds_unknown(&self) -> bool {
        self.withholds_unknown
    }

    pub(crate) fn spans(&self) -> &Spans {
        &self.spans
    }

    #[inline]
    pub(crate) fn over<'a>(&'a self, record: &'a [u8]) -> Masked<'a> {
        Masked::new(record, &self.spans)
    }
}

/// What to assume of text that directly follows no attribute, or none that can be believed.
#[derive(Clone, Copy, Default)]
pub(super) struct Unattributed {
    /// For text before any attribute or move.
    pub(super) at_start: Marks,
    /// For text after an order that moves the buffer address.
    pub(super) after_move: Marks,
    /// Bytes were dropped at this offset, so any attribute after it may be something else.
    pub(super) garbled_from: Option<usize>,
}

/// Each order with its span, and the marks of any characters in it.
pub(super) fn by_attributes<'a>(
    orders: impl Iterator<Item = (Range<usize>, Order<'a>)>,
    assumed: Unattributed,
) -> impl Iterator<Item = (Range<usize>, Order<'a>, Marks)> {
    let mut marks = assumed.at_start;
    orders.map(move |(span, order)| {
        marks = match (order.started_field(), order) {
            (Some(attribute), _) => Marks::NON_DISPLAY.when(attribute.is_hidden()),
            (
                _,
                Order::SetBufferAddress(_)
                | Order::ProgramTab
                | Order::ModifyField(_)
                | Order::EraseUnprotectedToAddress(_),
            ) => assumed.after_move,
            _ => marks,
        };
        let is_garbled = assumed.garbled_from.is_some_and(|from| span.end > from);
        (span, order, marks | Marks::UNKNOWN.when(is_garbled))
    })
}

impl Mask {
    /// Masks the text of the orders that start at offset `from` or later, and what follows a fault.
    pub(super) fn add_by_attributes(
        &mut self,
        orders: Orders<'_>,
        from: usize,
        assumed: Unattributed,
    ) {
        let sound = orders.clone().map_while(Result::ok).filter(|(span, _)| span.start >= from);
        for (span, order, marks) in by_attributes(sound, assumed) {
            self.add(order.characters(&span), marks);
        }
        orders.filter_map(Result::err).for_each(|fault| self.add_after(fault));
    }
}

/// Its two bytes of length come before a field's body.
const LENGTH: usize = 2;
/// The query replies that describe the terminal and nothing else. RPQ Names may name its user.
const DESCRIBE_TERMINAL: [u8; 20] = [
    0x80, 0x81, 0x84, 0x85, 0x86, 0x87, 0x88, 0x8A, 0x8B, 0x8C, 0x91, 0x95, 0x99, 0xA6, 0xA8, 0xB0,
    0xB1, 0xB2, 0xB4, 0xFF,
];

/// How many bytes from the start of its body are understood, and hold nobody's data.
fn fit_length(body: &[u8], from: Side, awaits_message: bool) -> usize {
    /// IND$FILE's closing message fills one row at most.
    const LONGEST_MESSAGE: usize = 100;
    if let Some(dft) = Dft::parse(body) {
        return match dft {
            Dft::Insert(text)
                if awaits_message
                    && text.starts_with(b"TRANS")
                    && text.len() <= LONGEST_MESSAGE =>
            {
                body.len()
            }
            Dft::Insert(data) | Dft::GetReply(_, data) => body.len() - data.len(),
            Dft::Open { .. } | Dft::Get | Dft::Control => body.len(),
        };
    }
    match (from, body) {
        // Reset Partition, Erase/Reset, Destroy Partition and Activate Partition.
        (Side::Host, [0x00 | 0x03 | 0x0D | 0x0E, ..]) => 2,
        // Read Partition, which may list the query replies that it wants.
        (Side::Host, [0x01, _, 0x03, ..]) => 4 + 64,
        (Side::Host, [0x01, ..]) => 3,
        // Set Reply Mode, which may list attribute types.
        (Side::Host, [0x09, ..]) => 3 + 8,
        // Set Window Origin, and Create Partition.
        (Side::Host, [0x0B, ..]) => 6,
        (Side::Host, [0x0C, ..]) => 28,
        (Side::Terminal, [0x81, code, ..]) if DESCRIBE_TERMINAL.contains(code) => body.len(),
        // Destination/Origin and Data Chain, which only steer other fields.
        (_, [0x0F, 0x02 | 0x21, ..]) => 6,
        // These ids have two bytes.
        (Side::Terminal, [0x81, ..]) | (_, [0x0F | 0x10, ..]) => 2,
        _ => 1,
    }
}

impl Mask {
    /// Masks any structured field but a write. `awaits_message` says that a transfer's next block
    /// is its closing message. A record that `is_doubtful` may be the tail of another, so only the
    /// first bytes of a request are believed.
    pub(super) fn add_structured(
        &mut self,
        field: &StructuredField<'_>,
        from: Side,
        is_doubtful: bool,
        awaits_message: bool,
    ) {
        let (span, body) = (field.span(), field.body());
        let fit = match fit_length(body, from, awaits_message) {
            fit if is_doubtful && body[0] != 0x81 => fit.min(3),
            fit => fit,
        };
        let at = |offset: usize| span.end.min(span.start + LENGTH + offset);
        // The length of the name tells no more than the field's own does.
        let is_rpq_names = from == Side::Terminal
            && matches!(body, [0x81, 0xA1, _, _, _, _, _, _, _, _, length, name @ ..] if usize::from(*length) == name.len() + 1);
        if is_rpq_names {
            self.add(at(fit)..at(10), Marks::CONTENTS);
        }
        self.add(at(if is_rpq_names { 11 } else { fit })..span.end, Marks::CONTENTS);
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
