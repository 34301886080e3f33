use cp_core::testing::{Claim, check_explained};
use cp_globals::Consistency;
use cp_globals::prelude::*;

use crate::{distinct, fails_at_root, occurrences, some_vars};

#[test]
fn a_count_between_numbers_is_domain_consistent() {
    check_explained(200, Claim::Domain, |case| {
        let vars = some_vars(case, 5, 0..=3);
        let (value, least) = (case.rng().between(-1, 3), case.rng().between(-1, 3));
        let most = least + case.rng().between(0, 2);
        case.post(Count::of(value, &vars).at_least(least).at_most(most));
        move |values: &[i64]| (least..=most).contains(&occurrences(values, value))
    });
}

#[test]
fn a_count_of_a_variable_value() {
    check_explained(150, Claim::Checking, |case| {
        case.allow_repeats();
        let (value, count) = (case.var(0..=3), case.var(-1..=3));
        let vars = some_vars(case, 4, 0..=3);
        case.post(Count::of(value, &vars).equals(count + 1));
        |values: &[i64]| occurrences(&values[2..], values[0]) == values[1] + 1
    });
}

#[test]
fn one_of_some_booleans() {
    check_explained(150, Claim::Domain, |case| {
        let flags = some_vars(case, 6, 0..=1);
        let may_be_none = case.rng().chance(0.5);
        if may_be_none {
            case.post(AtMostOne::new(&flags))
        } else {
            case.post(ExactlyOne::new(&flags))
        }
        move |values: &[i64]| occurrences(values, 1) == 1 || (may_be_none && occurrences(values, 1) == 0)
    });
}

#[test]
fn global_cardinality_with_variable_counts() {
    check_explained(150, Claim::Checking, |case| {
        let counts = some_vars(case, 3, 0..=2);
        let listed: Vec<i64> = counts.iter().map(|_| case.rng().between(0, 3)).collect();
        let (vars, is_closed) = (some_vars(case, 4, 0..=3), case.rng().chance(0.3));
        let open = GlobalCardinality::new(&vars, listed.iter().copied().zip(counts));
        case.post(if is_closed { open.closed() } else { open });
        move |values: &[i64]| {
            let (counts, items) = values.split_at(listed.len());
            listed.iter().zip(counts).all(|(&value, &count)| occurrences(items, value) == count)
                && (!is_closed || items.iter().all(|item| listed.contains(item)))
        }
    });
}

#[test]
fn global_cardinality_with_ranges() {
    check_explained(150, Claim::Checking, |case| {
        let vars = some_vars(case, 5, 0..=3);
        let rng = case.rng();
        let ranges: Vec<_> =
            (0..rng.below(4)).map(|_| (rng.between(0, 3), rng.between(-1, 2)..=rng.between(1, 6))).collect();
        case.post(GlobalCardinality::within(&vars, ranges.clone()));
        move |values: &[i64]| ranges.iter().all(|(value, range)| range.contains(&occurrences(values, *value)))
    });
}

#[test]
fn counts_that_add_up_to_too_many_fail_at_once() {
    let mut model = Model::new();
    let vars = model.int_vars(20, 0..=5).unwrap();
    model.post(GlobalCardinality::within(&vars, (0..3).map(|value| (value, 7..=9)))).unwrap();
    assert!(fails_at_root(model));
}

#[test]
fn nvalue_by_values() {
    check_explained(150, Claim::Checking, |case| {
        let count = case.var(0..=4);
        let vars = some_vars(case, 4, 0..=3);
        case.post(NValue::new(&vars, count));
        |values: &[i64]| distinct(&values[1..]) == values[0]
    });
}

#[test]
fn nvalue_by_pairs() {
    check_explained(100, Claim::Checking, |case| {
        let count = case.var(0..=4);
        let vars = some_vars(case, 4, 0..=2);
        // Multiples of 1000 have wide domains.
        case.post(NValue::new(vars.iter().map(|var| 1000 * var), count));
        |values: &[i64]| distinct(&values[1..]) == values[0]
    });
}

#[test]
fn bin_packing() {
    check_explained(200, Claim::Checking, |case| {
        let limits = some_vars(case, 3, 0..=4);
        let bins = some_vars(case, 3, -1..=2);
        let sizes: Vec<i64> = bins.iter().map(|_| case.rng().between(0, 3)).collect();
        let are_loads = case.rng().chance(0.5);
        case.post(match are_loads {
            true => BinPacking::with_loads(&bins, &sizes, &limits),
            false => BinPacking::new(&bins, &sizes, &limits),
        });
        move |values: &[i64]| {
            let (limits, bins) = values.split_at(limits.len());
            let mut loads = vec![0; limits.len()];
            for (&bin, size) in bins.iter().zip(&sizes) {
                let Some(load) = loads.get_mut(bin as usize) else { return false };
                *load += size;
            }
            if are_loads {
                loads == limits
            } else {
                loads.iter().zip(limits).all(|(load, limit)| load <= limit)
            }
        }
    });
}

#[test]
fn alldifferent_except() {
    check_explained(300, Claim::Checking, |case| {
        let vars = some_vars(case, 5, 0..=3);
        let exempt: Vec<i64> = (0..=3).filter(|_| case.rng().chance(0.3)).collect();
        case.post(AllDifferentExcept::new(&vars, exempt.clone()));
        move |values: &[i64]| {
            values.iter().all(|value| exempt.contains(value) || occurrences(values, *value) == 1)
        }
    });
}

#[test]
fn adaptive_alldifferent() {
    check_explained(200, Claim::Checking, |case| {
        let vars = some_vars(case, 5, 0..=4);
        case.post(AllDifferent::of(&vars).consistency(Consistency::Adaptive));
        |values: &[i64]| distinct(values) == values.len() as i64
    });
}

#[test]
fn a_wide_variable_hides_no_pigeonhole() {
    let mut model = Model::new();
    let mut vars = model.int_vars(13, 1..=12).unwrap();
    vars.push(model.int_var(0..=1_000_000).unwrap());
    let mut with_exempt = model.clone();
    model.post(AllDifferent::new(&vars).consistency(Consistency::Adaptive)).unwrap();
    with_exempt.post(AllDifferentExcept::new(&vars, [0])).unwrap();
    assert!(fails_at_root(model) && fails_at_root(with_exempt));
}

#[test]
fn constraints_share_the_boolean_for_a_value() {
    let mut model = Model::new();
    let x = model.int_var(0..=9).unwrap();
    let is_three = model.truth_of(x.equals(3)).unwrap();
    let variables = model.domains().var_count();
    assert_eq!(model.truth_of((5 - x).differs_from(2)), Ok(!is_three));
    model.post(Count::of(4, [x + 1]).at_most(1)).unwrap();
    assert_eq!(model.domains().var_count(), variables);
}
