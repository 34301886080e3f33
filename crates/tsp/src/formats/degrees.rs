//! Latitudes and longitudes: `-76.5`, `76.5° W` or `76°30'00"W`.

use model_kit::{InputError, quoted};

use super::cells::narrowed;

/// One of the two angles of a place.
pub(super) struct Angle {
    name: &'static str,
    limit: f64,
    /// The letters of the positive and of the negative half.
    halves: [char; 2],
}

pub(super) const LATITUDE: Angle = Angle { name: "latitude", limit: 90.0, halves: ['N', 'S'] };
pub(super) const LONGITUDE: Angle = Angle { name: "longitude", limit: 360.0, halves: ['E', 'W'] };

impl Angle {
    /// The degrees in `cell`, which stands on `line`.
    pub(super) fn parse(&self, cell: &str, line: usize) -> Result<f64, InputError> {
        let name = self.name;
        let cause = match cell.parse().ok().or_else(|| self.spelt_out(cell)) {
            Some(degrees) if degrees.is_finite() => return self.check(degrees, line),
            _ if cell.is_empty() => format!("the {name} is missing"),
            _ => format!("{} is not a {name}", quoted(cell)),
        };
        Err(InputError::at(line, cause))
    }

    /// Gives `degrees` back if they are within this angle's range.
    pub(super) fn check(&self, degrees: f64, line: usize) -> Result<f64, InputError> {
        let Self { name, limit, .. } = self;
        if degrees.abs() <= *limit {
            return Ok(degrees);
        }
        let cause =
            format!("the {name} {degrees:?} is not between -{limit} and {limit}; are the columns right?");
        Err(InputError::at(line, cause))
    }

    /// An angle has no thousands, so a comma is always a decimal mark.
    fn spelt_out(&self, cell: &str) -> Option<f64> {
        let text = narrowed(cell).to_ascii_uppercase().replace(',', ".");
        let text = text.trim_start_matches('\'');
        let without = |letter: char| text.strip_suffix(letter).or_else(|| text.strip_prefix(letter));
        // The letter of the negative half, or a minus sign, negates the whole angle.
        let (sign, text) =
            match without(self.halves[1]).or_else(|| text.strip_prefix(['-', '\u{2212}', '\u{2013}'])) {
                Some(text) => (-1.0, text),
                None => (1.0, without(self.halves[0]).unwrap_or(text)),
            };
        let is_mark = |c: char| c.is_whitespace() || "°º'′’\"″”:".contains(c);
        let parts = text.split(is_mark).filter(|part| !part.is_empty()).take(4).map(|part| part.parse().ok());
        let parts: Vec<f64> = parts.map(|part| part.filter(|part| *part >= 0.0)).collect::<Option<_>>()?;
        let (last, whole) = parts.split_last()?;
        let is_sound =
            whole.iter().all(|part| part.fract() == 0.0) && parts[1..].iter().all(|part| *part < 60.0);
        // Degrees, minutes and seconds, of which only the last given may have a fraction.
        let degrees = whole.iter().rfold(*last, |rest, part| part + rest / 60.0);
        (parts.len() <= 3 && is_sound).then_some(sign * degrees)
    }
}
