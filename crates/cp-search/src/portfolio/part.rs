//! What the parts of the portfolio have in common.

use cp_core::learning::Atom;

use super::shape::Shape;
use crate::conflict::{End, Meter, Solver};
use crate::run::{Arrival, Origin, SharedView};
use crate::{Finder, Solution};

/// One turn of a part. Its solver is at the root's fixpoint, and knows all that the others have found.
pub(super) struct Turn<'t, 'm, 'a> {
    pub(super) solver: &'t mut Solver,
    pub(super) meter: &'t mut Meter<'m, 'a>,
    pub(super) shape: &'t Shape,
    pub(super) incumbent: Option<&'t Solution>,
    /// About how much work it should take.
    pub(super) work: u64,
    /// The cost of the best solution that it has found.
    pub(super) found: Option<i64>,
}

impl Turn<'_, '_, '_> {
    /// Offers the solution that the solver holds.
    pub(super) fn submit(&mut self, finder: Finder, discrepancy: u64) {
        let origin = Origin { node: None, discrepancy, finder };
        self.solver.charge(self.shape.var_count);
        if self.meter.shared.offer(self.solver.learner.engine(), origin, Arrival::Leaf).is_some() {
            self.found = self.shape.cost.map(|cost| self.solver.domains().min(cost));
            self.solver.learner.report_solution();
        }
    }

    /// Makes it a fact that no solution which beats the incumbent costs less than `bound`.
    pub(super) fn raise_bound(&mut self, bound: i64) {
        if let Some(cost) = self.shape.cost.filter(|&cost| self.solver.learner.root_bounds(cost).0 < bound) {
            self.solver.add_fact(Atom::at_least(self.solver.domains(), cost, bound));
        }
    }
}

/// One of the searches that take turns.
pub(super) trait Part {
    /// A name for the trace.
    fn name(&self) -> &'static str;

    /// The share of the work that it gets when no part is making progress. At 0 it has no turns.
    fn share(&self, has_incumbent: bool) -> f64;

    /// Searches for a while. The solver may be left anywhere.
    fn take_turn(&mut self, turn: &mut Turn) -> End;

    /// The work that it has done and its solver does not know of.
    fn work(&self, _solver: &Solver) -> u64 {
        0
    }

    /// Whether its solver must go on allowing solutions that do not beat the incumbent. It then takes no
    /// facts from the others.
    fn allows_worse(&self) -> bool {
        false
    }
}
