//! Minimum spanning trees of a sparse set of edges, by Borůvka's algorithm.
//!
//! This is the inner loop of the ascent. It compares weights by their leading bits only, so its trees may
//! be a shade too heavy. They guide the ascent and prove nothing.

use cp_core::Stop;

use crate::effort::{Stopped, poll, poll_at, sort};
use crate::graph::Graph;
use petgraph::unionfind::UnionFind;

/// The edges handled between two looks at the clock.
const BATCH: usize = 1 << 16;

/// A key holds a weight shifted up by this much, so that the index overwrites fewer of its bits. Weights
/// are under 2^54 in size, so none overflows.
const SPARE_BITS: u32 = 8;

/// The lightest key of a component that has no edge to another.
const NO_EDGE: i64 = i64::MAX;

/// An edge and its scaled cost, without penalties.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) a: u32,
    pub(super) b: u32,
    pub(super) cost: i64,
}

impl Edge {
    #[inline]
    pub(super) fn weight(&self, penalties: &[i64]) -> i64 {
        self.cost + penalties[self.a as usize] + penalties[self.b as usize]
    }
}

/// An edge between two components. The key holds its weight and, in the low bits, its index.
#[derive(Clone, Copy, Default)]
struct Crossing {
    ends: [u32; 2],
    key: i64,
}

impl Crossing {
    /// Lowers the lightest key of the component at each end to this edge's.
    #[inline(always)]
    fn offer_to_ends(&self, lightest: &mut [i64]) {
        for end in self.ends {
            let slot = &mut lightest[end as usize];
            *slot = self.key.min(*slot);
        }
    }
}

/// Some edges of a graph, on all its nodes but one.
pub(super) struct Sparse {
    left_out: u32,
    /// The fixed edges come first.
    pub(super) edges: Vec<Edge>,
    /// The number of fixed edges.
    pub(super) fixed: usize,
    /// Working space of [`span`](Self::span), kept to save allocations.
    crossings: Vec<Crossing>,
}

impl Sparse {
    /// The fixed edges and `pairs`, less those at `left_out`.
    pub(super) fn new(
        graph: &Graph,
        left_out: u32,
        mut pairs: Vec<(u32, u32)>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut sparse = Self { left_out, edges: Vec::new(), fixed: 0, crossings: Vec::new() };
        for (a, b) in graph.fixed.edges() {
            sparse.add(graph, a, b);
        }
        sparse.fixed = sparse.edges.len();
        sort(&mut pairs, stop)?;
        pairs.dedup();
        for (turn, (a, b)) in pairs.into_iter().filter(|&(a, b)| !graph.fixed.joins(a, b)).enumerate() {
            poll_at(turn, stop)?;
            sparse.add(graph, a, b);
        }
        Ok(sparse)
    }

    /// Adds `a-b`, unless the graph lacks it or it is at the node left out.
    pub(super) fn add(&mut self, graph: &Graph, a: u32, b: u32) {
        let cost = graph.cost(a, b).filter(|_| a != self.left_out && b != self.left_out);
        self.edges.extend(cost.map(|cost| Edge { a, b, cost }));
    }

    /// The indices of the edges of a lightest spanning forest that holds the fixed ones.
    pub(super) fn span(&mut self, penalties: &[i64], stop: &Stop) -> Result<Vec<u32>, Stopped> {
        let len = penalties.len();
        // With the index in its low bits no two keys are equal, and the least key names its edge.
        let index_mask = self.edges.len().next_power_of_two() as i64 - 1;
        let mut lightest = vec![NO_EDGE; len];
        // The first `live` crossings are the edges that still join two components.
        let mut live = self.edges.len();
        self.crossings.resize(live, Crossing::default());
        for start in (0..live).step_by(BATCH) {
            for index in start..live.min(start + BATCH) {
                let edge = self.edges[index];
                let rank = if index < self.fixed { i64::MIN } else { edge.weight(penalties) << SPARE_BITS };
                let crossing = Crossing { ends: [edge.a, edge.b], key: rank & !index_mask | index as i64 };
                crossing.offer_to_ends(&mut lightest);
                self.crossings[index] = crossing;
            }
            poll(stop)?;
        }

        let mut forest = UnionFind::<u32>::new(len);
        let mut tree = Vec::with_capacity(len);
        let mut roots: Vec<u32> = (0..len as u32).collect();
        let mut labels = vec![0; len];
        while live > 0 {
            // Each component takes its lightest edge. Two may choose the same one, which then counts once.
            for &root in &roots {
                let key = std::mem::replace(&mut lightest[root as usize], NO_EDGE);
                let index = (key & index_mask) as usize;
                if key != NO_EDGE && forest.union(self.edges[index].a, self.edges[index].b) {
                    tree.push(index as u32);
                }
            }
            // The ends of every live edge are roots of the round before, so only those need new labels.
            for &root in &roots {
                labels[root as usize] = forest.find_mut(root);
            }
            roots.retain(|&root| labels[root as usize] == root);
            // Edges that have come to lie within one component are dropped, and the rest move to the front.
            let mut kept = 0;
            for start in (0..live).step_by(BATCH) {
                let first_kept = kept;
                // Without a branch: whether an edge survives is as good as random.
                for index in start..live.min(start + BATCH) {
                    let Crossing { ends: [a, b], key } = self.crossings[index];
                    let ends = [labels[a as usize], labels[b as usize]];
                    self.crossings[kept] = Crossing { ends, key };
                    kept += usize::from(ends[0] != ends[1]);
                }
                for crossing in &self.crossings[first_kept..kept] {
                    crossing.offer_to_ends(&mut lightest);
                }
                if live >= BATCH {
                    poll(stop)?;
                }
            }
            live = kept;
        }
        Ok(tree)
    }
}
