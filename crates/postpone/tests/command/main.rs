//! The command, from its arguments to its output and exit status.

mod cluster;
mod files;
mod fuzz;
mod maps;
mod published;
mod released;
mod squares;
#[cfg(unix)]
mod stopping;
mod tours;
mod windows;
mod workbooks;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A rectangle of 4 by 3 with a stop in the middle of one side: the best tour is 14 long.
const STOPS: &str = "name,x,y\nMill,0,0\nPier,4,3\nQuay,4,0\n\"Inn, old\",0,3\nGate,2,0\n";

/// A directory to run the command in.
struct Sandbox(TempDir);

struct Ended {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts the command. `line` is split at spaces, and then `_` stands for a space.
    fn start(&self, line: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_postpone"));
        command.args(line.split_whitespace().map(|word| word.replace('_', " "))).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn run(&self, line: &str) -> Ended {
        Ended::of(self.start(line))
    }
}

/// Runs the command with `input` on standard input.
fn pipe(line: &str, input: impl AsRef<[u8]>) -> Ended {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start(line);
    // The command may refuse its arguments without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    Ended::of(child)
}

impl Ended {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }

    /// The one JSON object on standard output, after checking the exit status against its `status`.
    #[track_caller]
    fn json(&self) -> Value {
        let object: Value =
            serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err));
        assert_eq!(self.code, Some(if object["status"] == "unknown" { 3 } else { 0 }), "{}", self.err);
        object
    }

    #[track_caller]
    fn refused(&self, cause: &str) {
        assert_eq!((self.code, &*self.out), (Some(2), ""), "{}", self.err);
        assert!(self.err.contains(cause), "{}", self.err);
    }
}

fn shipped(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data").join(name)).unwrap()
}

#[test]
fn usage_is_explained() {
    pipe("", "").refused("postpone tsp data/capitals.csv");
    for (line, cause) in [
        ("tsp - --strategy bfs", "best-first"),
        ("tsp - --time-limit -1", "at least 0"),
        ("tsp - --tolerance NaN", "at least 0"),
        ("pls - --threads 0", "--threads"),
        ("tsp missing.tsp", "missing.tsp: cannot be read"),
        ("generate tsp --cities 0", "no cities"),
        ("generate tsp --cities 4000000000", "limit"),
        ("generate pls --order 4 --holes 17", "17 holes"),
    ] {
        pipe(line, STOPS).refused(cause);
    }
}

#[test]
fn the_shipped_instances_come_from_their_commands() {
    for (name, line) in [
        ("cities60.tsp", "generate tsp --cities 60 --seed 1"),
        ("square30.pls", "generate pls --order 30 --holes 330 --seed 1"),
    ] {
        assert_eq!(pipe(line, "").out, String::from_utf8(shipped(name)).unwrap().replace('\r', ""));
    }
}

#[test]
fn tracing_goes_to_standard_error() {
    let (quiet, verbose) = (pipe("tsp - --json", STOPS), pipe("tsp - --json -v", STOPS));
    assert_eq!(quiet.json()["tour"], verbose.json()["tour"]);
    assert!(quiet.err.lines().count() == 1 && verbose.err.contains("cities=5"), "{}", verbose.err);
}
