//! Which values a stored variable has, for each shape of domain.
//!
//! Each question costs O(1) on a small domain, O(words passed) on a bitset, and O(log holes + holes
//! passed) on a wide one.

use super::bits::{realign, span};
use super::{Domain, Domains, Shape};

impl Domain {
    /// Whether nothing is missing between the bounds.
    #[inline]
    fn is_interval(&self) -> bool {
        self.state.size - 1 == self.state.max.abs_diff(self.state.min)
    }
}

impl Domains {
    /// The members among `from..from + 64`.
    #[inline]
    pub(super) fn window(&self, domain: &Domain, from: i64) -> u64 {
        match domain.shape {
            Shape::Small => realign(domain.state.bits, domain.base, from),
            _ => self.large_window(domain, from),
        }
    }

    fn large_window(&self, domain: &Domain, from: i64) -> u64 {
        let bounds = span(domain.state.min.saturating_sub(from), domain.state.max.saturating_sub(from));
        match domain.shape {
            _ if bounds == 0 => 0,
            Shape::Bitset(words) => {
                // The window is the top of one word and the bottom of the next. It may start below the
                // base, so the division must round down, as a shift does.
                let position = from - domain.base;
                let (block, shift) = (position >> 6, position & 63);
                let word = |block: i64| match usize::try_from(block) {
                    Ok(block) if block < words.len() => self.cells.get(words.at(block)),
                    _ => 0,
                };
                let upper = if shift == 0 { 0 } else { word(block + 1) << (64 - shift) };
                bounds & (word(block) >> shift | upper)
            }
            Shape::Wide(list) => self
                .holes
                .within(list as usize, from, from + 63)
                .fold(bounds, |bits, (low, high)| bits & !span(low - from, high - from)),
            Shape::Small | Shape::Solid(_) => bounds,
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, domain: &Domain, value: i64) -> bool {
        if value < domain.state.min || value > domain.state.max {
            return false;
        }
        let position = (value - domain.base) as usize;
        match domain.shape {
            Shape::Small => domain.state.bits >> position & 1 == 1,
            Shape::Solid(_) => true,
            Shape::Bitset(words) => self.cells.get(words.at(position / 64)) >> (position % 64) & 1 == 1,
            Shape::Wide(list) => self.holes.covering(list as usize, value).is_none(),
        }
    }

    /// The smallest member that is at least `value`, which is at most the maximum.
    #[inline]
    pub(super) fn ceiling(&self, domain: &Domain, value: i64) -> i64 {
        let mut value = value.max(domain.state.min);
        match domain.shape {
            Shape::Solid(_) => value,
            // Holes never touch, so the value after one is a member.
            Shape::Wide(list) => self.holes.covering(list as usize, value).map_or(value, |hole| hole.1 + 1),
            // The maximum is a member, so the scan ends there at the latest.
            _ => loop {
                match self.window(domain, value) {
                    0 => value += 64,
                    bits => return value + i64::from(bits.trailing_zeros()),
                }
            },
        }
    }

    /// The largest member that is at most `value`, which is at least the minimum.
    #[inline]
    pub(super) fn floor(&self, domain: &Domain, value: i64) -> i64 {
        let mut value = value.min(domain.state.max);
        match domain.shape {
            Shape::Solid(_) => value,
            Shape::Wide(list) => self.holes.covering(list as usize, value).map_or(value, |hole| hole.0 - 1),
            _ => loop {
                // This window ends at `value`, so its leading zeros count the steps down to a member.
                match self.window(domain, value - 63) {
                    0 => value -= 64,
                    bits => return value - i64::from(bits.leading_zeros()),
                }
            },
        }
    }

    /// The last of the consecutive members that start at `member`.
    pub(super) fn run_end(&self, domain: &Domain, mut member: i64) -> i64 {
        let max = domain.state.max;
        match domain.shape {
            _ if domain.is_interval() => max,
            Shape::Wide(list) => {
                self.holes.split(list as usize, member).1.first().map_or(max, |hole| max.min(hole.0 - 1))
            }
            _ => loop {
                match self.window(domain, member).trailing_ones() {
                    64 => member += 64,
                    length => return member + i64::from(length) - 1,
                }
            },
        }
    }

    /// The first of the consecutive members that end at `member`.
    pub(super) fn run_start(&self, domain: &Domain, mut member: i64) -> i64 {
        let min = domain.state.min;
        match domain.shape {
            _ if domain.is_interval() => min,
            Shape::Wide(list) => {
                self.holes.split(list as usize, member).0.last().map_or(min, |hole| min.max(hole.1 + 1))
            }
            _ => loop {
                match self.window(domain, member - 63).leading_ones() {
                    64 => member -= 64,
                    length => return member - i64::from(length) + 1,
                }
            },
        }
    }

    /// The number of members in `low..=high`.
    #[inline]
    pub(super) fn count(&self, domain: &Domain, low: i64, high: i64) -> u64 {
        let (low, high) = (low.max(domain.state.min), high.min(domain.state.max));
        if low > high {
            0
        } else if domain.is_interval() {
            high.abs_diff(low) + 1
        } else {
            self.count_among_holes(domain, low, high)
        }
    }

    fn count_among_holes(&self, domain: &Domain, low: i64, high: i64) -> u64 {
        if let Shape::Wide(list) = domain.shape {
            let holes = self.holes.within(list as usize, low, high);
            return high.abs_diff(low) + 1 - holes.map(|(first, last)| last.abs_diff(first) + 1).sum::<u64>();
        }
        let windows = (low..=high).step_by(64).map(|from| self.window(domain, from) & span(0, high - from));
        windows.map(|bits| u64::from(bits.count_ones())).sum()
    }
}
