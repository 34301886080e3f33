//! One thread's loop: take the next open node, propagate it, and split it or close it.
//!
//! A slot is closed only after its node has been dealt with in full. Whatever a stop interrupts stays
//! open, and so stays in the bound.

mod expand;
mod learning;
mod payback;

use std::sync::atomic::Ordering::Relaxed;

use cp_core::{Engine, MAX_VALUE, Model, ModelError, Propagation, PropagatorId, Rng};

use super::cursor::{Cursor, Setback, TASK_LEVEL};
use super::nogoods::Nogoods;
use super::pace::{Pace, Tick};
use super::shared::{Origin, Shared, SharedView};
use super::submitter::Submitter;
use super::tree::{NOTHING_OPEN, Place, Task, Tree};
use crate::branch::{BoxedBrancher, Choice, Fail, Leftover};
use crate::observe::{NodeId, Visit};
use crate::strategy::BoxedStrategy;
use crate::subproblem::{BoxedSubSolver, Goal};
use crate::{Finder, Learning, SearchError, Solution, Statistics};
use learning::Follower;
use payback::Payback;

/// About the work of choosing a branch, in the units of the engine's.
const NODE_WORK: u64 = 100;

/// The fail count at which a restart is due when there is to be none.
const NEVER: u64 = u64::MAX;

/// Where propagation failed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FailedAt {
    /// At the node of the tip's current slot, so that slot's decision is to blame.
    CurrentSlot,
    /// At a fork on the way there, when it was propagated again.
    EarlierFork,
}

/// The parts of a search that each thread has a copy of.
#[derive(Clone)]
pub(crate) struct Heuristics<'a> {
    pub(crate) branchers: Vec<BoxedBrancher<'a>>,
    pub(crate) strategy: BoxedStrategy<'a>,
    pub(crate) sub_solver: Option<BoxedSubSolver<'a>>,
}

impl Heuristics<'_> {
    pub(super) fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.branchers.iter_mut().try_for_each(|brancher| brancher.attach(model))?;
        self.sub_solver.iter_mut().try_for_each(|solver| solver.attach(model))
    }
}

pub(super) struct Worker<'a> {
    index: usize,
    cursor: Cursor,
    tree: Tree,
    heuristics: Heuristics<'a>,
    leftover: Leftover,
    nogoods: Option<PropagatorId<Nogoods>>,
    choice: Choice,
    rng: Rng,
    statistics: Statistics,
    /// The engine's count when the statistics last took it.
    counted_propagations: u64,
    /// The shared cutoff when it was last read, and the solution behind it.
    cutoff: i64,
    incumbent: Option<Solution>,
    /// The restarts made in this task, and the fail count at which the next is due.
    task_restarts: u64,
    restart_at: u64,
    ids_issued: u64,
    pace: Pace,
    /// The engine that learns, once it has been needed, and when to ask it.
    follower: Option<Box<Follower>>,
    payback: Payback,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        mut model: Model,
        mut heuristics: Heuristics<'a>,
        shared: &Shared,
    ) -> Result<Self, SearchError> {
        let leftover = Leftover::new(&mut model, shared.plan.cost);
        if heuristics.branchers.is_empty() && heuristics.sub_solver.is_none() {
            heuristics.branchers.push(Box::new(leftover.clone()));
        }
        let mut engine = Engine::new(model);
        engine.set_stop(shared.stop.clone());
        let keeps_nogoods = shared.plan.restarts.is_some_and(|restarts| restarts.nogoods);
        let nogoods = keeps_nogoods.then(|| engine.add_propagator(Nogoods::default())).transpose()?;
        Ok(Self::assemble(0, Cursor::new(engine, shared.plan.cost), heuristics, leftover, nogoods, shared))
    }

    /// A copy for another thread. This worker must not have started on a task.
    pub(super) fn fork(&self, index: usize, shared: &Shared) -> Self {
        Self::assemble(
            index,
            self.cursor.clone(),
            self.heuristics.clone(),
            self.leftover.clone(),
            self.nogoods,
            shared,
        )
    }

    fn assemble(
        index: usize,
        cursor: Cursor,
        heuristics: Heuristics<'a>,
        leftover: Leftover,
        nogoods: Option<PropagatorId<Nogoods>>,
        shared: &Shared,
    ) -> Self {
        Self {
            index,
            counted_propagations: cursor.engine.propagations(),
            cursor,
            tree: Tree::default(),
            heuristics,
            leftover,
            nogoods,
            choice: Choice::default(),
            // The index goes into the high bits, so that thread 1 of one seed is not thread 0 of the next.
            rng: Rng::new(shared.plan.seed ^ (index as u64).rotate_right(11)),
            statistics: Statistics::default(),
            cutoff: MAX_VALUE,
            incumbent: None,
            task_restarts: 0,
            restart_at: NEVER,
            ids_issued: 0,
            pace: Pace::new(),
            follower: None,
            payback: Payback::new(shared.plan.learning.unwrap_or(Learning::Off))
                .with_credit(shared.plan.learning_credit.load(Relaxed)),
        }
    }

    /// Tries the starting solutions, propagates the root once for all threads, and posts it as a task.
    pub(super) fn settle_root(&mut self, shared: &Shared) {
        shared.publish(self.index, self.cursor.bound(), Statistics::default());
        for (vars, values) in &shared.plan.starts {
            self.submitter(Origin { node: None, discrepancy: 0, finder: Finder::Start }, shared)
                .submit(vars, values);
        }
        // A failure stays with the engine, so the task's first node finds it and counts it.
        let failed = !shared.stop.is_due() && self.cursor.propagate(shared.cutoff()) == Propagation::Failed;
        let bound = if failed && shared.cutoff() < MAX_VALUE { NOTHING_OPEN } else { self.cursor.bound() };
        tracing::debug!(bound, failed, "root");
        shared.give(Task { bound, ..Task::default() });
        self.publish(shared);
    }

    fn submitter<'p>(&'p mut self, origin: Origin, shared: &'p Shared) -> Submitter<'p> {
        let Self { cursor, rng, statistics, leftover, index, .. } = self;
        Submitter {
            engine: &mut cursor.engine,
            rng,
            statistics,
            shared,
            worker: *index,
            leftover,
            origin,
            is_in_doubt: false,
        }
    }

    /// A copy of the engine as it is at the root, where nothing depends on a task.
    pub(super) fn root_engine(&self) -> Engine {
        let mut engine = self.cursor.engine.clone();
        engine.pop_to(0);
        engine.set_work_limit(u64::MAX);
        engine
    }

    /// Searches alone for `fails` fails or `work`, and returns whether there is more to do.
    pub(super) fn run_opening(&mut self, fails: u64, work: u64, shared: &Shared) -> bool {
        let limit = self.cursor.engine.work().saturating_add(work);
        self.cursor.engine.set_work_limit(limit);
        // No engine that learns follows the opening, so an easy model does not pay for making one.
        let payback = std::mem::replace(&mut self.payback, Payback::never());
        let spent = |worker: &Self| worker.cursor.engine.work() + worker.statistics.nodes * NODE_WORK;
        let mut is_unfinished = true;
        while is_unfinished && self.statistics.fails < fails && spent(self) < limit {
            is_unfinished = self.step(shared);
        }
        self.payback = payback;
        self.cursor.engine.set_work_limit(u64::MAX);
        self.publish(shared);
        is_unfinished
    }

    /// Steps until the search is over, and then lets the other threads know.
    pub(super) fn work(&mut self, shared: &Shared) {
        /// Also runs when a heuristic panics, so that no thread waits for ever.
        struct CloseOnDrop<'s, 'a>(&'s Shared<'a>);
        impl Drop for CloseOnDrop<'_, '_> {
            fn drop(&mut self) {
                self.0.close();
            }
        }
        let _close_on_drop = CloseOnDrop(shared);
        while self.step(shared) {}
        self.publish(shared);
    }

    /// Leaves what learning has earned or lost to the next search of a series.
    pub(super) fn pass_on_credit(&self, shared: &Shared) {
        shared.plan.learning_credit.store(self.payback.credit(), Relaxed);
    }

    pub(super) fn publish(&mut self, shared: &Shared) {
        let propagations = self.cursor.engine.propagations();
        self.statistics.propagations +=
            propagations - std::mem::replace(&mut self.counted_propagations, propagations);
        shared.publish(self.index, self.tree.lowest_bound(), self.statistics.clone());
    }

    /// Does about one node's work. False when the search is over.
    #[inline]
    pub(super) fn step(&mut self, shared: &Shared) -> bool {
        if self.must_stop(shared) {
            return false;
        }
        self.read_cutoff(shared);
        if !self.tree.advance(self.cutoff, &mut self.statistics.pruned) {
            let Some(task) = shared.take(self.index) else { return false };
            self.start_task(task, shared);
        } else if self.statistics.fails >= self.restart_at {
            self.restart(shared);
        } else {
            if shared.wants_task()
                && let Some(task) = self.tree.donate()
            {
                shared.give(task);
            }
            self.open(shared);
        }
        true
    }

    #[inline]
    fn must_stop(&mut self, shared: &Shared) -> bool {
        match self.pace.tick() {
            Tick::Nothing => return shared.stop.is_cancelled(),
            Tick::Look => {}
            Tick::Report => self.publish(shared),
        }
        shared.is_stopped()
    }

    #[inline]
    fn read_cutoff(&mut self, shared: &Shared) {
        if self.cutoff != shared.cutoff() {
            self.cutoff = shared.cutoff();
            self.incumbent = shared.incumbent();
        }
    }

    #[inline]
    fn next_id(&mut self, shared: &Shared) -> NodeId {
        // Each thread has its own residue, so ids are unique with no shared counter.
        self.ids_issued += 1;
        NodeId(self.ids_issued * shared.plan.threads as u64 + self.index as u64)
    }

    /// Takes the engine to the task's node, on `TASK_LEVEL`, and starts the task's first run.
    fn start_task(&mut self, task: Task, shared: &Shared) {
        let engine = &mut self.cursor.engine;
        engine.pop_to(0);
        engine.push();
        if let Some(nogoods) = self.nogoods.and_then(|id| engine.propagator_mut(id)) {
            nogoods.forget();
        }
        for branch in &task.path {
            branch.take(engine);
        }
        self.task_restarts = 0;
        let bound = task.bound;
        self.tree.task = task;
        self.start_run(bound, shared);
    }

    /// Starts the task again from its node, with nogoods for what this run has closed.
    fn restart(&mut self, shared: &Shared) {
        // Neither a nogood that is dropped nor another thread may bring a solution back.
        if shared.plan.goal == Goal::All && (shared.plan.threads > 1 || shared.has_solution()) {
            self.restart_at = NEVER;
            return;
        }
        self.cursor.engine.pop_to(TASK_LEVEL);
        if let Some(nogoods) = self.nogoods.and_then(|id| self.cursor.engine.propagator_mut(id)) {
            nogoods.record(&self.tree);
        }
        self.task_restarts += 1;
        self.statistics.restarts += 1;
        tracing::trace!(run = self.task_restarts, fails = self.statistics.fails, "restart");
        // All that is still wanted in this task lies under an open slot, so their bound carries over.
        self.start_run(self.tree.lowest_bound(), shared);
    }

    /// Makes the task's node the only open one. A failure here is found again when it is opened.
    fn start_run(&mut self, bound: i64, shared: &Shared) {
        let allowance =
            shared.plan.restarts.map_or(u64::MAX, |restarts| restarts.allowance(self.task_restarts));
        self.restart_at = self.statistics.fails.saturating_add(allowance);
        let id = self.next_id(shared);
        self.tree.reset(id, bound);
        // A stop is turned into a cancellation here, so that the next step sees it without the clock.
        if bound <= self.cutoff && self.cursor.propagate(self.cutoff) == Propagation::Stopped {
            shared.is_stopped();
        }
        self.cursor.hold_tip(&mut self.tree, self.cutoff);
    }

    /// Opens the node of the tip's current slot.
    #[inline]
    fn open(&mut self, shared: &Shared) {
        match self.cursor.reach_tip(&mut self.tree, self.cutoff, &mut self.statistics.replays) {
            Ok(()) if shared.admit_nodes(1) => {}
            Ok(()) | Err(Setback::Stopped) => {
                // The engine also pauses at the end of the opening, which stops nothing.
                shared.is_stopped();
                return;
            }
            Err(Setback::Failed(level)) => {
                self.count_fail(self.tree.on_path(level).id, FailedAt::EarlierFork, shared);
                return self.tree.close_from(level);
            }
        }
        let id = self.next_id(shared);
        let fork = self.tree.tip();
        let task = &self.tree.task;
        let level = self.tree.height() - 1;
        // The top fork is no node of the search: its slot is the task's node, whose parent lies elsewhere.
        let (place, parent, position, branch) = match level {
            0 => (task.place, task.parent, task.position, task.path.last()),
            _ => {
                let slot = fork.current();
                (
                    fork.place.child(fork.cursor, slot.discrepancy),
                    Some(fork.id),
                    fork.cursor,
                    Some(&slot.branch),
                )
            }
        };
        self.statistics.nodes += 1;
        self.statistics.max_depth = self.statistics.max_depth.max(place.depth);
        shared.observe(|observer| {
            let Place { depth, discrepancy, in_subproblem, .. } = place;
            let decision = branch.and_then(|branch| branch.decision.as_ref());
            observer.on_node(&Visit { id, parent, position, decision, depth, discrepancy, in_subproblem });
        });
        if !self.payback.is_off()
            && let Some(refuted) = self.refuted_level(shared)
        {
            // The tree's engine has not failed, so the branchers have no culprits to learn of.
            self.statistics.fails += 1;
            shared.count_fails(1);
            shared.observe(|observer| observer.on_fail(id));
            // Closing the fork below that level closes the slot that leads to it.
            return self.tree.close_from(refuted + 1);
        }
        self.cursor.take(&self.tree, level);
        match self.cursor.propagate(self.cutoff) {
            Propagation::Fixpoint => self.expand(id, place, shared),
            Propagation::Stopped => _ = shared.is_stopped(),
            Propagation::Failed => {
                self.count_fail(id, FailedAt::CurrentSlot, shared);
                self.tree.close();
            }
        }
    }

    #[inline]
    fn count_fail(&mut self, id: NodeId, failed_at: FailedAt, shared: &Shared) {
        self.statistics.fails += 1;
        shared.count_fails(1);
        shared.observe(|observer| observer.on_fail(id));
        let decision =
            self.tree.tip().current().branch.decision.as_ref().filter(|_| failed_at == FailedAt::CurrentSlot);
        let fail = Fail { engine: &self.cursor.engine, decision };
        for brancher in &mut self.heuristics.branchers {
            brancher.on_fail(&fail);
        }
        if let Some(solver) = &mut self.heuristics.sub_solver {
            solver.on_fail(&fail);
        }
    }
}
