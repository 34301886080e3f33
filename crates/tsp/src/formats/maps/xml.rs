//! GPX and KML, in one pass and without a tree.
//!
//! The stops of GPX are its waypoints; failing those, the points of its routes; failing those, of its tracks. The
//! stops of KML are its placemarks with a point. Entities that a document defines are never expanded.

use cp_core::Stop;
use model_kit::{InputError, quoted, trimmed};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::features::Features;
use crate::formats::degrees::{LATITUDE, LONGITUDE};

/// The deepest nesting of elements.
const MAX_DEPTH: usize = 128;

/// The elements of GPX that may be stops, in order of preference, and what messages call them.
const GPX_POINTS: [(&str, &str); 3] = [("wpt", "waypoints"), ("rtept", "route"), ("trkpt", "track")];

/// A waypoint or a placemark whose end has not come yet.
#[derive(Default)]
struct Place {
    line: usize,
    /// The number of elements around it.
    depth: usize,
    /// Its place in `GPX_POINTS`; 0 in KML.
    kind: usize,
    points: Vec<[f64; 2]>,
    has_line_or_area: bool,
    properties: Vec<(String, String)>,
}

/// The state of the pass over the elements.
struct Walker {
    is_gpx: bool,
    /// The open elements: each one's name in lower case, and its attribute `name`.
    open: Vec<(String, Option<String>)>,
    /// The text since the last tag.
    text: String,
    place: Option<Place>,
    /// For each kind of point, those found and the line of the first.
    found: [(Features, usize); 3],
}

pub(super) fn read(text: &str, stop: &Stop) -> Result<Features, InputError> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let found = ["GPX"; 3].map(|format| (Features::new(format), 0));
    let mut walker = Walker { is_gpx: false, open: Vec::new(), text: String::new(), place: None, found };
    let mut line = 1;
    let mut counted = 0;
    for count in 0usize.. {
        if count.is_multiple_of(4096) {
            InputError::poll(stop)?;
        }
        // Lines are counted only over the text read since the last event, which keeps the pass linear.
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count();
        counted = position;
        match reader.read_event().map_err(|error| malformed(line, error))? {
            Event::Start(element) => walker.start(&element, line)?,
            Event::End(_) => walker.end(line)?,
            Event::Text(text) => walker.text.push_str(&text),
            Event::CData(text) => walker.text.push_str(&text.xml10_content()),
            Event::GeneralRef(entity) => {
                // Descriptions are often pasted from web pages, with entities that XML does not know.
                let written = format!("&{};", &*entity);
                let resolved = quick_xml::escape::unescape(&written);
                walker.text.push_str(if &*entity == "nbsp" {
                    " "
                } else {
                    resolved.as_deref().unwrap_or(&written)
                });
            }
            Event::Eof if walker.open.is_empty() => break,
            Event::Eof => return Err(InputError::at(line, "the XML is cut short")),
            _ => {}
        }
    }
    walker.finish()
}

fn malformed(line: usize, error: impl ToString) -> InputError {
    let detail: String = error.to_string().chars().filter(|c| !c.is_control()).take(120).collect();
    InputError::at(line, format!("the XML is malformed: {detail}"))
}

/// The value of the attribute `key`, in any letter case.
fn attribute(element: &BytesStart, key: &str, line: usize) -> Result<Option<String>, InputError> {
    // The check for repeated attributes would take quadratic time.
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| malformed(line, error))?;
        if attribute.key.0.eq_ignore_ascii_case(key) {
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| malformed(line, error))?;
            return Ok(Some(trimmed(&value).to_owned()));
        }
    }
    Ok(None)
}

impl Walker {
    fn start(&mut self, element: &BytesStart, line: usize) -> Result<(), InputError> {
        let name = element.name().0.rsplit(':').next().unwrap_or("").to_ascii_lowercase();
        let depth = self.open.len();
        if depth == MAX_DEPTH {
            return Err(InputError::at(
                line,
                format!("elements are nested deeper than the limit of {MAX_DEPTH}"),
            ));
        } else if depth == 0 {
            self.is_gpx = name == "gpx";
            if !matches!(&name[..], "gpx" | "kml" | "document") {
                let cause = format!(
                    "this XML is {}, and neither GPX nor KML; save the stops as one of those, or as CSV",
                    quoted(&name)
                );
                return Err(InputError::at(line, cause));
            }
        }
        let gpx_kind = GPX_POINTS.iter().position(|(tag, _)| *tag == name).filter(|_| self.is_gpx);
        match (&mut self.place, gpx_kind) {
            (None, Some(kind)) => {
                let latitude = LATITUDE.parse(&attribute(element, "lat", line)?.unwrap_or_default(), line)?;
                let longitude =
                    LONGITUDE.parse(&attribute(element, "lon", line)?.unwrap_or_default(), line)?;
                self.place = Some(Place {
                    line,
                    depth,
                    kind,
                    points: vec![[latitude, longitude]],
                    ..Place::default()
                });
            }
            (None, None) if name == "placemark" => {
                self.place = Some(Place { line, depth, ..Place::default() })
            }
            (Some(_), _) if gpx_kind.is_some() || name == "placemark" => {
                return Err(InputError::at(line, "a point stands inside another"));
            }
            (Some(place), _) => {
                place.has_line_or_area |=
                    matches!(&name[..], "linestring" | "linearring" | "polygon" | "track" | "model");
            }
            (None, None) => {}
        }
        let is_data = matches!(&name[..], "data" | "simpledata");
        self.open.push((name, if is_data { attribute(element, "name", line)? } else { None }));
        self.text.clear();
        Ok(())
    }

    fn end(&mut self, line: usize) -> Result<(), InputError> {
        let (name, given_name) = self.open.pop().unwrap_or_default();
        let text = std::mem::take(&mut self.text);
        let depth = self.open.len();
        if let Some(place) = self.place.take_if(|place| place.depth == depth) {
            return self.add(place);
        }
        let (Some(place), Some((parent, parents_name))) = (&mut self.place, self.open.last()) else {
            return Ok(());
        };
        let is_extension = || self.open[place.depth..].iter().any(|(outer, _)| outer == "extensions");
        // The text of a place's child, of an extension or of KML's data becomes a property, under this key.
        let key = match (&parent[..], &name[..]) {
            ("point", "coordinates") => {
                place.points.push(kml_point(&text, line)?);
                None
            }
            ("data", "value") => parents_name.clone(),
            (_, "simpledata") => given_name,
            (_, "styleurl" | "visibility" | "open") => None,
            _ => (depth == place.depth + 1 || is_extension()).then_some(name),
        };
        place.properties.extend(key.filter(|_| !trimmed(&text).is_empty()).map(|key| (key, text)));
        Ok(())
    }

    fn add(&mut self, place: Place) -> Result<(), InputError> {
        let (features, first_line) = &mut self.found[place.kind];
        if features.is_empty() {
            *first_line = place.line;
        }
        let name =
            place.properties.iter().find(|(key, _)| key == "name").map_or("", |(_, name)| trimmed(name));
        if place.points.is_empty() && place.has_line_or_area {
            features
                .summary
                .leave_out_row(place.line, if name.is_empty() { "a line or an area" } else { name });
        } else if place.points.is_empty() {
            let cause = format!(
                "the placemark {} has no position, and addresses are not looked up; give it a point, or remove it",
                quoted(name)
            );
            return Err(InputError::at(place.line, cause));
        }
        // Only the first point of several gets the properties, so that they are not multiplied.
        for (at, &point) in place.points.iter().enumerate() {
            let properties = if at == 0 { &place.properties[..] } else { &[] };
            features.add(place.line, point, properties).map_err(|cause| InputError::at(place.line, cause))?;
        }
        Ok(())
    }

    /// The points of the most preferred kind that the file has. The other kinds are noted as left out.
    fn finish(self) -> Result<Features, InputError> {
        let mut kinds =
            self.found.into_iter().zip(GPX_POINTS).filter(|((features, _), _)| !features.is_empty());
        let Some(((mut features, _), (_, kind))) = kinds.next() else {
            return Err(InputError::new(match self.is_gpx {
                true => "the GPX file holds no waypoints, routes or tracks",
                false => {
                    "the KML file holds no placemark with a point; lines, areas and links to other maps are no stops"
                }
            }));
        };
        features.summary.format = if self.is_gpx { "GPX" } else { "KML" };
        features.summary.columns.push(("position", if self.is_gpx { kind } else { "placemarks" }.into()));
        for ((_, line), (_, other)) in kinds {
            features.summary.leave_out_row(line, other);
        }
        if kind == "track" {
            features.summary.note("there are no waypoints, so each point of the track is a stop");
        }
        Ok(features)
    }
}

/// The latitude and the longitude in KML's `longitude,latitude,height`.
fn kml_point(text: &str, line: usize) -> Result<[f64; 2], InputError> {
    let parts: Vec<&str> = text.split(',').take(4).map(trimmed).collect();
    let is_number = |part: &&str| part.parse::<f64>().is_ok();
    match parts[..] {
        [longitude, latitude] | [longitude, latitude, _] if parts.iter().all(is_number) => {
            Ok([LATITUDE.parse(latitude, line)?, LONGITUDE.parse(longitude, line)?])
        }
        _ => Err(InputError::at(
            line,
            format!("{} is not one point, written as longitude,latitude", quoted(trimmed(text))),
        )),
    }
}
