//! The CICS rules. Each test names the rules of `docs/cics.md` that it shows.

use crate::testing::*;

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

const SCREEN: &str = "< F5C3 @1,10 1D40 @1,20 1D40 @2,10 1DD1 @2,16 1DF0";

fn cics(options: &str, lines: &[&str]) -> Value {
    let scratch = Scratch::new();
    let maps = if options.contains("--map") {
        format!("--bms {}", scratch.file("maps", source(&MAPS)))
    } else {
        String::new()
    };
    decode(&format!("{maps} {options}"), lines).last("input")["cics"].clone()
}

#[track_caller]
fn assert_outcome(found: &Value, resp: &str, rule: &str, certainty: &str) {
    assert_eq!([&found["resp"], &found["certainty"]], [resp, certainty], "{found}");
    assert!(found["rules"].as_array().unwrap().contains(&json!(rule)), "{found}");
}

/// L, F and I of one field.
fn lfi(found: &Value, index: usize) -> Value {
    json!(["l", "f", "i"].map(|key| &found["fields"][index][key]))
}

#[test]
fn bms_01_and_tc_08_clear_and_pa_keys_fail_whatever_cursloc_says() {
    for aid in ["6D", "6C", "6E", "6B"] {
        let found = cics("--map CURSOR", &[SCREEN, &format!("> {aid}")]);
        assert_outcome(&found, "MAPFAIL", "BMS-01", "documented");
        assert_eq!((&found["eibcposn"], &found["eibaid"]), (&json!(null), &json!(aid)));
    }
}

#[test]
fn bms_02_bms_08_and_bms_10_no_data_fails_and_leaves_the_area_undefined() {
    let found = cics("--map PLAIN", &["> F3 =1,11"]);
    assert_outcome(&found, "MAPFAIL", "BMS-02", "documented");
    assert_eq!(
        json!([found["area"], found["fields"], found["eibresp"], found["abend"]]),
        json!([null, null, 36, "AEI9"])
    );
}

#[test]
fn bms_03_and_bms_26_cursloc_averts_mapfail_in_a_named_field() {
    let found = cics("--map CURSOR", &["> 7D =1,15"]);
    assert_outcome(&found, "NORMAL", "BMS-03", "inferred");
    assert_eq!(lfi(&found, 0), json!([0, "02", "0000000000"]));
    assert_eq!(cics("--map CURSOR", &["> 7D =1,16"])["resp"], "MAPFAIL");
    assert_eq!(cics("--map PLAIN", &["> 7D =1,15"])["resp"], "MAPFAIL");
}

#[test]
fn bms_04_and_bms_09_data_with_no_sba_fails_and_is_copied_unmapped() {
    let found = cics("--map PLAIN", &["> 7D =1,11 'ORD1"]);
    assert_outcome(&found, "MAPFAIL", "BMS-04", "documented");
    assert_has(found["notes"][0].as_str().unwrap(), "copied unmapped");
}

#[test]
fn bms_05_and_bms_22_an_erased_field_is_input_and_gets_no_padding() {
    let found = cics("--map PLAIN", &["> 7D4040 @2,11"]);
    assert_outcome(&found, "NORMAL", "BMS-05", "inferred");
    assert_eq!(lfi(&found, 1), json!([0, "80", "0000000000"]));
}

#[test]
fn bms_06_bms_23_and_bms_24_an_empty_fset_field_looks_erased() {
    let found = cics("--map PLAIN", &[SCREEN, "> 7D4040 @2,11"]);
    assert_outcome(&found, "NORMAL", "BMS-06", "inferred");
    assert_eq!(found["fields"][1]["f"], "80");
    assert_has(found["notes"][0].as_str().unwrap(), "QTY is empty and its MDT was already on");
    assert_outcome(
        &cics("", &["< F5C3 1DF1 'K", "> 7D4040 @1,2 'K"]),
        "NORMAL",
        "BMS-06",
        "documented",
    );
}

#[test]
fn bms_07_bms_29_and_bms_30_data_for_no_named_field() {
    assert_outcome(&cics("--map PLAIN", &["> 7D4040 @1,21 'X"]), "MAPFAIL", "BMS-07", "assumed");
    let dropped = cics("--map PLAIN", &["> 7D4040 @1,11 'A @1,21 'X"]);
    assert_outcome(&dropped, "NORMAL", "BMS-30", "inferred");
    assert!(!dropped["area"].as_str().unwrap().contains("E7"));
    let inside = cics("--map PLAIN", &["> 7D4040 @1,12 'A @2,11 '1"]);
    assert_outcome(&inside, "NORMAL", "BMS-29", "assumed");
    assert_eq!(inside["fields"][0]["l"], 0);
}

#[test]
fn bms_11_a_map_that_is_too_large() {
    let found = cics("--map WIDE --model 2", &["> 6D"]);
    assert_outcome(&found, "INVMPSZ", "BMS-11", "documented");
    assert_eq!(json!([found["eibresp"], found["abend"]]), json!([38, "AEYB"]));
    assert_eq!(cics("--map WIDE --model 5", &["> 6D"])["resp"], "MAPFAIL");
    assert_outcome(&cics("--map LOW --model 2", &["> 6D"]), "INVMPSZ", "BMS-11", "assumed");
}

#[test]
fn bms_12_no_terminal_comes_before_all_else() {
    let found = cics("--map WIDE --no-terminal", &["> 6D"]);
    assert_outcome(&found, "INVREQ", "BMS-12", "documented");
    assert_eq!(json!([found["eibresp"], found["abend"]]), json!([16, "AEIP"]));
}

#[test]
fn bms_20_bms_21_and_bms_31_the_whole_area() {
    let found = cics("--map PLAIN", &["> 7D4040 @1,11 'A_ @2,11 '12"]);
    assert_outcome(&found, "NORMAL", "BMS-21", "documented");
    assert_eq!(found["area"], "00".repeat(12) + &hex("0002 00 'A____ 0002 00 '00012"));
    assert_eq!(
        lfi(&cics("--map PLAIN", &["> 7D4040 @2,11 '1"]), 0),
        json!([0, "00", "0000000000"])
    );
}

#[test]
fn bms_25_and_bms_27_the_cursor_flag() {
    let flags = |input| column(&cics("--map CURSOR", &[input])["fields"], "f");
    assert_eq!(flags("> 7D =2,12 @1,11 'A"), json!(["00", "02"]));
    assert_eq!(flags("> 7D =1,11 @1,11"), json!(["82", "00"]));
    assert_outcome(&cics("--map CURSOR", &["> 7D =1,10 @1,11 'A"]), "NORMAL", "BMS-27", "assumed");
}

#[test]
fn bms_28_data_longer_than_its_field() {
    let found = cics("--map PLAIN", &["> 7D4040 @1,11 'ABCDEFG"]);
    assert_outcome(&found, "NORMAL", "BMS-28", "assumed");
    assert_eq!(lfi(&found, 0), json!([5, "00", hex("'ABCDE")]));
}

#[test]
fn bms_32_and_bms_37_justification() {
    let found =
        cics("--map JUST --uctran yes", &["> 7D4040 @1,2 '12 @2,2 '12 @3,2 '12 @4,2 '12 @5,2 'ab"]);
    assert_eq!(
        column(&found["fields"], "i"),
        json!(["'12___", "'00012", "'___12", "'12000", "'AB___"].map(hex))
    );
}

#[test]
fn bms_33_and_bms_34_nothing_checks_a_numeric_field() {
    let found = cics("--map PLAIN", &["> 7D4040 @2,11 '1.5"]);
    assert_eq!(found["fields"][1]["i"], hex("'001.5"));
    assert_has(found["notes"][0].as_str().unwrap(), "QTY has a numeric PICIN but holds non-digits");
    assert_eq!(cics("--map PLAIN", &["> 7D4040 @2,11 '15"])["notes"], json!([]));
}

#[test]
fn bms_35_and_bms_36_detectable_fields() {
    let by_pen = cics("--map CURSOR", &["> 7E4040 @2,11"]);
    assert_outcome(&by_pen, "NORMAL", "BMS-35", "assumed");
    assert_eq!(column(&by_pen["fields"], "i"), json!(["0000000000", "FF00000000"]));
    let input_only = cics("--map PICK", &["> 7D4040 @1,17 '>TWO"]);
    assert_eq!(
        [lfi(&input_only, 0), lfi(&input_only, 1)],
        [json!([0, "00", "00"]), json!([1, "00", "FF"])]
    );
}

#[test]
fn map_15_a_group_is_justified_as_a_whole() {
    let found = cics("--map DATE", &["> 7D4040 @1,11 '712"]);
    assert_outcome(&found, "NORMAL", "MAP-15", "assumed");
    assert_eq!(
        (column(&found["fields"], "i"), &found["area"]),
        (json!(["F0F7", "F1F2"]), &json!("000300F0F7F1F2"))
    );
    assert_has(found["notes"][0].as_str().unwrap(), "no 12-byte prefix");
}

#[test]
fn ds_03_a_field_typed_earlier_is_lost_to_an_mdt_reset() {
    let notes = |output| {
        cics("--map PLAIN", &[SCREEN, "> 7D4040 @1,11 'A", output, "> 7D4040 @2,11 '1"])["notes"]
            .clone()
    };
    assert_has(notes("< F1C3")[0].as_str().unwrap(), "NAME still shows what was typed earlier");
    assert_eq!(notes("< 6F"), json!([]));
}

#[test]
fn uc_01_the_id_and_the_data_have_their_own_switches() {
    let cases = [
        ("yes", "ORD1", "'ORD1_X"),
        ("tranid", "ORD1", "'ord1_x"),
        ("no", "ord1", "'ord1_x"),
        ("no --profile-uctran", "ord1", "'ORD1_X"),
        ("tranid --profile-uctran", "ORD1", "'ORD1_X"),
    ];
    for (options, id, data) in cases {
        let found = cics(&format!("--uctran {options}"), &["> 7D4040 'ord1_x"]);
        assert_eq!([&found["transaction"], &found["receive"]], [id, &hex(data)], "{options}");
    }
}

#[test]
fn uc_03_only_a_to_z_change() {
    assert_eq!(
        cics("--uctran yes", &["> 7D4040 110081 'azé 0E8181 0F"])["receive"],
        hex("110081 'AZé 0E8181 0F")
    );
}

#[test]
fn tc_02_and_tc_03_where_the_transaction_id_ends() {
    let cases = [
        ("'ORDERS", json!("ORDE")),
        ("'AB_CD", json!("AB")),
        ("'AB 1E 'C", json!("AB")),
        ("'AB,C", json!("AB")),
        ("@1,2 'INQ", json!(null)),
    ];
    for (data, id) in cases {
        assert_eq!(
            cics("--fldsep ,", &[&format!("> F5 4040 {data}")])["transaction"],
            id,
            "{data}"
        );
    }
    assert_eq!(cics("", &["< F5C3", "> 7D4040 @1,2 'INQ @2,2 'X"])["transaction"], "INQ");
    assert_eq!(cics("", &["< F5C3 1D40", "> 7D4040 @1,2 'INQ"])["transaction"], json!(null));
    assert_eq!(cics("--conversational", &["> 7D4040 'INQ"])["transaction"], json!(null));
}

#[test]
fn tc_04_to_tc_07_and_tc_16_a_plain_receive_and_the_eib() {
    let found = cics("", &["> 7D40C4 1140C1 C1C2"]);
    assert_eq!(
        json!([found["receive"], found["eibcposn"], found["eibaid"], found["dfhaid"]]),
        json!(["1140C1C1C2", 4, "7D", "DFHENTER"])
    );
    assert_eq!(cics("", &["> 6C"])["receive"], "");
}

#[test]
fn tc_11_to_tc_13_handle_aid() {
    let handled = |options: &str, input| {
        let found = cics(&format!("--handle-aid {options}"), &[input]);
        json!([found["handled_by"], found["abend"], found["eibresp"]])
    };
    assert_eq!(handled("CLEAR,ANYKEY", "> 6D"), json!(["CLEAR", null, 36]));
    assert_eq!(handled("CLEAR,ANYKEY", "> F34040"), json!(["ANYKEY", null, 36]));
    assert_eq!(handled("ANYKEY", "> 7D4040"), json!([null, "AEI9", 36]));
    assert_eq!(handled("ANYKEY,LIGHTPEN", "> 7E4040"), json!(["PEN", null, 36]));
    assert_eq!(handled("CLEAR --nohandle", "> 6D"), json!([null, null, 36]));
}

#[test]
fn dyr_01_to_dyr_03_a_routing_program_sees_the_first_ru() {
    let routing = |options| cics(options, &["> 7D4040 @1,11 'abcde @2,11 '1"])["routing"].clone();
    assert_eq!(
        routing("--ru-size 9 --profile-uctran"),
        json!({"dyrblgth": 12, "buffer": hex("@1,11 'abc")})
    );
    assert_eq!(routing("--uctran yes")["buffer"], hex("@1,11 'ABCDE @2,11 '1"));
    assert_eq!(cics("", &["> 6D"])["routing"], json!({"dyrblgth": 0, "buffer": ""}));
}

#[test]
fn dyr_04_the_routed_program_gets_what_inputmsg_holds() {
    let routed = |message: &str| {
        cics(
            &format!("--map PLAIN --ru-size 9 --inputmsg {message}"),
            &["> 7D4040 @1,11 'abcde @2,11 '1"],
        )["routing"]["routed"]
            .clone()
    };
    assert_eq!(column(&routed("copy")["fields"], "l"), json!([3, 0]));
    assert_outcome(&routed("C1C2"), "MAPFAIL", "DYR-04", "inferred");
}
