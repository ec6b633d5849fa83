//! Hidden data is in no output unless it is asked for.

use crate::packets::{pcap, session};
use crate::support::*;

const SCREEN: &str = "< F5C3 @6,17 1D4C @6,26 1DF0";

/// Whether any format shows `SESAME`, as text or as hex.
pub fn shows_secret(command: &str, stdin: &[u8]) -> bool {
    ["table", "jsonl", "csv", "html"].iter().any(|format| {
        let run = run(&format!("{command} --verbose --screens --format {format}"), stdin);
        assert_eq!(run.status, 0, "{}", run.stderr);
        let text = (run.stdout + &run.stderr).to_uppercase().replace(' ', "");
        ["SESA", "E2C5E2C1", "A285A281"].iter().any(|form| text.contains(form))
    })
}

#[track_caller]
pub fn assert_masked(command: &str, stdin: impl AsRef<[u8]>) {
    assert!(!shows_secret(command, stdin.as_ref()), "it shows");
    assert!(
        shows_secret(&format!("{command} --show-hidden"), stdin.as_ref()),
        "it does not show when asked for"
    );
}

#[test]
fn a_non_display_field_is_masked_in_every_buffer() {
    let options = "--bms captures/orders.bms --map SIGNON --uctran yes --inputmsg copy";
    let lines = [SCREEN, "> 7D4040 @6,18 'sesame", "< F1C2", "> 7D4040 @6,18 'sesame"];
    assert_masked(&format!("decode {options}"), dump(&lines));
    assert_masked("decode --ims both --ims-mode conversation", dump(&lines));
    let input = decode(options, &lines).last("input");
    assert_eq!(
        json!([
            input["fields"][0]["text"],
            input["fields"][0]["hidden"],
            input["fields"][0]["state"]
        ]),
        json!([null, true, "resent"])
    );
    assert_eq!(
        json!([input["cics"]["receive"], input["cics"]["fields"][1]["i"]]),
        json!(["11C661************", "****************"])
    );
}

#[test]
fn what_the_host_puts_in_a_non_display_field_is_masked() {
    for output in [
        "< F1C3 @6,18 'SESAME",
        "< F5C3 @9,2 'SESAME @9,1 1D6C",
        "< F3 0000 4000 F1C3 1D4C 'SESAME",
        "< F1C3 115F00 1D4C 'SESAME",
        "< F1C3 1D40 1D40 @1,1 1D4C 'SESAME @1,1 1D40 'OVERWRITE",
    ] {
        assert_masked("decode --model 2", dump(&[SCREEN, output]));
    }
}

#[test]
fn answers_to_reads_are_masked() {
    for (read, reply) in [
        ("< F2", "> 604040 1D4C 'SESAME 1DF0"),
        ("< F2", "> 604040 'SESAME 1DF0 1D4C"),
        ("< F6", "> 604040 @6,18 'SESAME"),
    ] {
        assert_masked("decode", dump(&[SCREEN, read, reply]));
    }
}

#[test]
fn data_that_misses_the_start_of_a_non_display_field_is_masked() {
    assert_masked("decode", dump(&[SCREEN, "> 7D4040 @6,19 'SESAME"]));
    assert_masked("decode", dump(&[SCREEN, "> 7D4040 'SESAME"]));
}

#[test]
fn with_no_screen_a_dark_field_of_the_map_is_masked() {
    assert_masked(
        "decode --bms captures/orders.bms --map SIGNON",
        dump(&["> 7D4040 @6,18 'SESAME"]),
    );
}

#[test]
fn in_a_capture_a_field_that_may_be_non_display_is_masked() {
    let packets = session(&[
        &format!("{SCREEN} FFEF"),
        "> 7D4040 @6,18 'SESAME FFEF",
        "< F1C3 @6,18 'SESAME FFEF",
    ]);
    assert_masked("analyze -", pcap(&packets[8..]));
    assert_masked("analyze -", pcap(packets[..7].iter().chain(&packets[8..])));
    assert_has(
        &run("analyze -", pcap(&packets[8..])).stdout,
        "masked because its screen is not known",
    );
}

#[test]
fn a_guess_about_an_unknown_screen_uncovers_nothing() {
    let after_the_start = |lines: &[&str]| {
        let first = format!("{SCREEN} FFEF");
        let packets = session(&[&[&first[..]], lines].concat());
        pcap(packets[..7].iter().chain(&packets[8..]))
    };
    // A Write starts at the cursor, which is not known.
    for lines in [
        &["< F1C3 1D6C 'SESAME 1D40 FFEF", "< F1C3 @1,1 2C01C060 FFEF", "> 7D4040 FFEF"][..],
        &["< F1C3 1D40 FFEF", "> 7D4040 @1,2 'SESAME FFEF"],
        &["< F1C3 1D40 FFEF", "< F1C3 @1,2 'SESAME FFEF", "> 7D4040 FFEF"],
        &["< F1C3 @1,1 1D4C FFEF", "> 7D4040 @1,2 'SESAME FFEF", "< F1C3 1D40 FFEF", "> 6C FFEF"],
    ] {
        assert_masked("analyze -", after_the_start(lines));
    }
    let placed = after_the_start(&["< F1C3 @1,1 1D40 FFEF", "> 7D4040 @1,2 'SESAME FFEF"]);
    assert!(shows_secret("analyze -", &placed));
}

#[test]
fn a_lost_input_uncovers_nothing() {
    let packets = session(&[
        "< F5C3 1D4C 'SESAME 1D60 FFEF",
        "> 6D FFEF",
        "< F1C3 @1,1 1D40 FFEF",
        "> 6C FFEF",
    ]);
    assert_masked("analyze -", pcap(packets[..8].iter().chain(&packets[9..])));
}

#[test]
fn an_ims_password_is_masked_wherever_it_stays() {
    let formatted =
        ["< F5C3 1D40", "> 7D4040 @1,2 'PART(SESAME)_1", "< F1C2", "> 7D4040 @1,2 'PART(SESAME)_1"];
    let unformatted = ["< F5C3", "> 7D =1,15 'PART(SESAME)_1", "< F1C2"];
    for options in ["edt", "edtn", "edtn --ims-exit", "both", "mfs"] {
        assert_masked(&format!("decode --ims {options}"), dump(&formatted));
        assert_masked(&format!("decode --ims {options}"), dump(&unformatted));
    }
    for command in ["'/SIGN_ON_USER1_SESAME", "'/SET_TRAN_PART_(SESAME)"] {
        assert_masked("decode --ims edt", dump(&[&format!("> 7D4040 {command}")]));
    }
    assert_eq!(decode("--ims edt", &unformatted).last("input")["masked"], "PART(******) 1");
}

#[test]
fn a_filter_cannot_guess_hidden_text() {
    let count = |options: &str| {
        objects(&format!("analyze {ORDER_ENTRY} --text tr0ub {options}"), "").of("input").len()
    };
    assert_eq!([count(""), count("--show-hidden")], [0, 1]);
}

#[test]
fn seeds_are_scrubbed_and_not_repeated() {
    let scratch = Scratch::new();
    let command =
        format!("corpus {ORDER_ENTRY} captures/ims-parts.pcap --out {}", scratch.path(""));
    assert_has(&run(&command, "").stdout, "session: 2 new seeds");
    assert_has(&run(&command, "").stderr, "no new seeds");
    let folders = std::fs::read_dir(scratch.path("")).unwrap();
    let seeds: Vec<_> = folders
        .flat_map(|folder| folder.unwrap().path().read_dir().unwrap())
        .map(|seed| std::fs::read(seed.unwrap().path()).unwrap())
        .collect();
    let is_in_a_seed = |text: &str| {
        seeds.iter().any(|seed| seed.windows(text.len() - 1).any(|window| window == bytes(text)))
    };
    assert_eq!(
        ["'CLERK01", "'PART(XXXXXX)", "'Tr0ub4d", "'SESAME"].map(is_in_a_seed),
        [true, true, false, false]
    );
}
