//! `--proof` on random models of every predicate: the formula against brute force, and the proof against VeriPB.

use std::collections::BTreeSet;
use std::time::Duration;

use cp_core::{Rng, Stop};
use cp_flatzinc::Options;

use crate::generator::Problem;
use crate::learning::choose_learning;
use crate::opb::Opb;
use crate::veripb::{Checker, bounds};
use crate::{UNSATISFIABLE, cases, read, run};

#[test]
fn the_formula_has_exactly_the_solutions_of_the_model() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..cases(700) {
        let problem = Problem::draw(seed, 0);
        run(&problem.text, |options| options.proof = Some(folder.path().join("model")));
        let mut formula = Opb::read(&std::fs::read_to_string(folder.path().join("model.opb")).unwrap());
        let declared: Vec<_> =
            problem.domains.iter().map(|values| (values[0], values[values.len() - 1])).collect();
        assert_eq!(
            formula.solutions(&declared),
            BTreeSet::from_iter(problem.solutions()),
            "{}",
            problem.text
        );
    }
}

#[test]
fn veripb_verifies_the_verdict_of_brute_force() {
    let Some(checker) = Checker::new() else { return };
    for seed in 0..cases(700) {
        let (problem, rng) = (Problem::draw(seed, 0), &mut Rng::new(!seed));
        let printed = run(&problem.text, |options| {
            options.proof = Some(checker.stem());
            options.all_solutions = rng.chance(0.3);
            if rng.chance(0.5) {
                choose_learning(options, rng);
            }
        });
        let solutions = problem.solutions();
        let expected = match problem.objective {
            Some((variable, sign)) => {
                let least = solutions.iter().map(|values| sign * values[variable]).min();
                assert_eq!(
                    (printed.report.objective, printed.report.is_complete),
                    (least.map(|cost| sign * cost), true)
                );
                bounds(least, least)
            }
            None if solutions.is_empty() => "UNSATISFIABLE".to_owned(),
            None => "SATISFIABLE".to_owned(),
        };
        assert_eq!(printed.text == UNSATISFIABLE, solutions.is_empty(), "{}", problem.text);
        assert_eq!(checker.verdict(), Ok(expected), "{}", problem.text);
    }
}

#[test]
fn sets_and_empty_domains_are_proved() {
    let Some(checker) = Checker::new() else { return };
    let sets =
        "var set of 1..3: s; var set of 2..5: t; constraint set_subset(s, t); constraint set_card(s, 3);";
    for model in [sets, "var 1..0: x;"] {
        let printed = run(&format!("{model} solve satisfy;"), |options| options.proof = Some(checker.stem()));
        assert_eq!(printed.text, UNSATISFIABLE);
        assert_eq!(checker.verdict().as_deref(), Ok("UNSATISFIABLE"));
    }
}

#[test]
fn clauses_alone_may_refute_the_cut_off() {
    let Some(checker) = Checker::new() else { return };
    for highest in [9, 99, 99_999] {
        let model = format!(
            "var 0..{highest}: x; var bool: a; var bool: b; constraint bool_not(a, b);
            constraint int_le_imp(x, 2, a); constraint int_le_imp(x, 2, b); solve maximize x;"
        );
        run(&model, |options| options.proof = Some(checker.stem()));
        assert_eq!(checker.verdict(), Ok(bounds(Some(-2), Some(-2))));
    }
}

#[test]
fn a_common_divisor_keeps_a_proof_short() {
    let Some(checker) = Checker::new() else { return };
    let declarations = "var 0..1000000000: x; var 0..1000000000: y; var 0..1000000000: z;";
    for constraints in [
        "constraint int_lin_eq([2, 4, -6], [x, y, z], 1);",
        "constraint int_lin_le([2, -2], [x, y], -1); constraint int_lin_le([-2, 2], [x, y], 1);",
    ] {
        run(&format!("{declarations} {constraints} solve satisfy;"), |options| {
            options.proof = Some(checker.stem());
            // Only a faulty run comes near this.
            options.settings.stop = Stop::new().after(Duration::from_secs(20));
        });
        assert_eq!(checker.verdict().as_deref(), Ok("UNSATISFIABLE"));
    }
}

#[test]
fn an_unbounded_variable_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    options.proof = Some(folder.path().join("model"));
    for declaration in ["var int: depth", "var 0..infinity: depth", "array [1..2] of var int: depth"] {
        let program = read(&format!("var bool: b;\n{declaration};\nsolve satisfy;")).unwrap();
        let error = cp_flatzinc::solve(&program, &options, &mut Vec::new()).unwrap_err().to_string();
        assert!(error.starts_with("model.fzn: line 2") && error.contains("\"depth\" lacks one"), "{error}");
    }
}
