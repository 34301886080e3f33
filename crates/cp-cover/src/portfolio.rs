//! Solvers of one problem that run side by side, each with its own seed, and swap learned clauses.
//!
//! They meet after equal amounts of work, so the result does not depend on how threads are scheduled.
//! The first to find a solution carries on alone, since the flips of an enumeration cannot be shared.

use std::num::NonZero;
use std::thread;

use cp_core::Stop;

use crate::solver::{Effort, Pause, Solver};

/// The work between two meetings. A problem that one solver settles within it starts no thread.
const ROUND: u64 = 1 << 22;

/// A lone solver reports each conflict, so that a fail limit is met exactly.
const LONE_CONFLICTS: u64 = 1;

pub(crate) struct Portfolio {
    solvers: Vec<Solver>,
    /// The helpers that have yet to join.
    pending_helpers: usize,
    seed: u64,
}

impl Portfolio {
    pub(crate) fn new(solver: Solver, helpers: usize, seed: u64) -> Self {
        Self { solvers: vec![solver], pending_helpers: helpers, seed }
    }

    /// The solver that found the last solution.
    pub(crate) fn leader(&mut self) -> &mut Solver {
        &mut self.solvers[0]
    }

    /// Runs one round. Returns the work that it took, and the conflicts and decisions of all together.
    pub(crate) fn round(&mut self, stop: &Stop) -> (Pause, Effort) {
        if self.pending_helpers > 0 && self.solvers[0].spent.work >= ROUND {
            self.add_helpers();
        }
        let before = self.spent();
        let (index, pause) = match &mut self.solvers[..] {
            [alone] => (0, alone.run(ROUND, LONE_CONFLICTS, stop)),
            _ => self.run_together(stop),
        };
        let after = self.spent();
        if pause == Pause::Solution {
            self.solvers.swap(0, index);
            self.solvers.truncate(1);
            self.pending_helpers = 0;
            self.solvers[0].outbox = None;
        }
        let spent = Effort {
            work: after.work - before.work,
            conflicts: after.conflicts - before.conflicts,
            decisions: after.decisions - before.decisions,
        };
        (pause, spent)
    }

    /// The conflicts and decisions of all, and the work of the first alone, since they run side by side.
    fn spent(&self) -> Effort {
        let total = |count: fn(&Effort) -> u64| self.solvers.iter().map(|solver| count(&solver.spent)).sum();
        let conflicts = total(|spent| spent.conflicts);
        let decisions = total(|spent| spent.decisions);
        Effort { work: self.solvers[0].spent.work, conflicts, decisions }
    }

    fn add_helpers(&mut self) {
        // More solvers than cores would only share out the same time, and take memory.
        let spare_cores = thread::available_parallelism().map_or(1, NonZero::get).max(2) - 1;
        let helpers = std::mem::take(&mut self.pending_helpers).min(spare_cores);
        for helper in 1..=helpers {
            self.solvers.push(self.solvers[0].with_seed(self.seed.wrapping_add(helper as u64)));
        }
        for solver in &mut self.solvers {
            solver.outbox = Some(Vec::new());
        }
    }

    /// Runs every solver for a round, and passes on their clauses. Returns the first that paused for
    /// something other than its budget, and why.
    fn run_together(&mut self, stop: &Stop) -> (usize, Pause) {
        let mut pauses = vec![Pause::Budget; self.solvers.len()];
        thread::scope(|scope| {
            let mut runs = self
                .solvers
                .iter_mut()
                .zip(&mut pauses)
                .map(|(solver, pause)| move || *pause = solver.run(ROUND, u32::MAX.into(), stop));
            let own = runs.next();
            // A solver that gets no thread sits the round out.
            for run in runs {
                _ = thread::Builder::new().spawn_scoped(scope, run);
            }
            if let Some(mut run) = own {
                run();
            }
        });
        // Clauses are passed on only after all have stopped, and in a fixed order, so timing plays no part.
        for sender in 0..self.solvers.len() {
            let clauses = self.solvers[sender].outbox.replace(Vec::new()).unwrap_or_default();
            for (index, receiver) in self.solvers.iter_mut().enumerate() {
                if index != sender {
                    receiver.inbox.extend_from_slice(&clauses);
                }
            }
        }
        pauses
            .into_iter()
            .enumerate()
            .find(|&(_, pause)| pause != Pause::Budget)
            .unwrap_or((0, Pause::Budget))
    }
}
