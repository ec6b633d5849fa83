//! Records that lose bytes to an X'FF' that was not doubled.

use crate::masking::{assert_masked, shows_secret};
use crate::packets::{pcap, records};
use crate::support::*;

const KEY: &str = "> 7D4040 @6,18 'SESAME";

#[test]
fn no_dropped_byte_of_a_screen_uncovers_its_hidden_field() {
    for screen in [
        "F5C3 @6,10 1D60 'PASS @6,17 1D4C 'SESAME @6,26 1D60",
        "F5C3 @6,12 1D60 'PASS 290242E1C04C 'SESAME @6,26 1D60",
        "F5C3 @6,17 1D4C 'XSESAME @6,10 1D60 'PASS @6,18 'SESAME",
    ] {
        let screen = bytes(screen);
        // From X'EF' on, the two bytes are a sound Telnet command.
        for at in (0..screen.len()).filter(|&at| screen[at] < 0xEF) {
            let garbled = [&screen[..at], &[0xFF], &screen[at..]].concat();
            let digits: String = garbled.iter().map(|byte| format!("{byte:02X}")).collect();
            let file = pcap(&records(&[&format!("< {digits}"), KEY]));
            assert!(!shows_secret("analyze -", &file), "{digits}");
        }
    }
}

#[test]
fn an_attribute_that_is_read_from_the_wrong_byte_is_not_believed() {
    // X'FF' is a non-display attribute. Without it and the next byte, the E reads as one that displays.
    let screen = "< F5C3 @6,17 1DFF 'DE";
    assert_masked("analyze -", pcap(&records(&[screen, KEY])));
    assert_masked("decode", dump(&[&format!("{screen} FFEF"), &format!("{KEY} FFEF")]));
}

#[test]
fn text_before_the_dropped_bytes_shows_and_the_rest_shows_on_request() {
    let file = pcap(&records(&["< F5C3 1D60 'TITLE @2,1 1D60 'A FF01 'SESAME"]));
    let clean = run_for_bytes("analyze - --show-unknown --format pcapng", &file).stdout;
    for file in [file, clean] {
        assert_has(&run("analyze - --screens --verbose", &file).stdout, "TITLE");
        assert!(!shows_secret("analyze -", &file));
        assert!(shows_secret("analyze - --show-unknown", &file));
    }
}

#[test]
fn a_paste_is_masked_whether_or_not_it_marks_its_sides() {
    for mark in ["< ", ""] {
        assert_masked("decode", format!("{mark}{}", hex("F5C3 1D60 'PASS FF 1D4C 'SESAME FFEF")));
    }
}

#[test]
fn text_that_is_not_drawn_is_masked_too() {
    for lines in [
        &["< F5C3 FFEF", "< F2 FFEF", "> 604040 1D60 'PASS FF 1D4C 'SESAME 1D60 FFEF"][..],
        &["> FFFA1800 \"IBM-3287-1 FFF0", "< F5C8 1D60 'PASS FF 1D4C 'SESAME FFEF"],
        &["< F5C3 115F00 1D60 'PASS FF 1D4C 'SESAME FFEF"],
    ] {
        assert_masked("decode --model 2", dump(lines));
    }
}
