//! What one cell says of time: a moment, a range of two, or a duration.

use model_kit::Numbers;
use tsp::meaning;

pub(super) const MINUTES_PER_DAY: f64 = 1440.0;

/// Once round the dial of a twelve-hour clock.
const MINUTES_PER_HALF_DAY: f64 = 720.0;

/// A longer cell is no range. Each separator in it would be tried as the split, which takes quadratic time.
const MAX_RANGE_BYTES: usize = 100;

/// The minutes in one `unit`, if that is a unit of time. Where a time is expected, `m` is no metre.
pub(super) fn minutes_in(unit: &str) -> Option<f64> {
    match unit {
        "days" => Some(MINUTES_PER_DAY),
        "h" => Some(60.0),
        "minutes" | "m" => Some(1.0),
        "s" => Some(1.0 / 60.0),
        _ => None,
    }
}

/// The unit of time that ends a title such as `service (min)` or `open_h`.
pub(super) fn unit_in_title(title: &str) -> Option<&'static str> {
    let words = meaning::words(title);
    // "Opening hours" and "due day" name no unit, but "service hours" and "open (hours)" do.
    let is_noun =
        |word: &str| !title.contains(['(', '[']) && matches!(word, "hours" | "hour" | "day" | "days");
    let is_duration = words.first().is_some_and(|word| super::columns::is_service_word(word));
    let last = words.last().filter(|word| is_duration || !is_noun(word))?;
    let unit = meaning::unit(last).filter(|unit| minutes_in(unit).is_some())?;
    Some(if unit == "m" { "minutes" } else { unit })
}

/// A point in time as a cell gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Moment<'a> {
    /// No limit.
    Blank,
    /// The text of a plain number.
    Number(&'a str),
    /// Minutes since midnight.
    Clock(f64),
    /// A day, counted from any fixed one, and the minutes since its midnight.
    Dated(i64, f64),
}

impl<'a> Moment<'a> {
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        if is_blank(cell) {
            Some(Self::Blank)
        } else if Numbers::is_number(cell) {
            Some(Self::Number(cell))
        } else {
            clock(cell).map(Self::Clock).or_else(|| dated(cell))
        }
    }

    /// The two ends of a range such as `8:00-12:00` or `9am to 5pm`.
    pub(super) fn range(cell: &'a str) -> Option<[Self; 2]> {
        if is_blank(cell) {
            return Some([Self::Blank; 2]);
        } else if cell.len() > MAX_RANGE_BYTES {
            return None;
        }
        let inner = cell.trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
        // Only within brackets is a comma no decimal mark.
        let comma = (inner.len() < cell.len()).then_some(",");
        let separators = ["-", "–", "—", " to ", " TO ", " bis ", "..", "~"].into_iter().chain(comma);
        let mut splits = separators.flat_map(|separator| inner.match_indices(separator));
        // Dates and negative numbers have dashes too, so take the first split with a moment on each side.
        splits.find_map(|(at, separator)| {
            let [start, end] = [&inner[..at], &inner[at + separator.len()..]].map(str::trim);
            Some([Self::of(start)?, Self::of(end)?]).filter(|_| !start.is_empty() && !end.is_empty())
        })
    }
}

/// Whether `cell` sets no limit.
pub(super) fn is_blank(cell: &str) -> bool {
    const MARKS: [&str; 14] =
        ["", "-", "–", "—", "any", "anytime", "any time", "all day", "none", "null", "na", "n/a", "inf", "∞"];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// The minutes since midnight in `8:30`, `8h30`, `8h`, `8.30 Uhr`, `8:30 pm` or `8am`.
fn clock(cell: &str) -> Option<f64> {
    let lower = cell.to_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    let marked = ["am", "pm", "uhr", "h"]
        .into_iter()
        .find_map(|mark| Some((lower.strip_suffix(mark)?.trim_end(), mark)));
    let Some((time, mark)) = marked else { return meaning::minutes(cell) };
    let whole_hour = time.parse::<u8>().ok().map(|hour| 60.0 * f64::from(hour));
    // `8.50 h` could as well be eight hours and a half.
    let time = if mark == "h" { time.to_owned() } else { time.replace('.', ":") };
    let minutes = whole_hour.or_else(|| meaning::minutes(&time))?;
    // The dial runs from 1:00 to 12:59, and 12 counts as 0: 12 am is midnight, and 12 pm is noon.
    let is_on_dial = (60.0..13.0 * 60.0).contains(&minutes);
    match mark {
        "am" => is_on_dial.then_some(minutes % MINUTES_PER_HALF_DAY),
        "pm" => is_on_dial.then_some(minutes % MINUTES_PER_HALF_DAY + MINUTES_PER_HALF_DAY),
        _ => Some(minutes),
    }
}

/// The minutes since midnight in `08.30` or `0830`, which are clock times only where a leading zero says so.
pub(super) fn clock_without_colon(cell: &str) -> Option<f64> {
    let (hours, minutes) =
        cell.split_once('.').or_else(|| cell.split_at_checked(2).filter(|_| cell.len() == 4))?;
    meaning::minutes(&format!("{hours}:{minutes}"))
        .filter(|&time| time <= MINUTES_PER_DAY && minutes.len() == 2)
}

/// `2025-03-31 08:30`, with a space or a `T`, and perhaps a `Z`.
fn dated(cell: &str) -> Option<Moment<'_>> {
    let (date, time) = cell.trim_end_matches('Z').split_once(['T', ' '])?;
    let parts: Vec<u16> = date.split('-').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] = parts[..] else { return None };
    // In a year that starts in March the leap day comes last, and every five months have 153 days.
    let year = i64::from(year) - i64::from(month < 3);
    let days_before_month = (153 * ((i64::from(month) + 9) % 12) + 2) / 5;
    let days_before_year = 365 * year + year / 4 - year / 100 + year / 400;
    Some(Moment::Dated(days_before_year + days_before_month + i64::from(day), clock(time)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_times_are_read_as_people_write_them() {
        let times = [
            ("8:30", 510),
            ("08:30:00", 510),
            ("8h30", 510),
            ("8 h", 480),
            ("8.30 Uhr", 510),
            ("26:00", 1560),
        ];
        let dial = [("12 am", 0), ("12:30 AM", 30), ("12pm", 720), ("5:15 p.m.", 1035), ("8.30am", 510)];
        for (cell, minutes) in times.into_iter().chain(dial) {
            assert_eq!(Moment::of(cell), Some(Moment::Clock(minutes.into())), "{cell}");
        }
        for cell in ["13 pm", "0 am", "8:60", "8.50 h", "closed", "2025-03-31", "2025-03-31T08:00+02:00"] {
            assert_eq!(Moment::of(cell), None, "{cell}");
        }
    }

    #[test]
    fn days_are_counted_across_months_and_leap_years() {
        let day = |date: &str| match dated(&format!("{date} 0:00")) {
            Some(Moment::Dated(day, _)) => day,
            _ => panic!("{date}"),
        };
        assert_eq!(day("2024-03-01") - day("2024-02-28"), 2);
        assert_eq!(day("2100-03-01") - day("2100-02-28"), 1);
        assert_eq!(day("2026-01-01") - day("2025-07-31"), 154);
    }
}
