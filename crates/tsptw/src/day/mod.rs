//! A day's work as a file gives it: stops with names, hours and travel times in the user's units.
//!
//! The `tsp` crate reads the stops and their distances, from any layout that it knows. `columns` picks the hours
//! from the other columns, `cells` and `hours` read them, and `plan` and `scale` make an instance of it all.

mod cells;
mod columns;
mod hours;
mod plan;
mod scale;

use cp_core::Stop;
use model_kit::{InputError, Numbers, Source, Table};
use tsp::{Layout, ReadOptions, Reading, Summary};

use crate::network::Square;
use crate::read;
use columns::HourColumns;
use hours::{HourReader, Hours, conversion};
pub use plan::Plan;

/// What the user knows about a file of stops with hours. Messages call the options by the command's flags.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DayOptions {
    /// How to read the stops and their distances.
    pub stops: ReadOptions,
    /// The distance covered in an hour or, if the windows have no unit, in a time of 1. Metres count as kilometres.
    pub speed: Option<f64>,
    /// The titles of the columns for opening and closing, either of which may be empty, or of one that holds both.
    pub window_columns: Vec<String>,
    /// The title of the column of service times. An empty one says that there is none.
    pub service_column: Option<String>,
}

/// Stops with opening hours. Choose a [round trip](Self::round_trip) or a [path](Self::path) to get an instance.
#[derive(Clone, Debug)]
pub struct Day {
    stops: tsp::Instance,
    summary: Summary,
    hours: Vec<Hours>,
    /// The time of each leg, which means something only where `stops` has a road.
    travel: Square<f64>,
    unit: Option<&'static str>,
    is_clock: bool,
}

impl Day {
    /// Reads the format of the [public sets](crate::read), or stops with columns for their hours.
    pub fn read(source: &Source, options: &DayOptions, stop: &Stop) -> Result<Self, InputError> {
        let day = if options.speed.is_some_and(|speed| !(speed.is_finite() && speed > 0.0)) {
            Err(InputError::new("--speed must be more than 0"))
        } else if read::starts_with_count(source.text(), stop) {
            // A table too may start with the number of its stops.
            Self::of_public_format(source, options, stop)
                .or_else(|error| Self::of_table(source, options, stop).map_err(|_| error))
        } else {
            Self::of_table(source, options, stop)
        };
        day.map_err(|error| error.in_file(source.name()))
    }

    fn of_public_format(source: &Source, options: &DayOptions, stop: &Stop) -> Result<Self, InputError> {
        read::check_windows_come_last(source.text(), stop)?;
        let instance = read::read(source, stop)?;
        if *options != (DayOptions { speed: options.speed, ..DayOptions::default() }) {
            return Err(InputError::new(
                "this is a matrix with a list of windows, so the flags for tables do not apply",
            ));
        }
        let cities = check_size(instance.windows().len())?;
        let length = |from, to| instance.roads().cost(from, to).map(|cost| instance.time(cost));
        let hours = |window: &crate::Window| Hours {
            opens: instance.time(window.opens),
            closes: instance.time(window.closes),
            service: 0.0,
        };
        let mut summary = Summary::new("time windows", Layout::Matrix);
        summary.stops = cities;
        Ok(Self {
            stops: tsp::Instance::from_real_matrix(cities, length).map_err(InputError::new)?,
            summary,
            hours: instance.windows().iter().map(hours).collect(),
            travel: Square::from_fn(cities, |from, to| {
                length(from, to).unwrap_or(0.0) / options.speed.unwrap_or(1.0)
            }),
            unit: None,
            is_clock: false,
        })
    }

    fn of_table(source: &Source, options: &DayOptions, stop: &Stop) -> Result<Self, InputError> {
        let Reading { instance: stops, mut summary, .. } = tsp::read_with(source, &options.stops, stop)?;
        let cities = check_size(stops.len())?;
        // The hours are among the columns that the reader of the stops had no use for.
        let free = stops
            .columns()
            .filter(|column| summary.columns_left_out.iter().any(|title| title == column.title));
        let columns = HourColumns::find(free.collect(), options)?;
        for (role, column) in columns.uses() {
            summary.columns.push((role, column.title.to_owned()));
            summary.columns_left_out.retain(|title| title != column.title);
        }
        let numbers = match summary.format {
            "table" => Table::new(source.text(), stop).numbers()?,
            _ => Numbers::new(false),
        };
        let reader = HourReader::new(&stops, &columns, numbers)?;
        summary.notes.extend(reader.note());

        // A unit of length has no minutes, though `m` would pass for one.
        let travel_unit = summary.unit.filter(|&unit| unit != "m" && cells::minutes_in(unit).is_some());
        let own_unit = reader.unit()?;
        let unit = own_unit.or(travel_unit).or(reader.service_unit());
        if let (None, Some(unit)) = (own_unit, unit) {
            summary
                .notes
                .push(format!("the windows name no unit, and are taken to be in {unit} like other times"));
        }
        // What a cost of the file is divided by to give a time in `unit`. If the costs are times already, that is
        // only a change of unit.
        let speed = match travel_unit {
            Some(_) if options.speed.is_some() => {
                return Err(InputError::new("the file gives travel times, so --speed does not apply"));
            }
            Some(_) => conversion(unit, travel_unit),
            None => speed(options.speed, own_unit, &mut summary)?,
        };
        let length = |from, to| stops.cost(from, to).map_or(0.0, |cost| stops.length(cost).to_f64());
        let travel = Square::from_fn(cities, |from, to| length(from, to) / speed);
        if travel.entries().any(|time| time < 0.0) {
            return Err(InputError::new("a travel time is negative; leave the cell of a missing road empty"));
        }
        let hours = reader.read(unit)?;
        let is_clock = reader.is_clock();
        Ok(Self { stops, summary, hours, travel, unit, is_clock })
    }

    /// The stops, with their names, positions and distances.
    pub fn stops(&self) -> &tsp::Instance {
        &self.stops
    }

    /// How the file was understood.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Lets `change` fix or forbid edges of the [`stops`](Self::stops).
    ///
    /// # Panics
    /// If it changes their number, as an open path would: use [`path`](Self::path) for that.
    pub fn with_edges<E>(
        mut self,
        change: impl FnOnce(tsp::Instance) -> Result<tsp::Instance, E>,
    ) -> Result<Self, E> {
        self.stops = change(self.stops)?;
        assert_eq!(self.stops.len(), self.hours.len(), "the number of stops has changed");
        Ok(self)
    }
}

/// One city is kept free for the hub of a path.
fn check_size(stops: usize) -> Result<usize, InputError> {
    let limit = tsp::MAX_MODEL_CITIES - 1;
    if stops > limit {
        return Err(InputError::new(format!(
            "{stops} stops are more than the limit of {limit} with time windows"
        )));
    }
    Ok(stops)
}

/// The distance covered in a time of 1, where the file gives distances and its windows are in `unit`.
fn speed(given: Option<f64>, unit: Option<&str>, summary: &mut Summary) -> Result<f64, InputError> {
    let lengths = summary.unit;
    match (given, unit, lengths) {
        (None, Some(_), Some(lengths)) => {
            let shown = if lengths == "m" { "km" } else { lengths };
            Err(InputError::new(format!(
                "the distances are in {lengths} and the windows are times, so give --speed in {shown} an hour"
            )))
        }
        (None, None, None) => Ok(1.0),
        (None, ..) => {
            let length = lengths.unwrap_or("unit of distance");
            let time = unit.unwrap_or("the windows' unit");
            summary.notes.push(format!("without --speed, each {length} takes 1 in {time}"));
            Ok(1.0)
        }
        (Some(speed), ..) => {
            if unit.is_none() && lengths.is_some() {
                let note = "the windows name no unit, so --speed is the distance in a time of 1; for a speed by the \
                            hour, write clock times, or end their titles in (min)";
                summary.notes.push(note.to_owned());
            }
            let in_own_lengths = if lengths == Some("m") { 1000.0 * speed } else { speed };
            Ok(in_own_lengths / conversion(Some("h"), unit))
        }
    }
}
