//! The inverse of a basis, as sparse triangular factors that are updated as Forrest and Tomlin (1972) do.
//!
//! Vectors are indexed by *slot*. The `k`th pivot of the elimination gives slot `k` to its row and to its
//! column, so both factors are triangular as they stand. An update retires the slot of the leaving column
//! and opens a new last one for the entering column.
//!
//! Invariant: a retired slot has an inverse pivot of zero, which wipes out whatever reaches it. So an
//! update deletes nothing, and undoing it is a truncation.

mod elimination;
mod nucleus;

use crate::sparse::{Entry, Lines, NONE, TINY, Vector};
use elimination::Elimination;

/// More updates than this lose too much accuracy.
const MOST_UPDATES: usize = 400;
/// The work that updates may add beyond that of an elimination, so that a small basis is not factorised at
/// every pivot.
const SPARE_UPDATE_WORK: u64 = 1000;

/// The slot that an update retired, and the inverse pivot that it had.
#[derive(Clone, Copy)]
struct Retired {
    slot: u32,
    inverse_pivot: f64,
}

/// The factors of a basis.
#[derive(Clone, Default)]
pub(crate) struct Factor {
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    /// The lower factor without its diagonal of ones, stored both ways for the two kinds of solve.
    lower_by_column: Lines,
    lower_by_row: Lines,
    /// A bit for each line of those two that has entries. Most have none.
    lower_columns_occupied: Vec<u64>,
    lower_rows_occupied: Vec<u64>,
    /// Has a line for every slot, also for those that updates opened.
    upper_by_column: Lines,
    /// Knows nothing of updates.
    upper_by_row: Lines,
    /// One over the diagonal of the upper factor, by slot.
    inverse_pivots: Vec<f64>,
    /// One for each update, the oldest first.
    retired: Vec<Retired>,
    /// For each update, the multiples of other rows that cleared the retired row.
    row_etas: Lines,
    /// The last entering column after the solve with the lower factor: the next update's new column.
    spike: Vec<Entry>,
    /// The last transposed solve after the upper factor, which gives the next update its row eta.
    partial_row: Vec<Entry>,
    elimination: Elimination,
    /// The work of the last elimination, and the work that updates have added to solves since.
    build_work: u64,
    update_work: u64,
    /// The entries visited so far.
    pub work: u64,
}

/// The pivots of an elimination that found no basis in its columns.
pub(crate) struct Singular {
    pub is_row_pivoted: Vec<bool>,
    pub is_column_pivoted: Vec<bool>,
}

impl Factor {
    /// Factorises the matrix of `columns`, and returns the slot of each.
    pub(crate) fn build(&mut self, rows: usize, columns: &[&[Entry]]) -> Result<Vec<u32>, Singular> {
        self.build_work =
            self.elimination.run(rows, columns, &mut self.lower_by_column, &mut self.upper_by_row);
        self.work += self.build_work;
        let mut slot_of_column = vec![NONE; columns.len()];
        self.slot_of_row.clear();
        self.slot_of_row.resize(rows, NONE);
        self.row_of_slot.clear();
        self.inverse_pivots.clear();
        for (pivot, slot) in self.elimination.pivots.iter().zip(0..) {
            slot_of_column[pivot.column as usize] = slot;
            self.slot_of_row[pivot.row as usize] = slot;
            self.row_of_slot.push(pivot.row);
            self.inverse_pivots.push(1.0 / pivot.value);
        }
        // A row or a column has no pivot. After removals there may be more or fewer columns than rows.
        if self.row_of_slot.len() < rows.max(columns.len()) {
            let pivoted = |slots: &[u32]| slots.iter().map(|&slot| slot != NONE).collect();
            return Err(Singular {
                is_row_pivoted: pivoted(&self.slot_of_row),
                is_column_pivoted: pivoted(&slot_of_column),
            });
        }
        // The elimination wrote rows and columns by their own numbers, since their slots were not known yet.
        for entry in &mut self.lower_by_column.entries {
            entry.index = self.slot_of_row[entry.index as usize];
        }
        for entry in &mut self.upper_by_row.entries {
            entry.index = slot_of_column[entry.index as usize];
        }
        self.lower_by_row.transpose(self.lower_by_column.iter(), rows);
        self.upper_by_column.transpose(self.upper_by_row.iter(), rows);
        self.lower_by_column.mark_occupied(&mut self.lower_columns_occupied);
        self.lower_by_row.mark_occupied(&mut self.lower_rows_occupied);
        self.retired.clear();
        self.row_etas.truncate(0);
        self.update_work = 0;
        Ok(slot_of_column)
    }

    fn rows(&self) -> usize {
        self.row_of_slot.len()
    }

    /// The number of slots, retired ones included.
    pub(crate) fn slots(&self) -> usize {
        self.inverse_pivots.len()
    }

    pub(crate) fn updates(&self) -> usize {
        self.retired.len()
    }

    /// Adds a multiple of `entries`, which are indexed by row, to a vector that is to be solved.
    #[inline]
    pub(crate) fn add_rows(&self, vector: &mut Vector, entries: &[Entry], multiple: f64) {
        for entry in entries {
            vector.add(self.slot_of_row[entry.index as usize] as usize, multiple * entry.value);
        }
    }

    /// Multiplies `vector` by the inverse.
    pub(crate) fn solve(&mut self, vector: &mut Vector) {
        self.solve_lower(vector);
        self.solve_upper(vector);
    }

    /// Sets `vector` to the inverse times `column`, which the next [`update`](Self::update) brings in.
    pub(crate) fn solve_entering(&mut self, column: &[Entry], vector: &mut Vector) {
        vector.reset(self.slots());
        self.add_rows(vector, column, 1.0);
        self.solve_lower(vector);
        vector.pack(&mut self.spike);
        self.solve_upper(vector);
    }

    /// Multiplies `vector` by the transposed inverse, and lists the result by row.
    pub(crate) fn solve_transposed(&mut self, vector: &mut Vector, by_row: &mut Vec<Entry>) {
        self.solve_upper_transposed(vector);
        vector.pack(&mut self.partial_row);
        self.solve_lower_transposed(vector);
        by_row.clear();
        vector.for_each(|slot, value| by_row.push(Entry { index: self.row_of_slot[slot], value }));
    }

    /// Forward substitution with the lower factor, and then the row eta of each update in turn.
    fn solve_lower(&mut self, vector: &mut Vector) {
        let mut work = self.row_etas.entries.len() + self.updates();
        let occupied = &self.lower_columns_occupied;
        let eliminate = |vector: &mut Vector, slot| work += spread(vector, slot, &self.lower_by_column);
        vector.sweep_up(occupied.len(), |word| occupied[word], eliminate);
        // Each update moves the entry of the slot that it retired to the one that it opened, and combines it
        // with others as it combined their rows.
        for ((retired, eta), slot) in self.retired.iter().zip(self.row_etas.iter()).zip(self.rows()..) {
            let value = vector.take(retired.slot as usize) + vector.dot(eta);
            if value.abs() > TINY {
                vector.add(slot, value);
            }
        }
        self.work += (work + occupied.len()) as u64;
    }

    /// The transpose of [`solve_lower`](Self::solve_lower): the row etas from the last to the first, and then
    /// the lower factor.
    fn solve_lower_transposed(&mut self, vector: &mut Vector) {
        let mut work = self.updates();
        for (update, retired) in self.retired.iter().enumerate().rev() {
            let value = vector.take(self.rows() + update);
            if value.abs() > TINY {
                vector.add(retired.slot as usize, value);
                vector.add_multiple(self.row_etas.line(update), value);
                work += self.row_etas.line(update).len();
            }
        }
        let occupied = &self.lower_rows_occupied;
        let eliminate = |vector: &mut Vector, slot| work += spread(vector, slot, &self.lower_by_row);
        vector.sweep_down(occupied.len(), |word| occupied[word], eliminate);
        self.work += (work + occupied.len()) as u64;
    }

    /// Back substitution with the upper factor, from the last slot to the first.
    fn solve_upper(&mut self, vector: &mut Vector) {
        let words = self.slots().div_ceil(64);
        let mut work = words;
        let substitute = |vector: &mut Vector, slot: usize| {
            vector.values[slot] *= self.inverse_pivots[slot];
            work += spread(vector, slot, &self.upper_by_column);
        };
        vector.sweep_down(words, |_| u64::MAX, substitute);
        self.work += work as u64;
    }

    /// Forward substitution with the transposed upper factor.
    fn solve_upper_transposed(&mut self, vector: &mut Vector) {
        let rows = self.rows();
        let mut work = rows / 64;
        let substitute = |vector: &mut Vector, slot: usize| {
            vector.values[slot] *= self.inverse_pivots[slot];
            work += spread(vector, slot, &self.upper_by_row);
        };
        // The last word is masked, so that the sweep stops short of the slots that updates opened.
        let original_slots = |word| if word < rows / 64 { u64::MAX } else { (1 << (rows % 64)) - 1 };
        vector.sweep_up(rows.div_ceil(64), original_slots, substitute);
        // The columns that updates brought are stored by column only.
        for slot in rows..self.slots() {
            let column = self.upper_by_column.line(slot);
            let value = (vector.take(slot) - vector.dot(column)) * self.inverse_pivots[slot];
            if value.abs() > TINY {
                vector.add(slot, value);
            }
            work += column.len() + 1;
        }
        self.work += work as u64;
    }

    /// Replaces the column at `slot` by the last entering one, whose solved entry there was `pivot`.
    /// The last transposed solve must have been that of a multiple of this slot's unit vector.
    pub(crate) fn update(&mut self, slot: usize, pivot: f64) {
        let is_other = |entry: &&Entry| entry.index as usize != slot;
        // Taking the inverse pivot leaves the zero that retires the slot.
        let inverse_pivot = std::mem::take(&mut self.inverse_pivots[slot]);
        // The partial row combines the rows of the upper factor into one that is zero but at `slot`.
        let own = self.partial_row.iter().find(|entry| !is_other(entry)).map_or(1.0, |entry| entry.value);
        let multiples = self.partial_row.iter().filter(is_other);
        self.row_etas.entries.extend(multiples.map(|entry| Entry { value: entry.value / own, ..*entry }));
        self.row_etas.close_line();
        // The spike becomes the last column. The update multiplies the determinant by `pivot`, so the new
        // diagonal entry is the old one times that.
        self.upper_by_column.entries.extend(self.spike.iter().filter(is_other));
        self.upper_by_column.close_line();
        self.inverse_pivots.push(inverse_pivot / pivot);
        self.retired.push(Retired { slot: slot as u32, inverse_pivot });

        // Every later solve pays for all the spikes and etas so far.
        let spikes = self.upper_by_column.entries.len() - self.upper_by_row.entries.len();
        self.update_work += (spikes + self.row_etas.entries.len() + 4 * self.updates()) as u64;
    }

    /// Undoes all but the first `updates` updates.
    pub(crate) fn rewind(&mut self, updates: usize) {
        for retired in self.retired.drain(updates..) {
            self.inverse_pivots[retired.slot as usize] = retired.inverse_pivot;
        }
        let slots = self.rows() + updates;
        self.inverse_pivots.truncate(slots);
        self.upper_by_column.truncate(slots);
        self.row_etas.truncate(updates);
    }

    /// Whether the updates have slowed the solves by as much as fresh factors cost.
    pub(crate) fn is_worn(&self) -> bool {
        self.updates() >= MOST_UPDATES || self.update_work > self.build_work + SPARE_UPDATE_WORK
    }
}

/// Subtracts from `vector` its entry at `slot` times that slot's line. Returns the work.
#[inline(always)]
fn spread(vector: &mut Vector, slot: usize, lines: &Lines) -> usize {
    let value = vector.values[slot];
    if value.abs() > TINY {
        let line = lines.line(slot);
        vector.add_multiple(line, -value);
        line.len() + 2
    } else {
        vector.values[slot] = 0.0;
        1
    }
}
