//! What the operator changed, and what the host said to it.

use crate::packets::{closed, pcap, records};
use crate::support::*;

/// A screen in a common house style: a banner beside the clock, and FSET on most fields.
fn panel(title: &str, time: &str, message: &str) -> String {
    format!(
        "< F5C3 @1,25 1DF0 'NORTHERN_LIGHTS_MUTUAL_BANK @1,70 1DF1 '{time} @1,79 1DF0 @3,33 1DF0 '{title} \
         @5,1 1DF0 'Town: @5,10 1DC1 'Leith @5,21 1DF0 @6,10 1DC1 '555 @6,21 1DF0 @7,10 1DC1 'Ann @7,21 1DF0 \
         @8,10 1DC1 @8,21 1DF0 @9,10 1D40 'Gold @9,21 1DF0 @10,10 1D4D 'OLDPIN @10,21 1DF0 \
         @23,1 1DF8 '{message} @24,1 1DF8 'F3=Exit_F5=Save"
    )
}

const KEY: &str = "> 7D4040 @1,71 '09:00:00 @5,11 'Perth @6,11 @7,11 'Ann @8,11 @10,11 'newpin";
const SAME_KEY: &str =
    "> 7D4040 @1,71 '09:00:05 @5,11 'Leith @6,11 '555 @7,11 'Ann @8,11 @10,11 'OLDPIN";

fn with_source(scratch: &Scratch) -> String {
    let statements = [
        "BANK DFHMSD TYPE=MAP,MODE=INOUT,TIOAPFX=YES",
        "CUST DFHMDI SIZE=(24,80)",
        "- DFHMDF POS=(1,25),LENGTH=27,INITIAL='NORTHERN LIGHTS MUTUAL BANK'",
        "TIME DFHMDF POS=(1,70),LENGTH=8,ATTRB=(ASKIP,FSET)",
        "TOWN DFHMDF POS=(5,10),LENGTH=10,ATTRB=(UNPROT,FSET)",
        "PHONE DFHMDF POS=(6,10),LENGTH=10,ATTRB=(UNPROT,FSET)",
        "FIRST DFHMDF POS=(7,10),LENGTH=10,ATTRB=(UNPROT,FSET)",
        "MIDDLE DFHMDF POS=(8,10),LENGTH=10,ATTRB=(UNPROT,FSET)",
        "GRADE DFHMDF POS=(9,10),LENGTH=10,ATTRB=UNPROT",
        "PIN DFHMDF POS=(10,10),LENGTH=10,ATTRB=(UNPROT,DRK,FSET)",
        "ERRMSG DFHMDF POS=(23,1),LENGTH=60,ATTRB=(ASKIP,BRT)",
    ];
    format!("--bms {}", scratch.file("bank.bms", source(&statements)))
}

/// Two keys, each of which gets the same error.
fn visit() -> Vec<u8> {
    let screens = [("09:00:00", ""), ("09:00:05", "No_such_town"), ("09:00:09", "No_such_town")]
        .map(|(time, message)| panel("Customer_Detail", time, message));
    pcap(&closed(records(&[&screens[0], KEY, &screens[1], SAME_KEY, &screens[2]])))
}

fn table(options: &str) -> String {
    let scratch = Scratch::new();
    let file = scratch.file("visit.pcap", visit());
    run(&format!("analyze {file} {} {options}", with_source(&scratch)), "").stdout
}

fn json_lines(options: &str) -> Objects {
    let scratch = Scratch::new();
    objects(&format!("analyze - {} {options}", with_source(&scratch)), visit())
}

#[test]
fn the_table_has_what_changed_and_counts_the_rest() {
    let printed = table("--record 2");
    assert_has(&printed, r#"TOWN │ entered │ "Leith" │ "Perth" │ 5 │ 00 │ "Perth" + 5 blanks"#);
    assert_has(&printed, r#"PHONE │ erased │ "555" │ empty │ 0 │ 80 DFHBMEOF │ 10 nulls"#);
    assert_has(&printed, r#"GRADE │ untouched │ "Gold" │ not sent │ 0 │ 00 │ 10 nulls"#);
    assert_has(&printed, "3 more came back unchanged, by FSET (1 empty, with F=80).");
    for absent in ["FIRST", "BMS-", "D7859", "OLDPIN", "newpin"] {
        assert!(!printed.contains(absent), "{absent} is in {printed}");
    }
}

#[test]
fn every_row_and_the_hex_come_on_request() {
    assert_has(&table("--record 2 --all-fields"), r#"FIRST │ 7,11 │ resent │ "Ann" │ the same"#);
    let verbose = table("--record 2 --verbose");
    assert_has(&verbose, "C19595 40×7");
    assert_has(&verbose, "(BMS-23)");
}

#[test]
fn many_untouched_fields_with_text_are_named_and_not_listed() {
    let fields: String =
        (1..=5).map(|row| format!(" @{row},1 1DF0 'Item_{row}: 1D40 'X")).collect();
    let printed = run("decode", dump(&[&format!("< F5C3{fields}"), "> 7D4040"])).stdout;
    assert_has(
        &printed,
        "5 untouched fields show text that the program does not get: Item 1, Item 2, Item 3, Item 4, Item 5.",
    );
}

#[test]
fn a_note_is_given_once_for_a_map_even_if_a_filter_drops_its_first_key() {
    assert_eq!(table("").matches("MIDDLE is empty").count(), 1);
    assert_eq!(table("--record 4").matches("MIDDLE is empty").count(), 1);
    let scratch = Scratch::new();
    let screens =
        ["", "First_error", "Second_error"].map(|text| panel("Customer_Detail", "09:00:05", text));
    let capture = pcap(&records(&[&screens[0], SAME_KEY, &screens[1], SAME_KEY, &screens[2]]));
    let printed =
        run(&format!("analyze - {} --answer-text second", with_source(&scratch)), capture).stdout;
    assert_eq!(printed.matches("MIDDLE is empty").count(), 1, "{printed}");
}

#[test]
fn a_masked_answer_is_never_called_nothing_new() {
    let scratch = Scratch::new();
    let screens = [("09:00:00", ""), ("09:00:05", "No_such_town"), ("09:00:09", "No_such_town")]
        .map(|(time, message)| panel("Customer_Detail", time, message));
    let key = |time: &str| SAME_KEY.replace("09:00:05", time);
    let keys = [key("09:00:00"), key("09:00:05")];
    let capture = pcap(&records(&[&screens[0], &keys[0], &screens[1], &keys[1], &screens[2]]));
    let source = with_source(&scratch);
    for mask in ["--mask-all", "--mask-field ERRMSG,TIME"] {
        let found = objects(&format!("analyze - --brief {source} {mask}"), &capture);
        assert_eq!(found.each("exchange", "/text"), json!(["****", "****"]), "{mask}");
        // The masked clock has moved on, which is no news.
        assert_eq!(found.each("exchange", "/repeated"), json!([null, true]), "{mask}");
        let clean = run_for_bytes(&format!("analyze - {source} {mask} --format pcapng"), &capture);
        let lines = run(&format!("analyze - --brief {source}"), clean.stdout).stdout;
        assert_has(&lines, "ERRMSG: **** #4");
        // Its stars do not tell whether the second message is the first again.
        assert!(!lines.contains("again"), "{lines}");
    }
    let unnamed = objects("analyze - --brief --mask-pattern No.such.town", &capture);
    assert_eq!(unnamed.of("exchange")[0]["text"], "****");
    assert_eq!(unnamed.of("exchange")[0]["repeated"], Value::Null);
}

#[test]
fn brief_gives_the_answer_that_follows_the_unlock() {
    let lines = [
        "< F5C3 @1,1 1D60 'Welcome @2,1 1D40",
        "> 7D4040 @2,2 'listc",
        "< F1C2",
        "< F1C0 @3,1 1D60 'Entry_not_found",
    ];
    let brief = |system| run(&format!("decode --brief --system {system}"), dump(&lines)).stdout;
    assert_has(&brief("tso"), "\"listc\" #4 then → Entry not found");
    assert!(!brief("tso").contains("Welcome") && !brief("cics").contains("then"));
}

#[test]
fn the_answer_leaves_out_the_clock_and_repeats_an_error() {
    let found = json_lines("--brief");
    // The first answer also puts the old values back.
    assert_eq!(
        found.each("exchange", "/text"),
        json!(["No such town | Leith | 555", "No such town"])
    );
    assert_eq!(found.each("exchange", "/repeated"), json!([null, true]));
    assert_has(
        &table("--brief"),
        r#"TOWN="Perth", PHONE erased, PIN=****** → ERRMSG: No such town"#,
    );
    assert_has(&table("--brief"), "ERRMSG: No such town (again; nothing is new)");
}

#[test]
fn a_title_is_not_the_banner_and_a_new_screen_keeps_its_message() {
    let text = |lines: &[&str]| decode("--brief", lines).last("exchange")["text"].clone();
    let (menu, detail) = (
        panel("Main_Menu", "09:00:00", ""),
        panel("Customer_Detail", "09:00:05", "Not_authorized"),
    );
    assert_eq!(text(&["> 6D", &menu]), "Main Menu");
    assert_eq!(text(&[&menu, "> 6C", &detail]), "Customer Detail | Not authorized");
    // With no clock beside it, the banner is known by having been there.
    let [menu, detail] = ["Main_Menu", "Customer_Detail"].map(|title| panel(title, "", ""));
    assert_eq!(text(&[&menu, "> 6C", &detail]), "Customer Detail");
}

#[test]
fn a_time_that_the_program_has_just_put_there_is_news() {
    let found = decode("--brief", &["< F5C3 @5,1 1DF0 'Departs", "> 6C", "< F1C2 @5,20 '14:30"]);
    assert_eq!(found.last("exchange")["text"], "14:30");
}

#[test]
fn json_has_the_old_text_and_the_names_of_the_hosts_fields() {
    let found = json_lines("");
    let fields = &found.of("input")[0]["fields"];
    assert_eq!(column(fields, "before"), json!([null, "Leith", "555", null, null, null, null]));
    assert_eq!(fields[6]["before_masked"], "******");
    let output = found.last("output");
    assert_eq!(output["map"], "CUST");
    assert_eq!(
        column(&output["fields"], "text"),
        json!(["09:00:09", "Leith", "555", "Ann", "", "Gold", null, "No such town"])
    );
    let exchange = json_lines("--brief").of("exchange")[0].clone();
    assert_eq!(column(&exchange["typed"], "name"), json!(["TOWN", "PHONE", "PIN"]));
    assert_eq!(column(&exchange["typed"], "text"), json!(["Perth", "", null]));
    assert_eq!(exchange["answer_map"], "CUST");
}

#[test]
fn the_old_text_of_a_masked_field_is_masked_in_every_format() {
    for format in
        ["table", "table --brief", "table --all-fields", "jsonl", "jsonl --brief", "csv", "html"]
    {
        let printed = table(&format!("--mask-field TOWN --format {format}"));
        assert!(printed.contains("No such town"), "{printed}");
        for secret in ["Leith", "Perth", "OLDPIN", "newpin"] {
            assert!(!printed.contains(secret), "{secret} is in {format}");
        }
    }
    assert!(
        table("--format csv")
            .lines()
            .any(|row| row.contains(r#","Perth","#) && row.ends_with(r#","Leith""#))
    );
}

#[test]
fn uctran_is_said_to_change_a_masked_password_only_if_it_does() {
    let note = "PIN is masked here. It has lower-case letters, which UCTRAN changes";
    assert_has(&table("--record 2 --uctran yes"), note);
    assert!(!table("--record 4 --uctran yes").contains("lower-case"));
    assert!(!table("--record 2").contains("lower-case"));
}

#[test]
fn an_assumed_code_page_is_mentioned_once_where_it_matters() {
    let remarks = |options: &str, lines: &[&str]| {
        run(&format!("decode {options}"), dump(lines)).stdout.matches("037 is assumed").count()
    };
    let with_signs = ["< F5C3 1D40 'Price_$5", "> 7D4040 @1,2 'a@b"];
    assert_eq!((remarks("", &with_signs), remarks("--codepage 037", &with_signs)), (1, 0));
    assert_eq!(remarks("", &["< F5C3 1D4C", "> 7D4040 @1,2 'pa$$word"]), 0);
}

#[test]
fn a_close_does_not_seem_to_follow_a_filtered_key() {
    assert_has(
        &table("--record 2"),
        "The session's last record is #5. The host closed the connection.",
    );
    assert!(!table("").contains("last record"));
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_every_option() {
    for command in ["analyze", "decode", "stats", "maps", "record", "diff"] {
        let short = run(&format!("{command} -h"), "").stdout;
        let has_example = short.contains(&format!("Examples:\n  dissect3270 {command} "));
        assert!(short.lines().count() <= 40 && has_example, "{short}");
    }
    assert!(!run("analyze -h", "").stdout.contains("--uctran"));
    assert_has(&run("analyze --help", "").stdout, "--uctran");
    for command in ["maps", "stats"] {
        let help = run(&format!("{command} --help"), "").stdout;
        assert!(!help.contains(".pcapng") && !help.contains("html, pcapng"), "{help}");
    }
}

#[test]
fn an_answer_keeps_the_sign_of_a_number() {
    let said = |before: &str, after: &str| {
        let [before, after] = [before, after].map(|text| format!("@5,20 '{text}"));
        let lines =
            [&format!("< F5C3 1D40 @5,19 1DF0 {before}"), "> 7D4040", &format!("< F1C2 {after}")];
        decode("--brief", &lines).last("exchange")["text"].clone()
    };
    for (written, wanted) in [
        ("-250.00", "-250.00"),
        ("250.00-", "250.00-"),
        ("+250", "+250"),
        ("(250.00)", "(250.00)"),
        ("<5", "<5"),
        ("-_____250.00", "- 250.00"),
        ("250.00___-", "250.00 -"),
        ("---_Done_---", "Done"),
    ] {
        assert_eq!(said("_", written), wanted);
    }
    assert_eq!(said("-___250.00", "____250.00"), "250.00");
}

#[test]
fn a_field_that_was_sent_without_its_fset_gets_a_note_with_the_record() {
    let scratch = Scratch::new();
    let map = source(&[
        "S DFHMSD TYPE=MAP,MODE=INOUT,TIOAPFX=YES",
        "M DFHMDI SIZE=(24,80)",
        "KEY DFHMDF POS=(2,1),LENGTH=5,ATTRB=(UNPROT,FSET)",
        "NEW DFHMDF POS=(3,1),LENGTH=5,ATTRB=UNPROT",
    ]);
    let command = format!("decode --bms {}", scratch.file("m.bms", map));
    let (screen, key) = ("< F5C3 @2,1 1DC1 'A @3,1 1D40", "> 7D4040 @3,2 'B");
    let report = |lines: &[&str]| run(&command, dump(lines)).stdout;
    assert_has(
        &report(&[&screen.replace("C1", "40"), key]),
        "KEY has FSET in the map, but record 1 sent it without its MDT",
    );
    assert_has(
        &report(&[screen, "< F1C2", "< F1C2 @2,1 1D40", "< F1C2", key]),
        "but record 3 sent it without",
    );
    assert_has(&report(&[screen, "< F1C3", key]), "but record 2 reset its MDT");
    let both = "> 7D4040 @2,2 'A @3,2 'B";
    let typed = report(&[screen, both, "< F1C2", both]);
    assert_has(
        &typed,
        "1 field came back unchanged, by FSET; 1 more came back unchanged, with the MDT still on from earlier typing.",
    );
    assert!(!typed.contains("has FSET"));
}
