//! The learned clauses, propagated by two watched literals (Moskewicz and others, 2001) and thinned out
//! by the number of decision levels that they span (Audemard and Simon, 2009).
//!
//! A clause watches its first two literals. While it is a reason, the first is the one that it forced.

use std::ops::Range;

use crate::problem::Problem;
use crate::trail::{Literal, Reason, Trail};

/// Clauses that span no more levels than this are the last to be forgotten.
const CORE_LBD: u32 = 3;

#[derive(Clone)]
struct Clause {
    literals: Range<u32>,
    /// The number of decision levels that it spanned when it was learned.
    lbd: u32,
    /// It has explained a conflict since the last reduction.
    used: bool,
}

impl Clause {
    #[inline]
    fn range(&self) -> Range<usize> {
        self.literals.start as usize..self.literals.end as usize
    }
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another of its literals: while that holds, the clause need not be read.
    blocker: Literal,
}

#[derive(Clone)]
pub(crate) struct Clauses {
    clauses: Vec<Clause>,
    literals: Vec<Literal>,
    /// By literal: the clauses to visit when it turns false.
    watches: Vec<Vec<Watch>>,
    /// How much of the trail has been propagated.
    propagated: usize,
}

impl Clauses {
    pub(crate) fn new(options: usize) -> Self {
        Self {
            clauses: Vec::new(),
            literals: Vec::new(),
            watches: vec![Vec::new(); 2 * options],
            propagated: 0,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.clauses.len()
    }

    /// The literals of all clauses together.
    pub(crate) fn size(&self) -> usize {
        self.literals.len()
    }

    #[inline]
    pub(crate) fn literals(&self, clause: u32) -> &[Literal] {
        &self.literals[self.clauses[clause as usize].range()]
    }

    pub(crate) fn mark_used(&mut self, clause: u32) {
        self.clauses[clause as usize].used = true;
    }

    /// Adds a clause of two literals or more, whose first two are the last to have turned false.
    fn add(&mut self, literals: &[Literal], lbd: u32) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.literals.extend_from_slice(literals);
        self.clauses.push(Clause { literals: start..self.literals.len() as u32, lbd, used: false });
        self.watches[literals[0].index()].push(Watch { clause, blocker: literals[1] });
        self.watches[literals[1].index()].push(Watch { clause, blocker: literals[0] });
        clause
    }

    /// Keeps a clause whose first literal is unassigned and whose others are false, and makes it hold.
    /// A clause of one literal is not stored: the literal is taken as given.
    pub(crate) fn assert(&mut self, literals: &[Literal], lbd: u32, problem: &Problem, trail: &mut Trail) {
        let reason =
            if literals.len() > 1 { Reason::Clause(self.add(literals, lbd)) } else { Reason::Decision };
        trail.assign(problem, literals[0], reason);
    }

    /// Keeps any clause, with the trail at the root. False if all its literals are false.
    pub(crate) fn import(
        &mut self,
        mut literals: Vec<Literal>,
        lbd: u32,
        problem: &Problem,
        trail: &mut Trail,
    ) -> bool {
        literals.retain(|&literal| !trail.holds(!literal));
        match literals.len() {
            0 => return false,
            _ if literals.iter().any(|&literal| trail.holds(literal)) => {}
            1 => self.assert(&literals, lbd, problem, trail),
            _ => _ = self.add(&literals, lbd),
        }
        true
    }

    /// To be called when the trail has shrunk to `assigned` literals.
    pub(crate) fn rewind(&mut self, assigned: usize) {
        self.propagated = self.propagated.min(assigned);
    }

    /// Propagates the items and the clauses to their fixpoint, or returns the one that fails.
    pub(crate) fn propagate(
        &mut self,
        problem: &Problem,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), Reason> {
        trail.propagate_items(problem)?;
        while let Some(&literal) = trail.literals().get(self.propagated) {
            self.propagated += 1;
            let watch_count = self.watches[(!literal).index()].len();
            if watch_count > 0 {
                *work += 4 * watch_count as u64;
                // The list is taken out, because moving a watch adds to the other lists.
                let mut watches = std::mem::take(&mut self.watches[(!literal).index()]);
                let result = self.visit(!literal, &mut watches, problem, trail);
                self.watches[(!literal).index()] = watches;
                result?;
                // The items run to their fixpoint again before the next literal's clauses are read.
                trail.propagate_items(problem)?;
            }
        }
        Ok(())
    }

    /// Moves each watch of `falsified` to a literal that is not false, or else propagates its clause.
    fn visit(
        &mut self,
        falsified: Literal,
        watches: &mut Vec<Watch>,
        problem: &Problem,
        trail: &mut Trail,
    ) -> Result<(), Reason> {
        let mut result = Ok(());
        watches.retain_mut(|watch| {
            // After a conflict, the remaining watches are kept as they are.
            if trail.holds(watch.blocker) || result.is_err() {
                return true;
            }
            let literals = &mut self.literals[self.clauses[watch.clause as usize].range()];
            // One of the first two literals is `falsified`, so the exclusive or leaves the other.
            let other = Literal(literals[0].0 ^ literals[1].0 ^ falsified.0);
            watch.blocker = other;
            if trail.holds(other) {
                return true;
            }
            // The false literal goes second, to be replaced. If it cannot be, the forced one is first.
            literals[..2].copy_from_slice(&[other, falsified]);
            if let Some(spare) = literals[2..].iter().position(|&literal| !trail.holds(!literal)) {
                literals.swap(1, 2 + spare);
                self.watches[literals[1].index()].push(*watch);
                return false;
            }
            // All the literals but `other` are false.
            if trail.holds(!other) {
                result = Err(Reason::Clause(watch.clause));
            } else {
                trail.assign(problem, other, Reason::Clause(watch.clause));
            }
            true
        });
        result
    }

    /// Forgets the less useful half. No conflict may be analysed at a level that is on the trail now.
    pub(crate) fn reduce(&mut self, trail: &mut Trail) {
        trail.forget_clauses();
        let mut clauses = std::mem::take(&mut self.clauses);
        let literals = std::mem::take(&mut self.literals);
        // Core clauses and those in use come first, and within each part the fewest levels and literals.
        clauses
            .sort_by_key(|clause| (clause.lbd > CORE_LBD && !clause.used, clause.lbd, clause.literals.len()));
        for watches in &mut self.watches {
            watches.clear();
        }
        let is_true_at_root =
            |&literal: &Literal| trail.holds(literal) && trail.origin(literal.option()).level == 0;
        // Each clause keeps the order of its literals, and so is watched by the same two as before.
        for clause in &clauses[..clauses.len() / 2] {
            if !literals[clause.range()].iter().any(is_true_at_root) {
                self.add(&literals[clause.range()], clause.lbd);
            }
        }
    }
}
