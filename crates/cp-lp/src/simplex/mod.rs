//! A dual simplex method for linear programs whose columns all have two finite bounds.
//!
//! A row says that a sum equals its own *slack*; columns and slacks together are the *variables*. With
//! every variable boxed, any basis is dual feasible once each non-basic variable sits at the right bound,
//! so there is no first phase, and a solve starts from the last basis whatever has changed since. The
//! slack of a one-sided row is boxed, if need be, by what the columns' bounds imply.
//!
//! Invariant: whatever is stored is scaled, and whatever the public methods take or give is not.

mod edit;
mod pivot;
mod ratio_test;
mod refresh;
mod scaling;
mod solve;
mod strong_branching;

use std::fmt;

use crate::Precise;
use crate::factor::Factor;
use crate::sparse::{Entry, NONE};
use pivot::Scratch;
use scaling::Additions;
pub use solve::{Limits, Status};
pub use strong_branching::StrongBranching;

/// How far a variable may lie outside its bounds.
const PRIMAL_TOLERANCE: f64 = 1e-7;
/// How far a reduced cost may have the wrong sign, if the costs are not all below 1.
const DUAL_TOLERANCE: f64 = 1e-8;
/// The slot of a variable that is basic, but not in the factors yet. Any number but `NONE` would do.
const PENDING_SLOT: u32 = 0;

/// What pivots read and change of a variable.
#[derive(Clone, Copy)]
struct State {
    value: f64,
    low: f64,
    high: f64,
    reduced_cost: f64,
    /// The way in which it can move: 1 at the lower bound, -1 at the upper bound, 0 when basic or fixed.
    freedom: f64,
    /// The squared length of a basic variable's row of the inverse.
    weight: f64,
    /// Its slot in the factors, or `NONE` if it is not basic.
    slot: u32,
}

impl State {
    fn is_basic(&self) -> bool {
        self.slot != NONE
    }
}

/// What pivots leave alone of a variable.
#[derive(Clone)]
struct Variable {
    /// Its coefficients, by row.
    entries: Vec<Entry>,
    cost: Precise,
    /// What has been added to the cost to break ties.
    perturbation: f64,
    /// The bounds as they were given, unscaled.
    bounds: [f64; 2],
    /// A power of two: the true value is this times the stored one.
    scale: f64,
    /// The row of a slack, or `NONE` for a column.
    row: u32,
}

/// How much of the solution must be computed afresh before the next pivot.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Outdated {
    Nothing,
    /// The values and the duals, from factors that are still good.
    Solution,
    /// The factors, and then the solution too.
    #[default]
    Factors,
}

/// A linear program, to be minimised, and its current basis.
///
/// Rows and columns are numbered from 0 in the order in which they were added, and a method panics if
/// it is given a number that does not exist. No values make it panic. The solution that the methods
/// report is that of the last [`solve`](Self::solve).
#[derive(Clone, Default)]
pub struct Simplex {
    /// The coefficients of each row by variable, with -1 for its slack.
    rows: Vec<Vec<Entry>>,
    /// The variable of each row, and of each column.
    slacks: Vec<u32>,
    columns: Vec<u32>,
    variables: Vec<Variable>,
    states: Vec<State>,
    additions: Additions,
    /// The variables whose bounds have changed since the last solve.
    moved: Vec<u32>,
    /// How many variables have a lower bound above the upper one.
    crossed_bounds: usize,

    /// The variable at each slot of the factors. That of a retired slot means nothing.
    basis: Vec<u32>,
    /// A bit for each slot whose variable may be outside its bounds.
    suspects: Vec<u64>,
    factor: Factor,
    outdated: Outdated,
    /// The dual objective at the last refresh, and what has been added since.
    objective: Precise,
    gain: f64,
    /// The duals at the last refresh, if they needed more than an `f64`. Otherwise empty: a row's dual is
    /// also the reduced cost of its slack.
    precise_duals: Vec<Precise>,
    /// The largest cost, but at most 1. Dual tolerances are relative to it.
    cost_unit: f64,
    /// Whether some cost has a perturbation.
    is_perturbed: bool,
    /// Whether some slack has a bound that only the present bounds of the columns imply.
    has_implied_bounds: bool,
    /// Whether small pivots or large values may have spoilt the solution since the last refresh.
    has_drifted: bool,
    scratch: Scratch,
    pivots: u64,
    work: u64,
}

impl Simplex {
    /// A program without rows or columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.slacks.len()
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// The lower and upper bound of a column.
    pub fn bounds(&self, column: usize) -> (f64, f64) {
        self.variables[self.columns[column] as usize].bounds.into()
    }

    /// The value of a column. It may break bounds and rows unless the status was [`Status::Optimal`].
    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.unscaled_value(self.columns[column] as usize)
    }

    /// The sum of a row's terms.
    pub fn activity(&self, row: usize) -> f64 {
        self.unscaled_value(self.slacks[row] as usize)
    }

    #[inline]
    fn unscaled_value(&self, variable: usize) -> f64 {
        self.states[variable].value * self.variables[variable].scale
    }

    /// A column's cost, less its coefficients times the duals.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.unscaled_reduced_cost(self.columns[column] as usize)
    }

    #[inline]
    fn unscaled_reduced_cost(&self, variable: usize) -> f64 {
        let Variable { perturbation, scale, .. } = self.variables[variable];
        (self.states[variable].reduced_cost - perturbation) / scale
    }

    /// The multiplier of a row: positive if its lower bound holds the objective up, negative if its upper
    /// bound does. The duals give a bound of about [`objective`](Self::objective), however the solve ended.
    #[inline]
    pub fn dual(&self, row: usize) -> Precise {
        let slack = self.slacks[row] as usize;
        match self.precise_duals.get(row) {
            Some(dual) => dual.times_power_of_two(1.0 / self.variables[slack].scale),
            None => self.unscaled_reduced_cost(slack).into(),
        }
    }

    /// The dual objective: the optimum, or a lower bound if the solve ended early.
    pub fn objective(&self) -> Precise {
        self.objective + self.gain.into()
    }

    /// Whether a column is in the basis.
    #[inline]
    pub fn is_basic(&self, column: usize) -> bool {
        self.states[self.columns[column] as usize].is_basic()
    }

    /// Whether a row's slack is in the basis, so that the row can go without changing the solution.
    pub fn is_row_basic(&self, row: usize) -> bool {
        self.states[self.slacks[row] as usize].is_basic()
    }

    /// Right after [`Status::Infeasible`], the rows that contradict the columns' bounds, with multipliers
    /// signed as the duals are (Farkas' lemma). Empty if some bounds contradict each other.
    pub fn ray(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.scratch.direction.iter().map(|entry| self.unscaled_multiplier(entry))
    }

    /// A row of the inverse of the basis: the multipliers of the rows whose sum has a coefficient of 1 for
    /// `column` and of 0 for the other basic columns. Gomory's cuts start from that sum.
    ///
    /// `None` if the column is not basic, or if rows or columns have changed since the last solve.
    pub fn inverse_row(&mut self, column: usize) -> Option<Vec<(usize, f64)>> {
        let variable = self.columns[column] as usize;
        if self.outdated != Outdated::Nothing || !self.states[variable].is_basic() {
            return None;
        }
        self.compute_direction(self.states[variable].slot as usize, 1.0);
        let scale = self.variables[variable].scale;
        Some(self.ray().map(|(row, multiplier)| (row, multiplier * scale)).collect())
    }

    fn unscaled_multiplier(&self, entry: &Entry) -> (usize, f64) {
        let row = entry.index as usize;
        (row, entry.value / self.variables[self.slacks[row] as usize].scale)
    }

    /// The pivots made so far, in all solves and strong branching.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// The effort so far, in entries visited. It grows about as time does, but is the same on every run.
    pub fn work(&self) -> u64 {
        self.work + self.factor.work
    }
}

impl fmt::Debug for Simplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Simplex");
        fields.field("rows", &self.rows()).field("columns", &self.columns()).finish_non_exhaustive()
    }
}
