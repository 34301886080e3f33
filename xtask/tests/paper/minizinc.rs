//! The study of MiniZinc models. FlatZinc files need no compiler, so most of it is tested on those.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::{bench_paper, quick_run, rows};

const NO_COMPILER: [&str; 2] = ["--minizinc", "no-such-compiler"];

/// The most of `3x + 5y` with `2x + 4y <= capacity`. For an even capacity up to 18, that is all in `x`.
fn knapsack(capacity: u32) -> String {
    format!(
        "var 0..9: x;\nvar 0..9: y;\nvar 0..99: value;\nconstraint int_lin_le([2, 4], [x, y], {capacity});\n\
         constraint int_lin_eq([3, 5, -1], [x, y, value], 0);\nsolve maximize value;\n"
    )
}

/// Five knapsacks, each named by its optimum, and a model without an objective.
fn folder() -> TempDir {
    let folder = tempdir().unwrap();
    for half in 4..9 {
        fs::write(folder.path().join(format!("{}.fzn", 3 * half)), knapsack(2 * half)).unwrap();
    }
    fs::write(folder.path().join("puzzle.fzn"), "var 0..1: x;\nsolve satisfy;\n").unwrap();
    folder
}

fn study(models: &Path, out: &Path, flags: &[&str]) -> Result<String, String> {
    let cache = out.join("cache");
    let places = ["--models-only", "--models", models.to_str().unwrap(), "--cache", cache.to_str().unwrap()];
    quick_run(out, &[&places, flags].concat())
}

#[test]
fn merged_shards_equal_one_run_and_every_search_finds_the_optima() {
    let (models, whole, split) = (folder(), tempdir().unwrap(), tempdir().unwrap());
    let (models, whole, split) = (models.path(), whole.path(), split.path());
    study(models, whole, &[]).unwrap();
    study(models, split, &["--shard", "1/2"]).unwrap();
    assert!(study(models, split, &["--merge"]).unwrap_err().contains("runs are missing"));
    study(models, split, &["--shard", "2/2"]).unwrap();
    study(models, split, &["--merge"]).unwrap();

    let merged = rows(&split.join("minizinc.csv"));
    assert_eq!(merged, rows(&whole.join("minizinc.csv")));
    assert_eq!(merged.len(), 5 * 6);
    for row in &merged {
        assert_eq!((row["status"].as_str(), &row["objective"]), ("optimal", &row["instance"]));
    }
    let report = fs::read_to_string(split.join("report.md")).unwrap();
    assert!(report.contains("50.0% to 50.0%") && !report.contains("puzzle"), "{report}");
}

#[test]
fn a_run_resumes_but_not_from_a_model_that_has_changed() {
    let (models, out) = (folder(), tempdir().unwrap());
    let run = |flags| study(models.path(), out.path(), flags).unwrap();
    run(&["--filter", "minizinc,default"]);
    assert!(run(&[]).contains("resuming: 10 of 30"));
    fs::write(models.path().join("12.fzn"), knapsack(2)).unwrap();
    assert!(run(&[]).contains("resuming: 24 of 30"));
}

#[test]
fn a_bad_model_is_named_and_a_contradiction_is_an_error() {
    let (models, out) = (folder(), tempdir().unwrap());
    let run = || study(models.path(), out.path(), &[]);
    fs::write(models.path().join("bad.fzn"), "constraint;\nsolve minimize x;\n").unwrap();
    assert!(run().unwrap().contains("bad is left out"));
    let list = "model\tdata\tgoal\tbest\tproved_by\n12.fzn\t-\tmaximize\t13\t-\n";
    fs::write(models.path().join("instances.tsv"), list).unwrap();
    assert!(run().unwrap_err().contains("proves 12, but the list of instances has 13"));
    assert!(study(out.path(), out.path(), &[]).unwrap_err().contains("has no model with an objective"));
}

#[test]
fn the_other_studies_run_and_merge_without_a_compiler() {
    let out = tempdir().unwrap();
    let run = |flags: &[&str]| {
        bench_paper(out.path(), &[&["--filter", "minizinc"], &NO_COMPILER[..], flags].concat()).unwrap()
    };
    assert!(run(&["--shard", "1/1"]).contains("the compiler `no-such-compiler` does not run"));
    assert!(run(&["--merge"]).contains("no shard has run them"));
    assert_eq!(rows(&out.path().join("rows.csv")).len(), 9);
}

#[test]
fn a_model_is_compiled_with_each_of_its_data_files() {
    if Command::new("minizinc").arg("--version").output().is_err() {
        _ = writeln!(std::io::stderr(), "skipped: install minizinc");
        return;
    }
    let (models, out) = (tempdir().unwrap(), tempdir().unwrap());
    let model = "include \"alldifferent.mzn\"; int: n; array[1..n] of var 1..9: x;\n\
                 constraint alldifferent(x); solve minimize sum(x);";
    for (name, text) in [("sum.mzn", model), ("6.dzn", "n = 3;"), ("10.dzn", "n = 4;")] {
        fs::write(models.path().join(name), text).unwrap();
    }
    study(models.path(), out.path(), &[]).unwrap();
    let rows = rows(&out.path().join("minizinc.csv"));
    assert_eq!(rows.len(), 2 * 6);
    assert!(rows.iter().all(|row| row["objective"] == row["instance"]), "{rows:?}");
}
