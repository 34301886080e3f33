//! One pivot of the dual simplex method.
//!
//! The leaving variable is chosen by steepest edge (Forrest and Goldfarb, 1992). A pivot costs three or
//! four solves with the basis and the rows that they touch: no step passes over all the variables unless
//! many are involved.

use super::ratio_test::{Breakpoint, RatioTest};
use super::refresh::LARGEST_SAFE_MOVE;
use super::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, Simplex};
use crate::sparse::{Entry, NONE, TINY, Vector, set_bits};

/// Smaller pivots are taken only if the program would otherwise be called infeasible.
const SMALLEST_PIVOT: f64 = 1e-7;
const LAST_RESORT_PIVOT: f64 = 1e-10;
/// After a smaller pivot the solution is recomputed before it is reported.
const SAFE_PIVOT: f64 = 1e-4;
/// Rounding errors could otherwise bring a steepest-edge weight to zero or below.
const SMALLEST_WEIGHT: f64 = 1e-4;
/// The share of a sum's terms that may be rounding error.
const RELATIVE_NOISE: f64 = 1e-13;
/// By what share the pivot as computed from its row may differ from that computed from its column.
const PIVOT_AGREEMENT: f64 = 1e-7;

/// What came of trying to pivot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Pivoted,
    /// Pivoted without moving the duals.
    Stalled,
    Optimal,
    Infeasible,
    /// The factors or the values have lost their accuracy, and nothing was done about this variable.
    Inaccurate {
        leaving: usize,
    },
}

/// Vectors that pivots reuse.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// The direction in which the duals move, by row: a row of the inverse, up to its sign.
    pub direction: Vec<Entry>,
    /// The same by slot, and then solved once more for the weights.
    direction_by_slot: Vector,
    /// How fast each reduced cost falls in that direction, by variable.
    rates: Vec<Entry>,
    /// Where the rates are added up. Zero between pivots.
    rate_sums: Vector,
    /// The right side of a solve, and then its result, by slot.
    pub column: Vector,
    /// The entering column, solved and packed.
    pub entering_column: Vec<Entry>,
    ratio_test: RatioTest,
}

impl Simplex {
    /// Tries to bring one basic variable that is outside its bounds to the bound that it breaks.
    pub(super) fn step(&mut self) -> Step {
        let Some(slot) = self.choose_leaving() else { return Step::Optimal };
        let leaving = self.basis[slot] as usize;
        let state = self.states[leaving];
        // `sign` is the side on which it is outside, and turns the direction so that the dual objective
        // rises.
        let (target, sign) = if state.value < state.low { (state.low, -1.0) } else { (state.high, 1.0) };
        self.compute_direction(slot, sign);
        self.compute_rates();

        // The objective starts to rise at the rate of the excess. If nothing ends that rise the program is
        // infeasible, but that is said only once the ray has been checked.
        let excess = (state.value - target).abs();
        let breakpoint = match self.choose_entering(excess, SMALLEST_PIVOT) {
            Some(breakpoint) => breakpoint,
            None if self.is_ray() => return Step::Infeasible,
            None => match self.choose_entering(excess, LAST_RESORT_PIVOT) {
                Some(breakpoint) => breakpoint,
                None => return Step::Inaccurate { leaving },
            },
        };
        let Scratch { column, entering_column, .. } = &mut self.scratch;
        self.factor.solve_entering(&self.variables[breakpoint.entering].entries, column);
        // The pivot has now been computed twice, from its row and from its column.
        let pivot = column.values[slot];
        let is_accurate = (pivot - sign * breakpoint.rate).abs() <= PIVOT_AGREEMENT * pivot.abs();
        if !is_accurate {
            return Step::Inaccurate { leaving };
        }
        column.pack(entering_column);
        // Every basic variable that the entering column touches is about to move.
        for (suspects, changed) in self.suspects.iter_mut().zip(&column.mask) {
            *suspects |= changed;
        }

        self.move_duals(&breakpoint);
        // Flips move the leaving variable too, so they come before the exchange measures how far it has to
        // go.
        self.flip_bounds();
        self.exchange(slot, breakpoint.entering, pivot, target, sign);
        self.pivots += 1;
        if breakpoint.length > DUAL_TOLERANCE * self.cost_unit { Step::Pivoted } else { Step::Stalled }
    }

    pub(super) fn is_primal_feasible(&mut self) -> bool {
        self.choose_leaving().is_none()
    }

    /// The slot of the basic variable that is furthest outside its bounds, for its weight.
    fn choose_leaving(&mut self) -> Option<usize> {
        let mut best = None;
        let mut best_score = 0.0;
        for (word, suspects) in self.suspects.iter_mut().enumerate() {
            self.work += 1 + u64::from(suspects.count_ones());
            // The suspects that turn out to be within their bounds are cleared on the way.
            let mut confirmed = 0;
            for slot in set_bits(word, *suspects) {
                // A refresh sets whole words of bits, some of them past the last slot.
                let variable = self.basis.get(slot).copied().unwrap_or(NONE);
                let Some(state) = self.states.get(variable as usize) else { continue };
                let (below, above) = (state.low - state.value, state.value - state.high);
                let excess = if below > above { below } else { above };
                // A retired slot still names its last variable.
                let is_outside = (excess > PRIMAL_TOLERANCE) & (state.slot as usize == slot);
                confirmed |= u64::from(is_outside) << (slot % 64);
                // The score is the squared excess over the weight. It is compared without a division.
                if is_outside & (excess * excess > best_score * state.weight) {
                    best = Some(slot);
                    best_score = excess * excess / state.weight;
                }
            }
            *suspects = confirmed;
        }
        best
    }

    /// Sets the direction to `sign` times the row of the inverse at `slot`.
    pub(super) fn compute_direction(&mut self, slot: usize, sign: f64) {
        let Scratch { direction, direction_by_slot, .. } = &mut self.scratch;
        direction_by_slot.reset(self.factor.slots());
        direction_by_slot.add(slot, sign);
        self.factor.solve_transposed(direction_by_slot, direction);
    }

    /// Adds up the rows in the direction's proportions.
    fn compute_rates(&mut self) {
        let Scratch { direction, rates, rate_sums, .. } = &mut self.scratch;
        let variables = self.states.len();
        let terms: usize = direction.iter().map(|entry| self.rows[entry.index as usize].len()).sum();
        rate_sums.reset(variables);
        if terms < variables / 2 {
            for entry in &*direction {
                rate_sums.add_multiple(&self.rows[entry.index as usize], entry.value);
            }
            rate_sums.pack(rates);
        } else {
            // With this many terms, looking at every sum is cheaper than marking them.
            let sums = &mut rate_sums.values[..variables];
            for entry in &*direction {
                for term in &self.rows[entry.index as usize] {
                    sums[term.index as usize] += entry.value * term.value;
                }
            }
            rates.resize(variables, Entry::default());
            let mut count = 0;
            // Every sum is written, and only one that is more than noise moves the cursor on. That needs no
            // branch.
            for (&value, index) in sums.iter().zip(0..) {
                rates[count] = Entry { index, value };
                count += usize::from(value.abs() > TINY);
            }
            rates.truncate(count);
            sums.fill(0.0);
        }
        self.work += (terms + 4 * rates.len() + variables / 32) as u64;
    }

    /// Runs the ratio test on the rates. `None` if no variable with a large enough pivot ends the step.
    fn choose_entering(&mut self, excess: f64, smallest_pivot: f64) -> Option<Breakpoint> {
        let Scratch { rates, ratio_test, .. } = &mut self.scratch;
        ratio_test.load(rates, &self.states, smallest_pivot, DUAL_TOLERANCE * self.cost_unit);
        ratio_test.run(&self.states, excess)
    }

    /// Whether the sum of rows that gave the rates, which must be zero, is negative within all bounds.
    /// This does not depend on the values or the factors being accurate.
    fn is_ray(&self) -> bool {
        // The greatest value of the sum, and the size of its terms, by which rounding errors are judged.
        let mut most = 0.0;
        let mut magnitude = 0.0;
        for rate in &self.scratch.rates {
            let state = &self.states[rate.index as usize];
            let term = rate.value * if rate.value > 0.0 { state.high } else { state.low };
            // A certificate leaves out a row whose multiplier is noise of the wrong sign.
            if term.is_finite() || rate.value.abs() > LAST_RESORT_PIVOT {
                most += term;
                magnitude += term.abs();
            }
        }
        most < -(0.5 * PRIMAL_TOLERANCE + RELATIVE_NOISE * magnitude)
    }

    /// Takes the dual step to `breakpoint`.
    fn move_duals(&mut self, breakpoint: &Breakpoint) {
        self.gain += breakpoint.gain;
        if breakpoint.length > 0.0 {
            for rate in &self.scratch.rates {
                self.states[rate.index as usize].reduced_cost -= breakpoint.length * rate.value;
            }
        }
    }

    /// Sends the variables that the ratio test passed to their other bound.
    fn flip_bounds(&mut self) {
        if self.scratch.ratio_test.flips.is_empty() {
            return;
        }
        self.scratch.column.reset(self.factor.slots());
        while let Some(variable) = self.scratch.ratio_test.flips.pop() {
            let state = &mut self.states[variable as usize];
            let change = state.freedom * (state.high - state.low);
            state.value = if state.freedom > 0.0 { state.high } else { state.low };
            state.freedom = -state.freedom;
            self.add_move(variable as usize, change);
        }
        self.apply_moves();
    }

    /// Moves `entering` until the variable at `slot` is at `target`, and lets them change places.
    fn exchange(&mut self, slot: usize, entering: usize, pivot: f64, target: f64, sign: f64) {
        let Scratch { direction, direction_by_slot, entering_column, .. } = &mut self.scratch;
        let leaving = self.basis[slot] as usize;
        // The leaving row of the inverse is at hand, so its weight is computed afresh. Solving with that row
        // gives its inner product with every other row of the inverse.
        let weight: f64 = direction.iter().map(|entry| entry.value * entry.value).sum();
        self.factor.solve(direction_by_slot);
        let change = (self.states[leaving].value - target) / pivot;
        let inverse_pivot = 1.0 / pivot;
        for entry in &*entering_column {
            let state = &mut self.states[self.basis[entry.index as usize] as usize];
            // This variable's row of the inverse loses `ratio` times the leaving row. The new squared length
            // follows by expanding the square.
            let ratio = entry.value * inverse_pivot;
            let overlap = sign * direction_by_slot.values[entry.index as usize];
            let updated = state.weight + ratio * (ratio * weight - 2.0 * overlap);
            state.weight = if updated > SMALLEST_WEIGHT { updated } else { SMALLEST_WEIGHT };
            state.value -= change * entry.value;
        }
        self.work += 3 * entering_column.len() as u64 + 50;
        self.has_drifted |= pivot.abs() < SAFE_PIVOT || change.abs() > LARGEST_SAFE_MOVE;

        let state = &mut self.states[leaving];
        state.value = target;
        // From the bound at which it leaves, it can only move back inwards.
        state.freedom = if state.low < state.high { -sign } else { 0.0 };
        state.slot = NONE;

        // The entering variable does not inherit the slot: the update below opens a new last one.
        let new_slot = self.basis.len();
        let state = &mut self.states[entering];
        state.value += change;
        state.weight = (weight * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        state.reduced_cost = 0.0;
        state.freedom = 0.0;
        state.slot = new_slot as u32;
        self.basis.push(entering as u32);
        self.suspects.resize(self.basis.len() / 64 + 1, 0);
        self.suspect(new_slot);
        self.factor.update(slot, pivot);
    }
}
