//! No path of fixed successors closes before it holds every node (Caseau and Laburthe, 1997).
//!
//! The fixed successors form disjoint paths, whose two ends know each other. Fixing one more joins two
//! paths in constant time.

use cp_core::{
    Cells, Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Relaxation,
    Setup, Unexplained,
};

#[derive(Clone)]
pub(super) struct NoSubtours {
    next: Vec<IntVar>,
    /// For the last node of a path, its first, XOR the node itself: 0 then stands for a path of one node.
    first: Cells<usize>,
    /// For the first node of a path, its last, in the same form.
    last: Cells<usize>,
    /// For the first node of a path, the number of its nodes. 0 for a node with a predecessor.
    length: Cells<usize>,
    /// Whether the node has been joined to its successor.
    joined: Cells<bool>,
}

impl NoSubtours {
    pub(super) fn new(next: &[IntVar]) -> Self {
        Self {
            next: next.to_vec(),
            first: Cells::default(),
            last: Cells::default(),
            length: Cells::default(),
            joined: Cells::default(),
        }
    }

    /// Appends the path that starts at `to` to the one that ends at `from`.
    fn join(&self, ctx: &mut Context, from: usize, to: usize) -> Result<(), Conflict> {
        let first = ctx.get(self.first.at(from)) ^ from;
        let appended = ctx.get(self.length.at(to));
        // Either `to` has a predecessor already, or the arc closes a cycle that is too short.
        if appended == 0 || (first == to && appended < self.next.len()) {
            ctx.blame(self.next[from]);
            return ctx.fail();
        }
        ctx.set(self.joined.at(from), true);
        if first == to {
            return Ok(());
        }
        let last = ctx.get(self.last.at(to)) ^ to;
        let length = ctx.get(self.length.at(first)) + appended;
        // Each end stores the other XOR itself, which is the same number for both.
        ctx.set(self.first.at(last), first ^ last);
        ctx.set(self.last.at(first), first ^ last);
        ctx.set(self.length.at(first), length);
        ctx.set(self.length.at(to), 0);
        self.keep_open(ctx, first, last, length)
    }

    /// The nodes of a cycle of fixed successors through `start`, if there is one that is too short.
    fn subtour_through(&self, reason: &Reason, start: usize) -> Option<Vec<usize>> {
        let mut nodes = vec![start];
        while nodes.len() < self.next.len() {
            let to = reason.value(self.next[nodes[nodes.len() - 1]])? as usize;
            if to == start {
                return Some(nodes);
            }
            nodes.push(to);
        }
        None
    }

    /// Forbids the arc that would close a path, or forces it if the path holds every node.
    fn keep_open(&self, ctx: &mut Context, first: usize, last: usize, length: usize) -> Result<(), Conflict> {
        let var = self.next[last];
        let closes = length == self.next.len();
        let narrowed = if closes { ctx.assign(var, first as i64) } else { ctx.remove(var, first as i64) };
        narrowed.inspect_err(|_| ctx.blame(var))
    }
}

impl Propagator for NoSubtours {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        let n = self.next.len();
        self.first = setup.cells(n, 0);
        self.last = setup.cells(n, 0);
        self.length = setup.cells(n, 1);
        self.joined = setup.cells(n, false);
        setup.watch_all(&self.next, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(node) = ctx.next_changed() {
            match ctx.value(self.next[node]) {
                Some(to) if !ctx.get(self.joined.at(node)) => self.join(ctx, node, to as usize)?,
                Some(_) => {}
                // Every node is reported on the first run, so this removes each node's arc to itself.
                None => ctx.remove(self.next[node], node as i64)?,
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let count = self.next.len();
        let narrowed = (0..count).filter(|&node| reason.is_about(self.next[node]));
        let Some(nodes) = narrowed.chain(0..count).find_map(|start| self.subtour_through(reason, start))
        else {
            // Two nodes have one successor, or will have.
            return reason.watched_domains();
        };
        if count <= 64 {
            // No arc leaves these nodes, whatever their order (Francis and Stuckey, 2014).
            let inside = nodes.iter().fold(0u64, |inside, &node| inside | 1 << node);
            for &node in &nodes {
                reason.outside_word(self.next[node], 0, !inside);
            }
        } else {
            // The successors are fixed, so their bounds state the very arcs of the sub-tour.
            for &node in &nodes {
                reason.bounds(self.next[node]);
            }
        }
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        relaxation.circuit(&self.next);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let step = |&node: &usize| Some(domains.min(*self.next.get(node)?) as usize);
        // The walk from node 0 must first come back after as many steps as there are nodes.
        let mut walk = std::iter::successors(step(&0), step).take(self.next.len());
        walk.position(|node| node == 0) == Some(self.next.len() - 1)
    }
}
