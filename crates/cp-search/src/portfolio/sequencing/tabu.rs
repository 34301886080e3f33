//! Tabu search on the orders of machines (Nowicki and Smutnicki, 1996; Zhang et al., 2007).
//!
//! Only a change within a block, some tasks that follow each other on a critical path and on one
//! machine, can shorten that path. A move takes a task to or from an end of its block, and is judged by
//! Balas and Vazacopoulos' estimate (1998). An iteration costs O(nodes + arcs + block²).

use cp_core::Rng;

use super::graph::Graph;

/// A reversed pair stays so for between this many iterations and twice as many.
const TENURE: u64 = 8;

/// Takes the task at place `from` of a machine to place `to`.
#[derive(Clone, Copy)]
struct Move {
    machine: usize,
    from: usize,
    to: usize,
}

pub(super) struct Tabu {
    pub(super) graph: Graph,
    /// For each machine and two of its tasks' numbers: the iteration until which the first may not be
    /// put before the second.
    forbidden_until: Vec<Vec<u64>>,
    iteration: u64,
    pub(super) work: u64,
    moves: Vec<Move>,
    /// The tasks that a move would reorder, each with the head that it would have.
    stretch: Vec<(usize, i64)>,
}

impl Tabu {
    pub(super) fn new(graph: Graph) -> Self {
        let forbidden_until = graph.machines.iter().map(|tasks| vec![0; tasks.len().pow(2)]).collect();
        Self { graph, forbidden_until, iteration: 0, work: 0, moves: Vec::new(), stretch: Vec::new() }
    }

    /// Makes the best move that is allowed, which a tabu one is if it may beat `best`. Returns the new
    /// cost, or `None` if there is no move: then the critical path is as short as it can be.
    pub(super) fn step(&mut self, best: i64, rng: &mut Rng) -> Option<i64> {
        self.iteration += 1;
        self.work += self.graph.nodes.len() as u64;
        self.list_moves(rng);
        // If every move is tabu, this random one is made.
        let mut chosen = *self.moves.get(rng.below(self.moves.len()))?;
        let mut least = i64::MAX;
        let mut ties = 0;
        for index in 0..self.moves.len() {
            let candidate = self.moves[index];
            let estimate = self.estimate(candidate);
            if estimate > least || (estimate >= best && self.is_tabu(candidate)) {
                continue;
            }
            // Reservoir sampling: each of the equally good moves is as likely to be the one that stays.
            ties = if estimate < least { 1 } else { ties + 1 };
            least = estimate;
            if rng.below(ties) == 0 {
                chosen = candidate;
            }
        }
        self.apply(chosen);
        let back = Move { from: chosen.to, to: chosen.from, ..chosen };
        self.forbid(back, rng);
        self.graph.evaluate().or_else(|| {
            // The tests for a cycle are exact only for job shops.
            self.apply(back);
            self.forbid(chosen, rng);
            self.graph.evaluate()
        })
    }

    /// Follows a random critical path back from the cost, and lists the moves of its blocks.
    fn list_moves(&mut self, rng: &mut Rng) {
        self.moves.clear();
        let mut next = Some(0);
        // The place of the current block's last task.
        let mut last = None;
        while let Some(node) = next {
            let graph = &self.graph;
            let head = graph.heads[node];
            // An arc is critical if it is tight: it alone would give the node its head.
            let on_machine = graph
                .previous(node)
                .filter(|&previous| graph.heads[previous] + graph.gap(previous, node) == head);
            let mut tight =
                graph.nodes[node].before.iter().filter(|arc| graph.heads[arc.node] + arc.length == head);
            let count = tight.clone().count();
            // A draw beyond the tight precedences stands for the arc on the machine.
            let drawn = rng.below(count + usize::from(on_machine.is_some()));
            let by_precedence = tight.nth(drawn).map(|arc| arc.node);
            next = by_precedence.or(on_machine);
            let Some(task) = graph.nodes[node].task else { continue };
            let end = *last.get_or_insert(task.place);
            // The path leaves the machine here, so this is the block's first task.
            if by_precedence.is_some() || on_machine.is_none() {
                self.list_block(task.machine, task.place, end);
                last = None;
            }
        }
    }

    /// Lists the moves within the places `first..=last` of a machine. A swap of two neighbours can be
    /// written as either one's move, so the ranges leave out the second way.
    fn list_block(&mut self, machine: usize, first: usize, last: usize) {
        let to_the_end = (first..last).map(|place| (place, last));
        let to_the_start =
            (first + 1..=last).filter(|&place| place > first + 1 || place < last).map(|place| (place, first));
        let from_the_start = (first + 2..last).map(|place| (first, place));
        let from_the_end = (first + 1..last.saturating_sub(1)).map(|place| (last, place));
        for (from, to) in to_the_end.chain(to_the_start).chain(from_the_start).chain(from_the_end) {
            let candidate = Move { machine, from, to };
            if self.makes_no_cycle(candidate) {
                self.moves.push(candidate);
            }
        }
    }

    /// A task may pass another unless a path leads from it to the other by way of its precedences.
    fn makes_no_cycle(&self, Move { machine, from, to }: Move) -> bool {
        let graph = &self.graph;
        let (task, passed) = (graph.machines[machine][from], graph.machines[machine][to]);
        if from.abs_diff(to) == 1 {
            true
        } else if from < to {
            graph.nodes[task].after.iter().all(|arc| graph.tails[arc.node] <= graph.tails[passed])
        } else {
            let end = graph.heads[passed] + graph.gap(passed, task);
            graph.nodes[task].before.iter().all(|arc| graph.heads[arc.node] + arc.length <= end)
        }
    }

    /// The longest path through the reordered tasks, if nothing else moved.
    fn estimate(&mut self, Move { machine, from, to }: Move) -> i64 {
        let (graph, stretch) = (&self.graph, &mut self.stretch);
        let tasks = &graph.machines[machine][from.min(to)..=from.max(to)];
        stretch.clear();
        stretch.extend(tasks.iter().map(|&node| (node, 0)));
        if from < to {
            stretch.rotate_left(1)
        } else {
            stretch.rotate_right(1)
        }
        self.work += tasks.len() as u64 / 2;
        // New heads forwards through the stretch, then new tails backwards. All others keep their old ones.
        let mut previous = graph.previous(tasks[0]).map(|node| (node, graph.heads[node]));
        for (node, head) in stretch.iter_mut() {
            *head = graph.head_behind(*node, previous);
            previous = Some((*node, *head));
        }
        let mut next = graph.next(tasks[tasks.len() - 1]).map(|node| (node, graph.tails[node]));
        let mut longest = i64::MIN;
        for &(node, head) in stretch.iter().rev() {
            let tail = graph.tail_ahead(node, next);
            longest = longest.max(head + tail);
            next = Some((node, tail));
        }
        longest
    }

    /// The pairs that a move puts in a new order, as positions in `forbidden_until`.
    fn new_pairs(graph: &Graph, Move { machine, from, to }: Move) -> impl Iterator<Item = usize> {
        let tasks = &graph.machines[machine];
        let number = move |place: usize| graph.nodes[tasks[place]].task.map_or(0, |task| task.number);
        let passed = (from.min(to)..=from.max(to)).filter(move |&place| place != from).map(number);
        passed.map(move |other| {
            if from < to { other * tasks.len() + number(from) } else { number(from) * tasks.len() + other }
        })
    }

    fn is_tabu(&self, candidate: Move) -> bool {
        Self::new_pairs(&self.graph, candidate)
            .any(|pair| self.forbidden_until[candidate.machine][pair] > self.iteration)
    }

    /// Makes it tabu for a while to put any pair in the order that the move would.
    fn forbid(&mut self, forbidden: Move, rng: &mut Rng) {
        let until = self.iteration + TENURE + rng.below(TENURE as usize) as u64;
        for pair in Self::new_pairs(&self.graph, forbidden) {
            self.forbidden_until[forbidden.machine][pair] = until;
        }
    }

    fn apply(&mut self, Move { machine, from, to }: Move) {
        let tasks = &mut self.graph.machines[machine][from.min(to)..=from.max(to)];
        if from < to {
            tasks.rotate_left(1)
        } else {
            tasks.rotate_right(1)
        }
        self.graph.renumber(machine);
    }
}
