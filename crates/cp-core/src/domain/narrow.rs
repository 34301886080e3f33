//! Shrinking the domain of a stored variable, and saying what changed.
//!
//! A large domain is saved at most once per level, so a long chain of bound updates does not grow the
//! trail. A small one can change only 63 times, and saving its word each time is quicker than asking.

use super::bits::{realign, runs, span};
use super::{Domain, Domains, SavedWord, Shape, State};

/// The operation would have left no value.
pub(crate) struct Wipeout;

/// What happened to a domain: a set of the flags below, empty when nothing did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Change(pub(crate) u8);

/// What a narrowing did, besides removing some value.
struct Events {
    min_rose: bool,
    max_fell: bool,
    is_fixed: bool,
}

impl Change {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ANY: u8 = 1;
    pub(crate) const MIN: u8 = 2;
    pub(crate) const MAX: u8 = 4;
    pub(crate) const FIXED: u8 = 8;

    /// The change of a domain that lost at least one value.
    #[inline(always)]
    fn new(Events { min_rose, max_fell, is_fixed }: Events) -> Self {
        let flag = |happened: bool, flag: u8| u8::from(happened) * flag;
        Self(Self::ANY | flag(min_rose, Self::MIN) | flag(max_fell, Self::MAX) | flag(is_fixed, Self::FIXED))
    }
}

type Narrowed = Result<Change, Wipeout>;

impl Domains {
    /// Replaces the state of a large domain by a strictly smaller one.
    #[inline(always)]
    fn commit(&mut self, index: usize, min: i64, max: i64, size: u64) -> Narrowed {
        let state = &mut self.vars[index].state;
        let old = std::mem::replace(state, State { min, max, size, bits: 0, stamp: self.stamp });
        // A state with this level's stamp has been saved already. At the root both stamps are 0.
        if old.stamp != self.stamp {
            self.trail.push((index as u32, old));
        }
        Ok(Change::new(Events { min_rose: min != old.min, max_fell: max != old.max, is_fixed: min == max }))
    }

    /// Keeps the members of a small domain that are in `mask`, which is aligned to its base. A large
    /// domain's word is empty, so that nothing happens to it.
    #[inline(always)]
    pub(crate) fn mask_small(&mut self, index: usize, mask: u64) -> Narrowed {
        let old = self.words[index];
        let bits = old & mask;
        if bits == old {
            return Ok(Change::NONE);
        }
        if bits == 0 {
            return Err(Wipeout);
        }
        // Nothing is undone at the root, so nothing is saved there.
        if self.stamp != 0 {
            let size = self.vars[index].state.size as u32;
            self.small_trail.push(SavedWord { index: index as u32, size, bits: old });
        }
        self.set_small(index, bits, bits.count_ones());
        let gone = old & !mask;
        // A word and its two's complement share only their lowest set bit, which is the old minimum.
        let lowest_bit = old & old.wrapping_neg();
        let min_rose = gone & lowest_bit != 0;
        // `gone` and `bits` split the old domain, so the larger of them has its highest bit, the old maximum.
        let max_fell = gone > bits;
        // `bits & (bits - 1)` clears the lowest set bit, which leaves nothing of a single value.
        let is_fixed = bits & (bits - 1) == 0;
        Ok(Change::new(Events { min_rose, max_fell, is_fixed }))
    }

    /// Gives a small domain the members `bits`, of which there are `size`, at least one.
    #[inline(always)]
    pub(super) fn set_small(&mut self, index: usize, bits: u64, size: u32) {
        self.words[index] = bits;
        let Domain { state, base, .. } = &mut self.vars[index];
        state.min = *base + i64::from(bits.trailing_zeros());
        state.max = *base + 63 - i64::from(bits.leading_zeros());
        (state.size, state.bits) = (size.into(), bits);
    }

    /// Keeps the members in `low..=high`.
    // This and `cut` are also called by the journal, and the compiler would then inline them nowhere.
    #[inline(always)]
    pub(crate) fn clip(&mut self, index: usize, low: i64, high: i64) -> Narrowed {
        let domain = &self.vars[index];
        let State { min, max, size, .. } = domain.state;
        if low <= min && high >= max {
            return Ok(Change::NONE);
        }
        let (low, high) = (low.max(min), high.min(max));
        match domain.shape {
            _ if low > high => Err(Wipeout),
            Shape::Small => self.mask_small(index, span(low - domain.base, high - domain.base)),
            Shape::Solid(_) => self.commit(index, low, high, high.abs_diff(low) + 1),
            _ => {
                // Bounds must be members, so each moves inwards past any hole. They cross if the whole
                // range is one.
                let (low, high) = (self.ceiling(domain, low), self.floor(domain, high));
                if low > high {
                    return Err(Wipeout);
                }
                let left = match low == high {
                    true => 1,
                    false => size - self.count(domain, min, low - 1) - self.count(domain, high + 1, max),
                };
                self.commit(index, low, high, left)
            }
        }
    }

    /// Removes the members in `low..=high`.
    #[inline(always)]
    pub(crate) fn cut(&mut self, index: usize, low: i64, high: i64) -> Narrowed {
        let domain = &self.vars[index];
        let (low, high) = (low.max(domain.state.min), high.min(domain.state.max));
        match domain.shape {
            _ if low > high => Ok(Change::NONE),
            Shape::Small => self.mask_small(index, !span(low - domain.base, high - domain.base)),
            _ => self.cut_large(index, low, high),
        }
    }

    /// Removes `low..=high`, which lies within the bounds, from a large domain.
    fn cut_large(&mut self, index: usize, low: i64, high: i64) -> Narrowed {
        let domain = &self.vars[index];
        let State { min, max, size, .. } = domain.state;
        // A range that reaches a bound only moves that bound, so holes are made strictly between them.
        if low == min {
            return self.clip(index, high + 1, max);
        }
        if high == max {
            return self.clip(index, min, low - 1);
        }
        let removed =
            if low == high { u64::from(self.has(domain, low)) } else { self.count(domain, low, high) };
        if removed == 0 {
            return Ok(Change::NONE);
        }
        self.punch(index, low, high);
        self.commit(index, min, max, size - removed)
    }

    /// Removes `from + i` for each bit `i` of `mask`.
    #[inline(always)]
    pub(crate) fn cut_window(&mut self, index: usize, from: i64, mask: u64) -> Narrowed {
        let domain = &self.vars[index];
        match domain.shape {
            Shape::Small => self.mask_small(index, !realign(mask, from, domain.base)),
            _ => self.cut_large_window(index, from, mask),
        }
    }

    /// Keeps only `from + i` for each bit `i` of `mask`.
    #[inline(always)]
    pub(crate) fn clip_window(&mut self, index: usize, from: i64, mask: u64) -> Narrowed {
        let domain = &self.vars[index];
        match domain.shape {
            Shape::Small => self.mask_small(index, realign(mask, from, domain.base)),
            _ => self.clip_large_window(index, from, mask),
        }
    }

    fn clip_large_window(&mut self, index: usize, from: i64, mask: u64) -> Narrowed {
        let kept = self.window(&self.vars[index], from) & mask;
        let top = kept.checked_ilog2().ok_or(Wipeout)?;
        // The bounds move first. All that is left then lies in the window, where the rest can be cut.
        let outside = self.clip(index, from + i64::from(kept.trailing_zeros()), from + i64::from(top))?;
        let inside = self.cut_large_window(index, from, !mask)?;
        Ok(Change(outside.0 | inside.0))
    }

    fn cut_large_window(&mut self, index: usize, from: i64, mask: u64) -> Narrowed {
        let removed = self.window(&self.vars[index], from) & mask;
        if removed == 0 {
            return Ok(Change::NONE);
        }
        let State { min, max, size, .. } = self.vars[index].state;
        let left = size - u64::from(removed.count_ones());
        if left == 0 {
            return Err(Wipeout);
        }
        if let Shape::Bitset(words) = self.shape_with_holes(index) {
            let base = self.vars[index].base;
            // The window need not be aligned with the bitset, so it may straddle two of its words.
            let block_of = |bit: u32| (from + i64::from(bit) - base) / 64;
            for block in block_of(removed.trailing_zeros())..=block_of(removed.ilog2()) {
                let cell = words.at(block as usize);
                self.store(cell, self.cells.get(cell) & !realign(removed, from, base + 64 * block));
            }
        } else {
            for (first, last) in runs(removed) {
                self.punch(index, from + first, from + last);
            }
        }
        // An old bound may be among the removed values. Some member is left, so both searches end.
        let domain = &self.vars[index];
        self.commit(index, self.ceiling(domain, min), self.floor(domain, max), left)
    }

    /// Gives a solid domain room for holes. The room stays on backtracking; the holes do not.
    fn shape_with_holes(&mut self, index: usize) -> Shape {
        let shape = &mut self.vars[index].shape;
        match *shape {
            Shape::Solid(0) => *shape = Shape::Wide(self.holes.new_list() as u32),
            Shape::Solid(words) => *shape = Shape::Bitset(self.cells.allocate(words as usize, u64::MAX)),
            _ => {}
        }
        *shape
    }

    /// Records a hole of a large domain, and leaves its bounds and size to the caller.
    fn punch(&mut self, index: usize, low: i64, high: i64) {
        match self.shape_with_holes(index) {
            Shape::Wide(list) => {
                let is_reversible = self.stamp != 0;
                self.holes.punch(list as usize, low, high, is_reversible);
            }
            Shape::Bitset(words) => {
                let base = self.vars[index].base;
                let (first, last) = (low - base, high - base);
                for block in first / 64..=last / 64 {
                    let cell = words.at(block as usize);
                    self.store(cell, self.cells.get(cell) & !span(first - 64 * block, last - 64 * block));
                }
            }
            Shape::Small | Shape::Solid(_) => unreachable!("only large domains are punched"),
        }
    }
}
