//! A symbolic input map as a program holds it, and how that differs from a prediction.

use super::prediction::fields;
use super::{MappedField, Receipt};
use crate::base::{Finding, FindingCode};
use crate::bms::Map;
use crate::ebcdic::{BLANK, CodePage, to_upper};
use crate::mask::{Masked, MaskedBuffer, Masks};

pub(crate) const PREFIX: usize = 12;
/// What a program puts in L to ask for the cursor.
const CURSOR_REQUEST: u16 = 0xFFFF;

/// Puts back the prefix that a dump of just the fields lacks.
fn with_prefix(map: &Map, bytes: &[u8]) -> Vec<u8> {
    let lacks_prefix = map.has_prefix && bytes.len() + PREFIX == map.length();
    [&[0; PREFIX][..if lacks_prefix { PREFIX } else { 0 }], bytes].concat()
}

pub struct StoredMap<'a> {
    pub(crate) map: &'a Map,
    area: MaskedBuffer,
    pub findings: Vec<Finding>,
}

impl<'a> StoredMap<'a> {
    pub fn new(map: &'a Map, bytes: &[u8], shows_hidden: bool) -> Self {
        let mut area = MaskedBuffer { bytes: with_prefix(map, bytes), ..MaskedBuffer::default() };
        let mut findings = Vec::new();
        if area.bytes.len() < map.length() {
            let message = format!(
                "the dump has {} bytes, but {} has {}; the fields past its end are left out",
                bytes.len(),
                map.name(),
                map.length()
            );
            findings.push(Finding::new(FindingCode::IncompleteRecord, message));
        }
        let is_impossible = |mapped: &MappedField<'_>| {
            mapped.l != CURSOR_REQUEST
                && mapped.field.capacity.is_some_and(|capacity| usize::from(mapped.l) > capacity)
        };
        let out_of_line = fields(map, area.view())
            .find(is_impossible)
            .map(|mapped| mapped.field.name().to_owned());
        let has_dark_field = map.fields().iter().any(|field| field.attribute.is_hidden());
        if let Some(name) = &out_of_line {
            let start = if map.has_prefix { "with the 12-byte prefix" } else { "with the first L" };
            let message = format!(
                "the L of {name} is more than the field holds, so this is not the input structure of {}; start the dump {start}, and check the map and its release",
                map.name()
            );
            findings.push(Finding::new(FindingCode::DoubtfulDump, message));
        }
        for field in map.fields().iter().filter(|_| !shows_hidden) {
            // In a dump that is out of line, the data of a dark field may lie in any other.
            if field.attribute.is_hidden() || (out_of_line.is_some() && has_dark_field) {
                let end = area.bytes.len().min(field.data_offset() + field.length());
                area.mask.add(field.data_offset().min(end)..end);
            }
        }
        Self { map, area, findings }
    }

    /// In a dump that is out of line, any field may hold the data of any other.
    pub(crate) fn apply(&mut self, masks: &Masks, code_page: CodePage) {
        if !masks.is_empty() && !self.is_in_line() {
            self.area.mask.add(0..self.area.bytes.len());
        }
        masks.mask_stored(self.map, &self.area.bytes, code_page, &mut self.area.mask);
    }

    pub fn fields(&self) -> impl Iterator<Item = MappedField<'_>> {
        fields(self.map, self.area.view())
    }

    /// Whether L and F can be shown. Out of line, they may be two characters of a password.
    pub fn is_in_line(&self) -> bool {
        self.findings.iter().all(|finding| finding.code != FindingCode::DoubtfulDump)
    }
}

/// What differs in one field, and the rules behind the prediction. It quotes no data.
fn difference<'a>(
    receipt: &Receipt<'a>,
    predicted: &MappedField<'a>,
    got: &MappedField<'_>,
) -> Option<String> {
    let theirs = got.i.unmasked();
    let ours = receipt.real_data(predicted).unwrap_or(theirs);
    let unpadded = |data: &[u8]| {
        data.iter().copied().filter(|byte| ![0, BLANK, 0xF0].contains(byte)).collect::<Vec<_>>()
    };
    let capacity = predicted.field.capacity.unwrap_or(usize::MAX);
    Some(if got.l != predicted.l && got.l != CURSOR_REQUEST {
        let why =
            match (predicted.l, got.l) {
                (_, length) if usize::from(length) > capacity => return Some(
                    "L is more than the field holds, so the dump is out of line or of another map"
                        .to_owned(),
                ),
                (0, _) => "a field that is not sent is left empty (BMS-20, DS-03)",
                (_, 0) => "a field that is sent is mapped by its address (BMS-21, BMS-29)",
                _ => "L counts the characters that were sent (BMS-21, BMS-28)",
            };
        format!("L is {} where {} was predicted, because {why}", got.l, predicted.l)
    } else if got.f != predicted.f {
        let rules = if (got.f ^ predicted.f) == 0x02 {
            "the cursor (BMS-25, BMS-27)"
        } else {
            "an erased field (BMS-22, BMS-23)"
        };
        format!(
            "F is X'{:02X}' where X'{:02X}' was predicted by the rules for {rules}",
            got.f, predicted.f
        )
    } else if ours == theirs {
        return None;
    } else if predicted.l == 0 {
        "I is not the nulls of a field with no data (BMS-20, BMS-22)".to_owned()
    } else if ours.iter().map(|&byte| to_upper(byte)).eq(theirs.iter().map(|&byte| to_upper(byte)))
    {
        "I differs only in upper and lower case (UC-01, UC-02); see --uctran and --asis".to_owned()
    } else if unpadded(ours) == unpadded(theirs) {
        "I has the same data, but is justified or padded otherwise (BMS-31, BMS-32); the map may be of another release".to_owned()
    } else {
        "I has other data (BMS-21); the dump may be from another input, or the program may have changed the field".to_owned()
    })
}

/// A finding for each field of `got` that is not as predicted. `None` if nothing can be compared.
pub(crate) fn differences(receipt: &Receipt<'_>, got: &[u8]) -> Option<Vec<Finding>> {
    let (map, got) =
        receipt.map.filter(|_| receipt.area.is_some()).map(|map| (map, with_prefix(map, got)))?;
    let got = fields(map, Masked::open(&got));
    let pairs = receipt
        .fields()
        .zip(got)
        .map(|(predicted, got)| (predicted.field.name(), difference(receipt, &predicted, &got)));
    let pairs: Vec<_> = pairs.collect();
    let finding = |(name, what): (&str, Option<String>)| {
        Some(Finding::new(FindingCode::PredictionDiffers, format!("in {name}, {}", what?)))
    };
    let is_whole = pairs.len() == map.fields().len();
    let findings: Vec<_> = pairs.into_iter().filter_map(finding).collect();
    (is_whole || !findings.is_empty()).then_some(findings)
}
