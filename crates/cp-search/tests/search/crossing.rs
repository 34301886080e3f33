//! Every ranking, branching, strategy and sub-problem solver together, against brute force. The
//! variable order, random ties, restarts, learning, threads, memory cap and bound are drawn for each case.

use cp_core::{Decision, Rng, ValueSet};
use cp_search::branch::{AdditiveBound, Binary, Pick};
use cp_search::order::{DomOverWdeg, InputOrder, LargestRegret, LastConflict, SmallestDomain, by_key};
use cp_search::ranking::{
    by_current_score, descending, explicit, lexicographic, pareto, threshold, weighted_ranks,
};
use cp_search::subproblem::{Chain, ClauseLearning, DepthFirst};
use cp_search::{
    BestFirst, Dds, Dfs, Label, Lds, Learning, Outcome, Partition, Restarts, Search, Status, ascending,
    by_score,
};

use crate::problem::{Exhaustive, Guessing, Problem, tuples};

const RANKINGS: i64 = 11;
const BRANCHINGS: i64 = 4;
const STRATEGIES: i64 = 6;
const COMPLETE_SOLVERS: i64 = 5;
const INCOMPLETE_SOLVER: i64 = COMPLETE_SOLVERS;

fn label<'a>(problem: &'a Problem, ranking: i64, rng: &mut Rng) -> Label<'a> {
    let vars = &problem.vars;
    let price = by_score(|index, value| problem.prices[index][value as usize]);
    let whim = by_score(|index, value| problem.whims[index][value as usize]);
    let label = match ranking {
        0 => Label::new(vars, whim),
        1 => Label::new(vars, price.clone().within(2)),
        2 => Label::new(vars, price.clone().highest_first().within_percent(50)),
        3 => Label::new(vars, lexicographic([whim, price.clone().within(3)])),
        4 => Label::new(vars, weighted_ranks([(2.0, whim), (1.0, price.clone())])),
        5 => Label::new(vars, pareto([whim, price.clone()])),
        6 => Label::new(vars, threshold(1)),
        7 => Label::new(vars, explicit([ValueSet::from([3, 0]), ValueSet::from([0, 2, 9])])),
        8 => Label::new(vars, ascending()),
        9 => Label::new(vars, descending()),
        _ => Label::new(
            vars,
            by_current_score(|domains, _, value| {
                vars.iter().filter(|&&var| domains.contains(var, value)).count()
            }),
        ),
    };
    let label = label.random_ties(rng.chance(0.5));
    match rng.below(6) {
        0 => label.order(InputOrder::default()),
        1 => label.order(SmallestDomain::default()),
        2 => label.order(DomOverWdeg::default().decay(0.9).random_ties(true)),
        3 => label.order(LargestRegret::new(price)),
        4 => label.order(LastConflict::new(DomOverWdeg::default())),
        _ => label.order(by_key(|domains, index, var| (-domains.max(var), usize::MAX - index))),
    }
}

/// `sign` is 1 to minimise, -1 to maximise and 0 for no objective.
fn search<'a>(problem: &'a Problem, case: &[i64], sign: i64, rng: &mut Rng) -> Search<'a> {
    let &[ranking, branching, strategy, solver] = case else { unreachable!() };
    let vars = &problem.vars;
    let mut search = Search::new(problem.model.clone()).seed(rng.bits());
    let mut label = label(problem, ranking, rng);
    if sign != 0 {
        search = if sign > 0 { search.minimise(problem.total) } else { search.maximise(problem.total) };
        if rng.chance(0.5) {
            let tripled = move |index: usize, value: i64| 3 * sign * problem.prices[index][value as usize];
            label = label.bound(AdditiveBound::new(-2, tripled).scaled(3));
        }
    }
    let picks = [Pick::Min, Pick::Max, Pick::Median, Pick::Random, Pick::LowerHalf, Pick::UpperHalf];
    let binary = match picks.get(rng.below(7)) {
        Some(&pick) => Binary::new(&vars[1..], pick),
        None => Binary::by(&vars[1..], |node, var| Decision::remove(var, node.restarts() as i64)),
    };
    let binary = binary.follow_incumbent(rng.chance(0.5));
    search = match branching {
        0 => search.branch(label),
        1 => search.branch(Partition::from(label)),
        2 => search.branch(binary).branch(Partition::from(label)),
        _ => search.branch(Partition::new(&vars[..1], threshold(1))).branch(Partition::from(label)),
    };
    search = match strategy {
        0 => search.strategy(Dfs::default()),
        1 => search.strategy(Lds::default()),
        2 => search.strategy(Dds::default()),
        3 => search.strategy(Dds::by_discrepancy()),
        4 => search.strategy(BestFirst::default()),
        _ => search.strategy(BestFirst::pure()),
    };
    search = match solver {
        0 => search,
        1 => search.sub_solver(DepthFirst::with(Partition::new(vars, explicit([[0, 3]])))),
        2 => search.sub_solver(Exhaustive(vars.clone())),
        3 => search.sub_solver(Chain::new(Guessing(vars.clone()), DepthFirst::default())),
        4 => search.sub_solver(ClauseLearning::default()),
        _ => search.sub_solver(Guessing(vars.clone())),
    };
    search = match rng.below(6) {
        0 => search.restarts(Restarts::luby(1)),
        1 => search.restarts(Restarts::geometric(1, 1.3).nogoods(rng.chance(0.5))),
        _ => search,
    };
    if rng.chance(0.2) {
        search = search.start_from(&vars[1..], &vec![1; vars.len() - 1]);
    }
    if rng.chance(0.2) {
        search = search.frontier_limit(rng.below(4000));
    }
    if rng.chance(0.5) {
        search = search.learning(Learning::Always);
    }
    search.threads(if rng.chance(0.1) { 3 } else { 1 })
}

/// What holds of any outcome, however early it was cut off.
pub fn assert_truthful(problem: &Problem, sign: i64, outcome: &Outcome, context: &str) {
    let optimum = problem.solutions.iter().map(|solution| sign * problem.price(solution)).min();
    if let Some(solution) = outcome.solution() {
        let values = solution.values(&problem.vars);
        assert!(problem.solutions.contains(&values), "invented a solution: {context}");
        assert_eq!(solution.objective(), (sign != 0).then(|| problem.price(&values)), "{context}");
    }
    match outcome.status() {
        Status::Infeasible => assert_eq!(optimum, None, "false infeasibility: {context}"),
        Status::Optimal => {
            assert_eq!(outcome.objective().map(|value| sign * value), optimum, "false optimum: {context}");
            assert_eq!(outcome.bound(), outcome.objective(), "{context}");
        }
        Status::Feasible | Status::Unknown => {}
    }
    if let Some(optimum) = optimum.filter(|_| sign != 0) {
        assert!(sign * outcome.bound().unwrap() <= optimum, "bound past the optimum: {context}");
    }
}

fn cases(solvers: std::ops::Range<i64>) -> Vec<Vec<i64>> {
    tuples(&[0..RANKINGS, 0..BRANCHINGS, 0..STRATEGIES, solvers].map(Iterator::collect))
}

#[test]
fn every_complete_combination_agrees_with_brute_force() {
    for (seed, case) in (0..).zip(std::iter::repeat_n(cases(0..COMPLETE_SOLVERS), 3).flatten()) {
        let (context, rng) = (&format!("seed {seed}, case {case:?}"), &mut Rng::new(seed));
        let problem = &Problem::random(rng);

        let mut found = Vec::new();
        let outcome =
            search(problem, &case, 0, rng).for_each(|solution| found.push(solution.values(&problem.vars)));
        found.sort();
        assert_eq!(found, problem.solutions, "{context}");
        assert!(outcome.unwrap().is_complete(), "{context}");

        let first = search(problem, &case, 0, rng).solve().unwrap();
        assert_truthful(problem, 0, &first, context);
        assert_ne!(first.status(), Status::Unknown, "{context}");

        let sign = if rng.chance(0.5) { 1 } else { -1 };
        let optimum = problem.solutions.iter().map(|solution| sign * problem.price(solution)).min();
        let replay = rng.clone();
        let best = search(problem, &case, sign, rng)
            .on_progress(move |progress| {
                assert!(optimum.is_none_or(|optimum| sign * progress.bound.unwrap() <= optimum));
            })
            .solve()
            .unwrap();
        assert_truthful(problem, sign, &best, context);
        assert!(best.is_complete(), "{context}");

        for nodes in 0..best.statistics().nodes.min(40) {
            let cut = search(problem, &case, sign, &mut replay.clone()).node_limit(nodes).solve().unwrap();
            assert_truthful(problem, sign, &cut, context);
            assert!(cut.statistics().nodes <= nodes, "{context}");
        }
    }
}

#[test]
fn what_is_left_out_never_supports_a_proof() {
    let mut unproved = 0;
    for (seed, case) in (0..).zip(std::iter::repeat_n(cases(0..INCOMPLETE_SOLVER + 1), 3).flatten()) {
        let (context, rng) = (&format!("seed {seed}, case {case:?}"), &mut Rng::new(seed));
        let (problem, sign) = (&Problem::random(rng), rng.between(-1, 1));
        let mut found = Vec::new();
        let search = search(problem, &case, sign, rng);
        let search = match rng.below(3) {
            _ if case[3] == INCOMPLETE_SOLVER => search,
            0 => search.fail_limit(rng.below(5) as u64),
            1 => search.solution_limit(rng.below(3) as u64),
            _ => search.max_discrepancy(rng.below(3) as u64),
        };
        let outcome = search.for_each(|solution| found.push(solution.values(&problem.vars))).unwrap();
        assert_truthful(problem, sign, &outcome, context);
        if sign == 0 && outcome.is_complete() {
            found.sort();
            assert_eq!(found, problem.solutions, "{context}");
        }
        unproved += u32::from(!outcome.is_complete());
    }
    assert!(unproved > 1000, "only {unproved} searches were cut short");
}
