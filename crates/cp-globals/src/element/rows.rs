//! The rows of an element constraint, over the indicators of its index.

use cp_core::{IntVar, Quantity, Relaxation};

use super::Lookup;

/// The most variable entries that each get a guarded row. Those rows are weak, and weaker the more there are.
const MOST_GUARDED: u64 = 16;

impl<T: Copy> Lookup<T> {
    /// `Σ weight(entry) · [index is its position]`, unless the index has too many values.
    fn chosen(&self, relaxation: &Relaxation, weight: impl Fn(T) -> i64) -> Option<Vec<(i64, Quantity)>> {
        let term = |index: i64| (weight(self.entry(index)), Quantity::Is(self.index, index));
        (relaxation.size(self.index) <= Relaxation::MOST_VALUES)
            .then(|| relaxation.values(self.index).map(term).collect())
    }
}

impl Lookup<i64> {
    /// The result equals the chosen entry.
    pub(super) fn relax_constants(&self, relaxation: &mut Relaxation) {
        if let Some(terms) = self.chosen(relaxation, |entry| entry) {
            relaxation.equals(terms.into_iter().chain([(-1, self.result.into())]), 0);
        }
    }
}

impl Lookup<IntVar> {
    /// The result lies within the bounds of the chosen entry and, if there are few entries, equals it.
    pub(super) fn relax_variables(&self, relaxation: &mut Relaxation) {
        if let Some(minima) = self.chosen(relaxation, |entry| relaxation.min(entry)) {
            relaxation.at_most(minima.into_iter().chain([(-1, self.result.into())]), 0);
        }
        if let Some(maxima) = self.chosen(relaxation, |entry| -relaxation.max(entry)) {
            relaxation.at_most(maxima.into_iter().chain([(1, self.result.into())]), 0);
        }
        if relaxation.size(self.index) <= MOST_GUARDED {
            for index in relaxation.values(self.index).collect::<Vec<_>>() {
                let terms = [(1, self.entry(index)), (-1, self.result)];
                relaxation.when(Quantity::Is(self.index, index), |relaxation| relaxation.equals(terms, 0));
            }
        }
    }
}
