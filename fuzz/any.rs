//! All targets in one binary. An input's first line names its target.
//!
//! A copy of the binary that has the name of a group in `targets.txt` runs only that group's targets.

#![no_main]

use std::sync::LazyLock;

use dissect3270_checks::{TARGETS, Target};

/// Each target that this binary runs: its name, its check and its longest input.
static OWN_TARGETS: LazyLock<Vec<(&str, Target, usize)>> = LazyLock::new(|| {
    let program = std::env::current_exe().expect("the binary has a path");
    let rows =
        include_str!("targets.txt").lines().map(|row| Vec::from_iter(row.split_whitespace()));
    let member = |row: Vec<&'static str>| {
        let [name, group, longest, _] = row[..] else { return None };
        let (_, check) = TARGETS.into_iter().find(|target| target.0 == name)?;
        program.ends_with(group).then_some((name, check, longest.parse().ok()?))
    };
    let group: Vec<_> = rows.filter_map(member).collect();
    if group.is_empty() {
        TARGETS.map(|(name, check)| (name, check, usize::MAX)).into()
    } else {
        group
    }
});

// Any other input is passed over, but not rejected: ClusterFuzzLite first starts each binary with no
// seeds, and takes one that keeps no input for a broken build.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for &(name, check, longest) in OWN_TARGETS.iter() {
        if let Some([b'\n', input @ ..]) = bytes.strip_prefix(name.as_bytes())
            && input.len() <= longest
        {
            return check(input);
        }
    }
});
