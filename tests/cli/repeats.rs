//! A value that has been seen as a secret is masked wherever it shows.

use crate::packets::{connection, pcap, records};
use crate::support::*;

const PANEL: &str = "< F5C3 @1,30 1DF0 'Sign_On @5,1 1DF0 'User_id: @5,16 1D40 @5,25 1DF0 \
    @6,1 1DF0 'Password: @6,16 1D4C @6,25 1DF0 @22,1 1DF8";
const SIGN_ON: &str = "> 7D4040 @5,17 'CLERK @6,17 'qzx7word";

/// The report in full, once no format has proved to hold the password.
#[track_caller]
fn report_of(input: &[u8]) -> String {
    for format in [
        "table --screens --verbose",
        "table --brief",
        "jsonl --screens --verbose",
        "csv",
        "html",
        "pcapng",
    ] {
        let output = run_for_bytes(&format!("analyze - --format {format}"), input).stdout;
        for form in [
            bytes("'qzx7"),
            bytes("'QZX7"),
            b"qzx7".to_vec(),
            b"QZX7".to_vec(),
            hex("'qzx7").into(),
        ] {
            assert!(
                memchr::memmem::find(&output, &form).is_none(),
                "{}",
                String::from_utf8_lossy(&output)
            );
        }
    }
    run("analyze - --screens", input).stdout
}

#[track_caller]
fn report(lines: &[&str]) -> String {
    report_of(&pcap(&records(lines)))
}

#[test]
fn a_password_from_a_dark_field_is_masked_when_it_comes_again() {
    let echo = format!("{PANEL} 'Password_QZX7WORD_is_not_valid");
    assert_has(&report(&[PANEL, SIGN_ON, &echo]), "Password ******** is not valid");
    report(&[PANEL, SIGN_ON, PANEL, "> 7D4040 @5,17 'qzx7word @6,17 'other"]);
    report(&[PANEL, "> 7D4040 @5,17 'qzx7word @6,17 'qzx7word", "< F1C2"]);
    report(&[PANEL, SIGN_ON, "< F5C3", "> 7D4040 'qzx7word", "< F5C3 @3,78 'qzx @4,1 '7word"]);
    report(&[PANEL, SIGN_ON, "< F1C2 @6,16 1D40", "> 7D4040 @5,17 'CLERK @6,17 'qzx7word", "< F2"]);
}

#[test]
fn an_id_that_comes_alone_is_shown_only_once_its_password_has_come() {
    let echo = format!("{PANEL} 'User_QZX7WORD_is_not_defined");
    assert_has(&report(&[PANEL, "> 7D4040 @5,17 'qzx7word", &echo, SIGN_ON]), "\"CLERK\"");
    let lines = [PANEL, "> 7D4040 @5,17 'CLERK", "< F1C2", SIGN_ON, "< F5C3 'Hello_CLERK"];
    let found = objects("analyze -", pcap(&records(&lines)));
    assert_eq!(found.each("input", "/fields/0/text"), json!([null, "CLERK"]));
    assert_eq!(found.last("session-end")["user"], "CLERK");
    assert_has(&run("analyze - --screens", pcap(&records(&lines))).stdout, "Hello CLERK");
    // The password in both places names no user.
    report(&[PANEL, "> 7D4040 @5,17 'qzx7word", "< F5C3 1D4C", "> 7D4040 @1,2 'qzx7word"]);
}

#[test]
fn a_label_that_equals_a_password_does_not_give_it_away() {
    for (password, later, label) in [
        ("password", format!("{PANEL} 'Enter_your_password"), "Enter your password"),
        ("SIGN", "< F5C3 1DF0 'SIGN_OFF_WITH_PF3".to_owned(), "SIGN OFF WITH PF3"),
        ("summer", "< F5C3 1DF0 'Summer_sale".to_owned(), "Summer sale"),
        ("TOWN", "< F5C3 1DF0 'HOME_TOWN: 1D40".to_owned(), "HOME TOWN:"),
    ] {
        let lines = [PANEL, &SIGN_ON.replace("qzx7word", password), &later];
        assert_has(&run("analyze - --screens", pcap(&records(&lines))).stdout, label);
    }
    let lines =
        [PANEL, &SIGN_ON.replace("qzx7word", "ORDER"), "< F5C3 1DF0 'ORDER_ENTRY 1DF0 'No_ORDER"];
    assert_has(
        &run("analyze - --screens --bms captures/orders.bms", pcap(&records(&lines))).stdout,
        "ORDER ENTRY No *****",
    );
}

#[test]
fn a_command_that_the_host_displays_is_masked_like_one_that_is_typed() {
    for line in [
        "ALTUSER_ANN_PASSWORD(QZX7)",
        "//A_JOB_USER=ANN,PASSWORD=QZX7",
        "CONNECT_TO_D_USER_ANN_USING_QZX7",
        "LINK_ANN_191_191_RR_QZX7",
        "DELETE_ANN.DATA/QZX7",
    ] {
        assert_has(
            &report(&[&format!("< F5C3 1D40 '{line}"), &format!("> 7D4040 @1,2 '{line}_X")]),
            "ANN",
        );
    }
}

#[test]
fn with_no_acknowledgements_a_key_may_be_from_a_screen_that_was_just_replaced() {
    let next = "< F5C3 @5,16 1D40 @5,25 1DF0 @6,16 1D40 @6,25 1DF0";
    report_of(
        dump(&[PANEL, next, SIGN_ON])
            .replace("< ", "< 0x0   ")
            .replace("> ", "> 0x0   ")
            .replace('\n', "FFEF\n")
            .as_bytes(),
    );
    // The keyboard was locked until the answer, so this key cannot be from the panel.
    let found = decode("", &[PANEL, SIGN_ON, next, "> 7D4040 @6,17 'ITEM"]);
    assert_eq!(found.last("input")["fields"][1]["text"], "ITEM");
}

#[test]
fn a_pasted_field_is_masked_if_any_map_that_fits_has_it_dark() {
    let (scratch, field) = (Scratch::new(), "DFHMDF POS=(6,16),LENGTH=8,ATTRB=");
    let maps = source(&[
        "S DFHMSD TYPE=MAP,MODE=INOUT",
        "A DFHMDI SIZE=(24,80)",
        &format!("ITEM {field}UNPROT"),
        "B DFHMDI SIZE=(24,80)",
        &format!("PIN {field}(UNPROT,DRK)"),
    ]);
    let found =
        decode(&format!("--bms {}", scratch.file("s.bms", maps)), &["> 7D4040 @6,17 'qzx7"]);
    assert_eq!(found.last("input")["fields"][0]["masked"], "****");
}

#[test]
fn no_comment_holds_what_the_packets_have_replaced() {
    let lines = [
        "< F5C3 @6,1 1D6D 'QZX7 @6,10 1D40",
        "< F1C2 @6,1 2C01C061",
        "> 7D4040 @6,2 'QZX7 @6,11 'A",
    ];
    let clean = run_for_bytes("analyze - --format pcapng", pcap(&records(&lines))).stdout;
    assert_has(&String::from_utf8_lossy(&clean), "at row 6, column 11: entered");
    assert!(
        [bytes("'QZX7"), b"QZX7".to_vec()]
            .iter()
            .all(|form| memchr::memmem::find(&clean, form).is_none())
    );
}

#[test]
fn a_printer_whose_start_was_not_captured_shows_no_job() {
    let jobs = ["< F540 'PAYSLIP_QZX7 15 FFEF", "< F1C8 @10,1 'END 1519 FFEF", "< F1C2 'QZX7 FFEF"];
    assert_has(&report_of(&pcap(&connection(1, 23, &jobs)[2..])), "joined in mid-session");
}

#[test]
fn a_cut_record_may_have_hidden_its_text_again() {
    let mut packets = records(&["< F5C3 @2,1 1D60 'QZX7 @2,1 1D6C"]);
    let last = packets.last_mut().unwrap();
    last.kept = last.payload.len() - 7;
    assert_has(&report_of(&pcap(&packets)), "cut short");
}

#[test]
fn a_terminal_that_is_larger_than_it_says_keeps_its_dark_fields() {
    // On 24x80 the last attribute replaces the first.
    report(&["< 7EC3 1D4C @1,10 1DF0 @24,80 'A 1D40", "> 7D4040 @1,2 'qzx7word"]);
    report(&["< 7EC3 @24,80 1D4C '__QZX7 @1,1 1DF0"]);
    report(&["< 7EC3 1D6C @24,80 'A 1D60 @1,2 'QZX7"]);
}
