//! `.ci/without-skips`, which keeps a skipped test from passing unnoticed.
#![cfg(unix)]

use std::process::Command;

fn passes(excuses: &[&str], script: &str) -> bool {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/without-skips"));
    command.args(excuses).args(["--", "sh", "-c", script]).output().unwrap().status.success()
}

#[test]
fn only_an_excused_skip_passes() {
    let no_data = "echo 'test a ... skipped: PLS_DIR is not set' >&2";
    assert!(passes(&[], "echo ok"));
    assert!(!passes(&[], "exit 1"));
    assert!(!passes(&[], no_data));
    assert!(!passes(&["install minizinc"], no_data));
    assert!(passes(&["install minizinc", "_DIR is not set"], no_data));
    assert!(!passes(&["_DIR is not set"], &format!("{no_data}; echo 'skipped: install minizinc'")));
}
