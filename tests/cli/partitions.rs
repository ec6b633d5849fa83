//! Explicit partitions.

use crate::packets::*;
use crate::support::*;

fn field(body: &str) -> String {
    format!("{:04X} {body} ", bytes(body).len() + 2)
}

/// Partition 1 has a password field, and the larger partition 2 a plain field at the same address.
fn two_partitions() -> String {
    let fields = [
        "0C 01 0000 000C 0050",
        "0C 02 0000 0028 0050",
        "40 01 F5C3 1D4C @1,20 1D60",
        "40 02 F5C3 1D40 @1,20 1D60 @39,1 1D60",
    ];
    format!("< F3 {}", fields.map(field).concat())
}

fn key(partition: &str, text: &str) -> String {
    format!("> 88 {}", field(&format!("80 {partition} 7D4040 @1,2 '{text}")))
}

fn analyze(lines: &[&str]) -> Objects {
    let found = objects("analyze - -v --screens", pcap(&records(lines)));
    let all = format!("{:?}", found.0);
    assert!(!all.contains("HUNTER2") && !all.contains(&hex("'HUNTER2")), "{all}");
    found
}

#[test]
fn each_has_its_own_fields_and_size() {
    let found = analyze(&[&two_partitions(), &key("01", "HUNTER2"), &key("02", "OPEN")]);
    assert_eq!((found.each("input", "/partition"), found.findings()), (json!([1, 2]), json!([])));
    assert_eq!(found.each("input", "/fields/0/text"), json!([null, "OPEN"]));
    let table = run("analyze -", pcap(&records(&[&two_partitions(), &key("02", "OPEN")]))).stdout;
    assert_has(&table, "ENTER in partition 2");
    assert_has(&table, "depends on its partition set");
    let rows = |input: &&Value| input["screen"].as_array().unwrap().len();
    assert_eq!(found.of("input").iter().map(rows).collect::<Vec<_>>(), [12, 40]);
}

#[test]
fn one_that_was_never_seen_or_is_gone_is_not_known() {
    let destroy = format!("< F3 {}", field("0D 02"));
    for (ending, partition) in
        [("< F1C2", "07"), (&destroy, "02"), ("< F5C3 1D40", "02"), ("> 6D", "02")]
    {
        let found = analyze(&[&two_partitions(), ending, &key(partition, "HUNTER2")]);
        assert_eq!(found.last("input")["screen_known"], false, "{ending}");
    }
}

#[test]
fn an_erase_with_reset_brings_the_whole_screen_back() {
    let found = analyze(&[&two_partitions(), "< F5C3 @24,1 1D40", "> 7D4040 @24,2 'OPEN"]);
    assert_eq!(
        (found.each("input", "/fields/0/text"), found.findings()),
        (json!(["OPEN"]), json!([]))
    );
}
