//! The sub-problem solver against brute force, and its ways of giving up.

mod puzzle;

use cp_core::{Domains, IntVar, Model, Rng, Stop};
use cp_mip::{Formulation, Mip, Point, Program};
use cp_search::{BestFirst, Dds, Dfs, Label, Lds, Partition, Search, Status, ascending, by_score};
use puzzle::Puzzle;

/// One of 16 pairs of a branching and a strategy.
fn search(model: Model, puzzle: &Puzzle, budget: u64, variant: u64) -> Search<'static> {
    let search = Search::new(model).sub_solver(Mip::new(puzzle.clone()).budget(budget));
    let search = match variant % 4 {
        0 => search,
        1 => search.branch(Label::new(&puzzle.vars[..2], ascending())),
        2 => search.branch(Partition::new(&puzzle.vars[..2], by_score(|_, value| value % 2))),
        _ => search.branch(Partition::new(&puzzle.vars, by_score(|_, value| value / 2))),
    };
    match variant / 4 % 4 {
        0 => search.strategy(Dfs::default()),
        1 => search.strategy(Lds::default()),
        2 => search.strategy(Dds::default()),
        _ => search.strategy(BestFirst::default()),
    }
}

#[test]
fn every_goal_agrees_with_brute_force_under_every_branching_and_strategy() {
    for seed in 0..320 {
        let mut rng = Rng::new(seed);
        let largest = [0, 3, 1000, 1 << 38, 1 << 57][rng.below(5)];
        let (secretive, budget) = (rng.chance(0.3), [1000, 1000, 1000, 3][rng.below(4)]);
        let (model, puzzle) = Puzzle::random(&mut rng, largest, secretive);
        let expected = puzzle.solutions(model.domains());
        let costs = || expected.iter().map(|solution| solution.1);
        let search = || search(model.clone(), &puzzle, budget, seed);

        let best =
            search().minimise(puzzle.total).threads(if seed % 7 == 0 { 2 } else { 1 }).solve().unwrap();
        assert_eq!((best.objective(), best.is_complete()), (costs().min(), true), "seed {seed}");
        // The program minimises, so here it has the wrong objective.
        assert_eq!(
            search().maximise(puzzle.total).solve().unwrap().objective(),
            costs().max(),
            "seed {seed}"
        );
        let status = if expected.is_empty() { Status::Infeasible } else { Status::Feasible };
        assert_eq!(search().solve().unwrap().status(), status, "seed {seed}");

        let found = search().solutions().unwrap().map(|s| (s.values(&puzzle.vars), s.value(puzzle.total)));
        let mut found: Vec<_> = found.collect();
        found.sort();
        assert_eq!(found, expected, "seed {seed}");

        let cut_short = search().minimise(puzzle.total).fail_limit(1 + seed % 3).solve().unwrap();
        assert!(expected.is_empty() || cut_short.bound() <= costs().min(), "seed {seed}");
        assert!(!cut_short.is_complete() || cut_short.objective() == costs().min(), "seed {seed}");
    }
}

/// How many of 100 puzzles are proved at the root, with no help from depth-first search.
fn proved_alone(largest_cost: i64, budget: u64) -> usize {
    let is_proved_alone = |&seed: &u64| {
        let (model, puzzle) = Puzzle::random(&mut Rng::new(seed), largest_cost, false);
        let outcome = search(model, &puzzle, budget, 0).minimise(puzzle.total).solve().unwrap();
        outcome.is_complete() && outcome.statistics().nodes == 1
    };
    (0..100).filter(is_proved_alone).count()
}

#[test]
fn the_program_gives_the_proof_unless_the_budget_is_too_small() {
    assert_eq!(proved_alone(1000, 1000), 100);
    assert_eq!(proved_alone(1_000_000_000, 1000), 100);
    assert_eq!(proved_alone(1 << 57, 1000), 100);
    assert_eq!(proved_alone(1000, 0), 0);
}

/// Says nothing but what `describe` does, and cancels `stop` when it is first asked for cuts.
#[derive(Clone)]
struct Bare {
    vars: Vec<IntVar>,
    describe: fn(&mut Program),
    stop: Stop,
}

impl Formulation for Bare {
    fn vars(&self) -> &[IntVar] {
        &self.vars
    }

    fn describe(&mut self, _: &Domains, program: &mut Program) {
        (self.describe)(program);
    }

    fn separate(&mut self, _: &Point, _: &mut Program) {
        self.stop.cancel();
    }
}

/// Searches two free variables of `values` values each.
fn solve_bare(values: i64, describe: fn(&mut Program), stoppable: bool) -> (Status, bool) {
    let (mut model, stop) = (Model::new(), Stop::new());
    let vars = model.int_vars(2, 0..=values - 1).unwrap();
    let bare = Bare { vars, describe, stop: if stoppable { stop.clone() } else { Stop::new() } };
    let outcome = Search::new(model).sub_solver(Mip::new(bare)).stop(stop).solve().unwrap();
    (outcome.status(), outcome.statistics().nodes == 1)
}

#[test]
fn a_program_that_is_too_large_or_names_no_variable_is_left_to_depth_first_search() {
    assert_eq!(solve_bare(1000, |_| {}, false), (Status::Feasible, true));
    assert_eq!(solve_bare(1_000_000_000, |_| {}, false), (Status::Feasible, false));
    assert_eq!(solve_bare(2, |program| program.count([(9, 0)], 1..=1), false), (Status::Feasible, false));
}

#[test]
fn a_stop_in_the_middle_of_a_proof_leaves_none() {
    let half = |program: &mut Program| program.linear([(2, (0, 0))], 1..=1);
    assert_eq!(solve_bare(2, half, false), (Status::Infeasible, true));
    assert_eq!(solve_bare(2, half, true), (Status::Unknown, true));
}
