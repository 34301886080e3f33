//! Refusals that say what a table seems to be, and what to do next.

use model_kit::{InputError, Numbers, Row, integer};

use super::addresses::{are_address_numbers, has_addresses};
use super::body::{Body, Count};
use super::sheet::{Sheet, count_amounts};
use crate::formats::cells::counts_up;
use crate::formats::options::Layout;
use crate::formats::reading::shown;
use crate::formats::titles::{
    LATITUDES, LONGITUDES, Vocabulary, WINDOWS, X, Y, is_attribute, is_number_title,
};

const ADD_POSITIONS: &str = "addresses are not looked up; add columns latitude and longitude from a geocoding service, \
                             or give a matrix of distances";

/// The refusal of a table that two `layouts` fit about as well, with the `values` of `--layout` that settle it.
pub(super) fn two_layouts(line: usize, layouts: [&str; 2], values: [&str; 2]) -> InputError {
    let ([one, other], [first, second]) = (layouts, values);
    InputError::at(
        line,
        format!("this could be {one}, or {other}; choose with --layout {first}, or with --layout {second}"),
    )
}

/// The refusal of a table in which no row looks like data.
pub(super) fn without_numbers(sheet: &Sheet) -> InputError {
    let line = sheet.head.first().map_or(1, |row| row.line);
    if has_addresses(sheet) {
        return InputError::at(
            line,
            format!("this lists addresses without coordinates, and {ADD_POSITIONS}"),
        );
    }
    InputError::at(
        line,
        "found no cities, because no row has coordinates or distances; expected TSPLIB, a map, columns x and y or \
         latitude and longitude, a matrix, or columns from, to and distance",
    )
}

/// The refusal of a table of numbers that has the shape of no layout, or not of the one that the user gave.
pub(super) fn of_shape(sheet: &Sheet, body: &Body) -> InputError {
    let rows = sheet.rows_from(body.first.line).count();
    let numbers = count_amounts(body.first);
    let plural = |count: usize| if count == 1 { "" } else { "s" };
    let seen =
        format!("found {rows} row{}, the first with {numbers} number{}", plural(rows), plural(numbers));
    let has_windows =
        sheet.head.iter().any(|row| row.filled().take(30).filter(|title| WINDOWS.is_in(title)).count() > 1);
    let advice = match sheet.options.layout {
        Some(Layout::Matrix) => "a matrix has as many distances in a row as it has rows",
        Some(Layout::LabelledMatrix) => {
            "a labelled matrix has the same labels in its first row and its first column"
        }
        Some(Layout::Roads | Layout::OneWayRoads) => "a list of roads has columns from, to and distance",
        _ if has_windows => {
            "it seems to hold time windows, which need --windows; to ignore them, name the coordinates with \
             --position-columns"
        }
        _ => {
            "that is no square matrix, no list of roads, and not two coordinates for each stop. For stops, add a \
             header that names the columns x and y, or latitude and longitude, or use --position-columns"
        }
    };
    InputError::at(body.first.line, format!("{seen}; {advice}"))
}

/// Refuses the format of the public time-window sets: a count, a matrix, and two times for each stop.
pub(super) fn check_not_time_windows(sheet: &Sheet, body: &Body) -> Result<(), InputError> {
    let Some(Count { line, stops }) = body.count.filter(|count| count.stops > 1 && body.header.is_none())
    else {
        return Ok(());
    };
    let mut numbers = 0;
    let mut rows = 0;
    for row in sheet.rows_from(body.first.line) {
        let row = row?;
        if !row.filled().all(Numbers::is_number) {
            return Ok(());
        }
        numbers += row.filled().count();
        rows += 1;
    }
    if rows > stops && Some(numbers) == stops.checked_mul(stops + 2) {
        let cause = format!(
            "this is a time-window file, with a matrix of {stops} stops and a window for each; solve it with --windows"
        );
        return Err(InputError::at(line, cause));
    }
    Ok(())
}

/// Checks that `columns`, which no title names as coordinates, are two and may pass for x and y in `rows`.
pub(super) fn check_coordinates(
    sheet: &Sheet,
    body: &Body,
    rows: &[&Row],
    columns: &[usize],
) -> Result<(), InputError> {
    let header = body.aligned_header();
    let line = header.unwrap_or(body.first).line;
    let is_titled =
        |vocabulary: Vocabulary| header.is_some_and(|header| !vocabulary.columns(header).is_empty());
    if is_titled(LATITUDES) != is_titled(LONGITUDES) {
        return Err(InputError::at(
            line,
            "only one of latitude and longitude has a column; name both with --position-columns",
        ));
    }
    let &[first, second] = columns else {
        let lacks_positions = has_addresses(sheet) && !is_titled(X) && !is_titled(Y);
        let has_fractions =
            rows.iter().any(|row| columns.iter().any(|&column| integer(row.cell(column)).is_none()));
        return Err(if lacks_positions && !has_fractions {
            without_numbers(sheet)
        } else {
            of_shape(sheet, body)
        });
    };
    let title = |column: usize| header.map_or("", |header| header.cell(column));
    let cells =
        |column: usize| rows.iter().map(move |row| row.cell(column)).filter(|cell| Numbers::is_number(cell));
    let is_address = are_address_numbers(sheet, body, rows, [first, second]);
    let is_index = rows.len() > 2 && second > first + 1 && counts_up(cells(first));
    let is_something_else =
        columns.iter().any(|&column| is_attribute(title(column)) || is_number_title(title(column)));
    if sheet.options.layout.is_some() || !(is_address || is_index || is_something_else) {
        return Ok(());
    }
    let [first, second] = [first, second].map(|column| shown(&sheet.title(header, column)));
    let advice = if is_address || has_addresses(sheet) {
        ADD_POSITIONS
    } else {
        "add columns x and y, or latitude and longitude"
    };
    Err(InputError::at(
        line,
        format!(
            "the only numbers, in {first} and {second}, seem to be no coordinates (if they are, use --position-columns); {advice}"
        ),
    ))
}
