//! Vilím's Theta and Theta-Lambda trees (2004): the earliest end of a changing set of tasks.
//!
//! The leaves are the tasks in the order of their earliest starts, and each node summarises those below
//! it. Changing a leaf costs O(log n).

use crate::number::Number;

/// What a node knows of its tasks.
pub(super) trait Summary: Copy {
    /// The summary of no task.
    fn empty() -> Self;

    /// The summary of these tasks and of some that start no earlier.
    fn then(self, later: Self) -> Self;
}

/// A set of tasks, run one after another as early as they can.
#[derive(Clone, Copy)]
pub(super) struct Block<N> {
    /// The sum of their lengths.
    pub(super) length: N,
    /// The earliest time by which they can all have ended.
    pub(super) end: N,
}

impl<N: Number> Block<N> {
    /// The block of one task.
    #[inline]
    pub(super) fn new(start: N, length: N) -> Self {
        Self { length, end: start + length }
    }

    /// The larger length and the later end, which need not come from the same block.
    #[inline]
    fn longer(self, other: Self) -> Self {
        Self { length: self.length.max(other.length), end: self.end.max(other.end) }
    }
}

impl<N: Number> Summary for Block<N> {
    #[inline]
    fn empty() -> Self {
        // The end stands for minus infinity: it stays below every time when lengths are added to it.
        Self { length: 0.into(), end: -N::LIMIT }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        // The later tasks either wait for a release of their own, or follow these without a gap.
        Self { length: self.length + later.length, end: later.end.max(self.end + later.length) }
    }
}

/// A set of tasks, and the worst that one more from a second, grey set can make of it.
#[derive(Clone, Copy)]
pub(super) struct GreyBlock<N> {
    /// The tasks of Theta.
    pub(super) white: Block<N>,
    /// The same with at most one task of Lambda, chosen apart for the length and for the end.
    pub(super) grey: Block<N>,
}

impl<N: Number> Summary for GreyBlock<N> {
    #[inline]
    fn empty() -> Self {
        Self { white: Block::empty(), grey: Block::empty() }
    }

    #[inline]
    fn then(self, later: Self) -> Self {
        Self {
            white: self.white.then(later.white),
            // The one grey task is on one side or the other.
            grey: self.grey.then(later.white).longer(self.white.then(later.grey)),
        }
    }
}

/// A complete binary tree in an array: the root is node 1, and the second half holds the leaves.
#[derive(Clone)]
pub(super) struct Tree<S>(Vec<S>);

impl<S> Default for Tree<S> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<S: Summary> Tree<S> {
    /// Empties the tree, and makes room for `leaves`.
    #[inline]
    pub(super) fn clear(&mut self, leaves: usize) {
        self.0.clear();
        self.0.resize(2 * leaves.next_power_of_two(), S::empty());
    }

    /// Sets every leaf, in O(n).
    pub(super) fn fill(&mut self, leaves: impl ExactSizeIterator<Item = S>) {
        self.clear(leaves.len());
        let half = self.0.len() / 2;
        for (node, leaf) in self.0[half..].iter_mut().zip(leaves) {
            *node = leaf;
        }
        for node in (1..half).rev() {
            self.0[node] = self.0[2 * node].then(self.0[2 * node + 1]);
        }
    }

    /// The summary of all the leaves.
    #[inline]
    pub(super) fn root(&self) -> S {
        self.0[1]
    }

    /// Replaces a leaf, and updates the nodes above it.
    #[inline]
    pub(super) fn set(&mut self, leaf: usize, summary: S) {
        let mut node = self.0.len() / 2 + leaf;
        self.0[node] = summary;
        while node > 1 {
            // Siblings differ only in the lowest bit, and the left one is even.
            self.0[node / 2] = self.0[node & !1].then(self.0[node | 1]);
            node /= 2;
        }
    }

    /// What the root would be without one leaf.
    #[inline]
    pub(super) fn without(&self, leaf: usize) -> S {
        let mut node = self.0.len() / 2 + leaf;
        let mut summary = S::empty();
        // The siblings along the path to the root cover every other leaf once.
        while node > 1 {
            let sibling = self.0[node ^ 1];
            let is_left_child = node & 1 == 0;
            summary = if is_left_child { summary.then(sibling) } else { sibling.then(summary) };
            node /= 2;
        }
        summary
    }
}

impl<N: Number> Tree<GreyBlock<N>> {
    /// The grey leaf that makes the root's grey end later than its white one.
    pub(super) fn responsible(&self) -> usize {
        let half = self.0.len() / 2;
        // The search follows the end until that is explained by a length, and lengths from there on.
        let mut node = 1;
        let mut by_length = false;
        while node < half {
            let grey = self.0[node].grey;
            let (left, right) = (self.0[2 * node], self.0[2 * node + 1]);
            let goes_right = if by_length {
                grey.length == left.white.length + right.grey.length
            } else if grey.end == right.grey.end {
                true
            } else {
                // Either a grey task on the right adds its length to the white end on the left, or a
                // grey task on the left makes that side end later.
                by_length = grey.end == left.white.end + right.grey.length;
                by_length
            };
            node = 2 * node + usize::from(goes_right);
        }
        node - half
    }
}
