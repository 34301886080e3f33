//! Tables, from text or from a workbook: finds out which layout a table has, and refuses where two fit as well.
//!
//! Evidence counts in this order: the user's options, labels that match across rows and columns, the titles of
//! columns, and last the bare shape. A table is passed over a fixed number of times, and never held as cells.
//!
//! | file | job |
//! |---|---|
//! | `sheet`, `body` | the rows without margins and rules; where the header and the data start |
//! | `totals` | rows and columns that sum up the others, and footers |
//! | `columns`, `points`, `point_totals` | stops: which columns hold the position; the rows; those that are totals |
//! | `grid`, `labelled`, `unlabelled`, `trim`, `matrix` | matrices: the numbers; which rows and columns are stops; the instance |
//! | `road_columns`, `roads` | lists of roads: which columns hold the ends and the cost; the rows |
//! | `refusal`, `addresses` | what a table seems to be when it is none of these |

mod addresses;
mod body;
mod columns;
mod grid;
mod labelled;
mod matrix;
mod point_totals;
mod points;
mod refusal;
mod road_columns;
mod roads;
mod sheet;
mod totals;
mod trim;
mod unlabelled;

use cp_core::Stop;
use model_kit::{InputError, Table};

use super::options::{Layout, ReadOptions};
use super::position::{Notation, Pair};
use super::reading::Reading;
use body::Body;
use matrix::Diagonal;
use refusal::two_layouts;
use roads::Evidence;
use sheet::Sheet;

pub(super) fn read(text: &str, options: &ReadOptions, stop: &Stop) -> Result<Reading, InputError> {
    let mut table = Table::new(text, stop);
    // In a plain list of `POINT (4 52)` or `(4, 52)`, the spaces and commas part no cells.
    let last_line = text.trim_end().rsplit('\n').next().unwrap_or("").trim();
    if last_line.ends_with([')', ']'])
        && Pair::of(last_line).is_some_and(|pair| pair.notation > Notation::Whole)
    {
        let is_whole_line = !last_line.contains(';') || last_line.starts_with("SRID");
        table = if is_whole_line { table.separated_by('\t') } else { table };
    }
    let read = |table| read_sheet(&Sheet::new(table, text, options)?);
    // Tabs that give every row the same columns were not typed to line them up, so a second try with blanks as
    // separators could only misread the table.
    let widths: Vec<usize> = table.rows().take(20).flatten().map(|row| row.cells.len()).collect();
    let is_even = widths[widths.len() / 2..].iter().all(|width| *width > 2 && Some(width) == widths.last());
    if is_even { read(table) } else { table.read(read) }
}

/// Tries the layouts that the options allow, those with the strongest evidence first.
fn read_sheet(sheet: &Sheet) -> Result<Reading, InputError> {
    let options = sheet.options;
    if !options.position_columns.is_empty() {
        return points::read(sheet, &columns::given(sheet)?);
    }
    let allows = |layouts: [Layout; 2]| options.layout.is_none_or(|layout| layouts.contains(&layout));
    let may_be_matrix = allows([Layout::Matrix, Layout::LabelledMatrix]);
    let may_be_stops = allows([Layout::Plane, Layout::Places]);
    let may_be_roads = allows([Layout::Roads, Layout::OneWayRoads]);

    if may_be_matrix && let Some(reading) = labelled::read(sheet)? {
        return Ok(reading);
    }
    let stops = if may_be_stops { columns::titled(sheet).transpose() } else { None };
    let stops = stops.map(|columns| points::read(sheet, &columns?));
    let needed = if stops.is_some() { Evidence::Strong } else { Evidence::Any };
    let roads = if may_be_roads { roads::read_titled(sheet, needed).transpose() } else { None };
    // If both readings succeed, the table is ambiguous. Otherwise a success goes before an error, and an
    // error among stops before one among roads.
    match (stops, roads) {
        (Some(Ok(_)), Some(Ok(roads))) => {
            let line = sheet.head[0].line;
            return Err(two_layouts(
                line,
                ["stops with coordinates", "a list of roads"],
                ["plane or places", roads.summary.layout.name()],
            ));
        }
        (Some(Ok(stops)), _) if options.layout.is_none() && is_matrix_too(sheet, &stops) => {
            let layouts = ["stops with coordinates", "a matrix of stops that are called like coordinates"];
            return Err(two_layouts(sheet.head[0].line, layouts, [stops.summary.layout.name(), "matrix"]));
        }
        (_, Some(Ok(reading))) => return Ok(reading),
        (Some(reading), _) | (None, Some(reading)) => return reading,
        (None, None) => {}
    }
    if may_be_stops && let Some(columns) = columns::in_one_cell(sheet) {
        return points::read(sheet, &columns);
    }

    // No label or title has settled the layout, so the shape of the data must.
    let body = Body::find(sheet).ok_or_else(|| refusal::without_numbers(sheet))?;
    refusal::check_not_time_windows(sheet, &body)?;
    let reading = if may_be_matrix && let Some(reading) = unlabelled::read(sheet, &body, Diagonal::Uneven)? {
        reading
    } else if may_be_roads && let Some(reading) = roads::read_untitled(sheet, &body)? {
        reading
    } else if may_be_stops {
        points::read(sheet, &columns::untitled(sheet, &body)?)?
    } else {
        return Err(refusal::of_shape(sheet, &body));
    };
    body.check_count(reading)
}

/// Whether the table that gave `stops` is also a square with nothing on its diagonal, too large for that to be chance.
fn is_matrix_too(sheet: &Sheet, stops: &Reading) -> bool {
    let as_matrix = || unlabelled::read(sheet, &Body::find(sheet)?, Diagonal::Void).ok()?;
    let columns = sheet.head.iter().map(|row| row.width()).max().unwrap_or(0);
    stops.summary.stops <= columns + 2 && as_matrix().is_some_and(|matrix| matrix.summary.stops > 3)
}
