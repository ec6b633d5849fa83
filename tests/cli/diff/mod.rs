//! `diff`.

mod answers;
mod keys;
mod reports;
mod screens;
mod secrets;
mod sides;

use crate::packets::{pcap, records};
use crate::support::*;

const RELEASES: &str =
    "diff captures/release-1.pcap captures/release-2.pcap --bms captures/orders.bms";

/// A title, a name that comes back by FSET, an empty town, and a message line.
const FORM: &str = "< F5C3 @1,1 1DF0 'CUSTOMER @3,1 1DF0 'Name: @3,10 1DC1 13 'ANN @3,19 1DF0 \
    @4,1 1DF0 'Town: @4,10 1D40 @4,19 1DF0 @23,1 1DF8";
const ENTER: &str = "> 7D =3,11 @3,11 'ANN";

/// The source of [`FORM`], with more operands for its NAME.
fn form_source(operands: &str) -> String {
    source(&[
        "SET DFHMSD TYPE=MAP,MODE=INOUT",
        "CUST DFHMDI SIZE=(24,80)",
        "- DFHMDF POS=(1,1),LENGTH=8,INITIAL='CUSTOMER'",
        &format!("NAME DFHMDF POS=(3,10),LENGTH=8,ATTRB=(UNPROT,FSET){operands}"),
        "TOWN DFHMDF POS=(4,10),LENGTH=8,ATTRB=UNPROT",
        "MSG DFHMDF POS=(23,1),LENGTH=60",
    ])
}

/// In `options`, BMS stands for a file with [`form_source`].
fn diff_files(options: &str, old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    let options = options.replace("BMS", &scratch.file("cust.bms", form_source("")));
    run(&format!("diff {} {} {options}", scratch.file("old", old), scratch.file("new", new)), "")
}

fn diff(options: &str, old: &[&str], new: &[&str]) -> Run {
    diff_files(options, pcap(&records(old)), pcap(&records(new)))
}

fn parsed(run: &Run) -> Objects {
    Objects(run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

/// The kind and the two values of each difference. The exit status must agree with them.
#[track_caller]
fn found(options: &str, old: &[&str], new: &[&str]) -> Value {
    let run = diff(&format!("{options} --format jsonl"), old, new);
    let objects = parsed(&run);
    let all = objects.of("difference");
    assert_eq!(run.status, i32::from(!all.is_empty()), "{}{}", run.stdout, run.stderr);
    all.iter().map(|one| json!([one["kind"], one["old"], one["new"]])).collect()
}
