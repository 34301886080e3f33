//! The text format of the public benchmark sets: the number of cities, the matrix of travel times row by
//! row, and each city's opening and closing time. A title above them is passed over, and so is a line
//! that starts with `#`.

use cp_core::Stop;
use model_kit::{InputError, Numbers, Row, Source, Table, quoted};

use crate::{Instance, Window};

/// A time may have nine decimals.
const MAX_SCALE: f64 = 1e9;

/// Up to here, floating point holds a scaled time exactly.
const MAX_SCALED: f64 = 1e15;

/// Reads an instance. Times with decimals are scaled to integers, which [`Instance::time`] turns back.
pub fn read(source: &Source, stop: &Stop) -> Result<Instance, InputError> {
    Table::new(source.text(), stop).read(parse).map_err(|error| error.in_file(source.name()))
}

/// The rows of `text` that start with a number.
fn rows_of_numbers<'a>(text: &'a str, stop: &'a Stop) -> impl Iterator<Item = Row<'a>> {
    let rows = Table::new(text, stop).rows().map_while(Result::ok);
    rows.filter(|row| row.filled().next().is_some_and(Numbers::is_number))
}

/// Whether the first number of `text` stands alone on its line, as the number of cities does.
pub(crate) fn starts_with_count(text: &str, stop: &Stop) -> bool {
    rows_of_numbers(text, stop).next().is_some_and(|row| row.filled().count() == 1)
}

/// Refuses a file in which each row of the matrix ends in its window. It has as many numbers, in another order.
pub(crate) fn check_windows_come_last(text: &str, stop: &Stop) -> Result<(), InputError> {
    let rows: Vec<(usize, usize)> =
        rows_of_numbers(text, stop).skip(1).map(|row| (row.line, row.filled().count())).collect();
    match rows.first() {
        Some(&(line, _)) if rows.len() > 1 && rows.iter().all(|&(_, width)| width == rows.len() + 2) => {
            Err(InputError::at(
                line,
                "each row has two numbers more than there are cities; list the windows below the matrix",
            ))
        }
        _ => Ok(()),
    }
}

fn parse(table: Table) -> Result<Instance, InputError> {
    let style = table.numbers()?;
    // Each number with its line. Memory follows the file's size, whatever its first number claims.
    let mut numbers = Vec::new();
    for row in table.rows() {
        let row = row?;
        let first = row.filled().next().unwrap_or("");
        if first.starts_with('#') || (numbers.is_empty() && !Numbers::is_number(first)) {
            continue;
        }
        for cell in row.filled() {
            let number = style.parse(cell, row.line)?;
            if number < 0.0 {
                return Err(InputError::at(row.line, format!("{} is negative", quoted(cell))));
            }
            numbers.push((number, row.line));
        }
    }
    let Some((&(cities, line), rest)) = numbers.split_first() else {
        return Err(InputError::new("the file holds no numbers"));
    };
    // Each city has a row of the matrix and the two ends of a window. The count stays a float until it is known
    // to match the file, so a huge one cannot overflow.
    let needed = cities * (cities + 2.0);
    let found = rest.len();
    if cities < 1.0 || cities.fract() != 0.0 {
        return Err(InputError::at(line, format!("{cities} is not a number of cities")));
    } else if found as f64 != needed {
        let cause = format!("{cities} cities need {needed} times, but {found} follow");
        return Err(InputError::at(line, cause));
    }

    // One scale holds every time exactly, since rounding could change which tours are in time.
    let mut scale = 1.0;
    let scaled = |time: f64, scale: f64| Some((time * scale).round()).filter(|whole| whole / scale == time);
    for &(time, line) in rest {
        while scaled(time, scale).is_none() && scale < MAX_SCALE {
            scale *= 10.0;
        }
        scaled(time, scale).ok_or_else(|| InputError::at(line, "this time has more than nine decimals"))?;
    }
    let to_integer = |&(time, line): &(f64, usize)| match (time * scale).round() {
        whole if whole <= MAX_SCALED => Ok(whole as i64),
        _ => Err(InputError::at(line, "this time has more than 15 digits, with the decimals of the file")),
    };
    let times = rest.iter().map(to_integer).collect::<Result<Vec<_>, _>>()?;

    let n = cities as usize;
    let roads =
        tsp::Instance::from_matrix(n, |from, to| Some(times[from * n + to])).map_err(InputError::new)?;
    let window = |at: usize| match (times[at], times[at + 1]) {
        (opens, closes) if opens <= closes => Ok(Window { opens, closes }),
        _ => Err(InputError::at(rest[at].1, "the time window closes before it opens")),
    };
    let windows = (n * n..times.len()).step_by(2).map(window).collect::<Result<_, _>>()?;
    Ok(Instance::new(roads, windows).map_err(InputError::new)?.with_scale(scale))
}
