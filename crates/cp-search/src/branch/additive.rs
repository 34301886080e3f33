//! The discrepancy-based bound (Milano and van Hoeve, 2002; Lodi, Milano and Rousseau, 2003).
//!
//! A relaxation's bound plus the reduced costs of the values chosen bounds a solution's cost. So the
//! bound plus each variable's smallest remaining reduced cost bounds a branch before it is opened.
//! Costs one pass over the brancher's domains per node.

use std::sync::Arc;

use cp_core::{Domains, IntVar};

use crate::ranking::Range;

/// The least reduced cost of the variable at an index, among the values from a low one to a high one.
type Cheapest<'a> = dyn Fn(usize, i64, i64) -> i128 + Send + Sync + 'a;

/// Bounds branches by a relaxation's reduced costs, so that LDS can prove optimality without running
/// every wave. Give it to [`Partition::bound`](super::Partition::bound) or [`Label::bound`](super::Label::bound).
#[derive(Clone)]
pub struct AdditiveBound<'a> {
    root_bound: i128,
    cheapest: Arc<Cheapest<'a>>,
    scale: i128,
}

impl<'a> AdditiveBound<'a> {
    /// You promise that every solution costs at least `root_bound` plus the sum of
    /// `reduced_cost(index, value)` over the brancher's variables. A false promise loses solutions.
    pub fn new(root_bound: i64, reduced_cost: impl Fn(usize, i64) -> i64 + Send + Sync + 'a) -> Self {
        Self::by_ranges(root_bound.into(), 1, move |index, low, high| {
            (low..=high).map(|value| reduced_cost(index, value)).min().unwrap_or(0).into()
        })
    }

    pub(crate) fn by_ranges(
        root_bound: i128,
        scale: i128,
        cheapest: impl Fn(usize, i64, i64) -> i128 + Send + Sync + 'a,
    ) -> Self {
        Self { root_bound, cheapest: Arc::new(cheapest), scale }
    }

    /// Says that the bound and the reduced costs count in units of `1 / scale`.
    #[must_use]
    pub fn scaled(mut self, scale: u64) -> Self {
        self.scale = scale.max(1).into();
        self
    }

    fn cheapest(&self, index: usize, ranges: impl Iterator<Item = Range>) -> i128 {
        ranges.map(|(low, high)| (self.cheapest)(index, low, high)).min().unwrap_or(0)
    }

    /// The root bound plus the least that every variable but the one at `skipped` adds.
    pub(super) fn without(&self, domains: &Domains, vars: &[IntVar], skipped: usize) -> i128 {
        let others = vars.iter().enumerate().filter(|&(index, _)| index != skipped);
        let least = others
            .map(|(index, &var)| self.cheapest(index, domains.ranges(var).map(|range| range.into_inner())));
        least.fold(self.root_bound, i128::saturating_add)
    }

    /// The bound of the branch that keeps `values` for the variable that `others` left out.
    pub(super) fn with(&self, others: i128, index: usize, values: impl Iterator<Item = Range>) -> i64 {
        let scaled = others.saturating_add(self.cheapest(index, values));
        // Costs are whole numbers, so a fractional bound may be rounded up.
        let rounded_up = scaled.saturating_add(self.scale - 1).div_euclid(self.scale);
        rounded_up.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
}
