//! The branches of a node, as data that can be stored, replayed, sent to a thread or drawn.

use cp_core::{Cell, Decision, Engine};

/// One way down from a node.
#[derive(Clone, Debug)]
pub struct Branch {
    pub(crate) decision: Option<Decision>,
    /// A cell to set when the branch is taken, and its value.
    pub(crate) note: Option<(Cell<i64>, i64)>,
    /// The number of values that it stands for.
    pub(crate) width: u64,
    pub(crate) bound: i64,
}

impl Branch {
    /// The branch that takes `decision`.
    #[inline]
    pub fn new(decision: Decision) -> Self {
        Self { decision: Some(decision), ..Self::undecided() }
    }

    /// A branch that changes no domain. Give it a [note](Self::note), or the node repeats for ever.
    #[inline]
    pub fn undecided() -> Self {
        Self { decision: None, note: None, width: 1, bound: i64::MIN }
    }

    /// Also sets `cell` to `value`, wherever and whenever the branch is taken.
    #[inline]
    #[must_use]
    pub fn note(mut self, cell: Cell<i64>, value: i64) -> Self {
        self.note = Some((cell, value));
        self
    }

    /// The number of values that the branch stands for, 1 by default. The discrepancy of a branch is
    /// the sum of the widths before it.
    #[inline]
    #[must_use]
    pub fn width(mut self, values: u64) -> Self {
        self.width = values;
        self
    }

    /// Promises that no solution down this branch costs less than `bound`, so that it can be closed
    /// unopened. Maximising `x` is minimising the cost `-x`.
    #[inline]
    #[must_use]
    pub fn bound(mut self, bound: i64) -> Self {
        self.bound = bound;
        self
    }

    #[inline]
    pub(crate) fn take(&self, engine: &mut Engine) {
        if let Some(decision) = &self.decision {
            engine.apply(decision);
        }
        if let Some((cell, value)) = self.note {
            engine.set(cell, value);
        }
    }
}

/// The branches of one node, best first.
#[derive(Debug, Default)]
pub struct Choice {
    pub(crate) branches: Vec<Branch>,
    pub(crate) dead_end: bool,
    pub(crate) dominated: bool,
}

impl Choice {
    /// Adds the next branch.
    #[inline]
    pub fn push(&mut self, branch: Branch) {
        self.branches.push(branch);
    }

    /// Adds two branches: `decision`, then its negation.
    #[inline]
    pub fn either(&mut self, decision: Decision) {
        let negation = decision.negated();
        self.branches.extend([Branch::new(decision), Branch::new(negation)]);
    }

    /// Closes the node, because nothing below it is wanted. The search still counts as complete.
    pub fn dead_end(&mut self) {
        self.dead_end = true;
    }

    /// Closes the node, because for any solution below it there is one as good elsewhere. An
    /// enumeration is then no longer complete.
    ///
    /// The order by which one solution dominates another must be strict, and the same in every run. Under
    /// restarts, two nodes could otherwise each be closed in favour of the other.
    pub fn dominated(&mut self) {
        self.dead_end = true;
        self.dominated = true;
    }

    /// Whether nothing has been said about the node yet.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.branches.is_empty() && !self.dead_end
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.branches.clear();
        self.dead_end = false;
        self.dominated = false;
    }
}
