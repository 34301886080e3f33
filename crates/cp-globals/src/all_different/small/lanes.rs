//! Matching and Hall sets on domains that lie side by side, one to a lane.
//!
//! A search visits one variable at a time, and each visit is a branch that the processor cannot foresee.
//! Here every step treats all the lanes alike: an augmenting path is found a whole layer at a time, and
//! the components come from Warshall's transitive closure (1962).
//!
//! Everything is inlined, so that it is compiled for the caller's instructions and stays in registers.

use super::MOST;
use super::vector::{Vector, unpack};
use crate::filter::ones;

/// `R` vectors. The lanes past the last variable are empty.
pub(super) struct Lanes<V, const R: usize> {
    pub(super) domains: [V; R],
    /// A single value, different in each lane; or none.
    pub(super) mates: [V; R],
}

/// The lanes, as bits, that `$test` makes full. It is evaluated for the vector at each `$at`.
macro_rules! lanes_where {
    (|$at:ident| $test:expr) => {{
        let mut lanes = 0;
        for $at in 0..R {
            lanes |= $test.full_lanes() << ($at * V::LANES);
        }
        lanes
    }};
}

/// The union of all the lanes of `$sets`, which is evaluated for the vector at each `$at`.
macro_rules! union_of {
    (|$at:ident| $sets:expr) => {{
        let mut union = V::empty();
        for $at in 0..R {
            union = union.or($sets);
        }
        union.union()
    }};
}

#[expect(clippy::needless_range_loop, reason = "each index walks several arrays")]
impl<V: Vector, const R: usize> Lanes<V, R> {
    /// Drops the mates that have left their domains, and gives each of the lanes `in_use` that has none a
    /// new one. Returns the values that are matched, or else lanes that have too few values between them.
    #[inline(always)]
    pub(super) fn repair(&mut self, in_use: u64) -> Result<V, u64> {
        for at in 0..R {
            self.mates[at] = self.mates[at].and(self.domains[at]);
        }
        let mut matched = union_of!(|at| self.mates[at]);
        let unmatched = in_use & lanes_where!(|at| self.mates[at].equals(V::empty()));
        for lane in ones(unmatched) {
            matched = matched.or(self.augment(lane, matched)?);
        }
        Ok(matched)
    }

    /// Matches `start` along a shortest augmenting path, and returns the value that was free. If there is no
    /// such path, returns lanes that have too few values between them.
    #[inline(always)]
    fn augment(&mut self, start: usize, matched: V) -> Result<V, u64> {
        // Going back from the free values, each lane notes the first that can be freed for it.
        let mut next = [V::empty(); R];
        let mut freeable = V::full().without(matched);
        loop {
            // Only a lane that has noted nothing yet takes this layer, so each step of a path leads to an
            // earlier layer.
            for at in 0..R {
                let is_unreached = next[at].equals(V::empty());
                next[at] = next[at].or(self.domains[at].and(freeable).and(is_unreached));
            }
            let unreached = lanes_where!(|at| next[at].equals(V::empty()));
            if unreached >> start & 1 == 0 {
                break;
            }
            // A lane that has a freeable value in its domain can give up its mate.
            let further = union_of!(|at| self.mates[at].without(self.domains[at].misses(freeable)));
            if further.without(freeable).is_empty() {
                // The lanes whose mates cannot be freed have only those mates in their domains, and so has
                // `start`. Together they are one too many. A lane without a mate is not stuck.
                let can_move = lanes_where!(|at| self.mates[at].misses(V::full().without(freeable)));
                let stuck = !can_move & lanes_where!(|_at| V::full());
                return Err(stuck | 1 << start);
            }
            freeable = freeable.or(further);
        }
        for sets in &mut next {
            *sets = sets.lowest();
        }
        // Each lane on the path takes its next value, which puts that value's owner on the path.
        let before = self.mates;
        let next_values = unpack(&next);
        // The remainders by `MOST` change nothing, but spare the bounds checks.
        let mut value = V::splat(next_values[start % MOST]);
        for at in 0..R {
            // The first `start + 1` lanes without the first `start` are the lane `start` alone.
            let through_start = V::first_lanes((start + 1).saturating_sub(at * V::LANES));
            let at_start = through_start.without(V::first_lanes(start.saturating_sub(at * V::LANES)));
            self.mates[at] = before[at].or(value.and(at_start));
        }
        loop {
            let owner = lanes_where!(|at| before[at].equals(value));
            // A value that had no owner is the free one at the end of the path.
            if owner == 0 {
                return Ok(value);
            }
            for at in 0..R {
                let is_owner = before[at].equals(value);
                self.mates[at] = self.mates[at].without(is_owner).or(next[at].and(is_owner));
            }
            value = V::splat(next_values[owner.trailing_zeros() as usize % MOST]);
        }
    }

    /// Removes from each domain the values of the Hall sets that it is not in, and returns the lanes that
    /// stay as they were. Every domain must have a mate.
    #[inline(always)]
    pub(super) fn prune(&mut self, matched: V) -> u64 {
        let (domains, mates) = (self.domains, self.mates);
        let is_fixed = |at: usize| domains[at].equals(mates[at]);
        let open_in = |at: usize| ones(V::full().without(is_fixed(at)).full_lanes());
        // The values that each lane leads to: its own, those of their owners, and so on.
        let mut reach = domains;
        // Warshall's step: a lane that leads to the pivot's mate leads to all that the pivot does. A fixed
        // lane leads only to its own mate, and so adds nothing as a pivot.
        for from in 0..R {
            for pivot in open_in(from) {
                let (mate, onward) = (mates[from].spread(pivot), reach[from].spread(pivot));
                for sets in &mut reach {
                    *sets = sets.or(onward.without(sets.misses(mate)));
                }
            }
        }
        // Each fixed lane is a Hall set of one value, and all of those are dealt with at once.
        let mut banned = [V::empty(); R];
        let taken = union_of!(|at| mates[at].and(is_fixed(at)));
        for at in 0..R {
            banned[at] = taken.without(mates[at]);
        }
        for from in 0..R {
            // What a lane leads to is a Hall set, unless it has a free value.
            let hall_sets = reach[from].and(reach[from].misses(V::full().without(matched)));
            for lane in open_in(from) {
                let hall = hall_sets.spread(lane);
                // A lane is in the Hall set just when its mate is. Every other lane loses all of the set.
                for at in 0..R {
                    banned[at] = banned[at].or(hall.and(hall.misses(mates[at])));
                }
            }
        }
        for at in 0..R {
            self.domains[at] = domains[at].without(banned[at]);
        }
        lanes_where!(|at| domains[at].misses(banned[at]))
    }
}
