use cp_core::testing::{Claim, check_explained};
use cp_core::{Decision, MAX_VALUE, MIN_VALUE, Model};
use cp_globals::{AllDifferent, Inverse};

use crate::support::{bounds_after, fixpoint, unbounded};

fn undoes(first: &[i64], first_base: i64, second: &[i64], second_base: i64) -> bool {
    first.iter().zip(first_base..).all(|(value, index)| {
        usize::try_from(value - second_base).is_ok_and(|position| second.get(position) == Some(&index))
    })
}

#[test]
fn inverse_is_domain_consistent_together_with_all_different() {
    for consistency in [Claim::Checking, Claim::Domain] {
        check_explained(600, consistency, |case| {
            case.allow_repeats();
            let (len, f_base, g_base) =
                (case.rng().between(0, 3), case.rng().between(-1, 1), case.rng().between(-1, 1));
            let other_len = len as usize + usize::from(case.rng().chance(0.05));
            let f = case.vars(len as usize, g_base - 1..=g_base + len - 1);
            let g = case.vars(other_len, f_base..=f_base + len);
            case.post(Inverse::new(&f, &g).bases(f_base, g_base));
            if consistency == Claim::Domain {
                case.post(AllDifferent::new(&f));
            }
            move |values: &[i64]| {
                let (f, g) = values.split_at(len as usize);
                undoes(f, f_base, g, g_base) && undoes(g, g_base, f, f_base)
            }
        });
    }
}

#[test]
fn an_array_can_be_its_own_inverse() {
    check_explained(200, Claim::Checking, |case| {
        let vars = case.vars(5, 1..=5);
        case.post(Inverse::new(&vars, &vars).bases(1, 1));
        |values: &[i64]| undoes(values, 1, values, 1)
    });
}

#[test]
fn removals_cross_between_long_arrays() {
    let mut model = Model::new();
    let (f, g) = (model.int_vars(130, 0..=999).unwrap(), model.int_vars(130, 0..=999).unwrap());
    model.post(Inverse::new(&f, &g)).unwrap();
    model.post(Decision::keep(f[70], [3, 64, 129])).unwrap();
    model.post(Decision::assign(g[64], 128)).unwrap();
    let domains = fixpoint(model).unwrap();
    assert_eq!((0..130).filter(|&j| domains.contains(g[j], 70)).collect::<Vec<_>>(), [3, 129]);
    assert_eq!((domains.value(f[128]), domains.size(f[0])), (Some(64), 129));
}

#[test]
fn bases_may_be_extreme() {
    let (mut model, vars) = unbounded::<4>();
    model.post(Inverse::new(&vars[..2], &vars[2..]).bases(MAX_VALUE - 1, MIN_VALUE)).unwrap();
    model.post(Decision::assign(vars[0], MIN_VALUE + 1)).unwrap();
    assert_eq!(bounds_after(model, vars[2]), Some((MAX_VALUE, MAX_VALUE)));
}
