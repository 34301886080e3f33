//! Turns an assignment that somebody suggests into a solution, or rejects it.
//!
//! The assignment goes through propagation like any leaf, so a faulty sub-problem solver can lose
//! solutions but never invent one. The engine is left as it was found.

use cp_core::{Decision, Engine, IntVar, Propagation, Rng};

use super::shared::{Origin, SharedView};
use crate::branch::{Leftover, Node};
use crate::subproblem::Goal;
use crate::{SearchError, Solution, Statistics};

/// The fails allowed for fixing the variables that a suggestion leaves open.
const COMPLETION_FAILS: u32 = 1000;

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
        vars.iter().zip(values).for_each(|(&var, &value)| self.engine.apply(&Decision::assign(var, value)));
        let solution = self.complete().and_then(|()| self.shared.offer(self.engine, self.origin, true));
        self.engine.pop_to(level);
        solution
    }

    /// Searches depth-first until every variable is fixed.
    fn complete(&mut self) -> Option<()> {
        let (mut untried, mut fails_left) = (Vec::new(), COMPLETION_FAILS);
        loop {
            let decision = match self.engine.propagate() {
                Propagation::Stopped => return None,
                Propagation::Failed => {
                    let negation = untried.pop()?;
                    self.is_in_doubt |= fails_left == 0;
                    fails_left = fails_left.checked_sub(1)?;
                    self.engine.pop();
                    negation
                }
                Propagation::Fixpoint => {
                    let mut node = Node { engine: self.engine, rng: self.rng, incumbent: None, restarts: 0 };
                    let Some(decision) = self.leftover.decide(&mut node) else {
                        self.is_in_doubt |= !untried.is_empty() && self.shared.plan().goal != Goal::First;
                        return Some(());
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
