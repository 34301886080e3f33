//! The public questions about domains, answered through views.

use std::ops::RangeInclusive;

use super::{Domain, Domains, Shape};
use crate::value_set::Repr;
use crate::{Assignment, Cell, CellValue, IntVar, ValueSet};

impl Domains {
    #[inline]
    fn of(&self, var: IntVar) -> &Domain {
        &self.vars[var.id()]
    }

    /// The smallest value.
    #[inline]
    pub fn min(&self, var: IntVar) -> i64 {
        let state = &self.of(var).state;
        var.offset + if var.is_negated() { -state.max } else { state.min }
    }

    /// The largest value.
    #[inline]
    pub fn max(&self, var: IntVar) -> i64 {
        let state = &self.of(var).state;
        var.offset + if var.is_negated() { -state.min } else { state.max }
    }

    /// The number of values.
    #[inline]
    pub fn size(&self, var: IntVar) -> u64 {
        self.of(var).state.size
    }

    /// Whether one value is left.
    #[inline]
    pub fn is_fixed(&self, var: IntVar) -> bool {
        self.size(var) == 1
    }

    /// The value, if only one is left.
    #[inline]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        self.is_fixed(var).then(|| self.min(var))
    }

    /// Whether `value` is in the domain.
    #[inline(always)]
    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        self.has(self.of(var), var.inward(value))
    }

    /// The domain as a machine word: bit `i` is set when `from + i` is in it.
    #[inline(always)]
    pub fn word(&self, var: IntVar, from: i64) -> u64 {
        if self.is_stored_as_word(var, from) { self.of(var).state.bits } else { self.shifted_word(var, from) }
    }

    /// A word for each [id](IntVar::id), close together, for a propagator that reads many at each call.
    /// [`is_stored_as_word`](Self::is_stored_as_word) tells which of them mean something.
    #[inline]
    #[doc(hidden)]
    pub fn stored_words(&self) -> &[u64] {
        &self.words
    }

    /// Whether [`word(var, from)`](Self::word) is `stored_words()[var.id()]`. The answer never changes.
    #[inline(always)]
    #[doc(hidden)]
    pub fn is_stored_as_word(&self, var: IntVar, from: i64) -> bool {
        let domain = self.of(var);
        matches!(domain.shape, Shape::Small) && !var.is_negated() && domain.base + var.offset == from
    }

    fn shifted_word(&self, var: IntVar, from: i64) -> u64 {
        var.orient(self.window(self.of(var), var.window(from)))
    }

    /// The smallest value that is at least `value`. Use it to walk a domain while changing it.
    #[inline]
    pub fn next_value(&self, var: IntVar, value: i64) -> Option<i64> {
        let (domain, stored) = (self.of(var), var.inward(value));
        (value <= self.max(var)).then(|| {
            var.outward(if var.is_negated() {
                self.floor(domain, stored)
            } else {
                self.ceiling(domain, stored)
            })
        })
    }

    /// The largest value that is at most `value`.
    #[inline]
    pub fn previous_value(&self, var: IntVar, value: i64) -> Option<i64> {
        // The values of `-var` come in the opposite order.
        self.next_value(-var, value.saturating_neg()).map(|negated| -negated)
    }

    /// The values in rising order.
    #[inline]
    pub fn values(&self, var: IntVar) -> impl Iterator<Item = i64> + Clone + '_ {
        let mut from = self.min(var);
        let mut bits = self.word(var, from);
        std::iter::from_fn(move || {
            if bits == 0 {
                // The next window starts at a member, so it is not empty, and a long hole costs one step.
                from = self.next_value(var, from + 64)?;
                bits = self.word(var, from);
            }
            let value = from + i64::from(bits.trailing_zeros());
            bits &= bits - 1;
            Some(value)
        })
    }

    /// The maximal runs of consecutive values, in rising order.
    pub fn ranges(&self, var: IntVar) -> impl Iterator<Item = RangeInclusive<i64>> + Clone + '_ {
        let mut from = self.min(var);
        std::iter::from_fn(move || {
            let first = self.next_value(var, from)?;
            let (domain, stored) = (self.of(var), var.inward(first));
            let end =
                if var.is_negated() { self.run_start(domain, stored) } else { self.run_end(domain, stored) };
            let last = var.outward(end);
            from = last + 1;
            Some(first..=last)
        })
    }

    /// The number of values of the domain that are in `set`.
    pub fn count_in(&self, var: IntVar, set: &ValueSet) -> u64 {
        match &set.0 {
            Repr::Word { from, bits } => u64::from((self.word(var, *from) & bits).count_ones()),
            Repr::Ranges(ranges) => {
                let stored = ranges.iter().map(|&(low, high)| (var.inward(low), var.inward(high)));
                stored.map(|(a, b)| self.count(self.of(var), a.min(b), a.max(b))).sum()
            }
        }
    }

    /// The value of a reversible cell.
    #[inline]
    pub fn get<T: CellValue>(&self, cell: Cell<T>) -> T {
        self.cells.get(cell)
    }

    /// One more than the largest [`IntVar::id`].
    #[inline]
    pub fn var_count(&self) -> usize {
        self.vars.len()
    }

    /// The stored variables in the order of their ids: the constant 0, then each that was created.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = IntVar> + use<> {
        let model = self.model;
        (0..self.vars.len()).map(move |index| IntVar::stored(index, model))
    }

    /// The stored variable with this [id](IntVar::id).
    #[inline]
    #[doc(hidden)]
    pub fn stored_var(&self, id: usize) -> IntVar {
        IntVar::stored(id, self.model)
    }

    /// The value of every variable, if all are fixed.
    pub fn assignment(&self) -> Option<Assignment> {
        let states = || self.vars.iter().map(|domain| &domain.state);
        if !states().all(|state| state.size == 1) {
            return None;
        }
        Some(Assignment { values: states().map(|state| state.min).collect(), model: self.model })
    }
}

impl std::fmt::Debug for Domains {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut map = f.debug_map();
        for var in self.vars().skip(1) {
            map.entry(&format_args!("{}", self.name_of(var)), &ValueSet::from_ranges(self.ranges(var)));
        }
        map.finish()
    }
}
