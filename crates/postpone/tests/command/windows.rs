//! `postpone tsp --windows`: tables and the public format, from the file to the timetable.

use cp_core::Rng;
use serde_json::{Value, json};

use crate::{Sandbox, pipe, shipped};

/// A rectangle of 40 by 30. The Mill opens last, so the shortest way round, 140, would be late at the Quay.
pub(crate) const DAY: &str = "\
name,x,y,open,close,service
Depot,0,0,08:00,18:00,0
Farm,40,0,08:00,09:00,10
Mill,40,30,11:00,12:00,15
Quay,0,30,09:00,10:30,5
";

pub(crate) const PUBLIC: &str = "3\n0 1.5 4\n2 0 1.25\n1 3 0\n0 20\n6 9\n0 5.5\n";

fn solve(flags: &str, input: &str) -> Value {
    pipe(&format!("tsp - --windows --json {flags}"), input).json()
}

/// `DAY` with other titles and cells for its hours.
fn day_with(titles: &str, hours: [&str; 4]) -> String {
    let stops = ["Depot,0,0", "Farm,40,0", "Mill,40,30", "Quay,0,30"];
    let rows: String = stops.iter().zip(hours).map(|(stop, hours)| format!("{stop},{hours}\n")).collect();
    format!("name,x,y,{titles}\n{rows}")
}

#[test]
fn a_table_gives_a_timetable() {
    let result = solve("", DAY);
    assert_eq!(
        (&result["status"], &result["cost"], &result["bound"]),
        (&json!("optimal"), &json!(180), &json!(180))
    );
    assert_eq!(result["names"], json!(["Depot", "Farm", "Quay", "Mill"]));
    assert_eq!(result["arrivals"], json!([480, 520, 580, 625]));
    assert_eq!(result["waits"], json!([0, 0, 0, 35]));
    assert_eq!(result["departures"], json!([480, 530, 585, 675]));
    assert_eq!((&result["return"], &result["unit"]), (&json!(725), &json!("minutes")));
    assert_eq!(result["read"]["columns"]["service"], "service");

    let text = pipe("tsp - --windows", DAY).out;
    assert!(
        text.contains("cost: 180 minutes\n") && text.contains("3   10:25      35   11:15  Mill\n"),
        "{text}"
    );
}

#[test]
fn the_public_format_is_numbered_from_one() {
    let result = solve("", PUBLIC);
    assert_eq!((&result["cost"], &result["tour"]), (&json!(9), &json!([1, 3, 2])));
    assert_eq!((&result["arrivals"], &result["return"]), (&json!([0, 4, 7]), &json!(9)));
    assert_eq!(solve("--speed 2", PUBLIC)["cost"], 4.5);
    for flags in ["--preset paper", "--branching partition", "--sub-solver mip", "--threads 2"] {
        assert_eq!(solve(flags, PUBLIC)["tour"], result["tour"], "{flags}");
    }
}

#[test]
fn hours_mean_the_same_however_they_are_written() {
    let tables = [
        day_with(
            "Opening time,Closing time,Stay",
            ["8am,6 PM,", "8 am,9:00 a.m.,0:10", "11am,12pm,15 min", "9am,10:30am,300 s"],
        ),
        day_with(
            "opening hours,service (s)",
            ["8:00-18:00,0", "8:00 – 9:00,600", "11h to 12h,900", "9h-10h30,300"],
        ),
        day_with(
            "from,until,duration",
            ["08.00,18.00,0", "08.00,09.00,10", "11.00,12.00,15", "09.00,10.30,5"],
        ),
        day_with("earliest,latest,service", ["0800,1800,0", "0800,0900,10", "1100,1200,15", "0900,1030,5"]),
        day_with("readyTime,dueTime,serviceTime", ["480,1e30,0", ",540,10", "660,720,15", "540,630,5"]),
        day_with(
            "open,close,service type,service",
            ["8:00,0:00,none,-", "any,9:00,drop,10", "11:00,12:00,drop,15", "9:00,10:30,drop,5"],
        ),
        day_with(
            "start,end,service",
            [
                "2025-03-31T08:00,2025-04-01T02:00,0",
                "2025-03-31 08:00,2025-03-31 09:00,10",
                "2025-03-31 11:00:00,2025-03-31 12:00:00,15",
                "2025-03-31 09:00,2025-03-31 10:30,5",
            ],
        ),
        format!("4\n{DAY}"),
        DAY.replace(',', ";"),
        "\
,Depot,Farm,Mill,Quay,open,close,service
Depot,0:00,0:40,0:50,0:30,08:00,18:00,0
Farm,0:40,0:00,0:30,0:50,08:00,09:00,10
Mill,0:50,0:30,0:00,0:40,11:00,12:00,15
Quay,0:30,0:50,0:40,0:00,09:00,10:30,5"
            .to_owned(),
    ];
    for table in tables {
        assert_eq!(solve("", &table)["departures"], json!([480, 530, 585, 675]), "{table}");
    }
    let renamed = DAY.replace("open,close,service", "a,b,c");
    assert_eq!(solve("--window-columns a,B --service-column c", &renamed)["return"], 725);
    assert_eq!(solve("--service-column=", DAY)["return"], 710);

    let nameless = solve("", "x,y,window\n0,0,0-100\n3,0,50-60\n3,4,0-5\n0,4,70-90\n");
    assert_eq!((&nameless["tour"], &nameless["names"]), (&json!([1, 3, 2, 4]), &Value::Null));
}

#[test]
fn speed_turns_distance_into_time() {
    assert_eq!(solve("--speed 60", DAY)["cost"], 180);
    let in_hours = day_with("open (h),close (h),service (min)", ["8,18,0", "8,9,10", "11,12,15", "9,10.5,5"]);
    let result = solve("--speed 60", &in_hours);
    assert_eq!(
        (&result["cost"], &result["unit"], &result["departures"][3]),
        (&json!(3), &json!("h"), &json!(11.25))
    );

    // One degree along the equator is 111.195 km.
    let places = "name,lat,lon,open,close\nA,0,10,8:00,18:00\nB,0,11,9:00,12:00\nC,0,10.5,,\n";
    pipe("tsp - --windows", places).refused("give --speed in km an hour");
    let cost = solve("--speed 50", places)["cost"].as_f64().unwrap();
    assert!((cost - 2.0 * 111.195 / 50.0 * 60.0).abs() < 0.001, "{cost}");
}

#[test]
fn rounding_never_makes_a_day_infeasible() {
    // Three legs of two thirds each, which must add up to no more than 2.
    let table = |last: &str| format!("x,y,ready,due\n0,0,0,99\n2,0,0,1\n4,0,0,1.5\n6,0,0,{last}\n");
    assert_eq!(solve("--speed 3", &table("2"))["cost"], 4);
    assert_eq!(solve("--speed 3", &table("1.999999999"))["status"], "infeasible");
}

#[test]
fn an_infeasible_day_names_the_stops_that_clash() {
    let day = DAY.replace("09:00,10:30", "08:00,09:00");
    let result = solve("", &day);
    assert_eq!((&result["status"], &result["tour"]), (&json!("infeasible"), &Value::Null));
    assert_eq!((&result["clash"], &result["clash_names"]), (&json!([2, 4]), &json!(["Farm", "Quay"])));
    let text = pipe("tsp - --windows", day).out;
    assert!(
        text.contains("cannot all be met:\n  stop 2 (Farm), open from 08:00 to 09:00\n  stop 4"),
        "{text}"
    );

    assert_eq!(solve("", &DAY.replace("18:00", "12:00"))["clash_names"], json!(["Depot", "Mill"]));
    assert_eq!(solve("--forbid Farm,Mill --forbid Farm,Quay", DAY)["clash"], json!([]));
}

#[test]
fn a_clash_of_three_is_found_among_many_stops() {
    // Any two of the first three customers fit into their hour, and all three do not.
    let row = |stop: usize| match stop {
        0 => "0,0,0,9000,0\n".to_owned(),
        1..4 => format!("{stop},1,1000,1060,40\n"),
        _ => format!("{stop},{},{},{},5\n", stop % 7, 100 * stop, 100 * stop + 400),
    };
    let table = format!("x,y,ready,due,service\n{}", (0..40).map(row).collect::<String>());
    assert_eq!(solve("", &table)["clash"], json!([2, 3, 4]));
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (sound, faulty, cause) in [
        ("11:00", "closed", "line 4: \"closed\" is neither a number nor a time"),
        ("11:00", "11", "line 4: \"11\" is unlike the other windows"),
        ("12:00", "02:00", "line 4: \"02:00\" closes the window before it opens; past midnight"),
        (",15\n", ",-15\n", "line 4: \"-15\" is a negative service time"),
        (",15\n", ",15 km\n", "line 4: \"15 km\" is not a time"),
        ("open,close", "a,b", "no column holds opening or closing times"),
        ("service", "due", "both \"close\" and \"due\" could hold the closing time"),
    ] {
        pipe("tsp - --windows", DAY.replacen(sound, faulty, 1)).refused(cause);
    }
    let split_shift = day_with("hours", ["8:00-18:00", "8:00-9:00 14:00-15:00", "", ""]);
    pipe("tsp - --windows", split_shift).refused("line 3: \"8:00-9:00 14:00-15:00\" is not one window");
    pipe("tsp - --windows", PUBLIC.replace("6 9", "9 6")).refused("line 6: the time window closes");
    pipe("tsp - --windows", "2\n0 1 0 9\n1 0 0 9\n").refused("line 2: each row has two numbers more");
    pipe("tsp - --windows --leave-out 2", PUBLIC).refused("the flags for tables do not apply");
    pipe("tsp - --windows --window-columns a", DAY).refused("there is no column \"a\"");
    pipe("tsp - --windows --speed 0", DAY).refused("above 0");
    pipe("tsp - --speed 5", DAY).refused("--windows");
}

#[test]
fn a_saved_tour_has_its_times_and_can_be_checked() {
    let sandbox = Sandbox::new().with("day.csv", DAY).with("late.txt", "1 2 3 4");
    sandbox.run("tsp day.csv --windows --json --tour-out out.csv --svg out.svg").json();
    let saved = sandbox.read("out.csv");
    assert!(
        saved.contains("service,arrival,wait,departure\n") && saved.contains(",15,10:25,35,11:15\n"),
        "{saved}"
    );
    assert!(sandbox.read("out.svg").contains("180 minutes of travel, proved optimal"));
    assert_eq!(sandbox.run("check day.csv out.csv --windows").out, "valid: a tour of length 180\n");
    let late = sandbox.run("check day.csv late.txt --windows");
    assert_eq!(
        (late.code, &*late.out),
        (Some(1), "wrong: the tour is late at stop 4 (Quay), open from 09:00 to 10:30\n")
    );

    // The saved table is a day again.
    sandbox.run("tsp out.csv --windows --json --tour-out again.csv").json();
    assert_eq!(sandbox.read("again.csv"), saved);
}

#[test]
fn the_manual_shows_what_the_shipped_day_gives() {
    let text = pipe("tsp - --windows --speed 40", shipped("deliveries.csv")).out;
    let manual = include_str!("../../../../docs/time-windows.md").replace('\r', "");
    assert!(text.starts_with("status: optimal") && manual.contains(&text), "{text}");
}

/// A random day in whole numbers, with a route's flags, and its own definition of a solution.
struct RandomDay {
    times: Vec<Vec<i64>>,
    /// Opening, closing and service.
    hours: Vec<[i64; 3]>,
    /// The ends that `--path` gives, which are equal for a round trip.
    ends: [Option<usize>; 2],
    fixed: Option<[usize; 2]>,
    is_symmetric: bool,
}

impl RandomDay {
    const STOPS: usize = 5;

    fn new(rng: &mut Rng) -> Self {
        let drawn: Vec<i64> =
            (0..Self::STOPS.pow(2)).map(|_| rng.between(1, 4) * rng.between(1, 4)).collect();
        let is_symmetric = rng.chance(0.5);
        let time = |a: usize, b: usize| match is_symmetric {
            _ if a == b => 0,
            true => drawn[a.min(b) * Self::STOPS + a.max(b)],
            false => drawn[a * Self::STOPS + b],
        };
        let times = (0..Self::STOPS).map(|a| (0..Self::STOPS).map(|b| time(a, b)).collect()).collect();
        let hours = (0..Self::STOPS).map(|_| {
            let opens = rng.between(0, 15);
            [opens, opens + rng.between(5, 50), rng.between(0, 3)]
        });
        let hours = hours.collect();
        let mut ends = [(); 2].map(|()| rng.chance(0.7).then(|| rng.below(Self::STOPS)));
        if rng.chance(0.3) {
            ends = [Some(rng.below(Self::STOPS)); 2];
        }
        let from = rng.below(Self::STOPS);
        let fixed = rng.chance(0.4).then(|| [from, (from + 1 + rng.below(Self::STOPS - 1)) % Self::STOPS]);
        Self { times, hours, ends, fixed, is_symmetric }
    }

    fn solve(&self) -> Value {
        let name = |stop: Option<usize>| stop.map(|stop| format!("s{stop}")).unwrap_or_default();
        let mut table = String::from(",s0,s1,s2,s3,s4,open,close,service\n");
        for (stop, (times, hours)) in self.times.iter().zip(&self.hours).enumerate() {
            let cells: Vec<String> = times.iter().chain(hours).map(i64::to_string).collect();
            table += &format!("s{stop},{}\n", cells.join(","));
        }
        let fix = self.fixed.map(|[a, b]| format!("--fix s{a},s{b}")).unwrap_or_default();
        solve(&format!("--path {},{} {fix}", name(self.ends[0]), name(self.ends[1])), &table)
    }

    fn cost(&self, order: &[usize]) -> Option<i64> {
        let [start, end] = self.ends;
        let mut calls = order.to_vec();
        calls.extend(end.filter(|_| start == end));
        let has_leg = |leg: [usize; 2]| calls.windows(2).any(|pair| pair == leg);
        let is_route = start.is_none_or(|start| calls[0] == start)
            && end.is_none_or(|end| calls.last() == Some(&end))
            && self.fixed.is_none_or(|[a, b]| has_leg([a, b]) || (self.is_symmetric && has_leg([b, a])));
        let mut now = self.hours[calls[0]][0];
        let is_in_time = calls.windows(2).all(|leg| {
            now = self.hours[leg[1]][0].max(now + self.hours[leg[0]][2] + self.times[leg[0]][leg[1]]);
            now <= self.hours[leg[1]][1]
        });
        (is_route && is_in_time).then(|| calls.windows(2).map(|leg| self.times[leg[0]][leg[1]]).sum())
    }
}

#[test]
fn depots_paths_and_fixed_roads_agree_with_brute_force() {
    let order = |mut number: usize| {
        let mut order = Vec::new();
        for stop in 0..RandomDay::STOPS {
            order.insert(number % (stop + 1), stop);
            number /= stop + 1;
        }
        order
    };
    let mut solvable = 0;
    for seed in 0..150 {
        let day = RandomDay::new(&mut Rng::new(seed));
        let optimum = (0..120).filter_map(|number| day.cost(&order(number))).min();
        let result = day.solve();
        assert_eq!(result["status"], if optimum.is_some() { "optimal" } else { "infeasible" }, "seed {seed}");
        let stops = |tour: &Vec<Value>| {
            tour.iter().map(|number| number.as_u64().unwrap() as usize - 1).collect::<Vec<_>>()
        };
        assert_eq!(result["tour"].as_array().and_then(|tour| day.cost(&stops(tour))), optimum, "seed {seed}");
        assert_eq!(result["cost"].as_i64(), optimum, "seed {seed}");
        solvable += usize::from(optimum.is_some());
    }
    assert!((50..135).contains(&solvable), "{solvable} days had a tour");
}
