use cp_core::testing::{Claim, check_explained};
use cp_core::{MAX_VALUE, MIN_VALUE, Model};
use cp_globals::{Compare, Element};

use crate::support::{bounds_after, fixpoint, unbounded};

fn entry(array: &[i64], position: i64) -> Option<i64> {
    array.get(usize::try_from(position).ok()?).copied()
}

#[test]
fn an_array_of_constants_is_domain_consistent() {
    for (most, reach, cases) in [(6, 4, 500), (6, 60, 100), (150, 4, 30)] {
        check_explained(cases, Claim::Domain, |case| {
            case.allow_repeats();
            let (len, base) = (case.rng().between(0, most), case.rng().between(-3, 3));
            let array: Vec<i64> = (0..len).map(|_| case.rng().between(-reach - 1, reach)).collect();
            let (index, result) = (case.var(base - 1..=base + len), case.var(-reach..=reach));
            case.post(Element::constants(&array, index, result).base(base));
            move |values: &[i64]| entry(&array, values[0] - base) == Some(values[1])
        });
    }
}

#[test]
fn an_array_of_variables_is_domain_consistent() {
    for (spread, cases) in [(0, 600), (40, 60)] {
        check_explained(cases, Claim::Domain, |case| {
            case.allow_repeats();
            let (len, base) = (case.rng().between(0, 3), case.rng().between(-1, 1));
            let (index, result) = (case.var(base - 1..=base + len), case.var(-spread - 1..=spread + 2));
            let array: Vec<_> =
                (0..len).map(|i| case.var((i - 1) * spread - 1..=(i - 1) * spread + 2)).collect();
            case.post(Element::new(&array, index, result).base(base));
            move |values: &[i64]| entry(&values[2..], values[0] - base) == Some(values[1])
        });
    }
}

#[test]
fn a_long_array_hears_of_each_entry() {
    check_explained(60, Claim::Domain, |case| {
        let places = [case.rng().below(62), 62 + case.rng().below(4), 126 + case.rng().below(4)];
        let index = case.var(0..=129);
        let result = case.var(0..=2);
        let mut array = vec![case.model().constant(9).unwrap(); 130];
        places.iter().for_each(|&place| array[place] = case.var(0..=2));
        case.post(Element::new(&array, index, result));
        move |values: &[i64]| (0..3).any(|i| places[i] as i64 == values[0] && values[2 + i] == values[1])
    });
}

#[test]
fn wide_values_cost_nothing() {
    let (mut model, [index, result]) = unbounded();
    let array = [i64::MIN, MAX_VALUE, 0, MIN_VALUE, i64::MAX];
    model.post(Element::constants(&array, index, result).base(MAX_VALUE - 4)).unwrap();
    let domains = fixpoint(model).unwrap();
    assert_eq!(domains.values(result).collect::<Vec<_>>(), [MIN_VALUE, 0, MAX_VALUE]);
    assert_eq!((domains.min(index), domains.size(index)), (MAX_VALUE - 3, 3));

    let (mut model, [index, result, low, high]) = unbounded();
    model.post(low.at_most(-5)).unwrap();
    model.post(high.at_least(5)).unwrap();
    model.post(Element::new(&[high, low], index, result)).unwrap();
    let ranges: Vec<_> = fixpoint(model).unwrap().ranges(result).collect();
    assert_eq!(ranges, [MIN_VALUE..=-5, 5..=MAX_VALUE]);
}

#[test]
fn an_empty_array_has_no_entry() {
    let mut model = Model::new();
    let x = model.int_var(-1..=1).unwrap();
    model.post(Element::new(&[], x, x)).unwrap();
    assert_eq!(bounds_after(model, x), None);
}

#[test]
fn entries_of_matrices_keep_exactly_their_solutions() {
    check_explained(200, Claim::Checking, |case| {
        case.allow_repeats();
        let (count, scale) = (1 + case.rng().below(3), [1, 30][case.rng().below(2)]);
        let coordinates = case.vars(count, -1..=1);
        let weights: Vec<i64> =
            (0..count as u32).map(|axis| 3i64.pow(axis) * case.rng().between(-1, 1)).collect();
        // The array is sometimes too short for the coordinates.
        let length = 3usize.pow(count as u32) - case.rng().below(2);
        let entries: Vec<i64> = (0..length).map(|_| scale * case.rng().between(0, 3)).collect();
        let (middle, base) = (length as i64 / 2, case.rng().between(-1, 1));
        let (result, index) = (case.var(0..=3 * scale), case.model().int_var(-100..=100).unwrap());
        let position =
            weights.iter().copied().zip(coordinates).collect::<cp_core::LinearExpr>() + (middle + base);
        case.post(cp_globals::MatrixElement::new(position, index).lookup(&entries, result).base(base));
        move |values: &[i64]| {
            let at = middle + weights.iter().zip(values).map(|(weight, value)| weight * value).sum::<i64>();
            usize::try_from(at).ok().and_then(|at| entries.get(at)) == Some(&values[count])
        }
    });
}
