//! A matrix whose header names the same stops as one of its columns. Rows and columns are matched by those labels,
//! so they may come in different orders, and whatever has no partner stands out.

use hashbrown::{HashMap, HashSet};
use model_kit::{InputError, Numbers, Row, integer, quoted};

use super::grid::{Grid, GridRow, is_text, is_total_column, is_total_row, square_up};
use super::matrix::{Matrix, note_total_row};
use super::refusal::two_layouts;
use super::sheet::{Sheet, count_amounts, is_entry, is_road};
use super::totals::Statistic;
use crate::formats::cells::{counts_up, is_no_road, label_key};
use crate::formats::options::Layout;
use crate::formats::quantity::is_amount;
use crate::formats::reading::{Reading, Summary, shown};
use crate::formats::titles::{
    ATTRIBUTES, FROM, NAMES, NUMBERS, TotalLabel, WINDOWS, X, Y, is_beside_matrix, total_label,
};

/// Reads the table if it is a labelled matrix.
pub(super) fn read(sheet: &Sheet) -> Result<Option<Reading>, InputError> {
    for header in &sheet.head {
        let is_stop = |row: &&Row| row.filled().count() > 1 && total_label(row.cell(0)) < TotalLabel::Sure;
        let below: Vec<&Row> = sheet.head_from(header.line + 1).collect();
        let Some(&first) = below.first() else { break };
        if is_road(header) && is_road(first) && count_amounts(header) == count_amounts(first) {
            break;
        }
        let stops: Vec<&Row> = below.iter().copied().filter(is_stop).collect();
        let Some((aligned, label_column)) =
            find_labels(sheet, header, if stops.is_empty() { &below } else { &stops })
        else {
            // Past the first row of data there can be no header.
            let amounts = count_amounts(header);
            let has_only_entries = || header.filled().count() > 1 && header.filled().all(is_entry);
            let is_data = amounts > 1 || (amounts == 1 && has_only_entries());
            if is_data && header.cells.len() <= first.cells.len() && !header.is_comment() {
                break;
            }
            continue;
        };
        let has_corner = aligned.cells.len() == header.cells.len();
        let is_numbered =
            2 * stops.iter().filter(|row| is_amount(row.cell(label_column))).count() > stops.len();
        if is_numbered && label_column == 0 && !are_labels(sheet, header, has_corner, &below)? {
            break;
        }
        // A road atlas prints no row for the first stop and no column for the last, or the other way round.
        let is_shifted = |titles: usize, rows: usize| {
            let mut pairs = aligned.cells.iter().skip(titles).zip(stops.iter().skip(rows));
            pairs.len() > 1 && pairs.all(|(title, row)| label_key(title) == label_key(row.cell(0)))
        };
        let is_lower = stops.first().is_some_and(|row| row.width() == 2) && is_shifted(2, 0);
        let is_upper = stops.last().is_some_and(|row| row.filled().count() == 2) && is_shifted(1, 1);
        if label_column == 0 && !is_numbered && (is_lower || is_upper) && aligned.width() == stops.len() + 1 {
            break;
        }
        return read_matched(sheet, &aligned, label_column);
    }
    Ok(None)
}

/// The column of `rows` whose cells come again in `header`, and the header with a cell above each of theirs.
fn find_labels<'a>(sheet: &Sheet, header: &Row<'a>, rows: &[&Row]) -> Option<(Row<'a>, usize)> {
    let mut header = header.clone();
    // A typed table has nothing at all in its corner.
    let widest = rows.iter().map(|row| row.cells.len()).max()?;
    let opens_with_label = rows.iter().any(|row| label_key(row.cell(0)) == label_key(header.cell(0)));
    if !header.cell(0).is_empty()
        && opens_with_label
        && header.width() < widest
        && header.cells.len() < widest
    {
        header.cells.insert(0, "".into());
    }
    let mut columns = HashMap::new();
    for (column, title) in header.cells.iter().enumerate().filter(|(_, title)| !title.is_empty()) {
        columns.insert(label_key(title), column);
    }
    // How many different titles of other columns come again as cells of this one.
    let known = |column: usize| {
        let found = rows.iter().filter_map(|row| columns.get(&label_key(row.cell(column))));
        found.filter(|&&own| own != column).collect::<HashSet<_>>().len()
    };
    // Away from the first column, numbers are labels only under a title that says so.
    let may_label = |&column: &usize| {
        let is_titled = [NUMBERS, NAMES, FROM].iter().any(|titles| titles.is_in(header.cell(column)));
        let has_words =
            !is_amount(header.cell(column)) && !rows.iter().take(3).any(|row| is_amount(row.cell(column)));
        column == 0 || is_titled || has_words
    };
    // Labels stand in one of the first or the last three columns. Of equals, `max_by_key` gives the last,
    // which is here the leftmost.
    let edges = (0..widest.min(3)).chain(widest.saturating_sub(3)..widest);
    let column = edges.filter(may_label).rev().max_by_key(|&column| known(column))?;

    let is_label = |(at, title): &(usize, &str)| {
        *at != column && !title.is_empty() && !is_beside_matrix(title) && total_label(title) == TotalLabel::No
    };
    let titles = header.cells.iter().map(|cell| &**cell).enumerate();
    let labels = titles.take(2 * sheet.head.len()).filter(is_label).count();
    let has_entries = |row: &&Row| {
        row.cells.len() == 1 || row.cells.iter().enumerate().any(|(at, cell)| at != column && is_entry(cell))
    };
    let known = known(column);
    // Most rows must find their column, and at least half the labels their row, as far as the first rows can
    // show.
    let is_match =
        2 * known > rows.len() && 2 * known >= labels.min(sheet.head.len()) && has_entries(&rows[0]);
    is_match.then_some((header, column))
}

/// Whether a first row of numbers that come again down the first column are labels. In a symmetric matrix without
/// labels they come again too, but then the corner is like the rest of the diagonal.
fn are_labels(sheet: &Sheet, header: &Row, has_corner: bool, below: &[&Row]) -> Result<bool, InputError> {
    if sheet.options.layout == Some(Layout::LabelledMatrix) {
        return Ok(true);
    } else if !has_corner {
        return Ok(header.cells.len() > 1 && !header.filled().any(is_no_road));
    }
    let corner = header.cell(0);
    let labels = || header.cells[1..header.width().max(1)].iter().filter(|label| is_entry(label));
    let diagonal = [0, 1].map(|at| below.get(at).map_or("", |row| row.cell(at + 1)));
    let is_word = |cell: &str| !cell.is_empty() && !Numbers::is_number(cell);

    // `,0,1` above a list of points is a data frame's header.
    let numbered_rows = below.iter().filter(|row| integer(row.cell(0)).is_some()).count();
    let is_uneven_pair = labels().count() == 2 && diagonal[0] != diagonal[1];
    let is_points = counts_up(labels()) && (numbered_rows > labels().count() || is_uneven_pair);
    let has_names_on_diagonal =
        !is_entry(diagonal[0]) && !is_entry(diagonal[1]) && diagonal[0] != diagonal[1];
    let has_gap = (is_no_road(corner) || is_word(diagonal[0])) && labels().any(|label| is_no_road(label));
    if Numbers::is_number(corner)
        || has_gap
        || (is_points && (corner.is_empty() || is_beside_matrix(corner)))
        || has_names_on_diagonal
    {
        return Ok(false);
    }
    let is_void = |cell: &str| !cell.is_empty() && (is_no_road(cell) || cell.eq_ignore_ascii_case("nan"));
    let is_like_diagonal = corner.eq_ignore_ascii_case(diagonal[0])
        || (is_void(corner) && is_void(diagonal[0]) && !counts_up(labels()))
        || (corner.eq_ignore_ascii_case("nan") && !counts_up(labels()));
    if !is_like_diagonal {
        return Ok(true);
    } else if sheet.options.layout.is_some() {
        return Ok(false);
    }
    // The corner does not tell. Labels are whole numbers, and either they follow each other, or it is odd that only
    // the first row equals its column.
    let Some(numbers) = labels().map(|label| integer(label)).collect::<Option<Vec<i64>>>() else {
        return Ok(false);
    };
    let is_consecutive = numbers.is_sorted_by(|low, high| low.checked_add(1) == Some(*high));
    let is_mirrored =
        |(at, row): (usize, &&Row)| (0..at).all(|other| row.cell(other + 1) == below[other].cell(at + 1));
    let is_aligned = below.iter().zip(labels()).all(|(row, label)| row.cell(0) == label);
    let is_odd =
        is_aligned && numbers.len() > 2 && !below.iter().take(numbers.len()).enumerate().all(is_mirrored);
    if corner.is_empty() && is_consecutive && numbers.len() > 2 && numbers[0] == 0 {
        return Ok(true);
    } else if corner.is_empty() && (counts_up(labels()) || is_odd || (is_consecutive && numbers.len() > 2)) {
        let error =
            two_layouts(header.line, ["a labelled matrix", "a bare one"], ["labelled-matrix", "matrix"]);
        let cause = format!("the first row and column could be labels or distances, so {}", error.cause());
        return Err(InputError::at(header.line, cause));
    }
    Ok(false)
}

/// Reads the matrix below `header`, pairing each row with the column of the same label.
fn read_matched<'a>(
    sheet: &'a Sheet,
    header: &'a Row,
    label_column: usize,
) -> Result<Option<Reading>, InputError> {
    let mut summary = sheet.summary(Layout::LabelledMatrix, header.line)?;
    summary.columns.push(("name", sheet.title(Some(header), label_column)));
    let Some(Grid { rows, amounts }) = Grid::read(sheet, header.line + 1, Some(label_column), &mut summary)?
    else {
        return Ok(None);
    };
    let row_keys: HashSet<String> = rows.iter().map(|row| label_key(&row.label)).collect();
    let mut column_of = HashMap::new();
    for (column, title) in header.cells.iter().enumerate() {
        let is_label = column != label_column && !title.is_empty() && row_keys.contains(&label_key(title));
        if is_label && column_of.insert(label_key(title), column).is_some() {
            return Err(InputError::at(header.line, format!("two columns are labelled {}", quoted(title))));
        }
    }

    let (mut rows, strays): (Vec<GridRow>, _) =
        rows.into_iter().partition(|row| column_of.contains_key(&label_key(&row.label)));
    let columns: Vec<usize> = rows.iter().map(|row| column_of[&label_key(&row.label)]).collect();
    let mut line_of = HashMap::new();
    for (row, column) in rows.iter().zip(&columns) {
        if let Some(earlier) = line_of.insert(*column, row.line) {
            return Err(InputError::at(
                row.line,
                format!("the row {} is already on line {earlier}", quoted(&row.label)),
            ));
        }
    }
    if label_column == 0 && columns.iter().copied().eq(1..=columns.len()) {
        square_up(&mut rows, 1);
    }
    for stray in strays {
        leave_out_row(sheet, header, &stray, &rows, &columns, &mut summary)?;
    }
    let widest = rows.iter().map(GridRow::width).fold(header.width(), usize::max);
    let mut other_columns = Vec::new();
    for column in (0..widest).filter(|column| *column != label_column && !line_of.contains_key(column)) {
        if leave_out_column(sheet, header, column, &rows, &columns, &mut summary)? {
            other_columns.push(column);
        }
    }
    let names = columns.iter().map(|&column| header.cell(column).to_owned()).collect();
    let matrix =
        Matrix { sheet, header: Some(header), amounts, rows, columns, names, other_columns, summary };
    matrix.into_reading().map(Some)
}

/// Leaves out `stray`, a row with no column, unless it may be a stop whose column is missing or misspelt.
fn leave_out_row(
    sheet: &Sheet,
    header: &Row,
    stray: &GridRow,
    rows: &[GridRow],
    columns: &[usize],
    summary: &mut Summary,
) -> Result<(), InputError> {
    let statistics = if stray.total == TotalLabel::No { Statistic::TELLING } else { Statistic::ALL };
    let is_plain_total = stray.total == TotalLabel::Sure || stray.label.eq_ignore_ascii_case("total");
    let is_subtitle = rows.first().is_some_and(|first| stray.line < first.line)
        && !stray.values.iter().any(|value| value.is_finite());
    if summary.is_unwanted(&stray.label, sheet.options) || is_beside_matrix(&stray.label) || is_subtitle {
        summary.leave_out_row(stray.line, &stray.label);
    } else if is_plain_total || is_total_row(stray, rows, columns, statistics) {
        note_total_row(stray, summary);
    } else {
        let label = quoted(&stray.label);
        let cause = format!(
            "the row {label} has no column on line {}; if it is no stop, use --leave-out {label}",
            header.line
        );
        return Err(InputError::at(stray.line, cause));
    }
    Ok(())
}

/// Leaves out `column`, which has no row, unless it may be a stop whose row is missing. Says whether it describes
/// the stops, and so goes back out with the tour.
fn leave_out_column(
    sheet: &Sheet,
    header: &Row,
    column: usize,
    rows: &[GridRow],
    columns: &[usize],
    summary: &mut Summary,
) -> Result<bool, InputError> {
    let title = header.cell(column);
    let name = sheet.title(Some(header), column);
    let label = total_label(title);
    let with_number = rows.iter().find(|row| row.get(column).is_finite());
    let is_empty = rows.iter().all(|row| row.get(column).is_infinite());
    let is_index = title.is_empty() && columns.iter().all(|&own| column < own);
    let is_unwanted = !title.is_empty() && summary.is_unwanted(title, sheet.options);
    // A stop of its own would be at no distance of 0 from another, and would stand among the others.
    let is_outside = columns.iter().all(|&own| own < column) || columns.iter().all(|&own| own > column);
    let has_zero = !title.is_empty() && rows.iter().any(|row| row.get(column) == 0.0);
    let is_measure = is_outside && (has_zero || ATTRIBUTES.is_in(title) || WINDOWS.is_in(title));
    let is_described = is_measure || is_beside_matrix(title) || X.is(title) || Y.is(title);
    let statistics = if label == TotalLabel::No { Statistic::TELLING } else { Statistic::ALL };

    if is_empty && title.is_empty() {
        return Ok(false);
    } else if label == TotalLabel::Sure
        || title.eq_ignore_ascii_case("total")
        || is_total_column(column, rows, columns, statistics)
    {
        summary.note(format!(
            "{} holds a total or an average of the other columns, so it is no stop",
            shown(&name)
        ));
        summary.columns_left_out.push(name);
        return Ok(false);
    } else if is_unwanted || is_index {
        return Ok(true);
    } else if is_described || is_text(rows, column) || (with_number.is_none() && !is_empty) {
        if summary.notes.len() < 10 {
            summary.note(format!(
                "{} has no row, so its column is taken for remarks and is no stop",
                shown(&name)
            ));
        }
        return Ok(true);
    }
    Err(match with_number.filter(|_| title.is_empty()) {
        Some(row) => {
            InputError::at(row.line, format!("the row has more distances than the {} stops", columns.len()))
        }
        None => {
            let title = quoted(title);
            let cause = format!(
                "the column {title} has no row; add the row or, if it is no stop, use --leave-out {title}"
            );
            InputError::at(header.line, cause)
        }
    })
}
