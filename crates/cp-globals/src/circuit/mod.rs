//! Hamiltonian circuits over successor variables, with and without costs.
//!
//! Every propagator here sees successors that are numbered from 0 and lie in `0..n`: posting a
//! [`Circuit`] narrows the caller's variables and shifts them by views.

mod assignment;
mod augmenting;
mod costs;
mod dominators;
mod held_karp;
mod one_tree;
mod sub_circuit;
mod subtours;
mod weighted;

use cp_core::statement::Statement;
use cp_core::{Constraint, Decision, IntVar, Model, ModelError};

use crate::{AllDifferent, Consistency};
pub use augmenting::LinearAssignment;
pub use costs::ArcCosts;
use dominators::Dominators;
pub use held_karp::HeldKarp;
pub use sub_circuit::SubCircuit;
use subtours::NoSubtours;
pub use weighted::WeightedCircuit;

/// How hard a [`Circuit`] filters. Each level includes the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircuitFiltering {
    /// A fixed successor is taken from the other nodes, and no path closes before it is complete.
    Subtours,
    /// The successors are all different, to domain consistency.
    Matching,
    /// The graph stays strongly connected, and loses the arcs that its dominators rule out.
    #[default]
    Dominators,
}

/// Following the successors from any node visits every node and comes back.
///
/// A single node is its own successor, and no nodes at all make a circuit too.
///
/// ```
/// use cp_core::{Decision, Engine, Model, Propagation};
/// use cp_globals::Circuit;
///
/// let mut model = Model::new();
/// let next = model.int_vars(3, 1..=3)?;
/// model.post(Circuit::new(&next).base(1))?;
/// model.post(Decision::assign(next[0], 3))?;
///
/// let mut engine = Engine::new(model);
/// assert_eq!(engine.propagate(), Propagation::Fixpoint);
/// assert_eq!(engine.domains().value(next[2]), Some(2));
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Circuit {
    successors: Vec<IntVar>,
    base: i64,
    filtering: CircuitFiltering,
}

impl Circuit {
    /// Node `i` is followed by node `successors[i]`.
    pub fn new(successors: &[IntVar]) -> Self {
        Self { successors: successors.to_vec(), base: 0, filtering: CircuitFiltering::default() }
    }

    /// Numbers the nodes from `base` instead of 0.
    pub fn base(mut self, base: i64) -> Self {
        self.base = base;
        self
    }

    /// Trades pruning for time. The solutions stay the same.
    pub fn filtering(mut self, filtering: CircuitFiltering) -> Self {
        self.filtering = filtering;
        self
    }

    /// Posts the circuit and returns the successors as numbered from 0, or `None` if the model has failed.
    fn install(self, model: &mut Model) -> Result<Option<Vec<IntVar>>, ModelError> {
        let Some(next) = numbered_from_zero(model, &self.successors, self.base)? else { return Ok(None) };
        if next.len() > 1 {
            model.post(NoSubtours::new(&next))?;
            let by_value = self.filtering == CircuitFiltering::Subtours;
            let consistency = if by_value { Consistency::Value } else { Consistency::Domain };
            model.post(AllDifferent::new(&next).consistency(consistency))?;
            if self.filtering == CircuitFiltering::Dominators {
                model.post(Dominators::new(&next))?;
            }
        }
        Ok(Some(next))
    }
}

impl Constraint for Circuit {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated =
            model.state(|| Statement::Circuit { successors: self.successors.clone(), base: self.base });
        model.enforce(stated, |model| self.install(model).map(drop))
    }
}

/// Keeps the successors among the nodes, and returns them as numbered from 0. `None` if the model has failed.
fn numbered_from_zero(
    model: &mut Model,
    successors: &[IntVar],
    base: i64,
) -> Result<Option<Vec<IntVar>>, ModelError> {
    model.check_vars(successors)?;
    let (first, last) = (base, base.saturating_add(successors.len() as i64 - 1));
    let mut next = Vec::with_capacity(successors.len());
    for &var in successors {
        model.post(Decision::keep(var, first..=last))?;
        // The domain still has other values only if keeping the nodes would have emptied it.
        if model.domains().min(var) < first || model.domains().max(var) > last {
            model.fail();
            return Ok(None);
        }
        next.push(model.offset(var, first.checked_neg().ok_or(ModelError::Overflow)?)?);
    }
    Ok(Some(next))
}
