//! Keeps the engine in step with the tree's current path.
//!
//! The tree moves freely, and the engine follows only when a node must be opened: back to the last
//! fork that it shares with the path, then forward by replaying decisions. Engine level 1 holds the
//! task's own path. A fork's last live branch gets no level of its own, since nothing returns to it.

use cp_core::{Decision, Engine, IntVar, Propagation};

use super::tree::Tree;
use crate::observe::NodeId;

/// The engine level of a task's node before any branching.
pub(super) const TASK_LEVEL: usize = 1;

/// A fork whose state the engine holds, or held before its last live branch.
#[derive(Clone, Copy)]
struct Held {
    id: NodeId,
    engine_level: usize,
    /// The cutoff that it was propagated under.
    cutoff: i64,
}

/// Why the engine did not reach the tip.
pub(super) enum Setback {
    /// The fork at this level of the path fails now.
    Failed(usize),
    Stopped,
}

#[derive(Clone)]
pub(super) struct Cursor {
    pub(super) engine: Engine,
    cost: Option<IntVar>,
    /// By level: the forks of the path that the engine was last on.
    held: Vec<Held>,
}

impl Cursor {
    pub(super) fn new(engine: Engine, cost: Option<IntVar>) -> Self {
        Self { engine, cost, held: Vec::new() }
    }

    /// No solution in the current domains costs less.
    #[inline]
    pub(super) fn bound(&self) -> i64 {
        self.cost.map_or(0, |cost| self.engine.domains().min(cost))
    }

    /// Propagates, wanting only solutions that cost at most `cutoff`.
    #[inline]
    pub(super) fn propagate(&mut self, cutoff: i64) -> Propagation {
        if let Some(cost) = self.cost.filter(|&cost| self.engine.domains().max(cost) > cutoff) {
            self.engine.apply(&Decision::at_most(cost, cutoff));
        }
        self.engine.propagate()
    }

    /// Records that the engine now holds the tree's tip.
    #[inline]
    pub(super) fn hold_tip(&mut self, tree: &mut Tree, cutoff: i64) {
        self.held.truncate(tree.height() - 1);
        self.held.push(Held { id: tree.tip().id, engine_level: self.engine.level(), cutoff });
        tree.take_low_water();
    }

    /// Takes the current branch of the fork at `level`, whose state the engine holds.
    #[inline]
    pub(super) fn take(&mut self, tree: &Tree, level: usize) {
        let fork = tree.on_path(level);
        // A restart returns to the top fork, though it has only one branch.
        if fork.live > 1 || level == 0 {
            self.engine.push();
        }
        fork.current().branch.take(&mut self.engine);
    }

    /// Brings the engine to the tree's tip, and counts the decisions taken again in `replays`.
    #[inline]
    pub(super) fn reach_tip(
        &mut self,
        tree: &mut Tree,
        cutoff: i64,
        replays: &mut u64,
    ) -> Result<(), Setback> {
        // Up to the low-water mark the two paths agree for sure. Beyond it the tree may have come back to
        // the same forks, which their ids tell. The top fork is always shared.
        let known = tree.height().min(self.held.len());
        let mut shared = tree.take_low_water().clamp(1, known);
        while shared < known && self.held[shared].id == tree.on_path(shared).id {
            shared += 1;
        }
        self.held.truncate(shared);
        let last = self.held[shared - 1];
        self.engine.pop_to(last.engine_level);
        // One propagation under a better incumbent may close all the fork's branches at once.
        if last.cutoff != cutoff && tree.on_path(shared - 1).live > 1 {
            self.held[shared - 1].cutoff = cutoff;
            self.settle(shared - 1, cutoff)?;
        }
        // A fork with one live branch is not returned to, so its propagation waits for the next one's.
        for level in shared..tree.height() {
            *replays += 1;
            self.take(tree, level - 1);
            let fork = tree.on_path(level);
            if fork.live > 1 {
                self.settle(level, cutoff)?;
            }
            self.held.push(Held { id: fork.id, engine_level: self.engine.level(), cutoff });
        }
        Ok(())
    }

    /// Propagates the fork at `level` of the path.
    fn settle(&mut self, level: usize, cutoff: i64) -> Result<(), Setback> {
        match self.propagate(cutoff) {
            Propagation::Fixpoint => Ok(()),
            Propagation::Failed => Err(Setback::Failed(level)),
            Propagation::Stopped => Err(Setback::Stopped),
        }
    }
}
