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
    awaited: usize,
    seed: u64,
}

impl Portfolio {
    pub(crate) fn new(solver: Solver, helpers: usize, seed: u64) -> Self {
        Self { solvers: vec![solver], awaited: helpers, seed }
    }

    /// The solver that found the last solution.
    pub(crate) fn leader(&mut self) -> &mut Solver {
        &mut self.solvers[0]
    }

    /// Runs one round. Returns the work that it took, and the conflicts and decisions of all together.
    pub(crate) fn round(&mut self, stop: &Stop) -> (Pause, Effort) {
        if self.awaited > 0 && self.solvers[0].spent.work >= ROUND {
            self.recruit();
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
            (self.awaited, self.solvers[0].outbox) = (0, None);
        }
        let (work, conflicts) = (after.work - before.work, after.conflicts - before.conflicts);
        (pause, Effort { work, conflicts, decisions: after.decisions - before.decisions })
    }

    fn spent(&self) -> Effort {
        let total = |count: fn(&Effort) -> u64| self.solvers.iter().map(|solver| count(&solver.spent)).sum();
        let (conflicts, decisions) = (total(|spent| spent.conflicts), total(|spent| spent.decisions));
        Effort { work: self.solvers[0].spent.work, conflicts, decisions }
    }

    fn recruit(&mut self) {
        // More solvers than cores would only share out the same time, and take memory.
        let spare_cores = thread::available_parallelism().map_or(1, NonZero::get).max(2) - 1;
        for helper in 1..=std::mem::take(&mut self.awaited).min(spare_cores) {
            self.solvers.push(self.solvers[0].rival(self.seed.wrapping_add(helper as u64)));
        }
        self.solvers.iter_mut().for_each(|solver| solver.outbox = Some(Vec::new()));
    }

    /// The first solver that has news, and its news.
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
            runs.for_each(|run| _ = thread::Builder::new().spawn_scoped(scope, run));
            own.into_iter().for_each(|mut run| run());
        });
        for sender in 0..self.solvers.len() {
            let clauses = self.solvers[sender].outbox.replace(Vec::new()).unwrap_or_default();
            for (_, receiver) in
                self.solvers.iter_mut().enumerate().filter(|&(receiver, _)| receiver != sender)
            {
                receiver.inbox.extend_from_slice(&clauses);
            }
        }
        pauses
            .into_iter()
            .enumerate()
            .find(|&(_, pause)| pause != Pause::Budget)
            .unwrap_or((0, Pause::Budget))
    }
}
