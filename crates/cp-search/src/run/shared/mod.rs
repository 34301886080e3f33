//! What the threads of a search share: the incumbent, the limits, the tasks and the listeners.
//!
//! What every node reads is atomic. All the rest is under one lock, so that a region of the tree is
//! never unaccounted for while it moves between threads. Costs are in the minimised sense; without
//! an objective every bound is 0.
//!
//! This file has the state, the limits and the incumbent. `tasks` moves open nodes between threads, and
//! `report` works out the bound and the outcome.

mod report;
mod tasks;

use std::sync::atomic::{AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use cp_core::{Assignment, Engine, MAX_VALUE, MIN_VALUE, Stop};
use hashbrown::HashSet;

use super::plan::Plan;
use super::tree::{NOTHING_OPEN, Task};
use crate::observe::{NodeId, Observer};
use crate::subproblem::Goal;
use crate::{Finder, Progress, SearchError, Solution, Statistics};

pub(crate) type Callback<'a, T> = Box<dyn FnMut(&T) + Send + 'a>;

#[derive(Default)]
pub(crate) struct Listeners<'a> {
    pub(crate) observers: Vec<Box<dyn Observer + 'a>>,
    pub(crate) solution: Option<Callback<'a, Solution>>,
    pub(crate) progress: Option<Callback<'a, Progress>>,
}

/// What one worker last said of itself.
#[derive(Clone)]
struct ThreadStatus {
    /// The lowest bound of an open slot in its tree. Bounds only rise, so an old one is still valid.
    bound: i64,
    /// It has a task, and so may yet give others.
    busy: bool,
    statistics: Statistics,
}

impl ThreadStatus {
    fn idle(statistics: Statistics) -> Self {
        Self { bound: NOTHING_OPEN, busy: false, statistics }
    }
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
    statuses: Vec<ThreadStatus>,
    /// The number of workers that wait for a task.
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

/// How a full assignment came about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// A search reached it as a leaf.
    Leaf,
    /// It was submitted from outside the tree, which may still reach it as a leaf.
    Submitted,
}

pub(crate) struct Shared<'a> {
    pub(crate) plan: Plan,
    pub(crate) stop: Stop,
    /// There is an observer. It is kept outside the lock, so that a search without one never takes that.
    pub(in crate::run) observed: bool,
    started: Instant,
    /// The highest cost that is still of use.
    cutoff: AtomicI64,
    /// No solution that is still wanted costs less, by the word of an engine that learns.
    proved: AtomicI64,
    /// The workers that wait, less the tasks that do.
    tasks_wanted: AtomicUsize,
    /// The fails and the nodes of all threads. Each is counted only if it has a limit.
    fails: AtomicU64,
    nodes: AtomicU64,
    board: Mutex<Board<'a>>,
    /// Wakes the workers that wait.
    task_or_close: Condvar,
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
    fn offer(&self, engine: &Engine, origin: Origin, arrival: Arrival) -> Option<Solution>;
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

    fn offer(&self, engine: &Engine, origin: Origin, arrival: Arrival) -> Option<Solution> {
        let assignment = engine.domains().assignment()?.truncated(self.plan.var_count);
        if let Some(name) = engine.violated() {
            self.abort(SearchError::FaultyPropagator(name));
            return None;
        }
        let cost = self.plan.cost.map(|cost| assignment.value(cost));
        let objective = cost.map(|cost| self.plan.sign * cost);
        let solution =
            Solution { assignment, objective, discrepancy: origin.discrepancy, finder: origin.finder };

        // The cutoff is written only under the lock, so no other thread can slip a better solution in
        // between this test and the store below.
        let board = &mut *self.board();
        if cost.is_some_and(|cost| cost > self.cutoff()) || board.submitted.contains(&solution.assignment) {
            return None;
        }
        if !self.plan.is_new(&solution.assignment) {
            return None;
        }
        let limit = self.plan.solution_limit.min(if self.plan.goal == Goal::First { 1 } else { u64::MAX });
        // The limit may have been reached already, say by another thread. Then this solution is dropped,
        // and the search must not claim to be complete without it.
        if board.solutions >= limit {
            board.abandoned = board.abandoned.min(cost.unwrap_or(0));
            self.stop.cancel();
            return None;
        }
        board.solutions += 1;
        if board.solutions == limit || self.plan.meets_target(objective) {
            self.stop.cancel();
        }
        if arrival == Arrival::Submitted && self.plan.goal == Goal::All {
            board.submitted.insert(solution.assignment.clone());
        }
        // Without an objective, the incumbent is the first solution and the cutoff never falls.
        if cost.is_some() || board.incumbent.is_none() {
            tracing::debug!(objective, discrepancy = origin.discrepancy, finder = %origin.finder, "solution");
            self.cutoff.store(cost.map_or(MAX_VALUE, |cost| cost - 1), Relaxed);
            board.incumbent = Some(solution.clone());
            self.report_progress(board);
        }
        for observer in &mut board.listeners.observers {
            observer.on_solution(origin.node, &solution);
        }
        if let Some(visit) = &mut board.listeners.solution {
            visit(&solution);
        }
        Some(solution)
    }
}

impl<'a> Shared<'a> {
    pub(in crate::run) fn new(plan: Plan, listeners: Listeners<'a>) -> Self {
        // The search cancels its stop when it ends, which must not cancel the caller's.
        let stop = plan.stop.child();
        let idle = ThreadStatus::idle(Statistics::default());
        let board = Board {
            listeners,
            incumbent: None,
            solutions: 0,
            submitted: HashSet::new(),
            tasks: Vec::new(),
            statuses: vec![idle; 2 * plan.threads],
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
            tasks_wanted: AtomicUsize::new(0),
            fails: AtomicU64::new(0),
            nodes: AtomicU64::new(0),
            board: Mutex::new(board),
            task_or_close: Condvar::new(),
        }
    }

    fn board(&self) -> MutexGuard<'_, Board<'a>> {
        // A panic in a listener reaches the caller when the threads are joined.
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(in crate::run) fn observe(&self, mut tell: impl FnMut(&mut dyn Observer)) {
        if self.observed {
            for observer in &mut self.board().listeners.observers {
                tell(observer.as_mut());
            }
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

    pub(in crate::run) fn error(&self) -> Option<SearchError> {
        self.board().error.clone()
    }

    pub(crate) fn has_solution(&self) -> bool {
        self.board().solutions > 0
    }

    /// Records that a region with this bound will not be searched.
    pub(in crate::run) fn abandon(&self, bound: i64) {
        let mut board = self.board();
        board.abandoned = board.abandoned.min(bound);
    }

    /// Starts over on one thread, until `stop`. It keeps the incumbent and the counts, and no bound.
    pub(in crate::run) fn reopen(&mut self, stop: Stop) {
        self.stop = stop;
        self.plan.threads = 1;
        if self.plan.goal == Goal::All {
            self.plan.goal = Goal::First;
        }
        self.proved.store(i64::MIN, Relaxed);
        let board = &mut *self.board();
        // The tree's place keeps the counts so far, and the portfolio's starts afresh.
        let so_far = self.statistics(board);
        board.statuses = vec![ThreadStatus::idle(so_far), ThreadStatus::idle(Statistics::default())];
        board.tasks.clear();
        // With the whole tree left out, only what is proved from here on can raise the bound.
        board.abandoned = MIN_VALUE;
    }
}
