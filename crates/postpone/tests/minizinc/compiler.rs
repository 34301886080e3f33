//! Models that go through the real compiler, and through Gecode as well.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::{postpone, skip, stdout};

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/minizinc");

/// The installed solvers, ours among them, or `None` without MiniZinc.
static SOLVERS: LazyLock<Option<String>> = LazyLock::new(|| {
    stdout(postpone().args(["minizinc-install", "--dir"]).arg(scratch()).output().unwrap());
    minizinc().arg("--solvers").output().ok().map(stdout)
});

fn scratch() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("minizinc solvers")
}

fn minizinc() -> Command {
    let mut command = Command::new(std::env::var_os("MINIZINC").unwrap_or("minizinc".into()));
    command.env("MZN_SOLVER_PATH", scratch());
    command
}

/// What MiniZinc prints, or `None` if it or the solver is not installed.
pub(crate) fn solve(solver: &str, model: &Path, flags: &[&str]) -> Option<String> {
    if !SOLVERS.as_ref().is_some_and(|list| solver == "postpone" || list.contains("org.gecode.gecode")) {
        skip(&format!("{} on {solver}: install minizinc", model.file_name()?.display()));
        return None;
    }
    // Debian's Gecode library does not fit its compiler.
    let own: &[&str] = if solver == "gecode" { &["-G", "std"] } else { &[] };
    let output = minizinc().args(["--solver", solver]).args(own).args(flags).arg(model).output().unwrap();
    if String::from_utf8_lossy(&output.stderr).contains("compiled without built-in Gecode") {
        skip(&format!("{}: this build of MiniZinc has no regular expressions", model.file_name()?.display()));
        return None;
    }
    Some(stdout(output))
}

#[derive(Debug, PartialEq)]
enum Answer {
    Solutions(usize),
    Optimum(i64),
}

/// The proved answer, with all the solutions if there is no objective.
fn answer(solver: &str, model: &Path) -> Option<(Answer, Vec<String>)> {
    // Our repeats are left in, to be noticed. Gecode repeats a solution for variables that are not printed.
    let repeats = if solver == "postpone" { "--non-unique" } else { "--unique" };
    let printed = solve(solver, model, &["-a", repeats, "--output-mode", "dzn", "--output-objective"])?;
    let mut solutions: Vec<String> = printed.split("----------\n").map(str::to_owned).collect();
    let verdict = solutions.pop()?;
    assert_eq!(verdict, if solutions.is_empty() { "=====UNSATISFIABLE=====\n" } else { "==========\n" });
    if let Some((_, rest)) = printed.rsplit_once("_objective = ") {
        return Some((Answer::Optimum(rest.split(';').next()?.parse().unwrap()), Vec::new()));
    }
    solutions.sort();
    Some((Answer::Solutions(solutions.len()), solutions))
}

fn compare(model: &Path) -> Option<Answer> {
    let ours = answer("postpone", model)?;
    if let Some(theirs) = answer("gecode", model) {
        assert_eq!(ours, theirs, "{}", std::fs::read_to_string(model).unwrap());
    }
    Some(ours.0)
}

macro_rules! models {
    ($($name:ident: $answer:expr,)*) => {$(
        #[test]
        fn $name() {
            use Answer::*;
            let model = format!("{HERE}/models/{}.mzn", stringify!($name));
            compare(model.as_ref()).inspect(|answer| assert_eq!(*answer, $answer));
        }
    )*};
}

models! {
    arithmetic: Solutions(34),
    circuits: Solutions(2 * 6),
    colouring: Solutions(0),
    elastic_tasks: Solutions(58),
    fewest_bins: Optimum(4),
    golomb: Optimum(25),
    job_shop: Optimum(24),
    knights: Solutions(16),
    langford: Solutions(52),
    liars: Solutions(30),
    magic_sequence: Solutions(2),
    magic_square: Solutions(8),
    money: Optimum(10876),
    nonogram: Solutions(4),
    optional_tasks: Optimum(7),
    pigeons: Solutions(0),
    prize_tour: Optimum(25),
    project: Optimum(8),
    queens: Solutions(92),
    rectangles: Solutions(168),
    roster: Solutions(13),
    rucksack: Optimum(95),
    time_windows: Optimum(26),
    tour: Optimum(56),
    triples: Solutions(6),
    warehouses: Optimum(28),
}

#[test]
fn partitioning_beats_labelling_on_the_example() {
    let partitioned = std::fs::read_to_string(format!("{HERE}/../../../../data/talks.mzn")).unwrap();
    let fails = |name: &str, text: &str| {
        let model = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&model, text).unwrap();
        let printed = solve("postpone", &model, &["-s"])?;
        assert!(printed.contains("regret = 0\n") && printed.contains("==========\n"), "{printed}");
        printed
            .lines()
            .find_map(|line| line.strip_prefix("%%%mzn-stat: failures="))
            .map(|count| count.parse::<u64>().unwrap())
    };
    let labelled = partitioned.replace(":: partition_search", ":: label_search");
    if let Some((few, many)) = fails("partitioned.mzn", &partitioned).zip(fails("labelled.mzn", &labelled)) {
        assert!(10 * few < many, "{few} against {many}");
    }
}

/// A model in which each of `constraints` has its own copy of the variables that it names.
fn model_of(name: &str, constraints: &[&str]) -> PathBuf {
    let kinds = [
        ('N', "var 1..3"),
        ('X', "array[1..3] of var 1..3"),
        ('Y', "array[1..3] of var 1..3"),
        ('O', "array[1..3] of var opt 1..3"),
        ('B', "array[1..3] of var bool"),
        ('C', "array[1..3] of var bool"),
        ('S', "array[1..2] of var set of 1..3"),
    ];
    let mut text = String::from("include \"globals.mzn\";\n");
    for (number, constraint) in constraints.iter().enumerate() {
        let mut constraint = constraint.to_string();
        for (letter, kind) in kinds {
            if constraint.contains(letter) {
                text += &format!("{kind}: {letter}{number};\n");
                constraint = constraint.replace(letter, &format!("{letter}{number}"));
            }
        }
        text += &format!("constraint {constraint};\n");
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

/// Gecode checks one solution of them all. With `FUZZ_FACTOR` set, it compares every solution of each.
#[test]
fn the_standard_global_constraints_work() {
    let constraints: Vec<&str> = include_str!("globals.txt").lines().collect();
    let model = model_of("every_global.mzn", &constraints);
    let Some(solution) = solve("postpone", &model, &["--output-mode", "dzn"]) else { return };
    // MiniZinc 2.6 crashes on some of these values as data, and cannot type an array of absent ones.
    let data = model.with_file_name("every_global_solution.mzn");
    let lines = solution.strip_suffix("----------\n").unwrap().lines();
    let known =
        lines.filter(|line| !line.contains("[<>, <>, <>]")).map(|line| format!("constraint {line}\n"));
    std::fs::write(&data, known.collect::<String>()).unwrap();
    // The model goes first: MiniZinc 2.10 misjudges `alternative` on optional variables that are already fixed.
    if let Some(printed) = solve("gecode", &data, &[model.to_str().unwrap()]) {
        assert!(printed.ends_with("----------\n"), "{printed}");
    }
    if std::env::var_os("FUZZ_FACTOR").is_some() {
        constraints.iter().for_each(|constraint| _ = compare(&model_of("one_global.mzn", &[constraint])));
    }
}

#[test]
fn our_global_constraints_reach_the_solver_whole() {
    let constraints = [
        "all_different(X)",
        "circuit(X)",
        "inverse(X, Y)",
        "table(X, [| 1, 2, 3 | 2, 2, 1 |])",
        "cumulative(X, [2, 1, 2], Y, N)",
        "disjunctive(X, [1, 1, 2])",
        "all_different_except(X, {2})",
        "nvalue(N, X)",
        "subcircuit(X)",
        "value_precede_chain([3, 1], X)",
    ];
    let Some(flat) = solve("postpone", &model_of("our_globals.mzn", &constraints), &COMPILE) else { return };
    assert_eq!(flat.matches("\nconstraint ").count(), constraints.len(), "{flat}");
}

/// A model of `text`, in a file called `name`.
pub(crate) fn model_file(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, format!("include \"globals.mzn\";\n{text}")).unwrap();
    path
}

pub(crate) const COMPILE: [&str; 3] = ["--compile", "--output-fzn-to-stdout", "--no-output-ozn"];

#[test]
fn a_table_without_columns_needs_a_row() {
    for (kind, rows, solutions) in [("1..2", 0, 0), ("bool", 0, 0), ("1..2", 1, 2), ("bool", 1, 2)] {
        let element = if kind == "bool" { kind } else { "int" };
        let text = format!(
            "var 1..2: y; array[1..0] of var {kind}: x; array[1..{rows}, 1..0] of {element}: t;
            t = array2d(1..{rows}, 1..0, []); constraint table(x, t);"
        );
        let Some((found, _)) = answer("postpone", &model_file("no_columns.mzn", &text)) else { return };
        assert_eq!(found, Answer::Solutions(solutions), "{text}");
    }
}

#[test]
fn a_set_may_have_infinite_ends() {
    let text = "var 0..9: x; var int: y; var bool: b;
        constraint b <-> x in 3..infinity;
        constraint b xor y in (-infinity..2 union 5..infinity);
        constraint y = x; solve maximize x;";
    let Some((found, _)) = answer("postpone", &model_file("infinite_ends.mzn", text)) else { return };
    assert_eq!(found, Answer::Optimum(4));
}

#[test]
fn a_wide_constant_set_stays_whole() {
    let text = "array[1..2] of set of int: open = [100000..300000, 500000..900000];
        var 1..2: day; var 0..1000000: t; constraint t in open[day] /\\ t > 400000; solve minimize t;";
    let model = model_file("wide_sets.mzn", text);
    let Some(flat) = solve("postpone", &model, &COMPILE) else { return };
    assert!(flat.lines().count() < 30, "{} lines", flat.lines().count());
    assert_eq!(answer("postpone", &model).unwrap().0, Answer::Optimum(500_000));
}

#[test]
fn set_search_goes_in_the_order_that_it_names() {
    for (choice, order) in
        [("outdomain_min", "0 2 1 3"), ("outdomain_max", "0 1 2 3"), ("indomain_max", "3 2 1 0")]
    {
        let text = format!(
            "var set of 1..2: s; solve :: set_search([s], input_order, {choice}) satisfy; output [show(sum(fix(s)))];"
        );
        let Some(printed) = solve("postpone", &model_file("set_search.mzn", &text), &["-a"]) else { return };
        let sums: Vec<_> = printed.lines().filter(|line| line.len() == 1).collect();
        assert_eq!(sums.join(" "), order, "{choice}");
    }
}

/// Whether the compiler's help mentions `flag`, which only the newer ones have.
fn compiler_has(flag: &str) -> bool {
    let help = SOLVERS.as_ref().map(|_| stdout(minizinc().arg("--help").output().unwrap()));
    let has_flag = help.is_some_and(|help| help.contains(flag));
    if !has_flag {
        skip(&format!("{flag} needs MiniZinc 2.10"));
    }
    has_flag
}

#[test]
fn our_library_has_the_standard_parameter_names() {
    const WARN: &str = "--warn-non-authoritative-names";
    if !compiler_has(WARN) {
        return;
    }
    let includes: String = cp_flatzinc::library().map(|(name, _)| format!("include \"{name}\";\n")).collect();
    let model = model_file("whole_library.mzn", &includes);
    let output = minizinc().args(["--solver", "postpone", WARN]).args(COMPILE).arg(model).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn flatzinc_json_gives_the_same_solutions_as_plain_flatzinc() {
    if !compiler_has("--fzn-format") {
        return;
    }
    for name in ["liars", "langford", "roster", "rucksack", "warehouses", "optional_tasks"] {
        let printed = ["fzn", "json"].map(|format| {
            let flags = [&COMPILE[..], &["--fzn-format", format]].concat();
            let flat = solve("postpone", format!("{HERE}/models/{name}.mzn").as_ref(), &flags).unwrap();
            assert_eq!(flat.starts_with('{'), format == "json");
            let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.{format}"));
            std::fs::write(&file, flat).unwrap();
            stdout(postpone().args(["fzn", "-a"]).arg(file).output().unwrap())
        });
        assert!(printed[0].ends_with("==========\n") && printed[0] == printed[1], "{name}");
    }
}

#[test]
fn a_proof_can_be_asked_for_through_minizinc() {
    let Some(checker) = crate::veripb::Checker::new() else { return };
    let text = "array[1..6] of var 1..9: x; constraint all_different(x) /\\ increasing(x);
        solve maximize sum(x);";
    let stem = checker.stem();
    let Some(printed) =
        solve("postpone", &model_file("proved.mzn", text), &["--proof", stem.to_str().unwrap()])
    else {
        return;
    };
    assert!(printed.contains("=========="), "{printed}");
    assert_eq!(checker.verdict(), Ok(crate::veripb::bounds(Some(-39), Some(-39))));
}
