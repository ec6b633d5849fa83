//! Reads each kind of report back, and compares it with the events.

use dissect3270::internal::simulate::{Element, element};
use dissect3270::internal::{Format, Options, Wire};
use dissect3270::{EventKind, Settings};
use serde_json::Value;

use super::objects;
use crate::harness::{observe, render};

pub(crate) type Reading<'a> = &'a (dyn Fn(&mut dyn Wire) + Sync);

/// Checks the report that a byte chooses, and returns it. The slow kinds get fewer of the choices.
pub(crate) fn check(settings: &Settings, choice: u8, read: Reading<'_>) -> String {
    let format = match choice % 16 {
        0..3 => Format::Csv,
        3 => Format::Table,
        4 if choice > 128 => Format::Html,
        _ => Format::Jsonl,
    };
    let extra = choice / 16 % 8;
    let options = Options {
        format,
        brief: extra == 1 || extra == 2,
        screens: extra == 3,
        verbose: extra == 4,
        ..Options::default()
    };
    let (text, remarks) = render(settings, options, read);
    match format {
        Format::Jsonl => check_json(&text, &remarks, settings, options, read),
        Format::Csv => check_csv(&text, settings, options, read),
        _ => check_words(&text, settings, options, read),
    }
    text
}

/// A key that does not apply may be null or left out.
fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(members) => members.retain(|_, member| {
            drop_nulls(member);
            !member.is_null()
        }),
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

/// The pieces lie end to end over the record, and each SBA says where it points.
fn check_pieces(pieces: &Value, record: &str) {
    let mut covered = String::new();
    for piece in pieces.as_array().expect("the orders are a list") {
        let hex = piece["bytes"].as_str().expect("a piece has bytes");
        assert_eq!(piece["offset"], covered.len() / 2);
        if let (true, Ok(number)) = (piece["order"] == "SBA", u32::from_str_radix(hex, 16)) {
            let readings = [false, true].map(|in_sixteen_bits| {
                match element(&number.to_be_bytes()[1..], true, in_sixteen_bits) {
                    Some((Element::Address(address), _)) => format!("(address {address})"),
                    _ => "?".to_owned(),
                }
            });
            assert!(
                readings.iter().any(|reading| piece["meaning"]
                    .as_str()
                    .is_some_and(|meaning| meaning.ends_with(reading))),
                "{piece}"
            );
        }
        covered += hex;
    }
    assert_eq!(covered, record);
}

/// Only what JSON requires, or what could steer a terminal, is written as a number.
fn check_escapes(line: &str) {
    for rest in line.replace("\\\\", "").split("\\u").skip(1) {
        let character = u32::from_str_radix(&rest[..4], 16).ok().and_then(char::from_u32);
        assert!(
            character.is_some_and(|found| found != '\n'
                && !(' '..='~').contains(&found)
                && !found.is_alphabetic()),
            "{line}"
        );
    }
}

fn check_json(
    text: &str,
    remarks: &[String],
    settings: &Settings,
    options: Options,
    read: Reading<'_>,
) {
    let (mut lines, mut could_show_more) = (text.lines(), false);
    let mut typed = std::collections::HashMap::new();
    observe(settings, read, |event| {
        could_show_more |= matches!(event.kind, EventKind::Input(input) if input.withholds_unknown);
        let session = event.session.map(|session| session.number);
        if let EventKind::Input(input) = event.kind
            && !input.is_transfer
        {
            typed.insert(session, objects::typed(input));
        }
        let Some(mut expected) = objects::expected(event, options) else { return };
        if let EventKind::Exchange(_) = event.kind {
            expected["typed"] = typed[&session].clone();
        }
        let line = lines.next().unwrap_or_else(|| panic!("{expected} is missing"));
        let mut found: Value =
            serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}"));
        check_escapes(line);
        if let Some(time) = found["time"].as_str() {
            let nanos =
                time.parse::<jiff::Timestamp>().expect("a time is in RFC 3339").as_nanosecond()
                    as i64;
            assert_eq!(time.len(), if nanos % 1000 == 0 { 27 } else { 30 }, "{time}");
            found["time"] = nanos.into();
        }
        if let Some(record) = options.verbose.then(|| objects::record(event)).flatten() {
            check_pieces(&found["orders"].take(), &record);
        }
        [&mut found, &mut expected].into_iter().for_each(drop_nulls);
        assert_eq!(found, expected);
    });
    assert_eq!(lines.next(), None);
    let hints = remarks.iter().map(|remark| remark.contains("--show-unknown"));
    assert_eq!(
        hints.collect::<Vec<_>>(),
        Vec::from_iter((could_show_more && !options.brief).then_some(true))
    );
}

/// What a spreadsheet shows of text, and a terminal too.
fn visible(text: &str) -> String {
    text.chars().map(dissect3270::internal::printable).collect()
}

fn check_csv(text: &str, settings: &Settings, options: Options, read: Reading<'_>) {
    let mut reader = csv::ReaderBuilder::new().buffer_capacity(256).from_reader(text.as_bytes());
    let header = reader.headers().expect("the file is CSV").clone();
    let (mut rows, mut waiting) = (reader.records(), Vec::new());
    let cell = |value: Option<String>| value.unwrap_or_default();
    observe(settings, read, |event| match event.kind {
        EventKind::Input(input) if !input.is_transfer => {
            let outcomes: Vec<_> = input
                .cics
                .map(|cics| cics.receipt.resp().name())
                .into_iter()
                .chain(input.ims.iter().map(|ims| ims.action().name()))
                .collect();
            let common = vec![
                ("record", input.record.to_string()),
                ("aid", input.aid.to_string()),
                ("outcome", outcomes.join(" / ")),
                ("screen_known", input.screen.is_known().to_string()),
            ];
            let columns = input.screen.size().columns();
            let row = |field: dissect3270::FieldInput<'_>| {
                let (at, text) = (field.address.get(), visible(&cell(input.text_of(&field))));
                let own = [
                    at.to_string(),
                    (u32::from(at / columns) + 1).to_string(),
                    (at % columns + 1).to_string(),
                    field.state.name().to_owned(),
                    field.is_hidden.to_string(),
                    text,
                ];
                ["address", "row", "column", "state", "hidden", "text"]
                    .into_iter()
                    .zip(own)
                    .chain(common.clone())
                    .collect::<Vec<_>>()
            };
            waiting = input.fields().filter(|_| !options.brief).map(row).collect();
            waiting.extend(waiting.is_empty().then(|| common.clone()));
        }
        EventKind::Exchange(exchange) => {
            let milliseconds =
                exchange.response_time.map(|time| format!("{:.3}", time.as_secs_f64() * 1000.0));
            let answer = [
                ("answer", exchange.answer.name().to_owned()),
                ("response_ms", cell(milliseconds)),
                ("abend", cell(exchange.abend().map(str::to_owned))),
            ];
            for expected in waiting.drain(..) {
                // Between them stand the rows of unformatted text, and of a map's other fields.
                let is_it = |row: &csv::StringRecord| {
                    let cells = header
                        .iter()
                        .zip(row)
                        .map(|(name, cell)| (name, cell.strip_prefix('\'').unwrap_or(cell)));
                    cells.into_iter().all(|(name, cell)| {
                        expected
                            .iter()
                            .chain(&answer)
                            .all(|(wanted, value)| *wanted != name || value == cell)
                    })
                };
                let mut sound = rows.by_ref().map(|row| row.expect("every row has every column"));
                assert!(
                    sound.any(|row| is_it(&row)),
                    "no row has {expected:?} and {answer:?} in:\n{text}"
                );
            }
        }
        _ => {}
    });
    assert!(!text.contains(",\"=") && !text.contains(",\"@"), "a cell is a formula");
}

/// A table or a page names each key, its condition, each short word that was entered, and each finding.
fn check_words(text: &str, settings: &Settings, options: Options, read: Reading<'_>) {
    let has = |word: &str| assert!(text.contains(word), "{word} is not in:\n{text}");
    observe(settings, read, |event| match event.kind {
        EventKind::Input(input) if !input.is_transfer => {
            has(&input.aid.to_string());
            if !options.brief {
                input.cics.into_iter().for_each(|cics| has(cics.receipt.resp().name()));
                let listed = input
                    .fields()
                    .filter(|field| options.verbose || field.state.name() == "entered");
                let sent = listed.filter_map(|field| input.text_of(&field));
                sent.filter(|word| word.len() <= 4 && word.chars().all(char::is_alphanumeric))
                    .for_each(|word| has(&word));
            }
        }
        EventKind::Finding(finding) if !options.brief => has(finding.code.name()),
        _ => {}
    });
}
