//! What a restart remembers: the reduced nogoods of Lecoutre, Sais, Tabary and Vidal (2007).
//!
//! Each closed slot gives a nogood: its decision and those above it are never all taken again. A
//! decision whose siblings are all closed is implied, and left out. Nogoods hold within one task only,
//! and forgetting any of them is safe.
//!
//! # Watches
//!
//! A decision is *taken* when the domains make it true, *refused* when they make it false, and otherwise
//! open. A nogood has nothing to say until all its decisions but one are taken, and then that one must be
//! refused. So it is enough to watch two that are not taken, as SAT solvers watch two literals of a clause
//! (Moskewicz et al., 2001). When a watched decision is taken, one of three things happens:
//!
//! 1. The other watched one is refused. The nogood is met, and the watch stays.
//! 2. Some unwatched decision is not taken. The watch moves there.
//! 3. Neither holds. The other watched one is refused now, which fails if it is taken too.
//!
//! Invariant: at a fixpoint, a watched decision is taken only if the other one is refused. Backtracking
//! keeps that with no repair, so the watches are not on the trail: the refusal came no later than the
//! propagation that saw the taking, and a decision that is not taken was not taken higher up either.

use cp_core::{
    Conflict, Context, Decision, Event, Formulation, IntVar, ModelError, Propagator, Reformulation,
    Restriction, Setup,
};

use super::tree::{State, Tree};

/// Longer nogoods are not worth their upkeep.
const LONGEST: usize = 100;

/// When the store holds this many decisions, it starts afresh.
const CAPACITY: usize = 1 << 20;

/// A nogood, as a range of `Nogoods::decisions`. Its first two decisions are the watched ones.
#[derive(Clone, Copy)]
struct Nogood {
    start: u32,
    end: u32,
}

#[derive(Clone, Default)]
pub(super) struct Nogoods {
    vars: Vec<IntVar>,
    /// The decisions of all nogoods, one after another.
    decisions: Vec<Decision>,
    /// Recorded, and not yet watched.
    fresh: Vec<Nogood>,
    /// Two watch lists for each variable: see `list_of`. A nogood has one entry for each of its two
    /// watches, even if both are in the same list.
    watchers: Vec<Vec<Nogood>>,
}

/// A fork that `Nogoods::record` has yet to look at.
struct Pending<'t> {
    fork: u32,
    /// How many decisions lead to its parent, not counting the implied ones.
    shared_length: usize,
    /// The decision from its parent to it, unless that is implied.
    decision: Option<&'t Decision>,
}

/// The watch list to look at whenever the variable with this id changes.
fn list_on_change(id: usize) -> usize {
    2 * id
}

/// The watch list to look at only once the variable with this id is fixed.
fn list_on_fix(id: usize) -> usize {
    2 * id + 1
}

/// An assignment can only become true when its variable is fixed, so those have a list of their own.
fn list_of(decision: &Decision) -> usize {
    let id = decision.var().id();
    if matches!(decision.restriction(), Restriction::Equal(_)) { list_on_fix(id) } else { list_on_change(id) }
}

impl Nogoods {
    pub(super) fn forget(&mut self) {
        if !self.decisions.is_empty() {
            self.decisions.clear();
            self.fresh.clear();
            self.watchers.iter_mut().for_each(Vec::clear);
        }
    }

    /// Records the closed slots of `tree`. The next propagation must be at the level of its task.
    pub(super) fn record(&mut self, tree: &Tree) {
        if self.decisions.len() >= CAPACITY {
            self.forget();
        }
        let State::Split(root) = tree.on_path(0).slots[0].state else { return };
        // The walk is depth-first, so `above` always starts with the decisions that lead to the parent of
        // the next fork.
        let mut above: Vec<&Decision> = Vec::new();
        let mut pending = vec![Pending { fork: root, shared_length: 0, decision: None }];
        while let Some(Pending { fork, shared_length, decision }) = pending.pop() {
            above.truncate(shared_length);
            above.extend(decision);
            let fork = tree.fork(fork);
            for slot in &fork.slots {
                // Below a branch without a decision, no set of decisions describes a closed region.
                let Some(decision) = &slot.branch.decision else { continue };
                match slot.state {
                    _ if above.len() >= LONGEST || self.decisions.len() >= CAPACITY => {}
                    State::Open => {}
                    State::Split(child) => {
                        // If its siblings are all closed, their own nogoods leave only this branch.
                        let decision = (fork.live > 1).then_some(decision);
                        pending.push(Pending { fork: child, shared_length: above.len(), decision });
                    }
                    State::Closed => {
                        // The deepest decisions go first, and so are the first to be watched.
                        let start = self.decisions.len() as u32;
                        let deepest_first = [decision].into_iter().chain(above.iter().rev().copied());
                        self.decisions.extend(deepest_first.cloned());
                        self.fresh.push(Nogood { start, end: self.decisions.len() as u32 });
                    }
                }
            }
        }
    }

    /// Starts to watch a nogood. What is decided now stays so for the rest of the task.
    fn admit(&mut self, ctx: &mut Context, Nogood { start, end }: Nogood) -> Result<(), Conflict> {
        let decisions = &mut self.decisions[start as usize..end as usize];
        // The open decisions move to the front and the taken ones are cut off. One that is refused meets
        // the nogood for good, so that needs no watch.
        let mut open = 0;
        for position in 0..decisions.len() {
            match decisions[position].truth(ctx) {
                Some(false) => return Ok(()),
                Some(true) => {}
                None => {
                    decisions.swap(open, position);
                    open += 1;
                }
            }
        }
        match &decisions[..open] {
            [] => ctx.fail(),
            [only] => ctx.apply(&only.negated()),
            [first, second, ..] => {
                for watched in [first, second] {
                    self.watchers[list_of(watched)].push(Nogood { start, end: start + open as u32 });
                }
                Ok(())
            }
        }
    }

    /// Restores the invariant of the watches for the nogoods in one list.
    fn revise(&mut self, ctx: &mut Context, list: usize) -> Result<(), Conflict> {
        let mut position = 0;
        while let Some(&nogood) = self.watchers[list].get(position) {
            let decisions = &mut self.decisions[nogood.start as usize..nogood.end as usize];
            let is_taken =
                |decision: &Decision| list_of(decision) == list && decision.truth(ctx) == Some(true);
            // The watches are at 0 and 1, so `1 - taken` is the other one. If both are taken, each has an
            // entry of its own, and so gets its turn.
            let taken = decisions[..2].iter().position(is_taken);
            // A nogood whose other watch is refused can never be violated below here.
            if let Some(taken) = taken.filter(|&taken| decisions[1 - taken].truth(ctx) != Some(false)) {
                let untaken = (2..decisions.len()).find(|&other| decisions[other].truth(ctx) != Some(true));
                if let Some(other) = untaken {
                    // The watch moves on, and the last of this list takes its position.
                    decisions.swap(taken, other);
                    self.watchers[list].swap_remove(position);
                    self.watchers[list_of(&decisions[taken])].push(nogood);
                    continue;
                }
                // All decisions but the other watched one are taken, so that one must be refused.
                if let Err(conflict) = ctx.apply(&decisions[1 - taken].negated()) {
                    for decision in decisions.iter() {
                        ctx.blame(decision.var());
                    }
                    return Err(conflict);
                }
            }
            position += 1;
        }
        Ok(())
    }
}

impl Propagator for Nogoods {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.vars = setup.vars().collect();
        self.watchers = vec![Vec::new(); 2 * self.vars.len()];
        setup.watch_all(&self.vars, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(nogood) = self.fresh.pop() {
            self.admit(ctx, nogood)?;
        }
        while let Some(id) = ctx.next_changed() {
            self.revise(ctx, list_on_change(id))?;
            if ctx.is_fixed(self.vars[id]) {
                self.revise(ctx, list_on_fix(id))?;
            }
        }
        Ok(())
    }

    /// Nogoods hold within one task, and clauses must hold everywhere.
    fn reformulate(&mut self, _: &mut Reformulation) -> Result<Formulation, ModelError> {
        Ok(Formulation::Replaced)
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
