//! The holes of wide domains: one sorted list of ranges per variable that has any.
//!
//! Ranges neither overlap nor touch. Moving a bound leaves the list alone, so it may reach beyond the
//! bounds. A look-up is a binary search, and a new hole shifts the ones after it.

/// The first and the last value of a hole.
type Range = (i64, i64);

/// Undoing a punch puts the `swallowed` latest saved ranges back in place of the one at `position`.
#[derive(Clone, Copy)]
struct Punch {
    list: usize,
    position: usize,
    swallowed: usize,
}

#[derive(Clone, Default)]
pub(super) struct Holes {
    lists: Vec<Vec<Range>>,
    trail: Vec<Punch>,
    /// The holes that the punches on the trail have swallowed, oldest first.
    saved: Vec<Range>,
}

impl Holes {
    pub(super) fn new_list(&mut self) -> usize {
        self.lists.push(Vec::new());
        self.lists.len() - 1
    }

    /// The holes wholly below `value`, and the others.
    pub(super) fn split(&self, list: usize, value: i64) -> (&[Range], &[Range]) {
        let holes = &self.lists[list];
        holes.split_at(holes.partition_point(|hole| hole.1 < value))
    }

    /// The hole that covers `value`.
    pub(super) fn covering(&self, list: usize, value: i64) -> Option<Range> {
        self.split(list, value).1.first().copied().filter(|hole| hole.0 <= value)
    }

    /// The parts of `low..=high` that are holes.
    pub(super) fn within(&self, list: usize, low: i64, high: i64) -> impl Iterator<Item = Range> + '_ {
        let overlapping = self.split(list, low).1.iter().take_while(move |hole| hole.0 <= high);
        overlapping.map(move |hole| (hole.0.max(low), hole.1.min(high)))
    }

    /// Makes `low..=high` a hole. Only a `reversible` one is taken back by [`undo`](Self::undo).
    pub(super) fn punch(&mut self, list: usize, low: i64, high: i64, reversible: bool) {
        let holes = &mut self.lists[list];
        // The new hole swallows those that it overlaps or touches, so the values next to a hole are never
        // holes.
        let start = holes.partition_point(|hole| hole.1 < low - 1);
        let end = holes.partition_point(|hole| hole.0 <= high + 1);
        let swallowed = &holes[start..end];
        let merged = swallowed.iter().fold((low, high), |all, hole| (all.0.min(hole.0), all.1.max(hole.1)));
        if reversible {
            self.saved.extend_from_slice(swallowed);
            self.trail.push(Punch { list, position: start, swallowed: end - start });
        }
        holes.splice(start..end, [merged]);
    }

    #[inline]
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some(Punch { list, position, swallowed }) = self.trail.pop()
        {
            let saved = self.saved.drain(self.saved.len() - swallowed..);
            self.lists[list].splice(position..=position, saved);
        }
    }
}
