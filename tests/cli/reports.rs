//! The table, CSV and totals.

use crate::packets::{NEGOTIATION, closed, connection, pcap, session};
use crate::support::*;

#[test]
fn every_table_fits_100_columns() {
    let long_field = dump(&["< F5C3 1D40", &format!("> 7D4040 @1,2 '{}", "W".repeat(300))]);
    let maps = "--bms captures/orders.bms";
    let commands = [
        format!("analyze {ORDER_ENTRY} {maps} --verbose --screens"),
        format!("stats {ORDER_ENTRY} {maps}"),
        "analyze captures/ims-parts.pcap --ims both".to_owned(),
        "maps captures/orders.bms --draw".to_owned(),
        "decode".to_owned(),
    ];
    for command in commands {
        let text = run(&command, &long_field).stdout;
        assert!(
            text.lines().count() > 10 && text.lines().all(|line| line.chars().count() <= 100),
            "{text}"
        );
    }
}

#[test]
fn colour_is_for_terminals_or_for_those_who_ask() {
    let has_colour = |options: &str| {
        run(&format!("analyze {ORDER_ENTRY} --screens {options}"), "").stdout.contains('\x1B')
    };
    assert_eq!([has_colour(""), has_colour("--color always")], [false, true]);
}

#[test]
fn empty_untouched_fields_are_only_counted() {
    let screen: String =
        (1..=9).map(|row| format!(" @{row},1 1D60 'Line{row}: 1D40 @{row},20 1D60")).collect();
    let text = run(
        "analyze -",
        pcap(&session(&[&format!("< F5C3 {screen} FFEF"), "> 7D4040 @9,9 'X FFEF"])),
    )
    .stdout;
    assert_has(&text, "│ Line9 │ 9,9 │ entered │ empty │ \"X\" │");
    assert_has(&text, "8 more were untouched, and not sent.");
    assert!(!text.contains("│ Line1"), "{text}");
}

#[test]
fn interleaved_sessions_are_told_one_after_the_other() {
    let [first, second] = [1, 2].map(|client| {
        connection(
            client,
            23,
            &[&NEGOTIATION[..], &["< F5C3 FFEF", "> 6C FFEF", "> 6D FFEF"]].concat(),
        )
    });
    let scratch = Scratch::new();
    let path = scratch
        .file("both", pcap(first.iter().zip(&second).flat_map(|(first, second)| [first, second])));
    let text = run(&format!("analyze {path}"), "").stdout;
    let order: Vec<_> = text
        .lines()
        .filter(|line| line.starts_with(['S', '#']))
        .map(|line| line.split([':', ' ']).filter(|word| !word.is_empty()).nth(1).unwrap())
        .collect();
    assert_eq!(order, ["1", "host", "PA1", "CLEAR", "2", "host", "PA1", "CLEAR"]);
}

#[test]
fn a_screen_shows_states_and_the_cursor_without_colour() {
    let text = run(&format!("analyze {ORDER_ENTRY} --screens --state erased"), "").stdout;
    for row in ["Order . . . .=004711", "Customer . . .+C1024___", "▶ Discount . . .×█_"] {
        assert_has(&text, row);
    }
}

#[test]
fn fail_on_sets_the_exit_status() {
    let status = |options: &str| run(&format!("analyze {ORDER_ENTRY} {options}"), "").status;
    assert_eq!(
        ["", "--fail-on mapfail", "--fail-on finding", "--fail-on mapfail,finding --state erased"]
            .map(status),
        [0, 1, 1, 0]
    );
    assert_eq!(run("decode --fail-on finding 7D40", "").status, 1);
}

#[test]
fn csv_has_a_row_for_each_field_and_no_formula() {
    let text = run(
        "decode --format csv",
        dump(&["< F5C3 1D40 @2,1 1D40", "> 7D4040 @1,2 '=A1,\"x\" 27", "> 6D"]),
    )
    .stdout;
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header = reader.headers().unwrap().clone();
    let cell = |row: &csv::StringRecord, name: &str| {
        row[header.iter().position(|known| known == name).unwrap()].to_owned()
    };
    let rows: Vec<_> = reader
        .records()
        .map(Result::unwrap)
        .map(|row| ["aid", "state", "text", "outcome"].map(|name| cell(&row, name)))
        .collect();
    assert_eq!(
        rows,
        [
            ["ENTER", "entered", "'=A1,\"x\"\u{FFFD}", "NORMAL"],
            ["ENTER", "untouched", "", "NORMAL"],
            ["CLEAR", "", "", "MAPFAIL"]
        ]
    );
    assert!(text.starts_with("\u{FEFF}file,") && text.ends_with("\r\n"));
}

#[test]
fn names_from_the_wire_cannot_steer_a_terminal() {
    let lines = [
        "< FFFD28",
        "> FFFB28",
        "< FFFA280204 \"IBM-3278-2 01 1B \"[2J 9B FFF0",
        "< 0500000000 1B \"]0;x 07 FFEF",
    ];
    for command in
        ["analyze - --verbose", "stats -", "analyze - --format jsonl", "stats - --format csv"]
    {
        let text = run(command, pcap(&connection(1, 23, &lines))).stdout;
        assert!(text.contains("[2J") && !text.contains(['\x1B', '\u{9B}', '\x07']), "{text}");
    }
}

#[test]
fn stats_count_by_transaction_map_and_key() {
    let found = objects(&format!("stats {ORDER_ENTRY} --bms captures/orders.bms"), "");
    let total = found.last("total");
    assert_eq!(
        json!([total["sessions"], total["inputs"], total["mapfail"], total["causes"]]),
        json!([1, 10, 2, {"no-modified-field": 2}])
    );
    assert_eq!(
        (found.each("by-map", "/name"), found.each("by-map", "/mapfail")),
        (json!(["ORDER", null, "SIGNON"]), json!([1, 0, 1]))
    );
    assert_eq!(
        (found.each("by-transaction", "/name"), found.each("by-key", "/inputs")),
        (json!(["ORD1"]), json!([8, 1, 1]))
    );
    assert_eq!(found.last("session")["lu"], "TERM0042");
}

#[test]
fn response_time_runs_from_the_input_to_the_unlock() {
    let lines = [
        "> 6C FFEF",
        "< F1C0 FFEF",
        "< F1C0 FFEF",
        "< F1C2 FFEF",
        "> 6D FFEF",
        "< F1C2 FFEF",
        "< F1C2 FFEF",
        "> 6C FFEF",
        "< 6F FFEF",
    ];
    let capture = pcap(&closed(session(&lines)));
    let found = objects("stats -", &capture);
    assert_eq!(
        found.last("total")["response_us"],
        json!({"median": 10_000, "p95": 30_000, "max": 30_000})
    );
    assert_eq!(found.last("session")["duration_us"], 130_000);
    assert_eq!(
        objects("stats - --key CLEAR", &capture).last("total")["response_us"]["max"],
        10_000
    );
}

#[test]
fn the_docs_describe_every_json_key_and_finding() {
    fn keys(value: &Value, all: &mut Vec<String>) {
        value.as_array().into_iter().flatten().for_each(|item| keys(item, all));
        for (key, member) in value.as_object().into_iter().flatten() {
            all.push(key.clone());
            keys(member, all);
        }
    }
    let commands = [
        format!(
            "analyze {ORDER_ENTRY} captures/classic-german.pcap --bms captures/orders.bms -v --screens --inputmsg copy --handle-aid PA1"
        ),
        "analyze captures/ims-parts.pcap --ims both --ims-mod 1-4=edt --ims-lterm PART".to_owned(),
        format!("stats {HELP_DESK}"),
        format!("analyze {ORDER_ENTRY} {HELP_DESK} --brief"),
        "maps captures/orders.bms --draw".to_owned(),
        "decode 1140C1 C1".to_owned(),
        "decode 7D40".to_owned(),
    ];
    let mut all = Vec::new();
    commands.iter().for_each(|command| keys(&Value::Array(objects(command, "").0), &mut all));
    let codes = std::fs::read_to_string("src/base/finding.rs").unwrap();
    all.extend(
        codes.lines().filter_map(|line| {
            Some(line.split_once(" = \"")?.1.trim_end_matches("\",").to_owned())
        }),
    );
    let page = ["docs/json.md", "docs/findings.md"]
        .map(|page| std::fs::read_to_string(page).unwrap())
        .concat();
    all.retain(|key| !page.contains(&format!("`{key}`")));
    all.dedup();
    assert!(all.is_empty(), "{all:?}");
}

#[test]
fn help_completions_and_the_manual_come_from_one_definition() {
    for command in ["analyze --help", "completions bash", "completions zsh", "man analyze"] {
        assert_has(&run(command, "").stdout.replace("\\-", "-"), "--ims-mod");
    }
    assert_has(&run("--help", "").stdout, "Examples:");
    assert_has(&run("man", "").stdout, ".TH dissect3270 1");
}
