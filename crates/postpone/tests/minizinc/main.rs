//! `postpone fzn` as a process, and behind the real MiniZinc compiler.
//!
//! The tests that need `minizinc`, or its Gecode, say so and pass when it is not installed. `MINIZINC` names
//! another compiler.

mod compiler;
mod process;
#[path = "../../../cp-proof/tests/proofs/veripb.rs"]
mod veripb;
mod width;

use std::io::Write;
use std::process::{Command, Output};

fn postpone() -> Command {
    Command::new(env!("CARGO_BIN_EXE_postpone"))
}

/// The standard output of a command that succeeded.
fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Unlike `eprintln!`, this shows even when the test passes.
fn skip(reason: &str) {
    _ = writeln!(std::io::stderr(), "skipped: {reason}");
}
