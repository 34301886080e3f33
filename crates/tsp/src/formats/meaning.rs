//! What a title or a cell means to the readers, for a model that reads [more columns](crate::Instance::columns).

use super::quantity::{self, Quantity};
use super::titles;

/// The words of a title in lower case: `readyTime (min)` has `ready`, `time` and `min`.
pub fn words(title: &str) -> Vec<String> {
    titles::words(title)
}

/// The unit that `word` spells, as a [`Summary`](crate::Summary) names it. Those of time are `days`, `h`, `minutes`
/// and `s`.
pub fn unit(word: &str) -> Option<&'static str> {
    quantity::unit(word)
}

/// The text of the number and the unit in a cell such as `12 km` or `0,5 h`.
pub fn with_unit(cell: &str) -> Option<(&str, &'static str)> {
    match Quantity::of(cell)? {
        Quantity::WithUnit(number, unit) => Some((number, unit)),
        Quantity::Time(_) => None,
    }
}

/// The minutes in a time of several parts, such as `8:30`, `0:15:30`, `8h30` or `1 h 5 min`.
pub fn minutes(cell: &str) -> Option<f64> {
    match Quantity::of(cell)? {
        Quantity::Time(minutes) => Some(minutes),
        Quantity::WithUnit(..) => None,
    }
}
