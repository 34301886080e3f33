//! Numbers with a unit, and lengths of time: `12 km`, `$7`, `1:05`, `1 h 5 min`.
//!
//! A table has one unit. Nothing is converted but times that have several parts, which become minutes.

use model_kit::{InputError, Numbers, quoted};

use super::titles::Vocabulary;

/// Each unit with its spellings.
const UNITS: [(&str, Vocabulary); 18] = [
    ("km", Vocabulary("km kms kilometre kilometres kilometer kilometers км")),
    ("m", Vocabulary("m metre metres meter meters м")),
    ("cm", Vocabulary("cm")),
    ("mm", Vocabulary("mm")),
    ("mi", Vocabulary("mi mile miles")),
    ("nmi", Vocabulary("nm nmi")),
    ("yd", Vocabulary("yd yds yard yards")),
    ("ft", Vocabulary("ft foot feet")),
    ("days", Vocabulary("d day days")),
    ("h", Vocabulary("h hr hrs hour hours std")),
    (MINUTES, Vocabulary("min mins minute minutes minuten")),
    ("s", Vocabulary("s sec secs second seconds")),
    ("EUR", Vocabulary("€ eur euro euros")),
    ("$", Vocabulary("$ usd")),
    ("GBP", Vocabulary("£ gbp")),
    ("¥", Vocabulary("¥ jpy")),
    ("CHF", Vocabulary("chf")),
    ("kr", Vocabulary("kr")),
];

pub(super) const MINUTES: &str = "minutes";

/// The unit that `word` spells, perhaps in brackets or with a full stop.
pub(super) fn unit(word: &str) -> Option<&'static str> {
    let word = word.trim_matches(|c: char| c.is_whitespace() || "()[].".contains(c));
    let word = Some(word).filter(|word| (1..=12).contains(&word.len()))?.to_lowercase();
    UNITS.iter().find(|(_, spellings)| spellings.contains(&word)).map(|(unit, _)| *unit)
}

/// A cell that holds more than a plain number.
pub(super) enum Quantity<'a> {
    /// The text of the number, and its unit.
    WithUnit(&'a str, &'static str),
    /// A time in several parts, as minutes.
    Time(f64),
}

impl<'a> Quantity<'a> {
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        if cell.len() > 40 {
            return None;
        }
        let with_unit = || {
            let is_unit = |c: char| !c.is_ascii_digit();
            // The unit may follow the number, as in `12 km`, or lead it, as in `$7`.
            let leading = cell.trim_end_matches(is_unit);
            let trailing = cell.trim_start_matches(|c| is_unit(c) && c != '-' && c != '.');
            let splits =
                [(leading, &cell[leading.len()..]), (trailing, &cell[..cell.len() - trailing.len()])];
            let mut splits = splits.into_iter().filter_map(|(number, word)| Some((number, unit(word)?)));
            splits.find(|(number, _)| Numbers::is_number(number))
        };
        let time = || clock(cell).or_else(|| spelt_out(cell)).map(Self::Time);
        with_unit().map(|(number, unit)| Self::WithUnit(number, unit)).or_else(time)
    }

    fn unit(&self) -> &'static str {
        match self {
            Self::WithUnit(_, unit) => unit,
            Self::Time(_) => MINUTES,
        }
    }
}

/// Whether `cell` is a number, with or without a unit, or a time.
pub(super) fn is_amount(cell: &str) -> bool {
    Numbers::is_number(cell) || Quantity::of(cell).is_some()
}

/// The minutes in `h:mm` or `h:mm:ss`, before which a data frame writes `0 days`.
fn clock(cell: &str) -> Option<f64> {
    let (days, cell) = match cell.split_once(" days ") {
        Some((days, time)) => (days.parse::<u32>().ok()?, time),
        None => (0, cell),
    };
    let (hours, rest) = cell.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let sixtieths = |part: &str| {
        let has_two_digits = part.bytes().take_while(u8::is_ascii_digit).count() == 2;
        part.parse::<f64>().ok().filter(|count| has_two_digits && *count < 60.0)
    };
    let hours = f64::from(days) * 24.0 + f64::from(hours.parse::<u32>().ok()?);
    Some(hours * 60.0 + sixtieths(minutes)? + sixtieths(seconds)? / 60.0)
}

/// The minutes in `1 hour 5 mins`, `1h05` and the like: two or more whole numbers, in ever smaller units.
fn spelt_out(cell: &str) -> Option<f64> {
    const MINUTES_IN: [(&str, f64); 5] =
        [("days", 1440.0), ("h", 60.0), (MINUTES, 1.0), ("m", 1.0), ("s", 1.0 / 60.0)];
    let mut rest = cell;
    let mut total = 0.0;
    let mut parts = 0;
    let mut last_size = f64::INFINITY;
    while !rest.is_empty() {
        let (count, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        let (word, tail) = tail.split_at(tail.find(|c: char| c.is_ascii_digit()).unwrap_or(tail.len()));
        // A bare number after hours, as in `1h05`, counts minutes.
        let unit = if word.is_empty() && last_size == 60.0 { MINUTES } else { unit(word)? };
        let &(_, size) = MINUTES_IN.iter().find(|(name, size)| *name == unit && *size < last_size)?;
        total += f64::from(count.parse::<u32>().ok()?) * size;
        parts += 1;
        last_size = size;
        rest = tail;
    }
    (parts > 1).then_some(total)
}

/// Reads the amounts of a table in its one unit.
pub(super) struct Amounts<'a> {
    numbers: &'a Numbers,
    /// `None` for plain numbers.
    pub(super) unit: Option<&'static str>,
    /// A time in several parts from the table, if it has any.
    time: Option<String>,
}

impl<'a> Amounts<'a> {
    /// For a table of which `sample` are some cells. Its unit is the commonest among them.
    pub(super) fn new<'c>(numbers: &'a Numbers, sample: impl Iterator<Item = &'c str>) -> Self {
        let mut units = Vec::new();
        let mut time = None;
        for cell in sample {
            match Quantity::of(cell) {
                Some(quantity) => {
                    if matches!(quantity, Quantity::Time(minutes) if minutes > 0.0) {
                        time.get_or_insert_with(|| cell.to_owned());
                    }
                    units.push(Some(quantity.unit()));
                }
                // Zero is the same in every unit.
                None if Numbers::is_number(cell) && cell.contains(|c| ('1'..='9').contains(&c)) => {
                    units.push(None)
                }
                None => {}
            }
        }
        let mut amounts = Self { numbers, unit: None, time };
        for unit in units.iter_mut().flatten() {
            *unit = amounts.meaning(unit);
        }
        units.sort_unstable();
        amounts.unit = units.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).and_then(|run| run[0]);
        amounts
    }

    /// Beside `1h 20m`, an `m` is a minute.
    fn meaning(&self, unit: &'static str) -> &'static str {
        if unit == "m" && self.time.as_ref().is_some_and(|time| time.ends_with('m')) { MINUTES } else { unit }
    }

    /// The amount in `cell`, which stands on `line`.
    pub(super) fn parse(&self, cell: &str, line: usize) -> Result<f64, InputError> {
        let (amount, unit) = match self.numbers.parse(cell, line) {
            Ok(number) if self.unit.is_none() => return Ok(number),
            Ok(number) => (number, None),
            Err(error) => match Quantity::of(cell).ok_or(error)? {
                Quantity::Time(minutes) => (minutes, Some(MINUTES)),
                // Among times such as `1 h 5 min`, a full hour is written without its minutes.
                Quantity::WithUnit(hours, "h") if self.time.is_some() => {
                    (60.0 * self.numbers.parse(hours, line)?, Some(MINUTES))
                }
                Quantity::WithUnit(number, unit) => {
                    (self.numbers.parse(number, line)?, Some(self.meaning(unit)))
                }
            },
        };
        if unit == self.unit || amount == 0.0 {
            return Ok(amount);
        }
        let [own, usual] =
            [unit, self.unit].map(|unit| unit.map_or("without a unit".into(), |unit| format!("in {unit}")));
        Err(InputError::at(
            line,
            format!("{} is {own}, but other cells are {usual}; use one unit", quoted(cell)),
        ))
    }

    /// What to tell the user of how times were read, if there are any.
    pub(super) fn note(&self) -> Option<String> {
        let cell = self.time.as_ref().filter(|_| self.unit == Some(MINUTES))?;
        let minutes = (self.parse(cell, 0).ok()? * 1000.0).round() / 1000.0;
        Some(format!("times are counted in minutes, so {} is {minutes}", quoted(cell)))
    }
}
