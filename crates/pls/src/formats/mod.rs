//! Squares as text: `.pls` files, triples, grids of any symbols, and printed puzzles.
//!
//! This module tells them apart. Reading takes linear time, and holds no more cells than a few squares of the
//! largest order. Where a reader has to assume something, it says so in a `tracing` warning.

mod grid;
mod puzzle;
mod symbols;

use std::io::{self, Write};

use cp_core::Stop;
use model_kit::{InputError, Row, Source, Table, integer, quoted, trimmed};

use crate::square::check_order;
use crate::{MAX_ORDER, Square};
use grid::Grid;
use puzzle::{Puzzle, is_worded};

/// The most cells that are read. Triples take three for each cell of the square, and the rest is room for
/// padding.
const MAX_CELLS: usize = 5 * MAX_ORDER * MAX_ORDER;

/// Reads a square, and tells the format from the text:
///
/// - `.pls`: the line `order N`, then the rows, with values from 0 and -1 for a hole;
/// - triples: the order, then a row, a column and a value on each line, all from 0;
/// - a grid of any symbols, with `.`, `-`, `_`, `*`, `?`, `-1` or an empty cell for a hole;
/// - such a grid on one line, or with rules between its boxes. The boxes mean nothing here; see [`read_sudoku`].
pub fn read(source: &Source, stop: &Stop) -> Result<Square, InputError> {
    parse(source, stop, |grid| symbols::interpret(&grid)).map(|(square, _)| square)
}

/// Like [`read`], for a square [with boxes](Square::with_boxes). Rules in the text give their shape.
pub fn read_sudoku(source: &Source, stop: &Stop) -> Result<Square, InputError> {
    let (square, box_height) = parse(source, stop, |grid| symbols::interpret(&grid))?;
    let sudoku = match box_height {
        Some(height) => square.with_box_height(height),
        None => square.with_boxes(),
    };
    sudoku.map_err(|error| InputError::new(error).in_file(source.name()))
}

/// Reads a square that claims to complete `givens`, so that a symbol has the same value in both.
/// [`check`](crate::check) tells whether the claim is true.
pub fn read_completion(givens: &Square, source: &Source, stop: &Stop) -> Result<Square, InputError> {
    parse(source, stop, |grid| symbols::interpret_like(&grid, givens)).map(|(square, _)| square)
}

/// Writes `square` as a `.pls` file. That format has no symbols, so it holds the values.
pub fn write(square: &Square, mut out: impl Write) -> io::Result<()> {
    let order = square.order();
    let width = (order - 1).to_string().len().max(2);
    writeln!(out, "order {order}")?;
    for row in 0..order {
        let cell = |column| format!("{:width$}", square.get(row, column).map_or(-1, |value| value as i64));
        writeln!(out, "{}", (0..order).map(cell).collect::<Vec<_>>().join(" "))?;
    }
    Ok(())
}

/// The square in `source`, and the height of its boxes if rules show one.
fn parse(
    source: &Source,
    stop: &Stop,
    interpret: impl Fn(Grid) -> Result<Square, InputError>,
) -> Result<(Square, Option<usize>), InputError> {
    let read_table = |text: &str| Table::new(text, stop).read(|table| interpret(layout(rows(table)?)?));
    let read_text = |text: &str| {
        let unbracketed;
        let mut text = text;
        if trimmed(text).starts_with('[') && trimmed(text).ends_with(']') {
            // Nested lists, as JSON and Python print them.
            unbracketed = text.replace("],\n", "\n").replace("],", "\n").replace(['[', ']'], "");
            text = &unbracketed;
        }
        let Some(Puzzle { text: grid, only_line, box_height }) = Puzzle::of(text)? else {
            return Ok((read_table(text)?, None));
        };
        match (read_table(&grid), only_line) {
            // The lines of the rewritten grid are not those of the file.
            (Err(error), Some(line)) if !error.is_stopped() => Err(InputError::at(line, error.cause())),
            (square, _) => Ok((square?, box_height)),
        }
    };
    source.read(read_text).map(|(read, _)| read)
}

/// The rows that are neither comments nor rules.
fn rows(table: Table<'_>) -> Result<Vec<Row<'_>>, InputError> {
    let is_rule = |cell: &str| cell.len() >= 5 && cell.chars().all(|c| matches!(c, '-' | '=' | '+'));
    let mut rows = Vec::new();
    let mut cells = 0;
    for row in table.rows() {
        let row = row?;
        let first = row.cell(0);
        // The sign may also be a hole or a symbol, so a comment needs a word, and not a colour such as #ffffff.
        let is_colour = first.len() == 7 && first.chars().skip(1).all(|c| c.is_ascii_hexdigit());
        let is_comment = row.is_comment() && !is_colour && row.filled().any(is_worded);
        let is_code_fence = first.starts_with("```");
        // Dashes alone may be holes, so a rule needs a crossing or a double stroke.
        let is_ruled = first.contains(['+', '=']) && row.filled().all(is_rule);
        if is_comment || is_code_fence || is_ruled {
            continue;
        }
        cells += row.cells.len();
        if cells > MAX_CELLS {
            return Err(InputError::at(
                row.line,
                format!("the square is larger than the limit of order {MAX_ORDER}"),
            ));
        }
        rows.push(row);
    }
    if rows.is_empty() { Err(InputError::new("the file is empty")) } else { Ok(rows) }
}

/// A row that seems to give the order of the square.
struct StatedOrder {
    /// The number as it is written, which may be too large to parse.
    number: String,
    /// Whether the word "order" stands before it, as in a `.pls` file.
    is_pls: bool,
}

/// The order that `row` states, with or without the word.
fn stated_order(row: &Row) -> Option<StatedOrder> {
    let text = row.filled().take(4).collect::<Vec<_>>().join(" ").to_lowercase();
    let rest = text.strip_prefix("order");
    let number = rest.map_or(&*text, |rest| rest.trim_start_matches([' ', '\t', ':', '=', '\u{a0}']));
    let is_number =
        integer(number).is_some() || (!number.is_empty() && number.bytes().all(|b| b.is_ascii_digit()));
    let is_pls = rest.is_some();
    // A bare number has to stand in the first column.
    let is_stated = is_number && (is_pls || !row.cell(0).is_empty());
    is_stated.then(|| StatedOrder { number: number.to_owned(), is_pls })
}

/// Tells whether `rows` are triples, a grid under its order, or a grid alone, and finds the cells.
fn layout(mut rows: Vec<Row<'_>>) -> Result<Grid<'_>, InputError> {
    let is_title =
        |row: &Row| row.width() == 0 || (stated_order(row).is_none() && row.filled().any(is_worded));
    let start = rows.iter().take_while(|row| is_title(row)).count();
    let Some(StatedOrder { number: stated, is_pls }) = rows.get(start).and_then(stated_order) else {
        return Grid::unannounced(rows);
    };
    let line = rows[start].line;
    let order = integer(&stated).and_then(|order| usize::try_from(order).ok());
    let body: Vec<&Row> = rows[start + 1..].iter().filter(|row| row.width() > 0).collect();
    // Triples may have a header, such as "row, column, value".
    let has_header = body.first().is_some_and(|row| row.filled().all(is_worded));
    let body = &body[usize::from(has_header)..];
    let is_triples = |order: usize| {
        let cells = || body.iter().flat_map(|row| row.filled());
        match order {
            // Three rows of three are a grid, unless only triples make sense of them.
            3 => {
                !is_pls
                    && cells().all(|cell| matches!(integer(cell), Some(0..=2)))
                    && body.iter().all(is_triple)
            }
            _ => {
                // A majority is enough, so that a faulty triple is reported as one.
                2 * body.iter().filter(|row| is_triple(row)).count() > body.len()
                    || (body.is_empty() && !is_pls)
            }
        }
    };
    // In a spreadsheet, a lone number may as well be the first row of a grid.
    let is_padded = !is_pls && rows[start].cells.len() > 1;
    // The number is both that of the rows below it and that of the columns.
    let is_headed =
        rows.len() - start - 1 == order.unwrap_or(0) && rows[start].cells.len() + 1 == rows.len() - start;
    // Triples fill three columns of a sheet, so a wider square of cells is a grid.
    let is_wide_square = rows[start].cells.len() > 3 && rows[start].cells.len() == rows.len() - start;
    let is_first_row =
        is_padded && !is_headed && (body.is_empty() || is_wide_square || !order.is_some_and(is_triples));
    // So may a long one, where the rows have no separators.
    let is_packed = !is_pls
        && !body.is_empty()
        && body.iter().all(|row| row.cells.len() == 1 && row.cell(0).chars().count() == stated.len());
    if (is_packed && stated.len() > 1) || is_first_row {
        return Grid::unannounced(rows);
    }
    let Some(order) = order.filter(|&order| check_order(order).is_ok()) else {
        let cause =
            format!("the order is {}, but must be from 1 to the limit of {MAX_ORDER}", quoted(&stated));
        return Err(InputError::at(line, cause));
    };
    if is_triples(order) {
        if order == 3 && body.len() == 3 {
            tracing::warn!("the rows are read as triples; if they are a grid, remove line {line}");
        }
        return Grid::of_triples(order, body);
    }
    Grid::of_order(order, line, rows.split_off(start + 1), is_pls)
}

/// Whether `row` has three cells, of which the first two could be a row and a column.
fn is_triple(row: &&Row) -> bool {
    row.width() == 3 && (0..2).all(|column| integer(row.cell(column)).is_some_and(|index| index >= 0))
}
