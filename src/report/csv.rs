//! CSV for spreadsheets: a row for each field.

use std::time::Duration;

use super::by_slot::BySlot;
use super::fields::field_rows;
use super::{Options, Report, Seen, answer};
use crate::base::text::Printable;
use crate::session::{Detail, Event, EventKind, Exchange, Input, Session};

const MOST_FINDINGS_TOLD: usize = 10;

#[rustfmt::skip]
const HEADER: [&str; 37] = [
    "file", "session", "frame", "line", "time", "record", "aid", "cursor_row", "cursor_column",
    "outcome", "reason", "certainty", "transaction", "map", "screen_known", "segment", "name",
    "label", "address", "row", "column", "state", "hidden", "text", "l", "f", "i",
    "notes", "system", "starts_task", "answer", "response_ms", "waited_ms", "retransmissions", "abend",
    "check", "answer_text",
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

/// Whole rows, and what is told apart from them.
#[derive(Default)]
struct Draft {
    rows: Vec<u8>,
    remarks: Vec<String>,
}

/// The rows of a key, which lack the columns of its answer.
#[derive(Default)]
struct Unfinished {
    rows: Vec<u8>,
    /// One row with no field, for an answer that comes after the others were written.
    bare_row: Vec<u8>,
    is_held: bool,
}

pub(super) struct Csv {
    options: Options,
    unfinished: BySlot<Unfinished>,
    drafts: BySlot<Draft>,
    remarks: Vec<String>,
}

fn rows_of(
    event: &Event<'_>,
    session: &Session,
    input: &Input<'_>,
    options: Options,
) -> Unfinished {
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
    let segments: Vec<_> = input
        .ims
        .iter()
        .map(|ims| ims.segments().map(|data| format!("{data:?}")).collect::<Vec<_>>().join(" "))
        .collect();
    let shared = [
        as_text(event.file),
        session.number.to_string(),
        cell(event.place.frame()),
        cell(event.place.line()),
        cell(options.zone.stamp(event.place)),
        input.record.to_string(),
        input.aid.to_string(),
        cell(cursor_row),
        cell(cursor_column),
        verdicts.iter().map(|verdict| verdict.0).collect::<Vec<_>>().join(" / "),
        verdicts.iter().map(|verdict| verdict.1).collect::<Vec<_>>().join(" / "),
        verdicts.iter().map(|verdict| verdict.2.certainty().name()).collect::<Vec<_>>().join(" / "),
        cell(session.transaction.as_deref().map(as_text)),
        cell(input.map_name().map(as_text)),
        input.screen.is_known().to_string(),
        segments.join(" / "),
    ];
    let cics_notes = input.cics.into_iter().flat_map(|cics| cics.notes());
    let notes: Vec<_> = cics_notes.chain(input.ims.iter().flat_map(|ims| ims.notes())).collect();
    let notes = [as_text(&notes.join(" "))];
    let mut unfinished = Unfinished::default();
    write_row(
        shared.iter().chain(&<[String; 11]>::default()).chain(&notes),
        &mut unfinished.bare_row,
    );
    let out = &mut unfinished.rows;
    let rows: Vec<_> =
        field_rows(input).into_iter().filter(|row| !row.is_idle && !options.brief).collect();
    if rows.is_empty() || input.text.is_some() {
        let mut own: [String; 11] = Default::default();
        own[7] = cell(input.text.map(|text| as_text(&text.redacted(session.code_page))));
        write_row(shared.iter().chain(&own).chain(&notes), out);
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
        write_row(shared.iter().chain(&own).chain(&notes), out);
    }
    unfinished
}

fn answer_cells(exchange: &Exchange<'_>) -> [String; 9] {
    let milliseconds = |time: Option<Duration>| {
        cell(time.map(|time| format!("{:.3}", time.as_secs_f64() * 1000.0)))
    };
    [
        cell(exchange.system.map(|system| system.name())),
        cell(exchange.cause.map(|_| exchange.starts_task)),
        exchange.answer.name().to_owned(),
        milliseconds(exchange.response_time),
        milliseconds(exchange.waited),
        exchange.retransmissions.to_string(),
        cell(exchange.abend().map(as_text)),
        cell(exchange.check.map(|check| check.name())),
        as_text(answer::text(exchange)),
    ]
}

fn finish_rows(unfinished: &[u8], cells: [String; 9], out: &mut Vec<u8>) {
    let mut ending = vec![b','];
    write_row(cells, &mut ending);
    // No cell holds a line end.
    for row in unfinished.split_inclusive(|&byte| byte == b'\n') {
        out.extend(row.trim_ascii_end());
        out.extend(&ending);
    }
}

impl Csv {
    pub(super) fn new(options: Options) -> Self {
        Self {
            options,
            unfinished: BySlot::default(),
            drafts: BySlot::default(),
            remarks: Vec::new(),
        }
    }

    /// Returns what is to be told apart from the rows.
    fn write(&mut self, event: &Event<'_>, out: &mut Vec<u8>) -> Option<String> {
        match (event.kind, event.session) {
            (EventKind::Input(input), Some(session)) => {
                *self.unfinished.of(session) = rows_of(event, session, input, self.options);
            }
            (EventKind::Exchange(exchange), Some(session)) => {
                let Unfinished { rows, bare_row, .. } = self.unfinished.take(session);
                finish_rows(
                    if rows.is_empty() { &bare_row } else { &rows },
                    answer_cells(exchange),
                    out,
                )
            }
            (EventKind::Finding(finding), _) => {
                let (code, message) = (finding.code.name(), &finding.message);
                return Some(format!("{}, {}: finding {code}: {message}", event.file, event.place));
            }
            (EventKind::Reading(text), _) => return Some(text.to_owned()),
            _ => {}
        }
        None
    }

    fn remark(&mut self, remarks: impl IntoIterator<Item = String>) {
        self.remarks.extend(remarks.into_iter().take(MOST_FINDINGS_TOLD - self.remarks.len()));
    }
}

impl Report for Csv {
    fn event(&mut self, event: &Event<'_>, out: &mut Vec<u8>) {
        let remark = self.write(event, out);
        self.remark(remark);
    }

    fn hold(&mut self, event: &Event<'_>, session: &Session) {
        let mut draft = self.drafts.take(session);
        let remark = self.write(event, &mut draft.rows);
        draft.remarks.extend(remark);
        self.unfinished.of(session).is_held = true;
        *self.drafts.of(session) = draft;
    }

    fn settle(&mut self, _: &Event<'_>, session: &Session, is_wanted: bool, out: &mut Vec<u8>) {
        let draft = self.drafts.take(session);
        self.unfinished.of(session).is_held = !is_wanted;
        if is_wanted {
            out.extend(draft.rows);
            self.remark(draft.remarks);
        }
    }

    fn stop_waiting(&mut self, out: &mut Vec<u8>) {
        for unfinished in self.unfinished.all().filter(|unfinished| !unfinished.is_held) {
            finish_rows(&std::mem::take(&mut unfinished.rows), Default::default(), out);
        }
    }

    fn preamble(&self) -> Vec<u8> {
        header(&HEADER)
    }

    fn detail(&self) -> Detail {
        Detail::Inputs
    }

    fn finish(&mut self, seen: &Seen, _: &mut Vec<u8>) -> Vec<String> {
        if seen.findings > MOST_FINDINGS_TOLD as u64 {
            self.remarks
                .push(format!("{} findings in all; the other formats list them", seen.findings));
        }
        self.remarks.drain(..).chain(seen.masking_hint()).collect()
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
