//! GeoJSON (RFC 7946). Each point is a stop. Lines and areas are left out.

use cp_core::Stop;
use model_kit::{InputError, quoted};
use serde_json::Value;

use super::features::Features;
use super::json::number;
use crate::formats::degrees::{LATITUDE, LONGITUDE};
use crate::formats::options::Layout;

pub(super) fn read(document: &Value, stop: &Stop) -> Result<Features, InputError> {
    let list = match document.get("features").unwrap_or(document) {
        Value::Array(list) => &list[..],
        single => std::slice::from_ref(single),
    };
    let is_geojson =
        |item: &Value| ["geometry", "coordinates", "geometries"].iter().any(|key| item.get(key).is_some());
    if document.get("features").is_none() && !list.iter().any(is_geojson) {
        return Err(InputError::new(
            "this JSON is neither GeoJSON nor a reply of OSRM's table service; save the stops or the distances as CSV",
        ));
    }
    let mut features = Features::new("GeoJSON");
    // Files from before the RFC may name a projection, and then hold x and y.
    let system = document["crs"]["properties"]["name"].as_str();
    let is_in_degrees = |name: &&str| {
        ["CRS84", "4326", "4258", "4269", "4283", "4979"].iter().any(|code| name.ends_with(code))
    };
    if let Some(name) = system.filter(|name| !is_in_degrees(name)) {
        features.summary.layout = Layout::Plane;
        features
            .summary
            .note(format!("the coordinates are in {}, so they are read as x and y", quoted(name)));
    }
    for (place, item) in (1usize..).zip(list) {
        if place.is_multiple_of(1024) {
            InputError::poll(stop)?;
        }
        let properties = properties(item);
        let name = properties.iter().find(|(key, _)| key.eq_ignore_ascii_case("name")).map(|(_, name)| name);
        let geometry = item.get("geometry").unwrap_or(item);
        add_points(&mut features, place, geometry, &properties).map_err(|cause| {
            let name = name.map(|name| format!(" ({})", quoted(name))).unwrap_or_default();
            InputError::new(format!("feature {place}{name}: {cause}"))
        })?;
    }
    match features.is_empty() {
        true => Err(InputError::new("the GeoJSON holds no points; lines and areas are no stops")),
        false => Ok(features),
    }
}

/// The properties of `feature` as text, and its own `id` last.
fn properties(feature: &Value) -> Vec<(String, String)> {
    let own =
        feature["properties"].as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value));
    let text = |(key, value): (&str, &Value)| match value {
        Value::Null => None,
        Value::String(text) => Some((key.to_owned(), text.clone())),
        other => Some((key.to_owned(), other.to_string())),
    };
    own.chain([("id", &feature["id"])]).filter_map(text).collect()
}

/// Adds the points of `geometry`, which belongs to the feature at `place`. The parser has bounded the recursion.
fn add_points(
    features: &mut Features,
    place: usize,
    geometry: &Value,
    properties: &[(String, String)],
) -> Result<(), String> {
    let members = |key: &str| geometry[key].as_array().ok_or(format!("its {key} are no list"));
    // Properties are not copied to many points: that could take memory out of all proportion to the file.
    let shared = |count: usize| if count == 1 { properties } else { &[] };
    let kind = geometry["type"].as_str().unwrap_or("");
    match &kind.to_ascii_lowercase()[..] {
        "point" => add_point(features, place, &geometry["coordinates"], properties),
        "multipoint" => {
            let points = members("coordinates")?;
            points.iter().try_for_each(|point| add_point(features, place, point, shared(points.len())))
        }
        "geometrycollection" => {
            let parts = members("geometries")?;
            let points =
                parts.iter().filter(|part| part["type"] != "LineString" && part["type"] != "Polygon").count();
            parts.iter().try_for_each(|part| add_points(features, place, part, shared(points)))
        }
        "linestring" | "multilinestring" | "polygon" | "multipolygon" => {
            features.summary.leave_out_row(place, kind);
            Ok(())
        }
        "" => {
            Err("it has no position, and addresses are not looked up; give it a point, or remove it".into())
        }
        _ => Err(format!("{} is no type of geometry", quoted(kind))),
    }
}

fn add_point(
    features: &mut Features,
    place: usize,
    position: &Value,
    properties: &[(String, String)],
) -> Result<(), String> {
    let (x, y) =
        number(&position[0]).zip(number(&position[1])).ok_or("its coordinates are not two numbers")?;
    if features.summary.layout == Layout::Plane {
        return features.add(place, [x, y], properties);
    } else if LATITUDE.check(y, place).and(LONGITUDE.check(x, place)).is_err() {
        return Err(format!(
            "[{x:?}, {y:?}] is no longitude and latitude; GeoJSON holds degrees, with the longitude first"
        ));
    }
    features.add(place, [y, x], properties)
}
