//! How much of a structured field may be shown. A kind that is not listed here shows only its id.

use super::Mask;
use crate::base::Side;
use crate::datastream::{Dft, StructuredField};
use crate::screen::Marks;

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
