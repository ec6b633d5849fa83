//! The file is new and private.

use super::harness::*;
use crate::support::*;

#[test]
fn an_existing_file_is_not_overwritten() {
    let (host, scratch) = (Host::new(), Scratch::new());
    let file = scratch.file("old.pcapng", "precious");
    assert_refused(&format!("record {} --listen 0 -o {file}", host.address), "", "exists already");
    assert_eq!(std::fs::read(&file).unwrap(), b"precious");
}

#[cfg(unix)]
#[test]
fn only_its_owner_can_read_it() {
    use std::os::unix::fs::PermissionsExt;
    let setup = Setup::new("");
    assert_eq!(std::fs::metadata(&setup.file).unwrap().permissions().mode() & 0o777, 0o600);
}

#[cfg(windows)]
#[test]
fn only_its_owner_can_read_it() {
    let setup = Setup::new("");
    let listing = std::process::Command::new("icacls").arg(&setup.file).output().unwrap().stdout;
    let listing = String::from_utf8_lossy(&listing).to_lowercase();
    let user = std::env::var("USERNAME").unwrap().to_lowercase();
    let entries: Vec<_> = listing.lines().filter(|line| line.contains(":(")).collect();
    assert!(matches!(entries[..], [only] if only.ends_with(&format!("\\{user}:(f)"))), "{listing}");
}

#[cfg(unix)]
#[test]
fn a_run_with_no_session_leaves_no_file() {
    let setup = Setup::new("");
    setup.recorder.interrupt();
    let run = setup.recorder.end();
    assert_eq!(run.status, 0);
    assert_has(&run.stderr, "no session was recorded");
    assert!(!std::fs::exists(&setup.file).unwrap());
}
