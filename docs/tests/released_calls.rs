//! Calls that the first release accepted, and that a more general signature or a new private field would break.

use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use cp_core::{IntVar, Model};
use cp_globals::{Cumulative, Disjunctive, Maximum, Minimum, TourBound};
use cp_search::Search;

const _: () = is_unwind_safe::<TourBound>();

const fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}

struct Row(Vec<IntVar>);

impl Deref for Row {
    type Target = [IntVar];

    fn deref(&self) -> &[IntVar] {
        &self.0
    }
}

#[test]
fn whatever_dereferences_to_variables_is_an_array_of_them() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let vars = vec![model.int_var(1..=3)?, model.int_var(4..=6)?];
    let largest = model.int_vars(5, 0..=9)?;
    let boxed: Box<[IntVar]> = vars.clone().into();
    let shared = Rc::new(vars.clone());

    model.post(Maximum::new(&vars, largest[0]))?;
    model.post(Maximum::new(&[vars[0], vars[1]], largest[1]))?;
    model.post(Maximum::new(&boxed, largest[2]))?;
    model.post(Maximum::new(&shared, largest[3]))?;
    model.post(Maximum::new(&Row(vars.clone()), largest[4]))?;

    let outcome = Search::new(model).maximise(vars[1]).solve()?;
    assert_eq!(outcome.solution().unwrap().values(&largest), [6; 5]);
    Ok(())
}

#[test]
fn the_type_of_an_array_of_variables_is_inferred() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let vars = model.int_vars(2, 0..=2)?;
    let by_name: fn(&[IntVar], &[IntVar]) -> Disjunctive = Disjunctive::new;

    model.post(Disjunctive::new(&[], &Vec::new()))?;
    model.post(Cumulative::new(&[], &Vec::new(), Default::default(), vars[0]))?;
    model.post(by_name(&vars, &[model.constant(0)?; 2]))?;
    model.post(Minimum::new(vars.as_ref(), vars[1]))?;

    // Only the last constraint says anything: the second variable is at most the first.
    assert_eq!(Search::new(model).solutions()?.count(), 6);
    Ok(())
}
