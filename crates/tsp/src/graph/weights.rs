//! What local search minimises: each edge's scaled cost plus the penalties of its two ends.
//!
//! Penalties add the same amount to every tour, so they change no comparison of tours. They make the
//! partial sums along a chain of moves a better guide (Helsgaun, 2000).

use crate::graph::Graph;

/// The weight of an edge that does not exist. A tour may hold such edges until moves drive them out.
pub(crate) const MISSING: i64 = 1 << 60;

/// Graphs of up to this many nodes get a full table, which then fits in a processor's cache.
const TABLE_NODES: u32 = 256;

/// A larger graph remembers this many weights for each node.
const SLOTS: usize = 16;

/// Close to 2^32 over the golden ratio: the multiplier of Fibonacci hashing.
const HASH_MULTIPLIER: u32 = 0x9E37_79B1;

/// Gives each pair of different nodes a weight, the same either way round: [`MISSING`], or at most
/// three times [`LARGEST`](crate::graph::LARGEST) in size.
pub(crate) trait Weigh {
    fn weigh(&mut self, a: u32, b: u32) -> i64;
}

/// A graph with a penalty on each node.
#[derive(Clone, Copy)]
pub(crate) struct Penalised<'a> {
    pub(crate) graph: &'a Graph<'a>,
    pub(crate) penalties: &'a [i64],
}

impl Penalised<'_> {
    /// The weight of `a-b`, if there is such an edge.
    #[inline]
    pub(crate) fn weight(&self, a: u32, b: u32) -> Option<i64> {
        Some(self.graph.cost(a, b)? + self.penalties[a as usize] + self.penalties[b as usize])
    }

    /// `b` and the weight of `a-b`, if that is an edge which a move could add.
    pub(crate) fn candidate(&self, a: u32, b: u32) -> Option<(u32, i64)> {
        let fixed = &self.graph.fixed;
        // A fixed edge is in every tour already, and a node with two fixed edges has no room for another.
        let is_free = !(fixed.joins(a, b) || fixed.is_full(a) || fixed.is_full(b));
        Some((b, self.weight(a, b).filter(|_| is_free)?))
    }

    /// Whether to weigh through a [`Table`] rather than a [`Cache`].
    pub(crate) fn is_small(&self) -> bool {
        self.graph.len() <= TABLE_NODES
    }
}

/// Every weight, worked out in advance.
pub(crate) struct Table {
    len: usize,
    weights: Vec<i64>,
}

impl Table {
    pub(crate) fn new(source: Penalised) -> Self {
        let len = source.graph.len() as usize;
        let mut weights = vec![MISSING; len * len];
        for (a, b) in (0..len).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let weight = source.weight(a as u32, b as u32).unwrap_or(MISSING);
            (weights[a * len + b], weights[b * len + a]) = (weight, weight);
        }
        Self { len, weights }
    }
}

impl Weigh for Table {
    #[inline(always)]
    fn weigh(&mut self, a: u32, b: u32) -> i64 {
        self.weights[a as usize * self.len + b as usize]
    }
}

/// Weights worked out on demand. The recent ones are kept by first node, so that a search which stays in
/// one part of the tour stays in one part of memory.
pub(crate) struct Cache<'a> {
    source: Penalised<'a>,
    /// The second node plus one, or zero in an empty slot.
    keys: Vec<u32>,
    weights: Vec<i64>,
}

impl<'a> Cache<'a> {
    pub(crate) fn new(source: Penalised<'a>) -> Self {
        let slots = source.graph.len() as usize * SLOTS;
        Self { source, keys: vec![0; slots], weights: vec![0; slots] }
    }

    /// Handles a miss: the weight of `a-b` displaces whatever `slot` held.
    #[inline(never)]
    fn fill(&mut self, slot: usize, a: u32, b: u32) {
        self.weights[slot] = self.source.weight(a, b).unwrap_or(MISSING);
        self.keys[slot] = b + 1;
    }
}

impl Weigh for Cache<'_> {
    #[inline(always)]
    fn weigh(&mut self, a: u32, b: u32) -> i64 {
        // The low bits of the product depend only on the low bits of `b`, so they are shifted out.
        let hash = (b.wrapping_mul(HASH_MULTIPLIER) >> 16) as usize;
        let slot = a as usize * SLOTS + hash % SLOTS;
        if self.keys[slot] != b + 1 {
            self.fill(slot, a, b);
        }
        self.weights[slot]
    }
}
