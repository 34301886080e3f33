//! The best legal tour and the best bound of a run, and whether there is any point in going on.

use cp_core::Stop;

use crate::bound::{Bound, Estimate};
use crate::found::Found;
use crate::graph::Graph;

/// What a run found. Having no tour proves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) best: Option<Found>,
    /// No tour costs less. It equals the cost of `best` only if integers alone have proved that.
    pub(crate) bound: Option<i64>,
}

/// Is told of each better tour or bound.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(&Found, Option<i64>);

/// What a run has achieved.
pub(crate) struct Incumbent<'a> {
    pub(crate) best: Option<Found>,
    /// The best bound from integers alone.
    proved: Option<i64>,
    estimate: Option<Estimate>,
    /// A cost that is good enough.
    target: Option<i64>,
    listener: Listener<'a>,
}

impl<'a> Incumbent<'a> {
    pub(crate) fn new(target: Option<i64>, listener: Listener<'a>) -> Self {
        Self { best: None, proved: None, estimate: None, target, listener }
    }

    fn cost(&self) -> Option<i64> {
        self.best.as_ref().map(|best| best.cost)
    }

    fn estimated(&self) -> Option<i64> {
        self.estimate.as_ref().map(|estimate| estimate.value)
    }

    /// An estimate counts one less than it says, and never as much as the best tour.
    fn bound(&self) -> Option<i64> {
        // `None` is less than any value, so the minimum needs both sides and the maximum either.
        let discounted = self.estimated().min(self.cost()).map(|value| value - 1);
        self.proved.max(discounted)
    }

    /// Tells the listener of the best tour and bound, once there is a tour.
    fn notify(&mut self) {
        let bound = self.bound();
        if let Some(best) = &self.best {
            (self.listener)(best, bound);
        }
    }

    /// Keeps `tour` if it is the best so far.
    pub(crate) fn offer(&mut self, tour: Option<Found>) {
        if tour.as_ref().is_some_and(|tour| self.cost().is_none_or(|best| tour.cost < best)) {
            self.best = tour;
            self.notify();
        }
    }

    /// Keeps `bound` if it is the best so far.
    pub(crate) fn raise(&mut self, bound: Bound) {
        match bound {
            Bound::Proved(value) if self.proved < Some(value) => self.proved = Some(value),
            Bound::Estimated(new) if self.estimated() < Some(new.value) => self.estimate = Some(new),
            _ => return,
        }
        self.notify();
    }

    /// Proves the estimate, if the best tour meets it.
    pub(crate) fn prove_if_met(&mut self, graph: &Graph, stop: &Stop) {
        let is_met =
            self.cost().is_some_and(|cost| self.proved < Some(cost) && Some(cost) <= self.estimated());
        if is_met && let Some(value) = self.estimate.as_ref().and_then(|estimate| estimate.prove(graph, stop))
        {
            self.raise(Bound::Proved(value));
        }
    }

    pub(crate) fn into_outcome(self) -> Outcome {
        Outcome { bound: self.bound(), best: self.best }
    }

    /// Whether the best tour meets the target or a bound.
    pub(crate) fn is_enough(&self) -> bool {
        let enough = self.target.max(self.proved).max(self.estimated());
        self.cost().is_some_and(|cost| Some(cost) <= enough)
    }
}
