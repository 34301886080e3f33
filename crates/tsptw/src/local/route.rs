//! A route that may be late, and the moves that improve it: or-opt (Or, 1976) and 2-opt (Croes, 1958).
//!
//! A route is worth its length plus a weight times its violation. Its prefixes and suffixes are kept as
//! segments, so a move is priced in constant time, and made in linear time. Only cities whose neighbours have
//! changed are looked at again (Bentley's don't-look bits).

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::segment::{Legs, Segment};
use crate::meter::{Meter, Stopped};
use crate::network::DEPOT;

/// The most cities that or-opt moves at once.
const MAX_BLOCK: usize = 3;

/// A gain below this share of the route's value may be a rounding error.
const NOISE: f64 = 1e-11;

/// The steps that one join of segments counts for.
const JOIN_STEPS: usize = 2;

/// Which way along the route a move reaches.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Later,
    Earlier,
}

impl Direction {
    /// The position `count` places this way from `position`.
    fn advance(self, position: usize, count: usize) -> usize {
        if self == Self::Later { position + count } else { position - count }
    }

    /// Puts a pair that is listed this way into the order of travel.
    fn ordered<T>(self, near: T, far: T) -> (T, T) {
        if self == Self::Later { (near, far) } else { (far, near) }
    }
}

#[derive(Clone)]
pub(super) struct Route<'a> {
    legs: &'a Legs,
    /// The depot, the customers, and the depot again.
    order: Vec<usize>,
    /// For each customer, its index in `order`.
    position: Vec<usize>,
    /// By position: the segment up to there, and the segment from there on.
    prefix: Vec<Segment>,
    suffix: Vec<Segment>,
    /// The customers to look at, each at most once.
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// The steps taken since the meter was last told.
    steps: usize,
}

impl<'a> Route<'a> {
    /// The route that follows `tour`, which starts at the depot.
    pub(super) fn new(legs: &'a Legs, tour: &[usize]) -> Self {
        let cities = tour.len();
        let mut route = Self {
            legs,
            order: [tour, &[DEPOT]].concat(),
            position: vec![0; cities],
            prefix: vec![legs.cities[DEPOT]; cities + 1],
            suffix: vec![legs.cities[DEPOT]; cities + 1],
            queue: VecDeque::new(),
            is_queued: vec![false; cities],
            steps: 0,
        };
        route.refresh(1..=cities - 1);
        route
    }

    /// Becomes a copy of `other`, which has nothing queued, without allocating.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.order.copy_from_slice(&other.order);
        self.position.copy_from_slice(&other.position);
        self.prefix.copy_from_slice(&other.prefix);
        self.suffix.copy_from_slice(&other.suffix);
        self.steps += self.order.len();
    }

    /// The cities in order, from the depot.
    pub(super) fn tour(&self) -> &[usize] {
        &self.order[..self.order.len() - 1]
    }

    pub(super) fn length(&self) -> f64 {
        self.suffix[0].length
    }

    /// The time warp, plus the penalties for missing roads and for fixed edges that are not used.
    pub(super) fn violation(&self) -> f64 {
        self.suffix[0].violation + self.legs.base_violation
    }

    /// What the search minimises, when a unit of violation costs `weight`.
    pub(super) fn value(&self, weight: f64) -> f64 {
        self.length() + weight * self.violation()
    }

    /// Brings the tables up to date after the cities at `changed` were reordered.
    fn refresh(&mut self, changed: RangeInclusive<usize>) {
        let legs = self.legs;
        let end = self.order.len() - 1;
        // Each prefix that reaches the first changed position is stale, as is each suffix that reaches the last.
        for at in *changed.start()..=end {
            self.prefix[at] = legs.join(&self.prefix[at - 1], &legs.cities[self.order[at]]);
        }
        for at in (0..=*changed.end()).rev() {
            self.suffix[at] = legs.join(&legs.cities[self.order[at]], &self.suffix[at + 1]);
        }
        self.steps += 2 * JOIN_STEPS * (end + changed.end() - changed.start());
        for at in changed {
            self.position[self.order[at]] = at;
        }
    }

    /// Queues the customers at both ends of the leg that leads to position `at`.
    fn wake_leg(&mut self, at: usize) {
        for city in [self.order[at - 1], self.order[at]] {
            if city != DEPOT && !self.is_queued[city] {
                self.is_queued[city] = true;
                self.queue.push_back(city);
            }
        }
    }

    pub(super) fn wake_all(&mut self) {
        for at in 1..self.order.len() {
            self.wake_leg(at);
        }
    }

    /// Queues the customers around each leg that adds to the violation.
    pub(super) fn wake_late(&mut self) {
        for at in 1..self.order.len() {
            let is_late = self.prefix[at].violation > self.prefix[at - 1].violation;
            let makes_late = self.suffix[at - 1].violation > self.suffix[at].violation;
            if is_late || makes_late {
                self.wake_leg(at);
            }
        }
    }

    /// Swaps the cities at `start..middle` with those at `middle..end`.
    pub(super) fn swap_blocks(&mut self, start: usize, middle: usize, end: usize) {
        self.order[start..end].rotate_left(middle - start);
        self.refresh(start..=end - 1);
        // Three legs are new: into the first block, between the two, and out of the second.
        for at in [start, start + end - middle, end] {
            self.wake_leg(at);
        }
    }

    /// Makes improving moves until no queued customer has one.
    pub(super) fn descend(&mut self, weight: f64, meter: &mut Meter) -> Result<(), Stopped> {
        while let Some(city) = self.queue.pop_front() {
            self.is_queued[city] = false;
            self.improve_at(self.position[city], weight);
            meter.spend(std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    /// Makes the first improving move that it finds for the customer at `at`, if there is one.
    fn improve_at(&mut self, at: usize, weight: f64) {
        for way in [Direction::Later, Direction::Earlier] {
            let reach = self.reach(at, way);
            let mut sizes = 1..=MAX_BLOCK.min(reach);
            let has_moved_block = sizes.any(|size| self.try_or_opt(at, way, size, reach, weight));
            if has_moved_block || self.try_two_opt(at, way, reach, weight) {
                return;
            }
        }
    }

    /// How many customers the one at `at` can pass before that alone makes the route later than it is.
    fn reach(&mut self, at: usize, way: Direction) -> usize {
        let room = if way == Direction::Later { self.order.len() - 2 - at } else { at - 1 };
        let violation = self.violation();
        let can_pass = |&count: &usize| {
            let (first, second) = way.ordered(self.order[way.advance(at, count)], self.order[at]);
            // After the move `first` is served before `second`, which takes at least this much time warp.
            self.legs.cities[first].earliest - self.legs.cities[second].latest <= violation
        };
        let reach = (1..=room).take_while(can_pass).count();
        self.steps += reach;
        reach
    }

    /// Joins two segments that are listed `way`.
    #[inline]
    fn join(&self, way: Direction, near: &Segment, far: &Segment) -> Segment {
        let (head, tail) = way.ordered(near, far);
        self.legs.join(head, tail)
    }

    /// The duration between two cities that are listed `way`.
    #[inline]
    fn duration(&self, way: Direction, near: usize, far: usize) -> f64 {
        let (from, to) = way.ordered(near, far);
        self.legs.duration(from, to)
    }

    /// Whether the route is better with `middle` in place of the cities at `start..=end`.
    fn is_better_with(&mut self, start: usize, end: usize, middle: &Segment, weight: f64) -> bool {
        self.steps += 4 * JOIN_STEPS;
        let whole = self.legs.join(&self.legs.join(&self.prefix[start - 1], middle), &self.suffix[end + 1]);
        let value = whole.length + weight * (whole.violation + self.legs.base_violation);
        value < self.value(weight) * (1.0 - NOISE)
    }

    /// Moves the `size` cities that start at `at` further `way`, forwards or backwards, if that is better.
    fn try_or_opt(&mut self, at: usize, way: Direction, size: usize, reach: usize, weight: f64) -> bool {
        let cities = &self.legs.cities;
        let city = |route: &Self, count: usize| route.order[way.advance(at, count)];
        // Places are counted from `at` in the direction `way`, so that one piece of code serves both directions.
        // The block is at the counts `0..size`, and `flipped` is the same block in reverse.
        let (near, far) = (city(self, 0), city(self, size - 1));
        let mut block = cities[near];
        let mut flipped = block;
        for count in 1..size {
            block = self.join(way, &block, &cities[city(self, count)]);
            flipped = self.join(way, &cities[city(self, count)], &flipped);
        }
        // Taking the block out joins the cities on either side of it.
        let behind = self.order[if way == Direction::Later { at - 1 } else { at + 1 }];
        let ahead = city(self, size);
        let saving = self.duration(way, behind, near) + block.length + self.duration(way, far, ahead)
            - self.duration(way, behind, ahead);
        // A move that adds more length than this cannot gain, even if it ends all violation.
        let allowance = saving + weight * self.violation();

        // The cities that the block passes, joined only as far as a promising move needs.
        let mut passed = cities[ahead];
        let mut joined_up_to = size;
        self.steps += 2 * (size * JOIN_STEPS + reach);
        for count in size..=reach {
            // The block would go between `left` and `right`, in place of the leg that joins them.
            let (left, right) = (city(self, count), city(self, count + 1));
            let opened = self.duration(way, left, right);
            for (is_flipped, moved, entry, exit) in [(false, &block, near, far), (true, &flipped, far, near)]
            {
                let added = self.duration(way, left, entry) + moved.length + self.duration(way, exit, right);
                // A single city is the same when flipped, so it is tried only once.
                if added - opened >= allowance || (is_flipped && size == 1) {
                    continue;
                }
                while joined_up_to < count {
                    joined_up_to += 1;
                    passed = self.join(way, &passed, &cities[city(self, joined_up_to)]);
                }
                let (start, end) = way.ordered(at, way.advance(at, count));
                if self.is_better_with(start, end, &self.join(way, &passed, moved), weight) {
                    let (block_start, block_end) = way.ordered(at, way.advance(at, size - 1));
                    if is_flipped {
                        self.order[block_start..=block_end].reverse();
                    }
                    // The move swaps the block with the cities that it passes. In the order of travel, the block
                    // is the first of the two if it moves later, and the second if it moves earlier.
                    let middle = if way == Direction::Later { block_end + 1 } else { block_start };
                    self.swap_blocks(start, middle, end + 1);
                    return true;
                }
            }
        }
        false
    }

    /// Reverses a stretch that starts at `at` and runs `way`, if that is better.
    fn try_two_opt(&mut self, at: usize, way: Direction, reach: usize, weight: f64) -> bool {
        let cities = &self.legs.cities;
        let mut reversed = cities[self.order[at]];
        // A move that adds more length than this cannot gain, even if it ends all violation.
        let allowance = weight * self.violation();
        for count in 1..=reach {
            let (start, end) = way.ordered(at, way.advance(at, count));
            reversed = self.join(way, &cities[self.order[way.advance(at, count)]], &reversed);
            self.steps += 2 * JOIN_STEPS;
            // Time warp within the stretch stays in every longer one.
            if reversed.violation > self.violation() {
                break;
            }
            // Lengths are compared before the whole route is priced. `old` includes the legs in and out.
            let old = self.prefix[end + 1].length - self.prefix[start - 1].length;
            let entry = self.legs.duration(self.order[start - 1], self.order[end]);
            let exit = self.legs.duration(self.order[start], self.order[end + 1]);
            if entry + reversed.length + exit - old < allowance
                && self.is_better_with(start, end, &reversed, weight)
            {
                self.order[start..=end].reverse();
                self.refresh(start..=end);
                self.wake_leg(start);
                self.wake_leg(end + 1);
                return true;
            }
        }
        false
    }
}
