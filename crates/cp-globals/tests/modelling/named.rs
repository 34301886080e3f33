use cp_core::testing::{Claim, check_explained};
use cp_globals::prelude::*;
use cp_globals::{Element, Or};

use crate::{fails_at_root, occurrences};

/// Each named constraint narrows domains as it is posted, and later ones would simplify themselves by that.
#[test]
fn a_named_constraint_comes_out_without_a_trace() {
    check_explained(400, Claim::Checking, |case| {
        case.allow_repeats();
        let x = case.vars(4, 0..=3);
        let kept: Vec<bool> = (0..5).map(|_| case.rng().chance(0.5)).collect();
        let model = case.model();
        model.post_named("0", x[0].at_most(1)).unwrap();
        model.post_named("1", Element::constants(&[3, 0], x[1], x[2])).unwrap();
        model.post_named("2", Count::of(2, &x).at_least(1)).unwrap();
        model.post_named("3", Or::new(&[x[3], x[0]])).unwrap();
        model.post_named("4", AllDifferent::new(&[x[0], x[1]])).unwrap();
        model.post_named("0", x[3].differs_from(1)).unwrap();
        model.post(Count::of(2, &x).at_most(2)).unwrap();
        model.post((x[0] + x[1]).at_most(4)).unwrap();
        model.retain_named(|name| kept[name.parse::<usize>().unwrap()]);
        assert_eq!(model.constraint_names().count(), kept.iter().filter(|&&is_kept| is_kept).count());
        move |v: &[i64]| {
            let named = [
                v[0] <= 1 && v[3] != 1,
                [3, 0].get(v[1] as usize) == Some(&v[2]),
                v.contains(&2),
                v[3].max(v[0]) == 1,
                v[0] != v[1],
            ];
            let unnamed = occurrences(v, 2) <= 2 && v[0] + v[1] <= 4;
            unnamed && named.iter().zip(&kept).all(|(&holds, &is_kept)| holds || !is_kept)
        }
    });
}

#[test]
fn errors_and_domains_show_names() {
    let mut model = Model::new();
    let (least, most) = (3, 2);
    assert_eq!(
        model.named_var("gap", least..=most).unwrap_err().to_string(),
        "gap: a variable needs at least one value"
    );
    let starts = model.named_vars("start", 2, 0..=1).unwrap();
    let refusal = model.post_named("oven", Disjunctive::of(&starts, [3])).unwrap_err();
    assert_eq!(refusal.to_string(), "oven: 2 tasks were given 1 durations");
    assert_eq!(model.name_of(!starts[1]), "-start[1]+1");
    assert!(format!("{:?}", model.domains()).starts_with("{start[0]: "));
}

#[test]
fn a_named_constraint_that_is_refused_leaves_nothing_behind() {
    let mut model = Model::new();
    let (x, level) = (model.int_var(0..=5).unwrap(), model.int_var(0..=5).unwrap());
    assert!(model.post_named("rule", x.at_least(9).and(x.less_than(level - 7)).and(level)).is_err());
    assert_eq!(model.constraint_names().count(), 0);
    assert!(!fails_at_root(model));
}
