//! Flags, signals and exit statuses, none of which needs MiniZinc.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use crate::{postpone, stdout};

/// A run that waits for its model.
fn start_idle(flags: &[&str]) -> Child {
    let mut command = postpone();
    command.args(["fzn", "-"]).args(flags);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn start(model: &str, flags: &[&str]) -> Child {
    let mut child = start_idle(flags);
    child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    child
}

fn finish(child: Child) -> String {
    stdout(child.wait_with_output().unwrap())
}

/// Its first solution comes at once, and the proof that 20 pigeons need 20 holes never does.
fn pigeons() -> String {
    let names: Vec<String> = (0..20).map(|pigeon| format!("p{pigeon}")).collect();
    let declared: String = names.iter().map(|name| format!("var 1..20: {name};")).collect();
    let all = names.join(",");
    format!(
        "{declared} var 1..20: holes :: output_var;
        constraint fzn_all_different_int([{all}]) :: value_propagation; constraint array_int_maximum(holes, [{all}]);
        solve :: int_search([{all}], input_order, indomain_min, complete) minimize holes;"
    )
}

#[test]
fn the_standard_flags_go_together() {
    let flags = ["-a", "-n", "2", "-i", "-f", "-s", "-v", "-p", "2", "-r", "-7", "-t", "60000"];
    let printed = finish(start("var 1..9: x :: output_var; solve satisfy;", &flags));
    assert_eq!(printed.matches("----------\n").count(), 2);
    assert!(printed.ends_with("%%%mzn-stat-end\n") && !printed.contains("====="), "{printed}");
}

#[test]
fn a_limit_prints_the_best_solution_or_unknown() {
    assert_eq!(finish(start(&pigeons(), &["--fail-limit", "100"])), "holes = 20;\n----------\n");
    let creeping = "var 0..1000000000: x; var 0..1000000000: y; var 0..1000000000: z;
        constraint int_lin_lt([1, 1, -1], [x, z, y], 0); constraint int_max(y, 0, x); solve satisfy;";
    assert_eq!(finish(start(creeping, &["-t", "50"])), "=====UNKNOWN=====\n");
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_best_solution() {
    for signal in ["-INT", "-TERM"] {
        let mut child = start(&pigeons(), &["-v"]);
        let mut trace = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(trace.any(|line| line.unwrap().contains("objective=20")));
        assert!(Command::new("kill").args([signal, &child.id().to_string()]).status().unwrap().success());
        assert_eq!(finish(child), "holes = 20;\n----------\n");
    }
}

#[test]
fn an_idle_pipe_does_not_outlast_the_limit() {
    let mut child = start_idle(&["-t", "50"]);
    let _open_pipe = child.stdin.take();
    assert_eq!(finish(child), "=====UNKNOWN=====\n");
}

#[cfg(unix)]
#[test]
fn an_idle_pipe_does_not_outlast_the_first_signal() {
    let mut child = start_idle(&[]);
    let mut open_pipe = child.stdin.take().unwrap();
    // More than a pipe holds: once this returns, the run is reading, and so has its signal handlers.
    open_pipe.write_all(&vec![b' '; 1 << 21]).unwrap();
    assert!(Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert_eq!(finish(child), "=====UNKNOWN=====\n");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start("var int: x :: output_var; solve satisfy;", &["-a"]);
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bad_input_exits_with_2() {
    let output = start("var bool: b;\nvar float: f;\nsolve satisfy;", &[]).wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b""[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("line 2: \"f\" is a float variable"));
}

/// A new installation, and its solver configuration.
fn install() -> (tempfile::TempDir, serde_json::Value) {
    let directory = tempfile::tempdir().unwrap();
    stdout(postpone().args(["minizinc-install", "--dir"]).arg(directory.path()).output().unwrap());
    let configuration = std::fs::read(directory.path().join("postpone.msc")).unwrap();
    (directory, serde_json::from_slice(&configuration).unwrap())
}

#[test]
fn the_executable_is_one_path_and_the_stated_defaults_change_nothing() {
    let (directory, configuration) = install();
    let model = directory.path().join("model.fzn");
    // Any branching, strategy, tolerance or limit but the annotated ones gives other solutions, or another order.
    let text = "var 1..4: x :: output_var; var 1..4: y :: output_var; var 1..4: z :: output_var;
        solve :: postpone_partition([x, y, z], input_order, postpone_score([4,1,2,3, 1,2,3,4, 3,4,1,2], 1..4, 1, 0))
        :: strategy_lds :: max_discrepancy(4) satisfy;";
    std::fs::write(&model, text).unwrap();
    let solutions = |flags: &[&str]| {
        let mut solver = Command::new(configuration["executable"].as_str().unwrap());
        stdout(solver.arg("-a").args(flags).arg(&model).output().unwrap())
    };
    let as_annotated = solutions(&[]);
    for flag in configuration["extraFlags"].as_array().unwrap() {
        let name_and_default = [0, 3].map(|position| flag[position].as_str().unwrap());
        assert_eq!(solutions(&name_and_default), as_annotated, "{flag}");
    }
    for flags in
        [["--branching", "label"], ["--strategy", "dfs"], ["--tolerance", "0"], ["--max-discrepancy", "0"]]
    {
        assert_ne!(solutions(&flags), as_annotated, "{flags:?}");
    }
}

#[test]
fn the_whole_library_is_installed() {
    let (directory, configuration) = install();
    let installed = directory.path().join(configuration["mznlib"].as_str().unwrap());
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../cp-flatzinc/mznlib")).unwrap() {
        let file = file.unwrap();
        assert_eq!(
            std::fs::read(installed.join(file.file_name())).unwrap(),
            std::fs::read(file.path()).unwrap()
        );
    }
}
