//! Each path against brute force, and the tuned paths against the general one on larger cases.

use cp_core::testing::{self, Case, check_explained};
use cp_core::{Decision, Engine, IntVar, MAX_VALUE, MIN_VALUE, Model, Propagation, Rng, ValueSet};

use super::domain::ByDomain;
use super::small::Window;
use super::value::ByValue;
use super::{AllDifferent, Consistency};

const STRENGTHS: [Consistency; 3] = [Consistency::Value, Consistency::Bounds, Consistency::Domain];

/// A way to domain consistency, whether or not it is the one that would be chosen.
#[derive(Clone, Copy, Debug)]
enum Path {
    General,
    Words,
    Portable,
    Chosen,
}

impl Path {
    fn post(self, vars: &[IntVar], model: &mut Model) {
        let posted = match (self, Window::around(vars, model.domains())) {
            (Self::Chosen, _) => model.post(AllDifferent::new(vars)),
            (Self::Portable, Some(window)) => window.post_portable(vars, model),
            (Self::General, _) => model.post(ByValue::new(vars)).and(model.post(ByDomain::general(vars))),
            _ => model.post(ByValue::new(vars)).and(model.post(ByDomain::new(vars))),
        };
        posted.unwrap();
    }
}

fn distinct(values: &[i64]) -> bool {
    (0..values.len()).all(|index| !values[..index].contains(&values[index]))
}

/// Up to five variables on overlapping ranges, sometimes in two clusters far apart.
fn small_vars(case: &mut Case) -> Vec<IntVar> {
    case.allow_repeats();
    let origin = [0, -3, 61, 1 << 40][case.rng().below(4)];
    let gap = [0, 0, 0, 100, 1 << 30][case.rng().below(5)];
    let var = |case: &mut Case| {
        let low = origin + case.rng().between(0, 2) + gap * case.rng().between(0, 1);
        let high = low + case.rng().between(1, 3);
        case.var(low..=high)
    };
    (0..case.rng().below(6)).map(|_| var(case)).collect()
}

#[test]
fn each_strength_is_as_consistent_as_it_claims() {
    let claims = [testing::Claim::Checking, testing::Claim::Bounds, testing::Claim::Domain];
    for (strength, claim) in STRENGTHS.into_iter().zip(claims) {
        check_explained(1500, claim, |case| {
            let vars = small_vars(case);
            case.post(AllDifferent::new(&vars).consistency(strength));
            distinct
        });
    }
}

#[test]
fn the_other_paths_are_domain_consistent_too() {
    for path in [Path::General, Path::Words, Path::Portable] {
        check_explained(600, testing::Claim::Domain, |case| {
            let vars = small_vars(case);
            path.post(&vars, case.model());
            distinct
        });
    }
}

/// Variables of a few values each, among which a solution is planted.
fn sparse_vars(model: &mut Model, rng: &mut Rng, count: usize) -> Vec<IntVar> {
    let (origin, step) = (rng.between(-2, 1).max(0) * rng.between(-99, 99), [1, 1, 1, 3][rng.below(4)]);
    let mut values: Vec<i64> = (0..(count + rng.below(3)) as i64).map(|at| origin + step * at).collect();
    rng.shuffle(&mut values);
    let var = |planted: usize| {
        let others = if rng.chance(0.1) { count } else { 1 + rng.below(4) };
        let chosen = (0..others).map(|_| rng.below(values.len())).chain([planted]);
        model.int_var_in(chosen.map(|at| values[at]).collect::<ValueSet>()).unwrap()
    };
    (0..count).map(var).collect()
}

#[test]
fn the_tuned_paths_prune_as_the_general_one() {
    let mut fails = 0;
    for seed in 0..120 {
        let mut rng = Rng::new(seed);
        let mut model = Model::new();
        let vars =
            sparse_vars(&mut model, &mut rng, [7, 12, 16, 24, 31, 40, 62, 100, 150][seed as usize % 9]);
        let mut engines = [Path::General, Path::Words, Path::Portable, Path::Chosen].map(|path| {
            let mut model = model.clone();
            path.post(&vars, &mut model);
            Engine::new(model)
        });
        for _ in 0..60 {
            let [general, tuned @ ..] = engines.each_mut().map(|engine| {
                let holds = engine.propagate() == Propagation::Fixpoint;
                let values = |&var| engine.domains().values(var).collect::<Vec<_>>();
                holds.then(|| vars.iter().map(values).collect::<Vec<_>>())
            });
            tuned.iter().for_each(|tuned| assert_eq!(tuned, &general, "seed {seed}"));
            fails += usize::from(general.is_none());
            let Some(domains) = general.filter(|_| rng.chance(0.9)) else {
                let level = rng.below(engines[0].level());
                engines.iter_mut().for_each(|engine| engine.pop_to(level));
                continue;
            };
            engines.iter_mut().for_each(Engine::push);
            for _ in 0..=rng.below(4) {
                let index = rng.below(vars.len());
                let decision = Decision::assign(vars[index], domains[index][rng.below(domains[index].len())]);
                let negate = domains[index].len() > 1 && rng.chance(0.6);
                let decision = if negate { decision.negated() } else { decision };
                engines.iter_mut().for_each(|engine| engine.apply(&decision));
            }
        }
    }
    assert!(fails > 100, "only {fails} fails were compared");
}

#[test]
fn a_repeated_variable_fails_without_search() {
    for strength in STRENGTHS {
        let mut model = Model::new();
        let vars = model.int_vars(2, 0..=1_000_000_000).unwrap();
        model.post(AllDifferent::new(&[vars[0], vars[1], vars[0]]).consistency(strength)).unwrap();
        assert_eq!(Engine::new(model).propagate(), Propagation::Failed);
    }
}

#[test]
fn hall_sets_reach_the_widest_domains() {
    for strength in [Consistency::Bounds, Consistency::Domain] {
        let mut model = Model::new();
        let mut vars = model.int_vars(2, MIN_VALUE..=MAX_VALUE).unwrap();
        vars.extend(model.int_vars(2, MIN_VALUE..=MIN_VALUE + 1).unwrap());
        vars.extend(model.int_vars(3, MAX_VALUE - 2..=MAX_VALUE).unwrap());
        model.post(AllDifferent::new(&vars).consistency(strength)).unwrap();
        let mut engine = Engine::new(model);
        assert_eq!(engine.propagate(), Propagation::Fixpoint);
        assert!(engine.domains().ranges(vars[0]).eq([MIN_VALUE + 2..=MAX_VALUE - 3]));
    }
}
