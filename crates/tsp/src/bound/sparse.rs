//! Minimum spanning trees of a sparse set of edges, by Borůvka's algorithm.
//!
//! This is the inner loop of the ascent. It compares weights by their leading bits only, so its trees may
//! be a shade too heavy. They guide the ascent and prove nothing.

use cp_core::Stop;

use crate::effort::{is_due_at, sort};
use crate::graph::Graph;
use petgraph::unionfind::UnionFind;

/// The edges handled between two looks at the clock.
const BATCH: usize = 1 << 16;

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

/// Some edges of a graph, on all its nodes but one.
pub(super) struct Sparse {
    left_out: u32,
    /// The fixed edges come first.
    pub(super) edges: Vec<Edge>,
    pub(super) fixed: usize,
    crossings: Vec<Crossing>,
}

impl Sparse {
    /// The fixed edges and `pairs`, less those at `left_out`. Gives nothing if stopped.
    pub(super) fn new(graph: &Graph, left_out: u32, mut pairs: Vec<(u32, u32)>, stop: &Stop) -> Option<Self> {
        let mut sparse = Self { left_out, edges: Vec::new(), fixed: 0, crossings: Vec::new() };
        graph.fixed.edges().for_each(|(a, b)| sparse.add(graph, a, b));
        sparse.fixed = sparse.edges.len();
        sort(&mut pairs, stop)?;
        pairs.dedup();
        for (turn, (a, b)) in pairs.into_iter().filter(|&(a, b)| !graph.fixed.joins(a, b)).enumerate() {
            if is_due_at(turn, stop) {
                return None;
            }
            sparse.add(graph, a, b);
        }
        Some(sparse)
    }

    pub(super) fn add(&mut self, graph: &Graph, a: u32, b: u32) {
        let cost = graph.cost(a, b).filter(|_| a != self.left_out && b != self.left_out);
        self.edges.extend(cost.map(|cost| Edge { a, b, cost }));
    }

    /// The indices of the edges of a lightest spanning forest that holds the fixed ones. Gives nothing if
    /// stopped.
    pub(super) fn span(&mut self, penalties: &[i64], stop: &Stop) -> Option<Vec<u32>> {
        let len = penalties.len();
        let index_mask = self.edges.len().next_power_of_two() as i64 - 1;
        let mut lightest = vec![i64::MAX; len];
        let mut live = self.edges.len();
        self.crossings.resize(live, Crossing::default());
        for start in (0..live).step_by(BATCH) {
            for index in start..live.min(start + BATCH) {
                let edge = self.edges[index];
                let rank = if index < self.fixed { i64::MIN } else { edge.weight(penalties) << 8 };
                let crossing = Crossing { ends: [edge.a, edge.b], key: rank & !index_mask | index as i64 };
                crossing.ends.iter().for_each(|&end| lower(&mut lightest[end as usize], crossing.key));
                self.crossings[index] = crossing;
            }
            (!stop.is_due()).then_some(())?;
        }

        let (mut forest, mut tree) = (UnionFind::<u32>::new(len), Vec::with_capacity(len));
        let (mut roots, mut labels): (Vec<u32>, _) = ((0..len as u32).collect(), vec![0; len]);
        while live > 0 {
            for &root in &roots {
                let key = std::mem::replace(&mut lightest[root as usize], i64::MAX);
                let index = (key & index_mask) as usize;
                if key != i64::MAX && forest.union(self.edges[index].a, self.edges[index].b) {
                    tree.push(index as u32);
                }
            }
            roots.iter().for_each(|&root| labels[root as usize] = forest.find_mut(root));
            roots.retain(|&root| labels[root as usize] == root);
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
                    crossing.ends.iter().for_each(|&end| lower(&mut lightest[end as usize], crossing.key));
                }
                (live < BATCH || !stop.is_due()).then_some(())?;
            }
            live = kept;
        }
        Some(tree)
    }
}

#[inline(always)]
fn lower(slot: &mut i64, key: i64) {
    *slot = key.min(*slot);
}
