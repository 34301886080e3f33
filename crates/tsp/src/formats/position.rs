//! A position in one cell: `52.37, 4.89`, `(3; 4)`, `52°22'N 4°53'E` or WKT's `POINT (4.89 52.37)`.

use model_kit::Numbers;

use super::degrees::{LATITUDE, LONGITUDE};

/// How a pair is written, from the least telling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Notation {
    /// Two numbers, of which one at least is whole. A telephone number may look the same.
    Whole,
    /// Two numbers with decimals, or in brackets.
    Plain,
    /// Well-known text, which puts x or the longitude first.
    Wkt,
    /// Degrees that are marked as such. The latitude has been put first.
    Degrees,
}

/// The two coordinates in one cell, in the order in which they are written.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) coordinates: [f64; 2],
    pub(super) notation: Notation,
}

impl Pair {
    pub(super) fn of(cell: &str) -> Option<Self> {
        if cell.len() > 400 || !cell.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let cell = cell.replace('\u{2212}', "-");
        wkt(&cell).or_else(|| plain(&cell)).or_else(|| degrees(&cell))
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// `POINT (x y)`, perhaps with a height, and with PostGIS's `SRID=4326;` in front.
fn wkt(cell: &str) -> Option<Pair> {
    let (kind, inside) = cell.rsplit(';').next()?.strip_suffix(')')?.split_once('(')?;
    let kind = kind.replace(' ', "").to_ascii_uppercase();
    let mut numbers = inside.split_whitespace().map(number);
    let coordinates = [numbers.next()??, numbers.next()??];
    let is_point =
        matches!(&kind[..], "POINT" | "POINTZ" | "POINTM" | "POINTZM") && numbers.all(|rest| rest.is_some());
    is_point.then_some(Pair { coordinates, notation: Notation::Wkt })
}

fn plain(cell: &str) -> Option<Pair> {
    let bracketed = cell.strip_prefix(['(', '[']).and_then(|cell| cell.strip_suffix([')', ']']));
    let inside = bracketed.unwrap_or(cell).trim();
    // A comma that stands alone is tried last, because the numbers may have decimal commas.
    let (first, second) = [";", "/", ", ", " ", ","].into_iter().find_map(|gap| inside.split_once(gap))?;
    let halves =
        [first.trim_end_matches(','), second.trim_start_matches(',')].map(|half| half.replace(',', "."));
    let coordinates = [number(&halves[0])?, number(&halves[1])?];
    // `1 234,5` and `1,234.5` are single numbers.
    let has_decimals = halves.iter().all(|half| half.contains('.')) && !Numbers::is_number(inside);
    let notation = if bracketed.is_some() || has_decimals { Notation::Plain } else { Notation::Whole };
    Some(Pair { coordinates, notation })
}

/// Two angles with a degree sign or a letter each, a `geo:` address, or a link to a map that holds `/@latitude,longitude`.
fn degrees(cell: &str) -> Option<Pair> {
    if let Some(address) = cell.strip_prefix("geo:") {
        let pair = plain(address.split([';', '?']).next()?)?;
        return Some(Pair { notation: Notation::Degrees, ..pair });
    }
    if let Some((_, view)) = cell.split_once("/@").filter(|_| cell.starts_with("http")) {
        let mut parts = view.split([',', '/']).map(number);
        return Some(Pair { coordinates: [parts.next()??, parts.next()??], notation: Notation::Degrees });
    }
    let is_marked = |half: &str| half.contains(['°', 'º', 'N', 'S', 'E', 'W']);
    let angles = |latitude: &str, longitude: &str| {
        Some([LATITUDE.parse(latitude, 0).ok()?, LONGITUDE.parse(longitude, 0).ok()?])
    };
    // An angle may have gaps of its own, so each gap is tried as the divide, with the angles in either order.
    let mut splits = cell.match_indices([' ', ',', ';']).map(|(at, _)| {
        (cell[..at].trim_end_matches([' ', ',', ';']), cell[at..].trim_start_matches([' ', ',', ';']))
    });
    let coordinates = splits.find_map(|(first, second)| {
        let is_pair = is_marked(first) && is_marked(second);
        is_pair.then(|| angles(first, second).or_else(|| angles(second, first)))?
    })?;
    Some(Pair { coordinates, notation: Notation::Degrees })
}
