//! Passwords that the terminal displays: on command lines, and where the host repeats them.

use crate::masking::assert_masked;
use crate::packets::{connection, pcap, records};
use crate::support::*;

const SIGN_ON: &str = "< F5C3 @5,17 1D40 @5,26 1DF0 @6,17 1D4C @6,26 1DF0";
const KEY: &str = "> 7D =6,18 @5,18 'ANN @6,18 'sesame";
const ABEND: &str = "< F5C3 @22,1 1DF8 'DFS555I_TRAN_GATE_ABEND_S0C7,U0000_;_MSG_IN_PROCESS:";

fn last_row(options: &str, lines: &[&str]) -> Value {
    objects(&format!("analyze - --screens {options}"), pcap(&records(lines))).last("output")["screen"][22].clone()
}

#[test]
fn a_command_line_loses_its_password_and_nothing_else() {
    for (typed, shown) in [
        ("CESN_USERID=ANN,PS=SESAME", "CESN USERID=ANN,PS=******"),
        ("cesn_userid=ann,ps=x1,newps=sesame", "cesn userid=ann,ps=**,newps=******"),
        ("/sign_on_ann_sesame_group_a", "/sign on ann ****** group a"),
        ("LOGON_ANN/SESAME", "LOGON ANN/******"),
        ("logon_ann_sesame_here", "logon ann ****** here"),
    ] {
        let unformatted = [
            "< F5C3",
            &format!("> 7D4040 '{typed}"),
            "< F1C2",
            "< F2",
            &format!("> 604040 '{typed}"),
        ];
        let in_field = format!("> 7D4040 @1,2 '{typed}");
        let formatted = ["< F5C3 1D40", &in_field, "< F1C2", &in_field];
        for options in ["", "--ims both", "--show-unknown"] {
            assert_masked(&format!("decode {options}"), dump(&unformatted));
            assert_masked(&format!("decode {options}"), dump(&formatted));
            assert_eq!(decode(options, &unformatted).last("input")["masked"], shown);
            assert_eq!(
                decode(options, &formatted).each("input", "/fields/0/masked"),
                json!([shown, shown])
            );
        }
        assert_eq!(decode("--screens", &unformatted).last("output")["screen"][0], shown);
    }
}

#[test]
fn a_sign_on_may_be_spread_over_fields() {
    let lines = ["< F5C3 1D40 @2,1 1D40 @3,1 1D40", "> 7D4040 @1,2 '/SIGN @2,2 'ANN @3,2 'SESAME"];
    assert_masked("decode", dump(&lines));
    assert_eq!(
        column(&decode("", &lines).last("input")["fields"], "text"),
        json!(["/SIGN", "ANN", null])
    );
}

#[test]
fn a_password_stays_masked_when_either_side_repeats_it() {
    let typed = ["< F5C3 1D40", "> 7D4040 @1,2 'LOGON_ANN_sesame"];
    for again in [
        "< F5C3 1D60 'LOGON_ANN_SESAME",
        "> 7D4040 @1,2 'XLOGON_ANN_sesame",
        "> 7D4040 @1,2 'XXGON_ANN_sesam",
    ] {
        assert_masked("decode", dump(&[&typed[..], &["< F1C2", again]].concat()));
    }
}

#[test]
fn a_vtam_logon_loses_its_password() {
    let lines = [
        "< FFFD28",
        "> FFFB28",
        "< FFFA280204 \"IBM-3278-2 01 \"LU1 FFF0",
        "> 0700000000 'logon_applid(tso)_data(ann/sesame) FFEF",
        "< 0700000000 'ANN/SESAME_PARAMETER_UNRECOGNIZED FFEF",
    ];
    let capture = pcap(&connection(1, 23, &lines));
    assert_masked("analyze -", &capture);
    assert_eq!(
        objects("analyze -", &capture).each("sscp-lu", "/text"),
        json!(["logon applid(tso) data(ann/******)", "ANN/****** PARAMETER UNRECOGNIZED"])
    );
}

#[test]
fn dfs555i_does_not_repeat_a_hidden_field() {
    for (echo, shown) in [
        ("'GATE_ANN_____SESAME__12:00", " GATE ANN     ******  12:00"),
        ("'GATEANNSESAME1", " GATEANN******1"),
        ("'GATE_ANN_SESA", " GATE ANN ****"),
        ("'GATE_ANN_SE", " GATE ANN **"),
    ] {
        let line = format!("@23,1 1DF8 {echo}");
        assert_eq!(last_row("", &[SIGN_ON, KEY, &format!("{ABEND} {line}")]), shown);
        assert_eq!(last_row("", &[SIGN_ON, KEY, ABEND, "> 6C", &format!("< F1C3 {line}")]), shown);
    }
    let whole = format!("{ABEND} @23,1 1DF8 'GATE_ANN_SESAME");
    assert_masked("analyze - --show-unknown", pcap(&records(&[SIGN_ON, KEY, &whole])));
}

#[test]
fn dfs555i_masks_a_cut_password_that_ends_in_a_run_of_one_letter() {
    let lines = [SIGN_ON, "> 7D =6,18 @6,18 'azzzzb", &format!("{ABEND} @23,1 1DF8 'GATE_AZZZZ")];
    assert_eq!(last_row("", &lines), " GATE *****");
}

#[test]
fn dfs555i_masks_all_of_an_input_that_was_not_seen() {
    let lines = [&format!("{ABEND} @23,1 1DF8 'GATE_ANN_SESAME")[..]];
    assert_eq!(last_row("", &lines), " ***************");
    assert_eq!(last_row("--show-unknown", &lines), " GATE ANN SESAME");
}
