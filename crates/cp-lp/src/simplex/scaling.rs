//! Scales new rows and columns, and enters their coefficients.
//!
//! A few passes bring the geometric mean of each line's extreme entries to 1, and a last one each row's
//! largest entry. Scales are powers of two, so they cause no rounding. A line keeps its first scale.

use super::Simplex;
use crate::sparse::Entry;

/// Coefficients within this factor of 1 need no scaling.
const WELL_SCALED: f64 = 32.0;
const PASSES: usize = 3;
/// A smaller scale would let a column's tolerance vanish in rounding errors.
const SMALLEST_COLUMN_SCALE: f64 = 1.0 / 64.0;

/// A coefficient that is not in the matrix yet.
#[derive(Clone, Copy)]
struct Coefficient {
    row: u32,
    /// The variables of its row and of its column.
    slack: u32,
    variable: u32,
    value: f64,
}

/// The coefficients that have been added since the last solve, unscaled.
#[derive(Clone, Default)]
pub(super) struct Additions {
    /// Variables from this one on are new, and have no scale yet.
    first_new: usize,
    coefficients: Vec<Coefficient>,
}

impl Additions {
    /// Starts an empty batch, in which the first `variables` variables are old.
    pub(super) fn start(&mut self, variables: usize) {
        self.first_new = variables;
        self.coefficients.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, row: u32, slack: u32, variable: u32, value: f64) {
        assert!(slack.max(variable) as usize >= self.first_new, "the row or the column must be new");
        self.coefficients.push(Coefficient { row, slack, variable, value });
    }

    /// Sorts by row, adds up the coefficients that share a row and a column, and drops zeros.
    fn merge(&mut self) {
        self.coefficients.sort_by_key(|coefficient| (coefficient.row, coefficient.variable));
        self.coefficients.dedup_by(|later, first| {
            let is_same = (later.row, later.variable) == (first.row, first.variable);
            if is_same {
                first.value += later.value;
            }
            is_same
        });
        self.coefficients.retain(|coefficient| coefficient.value != 0.0);
    }
}

impl Simplex {
    /// Scales the new rows and columns if they need it, and writes their coefficients into the matrix.
    pub(super) fn enter_additions(&mut self) {
        if self.additions.first_new == self.variables.len() {
            return;
        }
        self.additions.merge();
        let is_well_scaled =
            |coefficient| (1.0 / WELL_SCALED..=WELL_SCALED).contains(&self.scaled(coefficient).abs());
        if !self.additions.coefficients.iter().all(is_well_scaled) {
            self.scale_new_variables();
        }
        for coefficient in &self.additions.coefficients {
            let Coefficient { row, variable, .. } = *coefficient;
            let value = self.scaled(coefficient);
            self.rows[row as usize].push(Entry { index: variable, value });
            self.variables[variable as usize].entries.push(Entry { index: row, value });
        }
        self.work += 10 * self.additions.coefficients.len() as u64;
        self.additions.start(self.variables.len());
    }

    /// The coefficient as it is stored: times its column's scale, and over its row's, which is the slack's.
    fn scaled(&self, coefficient: &Coefficient) -> f64 {
        let scale = |variable: u32| self.variables[variable as usize].scale;
        coefficient.value * scale(coefficient.variable) / scale(coefficient.slack)
    }

    /// Chooses the scales of the new rows and columns, taking turns between the two.
    fn scale_new_variables(&mut self) {
        let geometric_mean = |[least, most]: [f64; 2]| least.sqrt() * most.sqrt();
        for _ in 0..PASSES {
            for (slack, extremes) in self.extremes(|coefficient| coefficient.slack) {
                self.variables[slack].scale *= power_of_two(geometric_mean(extremes));
            }
            for (column, extremes) in self.extremes(|coefficient| coefficient.variable) {
                let variable = &mut self.variables[column];
                // A scale far beyond the column's values would lose them all within the tolerance.
                let largest_value =
                    variable.bounds.iter().fold(1.0, |most: f64, bound| most.max(bound.abs()));
                let scale = variable.scale / geometric_mean(extremes);
                variable.scale = power_of_two(scale.min(largest_value).max(SMALLEST_COLUMN_SCALE));
            }
        }
        for (slack, [_, most]) in self.extremes(|coefficient| coefficient.slack) {
            self.variables[slack].scale *= power_of_two(most);
        }
        // The costs and bounds of the new variables were stored at a scale of 1.
        for index in self.additions.first_new..self.variables.len() {
            let variable = &mut self.variables[index];
            variable.cost = variable.cost.times_power_of_two(variable.scale);
            self.load_bounds(index);
        }
    }

    /// Each new variable that is the `owner` of some coefficients, with the least and the greatest of their
    /// scaled magnitudes.
    fn extremes(&self, owner: fn(&Coefficient) -> u32) -> Vec<(usize, [f64; 2])> {
        let first_new = self.additions.first_new;
        let mut extremes = vec![[f64::INFINITY, 0.0]; self.variables.len() - first_new];
        for coefficient in &self.additions.coefficients {
            if let Some(new) = (owner(coefficient) as usize).checked_sub(first_new) {
                let [least, most] = extremes[new];
                let magnitude = self.scaled(coefficient).abs();
                extremes[new] = [least.min(magnitude), most.max(magnitude)];
            }
        }
        (first_new..).zip(extremes).filter(|(_, [_, most])| *most > 0.0).collect()
    }
}

/// The greatest power of two that is at most `value`, or 1 if there is none.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    // Clearing the mantissa leaves the power of two.
    if value.is_normal() { f64::from_bits(value.to_bits() & EXPONENT_BITS) } else { 1.0 }
}
