//! The radix, columns and width that the rows of one dump share.

use super::line::Span;
use super::row::Row;
use super::text_column;

/// How the rows of one dump are written.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// A second column of addresses comes before the data.
    pub(super) has_address: bool,
    /// `od` without `-x` writes octal words or bytes.
    pub(super) is_octal: bool,
    /// The width of the rows above, in groups and in columns after the offset.
    pub(super) full: Option<(usize, usize)>,
    pub(super) has_gutter: bool,
}

impl Form {
    pub(super) fn new(first: &Row<'_>, second: Option<&Row<'_>>) -> Self {
        let value = |row: &Row<'_>| {
            let group = row.groups.first().filter(|group| group.len() >= 6)?;
            u64::from_str_radix(std::str::from_utf8(&row.line.text[group.clone()]).ok()?, 16)
                .ok()
                .zip(row.offset(16))
        };
        let drift =
            |row: &Row<'_>| value(row).map(|(address, offset)| address.wrapping_sub(offset));
        let has_address = match second.filter(|second| !second.is_closing()) {
            Some(second) => drift(first).is_some() && drift(first) == drift(second),
            None => {
                let is_confirmed = |skip: usize| {
                    text_column::confirmed(&first.line, &first.groups[skip..], false).is_some()
                };
                value(first).is_some() && !is_confirmed(0) && is_confirmed(1)
            }
        };
        let is_octal_group = |group: &Span| {
            matches!(
                first.line.text[group.clone()],
                [b'0'..=b'1', _, _, _, _, _] | [b'0'..=b'3', _, _]
            ) && first.line.text[group.clone()].iter().all(|digit| matches!(digit, b'0'..=b'7'))
        };
        let is_octal = first.digits().len() >= 6
            && !first.is_decorated
            && first.groups.iter().all(is_octal_group);
        Self { has_address, is_octal, full: None, has_gutter: false }
    }

    pub(super) fn candidates<'r>(&self, row: &'r Row<'_>) -> &'r [Span] {
        row.groups.get(usize::from(self.has_address)..).unwrap_or_default()
    }

    /// The groups of a row that are data, and whether a text column confirms that.
    pub(super) fn data<'r>(&self, row: &'r Row<'_>) -> (&'r [Span], bool) {
        let mut groups = self.candidates(row);
        if self.is_octal {
            return (groups, false);
        }
        if let Some(count) = text_column::confirmed(&row.line, groups, self.has_gutter) {
            return (&groups[..count], true);
        }
        if let Some((count, width)) = self.full {
            groups = &groups[..groups
                .iter()
                .take(count)
                .take_while(|group| group.end - row.word.end <= width + 1)
                .count()];
        }
        (&groups[..text_column::by_spacing(&row.line, groups)], false)
    }

    pub(super) fn length(&self, groups: &[Span]) -> u64 {
        groups.iter().map(|group| (group.len() / if self.is_octal { 3 } else { 2 }) as u64).sum()
    }

    /// The radix in which the step from one row to the next is the number of bytes on it.
    pub(super) fn radix(&self, row: &Row<'_>, next: &Row<'_>) -> Option<u32> {
        let (data, _) = self.data(row);
        let (length, padding) = (self.length(data), self.length(&data[..data.len().min(1)]));
        let fits = |radix: &u32| match next
            .offset(*radix)
            .zip(row.offset(*radix))
            .map(|(next, this)| next - this)
        {
            Some(step) if next.follows_repeat => {
                length > 0 && (step.is_multiple_of(length) || next.is_closing())
            }
            Some(step) if next.is_closing() => step <= length && step + padding > length,
            step => step == Some(length),
        };
        // Where a repeat leaves it open: seven digits are octal from `od`, but hex from `hexdump`.
        let is_od = row.digits().len() == 7 && data.first().is_some_and(|group| group.len() != 4);
        if is_od { [8, 16, 10] } else { [16, 8, 10] }.into_iter().find(fits)
    }

    pub(super) fn bytes(&self, row: &Row<'_>, groups: &[Span], is_swapped: bool) -> Vec<u8> {
        let of_group = |group: &Span| {
            if self.is_octal {
                let value = row.line.text[group.clone()]
                    .iter()
                    .fold(0_u16, |value, digit| value << 3 | u16::from(digit & 7));
                return value.to_le_bytes()[..(group.len() / 3).min(2)].to_vec();
            }
            let mut bytes = row.line.bytes_of(std::slice::from_ref(group));
            if is_swapped {
                bytes.reverse();
            }
            bytes
        };
        groups.iter().flat_map(of_group).collect()
    }
}
