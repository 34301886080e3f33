//! Sums up what the threads say of themselves: the global bound, the progress and the outcome.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use cp_core::MAX_VALUE;

use super::{Board, Shared, SharedView};
use crate::run::pace::BETWEEN_REPORTS;
use crate::subproblem::Goal;
use crate::{Outcome, Progress, SearchError, Solution, Statistics, Termination};

impl Shared<'_> {
    /// Takes a worker's word for the lowest bound in its tree and for its work.
    pub(in crate::run) fn publish(&self, worker: usize, bound: i64, statistics: Statistics) {
        let board = &mut *self.board();
        board.statuses[worker].bound = bound;
        board.statuses[worker].statistics = statistics;
        // Only the first busy worker reports, so that more threads do not mean more reports.
        let first_busy = board.statuses.iter().position(|status| status.busy);
        if first_busy.is_none_or(|first| first == worker) {
            self.report_progress(board);
        }
    }

    /// Takes a thread's word for its work, and reports progress if that is due.
    pub(crate) fn report(&self, slot: usize, statistics: &Statistics) {
        let board = &mut *self.board();
        board.statuses[slot].statistics.clone_from(statistics);
        if board.last_report.elapsed() >= BETWEEN_REPORTS {
            self.report_progress(board);
        }
    }

    /// Records that no solution which is still wanted costs less than `bound`.
    pub(crate) fn prove(&self, bound: i64) {
        self.proved.fetch_max(bound, Relaxed);
    }

    /// Replaces all that has been [proved](Self::prove).
    pub(in crate::run) fn set_proved(&self, bound: i64) {
        self.proved.store(bound, Relaxed);
    }

    /// The highest bound that has been [proved](Self::prove).
    pub(crate) fn proved(&self) -> i64 {
        self.proved.load(Relaxed)
    }

    pub(super) fn report_progress(&self, board: &mut Board) {
        if let Some(mut report) = board.listeners.progress.take() {
            let objective = board.incumbent.as_ref().and_then(Solution::objective);
            report(&Progress { objective, bound: self.bound(board), statistics: self.statistics(board) });
            board.listeners.progress = Some(report);
            board.last_report = Instant::now();
        }
    }

    /// The lowest bound of everything that has not been searched.
    fn lowest_open(&self, board: &Board) -> i64 {
        let tasks = board.tasks.iter().map(|task| task.bound);
        let in_tree =
            board.statuses.iter().map(|status| status.bound).chain(tasks).fold(board.abandoned, i64::min);
        in_tree.max(self.proved())
    }

    /// The global bound, in the objective's own sense.
    fn bound(&self, board: &Board) -> Option<i64> {
        // One above the cutoff is the incumbent's cost, which no bound may pass. With no incumbent and
        // nothing open, that is above `MAX_VALUE`: the problem is infeasible and has no bound.
        let bound = self.lowest_open(board).min(self.cutoff() + 1);
        (self.plan.cost.is_some() && bound <= MAX_VALUE).then(|| self.plan.sign * bound)
    }

    pub(super) fn statistics(&self, board: &Board) -> Statistics {
        let mut total = Statistics::default();
        for status in &board.statuses {
            total += &status.statistics;
        }
        // Adding statistics keeps the larger peak, but the threads hold their frontiers at the same time.
        total.frontier_bytes = board.statuses.iter().map(|status| status.statistics.frontier_bytes).sum();
        total.solutions = board.solutions;
        total.elapsed = self.started.elapsed();
        total
    }

    /// Why the search has ended. Several reasons may hold at once: a proof goes before any limit.
    fn termination(&self, board: &Board) -> Termination {
        let plan = &self.plan;
        if self.lowest_open(board) > self.cutoff() {
            Termination::Complete
        } else if plan.goal == Goal::First && board.solutions > 0 {
            Termination::Solved
        } else if plan.meets_target(board.incumbent.as_ref().and_then(Solution::objective)) {
            Termination::Target
        } else if board.solutions >= plan.solution_limit {
            Termination::SolutionLimit
        } else if plan.fail_limit.is_some_and(|limit| self.fails.load(Relaxed) >= limit.max(1)) {
            Termination::FailLimit
        } else if plan.node_limit.is_some_and(|limit| self.nodes.load(Relaxed) > limit) {
            Termination::NodeLimit
        } else if plan.stop.is_cancelled() {
            Termination::Cancelled
        } else if self.stop.time_left().is_some_and(|left| left.is_zero()) {
            Termination::TimeLimit
        } else if board.tasks.is_empty() && board.statuses.iter().all(|status| status.bound > self.cutoff()) {
            // Nothing wanted is open, so it is an abandoned region that stands in the way of a proof.
            Termination::LeftOut
        } else {
            Termination::Cancelled
        }
    }

    pub(in crate::run) fn outcome(&self) -> Result<Outcome, SearchError> {
        let board = &mut *self.board();
        if let Some(error) = board.error.take() {
            return Err(error);
        }
        Ok(Outcome {
            bound: self.bound(board),
            termination: self.termination(board),
            statistics: self.statistics(board),
            solution: board.incumbent.clone(),
        })
    }
}
