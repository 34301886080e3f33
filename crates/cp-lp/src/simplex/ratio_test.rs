//! Chooses the entering variable: a ratio test that flips bounds for as long as the objective still rises,
//! and prefers large pivots among near ties (Harris, 1973).

use super::{PRIMAL_TOLERANCE, State};
use crate::sparse::Entry;

/// After this many groups, sorting the candidates is cheaper than scanning them for each further one.
const GROUPS_BEFORE_SORTING: usize = 6;
/// A step may pass a breakpoint by this share of its length, besides the tolerance.
const RELATIVE_TOLERANCE: f64 = 1e-10;
/// A pivot is stable if it is at least this share of the largest on offer, or of 1 if that is less.
const STABLE_SHARE: f64 = 0.01;

/// A variable whose reduced cost falls towards zero as the duals move.
#[derive(Clone, Copy, Default)]
struct Candidate {
    variable: u32,
    /// How fast it falls. This is the magnitude of the pivot if the variable enters.
    rate: f64,
    /// The step at which it reaches zero, and at which it is past the tolerance.
    reached: f64,
    passed: f64,
}

/// Where the duals can stop.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub entering: usize,
    /// How fast the reduced cost of the entering variable changes, with its sign.
    pub rate: f64,
    /// The length of the dual step, and what the objective gains by it.
    pub length: f64,
    pub gain: f64,
    /// How many variables are passed on the way.
    flips: usize,
}

/// The memory of the test.
#[derive(Clone, Default)]
pub(super) struct RatioTest {
    /// Those that have not been passed yet.
    candidates: Vec<Candidate>,
    /// One for each group of candidates so far, in the order in which they are reached.
    breakpoints: Vec<Breakpoint>,
    /// The variables that the last test passed, which must go to their other bound.
    pub flips: Vec<u32>,
}

impl RatioTest {
    /// Finds the variables that limit the step, among those whose rate is above `smallest_pivot`.
    pub(super) fn load(&mut self, rates: &[Entry], states: &[State], smallest_pivot: f64, tolerance: f64) {
        // `flips` is borrowed for the positions of the rates that push a reduced cost towards the wrong sign.
        // Each is written and only some are kept, because a branch would be mispredicted.
        self.flips.resize(rates.len(), 0);
        let mut count = 0;
        for (entry, at) in rates.iter().zip(0..) {
            self.flips[count] = at;
            count += usize::from(entry.value * states[entry.index as usize].freedom > smallest_pivot);
        }
        self.candidates.clear();
        self.candidates.extend(self.flips[..count].iter().map(|&at| {
            let Entry { index: variable, value } = rates[at as usize];
            let state = &states[variable as usize];
            let rate = value.abs();
            let distance = state.reduced_cost * state.freedom;
            let inverse = 1.0 / rate;
            // A reduced cost that has the wrong sign already, within the tolerance, allows no step.
            let reached = if distance > 0.0 { distance * inverse } else { 0.0 };
            let passed = reached * (1.0 + RELATIVE_TOLERANCE) + tolerance * inverse;
            Candidate { variable, rate, reached, passed }
        }));
    }

    /// Moves the duals for as long as the objective, which starts to rise at `slope`, still rises.
    /// `None` if it rises for ever.
    pub(super) fn run(&mut self, states: &[State], mut slope: f64) -> Option<Breakpoint> {
        self.flips.clear();
        self.breakpoints.clear();
        let mut length = 0.0;
        let mut gain = 0.0;
        loop {
            let start = self.gather_group();
            let group = &self.candidates[start..];
            // The members of a group tie within the tolerance, so the one with the largest pivot stands for
            // it.
            let best = *group.iter().max_by(|one, other| one.rate.total_cmp(&other.rate))?;
            gain += slope * (best.reached - length);
            length = best.reached;
            let entering = best.variable as usize;
            let rate = best.rate * states[entering].freedom;
            self.breakpoints.push(Breakpoint { entering, rate, length, gain, flips: self.flips.len() });
            // To go further, the whole group must flip to its other bounds. Each flip takes its rate times
            // its range off the leaving variable's excess, which is the slope.
            for candidate in group {
                let state = &states[candidate.variable as usize];
                slope -= candidate.rate * (state.high - state.low);
            }
            if slope <= PRIMAL_TOLERANCE {
                return self.last_stable_breakpoint();
            }
            self.flips.extend(self.candidates.drain(start..).map(|candidate| candidate.variable));
        }
    }

    /// Moves to the end the candidates that are reached before any is passed, and returns where they start.
    fn gather_group(&mut self) -> usize {
        let candidates = &mut self.candidates[..];
        let mut start = candidates.len();
        let mut limit = f64::INFINITY;
        // Harris's two passes: the longest step that passes no candidate, then all that it reaches.
        if self.breakpoints.len() < GROUPS_BEFORE_SORTING {
            for candidate in &*candidates {
                limit = if candidate.passed < limit { candidate.passed } else { limit };
            }
            for at in (0..candidates.len()).rev() {
                if candidates[at].reached <= limit {
                    start -= 1;
                    candidates.swap(at, start);
                }
            }
            return start;
        }
        // Sorted once with the nearest last, the candidates give each further group from their end.
        if self.breakpoints.len() == GROUPS_BEFORE_SORTING {
            candidates.sort_unstable_by(|one, other| other.reached.total_cmp(&one.reached));
        }
        while start > 0 && candidates[start - 1].reached <= limit {
            start -= 1;
            limit = limit.min(candidates[start].passed);
        }
        start
    }

    /// A shorter step is better than a pivot that is far smaller than the others.
    fn last_stable_breakpoint(&mut self) -> Option<Breakpoint> {
        let largest = self.breakpoints.iter().fold(0.0, |largest: f64, point| largest.max(point.rate.abs()));
        let least_stable = STABLE_SHARE * largest.min(1.0);
        let chosen = *self.breakpoints.iter().rfind(|point| point.rate.abs() >= least_stable)?;
        self.flips.truncate(chosen.flips);
        Some(chosen)
    }
}
