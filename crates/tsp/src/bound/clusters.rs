//! The order in which a spanning tree's edges merge its nodes.

use cp_core::Stop;

use crate::effort::{is_due_at, sort};

/// The single-linkage clusters of a tree: those that its edges form when added lightest first.
///
/// Cluster `i` is the node `i` while `i < len`, and cluster `len + k` is the one that the `k`th edge forms.
pub(super) struct Clusters {
    /// The weights of the edges, rising.
    pub(super) heights: Vec<i64>,
    /// The next larger cluster of each, or itself if there is none.
    pub(super) parents: Vec<u32>,
    /// The same merges by size, without shortcuts, and so of logarithmic depth: for each node, the edge
    /// that put it under another, and that other.
    under: Vec<(u32, u32)>,
}

impl Clusters {
    /// From the `(weight, a, b)` of a forest on `len` nodes. Gives nothing if stopped.
    pub(super) fn new(len: u32, mut tree: Vec<(i64, u32, u32)>, stop: &Stop) -> Option<Self> {
        sort(&mut tree, stop)?;
        let mut parents: Vec<u32> = (0..len + tree.len() as u32).collect();
        let mut under = vec![(u32::MAX, 0); len as usize];
        let mut size_and_cluster: Vec<(u32, u32)> = (0..len).map(|node| (1, node)).collect();
        for (edge, &(_, a, b)) in (0..).zip(&tree) {
            if is_due_at(edge as usize, stop) {
                return None;
            }
            let mut tops = [a, b].map(|mut node| {
                while under[node as usize].0 != u32::MAX {
                    node = under[node as usize].1;
                }
                (size_and_cluster[node as usize], node)
            });
            tops.sort_unstable();
            let [((small, first), lower), ((large, second), upper)] = tops;
            (parents[first as usize], parents[second as usize]) = (len + edge, len + edge);
            under[lower as usize] = (edge, upper);
            size_and_cluster[upper as usize] = (small + large, len + edge);
        }
        Some(Self { heights: tree.iter().map(|edge| edge.0).collect(), parents, under })
    }

    /// The weight of the heaviest edge on the path between two different nodes of one tree.
    pub(super) fn heaviest_between(&self, mut a: u32, mut b: u32) -> i64 {
        let mut edge = 0;
        while a != b {
            if self.under[b as usize].0 < self.under[a as usize].0 {
                (a, b) = (b, a);
            }
            (edge, a) = self.under[a as usize];
        }
        self.heights[edge as usize]
    }
}
