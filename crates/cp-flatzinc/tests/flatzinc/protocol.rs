//! Which solutions are printed, and which verdict.

use std::time::Duration;

use cp_core::Stop;
use cp_flatzinc::{Options, SolveError, UNKNOWN};

use crate::{COMPLETE, UNSATISFIABLE, read, run, run_all};

const X: &str = "var 1..3: x :: output_var;";
const CLIMB: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min) maximize x;";

#[test]
fn a_satisfaction_problem_prints_as_many_solutions_as_asked() {
    let limited = |limit| run(&format!("{X} solve satisfy;"), |options| options.solution_limit = limit).text;
    assert_eq!(limited(None), "x = 1;\n----------\n");
    assert_eq!(limited(Some(2)), "x = 1;\n----------\nx = 2;\n----------\n");
    for limit in [0, 4] {
        assert_eq!(
            limited(Some(limit)),
            "x = 1;\n----------\nx = 2;\n----------\nx = 3;\n----------\n==========\n"
        );
    }
}

#[test]
fn an_optimisation_prints_its_best_solution_or_each_better_one() {
    assert_eq!(run(CLIMB, |_| {}).text, "x = 3;\n----------\n==========\n");
    assert_eq!(run(CLIMB, |options| options.intermediate = true).solutions(), [[1], [2], [3]]);
}

#[test]
fn a_search_cut_short_prints_its_best_solution_and_no_proof() {
    assert_eq!(run(CLIMB, |options| options.settings.max_discrepancy = Some(1)).text, "x = 2;\n----------\n");
    assert_eq!(run(CLIMB, |options| options.settings.stop.cancel()).text, UNKNOWN);
}

#[test]
fn creeping_bounds_stop_at_the_time_limit() {
    let text = "var 0..1000000000: x; var 0..1000000000: y; var 0..1000000000: z;
        constraint int_lin_lt([1, 1, -1], [x, z, y], 0); constraint int_max(y, 0, x); solve satisfy;";
    let printed = run(text, |options| options.settings.stop = Stop::new().after(Duration::from_millis(20)));
    assert_eq!(printed.text, UNKNOWN);
}

#[test]
fn a_constant_objective_is_optimal() {
    for goal in ["minimize 7", "maximize 7"] {
        assert_eq!(run_all(&format!("{X} solve {goal};")).text, "x = 1;\n----------\n==========\n");
    }
}

#[test]
fn sums_beyond_32_bits_and_repeated_variables_are_exact() {
    let constraints =
        ["int_lin_le([-214748365, 1], [x, y], -2147483650)", "fzn_all_different_int([x, y, x])"];
    for constraint in constraints {
        let text = format!("var 1..10: x; var 1..10: y; constraint {constraint}; solve satisfy;");
        assert_eq!(run_all(&text).text, UNSATISFIABLE);
    }
}

#[test]
fn variables_that_are_not_printed_are_not_enumerated() {
    let hidden: String = (0..40).map(|index| format!("var 0..999: h{index};")).collect();
    let printed = run_all(&format!("{hidden} {X} solve satisfy;"));
    assert_eq!((printed.solutions(), printed.verdict()), (vec![vec![1], vec![2], vec![3]], COMPLETE));
}

#[test]
fn statistics_follow_the_verdict_in_the_standard_form() {
    let printed = run(CLIMB, |options| options.statistics = true);
    let block =
        printed.verdict().strip_prefix(COMPLETE).and_then(|rest| rest.strip_suffix("%%%mzn-stat-end\n"));
    let lines: Vec<&str> =
        block.unwrap().lines().map(|line| line.strip_prefix("%%%mzn-stat: ").unwrap()).collect();
    for line in ["solutions=3", "objective=3", "objectiveBound=3", "nodes=5", "failures=0", "variables=1"] {
        assert!(lines.contains(&line), "{lines:?}");
    }
}

#[test]
fn output_that_cannot_be_written_ends_an_endless_search() {
    let program = read("var int: x :: output_var; solve satisfy;").unwrap();
    let mut options = Options::default();
    options.all_solutions = true;
    let result = cp_flatzinc::solve(&program, &options, &mut &mut [0u8; 100][..]);
    assert!(matches!(result, Err(SolveError::Output(_))));
    assert!(!options.settings.stop.is_cancelled());
}
