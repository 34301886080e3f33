//! Tables as people bring them: each kind of layout and decoration, with the right reading.

use tsp::{Layout, ReadOptions, Reading};

use crate::{distances, names, numbers, read, reading, refused, try_reading};

const TRIANGLE: &str = "- 3 5 / 3 - 4 / 5 4 -";
const ONE_WAY: &str = "- 14 25 38 / 16 - 21 33 / 27 19 - 12 / 36 31 11 -";
const BOTH_WAYS: &str = "- 14 25 38 / 14 - 21 33 / 25 21 - 12 / 38 33 12 -";

#[track_caller]
fn noted(text: &str, words: &str) -> Reading {
    let found = reading(text);
    assert!(
        found.summary.notes.iter().any(|note| note.contains(words)),
        "{:?} for {text}",
        found.summary.notes
    );
    found
}

fn with(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

#[test]
fn the_summary_names_what_was_used_and_left_out() {
    let text = "Monday round\nid,shop,x,y,crates\n,,km,km,\n7,Mill,0,0,2\n# 9,Inn,1,1,0\n8,Quay,3,0,1\n5,Pier,3,4,2\n,Average,2,1.33,\n";
    let Reading { instance, summary, .. } = reading(text);
    assert_eq!((distances(&instance), numbers(&instance)), (TRIANGLE.into(), vec![7, 8, 5]));
    assert_eq!(
        summary.to_string(),
        "3 stops by coordinates in the plane (table, lengths in km); number from \"id\", name from \"shop\", \
         x from \"x\", y from \"y\"; rows left out: line 1 \"Monday round\", line 3 \"km km\", \
         line 5 \"# 9 Inn 1 1 0\", line 8 \"Average\"; columns left out: \"crates\""
    );
}

#[test]
fn the_column_that_tells_stops_apart_names_them() {
    for (header, rows, expected) in [
        ("town,client", "Ay,Ann Ay,Bo Ay,Cy", ["Ann", "Bo", "Cy"]),
        ("client,city", "Ann,Ay Bo,Ay Cy,Bee", ["Ann", "Bo", "Cy"]),
        ("city,customer", "Ay,Ann Bee,Bo Cee,Cy", ["Ay", "Bee", "Cee"]),
        ("name,street", "Spar,Elm Spar,Oak Lidl,Ash", ["Spar", "Spar", "Lidl"]),
        ("van,shop", "red,Ann red,Bo red,Cy", ["Ann", "Bo", "Cy"]),
    ] {
        let rows: String =
            rows.split(' ').zip(0..).map(|(row, at)| format!("{row},{at},{}\n", at * at)).collect();
        assert_eq!(names(&read(&format!("{header},x,y\n{rows}"))), expected, "{header}");
    }
}

#[test]
fn rows_that_are_no_stops_are_left_out() {
    const STOPS: &str = "Mill,30,50\nQuay,33,50\nPier,33,54\n";
    for (above, below) in [
        ("name,x,y\n", "Grand Total,96,154"),
        ("name,x,y\n", "Mean,32,51.33\nMin,30,50\nMax,33,54"),
        ("name,x,y\n", ",96,154"),
        ("name,x,y\n", "Yhteensä,96,154"),
        ("name,x,y,load\n", "Total load,,,12"),
        ("name,x,y,load\n", ",,,12"),
        ("name,x,y\n", "Source: our survey,,"),
        ("name,x,y\nTotal,96,154\n", ""),
        ("name,x,y\n-,[m],[m]\n", ""),
        ("0,1,2\n", ""),
        ("name,x,y\n,-,-\n", ""),
        ("3\n", ""),
    ] {
        let instance = read(&format!("{above}{STOPS}{below}"));
        assert_eq!(
            (&*distances(&instance), names(&instance)),
            (TRIANGLE, vec!["Mill", "Quay", "Pier"]),
            "{above}{below}"
        );
    }
    for text in [
        ",0,1\n0,30,50\n1,33,50\n2,33,54",
        ",0.0,1.0\n0.0,30,50\n1.0,33,50\n2.0,33,54",
        "0,1\n30,50\n33,50\n33,54",
        "3\n0 0\n3 0\n3 4",
        "x,y\n0 m,0 m\n3 m,0 m\n3 m,4 m",
    ] {
        assert_eq!(distances(&read(text)), TRIANGLE, "{text}");
    }
}

#[test]
fn stops_that_resemble_totals_or_headers_stay() {
    assert_eq!(noted("name,x,y\nA,0,0\nB,3,0\nC,3,4\nTotal,9,9", "read as a stop").instance.len(), 4);
    assert_eq!(noted("0,1\n3,1\n3,5", "read as a stop").instance.len(), 3);
    for (text, stops) in [
        ("x,y\n0,0\n3,0\n0,4\n3,4", 4),
        ("name,x,y\nA,0,0\nB,2,0\nC,2,2\nD,0,2\nCentre,1,1", 5),
        ("name,x,y\nA,0,0\nMax Bakery,2,0\nC,2,2", 3),
        ("x,y,rating\n0,0,good\n5,0,average\n5,7,poor\n1,9,average", 4),
    ] {
        assert_eq!(read(text).len(), stops, "{text}");
    }
    refused("name,x,y\nA,0,0\nB,3,0\nChurch of the Holy Cross,,", 4, "missing");
    refused("name,x,y\nA,0,0\nSource: our survey,,\nB,3,0", 3, "missing");
}

#[test]
fn a_position_may_stand_in_one_cell() {
    let expected = distances(&read("lat,lon\n48.5,-2.25\n47.125,3.1\n45.3,1.7"));
    let places = [("48.5", "-2.25"), ("47.125", "3.1"), ("45.3", "1.7")];
    for (header, cell) in [
        ("name,position", "\"LAT, LON\""),
        ("name,anything", "\"(LAT,LON)\""),
        ("name,gps", "LAT LON"),
        ("name,lon/lat", "LON/LAT"),
        ("name,geometry", "POINT (LON LAT)"),
        ("name,geom", "SRID=4326;Point Z(LON LAT 12)"),
        ("name,link", "\"https://maps.example/@LAT,LON,9z\""),
        ("name,where", "LAT°N LON°"),
    ] {
        let row = |(at, (latitude, longitude))| {
            format!("S{at},{}\n", cell.replace("LAT", latitude).replace("LON", longitude))
        };
        let rows: String = places.into_iter().enumerate().map(row).collect();
        let instance = read(&format!("{header}\n{rows}"));
        assert_eq!(
            (distances(&instance), names(&instance)),
            (expected.clone(), vec!["S0", "S1", "S2"]),
            "{cell}"
        );
    }
    for text in [
        "POINT (500 900)\nPOINT (503 900)\nPOINT (503 904)",
        "name;xy\nA;0 0\nB;3 0\nC;3 4",
        "(0, 0)\n(3, 0)\n(3, 4)",
    ] {
        assert_eq!(distances(&read(text)), TRIANGLE, "{text}");
    }
    refused("name;gps\nA;\nB;4.1, 5.2\nC;4.3, 5.1", 2, "position is missing");
}

#[test]
fn doubtful_positions_are_kept_with_a_note() {
    assert_eq!(
        noted("name,lat,lon\nA,48.1,2.2\nLost,0,0\nB,48.3,2.1\nC,48.2,2.6", "\"Lost\"").instance.len(),
        4
    );
    noted("name,lat,lon\nA,48.1,2.2\nOdd,2.3,48.2\nB,48.3,2.1\nC,48.2,2.6", "swapped: city 2 (\"Odd\")");
    assert_eq!(noted("x,y\n2.21,48.13\n2.14,48.32\n2.63,48.27", "degrees").summary.layout, Layout::Plane);
    assert!(reading("x,y\n0,0\n3.1,0.2\n3.3,4.9").summary.notes.is_empty());
    assert!(reading("x,y,earliest,latest\n0,0,1,2\n3,4,5,6").summary.has_time_windows);
    assert!(!reading("x,y,demand\n0,0,1\n3,4,5").summary.has_time_windows);
}

#[test]
fn what_stands_around_a_matrix_is_left_out() {
    for text in [
        ",A,B,C,D,All\nA,0,14,25,38,77\nB,16,0,21,33,70\nC,27,19,0,12,58\nD,36,31,11,0,78\nAll,79,64,57,83,283",
        ",A,B,C,D,Notes,Crates\nA,0,14,25,38,,4\nB,16,0,21,33,ring,2\nC,27,19,0,12,,1\nD,36,31,11,0,,9\nMean,20,16,14,21,,",
        "A,B,C,D,from\n0,14,25,38,A\n16,0,21,33,B\n27,19,0,12,C\n36,31,11,0,D",
        ",stop,A,B,C,D\n0,A,0,14,25,38\n1,B,16,0,21,33\n2,C,27,19,0,12\n3,D,36,31,11,0",
        ",A,B,C,D\n0,0,14,25,38\n1,16,0,21,33\n2,27,19,0,12\n3,36,31,11,0",
        ",0,1,2,3\nA,0,14,25,38\nB,16,0,21,33\nC,27,19,0,12\nD,36,31,11,0",
        "to,A,B,C,D\nfrom,,,,\nA,0,14,25,38\nB,16,0,21,33\nC,27,19,0,12\nD,36,31,11,0",
    ] {
        let instance = read(text);
        assert_eq!((&*distances(&instance), names(&instance)), (ONE_WAY, vec!["A", "B", "C", "D"]), "{text}");
    }
    for text in [
        "0,1,2,3\n0,14,25,38\n16,0,21,33\n27,19,0,12\n36,31,11,0",
        "1,0,14,25,38\n2,16,0,21,33\n3,27,19,0,12\n4,36,31,11,0",
        "0,14,25,38,77\n16,0,21,33,70\n27,19,0,12,58\n36,31,11,0,78\n79,64,57,83,283",
        "4\n0 14 25 38\n16 0 21 33\n27 19 0 12\n36 31 11 0",
        "NaN,14,25,38\n16,NaN,21,33\n27,19,NaN,12\n36,31,11,NaN",
        "Ay,14,25,38\n16,Bee,21,33\n27,19,Cee,12\n36,31,11,Dee",
    ] {
        assert_eq!(distances(&read(text)), ONE_WAY, "{text}");
    }
    assert_eq!(distances(&read("self,3,5\n3,self,4\n5,4,self")), TRIANGLE);
}

#[test]
fn a_triangle_holds_both_ways() {
    for text in [
        "0,14,25,38\n0,0,21,33\n0,0,0,12\n0,0,0,0",
        ",A,B,C,D\nA,,,,\nB,14,,,\nC,25,21,,\nD,38,33,12,",
        "0 14 25 38\n0 21 33\n0 12\n0",
        "14\n25 21\n38 33 12",
        "14 25 38\n21 33\n12",
        "A\n14,B\n25,21,C\n38,33,12,D",
        ",A,B,C\nB,14\nC,25,21\nD,38,33,12",
        ",B,C,D\nA,14,25,38\nB,,21,33\nC,,,12",
    ] {
        assert_eq!(distances(&noted(text, "symmetric").instance), BOTH_WAYS, "{text}");
    }
    assert_eq!(distances(&noted("0,1,2\ninf,0,3\ninf,inf,0", "no roads").instance), "- 1 2 / - - 3 / - - -");
}

#[test]
fn cells_may_hold_units_times_and_marks() {
    for (cells, unit) in [
        (["75 km", "2,5 km", "60km"], "km"),
        (["$75", "$2.5", "$60"], "$"),
        (["1:15", "0:02:30", "01:00"], "minutes"),
        (["1 hour 15 mins", "2 min 30 s", "1 hour"], "minutes"),
        (["1h 15m", "2.5m", "1h00"], "minutes"),
    ] {
        let [ab, ac, bc] = cells;
        let found = reading(&format!(";A;B;C\nA;0;{ab};{ac}\nB;{ab};-;{bc}\nC;{ac};{bc};"));
        assert_eq!(
            (&*distances(&found.instance), found.summary.unit),
            ("- 75 2.5 / 75 - 60 / 2.5 60 -", Some(unit))
        );
    }
    refused(",A,B,C\nA,0,1 km,2 km\nB,1 km,0,3 mi\nC,2 km,3 km,0", 3, "is in mi, but other cells are in km");
    refused(",A,B,C\nA,0,1 km,2 km\nB,1 km,0,3\nC,2 km,3 km,0", 3, "without a unit");
    for mark in ["null", "None", "9223372036854775807", "1.7976931348623157e+308", "9.22337E+18", "no route"]
    {
        assert_eq!(distances(&read(&format!("0,3,5\n{mark},0,4\n5,4,0"))), "- 3 5 / - - 4 / 5 4 -", "{mark}");
    }
    assert_eq!(distances(&noted("0,3,5\n-1,0,4\n5,4,0", "negative").instance), "- 3 5 / -1 - 4 / 5 4 -");
    noted("0,3,5\n0,0,4\n5,4,0", "free roads");
}

#[test]
fn a_huge_cost_does_not_round_the_others_away() {
    for (huge, shown) in [
        ("1e15", "1000000000000000"),
        ("999999999999999", "999999999999999"),
        ("1e18", "1000000000000000000"),
    ] {
        let instance =
            read(&format!("0,0.125,{huge},0.3\n0.125,0,0.4,{huge}\n{huge},0.4,0,0.7\n0.3,{huge},0.7,0"));
        let length = |tour: [usize; 4]| instance.length(tsp::check(&instance, &tour).unwrap());
        assert_eq!(length([0, 1, 2, 3]).to_string(), "1.525");
        assert_eq!(instance.length(instance.cost(0, 2).unwrap()).to_string(), shown);
        assert_eq!(length([0, 1, 3, 2]).to_string(), format!("{}.825", 2 * shown.parse::<u64>().unwrap()));
        assert_eq!(instance.length(instance.cost_within(1.5259)).to_string(), "1.525");
    }
    refused("0,0.1,1e15,0.3\n0.1,0,0.4,1234567890123457\n0.2,0.4,0,0.7\n0.3,0.1,0.7,0", 2, "rounded away");
}

#[test]
fn roads_are_read_as_a_list() {
    for text in [
        "from,to,km\nA,B,3\nA,C,5\nB,C,4",
        "minutes;Destination;Origin;Distance\n9;B;A;3\n9;C;B;4\n9;A;C;5\n",
        ",source_id,target_id,cost\n0,1,2,3\n1,2,1,3\n2,1,3,5\n3,3,1,5\n4,2,3,4\n5,3,2,4\n6,1,1,0\n,Total,,24",
        "A B 3km\nA C 5km\nB C 4km",
        "3 3\n1 2 3\n2 3 4\n1 3 5",
    ] {
        assert_eq!(distances(&read(text)), TRIANGLE, "{text}");
    }
    assert_eq!(distances(&read("from,to,km,one way\nA,B,3,yes\nB,C,4,no\nC,A,5,")), "- 3 5 / - - 4 / 5 4 -");
    assert_eq!(
        distances(&noted("from,to,km\nA,B,3\nB,A,2\nB,C,4\nC,B,4\nC,A,5", "one-way").instance),
        "- 3 - / 2 - 4 / 5 4 -"
    );
    assert_eq!(distances(&read("from,to,km\nA,B,3\nａ,C,5\nb.,C,4")), TRIANGLE);
    noted("from,to,km\nMill,B,3\nMlil,C,5\nB,C,4", "misspelt: \"Mill\", \"Mlil\"");
    refused("from,to,km\nA,B,3\nB,C,4\nA,B,7", 4, "another cost on line 2");
    refused("from,to\nA,B\nB,C", 1, "no column holds their distances");
}

#[test]
fn two_layouts_that_fit_are_both_named_and_an_option_settles_it() {
    for (text, readings) in [
        (
            ",1,2,3\n1,,3,5\n2,3,,4\n3,5,4,",
            [(Layout::LabelledMatrix, TRIANGLE), (Layout::Matrix, "- 1 2 3 / 1 - 3 5 / 2 3 - 4 / 3 5 4 -")],
        ),
        ("1,4,5\n2,1,5\n3,1,1", [(Layout::Plane, TRIANGLE), (Layout::Matrix, "- 4 5 / 2 - 5 / 3 1 -")]),
        (
            "from,to,km\nA,B,3\nB,A,3\nB,C,4\nC,A,5",
            [(Layout::Roads, TRIANGLE), (Layout::OneWayRoads, "- 3 - / 3 - 4 / 5 - -")],
        ),
    ] {
        let error = try_reading(text, &ReadOptions::default()).unwrap_err();
        for (layout, expected) in readings {
            assert!(error.cause().contains(&format!("--layout {layout}")), "{error}");
            let found = try_reading(text, &with(|options| options.layout = Some(layout))).unwrap();
            assert_eq!(distances(&found.instance), expected, "{layout}");
        }
    }
}

#[test]
fn options_choose_columns_and_leave_stops_out() {
    let text = "code,shop,load,across,up\nk1,Mill,7,0,0\nk2,Inn,2,9,9\nk3,Quay,2,3,0\nk4,Pier,5,3,4";
    for position in [["ACROSS", "up"], ["4", "5"]] {
        let options = with(|options| {
            options.position_columns = position.map(String::from).into();
            options.name_column = Some("shop".into());
            options.leave_out = vec!["inn".into()];
        });
        let instance = try_reading(text, &options).unwrap().instance;
        assert_eq!((&*distances(&instance), names(&instance)), (TRIANGLE, vec!["Mill", "Quay", "Pier"]));
    }
    let places =
        try_reading("x,y\n2.5,48\n3,47", &with(|options| options.layout = Some(Layout::Places))).unwrap();
    assert_eq!(distances(&places.instance), distances(&read("lon,lat\n2.5,48\n3,47")));
    let by_time = with(|options| options.cost_column = Some("min".into()));
    assert_eq!(
        distances(&try_reading("from,to,km,min\nA,B,1,3\nB,C,1,4\nA,C,1,5", &by_time).unwrap().instance),
        TRIANGLE
    );
    let without = with(|options| options.leave_out = vec!["D".into()]);
    assert_eq!(
        distances(&try_reading(",A,B,C,D\nA,0,3,5,1\nB,3,0,4,1\nC,5,4,0,1", &without).unwrap().instance),
        TRIANGLE
    );

    for (options, cause) in [
        (
            with(|options| options.name_column = Some("shop".into())),
            "no column \"shop\"; the columns are \"x\", \"y\"",
        ),
        (by_time, "--cost-column finds nothing"),
        (without, "--leave-out \"D\" finds nothing"),
        (with(|options| options.layout = Some(Layout::Matrix)), "as many distances in a row"),
    ] {
        let error = try_reading("x,y\n0,0\n3,0\n3,4", &options).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_refusal_says_what_it_saw() {
    for (text, cause) in [
        ("shop,address\nMill,\"1 High Street, Ay\"\nInn,\"2 Low Street, Ay\"", "addresses are not looked up"),
        (
            "Name;Straße;Hausnummer;PLZ\nA;Am Markt;4;10115\nB;Ring;71;10245\nC;Ufer;9;10999",
            "seem to be no coordinates",
        ),
        (
            "Mill,High Street,4,7011\nInn,Low Street,71,7042\nQuay,Low Street,9,7300",
            "seem to be no coordinates",
        ),
        ("shop,orders,revenue\nMill,4,70.5\nInn,7,31.25\nQuay,9,8", "\"orders\" and \"revenue\""),
        ("3\n0 3 5\n3 0 4\n5 4 0\n0 90\n10 20\n0 50", "time-window file"),
        ("4\n0 0\n3 0\n3 4", "promise 4 stops, but 3"),
        ("5,1,9,4\n2,8,8,1", "found 2 rows, the first with 4 numbers"),
    ] {
        refused(text, 1, cause);
    }
}
