//! A table without its empty rows, its rules and its empty left margin, with its first rows at hand.

use model_kit::{InputError, Numbers, Row, Table, quoted};

use crate::formats::cells::{has_digit, is_no_road};
use crate::formats::options::{Layout, ReadOptions};
use crate::formats::quantity::{Quantity, is_amount, unit};
use crate::formats::reading::Summary;
use crate::formats::stops::title_or_number;

/// Titles and the header must lie within this many rows.
const HEAD_ROWS: usize = 50;

pub(super) struct Sheet<'a> {
    pub(super) table: Table<'a>,
    pub(super) numbers: Numbers,
    pub(super) options: &'a ReadOptions,
    /// The empty columns that are cut from the left of every row.
    pub(super) margin: usize,
    /// The first rows, comments included.
    pub(super) head: Vec<Row<'a>>,
    may_have_comments: bool,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(table: Table<'a>, text: &str, options: &'a ReadOptions) -> Result<Self, InputError> {
        let may_have_comments = text.contains('#') || text.contains('%') || text.contains("//");
        let numbers = table.numbers()?;
        let mut sheet = Self { table, numbers, options, margin: 0, head: Vec::new(), may_have_comments };
        sheet.margin = sheet.find_margin()?;
        sheet.head = sheet.rows_from(0).take(HEAD_ROWS).collect::<Result<_, _>>()?;

        // The table has learnt its decimal mark from plain numbers only.
        let has_unit = |cell: &str| matches!(Quantity::of(cell), Some(Quantity::WithUnit(..)));
        if sheet.head.iter().flat_map(|row| row.filled().take(20)).any(has_unit) {
            for row in sheet.rows_from(0) {
                for cell in row?.filled().filter(|cell| cell.contains([',', '.'])) {
                    if let Some(Quantity::WithUnit(number, _)) = Quantity::of(cell) {
                        sheet.numbers.observe(number);
                    }
                }
            }
        }
        Ok(sheet)
    }

    /// The number of columns on the left that are empty in every row but the titles.
    fn find_margin(&self) -> Result<usize, InputError> {
        let mut margin = None;
        for row in self.rows_from(0) {
            let row = row?;
            if row.filled().count() > 1 {
                let empty = row.cells.iter().take_while(|cell| cell.is_empty()).count();
                margin = Some(empty.min(margin.unwrap_or(empty)));
            }
            if margin == Some(0) {
                break;
            }
        }
        Ok(margin.unwrap_or(0))
    }

    /// The rows that start on `line` or later, less the rules that typed tables have. Comments are left out too,
    /// except from line 0, since a header may be written as one.
    pub(super) fn rows_from(
        &self,
        line: usize,
    ) -> impl Iterator<Item = Result<Row<'a>, InputError>> + use<'a> {
        let margin = self.margin;
        let is_rule =
            |cell: &str| cell.len() >= 3 && cell.chars().all(|c| matches!(c, '-' | '=' | '+' | ':'));
        let is_skipped = move |row: &Row| {
            let is_comment = line > 0 && row.is_comment();
            row.line < line || is_comment || row.filled().all(is_rule)
        };
        let rows = self.table.rows().filter(move |row| !row.as_ref().is_ok_and(is_skipped));
        rows.map(move |row| {
            let mut row = row?;
            let empty = row.cells.iter().take(margin).take_while(|cell| cell.is_empty()).count();
            row.cells.drain(..empty.min(row.cells.len() - 1));
            Ok(row)
        })
    }

    /// Those of the first rows that start on `line` or later and are no comments.
    pub(super) fn head_from(&self, line: usize) -> impl Iterator<Item = &Row<'a>> + Clone {
        self.head.iter().filter(move |row| row.line >= line && !row.is_comment())
    }

    /// What messages call `column`.
    pub(super) fn title(&self, header: Option<&Row>, column: usize) -> String {
        title_or_number(header.map_or("", |header| header.cell(column)), self.margin + column)
    }

    /// The summary of a table that starts on the line `top`, with the titles above it and all comments left out.
    pub(super) fn summary(&self, layout: Layout, top: usize) -> Result<Summary, InputError> {
        let mut summary = Summary::new("table", layout);
        let is_fence = |row: &Row| row.cell(0).starts_with("```");
        for row in self.head.iter().filter(|row| row.line < top && !is_fence(row)) {
            summary.leave_out_row(row.line, &text_of(row));
        }
        if self.may_have_comments {
            for row in self.rows_from(0) {
                let row = row?;
                if row.line > top && row.is_comment() && !is_fence(&row) {
                    summary.leave_out_row(row.line, &text_of(&row));
                }
            }
        }
        Ok(summary)
    }

    /// Checks that the rows above `line` are titles, and not rows of `width` cells with a slip in them.
    pub(super) fn check_titles(&self, line: usize, width: usize) -> Result<(), InputError> {
        let is_shaped = |row: &&Row| row.cells.len() == width && row.filled().count() + 1 >= width;
        let above = self.head_from(0).take_while(|row| row.line < line).filter(is_shaped);
        let is_number = |cell: &str| has_digit(cell) && Numbers::is_number(cell);
        let numbers = |row: &Row| row.filled().filter(|cell| is_number(cell)).count();
        // Between blanks, a sentence may have that many words by chance. But it seldom has two numbers side by side,
        // or a second sentence of its shape.
        let are_several = above.clone().filter(|row| numbers(row) > 1).count() > 1;
        let has_pair = |row: &Row| row.cells.windows(2).any(|pair| pair.iter().all(|cell| is_number(cell)));
        let may_be_sentence = |row: &Row| self.table.is_spaced() && !are_several && !has_pair(row);
        match above.clone().find(|row| numbers(row) > 0 && !may_be_sentence(row)) {
            Some(row) => {
                let cause = format!("{} is neither a title nor a row of data", quoted(&text_of(row)));
                Err(InputError::at(row.line, cause))
            }
            None => Ok(()),
        }
    }
}

/// The start of `row`, for a message.
pub(super) fn text_of(row: &Row) -> String {
    row.filled().take(12).collect::<Vec<_>>().join(" ")
}

pub(super) fn count_amounts(row: &Row) -> usize {
    row.filled().filter(|cell| is_amount(cell)).count()
}

/// Whether `cell` could be an entry of a matrix.
pub(super) fn is_entry(cell: &str) -> bool {
    is_no_road(cell) || is_amount(cell)
}

/// Whether `row` has two names and then an amount, after any index.
pub(super) fn is_road(row: &Row) -> bool {
    let is_name = |column| !row.cell(column).is_empty() && !is_amount(row.cell(column));
    let start = usize::from(!is_name(0));
    is_name(start) && is_name(start + 1) && is_amount(row.cell(start + 2)) && !row.cell(0).is_empty()
}

/// Whether `cell` names the unit, or the type, of its column.
pub(super) fn is_unit(cell: &str) -> bool {
    let word = cell.trim_matches(['(', ')', '[', ']', '.']).to_lowercase();
    let word = word.strip_prefix("in ").unwrap_or(&word);
    let is_angle =
        word.starts_with(['°', 'º']) || word.contains("deg") || ["grad", "dd", "wgs84"].contains(&word);
    is_angle
        || unit(word).is_some()
        || ["px", "float", "double", "real", "number", "integer", "int"].contains(&word)
}
