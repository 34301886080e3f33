//! `bench-paper` as a user runs it: whole, in shards, and after an interruption.

mod minizinc;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

const FEW_RUNS: [&str; 4] = ["--filter", "table-1,gr", "--filter", "squares,h190,dfs"];

/// A quick run into `out`, which also stands for a TSPLIB directory without files. Gives its messages.
fn quick_run(out: &Path, flags: &[&str]) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.args(["bench-paper", "--quick", "--tsplib"]).arg(out).arg("--out").arg(out);
    let output = command.args(flags).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    if output.status.success() { Ok(messages) } else { Err(messages) }
}

/// The same, of a few runs on tours and squares.
fn bench_paper(out: &Path, flags: &[&str]) -> Result<String, String> {
    quick_run(out, &[&FEW_RUNS, flags].concat())
}

/// The rows of a file, sorted and without their times.
fn rows(path: &Path) -> Vec<BTreeMap<String, String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let mut rows: Vec<BTreeMap<_, _>> = reader.deserialize().map(Result::unwrap).collect();
    rows.iter_mut().for_each(|row| assert!(row.remove("seconds").is_some()));
    rows.sort();
    rows
}

#[test]
fn merged_shards_equal_one_run_and_make_a_report() {
    let (whole, split) = (tempdir().unwrap(), tempdir().unwrap());
    let (whole, split) = (whole.path(), split.path());
    assert!(
        bench_paper(whole, &["--shard", "1/1", "--jobs", "2"]).unwrap().contains("cargo xtask fetch-tsplib")
    );
    bench_paper(split, &["--shard", "1/2"]).unwrap();
    assert!(bench_paper(split, &["--merge"]).unwrap_err().contains("runs are missing"));
    bench_paper(split, &["--shard", "2/2"]).unwrap();
    bench_paper(split, &["--merge"]).unwrap();

    let merged = rows(&split.join("rows.csv"));
    assert_eq!(merged.len(), 9);
    assert_eq!(merged, rows(&whole.join("rows-1-of-1.csv")));

    let [markdown, html] =
        ["report.md", "report.html"].map(|name| fs::read_to_string(split.join(name)).unwrap());
    for expected in ["like-gr24", "fetch-tsplib", "0.029422 / 0.407280"] {
        assert!(markdown.contains(expected) && html.contains(expected), "{expected}");
    }
    let plots: Vec<&str> =
        markdown.lines().filter_map(|line| line.split_once("](")?.1.strip_suffix(')')).collect();
    assert!(
        plots.contains(&"squares-strategy-fails.svg") && plots.iter().all(|plot| split.join(plot).is_file())
    );
    assert_eq!(html.matches("<svg").count(), plots.len());
}

#[test]
fn a_run_resumes_from_its_whole_rows_of_this_commit() {
    let out = tempdir().unwrap();
    let (run, file) = (|| bench_paper(out.path(), &["--shard", "1/1"]), out.path().join("rows-1-of-1.csv"));
    run().unwrap();
    let (complete, text) = (rows(&file), fs::read_to_string(&file).unwrap());
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let stale = lines[4].replace(&format!(",{},", complete[0]["commit"]), ",older,");
    fs::write(&file, lines[..4].concat() + &stale + &lines[5][..30]).unwrap();

    assert!(run().unwrap().contains("resuming: 3 of 9"));
    assert_eq!(rows(&file), complete);
    assert!(fs::read_to_string(&file).unwrap().starts_with(&lines[..4].concat()));
    assert_eq!(rows(&file.with_added_extension("old"))[0]["commit"], "older");
}

/// `bench-paper` at 0c89fd1 wrote the file, which is never written again.
#[test]
fn rows_of_the_first_release_make_a_report_and_outlive_a_new_run() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/paper/version-1/rows.csv");
    let out = tempdir().unwrap();
    let file = out.path().join("rows.csv");
    fs::copy(&stored, &file).unwrap();

    bench_paper(out.path(), &["--merge"]).unwrap();
    assert_eq!(rows(&file), rows(&stored));
    assert!(fs::read_to_string(out.path().join("report.md")).unwrap().contains("at commit 0c89fd1"));

    bench_paper(out.path(), &[]).unwrap();
    assert_eq!(rows(&file.with_added_extension("old")), rows(&stored));
}

#[test]
fn mistakes_are_named() {
    let out = tempdir().unwrap();
    assert!(bench_paper(out.path(), &["--shard", "0/2"]).unwrap_err().contains("from 1 to N"));
    let mut other = Vec::new();
    tsp::write_tsplib(&tsp::generate(17, 0).unwrap(), "gr17", &mut other).unwrap();
    fs::write(out.path().join("gr17.tsp"), other).unwrap();
    assert!(bench_paper(out.path(), &[]).unwrap_err().contains("gr17.tsp lacks the distances of gr17"));
}
