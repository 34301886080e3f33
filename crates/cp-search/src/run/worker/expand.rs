//! What becomes of a node at its fixpoint: it is split, or it is a sub-problem, or a solution.

use super::Worker;
use crate::Finder;
use crate::branch::{Brancher, Node};
use crate::observe::NodeId;
use crate::run::shared::{Arrival, Origin, Shared, SharedView};
use crate::run::tree::{AT_ONCE, Place, Slot, State};
use crate::strategy::OpenNode;
use crate::subproblem::{Goal, SubProblem, Verdict};

impl Worker<'_> {
    /// Deals with the node of the tip's current slot, which the engine holds.
    #[inline]
    pub(super) fn expand(&mut self, id: NodeId, mut place: Place, shared: &Shared) {
        let bound = self.cursor.bound().max(self.tree.tip().current().branch.bound);
        let origin = Origin { node: Some(id), discrepancy: place.discrepancy, finder: Finder::Tree };
        if !place.in_subproblem && self.ask_branchers() {
            match self.solve_subproblem(id, origin, shared) {
                // The slot stays open, and so stays in the bound.
                None => return,
                Some(Verdict::Descend | Verdict::Learn) => place.in_subproblem = true,
                Some(Verdict::Exhausted) => return self.tree.close(),
                Some(Verdict::Incomplete) => {
                    shared.abandon(bound);
                    return self.tree.close();
                }
            }
        }
        if place.in_subproblem {
            self.ask_finishers();
        }
        // Not even the leftover brancher has anything to say, so every variable is fixed.
        if self.choice.is_empty() {
            shared.offer(&self.cursor.engine, origin, Arrival::Leaf);
        }
        // Dominance keeps an optimum, but an enumeration loses solutions by it.
        if self.choice.dominated && shared.plan.goal == Goal::All {
            shared.abandon(bound);
        }
        if self.choice.is_empty() || self.choice.dead_end {
            self.tree.close();
        } else {
            self.split(id, place, bound, shared);
        }
    }

    /// Fills `self.choice` from the first brancher with something to say. True for a sub-problem.
    #[inline]
    fn ask_branchers(&mut self) -> bool {
        let node = &mut Node {
            engine: &mut self.cursor.engine,
            rng: &mut self.rng,
            incumbent: self.incumbent.as_ref(),
            restarts: self.statistics.restarts,
        };
        self.choice.clear();
        for brancher in &mut self.heuristics.branchers {
            brancher.branch(node, &mut self.choice);
            if !self.choice.is_empty() {
                return false;
            }
        }
        self.leftover.decide(node).is_some()
    }

    /// Fills `self.choice` inside a sub-problem, unless every variable is fixed.
    fn ask_finishers(&mut self) {
        let node = &mut Node {
            engine: &mut self.cursor.engine,
            rng: &mut self.rng,
            incumbent: self.incumbent.as_ref(),
            restarts: self.statistics.restarts,
        };
        let choice = &mut self.choice;
        choice.clear();
        if let Some(solver) = &mut self.heuristics.sub_solver {
            solver.branch(node, choice);
        }
        for brancher in &mut self.heuristics.branchers {
            if choice.is_empty() {
                brancher.finish(node, choice);
            }
        }
        if choice.is_empty() {
            self.leftover.branch(node, choice);
        }
    }

    /// `None` when the search was stopped meanwhile: the verdict may rest on interrupted work.
    fn solve_subproblem(&mut self, id: NodeId, origin: Origin, shared: &Shared) -> Option<Verdict> {
        self.statistics.subproblems += 1;
        shared.observe(|observer| observer.on_subproblem(id));
        let Some(mut solver) = self.heuristics.sub_solver.take() else { return Some(Verdict::Descend) };
        let _entered = tracing::trace_span!("subproblem", discrepancy = origin.discrepancy).entered();
        let mut sub =
            SubProblem { submitter: self.submitter(Origin { finder: Finder::SubSolver, ..origin }, shared) };
        let verdict = match solver.solve(&mut sub) {
            Verdict::Exhausted if sub.submitter.is_in_doubt => Verdict::Descend,
            verdict => verdict,
        };
        self.heuristics.sub_solver = Some(solver);
        // Only a falling cutoff or a stop takes the engine that learns past a solution, so it cannot
        // enumerate.
        let is_learned = verdict == Verdict::Learn && shared.plan.goal != Goal::All;
        let verdict = if is_learned { self.solve_by_learning(origin, shared) } else { verdict };
        (!shared.is_stopped()).then_some(verdict)
    }

    /// Stores `self.choice` as the node's slots.
    #[inline]
    fn split(&mut self, id: NodeId, place: Place, bound: i64, shared: &Shared) {
        let plan = &shared.plan;
        // Once this thread's open nodes have their share of the memory, new ones are not put off.
        let depth_first = place.in_subproblem || self.tree.bytes >= plan.frontier_limit / plan.threads;
        let mut slots = self.tree.slot_list(self.choice.branches.len());
        // The sum of the widths of the branches so far.
        let mut discrepancy = 0u64;
        for (position, mut branch) in self.choice.branches.drain(..).enumerate() {
            branch.bound = if plan.cost.is_some() { branch.bound.max(bound) } else { 0 };
            let child = place.child(position, discrepancy);
            let (state, wave) = if child.discrepancy > plan.max_discrepancy {
                shared.abandon(branch.bound);
                (State::Closed, AT_ONCE)
            } else if depth_first {
                (State::Open, AT_ONCE)
            } else {
                let Place { depth, discrepancy, last_deviation, .. } = child;
                let open = OpenNode { depth, position, discrepancy, last_deviation, bound: branch.bound };
                (State::Open, self.heuristics.strategy.wave(&open))
            };
            let width = branch.width;
            slots.push(Slot { branch, discrepancy, wave, state });
            discrepancy = discrepancy.saturating_add(width);
        }
        self.tree.merge_with_parent();
        self.tree.split(id, place, slots);
        self.cursor.hold_tip(&mut self.tree, self.cutoff);
        self.statistics.frontier_bytes = self.statistics.frontier_bytes.max(self.tree.bytes as u64);
    }
}
