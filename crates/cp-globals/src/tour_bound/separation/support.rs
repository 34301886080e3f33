//! The edges that a solution of the relaxation uses, with their values, and contractions of that graph.

use petgraph::unionfind::UnionFind;

use crate::tour_bound::cut::Cut;

/// Values this close to 0 or 1 count as such.
pub(in crate::tour_bound) const EPSILON: f64 = 1e-6;

/// One end's view of an edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub to: u32,
    /// Twice the edge's index, plus one when seen from its second end.
    pub arc: u32,
    pub weight: f64,
}

/// An undirected graph with weights and without parallel edges.
#[derive(Clone)]
pub(in crate::tour_bound) struct Support {
    /// The two ends and the weight of each edge.
    pub(super) edges: Vec<(u32, u32, f64)>,
    /// Where each node's links start, and where the last node's end.
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Support {
    pub(in crate::tour_bound) fn new(nodes: usize, edges: Vec<(u32, u32, f64)>) -> Self {
        // A counting sort: each start is first the end of its node's links, and moves down as they are
        // filled.
        let mut starts = vec![0; nodes + 1];
        for &(one, other, _) in &edges {
            starts[one as usize] += 1;
            starts[other as usize] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut links = vec![Link::default(); 2 * edges.len()];
        for (&(one, other, weight), edge) in edges.iter().zip(0..) {
            for (from, to, arc) in [(one, other, 2 * edge), (other, one, 2 * edge + 1)] {
                starts[from as usize] -= 1;
                links[starts[from as usize] as usize] = Link { to, arc, weight };
            }
        }
        Self { edges, starts, links }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn links(&self, node: u32) -> &[Link] {
        &self.links[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The sets of nodes that the edges passing `joins` connect.
    pub(super) fn components(&self, mut joins: impl FnMut(u32, u32, f64) -> bool) -> Groups {
        let mut sets = UnionFind::<u32>::new(self.len());
        for &(one, other, weight) in &self.edges {
            if joins(one, other, weight) {
                sets.union(one, other);
            }
        }
        // Each node is labelled with its representative, and those get numbers from 0 in the order met.
        let mut of = sets.into_labeling();
        let mut numbers = vec![None; of.len()];
        let mut count = 0;
        for group in &mut of {
            *group = *numbers[*group as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
        Groups { of, count: count as usize }
    }

    /// How many more crossings `cut` asks for than this solution has. `inside` is all false before and after.
    pub(super) fn violation(&self, cut: &Cut, inside: &mut [bool]) -> f64 {
        let crossings = cut.sets().map(|set| f64::from(set.weight) * self.crossings(set.nodes, inside));
        f64::from(cut.crossings()) - crossings.sum::<f64>()
    }

    /// The weight of the edges that leave `set`. `inside` is all false before and after.
    pub(in crate::tour_bound) fn crossings(&self, set: &[u32], inside: &mut [bool]) -> f64 {
        for &node in set {
            inside[node as usize] = true;
        }
        let mut crossings = 0.0;
        for &node in set {
            let leaving =
                self.links(node).iter().map(|link| if inside[link.to as usize] { 0.0 } else { link.weight });
            crossings += leaving.sum::<f64>();
        }
        for &node in set {
            inside[node as usize] = false;
        }
        crossings
    }
}

/// A partition of nodes.
#[derive(Clone)]
pub(super) struct Groups {
    /// The group of each node, numbered from 0.
    pub of: Vec<u32>,
    pub count: usize,
}

/// A support graph in which groups of nodes have become single nodes.
#[derive(Clone)]
pub(super) struct Shrunk {
    pub graph: Support,
    /// The original nodes, group after group, and where each group starts.
    members: Vec<u32>,
    starts: Vec<u32>,
}

impl Shrunk {
    pub(super) fn new(support: &Support) -> Self {
        let nodes = support.len() as u32;
        Self { graph: support.clone(), members: (0..nodes).collect(), starts: (0..=nodes).collect() }
    }

    /// Makes one node of each of `groups`. Edges within a group vanish, and parallel ones add up.
    pub(super) fn contract(&self, groups: &Groups) -> Self {
        let mut edges = Vec::with_capacity(self.graph.edges.len());
        for &(one, other, weight) in &self.graph.edges {
            let (one, other) = (groups.of[one as usize], groups.of[other as usize]);
            if one != other {
                edges.push((one.min(other), one.max(other), weight));
            }
        }
        // Sorting by both ends, packed into one key, brings parallel edges together.
        edges.sort_unstable_by_key(|edge| u64::from(edge.0) << 32 | u64::from(edge.1));
        edges.dedup_by(|next, kept| {
            let is_parallel = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if is_parallel { next.2 } else { 0.0 };
            is_parallel
        });

        // Each start is first the end of its group, and moves down as the group is filled.
        let mut starts = vec![0; groups.count + 1];
        for (&group, node) in groups.of.iter().zip(0..) {
            starts[group as usize] += self.members(node).len() as u32;
        }
        for group in 0..groups.count {
            starts[group + 1] += starts[group];
        }
        let mut members = vec![0; self.members.len()];
        for (&group, node) in groups.of.iter().zip(0..) {
            for &member in self.members(node) {
                starts[group as usize] -= 1;
                members[starts[group as usize] as usize] = member;
            }
        }
        Self { graph: Support::new(groups.count, edges), members, starts }
    }

    fn members(&self, node: u32) -> &[u32] {
        &self.members[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The original nodes that `nodes` stand for.
    pub(super) fn expand(&self, nodes: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut expanded = Vec::new();
        for node in nodes {
            expanded.extend_from_slice(self.members(node));
        }
        expanded
    }
}
