//! From the rows and columns that are stops to an instance. Row is from, column is to, and a blank is no road.

use model_kit::{InputError, Row, quoted};

use super::grid::{BLANK, GridRow, is_total_column, is_total_row};
use super::sheet::Sheet;
use super::totals::Statistic;
use crate::formats::cells::{Largest, distinct_integers};
use crate::formats::options::Layout;
use crate::formats::quantity::Amounts;
use crate::formats::reading::{Reading, Summary};
use crate::formats::titles::{TotalLabel, WINDOWS, total_label};
use crate::instance::{Labels, Record, check_size};
use crate::{Instance, MAX_MATRIX_CITIES};

/// A square of distances in a table. Cities are in the order of the rows.
pub(super) struct Matrix<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    /// With a cell above each cell of the data.
    pub(super) header: Option<&'a Row<'a>>,
    pub(super) amounts: Amounts<'a>,
    pub(super) rows: Vec<GridRow>,
    /// Each city's column.
    pub(super) columns: Vec<usize>,
    /// One for each city, or none.
    pub(super) names: Vec<String>,
    /// The columns that are no stops, and go back out with the tour.
    pub(super) other_columns: Vec<usize>,
    pub(super) summary: Summary,
}

/// What stands on the diagonal of a square of cells.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Diagonal {
    /// Numbers that differ, as in a table that is no matrix.
    Uneven,
    /// One number, which could be a distance.
    Even,
    /// Zeros, blanks, words, or one number above all others.
    Void,
}

impl Diagonal {
    pub(super) fn of(rows: &[GridRow], columns: &[usize]) -> Self {
        let cells = || rows.iter().zip(columns).map(|(row, &column)| row.get(column));
        let mut numbers = cells().filter(|value| value.is_finite());
        let Some(number) = numbers.next() else { return Self::Void };
        let is_above_all = |row: &GridRow| columns.iter().all(|&column| row.get(column) <= number);
        if !numbers.all(|other| other == number) {
            Self::Uneven
        } else if number == 0.0
            || (rows.len() > 2 && cells().all(f64::is_finite) && rows.iter().all(is_above_all))
        {
            Self::Void
        } else {
            Self::Even
        }
    }
}

/// Records in `summary` that `row` is left out as a total.
pub(super) fn note_total_row(row: &GridRow, summary: &mut Summary) {
    summary.leave_out_row(row.line, if row.label.is_empty() { "totals" } else { &row.label });
    if summary.notes.len() < 10 {
        summary.note(format!(
            "line {}: the row holds a total or an average of the others, so it is no stop",
            row.line
        ));
    }
}

impl Matrix<'_> {
    /// The instance, without totals and unwanted stops, and with an unfilled triangle mirrored.
    pub(super) fn into_reading(mut self) -> Result<Reading, InputError> {
        self.drop_totals();
        let first_line = self.rows.first().map_or(1, |row| row.line);
        let cities = self.rows.len();
        check_size(cities, MAX_MATRIX_CITIES)
            .map_err(|error| InputError::at(first_line, format!("{error} for a matrix")))?;
        self.check_row_lengths()?;

        let lines: Vec<(usize, usize)> = self.rows.iter().map(|row| (row.line, row.indent)).collect();
        let mut table = Vec::with_capacity(cities * cities);
        for row in std::mem::take(&mut self.rows) {
            table.extend(self.columns.iter().map(|&column| row.get(column)));
        }
        mirror_unfilled_triangle(&mut table, cities, &mut self.summary);
        let mut largest = Largest::default();
        for (from, row) in table.chunks_mut(cities).enumerate() {
            let (line, indent) = lines[from];
            for (to, distance) in row.iter_mut().enumerate() {
                if from == to || *distance == BLANK {
                    *distance = f64::INFINITY;
                } else if distance.is_nan() {
                    return Err(self.fault(line, self.columns[to].saturating_sub(indent)));
                }
                largest.note(*distance, line);
            }
        }
        note_doubtful_distances(&table, cities, &mut self.summary);
        let instance = Instance::from_distances(cities, table).map_err(|error| largest.blame(error))?;

        let title = |&column: &usize| (column, self.sheet.title(self.header, column));
        self.other_columns.sort_unstable();
        let detail_columns: Vec<(usize, String)> = self.other_columns.iter().map(title).collect();
        let records = self.records(&lines)?;
        let mut summary = self.summary;
        summary.columns_left_out.extend(detail_columns.iter().map(|(_, title)| title.clone()));
        summary.has_time_windows = detail_columns.iter().any(|(_, title)| WINDOWS.is_in(title));
        summary.unit = self.amounts.unit;
        summary.notes.extend(self.amounts.note());
        let numbers = distinct_integers(&self.names).unwrap_or_default();
        let lines = lines.iter().map(|&(line, _)| line).collect();
        let labels =
            Labels { numbers, names: self.names, records, lines, detail_columns, ..Labels::default() };
        Ok(Reading::new(instance.with_labels(labels), summary))
    }

    /// Drops the cities that the user does not want, and those that are really a row and a column of totals.
    fn drop_totals(&mut self) {
        // Going backwards keeps the indices valid, and brings a second line of totals to the edge once the
        // last has gone.
        for city in (0..self.rows.len()).rev() {
            let name = self.names.get(city).map_or("", String::as_str);
            let is_unwanted = self.summary.is_unwanted(name, self.sheet.options);
            if !is_unwanted && !self.is_total(city, total_label(name)) {
                continue;
            }
            let title = self.sheet.title(self.header, self.columns.remove(city));
            self.summary.columns_left_out.insert(0, title);
            let row = self.rows.remove(city);
            let name = if city < self.names.len() { self.names.remove(city) } else { String::new() };
            match is_unwanted {
                true => self.summary.leave_out_row(row.line, &name),
                false => note_total_row(&row, &mut self.summary),
            }
        }
    }

    /// Whether the row and the column of `city` sum up the others. The less `label` says, the fewer
    /// statistics count.
    fn is_total(&self, city: usize, label: TotalLabel) -> bool {
        let count = self.rows.len();
        let corner = self.rows[city].get(self.columns[city]);
        // A true stop has a zero where its row meets its column, and totals stand at an edge.
        let others = match city {
            _ if corner == 0.0 || count < 3 => return false,
            _ if label == TotalLabel::Sure && self.summary.layout == Layout::LabelledMatrix => return true,
            0 => 1..count,
            _ if city + 1 == count => 0..city,
            _ => return false,
        };
        let statistics = match label {
            TotalLabel::No if count < 4 => return false,
            TotalLabel::No if corner.is_finite() => Statistic::TELLING,
            TotalLabel::No => &[Statistic::Sum],
            _ => Statistic::ALL,
        };
        let (rows, columns) = (&self.rows[others.clone()], &self.columns[others]);
        let is_like_others = corner == rows[0].get(columns[0]);
        !(is_like_others && corner.is_finite())
            && is_total_row(&self.rows[city], rows, columns, statistics)
            && is_total_column(self.columns[city], rows, columns, statistics)
    }

    /// A row that stops short has probably lost a cell, which would shift all that follow.
    fn check_row_lengths(&self) -> Result<(), InputError> {
        let last = self.columns.iter().copied().max().unwrap_or(0);
        for (row, &own) in self.rows.iter().zip(&self.columns) {
            let lacks_only_diagonal =
                own == last && row.values.len() == last && !self.sheet.table.is_spaced();
            if row.values.len() <= last && !lacks_only_diagonal {
                let found = self.columns.iter().filter(|&&column| column < row.values.len()).count();
                let cause = format!("the row has {found} distances instead of {}", self.columns.len());
                return Err(InputError::at(row.line, cause));
            }
        }
        Ok(())
    }

    /// Why the cell in `column` of the row on `line` is no distance.
    fn fault(&self, line: usize, column: usize) -> InputError {
        let row = match self.sheet.rows_from(line).next() {
            Some(Ok(row)) => row,
            Some(Err(error)) => return error,
            None => return InputError::at(line, "the row cannot be read"),
        };
        let cell = row.cell(column);
        let error = self.amounts.parse(cell, line).err();
        let error =
            error.unwrap_or_else(|| InputError::at(line, format!("{} is not a number", quoted(cell))));
        match cell.starts_with(|c: char| c.is_ascii_digit()) {
            true => error,
            false => {
                InputError::at(line, format!("{}; for a missing road, write inf or nothing", error.cause()))
            }
        }
    }

    /// The other columns of the rows on `lines`.
    fn records(&self, lines: &[(usize, usize)]) -> Result<Vec<Record>, InputError> {
        let mut records = Vec::new();
        for row in self.sheet.rows_from(1).take_while(|_| !self.other_columns.is_empty()) {
            let row = row?;
            if lines.get(records.len()).is_some_and(|(line, _)| *line == row.line) {
                records.push(self.other_columns.iter().map(|&column| (column, row.cell(column))).collect());
            }
        }
        Ok(records)
    }
}

/// Fills one triangle of `table` from the other, if it holds nothing but zeros, or nothing but blanks.
fn mirror_unfilled_triangle(table: &mut [f64], cities: usize, summary: &mut Summary) {
    // The two cells of each pair of cities: half 0 is in the lower triangle, and half 1 in the upper.
    let pairs =
        || (0..cities).flat_map(|from| (0..from).map(move |to| [from * cities + to, to * cities + from]));
    let filler = |half: usize| {
        [BLANK, 0.0].into_iter().find(|&filler| pairs().all(|pair| table[pair[half]] == filler))
    };
    let (unfilled, filler) = match (filler(0), filler(1)) {
        _ if cities < 3 => return,
        (Some(filler), None) => (0, filler),
        (None, Some(filler)) => (1, filler),
        _ => {
            if [0, 1].iter().any(|&half| pairs().all(|pair| table[pair[half]] == f64::INFINITY)) {
                summary.note("one triangle of the matrix has no roads; if the distances hold both ways, leave it empty");
            }
            return;
        }
    };
    // A cell that cannot be read stays where it is, so that the error names the right place.
    for pair in pairs() {
        let mirrored = table[pair[1 - unfilled]];
        table[pair[unfilled]] = if mirrored.is_nan() { BLANK } else { mirrored };
    }
    summary.note(format!(
        "the {} triangle of the matrix {}, so the distances are taken to be symmetric",
        ["lower", "upper"][unfilled],
        if filler == BLANK { "is empty" } else { "holds only zeros" }
    ));
}

/// Notes the numbers in `table` that are taken as costs, but that people also write for no road.
pub(super) fn note_doubtful_distances(table: &[f64], cities: usize, summary: &mut Summary) {
    let negative = table.iter().filter(|&&distance| distance < 0.0);
    if let Some(first) = negative.clone().next() {
        summary.note(format!(
            "negative distances, such as {first}, are taken as costs ({} in all); for no road, write inf or nothing",
            negative.count()
        ));
    }
    let zeros = table.iter().filter(|&&distance| distance == 0.0).count();
    if zeros > 0 && cities > 2 {
        summary.note(format!(
            "distances of 0 between different stops are taken as free roads ({zeros} in all); \
             for no road, write inf or nothing"
        ));
    }
}
