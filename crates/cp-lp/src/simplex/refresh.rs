//! Computes the solution from the basis: afresh, or after a few bounds have moved.
//!
//! Where costs or duals are too large for an `f64` to tell their units apart, the duals are kept in twice
//! the precision and corrected from their residuals (iterative refinement: Gleixner, Steffy and Wolter, 2016).

use super::{DUAL_TOLERANCE, Outdated, PENDING_SLOT, Simplex, Variable};
use crate::Precise;
use crate::sparse::NONE;

/// Costs and duals beyond this need twice the precision.
const LARGEST_PLAIN_COST: f64 = 4e6;
/// The most rounds of iterative refinement.
const REFINEMENTS: usize = 3;
/// Corrections below this are accurate enough in an `f64`, and end the refinement.
const SMALL_CORRECTION: f64 = 1e3;
/// A value that moves further than this leaves a rounding error near the tolerance.
pub(super) const LARGEST_SAFE_MOVE: f64 = 1e5;
/// How often a singular basis is mended before it is given up for the slacks.
const REPAIRS: usize = 3;

impl Simplex {
    /// Brings the solution up to date with the changes to the program.
    pub(super) fn catch_up(&mut self) {
        self.enter_additions();
        // Pivots do not keep precise duals up to date, so a program that needs them is always refreshed.
        if self.outdated != Outdated::Nothing || !self.precise_duals.is_empty() {
            self.refresh();
        } else {
            self.follow_moved_bounds();
        }
    }

    /// Updates the solution for the variables in `moved`. The duals stay as they are.
    pub(super) fn follow_moved_bounds(&mut self) {
        self.scratch.column.reset(self.factor.slots());
        while let Some(variable) = self.moved.pop() {
            let old = self.states[variable as usize];
            // A basic variable keeps its value, which may be outside its new bounds.
            if old.is_basic() {
                self.suspect(old.slot as usize);
                continue;
            }
            let change = self.place(variable as usize) - old.value;
            if change != 0.0 {
                self.gain += old.reduced_cost * change;
                self.add_move(variable as usize, change);
            }
        }
        self.apply_moves();
    }

    /// Marks the basic variable at `slot` as one that may be outside its bounds.
    pub(super) fn suspect(&mut self, slot: usize) {
        self.suspects[slot / 64] |= 1 << (slot % 64);
    }

    /// Notes that a non-basic variable has moved, in the scratch column.
    pub(super) fn add_move(&mut self, variable: usize, change: f64) {
        let entries = &self.variables[variable].entries;
        self.factor.add_rows(&mut self.scratch.column, entries, change);
        self.work += entries.len() as u64;
        self.has_drifted |= change.abs() > LARGEST_SAFE_MOVE;
    }

    /// Lets the basic variables make up for the moves that the scratch column holds.
    pub(super) fn apply_moves(&mut self) {
        let column = &mut self.scratch.column;
        self.factor.solve(column);
        column.for_each(|slot, change| self.states[self.basis[slot] as usize].value -= change);
        for (suspects, changed) in self.suspects.iter_mut().zip(&column.mask) {
            *suspects |= changed;
        }
    }

    /// Recomputes the duals, the values and the objective from the basis.
    pub(super) fn refresh(&mut self) {
        if self.outdated == Outdated::Factors {
            self.refactorise();
        }
        // Implied bounds are dropped here, and `place` derives again those that are still needed.
        if std::mem::take(&mut self.has_implied_bounds) {
            for row in 0..self.rows() {
                self.load_bounds(self.slacks[row] as usize);
            }
        }
        let duals = self.compute_duals();
        self.scratch.column.reset(self.factor.slots());
        self.objective = Precise::default();
        self.gain = 0.0;
        // All variables at zero meet every row. From there each non-basic one moves to its bound, and the
        // basic ones make up for all those moves in one solve.
        for index in 0..self.variables.len() {
            let state = &mut self.states[index];
            if state.is_basic() {
                state.value = 0.0;
                state.reduced_cost = 0.0;
                state.freedom = 0.0;
                continue;
            }
            let variable = &self.variables[index];
            let reduced_cost = if self.precise_duals.is_empty() {
                variable.reduced_cost(&duals).into()
            } else {
                variable.precise_reduced_cost(&self.precise_duals)
            };
            self.work += 4 + variable.entries.len() as u64;
            state.reduced_cost = reduced_cost.to_f64();
            let value = self.place(index);
            if value != 0.0 {
                // Every row sums to zero with its slack, so the objective has no other terms.
                self.objective += if value == 1.0 { reduced_cost } else { reduced_cost.times(value) };
                self.add_move(index, value);
            }
        }
        self.suspects.clear();
        self.suspects.resize(self.factor.slots() / 64 + 1, u64::MAX);
        self.apply_moves();
        self.moved.clear();
        self.outdated = Outdated::Nothing;
        self.has_drifted = false;
    }

    /// Puts a non-basic variable at the bound that its reduced cost asks for, or else at the nearer one.
    #[inline]
    fn place(&mut self, variable: usize) -> f64 {
        let state = &self.states[variable];
        let at_high = if state.reduced_cost.abs() > 10.0 * DUAL_TOLERANCE * self.cost_unit {
            state.reduced_cost < 0.0
        } else {
            state.high - state.value < state.value - state.low
        };
        let bound = if at_high { state.high } else { state.low };
        if bound.is_infinite() {
            self.imply_bound(variable, at_high);
        }
        let state = &mut self.states[variable];
        state.value = if at_high { state.high } else { state.low };
        state.freedom = match at_high {
            _ if state.low >= state.high => 0.0,
            true => -1.0,
            false => 1.0,
        };
        state.value
    }

    /// Gives a slack a bound just beyond the reach of its row, from which it must enter the basis.
    #[cold]
    fn imply_bound(&mut self, slack: usize, is_upper: bool) {
        let sign = if is_upper { 1.0 } else { -1.0 };
        let terms =
            self.rows[self.variables[slack].row as usize].iter().filter(|term| term.index as usize != slack);
        // The most that `sign` times the row's sum can be within the columns' bounds, plus 1.
        let reach = terms.fold(1.0, |reach, term| {
            let state = &self.states[term.index as usize];
            reach + (sign * term.value * state.low).max(sign * term.value * state.high)
        });
        let state = &mut self.states[slack];
        if is_upper {
            state.high = reach.max(state.low + 1.0);
        } else {
            state.low = (-reach).min(state.high - 1.0);
        }
        self.has_implied_bounds = true;
    }

    /// Returns the duals that leave the basic variables no reduced cost, and refines them if need be.
    fn compute_duals(&mut self) -> Vec<f64> {
        let largest_cost = largest(self.variables.iter().map(|variable| variable.cost.to_f64()));
        self.cost_unit = if largest_cost > 0.0 { largest_cost.min(1.0) } else { 1.0 };
        let duals = self.price_basis(|variable| variable.cost.to_f64() + variable.perturbation);
        self.precise_duals.clear();
        if largest(duals.iter().copied()).max(largest_cost) > LARGEST_PLAIN_COST {
            let mut precise: Vec<Precise> = duals.iter().map(|&dual| dual.into()).collect();
            for _ in 0..REFINEMENTS {
                // With exact duals a basic variable has no reduced cost, so what it has is the residual.
                let corrections =
                    self.price_basis(|variable| variable.precise_reduced_cost(&precise).to_f64());
                for (dual, &change) in precise.iter_mut().zip(&corrections) {
                    *dual += change.into();
                }
                if largest(corrections.into_iter()) < SMALL_CORRECTION {
                    break;
                }
            }
            self.precise_duals = precise;
        }
        duals
    }

    /// The multipliers by which the rows add up to `cost` for each basic variable.
    fn price_basis(&mut self, cost: impl Fn(&Variable) -> f64) -> Vec<f64> {
        let vector = &mut self.scratch.column;
        vector.reset(self.factor.slots());
        let basic = self.variables.iter().zip(&self.states).filter(|(_, state)| state.is_basic());
        for (variable, state) in basic {
            // In units of the costs, so that small ones are not taken for noise.
            vector.add(state.slot as usize, cost(variable) / self.cost_unit);
        }
        self.factor.solve_transposed(vector, &mut self.scratch.entering_column);
        let mut multipliers = vec![0.0; self.rows.len()];
        for entry in &self.scratch.entering_column {
            multipliers[entry.index as usize] = entry.value * self.cost_unit;
        }
        multipliers
    }

    /// Factorises the basic variables. Those that depend on others leave, and slacks fill the gaps.
    fn refactorise(&mut self) {
        for repairs in 0.. {
            if repairs == REPAIRS {
                self.take_slack_basis();
            }
            let is_basic = |&variable: &u32| self.states[variable as usize].is_basic();
            let basic: Vec<u32> = self.slacks.iter().chain(&self.columns).copied().filter(is_basic).collect();
            let columns: Vec<_> =
                basic.iter().map(|&variable| &self.variables[variable as usize].entries[..]).collect();
            match self.factor.build(self.rows.len(), &columns) {
                Ok(slots) => {
                    self.basis.resize(slots.len(), NONE);
                    for (variable, slot) in basic.into_iter().zip(slots) {
                        self.basis[slot as usize] = variable;
                        self.states[variable as usize].slot = slot;
                    }
                    return;
                }
                Err(singular) => {
                    for (&variable, is_pivoted) in basic.iter().zip(singular.is_column_pivoted) {
                        if !is_pivoted {
                            self.states[variable as usize].slot = NONE;
                        }
                    }
                    for (&slack, is_pivoted) in self.slacks.iter().zip(singular.is_row_pivoted) {
                        if !is_pivoted {
                            self.states[slack as usize].slot = PENDING_SLOT;
                            self.states[slack as usize].weight = 1.0;
                        }
                    }
                }
            }
        }
    }

    /// Forgets the basis for the one that is never singular.
    pub(super) fn take_slack_basis(&mut self) {
        for (state, variable) in self.states.iter_mut().zip(&self.variables) {
            // A column's row is `NONE`, so this makes just the slacks basic.
            state.slot = variable.row;
            state.weight = 1.0;
            state.value = 0.0;
        }
        self.outdated = Outdated::Factors;
    }
}

impl Variable {
    #[inline]
    fn reduced_cost(&self, duals: &[f64]) -> f64 {
        let cost = self.cost.to_f64() + self.perturbation;
        self.entries.iter().fold(cost, |sum, entry| sum - duals[entry.index as usize] * entry.value)
    }

    fn precise_reduced_cost(&self, duals: &[Precise]) -> Precise {
        let cost = self.cost + self.perturbation.into();
        self.entries.iter().fold(cost, |sum, entry| sum - duals[entry.index as usize].times(entry.value))
    }
}

/// The greatest magnitude, or zero.
fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}
