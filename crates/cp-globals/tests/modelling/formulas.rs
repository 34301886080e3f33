use cp_core::Rng;
use cp_core::testing::{Claim, check_explained};
use cp_globals::prelude::*;
use cp_globals::{And, Or};

type Meaning = Box<dyn Fn(&[i64]) -> bool>;

/// A formula over two Booleans and then three integers, and what it means.
fn random_formula(rng: &mut Rng, vars: &[IntVar], depth: usize) -> (Formula, Meaning) {
    let (flag, x, y, number) = (rng.below(2), 2 + rng.below(3), 2 + rng.below(3), rng.between(0, 3));
    if depth == 0 || rng.chance(0.2) {
        return match rng.below(5) {
            0 => (vars[flag].into(), Box::new(move |v| v[flag] == 1)),
            1 => (vars[x].equals(number).into(), Box::new(move |v| v[x] == number)),
            2 => ((vars[x] + 1).at_most(vars[y]).into(), Box::new(move |v| v[x] < v[y])),
            3 => ((vars[x] + vars[y]).differs_from(number).into(), Box::new(move |v| v[x] + v[y] != number)),
            _ => (Member::new(vars[x], [0, number]).into(), Box::new(move |v| [0, number].contains(&v[x]))),
        };
    }
    let (left, p) = random_formula(rng, vars, depth - 1);
    let (right, q) = random_formula(rng, vars, depth - 1);
    match rng.below(13) {
        0..=2 => (left.and(right), Box::new(move |v| p(v) && q(v))),
        3..=5 => (left.or(right), Box::new(move |v| p(v) || q(v))),
        6 | 7 => (left.implies(right), Box::new(move |v| !p(v) || q(v))),
        8 => (left.exactly_when(right), Box::new(move |v| p(v) == q(v))),
        9 | 10 => (!left, Box::new(move |v| !p(v))),
        11 => (Formula::any(&vars[..0]), Box::new(|_| false)),
        _ => (Formula::all(&vars[..0]), Box::new(|_| true)),
    }
}

#[test]
fn formulas_mean_what_they_say() {
    check_explained(500, Claim::Checking, |case| {
        case.allow_repeats();
        let vars = [case.vars(2, 0..=1), case.vars(3, 0..=3)].concat();
        let (formula, holds) = random_formula(case.rng(), &vars, 3);
        let is_posted = case.rng().chance(0.6);
        if is_posted {
            case.post(formula);
        } else {
            let truth = case.model().truth_of(formula).unwrap();
            case.post(truth.equals(vars[0]));
        }
        move |values: &[i64]| holds(values) == (is_posted || values[0] == 1)
    });
}

#[test]
fn the_new_forms_refuse_what_is_no_boolean() {
    let mut model = Model::new();
    let (level, flag) = (model.named_var("level", 0..=5).unwrap(), model.bool_var().unwrap());
    let task = model.task(0..=9, 1).unwrap().only_if(level);
    let results = [
        model.post(level.or(flag)),
        model.post(flag.implies(level)),
        model.post(!Formula::from(level)),
        model.post(ExactlyOne::new([level, flag])),
        model.post(NoOverlap::new([task])),
        model.truth_of(level).map(drop),
    ];
    for result in results {
        assert_eq!(result.unwrap_err().to_string(), "level is used as a Boolean, but ranges over 0..=5");
    }
    assert_eq!((model.domains().max(level), model.warnings().count()), (5, 0));
}

#[test]
fn the_older_forms_narrow_it_and_warn() {
    let mut model = Model::new();
    let (level, flag) = (model.named_vars("level", 3, 0..=5).unwrap(), model.bool_var().unwrap());
    model.post(Or::new(&[level[0], flag])).unwrap();
    model.post(And::new(&[flag]).iff(level[1])).unwrap();
    model.post(Or::new(&[level[0], !flag])).unwrap();
    assert_eq!(level.iter().map(|&var| model.domains().max(var)).collect::<Vec<_>>(), [1, 1, 5]);
    let warning = |index| {
        format!("level[{index}] is used as a Boolean, but ranges over 0..=5; it is narrowed to 0..=1")
    };
    assert_eq!(model.warnings().collect::<Vec<_>>(), [warning(0), warning(1)]);
}
