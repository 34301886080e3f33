//! The groups that a ranking makes, kept a true partition of the domain whatever it says.
//!
//! Values are held as ranges, so a tie of a billion values is as cheap as a tie of one.

use std::ops::RangeInclusive;

use cp_core::{Domains, IntVar};

use super::Ranking;

pub(crate) type Range = (i64, i64);

/// A variable's values in groups, best first.
///
/// A value that is not in the domain, or is in an earlier tie, is passed over; so is a tie left empty
/// by that. The values that the ranking never mentions form a last tie.
#[derive(Clone, Debug, Default)]
pub struct Ties {
    /// The values not yet in a tie, sorted.
    left: Vec<Range>,
    ranges: Vec<Range>,
    /// Where each tie ends in `ranges`.
    ends: Vec<usize>,
}

impl Ties {
    /// Adds the next best tie.
    pub fn push(&mut self, values: impl IntoIterator<Item = i64>) {
        self.push_ranges(values.into_iter().map(|value| value..=value));
    }

    /// Adds the next best tie, as ranges of values.
    pub fn push_ranges(&mut self, ranges: impl IntoIterator<Item = RangeInclusive<i64>>) {
        let start = self.ranges.len();
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            self.take(*range.start(), *range.end());
        }
        if self.ranges.len() > start {
            self.ranges[start..].sort_unstable();
            self.ends.push(self.ranges.len());
        }
    }

    /// Moves what is left of `low..=high` to the tie being built.
    fn take(&mut self, low: i64, high: i64) {
        let mut position = self.left.partition_point(|range| range.1 < low);
        while let Some(&(first, last)) = self.left.get(position).filter(|range| range.0 <= high) {
            self.ranges.push((first.max(low), last.min(high)));
            // Whether some of this range stays below the part that is taken, and whether some stays above.
            match (first < low, high < last) {
                (false, false) => _ = self.left.remove(position),
                (false, true) => self.left[position].0 = high + 1,
                (true, above) => {
                    self.left[position].1 = low - 1;
                    position += 1;
                    if above {
                        self.left.insert(position, (high + 1, last));
                    }
                }
            }
        }
    }

    /// Replaces the contents by what `ranking` says of `var`.
    pub(crate) fn rank(&mut self, ranking: &mut dyn Ranking, domains: &Domains, index: usize, var: IntVar) {
        self.ranges.clear();
        self.ends.clear();
        self.left.extend(domains.ranges(var).map(RangeInclusive::into_inner));
        ranking.rank(domains, index, var, self);
        if !self.left.is_empty() {
            self.ranges.append(&mut self.left);
            self.ends.push(self.ranges.len());
        }
    }

    /// Each tie as sorted ranges.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Range]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.ranges[start..end])
    }
}

/// The number of values in a tie.
pub(crate) fn tie_size(tie: &[Range]) -> u64 {
    tie.iter().map(|&(low, high)| high.abs_diff(low) + 1).sum()
}
