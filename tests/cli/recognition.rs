//! Finding the map that a screen was built from.

use crate::support::*;

const SCREEN: &str = "< F5C3 @1,1 1DF0 'ORDER_ENTRY @3,1 1D40 @3,10 1DF0 @4,1 1D40";

fn order_map(name: &str, title: &str) -> String {
    let (map, title) = (
        format!("{name} DFHMDI SIZE=(10,80),LINE=1"),
        format!("- DFHMDF POS=0,LENGTH=20,INITIAL='{title}'"),
    );
    source(&[
        &map,
        &title,
        "A DFHMDF POS=(3,1),LENGTH=8,ATTRB=UNPROT",
        "- DFHMDF POS=(3,10),LENGTH=1",
        "B DFHMDF POS=(4,1),LENGTH=8,ATTRB=UNPROT",
    ])
}

fn cics(maps: &str, lines: &[&str]) -> Value {
    let scratch = Scratch::new();
    let path = scratch.file("maps", source(&["S DFHMSD MODE=INOUT,TIOAPFX=YES"]) + maps);
    decode(&format!("--bms {path}"), lines).last("input")["cics"].clone()
}

#[test]
fn constant_text_tells_one_map_from_hundreds_of_the_same_shape() {
    let others: String = (0..400)
        .map(|number| order_map(&format!("M{number}"), &format!("ORDER {number}")))
        .collect();
    let found = cics(&(others + &order_map("ORDER", "Order entry")), &[SCREEN, "> 7D4040 @3,2 'X"]);
    assert_eq!([&found["map"], &found["map_match"]], ["ORDER", "recognised"]);
}

#[test]
fn attributes_and_data_that_the_program_changed_do_not_matter() {
    assert_eq!(
        cics(
            &order_map("ORDER", "ORDER ENTRY"),
            &[SCREEN, "< F1C3 @3,1 1DF9 'LOCKED", "> 7D4040 @3,2 'LOCKED"]
        )["map"],
        "ORDER"
    );
}

#[test]
fn two_maps_that_fit_equally_but_give_other_bytes_are_both_named_and_neither_is_chosen() {
    let found = cics(
        &(order_map("ONE", "ORDER ENTRY")
            + &order_map("TWO", "ORDER ENTRY").replace("UNPROT", "NUM")),
        &[SCREEN, "> 7D4040 @3,2 'X"],
    );
    assert_eq!(
        json!([
            found["map"],
            found["area"],
            found["map_match"],
            found["other_maps"],
            found["resp"]
        ]),
        json!([null, null, "ambiguous", ["ONE", "TWO"], "NORMAL"])
    );
}

#[test]
fn a_map_with_other_text_or_other_fields_does_not_fit() {
    let moved = order_map("ORDER", "ORDER ENTRY").replace("(4,1)", "(5,1)");
    for maps in [order_map("ORDER", "ORDER INQUIRY"), moved] {
        let found = cics(&maps, &[SCREEN, "> 7D4040 @3,2 'X"]);
        assert_eq!(json!([found["map"], found["map_match"]]), json!([null, "none"]));
        assert_has(found["notes"][0].as_str().unwrap(), "No loaded map fits");
    }
}

#[test]
fn a_map_that_is_part_of_another_loses_to_it() {
    let part =
        source(&["PART DFHMDI SIZE=(10,80),LINE=1", "A DFHMDF POS=(3,1),LENGTH=8,ATTRB=UNPROT"]);
    assert_eq!(
        cics(&(part + &order_map("ORDER", "ORDER ENTRY")), &[SCREEN, "> 7D4040 @3,2 'X"])["map"],
        "ORDER"
    );
}

#[test]
fn on_a_screen_of_several_maps_the_input_decides() {
    let footer = source(&[
        "FOOT DFHMDI SIZE=(2,80),LINE=23",
        "- DFHMDF POS=0,LENGTH=7,INITIAL='Command'",
        "C DFHMDF POS=9,LENGTH=8,ATTRB=UNPROT",
    ]);
    let maps = order_map("ORDER", "ORDER ENTRY") + &footer;
    let with = |input| cics(&maps, &[SCREEN, "< F1C3 @23,1 1DF0 'Command @23,10 1D40", input]);
    assert_eq!(
        json!([with("> 7D4040 @3,2 'X")["map"], with("> 7D4040 @23,11 'X")["map"]]),
        json!(["ORDER", "FOOT"])
    );
    assert_eq!(with("> 7D4040 @3,2 'X")["other_maps"], json!(["FOOT"]));
}

#[test]
fn dataonly_output_alone_is_enough_if_one_map_agrees() {
    for output in ["< F1C3 @3,1 1D40 'X @4,1 1D40", "< F1C3 @4,2 'DATA"] {
        let found = cics(&order_map("ORDER", "ORDER ENTRY"), &[output, "> 7D4040 @3,2 'Y"]);
        assert_eq!(
            [&found["map"], &found["map_match"], &found["certainty"]],
            ["ORDER", "partial", "inferred"]
        );
    }
}

#[test]
fn map_04_a_floating_map_is_found_where_it_was_sent_and_received_at_the_top() {
    let maps = order_map("ORDER", "ORDER ENTRY").replace("LINE=1", "LINE=NEXT");
    let found = cics(
        &maps,
        &["< F5C3 @6,1 1DF0 'ORDER_ENTRY @8,1 1D40 @8,10 1DF0 @9,1 1D40", "> 7D4040 @8,2 'X"],
    );
    assert_eq!([&found["map"], &found["cause"]], ["ORDER", "no-field-of-map"]);
    assert_has(found["notes"][0].as_str().unwrap(), "5 rows further down");
}

#[test]
fn maps_that_give_the_same_bytes_give_those_bytes() {
    let twins = order_map("ONE", "ORDER ENTRY")
        + &source(&["T DFHMSD MODE=INOUT,TIOAPFX=YES"])
        + &order_map("TWO", "ORDER ENTRY");
    let found = cics(&twins, &[SCREEN, "> 7D4040 @3,2 'X"]);
    assert_eq!(found["fields"][0]["i"], hex("'X_______"));
    assert_has(
        found["notes"][0].as_str().unwrap(),
        "S.ONE, T.TWO fit equally well and give the same bytes",
    );
}

#[test]
fn text_that_the_operator_can_change_is_no_constant() {
    let maps = order_map("ORDER", "ORDER ENTRY")
        + &source(&["- DFHMDF POS=(5,1),LENGTH=1,ATTRB=UNPROT,INITIAL='-'"]);
    let screen = format!("{SCREEN} @5,1 1D40 '-");
    for lines in [&["> 7D4040 @3,2 'X @5,2 'Y"][..], &["< 6F", "> 7D4040 @3,2 'X"]] {
        assert_eq!(cics(&maps, &[&[&screen[..]], lines].concat())["map"], "ORDER");
    }
}

#[test]
fn the_nearest_map_is_named_with_its_first_differences() {
    let note = |maps: String| {
        let found = cics(
            &(order_map("FAR", "NOTHING LIKE IT")
                .replace("(3,1)", "(7,1)")
                .replace("(4,1)", "(8,1)")
                + &maps),
            &[SCREEN, "> 7D4040 @3,2 'X"],
        );
        assert_eq!(found["nearest_map"], "S.ORDER");
        found["notes"][0].as_str().unwrap().to_owned()
    };
    assert_has(
        &note(order_map("OTHER", "STOCK LIST") + &order_map("ORDER", "ORDER ENTRX")),
        "at row 1, column 12, the text is not 'ORDER ENTRX'",
    );
    assert_has(
        &note(order_map("ORDER", "ORDER ENTRY").replace("(4,1)", "(5,1)")),
        "at row 4, column 1, the screen has a field that the source lacks; at row 5, column 1, the screen lacks the attribute of B",
    );
}

#[test]
fn an_input_with_no_screen_is_matched_by_its_addresses_and_stays_masked() {
    let maps =
        order_map("ORDER", "ORDER ENTRY") + &order_map("OTHER", "OTHER").replace("(4,1)", "(5,1)");
    let found = cics(&maps, &["> 7D4040 @3,2 'Y @4,2 'Z"]);
    assert_eq!(
        [&found["map"], &found["map_match"], &found["certainty"]],
        ["ORDER", "addresses", "assumed"]
    );
    assert_eq!(cics(&maps, &["> 7D4040 @3,2 'Y"])["map_match"], "ambiguous");
    assert_eq!(cics(&maps, &["> 7D4040 @4,2 'TOO_LONG_FOR_B"])["map_match"], "none");

    let scratch = Scratch::new();
    let path = scratch.file("maps", source(&["S DFHMSD MODE=INOUT"]) + &maps);
    let capture = crate::packets::pcap(&crate::packets::records(&["> 7D4040 @4,2 'HUNTER2"]));
    let input = objects(&format!("analyze - --bms {path}"), capture).last("input");
    assert_eq!(
        [&input["cics"]["map"], &input["cics"]["fields"][1]["i"]],
        ["ORDER", &"*".repeat(16)]
    );
    assert_eq!(input["fields"][0]["text"], Value::Null);
}

fn last_input(maps: &str, lines: &[&str]) -> Value {
    let scratch = Scratch::new();
    let path = scratch.file("maps", source(&["S DFHMSD MODE=INOUT,TIOAPFX=YES"]) + maps);
    decode(&format!("--bms {path}"), lines).last("input")
}

#[test]
fn maps_side_by_side_each_give_their_own_fields() {
    let half = |name: &str, column: u8, title: &str| {
        source(&[
            &format!("{name} DFHMDI SIZE=(5,40),LINE=1,COLUMN={column}"),
            &format!("- DFHMDF POS=0,LENGTH=9,INITIAL='{title}'"),
            &format!("{name}1 DFHMDF POS=(2,1),LENGTH=2,ATTRB=UNPROT"),
            &format!("{name}2 DFHMDF POS=(3,1),LENGTH=2,ATTRB=UNPROT"),
        ])
    };
    let maps = half("L", 1, "DEBITS") + &half("R", 41, "CREDITS");
    let (left, right) = (
        "< F5C3 1DF0 'DEBITS @2,1 1DC1 'AA @3,1 1DC1 'BB",
        "< F1C2 @1,41 1DF0 'CREDITS @2,41 1D40 @3,41 1D40",
    );
    let input = last_input(&maps, &[left, right, "> 7D4040 @2,2 'AA @2,42 'C @3,2 'BB"]);
    assert_eq!(column(&input["fields"], "name"), json!(["L1", "R1", "L2", "R2"]));
    let (main, other) = (&input["cics"], &input["cics"]["also"][0]);
    assert_eq!([&main["map"], &other["map"], &other["cause"]], ["R", "L", "only-resent"]);
    assert_eq!([&main["fields"][0]["i"], &other["fields"][1]["i"]], ["C340", "C2C2"]);
    // With nothing typed, the one that was sent last.
    assert_eq!(last_input(&maps, &[left, right, "> 7D4040 @2,2 'AA @3,2 'BB"])["cics"]["map"], "R");
}

#[test]
fn a_map_under_a_pop_up_keeps_its_names() {
    let pop_up = source(&[
        "SURE DFHMDI SIZE=(1,30),LINE=3,COLUMN=8",
        "- DFHMDF POS=0,LENGTH=13,INITIAL='Are you sure?'",
        "YES DFHMDF POS=14,LENGTH=1,ATTRB=UNPROT",
    ]);
    let maps = order_map("ORDER", "ORDER ENTRY") + &pop_up;
    let with = |input| last_input(&maps, &[SCREEN, "< F1C3 @3,8 1DF0 'Are_you_sure? 1D40", input]);
    let input = with("> 7D4040 @3,23 'Y");
    assert_eq!(column(&input["fields"], "name"), json!(["A", "YES", "B"]));
    assert_eq!(
        [&input["cics"]["map"], &with("> 7D4040 @4,2 'Z")["cics"]["map"]],
        ["SURE", "ORDER"]
    );
}

#[test]
fn a_group_with_gaps_is_not_called_over_long() {
    let maps = source(&[
        "M DFHMDI SIZE=(24,80),LINE=1",
        "DAY DFHMDF POS=0,LENGTH=2,ATTRB=UNPROT,GRPNAME=G",
        "MON DFHMDF POS=3,LENGTH=2,GRPNAME=G",
        "- DFHMDF POS=6,LENGTH=1",
    ]);
    let found = cics(&maps, &["< F5C3 1D40 @1,7 1DF0", "> 7D4040 @1,2 '24/12"]);
    assert!(!found.to_string().contains("BMS-28"));
    assert_has(found["notes"][0].as_str().unwrap(), "do not touch");
    assert_eq!(found["certainty"], "assumed");
}
