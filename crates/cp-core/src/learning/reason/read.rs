//! The questions that a [`Reason`] answers, through views.

use std::ops::RangeInclusive;

use super::Reason;
use crate::IntVar;
use crate::domain::bits::{realign, span};
use crate::learning::atom::Values;
use crate::learning::past::bounds_of_word;

/// Stored bounds as a view shows them.
#[inline]
fn outward(var: IntVar, (min, max): (i64, i64)) -> (i64, i64) {
    if var.is_negated() { (var.outward(max), var.outward(min)) } else { (var.outward(min), var.outward(max)) }
}

impl Reason<'_> {
    /// The past bounds of a stored variable, or those of its supposed values.
    #[inline]
    pub(super) fn stored_bounds(&self, id: usize) -> (i64, i64) {
        self.supposition_on(id).map_or_else(|| self.past.bounds(id), |supposition| supposition.bounds)
    }

    /// The stored values among `from..from + 64` that the supposition allows.
    #[inline]
    pub(super) fn supposed_window(&self, id: usize, from: i64) -> u64 {
        match self.supposition_on(id).map(|supposition| supposition.values) {
            None => u64::MAX,
            Some(Values::Mask(mask)) => realign(mask, self.past.domains.small_base(id).unwrap_or(0), from),
            Some(Values::Range(low, high)) => span(low.saturating_sub(from), high.saturating_sub(from)),
        }
    }

    /// The smallest value.
    #[inline]
    pub fn min(&self, var: IntVar) -> i64 {
        outward(var, self.stored_bounds(var.id())).0
    }

    /// The largest value.
    #[inline]
    pub fn max(&self, var: IntVar) -> i64 {
        outward(var, self.stored_bounds(var.id())).1
    }

    /// The value, if only one is left.
    #[inline]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        let (min, max) = self.stored_bounds(var.id());
        (min == max).then(|| var.outward(min))
    }

    /// Whether `value` is in the domain.
    #[inline]
    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        let id = var.id();
        let stored = var.inward(value);
        // Bit 0 of a window that starts at the value stands for the value.
        self.past.window(id, stored) & self.supposed_window(id, stored) & 1 == 1
    }

    /// The domain as a machine word: bit `i` is set when `from + i` is in it.
    #[inline]
    pub fn word(&self, var: IntVar, from: i64) -> u64 {
        let id = var.id();
        let from = var.window(from);
        var.orient(self.past.window(id, from) & self.supposed_window(id, from))
    }

    /// The smallest value that is at least `value`.
    pub fn next_value(&self, var: IntVar, value: i64) -> Option<i64> {
        let (min, max) = outward(var, self.stored_bounds(var.id()));
        if value > max {
            return None;
        }
        let value = value.max(min);
        Some(if self.past.domains.small_base(var.id()).is_some() {
            value + i64::from(self.word(var, value).trailing_zeros())
        } else if var.is_negated() {
            var.outward(self.past.floor(var.id(), var.inward(value)))
        } else {
            var.outward(self.past.ceiling(var.id(), var.inward(value)))
        })
    }

    /// Appends the values as ranges, which may touch and come in any order.
    pub fn ranges_into(&self, var: IntVar, ranges: &mut Vec<RangeInclusive<i64>>) {
        let id = var.id();
        let (mut from, max) = self.stored_bounds(id);
        let stored = self.past.domains.stored_var(id);
        while let Some(first) = self.next_value(stored, from) {
            let last = match self.past.domains.small_base(id) {
                Some(_) => first + i64::from(self.word(stored, first).trailing_ones()) - 1,
                None => self.past.stretch_end(id, first).min(max),
            };
            let (low, high) = outward(var, (first, last));
            ranges.push(low..=high);
            from = last + 1;
        }
    }

    /// The bounds of `var` that it costs nothing to state: those of the root, or of the removed values
    /// if the reason [is about](Self::is_about) it.
    #[inline]
    pub fn free_bounds(&self, var: IntVar) -> (i64, i64) {
        let id = var.id();
        let root = self.past.journal.root[id];
        let stored = match self.supposition_on(id).map(|supposition| supposition.values) {
            None => (root.min, root.max),
            Some(Values::Mask(mask)) => {
                bounds_of_word(root.word & mask, self.past.domains.small_base(id).unwrap_or(0))
            }
            Some(Values::Range(low, high)) => (root.min.max(low), root.max.min(high)),
        };
        outward(var, stored)
    }

    /// A word that includes [`word`](Self::word). It costs nothing to state that `var` is none of the
    /// other values among `from..from + 64`.
    #[inline]
    pub fn free_word(&self, var: IntVar, from: i64) -> u64 {
        let id = var.id();
        let from = var.window(from);
        let root = self.past.journal.root[id];
        let at_root = match self.past.domains.small_base(id) {
            Some(base) => realign(root.word, base, from),
            None => span(root.min.saturating_sub(from), root.max.saturating_sub(from)),
        };
        var.orient(at_root & self.supposed_window(id, from))
    }
}
