//! The model against brute force, and the reader.

mod limits;
mod published;
mod reading;

use std::collections::BTreeMap;

use cp_core::Rng;
use cp_search::Status;
use model_kit::{Branching, Preset, Settings, StrategyKind, SubSolverKind};
use tsptw::{Instance, InstanceError, TourError, Window};

/// Up to seven cities. Roads may be missing or take no time, and need not obey the triangle inequality.
fn random_instance(rng: &mut Rng) -> Instance {
    let n = 1 + rng.below(7);
    let roads = tsp::Instance::from_matrix(n, |_, _| rng.chance(0.9).then(|| rng.between(0, 9))).unwrap();
    let mut window = |city| {
        let (opens, width) = if city == 0 { (rng.between(-5, 3), 50) } else { (rng.between(0, 25), 25) };
        Window { opens, closes: opens + rng.between(width / 2 - 12, width) }
    };
    Instance::new(roads, (0..n).map(&mut window).collect()).unwrap()
}

/// The optimum, over the orders that the numbers below `(n - 1)!` stand for.
fn brute_force(instance: &Instance) -> Option<i64> {
    let n = instance.windows().len();
    let order = |mut number: usize| {
        let mut tour = vec![0];
        for city in 1..n {
            tour.insert(1 + number % city, city);
            number /= city;
        }
        tour
    };
    (0..(1..n).product()).filter_map(|number| tsptw::check(instance, &order(number)).ok()).min()
}

#[test]
fn every_search_proves_what_brute_force_finds() {
    let mut solvable = 0;
    for seed in 0..800 {
        let mut rng = Rng::new(seed);
        let instance = random_instance(&mut rng);
        let mut settings = Settings::new(if seed % 3 == 0 { Preset::Auto } else { Preset::Paper });
        settings.branching = Some(Branching::ALL[rng.below(2)]);
        settings.strategy = Some(StrategyKind::ALL[rng.below(4)]);
        settings.sub_solver = (cfg!(feature = "mip") && seed % 2 == 0).then_some(SubSolverKind::Mip);
        let (report, optimum) = (tsptw::solve(&instance, &settings).unwrap(), brute_force(&instance));
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((report.status, report.cost), (status, optimum), "seed {seed}");
        solvable += usize::from(optimum.is_some());
    }
    assert!((200..700).contains(&solvable), "{solvable} cases had a solution");
}

#[test]
fn generated_instances_have_a_solution_and_depend_on_the_seed_alone() {
    for (seed, width) in (0..40).zip([0, 1, 3, 9].into_iter().cycle()) {
        let instance = tsptw::generate(7, width, seed).unwrap();
        assert_eq!(instance.windows(), tsptw::generate(7, width, seed).unwrap().windows());
        let optimum = brute_force(&instance).unwrap();
        assert_eq!(tsptw::solve(&instance, &Settings::default()).unwrap().cost, Some(optimum));
    }
}

/// The least cost, by the plainest dynamic programme: every time and cost of every set and last city.
fn by_subsets(instance: &Instance) -> Option<i64> {
    let (roads, windows) = (instance.roads(), instance.windows());
    let mut states = BTreeMap::from([((1_u32, 0, windows[0].opens), 0)]);
    for arcs in 1..=windows.len() {
        let mut next = BTreeMap::new();
        for (&(set, from, time), &cost) in &states {
            let is_next = |&to: &usize| if arcs == windows.len() { to == 0 } else { set & (1 << to) == 0 };
            for (to, leg) in
                (0..windows.len()).filter(is_next).filter_map(|to| Some((to, roads.cost(from, to)?)))
            {
                if time + leg <= windows[to].closes {
                    let least = next
                        .entry((set | 1 << to, to, windows[to].opens.max(time + leg)))
                        .or_insert(i64::MAX);
                    *least = (cost + leg).min(*least);
                }
            }
        }
        states = next;
    }
    states.into_values().min()
}

#[test]
fn instances_that_need_several_rounds_agree_with_a_plain_dynamic_programme() {
    let mut solvable = 0;
    for seed in 0..40 {
        let mut rng = Rng::new(seed);
        let roads =
            tsp::Instance::from_matrix(13, |_, _| Some(rng.between(1, 3) * rng.between(1, 3))).unwrap();
        let mut window = |city| {
            let opens = if city == 0 { 0 } else { rng.between(0, 12) };
            Window { opens, closes: if city == 0 { 26 } else { opens + rng.between(4, 20) } }
        };
        let instance = Instance::new(roads, (0..13).map(&mut window).collect()).unwrap();
        let (report, optimum) =
            (tsptw::solve(&instance, &Settings::default()).unwrap(), by_subsets(&instance));
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((report.status, report.cost), (status, optimum), "seed {seed}");
        solvable += usize::from(optimum.is_some());
    }
    assert!((8..36).contains(&solvable), "{solvable} cases had a solution");
}

#[test]
fn a_schedule_waits_and_serves() {
    let instance =
        triangle(2, &[(1, 30), (10, 10), (0, 20)]).unwrap().with_service_times(vec![1, 3, 0]).unwrap();
    let visits = tsptw::schedule(&instance, &[0, 1, 2]).unwrap();
    let times: Vec<_> =
        visits.iter().map(|visit| (visit.city, visit.arrival, visit.wait, visit.departure)).collect();
    assert_eq!(times, [(0, 1, 0, 2), (1, 4, 6, 13), (2, 15, 0, 15), (0, 17, 0, 17)]);
    assert_eq!(tsptw::check(&instance, &[0, 1, 2]), Ok(6));
    assert_eq!(instance.clone().with_service_times(vec![0, -1, 0]).unwrap_err(), InstanceError::Service(1));
    assert_eq!(instance.with_service_times(vec![0]).unwrap_err(), InstanceError::ServiceCount);
}

fn triangle(time: i64, windows: &[(i64, i64)]) -> Result<Instance, InstanceError> {
    let windows = windows.iter().map(|&(opens, closes)| Window { opens, closes }).collect();
    Instance::new(tsp::Instance::from_matrix(3, |_, _| Some(time))?, windows)
}

#[test]
fn the_checker_waits_for_a_window_and_counts_the_way_home() {
    let instance = triangle(2, &[(0, 14), (10, 10), (0, 11)]).unwrap();
    assert_eq!(tsptw::check(&instance, &[0, 2, 1]), Ok(6));
    assert_eq!(tsptw::check(&instance, &[0, 1, 2]), Err(TourError::Late(2)));
    assert_eq!(tsptw::check(&instance, &[2, 1, 0]), Err(TourError::WrongStart));
    assert!(matches!(tsptw::check(&instance, &[]), Err(TourError::NoTour(_))));
    let early_night = triangle(2, &[(0, 11), (10, 10), (0, 11)]).unwrap();
    assert_eq!(tsptw::check(&early_night, &[0, 2, 1]), Err(TourError::Late(0)));
}

#[test]
fn windows_and_times_that_make_no_sense_are_refused() {
    assert_eq!(triangle(2, &[(0, 9)]).unwrap_err(), InstanceError::WindowCount);
    assert_eq!(triangle(2, &[(0, 9), (5, 4), (0, 9)]).unwrap_err(), InstanceError::Window(1));
    assert_eq!(triangle(2, &[(0, i64::MAX); 3]).unwrap_err(), InstanceError::Window(0));
    assert_eq!(triangle(-1, &[(0, 9); 3]).unwrap_err(), InstanceError::NegativeTime(0, 1));
}
