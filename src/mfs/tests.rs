//! MFS source, and the input that a MID formats.

use crate::testing::*;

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
fn mfs_19_a_short_literal_is_padded_as_fill_says_which_is_a_guess() {
    let fields = [
        "- MFLD 'GO ',LTH=5,FILL=C'.'",
        "- MFLD (A,'NO'),LTH=4,FILL=C'0'",
        "- MFLD 'X',LTH=4,FILL=NULL",
        "- MFLD 'Y',LTH=2,JUST=R",
    ];
    let found = ims(1, &fields, "", "> 7D4040");
    assert_segments(&found, &["'GO_..NO00XY_"]);
    assert_eq!(found["certainty"], "assumed");
}

#[test]
fn only_what_the_recordings_of_ims_show_is_observed() {
    let with = |option, field, options| {
        ims(option, &["- MFLD 'GO '", field], options, "> 7D4040 @3,2 'AB")["observed"].clone()
    };
    for (field, options) in [
        ("- MFLD A,LTH=6", ""),
        ("- MFLD A,LTH=6", "--ims-conversational GO"),
        ("- MFLD B,LTH=6", "--ims-mode conversation"),
        ("- MFLD WHERE,LTH=4", ""),
    ] {
        assert_eq!(with(1, field, options), true, "{field} {options}");
    }
    for field in ["A,LTH=6,JUST=R", "A,LTH=6,FILL=C'0'", "A,LTH=1", "A,LTH=6,ATTR=YES", "'X',LTH=2"]
    {
        let fields = ["- MFLD 'GO '", &format!("- MFLD {field}")];
        assert_eq!(ims(1, &fields, "", "> 7D4040 @3,2 'AB")["observed"], false, "{field}");
    }
    assert_eq!(with(2, "- MFLD A,LTH=6", ""), false);
    assert_eq!(decode("--ims edt", &["> 7D4040 'GO_1"]).last("input")["ims"]["observed"], false);
}

/// As in IBM's sample: one MID starts the conversation, and another takes the rest of it.
const TALK: [&str; 9] = [
    "O1 MSG TYPE=OUTPUT,SOR=FORM,NXT=I1",
    "O2 MSG TYPE=OUTPUT,SOR=FORM,NXT=I2",
    "I1 MSG SOR=FORM,NXT=O2",
    "- MFLD (KEY,'TALK'),LTH=5",
    "- MFLD A,LTH=2",
    "I2 MSG SOR=FORM,NXT=O2",
    "- MFLD (KEY,' '),LTH=5",
    "- MFLD A,LTH=2",
    "- MSGEND",
];
const ENTER: &str = "> 7D4040 @3,2 'A";

/// For each key, the MID and mode of each prediction.
fn mids(messages: &[&str], options: &str, lines: &[&str]) -> Vec<String> {
    let found = run_with(messages, options, lines);
    let of_input = |input: &Value| {
        let all = input["ims_mids"].as_array().cloned().unwrap_or(vec![input["ims"].clone()]);
        let word = |ims: &Value, key| ims[key].as_str().unwrap_or("-").to_owned();
        let each: Vec<_> =
            all.iter().map(|ims| word(ims, "mid") + " " + &word(ims, "mode")).collect();
        each.join(", ")
    };
    found.of("input").into_iter().map(of_input).collect()
}

#[test]
fn mfs_14_a_conversation_is_followed_through_two_mids_of_one_format() {
    let talks = "--ims-conversational TALK";
    let lines = ["< F5C3", "> 7D4040 '/for_o1", SCREEN, ENTER, SCREEN, "> 6C", SCREEN, ENTER];
    assert_eq!(
        mids(&TALK, talks, &lines),
        ["- plain", "I1 plain", "- conversation", "I2 conversation"]
    );
    // Only /FORMAT names a MOD for certain, since a program may overrule the default.
    let found = run_with(&TALK, talks, &lines);
    let inputs = found.of("input");
    assert_eq!(
        [&inputs[1]["ims"]["certainty"], &inputs[3]["ims"]["certainty"]],
        ["inferred", "assumed"]
    );
    assert_has(&inputs[3]["ims"]["notes"].to_string(), "another MOD, I1 may apply");
    // IMS would have refused what I2 makes outside a conversation, and did not.
    assert_eq!(
        mids(&TALK, talks, &[SCREEN, ENTER, SCREEN, ENTER]),
        ["I1 plain, I2 plain", "I2 conversation"]
    );
}

#[test]
fn mfs_14_both_mids_are_given_where_nxt_cannot_tell() {
    let talks = "--ims-conversational TALK";
    let last = |options, middle: &[&str]| {
        let start = ["< F5C3", "> 7D4040 '/FOR_O1", SCREEN, ENTER];
        mids(&TALK, options, &[&start, middle, &[ENTER]].concat()).pop().unwrap()
    };
    let both = "I1 conversation, I2 conversation";
    assert_eq!(last(talks, &["< F1C3 @4,2 'DFS065"]), both);
    assert_eq!(last(talks, &[SCREEN, "> 6E", SCREEN]), both);
    // The default alone is too weak a ground to call an input rejected.
    assert_eq!(last("", &[SCREEN]), "I1 plain, I2 plain");
    assert_eq!(last(&format!("{talks} --mid 6=I1"), &[SCREEN]), "I1 conversation");
    let elsewhere = ["< F5C3", "> 7D4040 '/FOR_O1_LTERM_DESK", SCREEN, ENTER];
    assert_eq!(mids(&TALK, talks, &elsewhere)[1], "I1 plain, I2 plain");

    // Either MID is accepted, and only one starts a conversation.
    let mut messages = TALK;
    (messages[5], messages[6]) = ("I2 MSG SOR=FORM,NXT=O1", "- MFLD 'ONCE '");
    assert_eq!(
        mids(&messages, talks, &[SCREEN, ENTER, SCREEN, ENTER])[1],
        "I2 conversation, I1 plain"
    );
}

#[test]
fn mfs_39_a_command_shows_its_bytes() {
    // The bytes are those of IBM's APAR PQ01919.
    let fields = ["- MFLD '/FOR '", "- MFLD A,LTH=5", "- MFLD WHERE,LTH=4"];
    let found = ims(1, &fields, "", "> 7D =5,25 @3,2 'test");
    assert_segments(&found, &["61C6D6D940E3C5E2E340 00050019"]);
    assert_eq!(
        json!([found["action"], found["ll"], found["transaction"]]),
        json!(["command", 18, null])
    );
    assert_has(&found["notes"].to_string(), "DFS1267");
    assert!(!ims(1, &fields, "", "> 7D4040 @3,2 'test.")["notes"].to_string().contains("DFS1267"));
}
