//! MFS source, and the input that a MID formats.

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
fn mfs_19_to_24_literals_justification_and_fill() {
    let fields = [
        "- MFLD 'GO',LTH=3",
        "- MFLD A,LTH=4,JUST=R",
        "- MFLD A,LTH=(2,2)",
        "- MFLD (B,'NONE'),LTH=4",
        "- MFLD B,LTH=5,ATTR=YES,FILL=X'00'",
        "- MFLD GONE,LTH=2,FILL=C'*'",
    ];
    assert_segments(
        &ims(1, &fields, "", "> 7D4040 @3,2 'abcdef"),
        &["'GO_CDEFBCNONE__ 000000 '**"],
    );
    assert_segments(
        &ims(1, &fields, "--ims-edit ulc", "> 7D4040 @3,2 'a @4,2 'b"),
        &["'GO____a__b_____b 0000 '**"],
    );
}

#[test]
fn mfs_35_to_38_null_fill_and_options() {
    let fields = [
        "- MFLD 'GO '",
        "- MFLD A,LTH=2",
        "- SEG",
        "- MFLD B,LTH=4,FILL=NULL",
        "- SEG",
        "- MFLD 'X'",
        "- MFLD C,LTH=3",
    ];
    let with = |option, input| ims(option, &fields, "--ims-mode conversation", input);
    assert_segments(&with(1, "> 7D4040 @3,2 'A"), &["'GO_A_", "'X___"]);
    assert_segments(&with(1, "> 7D4040 @4,2 'B 3F 'B"), &["'GO___", "'BB", "'X___"]);
    assert_segments(&with(2, "> 7D4040 @4,2 'B"), &["3F", "'B"]);
    assert_segments(
        &with(3, "> 7D4040 @4,2 'B @5,2 '>C"),
        &["0002 0005 0004 'B", "0003 0007 0005 'C__"],
    );
    assert_eq!(with(3, "> 7D4040")["action"], "discarded");
}

#[test]
fn mfs_27_to_31_keys_cursor_and_pen() {
    let fields = ["- MFLD (KEY,'DFLT'),LTH=6", "- MFLD WHERE,LTH=4", "- MFLD PICK,LTH=2"];
    let with = |input| ims(1, &fields, "", input);
    assert_segments(&with("> F1 =4,70"), &["'ONE___ 00040046 '__"]);
    assert_segments(&with("> 7E =5,2 @5,2"), &["'DFLT__ 00050002 'CC"]);
    assert_segments(&with("> 7E =5,2 @3,2 @5,2"), &["'DFLT__ 00050002 '?_"]);
    assert_eq!(
        [&with("> F24040")["action"], &with("> F34040")["function"]],
        ["command", "next-message"]
    );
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
fn mfs_15_and_17_logical_pages_and_a_mod_with_no_nxt() {
    let pages = [
        "F FMT",
        "- DEV TYPE=(3270,2)",
        "P1 DPAGE",
        "A DFLD POS=(2,2),LTH=3",
        "P2 DPAGE",
        "A DFLD POS=(7,2),LTH=3",
    ];
    let messages = [
        "O MSG TYPE=OUTPUT,SOR=F",
        "- LPAGE SOR=P1",
        "- LPAGE SOR=P2,NXT=I",
        "I MSG SOR=F",
        "- LPAGE SOR=P1",
        "- MFLD 'ONE '",
        "- LPAGE SOR=P2",
        "- MFLD 'TWO '",
    ];
    let found = run_with(
        &[&pages[..], &messages].concat(),
        "",
        &["< F5C3 @7,1 1D40", "> 7D4040 @7,2 'X", "< F5C3 @2,1 1D40", "> 7D4040 @2,2 'Y"],
    );
    assert_eq!(
        (found.each("input", "/ims/transaction"), found.each("input", "/ims/mid")),
        (json!(["TWO", "Y"]), json!(["I", null]))
    );
}

#[test]
fn mfs_40_a_conversation_starts_without_its_code_and_one_blank() {
    let messages = ["IN MSG SOR=FORM", "- MFLD 'TALK',LTH=7", "- MFLD A,LTH=2"];
    let found = run_with(
        &messages,
        "--ims-conversational TALK",
        &[SCREEN, "> 7D4040 @3,2 'A", "< F1C3", "> 7D4040"],
    );
    assert_eq!(found.each("input", "/ims/data"), json!([hex("'__A_"), hex("'TALK_____")]));
    assert_eq!(
        (found.each("input", "/ims/after_spa"), found.each("input", "/ims/mode")),
        (json!([true, true]), json!(["plain", "conversation"]))
    );
    let bypass =
        decode("--ims edt --ims-conversational talk", &["> 7D4040 'TALK_MORE"]).last("input");
    assert_eq!([&bypass["ims"]["data"], &bypass["ims"]["transaction"]], [&hex("'MORE"), "TALK"]);
}

#[test]
fn a_screen_that_fits_no_format_points_to_bypass() {
    let lines = ["< F5C3 @9,1 1D40 @9,30 1DF0", "> 7D4040 @9,2 'GO_ON"];
    let input = run_with(&[], "", &lines).last("input");
    assert_eq!(
        [&input["ims_edt"]["action"], &input["ims_edtn"]["action"]],
        ["deliver", "rejected"]
    );
    assert_has(&input["ims_edt"]["notes"].to_string(), "points to bypass");
    assert_eq!(run_with(&[], "--ims edtn", &lines).last("input")["ims"]["form"], "edtn");
    // MFS does the duties of bypass output itself.
    let formatted = SCREEN.replace("F5C3", "F5C0");
    assert_eq!(run_with(&[], "--ims edtn --ims-lock", &[&formatted]).findings(), json!([]));
}

#[test]
fn mfs_42_what_is_not_predicted_is_named() {
    let found = ims(1, &["- MFLD 'GO '", "- MFLD A,LTH=2,EXIT=(1,0)"], "", "> 7D4040 @3,2 'A");
    assert_eq!(found["certainty"], "assumed");
    assert_has(&found["notes"].to_string(), "An edit exit");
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
