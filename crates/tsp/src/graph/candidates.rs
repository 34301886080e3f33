//! The few edges at each node that a move may add.

use cp_core::Stop;

use crate::effort::is_due_at;

/// A list of neighbours for each node, lightest first, with the weights of the edges to them.
pub(crate) struct Candidates {
    /// The list of node `i` runs from `starts[i]` to `starts[i + 1]`.
    starts: Vec<u32>,
    entries: Vec<(u32, i64)>,
}

impl Candidates {
    /// The lists that `fill` gives, for each of the nodes `0..len` in turn. It may repeat an entry.
    /// Gives nothing if stopped.
    pub(crate) fn build(
        len: u32,
        stop: &Stop,
        mut fill: impl FnMut(u32, &mut Vec<(u32, i64)>),
    ) -> Option<Self> {
        let mut lists = Self { starts: Vec::with_capacity(len as usize + 1), entries: Vec::new() };
        let mut list = Vec::new();
        lists.starts.push(0);
        for node in 0..len {
            if is_due_at(node as usize, stop) {
                return None;
            }
            fill(node, &mut list);
            list.sort_unstable_by_key(|&(other, weight)| (weight, other));
            list.dedup();
            lists.entries.append(&mut list);
            lists.starts.push(lists.entries.len() as u32);
        }
        Some(lists)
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
    /// For each node, one more than the index of its newest entry.
    heads: Vec<u32>,
    /// A neighbour, and the head that it displaced.
    entries: Vec<(u32, u32)>,
}

impl Adjacency {
    /// Lists each edge at both its ends. Gives nothing if stopped.
    pub(crate) fn new(len: u32, edges: impl Iterator<Item = (u32, u32)>, stop: &Stop) -> Option<Self> {
        let (mut heads, mut entries) = (vec![0; len as usize], Vec::new());
        for (turn, (a, b)) in edges.enumerate() {
            if is_due_at(turn, stop) {
                return None;
            }
            for (node, other) in [(a, b), (b, a)] {
                entries.push((other, heads[node as usize]));
                heads[node as usize] = entries.len() as u32;
            }
        }
        Some(Self { heads, entries })
    }

    /// The neighbours of `node`.
    pub(crate) fn of(&self, node: u32) -> impl Iterator<Item = u32> {
        let entry = |head: u32| self.entries.get((head as usize).checked_sub(1)?);
        std::iter::successors(entry(self.heads[node as usize]), move |last| entry(last.1)).map(|last| last.0)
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

    #[inline]
    pub(crate) fn offer(&mut self, key: K, item: u32) {
        if self.admits(key) {
            self.items.truncate(self.room - 1);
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
