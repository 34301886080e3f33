//! Seeded tests against brute force, and the awkward instances that they share with other modules.

use cp_core::{Rng, Stop};

use super::Improver;
use super::cycle::{ArrayCycle, Cycle};
use super::neighbours::{self, Wanted};
use super::segments::SegmentCycle;
use crate::found::Found;
use crate::graph::Graph;
use crate::graph::edges;
use crate::graph::weights::Penalised;
use crate::{Instance, Metric, check};

/// Points under any metric, often with repeats, in clusters or on a line.
pub(crate) fn awkward_points(rng: &mut Rng, cities: usize) -> Instance {
    use Metric::{Att, Ceiling, Euclidean, Geo, GreatCircle, Manhattan, Maximum, Rounded};
    let metric = [Rounded, Ceiling, Euclidean, Manhattan, Maximum, Att, Geo, GreatCircle][rng.below(8)];
    let size = if matches!(metric, Geo | GreatCircle) { 80.0 } else { [3.0, 1e3, 1e12][rng.below(3)] };
    let shape = rng.below(4);
    let mut point = || {
        let (x, y) = (rng.unit(), rng.unit());
        let [cell_x, cell_y] = [rng.below(3), rng.below(3)].map(|cell| cell as f64 / 3.0);
        let point = [[x, y], [cell_x, cell_y], [cell_x + x / 99.0, cell_y + y / 99.0], [x, x]][shape];
        point.map(|coordinate| coordinate * size)
    };
    Instance::from_points(&(0..cities).map(|_| point()).collect::<Vec<_>>(), metric).unwrap()
}

/// A table, symmetric or not, of equal, zero, negative or huge costs, perhaps with roads missing.
fn awkward_table(rng: &mut Rng, cities: usize) -> Instance {
    let (large, huge) = (1_000_000_000_000, (1 << 53) - 2);
    let ranges = [(0, 0), (0, 2), (1, 100), (-50, 50), (large, large + 99), (-large, large), (-huge, huge)];
    let ((low, high), missing) = (ranges[rng.below(ranges.len())], [0.0, 0.0, 0.3][rng.below(3)]);
    let mut cost = || Some(rng.between(low, high)).filter(|_| !rng.chance(missing));
    let table: Vec<_> = (0..cities * cities).map(|_| cost()).collect();
    let symmetric = rng.chance(0.5);
    let index = |a: usize, b: usize| if symmetric { a.min(b) * cities + a.max(b) } else { a * cities + b };
    Instance::from_matrix(cities, |a, b| table[index(a, b)]).unwrap()
}

/// Adds, each by chance, fixed edges, forbidden edges and the hub of an open path.
pub(crate) fn constrain(rng: &mut Rng, instance: Instance) -> Instance {
    let cities = instance.len();
    let mut pairs = || -> Vec<_> {
        let count = if rng.chance(0.3) { 1 + rng.below(3) } else { 0 };
        (0..count).map(|_| (rng.below(cities), rng.below(cities))).filter(|(a, b)| a != b).collect()
    };
    let instance = instance.with_fixed_edges(&pairs()).unwrap().without_edges(&pairs()).unwrap();
    let [start, end] = [0, cities - 1].map(|city| Some(city).filter(|_| rng.chance(0.5)));
    if rng.chance(0.3) { instance.open_path(start, end).unwrap() } else { instance }
}

/// An instance of any kind, with `cities` cities and perhaps a hub.
pub(crate) fn awkward(rng: &mut Rng, cities: usize) -> Instance {
    let instance = if rng.chance(0.4) { awkward_points(rng, cities) } else { awkward_table(rng, cities) };
    constrain(rng, instance)
}

/// The least cost of the tours whose every arc is `allowed`, by trying every order.
pub(crate) fn brute_force(instance: &Instance, allowed: &dyn Fn(usize, usize) -> bool) -> Option<i64> {
    fn extend(tour: &mut [usize], fixed: usize, cost: &dyn Fn(&[usize]) -> Option<i64>) -> Option<i64> {
        let len = tour.len();
        if fixed == len {
            return cost(tour);
        }
        let with_next = |next| {
            tour.swap(fixed, next);
            let best = extend(tour, fixed + 1, cost);
            tour.swap(fixed, next);
            best
        };
        (fixed..len).filter_map(with_next).min()
    }
    let len = instance.len();
    let is_allowed = |tour: &[usize]| (0..len).all(|at| allowed(tour[at], tour[(at + 1) % len]));
    extend(&mut (0..len).collect::<Vec<_>>(), 1, &|tour| {
        is_allowed(tour).then(|| check(instance, tour).ok())?
    })
}

#[test]
fn small_instances_get_legal_tours_and_nearly_always_the_best() {
    let (mut rng, stop) = (Rng::new(1), Stop::new());
    let (mut feasible, mut missed) = (0, 0);
    for seed in 0..1500 {
        let instance = awkward(&mut rng, 1 + seed % 7);
        let mut heard: Vec<Found> = Vec::new();
        let found =
            Improver::new(&instance, &stop).seed(seed as u64).run(|tour, _| heard.push(tour.clone())).best;
        heard.dedup();
        assert!(
            heard.iter().all(|tour| check(&instance, &tour.order) == Ok(tour.cost) && tour.order[0] == 0)
        );
        assert!(heard.is_sorted_by(|earlier, later| earlier.cost > later.cost));
        assert_eq!(heard.last(), found.as_ref());
        let optimum = brute_force(&instance, &|_, _| true);
        feasible += usize::from(optimum.is_some());
        missed += usize::from(found.map(|tour| tour.cost) != optimum);
    }
    assert!(feasible > 1000 && missed <= 5, "missed {missed} of {feasible}");
}

/// An instance in which one hidden tour costs `cities`, and every other costs more.
fn planted(rng: &mut Rng, cities: usize, symmetric: bool, other: impl Fn(i64) -> Option<i64>) -> Instance {
    let draws: Vec<_> = (0..cities * cities).map(|_| rng.between(2, 99)).collect();
    let shifts: Vec<_> =
        (0..cities / 2).map(|_| rng.between(0, 500)).flat_map(|shift| [shift, -shift]).collect();
    let cost = |a: usize, b: usize| {
        let (a, b) = if symmetric && (b + 1) % cities == a { (b, a) } else { (a, b) };
        let draw = draws[if symmetric { a.min(b) * cities + a.max(b) } else { a * cities + b }];
        Some(if (a + 1) % cities == b { 1 } else { other(draw)? } + shifts[a] + shifts[b])
    };
    Instance::from_matrix(cities, cost).unwrap().shuffled(rng.bits())
}

#[test]
fn a_planted_tour_is_found_among_dense_and_sparse_roads() {
    let mut rng = Rng::new(2);
    for (symmetric, below) in [(true, 100), (false, 100), (true, 5), (false, 5)] {
        let instance = planted(&mut rng, 140, symmetric, |draw| Some(draw).filter(|&draw| draw < below));
        let found = Improver::new(&instance, &Stop::new()).kicks(3000).good_enough(140).run(|_, _| ()).best;
        assert_eq!(found.map(|tour| tour.cost), Some(140), "symmetric {symmetric}, costs below {below}");
    }
}

#[test]
fn the_callers_start_and_candidates_are_followed() {
    let (mut rng, stop) = (Rng::new(3), Stop::new());
    for instance in [crate::generate(40, 1).unwrap(), crate::generate_asymmetric(40, 1).unwrap()] {
        let mut start: Vec<usize> = (0..40).collect();
        rng.shuffle(&mut start);
        let search = |lists: &[Vec<usize>]| {
            let search = Improver::new(&instance, &stop).start(&start);
            search.candidates(lists).kicks(0).run(|_, _| ()).best.unwrap().cost
        };
        assert_eq!(Ok(search(&[])), check(&instance, &start));
        assert!(search(&vec![(0..40).collect(); 40]) < search(&[]));
    }
}

#[test]
fn a_seed_gives_one_tour_and_a_stopped_search_keeps_its_start() {
    let (instance, stop) = (crate::generate(300, 4).unwrap(), Stop::new());
    let run = || Improver::new(&instance, &stop).seed(9).kicks(50).run(|_, _| ()).best.unwrap();
    let first = run();
    assert_eq!(first, run());
    stop.cancel();
    assert_eq!(
        Improver::new(&instance, &stop).start(&first.order).kicks(usize::MAX).run(|_, _| ()).best,
        Some(first)
    );
}

fn follows_a_plain_array<C: Cycle>() {
    let mut rng = Rng::new(5);
    for len in [3, 4, 5, 9, 30, 200, 3000] {
        let mut plain: Vec<u32> = (0..len as u32).collect();
        rng.shuffle(&mut plain);
        let mut cycle = C::new(&plain);
        for _ in 0..300 {
            plain.rotate_left(rng.below(len));
            let reach = if rng.chance(0.5) { len } else { len.min(12) };
            let last = 1 + rng.below(reach - 1);
            cycle.exchange([plain[0], plain[1], plain[last], plain[(last + 1) % len]]);
            plain[1..=last].reverse();
            let forward = cycle.next(plain[0]) == plain[1];
            assert!(edges(&plain).all(|(a, b)| cycle.step(a, forward) == b && cycle.step(b, !forward) == a));
            let order = cycle.order();
            assert_eq!(order.len(), len);
            assert!(edges(&order).all(|(a, b)| (cycle.position(a) + 1) % len as u32 == cycle.position(b)));
            assert!(edges(&order).all(|(a, b)| cycle.next(a) == b));
        }
    }
}

#[test]
fn both_cycles_follow_a_plain_array() {
    follows_a_plain_array::<ArrayCycle>();
    follows_a_plain_array::<SegmentCycle>();
}

#[test]
fn the_kd_tree_finds_the_neighbours_that_a_scan_does() {
    let (mut rng, stop) = (Rng::new(6), Stop::new());
    for _ in 0..60 {
        let cities = 4 + rng.below(150);
        let instance = awkward_points(&mut rng, cities);
        let (graph, geometry) = (Graph::new(&instance).unwrap(), instance.geometry().unwrap());
        let source = Penalised { graph: &graph, penalties: &vec![0; cities] };
        let lists = neighbours::candidates(source, Wanted { nearest: 5, per_quadrant: 1 }, &stop).unwrap();
        let (low, high) = crate::graph::kd_tree::bounding_box(geometry.points.iter());
        let [x, y] = crate::graph::kd_tree::widest_axes(low, high);
        for (city, from) in geometry.points.iter().enumerate() {
            let nearest = |others: &[usize], count: usize, keep: &dyn Fn(f64, f64) -> bool| {
                let points = others.iter().map(|&other| &geometry.points[other]);
                let kept = points.filter(|to| keep(to[x] - from[x], to[y] - from[y]));
                let mut distances: Vec<f64> = kept.map(|to| geometry.norm.distance(from, to)).collect();
                distances.sort_by(f64::total_cmp);
                distances.truncate(count);
                distances
            };
            let all: Vec<_> = (0..cities).filter(|&other| other != city).collect();
            let found: Vec<_> = lists.of(city as u32).map(|(other, _)| other as usize).collect();
            assert_eq!(nearest(&found, 5, &|_, _| true), nearest(&all, 5, &|_, _| true));
            let quadrants: [fn(f64, f64) -> bool; 4] = [
                |x, y| x > 0.0 && y >= 0.0,
                |x, y| x <= 0.0 && y > 0.0,
                |x, y| x < 0.0 && y <= 0.0,
                |x, y| x >= 0.0 && y < 0.0,
            ];
            assert!(quadrants.iter().all(|within| nearest(&found, 1, within) == nearest(&all, 1, within)));
        }
    }
}
