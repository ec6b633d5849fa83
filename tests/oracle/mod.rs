//! Other programs that tests take their expected values from.

use std::process::Command;

/// The first of some programs that is installed, or `None`, after a message, so that the test can
/// be skipped. Where `DISSECT3270_REQUIRE_ORACLES` is set, as in CI, the test fails instead.
pub fn find(names: &[&'static str]) -> Option<&'static str> {
    let found =
        names.iter().copied().find(|name| Command::new(name).arg("--version").output().is_ok());
    if found.is_none() {
        let is_required = std::env::var_os("DISSECT3270_REQUIRE_ORACLES").is_some();
        assert!(!is_required, "{} is not installed", names[0]);
        eprintln!("skipped: {} is not installed", names[0]);
    }
    found
}
