//! The CICS rules, where they need options of the command line.

use crate::support::*;

const MAPS: [&str; 22] = [
    "S DFHMSD MODE=INOUT,TIOAPFX=YES,CURSLOC=YES",
    "PLAIN DFHMDI SIZE=(24,80),CURSLOC=NO",
    "NAME DFHMDF POS=(1,10),LENGTH=5,ATTRB=UNPROT",
    "- DFHMDF POS=(1,20),LENGTH=5,ATTRB=UNPROT",
    "QTY DFHMDF POS=(2,10),LENGTH=5,ATTRB=NUM,PICIN='9(5)'",
    "CURSOR DFHMDI SIZE=(24,80)",
    "NAME DFHMDF POS=(1,10),LENGTH=5,ATTRB=UNPROT",
    "QTY DFHMDF POS=(2,10),LENGTH=5,ATTRB=(DET,NUM)",
    "WIDE DFHMDI SIZE=(27,132)",
    "LOW DFHMDI SIZE=(24,80),LINE=2",
    "DATE DFHMDI SIZE=(24,80),TIOAPFX=NO",
    "DAY DFHMDF POS=(1,10),LENGTH=2,GRPNAME=G,ATTRB=NUM",
    "MONTH DFHMDF POS=(1,12),LENGTH=2,GRPNAME=G",
    "JUST DFHMDI SIZE=(24,80)",
    "A DFHMDF POS=(1,1),LENGTH=5,JUSTIFY=BLANK,ATTRB=NUM",
    "B DFHMDF POS=(2,1),LENGTH=5,JUSTIFY=ZERO",
    "C DFHMDF POS=(3,1),LENGTH=5,JUSTIFY=(RIGHT,BLANK)",
    "D DFHMDF POS=(4,1),LENGTH=5,JUSTIFY=(LEFT,ZERO)",
    "E DFHMDF POS=(5,1),LENGTH=5,ATTRB=ASKIP,CASE=MIXED",
    "I DFHMSD MODE=IN,TIOAPFX=YES",
    "PICK DFHMDI SIZE=(24,80)",
    "P DFHMDF POS=(1,10),LENGTH=5,ATTRB=DET,OCCURS=2",
];

fn cics(options: &str, lines: &[&str]) -> Value {
    let scratch = Scratch::new();
    let maps = if options.contains("--map") {
        format!("--bms {}", scratch.file("maps", source(&MAPS)))
    } else {
        String::new()
    };
    decode(&format!("{maps} {options}"), lines).last("input")["cics"].clone()
}

#[test]
fn uc_02_asis_works_only_on_a_later_receive() {
    let data = |options: &str| {
        cics(&format!("--uctran yes --asis {options}"), &["> 7D4040 'a"])["receive"].clone()
    };
    assert_eq!([data(""), data("--conversational")], ["C1", "81"]);
    assert_eq!(
        cics("--uctran yes --asis --conversational --area tioa", &["> 'a"])["receive"],
        "C1"
    );
}

#[test]
fn tc_17_copybook_names_are_in_the_table() {
    let text = run(
        "decode --bms captures/orders.bms --map ORDER --all-fields",
        dump(&["< F5C3 @5,17 1DC1", "> 7D4040 @5,18"]),
    )
    .stdout;
    assert_has(&text, "(DFHBMFSE)");
    assert_has(&text, "80 DFHBMEOF");
}

#[test]
fn only_a_mapfail_that_is_trouble_counts() {
    let aei9 = "< F5C3 1DF0 'DFHAC2206_10:00:00_PRODA_Transaction_PAY1_failed_with_abend_AEI9.";
    for (options, screen, key, answer, counts) in [
        ("", "1D40", "7D4040", "< F1C2", true),
        ("--nohandle", "1D40", "7D4040", "< F1C2", false),
        ("--handle-aid PF3", "1D40", "F34040", "< F1C2", false),
        ("--nohandle", "1D40", "7D4040", aei9, true),
        ("", "1D40", "6D", "< F1C2", false),
        ("", "1D40", "6C", aei9, true),
        ("", "", "7D4040 'PAY1", "< F1C2", false),
        ("--mask-all", "", "7D4040 '4111", "< F1C2", false),
    ] {
        let lines = dump(&[&format!("< F5C3 {screen}"), &format!("> {key}"), answer]);
        assert_eq!(
            run(&format!("decode --fail-on mapfail {options}"), &lines).status,
            i32::from(counts),
            "{options} {key}"
        );
        assert_eq!(
            objects(&format!("decode {options}"), &lines).last("input")["cics"]["resp"],
            "MAPFAIL"
        );
    }
}
