//! All targets in one binary, for `fuzz/seeds`. An input's first line names its target.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (name, check) in dissect3270_checks::TARGETS {
        if let Some([b'\n', input @ ..]) = bytes.strip_prefix(name.as_bytes()) {
            check(input);
        }
    }
});
