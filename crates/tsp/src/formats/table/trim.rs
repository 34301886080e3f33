//! Finds a square of distances inside a header of numbers, an index and totals that no word marks as such.

use hashbrown::HashSet;
use model_kit::{Row, integer};

use super::body::Body;
use super::grid::{is_total_column, is_total_row};
use super::matrix::{Diagonal, Matrix, note_total_row};
use super::totals::Statistic;
use crate::formats::titles::{TotalLabel, total_label};

/// How many rows and columns stand around a square of distances.
#[derive(Clone, Copy)]
pub(super) struct Trim {
    /// Above and to the left: 0 or 1 each.
    pub(super) header: usize,
    pub(super) index: usize,
    /// The number of stops. The rows below them and the columns to their right are totals.
    side: usize,
}

impl Trim {
    /// The most rows, and the most columns, of totals.
    const MOST_TOTALS: usize = 2;

    /// Like [`find`](Self::find). Failing that, `matrix` gets its `blank_column` back, if it then fits.
    pub(super) fn find_with_spare(
        matrix: &mut Matrix,
        body: &Body,
        blank_column: Option<usize>,
    ) -> Option<Self> {
        Self::find(matrix, body).or_else(|| {
            matrix.columns.push(blank_column?);
            let trim = Self::find(matrix, body);
            if trim.is_none() {
                matrix.columns.pop();
            }
            trim
        })
    }

    fn find(matrix: &Matrix, body: &Body) -> Option<Self> {
        let may_have_header = body.aligned_header().is_none();
        // The fewest labels are tried first, and for each choice of them the largest square.
        let edges = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .into_iter()
            .filter(|&(header, _)| may_have_header || header == 0);
        let mut trims = edges.flat_map(|(header, index)| {
            let rows = matrix.rows.len().saturating_sub(header);
            let columns = matrix.columns.len().saturating_sub(index);
            let sides = rows.max(columns).saturating_sub(Self::MOST_TOTALS).max(3)..=rows.min(columns);
            sides.rev().map(move |side| Self { header, index, side })
        });
        trims.find(|trim| trim.fits(matrix, body.first))
    }

    /// Whether the square has a void diagonal, what precedes it can be labels, and all that follows it is
    /// totals.
    fn fits(self, matrix: &Matrix, first_row: &Row) -> bool {
        let (rows, rows_below) = matrix.rows[self.header..].split_at(self.side);
        let (columns, columns_beside) = matrix.columns[self.index..].split_at(self.side);
        // A header's numbers lack the unit of the distances, so they are taken from the text.
        let title =
            |&column: &usize| integer(first_row.cell(column)).map_or(f64::NAN, |number| number as f64);
        let across: Vec<f64> = columns.iter().map(title).collect();
        let down: Vec<f64> = rows.iter().map(|row| row.get(matrix.columns[0])).collect();
        let are_ids = |numbers: &[f64]| {
            let distinct: HashSet<u64> = numbers.iter().map(|number| number.to_bits()).collect();
            distinct.len() == numbers.len() && numbers.iter().all(|number| number.fract() == 0.0)
        };
        let has_labels = match (self.header, self.index) {
            (0, 0) => true,
            (_, 0) => are_ids(&across),
            (0, _) => are_ids(&down),
            // Without its first stop, any symmetric matrix would fit but for this.
            _ => across == down && across.is_sorted_by(|low, high| low + 1.0 == *high),
        };
        let statistics = |label| if label == TotalLabel::No { Statistic::TELLING } else { Statistic::ALL };
        let title = |column| matrix.header.map_or("", |header| header.cell(column));
        // Three sums in a line may be chance, unless a word or a second line of totals bears them out.
        let is_lone_line = rows_below.len() + columns_beside.len() == 1
            && matrix.header.is_none()
            && rows[0].label.is_empty()
            && self.header + self.index == 0;
        has_labels
            && !(self.side == 3 && is_lone_line)
            && Diagonal::of(rows, columns) == Diagonal::Void
            && rows_below.iter().all(|total| is_total_row(total, rows, columns, statistics(total.total)))
            && columns_beside
                .iter()
                .all(|&total| is_total_column(total, rows, columns, statistics(total_label(title(total)))))
    }

    /// Cuts `matrix` down to the square, and notes what goes.
    pub(super) fn apply(self, matrix: &mut Matrix) {
        for row in matrix.rows.drain(self.header + self.side..) {
            note_total_row(&row, &mut matrix.summary);
        }
        for column in matrix.columns.drain(self.index + self.side..) {
            matrix.summary.note("a column holds a total or an average of the others, so it is no stop");
            matrix.summary.columns_left_out.push(matrix.sheet.title(matrix.header, column));
        }
        if self.header == 1 {
            let line = matrix.rows.remove(0).line;
            matrix.summary.note(format!("line {line} is read as the labels of the columns"));
        }
        matrix.other_columns.extend(matrix.columns.drain(..self.index));
    }
}
