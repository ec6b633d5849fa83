//! Reports on source and storage, which have no session: `maps`, and `decode --area map`.

mod formats;

use serde::Serialize;

use super::encode::csv::{Cell, columns, header, write_rows};
use super::encode::json::{Text, byte, object, write_line};
use super::encode::sheet::{Sheet, write_sheets};
use super::{Format, Options};
use crate::bms::{Map, MapField, MapId, MapLibrary, Mode};
use crate::cics::{MappedField, StoredMap};
use crate::datastream::Address;
use crate::ebcdic::CodePage;
use crate::step::{compact_hex, flag};
use formats::{LayoutColumns, drawing};

pub(crate) use formats::Listing;

// The report of `maps`: each map with its symbolic input layout.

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

// The report of `decode --area map`: a symbolic input map, field by field.

columns! {
    struct Columns { name, l, f, i, text }
}

fn write_json(stored: &StoredMap<'_>, out: &mut Vec<u8>) {
    let area = object! {
        r#type: "area",
        map: stored.map.name(),
        mapset: stored.map.mapset(),
        fields: Vec::from_iter(stored.fields().map(|mapped| object! {
            name: mapped.field.name(),
            stored..: stored.is_in_line().then_some(object! { l: mapped.l as i16, f: byte(mapped.f) }),
            i: Text(mapped.i),
        })),
    };
    write_line(area, out);
    for finding in &stored.findings {
        write_line(
            object! { r#type: "finding", code: finding.code.name(), message: &finding.message },
            out,
        );
    }
}

fn write_csv(stored: &StoredMap<'_>, code_page: CodePage, out: &mut Vec<u8>) {
    out.extend(header::<Columns>());
    for mapped in stored.fields() {
        let columns = Columns {
            name: Cell::text(mapped.field.name()),
            l: Cell::own_if(stored.is_in_line().then_some(mapped.l as i16)),
            f: Cell::text_if(stored.is_in_line().then(|| format!("X'{:02X}'", mapped.f))),
            i: Cell::text(format!("{:?}", mapped.i)),
            text: Cell::text(mapped.i.redacted(code_page)),
        };
        write_rows([columns], out);
    }
}

/// Returns what the user should be told apart from it.
pub(crate) fn write_area(
    stored: &StoredMap<'_>,
    code_page: CodePage,
    options: Options,
    out: &mut Vec<u8>,
) -> Vec<String> {
    let findings = stored
        .findings
        .iter()
        .map(|finding| format!("FINDING {}: {}", finding.code.name(), finding.message))
        .collect();
    let row = |mapped: MappedField<'_>| {
        let (l, f) = stored.is_in_line().then(|| (mapped.l as i16, flag(mapped.f))).unzip();
        let text = mapped.i.redacted(code_page);
        vec![
            Cell::text(mapped.field.name()),
            Cell::own_if(l),
            Cell::text_if(f),
            Cell::text(compact_hex(mapped.i)),
            Cell::text_if((!text.is_empty()).then(|| format!("\"{text}\""))),
        ]
    };
    match options.format {
        Format::Jsonl => write_json(stored, out),
        Format::Csv => {
            write_csv(stored, code_page, out);
            return findings;
        }
        _ => {
            let sheet = Sheet {
                title: format!(
                    "Map {} in mapset {}, as the program holds it",
                    stored.map.name(),
                    stored.map.mapset()
                ),
                remarks: findings,
                header: vec!["Field", "L", "F", "I (hex)", "I (text)"],
                rows: stored.fields().map(row).collect(),
                ..Sheet::default()
            };
            write_sheets("Symbolic map", &[sheet], options, out);
        }
    }
    Vec::new()
}
