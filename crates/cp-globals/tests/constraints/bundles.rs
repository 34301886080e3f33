//! The constraints that stand for many small ones on one variable.

use cp_core::testing::{Claim, check_explained};
use cp_globals::{DiffersFromEach, Indicators, Thresholds};

/// More flags than become clauses in an engine that learns.
const MANY: usize = 70;

#[test]
fn thresholds_agree_with_brute_force() {
    check_explained(300, Claim::Domain, |case| {
        let var = case.var(-3..=3);
        let limits: Vec<i64> = (0..5).map(|_| case.rng().between(-4, 4)).collect();
        let flags = case.vars(5, 0..=1);
        case.post(Thresholds::new(var, limits.iter().copied().zip(flags)));
        move |values: &[i64]| {
            limits.iter().zip(&values[1..]).all(|(&limit, &flag)| (values[0] <= limit) == (flag == 1))
        }
    });
}

#[test]
fn many_flags_have_reasons() {
    for are_limits in [false, true] {
        check_explained(30, Claim::Checking, |case| {
            let var = case.var(0..=MANY as i64);
            let (shown, constant) = (case.var(0..=1), case.rng().between(0, MANY as i64));
            let hidden = case.model().int_vars(MANY, 0..=1).unwrap();
            let pairs = (0..).filter(|&value| value != constant).zip(hidden).chain([(constant, shown)]);
            if are_limits {
                case.post(Thresholds::new(var, pairs));
            } else {
                case.post(Indicators::new(var, pairs));
            }
            move |values: &[i64]| {
                (values[1] == 1) == if are_limits { values[0] <= constant } else { values[0] == constant }
            }
        });
    }
}

#[test]
fn differing_from_each_agrees_with_brute_force() {
    check_explained(300, Claim::Checking, |case| {
        case.allow_repeats();
        let count = 1 + case.rng().below(4);
        let vars = case.vars(count, 0..=3);
        case.post(DiffersFromEach::new(vars[0], &vars[1..]));
        |values: &[i64]| !values[1..].contains(&values[0])
    });
}
