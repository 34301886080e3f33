//! Watching a search node by node, and drawing its tree.

mod picture;

pub use picture::TreePicture;

use cp_core::{Decision, Domains};

use crate::Solution;

/// Names a node. No two nodes of one search share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub(crate) u64);

/// A node that is being opened.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Visit<'a> {
    /// The node.
    pub id: NodeId,
    /// Its parent. The root has none, and each restart has a root of its own.
    pub parent: Option<NodeId>,
    /// The number of its siblings to the left.
    pub position: usize,
    /// The decision that leads to it.
    pub decision: Option<&'a Decision>,
    /// The number of branches from the root.
    pub depth: u64,
    /// The discrepancy of its path.
    pub discrepancy: u64,
    /// Whether it lies inside a sub-problem.
    pub in_subproblem: bool,
}

/// Told what a search does, by one thread at a time. Pass `&mut observer` to read it afterwards.
pub trait Observer: Send {
    /// The search begins, on a model with these domains and [names](Domains::name_of).
    fn on_start(&mut self, _domains: &Domains) {}

    /// A node is opened, before its propagation.
    fn on_node(&mut self, _visit: &Visit<'_>) {}

    /// A node's propagation failed: when it was opened, or later under a better incumbent.
    fn on_fail(&mut self, _node: NodeId) {}

    /// A node is a sub-problem.
    fn on_subproblem(&mut self, _node: NodeId) {}

    /// A solution was found at a leaf or in a sub-problem; at no node, if the search started from it.
    fn on_solution(&mut self, _node: Option<NodeId>, _solution: &Solution) {}
}

impl<O: Observer + ?Sized> Observer for &mut O {
    fn on_start(&mut self, domains: &Domains) {
        (**self).on_start(domains);
    }

    fn on_node(&mut self, visit: &Visit) {
        (**self).on_node(visit);
    }

    fn on_fail(&mut self, node: NodeId) {
        (**self).on_fail(node);
    }

    fn on_subproblem(&mut self, node: NodeId) {
        (**self).on_subproblem(node);
    }

    fn on_solution(&mut self, node: Option<NodeId>, solution: &Solution) {
        (**self).on_solution(node, solution);
    }
}
