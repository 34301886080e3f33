use cp_core::testing::{Claim, check_explained};
use cp_core::{Constraint, IntVar, MAX_VALUE, MIN_VALUE};
use cp_globals::{Abs, Compare, Maximum, Member, Minimum, Power, Product, Quotient, Remainder};

use crate::support::{bounds_after, scattered_var, unbounded};

fn check_operation<C: Constraint>(
    make: fn(IntVar, IntVar, IntVar) -> C,
    apply: fn(i128, i128) -> Option<i128>,
) {
    for (reach, cases) in [([3, 3, 9], 500), ([20, 5, 30], 30)] {
        check_explained(cases, Claim::Checking, |case| {
            case.allow_repeats();
            let [x, y, z] = reach.map(|reach| case.var(-reach..=reach));
            case.post(make(x, y, z));
            move |values: &[i64]| apply(values[0].into(), values[1].into()) == Some(values[2].into())
        });
    }
    const EDGES: [i64; 12] =
        [MIN_VALUE, -(1 << 61), -(1 << 31), -2, -1, 0, 1, 2, 61, (1 << 31) - 1, 1 << 61, MAX_VALUE];
    check_explained(100, Claim::Checking, |case| {
        let [x, y, z] = [(); 3].map(|()| scattered_var(case, &EDGES));
        case.post(make(x, y, z));
        move |positions: &[i64]| {
            let [x, y, z] = [0, 1, 2].map(|index| i128::from(EDGES[positions[index] as usize]));
            apply(x, y) == Some(z)
        }
    });
}

#[test]
fn product_keeps_exactly_its_solutions() {
    check_operation(Product::new, i128::checked_mul);
}

#[test]
fn quotient_keeps_exactly_its_solutions() {
    check_operation(Quotient::new, i128::checked_div);
}

#[test]
fn remainder_keeps_exactly_its_solutions() {
    check_operation(Remainder::new, i128::checked_rem);
}

#[test]
fn power_keeps_exactly_its_solutions() {
    check_operation(Power::new, |x, y| {
        // Past 200, only the parity of an exponent matters.
        let exponent = y.abs().min(200 + y.abs() % 2) as u32;
        if y >= 0 { x.checked_pow(exponent) } else { 1i128.checked_div(x.saturating_pow(exponent)) }
    });
}

/// The bounds of `x` when only `y` and the result are known.
fn solve_for_x<C: Constraint>(make: fn(IntVar, IntVar, IntVar) -> C, y: i64, z: i64) -> Option<(i64, i64)> {
    let (mut model, vars) = unbounded::<3>();
    model.post(make(vars[0], vars[1], vars[2])).unwrap();
    model.post(vars[1].equals(y)).unwrap();
    model.post(vars[2].equals(z)).unwrap();
    bounds_after(model, vars[0])
}

#[test]
fn operations_narrow_unbounded_operands() {
    assert_eq!(solve_for_x(Product::new, -7, 91), Some((-13, -13)));
    assert_eq!(solve_for_x(Product::new, 7, 90), None);
    assert_eq!(solve_for_x(Quotient::new, -7, 3), Some((-27, -21)));
    assert_eq!(solve_for_x(Remainder::new, 10, -7), Some((MIN_VALUE + 6, -7)));
    assert_eq!(solve_for_x(Power::new, 3, -1_000_000_000), Some((-1000, -1000)));
    assert_eq!(solve_for_x(Power::new, 2, 1 << 60), Some((-(1 << 30), 1 << 30)));

    let (mut model, [x, square]) = unbounded();
    model.post(Product::new(x, x, square)).unwrap();
    model.post(Member::new(square, -5..=99)).unwrap();
    assert_eq!(bounds_after(model, square), Some((0, 81)));
}

#[test]
fn abs_is_bounds_consistent() {
    check_explained(1000, Claim::Bounds, |case| {
        case.allow_repeats();
        let (x, result) = (case.var(-6..=6), case.var(-6..=6));
        case.post(Abs::new(x, result));
        |values: &[i64]| values[0].abs() == values[1]
    });
    let (mut model, [x, result]) = unbounded();
    model.post(Abs::new(x, result)).unwrap();
    model.post(x.at_most(-3)).unwrap();
    assert_eq!(bounds_after(model, result), Some((3, MAX_VALUE)));
}

#[test]
fn extrema_are_bounds_consistent() {
    check_explained(1500, Claim::Bounds, |case| {
        case.allow_repeats();
        let (count, largest) = (case.rng().below(4), case.rng().chance(0.5));
        let (result, vars) = (case.var(-2..=3), case.vars(count, -2..=3));
        match largest {
            true => case.post(Maximum::new(&vars, result)),
            false => case.post(Minimum::new(&vars, result)),
        }
        move |values: &[i64]| {
            Some(&values[0]) == if largest { values[1..].iter().max() } else { values[1..].iter().min() }
        }
    });
    let (mut model, [x, y, result]) = unbounded();
    model.post(Minimum::new(&[x, y], result)).unwrap();
    model.post(x.at_least(MAX_VALUE)).unwrap();
    model.post(result.at_most(0)).unwrap();
    assert_eq!(bounds_after(model, y), Some((MIN_VALUE, 0)));
}
