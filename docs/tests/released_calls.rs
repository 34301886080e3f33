//! Constructors that once took `&[IntVar]` also take numbers and expressions. What coerced to the slice must still do.

use std::ops::Deref;
use std::rc::Rc;

use cp_core::{IntVar, Model};
use cp_globals::Maximum;
use cp_search::Search;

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
