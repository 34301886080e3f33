//! Sets of values as machine words, and several of them side by side.

use std::ops::Not;

use cp_core::{Conflict, Context};

use super::{MOST, Small};

/// The most lanes of any vector.
pub(super) const MOST_LANES: usize = 8;

/// One set of values.
pub(super) trait Word: Copy + Not<Output = Self> + Into<u64> + 'static {
    const EMPTY: Self;
    /// Full sets, then as many empty ones: a window on it fills any number of first lanes.
    const EDGE: &[Self; 2 * MOST_LANES];

    /// The low bits, as many as fit.
    fn truncate(bits: u64) -> Self;
}

macro_rules! word {
    ($($type:ty),*) => {$(
        impl Word for $type {
            const EMPTY: Self = 0;
            const EDGE: &[Self; 2 * MOST_LANES] = &[!0, !0, !0, !0, !0, !0, !0, !0, 0, 0, 0, 0, 0, 0, 0, 0];

            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}

word!(u32, u64);

/// Sets of values that are combined lane by lane.
pub(super) trait Vector: Copy + Send + Sync + 'static {
    type Lane: Word;
    const LANES: usize;

    /// Runs the filter with the instructions that this vector needs.
    fn filter<const R: usize>(small: &mut Small<Self, R>, ctx: &mut Context) -> Result<(), Conflict>;

    /// From the start of `lanes`.
    fn load(lanes: &[Self::Lane]) -> Self;
    /// To the start of `lanes`.
    fn store(self, lanes: &mut [Self::Lane]);
    /// The same set in every lane.
    fn splat(lane: Self::Lane) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The values of each lane that the same lane of `other` lacks.
    fn without(self, other: Self) -> Self;
    /// The smallest value of each lane.
    fn lowest(self) -> Self;
    /// Full in the lanes that are equal, and empty in the others.
    fn equals(self, other: Self) -> Self;
    /// One bit for each lane that is full. The others must be empty.
    fn full_lanes(self) -> u64;
    /// The set in `lane`, in every lane.
    fn spread(self, lane: usize) -> Self;
    /// The union of the lanes, in every lane.
    fn union(self) -> Self;

    #[inline(always)]
    fn empty() -> Self {
        Self::splat(Self::Lane::EMPTY)
    }

    #[inline(always)]
    fn full() -> Self {
        Self::splat(!Self::Lane::EMPTY)
    }

    /// Full in the first `count` lanes, and empty in any others.
    #[inline(always)]
    fn first_lanes(count: usize) -> Self {
        Self::load(&Self::Lane::EDGE[MOST_LANES - count.min(MOST_LANES)..])
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.equals(Self::empty()).full_lanes() == Self::full().full_lanes()
    }

    /// Full in the lanes that have no value in common, and empty in the others.
    #[inline(always)]
    fn misses(self, other: Self) -> Self {
        self.and(other).equals(Self::empty())
    }
}

/// The lanes of `vectors`, one after another.
#[inline(always)]
pub(super) fn unpack<V: Vector, const R: usize>(vectors: &[V; R]) -> [V::Lane; MOST] {
    let mut lanes = [V::Lane::EMPTY; MOST];
    for (at, vector) in vectors.iter().enumerate() {
        vector.store(&mut lanes[at * V::LANES..]);
    }
    lanes
}

/// A vector of one lane serves any processor.
impl Vector for u64 {
    type Lane = Self;
    const LANES: usize = 1;

    fn filter<const R: usize>(small: &mut Small<Self, R>, ctx: &mut Context) -> Result<(), Conflict> {
        small.filter(ctx)
    }

    fn load(lanes: &[Self]) -> Self {
        lanes[0]
    }

    fn store(self, lanes: &mut [Self]) {
        lanes[0] = self;
    }

    fn splat(lane: Self) -> Self {
        lane
    }

    fn and(self, other: Self) -> Self {
        self & other
    }

    fn or(self, other: Self) -> Self {
        self | other
    }

    fn without(self, other: Self) -> Self {
        self & !other
    }

    fn lowest(self) -> Self {
        // Negation flips every bit above the lowest one that is set.
        self & self.wrapping_neg()
    }

    fn equals(self, other: Self) -> Self {
        // Negating 1 sets every bit.
        Self::from(self == other).wrapping_neg()
    }

    fn full_lanes(self) -> u64 {
        self & 1
    }

    fn spread(self, _: usize) -> Self {
        self
    }

    fn union(self) -> Self {
        self
    }
}
