use std::io::Write;

use serde_json::json;

use crate::{STOPS, pipe, shipped};

#[test]
fn the_json_has_the_promised_fields() {
    for preset in ["auto", "paper"] {
        let result = pipe(&format!("tsp - --json --preset {preset}"), STOPS).json();
        assert_eq!(
            [&result["status"], &result["cost"], &result["bound"]],
            [&json!("optimal"), &json!(14), &json!(14)]
        );
        assert!([json!([1, 5, 3, 2, 4]), json!([1, 4, 2, 3, 5])].contains(&result["tour"]), "{result}");
        assert_eq!(result["names"][0], "Mill");
        assert!(result["stats"]["seconds"].is_f64());
        for field in ["nodes", "fails", "subproblems", "discrepancy"] {
            assert!(result["stats"][field].is_u64(), "{field} in {result}");
        }
    }
}

#[test]
fn small_and_odd_instances_have_the_right_cost() {
    let tsplib = |nodes: &str| format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}");
    let utf16: Vec<u8> = format!("\u{feff}{STOPS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(STOPS.as_bytes()).unwrap();
    let cases: [(Vec<u8>, _); 11] = [
        (tsplib("1 5 5").into(), json!(0)),
        (tsplib("1 0 0\n2 0 2.5").into(), json!(6)),
        (tsplib("1 0 0\n2 3 0\n3 3 4\n4 3 0").into(), json!(12)),
        (tsplib("1 0 0\n2 3e11 0\n3 3e11 4e11").into(), json!(1_200_000_000_000_i64)),
        (tsplib("1 0 0\n2 4 0\n3 4 3\n4 0 3\nFIXED_EDGES_SECTION\n1 3\n-1").into(), json!(16)),
        (utf16, json!(14)),
        (gzip.finish().unwrap(), json!(14)),
        (b"Runde;;\r\nName;X;Y\r\nM\xfchle;0;0\r\nTor;0,03;0\r\nSee;0,03;0,04\r\n;;\r\n".into(), json!(0.12)),
        (",A,B,C\nA,0,0.1,\nB,,0,0.2\nC,-1,1,0".into(), json!(-0.7)),
        (",A,B,C\nA,0,1,1\nB,1,0,\nC,1,,0".into(), json!(null)),
        (tsplib("1 0 0\n2 4 0\n3 4 3\n4 0 3\nFIXED_EDGES_SECTION\n1 2\n1 3\n1 4\n-1").into(), json!(null)),
    ];
    for (input, cost) in cases {
        for preset in ["auto", "paper"] {
            let result = pipe(&format!("tsp - --json --preset {preset}"), &input).json();
            let status = if cost.is_null() { "infeasible" } else { "optimal" };
            assert_eq!(
                (&result["status"], &result["cost"], &result["bound"]),
                (&json!(status), &cost, &cost)
            );
        }
    }
}

#[test]
fn paths_and_edges_are_given_by_number_or_name() {
    let root13 = 13f64.sqrt();
    for (flags, cost, ends) in [
        ("--path 1,2", 3.0 + root13 + 2.0 + 3.0, [Some(1), Some(2)]),
        ("--path inn,_old,Pier", 10.0, [Some(4), Some(2)]),
        ("--path Gate,", 12.0, [Some(5), None]),
        ("--path ,Gate", 12.0, [None, Some(5)]),
        ("--path ,", 10.0, [None, None]),
        ("--fix Mill,Quay", 14.0 - 2.0 + root13 + 4.0 - 3.0, [Some(1), None]),
        ("--forbid 2,4 --forbid 1,2", 13.0 + root13, [Some(1), None]),
    ] {
        let result = pipe(&format!("tsp - --json {flags}"), STOPS).json();
        assert!((result["cost"].as_f64().unwrap() - cost).abs() < 1e-8, "{flags}: {result}");
        for (end, at) in ends.into_iter().zip([0, 4]) {
            assert!(end.is_none_or(|end| result["tour"][at] == end), "{flags}: {result}");
        }
        assert_eq!(result["tour"].as_array().unwrap().len(), 5);
    }
    pipe("tsp - --path 1,9", STOPS).refused("\"9\" is not the number or the name");
    pipe("tsp - --path 1,1", STOPS).refused("same city");
    pipe("tsp - --path 1", STOPS).refused("comma");
}

#[test]
fn the_target_is_in_the_files_units() {
    let capitals = shipped("capitals.csv");
    let best = pipe("tsp - --json", &capitals).json();
    let early = pipe("tsp - --json --preset paper --target 60000.5", &capitals).json();
    let [best, cost, bound] =
        [&best["cost"], &early["cost"], &early["bound"]].map(|value| value.as_f64().unwrap());
    assert!(bound <= best && best <= cost && cost <= 60_000.5, "{early}");
    assert_eq!(early["status"], "feasible");
}

#[test]
fn text_names_the_stops() {
    let ended = pipe("tsp - --path Inn,_old,Pier", STOPS);
    let stops = "     4  Inn, old\n     1  Mill\n     5  Gate\n     3  Quay\n     2  Pier\n";
    assert_eq!(ended.out, format!("status: optimal\ncost: 10\nbound: 10\npath:\n{stops}"));
}

#[test]
fn a_seed_gives_the_same_run() {
    let instance = pipe("generate tsp --cities 25 --asymmetric --seed 4", "").out;
    let [first, second] = [(); 2].map(|()| {
        let mut result = pipe("tsp - --json --seed 3", &instance).json();
        result["stats"]["seconds"].take();
        result
    });
    assert_eq!((&first, &first["status"]), (&second, &json!("optimal")));
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause() {
    pipe("tsp - --json", STOPS.replace("4,3", "4,three"))
        .refused("standard input: line 3: \"three\" is not a number");
    pipe("tsp -", "").refused("the file is empty");
}

#[test]
fn what_was_read_is_said_on_standard_error_and_in_the_json() {
    let ended = pipe(
        "tsp - --json --name-column shop",
        "code,shop,x,y,opens\na,Mill,0,0,8\nb,Inn,3,4,9\nSum,,3,4,\n",
    );
    assert!(ended.err.starts_with("read: 2 stops by coordinates in the plane"), "{}", ended.err);
    assert!(ended.err.contains("used only with --windows"), "{}", ended.err);
    let read = ended.json()["read"].take();
    assert_eq!(
        json!([read["layout"], read["stops"], read["columns"]]),
        json!(["plane", 2, {"name": "shop", "x": "x", "y": "y"}])
    );
    assert_eq!(
        json!([read["rows_left_out"], read["columns_left_out"]]),
        json!([[{"line": 4, "text": "Sum"}], ["code", "opens"]])
    );

    let flags = "--layout places --position-columns 3,2 --leave-out C";
    let cost =
        pipe(&format!("tsp - --json {flags}"), "A,0,0\nB,90,0\nC,5,5").json()["cost"].as_f64().unwrap();
    assert!((cost - 6371.0088 * std::f64::consts::PI).abs() < 1e-4, "{cost}");
}

#[test]
fn after_a_long_tour_the_status_comes_last() {
    let out = pipe("tsp -", shipped("capitals.csv")).out;
    let last: Vec<&str> = out.lines().rev().take(3).filter_map(|line| line.split(':').next()).collect();
    assert!(out.starts_with("tour:\n") && last == ["bound", "cost", "status"], "{out}");
}

#[test]
fn a_misspelt_name_suggests_the_nearest() {
    for (path, hint) in
        [("Mlil,Pier", "Mill"), ("Mill,quai", "Quay"), ("Inn,_old,Peer", "Pier"), ("Inn,", "Inn, old")]
    {
        pipe(&format!("tsp - --path {path}"), STOPS).refused(&format!("did you mean \"{hint}\"?"));
    }
    assert!(!pipe("tsp - --path Constantinople,", STOPS).err.contains("did you mean"));
    pipe("tsp - --path Mill,", STOPS.replace("Gate", "Mill")).refused("use one of the numbers 1, 5");
}
