//! `explain`, and that it has a topic for all that a report can name.

use std::collections::BTreeSet;
use std::path::Path;

use regex::Regex;

use crate::support::*;

fn squeezed(arguments: &str) -> String {
    let run = run(arguments, "");
    assert_eq!((run.status, &run.stderr[..]), (0, ""), "{arguments}");
    assert!(run.stdout.lines().all(|line| line.len() <= 80), "{}", run.stdout);
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn explain(topic: &str) -> String {
    squeezed(&format!("explain {topic}"))
}

/// The Rust, Markdown and JavaScript in a file or under a folder.
fn text_of(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("rs" | "md" | "js") => std::fs::read_to_string(path).unwrap(),
        _ if path.is_dir() => {
            path.read_dir().unwrap().map(|entry| text_of(entry.unwrap().path())).collect()
        }
        _ => String::new(),
    }
}

fn matches<const N: usize>(pattern: &str, text: &str) -> BTreeSet<[String; N]> {
    let regex = Regex::new(pattern).unwrap();
    regex.captures_iter(text).map(|found| found.extract().1.map(str::to_owned)).collect()
}

#[test]
fn every_rule_that_the_code_or_the_manual_names_has_a_certainty_and_advice() {
    let text = text_of("src") + &text_of("docs") + &text_of("README.md");
    let ids = matches(r"\b((?:ASM|BMS|DS|DYR|IMS|MAP|MFS|RU|TC|UC)-\d\d)\b", &text);
    assert!(ids.len() > 150, "{ids:?}");
    let sure = Regex::new("How sure: (documented|inferred|assumed).* Try: ").unwrap();
    for [id] in ids {
        let text = explain(&id);
        assert!(text.starts_with(&format!("{id} (a rule) ")), "{text}");
        assert!(sure.is_match(&text), "{text}");
        assert!(!text.contains("]("), "{text}");
    }
}

#[test]
fn a_rule_is_as_sure_here_as_in_a_prediction() {
    let source = text_of("src/base/basis.rs");
    let rules = matches(r#"(\w+) "([A-Z]+-\d+)" (\w+),"#, &source);
    let [observed] = matches(r"let observed = ([^;]*);", &source).pop_first().unwrap();
    assert!(rules.len() > 80, "{rules:?}");
    for [rule, id, certainty] in rules {
        let text = explain(&id);
        assert_has(&text, &format!("How sure: {}", certainty.to_lowercase()));
        assert_eq!(text.contains(" observed. "), observed.contains(&rule), "{text}");
    }
}

#[test]
fn every_finding_starts_with_the_sentence_of_its_variant_and_has_advice() {
    let source = text_of("src/base/finding.rs");
    let codes = matches(r#"/// (.*)\n *\w+ = "(.*)","#, &source);
    assert_eq!(codes.len(), source.matches(" = \"").count());
    assert!(codes.len() > 20, "{codes:?}");
    for [sentence, code] in codes {
        let text = explain(&code);
        assert_has(&text, &format!("{code} (a finding) {sentence}"));
        assert_has(&text, "Try: ");
    }
}

#[test]
fn every_predicted_condition_and_its_abend_name_each_other() {
    let conditions = matches(r#"\("(\w+)", \d+, Some\("(\w+)"\)\)"#, &text_of("src/cics"));
    assert!(conditions.len() >= 3, "{conditions:?}");
    for [condition, abend] in conditions {
        assert_has(&explain(&condition), &abend);
        assert_has(&explain(&abend), &condition);
    }
}

/// What the report of a screen with this message says that it means.
fn reported_meaning(message: &str) -> Value {
    let screen = format!("< F5C3 '{}", message.replace(' ', "_"));
    decode("", &[&screen]).last("output")["message"]["meaning"].clone()
}

fn cics_abend(code: &str) -> String {
    format!("DFHAC2206 10:00:00 PRODA Transaction PAY1 failed with abend {code}.")
}

#[test]
fn a_report_and_explain_give_an_abend_or_message_the_same_meaning() {
    let abends = [
        ("AEI9", "MAPFAIL"),
        ("AEYB", "INVMPSZ"),
        ("AEIP", "INVREQ"),
        ("AEI0", "PGMIDERR"),
        ("AEIM", "NOTFND"),
        ("AEIV", "LENGERR"),
        ("AEY9", "Db2"),
        ("ASRA", "program check"),
        ("ASRB", "operating system"),
        ("4038", "Language Environment"),
        ("AICA", "loop"),
        ("AKCS", "DTIMOUT"),
        ("APCT", "loaded"),
        ("ATNI", "terminal"),
        ("ABSX", "protected field"),
        ("ABM0", "mapset"),
        ("ABM3", "no terminal"),
    ];
    let messages = [
        ("DFHAC2001", "disabled"),
        ("DFH2001I", "not installed"),
        ("DFHAC2002", "default user"),
        ("DFHAC2008", "disabled"),
        ("DFHAC2033", "not authorised"),
        ("DFS057I", "MOD"),
        ("DFS064", "no transaction"),
        ("DFS065", "stopped"),
        ("DFS2082", "no reply"),
    ];
    let ims_abends = [
        ("S0C7", "DFS555I TRAN PAY1 ABEND S0C7,U0000 ;".to_owned(), "arithmetic"),
        ("DFS555I", "DFS555I TRAN PAY1 ABEND S000,U3057 ;".to_owned(), "abended"),
    ];
    let abends = abends.map(|(code, word)| (code, cics_abend(code), word));
    let messages = messages.map(|(id, word)| (id, format!("{id} TEXT"), word));
    for (topic, message, word) in abends.into_iter().chain(messages).chain(ims_abends) {
        let meaning = reported_meaning(&message);
        let meaning = meaning.as_str().unwrap_or_else(|| panic!("{message}"));
        assert_has(meaning, word);
        assert_has(&explain(topic).to_lowercase(), &format!(") {}. try: ", meaning.to_lowercase()));
    }
}

#[test]
fn a_code_of_another_system_or_component_gets_no_meaning() {
    for message in [&cics_abend("PAY9"), &cics_abend("S0C7"), "DFHZC2008 TEXT", "DFS2001 TEXT"] {
        assert_eq!(reported_meaning(message), Value::Null, "{message}");
    }
}

#[test]
fn the_names_in_a_report_are_topics() {
    for (file, kind) in
        [("src/screen/sent.rs", "a field state"), ("src/bms/choice.rs", "how a map was chosen")]
    {
        let names = matches(r#"Self::\w+ => "(\w+)","#, &text_of(file));
        assert!(names.len() >= 5, "{names:?}");
        names.iter().for_each(|[name]| assert_has(&explain(name), &format!("{name} ({kind})")));
    }
    assert_has(&explain("none"), "none (how the host answered)");
    assert_has(&explain("assumed"), "a guess");
    assert_has(&explain("L/F/I"), "length");
}

#[test]
fn case_punctuation_and_leading_zeros_do_not_matter() {
    for (typed, name) in [
        ("bms-23", "BMS-23"),
        ("bms 1", "BMS-01"),
        ("[MFS-21]", "MFS-21"),
        ("Snap_Length", "snap-length"),
        ("dfs555i", "DFS555"),
        ("aei0", "AEI0"),
        ("f", "F"),
    ] {
        assert!(explain(typed).starts_with(&format!("{name} (")), "{typed}");
    }
}

#[test]
fn marks_of_emphasis_go_but_asterisks_that_are_data_stay() {
    assert_has(&explain("MFS-25"), "counts. An erased field");
    assert_has(&explain("IMS-13"), "ends in `**` is");
    assert_has(&explain("BMS-28"), "on your own CICS (docs/cics.md).");
}

#[test]
fn an_unknown_topic_is_refused_with_the_nearest() {
    assert_refused("explain FSETT", "", "no topic 'FSETT'; the nearest is FSET.");
    assert_refused("explain keyboard", "", "the nearest is keyboard-locked.");
    assert_refused("explain 2033", "", "the nearest is DFHAC2033.");
    assert_refused("explain ASRX", "", "the nearest are ASRA, ASRB.");
    assert_refused("explain ???", "", "no topic '???'. `dissect3270 explain` lists");
}

#[test]
fn no_topic_lists_them_by_kind() {
    let list = squeezed("explain");
    for part in ["Terms AID, MDT,", "Field states entered,", " gap,", " AKCS,", "UC-01 to UC-04"] {
        assert_has(&list, part);
    }
}

#[test]
fn the_advice_names_only_options_that_exist() {
    let help = ["analyze", "decode", "maps", "record"]
        .map(|name| run(&format!("{name} --help"), "").stdout);
    let known = matches::<1>(r"(--[a-z-]+)", &help.concat());
    let pages = ["terms", "findings", "messages", "cics", "bms", "ims", "mfs", "answers"];
    let text = pages.map(|page| text_of(format!("docs/{page}.md"))).concat();
    let named = matches(r"`(?:[a-z]+ )?(--[a-z-]+)", &text);
    // That one is pktmon's.
    assert_eq!(named.difference(&known).collect::<Vec<_>>(), [&["--pkt-size"]]);
}
