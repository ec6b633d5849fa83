//! Which system a terminal talks to, and what that system's messages say.

use crate::packets::*;
use crate::support::*;

const KEY: &str = "> 6C";
const TSO: &str = "< F5C3 1DC8 'IKJ56700A_ENTER_USERID_-";
const AEI9: &str =
    "< F1C3 @23,1 1DC8 'DFHAC2206_10:00:00_PRODA_Transaction_PAY1_failed_with_abend_AEI9.";

/// The system of a key after each of some screens.
fn systems(screens: &[&str]) -> Value {
    let lines: Vec<_> = screens.iter().flat_map(|&screen| [screen, KEY]).collect();
    decode("", &lines).each("input", "/system")
}

#[test]
fn each_system_is_told_by_its_own_messages_and_screens() {
    for (screen, system) in [
        ("'DFHZC2312_***_WELCOME_TO_CICS", "cics"),
        ("@23,1 1DF8 'DFHCE3520_Please_type_your_userid.", "cics"),
        ("'DFS3649A_/SIGN_COMMAND_REQUIRED_FOR_IMS", "ims"),
        ("1DF8 '-------_TSO/E_LOGON_-------", "tso"),
        ("@3,28 1DF8 'ISPF_Primary_Option_Menu", "tso"),
        ("1DF0 1D40 'Menu_ 1D40 'Utilities_ 1D40 'Help", "tso"),
        ("@5,1 1DC8 'READY_", "tso"),
        ("@24,60 1DF0 'CP_READ___ZVMA", "vm"),
        ("@24,60 1DF0 'MORE...", "vm"),
        ("'HCPLGA053E_NOBODY_not_in_CP_directory", "vm"),
    ] {
        assert_eq!(systems(&[&format!("< F5C3 {screen}")]), json!([system]), "{screen}");
    }
}

#[test]
fn names_of_systems_and_words_out_of_place_are_no_evidence() {
    for screen in [
        "1DF0 '1__CICS__2__TSO/ISPF__3__IMS",
        "@9,5 1DF0 'ISPF_Primary_Option_Menu",
        "@5,20 1DF0 'READY",
        "1DF0 'READY__FOR_SHIPPING",
        "@24,2 1DF0 'RUNNING",
        "1DF0 'See_message_DFHAC2206_in_the_manual",
        "1D4C 'IKJ56700A",
    ] {
        assert_eq!(systems(&[&format!("< F5C3 {screen}")]), json!([null]), "{screen}");
    }
}

#[test]
fn a_log_that_is_read_under_tso_is_neither_cics_nor_an_abend() {
    let message = &AEI9[6..];
    for listing in [
        format!("< F5C3 1DF0 'Command_===> @1,60 'Scroll_===> {message}"),
        format!("< F1C3 {message}"),
    ] {
        let found = decode("", &[TSO, KEY, &listing, KEY]);
        assert_eq!(
            (found.each("input", "/system"), found.findings()),
            (json!(["tso", "tso"]), json!([]))
        );
    }
    let joined_in_a_listing = decode("", &[&format!("< F5C3 1DF0 'SCROLL_===> {message}"), KEY]);
    assert_eq!(
        (joined_in_a_listing.each("input", "/system"), joined_in_a_listing.findings()),
        (json!([null]), json!([]))
    );
}

#[test]
fn the_system_changes_without_a_bind_too() {
    let screens = [
        TSO,
        "< F5C3 1DF0 'Menu",
        "< F5C3 'IKJ56470I_ME_LOGGED_OFF",
        "< F5C3 'DFHZC2312_HELLO",
        TSO,
    ];
    assert_eq!(systems(&screens), json!(["tso", "tso", null, "cics", "tso"]));
}

#[test]
fn only_cics_and_no_evidence_get_a_cics_verdict() {
    let lines = [TSO, "> 7D4040 @1,2 'ME"];
    let found = decode("", &lines);
    assert_eq!(found.last("system")["evidence"], "the message IKJ56700A");
    assert_eq!(
        json!([found.last("input")["cics"], found.last("input")["fields"][0]["state"]]),
        json!([null, "entered"])
    );
    assert_eq!(decode("--system cics", &lines).last("input")["cics"]["resp"], "NORMAL");
    assert_eq!(decode("--system other", &["< F5C3", KEY]).last("input")["cics"], json!(null));
    assert_eq!(
        run("decode", dump(&["< F5C3", KEY, KEY])).stdout.matches("CICS is assumed").count(),
        1
    );
    assert!(!run("decode", dump(&["< F5C3", KEY, AEI9, KEY])).stdout.contains("CICS is assumed"));
    assert_refused("decode 6D --system tso --ims edt", "", "--ims is for IMS");
}

#[test]
fn ims_that_the_traffic_shows_has_its_passwords_masked() {
    let lines = ["< F5C3 'DFS058I_DONE", "> 6D", "> 7D4040 'PAY(SESAME)_1"];
    let input = decode("", &lines).last("input");
    assert_eq!([&input["ims"]["transaction"], &input["masked"]], ["PAY", "PAY(******) 1"]);
}

#[test]
fn an_abend_confirms_or_contradicts_the_prediction() {
    let outcome = |key: &str, abend: &str| {
        let found = decode("--brief", &["< F5C3 1D40", key, &AEI9.replace("AEI9", abend)]);
        json!([found.last("exchange")["check"], found.findings()])
    };
    assert_eq!(outcome("> 7D4040", "AEI9"), json!(["confirmed", ["abend"]]));
    assert_eq!(
        outcome("> 7D4040 @1,2 'X", "AEI9"),
        json!(["contradicted", ["abend", "prediction-differs"]])
    );
    assert_eq!(
        outcome("> 7D4040", "AEYB"),
        json!(["contradicted", ["abend", "prediction-differs"]])
    );
    assert_eq!(outcome("> 7D4040", "AEIP"), json!([null, ["abend"]]));
    assert_eq!(outcome("> 7D4040", "ASRA"), json!([null, ["abend"]]));
}

#[test]
fn a_task_start_is_a_mapfail_only_if_the_host_says_so() {
    let status = |answer: &str| {
        run("analyze - --fail-on mapfail", pcap(&records(&["< F5C3", "> 7D4040 'PAY1", answer])))
            .status
    };
    assert_eq!([status("< F5C3 1D40"), status(AEI9)], [0, 1]);
}

#[test]
fn a_message_is_read_across_rows_and_keeps_its_masks() {
    let wrapped = "< F5C3 @22,20 1DC8 'DFHAC2206_10:00:00_PRODA_Transaction_PAY1_has_failed_with_abend_ASRA. @24,1 'F3=Exit";
    let message = &decode("", &[wrapped]).last("output")["message"];
    assert_eq!(
        message["text"],
        "DFHAC2206 10:00:00 PRODA Transaction PAY1 has failed with abend ASRA."
    );
    let echo = "< F5C3 'DFS555I_TRAN_PAY_ABEND_S0C7,U0000_;_MSG_IN_PROCESS: @2,1 'PAY_Tr0ub4d";
    let found =
        decode("--brief", &["< F5C3 1D40 @1,10 1D4C", "> 7D4040 @1,2 'PAY @1,11 'Tr0ub4d", echo]);
    assert!(found.last("exchange")["text"].as_str().unwrap().ends_with("PROCESS: PAY *******"));
}

const FAILED: &str = "DFHAC2206_10:00:00_PRODA_Transaction_PAY1_failed_with_abend";

/// The code and the findings for a key that gets this answer.
fn abend(options: &str, answer: &str) -> Value {
    let found = decode(&format!("--brief {options}"), &["< F5C3 1D40", "> 7D4040 @1,2 'X", answer]);
    json!([found.last("exchange")["abend"], found.findings()])
}

#[test]
fn an_abend_keeps_its_code_in_every_layout_and_under_mask_all() {
    let mut answers: Vec<_> = ["????", "E-01", "E_1"]
        .map(|code| (format!("@23,1 1DF8 '{FAILED}_{code}._Updates_backed_out."), code))
        .into();
    let purged = "DFHAC2004_10:00:00_PRODA_Transaction_PAY1_has_failed_with_abend_AKCC.";
    answers.push((format!("@23,1 1DF8 '{purged}"), "AKCC"));
    let (id, rest) = FAILED.split_once('_').unwrap();
    for second_field in ["1DF0", "@23,30 1DF0", "@24,1 1DF0"] {
        answers.push((format!("@23,1 1DF8 '{id} {second_field} '{rest}_ASRA."), "ASRA"));
    }
    answers.push((format!("@24,1 1DF8 '{FAILED} @1,1 1DF8 'ASRA."), "ASRA"));
    // The end of the screen cuts the message at each of its characters in turn.
    answers.extend((14..=80).map(|column| (format!("@24,{column} 1DF8 '{FAILED}_ASRA."), "ASRA")));
    for (answer, code) in answers {
        for options in ["", "--mask-all"] {
            assert_eq!(
                abend(options, &format!("< F5C3 {answer}")),
                json!([code.replace('_', " "), ["abend"]]),
                "{answer} {options}"
            );
        }
    }
}

#[test]
fn a_message_in_the_last_row_does_not_take_in_the_title() {
    let screen = format!("< F5C3 1DF0 'PAYROLL @24,1 1DF8 '{FAILED}_ASRA.");
    assert_eq!(
        decode("", &[&screen]).last("output")["message"]["text"],
        format!("{FAILED}_ASRA.").replace('_', " ")
    );
}

#[test]
fn no_pattern_masks_the_id_or_the_code_of_an_abend() {
    for pattern in ["AEI9", "I9", r"abend\sAEI9\.", r"C\d{4}", ".+"] {
        assert_eq!(
            abend(&format!("--mask-pattern {pattern}"), AEI9),
            json!(["AEI9", ["abend", "prediction-differs"]])
        );
    }
}

#[test]
fn an_abend_on_a_screen_that_is_masked_is_still_found() {
    let message = format!("< F1C3 @23,2 '{FAILED}_AEI9.");
    let lines = ["< F5C3 1D40", "< F1C3 11", "> 7D4040", &message];
    let found = objects("analyze - --brief", pcap(&records(&lines)));
    let exchange = found.last("exchange");
    assert_eq!(json!([exchange["abend"], exchange["check"]]), json!([null, "confirmed"]));
    assert_eq!(exchange["message"]["id"], "*********");
    assert_eq!(found.findings(), json!(["malformed-record", "abend"]));
}

#[test]
fn an_abend_is_of_the_transaction_that_its_message_names() {
    let message = format!("< F5C3 @23,1 1DF8 '{FAILED}_ASRA.");
    let start = ["< F5C3", "> 7D4040 'MENU", "< F5C3 1D40", "> 7D4040 @1,2 'A"];
    let capture = pcap(&records(&[&start[..], &[&message]].concat()));
    assert_eq!(
        objects("analyze - --brief", &capture).each("exchange", "/transaction"),
        json!(["MENU", "PAY1"])
    );
    assert_eq!(
        objects("analyze - --transaction pay1", &capture).each("input", "/record"),
        json!([4])
    );
    assert_has(&run("analyze - --format csv --record 4", &capture).stdout, ",\"PAY1\",");
    // The keyboard may be unlocked first.
    let late = pcap(&records(&[&start[..], &["< F1C2", &message]].concat()));
    for capture in [capture, late] {
        assert_has(&run("stats -", &capture).stdout, "in PAY1, CICS reports abend ASRA");
        let totals = objects("stats -", &capture);
        let mut failed = totals.of("by-transaction").into_iter().filter(|row| row["findings"] == 1);
        assert_eq!(failed.next().unwrap()["name"], "PAY1");
    }
}

#[test]
fn dfs555i_with_no_code_is_an_abend_in_every_report() {
    let message = "< F5C3 @23,1 1DF8 'DFS555I_TRAN_PAY_ABEND_(SYSID_012);_MSG_IN_PROCESS:_PAY";
    assert_eq!(abend("", message), json!([null, ["abend"]]));
    assert_eq!(abend("--mask-all", message), json!([null, ["abend"]]));
    let capture = pcap(&records(&["< F5C3", KEY, "< F5C3", "> 7D4040 'PAY", message]));
    assert_eq!(objects("analyze - --outcome abend", &capture).each("input", "/record"), json!([4]));
    assert_eq!(objects("stats -", &capture).each("problem", "/kind"), json!(["abend"]));
    assert_has(
        &run("analyze -", &capture).stdout,
        "IMS reports an abend, and DFS555I shows no code",
    );
}

const IBM_I: [&str; 4] = [
    "@1,48 1DF0 'Subsystem_._._._._:___QINTER @2,48 1DF0 'Display_._._._._._:___QPADEV0001",
    "@8,16 1DF0 'Program/procedure_._._. @10,16 1DF0 'Current_library_._._.",
    "1DF0 'MAIN @1,32 1DF8 'OS/400_Main_Menu",
    "@19,1 1DF0 'Selection_or_command @22,1 1DF0 'F3=Exit___F4=Prompt___F9=Retrieve",
];

#[test]
fn ibm_i_gets_no_cics_verdict_on_its_own_screens_or_on_those_that_follow() {
    for screen in IBM_I {
        let lines = [
            &format!("< F5C3 {screen}")[..],
            "> F34040",
            "< F5C3 1DF0 'ORDERS 1D40",
            "> 7D4040 @1,9 '1",
        ];
        for options in ["", "--mask-all"] {
            let found = decode(options, &lines);
            assert_eq!(
                json!([
                    found.each("input", "/system"),
                    found.each("input", "/cics"),
                    found.last("input")["fields"][0]["state"]
                ]),
                json!([["ibm-i", "ibm-i"], [null, null], "entered"]),
                "{screen} {options}"
            );
        }
        assert_eq!(run("analyze - --fail-on mapfail", pcap(&records(&lines))).status, 0);
    }
}

#[test]
fn words_that_ibm_i_shares_with_applications_are_no_evidence() {
    for screen in [
        "@24,40 1DF0 '(C)_COPYRIGHT_IBM_CORP._1980,_2018.",
        "@5,4 1DF0 '3 1DF0 @5,10 'IBM_i_Main_Menu",
        "@19,1 1DF0 'Selection_or_command @22,1 1DF0 'F3=Exit",
        "@22,1 1DF0 'F3=Exit___F4=Prompt___F9=Retrieve___F12=Cancel",
        "@5,1 1DF0 'Subsystem_._._._._:___DB2P",
    ] {
        assert_eq!(systems(&[&format!("< F5C3 {screen}")]), json!([null]), "{screen}");
    }
    let menu = format!("< F5C3 {}", IBM_I[2]);
    assert_eq!(systems(&[&menu, "< F5C3 'DFHZC2312_HELLO"]), json!(["ibm-i", "cics"]));
}

#[test]
fn a_message_is_found_however_orders_split_its_id() {
    let rest = "AC2206_10:00:00_A_Transaction_PAY1_failed_with_abend_ASRA.";
    for text in [format!("@2,1 'D 284200 'FH{rest}"), format!("@2,3 'H{rest} @2,1 'DF")] {
        assert_eq!(decode("", &[&format!("< F5C3 {text}")]).last("output")["abend"], "ASRA");
    }
}
