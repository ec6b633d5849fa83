//! BMS source and the symbolic layout.

use dissect3270::ebcdic::CodePage;

use crate::support::*;

fn maps(text: impl AsRef<[u8]>) -> Objects {
    let scratch = Scratch::new();
    objects(&format!("maps {}", scratch.file("source", text)), "")
}

/// The one map that these mapset operands, map operands and fields make.
fn map(mapset: &str, map: &str, fields: &[&str]) -> Value {
    let (first, second) = (format!("S DFHMSD TYPE=MAP,{mapset}"), format!("M DFHMDI {map}"));
    maps(source(&[&[&first[..], &second], fields].concat())).last("map")
}

const ONE: &[&str] = &["A DFHMDF POS=(1,1),LENGTH=4"];

#[test]
fn map_01_any_attrb_makes_an_input_field() {
    let found = map(
        "MODE=IN",
        "SIZE=(24,80)",
        &[
            "A DFHMDF POS=1,LENGTH=1",
            "B DFHMDF POS=3,LENGTH=1,ATTRB=BRT",
            "C DFHMDF POS=5,LENGTH=1,ATTRB=(FSET,DRK,PROT)",
        ],
    );
    assert_eq!(column(&found["fields"], "attribute"), json!(["F0", "C8", "6D"]));
}

#[test]
fn map_02_to_map_06_place_the_map() {
    let address = |operands: &str, pos: &str| {
        map("MODE=IN", operands, &[&format!("A DFHMDF POS={pos},LENGTH=1")])["fields"][0]["address"]
            .clone()
    };
    assert_eq!(address("SIZE=(24,80)", "(3,14)"), 174);
    assert_eq!(address("SIZE=(5,40)", "45"), 86);
    assert_eq!(address("SIZE=(5,40),LINE=3,COLUMN=11", "(2,6)"), 256);
    assert_eq!(address("SIZE=(5,40),LINE=NEXT,COLUMN=SAME,JUSTIFY=LAST", "(1,1)"), 1);
    assert_eq!(address("SIZE=(5,40),COLUMN=3,JUSTIFY=RIGHT", "(1,1)"), 39);
    assert_eq!(address("SIZE=(5,80),LINE=2,JUSTIFY=BOTTOM", "(1,1)"), 19 * 80 + 1);
}

#[test]
fn map_07_and_map_08_the_prefix() {
    let offset = |mapset, operands| map(mapset, operands, ONE)["fields"][0]["offset"].clone();
    assert_eq!(
        [
            offset("MODE=IN", "LINE=1"),
            offset("TIOAPFX=YES", "LINE=1"),
            offset("STORAGE=AUTO", "LINE=1"),
            offset("TIOAPFX=YES", "TIOAPFX=NO")
        ],
        [0, 12, 12, 0]
    );
    assert_eq!(map("LANG=C", "LINE=1", ONE)["mode"], "OUT");
}

#[test]
fn map_09_to_map_12_extended_attribute_bytes() {
    let found = map("TIOAPFX=YES,EXTATT=YES", "LINE=1", &[ONE[0], "B DFHMDF POS=9,LENGTH=2"]);
    assert_eq!(
        (column(&found["fields"], "offset"), column(&found["fields"], "data_offset")),
        (json!([12, 23]), json!([19, 30]))
    );
    let cases = [
        ("DSATTS=(COLOR,SOSI)", 2),
        ("EXTATT=YES,DSATTS=(COLOR,OUTLINE)", 5),
        ("MAPATTS=(COLOR,PS)", 0),
        ("EXTATT=MAPONLY", 0),
    ];
    for (operands, count) in cases {
        assert_eq!(map(operands, "LINE=1", ONE)["length"], 7 + count, "{operands}");
    }
}

#[test]
fn map_14_a_group_has_one_header() {
    let found = map(
        "MODE=IN",
        "LINE=1",
        &["D DFHMDF POS=9,LENGTH=2,GRPNAME=G", "M DFHMDF POS=11,LENGTH=3,GRPNAME=G", ONE[0]],
    );
    assert_eq!(
        (column(&found["fields"], "offset"), column(&found["fields"], "data_offset")),
        (json!([0, 0, 8]), json!([3, 5, 11]))
    );
}

#[test]
fn map_16_occurs_wraps_at_the_width_of_the_map() {
    let found = map("MODE=IN", "SIZE=(5,20)", &["a DFHMDF POS=(1,1),LENGTH=9,OCCURS=3"]);
    assert_eq!(
        (column(&found["fields"], "name"), column(&found["fields"], "address")),
        (json!(["A(1)", "A(2)", "A(3)"]), json!([1, 11, 81]))
    );
}

#[test]
fn map_17_and_map_18_oddities_of_sources_that_did_assemble() {
    let fields = [
        "LONGER_THAN_SEVEN DFHMDF POS=(9,1),PICIN='9(3)V99'",
        "- DFHMDF POS=(2,1),LENGTH=0",
        "B DFHMDF POS=(2,1),LENGTH=2,INITIAL='TOO LONG',",
        "- DFHMDF POS=(3,1),INITIAL='NO LENGTH',COLOR=RED,HILIGHT=OFF",
    ];
    assert_eq!(column(&map("MODE=IN", "LINE=1", &fields)["fields"], "length"), json!([5, 2]));
}

#[test]
fn asm_01_to_asm_07_a_source_reads_the_same_however_it_is_kept() {
    let plain = std::fs::read_to_string("captures/orders.bms").unwrap();
    let cards = |sequence: &dyn Fn(usize) -> String| {
        plain
            .lines()
            .enumerate()
            .map(|(number, line)| format!("{line:72}{}", sequence(number)))
            .collect::<Vec<_>>()
    };
    let numbered = cards(&|number| format!("{number:08}"));
    let forms = [
        plain.to_lowercase().into_bytes(),
        (plain.replace("X\n", "-\n").replace('\n', "\r\n") + "\x1A").into_bytes(),
        format!("//A JOB\n//SYSIN DD *\n{}\n TITLE 'A DFHMDF'\n{plain}/*\n", "*".repeat(72))
            .into_bytes(),
        plain
            .replace("ORDER ENTRY SIGN-ON'", "ÉCRAN D''ENTRÉE &&'")
            .chars()
            .map(|character| character as u8)
            .collect(),
        plain.replace("STORAGE=AUTO,      X", "STORAGE=AUTO, été  X").into_bytes(),
        plain
            .replace(",      X\n               ", ",\tX\n\t")
            .replace("         DFHMDF", "\tDFHMDF")
            .into_bytes(),
        plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        numbered.join("\n").into_bytes(),
        numbered.concat().into_bytes(),
        CodePage::default().encode(&numbered.concat()).unwrap(),
    ];
    let expected = maps(&plain).each("map", "/fields");
    assert_eq!(expected.as_array().unwrap().len(), 2);
    for (number, form) in forms.iter().enumerate() {
        assert_eq!(maps(form).each("map", "/fields"), expected, "form {number}");
    }
}

#[test]
fn asm_03_and_asm_06_a_string_runs_over_lines() {
    let scratch = Scratch::new();
    let text = "IT''S A && B, WITH BLANKS AT THE   JOIN OF TWO LINES";
    let path = scratch.file(
        "m",
        source(&[
            "S DFHMSD MODE=IN",
            "M DFHMDI LINE=1",
            &format!("- DFHMDF POS=0,LENGTH=60,INITIAL='{text}'"),
        ]),
    );
    assert_eq!(
        objects(&format!("maps {path} --draw"), "").last("map")["screen"][0],
        " IT'S A & B, WITH BLANKS AT THE   JOIN OF TWO LINES"
    );
}

#[test]
fn asm_05_operands_that_the_assembler_ignores_get_a_warning() {
    let scratch = Scratch::new();
    for (end, indent) in [(",", 16), ("", 15)] {
        let text = format!(
            "{}{:71}X\n{:indent$}LENGTH=9\n",
            source(&["S DFHMSD MODE=IN", "M DFHMDI LINE=1"]),
            format!("A DFHMDF POS=1,LENGTH=2{end}"),
            ""
        );
        let run = run(&format!("maps {} --format jsonl", scratch.file("m", text)), "");
        assert_has(&run.stdout, "\"length\":2,");
        assert_has(&run.stderr, "m:4: the assembler ignores these operands");
    }
}

#[test]
fn an_error_shows_the_file_the_line_and_the_source() {
    let scratch = Scratch::new();
    let cases = [
        (
            "A DFHMDF POS=(1,1),LENGTH=ten",
            "m:3: LENGTH=ten is not a number | A DFHMDF POS=(1,1),LENGTH=ten",
        ),
        ("A DFHMDF POS=(1,1,LENGTH=1", "m:3: the parentheses"),
        ("A DFHMDF INITIAL='OPEN", "m:3: a quoted string is not closed"),
        ("N DFHMDI DSATTS=(COLOR,BLINK)", "has \"BLINK\""),
        ("A DFHMDX POS=1", "is not DFHMSD, DFHMDI or DFHMDF"),
    ];
    for (statement, wanted) in cases {
        assert_refused(
            &format!(
                "maps {}",
                scratch.file("m", source(&["S DFHMSD MODE=IN", "M DFHMDI LINE=1", statement]))
            ),
            "",
            wanted,
        );
    }
    assert_refused("maps captures/orders.bms --map NONE", "", "SIGNON, ORDER");
}

#[test]
fn in_a_folder_a_broken_file_is_a_warning_and_unrelated_ones_are_counted() {
    let scratch = Scratch::new();
    scratch.file("deep/good.anything", std::fs::read("captures/orders.bms").unwrap());
    scratch.file("broken.bms", "A DFHMDF POS=1\n");
    scratch.file("program.cbl", [0, 159, 146, 150]);
    scratch.file("notes.txt", "Nothing");
    let run = run(&format!("maps {} --format jsonl", scratch.path("")), "");
    assert_eq!(
        (run.status, run.stdout.lines().count(), run.stderr.matches("warning").count()),
        (0, 2, 1)
    );
    assert_has(&run.stderr, "passed over 2 files");
}
