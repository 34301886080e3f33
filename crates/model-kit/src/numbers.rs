//! Numbers as people write them: with a decimal point or a decimal comma, and perhaps with grouped thousands.
//!
//! Most cells can be read in one way only. `1,234` and `1.234` cannot, and take their meaning from the rest of the
//! file; where that does not settle it, they are refused.

use std::borrow::Cow;
use std::cell::Cell;

use crate::{InputError, quoted};

/// Reads the numbers of one file.
#[derive(Clone, Debug)]
pub struct Numbers {
    /// Whether some cell makes sense only with a decimal point, and only with a decimal comma.
    saw_point: bool,
    saw_comma: bool,
    /// Whether semicolons separate the file's cells.
    semicolons: bool,
    /// Whether the one warning about an ambiguous number has been given.
    warned: Cell<bool>,
}

impl Numbers {
    /// For a file of which nothing is known but whether `semicolons` separate its cells, as they do where the
    /// decimal mark is a comma.
    pub fn new(semicolons: bool) -> Self {
        Self { saw_point: false, saw_comma: false, semicolons, warned: Cell::new(false) }
    }

    /// Learns the file's decimal mark from one of its cells, which need not be a number.
    pub fn observe(&mut self, cell: &str) {
        if (!self.saw_comma && cell.contains(',')) || (!self.saw_point && cell.contains('.')) {
            let (point, comma) = (read_with_mark(cell, '.'), read_with_mark(cell, ','));
            self.saw_point |= point.is_some() && comma.is_none();
            self.saw_comma |= comma.is_some() && point.is_none();
        }
    }

    /// Whether `cell` is a finite number under either decimal mark.
    pub fn is_number(cell: &str) -> bool {
        read_with_mark(cell, '.').or_else(|| read_with_mark(cell, ',')).is_some()
    }

    /// The finite number in `cell`, which stands on `line`.
    pub fn parse(&self, cell: &str, line: usize) -> Result<f64, InputError> {
        let plain = cell.parse::<f64>().ok();
        // Most cells take this short cut. A point needs a closer look if it may group thousands, or may be worth
        // the warning.
        let is_point_in_doubt = self.saw_comma || (self.semicolons && !self.warned.get());
        if let Some(number) = plain.filter(|number| number.is_finite())
            && !(is_point_in_doubt && cell.contains('.'))
        {
            return Ok(number);
        }
        let refuse = |why: &str| Err(InputError::at(line, format!("{} {why}", quoted(cell))));
        match (read_with_mark(cell, '.'), read_with_mark(cell, ',')) {
            (Some(point), Some(comma)) if point != comma => {
                let number = match (self.saw_point, self.saw_comma) {
                    (true, false) => point,
                    (false, true) => comma,
                    // With no evidence, `1.234` has a decimal point, and `1,234` among semicolons a decimal
                    // comma.
                    (false, false) if plain.is_some() => point,
                    (false, false) if self.semicolons => comma,
                    _ => {
                        let (small, large) = if plain.is_some() { (point, comma) } else { (comma, point) };
                        return refuse(&format!(
                            "could be {small} or {large}; use one decimal mark, and no thousands separator"
                        ));
                    }
                };
                let is_guess = !self.saw_point && !self.saw_comma;
                // Of the two readings, the one with grouped thousands is the larger.
                let is_grouped = number.abs() == point.abs().max(comma.abs());
                if (is_guess || is_grouped) && !self.warned.replace(true) {
                    tracing::warn!(
                        "line {line}: {} is read as {number}, and others like it alike",
                        quoted(cell)
                    );
                }
                Ok(number)
            }
            (Some(number), _) | (_, Some(number)) => Ok(number),
            _ if cell.is_empty() => Err(InputError::at(line, "a number is missing")),
            _ if plain.is_some_and(f64::is_infinite) => refuse("is not a finite number"),
            _ => refuse("is not a number"),
        }
    }
}

/// `cell` with ASCII for the full-width characters of East Asian keyboards, and for typographic minus signs.
fn with_ascii_forms(cell: &str) -> Cow<'_, str> {
    let narrow = |c| match c {
        // The full-width forms lie in the order of ASCII, from `!` to `~`.
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        '\u{2212}' | '\u{2013}' => '-',
        _ => c,
    };
    if cell.is_ascii() { cell.into() } else { cell.chars().map(narrow).collect() }
}

/// The value of `cell` if `mark` is the decimal mark.
fn read_with_mark(cell: &str, mark: char) -> Option<f64> {
    let cell = &*with_ascii_forms(cell);
    // Spreadsheets keep a number as text behind an apostrophe, or as ="12".
    let cell = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell);
    let cell = cell.strip_prefix('\'').unwrap_or(cell);
    let (sign, digits) = match cell.strip_prefix('-') {
        Some(digits) => (-1.0, digits),
        None => (1.0, cell.strip_prefix('+').unwrap_or(cell)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (whole, fraction) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
    let is_grouping =
        |c: char| matches!(c, '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}');
    let mut groups = whole.split(is_grouping);
    let mut plain = groups.next()?.to_owned();
    // Thousands are grouped as one to three digits with no leading zero, then groups of three, and no exponent.
    let may_lead =
        (1..=3).contains(&plain.len()) && !plain.starts_with('0') && !fraction.contains(['e', 'E']);
    for group in groups {
        if !may_lead || group.len() != 3 {
            return None;
        }
        plain.push_str(group);
    }
    plain.extend(fraction.chars().map(|c| match c {
        // A point that is not the mark must make the parse below fail.
        '.' if mark == ',' => '?',
        _ if c == mark => '.',
        _ => c,
    }));
    plain.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| sign * number)
}

/// The integer in `cell`, which a spreadsheet may have written as `7.0` or `7,00`.
pub fn integer(cell: &str) -> Option<i64> {
    let cell = &*with_ascii_forms(cell);
    let (whole, zeros) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    // Three zeros may be thousands.
    let is_whole = zeros.len() != 3 && zeros.bytes().all(|digit| digit == b'0');
    // Up to 15 digits, floating point holds the integer exactly.
    let scientific = || {
        let number = cell.parse::<f64>().ok().filter(|_| cell.contains("e+") || cell.contains("E+"))?;
        (number.fract() == 0.0 && number.abs() < 1e15).then_some(number as i64)
    };
    whole.parse().ok().filter(|_| is_whole).or_else(scientific)
}
