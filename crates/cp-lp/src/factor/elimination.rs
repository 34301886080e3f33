//! Gaussian elimination of a basis. Most of a basis is triangular: its rows and columns with a single
//! entry are peeled off without arithmetic, and only what is left goes to [`Nucleus`].

use super::nucleus::{Nucleus, SMALLEST_PIVOT};
use crate::sparse::{Entry, Lines};

/// An entry by which a row and a column were eliminated, in the basis's own numbering.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// The pivots of the last elimination, and memory for the next.
#[derive(Clone, Default)]
pub(super) struct Elimination {
    pub pivots: Vec<Pivot>,
    /// The basis, transposed.
    by_row: Lines,
    /// The entries that each line has in lines not yet pivoted. Zero once it is pivoted itself.
    row_counts: Vec<u32>,
    column_counts: Vec<u32>,
    /// The lines that have had a count of 1, and may be peeled.
    singletons: Vec<u32>,
    nucleus: Nucleus,
}

impl Elimination {
    /// Pivots for as long as it can, and returns the work. Each pivot adds to `lower` a line of multipliers
    /// by row, and to `upper` the rest of its row by column.
    pub(super) fn run(
        &mut self,
        rows: usize,
        columns: &[&[Entry]],
        lower: &mut Lines,
        upper: &mut Lines,
    ) -> u64 {
        self.pivots.clear();
        lower.truncate(0);
        upper.truncate(0);
        self.by_row.transpose(columns.iter().copied(), rows);
        self.row_counts.clear();
        self.row_counts.extend(self.by_row.iter().map(|row| row.len() as u32));
        self.column_counts.clear();
        self.column_counts.extend(columns.iter().map(|column| column.len() as u32));

        // Peeling a column shortens only columns, and peeling a row only rows, so one pass of each will do.
        self.peel_columns(columns, lower, upper);
        self.peel_rows(columns, lower, upper);
        let mut work = 6 * self.by_row.entries.len() + 12 * rows;
        if self.pivots.len() < rows {
            self.nucleus.load(&self.by_row, &self.row_counts, &self.column_counts);
            while let Some(pivot) = self.nucleus.pivot(lower, upper) {
                self.pivots.push(pivot);
            }
            work += self.nucleus.work;
        }
        work as u64
    }

    /// Pivots on the columns with one entry. They have nothing to clear, so their lines of `lower` are empty.
    fn peel_columns(&mut self, columns: &[&[Entry]], lower: &mut Lines, upper: &mut Lines) {
        list_singletons(&self.column_counts, &mut self.singletons);
        // First come, first served: the slacks then lead, and their rows stay out of the way of the rest.
        let mut next = 0;
        while let Some(&column) = self.singletons.get(next) {
            next += 1;
            let Some(entry) = sole_entry(columns[column as usize], &self.row_counts) else { continue };
            self.pivots.push(Pivot { row: entry.index, column, value: entry.value });
            self.row_counts[entry.index as usize] = 0;
            self.column_counts[column as usize] = 0;
            for other in self.by_row.line(entry.index as usize) {
                if shorten(other.index, &mut self.column_counts, &mut self.singletons) {
                    upper.entries.push(*other);
                }
            }
            lower.close_line();
            upper.close_line();
        }
    }

    /// Pivots on the rows with one entry. Clearing with such a row changes no other column, and its line of
    /// `upper` is empty.
    fn peel_rows(&mut self, columns: &[&[Entry]], lower: &mut Lines, upper: &mut Lines) {
        list_singletons(&self.row_counts, &mut self.singletons);
        while let Some(row) = self.singletons.pop() {
            let Some(entry) = sole_entry(self.by_row.line(row as usize), &self.column_counts) else {
                continue;
            };
            self.pivots.push(Pivot { row, column: entry.index, value: entry.value });
            self.row_counts[row as usize] = 0;
            self.column_counts[entry.index as usize] = 0;
            for other in columns[entry.index as usize] {
                if shorten(other.index, &mut self.row_counts, &mut self.singletons) {
                    lower.entries.push(Entry { index: other.index, value: other.value / entry.value });
                }
            }
            lower.close_line();
            upper.close_line();
        }
    }
}

fn list_singletons(counts: &[u32], singletons: &mut Vec<u32>) {
    singletons.clear();
    singletons.extend((0..counts.len() as u32).filter(|&line| counts[line as usize] == 1));
}

/// The entry of a singleton that lies in a line not yet pivoted, if it can be a pivot.
fn sole_entry(line: &[Entry], crossing_counts: &[u32]) -> Option<Entry> {
    let entry = line.iter().find(|entry| crossing_counts[entry.index as usize] > 0)?;
    (entry.value.abs() >= SMALLEST_PIVOT).then_some(*entry)
}

/// Takes an entry off the count of `line`. Returns false if that line has been pivoted.
#[inline]
fn shorten(line: u32, counts: &mut [u32], singletons: &mut Vec<u32>) -> bool {
    let count = &mut counts[line as usize];
    if *count == 0 {
        return false;
    }
    *count -= 1;
    if *count == 1 {
        singletons.push(line);
    }
    true
}
