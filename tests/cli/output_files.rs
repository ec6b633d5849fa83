//! `-o FILE`.

use std::fs;

use crate::support::*;

#[test]
fn the_extension_gives_the_format_unless_an_option_does() {
    let scratch = Scratch::new();
    for (command, name, format) in [
        (format!("analyze {ORDER_ENTRY}"), "a.HTML", "html"),
        (format!("analyze {ORDER_ENTRY}"), "a.pcapng", "pcapng"),
        (format!("analyze {ORDER_ENTRY}"), "a.txt", "table"),
        (format!("stats {ORDER_ENTRY}"), "a.csv", "csv"),
        ("decode 6D".to_owned(), "a.jsonl", "jsonl"),
        ("maps captures/orders.bms".to_owned(), "b.csv", "csv"),
    ] {
        let done = run(&format!("{command} -o {}", scratch.path(name)), "");
        assert_eq!((done.status, &done.stdout[..]), (0, ""), "{}", done.stderr);
        assert!(
            fs::read(scratch.path(name)).unwrap()
                == run_for_bytes(&format!("{command} --format {format}"), "").stdout,
            "{name}"
        );
    }
    run(&format!("decode 6D --format jsonl --output {}", scratch.path("a.csv")), "");
    assert!(fs::read(scratch.path("a.csv")).unwrap().starts_with(b"{"));
}

#[test]
fn no_input_is_overwritten() {
    let scratch = Scratch::new();
    let capture = scratch.file("day.pcapng", fs::read(ORDER_ENTRY).unwrap());
    let source = scratch.file("maps/orders.bms", fs::read("captures/orders.bms").unwrap());
    let (site, folder) = (scratch.file("site.toml", "model = 2"), scratch.path("maps"));
    for file in [&capture, &scratch.path("maps/../day.pcapng"), &source, &site] {
        let before = fs::read(file).unwrap();
        assert_refused(
            &format!("analyze {capture} --bms {folder} --config {site} -o {file}"),
            "",
            "one of the inputs",
        );
        assert_eq!(fs::read(file).unwrap(), before);
    }
    let redirected = tool()
        .args(["analyze", "-", "-o", &capture])
        .stdin(fs::File::open(&capture).unwrap())
        .output()
        .unwrap();
    assert_eq!(redirected.status.code(), Some(2));
    // An earlier report among the source is no input.
    let report = scratch.file("maps/report.txt", "old");
    assert_eq!(run(&format!("analyze {capture} --bms {folder} -o {report}"), "").status, 0);
}

#[test]
fn a_failed_run_leaves_an_existing_file_and_nothing_else() {
    let scratch = Scratch::new();
    let (report, missing) = (scratch.file("report.html", "old"), scratch.path("missing.pcap"));
    for command in [
        format!("analyze {missing}"),
        format!("stats {ORDER_ENTRY} {missing}"),
        "decode 7G".to_owned(),
    ] {
        assert_eq!(run(&format!("{command} -o {report}"), "").status, 2);
        assert_eq!(fs::read_to_string(&report).unwrap(), "old");
    }
    assert_eq!(run(&format!("analyze {missing} -o {}", scratch.path("new.html")), "").status, 2);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
    assert_refused(&format!("decode 6D -o {}", scratch.path("no/such.txt")), "", "such.txt");
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_a_report_with_passwords() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::new();
    let report = scratch.file("report.txt", "old");
    run(&format!("analyze {ORDER_ENTRY} --show-hidden -o {report}"), "");
    assert_eq!(fs::metadata(report).unwrap().permissions().mode() & 0o077, 0);
}
