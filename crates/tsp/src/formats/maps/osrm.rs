//! The reply of OSRM's table service, which openrouteservice's matrix service imitates: `durations` in seconds,
//! `distances` in the request's unit, and `null` where there is no route.

use hashbrown::HashSet;
use model_kit::{InputError, quoted};
use serde_json::Value;

use super::json::number;
use crate::formats::cells::narrowed;
use crate::formats::options::{Layout, ReadOptions};
use crate::formats::reading::{Reading, Summary};
use crate::instance::{Labels, check_size};
use crate::{Instance, MAX_MATRIX_CITIES};

/// In order of preference.
const TABLES: [&str; 2] = ["durations", "distances"];

pub(super) fn recognises(document: &Value) -> bool {
    TABLES.iter().any(|table| document.get(table).is_some())
        || (document["code"].is_string() && document.get("type").is_none())
}

pub(super) fn read(reply: &Value, options: &ReadOptions) -> Result<Reading, InputError> {
    let mut summary = Summary::new("OSRM", Layout::Matrix);
    let (key, rows) = choose_table(reply, options, &mut summary)?;
    let cities = rows.len();
    check_size(cities, MAX_MATRIX_CITIES).map_err(|error| InputError::new(format!("{key}: {error}")))?;
    let waypoints = |key: &str| reply[key].as_array().map_or(&[][..], |list| list);
    let location =
        |waypoint: &Value| Some([number(&waypoint["location"][0])?, number(&waypoint["location"][1])?]);
    let [sources, destinations] = ["sources", "destinations"].map(waypoints);
    let is_square = rows.iter().all(|row| row.as_array().is_some_and(|row| row.len() == cities));
    let are_alike = sources.is_empty()
        || destinations.is_empty()
        || sources.iter().map(location).eq(destinations.iter().map(location));
    if !is_square || !are_alike {
        return Err(InputError::new(format!(
            "the {key} are not from every place to every place; ask again without `sources` and `destinations`"
        )));
    }

    let mut table = Vec::with_capacity(cities * cities);
    for (from, row) in rows.iter().enumerate() {
        for (to, entry) in row.as_array().into_iter().flatten().enumerate() {
            let distance = if entry.is_null() || from == to { Some(f64::INFINITY) } else { number(entry) };
            table.push(distance.ok_or_else(|| {
                let entry = quoted(&entry.to_string());
                InputError::new(format!(
                    "{key}, row {}, column {}: {entry} is not a number",
                    from + 1,
                    to + 1
                ))
            })?);
        }
    }
    let instance = Instance::from_distances(cities, table).map_err(InputError::new)?;

    let places =
        [sources, destinations].into_iter().find(|places| places.len() == cities).unwrap_or_default();
    let is_on_earth = |[longitude, latitude]: &[f64; 2]| longitude.abs() <= 360.0 && latitude.abs() <= 90.0;
    let positions: Vec<[f64; 2]> = places
        .iter()
        .map(|place| location(place).filter(is_on_earth))
        .collect::<Option<_>>()
        .unwrap_or_default();
    // These are the names of the nearest streets, which are of use only if they tell the places apart.
    let mut names: Vec<String> =
        places.iter().filter_map(|place| Some(place["name"].as_str()?.trim().to_owned())).collect();
    if names.iter().filter(|name| !name.is_empty()).collect::<HashSet<_>>().len() == cities {
        summary.columns.push(("name", "name".into()));
    } else {
        names.clear();
    }
    let labels = Labels { names, is_on_earth: !positions.is_empty(), positions, ..Labels::default() };
    Ok(Reading::new(instance.with_labels(labels), summary))
}

/// The key and the rows of the table that gives the costs.
fn choose_table<'a>(
    reply: &'a Value,
    options: &ReadOptions,
    summary: &mut Summary,
) -> Result<(&'static str, &'a [Value]), InputError> {
    if let Some(code) = reply["code"]
        .as_str()
        .filter(|code| !narrowed(code).trim_matches([' ', '.']).eq_ignore_ascii_case("ok"))
    {
        let message =
            reply["message"].as_str().map(|message| format!(": {}", quoted(message))).unwrap_or_default();
        return Err(InputError::new(format!(
            "OSRM reports the error {}{message}; mend the request, and ask again",
            quoted(code)
        )));
    }
    let tables: Vec<_> =
        TABLES.into_iter().filter_map(|key| Some((key, &reply[key].as_array()?[..]))).collect();
    let wanted = options.cost_column.as_ref().map(|wanted| wanted.to_lowercase());
    let is_wanted = |key: &str| {
        wanted.as_ref().is_none_or(|wanted| key.trim_end_matches('s') == wanted.trim_end_matches('s'))
    };
    let Some(&(key, rows)) = tables.iter().find(|(key, _)| is_wanted(key)) else {
        let wanted = wanted.as_deref().map_or("durations or distances".into(), quoted);
        return Err(InputError::new(format!(
            "the reply has no table of {wanted}; ask OSRM's table service for one"
        )));
    };
    summary.columns.push(("cost", key.into()));
    summary.unit = if key == "durations" { Some("s") } else { reply.get("code").map(|_| "m") };
    if let Some((other, _)) = tables.iter().find(|(other, _)| *other != key) {
        summary.columns_left_out.push((*other).into());
        if wanted.is_none() {
            summary.note(format!("the cost is the {key}; for the {other}, use --cost-column {other}"));
        }
    }
    Ok((key, rows))
}
