//! A list of roads: on each row from, to and a cost. Two stops that no row joins have no road.

use hashbrown::{HashMap, HashSet};
use model_kit::{InputError, Row, integer, quoted};

use super::body::Body;
use super::matrix::note_doubtful_distances;
use super::refusal::two_layouts;
use super::road_columns::RoadColumns;
use super::sheet::{Sheet, count_amounts, is_entry, is_unit, text_of};
use super::totals::is_footer;
use crate::formats::cells::{
    Largest, distinct_integers, is_no_road, label_key, largest_as_infinite, narrowed,
};
use crate::formats::options::Layout;
use crate::formats::quantity::Amounts;
use crate::formats::reading::{Reading, Summary, listed};
use crate::formats::titles::{TotalLabel, total_label};
use crate::instance::{Labels, check_size};
use crate::{Instance, MAX_MATRIX_CITIES};

/// How much the rows must look like a network to be taken for one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// Not at all: nothing else fits.
    Any,
    /// Enough to compete with another layout.
    Strong,
}

struct Road {
    line: usize,
    from: u32,
    to: u32,
    distance: f64,
    /// What the row says of it, if there is such a column.
    is_one_way: Option<bool>,
}

/// The roads as listed, and the stops in the order in which they first appear.
struct Network {
    names: Vec<String>,
    roads: Vec<Road>,
    summary: Summary,
}

/// Reads the table if its header names the two ends of a road.
pub(super) fn read_titled(sheet: &Sheet, needed: Evidence) -> Result<Option<Reading>, InputError> {
    let Some(columns) = RoadColumns::titled(sheet, needed == Evidence::Any)? else { return Ok(None) };
    let needed = if columns.has_plain_titles { needed } else { Evidence::Strong };
    Network::read(sheet, &columns, needed)?.map(|network| network.into_reading(sheet)).transpose()
}

/// Reads the table if its first two columns hold the same stops over and over.
pub(super) fn read_untitled(sheet: &Sheet, body: &Body) -> Result<Option<Reading>, InputError> {
    let Some(columns) = RoadColumns::untitled(sheet, body)? else { return Ok(None) };
    let Some(network) = Network::read(sheet, &columns, Evidence::Strong)? else { return Ok(None) };
    if let Some((line, promised)) =
        columns.promised_roads.filter(|&(_, promised)| promised != network.roads.len())
    {
        let cause =
            format!("this line seems to promise {promised} roads, but {} were found", network.roads.len());
        return Err(InputError::at(line, cause));
    }
    if sheet.options.layout.is_none() && columns.promised_roads.is_none() {
        // Each stop leads to one other, as numbered stops may seem to by chance.
        let starts: HashSet<u32> = network.roads.iter().map(|road| road.from).collect();
        let is_ring = starts.len() == network.roads.len();
        let has_coordinates = columns.may_be_coordinates;
        let is_numbered = distinct_integers(&network.names).is_some();
        let is_short_or_open = starts.len() < 4 || starts.len() < network.names.len();
        if is_ring && (has_coordinates || (is_numbered && is_short_or_open)) {
            return Ok(None);
        } else if has_coordinates || (is_ring && is_numbered) {
            let layouts = ["stops with coordinates", "a list of roads"];
            return Err(two_layouts(body.first.line, layouts, ["plane", "roads"]));
        }
    }
    sheet.check_titles(columns.top, body.first.cells.len())?;
    network.into_reading(sheet).map(Some)
}

impl Network {
    /// `None` if the rows do not give the evidence that is `needed`.
    fn read(sheet: &Sheet, columns: &RoadColumns, needed: Evidence) -> Result<Option<Self>, InputError> {
        if needed == Evidence::Any || sheet.options.layout.is_some() {
            return Self::gather(sheet, columns).map(Some);
        }
        // Whether these are roads is settled by their ends alone, so that a slip in a cost gets its own message.
        // For each stop, how often it is the start of a road, and how often the end.
        let mut uses: HashMap<String, [usize; 2]> = HashMap::new();
        for row in sheet.rows_from(columns.start) {
            let row = row?;
            let ends = columns.ends.map(|column| stop_key(row.cell(column)));
            let is_free = matches!(integer(row.cell(columns.cost)), None | Some(0));
            if uses.len() > 2 * MAX_MATRIX_CITIES || (ends[0] == ends[1] && !ends[0].is_empty() && !is_free) {
                return Ok(None);
            } else if ends.iter().all(|end| !end.is_empty()) && is_entry(row.cell(columns.cost)) {
                for (side, end) in ends.into_iter().enumerate() {
                    uses.entry(end).or_default()[side] += 1;
                }
            }
        }
        // In a network that has a path, all stops but two are on two roads. Bare numbers must even allow a tour.
        let is_bare = columns.header.is_none()
            && columns.promised_roads.is_none()
            && uses.keys().all(|end| integer(end).is_some());
        let dead_ends = uses.values().filter(|[from, to]| from + to < 2).count();
        let on_both_sides = uses.values().filter(|[from, to]| *from > 0 && *to > 0).count();
        let most_dead_ends = if is_bare { 0 } else { 2 };
        let is_network = uses.len() > 2 && dead_ends <= most_dead_ends && 3 * on_both_sides >= uses.len();
        is_network.then(|| Self::gather(sheet, columns)).transpose()
    }

    /// Reads every road, and numbers the stops as they appear.
    fn gather(sheet: &Sheet, columns: &RoadColumns) -> Result<Self, InputError> {
        let mut summary = sheet.summary(Layout::Roads, columns.top)?;
        columns.describe(sheet, &mut summary);
        let amounts =
            Amounts::new(&sheet.numbers, sheet.head_from(columns.start).map(|row| row.cell(columns.cost)));
        summary.unit = amounts.unit;
        summary.notes.extend(amounts.note());
        let mut network = Self { names: Vec::new(), roads: Vec::new(), summary };
        let mut stops: HashMap<String, u32> = HashMap::new();
        for row in sheet.rows_from(columns.start) {
            let row = row?;
            let ends = columns.ends.map(|column| row.cell(column));
            let is_unwanted = ends.iter().any(|end| network.summary.is_unwanted(end, sheet.options));
            if is_unwanted || network.is_beside_roads(sheet, columns, &row) {
                network.summary.leave_out_row(row.line, &text_of(&row));
                continue;
            } else if ends.contains(&"") {
                return Err(InputError::at(row.line, "the road lacks one of its ends"));
            } else if row.width() > columns.width
                || (sheet.table.is_spaced() && row.cells.len() <= columns.cost)
            {
                let cause = format!("the row has {} cells where {} are expected", row.width(), columns.width);
                return Err(InputError::at(row.line, cause));
            }
            let [from, to] = ends.map(|end| {
                *stops.entry(stop_key(end)).or_insert_with(|| {
                    network.names.push(end.to_owned());
                    network.names.len() as u32 - 1
                })
            });
            check_size(stops.len(), MAX_MATRIX_CITIES)
                .map_err(|error| InputError::at(row.line, format!("{error} for a list of roads")))?;
            let distance = match row.cell(columns.cost) {
                cell if from == to || is_no_road(cell) => f64::INFINITY,
                cell => largest_as_infinite(amounts.parse(cell, row.line)?),
            };
            let is_one_way = columns.one_way.map(|column| is_yes(row.cell(column), row.line)).transpose()?;
            network.roads.push(Road { line: row.line, from, to, distance, is_one_way });
        }
        Ok(network)
    }

    /// Whether `row` is a repeated header, a row of units, a total or a footer.
    fn is_beside_roads(&self, sheet: &Sheet, columns: &RoadColumns, row: &Row) -> bool {
        let is_header = columns.header.as_ref().is_some_and(|header| header.filled().eq(row.filled()));
        let lacks_end = columns.ends.iter().any(|&column| row.cell(column).is_empty());
        let is_short = lacks_end || row.width() != columns.width || count_amounts(row) == 0;
        let has_total_label = || row.filled().next().is_some_and(|label| total_label(label) > TotalLabel::No);
        let is_total = || has_total_label() && (lacks_end || row.filled().count() < 3);
        let is_bare_number = || columns.ends.iter().all(|&column| row.cell(column).is_empty());
        let follows_gap = self.roads.last().is_some_and(|last| row.line > last.line + 1);
        is_header
            || (is_short
                && (is_total()
                    || is_bare_number()
                    || row.filled().all(is_unit)
                    || is_footer(row, follows_gap, sheet.table.is_spaced())))
    }

    fn into_reading(self, sheet: &Sheet) -> Result<Reading, InputError> {
        let Self { names, roads, mut summary } = self;
        let cities = names.len();
        check_size(cities, MAX_MATRIX_CITIES).map_err(InputError::new)?;
        let cell = |from: u32, to: u32| from as usize * cities + to as usize;
        let roads: Vec<&Road> = roads.iter().filter(|road| road.from != road.to).collect();

        note_dead_ends(&names, &roads, &mut summary);

        // NaN marks a pair that is not listed.
        let mut table = vec![f64::NAN; cities * cities];
        let mut largest = Largest::default();
        for road in &roads {
            let earlier = std::mem::replace(
                &mut table[cell(road.from, road.to)],
                largest.note(road.distance, road.line),
            );
            if !earlier.is_nan() && earlier != road.distance {
                let first =
                    roads.iter().find(|other| (other.from, other.to) == (road.from, road.to)).unwrap_or(road);
                let [from, to] = [road.from, road.to].map(|end| quoted(&names[end as usize]));
                let cause =
                    format!("the road from {from} to {to} has another cost on line {}; keep one", first.line);
                return Err(InputError::at(road.line, cause));
            }
        }
        let listed_once: Vec<&Road> =
            roads.iter().copied().filter(|road| table[cell(road.to, road.from)].is_nan()).collect();
        let lead_back = leads_back(sheet, &listed_once, roads.len(), &mut summary)?;
        for road in &listed_once {
            // What a row says of its own road overrides the rule for the list.
            let is_two_way = road.is_one_way.map_or(lead_back, |is_one_way| !is_one_way);
            if is_two_way {
                table[cell(road.to, road.from)] = road.distance;
            }
        }
        for distance in table.iter_mut().filter(|distance| distance.is_nan()) {
            *distance = f64::INFINITY;
        }
        note_doubtful_distances(&table, cities, &mut summary);
        // The diagonal is infinite too, and does not count.
        let missing = table.iter().filter(|distance| distance.is_infinite()).count() - cities;
        if missing > 0 {
            summary.note(format!(
                "{missing} of the {} ways from one stop to another have no road, and a tour passes each stop only once",
                cities * (cities - 1)
            ));
        }
        let instance = Instance::from_distances(cities, table).map_err(|error| largest.blame(error))?;
        let numbers = distinct_integers(&names).unwrap_or_default();
        Ok(Reading::new(instance.with_labels(Labels { numbers, names, ..Labels::default() }), summary))
    }
}

/// Whether the roads that are `listed_once`, out of `all`, lead back too. They do if no road is listed both ways,
/// and do not if most are. In between, the list could mean either.
fn leads_back(
    sheet: &Sheet,
    listed_once: &[&Road],
    all: usize,
    summary: &mut Summary,
) -> Result<bool, InputError> {
    let Some(example) = listed_once.first().filter(|road| road.is_one_way.is_none()) else {
        return Ok(false);
    };
    let leads_back = match sheet.options.layout {
        Some(layout) => layout == Layout::Roads,
        None if listed_once.len() == all => {
            summary
                .note("each road is listed once, so it leads both ways; if not, use --layout one-way-roads");
            true
        }
        None if 3 * listed_once.len() < all => {
            summary.note(format!(
                "most roads are listed both ways, so those that are not, as on line {}, are one-way; \
                 if they lead back too, use --layout roads",
                example.line
            ));
            false
        }
        None => {
            let layouts = ["two-way roads, some of them listed twice", "one-way roads"];
            return Err(two_layouts(example.line, layouts, ["roads", "one-way-roads"]));
        }
    };
    summary.layout = if leads_back { Layout::Roads } else { Layout::OneWayRoads };
    Ok(leads_back)
}

/// A stop's name is typed over and over, so letter case, width and a full stop at its end do not count.
fn stop_key(name: &str) -> String {
    let name = name.trim_end_matches('.');
    if name.is_ascii() { label_key(name) } else { label_key(&narrowed(name)) }
}

/// Notes the stops that only one of the `roads` touches, which are often another stop misspelt.
fn note_dead_ends(names: &[String], roads: &[&Road], summary: &mut Summary) {
    let mut uses = vec![0usize; names.len()];
    for road in roads {
        uses[road.from as usize] += 1;
        uses[road.to as usize] += 1;
    }
    let dead_ends: Vec<String> =
        names.iter().zip(uses).filter(|(_, uses)| *uses < 2).map(|(name, _)| quoted(name)).collect();
    if !dead_ends.is_empty() && names.len() > 2 {
        summary.note(format!(
            "on fewer than two roads, and perhaps misspelt: {}",
            listed(dead_ends.into_iter())
        ));
    }
}

fn is_yes(cell: &str, line: usize) -> Result<bool, InputError> {
    match &cell.to_lowercase()[..] {
        "yes" | "y" | "true" | "1" | "x" => Ok(true),
        "no" | "n" | "false" | "0" | "" => Ok(false),
        _ => Err(InputError::at(
            line,
            format!("{} does not say whether the road is one-way; write yes or no", quoted(cell)),
        )),
    }
}
