//! Random models, searches and options against brute force.

use std::collections::BTreeSet;
use std::time::Duration;

use cp_core::{Rng, Stop};
use model_kit::{Branching, StrategyKind};

use crate::generator::Problem;
use crate::learning::choose_learning;
use crate::{COMPLETE, Printed, UNSATISFIABLE, cases, run};

/// Ends a run whose bounds creep for ever, which a long fuzz may draw. The limits on fails and solutions end the usual
/// cases hundreds of times sooner, so the speed of the machine decides nothing.
const HANG: Duration = Duration::from_secs(20);

/// The cost of each of `solutions`, which hold the printed variables.
fn costs<'a>(problem: &Problem, solutions: impl IntoIterator<Item = &'a Vec<i64>>) -> Option<Vec<i64>> {
    let (variable, sign) = problem.objective?;
    let position = problem.printed.iter().position(|&index| index == variable)?;
    Some(solutions.into_iter().map(|values| sign * values[position]).collect())
}

fn expected(problem: &Problem) -> BTreeSet<Vec<i64>> {
    problem.solutions().iter().map(|values| problem.project(values)).collect()
}

fn check_exactly(problem: &Problem, printed: &Printed) {
    let (expected, mut found, text) = (expected(problem), printed.solutions(), &problem.text);
    assert_eq!(printed.verdict(), if expected.is_empty() { UNSATISFIABLE } else { COMPLETE }, "{text}");
    if let Some(found_costs) = costs(problem, &found) {
        assert!(found.iter().all(|solution| expected.contains(solution)), "{text}");
        assert!(found_costs.is_sorted_by(|a, b| a > b), "{text}");
        assert_eq!(found_costs.last(), costs(problem, &expected).unwrap().iter().min(), "{text}");
    } else {
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn every_builtin_and_search_agrees_with_brute_force() {
    for seed in 0..cases(2500) {
        let (problem, rng) = (Problem::draw(seed, 0), &mut Rng::new(!seed));
        let printed = run(&problem.text, |options| {
            options.all_solutions = true;
            options.free_search = rng.chance(0.2);
            let settings = &mut options.settings;
            (settings.seed, settings.threads) = (seed, if rng.chance(0.1) { 2 } else { 1 });
            settings.branching = rng.chance(0.2).then(|| Branching::ALL[rng.below(2)]);
            settings.strategy = rng.chance(0.2).then(|| StrategyKind::ALL[rng.below(4)]);
            settings.tolerance = rng.chance(0.5).then_some(1.0);
        });
        check_exactly(&problem, &printed);
    }
}

#[test]
fn every_builtin_and_search_agrees_with_brute_force_under_learning() {
    for seed in 0..cases(4000) {
        let (problem, rng) = (Problem::draw(seed, 0), &mut Rng::new(!seed));
        let printed = run(&problem.text, |options| {
            options.all_solutions = true;
            choose_learning(options, rng);
        });
        check_exactly(&problem, &printed);
    }
}

#[test]
fn no_proof_about_unbounded_variables_overlooks_a_solution() {
    let (total, mut proofs) = (cases(400), 0);
    for seed in 0..total {
        let problem = Problem::draw(seed, 1 + seed as usize % 2);
        let printed = run(&problem.text, |options| {
            options.solution_limit = Some(1000);
            options.settings.fail_limit = Some(2000);
            options.settings.stop = Stop::new().after(HANG);
        });
        if !printed.report.is_complete {
            continue;
        }
        proofs += 1;
        let (expected, found, text) = (expected(&problem), printed.solutions(), &problem.text);
        match costs(&problem, &expected) {
            Some(known) => {
                let best = costs(&problem, &found).unwrap().pop().unwrap_or(i64::MAX);
                assert!(known.iter().all(|&cost| best <= cost), "{text}");
            }
            None => assert!(expected.is_subset(&found.into_iter().collect()), "{text}"),
        }
    }
    assert!(proofs > total / 4, "only {proofs} proofs");
}
