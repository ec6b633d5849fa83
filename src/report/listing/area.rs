//! The report of `decode --area map`: a symbolic input map, field by field.

use crate::cics::{MappedField, StoredMap};
use crate::ebcdic::CodePage;
use crate::report::encode::csv::{Cell, columns, header, write_rows};
use crate::report::encode::json::{Text, byte, object, write_line};
use crate::report::encode::sheet::Sheet;
use crate::report::encode::sheet::write_sheets;
use crate::report::{Format, Options};
use crate::step::{compact_hex, flag};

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
