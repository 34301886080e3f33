//! Local search on the orders of machines, for a cost that is a time, such as a makespan.
//!
//! It walks on a [graph](graph) that knows only the model's precedences and machines. The engine takes
//! each promising order as assumptions, and makes a solution of it or rejects it. So any other
//! constraint still holds, and where those keep getting in the way the part retires.

mod graph;
mod tabu;

use cp_core::IntVar;
use cp_core::learning::Atom;

use super::part::{Part, Turn};
use super::shape::Shape;
use crate::Finder;
use crate::conflict::{Assumptions, Budget, End, Solver, Unguided};
use graph::Graph;
use tabu::Tabu;

/// After this many iterations without a better order, the walk goes back to a good one.
const PATIENCE: u64 = 4000;

/// The order that it goes back to may cost one part in this many more than the best.
const TOLERANCE: i64 = 150;

/// The conflicts that the engine gets to complete an order, and how many orders in a row it may reject.
const COMPLETION_CONFLICTS: u64 = 50;
const MOST_REJECTIONS: u32 = 4;

/// The walk cannot go on: the graph has a cycle, or there is no move.
struct Stuck;

/// An order, as the stored value of each variable, and its cost in the graph.
#[derive(Clone, Default)]
struct Order {
    values: Vec<i64>,
    cost: i64,
}

#[derive(Default)]
pub(super) struct Sequencing {
    /// Made at the first turn.
    tabu: Option<Tabu>,
    is_retired: bool,
    /// The cost of the incumbent that it has seen last.
    seen: Option<i64>,
    /// The best order, the one that it goes back to, and the best since it last did.
    best: Order,
    elite: Order,
    recent: Order,
    /// The iterations since `recent` last got better.
    stalled: u64,
    /// The orders in a row that the engine could not make a solution of.
    rejections: u32,
}

impl Sequencing {
    /// `None` if the model has no machine.
    pub(super) fn new(shape: &Shape) -> Option<Self> {
        (!shape.rows.machines.is_empty()).then(Self::default)
    }

    /// Walks for the turn's work, and returns whether it has a new best order.
    fn walk(&mut self, tabu: &mut Tabu, turn: &mut Turn) -> Result<bool, Stuck> {
        let limit = tabu.work + turn.work;
        let before = self.best.cost;
        while tabu.work < limit && !turn.meter.must_stop() {
            let Some(cost) = tabu.step(self.recent.cost, turn.meter.rng) else {
                return if self.best.cost < before { Ok(true) } else { Err(Stuck) };
            };
            self.stalled += 1;
            if cost < self.recent.cost {
                // The heads are the earliest schedule with this order.
                for (node, &head) in tabu.graph.nodes.iter().zip(&tabu.graph.heads) {
                    self.recent.values[node.id] = head;
                }
                self.recent.cost = cost;
                self.stalled = 0;
                if cost < self.best.cost {
                    self.best.clone_from(&self.recent);
                }
            }
            if self.stalled > PATIENCE {
                if self.recent.cost <= self.best.cost + self.best.cost.abs() / TOLERANCE {
                    self.elite.clone_from(&self.recent);
                }
                self.restart_from_elite(tabu, turn)?;
            }
        }
        Ok(self.best.cost < before)
    }

    /// Starts a new walk a few moves away from the elite order.
    fn restart_from_elite(&mut self, tabu: &mut Tabu, turn: &mut Turn) -> Result<(), Stuck> {
        tabu.graph.order_as(&self.elite.values);
        tabu.graph.evaluate().ok_or(Stuck)?;
        // No move can beat `i64::MIN`, so being good does not lift a move's tabu here.
        for _ in 0..10 + turn.meter.rng.below(40) {
            tabu.step(i64::MIN, turn.meter.rng);
        }
        self.recent.cost = i64::MAX;
        self.stalled = 0;
        Ok(())
    }

    /// Has the engine make a solution of the best order that costs less than `incumbent`.
    fn complete(&self, cost: IntVar, incumbent: i64, turn: &mut Turn) -> End {
        let solver = &mut *turn.solver;
        solver.phases.follow(&self.best.values, &solver.learner);
        let at_phase =
            |&[flag, ..]: &[IntVar; 3]| Atom::equals(solver.domains(), flag, solver.phases.value(flag.id()));
        let is_better = Atom::at_most(solver.domains(), cost, incumbent - 1);
        let mut assumptions = Assumptions::default();
        assumptions.push(solver.learner.orderings().iter().map(at_phase).chain([is_better]));
        let end = solver.search(
            &assumptions,
            &mut Unguided,
            Budget { conflicts: COMPLETION_CONFLICTS, work: u64::MAX },
            turn.meter,
        );
        if end == End::Solution {
            turn.submit(Finder::Sequencing, 0);
        }
        end
    }
}

impl Part for Sequencing {
    fn name(&self) -> &'static str {
        "sequencing"
    }

    fn share(&self, has_incumbent: bool) -> f64 {
        if has_incumbent && !self.is_retired { 0.5 } else { 0.0 }
    }

    fn allows_worse(&self) -> bool {
        true
    }

    fn work(&self, _: &Solver) -> u64 {
        self.tabu.as_ref().map_or(0, |tabu| tabu.work)
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        let Some((cost, incumbent)) = turn.shape.cost.zip(turn.incumbent) else { return End::Paused };
        let made = || Graph::new(&turn.shape.rows, turn.solver.domains(), cost).map(Tabu::new);
        let Some(mut tabu) = self.tabu.take().or_else(made) else {
            self.is_retired = true;
            return End::Paused;
        };
        let best = incumbent.value(cost);
        let values = incumbent.assignment.stored_values();
        let mut can_walk = true;
        if self.seen.replace(best) != Some(best) {
            tabu.graph.order_as(values);
            can_walk = tabu.graph.evaluate().is_some();
            self.best = Order { values: values.to_vec(), cost: values[cost.id()] };
            self.elite.clone_from(&self.best);
            self.recent.clone_from(&self.best);
        }
        let walked = if can_walk { self.walk(&mut tabu, turn) } else { Err(Stuck) };
        self.tabu = Some(tabu);
        let mut end = End::Paused;
        if matches!(walked, Ok(true)) {
            end = self.complete(cost, best, turn);
            self.rejections = if end == End::Solution { 0 } else { self.rejections + 1 };
        }
        // Its own solution is no news to it.
        self.seen = turn.found.or(self.seen);
        self.is_retired = walked.is_err() || self.rejections >= MOST_REJECTIONS;
        end
    }
}
