//! What a search offers a modeller, on models with real constraints and against brute force.

use std::collections::BTreeSet;
use std::time::Duration;

use cp_core::{Rng, Stop};
use cp_globals::prelude::*;
use cp_search::observe::TreePicture;
use cp_search::{
    Diagnosis, Label, Lds, Search, SearchError, Status, Termination, ascending, minimal_conflict,
};

const VARS: usize = 4;

/// Every assignment of the variables, which range over `0..=3`.
fn assignments() -> impl Iterator<Item = [i64; VARS]> {
    (0..1 << (2 * VARS)).map(|code: i64| std::array::from_fn(|var| code >> (2 * var) & 3))
}

/// A constraint of one of several kinds, on two variables and a number.
#[derive(Clone, Copy)]
struct Rule {
    kind: usize,
    x: usize,
    y: usize,
    number: i64,
}

impl Rule {
    fn draw(rng: &mut Rng) -> Self {
        Self { kind: rng.below(7), x: rng.below(VARS), y: rng.below(VARS), number: rng.between(0, 3) }
    }

    fn holds(self, values: &[i64]) -> bool {
        let (x, y, number) = (values[self.x], values[self.y], self.number);
        match self.kind {
            0 => x <= number,
            1 => x + y > number,
            2 => x != y,
            3 => values.iter().filter(|&&value| value == number).count() >= 2,
            4 => x != number || y < x,
            5 => values.iter().collect::<BTreeSet<_>>().len() as i64 == number + 1,
            _ => x < y || y + 2 <= x,
        }
    }

    fn post(self, model: &mut Model, vars: &[IntVar], name: Option<String>) {
        let (x, y, number) = (vars[self.x], vars[self.y], self.number);
        macro_rules! post {
            ($constraint:expr) => {
                match name {
                    Some(name) => model.post_named(name, $constraint).unwrap(),
                    None => model.post($constraint).unwrap(),
                }
            };
        }
        match self.kind {
            0 => post!(x.at_most(number)),
            1 => post!((x + y).greater_than(number)),
            2 => post!(AllDifferent::new(&[x, y])),
            3 => post!(Count::of(number, vars).at_least(2)),
            4 => post!(x.equals(number).implies(y.less_than(x))),
            5 => post!(NValue::new(vars, number + 1)),
            _ => post!(Disjunctive::of(exprs![x, y + 1], [2, 1])),
        }
    }
}

/// A model with a few unnamed rules, and its solutions.
fn random_model(rng: &mut Rng) -> (Model, Vec<IntVar>, Vec<[i64; VARS]>) {
    let mut model = Model::new();
    let vars = model.int_vars(VARS, 0..=3).unwrap();
    let rules: Vec<Rule> = (0..rng.below(3)).map(|_| Rule::draw(rng)).collect();
    rules.iter().for_each(|rule| rule.post(&mut model, &vars, None));
    (model, vars, assignments().filter(|values| rules.iter().all(|rule| rule.holds(values))).collect())
}

#[test]
fn a_conflict_has_no_solution_but_has_one_without_any_member() {
    let mut sizes = BTreeSet::new();
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let (mut model, vars, allowed) = random_model(rng);
        // Some rules share a name.
        let rules: Vec<(String, Rule)> =
            (0..rng.below(9)).map(|_| (format!("rule {}", rng.below(12)), Rule::draw(rng))).collect();
        rules.iter().for_each(|(name, rule)| rule.post(&mut model, &vars, Some(name.clone())));
        let is_solvable = |is_kept: &dyn Fn(&String) -> bool| {
            allowed.iter().any(|values| rules.iter().all(|(name, rule)| !is_kept(name) || rule.holds(values)))
        };
        match minimal_conflict(&model, &Stop::new()).unwrap() {
            Diagnosis::Feasible(solution) => {
                assert!(rules.iter().all(|(_, rule)| rule.holds(&solution.values(&vars))), "seed {seed}");
            }
            Diagnosis::Conflict(names) => {
                assert!(!is_solvable(&|name| names.contains(name)), "seed {seed}");
                for member in &names {
                    assert!(is_solvable(&|name| name != member && names.contains(name)), "seed {seed}");
                }
                sizes.insert(names.len());
            }
            stopped => panic!("seed {seed}: {stopped:?}"),
        }
    }
    assert!(sizes.is_superset(&BTreeSet::from([0, 1, 2, 3])), "{sizes:?}");
}

#[test]
fn a_stopped_diagnosis_claims_no_more_than_it_knows() {
    let mut model = Model::new();
    let vars = model.int_vars(3, 0..=9).unwrap();
    model.post_named("large", sum(&vars).at_least(20)).unwrap();
    let stop = Stop::new();
    stop.cancel();
    assert_eq!(minimal_conflict(&model, &stop), Ok(Diagnosis::Unknown));
    model.post_named("absurd", vars[0].at_least(10)).unwrap();
    let diagnosis = minimal_conflict(&model, &stop).unwrap();
    assert!(matches!(diagnosis, Diagnosis::Unknown | Diagnosis::Unreduced(_)), "{diagnosis:?}");
}

#[test]
fn an_objective_may_be_any_expression() {
    for seed in 0..100 {
        let rng = &mut Rng::new(seed);
        let (model, vars, solutions) = random_model(rng);
        let weights = [(); VARS].map(|()| rng.between(-3, 3) * rng.between(0, 1));
        let values =
            || solutions.iter().map(|values| (0..VARS).map(|i| weights[i] * values[i]).sum::<i64>() - 7);
        let objective = weighted_sum(weights, &vars) - 7;
        let lowest = Search::new(model.clone()).minimise(&objective).solve().unwrap();
        let highest = Search::new(model).maximise(objective).solve().unwrap();
        assert_eq!(
            (lowest.objective(), highest.objective()),
            (values().min(), values().max()),
            "seed {seed}"
        );
        assert!(lowest.is_complete() && highest.is_complete());
    }
    let mut model = Model::new();
    let wide = model.int_var(..).unwrap();
    let refusal = Search::new(model).minimise(2 * wide).solve().unwrap_err();
    assert_eq!(refusal, SearchError::Model(ModelError::Overflow));
}

#[test]
fn an_enumeration_reports_each_combination_of_the_chosen_variables_once() {
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let (model, vars, solutions) = random_model(rng);
        let positions: Vec<usize> = (0..rng.below(5)).map(|_| rng.below(VARS)).collect();
        let chosen: Vec<IntVar> = positions.iter().map(|&position| vars[position]).collect();
        let expected: BTreeSet<Vec<i64>> = solutions
            .iter()
            .map(|values| positions.iter().map(|&position| values[position]).collect())
            .collect();
        let search = Search::new(model).distinct_on(&chosen).threads(1 + rng.below(2));
        let search = match rng.below(4) {
            0 => search.branch(Label::new(&vars, ascending())).strategy(Lds::default()),
            1 => search.start_from(&vars, &solutions.last().copied().unwrap_or_default()),
            2 => search.strategy(Lds::default()),
            _ => search,
        };
        let mut found = Vec::new();
        let outcome = search.for_each(|solution| found.push(solution.values(&chosen))).unwrap();
        found.sort();
        assert!(found.iter().eq(&expected), "seed {seed}: {found:?}");
        assert!(outcome.is_complete() && outcome.statistics().solutions == found.len() as u64);
    }
}

#[test]
fn an_enumeration_does_not_walk_the_other_variables() {
    let mut model = Model::new();
    model.int_vars(20, 0..=1_000_000).unwrap();
    let chosen = model.int_vars(2, 0..=2).unwrap();
    let outcome = Search::new(model).distinct_on(&chosen).node_limit(20_000).for_each(|_| {}).unwrap();
    assert_eq!((outcome.statistics().solutions, outcome.termination()), (9, Termination::Complete));
}

#[test]
fn an_outcome_says_why_the_search_stopped() {
    // Twelve pigeons, kept apart pair by pair: the proof that they need twelve holes is very long.
    let mut model = Model::new();
    let holes = model.int_vars(12, 0..=20).unwrap();
    model
        .post_all(
            (0..12).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| holes[i].differs_from(holes[j])),
        )
        .unwrap();
    let last = model.max(&holes).unwrap();
    let plain = || Search::new(model.clone());
    let labelled = || plain().branch(Label::new(&holes, ascending()));
    let cancelled = Stop::new();
    cancelled.cancel();
    let mut endings = vec![
        (plain(), Termination::Solved),
        (plain().maximise(last), Termination::Complete),
        (labelled().minimise(last).max_discrepancy(1), Termination::LeftOut),
    ];
    for search in [&plain as &dyn Fn() -> Search<'static>, &labelled] {
        let search = || search().minimise(last);
        endings.extend([
            (search().target(15), Termination::Target),
            (search().solution_limit(1), Termination::SolutionLimit),
            (search().fail_limit(3000), Termination::FailLimit),
            (search().node_limit(5000), Termination::NodeLimit),
            (search().time_limit(Duration::from_millis(20)), Termination::TimeLimit),
            (search().stop(cancelled.clone()), Termination::Cancelled),
        ]);
    }
    for (search, expected) in endings {
        let outcome = search.solve().unwrap();
        assert_eq!(outcome.termination(), expected);
        assert_eq!(outcome.status() == Status::Optimal, expected == Termination::Complete);
    }
    let mut solutions = plain().solutions().unwrap();
    assert!(solutions.next().is_some());
    assert_eq!(solutions.finish().unwrap().termination(), Termination::Cancelled);
}

#[test]
fn a_picture_uses_the_names_of_the_model() {
    let mut model = Model::new();
    let slots = model.named_vars("slot", 2, 0..=1).unwrap();
    let mut picture = TreePicture::new(10).name(slots[1], "second");
    Search::new(model).branch(Label::new(&slots, ascending())).observe(&mut picture).solve().unwrap();
    let dot = picture.to_string();
    assert!(dot.contains("slot[0] = 0") && dot.contains("second = 0"), "{dot}");
}
