//! Probing (Savelsbergh, 1994): tries each variable with two values both ways at the root.
//!
//! A way that fails teaches a fact, and so does a bound that both ways move. One pass is made, spread
//! over the search so that it never takes more than a small share of the work.

use cp_core::learning::Atom;
use cp_core::{IntVar, Propagation};

use crate::conflict::{End, Meter, Solver};

/// The work that it may do at once, and one part in how many of the other work after that.
const FIRST_WORK: u64 = 300_000;
const SHARE: u64 = 20;

/// The work after which no more bounds on the cost are tried.
const SHAVING_WORK: u64 = 1_000_000;

/// A variable's bounds under one way of a probe.
struct Narrowed {
    var: IntVar,
    min: i64,
    max: i64,
}

#[derive(Default)]
pub(super) struct Probing {
    /// The id of the next variable.
    next: usize,
    work: u64,
    /// The variables that the first way narrowed, with their bounds then.
    narrowed: Vec<Narrowed>,
}

impl Probing {
    /// Goes on for as long as it has earned. The solver is at the root's fixpoint before and after.
    pub(super) fn catch_up(
        &mut self,
        solver: &mut Solver,
        other_work: u64,
        meter: &mut Meter,
    ) -> Result<(), End> {
        if let Some(cost) = meter.shared.plan.cost.filter(|_| self.next == 0) {
            Self::shave(cost, solver, meter)?;
        }
        while self.next < solver.domains().var_count() && self.work < FIRST_WORK + other_work / SHARE {
            let var = solver.domains().stored_var(self.next);
            self.next += 1;
            if solver.domains().size(var) == 2 {
                let start = solver.work();
                self.probe(var, solver, meter)?;
                self.work += solver.work() - start + 1;
            }
        }
        Ok(())
    }

    /// Raises the cost's minimum, by bisection, to the first value that propagation does not refute.
    fn shave(cost: IntVar, solver: &mut Solver, meter: &mut Meter) -> Result<(), End> {
        let start = solver.work();
        let mut unrefuted = solver.domains().max(cost);
        while solver.domains().min(cost) < unrefuted && solver.work() < start + SHAVING_WORK {
            let middle = (solver.domains().min(cost) + unrefuted) >> 1;
            let is_cheap = Atom::at_most(solver.domains(), cost, middle);
            // If this fails, the clause that is learned is what raises the minimum.
            if reaches_fixpoint(is_cheap, solver, meter) {
                unrefuted = middle;
                solver.learner.backjump(0);
            }
            solver.settle_root(meter)?;
        }
        Ok(())
    }

    /// Tries both values of `var`, and keeps as facts the bounds that hold either way.
    fn probe(&mut self, var: IntVar, solver: &mut Solver, meter: &mut Meter) -> Result<(), End> {
        let is_low = Atom::at_most(solver.domains(), var, solver.domains().min(var));
        // What both ways imply is not learned from a conflict, so a proof would lack it.
        let compares_ways = !solver.learner.is_witnessed();
        if reaches_fixpoint(is_low, solver, meter) {
            if compares_ways {
                self.note_narrowed(solver);
            }
            // Not through the solver, whose phases are to stay as they were.
            solver.learner.backjump(0);
            let both_hold = reaches_fixpoint(!is_low, solver, meter);
            let facts = if both_hold && compares_ways { self.common_bounds(solver) } else { Vec::new() };
            solver.learner.backjump(0);
            for fact in facts {
                solver.add_fact(fact);
            }
        }
        solver.settle_root(meter)
    }

    /// At the first way's fixpoint: remembers the bounds of what it has narrowed.
    fn note_narrowed(&mut self, solver: &Solver) {
        let domains = solver.domains();
        let bounds = |id: usize| {
            let var = domains.stored_var(id);
            Narrowed { var, min: domains.min(var), max: domains.max(var) }
        };
        self.narrowed.clear();
        self.narrowed.extend(solver.learner.narrowed_above(0).map(bounds));
    }

    /// At the second way's fixpoint: the looser of the two ways' bounds, where those beat the root's. Every
    /// solution takes one of the ways, so it lies within them.
    fn common_bounds(&self, solver: &Solver) -> Vec<Atom> {
        let domains = solver.domains();
        let mut facts = Vec::new();
        for &Narrowed { var, min, max } in &self.narrowed {
            let (min, max) = (min.min(domains.min(var)), max.max(domains.max(var)));
            if (min, max) != solver.learner.root_bounds(var) {
                facts.extend([Atom::at_least(domains, var, min), Atom::at_most(domains, var, max)]);
            }
        }
        facts
    }
}

/// Whether deciding `atom` reaches a fixpoint. If it fails, the solver has learned from that.
fn reaches_fixpoint(atom: Atom, solver: &mut Solver, meter: &mut Meter) -> bool {
    if solver.learner.decide(&[atom]).is_err() {
        return false;
    }
    let result = solver.learner.propagate();
    if result == Propagation::Failed {
        solver.learn(meter);
    }
    result == Propagation::Fixpoint
}
