//! CSV for spreadsheets: a row for each field.

use super::Report;
use super::fields::field_rows;
use crate::base::text::Printable;
use crate::session::{Detail, Event, EventKind, Input, Session};

const MOST_FINDINGS_TOLD: usize = 10;

#[rustfmt::skip]
const HEADER: [&str; 27] = [
    "file", "session", "frame", "line", "time", "record", "aid", "cursor_row", "cursor_column",
    "outcome", "reason", "certainty", "transaction", "map", "screen_known", "segment", "name",
    "label", "address", "row", "column", "state", "hidden", "text", "l", "f", "i",
];

/// Text that a spreadsheet will neither run nor turn into another value.
pub(super) fn as_text(text: &str) -> String {
    let trimmed = text.trim();
    let is_formula =
        trimmed.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || text.starts_with('\'');
    let is_plain_number = text.len() <= 11
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && (text.len() < 2 || !text.starts_with('0'));
    let looks_numeric = trimmed.contains(|c: char| c.is_ascii_digit())
        && trimmed.chars().all(|c| c.is_ascii_digit() || " .,:/-+eE%$()".contains(c));
    format!(
        "{}{}",
        if is_formula || (looks_numeric && !is_plain_number) { "'" } else { "" },
        Printable(text)
    )
}

/// Text is always quoted, so that a spreadsheet that splits at semicolons cannot split one.
pub(super) fn write_row<T: AsRef<[u8]>>(cells: impl IntoIterator<Item = T>, out: &mut Vec<u8>) {
    let mut builder = csv::WriterBuilder::new();
    builder
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .buffer_capacity(512);
    // Writing to memory cannot fail.
    let _ = builder.from_writer(out).write_record(cells);
}

/// The header row, after the byte-order mark that tells Excel that the file is UTF-8.
pub(super) fn header(names: &[&str]) -> Vec<u8> {
    format!("\u{FEFF}{}\r\n", names.join(",")).into_bytes()
}

fn cell(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

#[derive(Default)]
pub(super) struct Csv {
    findings: usize,
    remarks: Vec<String>,
}

fn write_input(event: &Event<'_>, session: &Session, input: &Input<'_>, out: &mut Vec<u8>) {
    let size = input.screen.size();
    let (cursor_row, cursor_column) =
        input.cursor.map(|cursor| size.row_and_column(cursor)).unzip();
    let receipt = input.cics.map(|cics| cics.receipt);
    let cics =
        receipt.map(|receipt| (receipt.resp().name(), receipt.cause.reason(), receipt.basis));
    let verdicts: Vec<_> = cics
        .into_iter()
        .chain(input.ims.iter().map(|ims| (ims.action().name(), ims.reason(), ims.basis())))
        .collect();
    let segments: Vec<_> =
        input.ims.iter().map(|ims| cell(ims.data().map(|data| format!("{data:?}")))).collect();
    let shared = [
        as_text(event.file),
        session.number.to_string(),
        cell(event.place.frame()),
        cell(event.place.line()),
        cell(event.place.time()),
        input.record.to_string(),
        input.aid.to_string(),
        cell(cursor_row),
        cell(cursor_column),
        verdicts.iter().map(|verdict| verdict.0).collect::<Vec<_>>().join(" / "),
        verdicts.iter().map(|verdict| verdict.1).collect::<Vec<_>>().join(" / "),
        verdicts.iter().map(|verdict| verdict.2.certainty().name()).collect::<Vec<_>>().join(" / "),
        cell(session.transaction.as_deref().map(as_text)),
        cell(receipt.and_then(|receipt| receipt.map).map(|map| as_text(map.name()))),
        input.screen.is_known().to_string(),
        segments.join(" / "),
    ];
    let rows: Vec<_> = field_rows(input).into_iter().filter(|row| !row.is_idle).collect();
    if rows.is_empty() || input.text.is_some() {
        let mut own: [String; 11] = Default::default();
        own[7] = cell(input.text.map(|text| as_text(&text.redacted(session.code_page))));
        write_row(shared.iter().chain(&own), out);
    }
    for field in rows {
        let (row, column) = size.row_and_column(field.address);
        let own = [
            cell(field.name.map(as_text)),
            cell(field.label.as_deref().map(as_text)),
            field.address.to_string(),
            row.to_string(),
            column.to_string(),
            field.state.name().to_owned(),
            field.is_hidden.to_string(),
            cell(field.text.as_deref().map(as_text)),
            cell(field.mapped.map(|mapped| mapped.l)),
            // Bare hex such as 00 or 12E3 would be read as a number.
            cell(field.mapped.map(|mapped| format!("X'{:02X}'", mapped.f))),
            cell(field.mapped.map(|mapped| format!("{:?}", mapped.i))),
        ];
        write_row(shared.iter().chain(&own), out);
    }
}

impl Report for Csv {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) => write_input(event, session, input, out),
            (EventKind::Finding(finding), _) => {
                self.findings += 1;
                if self.findings <= MOST_FINDINGS_TOLD {
                    self.remarks.push(format!(
                        "{}, {}: finding {}: {}",
                        event.file,
                        event.place,
                        finding.code.name(),
                        finding.message
                    ));
                }
            }
            (EventKind::Reading(text), _) if self.remarks.len() < MOST_FINDINGS_TOLD => {
                self.remarks.push(text.to_owned())
            }
            _ => {}
        }
    }

    fn preamble(&self) -> Vec<u8> {
        header(&HEADER)
    }

    fn detail(&self) -> Detail {
        Detail::Inputs
    }

    fn finish(&mut self, _: u64, _: &mut Vec<u8>) -> Vec<String> {
        if self.findings > MOST_FINDINGS_TOLD {
            self.remarks
                .push(format!("{} findings in all; the other formats list them", self.findings));
        }
        std::mem::take(&mut self.remarks)
    }
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn text_that_a_spreadsheet_would_change_is_marked() {
        for marked in
            ["=1+1", " @SUM(A1)", "-5", "+cmd", "00012", "1E5", "1/2", "4111111111111111", "'x"]
        {
            assert_eq!(as_text(marked), format!("'{marked}"));
        }
        for plain in ["", "0", "4711", "A-1", "Smith"] {
            assert_eq!(as_text(plain), plain);
        }
    }
}
