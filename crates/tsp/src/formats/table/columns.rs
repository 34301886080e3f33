//! Which columns of a table of stops hold the position: by the user's word, by titles, or by what the cells hold.

use model_kit::{InputError, Numbers, Row, integer, quoted};

use super::body::Body;
use super::refusal;
use super::sheet::{Sheet, count_amounts, is_entry};
use crate::formats::cells::{counts_up, has_digit};
use crate::formats::options::Layout;
use crate::formats::position::{Notation, Pair};
use crate::formats::stops::find_column;
use crate::formats::titles::{
    INDEXES, LATITUDES, LONGITUDES, NAMES, NUMBERS, POSITIONS, TotalLabel, X, Y, Z, is_beside_matrix,
    total_label,
};

/// Where the stops stand in a table.
pub(super) struct Columns<'a> {
    /// With a cell above each cell of the data.
    pub(super) header: Option<Row<'a>>,
    /// The first line that belongs to the table, and the first that may hold a stop.
    pub(super) top: usize,
    pub(super) start: usize,
    /// x, y and perhaps z; or latitude and longitude; or the one column that holds both.
    pub(super) position: Vec<usize>,
    /// `Plane` or `Places`. For a position in one cell, `None` leaves it to the cells.
    pub(super) layout: Option<Layout>,
    /// The column that numbers the stops, where no title says so.
    pub(super) number: Option<usize>,
    /// The most cells in a row.
    pub(super) width: usize,
    pub(super) notes: Vec<String>,
}

impl<'a> Columns<'a> {
    fn below(header: Row<'a>, position: Vec<usize>, layout: Option<Layout>) -> Self {
        Self {
            top: header.line,
            start: header.line + 1,
            width: header.cells.len(),
            header: Some(header),
            position,
            layout,
            number: None,
            notes: Vec::new(),
        }
    }

    fn of_body(sheet: &Sheet, body: &Body<'a>, position: Vec<usize>, layout: Option<Layout>) -> Self {
        let header = body.aligned_header();
        // With separators, a remark may stand beside some rows only. Numbers there are a cell that has come apart.
        let rows = sheet.head_from(body.first.line).filter(|_| !sheet.table.is_spaced());
        let with_remark = rows
            .filter(|row| row.cells.iter().skip(body.first.width()).all(|cell| !Numbers::is_number(cell)));
        let first_width = if sheet.table.is_spaced() { body.first.cells.len() } else { body.first.width() };
        let width = with_remark.map(Row::width).fold(first_width, usize::max);
        Self {
            header: header.cloned(),
            top: body.count.map_or(header.unwrap_or(body.first).line, |_| body.top()),
            start: body.first.line,
            position,
            layout,
            number: None,
            width: width.max(header.map_or(0, Row::width)),
            notes: Vec::new(),
        }
    }
}

/// The columns that the user has named.
pub(super) fn given<'a>(sheet: &'a Sheet) -> Result<Columns<'a>, InputError> {
    let wanted = &sheet.options.position_columns;
    let layout = sheet.options.layout;
    let most_columns = if layout == Some(Layout::Places) { 2 } else { 3 };
    if wanted.len() > most_columns {
        return Err(InputError::new(
            "--position-columns takes x,y or x,y,z or latitude,longitude, or one column",
        ));
    } else if let Some(other) = layout.filter(|layout| !matches!(layout, Layout::Plane | Layout::Places)) {
        return Err(InputError::new(format!("--position-columns does not go with --layout {other}")));
    }
    let find_all = |titles: &[_]| -> Result<Vec<usize>, InputError> {
        wanted.iter().map(|wanted| find_column(titles, sheet.margin, wanted)).collect()
    };
    let by_title = wanted.iter().any(|wanted| wanted.trim().parse::<usize>().is_err());
    let mut columns = if by_title {
        let widest = sheet.head.iter().rev().max_by_key(|row| row.filled().count());
        let header = sheet.head.iter().find(|row| find_all(&row.cells).is_ok()).or(widest);
        let header = header.ok_or_else(|| refusal::without_numbers(sheet))?;
        Columns::below(header.clone(), find_all(&header.cells)?, layout)
    } else {
        let body = Body::find(sheet).or_else(|| body_of_pairs(sheet, Notation::Whole).map(|found| found.0));
        let body = body.ok_or_else(|| refusal::without_numbers(sheet))?;
        let body = without_counting_header(sheet, body).0;
        let untitled = vec!["".into(); body.first.cells.len()];
        Columns::of_body(sheet, &body, find_all(&untitled)?, layout)
    };
    if let [first, second, ..] = columns.position[..] {
        if first == second {
            return Err(InputError::new("--position-columns names one column twice"));
        }
        let title = |column| columns.header.as_ref().map_or("", |header| header.cell(column));
        let is_swapped =
            LONGITUDES.is_in(title(first)) || (layout == Some(Layout::Places) && X.is_in(title(first)));
        let is_on_earth = (is_swapped || LATITUDES.is_in(title(first))) && wanted.len() == 2;
        columns.layout = layout.or(Some(if is_on_earth { Layout::Places } else { Layout::Plane }));
        if is_swapped && columns.layout == Some(Layout::Places) {
            columns.position.swap(0, 1);
        }
    }
    Ok(columns)
}

/// The layout and the columns of the coordinates, if `header` names them.
fn coordinates(header: &Row, wanted: Option<Layout>) -> Result<Option<(Layout, Vec<usize>)>, InputError> {
    let is_pair =
        |[first, second]: &[Vec<usize>; 2]| !first.is_empty() && !second.is_empty() && first != second;
    let sphere = Some([LATITUDES.columns(header), LONGITUDES.columns(header)]).filter(is_pair);
    let plane = Some([X.columns(header), Y.columns(header)]).filter(is_pair);
    let (layout, mut columns) = match (wanted, sphere, plane) {
        (None | Some(Layout::Places), Some([latitude, longitude]), _) => {
            (Layout::Places, vec![latitude, longitude])
        }
        (Some(Layout::Places), None, Some([x, y])) => (Layout::Places, vec![y, x]),
        (_, _, Some([x, y])) => (Layout::Plane, vec![x, y, Z.columns(header)]),
        (_, Some([latitude, longitude]), None) => (Layout::Plane, vec![longitude, latitude]),
        (_, None, None) => return Ok(None),
    };
    columns.retain(|found| !found.is_empty());
    if let Some(rivals) = columns.iter().find(|found| found.len() > 1) {
        let [one, other] = [0, 1].map(|at| quoted(header.cell(rivals[at])));
        let cause = format!("{one} and {other} name the same coordinate; choose with --position-columns");
        return Err(InputError::at(header.line, cause));
    }
    Ok(Some((layout, columns.concat())))
}

/// The columns of a table whose header names its coordinates.
pub(super) fn titled<'a>(sheet: &'a Sheet) -> Result<Option<Columns<'a>>, InputError> {
    let is_spaced = sheet.table.is_spaced();
    let wanted = sheet.options.layout;
    for (at, header) in sheet.head.iter().enumerate() {
        let below = &sheet.head[at + 1..];
        let first = below.iter().find(|row| !row.is_comment()).or(below.first());
        let mut header = header.clone();
        if is_spaced && header.cell(0) == "#" && first.is_some_and(|row| row.width() < header.width()) {
            header.cells.remove(0);
        }
        // R writes no title over the names of the rows.
        let is_short = first.is_some_and(|row| row.cells.len() == header.cells.len() + 1);
        if is_spaced && is_short && NAMES.columns(&header).is_empty() {
            header.cells.insert(0, "".into());
        }
        let Some((layout, position)) = coordinates(&header, wanted)? else { continue };

        // A sentence may speak of x and y too, but it is not followed by data in its own shape.
        let is_followed =
            |row: &Row| row.filled().any(has_digit) && (!is_spaced || row.cells.len() == header.cells.len());
        let is_last = || below.iter().all(|row| !matches!(coordinates(row, wanted), Ok(Some(_))));
        if !first.is_some_and(is_followed) && (!is_last() || (is_spaced && header.width() > 4)) {
            continue;
        } else if first.is_none() {
            return Err(InputError::at(header.line, "there are no cities below the header"));
        }
        let is_stop = |row: &&Row| {
            !row.is_comment() && position.iter().all(|&column| Numbers::is_number(row.cell(column)))
        };
        if let Some(stray) = sheet.head[..at].iter().filter(|row| !counts_up(row.filled())).find(is_stop) {
            return Err(InputError::at(
                stray.line,
                format!("a stop stands above the header on line {}", header.line),
            ));
        }
        return Ok(Some(Columns::below(header, position, Some(layout))));
    }
    Ok(None)
}

fn is_position_title(title: &str) -> bool {
    [POSITIONS, LATITUDES, X].iter().any(|vocabulary| vocabulary.is_in(title))
}

/// The rows of a table in which one column holds pairs of at least the notation `least`, and that column.
fn body_of_pairs<'a>(sheet: &'a Sheet, least: Notation) -> Option<(Body<'a>, usize)> {
    let is_pair = |cell: &str| Pair::of(cell).is_some_and(|pair| pair.notation >= least);
    sheet.head_from(0).find_map(|row| {
        let rows = || sheet.head_from(row.line);
        let holds_pairs = |&column: &usize| {
            is_pair(row.cell(column))
                && 2 * rows().filter(|row| is_pair(row.cell(column))).count() > rows().count()
        };
        let column = (0..row.width().min(100)).find(holds_pairs)?;
        // The first stop may lack its position, so the header is the topmost row of this shape with a word there.
        let is_header = |above: &&Row| {
            let is_shaped =
                above.cells.len() == row.cells.len() && 2 * above.filled().count() > row.filled().count();
            above.line < row.line && is_shaped && !is_entry(above.cell(column)) && count_amounts(above) == 0
        };
        let mut headers = sheet.head.iter().filter(is_header);
        let header = headers.clone().find(|header| is_position_title(header.cell(column))).or(headers.next());
        let first = header.and_then(|header| sheet.head_from(header.line + 1).next()).unwrap_or(row);
        Some((Body { count: None, header, first }, column))
    })
}

/// The columns of a table that holds each position in one cell.
pub(super) fn in_one_cell<'a>(sheet: &'a Sheet) -> Option<Columns<'a>> {
    // Pairs of whole numbers, or pairs beside columns that could be coordinates, need a title to vouch for them.
    let is_credible = |(body, column): &(Body, usize), is_telling: bool| {
        let title = body.header.map_or("", |header| header.cell(*column));
        let is_titled = is_position_title(title);
        let is_marked =
            Pair::of(body.first.cell(*column)).is_some_and(|pair| pair.notation > Notation::Plain);
        let has_rivals = count_amounts(body.first) >= 2;
        is_marked || (is_titled && (is_telling || !has_rivals)) || (is_telling && !has_rivals)
    };
    let telling = body_of_pairs(sheet, Notation::Plain).filter(|found| is_credible(found, true));
    let (body, column) = telling
        .or_else(|| body_of_pairs(sheet, Notation::Whole).filter(|found| is_credible(found, false)))?;
    if body.header.is_none() {
        sheet.check_titles(body.top(), body.first.cells.len()).ok()?;
    }
    Some(Columns::of_body(sheet, &body, vec![column], sheet.options.layout))
}

/// `body` without a first row 0, 1, 2, … that a data frame wrote as its header, and a note if that is in doubt.
fn without_counting_header<'a>(sheet: &'a Sheet, body: Body<'a>) -> (Body<'a>, Option<String>) {
    let row = body.first;
    // Columns that were added to the frame later have titles of their own.
    let numbers = || row.filled().filter(|cell| !is_beside_matrix(cell));
    let is_counting = numbers().count() > 1
        && counts_up(numbers())
        && (row.cell(0).is_empty() || !numbers().any(|cell| cell.contains('.')));
    let is_counted = body.count.is_some_and(|count| count.stops >= sheet.head_from(row.line).count());
    let may_be_header = is_counting && body.aligned_header().is_none() && !is_counted;
    let Some(rest) = body.with_first_as_header(sheet).filter(|_| may_be_header) else { return (body, None) };
    let is_like_next = (0..row.width()).all(|column| {
        row.cell(column).is_empty() == rest.first.cell(column).is_empty() && is_entry(rest.first.cell(column))
    });
    if !is_like_next || numbers().count() < row.filled().count() {
        return (rest, None);
    } else if row.filled().next() != Some("0") {
        return (body, None);
    }
    // Nothing but the numbers tells a header from a stop at 0,1. Such a stop is plausible among small whole numbers.
    let rows = || sheet.head_from(rest.first.line);
    let last_two = || rows().flat_map(|other| [1, 2].map(|back| other.cell(row.width() - back)));
    let is_large = |cell: &str| sheet.numbers.parse(cell, 0).is_ok_and(|number| number.abs() > 20.0);
    let all_have_decimals = rows().count() >= 3 && last_two().all(|cell| cell.contains(['.', ',']));
    let text = quoted(&row.filled().collect::<Vec<_>>().join(","));
    if all_have_decimals || last_two().any(is_large) {
        let note =
            format!("line {}: {text} is read as a header; if it is a stop, add the header x,y", row.line);
        (rest, Some(note))
    } else {
        let note = format!("line {}: {text} is read as a stop; if it is a header, write x,y there", row.line);
        (body, Some(note))
    }
}

/// The columns of a table that does not name its coordinates. They are the two columns of numbers that do not count
/// the rows, unless their titles or their company show them to be something else.
pub(super) fn untitled<'a>(sheet: &'a Sheet, body: &Body<'a>) -> Result<Columns<'a>, InputError> {
    let (body, header_note) = without_counting_header(sheet, *body);
    let title = |column| body.aligned_header().map_or("", |header| header.cell(column));
    // Totals and footers stand last, and have gaps or words where the stops have numbers.
    let is_total = |row: &&Row| {
        let is_labelled = row.filled().any(|cell| total_label(cell) > TotalLabel::No);
        count_amounts(row) < count_amounts(body.first) && (is_labelled || count_amounts(row) == 0)
    };
    let mut rows: Vec<&Row> =
        sheet.head_from(body.first.line).filter(|row| row.filled().count() > 1 && !is_total(row)).collect();
    if rows.is_empty() {
        rows.push(body.first);
    }
    let cells = |column: usize| rows.iter().map(move |row| row.cell(column));
    let is_numeric =
        |&column: &usize| 2 * cells(column).filter(|cell| Numbers::is_number(cell)).count() > rows.len();
    let mut position: Vec<usize> = (0..body.first.cells.len()).filter(is_numeric).collect();

    let mut number = None;
    // Leading columns that number the stops are no coordinates. Unless its title says that it does, a column
    // goes only if two others remain.
    while let [column, ref others @ ..] = position[..] {
        let is_index =
            INDEXES.is_in(title(column)) || (body.aligned_header().is_some() && title(column).is_empty());
        // A row of totals leaves the index empty.
        let counts = counts_up(cells(column).filter(|cell| !cell.is_empty()));
        let is_whole = cells(column).take(3).all(|cell| integer(cell).is_some());
        let numbers_stops =
            NUMBERS.is_in(title(column)) || (others.len() >= 2 && (counts || (is_index && is_whole)));
        if !numbers_stops {
            break;
        }
        number = Some(position.remove(0));
    }
    // Numbers scattered over further columns show a table of another kind, such as a triangle.
    let is_scattered = |column: usize| {
        let is_free = !is_numeric(&column) && !is_beside_matrix(title(column));
        is_free && cells(column).all(is_entry) && cells(column).any(Numbers::is_number)
    };
    if (0..body.first.cells.len()).any(is_scattered) {
        return Err(refusal::of_shape(sheet, &body));
    }
    refusal::check_coordinates(sheet, &body, &rows, &position)?;
    sheet.check_titles(body.top(), body.first.cells.len())?;

    let layout = sheet.options.layout;
    let mut columns = Columns::of_body(sheet, &body, position, layout.or(Some(Layout::Plane)));
    columns.number = number;
    columns.notes.extend(header_note);
    if layout.is_none() {
        columns.notes.push(
            "no header names the coordinates, so they are read as x and y; for places on the Earth, title the \
             columns latitude and longitude, or use --layout places"
                .into(),
        );
    }
    Ok(columns)
}
