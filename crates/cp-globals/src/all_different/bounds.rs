//! Bounds-consistent alldifferent (López-Ortiz, Quimper, Tromp and van Beek, 2003).
//!
//! The distinct ends of the intervals cut the values into buckets. Taken by rising maximum, each
//! variable uses up a value of the first bucket that it can; a run of full buckets is a Hall interval,
//! and later variables start above it. Maxima are filtered by the same sweep over the negated variables.
//!
//! O(n log n) a call, and about O(n) when the order of the bounds has barely changed.

use cp_core::{
    Conflict, Context, Event, IntVar, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

#[derive(Clone)]
pub(super) struct ByBounds {
    /// The first raises minima. The second is on the negated variables, and so lowers maxima.
    sweeps: [Sweep; 2],
    buckets: Buckets,
}

impl ByBounds {
    pub(super) fn new(vars: &[IntVar]) -> Self {
        let sweeps = [Sweep::new(vars.to_vec()), Sweep::new(vars.iter().map(|&var| -var).collect())];
        Self { sweeps, buckets: Buckets::default() }
    }
}

impl Propagator for ByBounds {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.sweeps[0].vars, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.sweeps.iter_mut().try_for_each(|sweep| sweep.raise_minima(&mut self.buckets, ctx))
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        super::hall::explain_interval(reason, &self.sweeps[0].vars)
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }
}

/// Scratch space. Bucket `i` holds the values `ends[i - 1]..ends[i]`.
#[derive(Clone, Default)]
struct Buckets {
    ends: Vec<i64>,
    /// Where each variable's minimum, and its maximum plus one, are in `ends`.
    ranks: Vec<[usize; 2]>,
    /// The values of each bucket that are not used up.
    room: Vec<i64>,
    /// A full bucket points up towards the next with room, which points down past the full ones.
    full: Vec<usize>,
    /// The same, for Hall intervals.
    hall: Vec<usize>,
}

/// The variables in the two orders that a sweep needs. The orders are kept, to be nearly right next time.
#[derive(Clone)]
struct Sweep {
    vars: Vec<IntVar>,
    /// Each variable's minimum and its index, sorted.
    starts: Vec<(i64, usize)>,
    /// Each variable's maximum plus one and its index, sorted.
    stops: Vec<(i64, usize)>,
}

impl Sweep {
    fn new(vars: Vec<IntVar>) -> Self {
        let unsorted: Vec<_> = (0..vars.len()).map(|index| (0, index)).collect();
        Self { vars, starts: unsorted.clone(), stops: unsorted }
    }

    /// Sorts the bounds, and cuts the values into empty buckets at each of them.
    fn make_buckets(&mut self, buckets: &mut Buckets, ctx: &Context) {
        refresh(&mut self.starts, |index| ctx.min(self.vars[index]));
        refresh(&mut self.stops, |index| ctx.max(self.vars[index]) + 1);
        let Buckets { ends, ranks, room, full, hall } = buckets;
        ranks.resize(self.vars.len(), [0; 2]);
        // A spare bucket at each end never fills, and so ends every walk.
        ends.clear();
        ends.push(self.starts[0].0 - 2);
        let mut rank = |(value, index): (i64, usize), side: usize| {
            if ends.last() != Some(&value) {
                ends.push(value);
            }
            ranks[index][side] = ends.len() - 1;
        };
        // The two sorted lists are merged. The last stop is above every start, so none is left over.
        let mut starts = self.starts.iter().peekable();
        for &stop in &self.stops {
            while let Some(&start) = starts.next_if(|start| start.0 <= stop.0) {
                rank(start, 0);
            }
            rank(stop, 1);
        }
        ends.push(ends[ends.len() - 1] + 2);
        room.clear();
        room.push(0);
        room.extend(ends.windows(2).map(|pair| pair[1] - pair[0]));
        // At first no bucket is full or in a Hall interval, so each points at the one below it.
        for links in [full, hall] {
            links.clear();
            links.extend((0..ends.len()).map(|bucket| bucket.saturating_sub(1)));
        }
    }

    fn raise_minima(&mut self, buckets: &mut Buckets, ctx: &mut Context) -> Result<(), Conflict> {
        self.make_buckets(buckets, ctx);
        let Buckets { ends, ranks, room, full, hall } = buckets;
        for &(_, index) in &self.stops {
            // The variable's values are those of the buckets `start + 1..=stop`.
            let [start, stop] = ranks[index];
            // It takes the lowest unused value from its minimum on. The buckets between `below` and the one
            // that has that value are full.
            let mut bucket = top(full, start + 1);
            let below = full[bucket];
            room[bucket] -= 1;
            if room[bucket] == 0 {
                // The run of full buckets grows, and may join the one above it.
                full[bucket] = bucket + 1;
                bucket = top(full, bucket + 1);
                full[bucket] = below;
            }
            // Path compression: the next walk from here takes one step.
            relink(full, start + 1, bucket, bucket);
            // A bucket is used up from its bottom, so the value taken is below `first_unused`. No variable so
            // far has a higher maximum, so a value used beyond this one's means that they do not fit.
            let first_unused = ends[bucket] - room[bucket];
            if first_unused > ends[stop] {
                return ctx.fail();
            }
            // A minimum within a Hall interval of earlier variables moves past that interval.
            if hall[start] > start {
                let past = top(hall, start);
                ctx.set_min(self.vars[index], ends[past])?;
                relink(hall, start, past, past);
            }
            // All of `ends[below]..ends[stop]` is used up, by variables that lie within it: a Hall interval.
            if first_unused == ends[stop] {
                let first = hall[stop];
                relink(hall, first, below - 1, stop);
                hall[stop] = below - 1;
            }
        }
        Ok(())
    }
}

/// How many moves for each entry an insertion sort may make before a general sort takes over.
const INSERTION_MOVES: usize = 8;

/// Reads the keys again and sorts by them: by insertion, until that has cost a few moves an entry.
fn refresh(entries: &mut [(i64, usize)], key: impl Fn(usize) -> i64) {
    for (value, index) in entries.iter_mut() {
        *value = key(*index);
    }
    let mut moves_left = INSERTION_MOVES * entries.len();
    for next in 1..entries.len() {
        let mut position = next;
        while position > 0 && entries[position - 1].0 > entries[position].0 {
            entries.swap(position - 1, position);
            position -= 1;
        }
        match moves_left.checked_sub(next - position) {
            Some(left) => moves_left = left,
            None => return entries.sort_unstable(),
        }
    }
}

/// Follows the links for as long as they lead up.
fn top(links: &[usize], mut at: usize) -> usize {
    while links[at] > at {
        at = links[at];
    }
    at
}

/// Points each link on the path from `at` up to, but not including, `end` at `target`.
fn relink(links: &mut [usize], mut at: usize, end: usize, target: usize) {
    while at != end {
        at = std::mem::replace(&mut links[at], target);
    }
}
