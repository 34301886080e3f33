//! Large neighbourhood search (Shaw, 1998), with sizes and kinds that adapt (Ropke and Pisinger, 2006).
//!
//! A run assumes most of a solution, and searches the rest for a few conflicts. A neighbourhood that is
//! exhausted makes the next of its kind larger, and one that is not makes it smaller. When better
//! solutions have run dry, some runs settle for another that is as good, and go on from there.

mod selection;

use cp_core::learning::Atom;
use cp_core::{IntVar, Propagation};

use super::leap::Leap;
use super::part::{Part, Turn};
use crate::Finder;
use crate::conflict::{Assumptions, Budget, End, Solver, Unguided};
use selection::{Selection, Selector};

/// The conflicts of a run: this many, and one more for each so many runs since the last better solution.
const RUN_CONFLICTS: u64 = 30;
const RUNS_PER_CONFLICT: u64 = 20;

/// The factor by which a size adapts.
const GROWTH: f64 = 1.12;

/// How many assumptions may prove impossible before the rest are left to the search.
const MOST_REFUSALS: usize = 3;

/// After this many runs without a better solution, this share of the runs take an equal one.
const PATIENCE: u64 = 20;
const SIDEWAYS_SHARE: f64 = 0.3;

/// What is kept of the variables that are not freed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Values,
    /// Tasks keep their order on each machine, and may move in time.
    Orders,
}

/// A kind of neighbourhood, and how it has done.
struct Kind {
    selection: Selection,
    keep: Keep,
    /// The number of variables to free.
    size: f64,
    /// Both fade with each run of this kind.
    successes: f64,
    work: f64,
}

#[derive(Default)]
pub(super) struct Neighbourhoods {
    kinds: Vec<Kind>,
    selector: Selector,
    /// The variables that are freed or kept, and by id whether one is the start of an ordered task.
    vars: Vec<IntVar>,
    is_start: Vec<bool>,
    leap: Leap,
    fruitless_runs: u64,
    /// The atoms that keep the solution, and the batches of them that were possible.
    wanted: Vec<Atom>,
    assumptions: Assumptions,
}

impl Neighbourhoods {
    fn prepare(&mut self, turn: &Turn) {
        let domains = turn.solver.domains();
        self.vars.clone_from(&turn.shape.decisions);
        self.is_start = vec![false; domains.var_count()];
        let mut is_listed = vec![false; domains.var_count()];
        self.vars.iter().for_each(|var| is_listed[var.id()] = true);
        for start in
            turn.solver.learner.orderings().iter().flat_map(|&[_, first, second]| [first.id(), second.id()])
        {
            self.is_start[start] = true;
            if (1..turn.shape.var_count).contains(&start) && !std::mem::replace(&mut is_listed[start], true) {
                self.vars.push(domains.stored_var(start));
            }
        }
        let has_orders = !turn.solver.learner.orderings().is_empty();
        for keep in [Keep::Values, Keep::Orders].into_iter().take(1 + usize::from(has_orders)) {
            let size = (self.vars.len() as f64).sqrt() + 2.0;
            self.kinds.extend(Selection::ALL.map(|selection| Kind {
                selection,
                keep,
                size,
                successes: 1.0,
                work: 1.0,
            }));
        }
    }

    /// Draws a kind, by its successes for its work, and so that each gets some of the work.
    fn draw_kind(&self, turn: &mut Turn) -> usize {
        let weight = |kind: &Kind| (kind.successes + 0.05) / kind.work;
        let mut point = turn.meter.rng.unit() * self.kinds.iter().map(weight).sum::<f64>();
        let passed = self.kinds.iter().position(|kind| {
            point -= weight(kind);
            point < 0.0
        });
        passed.unwrap_or(0)
    }

    /// Lists the atoms that keep what is not freed as the phases have it.
    fn list_wanted(&mut self, keep: Keep, solver: &Solver) {
        let as_it_is = |var: IntVar| Atom::equals(solver.domains(), var, solver.phases.value(var.id()));
        let is_kept = |var: IntVar| !self.selector.is_free(var.id());
        let fixed = self
            .vars
            .iter()
            .copied()
            .filter(|&var| is_kept(var) && !(keep == Keep::Orders && self.is_start[var.id()]));
        self.wanted.clear();
        self.wanted.extend(fixed.map(as_it_is));
        if keep == Keep::Orders {
            let orderings = solver
                .learner
                .orderings()
                .iter()
                .filter(|&&[_, first, second]| is_kept(first) && is_kept(second));
            self.wanted.extend(orderings.map(|&[flag, ..]| as_it_is(flag)));
        }
    }

    /// Assumes the wanted atoms in batches, and halves a batch that fails to find what to leave out.
    /// Returns how many were left out, or why it could not go on.
    fn assume_wanted(&mut self, turn: &mut Turn) -> Result<usize, End> {
        let solver = &mut *turn.solver;
        let (mut refusals, mut rest) = (0, &self.wanted[..]);
        let mut size = rest.len();
        let mut batch = Vec::new();
        while !rest.is_empty() && refusals < MOST_REFUSALS {
            size = size.clamp(1, rest.len());
            batch.clear();
            batch.extend(
                rest[..size]
                    .iter()
                    .filter(|atom| !atom.is_true(solver.domains()) && !atom.is_false(solver.domains())),
            );
            solver.charge(size);
            let result =
                solver.learner.decide(&batch).map_or(Propagation::Failed, |()| solver.learner.propagate());
            match result {
                Propagation::Stopped if solver.learner.is_journal_full() => return Err(End::Overgrown),
                Propagation::Stopped => return Err(End::Stopped),
                Propagation::Fixpoint => self.assumptions.push(batch.iter().copied()),
                Propagation::Failed => {
                    solver.learner.backjump(self.assumptions.len());
                    if size > 1 {
                        size /= 2;
                        continue;
                    }
                    refusals += 1;
                }
            }
            rest = &rest[size..];
            size = if result == Propagation::Failed { rest.len() } else { size.div_ceil(2) };
        }
        Ok(refusals)
    }

    /// Searches one neighbourhood of the solution in the phases, for a cost of at most `target`.
    fn run(&mut self, kind: usize, cost: IntVar, target: i64, is_sideways: bool, turn: &mut Turn) -> End {
        let Kind { selection, keep, size, .. } = self.kinds[kind];
        let count = (size * (0.8 + 0.4 * turn.meter.rng.unit())) as usize;
        self.selector.select(selection, count, &self.vars, turn);
        self.list_wanted(keep, turn.solver);
        turn.meter.rng.shuffle(&mut self.wanted);

        // The first level is the same from run to run, but comes from the root at each.
        turn.solver.backjump(0);
        self.assumptions.truncate(0);
        self.assumptions.push([Atom::at_most(turn.solver.domains(), cost, target)]);
        if is_sideways {
            self.assumptions.push(self.selector.change(keep == Keep::Orders, turn));
        }
        match turn.solver.assume(&self.assumptions, turn.meter) {
            End::Assumed => {}
            end => return end,
        }
        let refusals = match self.assume_wanted(turn) {
            Ok(refusals) => refusals,
            Err(end) => return end,
        };
        let budget = Budget {
            conflicts: RUN_CONFLICTS + self.fruitless_runs / RUNS_PER_CONFLICT,
            work: 4 * turn.work,
        };
        let end = turn.solver.search(&self.assumptions, &mut Unguided, budget, turn.meter);
        let size = &mut self.kinds[kind].size;
        match end {
            _ if is_sideways => {}
            End::Solution if refusals == 0 => {}
            End::Paused if refusals == 0 => *size = (*size / GROWTH).max(2.0),
            _ => *size = (*size * GROWTH + 0.2).min(self.vars.len() as f64),
        }
        end
    }
}

impl Part for Neighbourhoods {
    fn name(&self) -> &'static str {
        "neighbourhoods"
    }

    fn share(&self, has_incumbent: bool) -> f64 {
        if has_incumbent { 0.3 } else { 0.0 }
    }

    fn allows_ties(&self) -> bool {
        true
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        let Some((cost, incumbent)) = turn.shape.cost.zip(turn.incumbent) else { return End::Paused };
        if self.kinds.is_empty() {
            self.prepare(turn);
        }
        let best = incumbent.value(cost);
        let limit = turn.solver.work() + turn.work;
        while turn.solver.work() < limit {
            let (kind, start) = (self.draw_kind(turn), turn.solver.work());
            let is_sideways = self.fruitless_runs > PATIENCE && turn.meter.rng.chance(SIDEWAYS_SHARE);
            let bound = turn
                .meter
                .shared
                .proved()
                .max(turn.solver.learner.root_bounds(cost).0)
                .min(turn.shape.below(best));
            let target = if is_sideways { best } else { self.leap.target((bound, turn.shape.below(best))) };
            let end = self.run(kind, cost, target, is_sideways, turn);
            turn.meter.statistics.restarts += 1;
            if end == End::Solution {
                turn.submit(Finder::Neighbourhood, 0);
                let domains = turn.solver.domains();
                let values: Vec<i64> = domains.vars().map(|var| domains.min(var)).collect();
                turn.solver.phases.follow(&values, &turn.solver.learner);
            }
            let gain = turn.found.map(|found| best - found);
            self.leap.record(gain);
            self.fruitless_runs = if gain.is_some() { 0 } else { self.fruitless_runs + 1 };
            let kind = &mut self.kinds[kind];
            kind.successes = 0.95 * kind.successes + f64::from(gain.is_some());
            kind.work = 0.95 * kind.work + (turn.solver.work() - start) as f64;
            match end {
                End::Refuted | End::Stopped | End::Overgrown => return end,
                // Nothing meets the target, anywhere.
                End::Contradicted { batches: 1, .. } => {
                    turn.raise_bound(target + 1);
                    return end;
                }
                _ if gain.is_some() => return end,
                _ => {}
            }
        }
        End::Paused
    }
}
