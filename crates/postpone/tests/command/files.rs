use crate::{Ended, STOPS, Sandbox};

#[test]
fn check_takes_back_what_tsp_writes() {
    for (flags, length) in [("", 14), ("--path 4,2", 10)] {
        let sandbox = Sandbox::new().with("stops", STOPS);
        for name in ["best.tour", "best.csv", "best.TSV"] {
            let json = sandbox.run(&format!("tsp stops --json --tour-out {name} {flags}")).out;
            std::fs::write(sandbox.path("json"), json).unwrap();
            for solution in [name, "json"] {
                let ended = sandbox.run(&format!("check stops {solution} {flags}"));
                assert_eq!((ended.code, ended.out), (Some(0), format!("valid: a tour of length {length}\n")));
            }
        }
        assert!(
            sandbox.read("best.tour").contains("TOUR_SECTION")
                && sandbox.read("best.TSV").contains("\tMill\t")
        );
        assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 5, "a temporary file was left");
    }
    let wrong = Sandbox::new().with("stops", STOPS).with("tour", "1 2 3 2 5").run("check stops tour");
    assert_eq!((wrong.code, &*wrong.out), (Some(1), "wrong: city 2 (\"Pier\") is visited twice\n"));
}

#[test]
fn an_output_file_is_tried_before_anything_else() {
    let sandbox = Sandbox::new().with("stops.csv", STOPS);
    // The input is empty, so a later check would complain of that instead.
    sandbox.run("tsp - --tour-out nowhere/best.tour").refused("nowhere/best.tour: cannot be written");
    sandbox.run("pls - --svg .").refused("directory");
    sandbox.run("tsp - --tour-out same --svg ./same").refused("already uses");
    sandbox.run("tsp stops.csv --tour-out ./stops.csv").refused("already uses");
    assert_eq!(sandbox.read("stops.csv"), STOPS);
}

#[test]
fn an_old_file_survives_a_run_without_a_result() {
    let sandbox = Sandbox::new().with("stops", STOPS).with("best.tour", "old");
    let ended = sandbox.run("tsp stops --json --fix 1,2 --forbid 1,2 --tour-out best.tour");
    assert_eq!(ended.json()["status"], "infeasible");
    assert!(ended.err.contains("best.tour is not written") && sandbox.read("best.tour") == "old");
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new().with("stops", STOPS).with("real", "old");
    std::fs::set_permissions(sandbox.path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real", sandbox.path("link")).unwrap();
    sandbox.run("tsp stops --json --tour-out link").json();
    assert!(sandbox.path("link").is_symlink() && sandbox.read("real").contains("TOUR_SECTION"));
    assert_eq!(sandbox.path("real").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn names_stay_text() {
    let stops = "name,x,y\n</text><script>&,0,0\n=1+1,3,0\n\"a\x1b[2J\"\"b\",3,4\n";
    let sandbox = Sandbox::new().with("stops", stops).with("grid", "<b>,\n&,\n");
    let ended = sandbox.run("tsp stops --json --svg tour.svg --tour-out tour.csv");
    assert!(ended.json()["names"][0] == "</text><script>&" && !ended.out.contains('<'));
    let svg = sandbox.read("tour.svg");
    assert!(
        svg.contains("&lt;/text&gt;&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\x1b')
    );
    assert!(sandbox.read("tour.csv").contains(",'=1+1,"));
    assert!(!sandbox.run("tsp stops").out.contains('\x1b'));

    sandbox.run("pls grid --json --svg square.svg").json();
    let svg = sandbox.read("square.svg");
    assert_eq!([svg.matches("&lt;b&gt;").count(), svg.matches("bold").count()], [2, 2]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.start("generate tsp --cities 50000");
    drop(child.stdout.take());
    let ended = Ended::of(child);
    assert_eq!((ended.code, &*ended.err), (Some(0), ""));

    let mut child = sandbox.start("tsp - -v");
    drop((child.stdout.take(), child.stderr.take()));
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), STOPS.as_bytes()).unwrap();
    assert_eq!(Ended::of(child).code, Some(0));
}

#[test]
fn an_ending_that_cannot_be_written_gets_a_note() {
    let sandbox = Sandbox::new().with("stops", STOPS);
    let ended = sandbox.run("tsp stops --svg tour.png --tour-out tour.xlsx");
    assert!(
        ended.err.contains("tour.png will hold SVG")
            && ended.err.contains("tour.xlsx will hold a TSPLIB tour")
    );
    assert!(
        sandbox.read("tour.png").starts_with("<svg") && sandbox.read("tour.xlsx").contains("TOUR_SECTION")
    );
    assert!(!sandbox.run("tsp stops --svg tour.SVG --tour-out tour.txt").err.contains("note"));
}

#[test]
fn labels_do_not_overprint() {
    let cluster =
        |left: usize| (0..12).map(move |at| format!("Stop {left}-{at},{},{}\n", left + at % 4, at / 4));
    let one_far: String = cluster(0).chain(["Stop far,90000,70000\n".into()]).collect();
    for stops in [one_far, cluster(0).chain(cluster(90_000)).collect()] {
        let sandbox = Sandbox::new().with("stops", format!("name,x,y\n{stops}"));
        sandbox.run("tsp stops --json --svg tour.svg --fail-limit 1").json();
        let svg = sandbox.read("tour.svg");
        let span = |element: &str| {
            let (tag, rest) = element.split_once('>')?;
            let text = rest.split('<').next()?.trim();
            let attribute = |key: &str| tag.split_once(&format!(" {key}=\""))?.1.split('"').next();
            let width = 6.0 * text.len() as f64;
            let share_to_the_left =
                ["start", "middle", "end"].iter().position(|&side| Some(side) == attribute("text-anchor"))?
                    as f64
                    / 2.0;
            let left = attribute("x")?.parse::<f64>().ok()? - share_to_the_left * width;
            text.starts_with("Stop").then_some((left, left + width, attribute("y")?.parse::<f64>().ok()?))
        };
        let labels: Vec<(f64, f64, f64)> = svg.split("<text").filter_map(span).collect();
        assert_eq!(labels.len(), stops.lines().count());
        for (at, &(left, right, y)) in labels.iter().enumerate() {
            let is_clear =
                |other: &(f64, f64, f64)| other.1 < left || right < other.0 || (other.2 - y).abs() >= 12.0;
            assert!(labels[..at].iter().all(is_clear), "{svg}");
        }
    }
}
