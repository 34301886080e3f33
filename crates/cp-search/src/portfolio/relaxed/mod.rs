//! The part whose engine also propagates the linear relaxation.
//!
//! It first solves the root with cuts. Then it takes turns between a complete search that branches where
//! the relaxation is fractional, and [partitioning](partition) by the root's reduced costs. Its share
//! of the work follows how much of the gap the relaxation closes beyond what propagation does.

mod partition;

use cp_core::learning::Atom;
use cp_core::{PropagatorId, Quantity};
use cp_relax::LinearRelaxation;

use super::part::{Part, Turn};
use super::schedule::Schedule;
use crate::conflict::{Advice, Assumptions, Budget, End, Guide, Meter, Solver};
use crate::{Finder, Restarts};
use partition::Partitioning;

/// How many entries the simplex method visits in the time of one unit of the engine's work.
const ENTRIES_PER_WORK: u64 = 6;

/// The conflicts of the shortest run.
const RESTART_SCALE: u64 = 100;

/// The root is solved again, with new cuts, whenever the work since the last time is this many times
/// what that took.
const ROOT_INTERVAL: u64 = 8;

/// A value counts as whole when it is this near an integer.
const WHOLE: f64 = 1e-5;

/// The two kinds of run.
const DIVING: usize = 0;
const PARTITIONING: usize = 1;

/// How far the relaxation has got. It is built at the part's first turn.
enum State {
    Unbuilt,
    /// The model has no relaxation.
    Absent,
    Built(PropagatorId<LinearRelaxation>),
}

pub(super) struct Relaxed {
    state: State,
    /// The shares of the two kinds of run.
    shares: [f64; 2],
    schedule: Schedule,
    /// The diving runs that ended without a solution: the position in Luby's sequence.
    dives: u64,
    partitioning: Option<Partitioning>,
    /// The work at which the root is to be solved again.
    next_root: u64,
    /// The part of the gap left by propagation that the relaxation closes at the root, once that is known.
    strength: Option<f64>,
    /// The bound of the relaxation when the root was last solved.
    root_bound: Option<i64>,
}

fn relaxation(solver: &Solver, id: PropagatorId<LinearRelaxation>) -> &LinearRelaxation {
    solver.learner.engine().propagator(id).expect("the relaxation was added to this engine")
}

impl Relaxed {
    pub(super) fn new(dives: bool, partitions: bool) -> Self {
        Self {
            state: State::Unbuilt,
            shares: [0.7 * f64::from(dives), 0.3 * f64::from(partitions)],
            schedule: Schedule::new(2),
            dives: 0,
            partitioning: None,
            next_root: 0,
            strength: None,
            root_bound: None,
        }
    }

    /// Adds the relaxation to this part's engine. `None` if the model has none.
    fn build(&mut self, turn: &mut Turn) -> Option<PropagatorId<LinearRelaxation>> {
        let cost = turn.shape.cost?;
        turn.solver.charge(turn.shape.rows.rows.iter().map(|row| 10 * row.terms.len()).sum());
        let relaxation = LinearRelaxation::new(&turn.shape.rows, turn.solver.domains(), cost)?;
        turn.solver.learner.engine_mut().add_propagator(relaxation).ok()
    }

    /// Works on the root's relaxation. Once that is solved, it starts partitioning afresh by the new prices.
    fn solve_root(&mut self, id: PropagatorId<LinearRelaxation>, turn: &mut Turn) -> Result<(), End> {
        let start = turn.solver.work() + self.work(turn.solver);
        if let Some(relaxation) = turn.solver.learner.engine_mut().propagator_mut(id) {
            relaxation.request_root_solve(4 * ENTRIES_PER_WORK * turn.work);
        }
        turn.solver.settle_root(turn.meter)?;
        let relaxation = relaxation(turn.solver, id);
        if relaxation.is_root_solved() {
            let now = turn.solver.work() + self.work(turn.solver);
            self.next_root = now + ROOT_INTERVAL * (now - start) + now / 2;
            let prices = relaxation.prices(turn.solver.domains());
            self.root_bound = prices.as_ref().map(|prices| prices.bound(0));
            self.partitioning = prices.map(|prices| Partitioning::new(prices, turn.solver.domains()));
            tracing::debug!(bound = self.root_bound, "relaxation");
        }
        Ok(())
    }
}

impl Part for Relaxed {
    fn name(&self) -> &'static str {
        "relaxation"
    }

    fn share(&self, _: bool) -> f64 {
        match (&self.state, self.strength) {
            (State::Absent, _) => 0.0,
            (_, None) => 0.12,
            (_, Some(strength)) => 0.02 + 1.2 * strength.powi(4),
        }
    }

    fn work(&self, solver: &Solver) -> u64 {
        match self.state {
            State::Built(id) => relaxation(solver, id).work() / ENTRIES_PER_WORK,
            _ => 0,
        }
    }

    fn take_turn(&mut self, turn: &mut Turn) -> End {
        if matches!(self.state, State::Unbuilt) {
            self.state = self.build(turn).map_or(State::Absent, State::Built);
        }
        let (State::Built(id), Some(cost)) = (&self.state, turn.shape.cost) else { return End::Paused };
        let id = *id;
        let start = turn.solver.work() + self.work(turn.solver);
        let best = turn.incumbent.map(|incumbent| incumbent.value(cost));
        if let Some(bound) = self.root_bound {
            let closed = bound.saturating_sub(turn.shape.plain_bound).max(0) as f64;
            // With no solution to measure the gap by, a bound that moves at all is worth a fair share.
            let strength = match best {
                Some(best) => closed / (best - turn.shape.plain_bound).max(1) as f64,
                None => 0.7 * closed.min(1.0),
            };
            self.strength = Some(strength.min(1.0));
        }
        if start >= self.next_root {
            return self.solve_root(id, turn).err().unwrap_or(End::Paused);
        }

        let guide = &mut Fractional(id);
        let shares =
            [self.shares[DIVING], if self.partitioning.is_some() { self.shares[PARTITIONING] } else { 0.0 }];
        let kind = self.schedule.next(&shares).unwrap_or(DIVING);
        let end = match self.partitioning.as_mut().filter(|_| kind == PARTITIONING) {
            Some(partitioning) => partitioning.search(guide, turn),
            None => {
                let budget = Budget {
                    conflicts: Restarts::luby(RESTART_SCALE).allowance(self.dives),
                    work: 4 * turn.work,
                };
                let end = turn.solver.search(&Assumptions::default(), guide, budget, turn.meter);
                if end == End::Solution {
                    turn.submit(Finder::Relaxation, 0);
                } else {
                    self.dives += 1;
                    turn.meter.statistics.restarts += 1;
                }
                end
            }
        };
        let gain = best.zip(turn.found).map_or(0, |(best, found)| best - found);
        self.schedule.record(kind, turn.solver.work() + self.work(turn.solver) - start, gain as f64);
        end
    }
}

/// Branches on the fractional column that conflicts have been about most, towards its nearer side. Where
/// none is fractional, it has the activities follow the relaxation's solution.
struct Fractional(PropagatorId<LinearRelaxation>);

impl Guide for Fractional {
    fn advise(&mut self, solver: &mut Solver, _: &mut Meter) -> Advice {
        let domains = solver.domains();
        let mut best: Option<(f64, Atom)> = None;
        let mut columns = 0;
        for (quantity, value) in relaxation(solver, self.0).solution() {
            columns += 1;
            let distance = (value - value.round()).abs();
            if distance <= WHOLE {
                continue;
            }
            let var = quantity.var();
            // The atom that rounds the column down. For an indicator, that is the value not being taken.
            let is_low = match quantity {
                Quantity::Is(_, own) => !Atom::equals(domains, var, own),
                _ => Atom::at_most(domains, var, value.floor() as i64),
            };
            let (low, high) = quantity.bounds(domains);
            // A wide column moves little when it is rounded, so it waits for the narrow ones.
            let score = (solver.activity.score(var) + 1e-3) * distance / ((high - low) as f64).powi(2);
            let is_open = !is_low.is_true(domains) && !is_low.is_false(domains);
            if is_open && best.is_none_or(|(top, _)| score > top) {
                best = Some((score, if value.round() < value { is_low } else { !is_low }));
            }
        }
        solver.charge(columns / 4);
        if let Some((_, atom)) = best {
            return if solver.learner.decide(&[atom]).is_ok() { Advice::Decided } else { Advice::Pass };
        }
        let Solver { learner, phases, .. } = solver;
        for (quantity, value) in
            learner.engine().propagator(self.0).into_iter().flat_map(LinearRelaxation::solution)
        {
            match quantity {
                Quantity::Is(var, own) if value > 0.5 => phases.prefer(var.id(), own),
                Quantity::Value(var) => phases.prefer(var.id(), value.round() as i64),
                _ => {}
            }
        }
        Advice::Pass
    }

    fn work(&self, solver: &Solver) -> u64 {
        relaxation(solver, self.0).work() / ENTRIES_PER_WORK
    }
}
