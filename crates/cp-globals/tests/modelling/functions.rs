use cp_core::MAX_VALUE;
use cp_core::testing::{Claim, check_explained};
use cp_globals::prelude::*;

use crate::{distinct, occurrences};

type Function = fn(&mut Model, IntVar, IntVar, IntVar) -> Result<IntVar, ModelError>;
type Meaning = fn(i64, i64, i64) -> Option<i64>;

#[test]
fn each_function_returns_its_result() {
    let functions: [(Function, Meaning); 10] = [
        (|m, x, y, z| m.var_for(2 * x - 3 * y + z + 1), |x, y, z| Some(2 * x - 3 * y + z + 1)),
        (|m, x, y, _| m.var_for(4 - x + y - y), |x, _, _| Some(4 - x)),
        (|m, x, y, z| m.max(exprs![x + 3, y - z, 1]), |x, y, z| Some((x + 3).max(y - z).max(1))),
        (|m, x, y, z| m.min([x, y, z]), |x, y, z| Some(x.min(y).min(z))),
        (|m, x, y, _| m.abs(x - y + 1), |x, y, _| Some((x - y + 1).abs())),
        (|m, x, y, _| m.product(x + 1, y), |x, y, _| Some((x + 1) * y)),
        (|m, x, y, z| m.quotient(x + z, y + 1), |x, y, z| (x + z).checked_div(y + 1)),
        (|m, x, y, z| m.remainder(x + z, y), |x, y, z| (x + z).checked_rem(y)),
        (
            |m, x, y, z| m.element(exprs![5, 2 * y, z], x + 1),
            |x, y, z| [5, 2 * y, z].get((x + 1) as usize).copied(),
        ),
        (|m, x, y, z| m.count_distinct([x, y, z]), |x, y, z| Some(distinct(&[x, y, z]))),
    ];
    for (function, meaning) in functions {
        check_explained(40, Claim::Checking, |case| {
            case.allow_repeats();
            let (vars, expected) = (case.vars(3, -2..=2), case.var(-7..=7));
            let result = function(case.model(), vars[0], vars[1], vars[2]).unwrap();
            case.post(result.equals(expected));
            move |v: &[i64]| meaning(v[0], v[1], v[2]) == Some(v[3])
        });
    }
}

#[test]
fn counts_are_expressions() {
    check_explained(100, Claim::Checking, |case| {
        case.allow_repeats();
        let vars = case.vars(4, 0..=3);
        let ones = case.model().count(&vars, 1).unwrap();
        let large = case.model().count_true(vars.iter().map(|var| var.at_least(2))).unwrap();
        case.post(ones.greater_than(large));
        |values: &[i64]| occurrences(values, 1) > occurrences(values, 2) + occurrences(values, 3)
    });
}

#[test]
fn a_result_out_of_range_is_refused_and_not_cut_off() {
    let mut model = Model::new();
    let (x, y) = (model.int_var(0..=MAX_VALUE).unwrap(), model.int_var(-2..=2).unwrap());
    assert_eq!(model.var_for(x + y), Err(ModelError::Overflow));
    assert_eq!(model.var_for(i64::MAX * x), Err(ModelError::Overflow));
    assert_eq!(model.product(x, y), Err(ModelError::Overflow));
    assert_eq!(model.product(x, x), Err(ModelError::Overflow));
    assert!(model.var_for(x + y - 2).is_ok());
}
