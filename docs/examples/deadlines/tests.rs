//! The propagator and the model against brute force.

use cp_core::testing::{self, Claim};
use cp_core::{Rng, Stop};
use cp_globals::Circuit;
use cp_search::Status;
use model_kit::{Branching, Preset, Settings, Source};

use crate::instance::{Instance, check, read};
use crate::model::solve;
use crate::on_time::OnTime;

/// Every order of `cities` cities that starts at city 0.
fn orders(cities: usize) -> Vec<Vec<usize>> {
    let mut orders = vec![vec![0]];
    for city in 1..cities {
        let insertions =
            |order: Vec<usize>| (1..=city).map(move |at| [&order[..at], &[city], &order[at..]].concat());
        orders = orders.into_iter().flat_map(insertions).collect();
    }
    orders
}

#[test]
fn the_propagator_keeps_exactly_the_tours_that_are_on_time() {
    testing::check_explained(200, Claim::Checking, |case| {
        let next = case.vars(4, 0..=3);
        let deadlines: Vec<i64> = (0..4).map(|_| case.rng().between(2, 6)).collect();
        case.post(Circuit::new(&next));
        case.post(OnTime { next, deadlines: deadlines.clone() });
        move |next: &[i64]| {
            let mut city = 0;
            (1..=4).all(|day| {
                city = next[city] as usize;
                day <= deadlines[city] && (city == 0) == (day == 4)
            })
        }
    });
}

#[test]
fn every_search_proves_what_brute_force_finds() {
    let mut solvable = 0;
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        let deadlines = (0..6).map(|city| if city == 0 { 6 } else { rng.between(1, 6) }).collect();
        let instance = Instance { roads: tsp::generate(6, seed).unwrap(), deadlines };
        let mut settings = Settings::new(Preset::ALL[rng.below(2)]);
        settings.branching = Some(Branching::ALL[rng.below(2)]);

        let optimum = orders(6).iter().filter_map(|tour| check(&instance, tour)).min();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        let report = solve(&instance, &settings).unwrap();
        assert_eq!((report.status, report.cost), (status, optimum), "seed {seed}");
        solvable += usize::from(optimum.is_some());
    }
    assert!((40..160).contains(&solvable), "{solvable} cases had a solution");
}

#[test]
fn a_file_is_read_or_its_fault_is_named() {
    let stop = Stop::new();
    let read_text = |text: &str| read(&Source::decode("week.txt", text, &stop)?, &stop);
    let instance = read_text("0;0;3\n1,5;2;2\n3;0;1\n").unwrap();
    assert_eq!(solve(&instance, &Settings::default()).unwrap().tour, Some(vec![0, 2, 1]));
    let error = read_text("0 0 3\n1 2 soon\n").err().unwrap();
    assert_eq!(error.to_string(), "week.txt: line 2: expected x, y and a whole day");
}
