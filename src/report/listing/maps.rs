//! The report of `maps`: each map with its symbolic input layout.

use super::formats::{LayoutColumns, Listing, drawing};
use crate::bms::{Map, MapField, MapId, MapLibrary, Mode};
use crate::datastream::Address;
use crate::report::encode::csv::{Cell, header, write_rows};
use crate::report::encode::json::{byte, object, write_line};
use crate::report::encode::sheet::Sheet;
use crate::report::encode::sheet::write_sheets;
use crate::report::{Format, Options};
use serde::Serialize;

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

/// A field where it stands on the screen.
struct PlacedField<'a> {
    field: &'a MapField,
    /// On a screen of 80 columns.
    address: Address,
    row: u32,
    column: u32,
}

fn placed(map: &Map) -> impl Iterator<Item = PlacedField<'_>> {
    let (narrow, natural) = (map.natural_screen(Some(80)), map.natural_screen(None));
    map.fields().iter().map(move |field| {
        let (row, column) = natural.row_and_column(map.address_of(field, natural));
        PlacedField { field, address: map.address_of(field, narrow), row, column }
    })
}

fn json(map: &Map, origin: &str, draws: bool) -> impl Serialize {
    object! {
        r#type: "map",
        mapset: map.mapset(),
        map: map.name(),
        source: origin,
        mode: mode(map),
        tioapfx: map.has_prefix,
        cursloc: map.cursor_location,
        doubt?: map.doubt.as_deref(),
        size?: map.size.map(|(rows, columns)| format!("{rows}x{columns}")),
        length: map.length(),
        fields: Vec::from_iter(placed(map).map(|PlacedField { field, address, row, column }| object! {
            name: field.name(),
            address: address.get(),
            row: row,
            column: column,
            offset: field.offset(),
            data_offset: field.data_offset(),
            length: field.length(),
            attribute: byte(field.attribute.code()),
            justify: justification(field),
        })),
        screen?: draws.then(|| drawing(map)),
    }
}

fn columns(
    map: &Map,
    PlacedField { field, address, row, column }: PlacedField<'_>,
) -> LayoutColumns {
    LayoutColumns {
        mapset: Cell::text(map.mapset()),
        map: Cell::text(map.name()),
        address: Cell::own(address),
        name: Cell::text(field.name()),
        row: Cell::own(row),
        column: Cell::own(column),
        offset: Cell::own(field.offset()),
        data_offset: Cell::own(field.data_offset()),
        length: Cell::own(field.length()),
        attribute: Cell::text(field.attribute.to_string()),
        justify: Cell::text(justification(field)),
    }
}

fn row(columns: LayoutColumns) -> Vec<Cell> {
    let LayoutColumns {
        name, row, column, offset, data_offset, length, attribute, justify, ..
    } = columns;
    vec![name, row, column, offset, data_offset, length, attribute, justify]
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
        rows: placed(map).map(|field| row(columns(map, field))).collect(),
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
            maps.for_each(|(map, origin)| write_line(json(map, origin, options.screens), out));
            formats.write_json(options.screens, out);
        }
        Format::Csv => {
            out.extend(header::<LayoutColumns>());
            for (map, _) in maps {
                for field in placed(map) {
                    write_rows([columns(map, field)], out);
                }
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
