//! The default search and the tree's learning, on propagators that give no reasons.

use std::sync::Arc;

use cp_core::{Conflict, Context, Domains, Event, IntVar, ModelError, Propagator, Rng, Setup};
use cp_search::order::SmallestDomain;
use cp_search::{Finder, Label, Lds, Learning, Partition, Portfolio, Search, Status, ascending, by_score};

use crate::crossing::assert_truthful;
use crate::problem::{Predicate, Problem, tuples};

fn at_once<'a>() -> Portfolio<'a> {
    Portfolio::default().opening_fails(0)
}

#[test]
fn the_portfolio_agrees_with_brute_force_however_early_it_is_cut_off() {
    for seed in 0..1500 {
        let (context, rng) = (&format!("seed {seed}"), &mut Rng::new(seed));
        let (problem, sign) = (&Problem::random(rng), rng.between(-1, 1));
        let (threads, is_guided) = (1 + usize::from(rng.chance(0.2)), rng.chance(0.5));
        let search = || {
            let guide =
                Partition::new(&problem.vars, by_score(|index, value| problem.whims[index][value as usize]));
            let portfolio = if is_guided { at_once().guide(guide) } else { at_once() };
            let search = Search::new(problem.model.clone()).portfolio(portfolio).seed(seed).threads(threads);
            match sign {
                0 => search,
                1 => search.minimise(problem.total),
                _ => search.maximise(problem.total),
            }
        };
        let outcome = search().solve().unwrap();
        assert_truthful(problem, sign, &outcome, context);
        assert!(outcome.is_complete() || (sign == 0 && outcome.status() == Status::Feasible), "{context}");
        assert!(outcome.solution().is_none_or(|solution| solution.finder() != Finder::Tree), "{context}");
        for limit in 0..6 {
            assert_truthful(problem, sign, &search().fail_limit(limit).solve().unwrap(), context);
            assert_truthful(problem, sign, &search().solution_limit(limit).solve().unwrap(), context);
            let cut = search().node_limit(3 * limit).solve().unwrap();
            assert_truthful(problem, sign, &cut, context);
            assert!(cut.statistics().nodes <= 3 * limit, "{context}");
        }
    }
}

#[test]
fn learning_keeps_the_order_of_solutions() {
    let mut saved = 0;
    for seed in 0..600 {
        let problem = &Problem::random(&mut Rng::new(seed));
        let run = |learning| {
            let label =
                Label::new(&problem.vars, by_score(|index, value| problem.whims[index][value as usize]));
            let search = Search::new(problem.model.clone()).learning(learning);
            let search = match seed % 3 {
                0 => search.branch(label.order(SmallestDomain::default())),
                1 => search.branch(Partition::from(label)).strategy(Lds::default()),
                _ => search.branch(label).minimise(problem.total),
            };
            let mut found = Vec::new();
            let outcome = search.for_each(|solution| found.push(solution.values(&problem.vars))).unwrap();
            (found, outcome.statistics().nodes as i64)
        };
        let (plain, learning) = (run(Learning::Off), run(Learning::Always));
        assert_eq!(plain.0, learning.0, "seed {seed}");
        saved += plain.1 - learning.1;
    }
    assert!(saved > 0, "learning closed no node");
}

#[test]
fn an_easy_model_gets_the_solution_of_the_tree() {
    for seed in 0..200 {
        let problem = &Problem::random(&mut Rng::new(seed));
        let search = || Search::new(problem.model.clone()).minimise(problem.total);
        let (default, tree) = (search().solve().unwrap(), search().learning(Learning::Off).solve().unwrap());
        assert_eq!(default.objective(), tree.objective(), "seed {seed}");
        if tree.statistics().fails < 1000 {
            assert_eq!(default.solution(), tree.solution(), "seed {seed}");
            assert_eq!(default.statistics().fails, tree.statistics().fails, "seed {seed}");
        }
    }
}

/// `x != y`, unless `excuse` is 1. It reads `excuse` and does not watch it.
#[derive(Clone)]
struct Unwatched([IntVar; 3]);

impl Propagator for Unwatched {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.0[..2], Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let [x, y, excuse] = self.0;
        match ctx.value(x) {
            Some(value) if !ctx.contains(excuse, 1) => ctx.remove(y, value),
            _ => Ok(()),
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let [x, y, excuse] = self.0.map(|var| domains.min(var));
        x != y || excuse == 1
    }
}

#[test]
fn a_propagator_that_reads_what_it_does_not_watch_loses_no_solution() {
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let (mut model, vars) = crate::free(7, 3);
        let mut solutions = tuples(&vec![vec![0, 1, 2]; 7]);
        for _ in 0..14 {
            let mut scope: Vec<usize> = (0..7).collect();
            rng.shuffle(&mut scope);
            let own = [vars[scope[0]], vars[scope[1]], vars[scope[2]]];
            solutions.retain(|tuple| tuple[scope[0]] != tuple[scope[1]] || tuple[scope[2]] == 1);
            model.post(Unwatched(own)).unwrap();
            // Something must notice when the excuse is fixed last.
            model
                .post(Predicate(own.to_vec(), Arc::new(|values| values[0] != values[1] || values[2] == 1)))
                .unwrap();
        }
        let search =
            Search::new(model.clone()).branch(Label::new(&vars, ascending())).learning(Learning::Always);
        let mut found: Vec<_> = search.solutions().unwrap().map(|solution| solution.values(&vars)).collect();
        found.sort();
        assert_eq!(found, solutions, "seed {seed}");
        let best = Search::new(model).portfolio(at_once()).maximise(vars[0]).solve().unwrap();
        assert_eq!(best.objective(), solutions.iter().map(|tuple| tuple[0]).max(), "seed {seed}");
    }
}
