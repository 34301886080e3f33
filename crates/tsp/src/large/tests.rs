use std::time::Duration;

use cp_core::{Rng, Stop};

use super::{Outcome, Plan, solve};
use crate::graph::Graph;
use crate::graph::weights::Penalised;
use crate::local::Improver;
use crate::local::merge::merge;
use crate::local::tests::{awkward, awkward_points, brute_force};
use crate::{Instance, Metric, check, generate};

fn plan(threads: usize) -> Plan {
    Plan { stop: Stop::new(), seed: 7, threads, target: None }
}

/// Runs until the tour is within `gap` of the bound, which must happen.
fn close_gap(instance: &Instance, threads: usize, gap: f64) {
    let (plan, mut closed) = (plan(threads), false);
    let outcome = solve(instance, &plan, |tour, bound| {
        assert_eq!(check(instance, &tour.order), Ok(tour.cost));
        assert!(bound <= Some(tour.cost) && tour.order[0] == 0);
        if bound.is_some_and(|bound| tour.cost as f64 <= bound as f64 * (1.0 + gap)) {
            closed = true;
            plan.stop.cancel();
        }
    });
    assert!(closed, "{:?} against {:?}", outcome.best.map(|tour| tour.cost), outcome.bound);
}

#[test]
fn no_bound_passes_the_optimum_and_most_meet_it() {
    let mut rng = Rng::new(1);
    let (mut feasible, mut proved) = (0, 0);
    for round in 0..700 {
        let instance = awkward(&mut rng, 1 + round % 7);
        let Outcome { best, bound } = solve(&instance, &plan(1 + round % 2), |_, _| ());
        let optimum = brute_force(&instance, &|_, _| true);
        assert_eq!(best.map(|tour| check(&instance, &tour.order).unwrap()), optimum, "round {round}");
        assert!(bound <= optimum, "round {round}");
        feasible += usize::from(optimum.is_some());
        proved += usize::from(optimum.is_some() && bound == optimum);
    }
    assert!(2 * proved > feasible, "{proved} of {feasible}");
}

#[test]
fn awkward_points_get_a_tour_close_to_the_bound() {
    let mut rng = Rng::new(2);
    for _ in 0..12 {
        let points = awkward_points(&mut rng, 300);
        // On a line the penalties must vary over its whole length, which takes the ascent too many steps.
        let is_line = points.geometry().is_some_and(|all| all.given.iter().all(|point| point[0] == point[1]));
        close_gap(&points, 1, if is_line { 0.3 } else { 0.03 });
    }
}

#[test]
fn clusters_and_thousands_of_cities_get_a_tour_close_to_the_bound() {
    let mut rng = Rng::new(3);
    let centres: Vec<_> = (0..10).map(|_| [rng.unit() * 1e6, rng.unit() * 1e6]).collect();
    let points: Vec<_> = (0..800).map(|city| centres[city % 10].map(|at| at + rng.unit() * 1e4)).collect();
    close_gap(&Instance::from_points(&points, Metric::Ceiling).unwrap(), 1, 0.01);
    close_gap(&generate(2000, 1).unwrap(), 2, 0.015);
}

#[test]
fn a_bound_from_distances_meets_the_tour_only_after_a_scan_of_all_pairs() {
    let lattice: Vec<_> = (0..400).map(|city| [city / 20, city % 20].map(|at| f64::from(10 * at))).collect();
    let instance = Instance::from_points(&lattice, Metric::Rounded).unwrap();
    assert_eq!(solve(&instance, &plan(1), |_, _| ()).bound, Some(4000));

    // A stop at the last report before the scan leaves the estimate unproved.
    let plan = plan(1);
    let outcome = solve(&instance, &plan, |tour, bound| {
        if (tour.cost, bound) == (4000, Some(3999)) {
            plan.stop.cancel();
        }
    });
    assert_eq!((outcome.best.map(|tour| tour.cost), outcome.bound), (Some(4000), Some(3999)));
}

#[test]
fn a_run_stopped_from_the_start_still_gives_a_tour() {
    let instance = generate(20_000, 1).unwrap().open_path(Some(5), Some(9)).unwrap();
    let instance = instance.with_fixed_edges(&[(1, 2), (2, 3)]).unwrap();
    let plan = Plan { stop: Stop::new().after(Duration::ZERO), ..plan(1) };
    let tour = solve(&instance, &plan, |_, _| ()).best.unwrap();
    let in_order: i64 = (1..20_000).filter_map(|city| instance.cost(city - 1, city)).sum();
    assert!(check(&instance, &tour.order).unwrap() < in_order / 20);
}

#[test]
fn a_target_ends_the_run() {
    let instance = generate(500, 2).unwrap();
    let mut heard = 0;
    let outcome = solve(&instance, &Plan { target: Some(i64::MAX), ..plan(1) }, |_, _| heard += 1);
    assert_eq!((heard, outcome.best.is_some(), outcome.bound), (1, true, None));
}

#[test]
fn a_merged_tour_is_no_worse_than_either_and_often_better() {
    let (stop, mut better) = (Stop::new(), 0);
    for seed in 0..10 {
        let instance = generate(800, seed).unwrap();
        let graph = Graph::new(&instance).unwrap();
        let search = |seed| Improver::new(&instance, &stop).seed(seed).kicks(60).run(|_, _| ()).best.unwrap();
        let (first, second) = (search(0), search(seed + 1));
        let source = Penalised { graph: &graph, penalties: &[0; 800] };
        let merged = merge(source, &graph.nodes(&first.order), &graph.nodes(&second.order), &stop);
        let cost = graph.tour(&merged).unwrap().cost;
        assert!(cost <= first.cost.min(second.cost));
        better += usize::from(cost < first.cost.min(second.cost));
    }
    assert!(better > 0);
}
