//! Notes on what is sound, and yet often surprises a programmer.

use std::fmt;

use super::{Cause, Circumstances, Receipt, Received, Resp};
use crate::base::Notes;
use crate::bms::{Choice, Map, MapMatch, Mode};
use crate::datastream::Address;
use crate::screen::FieldState;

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

pub(super) fn note_fields(
    input: &Received<'_>,
    receipt: &Receipt<'_>,
    around: &Circumstances<'_>,
    notes: &mut Notes,
) {
    if input.aid.is_short_read() {
        return;
    }
    for field in
        input.sent.iter().filter(|field| field.state == FieldState::Resent && field.span.is_empty())
    {
        notes.add(format_args!(
            "{} is empty and its MDT was already on, so it looks erased (F=X'80') though the operator did not change it (BMS-23).",
            Called(field.address, around)
        ));
    }
    for address in around.buffer.typed_but_unmodified().filter(|_| input.is_whole) {
        notes.add(format_args!("{} still shows what was typed earlier, but the host has reset its MDT, so it was not sent (DS-03).", Called(address, around)));
    }
    let Some((map, targets)) = around.choice.and_then(|choice| choice.map) else { return };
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
        if mapped
            .i
            .visible()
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
    let names = |range: std::ops::Range<usize>| {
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
