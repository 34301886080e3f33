//! What the threads of a search share: the incumbent, the limits, the tasks and the listeners.
//!
//! What every node reads is atomic. All the rest is under one lock, so that a region of the tree is
//! never unaccounted for while it moves between threads. Costs are in the minimised sense; without
//! an objective every bound is 0.

use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use cp_core::{Assignment, Engine, MAX_VALUE, MIN_VALUE, Stop};
use hashbrown::HashSet;

use super::pace::BETWEEN_REPORTS;
use super::plan::Plan;
use super::tree::{NOTHING_OPEN, Task};
use crate::observe::{NodeId, Observer};
use crate::subproblem::Goal;
use crate::{Finder, Outcome, Progress, SearchError, Solution, Statistics, Termination};

pub(crate) type Callback<'a, T> = Box<dyn FnMut(&T) + Send + 'a>;

#[derive(Default)]
pub(crate) struct Listeners<'a> {
    pub(crate) observers: Vec<Box<dyn Observer + 'a>>,
    pub(crate) solution: Option<Callback<'a, Solution>>,
    pub(crate) progress: Option<Callback<'a, Progress>>,
}

/// What one worker last said of itself.
#[derive(Clone)]
struct Share {
    bound: i64,
    busy: bool,
    statistics: Statistics,
}

/// Everything under the lock.
struct Board<'a> {
    listeners: Listeners<'a>,
    incumbent: Option<Solution>,
    solutions: u64,
    /// In an enumeration: the solutions that were submitted, which a leaf may find again.
    submitted: HashSet<Assignment>,
    tasks: Vec<Task>,
    /// One for each thread of the tree, and then one for each thread of the portfolio.
    shares: Vec<Share>,
    waiting: usize,
    /// The lowest bound of a region that was left out.
    abandoned: i64,
    /// A worker has left for good, so nobody may wait for tasks.
    closing: bool,
    error: Option<SearchError>,
    last_report: Instant,
}

/// Where a solution was found.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) node: Option<NodeId>,
    pub(crate) discrepancy: u64,
    pub(crate) finder: Finder,
}

pub(crate) struct Shared<'a> {
    pub(crate) plan: Plan,
    pub(crate) stop: Stop,
    pub(super) observed: bool,
    started: Instant,
    /// The highest cost that is still of use.
    cutoff: AtomicI64,
    /// No solution that is still wanted costs less, by the word of an engine that learns.
    proved: AtomicI64,
    /// The workers that wait, less the tasks that do.
    hungry: AtomicUsize,
    fails: AtomicU64,
    nodes: AtomicU64,
    board: Mutex<Board<'a>>,
    news: Condvar,
}

/// The part of [`Shared`] that a sub-problem solver reaches, free of the listeners' lifetime.
pub(crate) trait SharedView {
    fn plan(&self) -> &Plan;
    fn stop(&self) -> &Stop;
    /// The highest cost that is still of use.
    fn cutoff(&self) -> i64;
    fn incumbent(&self) -> Option<Solution>;
    /// Counts fails against the limit.
    fn count_fails(&self, fails: u64);
    /// Counts a sub-problem solver's nodes against the limit, and reports progress if that is due.
    fn count_inner_nodes(&self, worker: usize, nodes: u64, statistics: &Statistics);
    /// Ends the search with an error.
    fn abort(&self, error: SearchError);
    /// Checks the full assignment in `engine`, and records it if it is wanted.
    fn offer(&self, engine: &Engine, origin: Origin, submitted: bool) -> Option<Solution>;
}

impl SharedView for Shared<'_> {
    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn stop(&self) -> &Stop {
        &self.stop
    }

    #[inline]
    fn cutoff(&self) -> i64 {
        self.cutoff.load(Relaxed)
    }

    fn incumbent(&self) -> Option<Solution> {
        self.board().incumbent.clone()
    }

    #[inline]
    fn count_fails(&self, fails: u64) {
        if self.plan.fail_limit.is_some_and(|limit| self.fails.fetch_add(fails, Relaxed) + fails >= limit) {
            self.stop.cancel();
        }
    }

    fn count_inner_nodes(&self, worker: usize, nodes: u64, statistics: &Statistics) {
        self.admit_nodes(nodes);
        self.report(worker, statistics);
    }

    fn abort(&self, error: SearchError) {
        self.board().error = Some(error);
        self.stop.cancel();
    }

    fn offer(&self, engine: &Engine, origin: Origin, submitted: bool) -> Option<Solution> {
        let assignment = engine.domains().assignment()?.truncated(self.plan.var_count);
        if let Some(name) = engine.violated() {
            self.abort(SearchError::FaultyPropagator(name));
            return None;
        }
        let cost = self.plan.cost.map(|cost| assignment.value(cost));
        let objective = cost.map(|cost| self.plan.sign * cost);
        let solution =
            Solution { assignment, objective, discrepancy: origin.discrepancy, finder: origin.finder };

        let board = &mut *self.board();
        if cost.is_some_and(|cost| cost > self.cutoff()) || board.submitted.contains(&solution.assignment) {
            return None;
        }
        if !self.plan.is_new(&solution.assignment) {
            return None;
        }
        let limit = self.plan.solution_limit.min(if self.plan.goal == Goal::First { 1 } else { u64::MAX });
        if board.solutions >= limit {
            board.abandoned = board.abandoned.min(cost.unwrap_or(0));
            self.stop.cancel();
            return None;
        }
        board.solutions += 1;
        if board.solutions == limit || self.plan.meets_target(objective) {
            self.stop.cancel();
        }
        if submitted && self.plan.goal == Goal::All {
            board.submitted.insert(solution.assignment.clone());
        }
        if cost.is_some() || board.incumbent.is_none() {
            tracing::debug!(objective, discrepancy = origin.discrepancy, finder = %origin.finder, "solution");
            self.cutoff.store(cost.map_or(MAX_VALUE, |cost| cost - 1), Relaxed);
            board.incumbent = Some(solution.clone());
            self.report_progress(board);
        }
        board
            .listeners
            .observers
            .iter_mut()
            .for_each(|observer| observer.on_solution(origin.node, &solution));
        if let Some(visit) = &mut board.listeners.solution {
            visit(&solution);
        }
        Some(solution)
    }
}

impl<'a> Shared<'a> {
    pub(super) fn new(plan: Plan, listeners: Listeners<'a>) -> Self {
        let stop = plan.stop.child();
        let idle = Share { bound: NOTHING_OPEN, busy: false, statistics: Statistics::default() };
        let board = Board {
            listeners,
            incumbent: None,
            solutions: 0,
            submitted: HashSet::new(),
            tasks: Vec::new(),
            shares: vec![idle; 2 * plan.threads],
            waiting: 0,
            abandoned: NOTHING_OPEN,
            closing: false,
            error: None,
            last_report: Instant::now(),
        };
        Self {
            stop: plan.time_limit.map_or(stop.clone(), |limit| stop.after(limit)),
            plan,
            observed: !board.listeners.observers.is_empty(),
            started: Instant::now(),
            cutoff: AtomicI64::new(MAX_VALUE),
            proved: AtomicI64::new(i64::MIN),
            hungry: AtomicUsize::new(0),
            fails: AtomicU64::new(0),
            nodes: AtomicU64::new(0),
            board: Mutex::new(board),
            news: Condvar::new(),
        }
    }

    fn board(&self) -> MutexGuard<'_, Board<'a>> {
        // A panic in a listener reaches the caller when the threads are joined.
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn observe(&self, mut tell: impl FnMut(&mut dyn Observer)) {
        if self.observed {
            self.board().listeners.observers.iter_mut().for_each(|observer| tell(observer.as_mut()));
        }
    }

    /// Counts nodes against the limit. False if they are too many.
    #[inline]
    pub(crate) fn admit_nodes(&self, nodes: u64) -> bool {
        let admitted =
            self.plan.node_limit.is_none_or(|limit| self.nodes.fetch_add(nodes, Relaxed) + nodes <= limit);
        if !admitted {
            self.stop.cancel();
        }
        admitted
    }

    /// Reads the clock, and turns a passed deadline into a cancellation, which is cheaper to notice.
    pub(crate) fn is_stopped(&self) -> bool {
        let due = self.stop.is_due();
        if due {
            self.stop.cancel();
        }
        due
    }

    pub(super) fn error(&self) -> Option<SearchError> {
        self.board().error.clone()
    }

    pub(crate) fn has_solution(&self) -> bool {
        self.board().solutions > 0
    }

    /// Records that a region with this bound will not be searched.
    pub(super) fn abandon(&self, bound: i64) {
        let mut board = self.board();
        board.abandoned = board.abandoned.min(bound);
    }

    #[inline]
    pub(super) fn is_hungry(&self) -> bool {
        self.hungry.load(Relaxed) > 0
    }

    pub(super) fn give(&self, task: Task) {
        let mut board = self.board();
        board.tasks.push(task);
        self.hungry.store(board.waiting.saturating_sub(board.tasks.len()), Relaxed);
        self.news.notify_one();
    }

    /// The next task for a worker whose tree is done; `None` when there will be no more.
    pub(super) fn take(&self, worker: usize) -> Option<Task> {
        let mut board = self.board();
        (board.shares[worker].bound, board.shares[worker].busy) = (NOTHING_OPEN, false);
        while !board.closing {
            let task = board.tasks.pop();
            board.waiting += usize::from(task.is_none());
            self.hungry.store(board.waiting.saturating_sub(board.tasks.len()), Relaxed);
            if let Some(task) = task {
                (board.shares[worker].bound, board.shares[worker].busy) = (task.bound, true);
                return Some(task);
            }
            if board.shares.iter().all(|share| !share.busy) {
                break;
            }
            board = self.news.wait(board).unwrap_or_else(PoisonError::into_inner);
            board.waiting -= 1;
        }
        None
    }

    /// Ends the search for every worker.
    pub(crate) fn close(&self) {
        self.stop.cancel();
        self.board().closing = true;
        self.news.notify_all();
    }

    /// Takes a worker's word for the lowest bound in its tree and for its work.
    pub(super) fn publish(&self, worker: usize, bound: i64, statistics: Statistics) {
        let board = &mut *self.board();
        (board.shares[worker].bound, board.shares[worker].statistics) = (bound, statistics);
        if board.shares.iter().position(|share| share.busy).is_none_or(|first| first == worker) {
            self.report_progress(board);
        }
    }

    /// Takes a thread's word for its work, and reports progress if that is due.
    pub(crate) fn report(&self, slot: usize, statistics: &Statistics) {
        let board = &mut *self.board();
        board.shares[slot].statistics.clone_from(statistics);
        if board.last_report.elapsed() >= BETWEEN_REPORTS {
            self.report_progress(board);
        }
    }

    /// Records that no solution which is still wanted costs less than `bound`.
    pub(crate) fn prove(&self, bound: i64) {
        self.proved.fetch_max(bound, Relaxed);
    }

    /// Replaces all that has been [proved](Self::prove).
    pub(super) fn set_proved(&self, bound: i64) {
        self.proved.store(bound, Relaxed);
    }

    /// The highest bound that has been [proved](Self::prove).
    pub(crate) fn proved(&self) -> i64 {
        self.proved.load(Relaxed)
    }

    fn report_progress(&self, board: &mut Board) {
        if let Some(mut report) = board.listeners.progress.take() {
            let objective = board.incumbent.as_ref().and_then(Solution::objective);
            report(&Progress { objective, bound: self.bound(board), statistics: self.statistics(board) });
            (board.listeners.progress, board.last_report) = (Some(report), Instant::now());
        }
    }

    /// The lowest bound of everything that has not been searched.
    fn lowest_open(&self, board: &Board) -> i64 {
        let tasks = board.tasks.iter().map(|task| task.bound);
        let in_tree =
            board.shares.iter().map(|share| share.bound).chain(tasks).fold(board.abandoned, i64::min);
        in_tree.max(self.proved())
    }

    /// The global bound, in the objective's own sense.
    fn bound(&self, board: &Board) -> Option<i64> {
        let bound = self.lowest_open(board).min(self.cutoff() + 1);
        (self.plan.cost.is_some() && bound <= MAX_VALUE).then(|| self.plan.sign * bound)
    }

    fn statistics(&self, board: &Board) -> Statistics {
        let mut total = Statistics::default();
        board.shares.iter().for_each(|share| total += &share.statistics);
        total.frontier_bytes = board.shares.iter().map(|share| share.statistics.frontier_bytes).sum();
        (total.solutions, total.elapsed) = (board.solutions, self.started.elapsed());
        total
    }

    /// Starts over on one thread, until `stop`. It keeps the incumbent and the counts, and no bound.
    pub(super) fn reopen(&mut self, stop: Stop) {
        self.stop = stop;
        self.plan.threads = 1;
        if self.plan.goal == Goal::All {
            self.plan.goal = Goal::First;
        }
        self.proved.store(i64::MIN, Relaxed);
        let board = &mut *self.board();
        let idle = |statistics| Share { bound: NOTHING_OPEN, busy: false, statistics };
        board.shares = vec![idle(self.statistics(board)), idle(Statistics::default())];
        board.tasks.clear();
        board.abandoned = MIN_VALUE;
    }

    /// Why the search has ended.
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
        } else if board.tasks.is_empty() && board.shares.iter().all(|share| share.bound > self.cutoff()) {
            Termination::LeftOut
        } else {
            Termination::Cancelled
        }
    }

    pub(super) fn outcome(&self) -> Result<Outcome, SearchError> {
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
