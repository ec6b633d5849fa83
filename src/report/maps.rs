//! The report of `maps`: each map with its symbolic input layout.

use super::formats::Listing;
use super::json::{Json, key};
use super::sheet::{Sheet, Value, write_csv_row, write_sheets};
use super::{Format, Options};
use crate::bms::{Map, MapField, MapId, MapLibrary, Mode};
use crate::datastream::Address;

fn mode(map: &Map) -> &'static str {
    match map.mode {
        Mode::In => "IN",
        Mode::Out => "OUT",
        Mode::InOut => "INOUT",
    }
}

fn justification(field: &MapField) -> &'static str {
    match (field.justify.right, field.justify.zero_fill) {
        (false, false) => "left, blank",
        (false, true) => "left, zero",
        (true, false) => "right, blank",
        (true, true) => "right, zero",
    }
}

/// Each field with its address on an 80-column screen, and its row and column.
fn placed(map: &Map) -> impl Iterator<Item = (&MapField, Address, u32, u32)> {
    let (narrow, natural) = (map.natural_screen(Some(80)), map.natural_screen(None));
    map.fields().iter().map(move |field| {
        let (row, column) = natural.row_and_column(map.address_of(field, natural));
        (field, map.address_of(field, narrow), row, column)
    })
}

fn write_json(map: &Map, origin: &str, draws: bool, json: &mut Json<'_>) {
    json.word("{\"type\":", "map")
        .string(key!("mapset"), map.mapset())
        .string(key!("map"), map.name())
        .string(key!("source"), origin);
    json.word(key!("mode"), mode(map))
        .flag(key!("tioapfx"), map.has_prefix)
        .flag(key!("cursloc"), map.cursor_location);
    json.when(key!("doubt"), map.doubt.as_deref(), Json::string);
    if let Some((rows, columns)) = map.size {
        json.display(key!("size"), format_args!("{rows}x{columns}"));
    }
    json.number(key!("length"), map.length()).list(
        key!("fields"),
        placed(map),
        |json, (field, address, row, column)| {
            json.string("{\"name\":", field.name())
                .number(key!("address"), address.get())
                .number(key!("row"), row)
                .number(key!("column"), column);
            json.number(key!("offset"), field.offset())
                .number(key!("data_offset"), field.data_offset())
                .number(key!("length"), field.length());
            json.byte(key!("attribute"), field.attribute.code())
                .word(key!("justify"), justification(field))
                .raw("}");
        },
    );
    if draws {
        json.strings(key!("screen"), map.draw().iter().map(|row| row.trim_end()));
    }
    json.raw("}\n");
}

fn row((field, _, row, column): (&MapField, Address, u32, u32)) -> Vec<Value> {
    let numbers =
        [row as usize, column as usize, field.offset(), field.data_offset(), field.length()]
            .map(|number| Value::number(Some(number)));
    let words = [field.attribute.to_string(), justification(field).to_owned()].map(Value::Text);
    std::iter::once(Value::text(Some(field.name()))).chain(numbers).chain(words).collect()
}

fn sheet(map: &Map, origin: &str, draws: bool) -> Sheet {
    let size = map.size.map_or(String::new(), |(rows, columns)| format!("{rows}x{columns}, "));
    let prefix = if map.has_prefix { "with the 12-byte prefix" } else { "with no prefix" };
    let cursor = if map.cursor_location { ", CURSLOC=YES" } else { "" };
    let structure = match map.mode {
        Mode::Out => format!(
            "No input structure is generated; MODE=INOUT would give {} bytes, laid out as below.",
            map.length()
        ),
        _ => format!("{}I has {} bytes, {prefix}.", map.name(), map.length()),
    };
    Sheet {
        title: format!("Map {} in mapset {} ({origin})", map.name(), map.mapset()),
        remarks: std::iter::once(format!("{size}MODE={}{cursor}. {structure}", mode(map)))
            .chain(map.doubt.iter().map(|cause| format!("This layout is in doubt: {cause}.")))
            .collect(),
        header: vec!["Field", "Row", "Column", "L at", "I at", "Length", "Attribute", "Justify"],
        rows: placed(map).map(row).collect(),
        drawing: if draws { map.draw() } else { Vec::new() },
        ..Sheet::default()
    }
}

/// `options.screens` draws each map too.
pub(crate) fn write_maps(
    library: &MapLibrary,
    chosen: &[MapId],
    formats: &Listing<'_>,
    options: Options,
    out: &mut Vec<u8>,
) {
    let maps = chosen.iter().map(|&id| (&library.maps()[id.0], library.origin(id)));
    match options.format {
        Format::Jsonl => {
            maps.for_each(|(map, origin)| write_json(map, origin, options.screens, &mut Json(out)));
            formats.write_json(options.screens, &mut Json(out));
        }
        Format::Csv => {
            out.extend(super::csv::header(&[
                "mapset",
                "map",
                "address",
                "name",
                "row",
                "column",
                "offset",
                "data_offset",
                "length",
                "attribute",
                "justify",
            ]));
            for (map, field) in maps.flat_map(|(map, _)| placed(map).map(move |field| (map, field)))
            {
                let shared = vec![
                    Value::text(Some(map.mapset())),
                    Value::text(Some(map.name())),
                    Value::number(Some(field.1)),
                ];
                write_csv_row(&[shared, row(field)].concat(), out);
            }
            formats.write_csv(out);
        }
        _ => {
            let sheets: Vec<_> = maps
                .map(|(map, origin)| sheet(map, origin, options.screens))
                .chain(formats.sheets(options.screens))
                .collect();
            write_sheets(
                if formats.is_empty() { "BMS maps" } else { "Maps and formats" },
                &sheets,
                options,
                out,
            );
        }
    }
}
