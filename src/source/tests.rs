//! BMS source as sites keep it: with slips, COPY, variables and macros of their own.

use crate::testing::*;

const START: [&str; 2] = ["S DFHMSD MODE=IN", "M DFHMDI SIZE=(24,80),LINE=1"];

fn with_fields(statements: &[&str]) -> (Value, String) {
    load(source(&[&START, statements].concat()))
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
        let (map, warnings) = load(format!("{}{first}\n{:15}LENGTH=9\n", source(&START), ""));
        assert_eq!(map["length"], 3 + 9);
        assert_has(&warnings, &format!("m.bms:3: the continuation mark is in column {column}"));
    }
    let remark = format!("{:69}A\n", "A DFHMDF POS=1,LENGTH=2   SEE NOTE");
    let (map, warnings) = load(source(&START) + &remark + &source(&["B DFHMDF POS=9,LENGTH=1"]));
    assert_eq!((&map["length"], &warnings[..]), (&json!(3 + 2 + 3 + 1), ""));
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
        let (scratch, text) = (
            Scratch::new(),
            definition.concat()
                + &source(&[&START[..], &[statement, "A DFHMDF POS=9,LENGTH=2"]].concat()),
        );
        let (map, warnings) = load(text.clone());
        assert_eq!(
            (column(&map["fields"], "name"), warnings.matches("warning").count()),
            (json!(["A"]), 1)
        );
        assert_has(&warnings, cause);
        let cics = decode(
            &format!("--bms {} --map M", scratch.file("m.bms", text)),
            &["> 7D4040 @1,11 'X"],
        )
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
