//! Strategies: the order in which branches are visited, whatever made them.
//!
//! A strategy puts each new node in a *wave*. The search visits the nodes of the lowest wave
//! depth-first from left to right, and keeps the others open, each to be resumed exactly once. So
//! every strategy is complete and repeats nothing, even when a better incumbent, a random draw or a
//! learning heuristic changes the tree between waves. Inside a sub-problem the search is depth-first.
//!
//! Open nodes take memory: see [`Search::frontier_limit`](crate::Search::frontier_limit).

use crate::boxed::cloneable_box;

/// Decides when a node is visited.
pub trait Strategy: Send {
    /// The wave of `node`. One that is not after the current wave is visited in the current wave.
    fn wave(&mut self, node: &OpenNode) -> i64;
}

cloneable_box!(BoxedStrategy, StoredStrategy: Strategy);

/// A node that has not been visited yet.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OpenNode {
    /// The number of branches from the root to it.
    pub depth: u64,
    /// The number of its siblings to the left.
    pub position: usize,
    /// The discrepancies of the branches from the root to it, added up.
    pub discrepancy: u64,
    /// The depth of the deepest node on its path that is not a first child, or 0.
    pub last_deviation: u64,
    /// No solution below it costs less. Maximising `x` is minimising the cost `-x`; with no objective it is 0.
    pub bound: i64,
}

/// Depth-first search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Dfs {}

impl Strategy for Dfs {
    fn wave(&mut self, _: &OpenNode) -> i64 {
        i64::MIN
    }
}

/// Limited discrepancy search (Harvey and Ginsberg, 1995): by rising total discrepancy.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Lds {}

impl Strategy for Lds {
    fn wave(&mut self, node: &OpenNode) -> i64 {
        i64::try_from(node.discrepancy).unwrap_or(i64::MAX)
    }
}

/// Depth-bounded discrepancy search (Walsh, 1997): any branch above a rising depth, and only first
/// branches below it.
#[derive(Clone, Debug, Default)]
pub struct Dds {
    by_discrepancy: bool,
}

impl Dds {
    /// Raises the depth through its whole range for each total discrepancy in turn. This is [`Lds`]
    /// with the discrepancies nearest the root first.
    pub fn by_discrepancy() -> Self {
        Self { by_discrepancy: true }
    }
}

impl Strategy for Dds {
    fn wave(&mut self, node: &OpenNode) -> i64 {
        // Two counts in one number, which orders by the high half first. Clamping keeps them apart.
        let clamp = |count: u64| count.min(i32::MAX as u64) as i64;
        let major = if self.by_discrepancy { clamp(node.discrepancy) } else { 0 };
        major << 32 | clamp(node.last_deviation)
    }
}

/// Best-first search: the open node with the lowest bound is next. From it the search dives along
/// first branches, which finds incumbents. Without an objective it is depth-first.
#[derive(Clone, Debug, Default)]
pub struct BestFirst {
    pure: bool,
}

impl BestFirst {
    /// Never dives, so it opens no node whose bound is above the optimum, and finds solutions late.
    pub fn pure() -> Self {
        Self { pure: true }
    }
}

impl Strategy for BestFirst {
    fn wave(&mut self, node: &OpenNode) -> i64 {
        if node.position == 0 && !self.pure { i64::MIN } else { node.bound }
    }
}
