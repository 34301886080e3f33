//! Runs the relaxation at each node: raises the cost, settles edges, and publishes the edge to branch on.
//!
//! The relaxation is solved again only when the domains exclude its solution, or after backtracking.

use std::sync::Arc;

use cp_core::{Cell, Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Setup};

use super::advice::{Advice, Adviser, NO_ADVICE};
use super::graph::State;
use super::relaxation::{Effort, NoTour, Relaxation};
use super::separation::EPSILON;

/// In place of the number of a solve, on a path that has had none.
const NEVER: u64 = u64::MAX;

/// What the domains say of the edges.
struct EdgeSummary {
    has_free_edge: bool,
    /// Whether the last solution has every edge that is in, and none that is out.
    solution_survives: bool,
}

/// The propagator of the relaxation.
#[derive(Clone)]
pub(super) struct CuttingPlanes {
    relaxation: Relaxation,
    /// The effort of the first solve on a path: high, unless the root was solved before posting.
    first_effort: Effort,
    adviser: Adviser,
    /// One for each edge of the graph.
    used: Arc<[IntVar]>,
    cost: IntVar,
    advice: Cell<usize>,
    /// The number of the last solve on the path to this node.
    solved: Cell<u64>,
}

impl CuttingPlanes {
    pub(super) fn new(
        relaxation: Relaxation,
        used: Arc<[IntVar]>,
        cost: IntVar,
        advice: Cell<usize>,
    ) -> Self {
        let first_effort = if relaxation.solves == 0 { Effort::ROOT } else { Effort::NODE };
        Self {
            relaxation,
            first_effort,
            adviser: Adviser::default(),
            used,
            cost,
            advice,
            solved: Cell::default(),
        }
    }

    /// Copies the domains to the edges.
    fn read(&mut self, domains: &Domains) -> EdgeSummary {
        let Relaxation { graph, program, .. } = &mut self.relaxation;
        let mut has_free_edge = false;
        let mut solution_survives = true;
        for (index, (edge, &used)) in graph.edges.iter_mut().zip(&*self.used).enumerate() {
            edge.state = match domains.value(used) {
                None => State::Free,
                Some(0) => State::Out,
                Some(_) => State::In,
            };
            has_free_edge |= edge.state == State::Free;
            solution_survives &= edge.state != State::In || program.value(index) > 1.0 - EPSILON;
        }
        solution_survives =
            solution_survives && program.solution().all(|(edge, _)| graph.edges[edge].state != State::Out);
        EdgeSummary { has_free_edge, solution_survives }
    }

    /// Copies the edges' states to the domains, and returns whether that changed any.
    fn write(&self, ctx: &mut Context<'_>) -> Result<bool, Conflict> {
        let mut is_changed = false;
        for (edge, &used) in self.relaxation.graph.edges.iter().zip(&*self.used) {
            if edge.state != State::Free && !ctx.is_fixed(used) {
                ctx.assign(used, i64::from(edge.state == State::In))?;
                is_changed = true;
            }
        }
        Ok(is_changed)
    }

    fn cost_of_used(&self, domains: &Domains) -> i64 {
        let graph = &self.relaxation.graph;
        let used = graph.edges.iter().zip(&*self.used).filter(|(_, used)| domains.min(**used) == 1);
        graph.tour_cost(used.map(|(edge, _)| i128::from(edge.cost)).sum())
    }
}

impl Propagator for CuttingPlanes {
    fn attach(&mut self, setup: &mut Setup<'_>) -> Result<(), ModelError> {
        self.solved = setup.cell(NEVER);
        setup.watch(self.cost, Event::Max)?;
        setup.watch_all(&self.used, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context<'_>) -> Result<(), Conflict> {
        let EdgeSummary { has_free_edge, solution_survives } = self.read(ctx);
        if !has_free_edge {
            ctx.assign(self.cost, self.cost_of_used(ctx))?;
            return ctx.entailed();
        }
        let relaxation = &mut self.relaxation;
        let limit = relaxation.graph.most_units(ctx.max(self.cost));
        // The relaxation is not restored on backtracking, but the cell is. If the two agree, the last solve
        // was on the path to this node, so no edge has been freed since and its certificate holds.
        let is_current = solution_survives && ctx.get(self.solved) == relaxation.solves;
        let outcome = if is_current {
            relaxation.filter(limit, ctx.stop())
        } else {
            let effort = if ctx.get(self.solved) == NEVER { self.first_effort } else { Effort::NODE };
            relaxation.solve(limit, effort, ctx.stop())
        };
        outcome.or_else(|NoTour| ctx.fail())?;
        ctx.set_min(self.cost, relaxation.graph.tour_cost(relaxation.bound))?;
        // A solve that was stopped has a valid bound, but must not be recorded as this node's.
        ctx.checkpoint()?;
        ctx.set(self.solved, relaxation.solves);
        let is_changed = self.write(ctx)?;

        // Advice stands for as long as its solution does and its edge is free.
        let mut advice = Advice::decode(ctx.get(self.advice))
            .filter(|old| is_current && !ctx.is_fixed(self.used[old.edge]));
        // A change brings another call, and probing is too dear to do twice.
        if advice.is_none() && !is_changed {
            advice = self.adviser.advise(&mut self.relaxation, limit, ctx.stop());
        }
        ctx.set(self.advice, advice.map_or(NO_ADVICE, Advice::encode));
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Last
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        domains.min(self.cost) == self.cost_of_used(domains)
    }
}
