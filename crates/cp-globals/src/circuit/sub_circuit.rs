//! One circuit through some of the nodes (Francis and Stuckey, 2014).
//!
//! A node is *required* once it cannot be its own successor. Given alldifferent, the constraint holds
//! exactly when the required nodes all reach each other, so every fail and removal has one kind of
//! reason: a set that no arc leaves, with a required node inside it and another outside.

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Domains, Event, IntVar, Model, ModelError, Priority, Propagator, Reason,
    Setup, Unexplained,
};

use super::numbered_from_zero;
use crate::AllDifferent;
use crate::filter::{ones, poll_before};

/// The nodes that are not their own successors form one circuit. There may be none.
///
/// The successors are all different, to domain consistency. No path closes while a node outside it must
/// be visited, and a node that cannot share a circuit with such a node is left out.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let next = model.int_vars(5, 0..=4)?;
/// model.post(SubCircuit::new(&next))?;
/// let stops = model.count_true((0..).zip(&next).map(|(node, next)| next.differs_from(node)))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct SubCircuit {
    successors: Vec<IntVar>,
    base: i64,
}

impl SubCircuit {
    /// Node `i` is followed by node `successors[i]`, or is left out if that is `i`.
    pub fn new(successors: &[IntVar]) -> Self {
        Self { successors: successors.to_vec(), base: 0 }
    }

    /// Numbers the nodes from `base` instead of 0.
    pub fn base(self, base: i64) -> Self {
        Self { base, ..self }
    }
}

impl Constraint for SubCircuit {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated =
            model.state(|| Statement::SubCircuit { successors: self.successors.clone(), base: self.base });
        model.enforce(stated, |model| {
            let Some(next) = numbered_from_zero(model, &self.successors, self.base)? else { return Ok(()) };
            model.post(AllDifferent::new(&next))?;
            model.post_all([Stage::Paths, Stage::Reachability].map(|stage| OneCircuit {
                next: next.clone(),
                stage,
                graph: Graph::default(),
            }))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Keeps paths of fixed arcs open, in O(n).
    Paths,
    /// Enforces the constraint, in O(n² / 64) for each step of the longest shortest path.
    Reachability,
}

/// One stage of the filter. Each is posted by itself, so that the cheap one runs first.
#[derive(Clone)]
struct OneCircuit {
    next: Vec<IntVar>,
    stage: Stage,
    graph: Graph,
}

/// Scratch space: the arcs that are left, and a set of nodes that a search has reached.
#[derive(Clone, Default)]
struct Graph {
    /// The successors of each node, as `reached.len()` words.
    rows: Vec<u64>,
    reached: Vec<u64>,
    stack: Vec<usize>,
    /// The nodes that cannot be their own successors, in rising order.
    required: Vec<usize>,
}

fn has(set: &[u64], node: usize) -> bool {
    set[node / 64] >> (node % 64) & 1 == 1
}

impl Graph {
    /// Reads the domains through `word`.
    fn load(&mut self, next: &[IntVar], word: impl Fn(IntVar, i64) -> u64) {
        self.reached.resize(next.len().div_ceil(64), 0);
        self.rows.clear();
        self.required.clear();
        for (node, &var) in next.iter().enumerate() {
            self.rows.extend((0..next.len() as i64).step_by(64).map(|from| word(var, from)));
            if !has(self.row(node), node) {
                self.required.push(node);
            }
        }
    }

    fn row(&self, node: usize) -> &[u64] {
        &self.rows[node * self.reached.len()..][..self.reached.len()]
    }

    /// Makes `node` the only one that has been reached.
    fn restart_at(&mut self, node: usize) {
        self.reached.fill(0);
        self.reached[node / 64] |= 1 << (node % 64);
    }

    /// Finds the nodes that `root` reaches.
    fn search_forward(&mut self, root: usize) {
        self.restart_at(root);
        self.stack.push(root);
        while let Some(node) = self.stack.pop() {
            for block in 0..self.reached.len() {
                let new = self.row(node)[block] & !self.reached[block];
                self.reached[block] |= new;
                self.stack.extend(ones(new).map(|bit| 64 * block + bit));
            }
        }
    }

    /// Finds which of `count` nodes reach `root`.
    fn search_backward(&mut self, root: usize, count: usize) {
        self.restart_at(root);
        // Only successors are stored, so the set grows by passes over all nodes until one adds none.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for node in 0..count {
                let leads_in = || self.row(node).iter().zip(&self.reached).any(|(row, set)| row & set != 0);
                if !has(&self.reached, node) && leads_in() {
                    self.reached[node / 64] |= 1 << (node % 64);
                    has_grown = true;
                }
            }
        }
    }

    /// A required node that the last search did not find.
    fn missed(&self) -> Option<usize> {
        self.required.iter().copied().find(|&node| !has(&self.reached, node))
    }

    /// Two required nodes such that the first does not reach the second, trying `root` first. The nodes
    /// that the first does reach are left in `reached`.
    fn separate(&mut self, root: usize, count: usize) -> Option<(usize, usize)> {
        self.search_forward(root);
        if let Some(outside) = self.missed() {
            return Some((root, outside));
        }
        self.search_backward(root, count);
        let inside = self.missed()?;
        self.search_forward(inside);
        Some((inside, root))
    }
}

impl OneCircuit {
    /// Forbids the arc that closes a path, if a required node lies outside the path.
    fn keep_paths_open(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let next = &self.next;
        let is_required = |ctx: &Context, node: usize| !ctx.contains(next[node], node as i64);
        let required = (0..next.len()).filter(|&node| is_required(ctx, node)).count();
        // A path starts at a node that no fixed arc enters.
        let entered = &mut self.graph.reached;
        entered.clear();
        entered.resize(next.len().div_ceil(64), 0);
        for to in next.iter().filter_map(|&var| ctx.value(var)) {
            entered[to as usize / 64] |= 1 << (to % 64);
        }
        for first in (0..next.len()).filter(|&node| !has(entered, node)) {
            let mut last = first;
            let mut arcs = 0;
            // Until alldifferent has failed, a path may run into a cycle.
            while arcs < next.len()
                && let Some(to) = ctx.value(next[last])
            {
                last = to as usize;
                arcs += 1;
            }
            // Every node of the path but the last has another node as its successor, and so is required.
            let required_inside = arcs + usize::from(is_required(ctx, last));
            if arcs > 0 && required_inside < required {
                ctx.remove(next[last], first as i64)?;
            }
        }
        Ok(())
    }

    /// Leaves out each node that a required node does not reach, or is not reached from.
    fn leave_out_unreachable(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Self { next, graph, .. } = self;
        poll_before(ctx, next.len() * next.len() / 64)?;
        graph.load(next, |var, from| ctx.word(var, from));
        let Some(&root) = graph.required.first() else { return Ok(()) };
        // A required node cannot be left out, so missing one fails here.
        let leave_out = |ctx: &mut Context, reached: &[u64]| {
            let mut missed = (0..next.len()).filter(|&node| !has(reached, node));
            missed.try_for_each(|node| ctx.assign(next[node], node as i64))
        };
        graph.search_forward(root);
        leave_out(ctx, &graph.reached)?;
        graph.search_backward(root, next.len());
        leave_out(ctx, &graph.reached)
    }
}

impl Propagator for OneCircuit {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.next, if self.stage == Stage::Paths { Event::Fixed } else { Event::Domain })
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        match self.stage {
            Stage::Paths => self.keep_paths_open(ctx),
            Stage::Reachability => self.leave_out_unreachable(ctx),
        }
    }

    fn priority(&self) -> Priority {
        if self.stage == Stage::Paths { Priority::Normal } else { Priority::Slow }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let Self { next, graph, .. } = self;
        graph.load(next, |var, from| reason.word(var, from));
        // The search starts from a node whose variable is being explained, if one is required.
        let narrowed = graph.required.iter().find(|&&node| reason.is_about(next[node]));
        let &root = narrowed.or(graph.required.first()).ok_or(Unexplained)?;
        let (inside, outside) = graph.separate(root, next.len()).ok_or(Unexplained)?;
        // Both nodes are on the circuit, but no arc leaves the set that holds only the first.
        reason.differs(next[inside], inside as i64);
        reason.differs(next[outside], outside as i64);
        for node in (0..next.len()).filter(|&node| has(&graph.reached, node)) {
            for (from, &set) in (0..).step_by(64).zip(&graph.reached) {
                reason.outside_word(next[node], from, !set);
            }
        }
        Ok(())
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let step = |&node: &usize| Some(domains.min(self.next[node]) as usize);
        let visited: Vec<usize> = (0..self.next.len()).filter(|node| step(node) != Some(*node)).collect();
        // The walk from a visited node must first come back after as many steps as there are such nodes.
        visited.first().is_none_or(|first| {
            let mut walk = std::iter::successors(step(first), step).take(visited.len());
            walk.position(|node| node == *first) == Some(visited.len() - 1)
        })
    }

    fn name(&self) -> &'static str {
        "sub-circuit"
    }
}
