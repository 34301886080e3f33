//! Connectivity and dominator filtering for a circuit (Fages and Lorca, 2011).
//!
//! Read a circuit as a walk from a root back to it. If every path from the root to `a` passes `b`, then
//! `b` comes before `a`, and the arc from `a` to `b` goes. Likewise in the reversed graph.
//!
//! Each path of fixed successors is shrunk to one vertex. A call is linear in the arcs when two searches
//! show that there is no dominator, which is usual; otherwise it runs the algorithm of Cooper, Harvey and
//! Kennedy.

use bit_set::BitSet;
use cp_core::{
    Conflict, Context, Event, Formulation, IntVar, ModelError, Priority, Propagator, Reformulation, Setup,
};
use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Reversed;

/// With more arcs than this the filter waits: it would be slow, and such a graph rarely has a dominator.
const MAX_ARCS: u64 = 1 << 17;

/// A longest path of fixed successors. Arcs enter it at its first node, and leave it at its last.
#[derive(Clone, Copy)]
struct Path {
    first: usize,
    last: usize,
}

#[derive(Clone, Default)]
pub(super) struct Dominators {
    next: Vec<IntVar>,
    // The rest is scratch space.
    graph: DiGraph<Path, ()>,
    /// The node whose successor is fixed to each one.
    previous: Vec<Option<usize>>,
    /// The vertex of the path that starts at each node.
    vertex: Vec<Option<NodeIndex>>,
    queue: Vec<NodeIndex>,
    reached: BitSet,
    /// The inner vertices of the search trees so far.
    inner: BitSet,
}

impl Dominators {
    pub(super) fn new(next: &[IntVar]) -> Self {
        Self { next: next.to_vec(), ..Self::default() }
    }

    /// Builds the graph of paths, and returns the one that holds node 0.
    fn shrink(&mut self, ctx: &Context) -> NodeIndex {
        self.graph.clear();
        self.previous.clear();
        self.previous.resize(self.next.len(), None);
        self.vertex.clear();
        self.vertex.resize(self.next.len(), None);
        for (node, &var) in self.next.iter().enumerate() {
            if let Some(to) = ctx.value(var) {
                self.previous[to as usize] = Some(node);
            }
        }
        let mut root = 0;
        // Each node whose successor is open ends a path, and walking back from it finds the start.
        for last in (0..self.next.len()).filter(|&node| !ctx.is_fixed(self.next[node])) {
            let mut first = last;
            for node in std::iter::successors(Some(last), |&node| self.previous[node]) {
                first = node;
                if node == 0 {
                    root = self.graph.node_count();
                }
            }
            self.vertex[first] = Some(self.graph.add_node(Path { first, last }));
        }
        for from in self.graph.node_indices() {
            for to in ctx.values(self.next[self.graph[from].last]).filter_map(|to| self.vertex[to as usize]) {
                self.graph.add_edge(from, to, ());
            }
        }
        NodeIndex::new(root)
    }

    /// Whether a breadth-first search spans the graph without going on from a vertex in `inner`, to which
    /// it adds those that it needed.
    fn spans(&mut self, root: NodeIndex, direction: Direction) -> bool {
        self.reached.make_empty();
        self.reached.insert(root.index());
        self.queue.clear();
        self.queue.push(root);
        let mut head = 0;
        while self.queue.len() < self.graph.node_count() {
            let Some(&from) = self.queue.get(head) else { return false };
            head += 1;
            // The root starts every search, and is not counted as a dominator.
            if from == root || !self.inner.contains(from.index()) {
                let before = self.queue.len();
                let neighbours = self.graph.neighbors_directed(from, direction);
                self.queue.extend(neighbours.filter(|to| self.reached.insert(to.index())));
                if self.queue.len() > before {
                    self.inner.insert(from.index());
                }
            }
        }
        true
    }

    /// Fails unless the root reaches every vertex in this direction, and removes the arcs that would put a
    /// vertex before its dominator.
    fn filter(&mut self, ctx: &mut Context, root: NodeIndex, direction: Direction) -> Result<(), Conflict> {
        self.inner.make_empty();
        if !self.spans(root, direction) {
            return ctx.fail();
        }
        // A dominator is an inner vertex of every spanning tree. So there is none if a second tree can do
        // without the inner vertices of the first.
        if self.spans(root, direction) {
            return Ok(());
        }
        let tree = match direction {
            Outgoing => simple_fast(&self.graph, root),
            Incoming => simple_fast(Reversed(&self.graph), root),
        };
        for vertex in self.graph.node_indices() {
            if vertex.index() % 256 == 255 {
                ctx.checkpoint()?;
            }
            // The arc back to the root closes the circuit, and so must stay.
            for dominator in tree.strict_dominators(vertex).into_iter().flatten().filter(|&d| d != root) {
                let (from, to) =
                    if direction == Outgoing { (vertex, dominator) } else { (dominator, vertex) };
                ctx.remove(self.next[self.graph[from].last], self.graph[to].first as i64)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Dominators {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.next, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let arcs: u64 = self.next.iter().map(|&var| ctx.size(var)).filter(|&size| size > 1).sum();
        if arcs == 0 || arcs > MAX_ARCS {
            return Ok(());
        }
        let root = self.shrink(ctx);
        self.filter(ctx, root, Outgoing)?;
        self.filter(ctx, root, Incoming)
    }

    /// Its reasons would be most of the graph, and clauses soon say what the sub-tours miss.
    fn reformulate(&mut self, _: &mut Reformulation) -> Result<Formulation, ModelError> {
        Ok(Formulation::Replaced)
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }
}
