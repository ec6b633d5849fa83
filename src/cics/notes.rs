//! Notes on what is sound, and yet often surprises a programmer.

use std::fmt;
use std::ops::Range;

use super::{Cause, Prediction, Receipt, ReceiveContext, Received, Resp, Turn};
use crate::base::Note;
use crate::bms::{Choice, Map, MapMatch, Mode};
use crate::datastream::Address;
use crate::mask::{Masked, Run};
use crate::screen::{FieldState, Marks, MdtOff, Sent};

impl Prediction<'_> {
    /// Traps in sound traffic that a programmer should know of.
    pub fn notes(&self) -> Vec<Note> {
        let Prediction { input, context, receipt, translated, routing, .. } = self;
        let mut notes = Vec::new();
        if let Some(translated) = *translated {
            if context.settings.asis {
                notes.push(Note::by_rule("UC-02", "ASIS has no effect on the first receive of a task, or with FROM: the data is already in upper case."));
            }
            note_translated_secrets(input, translated, context, &mut notes);
        }
        note_input(self, &mut notes);
        if let Some(choice) = &context.choice {
            note_map(choice, context, &mut notes);
        }
        note_fields(input, receipt, context, &mut notes);
        if let Some(routing) = routing.filter(|routing| routing.buffer.len() < routing.dyrblgth) {
            notes.push(Note::by_rule("DYR-01", format!(
            "A dynamic routing program has only the first RU, {} of DYRBLGTH={} bytes; passing that on as INPUTMSG loses the rest.",
            routing.buffer.len(),
            routing.dyrblgth
        )));
        }
        if notes.len() > Note::MOST {
            notes.truncate(Note::MOST);
            notes.push(Note::new("Further notes on this input are left out."));
        }
        notes
    }
}

fn note_input(prediction: &Prediction<'_>, notes: &mut Vec<Note>) {
    let Prediction { input, context, typed_id, .. } = prediction;
    if context.turn == Turn::Crossed && !input.aid.is_short_read() {
        notes.push(Note::new("The host had already sent another record, so the program may receive this input with the map of a newer screen."));
    }
    if prediction.id_follows_blanks {
        notes.push(Note::by_rule(
            "TC-02",
            "Blanks come before the transaction id; CICS is assumed to pass over them.",
        ));
    }
    if typed_id.chars().any(|character| character.is_ascii_lowercase()) {
        notes.push(Note::by_rule("UC-01", "The transaction id stays in lower case unless the TYPETERM has UCTRAN(YES) or UCTRAN(TRANID)."));
    }
    if !input.is_whole {
        notes.push(Note::new("The end of this input is missing or malformed, so the program may have got more than is shown."));
    }
}

/// A field by its name in the map, or else by its place.
struct Called<'a>(Address, &'a ReceiveContext<'a>);

impl fmt::Display for Called<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(address, context) = *self;
        match context.choice.and_then(|choice| choice.name_at(address)) {
            Some(name) => f.write_str(name),
            None => {
                let (row, column) = context.buffer.size().row_and_column(address);
                write!(f, "The field at row {row}, column {column}")
            }
        }
    }
}

/// Several of them, as `A, B and C`.
struct AllCalled<'a, I>(I, &'a ReceiveContext<'a>);

impl<I: Iterator<Item = Address> + Clone> fmt::Display for AllCalled<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 6;
        let Self(addresses, context) = self;
        let (count, size) = (addresses.clone().count(), context.buffer.size());
        for (at, address) in addresses.clone().take(MOST_NAMED).enumerate() {
            f.write_str(if at == 0 {
                ""
            } else if at + 1 == count {
                " and "
            } else {
                ", "
            })?;
            match context.choice.and_then(|choice| choice.name_at(address)) {
                None if at > 0 => {
                    let (row, column) = size.row_and_column(address);
                    write!(f, "that at {row},{column}")?;
                }
                _ => write!(f, "{}", Called(address, context))?,
            }
        }
        if count > MOST_NAMED {
            write!(f, " and {} more", count - MOST_NAMED)?;
        }
        Ok(())
    }
}

/// One note for all, since a map with FSET on every field has dozens.
fn note_empty_fields(input: &Received<'_>, context: &ReceiveContext<'_>, notes: &mut Vec<Note>) {
    let is_empty = |field: &&Sent| field.state == FieldState::Resent && field.span.is_empty();
    let empty = input.sent.iter().filter(is_empty).map(|field| field.address);
    let (count, fields) = (empty.clone().count(), AllCalled(empty, context));
    match count {
        0 => {}
        1 => notes.push(Note::by_rule("BMS-23", format!("{fields} is empty and its MDT was already on, so it looks erased (F=X'80') though the operator did not change it."))),
        _ => notes.push(Note::by_rule("BMS-23", format!("{fields} are empty and their MDTs were already on, so each looks erased (F=X'80') though the operator did not change it."))),
    }
}

/// The map asks for a field to come back, and the program has undone that.
fn note_lost_fset(
    input: &Received<'_>,
    map: &Map,
    context: &ReceiveContext<'_>,
    notes: &mut Vec<Note>,
) {
    let buffer = context.buffer;
    // Only then are the records that are named those of the terminal's screen.
    let is_sure =
        input.is_whole && context.turn == Turn::InOrder && buffer.knowledge().is_complete();
    let is_lost = |&address: &Address| {
        buffer.field_starting(address).is_some_and(|(attribute, _)| !attribute.is_modified())
            && buffer.typed_but_unmodified().all(|typed| typed != address)
    };
    let with_fset = map.fields().iter().filter(|field| is_sure && field.attribute.is_modified());
    let mut lost: Vec<_> = with_fset
        .map(|field| map.address_of(field, buffer.size()))
        .filter(is_lost)
        .map(|address| (context.origins.why_off(address, buffer), address))
        .collect();
    lost.sort_unstable();
    for alike in lost.chunk_by(|one, next| one.0 == next.0) {
        let fields = AllCalled(alike.iter().map(|&(_, address)| address), context);
        let (has, it, its_mdt, was) = match alike {
            [_] => ("has", "it", "its MDT", "it was"),
            _ => ("have", "them", "their MDTs", "they were"),
        };
        let (rule, cause) = match alike[0].0 {
            MdtOff::SentWithout(record) => (
                "BMS-24",
                format!(
                    "record {record} sent {it} without {its_mdt}, so {was} not returned. A value in the attribute byte of the symbolic map replaces ATTRB: look for INITIALIZE, MOVE SPACES or a MOVE to that byte"
                ),
            ),
            MdtOff::Reset(record) => (
                "DS-03",
                format!(
                    "record {record} reset {its_mdt}, as FRSET and ERASEAUP do, so {was} not returned"
                ),
            ),
        };
        let note = Note::by_rule(rule, format!("{fields} {has} FSET in the map, but {cause}."));
        // A program that loses FSET does so with one record after another.
        notes.push(Note { gist: Some(fields.to_string()), ..note });
    }
}

/// A password that is right as typed may be wrong in upper case, and no report shows it.
/// `translated` is the record in upper case.
fn note_translated_secrets(
    input: &Received<'_>,
    translated: Masked<'_>,
    context: &ReceiveContext<'_>,
    notes: &mut Vec<Note>,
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
    const EFFECT: &str =
        "has lower-case letters, which UCTRAN changes, so the program does not get it as typed.";
    let is_secret = |field: &&Sent| field.marks.intersects(Marks::NON_DISPLAY | Marks::ONCE_HIDDEN);
    for field in input.sent.iter().filter(is_secret).filter(|field| is_changed(field.span.clone()))
    {
        notes.push(Note::by_rule(
            "UC-01",
            format!("{} is masked here. It {EFFECT}", Called(field.address, context)),
        ));
    }
    if input.sent.is_empty() && is_changed(input.data_offset..input.record.len()) {
        notes.push(Note::by_rule("UC-01", format!("The masked text {EFFECT}")));
    }
}

fn note_fields(
    input: &Received<'_>,
    receipt: &Receipt<'_>,
    context: &ReceiveContext<'_>,
    notes: &mut Vec<Note>,
) {
    if input.aid.is_short_read() {
        return;
    }
    note_empty_fields(input, context, notes);
    for address in context.buffer.typed_but_unmodified().filter(|_| input.is_whole) {
        notes.push(Note::by_rule("DS-03", format!("{} still shows what was typed earlier, but the host has reset its MDT, so it was not sent.", Called(address, context))));
    }
    let Some((map, targets)) = context.choice.and_then(|choice| choice.map) else { return };
    note_lost_fset(input, map, context, notes);
    if receipt.cause == Cause::Unformatted {
        notes.push(Note::by_rule("BMS-09", "The data is copied unmapped into the input structure, at an offset that is not documented."));
    }
    if receipt.resp() != Resp::Normal {
        return;
    }
    for sent in input.sent {
        match targets.at(sent.address).next().map(|index| &map.fields()[index]) {
            None if context.choice.is_some_and(|choice| choice.field_at(sent.address).is_some()) => {}
            None => notes.push(Note::by_rule("BMS-30", format!("{} is no named field of this map, so its data is dropped.", Called(sent.address, context)))),
            Some(field) if Some(sent.span.len()) > field.capacity && sent.span.len() <= field.extent && !field.is_selection => notes.push(Note::by_rule("MAP-15", format!("The members of the group that starts with {} do not touch, and data came from between them. No source says how BMS divides that.",
                field.name()))),
            Some(field) if !sent.has_orders && !field.is_selection && Some(sent.span.len()) > field.capacity => {
                notes.push(Note::by_rule("BMS-28", format!("{} got {} bytes, more than its LENGTH; the leftmost are assumed to be kept.", field.name(), sent.span.len())))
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
            notes.push(Note::by_rule("BMS-34", format!("{} has a numeric PICIN but holds non-digits, which BMS does not check; using it as a number may abend with ASRA.",
                mapped.field.name())));
        }
    }
}

fn note_map(choice: &Choice<'_>, context: &ReceiveContext<'_>, notes: &mut Vec<Note>) {
    let names = |range: Range<usize>| {
        let mut maps = choice.other_maps().take(range.end).skip(range.start);
        let names: Vec<_> = maps.by_ref().take(6).map(Map::full_name).collect();
        names.join(", ") + if maps.next().is_some() { " and more" } else { "" }
    };
    let tied = choice.tied();
    match choice.how {
        MapMatch::Ambiguous => notes.push(Note::new(format!("The maps {} fit equally well; name one with --map.", names(0..tied)))),
        MapMatch::Unmatched if context.is_unformatted() => {}
        MapMatch::Unmatched if context.buffer.is_formatted() => match choice.nearest() {
            Some(nearest) => notes.push(Note::new(format!("No loaded map fits this screen. The nearest is {}, whose source may be from another release than the running map: {}. --map forces it.",
                nearest.map.full_name(),
                nearest.differences(context.buffer, context.code_page)))),
            None => notes.push(Note::new("No loaded map fits this screen; --map forces one.")),
        },
        MapMatch::Unmatched => notes.push(Note::new("No screen was seen to recognise a map from; name one with --map.")),
        MapMatch::Kept => notes.push(Note::new("A record from the host was lost. The map is the one from before it, which this input still fits.")),
        MapMatch::Partial => notes.push(Note::new("The map was recognised from its named fields alone, as after SEND MAP DATAONLY.")),
        MapMatch::Addresses => notes.push(Note::new("No screen was seen. The map is the only loaded one with fields at these addresses, which is weak evidence.")),
        _ => {}
    }
    let Some((map, _)) = choice.map else { return };
    if tied > 0 {
        notes.push(Note::new(format!("The maps {} fit equally well and give the same bytes; the names are those of the first.", names(0..tied))));
    }
    if choice.other_maps().nth(tied).is_some() {
        notes.push(Note::new(format!(
            "The screen also holds {}; use --map if the program receives that.",
            names(tied..usize::MAX)
        )));
    }
    if let Some(cause) = &map.doubt {
        notes.push(Note::new(format!("The layout of {} is in doubt: {cause}.", map.name())));
    }
    if choice.rows_lower > 0 {
        notes.push(Note::by_rule("MAP-04", format!("The map was sent {} further down than BMS places it for input, so its fields do not line up.",
            crate::base::text::counted(choice.rows_lower, "row"))));
    }
    if map.mode == Mode::Out {
        notes.push(Note::by_rule(
            "MAP-07",
            "The map is MODE=OUT and has no input structure; the layout is that of MODE=INOUT.",
        ));
    } else if !map.has_prefix {
        notes.push(Note::by_rule(
            "MAP-08",
            "The map has no 12-byte prefix (TIOAPFX=NO), which a command-level program needs.",
        ));
    }
}
