//! `--mask-field`, `--mask-pattern` and `--mask-all`.

use crate::support::*;

const SCREEN: &str = "< F5C3 @1,1 1DF0 'CUSTOMER_DETAIL @2,1 1DC1 'Ann_Fotheringay @2,22 1DF0 @3,1 1D40 'Leith @3,22 1DF0 @4,1 1DF0";
const KEY: &str = "> 7D4040 @2,2 'Ann_Fotheringay @3,2 'Perth_4711";
const ANSWER: &str = "< F1C2 @4,2 'FOTHERINGAY_has_card_4111111111111111";

fn with_source(scratch: &Scratch) -> String {
    let statements = [
        "BANK DFHMSD TYPE=MAP,MODE=INOUT",
        "CUST DFHMDI SIZE=(24,80)",
        "- DFHMDF POS=(1,1),LENGTH=15,INITIAL='CUSTOMER DETAIL'",
        "NAME DFHMDF POS=(2,1),LENGTH=20,ATTRB=(UNPROT,FSET)",
        "- DFHMDF POS=(2,22),LENGTH=1",
        "TOWN DFHMDF POS=(3,1),LENGTH=20,ATTRB=UNPROT",
        "- DFHMDF POS=(3,22),LENGTH=1",
        "MSG DFHMDF POS=(4,1),LENGTH=60",
    ];
    format!("--bms {}", scratch.file("bank.bms", source(&statements)))
}

/// The first rows of the last screen.
fn rows(options: &str, lines: &[&str]) -> Vec<String> {
    let screen = decode(&format!("{options} --screens"), lines).last("output")["screen"].clone();
    screen.as_array().unwrap()[..4]
        .iter()
        .map(|row| row.as_str().unwrap().trim().to_owned())
        .collect()
}

#[test]
fn each_mask_hides_what_it_is_for_and_no_more() {
    let scratch = Scratch::new();
    let rows = |mask| rows(&format!("{} {mask}", with_source(&scratch)), &[SCREEN, KEY, ANSWER]);
    assert_eq!(
        rows("--mask-field cust.n*"),
        [
            "CUSTOMER DETAIL",
            "***************",
            "Perth 4711",
            "*********** has card 4111111111111111"
        ]
    );
    assert_eq!(
        rows(r"--mask-pattern \d{16}"),
        [
            "CUSTOMER DETAIL",
            "Ann Fotheringay",
            "Perth 4711",
            "FOTHERINGAY has card ****************"
        ]
    );
    assert_eq!(
        rows("--mask-all --show-hidden"),
        ["CUSTOMER DETAIL", "***************", "**********", &"*".repeat(37)]
    );
}

#[test]
fn a_masked_field_keeps_its_state_its_l_and_its_f() {
    let scratch = Scratch::new();
    let input =
        decode(&format!("{} --mask-all", with_source(&scratch)), &[SCREEN, KEY]).last("input");
    assert_eq!(column(&input["fields"], "state"), json!(["resent", "entered"]));
    assert_eq!(column(&input["fields"], "text"), json!([null, null]));
    assert_eq!(
        input["cics"]["fields"][1],
        json!({"name": "TOWN", "l": 10, "f": "00", "i": "**".repeat(20)})
    );
}

#[test]
fn a_screen_with_no_recognised_map_is_masked_whole_and_counted() {
    let (scratch, moved) = (Scratch::new(), SCREEN.replace("@2,1 ", "@2,4 "));
    let options = format!("{} --mask-field NAME", with_source(&scratch));
    assert_eq!(rows(&options, &[&moved]), ["CUSTOMER DETAIL", "***************", "*****", ""]);
    let remark = |lines: &[&str]| run(&format!("decode {options}"), dump(lines)).stderr;
    assert_has(
        &remark(&[SCREEN, &moved, &moved]),
        "2 screens had text with no recognised map. All of that text is masked",
    );
    assert_eq!(remark(&[SCREEN]), "");
}

#[test]
fn mask_all_keeps_the_transaction_and_the_abend() {
    let lines = [
        "< F5C3",
        "> 7D40C9 'PAY1_SMITH",
        "< F5C3 1DF0 'DFHAC2206_PRODA_Transaction_PAY1_failed_with_abend_ASRA._SMITH",
    ];
    let found = decode("--mask-all", &lines);
    assert_eq!(
        json!([found.last("input")["cics"]["transaction"], found.last("input")["masked"]]),
        json!(["PAY1", "PAY1******"])
    );
    assert_eq!(
        found.last("output")["message"]["text"],
        "DFHAC2206 ***** Transaction PAY1 failed with abend ASRA. *****"
    );
    assert_eq!(found.last("output")["abend"], "ASRA");
}

#[test]
fn mask_all_shows_an_ims_code_once_the_host_has_taken_it() {
    let (key, refusal) =
        ("> 7D40C9 'PAYROLL_SMITH", "< F5C3 'DFS064_DESTINATION_CAN_NOT_BE_FOUND,_DEST=PAYROLL");
    let taken = ["< F5C3", key, "< F5C3 'Done", "> 6D", "< F5C3", key];
    let ims = decode("--mask-all --ims edt", &taken).each("input", "/ims");
    assert_eq!(
        json!([ims[0]["transaction"], ims[2]["transaction"], ims[2]["data"]]),
        json!([null, "PAYROLL", hex("'PAYROLL") + &"**".repeat(6)])
    );
    assert_eq!(
        decode("--mask-all --ims edt --brief", &taken).of("exchange")[0]["transaction"],
        "PAYROLL"
    );
    let cics =
        ["< F5C3", "> 7D4040 'PAYROLL", "< F5C3 'DFHAC2001_Transaction_'PAYR'_is_not_recognized."];
    for lines in [
        &["< F5C3 'DFS058I", "> 6D", key, refusal][..],
        &["< F5C3 'DFS058I", "> 6D", key, "< F1C2", refusal],
        &cics,
    ] {
        for options in ["--verbose", "--brief"] {
            assert!(
                !run(&format!("decode --mask-all {options}"), dump(lines)).stdout.contains("PAYR")
            );
        }
    }
}

#[test]
fn a_pattern_masks_what_is_left_of_a_value_that_was_cut() {
    let screen = "< F5C3 @1,1 1DF0 'Card @2,1 1D40 '4125122916353190";
    for (lines, cut) in
        [(&[screen][..], 3), (&["< F5C3 @2,1 1D40", "> 7D4040 @2,2 '4125122916353190"], 3)]
    {
        let mut packets = crate::packets::records(lines);
        let last = packets.last_mut().unwrap();
        last.kept = last.payload.len() - cut;
        let report = run(
            r"analyze - --show-unknown --verbose --screens --mask-pattern \b\d{16}\b",
            crate::packets::pcap(&packets),
        )
        .stdout;
        assert!(report.contains("snap-length") && !report.contains("412512"), "{report}");
    }
}

#[test]
fn text_that_its_own_record_writes_over_is_masked() {
    let printed =
        run(r"decode --mask-pattern \d{8}", dump(&["< F5C3 @2,1 '12345678 @2,1 'ABCDEFGH"])).stdout;
    assert!(
        printed.contains("ABCDEFGH") && !printed.contains("F1F2") && !printed.contains("1234"),
        "{printed}"
    );
}

#[test]
fn a_lone_input_and_a_symbolic_map_are_masked_too() {
    let scratch = Scratch::new();
    let forced = format!("{} --map CUST --mask-field NAME", with_source(&scratch));
    assert_eq!(
        column(&decode(&forced, &[KEY]).last("input")["fields"], "text"),
        json!([null, "Perth 4711"])
    );
    assert_eq!(
        column(&decode(r"--mask-pattern \d{4}", &[KEY]).last("input")["fields"], "masked"),
        json!([null, "Perth ****"])
    );
    let area = hex(&format!(
        "0003 00 'Ann{0} 0003 00 'Ayr{0} 0000 00 {1}",
        "_".repeat(17),
        "00".repeat(60)
    ));
    let fields =
        objects(&format!("decode --area map {forced}"), area).last("area")["fields"].clone();
    assert_eq!(
        json!([fields[0]["i"], fields[1]["i"]]),
        json!(["**".repeat(3) + &"40".repeat(17), hex("'Ayr") + &"40".repeat(17)])
    );
}

#[test]
fn a_mask_that_could_do_nothing_is_refused() {
    let scratch = Scratch::new();
    let (source, input) = (with_source(&scratch), dump(&[SCREEN]));
    assert_refused(
        &format!("decode {source} --mask-field TOWN,NAMEI"),
        &input,
        "the nearest is NAME",
    );
    assert_refused("decode --mask-field NAME", &input, "--bms");
    assert_refused("decode --mask-pattern (a", &input, "(a");
    assert_refused("decode --mask-pattern=", &input, "--mask-pattern");
}

#[test]
fn the_masks_of_a_site_and_of_the_command_line_add_up() {
    let scratch = Scratch::new();
    let site = scratch.file("site.toml", "mask-field = ['NAME']\nmask-pattern = ['\\d{16}']");
    let options =
        format!("{} --config {site} --mask-field TOWN --mask-pattern card", with_source(&scratch));
    assert_eq!(
        rows(&options, &[SCREEN, KEY, ANSWER])[1..],
        ["***************", "**********", "*********** has **** ****************"]
    );
}

#[test]
fn stats_does_not_print_a_pattern_that_is_a_name() {
    let printed = run(
        &format!(r"stats {ORDER_ENTRY} --mask-pattern FOTHERINGAY --mask-pattern \d{{16}}"),
        "",
    )
    .stdout;
    assert!(
        printed.contains(r"--mask-pattern=\d{16}") && !printed.contains("FOTHERINGAY"),
        "{printed}"
    );
}
