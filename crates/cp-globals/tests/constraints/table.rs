use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use cp_core::testing::{Claim, check_explained};
use cp_core::{MAX_VALUE, MIN_VALUE, ModelError};
use cp_globals::{Compare, Table};

use crate::support::{fixpoint, unbounded};

fn check_table(cases: u64, ranges: &[RangeInclusive<i64>], rows: RangeInclusive<i64>) {
    check_explained(cases, Claim::Domain, |case| {
        case.allow_repeats();
        let vars: Vec<_> = ranges.iter().map(|range| case.var(range.clone())).collect();
        let rng = case.rng();
        let rows: Vec<Vec<i64>> = (0..rng.between(*rows.start(), *rows.end()))
            .map(|_| ranges.iter().map(|range| rng.between(*range.start(), *range.end())).collect())
            .collect();
        case.post(Table::new(&vars, &rows));
        let rows = BTreeSet::from_iter(rows);
        move |values: &[i64]| rows.contains(values)
    });
}

#[test]
fn small_tables_are_domain_consistent() {
    for arity in 0..=4 {
        check_table(300, &vec![-1..=2; arity], 0..=1 << (2 * arity).min(6));
    }
}

#[test]
fn tables_of_several_words_are_domain_consistent() {
    check_table(40, &[0..=5, 0..=5, -3..=3, 0..=5], 100..=900);
    check_table(10, &[0..=99, -5..=5], 100..=300);
}

#[test]
fn columns_of_many_values_are_domain_consistent() {
    check_table(5, &[0..=1, 0..=1199, 0..=1], 1500..=1600);
}

#[test]
fn values_may_be_extreme() {
    let (mut model, [x, y]) = unbounded();
    let rows = [[MIN_VALUE, MAX_VALUE], [MAX_VALUE, 0], [i64::MAX, 1], [0, MIN_VALUE]];
    model.post(Table::new(&[x, y], rows)).unwrap();
    model.post(y.differs_from(0)).unwrap();
    assert_eq!(fixpoint(model).unwrap().values(x).collect::<Vec<_>>(), [MIN_VALUE, 0]);
}

#[test]
fn a_ragged_table_is_refused() {
    let (mut model, vars) = unbounded::<2>();
    let refusal = ModelError::InvalidArgument("row 1 of a table has 1 values for 2 variables".into());
    assert_eq!(model.post(Table::new(&vars, [vec![1, 2], vec![3]])), Err(refusal));
}
