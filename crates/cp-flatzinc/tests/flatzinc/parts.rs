//! Random models, solved in parts, against brute force.

use std::collections::BTreeSet;

use cp_core::{Rng, Stop};
use cp_flatzinc::{FlatZincProblem, Options};
use cp_parts::{Job, MemoryListing, Results, Splitter};

use crate::generator::Problem;
use crate::{COMPLETE, Printed, UNSATISFIABLE, cases, read};

/// What a merge prints once every part of `text` has run, in a random order.
fn run_in_parts(text: &str, rng: &mut Rng) -> Printed {
    let mut options = Options::default();
    options.all_solutions = true;
    options.free_search = rng.chance(0.3);
    let problem = FlatZincProblem::new(read(text).unwrap(), options);
    let splitter = Splitter::new(1 + rng.below(5)).sub_problems(1 + rng.below(12));
    let plan = splitter.warm_up_fails(rng.below(2) as u64).split(&problem).unwrap();
    let mut parts: Vec<_> = plan.parts.iter().collect();
    rng.shuffle(&mut parts);
    let (mut results, mut listing) = (Results::new(&plan), MemoryListing::default());
    for part in parts {
        let job = Job::new(&problem, part, results);
        job.run(&Stop::new(), &mut listing).unwrap();
        results = job.into_results();
    }

    let summary = results.summary(&plan);
    let listed = summary.listings.iter().flat_map(|number| &listing.sealed[number]);
    let best = summary.best.iter().filter(|_| summary.objective.is_some()).map(|best| &best.values);
    let solutions: String = listed.chain(best).map(|values| problem.solution_text(values)).collect();
    Printed { text: solutions + &problem.verdict_text(&summary), report: Default::default() }
}

#[test]
fn parts_agree_with_brute_force() {
    for seed in 0..cases(500) {
        let problem = Problem::draw(seed, 0);
        let (text, solutions) = (&problem.text, problem.solutions());
        let printed = run_in_parts(text, &mut Rng::new(!seed));
        assert_eq!(printed.verdict(), if solutions.is_empty() { UNSATISFIABLE } else { COMPLETE }, "{text}");

        let cost = |values: &Vec<i64>| problem.objective.map(|(variable, sign)| sign * values[variable]);
        let lowest = solutions.iter().map(cost).min();
        let wanted = solutions.iter().filter(|values| Some(cost(values)) == lowest);
        let wanted: BTreeSet<_> = wanted.map(|values| problem.project(values)).collect();
        let mut found = printed.solutions();
        found.sort();
        if problem.objective.is_some() && !solutions.is_empty() {
            assert!(found.len() == 1 && wanted.contains(&found[0]), "{text}");
        } else {
            assert_eq!(found, Vec::from_iter(wanted), "{text}");
        }
    }
}

#[test]
fn a_split_invents_no_bounds() {
    // The only solutions lie beyond the bounds that a first search would invent for `far`.
    let far = "var 1..4: x :: output_var; var int: far :: output_var;
        constraint int_lin_le([3000000000, -1], [x, far], 0); solve minimize far;";
    let printed = run_in_parts(far, &mut Rng::new(0));
    assert_eq!(printed.text, "x = 1;\nfar = 3000000000;\n----------\n==========\n");
}
