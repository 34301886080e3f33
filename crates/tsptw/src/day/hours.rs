//! From columns of cells to each stop's hours, in one unit for the whole table.

use model_kit::{InputError, Numbers, quoted};
use tsp::{Column, meaning};

use super::cells::{MINUTES_PER_DAY, Moment, clock_without_colon, is_blank, minutes_in, unit_in_title};
use super::columns::HourColumns;

/// When a stop can be served, and for how long. An end that sets no limit is infinite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hours {
    pub(super) opens: f64,
    pub(super) closes: f64,
    pub(super) service: f64,
}

/// How a table writes its windows.
#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Numbers,
    Clock,
    /// `08.30` or `0830`.
    ClockWithoutColon,
    /// With the earliest of the dates.
    Dated(i64),
}

/// One end of a window, with the cell that gave it.
#[derive(Clone, Copy)]
struct End<'a> {
    moment: Moment<'a>,
    cell: &'a str,
}

/// Reads the hours of a table's stops.
pub(super) struct HourReader<'a> {
    stops: &'a tsp::Instance,
    columns: &'a HourColumns<'a>,
    numbers: Numbers,
    /// The opening and the closing of each stop.
    ends: Vec<[End<'a>; 2]>,
    notation: Notation,
}

impl<'a> HourReader<'a> {
    /// `numbers` is how the table as a whole writes its numbers.
    pub(super) fn new(
        stops: &'a tsp::Instance,
        columns: &'a HourColumns,
        numbers: Numbers,
    ) -> Result<Self, InputError> {
        let mut reader = Self { stops, columns, numbers, ends: Vec::new(), notation: Notation::Numbers };
        reader.ends = (0..stops.len()).map(|stop| reader.ends_of(stop)).collect::<Result<_, _>>()?;
        reader.notation = notation(&reader.ends);
        Ok(reader)
    }

    /// An error on the line of `stop`, which quotes `cell` and goes on with `cause`.
    fn fault(&self, stop: usize, cell: &str, cause: &str) -> InputError {
        InputError::at(self.line(stop), format!("{} {cause}", quoted(cell)))
    }

    fn line(&self, stop: usize) -> usize {
        self.stops.line(stop).unwrap_or(1)
    }

    /// The opening and the closing of `stop`, as its cells give them.
    fn ends_of(&self, stop: usize) -> Result<[End<'a>; 2], InputError> {
        if let Some(range) = &self.columns.range {
            let cell = range.cells[stop];
            let cause = "is not one window, such as 8:00-12:00; to leave a stop out, use --leave-out";
            let moments = Moment::range(cell).ok_or_else(|| self.fault(stop, cell, cause))?;
            return Ok(moments.map(|moment| End { moment, cell }));
        }
        let end = |column: &Option<Column<'a>>| {
            let cell = column.as_ref().map_or("", |column| column.cells[stop]);
            let cause = "is neither a number nor a time such as 8:30, 5 pm or 2025-03-31 08:30";
            Moment::of(cell).map(|moment| End { moment, cell }).ok_or_else(|| self.fault(stop, cell, cause))
        };
        Ok([end(&self.columns.opens)?, end(&self.columns.closes)?])
    }

    /// Whether the windows are clock times, which become minutes since the first midnight.
    pub(super) fn is_clock(&self) -> bool {
        self.notation != Notation::Numbers
    }

    /// The unit of the windows, if they or their titles tell.
    pub(super) fn unit(&self) -> Result<Option<&'static str>, InputError> {
        if self.is_clock() {
            return Ok(Some("minutes"));
        }
        let windows = self.columns.uses().filter(|(role, _)| *role != "service");
        let units: Vec<&str> = windows.filter_map(|(_, column)| unit_in_title(column.title)).collect();
        match units[..] {
            [opens, closes] if opens != closes => Err(InputError::new(format!(
                "the windows open in {opens} and close in {closes}; use one unit"
            ))),
            _ => Ok(units.first().copied()),
        }
    }

    /// The unit of the service times, if they or their title tell.
    pub(super) fn service_unit(&self) -> Option<&'static str> {
        let column = self.columns.service.as_ref()?;
        let of_cell = |cell: &&str| match meaning::with_unit(cell) {
            Some((_, "m")) => Some("minutes"),
            Some((_, unit)) => minutes_in(unit).map(|_| unit),
            None => meaning::minutes(cell).map(|_| "minutes"),
        };
        unit_in_title(column.title).or_else(|| column.cells.iter().find_map(of_cell))
    }

    /// What the user should know of how the windows were read.
    pub(super) fn note(&self) -> Option<String> {
        let cells =
            || self.ends.iter().flatten().filter(|end| end.moment != Moment::Blank).map(|end| end.cell);
        let first = quoted(cells().next()?);
        let could_be_clock = |cell: &str| clock_without_colon(cell).is_some() && cell.contains('.');
        match self.notation {
            Notation::ClockWithoutColon => {
                Some(format!("{first} and the other windows are read as clock times"))
            }
            Notation::Dated(_) => Some("times are counted from the midnight before the earliest".to_owned()),
            Notation::Numbers if cells().all(could_be_clock) => {
                Some(format!("{first} is read as a decimal number; write clock times with a colon"))
            }
            _ => None,
        }
    }

    /// The hours of each stop. `unit` is that of the windows, if any is known.
    pub(super) fn read(&self, unit: Option<&str>) -> Result<Vec<Hours>, InputError> {
        (0..self.ends.len()).map(|stop| self.hours_of(stop, unit)).collect()
    }

    fn hours_of(&self, stop: usize, unit: Option<&str>) -> Result<Hours, InputError> {
        let [opening, closing] = self.ends[stop];
        let opens = self.time(stop, opening)?.unwrap_or(f64::NEG_INFINITY);
        let mut closes = self.time(stop, closing)?.unwrap_or(f64::INFINITY);
        let is_time_of_day = matches!(self.notation, Notation::Clock | Notation::ClockWithoutColon);
        if is_time_of_day && closes == 0.0 {
            // To close at 0:00 is to close at the end of the day.
            closes = MINUTES_PER_DAY;
        }
        if closes < opens {
            let hint = if is_time_of_day { "; past midnight, count on, as in 26:00" } else { "" };
            return Err(self.fault(stop, closing.cell, &format!("closes the window before it opens{hint}")));
        }
        Ok(Hours { opens, closes, service: self.service(stop, unit)? })
    }

    /// One end of a window as a number, or `None` if it sets no limit. It must be in the table's notation.
    fn time(&self, stop: usize, End { moment, cell }: End) -> Result<Option<f64>, InputError> {
        let time = match (moment, self.notation) {
            (Moment::Blank, _) => return Ok(None),
            (Moment::Number(text), Notation::Numbers) => Some(self.numbers.parse(text, self.line(stop))?),
            (Moment::Number(text), Notation::ClockWithoutColon) => clock_without_colon(text),
            // A bare 0 is midnight whether it counts hours or minutes.
            (Moment::Number("0"), Notation::Clock) => Some(0.0),
            (Moment::Clock(minutes), Notation::Clock) => Some(minutes),
            (Moment::Dated(day, minutes), Notation::Dated(first)) => {
                Some((day - first) as f64 * MINUTES_PER_DAY + minutes)
            }
            _ => None,
        };
        let others =
            if matches!(self.notation, Notation::Dated(_)) { "have dates" } else { "are clock times" };
        let cause = format!("is unlike the other windows, which {others}; write all in one way");
        time.map(Some).ok_or_else(|| self.fault(stop, cell, &cause))
    }

    /// The service time of `stop` in `unit`. A unit in the cell goes before one in the title.
    fn service(&self, stop: usize, unit: Option<&str>) -> Result<f64, InputError> {
        let Some(column) = self.columns.service.as_ref().filter(|column| !is_blank(column.cells[stop]))
        else {
            return Ok(0.0);
        };
        let cell = column.cells[stop];
        let number = |text: &str| self.numbers.parse(text, self.line(stop));
        let (amount, own_unit) = match (meaning::minutes(cell), meaning::with_unit(cell)) {
            (Some(minutes), _) => (minutes, Some("minutes")),
            (_, Some((_, own))) if minutes_in(own).is_none() => {
                return Err(self.fault(stop, cell, "is not a time"));
            }
            (_, Some((text, own))) => (number(text)?, Some(own)),
            (None, None) => (number(cell)?, unit_in_title(column.title)),
        };
        if amount < 0.0 {
            return Err(self.fault(stop, cell, "is a negative service time"));
        }
        Ok(amount * conversion(own_unit, unit))
    }
}

/// What a time in the unit `from` is multiplied by to give one in `to`. It is 1 unless both are known.
pub(super) fn conversion(from: Option<&str>, to: Option<&str>) -> f64 {
    from.and_then(minutes_in).zip(to.and_then(minutes_in)).map_or(1.0, |(from, to)| from / to)
}

/// The notation of a whole table. One date or one clock time decides it for all the cells.
fn notation(ends: &[[End; 2]]) -> Notation {
    let moments = || ends.iter().flatten().map(|end| end.moment).filter(|moment| *moment != Moment::Blank);
    let days =
        moments().filter_map(|moment| if let Moment::Dated(day, _) = moment { Some(day) } else { None });
    let clock_text = |moment| match moment {
        Moment::Number(text) => clock_without_colon(text).map(|_| text),
        _ => None,
    };
    // Nobody writes a number as `08.30` or `0830`.
    let has_leading_zero = |text: &str| text.starts_with('0') && !text.starts_with("0.");
    if let Some(first) = days.min() {
        Notation::Dated(first)
    } else if moments().any(|moment| matches!(moment, Moment::Clock(_))) {
        Notation::Clock
    } else if moments().filter_map(clock_text).any(has_leading_zero) {
        Notation::ClockWithoutColon
    } else {
        Notation::Numbers
    }
}
