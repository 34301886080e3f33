//! Seeded mutation fuzzing of every parser: none may panic, and what one accepts must be sound.
//!
//! Each test tries a few thousand inputs or, with `FUZZ_SECONDS` set, goes on for that long. `FUZZ_SEED`
//! picks other inputs.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use cp_core::{Rng, Stop};
use model_kit::Source;

use crate::workbooks::{ROUND, archive, ods_parts, xlsx_parts};
use crate::{STOPS, maps};

const QUICK_CASES: u64 = 4000;

const TOKENS: &str = "\n~\r~,~;~\t~ ~|~\"~#~-~.~:~-1~0~1~2~3~256~257~5000~1e308~1e-320~NaN~inf~x~y~lat~é~\u{a0}~\
    \u{feff}~°~[~]~4294967296~9223372036854775807~-9223372036854775808~9007199254740991~1,234~EOF~order ~sep=~\
    Total~null~ km~1e15~POINT (~from~<~>~/>~&~{~}~&#0;~<![CDATA[~XFD1048576~\
    DIMENSION: ~\nFIXED_EDGES_SECTION\n~\nEDGE_DATA_SECTION\n~\nDISPLAY_DATA_SECTION\n";

fn mutate(bytes: &mut Vec<u8>, seeds: &[&[u8]], rng: &mut Rng) {
    let token = TOKENS.split('~').nth(rng.below(TOKENS.split('~').count())).unwrap().as_bytes();
    let start = rng.below(bytes.len() + 1);
    let end = (start + rng.below(12)).min(bytes.len());
    let until =
        |stops: fn(&u8) -> bool| start + bytes[start..].iter().take_while(|byte| !stops(byte)).count();
    let other = seeds[rng.below(seeds.len())];
    let (end, new) = match rng.below(9) {
        0 => (end, Vec::new()),
        1 => ((start + 1).min(end), vec![rng.bits() as u8]),
        2 => (start, token.to_vec()),
        3 | 4 => (until(|byte| !byte.is_ascii_alphanumeric()), token.to_vec()),
        5 => (until(|&byte| byte == b'\n'), Vec::new()),
        6 => (start, bytes[start..end].repeat(1 << rng.below(9))),
        7 => (bytes.len(), Vec::new()),
        _ => (bytes.len(), other[rng.below(other.len())..].to_vec()),
    };
    bytes.splice(start..end, new);
}

/// Feeds mutants of `seeds` to `parse`, which says whether it accepted one.
fn fuzz<S: AsRef<[u8]>>(seeds: &[S], parse: impl Fn(&Source) -> bool) {
    fuzz_bytes(seeds, |bytes| Source::decode("fuzz", bytes, &Stop::new()).is_ok_and(|source| parse(&source)));
}

fn fuzz_bytes<S: AsRef<[u8]>>(seeds: &[S], accepts: impl Fn(&[u8]) -> bool) {
    let seeds: Vec<&[u8]> = seeds.iter().map(AsRef::as_ref).collect();
    seeds.iter().for_each(|seed| assert!(accepts(seed), "the seed {} is refused", seed.escape_ascii()));
    let setting = |name| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let limit = setting("FUZZ_SECONDS").map(Duration::from_secs);
    let stream = setting("FUZZ_SEED").unwrap_or(0);
    let started = Instant::now();
    let mut slowest = Duration::ZERO;
    let mut accepted = 0;
    let mut cases = 0;
    while limit.map_or(cases < QUICK_CASES, |limit| started.elapsed() < limit) {
        let mut rng = Rng::new(stream << 32 | cases);
        let mut bytes = seeds[rng.below(seeds.len())].to_vec();
        (0..1 << rng.below(4)).for_each(|_| mutate(&mut bytes, &seeds, &mut rng));
        let began = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(|| accepts(&bytes)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("case {cases}: {}", bytes.escape_ascii())));
        slowest = slowest.max(began.elapsed());
        cases += 1;
    }
    eprintln!("{cases} cases, {accepted} accepted, the slowest in {slowest:?}");
    assert!(0 < accepted && accepted < cases, "the mutants test only one side");
}

fn read_instance(source: &Source) -> bool {
    let Ok(instance) = tsp::read(source, &Stop::new()) else { return false };
    let n = instance.len();
    for (from, to) in (0..n.min(20)).flat_map(|from| (0..n.min(20)).map(move |to| (from, to))) {
        let cost = instance.cost(from, to);
        assert!(cost.is_none_or(|cost| cost.unsigned_abs() <= (1 << 60) / n as u64));
        assert!(!instance.is_symmetric() || cost == instance.cost(to, from));
    }
    let tour: Vec<usize> = (0..n).collect();
    let mut files = [Vec::new(), Vec::new(), Vec::new()];
    tsp::write_tour_csv(&instance, &tour, b',', &mut files[0]).unwrap();
    let is_place =
        |city| instance.map_position(city).is_some_and(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0);
    if instance.is_on_earth() && (0..n).all(is_place) {
        tsp::write_tour_gpx(&instance, &tour, "tour", &mut files[1]).unwrap();
        tsp::write_tour_geojson(&instance, &tour, &mut files[2]).unwrap();
    }
    for file in files.into_iter().filter(|file| !file.is_empty()) {
        let file = Source::decode("tour", file, &Stop::new()).unwrap();
        assert_eq!(tsp::read_tour(&instance, &file, &Stop::new()).as_ref(), Ok(&tour), "{}", file.text());
    }
    true
}

#[test]
fn decoder() {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(STOPS.as_bytes()).unwrap();
    let seeds: [Vec<u8>; 4] = [
        gzip.finish().unwrap(),
        "\u{feff}é,𝄞\r\n1,2\r".encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "x,y\n1,2\n".chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        b"M\xfchle;0,5\r\n\x1a".into(),
    ];
    fuzz(&seeds, |source| {
        assert!(!source.text().contains(['\r', '\0']));
        true
    });
}

#[test]
fn tsplib() {
    let seeds = [
        "NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1.5 3\n3 7 2\nEOF\n",
        "EDGE_WEIGHT_TYPE: MAN_3D\nNODE_COORD_SECTION\n1 0 0 0\n2 1 3 4\n3 7 2 1\nFIXED_EDGES_SECTION\n1 2\n-1\n",
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4.5\n5 6 0\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\n",
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_COL\nEDGE_WEIGHT_SECTION\n1 2 3\n",
    ];
    fuzz(&seeds, read_instance);
}

#[test]
fn tables() {
    let seeds = [
        STOPS,
        "Round;;\nid;Lat;Lon\n7;44,5;11°20'E\n8;52,4;4,9\n;;\n",
        "1 A 0 0\n2 B 1.5 3\n3 C 7 2\n",
        ",A,B,C\nA,0,1,\nB,2,0,inf\nC,1.25,3,0\n",
        "\t1\t2\n1\t0\t5\n2\t6\t0\n",
        "0\n1 0\n2 3 0\n4 5 6 0\n",
        "A,0,1,2\nB,1,0,3\nC,2,3,0\n",
        ",A,B,C,Sum,Notes\nA,0,0:10,0:20,0:30,\nB,0,0,1h05,1:05,ring\nC,0,0,0,0,\nSum,0,0:10,1:25,1:35,\n",
        "0,1,2\nNaN,4 km,5 km\n4 km,NaN,6 km\n5 km,6 km,NaN\n",
        "3\nname;gps\nA;52.1, 4.2\nB;52°30'N 4°E\nC;51.9, 4.4\nAverage;\n",
        "from,to,km,oneway\nA,B,3,no\nB,C,4,yes\nC,A,5,\nTotal,,12,\n",
        "3 3\n1 2 3\n2 3 4\n1 3 5\n",
        "0,.1,1e15,.3\n.1,0,.4,1e15\n.2,.4,0,.7\n.3,.1,.7,0\n",
        ",A,B,C\nB,14\nC,25,21\nD,38,33,12",
    ];
    fuzz(&seeds, read_instance);
}

#[test]
fn maps() {
    fuzz(&[maps::GPX, maps::KML], read_instance);
    fuzz(&[maps::GEOJSON, maps::OSRM], read_instance);
}

#[test]
fn workbooks() {
    let sheets = [("Round", ROUND), ("Notes", "Start;480'")];
    let read =
        |bytes: &[u8]| Source::decode("fuzz", bytes, &Stop::new()).is_ok_and(|source| read_instance(&source));
    for parts in [xlsx_parts(&sheets), ods_parts(&sheets)] {
        fuzz_bytes(&[archive(&parts)], read);
        // A checksum stops most of those mutants at the door, so the parts are also mutated before they are packed.
        const BORDER: u8 = 1;
        let joined = parts.iter().map(|(_, content)| content.as_bytes()).collect::<Vec<_>>().join(&BORDER);
        fuzz_bytes(&[joined], |joined| {
            let names = parts.iter().map(|(name, _)| name);
            read(&archive(&names.zip(joined.split(|&byte| byte == BORDER)).collect::<Vec<_>>()))
        });
    }
}

#[test]
fn tours() {
    let instance = tsp::read(&Source::decode("stops", STOPS, &Stop::new()).unwrap(), &Stop::new()).unwrap();
    let seeds = [
        "TYPE: TOUR\nTOUR_SECTION\n1 2\n3\n4\n5\n-1\nEOF\n",
        "number,name\n1,a\n3,b\n",
        "Mill\nPier\n",
        "1 2 3",
    ];
    let points: [(f64, f64); 5] = [(0.0, 0.0), (4.0, 3.0), (4.0, 0.0), (0.0, 3.0), (2.0, 0.0)];
    fuzz(&seeds, |source| {
        let Ok(tour) = tsp::read_tour(&instance, source, &Stop::new()) else { return false };
        // The checker accepts the permutations and nothing else, and gives their true length.
        let mut sorted = tour.clone();
        sorted.sort_unstable();
        let checked = tsp::check(&instance, &tour);
        assert_eq!(checked.is_ok(), sorted == [0, 1, 2, 3, 4], "{tour:?}");
        let legs =
            tour.iter().zip(tour.iter().cycle().skip(1)).map(|(&from, &to)| (points[from], points[to]));
        let length: f64 = legs.map(|(from, to)| (from.0 - to.0).hypot(from.1 - to.1)).sum();
        assert!(checked.ok().is_none_or(|cost| (instance.length(cost).to_f64() - length).abs() < 1e-6));
        true
    });
}

#[test]
fn squares() {
    let seeds = [
        "order 3\n0 -1 2\n-1 2 -1\n2 -1 -1\n",
        "4\n0 0 0\n1 2 3\n",
        "Title;;\nA;;b\n;B;\n;;\n;;\n",
        "1 0 0\n0 2 0\n0 0 3\n",
        "1..\n.x.\n..3\n",
        ",a,b\np,1,2\nq,2,\n",
        "[[1, 2], [2, 1]]",
        "1..4..1.....42..",
        "1 . | . 4\n. . | 1 .\n----+----\n. . | . .\n4 2 | . .\n",
    ];
    fuzz(&seeds, |source| {
        let Ok(square) = pls::read(source, &Stop::new()) else { return false };
        let symbols: std::collections::BTreeSet<_> = square.symbols().iter().collect();
        assert_eq!((symbols.len(), square.symbols().len()), (square.order(), square.order()));
        let mut written = Vec::new();
        pls::write(&square, &mut written).unwrap();
        let again =
            pls::read(&Source::decode("again", written, &Stop::new()).unwrap(), &Stop::new()).unwrap();
        assert_eq!(values(&again), values(&square));
        true
    });
}

/// The cells of `square`, row by row.
fn values(square: &pls::Square) -> Vec<Option<usize>> {
    (0..square.order().pow(2)).map(|at| square.get(at / square.order(), at % square.order())).collect()
}

#[test]
fn completions() {
    let givens =
        pls::read(&Source::decode("givens", "1 . .\n. . .\n. . 2", &Stop::new()).unwrap(), &Stop::new())
            .unwrap();
    // Its only completion, as values from 0.
    let solution = [0, 1, 2, 1, 2, 0, 2, 0, 1].map(Some);
    let seeds = ["1 2 3\n2 3 1\n3 1 2\n", "1,3,2\n3,2,1\n2,1,3\n", "123\n2.1\n312"];
    fuzz(&seeds, |source| {
        let Ok(completion) = pls::read_completion(&givens, source, &Stop::new()) else { return false };
        assert_eq!(pls::check(&givens, &completion).is_ok(), values(&completion) == solution);
        true
    });
}

#[test]
fn time_windows() {
    let ranges = "x;y;hours;stay (h)\n0;0;8am to 6pm;\n3;4;9:00-10:30;0,5\n1;1;;10 min\n";
    let dated = "x,y,from,until\n0,0,2025-03-31 08:00,\n3,4,2025-03-31T09:00,2025-04-01T09:00\n";
    fuzz(&[crate::windows::DAY, crate::windows::PUBLIC, ranges, dated], |source| {
        let mut options = tsptw::DayOptions::default();
        options.speed = (source.text().len() % 2 == 0).then_some(7.0);
        let Ok(day) = tsptw::Day::read(source, &options, &Stop::new()) else { return false };
        let plans = [day.round_trip(0), day.path(None, Some(0))];
        for plan in plans.iter().flatten().filter(|plan| plan.stops().len() <= 6) {
            let report = tsptw::solve(plan.instance(), &model_kit::Settings::default()).unwrap();
            assert!(matches!(report.status, tsp::Status::Optimal | tsp::Status::Infeasible));
        }
        plans[0].is_ok()
    });
}
