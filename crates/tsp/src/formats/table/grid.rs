//! The numbers of a table that may be a matrix, before it is known which rows and columns are stops.
//!
//! A cell that is no number is not yet a fault: it may lie on the diagonal, or in a column of remarks. So it is kept
//! as NaN, and its row is looked at again only if it turns out to matter.

use model_kit::InputError;

use super::sheet::{Sheet, is_entry, is_unit, text_of};
use super::totals::{Statistic, is_footer};
use crate::MAX_MATRIX_CITIES;
use crate::formats::cells::{is_blank, is_infinite, largest_as_infinite};
use crate::formats::quantity::Amounts;
use crate::formats::reading::Summary;
use crate::formats::titles::{TotalLabel, total_label};

/// An empty cell, or a mark for nothing. Infinity is a cell that says "no road" in so many words.
pub(super) const BLANK: f64 = f64::NEG_INFINITY;

/// A matrix may have this many rows, and this many columns, that are no stops.
pub(super) const MOST_EXTRAS: usize = 32;

/// A row as numbers: NaN for a label or any other text, and [`BLANK`] for an empty cell.
pub(super) struct GridRow {
    pub(super) line: usize,
    /// Empty if the rows have no labels.
    pub(super) label: String,
    pub(super) total: TotalLabel,
    /// One for each cell, the label's included.
    pub(super) values: Vec<f64>,
    /// The blanks that were put in front of the row of a triangle.
    pub(super) indent: usize,
}

impl GridRow {
    pub(super) fn get(&self, column: usize) -> f64 {
        self.values.get(column).copied().unwrap_or(BLANK)
    }

    /// The number of cells up to the last that is not blank.
    pub(super) fn width(&self) -> usize {
        self.values.iter().rposition(|&value| value != BLANK).map_or(0, |last| last + 1)
    }
}

pub(super) struct Grid<'a> {
    pub(super) rows: Vec<GridRow>,
    pub(super) amounts: Amounts<'a>,
}

impl<'a> Grid<'a> {
    /// The rows from the line `start` on, without footers and units, which go into `summary`. `None` if there are
    /// far more rows than columns.
    pub(super) fn read(
        sheet: &'a Sheet,
        start: usize,
        label_column: Option<usize>,
        summary: &mut Summary,
    ) -> Result<Option<Self>, InputError> {
        let sample = sheet.head_from(start).flat_map(|row| {
            let cells = row.cells.iter().enumerate().take(50);
            cells.filter(|(column, _)| Some(*column) != label_column).map(|(_, cell)| &**cell)
        });
        let amounts = Amounts::new(&sheet.numbers, sample);
        let mut rows: Vec<GridRow> = Vec::new();
        let mut most_cells = 0;
        for row in sheet.rows_from(start) {
            let row = row?;
            most_cells = most_cells.max(row.cells.len());
            if most_cells.min(row.width()).max(rows.len()) > MAX_MATRIX_CITIES + MOST_EXTRAS {
                let cause = format!("the matrix has more than the limit of {MAX_MATRIX_CITIES} cities");
                return Err(InputError::at(row.line, cause));
            } else if rows.len() > most_cells + MOST_EXTRAS {
                return Ok(None);
            }
            let follows_gap = rows.last().is_some_and(|last| row.line > last.line + 1);
            let is_units = rows.is_empty() && row.filled().count() > 1 && row.filled().skip(1).all(is_unit);
            let is_wordy = !row.filled().skip(1).any(is_entry);
            if is_units
                || (is_wordy && !rows.is_empty() && is_footer(&row, follows_gap, sheet.table.is_spaced()))
            {
                summary.leave_out_row(row.line, &text_of(&row));
                continue;
            }
            let value = |cell: &str| match cell {
                _ if is_blank(cell) => BLANK,
                _ if is_infinite(cell) => f64::INFINITY,
                _ => amounts.parse(cell, row.line).map_or(f64::NAN, largest_as_infinite),
            };
            let is_label = |column| Some(column) == label_column;
            let cells = row.cells.iter().take(MAX_MATRIX_CITIES + 2 * MOST_EXTRAS).enumerate();
            rows.push(GridRow {
                line: row.line,
                label: label_column.map_or("", |column| row.cell(column)).to_owned(),
                total: total_label(row.cell(label_column.unwrap_or(0))),
                values: cells
                    .map(|(column, cell)| if is_label(column) { f64::NAN } else { value(cell) })
                    .collect(),
                indent: 0,
            });
        }
        Ok(Some(Self { rows, amounts }))
    }
}

/// Whether `column` holds words rather than distances.
pub(super) fn is_text(rows: &[GridRow], column: usize) -> bool {
    let numbers = rows.iter().filter(|row| row.get(column).is_finite()).count();
    let words = rows.iter().filter(|row| row.get(column).is_nan()).count();
    words >= 2 && 2 * numbers < words
}

/// Whether the cells of `total` in `columns` are one of `statistics` of those of `rows`.
pub(super) fn is_total_row(
    total: &GridRow,
    rows: &[GridRow],
    columns: &[usize],
    statistics: &[Statistic],
) -> bool {
    let down = |at: usize| rows.iter().map(move |row| row.get(columns[at]));
    rows.len() > 1 && Statistic::explains(statistics, columns.len(), |at| total.get(columns[at]), down)
}

/// Whether the column `total` holds one of `statistics` of each row's cells in `columns`.
pub(super) fn is_total_column(
    total: usize,
    rows: &[GridRow],
    columns: &[usize],
    statistics: &[Statistic],
) -> bool {
    let across = |at: usize| columns.iter().map(move |&column| rows[at].get(column));
    columns.len() > 1 && Statistic::explains(statistics, rows.len(), |at| rows[at].get(total), across)
}

/// If `rows` are a triangle whose rows differ in length by one cell each, makes them a square, with blanks in the
/// other half. The distances start in the column `first_column`.
pub(super) fn square_up(rows: &mut [GridRow], first_column: usize) {
    let side = rows.len();
    let lengths: Vec<usize> = rows.iter().map(|row| row.values.len().saturating_sub(first_column)).collect();
    let is_lower = side > 2 && lengths[0] <= 1 && lengths.is_sorted_by(|above, below| above + 1 == *below);
    let is_upper =
        side > 2 && lengths[side - 1] <= 1 && lengths.is_sorted_by(|above, below| *above == below + 1);
    for (row, length) in rows.iter_mut().zip(lengths) {
        if is_lower || is_upper {
            row.values.resize(first_column + side, BLANK);
        }
        // The rows of an upper triangle start at the diagonal, or just after it, and are flush left.
        if is_upper {
            row.indent = side - length;
            row.values[first_column..].rotate_right(row.indent);
        }
    }
}
