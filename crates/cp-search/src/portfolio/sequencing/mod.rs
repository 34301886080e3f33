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
    home: Order,
    recent: Order,
    stalled: u64,
    rejections: u32,
}

impl Sequencing {
    /// `None` if the model has no machine.
    pub(super) fn new(shape: &Shape) -> Option<Self> {
        (!shape.rows.machines.is_empty()).then(Self::default)
    }

    /// Walks for the turn's work. Returns whether it has a new best order, or `None` if it cannot walk.
    fn walk(&mut self, tabu: &mut Tabu, turn: &mut Turn) -> Option<bool> {
        let limit = tabu.work + turn.work;
        let before = self.best.cost;
        while tabu.work < limit && !turn.meter.must_stop() {
            let Some(cost) = tabu.step(self.recent.cost, turn.meter.rng) else {
                return (self.best.cost < before).then_some(true);
            };
            self.stalled += 1;
            if cost < self.recent.cost {
                let nodes = tabu.graph.nodes.iter().zip(&tabu.graph.heads);
                nodes.for_each(|(node, &head)| self.recent.values[node.id] = head);
                self.recent.cost = cost;
                self.stalled = 0;
                if cost < self.best.cost {
                    self.best.clone_from(&self.recent);
                }
            }
            if self.stalled > PATIENCE {
                if self.recent.cost <= self.best.cost + self.best.cost.abs() / TOLERANCE {
                    self.home.clone_from(&self.recent);
                }
                self.leave_home(tabu, turn)?;
            }
        }
        Some(self.best.cost < before)
    }

    /// Starts a new walk a few moves away from home.
    fn leave_home(&mut self, tabu: &mut Tabu, turn: &mut Turn) -> Option<()> {
        tabu.graph.order_as(&self.home.values);
        tabu.graph.evaluate()?;
        for _ in 0..10 + turn.meter.rng.below(40) {
            tabu.step(i64::MIN, turn.meter.rng);
        }
        self.recent.cost = i64::MAX;
        self.stalled = 0;
        Some(())
    }

    /// Has the engine make a solution of the best order that costs less than `incumbent`.
    fn complete(&self, cost: IntVar, incumbent: i64, turn: &mut Turn) -> End {
        let solver = &mut *turn.solver;
        solver.phases.follow(&self.best.values, &solver.learner);
        let as_it_is =
            |&[flag, ..]: &[IntVar; 3]| Atom::equals(solver.domains(), flag, solver.phases.value(flag.id()));
        let is_better = Atom::at_most(solver.domains(), cost, incumbent - 1);
        let mut assumptions = Assumptions::default();
        assumptions.push(solver.learner.orderings().iter().map(as_it_is).chain([is_better]));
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
        let (best, values) = (incumbent.value(cost), incumbent.assignment.stored_values());
        let mut can_walk = true;
        if self.seen.replace(best) != Some(best) {
            tabu.graph.order_as(values);
            can_walk = tabu.graph.evaluate().is_some();
            self.best = Order { values: values.to_vec(), cost: values[cost.id()] };
            self.home.clone_from(&self.best);
            self.recent.clone_from(&self.best);
        }
        let has_improved = if can_walk { self.walk(&mut tabu, turn) } else { None };
        self.tabu = Some(tabu);
        let end = if has_improved == Some(true) { self.complete(cost, best, turn) } else { End::Paused };
        if has_improved == Some(true) {
            self.rejections = if end == End::Solution { 0 } else { self.rejections + 1 };
        }
        // Its own solution is no news to it.
        self.seen = turn.found.or(self.seen);
        self.is_retired = has_improved.is_none() || self.rejections >= MOST_REJECTIONS;
        end
    }
}
