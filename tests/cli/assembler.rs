//! BMS source in files and folders.

use crate::support::*;

const START: [&str; 2] = ["S DFHMSD MODE=IN", "M DFHMDI SIZE=(24,80),LINE=1"];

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
