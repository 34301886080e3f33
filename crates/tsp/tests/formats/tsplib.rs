use std::path::Path;

use std::io::Write;

use cp_core::Stop;
use model_kit::Source;

use crate::{distances, numbers, read, reading, refused};

fn points(metric: &str, nodes: &str) -> String {
    let cities = nodes.lines().count();
    format!("TYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{nodes}\nEOF\n")
}

fn matrix(cities: usize, format: &str, weights: &str) -> String {
    format!(
        "DIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    )
}

#[test]
fn every_metric_follows_its_definition() {
    for (metric, nodes, cost) in [
        ("EUC_2D", "1 0 0\n2 2.5 0", 3),
        ("EUC_2D", "1 1 1\n2 1 1", 0),
        ("EUC_2D", "1 0 0\n2 3e11 4e11", 500_000_000_000),
        ("EUC_3D", "1 0 0 0\n2 2 3 6", 7),
        ("CEIL_2D", "1 0 0\n2 1 1", 2),
        ("CEIL_2D", "1 0 0\n2 3 4", 5),
        ("MAN_2D", "1 0 0\n2 1.3 -2.3", 4),
        ("MAN_3D", "1 0 0 0\n2 1 2 -3", 6),
        ("MAX_2D", "1 0 0\n2 1.4 -2.6", 3),
        ("MAX_3D", "1 0 0 0\n2 1 2 -9", 9),
        ("ATT", "1 0 0\n2 10 0", 4),
        ("ATT", "1 0 0\n2 30 10", 10),
        // A degree and thirty minutes along the equator are 166.99 km.
        ("GEO", "1 0 0\n2 0 -1.30", 167),
    ] {
        assert_eq!(read(&points(metric, nodes)).cost(0, 1), Some(cost), "{metric} {nodes}");
    }
}

#[test]
fn every_layout_gives_the_same_matrix() {
    for (formats, weights) in [
        (&["FULL_MATRIX"][..], "9999999999999999999 1 2 3\n1 0 4 5 2 4\n0 6 3 5 6 0"),
        (&["UPPER_ROW", "LOWER_COL"], "1 2 3 4 5 6"),
        (&["LOWER_ROW", "UPPER_COL"], "1 2 4 3 5 6"),
        (&["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 3 0 4 5 0 6 0"),
        (&["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2 4 0 3 5 6 0"),
    ] {
        for format in formats {
            let instance = read(&matrix(4, format, weights));
            assert_eq!(distances(&instance), "- 1 2 3 / 1 - 4 5 / 2 4 - 6 / 3 5 6 -", "{format}");
            assert!(instance.is_symmetric());
        }
    }
    assert_eq!(distances(&read(&matrix(2, "FULL_MATRIX", "0 -1.25\ninf 0"))), "- -1.25 / - -");
}

#[test]
fn a_loose_header_is_read() {
    let text = "# made in an editor\r\nname : a: b\r\n\r\ntype = tsp (mine)\r\nedge_weight_type\t:\teuc_2d\r\n\
                node_coord_section :\r\n 30\t0,0 0\r\n 10 3.0e0 0\r\n20,3,4\r\ndimension:3";
    let instance = read(text);
    assert_eq!(distances(&instance), "- 3 5 / 3 - 4 / 5 4 -");
    assert_eq!(numbers(&instance), [30, 10, 20]);
}

#[test]
fn text_after_the_end_is_left_out() {
    let found =
        reading(&format!("{}Best known: 1,5\n12\n1 2 3\n", points("EUC_2D", "1 0 0\n2 3.000 0\n3 3 4")));
    assert_eq!(distances(&found.instance), "- 3 5 / 3 - 4 / 5 4 -");
    assert_eq!(found.summary.rows_left_out, [(9, "Best known: 1,5".to_owned())]);
}

#[test]
fn rounding_that_swamps_the_distances_gets_a_note() {
    let notes = |nodes| reading(&points("EUC_2D", nodes)).summary.notes;
    assert!(notes("1 4.1 52.2\n2 4.9 52.4\n3 5.2 51.7")[0].contains("rounds each distance"));
    assert!(notes("1 41.5 522\n2 49 524\n3 52 517").is_empty());
}

#[test]
fn fixed_and_listed_edges_use_the_files_numbers() {
    let with = |sections: &str| read(&points("MAN_2D", "7 0 0\n8 1 0\n9 1 2").replace("EOF", sections));
    assert_eq!(with("FIXED_EDGES_SECTION\n9 7\n7 9\n-1").fixed_edges(), [(0, 2)]);
    for sections in
        ["EDGE_DATA_SECTION\n8 7\n8 9\n-1", "EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n8 7 9 -1\n-1"]
    {
        assert_eq!(distances(&with(sections)), "- 1 - / 1 - 2 / - 2 -");
    }
    let directed =
        read(&format!("TYPE: ATSP\n{}FIXED_EDGES_SECTION\n3 1\n-1", matrix(3, "UPPER_ROW", "1 1 1")));
    assert_eq!((directed.is_symmetric(), directed.fixed_edges()), (false, &[(2, 0)][..]));
}

#[test]
fn faults_name_their_line_and_cause() {
    let good = points("EUC_2D", "1 0 0\n2 5 5\n3 9 0");
    for (from, to, line, cause) in [
        ("DIMENSION: 3", "DIMENSION: 4", 2, "promises 4 cities, but 3"),
        ("DIMENSION: 3", "DIMENSION: 2", 2, "promises 2 cities, but 3"),
        ("DIMENSION: 3", "DIMENSION: 3000000000", 2, "limit of 1000000"),
        ("DIMENSION: 3", "DIMENSION: -3", 2, "DIMENSION"),
        ("DIMENSION: 3", "DIMENSION: 3\nDIMENSION: 4", 3, "contradicts line 2"),
        ("TYPE: TSP", "TYPE: SOP", 1, "another problem"),
        ("EOF", "DEMAND_SECTION", 8, "another problem"),
        ("EUC_2D", "XRAY1", 3, "XRAY1"),
        ("EUC_2D", "EUC_3D", 5, "needs 3 coordinates"),
        ("2 5 5", "2 5", 6, "coordinates"),
        ("2 5 5", "2 5 5 5", 6, "needs 2 coordinates"),
        ("2 5 5", "2 NaN 5", 6, "not a number"),
        ("2 5 5", "2 1e300 5", 6, "overflow"),
        ("2 5 5", "1 5 5", 6, "already on line 5"),
        ("EOF", "FIXED_EDGES_SECTION\n1 4\n-1", 9, "no city 4"),
        ("EOF", "FIXED_EDGES_SECTION\n1\n-1", 9, "second city"),
        ("EOF", "EOF\n4 1 1", 9, "after EOF"),
        ("EOF", "EDGE_DATA_FORMAT: LISTS\nEDGE_DATA_SECTION\n1 2\n-1", 8, "neither EDGE_LIST nor ADJ_LIST"),
        ("EOF", "EDGE_DATA_SECTION\n1 2 3 1 -1\n2 3 -1\n-1", 8, "EDGE_DATA_FORMAT is missing"),
    ] {
        refused(&good.replace(from, to), line, cause);
    }
    refused(&matrix(3, "UPPER_ROW", "1 2"), 4, "need 3 weights, but 2");
    refused(&matrix(3, "UPPER_ROW", "1 2\n4000000000000000000"), 6, "overflow");
    refused(&matrix(900_000, "UPPER_ROW", "1 2"), 1, "limit of 5000");
    refused(&matrix(5000, "UPPER_ROW", "1 2"), 4, "but 2 were found");
}

#[test]
fn what_is_written_reads_back() {
    let plain = tsp::generate(9, 1).unwrap();
    for instance in [
        plain.shuffled(2).with_fixed_edges(&[(1, 5)]).unwrap(),
        plain.clone().without_edges(&[(1, 5)]).unwrap(),
        plain.open_path(Some(3), None).unwrap(),
        tsp::generate_asymmetric(9, 1).unwrap(),
        read("x,y\n0,0\n0.3,0.1\n0.7,0.9"),
    ] {
        let mut text = Vec::new();
        tsp::write_tsplib(&instance, "two\nlines", &mut text).unwrap();
        let back = read(str::from_utf8(&text).unwrap());
        assert_eq!((distances(&back), back.fixed_edges()), (distances(&instance), instance.fixed_edges()));
    }
}

#[test]
fn published_instances_have_their_listed_lengths() {
    let Some(directory) = std::env::var_os("TSPLIB_DIR") else {
        // The test harness would hide an `eprintln!`.
        _ = writeln!(std::io::stderr(), "skipped: TSPLIB_DIR is not set");
        return;
    };
    let (directory, stop) = (Path::new(&directory), Stop::new());
    let list = std::fs::read_to_string(directory.join("instances.tsv")).unwrap();
    assert!(list.lines().count() > 1);
    for row in list.lines().skip(1).map(|row| row.split('\t').collect::<Vec<_>>()) {
        let instance = tsp::read(&Source::open(directory.join(row[0]), &stop).unwrap(), &stop).unwrap();
        let in_order: Vec<usize> = (0..row[2].parse().unwrap()).collect();
        assert_eq!(tsp::check(&instance, &in_order), Ok(row[4].parse().unwrap()), "{}", row[0]);
    }
}
