use cp_core::Stop;
use tsp::{Instance, check};

use crate::{read, source};

fn four() -> Instance {
    read("id,name,x,y\n11,=Mill,0,0\n12,\"Quay, north\",3,0\n13,Old Pier,3,4\n14,Inn,0,4\n")
}

#[test]
fn the_checker_names_what_is_wrong() {
    let fault = |instance: &Instance, tour: &[usize]| check(instance, tour).unwrap_err().to_string();
    let instance = four();
    assert_eq!(instance.length(check(&instance, &[1, 0, 3, 2]).unwrap()).to_string(), "14");
    assert_eq!(fault(&instance, &[0, 1, 2]), "city 14 (\"Inn\") is not visited");
    assert!(fault(&instance, &[0, 1, 2, 3, 3]).contains("twice"));
    assert!(fault(&instance, &[0, 1, 2, 4]).contains("no city"));
    assert!(fault(&four().with_fixed_edges(&[(0, 2)]).unwrap(), &[0, 1, 2, 3]).contains("fixed edge"));
    assert!(fault(&four().without_edges(&[(0, 3)]).unwrap(), &[0, 1, 2, 3]).contains("no road"));
    assert!(
        fault(&four().open_path(Some(1), None).unwrap(), &[0, 1, 2, 3, 4]).contains("at its end of the path")
    );

    let one_way = Instance::from_matrix(3, |from, to| Some((from + 2 * to) as i64)).unwrap();
    let one_way = one_way.with_fixed_edges(&[(1, 0)]).unwrap();
    assert_eq!((check(&one_way, &[1, 0, 2]), check(&one_way, &[0, 1, 2]).is_err()), (Ok(9), true));
    assert_eq!(check(&read("x,y\n1,1"), &[0]), Ok(0));
}

#[test]
fn a_route_runs_from_the_start_to_the_end() {
    assert_eq!(four().route(&[2, 3, 0, 1]), [0, 1, 2, 3]);
    for (start, end) in [(Some(2), Some(3)), (Some(2), None), (None, Some(3))] {
        let path = four().open_path(start, end).unwrap();
        for tour in [[0, 3, 4, 2, 1], [1, 2, 4, 3, 0]] {
            assert_eq!(path.route(&tour), [2, 1, 0, 3]);
            assert_eq!(path.length(check(&path, &tour).unwrap()).to_string(), "11");
        }
    }
}

#[test]
fn tours_are_read_in_every_form() {
    let instance = four();
    let read = |text: &str| tsp::read_tour(&instance, &source(text), &Stop::new());
    let (mut tsplib, mut csv) = (Vec::new(), Vec::new());
    tsp::write_tour(&instance, &[2, 1, 0, 3], "four", &mut tsplib).unwrap();
    tsp::write_tour_csv(&instance, &[2, 1, 0, 3], b',', &mut csv).unwrap();
    let (tsplib, csv) = (String::from_utf8(tsplib).unwrap(), String::from_utf8(csv).unwrap());
    assert_eq!(
        csv,
        "number,name,x,y,distance_to_next\n11,'=Mill,0,0,4\n14,Inn,0,4,3\n13,Old Pier,3,4,4\n12,\"Quay, north\",3,0,3\n"
    );
    let several = "TYPE: TOUR\nTOUR_SECTION\n11 14 13 12 -1\n11 12 13 14 -1\n-1\nEOF\nfound by hand\n";
    for text in
        [&tsplib, &csv, several, "11 14 13 12 11", "11,14,13,12", "=Mill\ninn\nOld Pier\n\"Quay, north\"\n"]
    {
        assert_eq!(read(text).unwrap(), [0, 3, 2, 1], "{text}");
    }
    assert_eq!(read("11\n15\n").unwrap_err().to_string(), "file: line 2: the instance has no city \"15\"");
}

#[test]
fn a_table_of_the_tour_keeps_the_other_columns() {
    let written = |text: &str| {
        let mut csv = Vec::new();
        tsp::write_tour_csv(&read(text).shuffled(3).shuffled(0), &[0, 1], b',', &mut csv).unwrap();
        let mut lines: Vec<String> = String::from_utf8(csv).unwrap().lines().map(String::from).collect();
        lines[1..].sort();
        lines.join("\n")
    };
    let stops = "shop,street,zip,x,y,owed,=note,number of crates\nMill,\"1 Elm Rd, Ay\",01234,0,0,-5,=1+1,\nInn,,,3,4,2,+31 20,6";
    let expected = "number,name,x,y,distance_to_next,street,zip,owed,'=note,number of crates\n\
                    1,Mill,0,0,5,\"1 Elm Rd, Ay\",01234,-5,'=1+1,\n2,Inn,3,4,5,,,2,'+31 20,6";
    assert_eq!(written(stops), expected);
    assert_eq!(written(expected), expected);
    assert_eq!(
        written(",A,B,Notes\nA,0,1,ring\nB,2,0,"),
        "number,name,distance_to_next,Notes\n1,A,1,ring\n2,B,2,"
    );
}
