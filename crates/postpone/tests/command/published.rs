//! Runs on files that are not ours to ship, where the environment says where they are.

use std::io::Write;
use std::path::PathBuf;

use crate::pipe;

fn directory(variable: &str) -> Option<PathBuf> {
    let directory = std::env::var_os(variable).map(PathBuf::from);
    if directory.is_none() {
        // The test harness would hide an `eprintln!`.
        _ = writeln!(std::io::stderr(), "skipped: {variable} is not set");
    }
    directory
}

/// The flags of each combination, and whether it is bound to finish.
fn combinations() -> Vec<(String, bool)> {
    let mut all = Vec::new();
    for preset in ["auto", "paper"] {
        for branching in ["label", "partition"] {
            for strategy in ["dfs", "lds", "dds", "best-first"] {
                for solver in ["dfs", "local", "mip"] {
                    let search =
                        format!("--branching {branching} --strategy {strategy} --sub-solver {solver}");
                    all.push((format!("- --json --preset {preset} {search}"), solver != "local"));
                }
            }
        }
    }
    all
}

#[test]
fn every_combination_proves_small_tours() {
    let Some(directory) = directory("TSPLIB_DIR") else { return };
    for (name, optimum) in [("gr17.tsp", 2085), ("gr24.tsp", 1272)] {
        let instance = std::fs::read(directory.join(name)).unwrap();
        for (flags, is_complete) in combinations() {
            let result = pipe(&format!("tsp {flags}"), &instance).json();
            let is_proved = result["status"] == "optimal" && result["cost"] == optimum;
            let is_open = result["status"] == "feasible" && result["bound"].as_i64().unwrap() <= optimum;
            assert!(is_proved || (is_open && !is_complete), "{name} {flags}: {result}");
        }
    }
}

#[test]
fn every_combination_completes_a_square() {
    let Some(directory) = directory("PLS_DIR") else { return };
    let square = std::fs::read(directory.join("gomes/qwh.order18.holes120.pls")).unwrap();
    for (flags, _) in combinations() {
        assert_eq!(pipe(&format!("pls {flags}"), &square).json()["status"], "feasible", "{flags}");
    }
}

#[test]
fn awkward_inputs_give_their_listed_results() {
    let Some(directory) = directory("AWKWARD_INPUTS_DIR") else { return };
    let list = std::fs::read_to_string(directory.join("expected.tsv")).unwrap();
    assert!(list.lines().count() > 1);
    for row in list.lines().skip(1) {
        let [name, command, expected, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let ended = pipe(&format!("{command} - --json"), std::fs::read(directory.join(name)).unwrap());
        if expected == "error" {
            ended.refused("standard input: ");
        } else if let Ok(number) = expected.parse::<f64>() {
            let result = ended.json();
            let found = result["count"]
                .as_f64()
                .or(result["cost"].as_f64().filter(|_| result["status"] == "optimal"));
            let decimals = expected.split_once('.').map_or(9, |(_, decimals)| decimals.len());
            assert_eq!(
                found.map(|found| format!("{found:.decimals$}")),
                Some(format!("{number:.decimals$}")),
                "{name}"
            );
        } else {
            assert_eq!(ended.json()["status"], expected, "{name}");
        }
    }
}

#[test]
fn peoples_files_give_their_listed_results() {
    let Some(directory) = directory("AWKWARD_INPUTS_DIR").map(|inputs| inputs.join("sheets")) else { return };
    let list = std::fs::read_to_string(directory.join("expected.tsv")).unwrap();
    assert!(list.lines().count() > 1);
    for row in list.lines().skip(1) {
        let [name, command, expected, stop, words, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let ended = pipe(&format!("{command} - --json"), std::fs::read(directory.join(name)).unwrap());
        assert!(
            words == "-" || words.split('|').any(|word| ended.err.contains(word)),
            "{name}: {}",
            ended.err
        );
        if expected == "error" {
            ended.refused("standard input: ");
            continue;
        }
        let result = ended.json();
        assert!(
            stop == "-" || result["names"].as_array().unwrap().contains(&stop.into()),
            "{name}: {result}"
        );
        if let Some(cost) = result["cost"].as_f64().filter(|_| result["status"] == "optimal") {
            assert!((cost - expected.parse::<f64>().unwrap()).abs() < 1e-4, "{name}: {result}");
        } else {
            let square = result["square"].to_string().replace(['[', ']', ','], "");
            assert!(result["status"] == expected || square == expected, "{name}: {result}");
        }
    }
}
