//! Instances that need cuts and branching.

use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex};

use cp_core::{Decision, Rng, Stop};
use cp_search::Status;
use model_kit::{Branching, Preset, Settings, Source};
use tsp::{Instance, Metric, TourModel};

use crate::{any_settings, assert_proves};

/// A few roads a city, which leaves the relaxation a wide gap and a plain search few tours.
fn sparse(cities: usize, rng: &mut Rng) -> Instance {
    let (is_symmetric, scale) = (rng.chance(0.6), [1, 1_000_000_000_000][rng.below(2)]);
    let mut table = vec![None; cities * cities];
    let mut order: Vec<usize> = (0..cities).collect();
    for _ in 0..if is_symmetric { 2 } else { 3 } {
        rng.shuffle(&mut order);
        for (&a, &b) in order.iter().zip(order.iter().cycle().skip(1)) {
            table[a * cities + b] = Some(scale * rng.between(-20, 20) + rng.between(0, 3));
            if is_symmetric {
                table[b * cities + a] = table[a * cities + b];
            }
        }
    }
    Instance::from_matrix(cities, |a, b| table[a * cities + b]).unwrap()
}

/// The generalised Petersen graph GP(k, 2), which has no tour exactly when k is 5 modulo 6 (Robertson,
/// 1969), with any other pair of cities at the cost `detour`.
fn petersen(k: usize, detour: Option<i64>) -> Instance {
    let leads =
        |a: usize, b: usize| if a < k { b == (a + 1) % k || b == a + k } else { b == k + (a + 2) % k };
    Instance::from_matrix(2 * k, |a, b| if leads(a, b) || leads(b, a) { Some(0) } else { detour }).unwrap()
}

#[test]
fn agrees_with_the_paper_preset() {
    let mut paper = Settings::new(Preset::Paper);
    paper.branching = Some(Branching::Label);
    let mut fails = 0;
    for seed in 0..120 {
        let rng = &mut Rng::new(seed);
        let cities = 15 + rng.below(26);
        let instance =
            if seed % 4 == 0 { tsp::generate(cities.min(22), seed).unwrap() } else { sparse(cities, rng) };
        let best = tsp::solve(&instance, &paper).unwrap();
        assert_proves(&tsp::solve(&instance, &any_settings(rng)).unwrap(), best.cost, seed);

        // Without a road of the best tour, the search has to find a tour of its own.
        let [from, to, ..] = best.tour.unwrap()[..] else { unreachable!() };
        let expected =
            tsp::solve(&instance.clone().without_edges(&[(from, to), (to, from)]).unwrap(), &paper).unwrap();
        let mut model = TourModel::new(&instance, &any_settings(rng)).unwrap();
        for (from, to) in [(from, to), (to, from)] {
            let next = model.successors()[from];
            model.post(Decision::remove(next, to as i64)).unwrap();
        }
        let report = model.solve().unwrap();
        assert_proves(&report, expected.cost, seed);
        fails += report.statistics.fails;
    }
    assert!(fails > 100, "{fails}");
}

#[test]
fn a_graph_without_a_tour_is_refuted_by_search() {
    for (k, has_tour) in [(5, false), (11, false), (12, true), (13, true), (17, false)] {
        let settings = any_settings(&mut Rng::new(k as u64));
        assert_proves(
            &tsp::solve(&petersen(k, None).shuffled(1), &settings).unwrap(),
            has_tour.then_some(0),
            k,
        );
        let detours = i64::from(!has_tour);
        assert_proves(&tsp::solve(&petersen(k, Some(1)).shuffled(2), &settings).unwrap(), Some(detours), k);
    }
}

#[test]
fn plain_contradictions_are_refuted_beyond_the_reach_of_the_exact_search() {
    let points = tsp::generate(2000, 1).unwrap();
    let fixing = |edges: &[(usize, usize)]| points.clone().with_fixed_edges(edges).unwrap();
    let all_but_one: Vec<_> = (2..2000).map(|city| (0, city)).collect();
    let instances = [
        fixing(&[(0, 1), (1, 2), (2, 0)]),
        fixing(&[(0, 1), (0, 2), (0, 3)]),
        fixing(&[(0, 1)]).without_edges(&[(1, 0)]).unwrap(),
        fixing(&[(0, 1)]).open_path(Some(0), Some(1)).unwrap(),
        points.clone().without_edges(&all_but_one).unwrap(),
        Instance::from_matrix(1200, |from, _| (from != 7).then_some(1)).unwrap(),
        Instance::from_matrix(1200, |_, to| (to != 7).then_some(1)).unwrap(),
    ];
    for (case, instance) in instances.iter().enumerate() {
        assert_proves(&tsp::solve(instance, &Settings::default()).unwrap(), None, case);
    }
}

/// Three long paths between two cities, where combs leave a gap of 8% that branching on roads never closes.
#[test]
fn a_circle_with_a_fixed_edge_across_is_proved_in_few_fails() {
    let point = |city: i32| {
        let (sine, cosine) = (f64::from(city) * std::f64::consts::TAU / 100.0).sin_cos();
        [1e4 * cosine, 1e4 * sine]
    };
    let circle = Instance::from_points(&(0..100).map(point).collect::<Vec<_>>(), Metric::Rounded).unwrap();
    let instance = circle.with_fixed_edges(&[(0, 50)]).unwrap();
    // Along one half, back across, and along the other half.
    let best = tsp::check(&instance, &(0..50).chain((50..100).rev()).collect::<Vec<_>>()).unwrap();
    let mut settings = Settings::default();
    settings.fail_limit = Some(50);
    assert_proves(&tsp::solve(&instance.shuffled(1), &settings).unwrap(), Some(best), "circle");
}

/// The cities lie round the rims of two far squares, so a tour needs two roads that are nobody's shortest.
#[test]
fn thousands_of_cities_get_a_proof_on_a_sparse_set_of_roads() {
    let rim = (0..200).flat_map(|step| [[step, 0], [200, step], [200 - step, 200], [0, 200 - step]]);
    let squares = rim.flat_map(|[x, y]| [[x, y], [x + 1200, y]]);
    let points: Vec<_> = squares.map(|point: [i32; 2]| point.map(|at| f64::from(10 * at))).collect();
    let instance = Instance::from_points(&points, Metric::Manhattan).unwrap().shuffled(1);
    assert_proves(
        &tsp::solve(&instance, &Settings::default()).unwrap(),
        Some(1598 * 10 + 2 * 10_000),
        "squares",
    );
}

#[test]
fn a_run_cut_short_claims_no_proof() {
    let limits: [fn(&mut Settings); 3] = [
        |settings| settings.fail_limit = Some(2),
        |settings| settings.max_discrepancy = Some(0),
        |settings| settings.stop.cancel(),
    ];
    for limit in limits {
        let mut settings = Settings::default();
        limit(&mut settings);
        assert_eq!(tsp::solve(&petersen(17, None), &settings).unwrap().status, Status::Unknown);
        let report = tsp::solve(&petersen(17, Some(1)), &settings).unwrap();
        assert!(report.status != Status::Optimal && report.bound <= Some(0), "{report:?}");
        assert!(report.statistics.fails <= settings.fail_limit.unwrap_or(u64::MAX));
    }
}

#[test]
fn progress_only_improves_and_a_stop_at_any_report_leaves_a_valid_bound() {
    let instance = tsp::generate(70, 3).unwrap();
    let optimum = tsp::solve(&instance, &Settings::default()).unwrap().cost;
    for last in 1.. {
        let mut settings = Settings::default();
        let (stop, heard) = (settings.stop.clone(), Arc::new(Mutex::new(Vec::new())));
        let log = Arc::clone(&heard);
        settings.progress = Some(Arc::new(move |progress| {
            let mut log = log.lock().unwrap();
            log.push((progress.objective, progress.bound));
            if log.len() == last {
                stop.cancel();
            }
        }));
        let report = tsp::solve(&instance, &settings).unwrap();
        assert!(report.bound <= optimum && optimum <= report.cost, "{report:?}");
        assert!(heard.lock().unwrap().is_sorted_by(|old, new| new.0 <= old.0 && new.1 >= old.1));
        if report.status == Status::Optimal {
            assert!(last > 3);
            break;
        }
    }
}

#[test]
fn a_target_ends_the_run_and_a_seed_repeats_it() {
    let instance = tsp::generate(120, 1).unwrap();
    let mut settings = Settings::default();
    let [first, second] = [(); 2].map(|()| tsp::solve(&instance, &settings).unwrap());
    assert_eq!((&first.tour, first.statistics.nodes), (&second.tour, second.statistics.nodes));
    settings.target = first.cost.map(|cost| cost + cost / 20);
    let report = tsp::solve(&instance, &settings).unwrap();
    assert!(report.status == Status::Feasible && report.cost <= settings.target);
}

#[test]
fn proves_published_optima_in_few_fails() {
    let Some(directory) = std::env::var_os("TSPLIB_DIR") else {
        // The test harness would hide an `eprintln!`.
        _ = writeln!(std::io::stderr(), "skipped: TSPLIB_DIR is not set");
        return;
    };
    let optima = [
        ("pr76.tsp", 108_159),
        ("kroE100.tsp", 22_068),
        ("pr136.tsp", 96_772),
        ("p43.atsp", 5620),
        ("ry48p.atsp", 14_422),
    ];
    for (file, optimum) in optima {
        let source = Source::open(Path::new(&directory).join(file), &Stop::new()).unwrap();
        let mut settings = Settings::default();
        settings.fail_limit = Some(500);
        let instance = tsp::read(&source, &settings.stop).unwrap().shuffled(1);
        assert_proves(&tsp::solve(&instance, &settings).unwrap(), Some(optimum), file);
    }
}
