//! `-o FILE`.

use std::fs;

use crate::support::*;

const OLD: &str = "{\"type\":\"session-start\",\"session\":1}\n";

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
    let report = scratch.file("maps/report.txt", OLD);
    assert_eq!(run(&format!("analyze {capture} --bms {folder} -o {report}"), "").status, 0);
}

#[test]
fn a_failed_run_leaves_an_existing_file_and_nothing_else() {
    let scratch = Scratch::new();
    let (report, missing) = (scratch.file("report.html", OLD), scratch.path("missing.pcap"));
    for command in [
        format!("analyze {missing}"),
        format!("stats {ORDER_ENTRY} {missing}"),
        "decode 7G".to_owned(),
    ] {
        assert_eq!(run(&format!("{command} -o {report}"), "").status, 2);
        assert_eq!(fs::read_to_string(&report).unwrap(), OLD);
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
    let report = scratch.file("report.txt", OLD);
    run(&format!("analyze {ORDER_ENTRY} --show-hidden -o {report}"), "");
    assert_eq!(fs::metadata(report).unwrap().permissions().mode() & 0o077, 0);
}

#[test]
fn only_a_report_is_replaced_without_force() {
    let scratch = Scratch::new();
    let clean = run_for_bytes(&format!("analyze {ORDER_ENTRY} --format pcapng"), "").stdout;
    let [capture, source] =
        [ORDER_ENTRY, "captures/orders.bms"].map(|name| fs::read(name).unwrap());
    for contents in [
        capture,
        clean,
        source,
        b"Session 1: from CEDF\n7D 40C4 1140C1 C1C2\n".to_vec(),
        b"a,b".to_vec(),
    ] {
        let file = scratch.file("day1.pcapng", &contents);
        assert_refused(&format!("analyze {HELP_DESK} -o {file}"), "", "--force");
        assert_eq!(fs::read(&file).unwrap(), contents);
        assert_eq!(run(&format!("analyze {HELP_DESK} -o {file} --force"), "").status, 0);
        assert_ne!(fs::read(&file).unwrap(), contents);
    }
    let report = scratch.path("report");
    for command in [
        &format!("analyze {ORDER_ENTRY}"),
        &format!("analyze {ORDER_ENTRY} --brief --color always"),
        &format!("stats {ORDER_ENTRY}"),
        "stats captures/release-1.pcap",
        "decode 6D",
        "maps captures/orders.bms",
        "maps captures/stock.mfs",
        &format!("diff {ORDER_ENTRY} {ORDER_ENTRY}"),
    ] {
        for format in ["table", "jsonl", "csv", "html", "table"] {
            let run = run(&format!("{command} --format {format} -o {report}"), "");
            assert_eq!(run.status, 0, "{command} {format}: {}", run.stderr);
        }
    }
}

#[cfg(unix)]
#[test]
fn no_output_is_more_readable_than_its_input() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = Scratch::new();
    let mode = |path: &str| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    let [capture, keys] = ["pcap", "keylog"]
        .map(|kind| scratch.file(kind, fs::read(format!("captures/order-tls.{kind}")).unwrap()));
    let usual = mode(&capture);
    for (index, (modes, wanted)) in [
        ([usual; 2], usual),
        ([0o600, usual], 0o600),
        ([usual, 0o600], 0o600),
        ([0o640, usual], usual & 0o660),
    ]
    .into_iter()
    .enumerate()
    {
        for (file, mode) in [&capture, &keys].into_iter().zip(modes) {
            fs::set_permissions(file, fs::Permissions::from_mode(mode)).unwrap();
        }
        let [page, seeds] =
            ["page.html", "seeds"].map(|name| scratch.path(&format!("{index}{name}")));
        run(&format!("analyze {capture} --keylog {keys} -o {page}"), "");
        run(&format!("corpus {capture} --keylog {keys} --out {seeds}"), "");
        let seed = fs::read_dir(seeds + "/inbound").unwrap().next().unwrap().unwrap().path();
        assert_eq!([mode(&page), mode(seed.to_str().unwrap())], [wanted; 2], "{index}");
    }
}

#[test]
fn no_page_says_in_which_folder_a_file_was() {
    let scratch = Scratch::new();
    let [capture, source] = [HELP_DESK, "captures/orders.bms"]
        .map(|name| scratch.file(&format!("FOLDER/{name}"), fs::read(name).unwrap()));
    for command in [
        format!("analyze {capture}"),
        format!("stats {capture}"),
        format!("diff {capture} {capture}"),
    ] {
        let page = run(&format!("{command} --bms {source} --format html"), "").stdout;
        assert!(page.contains("help-desk.pcap") && !page.contains("FOLDER"), "{command}");
    }
}
