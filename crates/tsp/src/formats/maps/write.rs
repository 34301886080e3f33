//! Writes a tour for maps and navigation devices. Names and the input's other columns stay text in both formats.

use std::io::{self, Write};

use quick_xml::escape::escape;
use serde_json::Value;

use crate::Instance;
use crate::formats::write::{detail_titles, legs};

fn position(instance: &Instance, city: usize) -> io::Result<[f64; 2]> {
    let [x, y] =
        instance.map_position(city).ok_or_else(|| io::Error::other("the stops have no positions"))?;
    if instance.is_on_earth() && (x.abs() > 360.0 || y.abs() > 90.0) {
        return Err(io::Error::other(format!("{} lies nowhere on the Earth", instance.describe(city))));
    }
    // Both formats want longitudes from -180 to 180.
    let is_beyond = instance.is_on_earth() && !(-180.0..=180.0).contains(&x);
    Ok([if is_beyond { x - 360.0 * x.signum() } else { x }, y])
}

/// The route of `tour`, with its first stop again at the end of a round trip.
fn line(instance: &Instance, tour: &[usize]) -> Vec<usize> {
    let mut route = instance.route(tour);
    route.extend(route.first().copied().filter(|_| instance.hub().is_none()));
    route
}

/// `text` as the content of an element, without the characters that XML cannot hold.
fn xml_text(text: &str) -> String {
    let is_forbidden = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    escape(text.replace(is_forbidden, " ")).into_owned()
}

/// Writes the [route](Instance::route) of `tour` as GPX 1.1: a waypoint for each stop in order, with the input's
/// other columns as its description, and a route through them that is called `name`.
///
/// Fails unless the stops are [on the Earth](Instance::is_on_earth).
pub fn write_tour_gpx(
    instance: &Instance,
    tour: &[usize],
    name: &str,
    mut out: impl Write,
) -> io::Result<()> {
    if !instance.is_on_earth() {
        return Err(io::Error::other("the stops have no latitudes and longitudes"));
    }
    let titles: Vec<&str> = instance.detail_titles().collect();
    let opening = |tag: &str, city: usize| -> io::Result<String> {
        let [longitude, latitude] = position(instance, city)?;
        let name = instance.name(city).map_or_else(|| instance.number(city).to_string(), xml_text);
        Ok(format!(r#"<{tag} lat="{latitude}" lon="{longitude}"><name>{name}</name>"#))
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<gpx version="1.1" creator="Postpone" xmlns="http://www.topografix.com/GPX/1/1" xmlns:tour="urn:postpone:tour">"#
    )?;
    for city in instance.route(tour) {
        write!(out, "  {}", opening("wpt", city)?)?;
        let detail = |(at, text): (usize, &str)| match titles[at] {
            "desc" | "description" => text.to_owned(),
            title => format!("{title}: {text}"),
        };
        let details: Vec<String> = instance.details(city).map(detail).collect();
        if !details.is_empty() {
            write!(out, "<desc>{}</desc>", xml_text(&details.join("; ")))?;
        }
        writeln!(out, "<extensions><tour:number>{}</tour:number></extensions></wpt>", instance.number(city))?;
    }
    writeln!(out, "  <rte>\n    <name>{}</name>", xml_text(name))?;
    for city in line(instance, tour) {
        writeln!(out, "    {}</rtept>", opening("rtept", city)?)?;
    }
    writeln!(out, "  </rte>\n</gpx>")
}

/// `text` as a JSON string. Markup characters are escaped, so that it stays text if a page embeds it.
fn json_text(text: &str) -> String {
    Value::from(text).to_string().replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026")
}

/// Writes the [route](Instance::route) of `tour` as GeoJSON: a point for each stop in order, and a line through them.
/// A point has the properties `order`, `number`, `name` and `distance_to_next`, and the input's other columns as
/// strings.
///
/// Fails unless the stops have [positions](Instance::map_position). Those in a plane are written as they are.
pub fn write_tour_geojson(instance: &Instance, tour: &[usize], mut out: impl Write) -> io::Result<()> {
    let coordinates = |city| position(instance, city).map(|[x, y]| format!("[{x}, {y}]"));
    let line = line(instance, tour).into_iter().map(coordinates).collect::<io::Result<Vec<_>>>()?;
    let titles = detail_titles(instance, &["order", "number", "name"]);
    writeln!(out, r#"{{"type": "FeatureCollection", "features": ["#)?;
    for (at, (city, leg)) in legs(instance, tour).enumerate() {
        write!(
            out,
            r#"{{"type": "Feature", "properties": {{"order": {}, "number": {}"#,
            at + 1,
            instance.number(city)
        )?;
        if let Some(name) = instance.name(city) {
            write!(out, r#", "name": {}"#, json_text(name))?;
        }
        write!(out, r#", "distance_to_next": {}"#, leg.map_or("null".into(), |length| length.to_string()))?;
        for (title, text) in
            instance.details(city).filter_map(|(at, text)| Some((titles[at].as_ref()?, text)))
        {
            write!(out, ", {}: {}", json_text(title), json_text(text))?;
        }
        let comma = if line.len() > 1 { "," } else { "" };
        writeln!(out, r#"}}, "geometry": {{"type": "Point", "coordinates": {}}}}}{comma}"#, line[at])?;
    }
    if line.len() > 1 {
        let length =
            crate::check(instance, tour).map_or("null".into(), |cost| instance.length(cost).to_string());
        write!(out, r#"{{"type": "Feature", "properties": {{"length": {length}}}, "#)?;
        writeln!(out, r#""geometry": {{"type": "LineString", "coordinates": [{}]}}}}"#, line.join(", "))?;
    }
    writeln!(out, "]}}")
}
