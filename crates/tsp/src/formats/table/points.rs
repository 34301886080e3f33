//! The rows of a table of stops, without those that are no stops: units, totals, repeated headers and footers.

use model_kit::{InputError, Row, quoted};

use super::columns::Columns;
use super::point_totals::{Suspect, drop_labelled_totals, drop_unlabelled_total};
use super::sheet::{Sheet, is_unit, text_of};
use super::totals::is_footer;
use crate::MAX_CITIES;
use crate::formats::degrees::{LATITUDE, LONGITUDE};
use crate::formats::options::Layout;
use crate::formats::position::{Notation, Pair};
use crate::formats::quantity::{Amounts, is_amount, unit};
use crate::formats::reading::{Reading, Summary};
use crate::formats::stops::{Site, Sites};
use crate::formats::titles::{LATITUDES, LONGITUDES, Vocabulary, X, words};
use crate::instance::check_size;

/// Reads the position in each row.
struct Positions<'a> {
    sheet: &'a Sheet<'a>,
    columns: &'a Columns<'a>,
    amounts: Amounts<'a>,
    /// The most telling among positions in one cell.
    notation: Notation,
}

impl Positions<'_> {
    fn parse(&mut self, row: &Row) -> Result<[f64; 3], InputError> {
        let found = row.width();
        let expected = self.columns.width;
        if found > expected || (self.sheet.table.is_spaced() && row.cells.len() < expected) {
            let cause = format!(
                "the row has {found} cells where {expected} are expected; a cell that holds the separator needs quotes"
            );
            return Err(InputError::at(row.line, cause));
        }
        match (&self.columns.position[..], self.columns.layout) {
            (&[column], _) => {
                let pair = Pair::of(row.cell(column)).ok_or_else(|| match row.cell(column) {
                    "" => InputError::at(row.line, "the position is missing"),
                    cell => {
                        InputError::at(row.line, format!("{} is not a pair of coordinates", quoted(cell)))
                    }
                })?;
                let is_wkt = |notation| notation == Notation::Wkt;
                if self.notation > Notation::Whole && is_wkt(self.notation) != is_wkt(pair.notation) {
                    return Err(InputError::at(
                        row.line,
                        "some positions are written as POINT (…), and some are not",
                    ));
                }
                self.notation = self.notation.max(pair.notation);
                Ok([pair.coordinates[0], pair.coordinates[1], 0.0])
            }
            (&[latitude, longitude], Some(Layout::Places)) => Ok([
                LATITUDE.parse(row.cell(latitude), row.line)?,
                LONGITUDE.parse(row.cell(longitude), row.line)?,
                0.0,
            ]),
            _ => self.numbers(row),
        }
    }

    /// The coordinates as plain numbers, whatever their range.
    fn numbers(&self, row: &Row) -> Result<[f64; 3], InputError> {
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(&self.columns.position) {
            *coordinate = self.amounts.parse(row.cell(column), row.line)?;
        }
        Ok(point)
    }
}

pub(super) fn read(sheet: &Sheet, columns: &Columns) -> Result<Reading, InputError> {
    let header = columns.header.as_ref();
    let mut summary = sheet.summary(columns.layout.unwrap_or(Layout::Plane), columns.top)?;
    summary.notes.clone_from(&columns.notes);
    let sample = sheet
        .head_from(columns.start)
        .flat_map(|row| columns.position.iter().map(|&column| row.cell(column)));
    let amounts = Amounts::new(&sheet.numbers, sample);
    summary.unit = amounts.unit;
    let mut positions = Positions { sheet, columns, amounts, notation: Notation::Whole };

    let mut list: Vec<Site> = Vec::new();
    let mut suspects = Vec::new();
    // A remark is a footer only if no stop follows it. If one does, this is what was wrong with the remark.
    let mut fault_of_footer = None;
    for row in sheet.rows_from(columns.start) {
        let row = row?;
        // Files that were joined repeat their header.
        let is_repeated =
            header.is_some_and(|header| header.filled().eq(row.filled()) && !row.filled().all(is_amount));
        if is_repeated || (list.is_empty() && is_row_of_units(&row, columns, &mut summary)?) {
            summary.leave_out_row(row.line, &text_of(&row));
            continue;
        }
        let parsed = positions.parse(&row);
        let suspect = Suspect::of(&row, list.len(), parsed.as_ref().err(), sheet.table.is_spaced());
        let point = match (parsed, suspect) {
            // Whether this is a total is settled once all rows are in. A sum of degrees may be out of range,
            // so the plain numbers are kept if the position is refused.
            (point, Some(suspect)) => {
                suspects.push(suspect);
                point.or_else(|_| positions.numbers(&row)).unwrap_or([f64::NAN; 3])
            }
            (Ok(point), None) => match fault_of_footer.take() {
                Some(fault) => return Err(fault),
                None => point,
            },
            (Err(fault), None) => {
                let follows_gap = list.last().is_some_and(|last| row.line > last.line + 1);
                // The sum of some other column has neither a position nor, unlike the stops, a name.
                let is_named = |site: &Site| site.record.cells().any(|(_, cell)| !is_amount(cell));
                let is_other_sum = columns.position.iter().all(|&column| row.cell(column).is_empty())
                    && row.filled().all(is_amount)
                    && list.last().is_some_and(is_named);
                if list.is_empty() || !(is_other_sum || is_footer(&row, follows_gap, sheet.table.is_spaced()))
                {
                    return Err(fault_of_footer.unwrap_or(fault));
                }
                fault_of_footer.get_or_insert(fault);
                summary.leave_out_row(row.line, &text_of(&row));
                continue;
            }
        };
        // The height stays among the other cells, because a tour's table has no column of its own for it.
        let is_other = |(column, _): &(usize, _)| !columns.position.iter().take(2).any(|used| used == column);
        let record = row.cells.iter().take(columns.width).enumerate().filter(is_other).collect();
        list.push(Site { line: row.line, point, record });
        check_size(list.len(), MAX_CITIES).map_err(|error| InputError::at(row.line, error))?;
    }
    drop_labelled_totals(&mut list, suspects, header, sheet.options, &mut summary)?;
    while drop_unlabelled_total(&mut list, &mut summary) {}

    let title = |column| sheet.title(header, column);
    let roles: &[&str] = match (&columns.position[..], summary.layout) {
        (&[column], _) => {
            settle_pairs(&mut list, &title(column), positions.notation, columns.layout, &mut summary)?;
            &["position"]
        }
        (_, Layout::Places) => &["latitude", "longitude"],
        _ => &["x", "y", "z"],
    };
    if summary.layout == Layout::Places {
        summary.unit = None;
    }
    summary.columns.extend(roles.iter().zip(&columns.position).map(|(&role, &column)| (role, title(column))));
    let titles = (0..columns.width).map(|column| header.map_or("", |header| header.cell(column)).to_owned());
    let sites = Sites { list, titles: titles.collect(), number: columns.number, margin: sheet.margin };
    sites.into_reading(sheet.options, summary)
}

/// Whether `row` gives the units of the coordinates, which then go into `summary`.
fn is_row_of_units(row: &Row, columns: &Columns, summary: &mut Summary) -> Result<bool, InputError> {
    let cells = || columns.position.iter().map(|&column| row.cell(column));
    // Blanks as separators leave no empty cell under "name", so there the units are out of line.
    let has_no_units = row.filled().all(|cell| cell == "-");
    if !cells().all(is_unit) && !row.filled().all(is_unit) && !has_no_units {
        return Ok(false);
    }
    let units: Vec<&'static str> = cells().filter_map(unit).collect();
    if let Some(other) = units.iter().find(|&other| *other != units[0]) {
        let cause = format!("one coordinate is in {}, and another in {other}; use one unit", units[0]);
        return Err(InputError::at(row.line, cause));
    }
    summary.unit = units.first().copied();
    Ok(true)
}

/// Decides whether the pairs in `list`, from the column `title`, are on the Earth, and puts their latitudes first.
fn settle_pairs(
    list: &mut [Site],
    title: &str,
    notation: Notation,
    wanted: Option<Layout>,
    summary: &mut Summary,
) -> Result<(), InputError> {
    let compact = words(title).concat();
    let first_of =
        |vocabulary: Vocabulary| vocabulary.entries().filter_map(|entry| compact.find(entry)).min();
    let titled_order =
        first_of(LONGITUDES).zip(first_of(LATITUDES)).map(|(longitude, latitude)| longitude < latitude);
    let is_titled_plane = X.is_in(title) || compact == "xy";
    let is_within = |axis: usize, limit: f64| list.iter().all(|site| site.point[axis].abs() <= limit);
    // The notation decides the order, or else the title. Failing both, the latitude is first unless only the
    // second number could be one.
    let is_longitude_first = match notation {
        Notation::Degrees => false,
        Notation::Wkt => true,
        _ => titled_order.unwrap_or(is_titled_plane || (!is_within(0, 90.0) && is_within(1, 90.0))),
    };
    let latitude = usize::from(is_longitude_first);

    let has_decimals =
        list.iter().any(|site| site.point.iter().any(|coordinate| (coordinate * 4.0).fract() != 0.0));
    let could_be_degrees = is_within(latitude, 90.0) && is_within(1 - latitude, 180.0);
    let is_certain = notation == Notation::Degrees || titled_order.is_some() || compact.contains("gps");
    let is_on_earth = is_certain || (could_be_degrees && has_decimals && !is_titled_plane);
    summary.layout = wanted.unwrap_or(if is_on_earth { Layout::Places } else { Layout::Plane });
    if summary.layout == Layout::Plane {
        if wanted.is_none() && !is_titled_plane {
            summary.note("the positions are read as x and y; for places on the Earth, use --layout places");
        }
        return Ok(());
    }
    if notation < Notation::Wkt && titled_order.is_none() {
        let order = if is_longitude_first { "longitude and latitude" } else { "latitude and longitude" };
        summary
            .note(format!("the positions are read as {order}; for x and y in a plane, use --layout plane"));
    }
    for site in list {
        site.point.swap(0, latitude);
        LATITUDE.check(site.point[0], site.line)?;
        LONGITUDE.check(site.point[1], site.line)?;
    }
    Ok(())
}
