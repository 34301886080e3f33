//! What users stored with a released version still opens.
//!
//! The command at 0c89fd1 wrote the files in `version-1/`, all but its input `stops.csv`. They are never written again:
//! a new format gets a folder of its own.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Sandbox;

/// Each instance with its flags, the JSON result that was stored for it, and the other stored solutions.
const STORED: [(&str, &str, &[&str]); 4] = [
    ("cities.tsp", "cities.json", &["cities-tour.tour", "cities-tour.csv", "cities-tour.tsv"]),
    ("stops.csv", "stops.json", &["stops-tour.tour", "stops-tour.csv", "stops-tour.tsv"]),
    ("stops.csv --path Pier,Gate", "path.json", &["path.csv"]),
    ("one-way.atsp", "one-way.json", &["one-way.tour"]),
];

fn version_1() -> Sandbox {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/version-1");
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(&folder).unwrap() {
        let name = entry.unwrap().file_name();
        fs::copy(folder.join(&name), sandbox.path(name.to_str().unwrap())).unwrap();
    }
    sandbox
}

fn stored_json(sandbox: &Sandbox, file: &str) -> Value {
    serde_json::from_str(&sandbox.read(file)).unwrap()
}

/// A program that reads `stored` can read `current`: each field is still there, with the same type.
#[track_caller]
fn assert_keeps_fields(stored: &Value, current: &Value) {
    assert_eq!(std::mem::discriminant(stored), std::mem::discriminant(current), "{stored} became {current}");
    for (name, value) in stored.as_object().into_iter().flatten() {
        let kept = current.get(name).unwrap_or_else(|| panic!("{name} is gone from {current}"));
        assert_keeps_fields(value, kept);
    }
}

#[test]
fn stored_tours_are_read_at_their_stored_length() {
    let sandbox = version_1();
    for (instance, result, others) in STORED {
        let cost = &stored_json(&sandbox, result)["cost"];
        for solution in others.iter().chain([&result]) {
            let checked = sandbox.run(&format!("check {instance} {solution} --json")).json();
            assert_eq!((&checked["valid"], &checked["cost"]), (&Value::Bool(true), cost), "{solution}");
        }
    }
}

#[test]
fn stored_instances_have_the_same_optimum_and_the_result_keeps_its_fields() {
    let sandbox = version_1();
    for (instance, result, _) in STORED {
        let stored = stored_json(&sandbox, result);
        let current = sandbox.run(&format!("tsp {instance} --json")).json();
        assert_keeps_fields(&stored, &current);
        for field in ["status", "cost", "bound"] {
            assert_eq!(current[field], stored[field], "{instance}");
        }
    }
}

#[test]
fn a_stored_square_has_its_stored_completions() {
    let sandbox = version_1();
    for solution in ["square.json", "count.json", "completed.txt"] {
        let checked = sandbox.run(&format!("check square.pls {solution} --json")).json();
        assert_eq!(checked["valid"], true, "{solution}");
    }
    let stored = stored_json(&sandbox, "count.json");
    let current = sandbox.run("pls square.pls --count --json").json();
    assert_keeps_fields(&stored, &current);
    assert_eq!(current["count"], stored["count"]);
}
