//! What the constructors accept, and what they refuse.

use cp_globals::prelude::*;
use cp_globals::{Maximum, Minimum};

use crate::count_solutions;

#[test]
fn numbers_and_expressions_stand_for_variables() -> Result<(), ModelError> {
    let mut model = Model::new();
    let starts = model.int_vars(3, 0..=9)?;
    let (x, y) = (starts[0], starts[1]);
    model.post(Disjunctive::of(&starts, [3, 4, 5]))?;
    model.post(Cumulative::of(&starts, vec![3, 4, 5], [1, 1, 2], 2))?;
    model.post(Maximum::of(exprs![x + 3, y + 4, starts[2] + 5], 12))?;
    assert_eq!(count_solutions(model.clone()), 6);
    model.post(Minimum::of([x + 1, 2 * y], 1))?;
    assert_eq!(count_solutions(model), 2);
    Ok(())
}

#[test]
fn misuse_is_an_error_that_names_its_cause() {
    let mut model = Model::new();
    let vars = model.int_vars(2, 0..=2).unwrap();
    let foreign = Model::new().task(0..=3, 1).unwrap();
    let refusals = [
        (model.post(weighted_sum([1, 2, 3], &vars).at_most(4)), "one weight for each item"),
        (model.var_for(weighted_sum([1], &vars)).map(drop), "one weight for each item"),
        (model.post(BinPacking::new(&vars, [1], [5])), "2 items were given 1 sizes"),
        (model.post(BinPacking::new(&vars, [1, -1], [5])), "item 1 has a negative size"),
        (model.post(Regular::new(&vars, 0, [(0, 1, 0), (0, 1, 1)], [0])), "two transitions on symbol 1"),
        (model.max(&vars[..0]).map(drop), "not empty"),
        (model.element(&vars[..0], 0).map(drop), "not empty"),
        (model.alternatives(0..=1, &vars[..0]).map(drop), "not empty"),
        (model.post(NoOverlap::new([foreign])), "another model"),
        (model.post(NoOverlap2d::new([(foreign, foreign)])), "another model"),
        (model.post(Alternative::new(foreign, [foreign])), "another model"),
        (model.truth_of(foreign.start().equals(1)).map(drop), "another model"),
    ];
    for (result, cause) in refusals {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
