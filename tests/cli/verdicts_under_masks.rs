//! A seeded property: masks change what is shown, and nothing that is concluded.

use fastrand::Rng;

use crate::packets::{Packet, pcap, records_of};
use crate::support::*;

const SESSIONS: u32 = 120;
const MASKS: [&str; 8] = [
    "",
    "--mask-all",
    r"--mask-pattern C\d{4}",
    r"--mask-pattern \d{2,}",
    "--mask-pattern [A-Za-z]{3}",
    "--mask-pattern .",
    "--mask-field QTY,NAME",
    "--mask-field MSG",
];

fn order_source() -> String {
    source(&[
        "SET DFHMSD TYPE=MAP,MODE=INOUT,TIOAPFX=YES",
        "ORDER DFHMDI SIZE=(24,80)",
        "- DFHMDF POS=(1,1),LENGTH=11,INITIAL='ORDER ENTRY'",
        "NAME DFHMDF POS=(3,10),LENGTH=8,ATTRB=(UNPROT,FSET)",
        "- DFHMDF POS=(3,19),LENGTH=1",
        "QTY DFHMDF POS=(4,10),LENGTH=4,ATTRB=(UNPROT,NUM),PICIN='9999'",
        "- DFHMDF POS=(4,15),LENGTH=1",
        "PIN DFHMDF POS=(5,10),LENGTH=4,ATTRB=(UNPROT,DRK),PICIN='9999'",
        "- DFHMDF POS=(5,15),LENGTH=1",
        "MSG DFHMDF POS=(22,1),LENGTH=200",
    ])
}

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[rng.usize(..choices.len())]
}

fn message(rng: &mut Rng, is_ims: bool) -> String {
    let cics = ["AEI9", "ASRA", "4038", "AEYB"]
        .map(|code| format!("DFHAC2206_10:00:00_PRODA_Transaction_ORD2_failed_with_abend_{code}."));
    match (rng.u8(..4), is_ims) {
        (0, false) => cics[rng.usize(..4)].clone(),
        (0, true) => "DFS555I_TRAN_PART_ABEND_S0C7,U0000_;_MSG_IN_PROCESS:_PART".to_owned(),
        (1, true) => "DFS064_10:00:00_DESTINATION_CAN_NOT_BE_FOUND_OR_CREATED".to_owned(),
        _ => pick(rng, &["Customer_C1024_saved", "Balance_-250.00", "Try_again"]).to_owned(),
    }
}

fn session(rng: &mut Rng, client: u32, is_ims: bool) -> Vec<Packet> {
    let (mut lines, mut is_formatted) = (vec!["< F5C3".to_owned()], false);
    let mut resent = String::new();
    for _ in 0..rng.usize(1..8) {
        let typed = match rng.u8(..6) {
            0 => pick(rng, &["6D", "6C", "F34040"]).to_owned(),
            _ if !is_formatted => {
                let text = [
                    "ORD1",
                    "ord1_C1024",
                    "4111",
                    "PART_AN960",
                    "_ORD1",
                    "/FOR_ORDER",
                    "CESN_USERID=A,PS=word1",
                ];
                format!("7D4040 '{}", pick(rng, &text))
            }
            _ => {
                let name = pick(rng, &["", "", "@3,11 'Smith", "@3,11 'C2048", "@3,11"]);
                let quantity = pick(rng, &["", "@4,11 '12", "@4,11 '1.5", "@4,11"]);
                let pin = pick(rng, &["", "", "@5,11 '7319", "@5,11 'x9z"]);
                format!("7D4040 {} {quantity} {pin}", if name.is_empty() { &resent } else { name })
            }
        };
        lines.push(format!("> {typed}"));
        let (message, has_fset) = (message(rng, is_ims), rng.bool());
        is_formatted = rng.u8(..4) > 0;
        resent = if has_fset { "@3,11 'C1024" } else { "" }.to_owned();
        lines.push(match is_formatted {
            true => format!(
                "< F5C3 @1,1 1DF0 'ORDER_ENTRY @3,10 1D{} 'C1024 @3,19 1DF0 @4,10 1D50 @4,15 1DF0 \
                 @5,10 1D4C @5,15 1DF0 @22,1 1DF8 '{message}",
                if has_fset { "C1" } else { "40" }
            ),
            false => format!("< F5C3 @22,1 '{message}"),
        });
        if !is_formatted {
            lines.extend(["> 6D", "< F5C3"].map(str::to_owned));
        }
    }
    records_of(client, &Vec::from_iter(lines.iter().map(String::as_str)))
}

fn capture(is_ims: bool) -> Vec<u8> {
    let mut rng = Rng::with_seed(3270);
    let sessions = Vec::from_iter((1..=SESSIONS).map(|client| session(&mut rng, client, is_ims)));
    pcap(sessions.iter().flatten())
}

/// All that is concluded from a capture, with none of its text.
fn conclusions(options: &str, capture: &[u8]) -> Vec<Value> {
    let [records, exchanges, totals] = ["analyze -", "analyze - --brief", "stats -"]
        .map(|command| objects(&format!("{command} {options}"), capture));
    let keys = |objects: &Objects, kind: &str, pointers: &[&str]| {
        let picked = |object: &Value| {
            let of_pointer = |pointer: &&str| match pointer.split_once('*') {
                Some((list, key)) => {
                    object.pointer(list).map_or(Value::Null, |list| column(list, key))
                }
                None => object.pointer(pointer).cloned().unwrap_or_default(),
            };
            Value::from_iter(["/session", "/record"].iter().chain(pointers).map(of_pointer))
        };
        Vec::from_iter(objects.of(kind).into_iter().map(picked))
    };
    let of_input = [
        "/system",
        "/fields*state",
        "/cics/resp",
        "/cics/cause",
        "/cics/certainty",
        "/cics/rules",
        "/cics/map",
        "/cics/starts_task",
        "/cics/abend",
        "/cics/fields*l",
        "/cics/fields*f",
        "/ims/action",
        "/ims/ll",
        "/ims/certainty",
    ];
    let counts = ["/name", "/inputs", "/mapfail", "/causes", "/findings"];
    [
        keys(&records, "input", &of_input),
        keys(&records, "finding", &["/code"]),
        keys(&exchanges, "exchange", &["/resp", "/action", "/answer", "/check"]),
        keys(&totals, "session", &counts),
        keys(&totals, "by-map", &counts),
        keys(&totals, "by-key", &counts),
        keys(&totals, "total", &counts),
    ]
    .concat()
}

/// Each note and finding, with its session and record.
fn remarks(options: &str, capture: &[u8]) -> Vec<Value> {
    let found = objects(&format!("analyze - {options}"), capture);
    let of_object = |object: &Value| {
        let notes = ["/cics/notes", "/ims/notes"]
            .map(|list| object.pointer(list).and_then(Value::as_array));
        let all = notes.into_iter().flatten().flatten().chain(object.get("code"));
        Vec::from_iter(all.map(|remark| json!([object["session"], object["record"], remark])))
    };
    found.0.iter().flat_map(of_object).collect()
}

fn check(is_ims: bool, site: &str) {
    let (scratch, capture) = (Scratch::new(), capture(is_ims));
    let site = format!("{site} --bms {}", scratch.file("order.bms", order_source()));
    let (expected, noted) = (conclusions(&site, &capture), remarks(&site, &capture));
    assert!(noted.iter().any(|remark| remark[2] == "abend") && expected.len() > 1000);
    for mask in MASKS.into_iter().chain(["--show-hidden"]) {
        let found = conclusions(&format!("{site} {mask}"), &capture);
        assert_eq!(found.len(), expected.len(), "{mask}");
        found
            .iter()
            .zip(&expected)
            .for_each(|(found, expected)| assert_eq!(found, expected, "{mask}"));
        let clean =
            run_for_bytes(&format!("analyze - {site} {mask} --format pcapng"), &capture).stdout;
        for remark in remarks(&format!("{site} --show-hidden"), &clean) {
            assert!(noted.contains(&remark), "with {mask}, the clean capture gains {remark}");
        }
    }
}

#[test]
fn no_mask_changes_what_is_concluded_for_cics() {
    check(false, "--uctran yes");
}

#[test]
fn no_mask_changes_what_is_concluded_for_ims() {
    check(true, "--ims edt");
}
