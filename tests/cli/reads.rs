//! Keys, and the host's read commands that cross them.

use crate::packets::{pcap, session};
use crate::support::*;

const SCREEN: &str = "< F5C3 1D40 @1,20 1D40 @1,40 1D60";
const KEY: &str = "> 7D4040 @1,2 'ONE";

fn keys_and_answers(lines: &[&str]) -> (Value, Value) {
    let found = decode("", &[&[SCREEN], lines].concat());
    assert_eq!(found.findings(), json!([]));
    (found.each("input", "/record"), found.each("reply", "/record"))
}

#[test]
fn an_answer_that_repeats_the_pending_key_is_no_key() {
    assert_eq!(keys_and_answers(&[KEY, "< F6", KEY]), (json!([2]), json!([4])));
    assert_eq!(keys_and_answers(&["> 6C", "< F6", "> 6C"]), (json!([2]), json!([4])));
    assert_eq!(keys_and_answers(&["< F6", KEY, KEY, "< F1C2", KEY]), (json!([3, 6]), json!([4])));
}

#[test]
fn a_key_after_the_keyboard_is_restored_is_a_key() {
    assert_eq!(keys_and_answers(&[KEY, "< F1C2", "< F6", KEY]), (json!([2, 5]), json!([])));
    assert_eq!(keys_and_answers(&["< F6", KEY, "< F1C2", KEY]), (json!([3, 5]), json!([])));
}

#[test]
fn a_key_that_crosses_read_buffer_is_kept() {
    let lines = ["< F2", KEY, "> 7D4040 1DC1 'ONE"];
    assert_eq!(keys_and_answers(&lines), (json!([3]), json!([4])));
}

#[test]
fn a_key_stays_a_key_after_a_tail_that_looks_like_a_read() {
    // The lost text ends in a 2, whose code is that of Read Buffer. The key is cut short too.
    let (screen, key) = (format!("{SCREEN} FFEF"), format!("{KEY} 'MORE FFEF"));
    let mut packets = session(&[&screen, "< F1C2 @2,1 'PAGE_", "< '2 FFEF", &key]);
    packets.remove(8);
    packets[9].kept = 8;
    let found = objects("analyze -", pcap(&packets));
    assert_eq!((found.each("input", "/aid"), found.of("reply").len()), (json!(["ENTER"]), 0));
}

#[test]
fn a_trigger_leaves_the_other_mdts_alone() {
    let lines = [
        "< F5C3 1D40 @1,20 1DC1 'OLD @1,40 1D60",
        "> 7F4040 @1,2 'A",
        "> 7D4040 @1,2 'A @1,21 'OLD",
    ];
    assert_eq!(decode("", &lines).last("input")["fields"][1]["state"], "resent");
}
