//! The disjunctive graph of a model (Roy and Sussmann, 1964): its precedences, and an order on each machine.
//!
//! Nodes are stored variables, and an arc says that one is at least another plus a length. The cost is
//! the longest path to its node. All other constraints are left out, so the graph only suggests.

use cp_core::{Domains, IntVar, Quantity, Row, Rows};

/// No time or length is larger, so that no path overflows.
const LARGEST: i64 = 1 << 40;

/// The tail of a node that has no path to the cost.
const NO_PATH: i64 = i64::MIN / 4;

#[derive(Clone, Copy)]
pub(super) struct Arc {
    /// The node at its other end.
    pub(super) node: usize,
    pub(super) length: i64,
}

/// A node as a task, which starts at the node's value plus `offset`.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) machine: usize,
    /// Its number among the machine's tasks, which never changes, and its place in their order.
    pub(super) number: usize,
    pub(super) place: usize,
    offset: i64,
    duration: i64,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// The id of its variable.
    pub(super) id: usize,
    /// The least value of its variable.
    release: i64,
    /// Its precedences, in and out. The arcs along machines are not stored: they follow from the orders.
    pub(super) before: Vec<Arc>,
    pub(super) after: Vec<Arc>,
    pub(super) task: Option<Task>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    /// The nodes of each machine, in their order.
    pub(super) machines: Vec<Vec<usize>>,
    /// The longest path to each node, and from it to the cost, which is node 0.
    pub(super) heads: Vec<i64>,
    pub(super) tails: Vec<i64>,
    /// Scratch space: a topological order, and the arcs into each node that it has not passed yet.
    order: Vec<usize>,
    waiting: Vec<usize>,
}

/// A row as `from + length <= to` on stored variables, if it is one. Of an equation, which would be a
/// cycle, it is the half that pushes the variable that was made later.
fn precedence(row: &Row, domains: &Domains) -> Option<(IntVar, i64, IntVar)> {
    // Fixed variables and the offsets of views move to the right-hand side, leaving `from - to <= room`.
    let mut room = row.limit;
    let mut open = Vec::new();
    for &(coefficient, quantity) in &row.terms {
        let Quantity::Value(var) = quantity else { return None };
        let (sign, offset) = var.sign_and_offset();
        let constant = domains.value(var).unwrap_or(offset);
        room = room.checked_sub(i128::from(coefficient) * i128::from(constant))?;
        if !domains.is_fixed(var) {
            open.push((coefficient.checked_mul(sign)?, domains.stored_var(var.id())));
        }
    }
    let ([(1, from), (-1, to)] | [(-1, to), (1, from)]) = open[..] else { return None };
    let room = i64::try_from(room).ok()?;
    if room.unsigned_abs() > LARGEST as u64 || row.guard.is_some() {
        return None;
    }
    Some(if row.is_equation && to.id() < from.id() { (to, room, from) } else { (from, -room, to) })
}

impl Graph {
    /// `None` unless the cost is a time that the tasks of some machines push, each task being on one.
    pub(super) fn new(rows: &Rows, domains: &Domains, cost: IntVar) -> Option<Self> {
        let mut graph = Self::default();
        let mut node_of = vec![None; domains.var_count()];
        // The node of a variable, made at its first use. A negated view or a huge time has none.
        let mut node = |graph: &mut Self, var: IntVar| {
            let release = domains.min(domains.stored_var(var.id()));
            (var.sign_and_offset().0 > 0 && release.abs() <= LARGEST).then(|| {
                *node_of[var.id()].get_or_insert_with(|| {
                    graph.nodes.push(Node { id: var.id(), release, ..Node::default() });
                    graph.nodes.len() - 1
                })
            })
        };
        // The cost goes first, so it is node 0.
        node(&mut graph, cost)?;
        for (machine, tasks) in rows.machines.iter().enumerate() {
            let mut sequence = Vec::new();
            for &(start, duration) in tasks.iter().filter(|(start, _)| !domains.is_fixed(*start)) {
                let own = node(&mut graph, start)?;
                let offset = start.sign_and_offset().1;
                let task = Task { machine, number: sequence.len(), place: sequence.len(), offset, duration };
                if graph.nodes[own].task.replace(task).is_some() || offset.abs().max(duration) > LARGEST {
                    return None;
                }
                sequence.push(own);
            }
            graph.machines.push(sequence);
        }
        // An arc of negative length is as a rule a deadline between tasks, and would close a cycle.
        for (from, length, to) in
            rows.rows.iter().filter_map(|row| precedence(row, domains)).filter(|arc| arc.1 >= 0)
        {
            let (from, to) = (node(&mut graph, from)?, node(&mut graph, to)?);
            graph.nodes[from].after.push(Arc { node: to, length });
            graph.nodes[to].before.push(Arc { node: from, length });
        }
        graph.heads = vec![0; graph.nodes.len()];
        graph.tails = vec![0; graph.nodes.len()];
        (!graph.nodes[0].before.is_empty() && !graph.machines.is_empty()).then_some(graph)
    }

    /// Orders each machine as the stored values of a solution do.
    pub(super) fn order_as(&mut self, values: &[i64]) {
        for machine in 0..self.machines.len() {
            let start = |&node: &usize| {
                values[self.nodes[node].id] + self.nodes[node].task.map_or(0, |task| task.offset)
            };
            self.machines[machine].sort_by_key(start);
            self.renumber(machine);
        }
    }

    /// Tells the tasks of a machine their places.
    pub(super) fn renumber(&mut self, machine: usize) {
        for (place, &node) in self.machines[machine].iter().enumerate() {
            if let Some(task) = &mut self.nodes[node].task {
                task.place = place;
            }
        }
    }

    /// The length of the arc between two tasks that follow each other on a machine.
    #[inline]
    pub(super) fn gap(&self, first: usize, second: usize) -> i64 {
        let tasks = self.nodes[first].task.zip(self.nodes[second].task);
        tasks.map_or(0, |(first, second)| first.offset + first.duration - second.offset)
    }

    /// The task just before a node on its machine.
    #[inline]
    pub(super) fn previous(&self, node: usize) -> Option<usize> {
        let task = self.nodes[node].task?;
        Some(self.machines[task.machine][task.place.checked_sub(1)?])
    }

    /// The task just after it.
    #[inline]
    pub(super) fn next(&self, node: usize) -> Option<usize> {
        let task = self.nodes[node].task?;
        self.machines[task.machine].get(task.place + 1).copied()
    }

    /// The head that a node would have behind `previous`, a task with its head, on its machine.
    #[inline]
    pub(super) fn head_behind(&self, node: usize, previous: Option<(usize, i64)>) -> i64 {
        let own = &self.nodes[node];
        let by_precedence =
            own.before.iter().fold(own.release, |head, arc| head.max(self.heads[arc.node] + arc.length));
        previous.map_or(by_precedence, |(previous, head)| by_precedence.max(head + self.gap(previous, node)))
    }

    /// The tail that a node would have ahead of `next`, a task with its tail, on its machine.
    #[inline]
    pub(super) fn tail_ahead(&self, node: usize, next: Option<(usize, i64)>) -> i64 {
        let own = if node == 0 { 0 } else { NO_PATH };
        let by_precedence =
            self.nodes[node].after.iter().fold(own, |tail, arc| tail.max(self.tails[arc.node] + arc.length));
        next.map_or(by_precedence, |(next, tail)| by_precedence.max(tail + self.gap(node, next)))
    }

    /// Works out the heads and the tails, and returns the cost's stored value. `None` if there is a cycle.
    pub(super) fn evaluate(&mut self) -> Option<i64> {
        // Kahn's topological sort, with `order` as its queue. A node on a cycle never joins it.
        let mut order = std::mem::take(&mut self.order);
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.clear();
        for node in &self.nodes {
            let follows_a_task = node.task.is_some_and(|task| task.place > 0);
            waiting.push(node.before.len() + usize::from(follows_a_task));
        }
        order.clear();
        order.extend((0..self.nodes.len()).filter(|&node| waiting[node] == 0));
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            done += 1;
            let previous = self.previous(node).map(|previous| (previous, self.heads[previous]));
            self.heads[node] = self.head_behind(node, previous);
            for next in self.nodes[node].after.iter().map(|arc| arc.node).chain(self.next(node)) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    order.push(next);
                }
            }
        }
        for &node in order.iter().rev() {
            let next = self.next(node).map(|next| (next, self.tails[next]));
            self.tails[node] = self.tail_ahead(node, next);
        }
        self.order = order;
        self.waiting = waiting;
        (done == self.nodes.len()).then(|| self.heads[0])
    }
}
