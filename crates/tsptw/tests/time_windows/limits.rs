//! A run that is cut short keeps its tour and claims no proof.

use std::sync::{Arc, Mutex};

use cp_search::{Progress, Status};
use model_kit::Settings;
use tsp::Report;
use tsptw::Instance;

/// Windows so wide that the first round proves nothing.
fn wide() -> Instance {
    tsptw::generate(30, 30, 1).unwrap()
}

fn assert_unproved(report: &Report) {
    assert_eq!(report.status, Status::Feasible);
    assert!(report.bound < report.cost);
}

#[test]
fn a_fail_limit_ends_the_run_at_the_same_place_each_time() {
    let mut settings = Settings::default();
    settings.fail_limit = Some(1);
    let [first, second] = [(); 2].map(|()| tsptw::solve(&wide(), &settings).unwrap());
    assert_unproved(&first);
    assert_eq!((first.tour, first.statistics.nodes), (second.tour, second.statistics.nodes));
}

#[test]
fn a_target_ends_the_run_at_the_first_tour_that_meets_it() {
    let mut settings = Settings::default();
    settings.target = Some(i64::MAX);
    let report = tsptw::solve(&wide(), &settings).unwrap();
    assert_unproved(&report);
    assert_eq!(report.statistics.nodes, 0);
}

#[test]
fn a_stop_at_any_report_of_progress_leaves_a_true_result() {
    let instance = tsptw::generate(22, 12, 2).unwrap();
    let optimum = tsptw::solve(&instance, &Settings::default()).unwrap().cost;
    let mut statuses = Vec::new();
    for last_call in [1, 2, 4, 8, 16, 32, 64, usize::MAX] {
        let mut settings = Settings::default();
        let (stop, calls) = (settings.stop.clone(), Mutex::new(0));
        settings.progress = Some(Arc::new(move |progress: &Progress| {
            assert!(progress.bound <= optimum && progress.objective.is_none_or(|cost| Some(cost) >= optimum));
            let mut calls = calls.lock().unwrap();
            *calls += 1;
            if *calls == last_call {
                stop.cancel();
            }
        }));
        let report = tsptw::solve(&instance, &settings).unwrap();
        assert!(report.bound <= optimum);
        assert_eq!(report.status == Status::Optimal, report.bound == optimum && report.cost == optimum);
        statuses.push(report.status);
    }
    statuses.dedup();
    assert_eq!(statuses, [Status::Unknown, Status::Feasible, Status::Optimal]);
}
