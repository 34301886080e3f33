//! What a restart remembers: the reduced nogoods of Lecoutre, Sais, Tabary and Vidal (2007).
//!
//! Each closed slot gives a nogood: its decision and those above it are never all taken again. A
//! decision whose siblings are all closed is implied, and left out. Two decisions of each nogood are
//! watched. Nogoods hold within one task only, and forgetting any of them is safe.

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
    decisions: Vec<Decision>,
    /// Recorded, and not yet watched.
    fresh: Vec<Nogood>,
    /// Two lists for each variable: see `list_of`.
    watchers: Vec<Vec<Nogood>>,
}

/// An assignment can only become true when its variable is fixed, so those have a list of their own.
fn list_of(decision: &Decision) -> usize {
    2 * decision.var().id() + usize::from(matches!(decision.restriction(), Restriction::Equal(_)))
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
        let mut above: Vec<&Decision> = Vec::new();
        let mut pending = vec![(root, 0, None)];
        while let Some((fork, length, decision)) = pending.pop() {
            above.truncate(length);
            above.extend(decision);
            let fork = tree.fork(fork);
            for slot in &fork.slots {
                // Below a branch without a decision, no set of decisions describes a closed region.
                let Some(decision) = &slot.branch.decision else { continue };
                match slot.state {
                    _ if above.len() >= LONGEST || self.decisions.len() >= CAPACITY => {}
                    State::Open => {}
                    State::Split(child) => {
                        pending.push((child, above.len(), (fork.live > 1).then_some(decision)))
                    }
                    State::Closed => {
                        let start = self.decisions.len() as u32;
                        self.decisions
                            .extend([decision].into_iter().chain(above.iter().rev().copied()).cloned());
                        self.fresh.push(Nogood { start, end: self.decisions.len() as u32 });
                    }
                }
            }
        }
    }

    /// Starts to watch a nogood. What is decided now stays so for the rest of the task.
    fn admit(&mut self, ctx: &mut Context, Nogood { start, end }: Nogood) -> Result<(), Conflict> {
        let decisions = &mut self.decisions[start as usize..end as usize];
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

    /// Looks at the nogoods in one list, for a watched decision that is now taken.
    ///
    /// Invariant: unless a decision of a nogood is refused, neither watched one is taken. Backtracking
    /// only takes decisions back, so it keeps that without any repair.
    fn revise(&mut self, ctx: &mut Context, list: usize) -> Result<(), Conflict> {
        let mut position = 0;
        while let Some(&nogood) = self.watchers[list].get(position) {
            let decisions = &mut self.decisions[nogood.start as usize..nogood.end as usize];
            let is_taken =
                |decision: &Decision| list_of(decision) == list && decision.truth(ctx) == Some(true);
            let taken = decisions[..2].iter().position(is_taken);
            // A nogood whose other watch is refused can never be violated below here.
            if let Some(taken) = taken.filter(|&taken| decisions[1 - taken].truth(ctx) != Some(false)) {
                if let Some(other) =
                    (2..decisions.len()).find(|&other| decisions[other].truth(ctx) != Some(true))
                {
                    // The watch moves on, and the last of this list takes its position.
                    decisions.swap(taken, other);
                    self.watchers[list].swap_remove(position);
                    self.watchers[list_of(&decisions[taken])].push(nogood);
                    continue;
                }
                // All decisions but the other watched one are taken, so that one must be refused.
                ctx.apply(&decisions[1 - taken].negated())
                    .inspect_err(|_| decisions.iter().for_each(|decision| ctx.blame(decision.var())))?;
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
            self.revise(ctx, 2 * id)?;
            if ctx.is_fixed(self.vars[id]) {
                self.revise(ctx, 2 * id + 1)?;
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
