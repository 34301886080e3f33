//! The number of different values that some variables take.
//!
//! With few values, each has a Boolean that says whether it is used. With many, each variable has one
//! that says whether it differs from all before it, which costs O(n²) whatever the domains.

use cp_core::statement::Statement;
use cp_core::{Constraint, IntVar, LinearExpr, Model, ModelError, ValueSet};

use crate::checked::post_check;
use crate::filter::confine;
use crate::flags::takers;
use crate::operands::collect_exprs;
use crate::{Compare, Formula, Modelling};

/// Values are counted one by one if there are no more than this, or no more than twice the variables.
const FEW_VALUES: u64 = 64;

/// The variables take exactly `count` different values.
///
/// It prunes once values are taken or ruled out, and does not reason about matchings.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct NValue {
    items: Vec<LinearExpr>,
    count: LinearExpr,
}

impl NValue {
    /// `items` take `count` different values.
    pub fn new(items: impl IntoIterator<Item: Into<LinearExpr>>, count: impl Into<LinearExpr>) -> Self {
        Self { items: collect_exprs(items), count: count.into() }
    }
}

impl Constraint for NValue {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let vars = model.vars_for(self.items)?;
        let count = model.var_for(self.count)?;
        let stated = model.state(|| Statement::NValue { vars: vars.clone(), count });
        model.enforce(stated, |model| {
            let values = ValueSet::from_ranges(vars.iter().flat_map(|&var| model.domains().ranges(var)));
            confine(model, count, (!vars.is_empty()).into(), vars.len() as i64)?;
            let total = if values.len() <= FEW_VALUES.max(2 * vars.len() as u64) {
                let takers = takers(model, &vars, &values.values().collect::<Vec<_>>())?;
                model.count_true(takers.into_iter().map(Formula::any))?
            } else {
                model.count_true((0..vars.len()).map(|position| is_first_occurrence(&vars, position)))?
            };
            model.post(total.equals(count))?;

            post_check(model, "nvalue", [&[count], &vars[..]].concat(), |all| {
                let mut distinct = all[1..].to_vec();
                distinct.sort_unstable();
                distinct.dedup();
                distinct.len() as i64 == all[0]
            })
        })
    }
}

/// The variable at `position` differs from all before it.
fn is_first_occurrence(vars: &[IntVar], position: usize) -> Formula {
    Formula::all(vars[..position].iter().map(|earlier| earlier.differs_from(vars[position])))
}
