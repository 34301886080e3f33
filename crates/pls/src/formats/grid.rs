//! Finds the cells of the square among a file's rows, before their symbols mean anything.

use std::borrow::Cow;

use model_kit::{InputError, Row, integer, quoted};

use super::puzzle::is_worded;
use crate::square::check_order;

/// The text of each cell of a square, with its line.
pub(super) struct Grid<'a> {
    pub(super) order: usize,
    /// Row by row.
    pub(super) cells: Vec<(Cow<'a, str>, usize)>,
    /// Whether the format counts its values from 0.
    pub(super) from_zero: bool,
}

impl<'a> Grid<'a> {
    /// The square in which each of `rows` gives a row, a column and a value, or -1 for a hole.
    pub(super) fn of_triples(order: usize, rows: &[&Row]) -> Result<Self, InputError> {
        // Lines count from 1, so line 0 marks a cell that no triple has given.
        let mut cells = vec![(Cow::Borrowed(""), 0); order * order];
        for row in rows {
            let refuse = |cause: String| InputError::at(row.line, cause);
            if row.width() != 3 {
                return Err(refuse(format!(
                    "expected a row, a column and a value, but found {} cells",
                    row.width()
                )));
            }
            let index = |at: usize| {
                let index = integer(row.cell(at)).and_then(|index| usize::try_from(index).ok());
                index.filter(|&index| index < order).ok_or_else(|| {
                    let what = ["row", "column", "value"][at];
                    refuse(format!("the {what} {} is not from 0 to {}", quoted(row.cell(at)), order - 1))
                })
            };
            let value = if integer(row.cell(2)) == Some(-1) { String::new() } else { index(2)?.to_string() };
            let (known_value, known_line) = &mut cells[index(0)? * order + index(1)?];
            if *known_line > 0 && *known_value != value {
                return Err(refuse(format!("line {known_line} already gives this cell another value")));
            }
            *known_value = value.into();
            *known_line = row.line;
        }
        Ok(Self { order, cells, from_zero: true })
    }

    /// The square in `rows`, whose order was stated on `line`.
    pub(super) fn of_order(
        order: usize,
        line: usize,
        mut rows: Vec<Row<'a>>,
        from_zero: bool,
    ) -> Result<Self, InputError> {
        unpack(&mut rows, order);
        // Long rows may be wrapped, but then they cannot be one to a line.
        let is_wrapped = rows.len() != order
            && rows.iter().map(|row| row.cells.len()).sum::<usize>() == order * order
            && rows.iter().all(|row| row.filled().count() == row.cells.len());
        if !is_wrapped {
            drop_empty_rows(&mut rows, order);
            check_widths(&mut rows, order)?;
            if rows.len() != order {
                let cause = format!("the order is {order}, but {} rows were found", rows.len());
                return Err(InputError::at(rows.get(order).map_or(line, |row| row.line), cause));
            }
        }
        Ok(Self::new(order, rows, from_zero))
    }

    /// The square in `rows`, whose order has to be told from their shape.
    pub(super) fn unannounced(mut rows: Vec<Row<'a>>) -> Result<Self, InputError> {
        // If the rows have no separators, their usual length is the order. The square is then that many rows at
        // the end, and any above them are titles.
        let packed = commonest(rows.iter().map(|row| row.cell(0).chars().count()));
        if rows.len() >= packed {
            let titles = rows.len() - packed;
            unpack(&mut rows[titles..], packed);
        }
        let mut order = commonest(rows.iter().map(|row| row.cells.len()));
        drop_titles(&mut rows, order);
        drop_empty_rows(&mut rows, order);
        // A separator at the end of each line makes a column that is not there.
        if rows.len() < order && rows.iter().all(|row| row.width() <= rows.len()) {
            order = rows.len();
            tracing::warn!(
                "there are {order} rows, so the empty columns after the first {order} are left out"
            );
        }
        let first = rows.first().map_or(1, |row| row.line);
        check_order(order).map_err(|error| InputError::at(first, error))?;
        check_widths(&mut rows, order)?;
        // Any single word would pass for a square of order 1.
        let first_cell = rows.first().map(|row| row.cell(0));
        if let Some(word) = first_cell.filter(|cell| order == 1 && cell.chars().nth(2).is_some()) {
            return Err(InputError::at(first, format!("expected a square, but found {}", quoted(word))));
        }
        if rows.len() != order {
            let cause =
                format!("a square with {order} columns needs {order} rows, but {} were found", rows.len());
            return Err(InputError::at(rows.get(order).or(rows.last()).map_or(first, |row| row.line), cause));
        }
        Ok(Self::new(order, rows, false))
    }

    fn new(order: usize, rows: Vec<Row<'a>>, from_zero: bool) -> Self {
        let cells = rows
            .into_iter()
            .flat_map(|Row { line, cells, .. }| cells.into_iter().map(move |cell| (cell, line)));
        Self { order, cells: cells.collect(), from_zero }
    }

    /// The grid without its first row and column, if these look like a spreadsheet's labels around an empty corner.
    pub(super) fn without_labels(&self) -> Option<Self> {
        let n = self.order;
        let is_edge = |at: usize| at < n || at.is_multiple_of(n);
        // Of the first row and column, the corner and only the corner is empty.
        let is_framed =
            n > 2 && (0..n * n).filter(|&at| is_edge(at)).all(|at| self.cells[at].0.is_empty() == (at == 0));
        let inner = (0..n * n).filter(|&at| !is_edge(at)).map(|at| self.cells[at].clone());
        is_framed.then(|| Self { order: n - 1, cells: inner.collect(), from_zero: false })
    }
}

/// The most frequent of `sizes`, and of those the largest.
fn commonest(sizes: impl Iterator<Item = usize>) -> usize {
    let mut sizes: Vec<usize> = sizes.collect();
    sizes.sort_unstable();
    sizes.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

/// Splits rows such as `1..4`, which have no separator, into their characters.
fn unpack(rows: &mut [Row], order: usize) {
    if order > 1
        && order <= crate::MAX_ORDER
        && rows.len() <= order + 1
        && rows.iter().all(|row| row.cells.len() == 1)
    {
        for row in rows {
            // Twice the order is enough to show that a row is too long, and bounds the memory.
            row.cells = row.cell(0).chars().take(2 * order).map(|c| c.to_string().into()).collect();
        }
    }
}

/// Drops titles, and a row that labels the columns. Their text occurs nowhere in the square.
fn drop_titles(rows: &mut Vec<Row>, order: usize) {
    const MOST_TITLES: usize = 20;
    for _ in 0..MOST_TITLES {
        let Some(at) = rows.iter().position(|row| row.width() > 0) else { return };
        let row = &rows[at];
        let below = &rows[at + 1..];
        let others = || below.iter().flat_map(Row::filled);
        let is_new = |cell: &str| others().all(|other| other != cell);
        // Whether the rows below are enough for a square: counting the empty ones, and not counting them.
        let is_surplus = below.len() >= order;
        let is_surplus_to_filled = below.iter().filter(|row| row.width() > 0).count() >= order;
        let is_title = row.filled().find(|cell| is_worded(cell)).is_some_and(|word| {
            let is_phrase = word.contains(' ') && row.filled().count() == 1;
            if !others().any(is_worded) {
                return is_surplus || (is_phrase && order > 3);
            }
            // Where the symbols are words, this may be a row of the square, and an empty row the surplus one.
            is_surplus && is_new(word) && (is_phrase || is_surplus_to_filled || row.cells.len() != order)
        });
        // A row with no number above nothing but numbers.
        let is_apart =
            others().all(|cell| integer(cell).is_some()) && row.filled().all(|cell| integer(cell).is_none());
        let is_full = row.filled().count() == order && order <= crate::MAX_ORDER;
        let is_header = is_full
            && (is_surplus_to_filled || (is_surplus && is_apart && others().next().is_some()))
            && row.filled().all(is_new);
        if !is_title && !is_header {
            return;
        } else if !is_title {
            tracing::warn!("line {} is skipped as the labels of the columns", row.line);
        }
        rows.drain(..=at);
    }
}

/// A row of empty cells is a row of holes, unless there are too many rows.
fn drop_empty_rows(rows: &mut Vec<Row>, order: usize) {
    let is_empty = |row: &&Row| row.width() == 0;
    let surplus = rows.len().saturating_sub(order);
    if rows.iter().filter(is_empty).count() <= surplus {
        rows.retain(|row| row.width() > 0);
    } else if surplus > 0 {
        // Some empty rows belong to the square. The surplus comes off the end first, then off the start.
        let trailing = rows.iter().rev().take_while(is_empty).count().min(surplus);
        rows.truncate(rows.len() - trailing);
        let leading = rows.iter().take_while(is_empty).count().min(surplus - trailing);
        rows.drain(..leading);
        if rows.len() == order {
            let (first, last) = (rows[0].line, rows[order - 1].line);
            tracing::warn!("some rows are empty; the square is taken to be lines {first} to {last}");
        }
    }
}

/// Refuses a row that has fewer than `order` cells or anything beyond them, and cuts off empty cells at the end.
fn check_widths(rows: &mut [Row], order: usize) -> Result<(), InputError> {
    for row in rows {
        if row.cells.len() < order || row.width() > order {
            let cause = format!("the row has {} cells instead of {order}", row.cells.len());
            return Err(InputError::at(row.line, cause));
        }
        row.cells.truncate(order);
    }
    Ok(())
}
