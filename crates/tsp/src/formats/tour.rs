//! Reads a tour: a TSPLIB tour file, a table with a column of numbers or names, a plain list of either, or a map.

use cp_core::Stop;
use hashbrown::HashMap;
use model_kit::{InputError, Row, Source, Table, integer, quoted, trimmed};

use super::cells::is_comment;
use super::titles::{NAMES, NUMBERS};
use super::tsplib;
use crate::Instance;

/// Reads a sequence of cities of `instance`, by their numbers or names; [`check`](crate::check) tells whether it is
/// a tour. The return to the first city may be written or left out. On an open path the hub is added. Of a TSPLIB
/// file with several tours, the first is read.
pub fn read_tour(instance: &Instance, source: &Source, stop: &Stop) -> Result<Vec<usize>, InputError> {
    let mut cities = Cities::new(instance);
    cities.read(source.text(), stop).map_err(|error| error.in_file(source.name()))?;
    let mut tour = cities.tour;
    if tour.is_empty() {
        return Err(InputError::new("the file lists no cities").in_file(source.name()));
    } else if tour.len() > 1 && tour.first() == tour.last() && instance.hub().is_none() {
        tour.pop();
    }
    tour.extend(instance.hub());
    Ok(tour)
}

/// Finds the cities of an instance by their labels, and gathers them into a tour.
struct Cities {
    by_number: HashMap<i64, usize>,
    /// In lower case. `None` for a name that several cities share.
    by_name: HashMap<String, Option<usize>>,
    tour: Vec<usize>,
}

impl Cities {
    fn new(instance: &Instance) -> Self {
        let stops = 0..instance.hub().unwrap_or(instance.len());
        let mut by_name = HashMap::new();
        for (city, name) in stops.clone().filter_map(|city| Some((city, instance.name(city)?))) {
            by_name.entry(name.to_lowercase()).and_modify(|shared| *shared = None).or_insert(Some(city));
        }
        Self {
            by_number: stops.map(|city| (instance.number(city), city)).collect(),
            by_name,
            tour: Vec::new(),
        }
    }

    fn find(&self, label: &str) -> Option<usize> {
        let by_number = integer(label).and_then(|number| self.by_number.get(&number).copied());
        by_number.or_else(|| *self.by_name.get(&label.to_lowercase())?)
    }

    fn push(&mut self, label: &str, line: usize) -> Result<(), InputError> {
        let cause = match self.find(label) {
            _ if self.tour.len() > 2 * self.by_number.len() => {
                "the tour lists far too many cities".to_owned()
            }
            None if self.by_name.contains_key(&label.to_lowercase()) => {
                format!("several cities are called {}; use their numbers", quoted(label))
            }
            None => format!("the instance has no city {}", quoted(label)),
            Some(city) => {
                self.tour.push(city);
                return Ok(());
            }
        };
        Err(InputError::at(line, cause))
    }

    fn read(&mut self, text: &str, stop: &Stop) -> Result<(), InputError> {
        #[cfg(feature = "maps")]
        if let Some(markup) = super::cells::markup(text) {
            let labels = super::maps::read_labels(text, markup, stop)?;
            return labels.iter().try_for_each(|(line, label)| self.push(label, *line));
        }
        if tsplib::recognises(text) { self.read_tsplib(text, stop) } else { self.read_table(text, stop) }
    }

    fn read_tsplib(&mut self, text: &str, stop: &Stop) -> Result<(), InputError> {
        let mut lines = (1..).zip(text.lines().map(trimmed)).filter(|(_, line)| !is_comment(line));
        let section = lines.by_ref().map(|(number, line)| (number, tsplib::keyword(line)));
        let Some((start, (_, rest))) = section.into_iter().find(|(_, (key, _))| key == "TOUR_SECTION") else {
            return Err(InputError::new("there is no TOUR_SECTION"));
        };
        let mut has_ended = false;
        for (number, line) in [(start, rest)].into_iter().chain(lines) {
            InputError::poll(stop)?;
            for word in line.split_whitespace() {
                if word.eq_ignore_ascii_case("EOF") {
                    return Ok(());
                } else if word == "-1" && self.find(word).is_none() {
                    // -1 ends a tour, unless the instance has a city of that number.
                    has_ended = true;
                } else if has_ended {
                    tracing::warn!(
                        "line {number}: the file goes on after its first tour, and only that one is read"
                    );
                    return Ok(());
                } else {
                    self.push(word, number)?;
                }
            }
        }
        Ok(())
    }

    fn read_table(&mut self, text: &str, stop: &Stop) -> Result<(), InputError> {
        let table = Table::new(text, stop);
        let joined = |row: &Row| row.filled().collect::<Vec<_>>().join(" ");
        // A row with a telling title is a header only if it cannot be read as cities.
        let column_of = |header: &Row| {
            let column =
                [NUMBERS, NAMES].into_iter().find_map(|titles| titles.columns(header).first().copied());
            column.filter(|_| {
                self.find(&joined(header)).is_none() && header.filled().any(|cell| self.find(cell).is_none())
            })
        };
        let mut headers = table.rows().take(10).flatten();
        let header = headers.find_map(|row| Some((row.line, column_of(&row)?)));
        for row in table.rows() {
            let row = row?;
            let whole = joined(&row);
            match header {
                _ if whole.is_empty() || (is_comment(&whole) && self.find(&whole).is_none()) => {}
                Some((line, _)) if row.line <= line => {}
                // Blanks as separators may have cut one name into several cells.
                _ if table.is_spaced() && self.find(&whole).is_some() => self.push(&whole, row.line)?,
                Some((_, column)) => self.push(row.cell(column), row.line)?,
                None => row.filled().try_for_each(|cell| self.push(cell, row.line))?,
            }
        }
        Ok(())
    }
}
