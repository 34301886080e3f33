//! Writes instances and tours in forms that the readers take back.

use std::io::{self, Write};

use hashbrown::HashSet;
use model_kit::Numbers;

use super::tsplib::METRICS;
use crate::{Instance, Length};

fn one_line(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// Writes `instance` in the TSPLIB format: by coordinates where TSPLIB has its metric, and otherwise as a full matrix
/// with `inf` for no road. The hub of an open path is written as a city, and the cities' names are left out.
pub fn write_tsplib(instance: &Instance, name: &str, mut out: impl Write) -> io::Result<()> {
    let n = instance.len();
    let kind = if instance.is_symmetric() { "TSP" } else { "ATSP" };
    writeln!(out, "NAME: {}\nTYPE: {kind}\nDIMENSION: {n}", one_line(name))?;
    let is_complete = instance.hub().is_none() && !instance.has_forbidden_edges();
    let by_coordinates = instance.geometry().filter(|_| is_complete).and_then(|geometry| {
        let dimensions = if geometry.given.iter().any(|point| point[2] != 0.0) { 3 } else { 2 };
        let found =
            METRICS.iter().find(|&&(_, metric, count)| (metric, count) == (geometry.metric, dimensions));
        found.map(|(name, ..)| (name, &geometry.given, dimensions))
    });
    let number = |city: usize| if by_coordinates.is_some() { instance.number(city) } else { city as i64 + 1 };
    if let Some((metric, points, dimensions)) = by_coordinates {
        writeln!(out, "EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION")?;
        for (city, point) in points.iter().enumerate() {
            write!(out, "{}", number(city))?;
            point[..dimensions].iter().try_for_each(|coordinate| write!(out, " {coordinate}"))?;
            writeln!(out)?;
        }
    } else {
        writeln!(out, "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION")?;
        for (from, to) in (0..n).flat_map(|from| (0..n).map(move |to| (from, to))) {
            let end = if to + 1 == n { '\n' } else { ' ' };
            match instance.cost(from, to).or((from == to).then_some(0)) {
                Some(cost) => write!(out, "{}{end}", instance.length(cost))?,
                None => write!(out, "inf{end}")?,
            }
        }
    }
    if !instance.fixed_edges().is_empty() {
        writeln!(out, "FIXED_EDGES_SECTION")?;
        instance.fixed_edges().iter().try_for_each(|&(a, b)| writeln!(out, "{} {}", number(a), number(b)))?;
        writeln!(out, "-1")?;
    }
    writeln!(out, "EOF")
}

/// Writes the [route](Instance::route) of `tour` as a TSPLIB tour file, by the cities' own numbers.
pub fn write_tour(instance: &Instance, tour: &[usize], name: &str, mut out: impl Write) -> io::Result<()> {
    let route = instance.route(tour);
    writeln!(out, "NAME: {}\nTYPE: TOUR", one_line(name))?;
    if let Ok(cost) = crate::check(instance, tour) {
        let kind = if instance.hub().is_some() { "Open path" } else { "Tour" };
        writeln!(out, "COMMENT: {kind} of length {}", instance.length(cost))?;
    }
    writeln!(out, "DIMENSION: {}\nTOUR_SECTION", route.len())?;
    route.iter().try_for_each(|&city| writeln!(out, "{}", instance.number(city)))?;
    writeln!(out, "-1\nEOF")
}

/// Each stop on the [route](Instance::route) of `tour`, with the distance to the next.
pub(super) fn legs(instance: &Instance, tour: &[usize]) -> impl Iterator<Item = (usize, Option<Length>)> {
    let route = instance.route(tour);
    (0..route.len()).map(move |at| {
        let next = route.get(at + 1).or(route.first().filter(|_| instance.hub().is_none()));
        let cost = next.and_then(|&next| instance.cost(route[at], next));
        (route[at], cost.map(|cost| instance.length(cost)))
    })
}

/// The titles under which the input's other columns go back out. One that is `taken` gets a number. `None` stands for
/// the distances of an earlier tour, which hold no longer.
pub(super) fn detail_titles(instance: &Instance, taken: &[&str]) -> Vec<Option<String>> {
    let mut taken: HashSet<String> = taken.iter().map(|&title| title.to_owned()).collect();
    let unique = |(at, title): (usize, &str)| {
        let numbered = (at + 1..).map(|number| format!("{title} ({number})"));
        let mut titles = [title.to_owned()].into_iter().chain(numbered);
        titles.find(|title| taken.insert(title.to_lowercase())).filter(|_| title != "distance_to_next")
    };
    instance.detail_titles().enumerate().map(unique).collect()
}

/// Writes the [route](Instance::route) of `tour` as a table whose cells are parted by `separator`, with a row for
/// each stop: its number, its name and position where known, the distance to the next stop, and then the other
/// columns of the input, such as addresses.
///
/// Text that a spreadsheet would take for a formula gets an apostrophe in front.
pub fn write_tour_csv(instance: &Instance, tour: &[usize], separator: u8, out: impl Write) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new().delimiter(separator).from_writer(out);
    let mut header = vec!["number"];
    header.extend(instance.name(0).map(|_| "name"));
    let axes = if instance.is_on_earth() { ["longitude", "latitude"] } else { ["x", "y"] };
    header.extend(instance.map_position(0).map(|_| axes).into_iter().flatten());
    header.push("distance_to_next");
    let titles = detail_titles(instance, &header);
    let own_titles = header.iter().map(|&title| title.to_owned());
    csv.write_record(own_titles.chain(titles.iter().flatten().map(|title| inert(&one_line(title)))))?;

    for (city, leg) in legs(instance, tour) {
        let mut row = vec![instance.number(city).to_string()];
        row.extend(instance.name(city).map(|name| inert(&one_line(name))));
        row.extend(
            instance.map_position(city).into_iter().flatten().map(|coordinate| coordinate.to_string()),
        );
        row.push(leg.map(|length| length.to_string()).unwrap_or_default());

        let mut details = vec![""; titles.len()];
        instance.details(city).for_each(|(at, text)| details[at] = text);
        for (text, _) in details.into_iter().zip(&titles).filter(|(_, title)| title.is_some()) {
            // A negative number is no formula, and must stay a number.
            let is_negative = text.starts_with('-') && Numbers::is_number(text);
            row.push(if is_negative { text.to_owned() } else { inert(text) });
        }
        csv.write_record(row)?;
    }
    csv.flush()
}

/// `text` as a cell that no spreadsheet computes. Its line breaks stay.
fn inert(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && c != '\n', " ");
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text }
}
