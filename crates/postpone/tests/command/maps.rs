//! GPX, KML, GeoJSON and OSRM's tables, in and out.

use serde_json::{Value, json};

use crate::workbooks::archive;
use crate::{Sandbox, pipe};

const TABLE: &str = "name,lat,lon\nInn & Bar,48.5,-2.25\nQuay,47.125,3\nPier,45,1.5\n";

pub(crate) const GPX: &str = r#"<?xml version="1.0"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1"><metadata><name>Trip</name></metadata>
<wpt lon="-2.25" lat="48.5"><ele>4</ele><name>Inn &amp; Bar</name><link href="x"><text>no name</text></link></wpt>
<wpt lat='47.125' lon='3'><name><![CDATA[Quay]]></name><desc>4 Elm&#32;Road</desc></wpt>
<wpt lat="45" lon="1.5"><name> Pier </name></wpt>
<trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>"#;

pub(crate) const KML: &str = r#"<kml xmlns:k="k"><Document><name>Trip</name><Folder>
<Placemark><name>Inn &amp; Bar</name><Point><coordinates> -2.25,48.5,0 </coordinates></Point></Placemark>
<k:Placemark><k:name>Quay</k:name><ExtendedData><Data name="desc"><value>4 Elm Road</value></Data></ExtendedData>
<k:Point><k:coordinates>3,47.125</k:coordinates></k:Point></k:Placemark></Folder>
<Placemark><name>Way</name><LineString><coordinates>1,1 2,2</coordinates></LineString></Placemark>
<Placemark><name>Pier</name><MultiGeometry><Point><coordinates>1.5, 45</coordinates></Point></MultiGeometry></Placemark>
</Document></kml>"#;

pub(crate) const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"Name": "Inn & Bar"}, "geometry": {"type": "Point", "coordinates": [-2.25, 48.5, 9]}},
{"type": "Feature", "properties": {"desc": "4 Elm Road", "Name": "Quay"}, "geometry": {"type": "Point", "coordinates": [3, 47.125]}},
{"type": "Feature", "properties": null, "geometry": {"type": "LineString", "coordinates": [[1, 1], [2, 2]]}},
{"type": "Feature", "properties": {"Name": "Pier"}, "geometry": {"type": "MultiPoint", "coordinates": [[1.5, 45]]}}]}"#;

pub(crate) const OSRM: &str = r#"{"code": "Ok", "durations": [[0, 3.5, null], [9, 0, 4], [5, 9, 0]],
"distances": [[0, 30, null], [90, 0, 40], [50, 90, 0]],
"sources": [{"name": "", "location": [1, 2]}, {"name": "Elm Road", "location": [3, 4]}, {"name": "", "location": [5, 6]}]}"#;

#[test]
fn a_map_gives_the_same_tour_as_a_table() {
    let expected = pipe("tsp - --json", TABLE).json();
    let route = GPX.replace("wpt", "rtept");
    let pasted = format!("```json\n// stops\n{GEOJSON}\n```\n");
    let maps =
        [GPX, &route, KML, GEOJSON, &pasted].map(Vec::from).into_iter().chain([archive(&[("doc.kml", KML)])]);
    for map in maps {
        let sandbox = Sandbox::new().with("map", map);
        let result = sandbox.run("tsp map --json --tour-out tour.csv").json();
        assert_eq!((&result["cost"], &result["names"]), (&expected["cost"], &expected["names"]));
        assert_eq!(result["read"]["rows_left_out"].as_array().unwrap().len(), 1, "{result}");
        assert!(sandbox.read("tour.csv").contains(",4 Elm Road"));
    }
}

#[test]
fn osrm_gives_durations_or_distances() {
    let ended = pipe("tsp - --json", OSRM);
    assert!(ended.json()["cost"] == 12.5 && ended.err.contains("--cost-column distances"), "{}", ended.err);
    assert!(pipe("tsp - --cost-column distances", OSRM).out.contains("cost: 120 m\n"));
    let sandbox = Sandbox::new().with("reply", OSRM);
    sandbox.run("tsp reply --json --tour-out tour.gpx").json();
    assert!(sandbox.read("tour.gpx").contains(r#"<wpt lat="4" lon="3"><name>2</name>"#));
}

#[test]
fn a_fault_in_a_map_is_named() {
    for (map, cause) in [
        (GPX.replace("lat=\"45\"", "lat=\"145\""), "line 5: the latitude 145.0 is not between"),
        (GPX.replace(" lon='3'", ""), "line 4: the longitude is missing"),
        (GPX.replace("</gpx>", ""), "cut short"),
        (GPX.replace("</ele>", "</el>"), "line 3: the XML is malformed"),
        (GPX.replace("<ele>4</ele>", &"<a>".repeat(200)), "limit of 128"),
        (KML.replace("LineString", "address"), "line 5: the placemark \"Way\" has no position"),
        (KML.replace("3,47.125", "3,47 4,48"), "line 4: \"3,47 4,48\" is not one point"),
        ("<html><body/></html>".into(), "neither GPX nor KML"),
        (
            GEOJSON.replace("[3, 47.125]", "[47, 130]"),
            "feature 2 (\"Quay\"): [47.0, 130.0] is no longitude and latitude",
        ),
        (GEOJSON.replace(r#"{"type": "Point", "coordinates": [3, 47.125]}"#, "null"), "has no position"),
        (GEOJSON.replace("null,", "nul,"), "line 4: the JSON is malformed"),
        ("[".repeat(200), "limit of 128"),
        (r#"{"rows": []}"#.into(), "neither GeoJSON nor"),
        (r#"{"code": "TooBig", "message": "Too many"}"#.into(), "OSRM reports the error \"TooBig\""),
        (OSRM.replace(", [5, 9, 0]", ""), "from every place to every place"),
    ] {
        pipe("tsp -", map).refused(cause);
    }
}

#[test]
fn a_tour_is_written_for_maps_with_its_text_as_text() {
    let name = "</name><b>\"&\u{1}";
    let stops = format!(
        "id,name,lat,lon,zip,order\n7,\"{}\",48.5,358,01234,a\n5,Quay,47,3,,b\n9,Pier,45,1.5,=1,c",
        name.replace('"', "\"\"")
    );
    for (flags, points) in [("", 4), ("--path 7,9", 3)] {
        let sandbox = Sandbox::new().with("stops", &stops);
        for file in ["tour.gpx", "tour.GeoJSON"] {
            let cost =
                sandbox.run(&format!("tsp stops --json --tour-out {file} {flags}")).json()["cost"].take();
            assert_eq!(
                sandbox.run(&format!("check stops {file} {flags}")).out,
                format!("valid: a tour of length {cost}\n")
            );
            let again = sandbox.run(&format!("tsp {file} --json {flags}")).json();
            assert!((again["cost"].as_f64().unwrap() - cost.as_f64().unwrap()).abs() < 1e-6);
            assert_eq!(
                again["names"][0].as_str().unwrap().trim_end_matches('\u{1}'),
                name.trim_end_matches('\u{1}')
            );
            assert!(!sandbox.read(file).contains("<b>") && !sandbox.read(file).contains('\u{1}'));
        }
        let gpx = sandbox.read("tour.gpx");
        assert!(
            gpx.matches("<rtept").count() == points && gpx.contains("<desc>zip: 01234; order: a</desc>"),
            "{gpx}"
        );
        let features =
            serde_json::from_str::<Value>(&sandbox.read("tour.GeoJSON")).unwrap()["features"].take();
        let first = &features[0]["properties"];
        assert_eq!(
            json!([first["order"], first["name"], first["zip"], first["order (2)"]]),
            json!([1, name, "01234", "a"])
        );
        assert_eq!(features[0]["geometry"]["coordinates"], json!([-2, 48.5]));
        assert_eq!(features[3]["geometry"]["coordinates"].as_array().unwrap().len(), points);
    }
    pipe("tsp - --tour-out tour.gpx", crate::STOPS).refused("GPX needs latitudes and longitudes");
}
