//! Where the data starts in a table whose titles do not say what it holds.

use model_kit::{InputError, Row, integer};

use super::sheet::{Sheet, count_amounts, is_entry, is_road, is_unit};
use crate::formats::cells::is_no_road;
use crate::formats::quantity::is_amount;
use crate::formats::reading::Reading;

/// A line that holds nothing but the number of stops.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) line: usize,
    pub(super) stops: usize,
}

/// The first row of data, and what stands just above it.
#[derive(Clone, Copy)]
pub(super) struct Body<'s> {
    pub(super) count: Option<Count>,
    pub(super) header: Option<&'s Row<'s>>,
    pub(super) first: &'s Row<'s>,
}

impl<'s> Body<'s> {
    pub(super) fn find(sheet: &'s Sheet) -> Option<Self> {
        let data_from = |line: usize| {
            let mut rows = sheet.head_from(line);
            let is_among_roads = |row: &Row| {
                let three = || sheet.head_from(row.line).take(3);
                three().count() == 3 && three().all(is_road)
            };
            rows.find(|row| {
                is_among_roads(row)
                    || (is_data(row, sheet.table.is_spaced()) && !is_numbered_title(sheet, row))
            })
        };
        let mut first = data_from(0)?;
        let count = count_in(sheet, first);
        if count.is_some() {
            first = data_from(first.line + 1)?;
        }
        let above = |line: usize| sheet.head.iter().rev().find(move |row| row.line < line);
        // The first rows may have too few numbers, or too many words, to have passed for data on their own.
        while let Some(row) =
            above(first.line).filter(|row| is_like(row, first) || is_tip_of_triangle(sheet, row, first))
        {
            first = row;
        }
        let mut header = above(first.line);
        if let Some(units) = header.filter(|row| row.filled().all(is_unit)) {
            header = above(units.line).or(header);
        }
        let header = header.filter(|row| count_amounts(row) == 0 && row.filled().count() > 1);
        Some(Self { count, header, first })
    }

    /// The same table with its first row taken for the header, if there is a second.
    pub(super) fn with_first_as_header(self, sheet: &'s Sheet) -> Option<Self> {
        let second = sheet.head_from(self.first.line + 1).next()?;
        Some(Self { header: Some(self.first), first: second, ..self })
    }

    /// The header, if it has a cell above each cell of the data.
    pub(super) fn aligned_header(&self) -> Option<&'s Row<'s>> {
        self.header.filter(|header| {
            header.cells.len() == self.first.cells.len() || header.width() == self.first.width()
        })
    }

    /// The first line that belongs to the table.
    pub(super) fn top(&self) -> usize {
        let line = self.header.unwrap_or(self.first).line;
        self.count.map_or(line, |count| count.line.min(line))
    }

    /// Checks that `reading` has as many stops as the file promises, before any were left out on request.
    pub(super) fn check_count(&self, reading: Reading) -> Result<Reading, InputError> {
        let found = reading.summary.stops;
        let is_whole = reading.summary.left_out_by_option.is_empty();
        match self.count {
            Some(Count { line, stops }) if stops != found && is_whole => Err(InputError::at(
                line,
                format!(
                    "this line seems to promise {stops} stops, but {found} were found; correct it or remove it"
                ),
            )),
            _ => Ok(reading),
        }
    }
}

/// Whether `row` could be a stop or a row of a matrix.
fn is_data(row: &Row, is_spaced: bool) -> bool {
    let amounts = count_amounts(row);
    let words = row.cells[1..].iter().filter(|cell| !is_entry(cell)).count();
    let is_sentence = is_spaced && words > 1 && amounts <= words + 1;
    !is_sentence && (amounts >= 2 || (amounts == 1 && words == 0))
}

/// A title may end in a number, as `Week 12` does; then it is the only row of its kind.
fn is_numbered_title(sheet: &Sheet, row: &Row) -> bool {
    let next = sheet.head.iter().find(|next| next.line > row.line);
    let is_unlike = |next: &Row| count_amounts(next) != 1 && next.width() != 3;
    !is_entry(row.cell(0)) && row.width() == 2 && next.is_some_and(is_unlike)
}

/// The count in `row`, if it holds one whole number that is not the first row of a triangle.
fn count_in(sheet: &Sheet, row: &Row) -> Option<Count> {
    let stops = usize::try_from(integer(row.cell(0))?).ok().filter(|&stops| stops > 0 && row.width() == 1)?;
    let widths: Vec<usize> = sheet.head_from(row.line + 1).take(2).map(Row::width).collect();
    (widths != [2, 3] && !widths.is_empty()).then_some(Count { line: row.line, stops })
}

/// Whether `row` has the cells of `data`, with numbers in the same places.
fn is_like(row: &Row, data: &Row) -> bool {
    let numbers: Vec<usize> = (0..row.cells.len()).filter(|&column| is_amount(row.cell(column))).collect();
    let has_gaps = (0..row.width()).any(|column| is_no_road(row.cell(column)));
    let has_numbers =
        numbers.len() > 1 || (numbers.len() == 1 && has_gaps && (is_entry(row.cell(0)) || row.width() > 2));
    // The first row of a lower triangle may hold no more than a mark on the diagonal.
    let is_mark = |cell: &str| !cell.is_empty() && (is_no_road(cell) || cell == data.cell(1));
    let is_tip = is_mark(row.cell(0))
        && row.cell(1).is_empty()
        && row.cells.len() == data.cells.len()
        && row.cells.len() > 2;
    let is_aligned = row.cells.len() == data.cells.len()
        && 2 * numbers.iter().filter(|&&column| is_entry(data.cell(column))).count() > numbers.len();
    !row.is_comment() && (is_tip || (has_numbers && is_aligned))
}

/// Whether `tip`, which has too few numbers to pass for data, is a row of the lower triangle that goes on with `second`.
fn is_tip_of_triangle(sheet: &Sheet, tip: &Row, second: &Row) -> bool {
    let Some(third) = sheet.head_from(second.line + 1).next() else { return false };
    let [tip_end, second_end, third_end] =
        [tip, second, third].map(|row| row.cell(row.width().saturating_sub(1)));
    let is_growing = tip.width() + 1 == second.width() && second.width() + 1 == third.width();
    let has_word_on_diagonal = [tip_end, second_end, third_end].iter().all(|end| !is_amount(end));
    let lacks_diagonal =
        tip.width() == 1 && !is_entry(second.cell(0)) && count_amounts(tip) == 0 && second_end != third_end;
    !tip.is_comment() && is_growing && (has_word_on_diagonal || lacks_diagonal)
}
