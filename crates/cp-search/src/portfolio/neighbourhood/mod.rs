//! Large neighbourhood search (Shaw, 1998), with sizes and kinds that adapt (Ropke and Pisinger, 2006).
//!
//! A run assumes most of a solution, confines the engine there, and searches the rest for a few conflicts.
//! A neighbourhood that is exhausted makes the next of its kind larger, and one that is not makes it
//! smaller. The solution is the one in the solver's phases, and `walk` says when that may be another than
//! the incumbent.

mod selection;
mod walk;

use cp_core::learning::Atom;
use cp_core::{IntVar, Propagation};

use super::leap::Leap;
use super::part::{Part, Turn};
use crate::Finder;
use crate::conflict::{Assumptions, Budget, End, Solver, Unguided};
use crate::run::SharedView;
use selection::{Keep, Selection, Selector};
use walk::{Step, Walk};

/// The conflicts of a run: this many, and one more for each so many runs since the last better solution.
const RUN_CONFLICTS: u64 = 30;
const RUNS_PER_CONFLICT: u64 = 20;
const MOST_EXTRA_CONFLICTS: u64 = 1000;

/// A neighbourhood is searched for at least this many times the work of setting it up.
const SEARCH_PER_SET_UP: u64 = 2;

/// The least factor by which a size adapts.
const LEAST_FACTOR: f64 = 1.1;

/// How many assumptions may prove impossible before the rest are left to the search.
const MOST_REFUSALS: usize = 3;

/// What each run of a kind leaves of that kind's past successes and work.
const FADING: f64 = 0.95;

/// Added to the successes of each kind, so that one without any is still drawn.
const LEAST_SUCCESSES: f64 = 0.05;

/// A kind of neighbourhood, and how it has done.
struct Kind {
    selection: Selection,
    keep: Keep,
    /// The number of variables to free.
    size: f64,
    runs: u32,
    /// Both fade with each run of this kind.
    successes: f64,
    work: f64,
}

impl Kind {
    /// Changes the size by a factor that starts large, so that a good one is found in a few runs.
    fn adapt(&mut self, was_too_large: bool, most: usize) {
        self.runs += 1;
        let factor = (1.0 + 1.0 / f64::from(self.runs).sqrt()).max(LEAST_FACTOR);
        let size = if was_too_large { self.size / factor } else { self.size * factor };
        self.size = size.min(most as f64).max(2.0);
    }
}

#[derive(Default)]
pub(super) struct Neighbourhoods {
    kinds: Vec<Kind>,
    selector: Selector,
    /// The variables that are freed or kept, and by id whether one is the start of an ordered task.
    vars: Vec<IntVar>,
    is_start: Vec<bool>,
    walk: Walk,
    /// The atoms that keep the solution.
    wanted: Vec<Atom>,
}

impl Neighbourhoods {
    /// At the first turn: lists the variables, which are the decisions and the starts of ordered tasks, and
    /// makes the kinds.
    fn prepare(&mut self, turn: &Turn) {
        let domains = turn.solver.domains();
        self.vars.clone_from(&turn.shape.decisions);
        self.is_start = vec![false; domains.var_count()];
        let mut is_listed = vec![false; domains.var_count()];
        for var in &self.vars {
            is_listed[var.id()] = true;
        }
        for start in
            turn.solver.learner.orderings().iter().flat_map(|&[_, first, second]| [first.id(), second.id()])
        {
            self.is_start[start] = true;
            if (1..turn.shape.var_count).contains(&start) && !std::mem::replace(&mut is_listed[start], true) {
                self.vars.push(domains.stored_var(start));
            }
        }
        let has_orders = !turn.solver.learner.orderings().is_empty();
        let keeps: &[Keep] = if has_orders { &[Keep::Values, Keep::Orders] } else { &[Keep::Values] };
        for &keep in keeps {
            let size = (self.vars.len() as f64).sqrt() + 2.0;
            self.kinds.extend(Selection::ALL.map(|selection| Kind {
                selection,
                keep,
                size,
                runs: 0,
                successes: 0.5,
                work: 1.0,
            }));
        }
    }

    /// Draws a kind, by its successes for its work, and so that each gets some of the work.
    fn draw_kind(&self, turn: &mut Turn) -> usize {
        let weight = |kind: &Kind| (kind.successes + LEAST_SUCCESSES) / kind.work;
        let mut point = turn.meter.rng.unit() * self.kinds.iter().map(weight).sum::<f64>();
        let passed = self.kinds.iter().position(|kind| {
            point -= weight(kind);
            point < 0.0
        });
        passed.unwrap_or(0)
    }

    /// Lists the atoms that keep what is not freed as the phases have it.
    fn list_wanted(&mut self, keep: Keep, solver: &Solver) {
        let at_phase = |var: IntVar| Atom::equals(solver.domains(), var, solver.phases.value(var.id()));
        let is_kept = |var: IntVar| !self.selector.is_free(var.id());
        let may_move = |var: IntVar| keep == Keep::Orders && self.is_start[var.id()];
        let fixed = self.vars.iter().copied().filter(|&var| is_kept(var) && !may_move(var));
        self.wanted.clear();
        self.wanted.extend(fixed.map(at_phase));
        if keep == Keep::Orders {
            let orderings = solver
                .learner
                .orderings()
                .iter()
                .filter(|&&[_, first, second]| is_kept(first) && is_kept(second));
            self.wanted.extend(orderings.map(|&[flag, ..]| at_phase(flag)));
        }
    }

    /// Assumes the wanted atoms in batches, and halves a batch that fails to find what to leave out.
    /// Returns how many were left out, or why it could not go on.
    fn sift_wanted(&mut self, turn: &mut Turn) -> Result<usize, End> {
        turn.meter.rng.shuffle(&mut self.wanted);
        let solver = &mut *turn.solver;
        let mut refusals = 0;
        let mut rest = &self.wanted[..];
        let mut size = rest.len();
        let mut batch = Vec::new();
        while !rest.is_empty() && refusals < MOST_REFUSALS {
            size = size.clamp(1, rest.len());
            batch.clear();
            let is_open = |atom: &&Atom| !atom.is_true(solver.domains()) && !atom.is_false(solver.domains());
            batch.extend(rest[..size].iter().filter(is_open));
            solver.charge(size);
            if try_batch(&batch, solver)? {
                rest = &rest[size..];
                // If this was half of a batch that failed, the culprit is in the other half: halve that.
                size = size.div_ceil(2);
            } else if size > 1 {
                size /= 2;
            } else {
                // This one atom fails, so it is left out, and all the rest are tried at once.
                refusals += 1;
                rest = &rest[1..];
                size = rest.len();
            }
        }
        Ok(refusals)
    }

    /// Assumes a neighbourhood of the solution in the phases, with what `step` asks for, and confines the
    /// engine there. Returns how many atoms had to be left out. `Paused` means that it is empty.
    fn enter(&mut self, kind: usize, cost: IntVar, step: Step, turn: &mut Turn) -> Result<usize, End> {
        let Kind { selection, keep, size, .. } = self.kinds[kind];
        let count = (size * (0.8 + 0.4 * turn.meter.rng.unit())) as usize;
        self.selector.select(selection, count, &self.vars, turn);
        self.list_wanted(keep, turn.solver);
        let meets_target = Atom::at_most(turn.solver.domains(), cost, step.target);
        let change = step.must_change.then(|| self.selector.change(keep, turn)).flatten();
        // Orders are too many to sift, and any window of them meets the critical path anyway.
        let refusals = if keep == Keep::Orders {
            self.wanted.retain(|atom| !atom.is_false(turn.solver.domains()));
            self.wanted.extend(change.into_iter().chain([meets_target]));
            if !try_batch(&self.wanted, turn.solver)? {
                return Err(End::Paused);
            }
            0
        } else {
            // The target has the first batch to itself, so that `run` can tell when it alone is refuted.
            let mut assumptions = Assumptions::default();
            assumptions.push([meets_target]);
            assumptions.push(change);
            match turn.solver.assume(&assumptions, turn.meter) {
                End::Assumed => self.sift_wanted(turn)?,
                end => return Err(end),
            }
        };
        turn.solver.learner.confine();
        Ok(refusals)
    }

    /// Searches the neighbourhood that the engine is confined to for ever better solutions. It gives up
    /// after a few conflicts without one, but not before it has done `least_work`.
    fn descend(&mut self, cost: IntVar, least_work: u64, turn: &mut Turn) -> End {
        let conflicts =
            RUN_CONFLICTS + (self.walk.fruitless_runs() / RUNS_PER_CONFLICT).min(MOST_EXTRA_CONFLICTS);
        let enough = turn.solver.work() + least_work;
        let mut leap = Leap::default();
        let mut last = None;
        loop {
            let budget = Budget { conflicts, work: 4 * turn.work };
            match turn.solver.search(&Assumptions::default(), &mut Unguided, budget, turn.meter) {
                End::Solution => {}
                End::Paused
                    if turn.solver.work() < enough && !turn.solver.learner.is_clause_memory_full() =>
                {
                    turn.solver.backjump(0);
                    continue;
                }
                end => return end,
            }
            let domains = turn.solver.domains();
            let reached = domains.min(cost);
            let values: Vec<i64> = domains.vars().map(|var| domains.min(var)).collect();
            turn.solver.phases.follow(&values, &turn.solver.learner);
            self.walk.arrive(reached);
            // After a kick, a solution may be better than the last and still not beat the incumbent.
            if reached <= turn.meter.shared.cutoff() {
                turn.submit(Finder::Neighbourhood, 0);
            }
            leap.record(last.replace(reached).map(|last| last - reached));
            let below = turn.shape.below(reached);
            let target = leap.target((turn.solver.learner.root_bounds(cost).0.min(below), below));
            // The engine is confined, so this fact goes with the neighbourhood.
            turn.solver.add_fact(Atom::at_most(turn.solver.domains(), cost, target));
        }
    }

    /// Searches one neighbourhood and adapts the size of its kind. Returns what ends the turn, if anything does.
    fn run(&mut self, kind: usize, cost: IntVar, step: Step, turn: &mut Turn) -> Result<(), End> {
        let start = turn.solver.work();
        let entered = self.enter(kind, cost, step, turn);
        let set_up = turn.solver.work() - start;
        let end = entered.map(|refusals| (refusals, self.descend(cost, SEARCH_PER_SET_UP * set_up, turn)));
        turn.solver.release();
        let was_too_large = match end {
            Err(end @ (End::Refuted | End::Stopped | End::Overgrown))
            | Ok((_, end @ (End::Stopped | End::Overgrown))) => return Err(end),
            // Nothing meets the target, anywhere.
            Err(end @ End::Contradicted { batches: 1, .. }) => {
                turn.raise_bound(step.target + 1);
                return Err(end);
            }
            // What is refuted inside a neighbourhood is only that neighbourhood.
            Ok((refusals, end)) => refusals == 0 && end == End::Paused,
            Err(_) => false,
        };
        if !step.must_change {
            self.kinds[kind].adapt(was_too_large, self.vars.len());
        }
        Ok(())
    }
}

/// Opens a level for `batch` if that reaches a fixpoint, and returns whether it did. A failure teaches
/// nothing: its clause would be most of the batch.
fn try_batch(batch: &[Atom], solver: &mut Solver) -> Result<bool, End> {
    let level = solver.learner.level();
    match solver.learner.decide(batch).map_or(Propagation::Failed, |()| solver.learner.propagate()) {
        Propagation::Fixpoint => Ok(true),
        Propagation::Failed => {
            solver.learner.backjump(level);
            Ok(false)
        }
        Propagation::Stopped if solver.learner.is_journal_full() => Err(End::Overgrown),
        Propagation::Stopped => Err(End::Stopped),
    }
}

impl Part for Neighbourhoods {
    fn name(&self) -> &'static str {
        "neighbourhoods"
    }

    fn share(&self, has_incumbent: bool) -> f64 {
        if has_incumbent { 0.3 } else { 0.0 }
    }

    fn allows_worse(&self) -> bool {
        true
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        let Some((cost, incumbent)) = turn.shape.cost.zip(turn.incumbent) else { return End::Paused };
        if self.kinds.is_empty() {
            self.prepare(turn);
        }
        self.walk.meet(incumbent.value(cost));
        let limit = turn.solver.work() + turn.work;
        while turn.solver.work() < limit && turn.found.is_none() {
            let kind = self.draw_kind(turn);
            let start = turn.solver.work();
            if self.walk.turns_back(turn.meter.rng) {
                turn.solver.phases.follow(incumbent.assignment.stored_values(), &turn.solver.learner);
            }
            let bound = turn.meter.shared.proved().max(turn.solver.learner.root_bounds(cost).0);
            let step = self.walk.next_step(bound, turn.shape, turn.meter.rng);
            let result = self.run(kind, cost, step, turn);
            turn.meter.statistics.restarts += 1;
            let is_success = self.walk.finish_run() && !step.must_change;
            let kind = &mut self.kinds[kind];
            kind.successes = FADING * kind.successes + f64::from(is_success);
            kind.work = FADING * kind.work + (turn.solver.work() - start) as f64;
            if let Err(end) = result {
                return end;
            }
        }
        End::Paused
    }
}
