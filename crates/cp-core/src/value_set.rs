//! An immutable set of values, as it appears in a decision.
//!
//! A set that spans at most 64 values is one word and allocates nothing; any other is a shared list
//! of ranges. Each set has one representation, so equality is structural.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::domain::bits::{runs, span};
use crate::{MAX_VALUE, MIN_VALUE};

/// A set of values. Those that no variable can take (beyond [`MAX_VALUE`]) are left out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ValueSet(pub(crate) Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    /// Bit `i` stands for `from + i`. Bit 0 is set, or the set is empty and `from` is 0.
    Word { from: i64, bits: u64 },
    /// Sorted, with a gap between any two.
    Ranges(Arc<[(i64, i64)]>),
}

impl ValueSet {
    /// The union of `ranges`, which may overlap and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<i64>>) -> Self {
        let mut ranges = ranges
            .into_iter()
            .filter(|range| !range.is_empty())
            .map(|range| (MIN_VALUE.max(*range.start()), MAX_VALUE.min(*range.end())))
            .filter(|(low, high)| low <= high);
        // The set is built as a word for as long as it fits one, so that a small set allocates nothing.
        let (mut from, mut bits) = (0, 0u64);
        while let Some((low, high)) = ranges.next() {
            if bits == 0 {
                from = low;
            }
            let highest_so_far = from + 63 - i64::from(bits.leading_zeros());
            let (start, end) = (from.min(low), high.max(highest_so_far));
            if end - start >= 64 {
                let so_far = runs(bits).map(|(first, last)| (from + first, from + last));
                return Self::merge(so_far.chain([(low, high)]).chain(ranges).collect());
            }
            // A range below `from` moves the word's origin down, which keeps bit 0 the smallest value.
            bits = (bits << (from - start)) | span(low - start, high - start);
            from = start;
        }
        Self(Repr::Word { from, bits })
    }

    /// The values `from + i` for each bit `i` of `bits`.
    pub fn from_word(from: i64, bits: u64) -> Self {
        match bits & span(MIN_VALUE.saturating_sub(from), MAX_VALUE.saturating_sub(from)) {
            0 => Self::default(),
            bits => {
                let lowest = bits.trailing_zeros();
                Self(Repr::Word { from: from + i64::from(lowest), bits: bits >> lowest })
            }
        }
    }

    /// The union of ranges that together span more than 64 values.
    fn merge(mut ranges: Vec<(i64, i64)>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(Repr::Ranges(ranges.into()))
    }

    /// The maximal runs of consecutive values, in rising order.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<i64>> + '_ {
        // One of the two parts is empty. Chaining them gives both representations one iterator type.
        let (from, bits, list) = match &self.0 {
            Repr::Word { from, bits } => (*from, *bits, &[][..]),
            Repr::Ranges(list) => (0, 0, &list[..]),
        };
        let from_word = runs(bits).map(move |(first, last)| from + first..=from + last);
        from_word.chain(list.iter().map(|&(low, high)| low..=high))
    }

    /// The values in rising order.
    pub fn values(&self) -> impl Iterator<Item = i64> + '_ {
        self.ranges().flatten()
    }

    /// Whether `value` is in the set.
    pub fn contains(&self, value: i64) -> bool {
        match &self.0 {
            Repr::Word { from, bits } => {
                (*from..from + 64).contains(&value) && bits >> (value - from) & 1 == 1
            }
            Repr::Ranges(list) => {
                list.get(list.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
            }
        }
    }

    /// The number of values.
    pub fn len(&self) -> u64 {
        self.ranges().map(|range| range.end().abs_diff(*range.start()) + 1).sum()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Repr::Word { bits: 0, .. })
    }

    /// The smallest value.
    pub fn min(&self) -> Option<i64> {
        self.ranges().next().map(|range| *range.start())
    }

    /// The largest value.
    pub fn max(&self) -> Option<i64> {
        match &self.0 {
            Repr::Word { from, bits } => bits.checked_ilog2().map(|top| from + i64::from(top)),
            Repr::Ranges(list) => list.last().map(|range| range.1),
        }
    }

    /// All the values that are not in the set.
    #[must_use]
    pub fn complement(&self) -> Self {
        // Each gap runs from after one range to before the next. An empty one at either end is dropped.
        let starts = [MIN_VALUE].into_iter().chain(self.ranges().map(|range| range.end() + 1));
        let ends = self.ranges().map(|range| range.start() - 1).chain([MAX_VALUE]);
        Self::from_ranges(starts.zip(ends).map(|(low, high)| low..=high))
    }

    /// The values in both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        Self::from_ranges(self.complement().ranges().chain(other.complement().ranges())).complement()
    }
}

impl Default for ValueSet {
    fn default() -> Self {
        Self(Repr::Word { from: 0, bits: 0 })
    }
}

impl FromIterator<i64> for ValueSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| value..=value))
    }
}

impl From<RangeInclusive<i64>> for ValueSet {
    fn from(range: RangeInclusive<i64>) -> Self {
        Self::from_ranges([range])
    }
}

impl<const N: usize> From<[i64; N]> for ValueSet {
    fn from(values: [i64; N]) -> Self {
        values.into_iter().collect()
    }
}

impl From<&[i64]> for ValueSet {
    fn from(values: &[i64]) -> Self {
        values.iter().copied().collect()
    }
}

impl From<Vec<i64>> for ValueSet {
    fn from(values: Vec<i64>) -> Self {
        values.into_iter().collect()
    }
}

impl fmt::Debug for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("{")?;
        for (position, range) in self.ranges().enumerate() {
            f.write_str(if position == 0 { "" } else { ", " })?;
            match range.into_inner() {
                (low, high) if low == high => write!(f, "{low}")?,
                (low, high) if low + 1 == high => write!(f, "{low}, {high}")?,
                (low, high) => write!(f, "{low}..{high}")?,
            }
        }
        f.write_str("}")
    }
}
