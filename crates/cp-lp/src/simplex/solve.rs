//! The loop of pivots: its limits, and what it does about ties and lost accuracy.
//!
//! When many pivots gain nothing, costs are perturbed to break the ties. The perturbation is taken off
//! before an optimum or a cut-off is reported, and is smaller if it is needed again.

use cp_core::{Rng, Stop};

use super::pivot::Step;
use super::{DUAL_TOLERANCE, Outdated, Simplex};
use crate::Precise;

const WORK_BETWEEN_POLLS: u64 = 100_000;
/// Costs are perturbed when stalled pivots outnumber a quarter of the others by this many.
const STALLS_BEFORE_PERTURBING: f64 = 40.0;
/// The size of the first perturbation of a solve, and the factor by which each removal shrinks it.
const FIRST_PERTURBATION: f64 = 1e3 * DUAL_TOLERANCE;
const PERTURBATION_DECAY: f64 = 0.2;
/// The factor on the weight of a variable that could not leave the basis.
const FAILURE_PENALTY: f64 = 1e4;
/// After this many failures with fresh factors the basis is given up, and after twice as many the solve.
const MOST_FAILURES: usize = 25;

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The values meet all bounds and rows, and no others cost less, both within tolerances.
    Optimal,
    /// The objective passed the [cut-off](Limits::cut_off).
    CutOff,
    /// No values meet the rows: see [`Simplex::ray`].
    Infeasible,
    /// The pivots, the work or the time ran out. Another solve goes on from here.
    Unfinished,
    /// Rounding errors allowed no progress.
    NumericalTrouble,
}

/// When a solve is to end early.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pivots: Option<u64>,
    work: Option<u64>,
    cut_off: Option<Precise>,
}

impl Limits {
    /// No limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes at most this many pivots.
    #[must_use]
    pub fn pivots(self, pivots: u64) -> Self {
        Self { pivots: Some(pivots), ..self }
    }

    /// Starts no pivot once this much [work](Simplex::work) has been done in this solve.
    #[must_use]
    pub fn work(self, work: u64) -> Self {
        Self { work: Some(work), ..self }
    }

    /// Ends as soon as the objective is above this.
    #[must_use]
    pub fn cut_off(self, objective: impl Into<Precise>) -> Self {
        Self { cut_off: Some(objective.into()), ..self }
    }
}

/// How one solve is going.
struct Progress {
    /// The counts of pivots and of work at which it ends, and at which it next looks at the clock.
    last_pivot: u64,
    last_work: u64,
    next_poll: u64,
    /// The steps left before it is taken to be cycling.
    steps_left: usize,
    /// The stalled pivots since the last perturbation, less a quarter for each of the others.
    stalls: f64,
    /// The size of the next perturbation, in units of cost.
    perturbation: f64,
    /// The steps that were inaccurate although the factors were fresh.
    failures: usize,
    /// Whether the solution has been computed afresh since the last pivot.
    is_fresh: bool,
}

impl Simplex {
    /// Pivots from the last basis until the solution is optimal, or a limit or `stop` ends it.
    pub fn solve(&mut self, limits: Limits, stop: &Stop) -> Status {
        if self.crossed_bounds > 0 {
            self.scratch.direction.clear();
            return Status::Infeasible;
        }
        let mut progress = Progress {
            last_pivot: self.pivots.saturating_add(limits.pivots.unwrap_or(u64::MAX)),
            last_work: self.work().saturating_add(limits.work.unwrap_or(u64::MAX)),
            next_poll: self.work(),
            steps_left: 2000 + 30 * self.states.len(),
            stalls: 0.0,
            perturbation: FIRST_PERTURBATION,
            failures: 0,
            is_fresh: false,
        };
        self.catch_up();
        // A program with precise duals has just been refreshed by `catch_up`.
        progress.is_fresh = !self.precise_duals.is_empty();
        loop {
            let status = self.iterate(limits.cut_off, stop, &mut progress);
            let is_final = matches!(status, Status::Optimal | Status::CutOff);
            // Pivots leave precise duals behind, and drift could have made a verdict wrong.
            let is_in_doubt = !self.precise_duals.is_empty() || (is_final && self.has_drifted);
            if is_final && self.is_perturbed {
                // The verdict is on the perturbed costs, and must be reached again on the true ones.
                for variable in &mut self.variables {
                    variable.perturbation = 0.0;
                }
                self.is_perturbed = false;
                progress.perturbation *= PERTURBATION_DECAY;
            } else if progress.is_fresh || !is_in_doubt {
                let is_finite = self.objective().to_f64().is_finite();
                return if is_finite { status } else { Status::NumericalTrouble };
            }
            self.refresh();
            progress.is_fresh = true;
            if !is_final {
                return status;
            }
        }
    }

    /// Pivots until there seems to be a reason to end.
    fn iterate(&mut self, cut_off: Option<Precise>, stop: &Stop, progress: &mut Progress) -> Status {
        loop {
            // The large numbers are subtracted in twice the precision, so that a small gain is not lost
            // beside them.
            if cut_off.is_some_and(|cut_off| self.gain > (cut_off - self.objective).to_f64()) {
                return Status::CutOff;
            }
            if self.is_out_of_budget(stop, progress) {
                return if self.is_primal_feasible() { Status::Optimal } else { Status::Unfinished };
            }
            if progress.steps_left == 0 || progress.failures >= 2 * MOST_FAILURES {
                return Status::NumericalTrouble;
            }
            progress.steps_left -= 1;
            match self.step() {
                Step::Optimal => return Status::Optimal,
                Step::Infeasible => return Status::Infeasible,
                Step::Pivoted => progress.stalls = (progress.stalls - 0.25).max(0.0),
                Step::Stalled => progress.stalls += 1.0,
                Step::Inaccurate { leaving } => {
                    self.recover(leaving, progress);
                    continue;
                }
            }
            if progress.stalls > STALLS_BEFORE_PERTURBING {
                self.perturb(progress.perturbation * self.cost_unit);
                progress.stalls = 0.0;
            }
            progress.is_fresh = self.factor.is_worn();
            if progress.is_fresh {
                self.outdated = Outdated::Factors;
                self.refresh();
            }
        }
    }

    /// Whether the pivots, the work or the time have run out. The clock is read only now and then.
    fn is_out_of_budget(&self, stop: &Stop, progress: &mut Progress) -> bool {
        let work = self.work();
        if work >= progress.next_poll {
            if stop.is_due() {
                return true;
            }
            progress.next_poll = work + WORK_BETWEEN_POLLS;
        }
        self.pivots >= progress.last_pivot || work >= progress.last_work
    }

    /// Reacts to a step that could not move `leaving` to its bound.
    fn recover(&mut self, leaving: usize, progress: &mut Progress) {
        // The first remedy is fresh factors and values. The rest is for a step that fails even with those.
        if !progress.is_fresh || self.factor.updates() > 0 {
            self.outdated = Outdated::Factors;
            self.refresh();
            progress.is_fresh = true;
            return;
        }
        let largest_value =
            self.states.iter().fold(0.0, |largest: f64, state| largest.max(state.value.abs()));
        self.work += self.states.len() as u64;
        let state = &mut self.states[leaving];
        let nearest = state.value.max(state.low).min(state.high);
        if (state.value - nearest).abs() <= 1e-6 + 1e-12 * largest_value {
            // Its excess is no more than the rounding error of the values.
            state.value = nearest;
            return;
        }
        // Other variables go first, and may lead to a better basis.
        state.weight *= FAILURE_PENALTY;
        progress.failures += 1;
        if progress.failures == MOST_FAILURES {
            self.take_slack_basis();
            self.refresh();
        }
    }

    /// Moves each reduced cost that is within `size` of zero away from it, by a random amount.
    fn perturb(&mut self, size: f64) {
        let mut rng = Rng::new(self.pivots);
        for (state, variable) in self.states.iter_mut().zip(&mut self.variables) {
            if state.freedom != 0.0 && state.reduced_cost.abs() < size {
                // The change has the sign that the variable's bound asks for, so the basis stays dual
                // feasible.
                let change = state.freedom * size * (1.0 + rng.unit());
                variable.perturbation += change;
                state.reduced_cost += change;
                self.gain += change * state.value;
            }
        }
        self.work += self.states.len() as u64;
        self.is_perturbed = true;
    }
}
