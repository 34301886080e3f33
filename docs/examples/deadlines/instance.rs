//! The problem as data, its file format, and the definition of a solution.

use cp_core::Stop;
use model_kit::{InputError, Source, Table};

/// A round trip from city 0 that makes one call a day, and reaches no city after its deadline.
pub struct Instance {
    pub roads: tsp::Instance,
    /// The last day for each city, counted from 1. That of city 0 is for the return.
    pub deadlines: Vec<i64>,
}

/// Reads a row for each city: x, y and the deadline.
pub fn read(source: &Source, stop: &Stop) -> Result<Instance, InputError> {
    Table::new(source.text(), stop).read(parse).map_err(|error| error.in_file(source.name()))
}

fn parse(table: Table) -> Result<Instance, InputError> {
    let numbers = table.numbers()?;
    let mut points = Vec::new();
    let mut deadlines = Vec::new();
    for row in table.rows() {
        let row = row?;
        let deadline = model_kit::integer(row.cell(2)).filter(|_| row.width() == 3);
        deadlines.push(deadline.ok_or_else(|| InputError::at(row.line, "expected x, y and a whole day"))?);
        points.push([numbers.parse(row.cell(0), row.line)?, numbers.parse(row.cell(1), row.line)?]);
    }
    let roads = tsp::Instance::from_points(&points, tsp::Metric::Euclidean).map_err(InputError::new)?;
    Ok(Instance { roads, deadlines })
}

/// The cost of `tour`, if it is a solution.
pub fn check(instance: &Instance, tour: &[usize]) -> Option<i64> {
    let cost = tsp::check(&instance.roads, tour).ok()?;
    let calls = tour[1..].iter().chain(&[0]);
    let is_on_time = calls.zip(1..).all(|(&city, day)| day <= instance.deadlines[city]);
    (tour[0] == 0 && is_on_time).then_some(cost)
}
