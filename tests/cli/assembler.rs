//! BMS source as sites keep it: with slips, COPY, variables and macros of their own.

use crate::support::*;

const START: [&str; 2] = ["S DFHMSD MODE=IN", "M DFHMDI SIZE=(24,80),LINE=1"];

/// The first map of a source, and the warnings.
fn load(scratch: &Scratch, text: String) -> (Value, String) {
    let run = run(&format!("maps {} --format jsonl", scratch.file("m.bms", text)), "");
    assert_eq!(run.status, 0, "{}", run.stderr);
    (serde_json::from_str(run.stdout.lines().next().unwrap()).unwrap(), run.stderr)
}

fn with_fields(statements: &[&str]) -> (Value, String) {
    load(&Scratch::new(), source(&[&START, statements].concat()))
}

#[test]
fn a_slip_that_cannot_change_the_layout_is_a_warning() {
    for slip in ["ATTRB=(UNPROT,MDT)", "JUSTIFY=(RIGTH)", "XINIT=C1C"] {
        let (map, warnings) = with_fields(&[&format!("A DFHMDF POS=1,LENGTH=5,{slip}")]);
        assert_eq!(map["length"], 3 + 5);
        assert_has(&warnings, &format!("m.bms:3: {slip}"));
    }
}

#[test]
fn asm_08_a_mark_near_column_72_is_taken_as_meant() {
    for (column, number) in
        [(68, ""), (71, ""), (71, " 00000300"), (73, ""), (73, "00000300"), (76, "")]
    {
        let first = format!("{:width$}X{number}", "A DFHMDF POS=1,", width = column - 1);
        let (map, warnings) =
            load(&Scratch::new(), format!("{}{first}\n{:15}LENGTH=9\n", source(&START), ""));
        assert_eq!(map["length"], 3 + 9);
        assert_has(&warnings, &format!("m.bms:3: the continuation mark is in column {column}"));
    }
    let remark = format!("{:69}A\n", "A DFHMDF POS=1,LENGTH=2   SEE NOTE");
    let (map, warnings) =
        load(&Scratch::new(), source(&START) + &remark + &source(&["B DFHMDF POS=9,LENGTH=1"]));
    assert_eq!((&map["length"], &warnings[..]), (&json!(3 + 2 + 3 + 1), ""));
}

#[test]
fn asm_09_copy_takes_members_from_the_folders_given() {
    let scratch = Scratch::new();
    scratch
        .file("lib/head.mac", source(&["&W SETA 4", "- COPY INNER", "H DFHMDF POS=1,LENGTH=&W"]));
    scratch.file("lib/INNER", source(&["I DFHMDF POS=9,LENGTH=2"]));
    scratch.file("cobol/HEAD.cpy", "       01 HEADI.\n");
    scratch.file(
        "maps/m.bms",
        source(&[&START[..], &["- COPY HEAD", "A DFHMDF POS=20,LENGTH=&W"]].concat()),
    );
    let whole = run(&format!("maps {} --format jsonl", scratch.path("")), "");
    let map: Value = serde_json::from_str(&whole.stdout).unwrap();
    assert_eq!(
        (column(&map["fields"], "name"), &map["length"]),
        (json!(["I", "H", "A"]), &json!(5 + 7 + 7))
    );
    assert_eq!(whole.stderr.lines().count(), 1, "only the copybook is unrelated: {}", whole.stderr);

    scratch.file("LOOP", source(&["- COPY LOOP"]));
    assert_refused(
        &format!("maps {}", scratch.file("top", source(&["- COPY LOOP"]))),
        "",
        "LOOP:1: COPY goes more than 8 deep",
    );
}

#[test]
fn asm_10_constants_are_filled_in() {
    let (map, warnings) = with_fields(&[
        "&N SETA 2+3*2",
        "&M SETA &N-1",
        "&P SETC 'FLD'",
        "&Q SETC '&P.'.'X'",
        "&Q.1 DFHMDF POS=(&M,&N),LENGTH=&M",
    ]);
    let field = &map["fields"][0];
    assert_eq!(
        json!([field["name"], field["row"], field["column"], field["length"], warnings]),
        json!(["FLDX1", 7, 9, 7, ""])
    );
}

#[test]
fn asm_11_what_is_not_carried_out_puts_every_prediction_in_doubt() {
    let definition =
        ["- MACRO ", "- HEAD &TEXT", "T DFHMDF POS=0,LENGTH=&L,INITIAL='&TEXT", "- MEND "]
            .map(|line| format!("{}\n", line.replace('-', " ")));
    for (statement, cause) in [
        ("- HEAD 'X'", "the macro HEAD is not known"),
        ("- COPY GONE", "COPY member GONE"),
        ("- AIF (&X).A", "AIF"),
    ] {
        let scratch = Scratch::new();
        let (map, warnings) = load(
            &scratch,
            definition.concat()
                + &source(&[&START[..], &[statement, "A DFHMDF POS=9,LENGTH=2"]].concat()),
        );
        assert_eq!(
            (column(&map["fields"], "name"), warnings.matches("warning").count()),
            (json!(["A"]), 1)
        );
        assert_has(&warnings, cause);
        let cics =
            decode(&format!("--bms {} --map M", scratch.path("m.bms")), &["> 7D4040 @1,11 'X"])
                .last("input")["cics"]
                .clone();
        assert_eq!(cics["certainty"], "assumed");
        assert_has(&cics["notes"].to_string(), "The layout of M is in doubt");
    }
}

#[test]
fn nothing_after_end_is_warned_about() {
    let (_, warnings) = with_fields(&[
        "A DFHMDF POS=1,LENGTH=2",
        "- END M",
        "- COPY X",
        "- x=1; y",
        "int main (void)",
        "- MACRO x",
    ]);
    assert_eq!(warnings, "");
}

#[test]
fn packed_source_and_load_modules_are_named() {
    let scratch = Scratch::new();
    for (start, wanted) in [
        ("60E0 'INMR01", "RECEIVE INDATASET"),
        ("208000000001 0010 'ORDERS__", "DFHBMSUP"),
        ("02 'ESD", "DFHBMSUP"),
    ] {
        assert_refused(&format!("maps {}", scratch.file("m", bytes(start))), "", wanted);
    }
}
