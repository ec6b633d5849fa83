//! Applies the user's masks to the bytes of a record, once its screen has its marks.

use std::ops::Range;

use super::areas::Area;
use super::letters::Letters;
use super::{MaskedValues, Masks, RequestedMask};
use crate::base::Spans;
use crate::bms::{Map, MapField};
use crate::datastream::{AddressMode, Outbound};
use crate::ebcdic::{BLANK, CodePage, SHIFT_OUT};
use crate::read::wire::Integrity;
use crate::screen::{Buffer, Marks, Sent, WriteLog, character_offsets};
use crate::secret::{Mask, Secrets, Typed};

/// Whether a byte of a record stands at a position, and may be shown there.
fn is_fit(byte: u8, at: Option<usize>, screen: &Buffer) -> bool {
    match at.filter(|&at| screen.cells().get(at) == Some(&byte) && !screen.is_attribute(at)) {
        Some(at) => !screen.marks_at(at).intersects(Marks::REQUESTED),
        None => byte <= BLANK,
    }
}

/// Data that is on no screen, with the area of each of its characters.
fn letters_of(data: &[u8], code_page: CodePage, area: impl Fn(usize) -> Area) -> Letters {
    // Without a screen, double-byte text cannot be read, and so could match any pattern.
    let is_double = code_page.is_mixed() && data.contains(&SHIFT_OUT);
    let mut letters = Letters::default();
    for (index, offset) in character_offsets(data).enumerate() {
        let character = if data[offset] < BLANK { ' ' } else { code_page.character(data[offset]) };
        match is_double {
            true => letters.push(offset, 'x', Area::Requested),
            false => letters.push(offset, character, area(index)),
        }
    }
    letters
}

impl RequestedMask<'_> {
    /// Text that the record wrote over, or that it never came to write, stays masked.
    pub(crate) fn mask_output(
        &self,
        record: &[u8],
        integrity: Integrity,
        mode: AddressMode,
        log: &WriteLog,
        screen: &mut Buffer,
        mask: &mut Mask,
    ) {
        let Ok(outbound) = Outbound::parse(record) else { return };
        let inner = outbound.structured_fields().filter_map(|field| field.ok()?.outbound()?.ok());
        let size = screen.size().positions();
        // A pattern cannot match a value whose start or end is lost.
        let runs = log.characters().iter().filter(|_| !self.masks.patterns.is_empty());
        let cut = [
            runs.clone().next().filter(|_| integrity.is_doubtful),
            runs.clone().next_back().filter(|_| !integrity.is_whole),
        ];
        for at in
            cut.into_iter().flatten().flat_map(|run| (run.start.index()..).take(run.positions))
        {
            screen.mark(at % size..at % size + 1, Marks::REQUESTED);
        }
        for write in inner.chain([outbound]) {
            for (span, order) in write.orders(mode).map_while(Result::ok) {
                let start = log.position_of(span.start).map(|start| start.index());
                for (index, offset) in order.characters(&span).enumerate() {
                    if !is_fit(record[offset], start.map(|start| (start + index) % size), screen) {
                        mask.add(offset..offset + 1, Marks::REQUESTED);
                    }
                }
            }
        }
    }

    /// `transaction` has the offsets of the id that the input starts with, which only a pattern or
    /// a named field masks.
    pub(crate) fn mask_input(
        &self,
        typed: &Typed<'_>,
        transaction: &Spans,
        screen: &mut Buffer,
        secrets: &mut Secrets,
        mask: &mut Mask,
    ) {
        let record = typed.inbound.record();
        let last = typed.data().max_by_key(|(span, ..)| span.end);
        if let Some((span, field, _)) =
            last.filter(|_| !typed.reception.is_whole && !self.masks.patterns.is_empty())
        {
            screen
                .positions_of_sent(field)
                .into_iter()
                .flatten()
                .for_each(|at| screen.mark(at..at + 1, Marks::REQUESTED));
            mask.add(span, Marks::REQUESTED);
        }
        let area_of = |field: Option<&Sent>, index: usize| {
            let sound = field.filter(|field| field.mismatch.is_none());
            let area = sound.and_then(|field| self.areas.get(field.address.index() + index));
            // What was typed over a constant is none.
            area.copied().filter(|area| !area.is_fixed()).unwrap_or(Area::Unmapped)
        };
        let mut fields = Vec::new();
        for (span, field, _) in typed.data() {
            let (data, is_id) =
                (&record[span.clone()], |offset| transaction.contains(span.start + offset));
            let mut letters = letters_of(data, typed.code_page, |index| area_of(field, index));
            let stored = screen.positions_of_sent(field);
            for (index, &offset) in letters.places.iter().enumerate() {
                if let Some(stored) = stored.as_ref().filter(|_| !is_id(offset))
                    && !is_fit(data[offset], stored.get(index).copied(), screen)
                {
                    mask.add(span.start + offset..span.start + offset + 1, Marks::REQUESTED);
                }
                if stored.is_some() || (is_id(offset) && letters.areas[index] != Area::Requested) {
                    letters.areas[index] = Area::Constant;
                }
            }
            letters.remember(&mut secrets.values);
            fields.push((span, letters));
        }
        for (span, letters) in fields {
            self.mask_letters(&letters, span, &secrets.values, mask);
        }
    }

    /// Whether some text would be shown if it were known to be a transaction id.
    pub(crate) fn shows_transaction(&self, id: &str, screen: &Buffer) -> bool {
        let is_matched =
            |pattern: &regex::Regex| pattern.is_match(id) || pattern.is_match(&id.to_lowercase());
        !self.masks.patterns.iter().any(is_matched)
            && (!screen.is_formatted() || !self.masks.has_fields())
    }

    /// Text with no fields, such as VTAM's.
    pub(crate) fn mask_text(
        &self,
        record: &[u8],
        code_page: CodePage,
        secrets: &Secrets,
        mask: &mut Mask,
    ) {
        let letters = letters_of(record, code_page, |_| Area::Unmapped);
        self.mask_letters(&letters, 0..record.len(), &secrets.values, mask);
    }

    fn mask_letters(
        &self,
        letters: &Letters,
        span: Range<usize>,
        values: &MaskedValues,
        mask: &mut Mask,
    ) {
        let mut found = vec![false; letters.places.len()];
        letters.find(self.masks, values, None, |index| found[index] = true);
        for (&offset, _) in letters.places.iter().zip(found).filter(|(_, is_found)| *is_found) {
            mask.add(span.start + offset..span.start + offset + 1, Marks::REQUESTED);
        }
    }
}

impl Masks {
    /// Adds what is masked in a symbolic map, as a program holds it.
    pub(crate) fn mask_stored(
        &self,
        map: &Map,
        bytes: &[u8],
        code_page: CodePage,
        hidden: &mut Spans,
    ) {
        let letters = |field: &MapField| {
            let area = if self.has_field(map, field) { Area::Requested } else { Area::Field };
            let data = bytes.get(field.data_offset()..).unwrap_or_default();
            (
                field.data_offset(),
                letters_of(&data[..data.len().min(field.length())], code_page, |_| area),
            )
        };
        let (fields, mut values): (Vec<_>, _) =
            (map.fields().iter().map(letters).collect(), MaskedValues::default());
        fields.iter().for_each(|(_, letters)| letters.remember(&mut values));
        for (start, letters) in &fields {
            letters.find(self, &values, None, |index| {
                hidden.add(start + letters.places[index]..start + letters.places[index] + 1)
            });
        }
    }
}
