use std::ops::RangeInclusive;

use cp_core::testing::{Case, Claim, check_explained};
use cp_core::{Decision, Engine, LinearExpr, MAX_VALUE, MIN_VALUE, Model, ModelError, Propagation, Stop};
use cp_globals::{Compare, Linear};

use crate::support::{Tie, bounds_after, far_var, fixpoint, post_tied, unbounded};

type Relation = (fn(LinearExpr, i64) -> Linear, fn(&i128, &i128) -> bool);

const EQUAL: Relation = (|sum, limit| sum.equals(limit), i128::eq);
const SUPPORTED: Relation = (|sum, limit| sum.equals(limit).domain_consistent(), i128::eq);
const DIFFERENT: Relation = (|sum, limit| sum.differs_from(limit), i128::ne);
const ORDERS: [Relation; 4] = [
    (|sum, limit| sum.at_most(limit), i128::le),
    (|sum, limit| sum.less_than(limit), i128::lt),
    (|sum, limit| sum.at_least(limit), i128::ge),
    (|sum, limit| sum.greater_than(limit), i128::gt),
];

#[derive(Clone)]
struct Shape {
    terms: RangeInclusive<i64>,
    values: RangeInclusive<i64>,
    coefficients: &'static [i64],
    cases: u64,
}

const MIXED: &[i64] = &[-6, -3, -2, -1, -1, 0, 1, 1, 2, 4];
const SHORT: Shape = Shape { terms: 0..=4, values: -2..=2, coefficients: MIXED, cases: 150 };
const LONG: Shape = Shape { terms: 11..=13, values: 0..=1, coefficients: MIXED, cases: 30 };
const LONG_INTEGERS: Shape = Shape { terms: 11..=11, values: 0..=2, coefficients: &[-2, -1, 1, 1], cases: 4 };
const PAIR: Shape = Shape { terms: 0..=2, values: -4..=4, coefficients: &[-1, 1], cases: 400 };
const HUGE: Shape = Shape { coefficients: &[1 << 60, 1 - (1 << 60), -(1 << 60), 1], terms: 2..=3, ..SHORT };

fn dot(coefficients: &[i64], values: &[i64]) -> i128 {
    coefficients.iter().zip(values).map(|(&a, &x)| i128::from(a) * i128::from(x)).sum()
}

fn check_sum(shape: &Shape, (make, holds): Relation, tie: Tie, consistency: Claim) {
    check_explained(shape.cases, consistency, |case: &mut Case| {
        if case.rng().chance(0.3) {
            case.allow_repeats();
        }
        let flag = case.var(if let Tie::Plain = tie { 1..=1 } else { 0..=1 });
        let count = case.rng().between(*shape.terms.start(), *shape.terms.end()) as usize;
        let vars = case.vars(count, shape.values.clone());
        let rng = case.rng();
        let coefficients: Vec<i64> =
            vars.iter().map(|_| shape.coefficients[rng.below(shape.coefficients.len())]).collect();
        let point: Vec<i64> =
            vars.iter().map(|_| rng.between(*shape.values.start(), *shape.values.end())).collect();
        let limit = dot(&coefficients, &point) as i64 + rng.between(-1, 1) * rng.between(0, 1);
        let sum = coefficients.iter().copied().zip(vars).collect();
        post_tied!(case, tie, flag, make(sum, limit));
        move |values: &[i64]| tie.allows(values[0], holds(&dot(&coefficients, &values[1..]), &limit.into()))
    });
}

#[test]
fn inequalities_are_domain_consistent() {
    for tie in Tie::ALL {
        for relation in ORDERS {
            [SHORT, PAIR, HUGE].iter().for_each(|shape| check_sum(shape, relation, tie, Claim::Domain));
        }
        check_sum(&LONG, ORDERS[0], tie, Claim::Domain);
        check_sum(&LONG_INTEGERS, ORDERS[3], tie, Claim::Domain);
    }
}

#[test]
fn equations_and_disequations_keep_exactly_their_solutions() {
    for tie in Tie::ALL {
        for relation in [EQUAL, SUPPORTED, DIFFERENT] {
            [SHORT, LONG, HUGE].iter().for_each(|shape| check_sum(shape, relation, tie, Claim::Checking));
            check_sum(&PAIR, relation, tie, Claim::Domain);
        }
        check_sum(&LONG_INTEGERS, EQUAL, tie, Claim::Checking);
    }
}

#[test]
fn plain_equations_and_disequations_prune_what_they_claim() {
    for shape in [SHORT, LONG, HUGE] {
        check_sum(&shape, DIFFERENT, Tie::Plain, Claim::Domain);
        check_sum(&shape, SUPPORTED, Tie::Plain, Claim::Domain);
        check_sum(&Shape { coefficients: &[-1, 1], ..shape }, EQUAL, Tie::Plain, Claim::Bounds);
    }
    let wide = Shape { values: -70..=70, terms: 2..=2, cases: 20, ..PAIR };
    check_sum(&wide, EQUAL, Tie::Plain, Claim::Domain);
}

#[test]
fn sums_do_not_wrap_at_the_ends_of_the_range() {
    for (tie, (make, holds)) in
        Tie::ALL.into_iter().flat_map(|tie| [EQUAL, DIFFERENT, ORDERS[0]].map(|r| (tie, r)))
    {
        check_explained(150, Claim::Checking, |case| {
            let flag = case.var(0..=1);
            let starts: Vec<i64> = (0..case.rng().between(1, 3))
                .map(|_| [MIN_VALUE, MAX_VALUE - 3][case.rng().below(2)])
                .collect();
            // Variables of their own, since a view's offset would be folded into the limit.
            let mut sum = LinearExpr::default();
            for &start in &starts {
                let (view, var) =
                    (far_var(case, start..=start + 3), case.model().int_var(start..=start + 3).unwrap());
                case.post(var.equals(view));
                sum = sum + var - start;
            }
            let limit = case.rng().between(0, 6);
            post_tied!(case, tie, flag, make(sum.clone(), limit));
            move |values: &[i64]| {
                tie.allows(values[0], holds(&values[1..].iter().sum::<i64>().into(), &limit.into()))
            }
        });
    }
}

#[test]
fn unbounded_variables_work() {
    let (mut model, [x, y, z]) = unbounded();
    model.post((x + y).equals(z)).unwrap();
    model.post(x.equals(y + 5)).unwrap();
    model.post((1000 * y).at_least(1)).unwrap();
    assert_eq!(bounds_after(model, z), Some((7, MAX_VALUE)));
}

#[test]
fn holes_cross_an_equality_of_wide_domains() {
    let mut model = Model::new();
    let x = model.int_var_in([0, 5, 1 << 40, 1 << 50, 1 << 51]).unwrap();
    let y = model.int_var(1..=1 << 55).unwrap();
    model.post(y.differs_from((1 << 40) + 1)).unwrap();
    model.post(y.equals(x + 1)).unwrap();
    let domains = fixpoint(model).unwrap();
    assert_eq!(domains.values(x).collect::<Vec<_>>(), [0, 5, 1 << 50, 1 << 51]);
    assert_eq!(domains.size(y), 4);
}

#[test]
fn a_sum_past_32_bits_is_refuted() {
    let mut model = Model::new();
    let (x, y) = (model.int_var(1..=10).unwrap(), model.int_var(1..=10).unwrap());
    model.post((214_748_365 * x - y).at_least(2_147_483_650)).unwrap();
    assert!(fixpoint(model).is_none());
}

#[test]
fn an_indivisible_equation_fails_without_walking_its_domains() {
    let (mut model, [x, y]) = unbounded();
    let z = model.int_var(0..=1).unwrap();
    model.post((10 * x - 10 * y + z).equals(5)).unwrap();
    assert!(fixpoint(model).is_none());
}

#[test]
fn a_cycle_of_inequalities_can_be_stopped() {
    let (mut model, [x, y]) = unbounded();
    model.post(x.less_than(y)).unwrap();
    model.post(y.less_than(x)).unwrap();
    let (mut engine, stop) = (Engine::new(model), Stop::new());
    stop.cancel();
    engine.set_stop(stop);
    assert_eq!(engine.propagate(), Propagation::Stopped);
}

#[test]
fn a_running_sum_spans_several_words_of_watches() {
    let mut model = Model::new();
    let bits = model.int_vars(200, 0..=1).unwrap();
    model.post(bits.iter().sum::<LinearExpr>().equals(2)).unwrap();
    let mut engine = Engine::new(model);
    assert_eq!(engine.propagate(), Propagation::Fixpoint);
    for pair in [[3, 199], [64, 128], [0, 63]] {
        engine.push();
        pair.iter().for_each(|&index| engine.apply(&Decision::assign(bits[index], 1)));
        assert_eq!(engine.propagate(), Propagation::Fixpoint);
        assert_eq!(bits.iter().map(|&bit| engine.domains().max(bit)).sum::<i64>(), 2);
        engine.pop();
    }
}

#[test]
fn misuse_is_an_error() {
    let (mut model, [x, y, z]) = unbounded();
    assert_eq!(model.post((i64::MAX * x * 2).equals(y)), Err(ModelError::Overflow));
    assert_eq!(model.post((i64::MAX * x + i64::MAX * x).equals(y)), Err(ModelError::Overflow));
    assert_eq!(model.post(((x + y + z) * i64::MAX).equals(0)), Err(ModelError::Overflow));
    let (_, [foreign]) = unbounded();
    assert_eq!(model.post(x.equals(foreign)), Err(ModelError::ForeignVariable));
    assert_eq!(model.post(x.equals(y).iff(foreign)), Err(ModelError::ForeignVariable));
}
