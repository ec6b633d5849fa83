//! The recorded samples tell the stories that their script played.

use crate::support::*;

#[test]
fn order_entry_shows_every_state_and_cause() {
    let found = objects(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms"), "");
    assert_eq!(found.findings(), json!(["abend"]));
    assert_eq!(
        found.each("input", "/aid"),
        json!([
            "ENTER", "ENTER", "ENTER", "ENTER", "ENTER", "PA1", "CLEAR", "ENTER", "ENTER", "ENTER"
        ])
    );
    assert_eq!(
        found.each("input", "/cics/cause"),
        json!([
            "unformatted",
            "no-modified-field",
            "data",
            "data",
            "data",
            "short-read",
            "short-read",
            "unformatted",
            "data",
            "no-modified-field"
        ])
    );
    assert_eq!(
        found.each("input", "/cics/map"),
        json!([
            null, "SIGNON", "SIGNON", "ORDER", "ORDER", "ORDER", "ORDER", null, "ORDER", "ORDER"
        ])
    );
    let inputs = found.of("input");
    assert_eq!(
        column(&inputs[3]["fields"], "state"),
        json!(["resent", "entered", "entered", "entered", "erased", "resent"])
    );
    assert_eq!(
        column(&inputs[4]["fields"], "state"),
        json!(["untouched", "untouched", "entered", "untouched", "untouched"])
    );
    assert_eq!(
        inputs[3]["cics"]["fields"][3],
        json!({"name": "QTY", "l": 3, "f": "00", "i": hex("'001.5")})
    );
    let session = found.last("session-end");
    assert_eq!(
        [&session["lu"], &session["application"], &session["host"]],
        ["TERM0042", "CICSPROD", "127.0.0.1:3270"]
    );
    assert_eq!(found.last("bind")["inbound_ru"], 1024);
}

#[test]
fn the_wrong_map_fails_for_want_of_its_own_fields() {
    let found =
        objects(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms --map signon"), "");
    assert_eq!(found.of("input")[4]["cics"]["cause"], "no-field-of-map");
}

#[test]
fn the_terminal_announces_its_code_page_and_size() {
    let found = objects("analyze captures/classic-german.pcap", "");
    assert_eq!(found.findings(), json!([]));
    assert_eq!(found.each("input", "/fields/0/text"), json!(["Mühlenweg 3", "Mühlenweg 3"]));
    assert_eq!(
        column(&found.last("input")["fields"], "state"),
        json!(["resent", "entered", "resent"])
    );
    assert_eq!(found.last("input")["fields"][1]["row"], 31);
    assert_eq!(found.each("reply", "/answers"), json!([null, "Read Buffer"]));
    assert_eq!(found.last("session-end")["codepage"], "273");
}

#[test]
fn the_ims_sample_moves_between_modes() {
    let found = objects("analyze captures/ims-parts.pcap --ims edt --ims-mod 11-16=edtn", "");
    assert_eq!(found.findings(), json!([]));
    assert_eq!(
        found.each("input", "/ims/action"),
        json!([
            "deliver", "function", "function", "command", "deliver", "deliver", "deliver",
            "command"
        ])
    );
    assert_eq!(found.of("input")[0]["ims"]["data"], hex("'PART___AN960C10"));
    assert_eq!(found.of("input")[6]["ims"]["data"], hex("'PART_ 6D"));
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = std::fs::read_to_string("README.md").unwrap();
    let command =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let excerpt = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    let printed = run(command, "").stdout;
    assert!(excerpt.lines().count() > 10 && printed.contains(excerpt), "{printed}");
}

/// Each `text` block is part of what the command before it prints.
#[test]
fn the_guide_shows_what_its_commands_print() {
    let guide = std::fs::read_to_string("docs/guide.md").unwrap();
    let tickets = guide.split("## Five tickets").nth(1).unwrap();
    let (mut printed, mut checked) = (String::new(), 0);
    for block in tickets.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", command) => {
                printed = run(command.strip_prefix("dissect3270").unwrap(), "").stdout
            }
            (_, excerpt) => {
                assert!(printed.contains(excerpt), "{excerpt}\nis not in\n{printed}");
                checked += 1;
            }
        }
    }
    assert!(checked >= 5);
}
