//! A matrix whose rows and columns are matched by their order, because labels stand on one side at most.
//!
//! With nothing to match, the diagonal is the evidence: rows and columns are set aside as a header, an index or
//! totals only if that leaves a square with nothing on its diagonal.

use hashbrown::HashSet;
use model_kit::{InputError, Row};

use super::body::Body;
use super::grid::{BLANK, Grid, GridRow, is_text, square_up};
use super::matrix::{Diagonal, Matrix, note_total_row};
use super::refusal::two_layouts;
use super::sheet::{Sheet, is_entry, text_of};
use super::trim::Trim;
use crate::formats::options::Layout;
use crate::formats::quantity::is_amount;
use crate::formats::reading::Reading;
use crate::formats::titles::{TotalLabel, is_beside_matrix, total_label};

/// Reads the table if it is a square or a triangle of distances, with at `least` such a diagonal.
pub(super) fn read<'a>(
    sheet: &'a Sheet,
    body: &Body<'a>,
    least: Diagonal,
) -> Result<Option<Reading>, InputError> {
    let header = body.aligned_header();
    let label_column = label_column(sheet, body);
    let mut summary = sheet.summary(Layout::Matrix, body.top())?;
    let Some(Grid { mut rows, amounts }) = Grid::read(sheet, body.first.line, label_column, &mut summary)?
    else {
        return Ok(None);
    };
    // Away from the left, a label may as well be a remark, unless its row is the last.
    let last_line = rows.last().map_or(0, |row| row.line);
    let is_total = |row: &mut GridRow| {
        row.total == TotalLabel::Sure && (label_column < Some(2) || row.line == last_line)
    };
    for row in rows.extract_if(.., is_total) {
        note_total_row(&row, &mut summary);
    }
    let first_column = usize::from(label_column == Some(0));
    square_up(&mut rows, first_column);

    let SortedColumns { columns, other_columns, blank_column } = sort_columns(&rows, label_column);
    let mut matrix =
        Matrix { sheet, header, amounts, rows, columns, names: Vec::new(), other_columns, summary };
    // Nothing is set aside from a square with a void diagonal. From any other table, columns go first by
    // their titles, and then rows and columns by their numbers.
    if !matrix.is_square_with(Diagonal::Void) {
        set_aside_titled(&mut matrix);
    }
    let mut header_names = body.header;
    let mut index = None;
    if !matrix.is_square_with(Diagonal::Void)
        && let Some(trim) = Trim::find_with_spare(&mut matrix, body, blank_column)
    {
        if trim.header == 1 {
            header_names = Some(body.first);
            matrix.header = header_names;
        }
        index = (trim.index == 1).then(|| matrix.columns[0]);
        trim.apply(&mut matrix);
    }
    if !matrix.is_square_with(least) {
        return Ok(None);
    }
    if label_column.is_none() {
        check_edges_of_triangle(&matrix)?;
    }
    if !is_credible(&mut matrix, body.header, label_column.is_some())? {
        return Ok(None);
    }
    sheet.check_titles(body.top(), body.first.cells.len())?;
    name_stops(&mut matrix, label_column, header_names, index);
    matrix.into_reading().map(Some)
}

/// The columns of a table but that of its labels.
struct SortedColumns {
    /// Those that may hold distances.
    columns: Vec<usize>,
    other_columns: Vec<usize>,
    /// The first of the blank columns on the right that were cut off. It may be the last of a triangle.
    blank_column: Option<usize>,
}

/// Sets aside an index and columns of text, and cuts off the blank columns on the right that a square has no
/// use for.
fn sort_columns(rows: &[GridRow], label_column: Option<usize>) -> SortedColumns {
    let most_cells = rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
    let widest = rows.iter().map(GridRow::width).max().unwrap_or(0);
    let has_surplus = widest > rows.len() + usize::from(label_column.is_some());
    let is_other = |&column: &usize| {
        let is_index = column == 0 && label_column == Some(1) && widest > 3;
        // A single word may be the diagonal's, but not in a last column that the square has no room for.
        let is_lone_remark = has_surplus
            && column + 1 == widest
            && rows.iter().all(|row| !row.get(column).is_finite())
            && rows[..rows.len() - 1].iter().any(|row| row.get(column).is_nan());
        is_index || is_lone_remark || is_text(rows, column)
    };
    let (other_columns, mut columns): (Vec<usize>, Vec<usize>) =
        (0..most_cells).filter(|&column| Some(column) != label_column).partition(is_other);
    let is_even_list = rows.iter().all(|row| row.width() == widest);
    let mut blank_column = None;
    while columns.last().is_some_and(|&last| last >= widest) && (columns.len() > rows.len() || is_even_list) {
        blank_column = columns.pop();
    }
    SortedColumns { columns, other_columns, blank_column }
}

impl Matrix<'_> {
    fn is_square_with(&self, least: Diagonal) -> bool {
        self.rows.len() == self.columns.len() && Diagonal::of(&self.rows, &self.columns) >= least
    }
}

/// The column that names the rows: one with text at an edge of the table.
fn label_column(sheet: &Sheet, body: &Body) -> Option<usize> {
    let is_stop = |row: &&Row| {
        row.line == body.first.line
            || (row.filled().count() > 1 && total_label(row.cell(0)) == TotalLabel::No)
    };
    let rows: Vec<&Row> = sheet.head_from(body.first.line).filter(is_stop).collect();
    let cells = |column: usize| rows.iter().map(move |row| row.cell(column));
    // A city may be called X, which is also a mark for no road, and one word may be the diagonal's.
    let is_text = |&column: &usize| {
        let words = cells(column).filter(|cell| !is_entry(cell)).count();
        let has_no_number = cells(column).all(|cell| !cell.is_empty() && !is_amount(cell));
        2 * words >= rows.len() && (words > 1 || has_no_number)
    };
    let names_each = |&column: &usize| {
        let is_remarks = body.aligned_header().is_some_and(|header| is_beside_matrix(header.cell(column)));
        let distinct: HashSet<&str> = cells(column).filter(|cell| !cell.is_empty()).collect();
        !is_remarks && distinct.len() == rows.len()
    };
    let width = body.first.width();
    let edges = || [0, 1, width.saturating_sub(1), width.saturating_sub(2)].into_iter().filter(is_text);
    edges().find(names_each).or(edges().find(|&column| column == 0))
}

/// Takes the columns out of `matrix` whose titles show them to be no stops.
fn set_aside_titled(matrix: &mut Matrix) {
    let Some(header) = matrix.header else { return };
    for column in std::mem::take(&mut matrix.columns) {
        let title = header.cell(column);
        if total_label(title) == TotalLabel::Sure {
            matrix.summary.note("a column holds a total or an average of the others, so it is no stop");
            matrix.summary.columns_left_out.push(title.to_owned());
        } else if is_beside_matrix(title) || (column == 0 && title.is_empty()) {
            matrix.other_columns.push(column);
        } else {
            matrix.columns.push(column);
        }
    }
}

/// Refuses a square whose first row or column may as well be the labels of a triangle with an empty diagonal.
///
/// One row and one column of such a triangle are wholly empty, and so go unseen. Numbers that label the stops then
/// take their place, and the table is square all the same.
fn check_edges_of_triangle(matrix: &Matrix) -> Result<(), InputError> {
    let side = matrix.rows.len();
    if side < 3 || matrix.sheet.options.layout.is_some() {
        return Ok(());
    }
    let has_void_diagonal = matrix.is_square_with(Diagonal::Void);
    let is_first_row_labels = |cell: &dyn Fn(usize, usize) -> f64| {
        let step = cell(0, 1) - cell(0, 0);
        let counts_up = step > 0.0
            && (0..side).all(|column| cell(0, column).fract() == 0.0)
            && (1..side).all(|column| cell(0, column) - cell(0, column - 1) == step);
        let is_lower = || (1..side).all(|row| (row..side).all(|column| cell(row, column) == BLANK));
        let is_upper = || (1..side).all(|row| (0..row).all(|column| cell(row, column) == BLANK));
        // An upper triangle that shows its diagonal has lost no row.
        counts_up && (is_lower() || (is_upper() && !has_void_diagonal))
    };
    let cell = |row: usize, column: usize| matrix.rows[row].get(matrix.columns[column]);
    let edge = if matrix.header.is_none() && is_first_row_labels(&cell) {
        "row"
    } else if is_first_row_labels(&|row, column| cell(column, row)) {
        "column"
    } else {
        return Ok(());
    };
    let cause = format!(
        "the first {edge} counts up, so it could be the labels of a triangle with an empty diagonal, or distances; \
         for labels, write 0 on the diagonal, and for distances, use --layout matrix"
    );
    Err(InputError::at(matrix.rows[0].line, cause))
}

/// Whether the rows and columns that are left are a matrix, and not some other table that happens to be square.
fn is_credible(matrix: &mut Matrix, header: Option<&Row>, has_labels: bool) -> Result<bool, InputError> {
    let side = matrix.rows.len();
    if side == 0 {
        return Ok(false);
    }
    let diagonal = Diagonal::of(&matrix.rows, &matrix.columns);
    let line = matrix.rows[0].line;
    let cell = |row: usize, column: usize| matrix.rows[row].get(matrix.columns[column]);
    let below_diagonal = || (0..side).flat_map(|row| (0..row).map(move |column| (row, column)));
    let is_lower = side > 2 && below_diagonal().all(|(row, column)| cell(column, row) == BLANK);
    let is_upper = side > 2 && below_diagonal().all(|(row, column)| cell(row, column) == BLANK);
    // The last of many rows may hold totals.
    let counted = if side > 3 && diagonal == Diagonal::Uneven { side - 1 } else { side };
    let counts_rows =
        [0.0, 1.0].iter().any(|start| (0..counted).all(|row| cell(row, 0) == start + row as f64));
    if diagonal == Diagonal::Uneven && (is_lower || is_upper) {
        let has_index = counts_rows && matrix.sheet.options.layout.is_none();
        return Ok(!has_index && add_implied_stop(matrix, is_lower, header, has_labels));
    } else if matrix.sheet.options.layout.is_some() {
        return Ok(true);
    }
    let is_symmetric = below_diagonal().all(|(row, column)| cell(row, column) == cell(column, row));
    match (side, diagonal) {
        // A small square could as well be a list of points, which would not have a diagonal of one value.
        (..=3, Diagonal::Uneven) => return Ok(false),
        (2, _) if matrix.header.is_none() => {
            matrix.summary.note("the table is read as a matrix; if it lists two points, use --layout plane");
        }
        (3, _) | (_, Diagonal::Uneven) if counts_rows && !is_symmetric && (!has_labels || side > 3) => {
            let layouts = ["a matrix", "numbered stops with coordinates"];
            return Err(two_layouts(line, layouts, ["matrix", if side == 3 { "plane" } else { "plane and --position-columns" }]));
        }
        (_, Diagonal::Uneven) => matrix.summary.note(
            "the table is square, so it is read as a matrix, though the numbers on its diagonal differ; \
             if it lists stops, use --position-columns",
        ),
        (4.., _) if counts_rows && is_symmetric => matrix.summary.note(
            "the first row and column count up, but are read as distances; for labels, use --layout labelled-matrix",
        ),
        _ => {}
    }
    Ok(true)
}

/// A triangle with distances on its diagonal was printed without the true diagonal, so one stop has no row in it:
/// the first of a lower triangle, or the last of an upper one. Adds it, unless the rows have labels and `header` has
/// none for it.
fn add_implied_stop(matrix: &mut Matrix, is_lower: bool, header: Option<&Row>, has_labels: bool) -> bool {
    let titles: Vec<&str> = header.iter().flat_map(|header| header.filled()).collect();
    let own_titles = titles.len().checked_sub(matrix.rows.len()).map(|corner| &titles[corner..]);
    let title = own_titles.and_then(|titles| if is_lower { titles.first() } else { titles.last() });
    let label = match title {
        _ if !has_labels => String::new(),
        Some(&title) if matrix.rows.iter().all(|row| row.label != title) => title.to_owned(),
        _ => return false,
    };
    let blank_column = matrix.rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
    let (row_at, column_at) = if is_lower { (0, matrix.columns.len()) } else { (matrix.rows.len(), 0) };
    let line = matrix.rows[row_at.saturating_sub(1)].line;
    matrix.rows.insert(row_at, GridRow { line, label, total: TotalLabel::No, values: Vec::new(), indent: 0 });
    matrix.columns.insert(column_at, blank_column);
    for row in &mut matrix.rows {
        row.values.resize(blank_column + 1, BLANK);
    }
    for column in matrix.other_columns.drain(..) {
        matrix.summary.columns_left_out.push(matrix.sheet.title(matrix.header, column));
    }
    matrix.summary.note("the triangle has no diagonal, so there is one stop more than it has rows");
    true
}

/// Names the stops by the labels of their rows, or else by `header`, or else by the numbers in the column `index`.
fn name_stops(matrix: &mut Matrix, label_column: Option<usize>, header: Option<&Row>, index: Option<usize>) {
    let side = matrix.rows.len();
    let above_columns =
        matrix.header.map(|header| matrix.columns.iter().map(|&column| header.cell(column)).collect());
    let is_whole = |titles: &Vec<&str>| titles.len() == side && !titles.contains(&"");
    let titles =
        above_columns.filter(is_whole).or(header.map(|header| header.filled().collect()).filter(is_whole));
    if let Some(column) = label_column {
        matrix.names = matrix.rows.iter().map(|row| row.label.clone()).collect();
        matrix.summary.columns.push(("name", matrix.sheet.title(matrix.header, column)));
        if let Some(header) = header.filter(|_| titles.is_some()) {
            let note = format!(
                "line {}: the columns are labelled unlike the rows, and taken in their order",
                header.line
            );
            matrix.summary.note(note);
        }
    } else if let Some(titles) = &titles {
        matrix.names = titles.iter().map(|&title| title.to_owned()).collect();
    } else if let Some(column) = index {
        matrix.names = matrix.rows.iter().map(|row| row.get(column).to_string()).collect();
        matrix.other_columns.retain(|&other| other != column);
        matrix.summary.columns.push(("number", matrix.sheet.title(matrix.header, column)));
    }
    if let Some(unused) = header.filter(|_| titles.is_none() && label_column.is_none()) {
        matrix.summary.leave_out_row(unused.line, &text_of(unused));
    }
}
