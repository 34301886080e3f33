//! The alldifferent constraint, at three strengths.
//!
//! | file | job |
//! |---|---|
//! | `value` | removes the values of fixed variables; alone, it is enough to enforce the constraint |
//! | `bounds` | Hall intervals |
//! | `small` | Hall sets, when there are at most 64 variables and their values fit one word |
//! | `domain` | Hall sets of any domains, found by `words` or, for scattered values, by `graph` |
//! | `hall` | the reasons for `bounds`, `small` and `domain` |
//! | `relaxation` | the linear rows |

mod bounds;
mod domain;
mod graph;
mod hall;
mod relaxation;
mod small;
#[cfg(test)]
mod tests;
mod unfixed;
mod value;
mod words;

use cp_core::{Constraint, IntVar, Model, ModelError};
use hashbrown::HashSet;

/// How much [`AllDifferent`] prunes. All accept the same solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Consistency {
    /// The value of a fixed variable is removed from the others.
    Value,
    /// As `Value`, and each bound extends to a solution within the other variables' bounds.
    Bounds,
    /// Each value that is left belongs to a solution of the constraint.
    #[default]
    Domain,
}

/// No two of the variables take the same value.
///
/// No time or memory depends on the width of a domain. Two views of one variable are legal, but are
/// filtered as if they were independent.
///
/// ```
/// use cp_core::{Engine, Model, Propagation};
/// use cp_globals::AllDifferent;
///
/// let mut model = Model::new();
/// let vars = [model.int_var_in([1, 3])?, model.int_var_in([1, 3])?, model.int_var(1..=3)?];
/// model.post(AllDifferent::new(&vars))?;
///
/// let mut engine = Engine::new(model);
/// assert_eq!(engine.propagate(), Propagation::Fixpoint);
/// assert_eq!(engine.domains().value(vars[2]), Some(2));
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct AllDifferent {
    vars: Vec<IntVar>,
    consistency: Consistency,
}

impl AllDifferent {
    /// The constraint on `vars`, domain-consistent.
    pub fn new(vars: &[IntVar]) -> Self {
        Self { vars: vars.to_vec(), consistency: Consistency::default() }
    }

    /// Chooses how much it prunes.
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }
}

impl Constraint for AllDifferent {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { vars, consistency } = self;
        model.check_vars(&vars)?;
        if vars.iter().collect::<HashSet<_>>().len() < vars.len() {
            model.fail();
            return Ok(());
        }
        if vars.len() < 2 {
            return Ok(());
        }
        if consistency == Consistency::Domain
            && let Some(window) = small::Window::around(&vars, model.domains())
        {
            return window.post(&vars, model);
        }
        model.post(value::ByValue::new(&vars))?;
        match consistency {
            Consistency::Value => Ok(()),
            Consistency::Bounds => model.post(bounds::ByBounds::new(&vars)),
            Consistency::Domain => model.post(domain::ByDomain::new(&vars)),
        }
    }
}
