//! The alldifferent constraint, at several strengths.
//!
//! | file | job |
//! |---|---|
//! | `value` | removes the values of fixed variables; alone, it is enough to enforce the constraint |
//! | `bounds` | Hall intervals |
//! | `small` | Hall sets, when there are at most 64 variables and their values fit one word |
//! | `domain` | Hall sets of any domains, found by `words` or, for scattered values, by `graph` |
//! | `except` | the constraint with exempt values |
//! | `hall` | the reasons for `bounds`, `small` and `domain` |
//! | `relaxation` | the linear rows |

mod bounds;
mod domain;
mod except;
mod graph;
mod hall;
mod relaxation;
mod small;
#[cfg(test)]
mod tests;
mod unfixed;
mod value;
mod words;

use cp_core::statement::Statement;
use cp_core::{Constraint, IntVar, LinearExpr, Model, ModelError};
use hashbrown::HashSet;

pub use except::AllDifferentExcept;

use crate::operands::collect_exprs;
use crate::throttled::Throttled;

/// The most calls that [`Consistency::Adaptive`] lets pass between two looks for Hall sets.
const LONGEST_PAUSE: usize = 255;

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
    /// As `Value`, and now and then as `Domain`: always at first, and ever more rarely while that finds
    /// no conflict.
    Adaptive,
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
    /// Further entries, which become variables at posting.
    exprs: Vec<LinearExpr>,
    consistency: Consistency,
}

impl AllDifferent {
    /// The constraint on `vars`, domain-consistent.
    pub fn new(vars: &[IntVar]) -> Self {
        Self { vars: vars.to_vec(), exprs: Vec::new(), consistency: Consistency::default() }
    }

    /// The constraint on variables, numbers or expressions from any iterator.
    pub fn of(items: impl IntoIterator<Item: Into<LinearExpr>>) -> Self {
        Self { exprs: collect_exprs(items), ..Self::new(&[]) }
    }

    /// Chooses how much it prunes.
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency, ..self }
    }
}

impl Constraint for AllDifferent {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { mut vars, exprs, consistency } = self;
        vars.extend(model.vars_for(exprs)?);
        let stated = model.state(|| Statement::AllDifferent(vars.clone()));
        model.enforce(stated, |model| {
            model.check_vars(&vars)?;
            // A variable that occurs twice cannot differ from itself.
            if vars.iter().collect::<HashSet<_>>().len() < vars.len() {
                model.fail();
                return Ok(());
            }
            if vars.len() < 2 {
                return Ok(());
            }
            // The one-word filter enforces the whole constraint, and so needs no filter by value beside it.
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
                Consistency::Adaptive => {
                    model.post(Throttled::new(domain::ByDomain::new(&vars), LONGEST_PAUSE))
                }
            }
        })
    }
}
