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
fn two_maps_that_fit_equally_are_both_named_and_neither_is_chosen() {
    let found = cics(
        &(order_map("ONE", "ORDER ENTRY") + &order_map("TWO", "ORDER ENTRY")),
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
    assert_eq!(
        cics(&order_map("ORDER", "ORDER ENTRY"), &["> 7D4040 @3,2 'Y @4,2 'Z"])["map"],
        json!(null)
    );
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
