//! A cheapest assignment of rows to columns, by shortest augmenting paths (Jonker and Volgenant, 1987).

/// The distance of a column that the search has not reached.
const FAR: i64 = i64::MAX;

/// A partial assignment of `n` rows to `n` columns, with duals that prove it the cheapest of its rows.
///
/// Invariant: no arc costs less than the duals of its row and its column together, and each assigned arc
/// costs just that. Whoever sets the duals must see to it.
#[derive(Clone, Debug, Default)]
pub struct LinearAssignment {
    /// The dual of each row.
    pub row_duals: Vec<i64>,
    /// The dual of each column.
    pub column_duals: Vec<i64>,
    column_of: Vec<Option<u32>>,
    row_of: Vec<Option<u32>>,
    /// The space of the search for a path, by column.
    distance: Vec<i64>,
    reached_from: Vec<usize>,
    /// The columns that have been reached, but whose distance may still fall.
    open: Vec<usize>,
    /// The assigned columns whose distance is final.
    settled: Vec<usize>,
}

impl LinearAssignment {
    /// Nothing is assigned, and all duals are zero.
    pub fn new(size: usize) -> Self {
        Self {
            row_duals: vec![0; size],
            column_duals: vec![0; size],
            column_of: vec![None; size],
            row_of: vec![None; size],
            distance: vec![FAR; size],
            reached_from: vec![0; size],
            ..Self::default()
        }
    }

    /// The column that a row has.
    #[inline]
    pub fn column(&self, row: usize) -> Option<usize> {
        self.column_of[row].map(|column| column as usize)
    }

    /// Frees every row and column, and keeps the duals.
    pub(super) fn clear(&mut self) {
        self.column_of.fill(None);
        self.row_of.fill(None);
    }

    /// Gives a free column to a free row.
    pub(super) fn assign(&mut self, row: usize, column: usize) {
        self.column_of[row] = Some(column as u32);
        self.row_of[column] = Some(row as u32);
    }

    /// Assigns the free row `source` along a shortest path of reduced costs (Dijkstra's algorithm), and returns
    /// its length, by which the sum of the duals has risen. No dual moves by more.
    ///
    /// `arcs(row)` gives a row's columns with their costs. Returns `None`, and changes nothing, if no path is
    /// within `longest`, or if `arcs` gives `None`.
    pub fn augment<Arcs: Iterator<Item = (usize, i64)>>(
        &mut self,
        source: usize,
        longest: i64,
        mut arcs: impl FnMut(usize) -> Option<Arcs>,
    ) -> Option<i64> {
        let Self { row_duals, column_duals, column_of, row_of, distance, reached_from, open, settled } = self;
        distance.fill(FAR);
        open.clear();
        settled.clear();
        let mut row = source;
        let mut length = 0;
        let free_column = loop {
            let dual = row_duals[row];
            arcs(row)?.for_each(|(column, cost)| {
                // Reduced costs are never negative, so a settled column cannot come nearer.
                let through = length + (cost - dual - column_duals[column]);
                if through < distance[column] && through <= longest {
                    if distance[column] == FAR {
                        open.push(column);
                    }
                    distance[column] = through;
                    reached_from[column] = row;
                }
            });
            // Among equals a free column comes first, which ends the search early on flat costs.
            let nearest =
                (0..open.len()).min_by_key(|&at| (distance[open[at]], row_of[open[at]].is_some()))?;
            let column = open.swap_remove(nearest);
            length = distance[column];
            // An assigned arc has no reduced cost, so the row that holds a column is as far as the column.
            let Some(holder) = row_of[column] else { break column };
            row = holder as usize;
            settled.push(column);
        };

        // The duals move so that the whole path has no reduced cost. A settled column and its row move by
        // opposite amounts, which keeps their arc tight and leaves the sum of the duals to the source.
        row_duals[source] += length;
        for &column in &*settled {
            let lead = length - distance[column];
            column_duals[column] -= lead;
            if let Some(row) = row_of[column] {
                row_duals[row as usize] += lead;
            }
        }
        // Each row on the path takes the column that it reached, and frees its own for the row before.
        let mut next = Some(free_column as u32);
        while let Some(column) = next {
            let row = reached_from[column as usize];
            row_of[column as usize] = Some(row as u32);
            next = column_of[row].replace(column);
        }
        Some(length)
    }
}
