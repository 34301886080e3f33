//! Why no entry fits: each index is gone, or its entry shares no value with the result.

use cp_core::{IntVar, Reason};

use super::Lookup;
use crate::filter::ones;
use crate::reasons::{explain_absent, explain_disjoint, is_free};

impl<T: Copy> Lookup<T> {
    /// Has `refute` explain the entry of each index that is left. States that the others are gone,
    /// unless their entries are `irrelevant` at no cost.
    #[inline]
    fn explain_each(
        &self,
        reason: &mut Reason,
        irrelevant: impl Fn(&Reason, T) -> bool,
        mut refute: impl FnMut(&mut Reason, T),
    ) {
        let (low, high) = reason.free_bounds(self.index);
        for from in (low..=high).step_by(64) {
            let left = reason.word(self.index, from);
            let entry = |bit: usize| self.entry(from + bit as i64);
            let gone = ones(reason.free_word(self.index, from) & !left);
            let needed =
                gone.fold(0, |needed, bit| needed | u64::from(!irrelevant(reason, entry(bit))) << bit);
            reason.outside_word(self.index, from, needed);
            ones(left).for_each(|bit| refute(reason, entry(bit)));
        }
    }
}

impl Lookup<i64> {
    pub(super) fn explain_constants(&self, reason: &mut Reason) {
        let result = self.result;
        self.explain_each(
            reason,
            |reason, entry| is_free(reason, result, entry),
            |reason, entry| explain_absent(reason, result, entry),
        );
    }
}

impl Lookup<IntVar> {
    pub(super) fn explain_variables(&self, reason: &mut Reason) {
        let result = self.result;
        let (least, most) = reason.free_bounds(result);
        let is_apart = |reason: &Reason, entry: IntVar| {
            let (min, max) = reason.free_bounds(entry);
            max < least || most < min
        };
        self.explain_each(reason, is_apart, |reason, entry| explain_disjoint(reason, result, entry));
    }
}
