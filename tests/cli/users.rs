//! Who signed on, and `--user`.

use crate::packets::{pcap, records_of};
use crate::support::*;

const PANEL: &str = "< F5C3 @5,1 1DF0 'Name: 1D40 @5,20 1DF0 @6,1 1DF0 'Word: 1D4C @6,20 1DF0";

fn user(lines: &[&str]) -> Value {
    decode("", lines).last("session-end")["user"].clone()
}

#[test]
fn the_field_before_the_dark_one_names_the_user() {
    assert_eq!(user(&[PANEL, "> 7D4040 @5,8 'ann @6,8 'secret"]), "ANN");
    assert_eq!(user(&[PANEL, "> 7D4040 @5,8 'ann"]), Value::Null);
}

#[test]
fn a_label_wins_over_the_place() {
    let cesn = "< F5C3 @1,30 1DF0 'Signon_to_CICS @10,1 1DF0 'Userid_._._. 1D40 @10,24 1DF0 @10,30 1DF0 'Groupid 1D40 @10,48 1DF0 @11,1 1DF0 'Password 1D4C @11,24 1DF0";
    assert_eq!(user(&[cesn, "> 7D4040 @10,15 'ann @10,39 'clerks @11,11 'secret"]), "ANN");
    let tso = "< F5C3 @1,30 1DF0 'TSO/E_LOGON @6,1 1DF0 'Userid_===> 1DF8 'IBMUSER @6,24 1DF0 @8,1 1DF0 'Password_===> 1D4C @8,30 1DF0";
    assert_eq!(user(&[tso, "> 7D4040 @8,16 'secret"]), "IBMUSER");
}

#[test]
fn a_later_panel_names_a_user_only_if_its_top_says_that_it_signs_on() {
    for (row, title, wanted) in [(6, "Sign-On", "BOB"), (1, "log_on", "BOB"), (7, "Sign-On", "ANN")]
    {
        let second = format!("< F5C3 @{row},30 1DF0 '{title} @9,1 1D40 @10,1 1D4C @11,1 1DF0");
        let lines = [PANEL, "> 7D4040 @5,8 'ann @6,8 'a", &second, "> 7D4040 @9,2 'bob @10,2 'b"];
        assert_eq!(user(&lines), wanted, "{title} in row {row}");
    }
}

#[test]
fn commands_and_tsos_prompt_name_the_user() {
    assert_eq!(user(&["< F5C3", "> 7D4040 'cesn_userid=ann,ps=secret"]), "ANN");
    assert_eq!(user(&["< F5C3", "> 7D4040 '/sign_on_ann_secret"]), "ANN");
    let prompt = "< F5C3 1DF0 'IKJ56700A_ENTER_USERID_- @2,1 1D40";
    assert_eq!(user(&[prompt, "> 7D4040 @2,2 'ann/secret"]), "ANN");
}

#[test]
fn a_panel_that_adds_a_user_signs_nobody_on() {
    let add = "< F5C3 @1,30 1DF0 'Add_User @9,1 1DF0 'User_ID: 1D40 @9,20 1DF0 @10,1 1DF0 'Password: 1D4C @10,22 1DF0";
    let lines =
        [PANEL, "> 7D4040 @5,8 'ann @6,8 'secret", add, "> 7D4040 @9,11 'bob @10,12 'other"];
    assert_eq!(user(&lines), "ANN");
}

#[test]
fn a_user_is_found_with_all_of_each_session_and_under_a_mask() {
    let sign_on = |name: &str| format!("> 7D4040 @5,8 '{name} @6,8 'secret");
    let sessions = [
        records_of(1, &[PANEL, &sign_on("bob"), PANEL, "> 7D4040 @5,8 'ann"]),
        records_of(2, &[PANEL, &sign_on("ann"), PANEL, &sign_on("cat")]),
    ];
    let scratch = Scratch::new();
    let file = scratch.file("day.pcap", pcap(sessions.iter().flatten()));
    let found = objects(&format!("analyze {file} --user Ann"), "");
    assert_eq!(found.each("session-end", "/session"), json!([2]));
    assert_eq!(found.each("output", "/record"), json!([1, 3]));
    let masked = objects(&format!("analyze {file} --user ann --mask-all"), "");
    assert_eq!(masked.each("session-end", "/user"), json!([null]));
    assert_eq!(
        objects(&format!("stats {file}"), "").each("session", "/user"),
        json!(["BOB", "CAT"])
    );
    assert_has(&run(&format!("analyze {file} --user dan"), "").stderr, "no such sign-on was seen");
    let piped = objects("analyze - --user ann", std::fs::read(file).unwrap());
    assert_eq!(piped.each("input", "/record"), json!([2, 4]));
}

#[test]
fn each_system_has_its_own_ways_to_sign_on() {
    let ims = "< F5C3 1DF0 'DFS3649A_/SIGN_COMMAND_REQUIRED @7,1 1DF0 'USERID: 1D40 @7,20 1DF0 @9,1 1D4C @9,20 1DF0 @11,1 1D40 @13,1 1D40 @15,1 1D4C @16,1 1DF0";
    assert_eq!(user(&[ims, "> 7D4040 @7,10 'ann @9,2 'secret"]), "ANN");
    let logo = "< F5C3 @20,1 1DF0 'USERID_===> 1D40 @20,40 1DF0 @21,1 1D4C @21,20 1DF0 @23,1 1D40 @24,60 1DF0 'RUNNING";
    for command in ["l_ann", "lo_ann", "logi_ann_here", "logon_maint_by_ann"] {
        assert_eq!(user(&[logo, &format!("> 7D4040 @23,2 '{command}")]), "ANN", "{command}");
    }
    let (cms, prompt) = (
        "< F5C3 @23,1 1D40 @24,60 1DF0 'CP_READ",
        "< F5C3 1DF0 'ENTER_PASSWORD @23,1 1D4C @24,60 1DF0 'CP_READ",
    );
    let password = "> 7D4040 @23,2 'secret";
    assert_eq!(user(&[cms, "> 7D4040 @23,2 'l_ann", prompt, password]), "ANN");
    assert_eq!(user(&[logo, "> 7D4040 @20,14 'ann", prompt, password]), "ANN");
    assert_eq!(user(&[cms, "> 7D4040 @23,2 'l_profile", cms, "> 7D4040 @23,2 'q"]), Value::Null);
    let shared = pcap(&records_of(1, &[logo, "> 7D4040 @23,2 'logon_maint_by_ann"]));
    assert_eq!(
        objects("analyze - --user maint", shared).each("session-end", "/user"),
        json!(["ANN"])
    );
}

#[test]
fn signing_off_names_no_user() {
    assert_eq!(user(&["< F5C3", "> 7D4040 '/SIGN_OFF."]), Value::Null);
    let prompt = "< F5C3 1DF0 'IKJ56700A_ENTER_USERID_- @2,1 1D40";
    assert_eq!(user(&[prompt, "> 7D4040 @2,2 'logoff"]), Value::Null);
}
