//! Elimination of the part of a basis that is not triangular. It takes the shortest row or column first,
//! with threshold pivoting (after Markowitz, 1957).

use super::elimination::Pivot;
use crate::sparse::{Entry, Lines, TINY};

/// A pivot is at least this share of the largest entry that it competes with.
const THRESHOLD: f64 = 0.1;
/// A smaller entry is never a pivot, and a basis that has no other is singular.
pub(super) const SMALLEST_PIVOT: f64 = 1e-10;

/// Rows or columns by their length. An item is filed again whenever its length changes, and its
/// outdated records are dropped when they come up.
#[derive(Clone, Default)]
struct ByLength(Vec<Vec<u32>>);

impl ByLength {
    /// Records that `item` has this length.
    fn file(&mut self, item: u32, length: usize) {
        if length >= self.0.len() {
            self.0.resize_with(length + 1, Vec::new);
        }
        self.0[length].push(item);
    }

    /// Removes and returns an item that still has this length.
    fn take<T>(&mut self, length: usize, items: &[Vec<T>]) -> Option<u32> {
        let records = self.0.get_mut(length)?;
        std::iter::from_fn(|| records.pop()).find(|&item| items[item as usize].len() == length)
    }
}

/// The part of the matrix that is still to be eliminated.
#[derive(Clone, Default)]
pub(super) struct Nucleus {
    /// The entries of each row, by column.
    rows: Vec<Vec<Entry>>,
    /// The rows in which each column has an entry.
    columns: Vec<Vec<u32>>,
    short_rows: ByLength,
    short_columns: ByLength,
    /// The pivot row by column, and zero between eliminations.
    pivot_row: Vec<f64>,
    /// The number of the last row operation that met each column.
    last_met: Vec<u32>,
    row_operations: u32,
    pub work: usize,
}

impl Nucleus {
    /// Takes the entries of `by_row` whose row and column both have a count above zero.
    pub(super) fn load(&mut self, by_row: &Lines, row_counts: &[u32], column_counts: &[u32]) {
        fn reset<T>(lists: &mut Vec<Vec<T>>, size: usize) {
            lists.resize_with(size.max(lists.len()), Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }
        reset(&mut self.rows, row_counts.len());
        reset(&mut self.columns, column_counts.len());
        reset(&mut self.short_rows.0, 0);
        reset(&mut self.short_columns.0, 0);
        self.pivot_row.resize(column_counts.len(), 0.0);
        self.last_met.clear();
        self.last_met.resize(column_counts.len(), 0);
        self.row_operations = 0;
        self.work = 0;
        for row in (0..row_counts.len()).filter(|&row| row_counts[row] > 0) {
            for entry in by_row.line(row).iter().filter(|entry| column_counts[entry.index as usize] > 0) {
                self.rows[row].push(*entry);
                self.columns[entry.index as usize].push(row as u32);
            }
            self.short_rows.file(row as u32, self.rows[row].len());
        }
        for (column, rows) in self.columns.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            self.short_columns.file(column as u32, rows.len());
        }
    }

    /// Eliminates one row and one column, unless no entry is large enough.
    pub(super) fn pivot(&mut self, lower: &mut Lines, upper: &mut Lines) -> Option<Pivot> {
        let (row, column) = self.choose()?;
        Some(Pivot { row, column, value: self.eliminate(row, column, lower, upper) })
    }

    /// The row and column of the next pivot.
    fn choose(&mut self) -> Option<(u32, u32)> {
        // A line that offers no pivot loses its record, and comes up again only when an elimination touches
        // it.
        for length in 1..self.short_rows.0.len().max(self.short_columns.0.len()) {
            while let Some(column) = self.short_columns.take(length, &self.columns) {
                let entries = self.columns[column as usize].iter().map(|&row| {
                    let entry = self.rows[row as usize].iter().find(|entry| entry.index == column);
                    Entry { index: row, value: entry.map_or(0.0, |entry| entry.value) }
                });
                if let Some(row) = sparsest_stable(entries, &self.rows) {
                    return Some((row, column));
                }
            }
            while let Some(row) = self.short_rows.take(length, &self.rows) {
                let entries = self.rows[row as usize].iter().copied();
                if let Some(column) = sparsest_stable(entries, &self.columns) {
                    return Some((row, column));
                }
            }
        }
        None
    }

    /// Clears `column` with multiples of `row`, moves both to the factors and returns the pivot.
    fn eliminate(&mut self, row: u32, column: u32, lower: &mut Lines, upper: &mut Lines) -> f64 {
        let mut pivot_row = std::mem::take(&mut self.rows[row as usize]);
        let mut pivot_column = std::mem::take(&mut self.columns[column as usize]);
        let pivot = remove_entry(&mut pivot_row, column);
        // The pivot row is spread out by column, so that a row operation can look its entries up.
        for entry in &pivot_row {
            self.pivot_row[entry.index as usize] = entry.value;
            remove_row(&mut self.columns[entry.index as usize], row);
        }
        for &target in pivot_column.iter().filter(|&&target| target != row) {
            let multiple = remove_entry(&mut self.rows[target as usize], column) / pivot;
            lower.entries.push(Entry { index: target, value: multiple });
            if !pivot_row.is_empty() {
                self.subtract(target, multiple, &pivot_row);
            }
            self.short_rows.file(target, self.rows[target as usize].len());
            self.work += 10 + 2 * self.rows[target as usize].len();
        }
        for entry in &pivot_row {
            self.pivot_row[entry.index as usize] = 0.0;
            self.short_columns.file(entry.index, self.columns[entry.index as usize].len());
        }
        self.work += 30 + 10 * pivot_row.len();
        lower.close_line();
        upper.entries.append(&mut pivot_row);
        upper.close_line();
        // The emptied lists go back, to keep their memory.
        pivot_column.clear();
        self.rows[row as usize] = pivot_row;
        self.columns[column as usize] = pivot_column;
        pivot
    }

    /// Subtracts a multiple of the pivot row from the row `target`.
    fn subtract(&mut self, target: u32, multiple: f64, pivot_row: &[Entry]) {
        self.row_operations = self.row_operations.wrapping_add(1);
        let entries = &mut self.rows[target as usize];
        // First the entries that the target has already. Their columns are stamped with this operation's
        // number.
        entries.retain_mut(|entry| {
            let column = entry.index as usize;
            if self.pivot_row[column] == 0.0 {
                return true;
            }
            self.last_met[column] = self.row_operations;
            entry.value -= multiple * self.pivot_row[column];
            let is_cancelled = entry.value.abs() < TINY;
            if is_cancelled {
                remove_row(&mut self.columns[column], target);
            }
            !is_cancelled
        });
        // What the target did not have is fill-in.
        for entry in pivot_row {
            let value = -multiple * entry.value;
            if self.last_met[entry.index as usize] != self.row_operations && value.abs() >= TINY {
                entries.push(Entry { index: entry.index, value });
                self.columns[entry.index as usize].push(target);
            }
        }
    }
}

/// Among the `entries` large enough for a pivot, the one whose crossing line is shortest.
fn sparsest_stable<T>(entries: impl Iterator<Item = Entry> + Clone, lines: &[Vec<T>]) -> Option<u32> {
    let largest = entries.clone().fold(0.0, |largest: f64, entry| largest.max(entry.value.abs()));
    let stable = entries.filter(|entry| entry.value.abs() >= (THRESHOLD * largest).max(SMALLEST_PIVOT));
    stable.map(|entry| entry.index).min_by_key(|&line| lines[line as usize].len())
}

/// Removes a row's entry in `column` and returns its value, or zero if it has none.
fn remove_entry(entries: &mut Vec<Entry>, column: u32) -> f64 {
    entries.iter().position(|entry| entry.index == column).map_or(0.0, |at| entries.swap_remove(at).value)
}

fn remove_row(rows: &mut Vec<u32>, row: u32) {
    if let Some(at) = rows.iter().position(|&other| other == row) {
        rows.swap_remove(at);
    }
}
