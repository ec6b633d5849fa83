//! Small pastes that each lie just on one side of a line that the reader must draw.

use arbitrary::{Result, Unstructured};
use dissect3270::{Event, EventKind, Settings};

use super::pasted::Pasted;

/// ENTER, with `FACADE` in one field.
const KEY: &str = "terminal 7DC1C511C1C1C6C1C3C1C4C5";
/// The same with ` 123` after it, which makes a row of 16.
const ROW: &str = "terminal 7DC1C511C1C1C6C1C3C1C4C540F1F2F3";
/// And with two more characters.
const LONGER: &str = "terminal 7DC1C511C1C1C6C1C3C1C4C540F1F2F3F440";
const SCREEN: &str = "host F5C311C1401D40C1C2C3";

/// Some text, and its records. A place and a cause stand for the error that it must get.
const PASTES: &[(&str, &[&str])] = &[
    // What may stand before the data.
    ("Task 12 read 00000  7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("000  7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("010  7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("0000  7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("0000  6D", &["terminal 6D"]),
    ("0000 1A204000  7DC1C511 C1C1C6C1 C3C1C4C5  *'AE.AAFACADE*", &[KEY]),
    ("7DC1 C511 C1C1 C6C1 C3C1 C4C5", &[KEY]),
    ("1-0000  7DC1C511 C1C1C6C1 C3C1C4C5", &[KEY]),
    ("00 00 00 00 01 7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("0000 0000 017D C1C5 11C1 C1C6 C1C3 C1C4 C5", &[KEY]),
    ("0000000001 7DC1C511C1C1C6C1C3C1C4C5", &[KEY]),
    ("000000 00017D C1C511 C1C1C6 C1C3C1 C4C5", &[KEY]),
    ("000000 0001 7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5", &[KEY]),
    ("read: 6D", &["terminal 6D"]),
    ("len=12 data=7DC1C511C1C1C6C1C3C1C4C5 done", &[KEY]),
    ("  <F5C311C1401D40C1C2C3\n  >7DC1C511C1C1C6C1C3C1C4C5", &[SCREEN, KEY]),
    ("14:02:11 < F5C311C1401D40C1C2C3\n14:02:12 > 7DC1C511C1C1C6C1C3C1C4C5", &[SCREEN, KEY]),
    ("7DC1C511C1C1C6C1C3C1C4C5 < the key", &[KEY]),
    // Where the data ends.
    ("0000  7D C1 C5 11 C1 C1 C6 C1  C3 C1 C4 C5", &[KEY]),
    ("0000  7DC1C511 C1C1C6C1   C3C1C4C5 40F1F2F3     CAFE", &[ROW]),
    ("0000  7DC1C511  C1C1C6C1  C3C1C4C5      DEADBEEF", &[KEY]),
    ("0000  7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5   AB CDEF", &[KEY]),
    (
        "0000  7DC1C511 C1C1C6C1 C3C1C4C5 40F1F2F3  ABCDEFAB\n0010  F440                                 AB",
        &[LONGER],
    ),
    ("0000  7DC1C511 C1C1C6C1 C3C1C4C5 40F1F2F3 CAFE\n0010  F440", &[LONGER]),
    ("0x0:  7DC1C511 C1C1C6C1 C3C1C4C5 40F1F2F3\n0x10: F440", &[LONGER]),
    ("0000  0x7D 0xC1 0xC5 0x11 0xC1 0xC1 0xC6 0xC1 0xC3 0xC1 0xC4 0xC5", &[KEY]),
    ("7D C1 C5 11 C1 C1 C6 C1 C3 C1 C4 C5  ENTER with FACADE", &[KEY]),
    ("7D C1 C5 11 C1 C1 C6 C1  C3 C1 C4 C5 ; the key", &[KEY]),
    ("0000  7DC1C511 C1C1C6C1 C3C1C4C5 40F1F2F3\n0010  F440\nPage 0020", &[LONGER]),
    // Words in the machine's order, and repeats.
    ("0000000 c17d 11c5 c1c1 c1c6 c1c3 c5c4", &[KEY]),
    ("0000  c17d 11c5 c1c1 c1c6 c1c3 c5c4", &[KEY]),
    ("0000000 7dc1 c511 c1c1 c6c1 c3c1 c4c5\n000000c", &[KEY]),
    ("0000000 c17d 11c5 c1c1 00c6\n0000007", &["terminal 7DC1C511C1C1C6"]),
    (
        "0000000 7d c1 c5 11 c1 c1 c6 c1\n0000010 4b 4b 4b 4b 4b 4b 4b 4b\n*\n0000032",
        &["terminal 7DC1C511C1C1C6C14B4B4B4B4B4B4B4B4B4B4B4B4B4B4B4B4B4B"],
    ),
    (
        "0000  F5 C3 11 40 40 1D 60 C1\n0008  4B 4B 4B 4B 4B 4B 4B 4B\n*",
        &["dump:3:1:", "no offset follows"],
    ),
    (
        "0000  F5 C3 11 40 40 1D 60 C1\n0008  4B 4B 4B 4B 4B 4B 4B 4B\n*\n001A  C1",
        &["dump:4:1:", "18 bytes past"],
    ),
    ("0000000 c17d 11c5 c1c1 c1c6\n0000005", &["dump:2:1:", "5 bytes past"]),
    // Typos.
    ("7DC1C511 C1C1C6C1 C3C1C4C5-O0F1F2F3", &["dump:1:28:"]),
    ("0000  7D C1 C5 11 C1 C1 ?? C1 C3 C1 C4 C5", &["dump:1:25:"]),
    ("7DC1C511C1C1C6C1C3C1C4C5OOF1F2F3F4F5F6F7", &["dump:1:25:"]),
    ("7DC1C5l1 C1C1C6C1 C3C1C4C5", &["dump:1:7:"]),
    ("7D C1 C5 1l C1 C1", &["dump:1:11:"]),
    ("read: 7D C1 C5 11 C1 C1 C C1", &["dump:1:25:", "odd number"]),
    ("7DC1C", &["dump:1:1:", "odd number"]),
    ("Nothing here", &["dump:1:1:"]),
    // Source code.
    ("0x7d, 0xc1, 0x, 0x11", &["dump:1:15:"]),
    ("0x7d: 0x7d 0xc1 0xc5", &["terminal 7DC1C5"]),
    ("0x7d:0xc1:0xc5", &["terminal 7DC1C5"]),
    ("b'\\xf5\\xc3\\x11@@\\x1d`\\xc1\\f\\r'", &["host F5C31140401D60C10C0D"]),
    // Columns from tshark, and dumps that look like them.
    ("0000\t7DC1C511C1C1\n0006\tC6C1C3C1C4C5FFEF", &[KEY]),
    ("0\t7DC1C511C1C1\n6\tC6C1C3C1C4C5FFEF", &["dump:1:1:"]),
    ("0.5\tF5C311C1401D40C1C2C3FFEF\n0.7\t7DC1C511C1C1C6C1C3C1C4C5FFEF", &[SCREEN, KEY]),
    ("0\tF5C311C1401D40C1C2C3FFEF\n1\t7DC1C511C1C1C6C1C3C1C4C5FFEF", &[SCREEN, KEY]),
    ("23\tF5C311C1401D40C1C2C3FFEF\n50000\t7DC1C511C1C1C6C1C3C1C4C5FFEF", &[SCREEN, KEY]),
    ("4711\t7DC1C511C1C1C6C1C3C1C4C5FFEF", &[KEY]),
    ("7D 40C1FFEF", &["terminal 7D40C1"]),
    ("10.0.0.1\tFFFD18\n10.0.0.2\t6EFFEF", &["terminal 6E"]),
    ("10.0.0.2\tFFFB18\n10.0.0.1\t6EFFEF", &["host 6E"]),
    ("10.0.0.2\t6EFFEF\n10.0.0.1\tFFFB18", &["host 6E"]),
    // Whole Telnet records with no marks.
    ("F5C311C1401D40C1C2C3FFEF FFF1 7DC1C511C1C1C6C1C3C1C4C5FFEF", &[SCREEN, KEY]),
    (
        "< F5C311C1401D40 FFEF F1C2C1 FF",
        &["host F5C311C1401D40", "host F1C2C1 cut", "finding incomplete-record"],
    ),
    ("FFFD18 6EFFEF", &["terminal 6E"]),
    ("FFFB18 6EFFEF", &["host 6E"]),
    // Marks, or the quoting of a mail.
    ("> F5C311C1401D40C1C2C3", &[SCREEN]),
    ("> 7DC1C511C1C1C6C1C3C1C4C5", &[KEY]),
    ("> > > 7DC1C511C1C1C6C1C3C1C4C5", &[KEY]),
    ("> < F5C311C1401D40C1C2C3\n> > 7DC1C511C1C1C6C1C3C1C4C5", &[SCREEN, KEY]),
];

pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    for &(text, expected) in PASTES.iter().cycle().skip(u.choose_index(PASTES.len())?).take(6) {
        let pasted = Pasted::new(text);
        if expected[0].starts_with("dump:") {
            pasted.assert_refused(expected);
        } else {
            pasted
                .assert_tells(&expected.iter().map(|&words| words.to_owned()).collect::<Vec<_>>());
        }
    }
    Ok(())
}

/// After a pasted record that is damaged, or that seems to be from the other side, the screen is not known.
pub(super) fn doubts(u: &mut Unstructured<'_>) -> Result<()> {
    let &(text, is_known) = u.choose(&[
        ("F5C311C1401D40C1 FFEF 7DC1C511C1C1C6 FFEF", true),
        ("F5C311C1401D40C1 FF40 C2 FFEF 7DC1C511C1C1C6 FFEF", false),
        ("F5C311C1401D40C1 FF40 C2 FFEF F5C311C1401D40 FFEF 7DC1C511C1C1C6 FFEF", true),
        ("< F5C311C1401D40 11C1\n> 6C", false),
        ("< F5C311C1401D40 117F7F\n> 6C", true),
        ("< F5C311C1401D40C1 FF40 C2 FFEF\n> 7DC1C511C1C1C6 FFEF", false),
        ("< 0000000001 F5C311C1401D40 FFEF\n< 0000000002 7DC1C511C1C1C6 FFEF\n> 0000000001 6C FFEF", false),
        ("< 0000000001 F5C311C1401D40 FFEF\n< F1C2 11C150 1D60 FFEF\n> 6C", true),
    ])?;
    let knowledge = |event: &Event<'_>| match event.kind {
        EventKind::Input(input) => Some(input.screen.is_known().to_string()),
        _ => None,
    };
    Pasted::with(text, &Settings::default(), knowledge).assert_tells(&[is_known.to_string()]);
    Ok(())
}
