//! Changes to the program between solves. None of them loses the basis.

use super::{Outdated, PENDING_SLOT, Simplex, State, Variable};
use crate::sparse::{Entry, NONE, retain};
use crate::{IntegerRow, Precise};

/// A column's bounds are cut off here.
const LARGEST_BOUND: f64 = 1e20;

impl Simplex {
    /// Adds a column that is in no row yet, and returns its number. Bounds beyond ±10^20 are cut off
    /// there; the tighter they are, the more accurate the solution is.
    pub fn add_column(&mut self, cost: impl Into<Precise>, low: f64, high: f64) -> usize {
        let variable = self.add_variable(cost.into(), NONE);
        self.columns.push(variable);
        self.set_bounds(self.columns.len() - 1, low, high);
        self.outdated = self.outdated.max(Outdated::Solution);
        self.columns.len() - 1
    }

    /// Adds the row `low <= sum of terms <= high`, and returns its number. A term is a column and its
    /// coefficient; terms of one column add up. Either bound may be infinite.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, low: f64, high: f64) -> usize {
        let row = self.rows.len();
        let slack = self.add_variable(Precise::default(), row as u32);
        self.slacks.push(slack);
        // The row is stored as `terms - slack = 0`, and its bounds are the slack's.
        self.rows.push(vec![Entry { index: slack, value: -1.0 }]);
        self.variables[slack as usize].entries.push(Entry { index: row as u32, value: -1.0 });
        // With its slack basic, a new row changes no dual.
        self.states[slack as usize].slot = PENDING_SLOT;
        self.outdated = Outdated::Factors;
        self.set_row_bounds(row, low, high);
        for (column, coefficient) in terms {
            self.add_coefficient(row, column, coefficient);
        }
        row
    }

    /// Adds the nearest row to an exact one, and returns its number.
    pub fn add_integer_row(&mut self, row: &IntegerRow) -> usize {
        self.add_row(
            row.terms.iter().map(|&(column, coefficient)| (column, coefficient as f64)),
            row.low.map_or(f64::NEG_INFINITY, |low| low as f64),
            row.high.map_or(f64::INFINITY, |high| high as f64),
        )
    }

    /// Adds to the coefficient of `column` in `row`. This is how a new column enters old rows.
    ///
    /// # Panics
    /// Unless the row or the column has been added since the last solve or removal.
    pub fn add_coefficient(&mut self, row: usize, column: usize, coefficient: f64) {
        self.additions.push(row as u32, self.slacks[row], self.columns[column], coefficient);
    }

    /// Adds a non-basic variable that is fixed at zero: the slack of `row`, or a column if that is `NONE`.
    fn add_variable(&mut self, cost: Precise, row: u32) -> u32 {
        let entries = Vec::new();
        self.variables.push(Variable { entries, cost, perturbation: 0.0, bounds: [0.0; 2], scale: 1.0, row });
        let state = State {
            value: 0.0,
            low: 0.0,
            high: 0.0,
            reduced_cost: 0.0,
            freedom: 0.0,
            weight: 1.0,
            slot: NONE,
        };
        self.states.push(state);
        self.states.len() as u32 - 1
    }

    /// Changes the cost of a column.
    pub fn set_cost(&mut self, column: usize, cost: impl Into<Precise>) {
        let variable = &mut self.variables[self.columns[column] as usize];
        variable.cost = cost.into().times_power_of_two(variable.scale);
        self.outdated = self.outdated.max(Outdated::Solution);
    }

    /// Changes the bounds of a column. The next solve pays only for the bounds that differ.
    #[inline]
    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        let bounds = [low, high].map(|bound| bound.clamp(-LARGEST_BOUND, LARGEST_BOUND));
        self.set_variable_bounds(self.columns[column], bounds);
    }

    /// Changes the bounds of a row. Either may be infinite.
    pub fn set_row_bounds(&mut self, row: usize, low: f64, high: f64) {
        self.set_variable_bounds(self.slacks[row], [low, high]);
    }

    #[inline]
    fn set_variable_bounds(&mut self, variable: u32, bounds: [f64; 2]) {
        let old = std::mem::replace(&mut self.variables[variable as usize].bounds, bounds);
        if old == bounds {
            return;
        }
        self.crossed_bounds += usize::from(is_crossed(bounds));
        self.crossed_bounds -= usize::from(is_crossed(old));
        self.load_bounds(variable as usize);
        // Implied bounds rest on the old bounds of the columns, and so must be derived again. And after this
        // many moves it is cheaper to start afresh than to follow each.
        if self.has_implied_bounds || self.moved.len() > self.states.len() {
            self.outdated = self.outdated.max(Outdated::Solution);
        }
        if self.outdated == Outdated::Nothing {
            self.moved.push(variable);
        }
    }

    /// Gives a variable's state the bounds that were asked for.
    pub(super) fn load_bounds(&mut self, variable: usize) {
        let Variable { bounds: [low, high], scale, .. } = self.variables[variable];
        self.states[variable].low = low / scale;
        self.states[variable].high = high / scale;
    }

    /// Removes the rows and the columns that are not to be kept. The others keep their order and are
    /// numbered afresh. The solution stays if only basic rows and non-basic columns at zero go.
    pub fn retain(&mut self, keep_row: impl FnMut(usize) -> bool, keep_column: impl FnMut(usize) -> bool) {
        self.enter_additions();
        let keep_row: Vec<bool> = (0..self.rows()).map(keep_row).collect();
        let keep_column: Vec<bool> = (0..self.columns()).map(keep_column).collect();
        let mut keep_variable = vec![true; self.variables.len()];
        let slacks = self.slacks.iter().zip(&keep_row);
        let columns = self.columns.iter().zip(&keep_column);
        for (&variable, &keep) in slacks.chain(columns) {
            keep_variable[variable as usize] = keep;
        }
        if !keep_variable.contains(&false) {
            return;
        }
        retain(&mut self.rows, &keep_row);
        retain(&mut self.slacks, &keep_row);
        retain(&mut self.precise_duals, &keep_row);
        retain(&mut self.columns, &keep_column);
        retain(&mut self.variables, &keep_variable);
        retain(&mut self.states, &keep_variable);

        let new_row = renumber(&keep_row);
        let new_variable = renumber(&keep_variable);
        for entries in &mut self.rows {
            reindex(entries, &new_variable);
            self.work += entries.len() as u64;
        }
        for variable in &mut self.variables {
            reindex(&mut variable.entries, &new_row);
            if variable.row != NONE {
                variable.row = new_row[variable.row as usize];
            }
        }
        for variable in self.slacks.iter_mut().chain(&mut self.columns) {
            *variable = new_variable[*variable as usize];
        }
        self.crossed_bounds = self.variables.iter().filter(|variable| is_crossed(variable.bounds)).count();
        self.additions.start(self.variables.len());
        // The ray names rows by their old numbers.
        self.scratch.direction.clear();
        self.outdated = Outdated::Factors;
    }
}

fn is_crossed([low, high]: [f64; 2]) -> bool {
    low > high
}

/// The index that each item has once those not kept are gone, or `NONE`.
fn renumber(keep: &[bool]) -> Vec<u32> {
    let mut kept = 0;
    let number = |&keep: &bool| {
        kept += u32::from(keep);
        if keep { kept - 1 } else { NONE }
    };
    keep.iter().map(number).collect()
}

/// Gives each entry its new index, and drops those whose index is gone.
fn reindex(entries: &mut Vec<Entry>, new_index: &[u32]) {
    entries.retain_mut(|entry| {
        entry.index = new_index[entry.index as usize];
        entry.index != NONE
    });
}
