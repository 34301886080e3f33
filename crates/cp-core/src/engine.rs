//! A model in motion: decisions, propagation to the fixpoint, and backtracking.
//!
//! Popping a level restores exactly what was there when it was pushed, pending work included.

use std::any::Any;
use std::marker::PhantomData;

use crate::domain::Mark;
use crate::queue::{State, WORK_BETWEEN_POLLS};
use crate::{Cell, CellValue, Context, Decision, Domains, Model, ModelError, Propagator, Stop};

/// The looks at the clock in one propagation, at the least, before it is suspected of creeping.
const POLLS_BEFORE_CYCLE_CHECK: u64 = 32;

/// It gets one more look for so many propagators, since a large model takes longer to settle.
const PROPAGATORS_PER_EXTRA_POLL: u64 = 16;

/// How propagation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Propagation {
    /// No propagator can prune more.
    Fixpoint,
    /// There is no solution at this level. That stays so until it is popped.
    Failed,
    /// The [`Stop`] was due first. Nothing is proved.
    Stopped,
}

/// Names a propagator that was added by [`Engine::add_propagator`].
#[derive(Debug)]
pub struct PropagatorId<P>(usize, PhantomData<fn() -> P>);

impl<P> Clone for PropagatorId<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for PropagatorId<P> {}

/// What popping a level restores.
#[derive(Clone, Copy)]
struct Level {
    domains: Mark,
    /// The number of propagators that were entailed.
    entailed: usize,
    failed: bool,
    /// Propagators were waiting when the level was pushed.
    unsettled: bool,
}

/// Runs a [`Model`]. A search is a walk of [`push`](Self::push), [`apply`](Self::apply),
/// [`propagate`](Self::propagate) and [`pop`](Self::pop); a clone can walk on another thread.
#[derive(Clone)]
pub struct Engine {
    pub(crate) model: Model,
    levels: Vec<Level>,
    /// The propagator whose conflict was the last one, if it was not a decision's.
    culprit: Option<usize>,
    propagations: u64,
    /// The work done is what has been granted, less what is left until the next look at the clock.
    work_granted: u64,
    work_until_poll: i64,
    work_limit: u64,
    /// The looks at the clock since the current propagation began.
    pub(crate) polls_in_call: u64,
}

impl Engine {
    /// An engine at the root, with every propagator waiting.
    pub fn new(mut model: Model) -> Self {
        model.enforce_named();
        model.forgo_proofs();
        Self {
            model,
            levels: Vec::new(),
            culprit: None,
            propagations: 0,
            work_granted: 0,
            work_until_poll: 0,
            work_limit: u64::MAX,
            polls_in_call: 0,
        }
    }

    /// Makes propagation give up when `stop` is due.
    pub fn set_stop(&mut self, stop: Stop) {
        self.model.store.stop = stop;
    }

    /// The current domains.
    #[inline]
    pub fn domains(&self) -> &Domains {
        self.model.domains()
    }

    /// The number of levels pushed.
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The number of times that a propagator has run.
    pub fn propagations(&self) -> u64 {
        self.propagations
    }

    /// Remembers the current state. Pushing at a fixpoint is cheapest.
    #[inline]
    pub fn push(&mut self) {
        let store = &mut self.model.store;
        self.levels.push(Level {
            domains: store.domains.open_level(),
            entailed: store.queue.mark(),
            failed: self.model.failed,
            unsettled: !store.queue.is_empty(),
        });
    }

    /// Returns to the state of the last [`push`](Self::push). Does nothing at the root.
    #[inline]
    pub fn pop(&mut self) {
        self.pop_to(self.level().saturating_sub(1));
    }

    /// Pops until `level` levels are left.
    #[inline]
    pub fn pop_to(&mut self, level: usize) {
        let Some(&Level { domains, entailed, failed, unsettled }) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        let store = &mut self.model.store;
        // The queue is emptied first, so that no propagator that is revived as asleep is still in it.
        store.queue.clear();
        store.queue.undo(entailed);
        store.domains.restore(domains);
        self.model.failed = failed;
        if unsettled {
            // Who was waiting, and for which changes, was not saved. Waking everyone covers it.
            for propagator in 0..self.model.propagators.len() {
                store.queue.schedule_afresh(propagator);
            }
        }
    }

    /// Narrows a domain. If none of it would be left, the next [`propagate`](Self::propagate) fails.
    #[inline]
    pub fn apply(&mut self, decision: &Decision) {
        let store = &mut self.model.store;
        if !self.model.failed && Context::detached(store).apply(decision).is_err() {
            self.model.failed = true;
            self.culprit = None;
            store.blamed.clear();
            store.blamed.push(decision.var().id() as u32);
        }
    }

    /// Sets a reversible cell.
    #[inline]
    pub fn set<T: CellValue>(&mut self, cell: Cell<T>, value: T) {
        self.model.store.domains.store(cell, value);
    }

    /// Runs the waiting propagators, by priority, until none is left or one fails.
    pub fn propagate(&mut self) -> Propagation {
        if self.model.failed {
            return Propagation::Failed;
        }
        self.polls_in_call = 0;
        while let Some(propagator) = self.model.store.queue.next() {
            if let Some(end) = self.run(propagator) {
                return end;
            }
        }
        Propagation::Fixpoint
    }

    /// Runs a propagator that was taken from the queue. Returns how propagation ends, if it does so here.
    #[inline(always)]
    pub(crate) fn run(&mut self, propagator: usize) -> Option<Propagation> {
        let Model { store, propagators, failed, .. } = &mut self.model;
        let entry = store.queue.entries[propagator];
        // Only a propagator that is asleep is queued by a change. An idempotent one stays awake while it
        // runs, so that its own changes do not queue it again.
        if !entry.idempotent {
            store.queue.states[propagator] = State::Asleep;
        }
        self.propagations += 1;
        store.blamed.clear();
        let result = propagators[propagator].propagate(&mut Context::new(store, propagator));
        let state = &mut store.queue.states[propagator];
        if entry.idempotent && *state == State::Awake {
            *state = State::Asleep;
        }
        // This comes before the result, since an interrupted propagator's conflict proves nothing. It may
        // have taken changes that it has not dealt with, so it is shown all of them again.
        if std::mem::take(&mut store.interrupted) {
            store.queue.schedule_afresh(propagator);
            return Some(Propagation::Stopped);
        }
        if result.is_err() {
            *failed = true;
            self.culprit = Some(propagator);
            return Some(Propagation::Failed);
        }
        self.work_until_poll -= i64::from(entry.cost);
        if self.work_until_poll < 0 { self.poll() } else { None }
    }

    /// Ends propagation if the stop is due, the work limit is reached, or bounds creep round a cycle that
    /// has no solution. Otherwise the next look is some work away.
    #[cold]
    fn poll(&mut self) -> Option<Propagation> {
        if self.model.store.stop.is_due() || self.work() >= self.work_limit {
            return Some(Propagation::Stopped);
        }
        // The grant also covers the overdraft, so that `work` is the same before and after.
        self.work_granted += (WORK_BETWEEN_POLLS - self.work_until_poll) as u64;
        self.work_until_poll = WORK_BETWEEN_POLLS;
        self.polls_in_call += 1;
        // A look for a cycle reads the whole model, so it comes at doubling intervals.
        let patience =
            POLLS_BEFORE_CYCLE_CHECK + self.model.propagators.len() as u64 / PROPAGATORS_PER_EXTRA_POLL;
        let is_check_due = self.polls_in_call >= patience && self.polls_in_call.is_power_of_two();
        if is_check_due && self.has_negative_cycle() {
            self.model.failed = true;
            self.culprit = None;
            self.model.store.blamed.clear();
            return Some(Propagation::Failed);
        }
        None
    }

    /// The propagator whose conflict was the last one. `None` if no single one was at fault.
    pub(crate) fn culprit(&self) -> Option<usize> {
        self.culprit
    }

    /// A measure of the propagators' effort so far, which is the same in every run.
    #[inline]
    #[doc(hidden)]
    pub fn work(&self) -> u64 {
        // What is left may be negative, and wrapping then adds the overdraft.
        self.work_granted.wrapping_sub(self.work_until_poll as u64)
    }

    /// Makes propagation report `Stopped` soon after [`work`](Self::work) has reached `limit`.
    #[doc(hidden)]
    pub fn set_work_limit(&mut self, limit: u64) {
        self.work_limit = limit;
    }

    /// The [ids](crate::IntVar::id) of the variables behind the fail that was just reported: those
    /// that were [blamed](Context::blame), or else all that the failing propagator watches.
    pub fn culprits(&self) -> impl ExactSizeIterator<Item = usize> + '_ {
        let store = &self.model.store;
        let ids = match self.culprit {
            Some(propagator) if store.blamed.is_empty() => store.queue.scope(propagator),
            _ => &store.blamed,
        };
        ids.iter().map(|&id| id as usize)
    }

    /// With every variable fixed: the name of a constraint that is not
    /// [satisfied](Propagator::is_satisfied), if there is one.
    pub fn violated(&self) -> Option<&'static str> {
        let mut propagators = self.model.propagators.iter();
        propagators
            .find(|propagator| !propagator.is_satisfied(self.domains()))
            .map(|propagator| propagator.name())
    }

    /// Pops to the root and adds a propagator that the caller can reach later, such as a store of
    /// learned constraints.
    pub fn add_propagator<P: Propagator + Clone>(
        &mut self,
        propagator: P,
    ) -> Result<PropagatorId<P>, ModelError> {
        self.pop_to(0);
        self.model.post(propagator)?;
        Ok(PropagatorId(self.model.propagators.len() - 1, PhantomData))
    }

    /// The propagator named by `id`. `None` if `id` comes from an unrelated engine.
    pub fn propagator<P: Propagator>(&self, id: PropagatorId<P>) -> Option<&P> {
        let propagator: &dyn Any = self.model.propagators.get(id.0)?.as_ref();
        propagator.downcast_ref()
    }

    /// The propagator named by `id`, which will run at the next [`propagate`](Self::propagate).
    /// `None` if `id` comes from an unrelated engine.
    pub fn propagator_mut<P: Propagator>(&mut self, id: PropagatorId<P>) -> Option<&mut P> {
        let propagator: &mut dyn Any = self.model.propagators.get_mut(id.0)?.as_mut();
        self.model.store.queue.schedule(id.0);
        propagator.downcast_mut()
    }
}
