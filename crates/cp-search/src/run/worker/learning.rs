//! Clause learning beside the tree: an engine that learns follows the path as assumptions.
//!
//! It closes the highest fork whose decisions it refutes, and solves the sub-problems that are handed
//! to it, so that clauses carry over between the two. The tree's own engine learns nothing. Branchers
//! therefore see the domains that they would see without learning, and solutions come in the same order.
//!
//! Nothing but propagation is learned from: no dead end, dominance, verdict or discrepancy limit reaches
//! this engine.

use cp_core::Decision;

use super::Worker;
use super::payback::Payback;
use crate::conflict::{Assumptions, Budget, End, Meter, Solver, Unguided};
use crate::observe::NodeId;
use crate::run::shared::{Arrival, Origin, Shared, SharedView};
use crate::subproblem::Verdict;
use crate::{Finder, Restarts};

/// The conflicts of a sub-problem's shortest run.
const RESTART_SCALE: u64 = 100;

/// An engine that learns, and the path that it assumes.
pub(super) struct Follower {
    solver: Solver,
    assumptions: Assumptions,
    /// For each batch, the fork and the decision that it came from. The first batch is the task's path.
    sources: Vec<(NodeId, Option<Decision>)>,
    /// The cost of the solution that the phases follow.
    followed: Option<i64>,
}

impl Worker<'_> {
    /// Takes the follower, made now if there is none, with the current slot's path as its assumptions.
    fn follower(&mut self, shared: &Shared) -> Option<Box<Follower>> {
        let mut follower = match self.follower.take() {
            Some(follower) => follower,
            None => {
                let made = Solver::new(self.root_engine(), &shared.plan, &[]);
                let solver = made.inspect_err(|error| shared.abort(error.clone().into())).ok()?;
                Box::new(Follower {
                    solver,
                    assumptions: Assumptions::default(),
                    sources: Vec::new(),
                    followed: None,
                })
            }
        };
        let Follower { solver, assumptions, sources, .. } = &mut *follower;
        let source = |level: usize| {
            let fork = self.tree.on_path(level);
            (fork.id, &fork.current().branch.decision)
        };
        // A fork's id stands for the whole path above it, so the deepest match settles all before it.
        let known = sources.len().min(self.tree.height());
        let kept = (0..known)
            .rfind(|&level| (sources[level].0, &sources[level].1) == source(level))
            .map_or(0, |level| level + 1);
        solver.backjump(kept);
        assumptions.truncate(kept);
        sources.truncate(kept);
        for level in kept..self.tree.height() {
            let (id, decision) = source(level);
            let task_path = if level == 0 { &self.tree.task.path[..] } else { &[] };
            let inherited = task_path.iter().filter_map(|branch| branch.decision.as_ref());
            assumptions.push_decisions(solver.domains(), inherited.chain(decision));
            sources.push((id, decision.clone()));
        }
        solver.tighten(self.cutoff);
        Some(follower)
    }

    fn meter<'m, 's>(&'m mut self, shared: &'m Shared<'s>) -> Meter<'m, 's> {
        let Self { index, statistics, rng, pace, .. } = self;
        Meter { shared, slot: *index, statistics, rng, pace, counts_fails: true, outbox: None }
    }

    /// Puts the follower back, or gives up learning if it cannot go on.
    fn release(&mut self, follower: Box<Follower>, end: End) {
        if end == End::Overgrown {
            self.payback = Payback::never();
        } else {
            self.follower = Some(follower);
        }
    }

    /// If learning refutes the current slot's node: the level of the highest fork whose current slot it refutes.
    pub(super) fn refuted_level(&mut self, shared: &Shared) -> Option<usize> {
        if !self.payback.is_due(self.statistics.fails, self.cursor.engine.work(), &self.tree) {
            return None;
        }
        // Making the follower is not charged to learning's credit.
        let work_before = self.follower.as_ref().map(|follower| follower.solver.work());
        let mut follower = self.follower(shared)?;
        let start = work_before.unwrap_or(follower.solver.work());
        let meter = &mut Meter { counts_fails: false, ..self.meter(shared) };
        let end = follower.solver.assume(&follower.assumptions, meter);
        self.payback.spend(follower.solver.work() - start);
        self.release(follower, end);
        let level = match end {
            End::Refuted => 0,
            // There is one batch for each fork of the path, and the last of these is the one that fails.
            End::Contradicted { batches, .. } => batches - 1,
            _ => return None,
        };
        self.payback.accepts(level, &self.tree).then_some(level)
    }

    /// Searches the current slot's node to the end, by activities.
    pub(super) fn solve_by_learning(&mut self, origin: Origin, shared: &Shared) -> Verdict {
        let Some(mut follower) = self.follower(shared) else { return Verdict::Incomplete };
        let Follower { solver, assumptions, followed, .. } = &mut *follower;
        let mut runs = 0;
        let end = loop {
            self.read_cutoff(shared);
            solver.tighten(self.cutoff);
            if let Some(incumbent) =
                self.incumbent.as_ref().filter(|incumbent| incumbent.objective != *followed)
            {
                *followed = incumbent.objective;
                solver.phases.follow(incumbent.assignment.stored_values(), &solver.learner);
            }
            let budget = Budget { conflicts: Restarts::luby(RESTART_SCALE).allowance(runs), work: u64::MAX };
            match solver.search(assumptions, &mut Unguided, budget, &mut self.meter(shared)) {
                End::Solution => {
                    // This lowers the cutoff or stops the search, so the solution is not found again.
                    let origin = Origin { finder: Finder::SubSolver, ..origin };
                    shared.offer(solver.learner.engine(), origin, Arrival::Leaf);
                }
                End::Paused => runs += 1,
                end => break end,
            }
            solver.backjump(assumptions.len());
        };
        solver.backjump(assumptions.len());
        self.release(follower, end);
        match end {
            End::Refuted | End::Contradicted { .. } => Verdict::Exhausted,
            End::Overgrown => Verdict::Descend,
            _ => Verdict::Incomplete,
        }
    }
}
