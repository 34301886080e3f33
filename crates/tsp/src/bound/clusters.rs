//! The order in which a spanning tree's edges merge its nodes.

use cp_core::Stop;

use crate::effort::{Stopped, poll_at, sort};

/// The [`Link::edge`] of a node that is under no other. It compares as later than every real edge.
const ROOT: u32 = u32::MAX;

/// A node's place in a union-find forest.
#[derive(Clone, Copy)]
struct Link {
    /// The edge that put the node under another, as an index into [`Clusters::heights`], or [`ROOT`].
    edge: u32,
    /// That other node.
    parent: u32,
}

/// The single-linkage clusters of a tree: those that its edges form when added lightest first.
///
/// Cluster `i` is the node `i` while `i < len`, and cluster `len + k` is the one that the `k`th edge forms.
pub(super) struct Clusters {
    /// The weights of the edges, rising.
    pub(super) heights: Vec<i64>,
    /// The next larger cluster of each, or itself if there is none.
    pub(super) parents: Vec<u32>,
    /// The same merges as a union-find forest: by size, without path compression, and so of logarithmic depth.
    under: Vec<Link>,
}

impl Clusters {
    /// From the `(weight, a, b)` of a forest on `len` nodes.
    pub(super) fn new(len: u32, mut tree: Vec<(i64, u32, u32)>, stop: &Stop) -> Result<Self, Stopped> {
        sort(&mut tree, stop)?;
        let mut parents: Vec<u32> = (0..len + tree.len() as u32).collect();
        let mut under = vec![Link { edge: ROOT, parent: 0 }; len as usize];
        // For each root of the forest: the number of its nodes, and the cluster that they form.
        let mut size_and_cluster: Vec<(u32, u32)> = (0..len).map(|node| (1, node)).collect();
        for (edge, &(_, a, b)) in (0..).zip(&tree) {
            poll_at(edge as usize, stop)?;
            let mut roots = [a, b].map(|mut node| {
                while under[node as usize].edge != ROOT {
                    node = under[node as usize].parent;
                }
                (size_and_cluster[node as usize], node)
            });
            // The root with fewer nodes goes under the other.
            roots.sort_unstable();
            let [((small, first), lower), ((large, second), upper)] = roots;
            (parents[first as usize], parents[second as usize]) = (len + edge, len + edge);
            under[lower as usize] = Link { edge, parent: upper };
            size_and_cluster[upper as usize] = (small + large, len + edge);
        }
        Ok(Self { heights: tree.iter().map(|edge| edge.0).collect(), parents, under })
    }

    /// The weight of the heaviest edge on the path between two different nodes of one tree.
    pub(super) fn heaviest_between(&self, mut a: u32, mut b: u32) -> i64 {
        // Links get later towards a root, so always following the earlier of the two replays the merges in
        // order. The last one followed first united `a` and `b`, and so is the heaviest edge between them.
        let mut edge = 0;
        while a != b {
            if self.under[b as usize].edge < self.under[a as usize].edge {
                (a, b) = (b, a);
            }
            let link = self.under[a as usize];
            edge = link.edge;
            a = link.parent;
        }
        self.heights[edge as usize]
    }
}
