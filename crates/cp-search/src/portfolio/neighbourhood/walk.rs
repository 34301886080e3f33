//! Which solution the neighbourhoods are made round, and what the next run asks for.
//!
//! As a rule it is the incumbent, and a run asks for a better one. When those have run dry, some runs
//! settle for another that is as good. When that has long been in vain too, a run takes a slightly
//! worse one, and the search descends from there: iterated local search (Lourenço, Martin and Stützle, 2003).

use cp_core::Rng;

use crate::portfolio::leap::Leap;
use crate::portfolio::shape::Shape;

/// After this many runs without a better solution, this share of the runs take an equal one.
const RUNS_BEFORE_SIDEWAYS: u64 = 20;
const SIDEWAYS_SHARE: f64 = 0.3;

/// After this many runs without a new incumbent, a worse solution is taken whenever so many have not
/// improved the current one.
const RUNS_BEFORE_KICKS: u64 = 150;
const RUNS_BETWEEN_KICKS: u64 = 50;

/// A kick loses up to this many times what an improvement usually gains.
const KICK_SIZE: f64 = 3.0;

/// The chance that a kick starts from the incumbent again.
const RETURN_CHANCE: f64 = 0.2;

/// What a run asks for.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The highest cost that will do.
    pub(super) target: i64,
    /// The current solution meets the target, so some freed variable must change.
    pub(super) must_change: bool,
}

#[derive(Default)]
pub(super) struct Walk {
    /// The costs of the incumbent, of the current solution, and of that when the run began.
    best: Option<i64>,
    current: i64,
    before_run: i64,
    /// The runs since the incumbent, and since the current solution, last got better.
    fruitless_runs: u64,
    stalled_runs: u64,
    /// A fading mean of what improvements gain.
    usual_gain: f64,
    leap: Leap,
}

impl Walk {
    pub(super) fn fruitless_runs(&self) -> u64 {
        self.fruitless_runs
    }

    /// Takes note of the incumbent's cost. If that is new, the phases have moved there.
    pub(super) fn meet(&mut self, best: i64) {
        if self.best.replace(best) != Some(best) {
            self.current = best;
            self.fruitless_runs = 0;
            self.stalled_runs = 0;
        }
    }

    /// Takes note that the phases have moved to a solution of this cost.
    pub(super) fn arrive(&mut self, cost: i64) {
        self.current = cost;
    }

    fn is_kick_due(&self) -> bool {
        self.fruitless_runs > RUNS_BEFORE_KICKS && self.stalled_runs > RUNS_BETWEEN_KICKS
    }

    /// Whether the phases are to go back to the incumbent before the next step.
    pub(super) fn turns_back(&mut self, rng: &mut Rng) -> bool {
        let best =
            self.best.filter(|&best| best < self.current && self.is_kick_due() && rng.chance(RETURN_CHANCE));
        if let Some(best) = best {
            self.current = best;
        }
        best.is_some()
    }

    /// What the next run is to ask for. No solution that matters costs less than `bound`.
    pub(super) fn next_step(&mut self, bound: i64, shape: &Shape, rng: &mut Rng) -> Step {
        self.before_run = self.current;
        let below = shape.below(self.current);
        if self.is_kick_due() {
            self.stalled_runs = 0;
            let loss = (KICK_SIZE * self.usual_gain * rng.unit()) as i64;
            // The loss is counted from the incumbent, so kicks do not add up. It is at least one step.
            let ceiling = self.best.unwrap_or(self.current).saturating_add(loss.max(self.current - below));
            Step { target: ceiling.max(self.current), must_change: true }
        } else if self.stalled_runs > RUNS_BEFORE_SIDEWAYS && rng.chance(SIDEWAYS_SHARE) {
            Step { target: self.current, must_change: true }
        } else {
            Step { target: self.leap.target((bound.min(below), below)), must_change: false }
        }
    }

    /// Returns whether the run improved on the current solution.
    pub(super) fn finish_run(&mut self) -> bool {
        let gain = Some(self.before_run - self.current).filter(|&gain| gain > 0);
        self.leap.record(gain);
        self.fruitless_runs += 1;
        self.stalled_runs = if gain.is_some() { 0 } else { self.stalled_runs + 1 };
        if let Some(gain) = gain {
            self.usual_gain = 0.6 * self.usual_gain + 0.4 * gain as f64;
        }
        gain.is_some()
    }
}
