//! Intervals of integers whose ends may be infinite.
//!
//! Every operation rounds outwards, so a result holds every true value, however large.

use std::ops::{Mul, Neg};

use cp_core::{MAX_VALUE, MIN_VALUE};

use crate::program::Variable;

/// The open upper end. The open lower end is its negation, so negating an interval cannot overflow.
pub(super) const INFINITY: i128 = i128::MAX;

/// The largest finite end. The product of two such fits an `i128`.
const LARGEST: i128 = 1 << 63;

/// The integers in `low..=high`. Each end is infinite, or no further from 0 than [`LARGEST`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: i128,
    pub(crate) high: i128,
}

impl Interval {
    pub(super) const ALL: Self = Self { low: -INFINITY, high: INFINITY };
    /// The neutral element of [`Self::hull`].
    pub(super) const EMPTY: Self = Self { low: LARGEST, high: -LARGEST };

    /// The values that the engine can hold.
    pub(crate) const ENGINE: Self = Self { low: MIN_VALUE as i128, high: MAX_VALUE as i128 };

    /// An end beyond [`LARGEST`] moves outwards: to infinity, or to the nearest finite end.
    pub(crate) fn new(low: impl Into<i128>, high: impl Into<i128>) -> Self {
        let (low, high) = (low.into(), high.into());
        Self {
            low: if low < -LARGEST { -INFINITY } else { low.min(LARGEST) },
            high: if high > LARGEST { INFINITY } else { high.max(-LARGEST) },
        }
    }

    pub(crate) fn declared(variable: &Variable) -> Self {
        Self::new(variable.min.map_or(-INFINITY, i128::from), variable.max.map_or(INFINITY, i128::from))
    }

    pub(crate) fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    pub(crate) fn at_least(low: impl Into<i128>) -> Self {
        Self::new(low, INFINITY)
    }

    pub(crate) fn at_most(high: impl Into<i128>) -> Self {
        Self::new(-INFINITY, high)
    }

    /// The values no further from 0 than `magnitude`.
    pub(super) fn within(magnitude: i128) -> Self {
        Self::new(magnitude.saturating_neg(), magnitude)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Its only value, if it has exactly one.
    pub(super) fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub(super) fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(crate) fn is_inside(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// The largest distance from 0.
    pub(super) fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The intersection.
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The smallest interval that holds both.
    pub(super) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The interval with each end that the engine cannot hold replaced by one that it can: `reach`
    /// beyond 0, or beyond the other end. It is empty if all the values are too large.
    pub(crate) fn closed(self, reach: i64) -> Self {
        let reach = i128::from(reach);
        let Self { low, high } = self;
        let closed = Self {
            low: if low < Self::ENGINE.low { high.min(0) - reach } else { low },
            high: if high > Self::ENGINE.high { low.max(0) + reach } else { high },
        };
        closed.meet(Self::ENGINE)
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // A product is extreme at a corner. One that saturates is beyond `LARGEST`, so `new` rounds it
        // outwards.
        let corners = [self.low, self.high].map(|x| [other.low, other.high].map(|y| x.saturating_mul(y)));
        corners.into_iter().flatten().map(|corner| Self::new(corner, corner)).fold(Self::EMPTY, Self::hull)
    }
}
