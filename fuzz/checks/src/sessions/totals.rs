//! The figures of `stats`, against the plan that the capture was made from.

use arbitrary::{Arbitrary, Unstructured};
use dissect3270::Settings;
use dissect3270::internal::{AnalyzeCommand, Format, Options, Pipeline, Wire};
use serde_json::{Value, json};

use super::waits::{MESSAGES, Plan, Reply, Truth};
use crate::harness::{assert_no_secret, pieces};
use crate::reading::capture::read;

/// Each count, time and problem that `stats` reports is the true one.
pub fn totals(bytes: &[u8]) {
    pieces(bytes).for_each(check_plan);
}

fn stats(file: &[u8], format: Format) -> String {
    let (settings, mut bytes) = (Settings::default(), Vec::new());
    let (options, command) = (Options { format, ..Options::default() }, AnalyzeCommand::default());
    let pipeline = Pipeline::plain(&settings, &mut bytes);
    let reading = &mut |wire: &mut dyn Wire| _ = read(&settings, file, wire);
    let finish = pipeline.report_totals(options, command, reading).finish;
    finish().expect("memory takes every write");
    String::from_utf8(bytes).expect("a report is UTF-8")
}

fn is_unlocked(truth: &Truth) -> bool {
    matches!(truth.reply, Reply::Unlocks | Reply::UnlocksLater)
}

/// The kinds of the problems that a key has.
fn problems(truth: &Truth) -> impl Iterator<Item = &'static str> {
    let abend = truth.message.and_then(|at| MESSAGES[at].2);
    let wait = match truth.reply {
        Reply::Nothing => (truth.wait >= 30_000).then_some("no-answer"),
        Reply::StaysLocked => (truth.wait >= 30_000).then_some("keyboard-locked"),
        _ => (truth.wait > 5_000).then_some("slow"),
    };
    let differs = (abend == Some("AEI9") && truth.types).then_some("prediction-differs");
    [abend.and(Some("abend")), wait, differs].into_iter().flatten()
}

/// The counts and the times of some keys, in the order of [`figures`].
fn true_figures(keys: &[&Truth]) -> Value {
    let is_cics = |truth: &Truth| truth.system.is_none_or(|name| name == "cics");
    // A key that types nothing is PA1, which counts only if the host answers with AEI9.
    let abends = |truth: &Truth| truth.message.and_then(|at| MESSAGES[at].2) == Some("AEI9");
    let mapfails =
        keys.iter().filter(|truth| is_cics(truth) && !truth.types && abends(truth)).count();
    let findings = keys.iter().flat_map(|truth| problems(truth)).filter(|&kind| kind != "slow");
    let mut times: Vec<_> =
        keys.iter().filter(|truth| is_unlocked(truth)).map(|truth| truth.wait * 1000).collect();
    times.sort_unstable();
    // By nearest rank, the 95th percentile of under 20 times is the longest.
    let median = times.get(times.len().saturating_sub(1) / 2);
    json!([keys.len(), mapfails, findings.count(), median, times.last(), times.last()])
}

fn figures(object: &Value) -> Value {
    let times = &object["response_us"];
    json!([
        object["inputs"],
        object["mapfail"],
        object["findings"],
        times["median"],
        times["p95"],
        times["max"]
    ])
}

fn check_plan(bytes: &[u8]) {
    let Ok((choice, plan)) = <(u8, Plan)>::arbitrary_take_rest(Unstructured::new(bytes)) else {
        return;
    };
    let (file, truths) = plan.capture();
    let mut kinds: Vec<_> = truths.iter().flat_map(problems).collect();
    if let Some(&format) = [Format::Table, Format::Csv, Format::Html].get(usize::from(choice % 16))
    {
        let text = stats(&file, format);
        assert_no_secret(&text);
        return assert!(kinds.iter().all(|kind| text.contains(kind)), "{kinds:?} in:\n{text}");
    }
    let parse = |line| serde_json::from_str(line).expect("each line is JSON");
    let text = stats(&file, Format::Jsonl);
    let objects: Vec<Value> = text.lines().map(parse).collect();
    let of = |kind: &'static str| objects.iter().filter(move |object| object["type"] == kind);

    let order = ["abend", "no-answer", "keyboard-locked", "slow", "prediction-differs"];
    kinds.sort_by_key(|kind| order.iter().position(|known| known == kind));
    assert_eq!(Vec::from_iter(of("problem").map(|problem| &problem["kind"])), kinds);
    let is_slow = |truth: &&Truth| problems(truth).any(|kind| kind == "slow");
    let mut slow: Vec<_> = truths.iter().filter(is_slow).map(|truth| truth.wait * 1000).collect();
    slow.sort_by(|one, other| other.cmp(one));
    let listed = of("problem").filter(|problem| problem["kind"] == "slow");
    assert_eq!(Vec::from_iter(listed.map(|problem| &problem["waited_us"])), slow);

    let all = true_figures(&Vec::from_iter(&truths));
    assert_eq!(Vec::from_iter(of("session").chain(of("total")).map(figures)), [all.clone(), all]);
    for (name, types) in [("ENTER", true), ("PA1", false)] {
        let keys: Vec<_> = truths.iter().filter(|truth| truth.types == types).collect();
        let group = of("by-key").find(|group| group["name"] == name);
        assert_eq!(group.map(figures), (!keys.is_empty()).then(|| true_figures(&keys)), "{name}");
    }
}
