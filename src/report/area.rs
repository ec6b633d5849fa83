//! The report of `decode --area map`: a symbolic input map, field by field.

use super::fields::{compact_hex, flag};
use super::json::{Json, key};
use super::sheet::{Sheet, Value, write_csv_row, write_sheets};
use super::{Format, Options};
use crate::cics::{MappedField, StoredMap};
use crate::ebcdic::CodePage;

fn write_json(stored: &StoredMap<'_>, json: &mut Json<'_>) {
    json.word("{\"type\":", "area")
        .string(key!("map"), stored.map.name())
        .string(key!("mapset"), stored.map.mapset());
    json.list(key!("fields"), stored.fields(), |json, mapped| {
        json.string("{\"name\":", mapped.field.name());
        if stored.is_in_line() {
            json.number(key!("l"), mapped.l as i16).byte(key!("f"), mapped.f);
        }
        json.hex(key!("i"), mapped.i).raw("}");
    });
    json.raw("}\n");
    for finding in &stored.findings {
        json.word("{\"type\":\"finding\",\"code\":", finding.code.name())
            .string(key!("message"), &finding.message)
            .raw("}\n");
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
        let (l, f) = stored.is_in_line().then(|| (mapped.l as i16, flag(&mapped))).unzip();
        let text = mapped.i.redacted(code_page);
        let [f, i, text] = match options.format {
            Format::Csv => [
                f.map(|_| format!("X'{:02X}'", mapped.f)),
                Some(format!("{:?}", mapped.i)),
                Some(text),
            ],
            _ => {
                [f, Some(compact_hex(mapped.i)), (!text.is_empty()).then(|| format!("\"{text}\""))]
            }
        }
        .map(Value::text);
        vec![Value::text(Some(mapped.field.name())), Value::number(l), f, i, text]
    };
    match options.format {
        Format::Jsonl => write_json(stored, &mut Json(out)),
        Format::Csv => {
            out.extend(super::csv::header(&["name", "l", "f", "i", "text"]));
            stored.fields().for_each(|mapped| write_csv_row(&row(mapped), out));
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
