//! Maps: the points of GPX, KML and GeoJSON, and the tables of OSRM and openrouteservice.
//!
//! Each reader gathers `features`, whose properties then play the part of a table's columns.

mod features;
mod geojson;
mod json;
mod osrm;
mod write;
mod xml;

use cp_core::Stop;
use model_kit::InputError;

use super::cells::Markup;
use super::options::ReadOptions;
use super::reading::Reading;
use features::Features;
pub use write::{write_tour_geojson, write_tour_gpx};

/// The largest map. Parsed JSON takes many times the memory of its text.
const MAX_MAP_BYTES: usize = 256 << 20;

enum Map {
    Features(Box<Features>),
    Table(serde_json::Value),
}

fn parse(text: &str, markup: Markup, stop: &Stop) -> Result<Map, InputError> {
    if text.len() > MAX_MAP_BYTES {
        return Err(InputError::new(format!(
            "the map is larger than the limit of {} MiB",
            MAX_MAP_BYTES >> 20
        )));
    }
    match markup {
        Markup::Xml => xml::read(text, stop).map(|features| Map::Features(features.into())),
        Markup::Json => match json::parse(text, stop)? {
            reply if osrm::recognises(&reply) => Ok(Map::Table(reply)),
            document => geojson::read(&document, stop).map(|features| Map::Features(features.into())),
        },
    }
}

pub(super) fn read(
    text: &str,
    markup: Markup,
    options: &ReadOptions,
    stop: &Stop,
) -> Result<Reading, InputError> {
    match parse(text, markup, stop)? {
        Map::Features(features) => features.into_reading(options),
        Map::Table(reply) => osrm::read(&reply, options),
    }
}

/// The line of each point of a map, and its number or else its name: the tour that the map lists.
pub(super) fn read_labels(
    text: &str,
    markup: Markup,
    stop: &Stop,
) -> Result<Vec<(usize, String)>, InputError> {
    match parse(text, markup, stop)? {
        Map::Features(features) => Ok(features.labels()),
        Map::Table(_) => Err(InputError::new("this is a table of distances, not a tour")),
    }
}
