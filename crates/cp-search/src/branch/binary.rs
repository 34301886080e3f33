//! Two-way branching: a decision, then its negation, with the variable chosen anew on both sides.

use std::sync::Arc;

use cp_core::{Cells, Decision, Domains, IntVar, Model, ModelError};

use super::{Brancher, Choice, Fail, Node};
use crate::order::{Selection, VarOrder};

/// The first of a [`Binary`] brancher's two branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// The smallest value.
    Min,
    /// The largest value.
    Max,
    /// The middle one of the values; the lower of two.
    Median,
    /// A value drawn with the search's seed.
    Random,
    /// The values up to the mean of the bounds.
    LowerHalf,
    /// The values above the mean of the bounds.
    UpperHalf,
}

type FirstBranch<'a> = dyn Fn(&mut Node, IntVar) -> Decision + Send + Sync + 'a;

/// Two branches: a [`Pick`], then all the other values. It needs no ranking, and its cost does not
/// grow with the width of a domain.
#[derive(Clone)]
pub struct Binary<'a> {
    selection: Selection<'a>,
    first: Arc<FirstBranch<'a>>,
    follow_incumbent: bool,
}

impl<'a> Binary<'a> {
    /// Branches on `vars`, smallest domain first, until all are fixed.
    pub fn new(vars: &[IntVar], pick: Pick) -> Self {
        Self::by(vars, move |node, var| pick.decide(node, var))
    }

    /// Like [`new`](Self::new), with `first(node, var)` as the first branch. A decision that does not
    /// split a domain is replaced by [`Pick::Min`].
    pub fn by(vars: &[IntVar], first: impl Fn(&mut Node, IntVar) -> Decision + Send + Sync + 'a) -> Self {
        Self { selection: Selection::new(vars), first: Arc::new(first), follow_incumbent: false }
    }

    /// Takes the variables in this order.
    #[must_use]
    pub fn order(mut self, order: impl VarOrder + Clone + 'a) -> Self {
        self.selection.order = Box::new(order);
        self
    }

    /// Whether a variable's value in the incumbent, while it is in the domain, goes before the pick.
    /// With restarts, this searches around the best solution.
    #[must_use]
    pub fn follow_incumbent(mut self, follow: bool) -> Self {
        self.follow_incumbent = follow;
        self
    }
}

/// The value of `var` that has `position` smaller ones.
fn nth_value(domains: &Domains, var: IntVar, mut position: u64) -> i64 {
    for range in domains.ranges(var) {
        match position.checked_sub(range.end().abs_diff(*range.start()) + 1) {
            Some(further) => position = further,
            None => return range.start() + position as i64,
        }
    }
    domains.max(var)
}

impl Pick {
    /// The decision on `var`, which is not fixed.
    pub fn decide(self, node: &mut Node, var: IntVar) -> Decision {
        let (min, max) = (node.min(var), node.max(var));
        match self {
            // As bounds, so that a long run of negations is stored as one.
            Self::Min => Decision::at_most(var, min),
            Self::Max => Decision::at_least(var, max),
            Self::Median => Decision::assign(var, nth_value(node, var, (node.size(var) - 1) / 2)),
            Self::Random => {
                let last = (node.size(var) - 1) as i64;
                let position = node.rng().between(0, last) as u64;
                Decision::assign(var, nth_value(node, var, position))
            }
            // The shift rounds down for a negative sum too, so neither half is empty.
            Self::LowerHalf => Decision::at_most(var, (min + max) >> 1),
            Self::UpperHalf => Decision::at_least(var, ((min + max) >> 1) + 1),
        }
    }
}

impl Brancher for Binary<'_> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.selection.attach(model)
    }

    fn branch(&mut self, node: &mut Node, choice: &mut Choice) {
        let Some((_, var)) = self.selection.select(node, Cells::default()) else { return };
        let followed =
            node.incumbent().filter(|_| self.follow_incumbent).map(|incumbent| incumbent.value(var));
        let first = match followed {
            Some(value) if node.contains(var, value) => Decision::assign(var, value),
            _ => (self.first)(node, var),
        };
        choice.either(if first.truth(node).is_none() { first } else { Pick::Min.decide(node, var) });
    }

    fn on_fail(&mut self, fail: &Fail) {
        self.selection.order.on_fail(fail);
    }
}
