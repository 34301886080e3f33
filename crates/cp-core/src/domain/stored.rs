//! Questions about stored variables by their ids, for clause learning.
//!
//! Moving a bound leaves a large domain's holes alone, and a hole is only made between the bounds. So
//! the functions that take earlier `bounds` see the values that those have lost since, but for holes.

use super::{Domain, Domains, Shape};

impl Domains {
    /// The value of bit 0 of a small domain's word, or `None` for a large domain.
    #[inline(always)]
    pub(crate) fn small_base(&self, id: usize) -> Option<i64> {
        let domain = &self.vars[id];
        matches!(domain.shape, Shape::Small).then_some(domain.base)
    }

    #[inline(always)]
    pub(crate) fn stored_bounds(&self, id: usize) -> (i64, i64) {
        let state = &self.vars[id].state;
        (state.min, state.max)
    }

    /// Whether a member lies in `low..=high`.
    #[inline]
    pub(crate) fn meets(&self, id: usize, low: i64, high: i64) -> bool {
        let domain = &self.vars[id];
        if low == high {
            return self.has(domain, low);
        }
        low <= domain.state.max && high >= domain.state.min && self.ceiling(domain, low) <= high
    }

    /// The first run of consecutive members within `low..=high`.
    pub(crate) fn first_run(&self, id: usize, low: i64, high: i64) -> Option<(i64, i64)> {
        if low > high || !self.meets(id, low, high) {
            return None;
        }
        let domain = &self.vars[id];
        let first = self.ceiling(domain, low);
        let last = if first == high { high } else { self.run_end(domain, first).min(high) };
        Some((first, last))
    }

    /// A large domain with its present holes and earlier bounds.
    #[inline]
    fn widened(&self, id: usize, bounds: (i64, i64)) -> Domain {
        let mut domain = self.vars[id];
        (domain.state.min, domain.state.max) = bounds;
        // The size only tells whether there may be holes, and a size of 1 says so of all that is not fixed.
        domain.state.size = 1;
        domain
    }

    /// The values among `from..from + 64` that are within `bounds` and no holes.
    pub(crate) fn window_within(&self, id: usize, bounds: (i64, i64), from: i64) -> u64 {
        self.window(&self.widened(id, bounds), from)
    }

    /// The smallest such value from `value` on, which is at most the upper bound.
    #[inline]
    pub(crate) fn ceiling_within(&self, id: usize, bounds: (i64, i64), value: i64) -> i64 {
        self.ceiling(&self.widened(id, bounds), value)
    }

    /// The largest such value up to `value`, which is at least the lower bound.
    #[inline]
    pub(crate) fn floor_within(&self, id: usize, bounds: (i64, i64), value: i64) -> i64 {
        self.floor(&self.widened(id, bounds), value)
    }

    /// The last of the consecutive such values that start at `member`.
    pub(crate) fn run_end_within(&self, id: usize, bounds: (i64, i64), member: i64) -> i64 {
        let domain = self.widened(id, bounds);
        if matches!(domain.shape, Shape::Solid(_)) { bounds.1 } else { self.run_end(&domain, member) }
    }
}
