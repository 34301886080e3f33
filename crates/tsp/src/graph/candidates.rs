//! The few edges at each node that a move may add.

use cp_core::Stop;

use crate::effort::{Stopped, poll_at};

/// A list of neighbours for each node, lightest first, with the weights of the edges to them.
pub(crate) struct Candidates {
    /// The list of node `i` runs from `starts[i]` to `starts[i + 1]`.
    starts: Vec<u32>,
    entries: Vec<(u32, i64)>,
}

impl Candidates {
    /// The lists that `fill` gives, for each of the nodes `0..len` in turn. It may repeat an entry.
    pub(crate) fn build(
        len: u32,
        stop: &Stop,
        mut fill: impl FnMut(u32, &mut Vec<(u32, i64)>),
    ) -> Result<Self, Stopped> {
        let mut lists = Self { starts: Vec::with_capacity(len as usize + 1), entries: Vec::new() };
        let mut list = Vec::new();
        lists.starts.push(0);
        for node in 0..len {
            poll_at(node as usize, stop)?;
            fill(node, &mut list);
            list.sort_unstable_by_key(|&(other, weight)| (weight, other));
            list.dedup();
            lists.entries.append(&mut list);
            lists.starts.push(lists.entries.len() as u32);
        }
        Ok(lists)
    }

    /// The neighbours of `node` and the weights of the edges to them.
    #[inline(always)]
    pub(crate) fn of(&self, node: u32) -> impl ExactSizeIterator<Item = (u32, i64)> {
        let node = node as usize;
        self.entries[self.starts[node] as usize..self.starts[node + 1] as usize].iter().copied()
    }
}

/// The neighbours of each node along some edges, as linked lists.
pub(crate) struct Adjacency {
    /// For each node, one more than the index of its newest entry, or zero if it has none.
    heads: Vec<u32>,
    entries: Vec<Entry>,
}

/// One link of a list in an [`Adjacency`].
struct Entry {
    neighbour: u32,
    /// The head that this entry displaced.
    next: u32,
}

impl Adjacency {
    /// Lists each edge at both its ends.
    pub(crate) fn new(
        len: u32,
        edges: impl Iterator<Item = (u32, u32)>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut heads = vec![0; len as usize];
        let mut entries = Vec::new();
        for (turn, (a, b)) in edges.enumerate() {
            poll_at(turn, stop)?;
            for (node, other) in [(a, b), (b, a)] {
                entries.push(Entry { neighbour: other, next: heads[node as usize] });
                heads[node as usize] = entries.len() as u32;
            }
        }
        Ok(Self { heads, entries })
    }

    /// The neighbours of `node`.
    pub(crate) fn of(&self, node: u32) -> impl Iterator<Item = u32> {
        let entry = |head: u32| self.entries.get((head as usize).checked_sub(1)?);
        let newest = entry(self.heads[node as usize]);
        std::iter::successors(newest, move |link| entry(link.next)).map(|link| link.neighbour)
    }
}

/// The items with the lowest keys among those offered, in rising order. Of equals, the earliest stay.
pub(crate) struct Lowest<K> {
    room: usize,
    items: Vec<(K, u32)>,
}

impl<K: Copy + PartialOrd> Lowest<K> {
    /// Keeps `room` items, at least one.
    pub(crate) fn new(room: usize) -> Self {
        Self { room, items: Vec::new() }
    }

    /// Whether an item with this key would be kept.
    #[inline]
    pub(crate) fn admits(&self, key: K) -> bool {
        self.items.get(self.room - 1).is_none_or(|&(highest, _)| key < highest)
    }

    /// Keeps `item` if its key is among the lowest, and drops the highest if there is no room for both.
    #[inline]
    pub(crate) fn offer(&mut self, key: K, item: u32) {
        if self.admits(key) {
            self.items.truncate(self.room - 1);
            // One pass of insertion sort. The strict comparison leaves the new item behind its equals.
            let mut at = self.items.len();
            self.items.push((key, item));
            while at > 0 && key < self.items[at - 1].0 {
                self.items.swap(at, at - 1);
                at -= 1;
            }
        }
    }

    /// Hands over the items, and starts afresh.
    pub(crate) fn take(&mut self) -> impl Iterator<Item = (K, u32)> {
        self.items.drain(..)
    }
}
