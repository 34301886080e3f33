//! Turns an assignment that somebody suggests into a solution, or rejects it.
//!
//! The assignment goes through propagation like any leaf, so a faulty sub-problem solver can lose
//! solutions but never invent one. The engine is left as it was found.

use cp_core::{Decision, Engine, IntVar, Propagation, Rng};

use super::shared::{Arrival, Origin, SharedView};
use crate::branch::{Leftover, Node};
use crate::subproblem::Goal;
use crate::{SearchError, Solution, Statistics};

/// The fails allowed for fixing the variables that a suggestion leaves open.
const COMPLETION_FAILS: u32 = 1000;

/// What it takes to submit assignments at the node that `engine` holds.
pub(crate) struct Submitter<'a> {
    pub(crate) engine: &'a mut Engine,
    pub(crate) rng: &'a mut Rng,
    pub(crate) statistics: &'a mut Statistics,
    pub(crate) shared: &'a dyn SharedView,
    pub(crate) worker: usize,
    pub(super) leftover: &'a Leftover,
    pub(super) origin: Origin,
    /// Some suggestion left variables open, and not all that the goal asks of them was searched.
    pub(super) is_in_doubt: bool,
}

impl Submitter<'_> {
    pub(crate) fn submit(&mut self, vars: &[IntVar], values: &[i64]) -> Option<Solution> {
        if vars.len() != values.len() {
            self.shared.abort(SearchError::InvalidOption("a submission needs one value for each variable"));
            return None;
        }
        let level = self.engine.level();
        self.engine.push();
        if let Some(cost) = self.shared.plan().cost {
            self.engine.apply(&Decision::at_most(cost, self.shared.cutoff()));
        }
        for (&var, &value) in vars.iter().zip(values) {
            self.engine.apply(&Decision::assign(var, value));
        }
        let solution = if self.complete() {
            self.shared.offer(self.engine, self.origin, Arrival::Submitted)
        } else {
            None
        };
        self.engine.pop_to(level);
        solution
    }

    /// Searches depth-first until every variable is fixed, and returns whether it got there.
    fn complete(&mut self) -> bool {
        // The negation of the decision of each level that this search has opened.
        let mut untried = Vec::new();
        let mut fails_left = COMPLETION_FAILS;
        loop {
            let decision = match self.engine.propagate() {
                Propagation::Stopped => return false,
                Propagation::Failed => {
                    let Some(negation) = untried.pop() else { return false };
                    if fails_left == 0 {
                        self.is_in_doubt = true;
                        return false;
                    }
                    fails_left -= 1;
                    // The negation is the last branch, so it needs no level of its own.
                    self.engine.pop();
                    negation
                }
                Propagation::Fixpoint => {
                    let mut node = Node { engine: self.engine, rng: self.rng, incumbent: None, restarts: 0 };
                    let Some(decision) = self.leftover.decide(&mut node) else {
                        // An untried branch may hold another completion, or a cheaper one.
                        self.is_in_doubt |= !untried.is_empty() && self.shared.plan().goal != Goal::First;
                        return true;
                    };
                    untried.push(decision.negated());
                    self.engine.push();
                    decision
                }
            };
            self.engine.apply(&decision);
        }
    }
}
