//! Notes on what is sound, and yet often surprises a programmer.

use std::fmt;
use std::ops::Range;

use super::{Cause, Circumstances, Receipt, Received, Resp, Turn};
use crate::base::Notes;
use crate::bms::{Choice, Map, MapMatch, Mode};
use crate::datastream::Address;
use crate::screen::{FieldState, Marks, MdtOff, Sent};
use crate::secret::{Masked, Run};

/// A field by its name in the map, or else by its place.
struct Called<'a>(Address, &'a Circumstances<'a>);

impl fmt::Display for Called<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(address, around) = *self;
        match around.choice.and_then(|choice| choice.name_at(address)) {
            Some(name) => f.write_str(name),
            None => {
                let (row, column) = around.buffer.size().row_and_column(address);
                write!(f, "The field at row {row}, column {column}")
            }
        }
    }
}

/// Several of them, as `A, B and C`.
struct AllCalled<'a, I>(I, &'a Circumstances<'a>);

impl<I: Iterator<Item = Address> + Clone> fmt::Display for AllCalled<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 6;
        let Self(addresses, around) = self;
        let (count, size) = (addresses.clone().count(), around.buffer.size());
        for (at, address) in addresses.clone().take(MOST_NAMED).enumerate() {
            f.write_str(if at == 0 {
                ""
            } else if at + 1 == count {
                " and "
            } else {
                ", "
            })?;
            match around.choice.and_then(|choice| choice.name_at(address)) {
                None if at > 0 => {
                    let (row, column) = size.row_and_column(address);
                    write!(f, "that at {row},{column}")?;
                }
                _ => write!(f, "{}", Called(address, around))?,
            }
        }
        if count > MOST_NAMED {
            write!(f, " and {} more", count - MOST_NAMED)?;
        }
        Ok(())
    }
}

/// One note for all, since a map with FSET on every field has dozens.
fn note_empty_fields(input: &Received<'_>, around: &Circumstances<'_>, notes: &mut Notes) {
    let is_empty = |field: &&Sent| field.state == FieldState::Resent && field.span.is_empty();
    let empty = input.sent.iter().filter(is_empty).map(|field| field.address);
    let (count, fields) = (empty.clone().count(), AllCalled(empty, around));
    match count {
        0 => {}
        1 => notes.add(format_args!(
            "{fields} is empty and its MDT was already on, so it looks erased (F=X'80') though the operator did not change it (BMS-23)."
        )),
        _ => notes.add(format_args!(
            "{fields} are empty and their MDTs were already on, so each looks erased (F=X'80') though the operator did not change it (BMS-23)."
        )),
    }
}

/// The map asks for a field to come back, and the program has undone that.
fn note_lost_fset(input: &Received<'_>, map: &Map, around: &Circumstances<'_>, notes: &mut Notes) {
    let buffer = around.buffer;
    // Only then are the records that are named those of the terminal's screen.
    let is_sure =
        input.is_whole && around.turn == Turn::InOrder && buffer.knowledge().is_complete();
    let is_lost = |&address: &Address| {
        buffer.field_starting(address).is_some_and(|(attribute, _)| !attribute.is_modified())
            && buffer.typed_but_unmodified().all(|typed| typed != address)
    };
    let with_fset = map.fields().iter().filter(|field| is_sure && field.attribute.is_modified());
    let mut lost: Vec<_> = with_fset
        .map(|field| map.address_of(field, buffer.size()))
        .filter(is_lost)
        .map(|address| (around.origins.why_off(address, buffer), address))
        .collect();
    lost.sort_unstable();
    for alike in lost.chunk_by(|one, next| one.0 == next.0) {
        let fields = AllCalled(alike.iter().map(|&(_, address)| address), around);
        let (has, it, its_mdt, was) = match alike {
            [_] => ("has", "it", "its MDT", "it was"),
            _ => ("have", "them", "their MDTs", "they were"),
        };
        match alike[0].0 {
            MdtOff::SentWithout(record) => notes.add(format_args!(
                "{fields} {has} FSET in the map, but record {record} sent {it} without {its_mdt}, so {was} not returned. A value in the attribute byte of the symbolic map replaces ATTRB: look for INITIALIZE, MOVE SPACES or a MOVE to that byte (BMS-24)."
            )),
            MdtOff::Reset(record) => notes.add(format_args!(
                "{fields} {has} FSET in the map, but record {record} reset {its_mdt}, as FRSET and ERASEAUP do, so {was} not returned (DS-03)."
            )),
        }
    }
}

/// A password that is right as typed may be wrong in upper case, and no report shows it.
/// `translated` is the record in upper case.
pub(super) fn note_translated_secrets(
    input: &Received<'_>,
    translated: Masked<'_>,
    around: &Circumstances<'_>,
    notes: &mut Notes,
) {
    let is_changed = |span: Range<usize>| {
        let typed = input.record.slice(span.clone());
        let mut at = span.start;
        typed.runs().any(|run| {
            let (length, is_masked) = match run {
                Run::Shown(bytes) => (bytes.len(), false),
                Run::Hidden(length) => (length, true),
            };
            at += length;
            is_masked
                && input.record.unmasked()[at - length..at]
                    != translated.unmasked()[at - length..at]
        })
    };
    const EFFECT: &str = "has lower-case letters, which UCTRAN changes, so the program does not get it as typed (UC-01).";
    let is_secret = |field: &&Sent| field.marks.has(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN);
    for field in input.sent.iter().filter(is_secret).filter(|field| is_changed(field.span.clone()))
    {
        notes.add(format_args!("{} is masked here. It {EFFECT}", Called(field.address, around)));
    }
    if input.sent.is_empty() && is_changed(input.data_offset..input.record.len()) {
        notes.add(format_args!("The masked text {EFFECT}"));
    }
}

pub(super) fn note_fields(
    input: &Received<'_>,
    receipt: &Receipt<'_>,
    around: &Circumstances<'_>,
    notes: &mut Notes,
) {
    if input.aid.is_short_read() {
        return;
    }
    note_empty_fields(input, around, notes);
    for address in around.buffer.typed_but_unmodified().filter(|_| input.is_whole) {
        notes.add(format_args!("{} still shows what was typed earlier, but the host has reset its MDT, so it was not sent (DS-03).", Called(address, around)));
    }
    let Some((map, targets)) = around.choice.and_then(|choice| choice.map) else { return };
    note_lost_fset(input, map, around, notes);
    if receipt.cause == Cause::Unformatted {
        notes.add("The data is copied unmapped into the input structure, at an offset that is not documented (BMS-09).");
    }
    if receipt.resp() != Resp::Normal {
        return;
    }
    for sent in input.sent {
        match targets.at(sent.address).next().map(|index| &map.fields()[index]) {
            None if around.choice.is_some_and(|choice| choice.field_at(sent.address).is_some()) => {}
            None => notes.add(format_args!("{} is no named field of this map, so its data is dropped (BMS-30).", Called(sent.address, around))),
            Some(field) if Some(sent.span.len()) > field.capacity && sent.span.len() <= field.extent && !field.is_selection => notes.add(format_args!(
                "The members of the group that starts with {} do not touch, and data came from between them. No source says how BMS divides that (MAP-15).",
                field.name()
            )),
            Some(field) if !sent.has_orders && !field.is_selection && Some(sent.span.len()) > field.capacity => {
                notes.add(format_args!("{} got {} bytes, more than its LENGTH; the leftmost are assumed to be kept (BMS-28).", field.name(), sent.span.len()))
            }
            Some(_) => {}
        }
    }
    for mapped in receipt.fields().filter(|mapped| mapped.field.has_numeric_picture && mapped.l > 0)
    {
        if receipt
            .real_data(&mapped)
            .is_some_and(|bytes| !bytes.iter().all(|byte| matches!(byte, 0xF0..=0xF9)))
        {
            notes.add(format_args!(
                "{} has a numeric PICIN but holds non-digits, which BMS does not check; using it as a number may abend with ASRA (BMS-34).",
                mapped.field.name()
            ));
        }
    }
}

pub(super) fn note_map(choice: &Choice<'_>, around: &Circumstances<'_>, notes: &mut Notes) {
    let names = |range: Range<usize>| {
        let mut maps = choice.other_maps().take(range.end).skip(range.start);
        let names: Vec<_> = maps.by_ref().take(6).map(Map::full_name).collect();
        names.join(", ") + if maps.next().is_some() { " and more" } else { "" }
    };
    let tied = choice.tied();
    match choice.how {
        MapMatch::Ambiguous => notes.add(format_args!("The maps {} fit equally well; name one with --map.", names(0..tied))),
        MapMatch::Unmatched if around.is_unformatted() => {}
        MapMatch::Unmatched if around.buffer.is_formatted() => match choice.nearest() {
            Some(nearest) => notes.add(format_args!(
                "No loaded map fits this screen. The nearest is {}, whose source may be from another release than the running map: {}. --map forces it.",
                nearest.map.full_name(),
                nearest.differences(around.buffer, around.code_page)
            )),
            None => notes.add("No loaded map fits this screen; --map forces one."),
        },
        MapMatch::Unmatched => notes.add("No screen was seen to recognise a map from; name one with --map."),
        MapMatch::Kept => notes.add("A record from the host was lost. The map is the one from before it, which this input still fits."),
        MapMatch::Partial => notes.add("The map was recognised from its named fields alone, as after SEND MAP DATAONLY."),
        MapMatch::Addresses => notes.add("No screen was seen. The map is the only loaded one with fields at these addresses, which is weak evidence."),
        _ => {}
    }
    let Some((map, _)) = choice.map else { return };
    if tied > 0 {
        notes.add(format_args!("The maps {} fit equally well and give the same bytes; the names are those of the first.", names(0..tied)));
    }
    if choice.other_maps().nth(tied).is_some() {
        notes.add(format_args!(
            "The screen also holds {}; use --map if the program receives that.",
            names(tied..usize::MAX)
        ));
    }
    if let Some(cause) = &map.doubt {
        notes.add(format_args!("The layout of {} is in doubt: {cause}.", map.name()));
    }
    if choice.rows_lower > 0 {
        notes.add(format_args!(
            "The map was sent {} further down than BMS places it for input, so its fields do not line up (MAP-04).",
            crate::base::text::counted(choice.rows_lower, "row")
        ));
    }
    if map.mode == Mode::Out {
        notes.add("The map is MODE=OUT and has no input structure; the layout is that of MODE=INOUT (MAP-07).");
    } else if !map.has_prefix {
        notes.add("The map has no 12-byte prefix (TIOAPFX=NO), which a command-level program needs (MAP-08).");
    }
}
