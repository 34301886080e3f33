use cp_core::Stop;

use crate::{distances, names, numbers, read, refused, source, try_read};

#[test]
fn stops_are_read_however_they_are_saved() {
    for text in [
        "name,x,y\nMill,0,0\nOld Café,1.5,0\nPier,1.5,2\n",
        "Round for week 12;;\n;;\nName;X;Y\nMill;0,0;0,0\n;;\nOld Café;1,5;0\nPier;1,5;2\n;;\n",
        "Y (km)\tstop name\tX (km)\tload\n0\tMill\t0\t4\n0\tOld Café\t1,5\n2\tPier\t1,5\t9",
        "\"name\", \"x\", \"y\"\n\"Mill\", \"0\", \"0\"\n\"Old Café\", \"1,5\", 0\nPier , \"1,5\" , 2,\n",
        ",name,posX,posY\n0,Mill,0,0\n1,Old Café,1.5,0\n2,Pier,1.5,2\n",
        ",,,\n,name,x,y\n,Mill,0,0\n,Old Café,1.5,0\n,Pier,1.5,2\n",
        "| name | x | y |\n|---|---|---|\n| Mill | 0 | 0 |\n| Old Café | 1.5 | 0 |\n| Pier | 1.5 | 2 |\n",
        "Stops by x and y\n# name x y\nMill 0 0\n\"Old Café\"   1.5 0\n# Quay 9 9\nPier 1.5 2\n",
        "\"x\" \"y\"\n\"Mill\" 0 0\n\"Old Café\" 1.5 0\n\"Pier\" 1.5 2\n",
        "name,x,y\nMill,0,0\nname,x,y\nOld Café,1.5,0\nPier,1.5,2\n",
        "name\t\tx\ty\nMill\t\t\t0\t0\n\"Old Café\"\t1.5\t0\nPier\t\t1.5\t2\n",
        "Mill,0,0\nOld Café,1.5,0\nPier,1.5,2\n",
        "```csv\nname,x,y\n#first\nMill, 0, 0\nOld Café, 1.5, 0\nPier, 1.5, 2\nTotal, 3, 2\n```\n",
        "name,tags,x,y\nMill,a;b,0,0\nOld Café,a;c,1.5,0\nPier,b;c,1.5,2\n",
        "Mill,Pier,0,0\nOld Café,Pier,1.5,0\nPier,Mill,1.5,2\n",
        "Week,12\n1,Mill,0,0\n2,Old Café,1.5,0\n3,Pier,1.5,2\n",
        "Ort;Rechts;Hoch\nMill;0;0\nOld Café;1,5;0\nPier;1,5;2\n",
    ] {
        let instance = read(text);
        assert_eq!(distances(&instance), "- 1.5 2.5 / 1.5 - 2 / 2.5 2 -", "{text}");
        assert_eq!(
            (names(&instance), numbers(&instance)),
            (vec!["Mill", "Old Café", "Pier"], vec![1, 2, 3]),
            "{text}"
        );
    }
    for text in [
        "0 0\n1,5 0\n1,5 2",
        "0,0\n1.5,0\n1.5,2",
        "1 0 0\n2 1.5 0\n3 1.5 2",
        "x,y,z\n0,0,0\n0,1.5,0\n0,1.5,2",
    ] {
        assert_eq!(distances(&read(text)), "- 1.5 2.5 / 1.5 - 2 / 2.5 2 -", "{text}");
    }
}

#[test]
fn stops_keep_their_own_numbers_and_odd_names() {
    let instance = read("id,name,x,y\n70,#4 Quay,0,0\n12,X,3,4\n");
    assert_eq!((numbers(&instance), names(&instance)), (vec![70, 12], vec!["#4 Quay", "X"]));
    assert_eq!(names(&read("name,x,y\n#1,0,0\n#2,3,4\n")), ["#1", "#2"]);
    assert_eq!(names(&read("id,x,y\nb7,0,0\na2,3,4\n")), ["b7", "a2"]);
    assert_eq!(read("x,y\n5,5").len(), 1);
    assert_eq!(distances(&read("0,0\n3,4")), "- 5 / 5 -");
}

#[test]
fn places_are_a_great_circle_apart() {
    let quarter = 6371.0088 * std::f64::consts::FRAC_PI_2;
    for text in [
        "lat,lon\n0,-45\n0,45",
        "Longitude;Latitude\n179,5;0\n-90,5;0",
        "stop_lon,stop_lat\n12.5,-30.5\n12.5,59.5",
        "Lat (°N)\tLng (°E)\n30°30'S\t12°30′0″E\n59.5 N\t12,500",
    ] {
        let instance = read(text);
        assert!((instance.length(instance.cost(0, 1).unwrap()).to_f64() - quarter).abs() < 1e-5, "{text}");
    }
}

#[test]
fn matrices_are_read_however_they_are_saved() {
    const EXPECTED: &str = "- 4 - / 6.5 - 3 / 2 - -";
    for text in [
        ",X,Y,Z\nX,0,4,\nY,6.5,0,3\nZ,2,inf,0\n",
        "Distances in 2024;;;\nfrom \\ to;X;Y;Z\nx;-;4;-\ny;6,5;-;3\nz;2;INF;-\n;;;\n",
        ",Z,X,Y\nX,,0,4\nY,3,6.5,0\nZ,0,2,\n",
        "  X Y Z\nX 0 4 inf\nY 6.5 0 3\nZ 2 - 0\n",
        "X,0,4,\nY,6.5,0,3\nZ,2,,0\n",
        ", X, Y, Z\nX, 0, 4, \nY, 6.5, 0, 3\nZ, 2, , 0\n",
    ] {
        let instance = read(text);
        assert_eq!(
            (distances(&instance), names(&instance)),
            (EXPECTED.into(), vec!["X", "Y", "Z"]),
            "{text}"
        );
    }
    for text in [
        "0,4,\n6.5,0,3\n2,,0",
        ",4,\n6.5,,3\n2,,",
        "inf 4 inf\n6.5 inf 3\n2 inf inf",
        "A,B,C\n0,4,\n6.5,0,3\n2,,0",
    ] {
        assert_eq!(distances(&read(text)), EXPECTED, "{text}");
    }
    let numbered = read(",10,20,30\n10,0,4,\n20,6.5,0,3\n30,2,,0\n");
    assert_eq!((distances(&numbered), numbers(&numbered)), (EXPECTED.into(), vec![10, 20, 30]));
}

#[test]
fn a_symmetric_matrix_is_not_mistaken_for_a_labelled_one() {
    for text in [
        "0,5,2,7\n5,0,4,1\n2,4,0,6\n7,1,6,0",
        ",5,2,7\n5,,4,1\n2,4,,6\n7,1,6,",
        "- 5 2 7\n5 - 4 1\n2 4 - 6\n7 1 6 -",
        "0\n5 0\n2 4 0\n7 1 6 0",
        ",A,B,C,D\nA,0\nB,5,0\nC,2,4,0\nD,7,1,6,0",
        ",0,1,2,3\n0,0,5,2,7\n1,5,0,4,1\n2,2,4,0,6\n3,7,1,6,0",
    ] {
        let instance = read(text);
        assert_eq!(distances(&instance), "- 5 2 7 / 5 - 4 1 / 2 4 - 6 / 7 1 6 -", "{text}");
        assert!(instance.is_symmetric());
    }
}

#[test]
fn faults_and_ambiguities_name_their_line_and_cause() {
    for (text, line, cause) in [
        ("x,y\n", 1, "no cities"),
        ("Dear all,\nthe round is attached.\n", 1, "found no cities"),
        ("x,y\n0,0\n1,\n2,2", 3, "missing"),
        ("name,x,y\nA,0,0\nB,,\nC,2,2", 3, "missing"),
        ("x,y\n0,0\nNaN,1", 3, "not a number"),
        ("x,y\n0,0\n#DIV/0!,1\n2,2", 3, "not a number"),
        ("0 0\n#N/A #N/A\n2 2\n3 1", 2, "not a number"),
        ("name,x,y\nA,0,0\n#2,,\nC,2,2", 3, "missing"),
        ("0,5,NaN,7\n5,0,4,1\n2,4,0,6\n7,1,6,0", 1, "not a number"),
        ("x,y\n0,0\ninf,1", 3, "not a finite"),
        ("x,y\n0,0\n1e200,1", 3, "overflow"),
        ("x,y\n0,5,0,7\n1,5,2,5", 2, "4 cells"),
        ("x\ty\n1,250\t3\n7\t2", 2, "could be 1.25 or 1250"),
        ("1O,5\n3,4\n6,7\n8,9", 1, "neither a title nor"),
        ("name x y\nNew York 4 7\nRome 5 0", 2, "needs quotes"),
        ("5,5\nx,y\n3,4", 1, "above the header"),
        ("lat,lon\n44,11\n120,35", 3, "latitude"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4", 1, "same coordinate"),
        ("4,0,0\n9,3,4\n2,6,1\n7,7,7", 1, "add a header"),
        ("0,1,2,3\n1,0,4,5\n2,4,0,6", 1, "square matrix"),
        ("0,1,2,3\n1,0,4\n2,4,0,6\n3,5,6,0", 2, "3 distances instead of 4"),
        (",A,B,C\nA,0,1,2\nB,1,0,3", 1, "\"C\" has no row"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nD,2,3,0", 4, "\"D\" has no column"),
        (",A,B,A\nA,0,1,2\nB,1,0,3\nA,2,3,0", 1, "two columns"),
        (",A,B\nA,0,NaN\nB,1,0", 2, "not a number"),
        (",A,B\nA,0,1\nB,-inf,0", 3, "not a finite"),
        (",A,B\nA,0,1\nB,9e18,0", 3, "overflow"),
        (",1,2,3\n1,,4,5\n2,4,,6\n3,5,6,", 1, "labels or distances"),
    ] {
        refused(text, line, cause);
    }
    assert_eq!(try_read(" \n\n").unwrap_err().to_string(), "file: the file is empty");
    refused(&"1,".repeat(6000), 1, "limit of 5000");
}

#[test]
fn reading_heeds_the_stop() {
    let stop = Stop::new();
    stop.cancel();
    let nodes: String = (1..9000).map(|city| format!("{city} 1 1\n")).collect();
    for text in [format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}"), nodes] {
        assert!(tsp::read(&source(&text), &stop).unwrap_err().is_stopped());
    }
}
