use cp_core::testing::{Claim, check_explained};
use cp_core::{MAX_VALUE, ValueSet};
use cp_globals::{And, Indicators, Member, Or, Xor};

use crate::support::{Tie, bounds_after, post_tied, unbounded};

macro_rules! check_connective {
    ($name:ident, $constraint:ident, $holds:expr) => {
        #[test]
        fn $name() {
            // Short and long lists, and variables with values that are no Booleans.
            let shapes = [(0, 5, 0..=1, 300), (11, 12, 0..=1, 60), (1, 3, -1..=2, 100)];
            for (tie, (fewest, most, range, cases)) in
                Tie::ALL.iter().flat_map(|&tie| shapes.clone().map(|s| (tie, s)))
            {
                check_explained(cases, Claim::Domain, |case| {
                    if case.rng().chance(0.3) {
                        case.allow_repeats();
                    }
                    let flag = case.var(range.clone());
                    let count = case.rng().between(fewest, most) as usize;
                    let vars = case.vars(count, range.clone());
                    // A fixed literal would settle most long lists, so it gets the sign that does not.
                    let neutral = i64::from($holds(0, 0));
                    let negated: Vec<bool> = vars
                        .iter()
                        .map(|&var| match case.model().domains().value(var) {
                            Some(value) if count > 5 => value != neutral,
                            _ => case.rng().chance(0.5),
                        })
                        .collect();
                    let literals: Vec<_> =
                        vars.iter().zip(&negated).map(|(&var, &not)| if not { !var } else { var }).collect();
                    post_tied!(case, tie, flag, $constraint::new(&literals));
                    move |values: &[i64]| {
                        let true_ones =
                            values[1..].iter().zip(&negated).filter(|&(&value, &not)| (value == 1) != not);
                        values[1..].iter().all(|value| (0..=1).contains(value))
                            && tie.allows(values[0], $holds(true_ones.count(), count))
                    }
                });
            }
        }
    };
}

check_connective!(or_is_domain_consistent, Or, |true_ones: usize, _: usize| true_ones > 0);
check_connective!(and_is_domain_consistent, And, |true_ones: usize, all: usize| true_ones == all);
check_connective!(xor_is_domain_consistent, Xor, |true_ones: usize, _: usize| true_ones % 2 == 1);

#[test]
fn member_is_domain_consistent() {
    for (tie, reach) in Tie::ALL.into_iter().flat_map(|tie| [(tie, 1), (tie, 4), (tie, 60)]) {
        check_explained(150, Claim::Domain, |case| {
            case.allow_repeats();
            let (flag, var) = (case.var(0..=1), case.var(-reach..=reach));
            let set: ValueSet = (-reach - 1..=reach).filter(|_| case.rng().chance(0.4)).collect();
            post_tied!(case, tie, flag, Member::new(var, set.clone()));
            move |values: &[i64]| tie.allows(values[0], set.contains(values[1]))
        });
    }
}

#[test]
fn member_sees_through_wide_domains() {
    let (mut model, [x, flag]) = unbounded();
    model.post(Member::new(x, ValueSet::from_ranges([0..=1 << 40, 1 << 50..=MAX_VALUE]))).unwrap();
    model.post(Member::new(x, (1 << 40) + 1..=(1 << 50) - 1).iff(flag)).unwrap();
    assert_eq!(bounds_after(model, flag), Some((0, 0)));
}

#[test]
fn indicators_are_domain_consistent() {
    for (reach, cases) in [(1, 400), (3, 400), (80, 40)] {
        check_explained(cases, Claim::Domain, |case| {
            case.allow_repeats();
            let (var, count) = (case.var(-reach..=reach), case.rng().below(6));
            let marked: Vec<i64> = (0..count).map(|_| case.rng().between(-reach - 1, reach)).collect();
            let flags = case.vars(count, 0..=1);
            case.post(Indicators::new(var, marked.iter().copied().zip(flags)));
            move |values: &[i64]| {
                marked.iter().zip(&values[1..]).all(|(&value, &flag)| flag == i64::from(values[0] == value))
            }
        });
    }
}
