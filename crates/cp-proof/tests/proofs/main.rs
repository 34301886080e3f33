//! Proofs of models that are written in Rust. `cp-flatzinc` holds the encoding against brute force.

mod models;
mod refusals;
mod veripb;

use std::time::Duration;

use cp_core::{IntVar, Model, Rng, sum, weighted_sum};
use cp_globals::{AllDifferent, Compare};
use cp_proof::WithProof;
use cp_search::subproblem::ClauseLearning;
use cp_search::{
    BestFirst, Dds, Label, Lds, Outcome, Partition, Search, Status, Termination, ascending, by_score,
};

use veripb::{Checker, bounds};

/// How many random cases to try: `usual`, times the number in `FUZZ_FACTOR`.
fn cases(usual: u64) -> u64 {
    usual * std::env::var("FUZZ_FACTOR").map_or(1, |factor| factor.parse().expect("FUZZ_FACTOR is a number"))
}

/// What VeriPB should make of the proof of `outcome`, where the cost is `sign` times the objective.
fn verdict_of(outcome: &Outcome, sign: Option<i64>) -> String {
    match (sign, outcome.status()) {
        (Some(sign), _) => {
            bounds(outcome.bound().map(|bound| sign * bound), outcome.objective().map(|best| sign * best))
        }
        (None, Status::Infeasible) => "UNSATISFIABLE".to_owned(),
        (None, Status::Unknown) => "NO CONCLUSION".to_owned(),
        (None, _) => "SATISFIABLE".to_owned(),
    }
}

fn any_search<'a>(search: Search<'a>, vars: &[IntVar], rng: &mut Rng) -> Search<'a> {
    let narrow = &vars[..models::NARROW];
    let ranking = by_score(|position, value| (value + position as i64).rem_euclid(3));
    let search = match rng.below(6) {
        0 => search.branch(Partition::new(narrow, ranking)),
        1 => search.branch(Label::new(narrow, ranking)),
        _ => return search.threads(1 + rng.below(2)),
    };
    let search = search.sub_solver(ClauseLearning::default());
    match rng.below(4) {
        0 => search.strategy(Lds::default()),
        1 => search.strategy(Dds::default()),
        2 => search.strategy(BestFirst::default()),
        _ => search,
    }
}

#[test]
fn veripb_accepts_the_proofs_of_random_models() {
    let Some(checker) = Checker::new() else { return };
    let (mut refuted, mut learned) = (0, 0);
    let seeds = 0..cases(150);
    for seed in seeds.clone() {
        let rng = &mut Rng::new(seed);
        let (model, vars, objective) = models::draw(seed, rng);
        let sign = objective.as_ref().map(|_| [1, -1][rng.below(2)]);
        let search = match (objective, sign) {
            (Some(objective), Some(1)) => Search::new(model).minimise(objective),
            (Some(objective), _) => Search::new(model).maximise(objective),
            (None, _) => Search::new(model),
        };
        // Little room for clauses has some of them forgotten.
        let search = any_search(search, &vars, rng).seed(seed).clause_memory(1 << [14, 27][rng.below(2)]);
        let search = search.solution_limit(2000).fail_limit(if rng.chance(0.1) {
            rng.below(20) as u64
        } else {
            20_000
        });
        let outcome =
            search.proof(checker.stem()).solve().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(checker.verdict(), Ok(verdict_of(&outcome, sign)), "seed {seed}");
        refuted += u64::from(outcome.is_complete());
        learned += outcome.statistics().learned;
    }
    assert!(refuted > seeds.end / 2 && learned > 10 * seeds.end, "{refuted} proofs, {learned} clauses");
}

/// Items of nearly equal worth for their weight, under three limits.
fn knapsack(count: usize) -> Search<'static> {
    let (mut model, rng) = (Model::new(), &mut Rng::new(7));
    let taken = model.bool_vars(count).unwrap();
    let mut worths = vec![0; count];
    for _ in 0..3 {
        let weights: Vec<i64> = (0..count).map(|_| rng.between(100, 999)).collect();
        worths.iter_mut().zip(&weights).for_each(|(worth, weight)| *worth += weight + rng.between(0, 300));
        model.post(weighted_sum(&weights, &taken).at_most(weights.iter().sum::<i64>() / 2)).unwrap();
    }
    Search::new(model).maximise(weighted_sum(&worths, &taken))
}

#[test]
fn the_bounds_of_the_relaxation_are_derived() {
    let Some(checker) = Checker::new() else { return };
    // Without the relaxation this takes millions of conflicts.
    let outcome = knapsack(36).fail_limit(300_000).proof(checker.stem()).solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_eq!(checker.verdict(), Ok(verdict_of(&outcome, Some(-1))));
}

#[test]
fn a_search_cut_short_proves_its_bound() {
    let Some(checker) = Checker::new() else { return };
    let limited = [
        (knapsack(300).fail_limit(50), Termination::FailLimit),
        (knapsack(300).solution_limit(2), Termination::SolutionLimit),
        (knapsack(300).time_limit(Duration::ZERO), Termination::TimeLimit),
        (knapsack(300).time_limit(Duration::from_millis(200)), Termination::TimeLimit),
    ];
    for (search, termination) in limited {
        let outcome = search.proof(checker.stem()).solve().unwrap();
        assert_eq!(outcome.termination(), termination);
        assert_eq!(checker.verdict(), Ok(verdict_of(&outcome, Some(-1))));
    }
}

#[test]
fn a_cycle_of_differences_has_a_short_proof() {
    let Some(checker) = Checker::new() else { return };
    let mut model = Model::new();
    let (x, slack) = (model.int_vars(3, 0..=1_000_000_000).unwrap(), model.int_var(0..=5).unwrap());
    model.post_all([x[0].less_than(x[1]), (x[1] + slack).at_most(x[2]), x[2].at_most(x[0])]).unwrap();
    assert_eq!(Search::new(model).proof(checker.stem()).solve().unwrap().status(), Status::Infeasible);
    assert_eq!(checker.verdict().as_deref(), Ok("UNSATISFIABLE"));
    assert!(checker.stem().with_added_extension("pbp").metadata().unwrap().len() < 1 << 20);
}

#[test]
fn a_named_constraint_that_is_taken_out_is_not_in_the_formula() {
    let Some(checker) = Checker::new() else { return };
    let mut model = Model::new();
    let x = model.int_vars(3, 1..=4).unwrap();
    model.post_named("apart", AllDifferent::new(&x)).unwrap();
    model.post_named("high", x[0].at_least(4)).unwrap();
    model.retain_named(|name| name == "apart");
    Search::new(model)
        .minimise(sum(&x))
        .branch(Label::new(&x, ascending()))
        .proof(checker.stem())
        .solve()
        .unwrap();
    assert_eq!(checker.verdict(), Ok(bounds(Some(6), Some(6))));
}
