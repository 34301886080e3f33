//! Why no entry fits: each index is gone, or its entry shares no value with the result.

use cp_core::{IntVar, Reason};

use super::Lookup;
use crate::filter::ones;
use crate::reasons::explain_disjoint;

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
            let mut needed = 0;
            for bit in gone {
                needed |= u64::from(!irrelevant(reason, entry(bit))) << bit;
            }
            reason.outside_word(self.index, from, needed);
            for bit in ones(left) {
                refute(reason, entry(bit));
            }
        }
    }
}

impl Lookup<i64> {
    /// States that the result is none of the entries that the index still reaches.
    pub(super) fn explain_constants(&self, reason: &mut Reason) {
        let result = self.result;
        let (low, high) = reason.free_bounds(result);
        let (min, max) = (reason.min(result), reason.max(result));
        if high - low < 64 {
            // The values that the result can only be denied by a statement. Any other entry is irrelevant.
            let costly = reason.free_word(result, low);
            let mut stated = 0;
            let bit =
                |entry: i64| if (low..=high).contains(&entry) { costly & 1 << (entry - low) } else { 0 };
            self.explain_each(reason, |_, entry| bit(entry) == 0, |_, entry| stated |= bit(entry));
            return reason.outside_word(result, low, stated);
        }
        // The nearest entries on either side of the result give its two bounds.
        let (mut below, mut above) = (i64::MIN, i64::MAX);
        self.explain_each(
            reason,
            |_, entry| entry < low || high < entry,
            |reason, entry| match entry {
                _ if entry < min => below = below.max(entry),
                _ if entry > max => above = above.min(entry),
                _ => reason.differs(result, entry),
            },
        );
        reason.outside(result, i64::MIN, below);
        reason.outside(result, above, i64::MAX);
    }
}

impl Lookup<IntVar> {
    /// States that the result shares no value with any entry that the index still reaches.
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
