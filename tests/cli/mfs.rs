//! MFS source and MIDs on the command line.

use crate::support::*;

/// Statements that each start with a name or `-`, in the assembler's columns.
fn mfs(statements: &[&str]) -> String {
    let card = |statement: &&str| {
        let (name, rest) = statement.split_once(' ').unwrap();
        format!("{:8} {rest}\n", name.trim_matches('-'))
    };
    statements.iter().map(card).collect()
}

const FORMAT: [&str; 7] = [
    "FORM FMT",
    "- DEV TYPE=3270-A2,PFK=(KEY,'ONE','/EXIT',NEXTMSG),PEN=PICK",
    "- DPAGE CURSOR=((3,2,WHERE))",
    "- DFLD 'PARTS DESK',POS=(1,2)",
    "A DFLD POS=(3,2),LTH=6",
    "B DFLD POS=(4,2),LTH=6",
    "C DFLD POS=(5,2),LTH=6,ATTR=DET,PEN='CC'",
];

const SCREEN: &str =
    "< F5C3 1DF0 'PARTS_DESK 1D7C @3,1 1D40 @3,8 1D7C @4,1 1D40 @4,8 1D7C @5,1 1DC4 @5,8 1D7C";

fn run_with(messages: &[&str], options: &str, lines: &[&str]) -> Objects {
    let scratch = Scratch::new();
    decode(
        &format!("--mfs {} {options}", scratch.file("f", mfs(&[&FORMAT, messages].concat()))),
        lines,
    )
}

/// The prediction for one input, with a MID of these statements.
fn ims(option: u8, fields: &[&str], options: &str, input: &str) -> Value {
    let head = format!("IN MSG SOR=FORM,OPT={option}");
    run_with(&[&[&head[..]], fields].concat(), options, &[SCREEN, input]).last("input")["ims"]
        .clone()
}

#[track_caller]
fn assert_segments(ims: &Value, expected: &[&str]) {
    assert_eq!(
        column(&ims["segments"], "data"),
        json!(expected.iter().copied().map(hex).collect::<Vec<_>>()),
        "{ims}"
    );
}

#[test]
fn the_recorded_sample_gives_its_segments_field_by_field() {
    let command = "analyze captures/ims-stock.pcap --mfs captures/stock.mfs";
    let found = objects(command, "");
    assert_eq!(
        (found.each("input", "/ims/action"), found.findings()),
        (json!(["command", "deliver", "deliver", "function"]), json!([]))
    );
    let adjust = &found.of("input")[2]["ims"];
    assert_segments(&found.of("input")[1]["ims"], &["'STOCK_SHOW__AN960C10__", "'00000____"]);
    assert_segments(adjust, &["'STOCK_ADJUSTAN960C10__", "'00025____"]);
    let second = &adjust["segments"][1];
    assert_eq!(
        json!([
            second["ll"],
            second["zz"],
            column(&second["fields"], "state"),
            column(&second["fields"], "offset")
        ]),
        json!([13, "0001", ["entered", "erased"], [4, 9]])
    );
    assert_has(&adjust["notes"].to_string(), "BIN was erased");
    assert_has(&run(command, "").stdout, "+4 QTY, entered: \"00025\"");
}

#[test]
fn mfs_33_a_password_field_is_masked_everywhere_though_it_displays() {
    let scratch = Scratch::new();
    let messages = [
        "IN MSG SOR=FORM",
        "- PASSWORD",
        "- MFLD B,LTH=6",
        "- SEG",
        "- MFLD 'GO '",
        "- MFLD B,LTH=6",
    ];
    let lines = dump(&[SCREEN, "> 7D4040 @4,2 'SESAME", "< F1C3", "> 7D4040"]);
    // The second source is out of date, and so only nearly fits.
    for title in ["PARTS DESK", "PARTS ROOM"] {
        let path =
            scratch.file("f", mfs(&[&FORMAT[..], &messages].concat()).replace("PARTS DESK", title));
        for format in ["jsonl", "table", "csv", "html"] {
            let command = format!("decode --mfs {path} --format {format} -v --screens");
            let (masked, shown) = (
                run(&command, &lines).stdout,
                run(&format!("{command} --show-hidden"), &lines).stdout,
            );
            assert!(
                shown.contains("SESAME")
                    && !masked.contains("SESAME")
                    && !masked.contains(&hex("'SESA")),
                "{format}"
            );
        }
    }
}

#[test]
fn mfs_14_each_mid_that_may_apply_is_shown_until_one_is_chosen() {
    let messages = [
        "O1 MSG TYPE=OUTPUT,SOR=FORM,NXT=I1",
        "O2 MSG TYPE=OUTPUT,SOR=FORM,NXT=I2",
        "I1 MSG SOR=FORM",
        "- MFLD 'ADD '",
        "I2 MSG SOR=FORM",
        "- MFLD 'DEL '",
        "I3 MSG SOR=FORM",
        "- MFLD 'NO '",
    ];
    let with = |options| run_with(&messages, options, &[SCREEN, "> 7D4040", "< F1C3", "> 7D4040"]);
    assert_eq!(column(&with("").last("input")["ims_mids"], "transaction"), json!(["ADD", "DEL"]));
    assert_eq!(with("--mid i1 --mid 4=I2").each("input", "/ims/mid"), json!(["I1", "I2"]));
    assert_refused("decode 6D --mfs captures/stock.mfs --mid NONE", "", "STOCKI");
}

#[test]
fn mfs_05_11_and_12_equates_members_and_repeats() {
    let scratch = Scratch::new();
    scratch.file("head", mfs(&["WIDE EQU 30", "CODE EQU 'GO'"]));
    let statements = [
        "- COPY HEAD",
        "LONGNAME FMT",
        "- DEV TYPE=274X",
        "- DFLD POS=9",
        "- DEV TYPE=(3270,2)",
        "- DO 3,2,35,SUF=9",
        "QUANTITY DFLD POS=(3,2),LTH=WIDE",
        "- ENDDO",
        "I MSG SOR=(LONGNAME,IGNORE)",
        "- MFLD CODE.' WIDE'",
        "- DO 2,SUF=10",
        "- MFLD QUANTITY,LTH=WIDE",
    ];
    let found = objects(&format!("maps {}", scratch.file("f", mfs(&statements))), "");
    let (page, segment) = (found.last("format"), &found.last("mid")["segments"][0]);
    assert_eq!(
        json!([
            page["format"],
            column(&page["fields"], "name"),
            column(&page["fields"], "row"),
            column(&page["fields"], "column")
        ]),
        json!(["LONGNA", ["QUANTI09", "QUANTI10", "QUANTI11"], [3, 3, 5], [2, 37, 2]])
    );
    assert_eq!(
        json!([
            segment["length"],
            segment["fields"][0]["literal"],
            column(&segment["fields"], "name")
        ]),
        json!([71, "'GO WIDE'", [null, "QUANTI10", "QUANTI11"]])
    );
}

#[test]
fn an_error_shows_the_file_and_the_line() {
    let scratch = Scratch::new();
    let cases: [(&[&str], &str); 5] = [
        (&["F FMT", "A DFLD POS=(2,2)"], "f:2: this DFLD is for no device"),
        (&["I MSG SOR=F", "- MFLD A,LTH=ten"], "f:2: LTH=ten is not a number"),
        (&["I MSG SOR=F", "- MFLD A,FILL=C'ab'"], "f:2: FILL=C'ab' must be"),
        (&["I MSG SOR=F", "- DO 99", "- MFLD A,LTH=8000"], "f:3: a page or a MID may have at most"),
        (
            &[&["I MSG SOR=F", "- STACK ON", "- SPACE"][..], &["- UNSTACK"; 40]].concat(),
            "may add at most",
        ),
    ];
    for (statements, wanted) in cases {
        assert_refused(&format!("maps {}", scratch.file("f", mfs(statements))), "", wanted);
    }
}

#[test]
fn mfs_39_the_password_of_a_command_is_masked_however_the_mid_builds_it() {
    let scratch = Scratch::new();
    let typed = "> 7D4040 @3,2 'ANN @4,2 'SESAME";
    let cases: [(&[&str], &str); 5] = [
        (&["- MFLD '/SIGN ON '", "- MFLD A,LTH=7", "- MFLD B,LTH=6"], typed),
        (&["- MFLD '/SIGN '", "- MFLD A,LTH=3", "- MFLD B,LTH=6"], typed),
        (&["- MFLD '/SIGN '", "- MFLD A,LTH=6", "- SEG", "- MFLD B,LTH=6"], typed),
        (&["- MFLD '/LOCK TRAN PART('", "- MFLD B,LTH=6", "- MFLD ')'"], typed),
        (&["- MFLD '/SIGN ON ANN SESAME'"], "> 7D4040"),
    ];
    for (fields, input) in cases {
        let path = scratch.file("f", mfs(&[&FORMAT[..], &["IN MSG SOR=FORM"], fields].concat()));
        for format in ["jsonl", "table", "csv", "html"] {
            let shows = |options: &str| {
                let command =
                    format!("decode --mfs {path} --format {format} -v --screens {options}");
                let output = run(&command, dump(&[SCREEN, input, "< F1C3"])).stdout;
                output.contains("SESAME") || output.contains(&hex("'SESA"))
            };
            assert_eq!([shows(""), shows("--show-hidden")], [false, true], "{fields:?} {format}");
        }
    }
    let found = ims(1, cases[0].0, "", typed);
    assert_eq!(found["data"], hex("'/SIGN_ON_ANN____") + &"**".repeat(6));
}
