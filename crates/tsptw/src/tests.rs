//! Each method on its own against brute force. Together they would hide each other's faults, since the first
//! of them settles almost any small instance.

use cp_core::Stop;
use cp_search::Status;
use model_kit::{Branching, Preset, Settings};

use crate::incumbent::Incumbent;
use crate::instance::MAX_TIME;
use crate::local::{Legs, LocalSearch};
use crate::meter::Meter;
use crate::network::Network;
use crate::relaxation::{CompletionBounds, Relaxation};
use crate::sub_solver::DynamicProgramming;
use crate::testing::{Case, all_tours};
use crate::{Window, check, clashing_windows, dynamic, schedule, solve, tree};

const CASES: u64 = 1500;

fn meter() -> Meter {
    Meter::new(&Stop::new())
}

/// Asserts that `network` still holds `tour`, with its earliest schedule.
fn assert_holds(case: &Case, network: &Network, tour: &[usize], seed: u64) {
    let visits = schedule(&case.instance, tour).unwrap();
    for (at, (tail, head)) in visits.iter().zip(&visits[1..]).enumerate() {
        let Window { opens, closes } = network.windows[head.city];
        assert!(network.has_arc(tail.city, head.city), "seed {seed}");
        assert!((opens..=closes).contains(&(head.arrival + head.wait)), "seed {seed}");
        assert!(tour[..at].iter().all(|&earlier| !network.precedes[tail.city][earlier]), "seed {seed}");
    }
}

/// Runs dynamic programming of several widths from both ends, and checks all that it claims about the tours
/// within `cutoff`. Returns how many runs dropped a state.
fn check_beams(
    case: &Case,
    network: &Network,
    bounds: &[CompletionBounds; 2],
    cutoff: i64,
    seed: u64,
) -> usize {
    let optimum = case.optimum().filter(|&optimum| optimum <= cutoff);
    let mut cut_short = 0;
    for (direction, network) in [network, &network.reversed()].into_iter().enumerate() {
        for width in [1, 3, 10_000] {
            let outcome = dynamic::solve(network, &bounds[direction], cutoff, width, &mut meter()).unwrap();
            let found = outcome.tour.map(|mut tour| {
                if direction == 1 {
                    tour[1..].reverse();
                }
                check(&case.instance, &tour).unwrap() + network.total_service
            });
            let is_covered =
                outcome.dropped_bound.is_some_and(|bound| optimum.is_none_or(|best| bound <= best));
            assert!(found == optimum || is_covered, "seed {seed}");
            assert!(width < 10_000 || outcome.dropped_bound.is_none(), "seed {seed}");
            cut_short += usize::from(outcome.dropped_bound.is_some());
        }
    }
    cut_short
}

#[test]
fn tightening_loses_no_tour() {
    let (mut refuted, mut removed) = (0, 0);
    for seed in 0..CASES {
        let case = Case::new(seed);
        let mut network = case.network.clone();
        if network.tighten(&mut meter()).unwrap() {
            case.tours.iter().for_each(|(_, tour)| assert_holds(&case, &network, tour, seed));
            removed += case.network.durations().count() - network.durations().count();
        } else {
            assert_eq!(case.optimum(), None, "seed {seed}");
            refuted += 1;
        }
    }
    assert!(refuted > 100 && removed > 1000, "{refuted} refuted, {removed} arcs removed");
}

#[test]
fn dynamic_programming_finds_the_optimum_or_bounds_what_it_dropped() {
    let mut cut_short = 0;
    for seed in 0..CASES {
        let case = Case::new(seed);
        let mut network = case.network.clone();
        if seed % 2 == 0 && !network.tighten(&mut meter()).unwrap() {
            continue;
        }
        let bounds = [&network, &network.reversed()].map(CompletionBounds::of_shortest_arcs);
        let optimum = case.optimum().unwrap_or(0);
        for cutoff in [optimum - 1, optimum, i64::MAX] {
            cut_short += check_beams(&case, &network, &bounds, cutoff, seed);
        }
    }
    assert!(cut_short > 1000, "{cut_short} runs dropped a state");
}

#[test]
fn the_relaxation_keeps_every_tour_within_the_cutoff() {
    let (mut removed, mut exact) = (0, 0);
    for seed in 0..CASES {
        let case = Case::new(seed);
        let mut network = case.network.clone();
        if !network.tighten(&mut meter()).unwrap() {
            continue;
        }
        let settings = Settings::default();
        let incumbent = Incumbent::new(&case.instance, &network, &settings);
        let cutoff = case.tours.get(seed as usize % 4).map_or(incumbent.cutoff(), |tour| tour.0);
        let mut relaxation = Relaxation::new(&network, &mut meter()).unwrap().unwrap();
        for steps in [1, 2000, 20_000] {
            relaxation.ascend(steps, &incumbent, &mut meter()).unwrap();
            assert!(case.optimum().is_none_or(|optimum| incumbent.bound() <= optimum), "seed {seed}");

            let arcs = network.durations().count();
            let bounds = relaxation.reduce(&mut network, cutoff, &mut meter()).unwrap().unwrap();
            removed += arcs - network.durations().count();
            for (_, tour) in case.tours.iter().filter(|tour| tour.0 <= cutoff) {
                assert_holds(&case, &network, tour, seed);
            }
            check_beams(&case, &network, &bounds, cutoff, seed);
        }
        exact += usize::from(case.optimum() == Some(incumbent.bound()));
    }
    assert!(removed > 1000 && exact > 500, "{removed} arcs removed, {exact} bounds exact");
}

#[test]
fn local_search_alone_reaches_nearly_every_small_optimum() {
    let (mut solvable, mut missed) = (0, 0);
    for seed in 0..CASES / 3 {
        let case = Case::new(seed);
        let Some(optimum) = case.optimum() else { continue };
        let mut settings = Settings::default();
        settings.target = Some(optimum - case.network.total_service);
        let incumbent = Incumbent::new(&case.instance, &case.network, &settings);
        let legs = Legs::new(&case.network);
        let ended = LocalSearch::new(&legs, seed).run(500_000, &incumbent, &mut Meter::new(incumbent.stop()));
        assert_eq!(ended.is_err(), incumbent.report().unwrap().cost == settings.target, "seed {seed}");
        solvable += 1;
        missed += usize::from(ended.is_ok());
    }
    assert!(solvable > 200 && missed * 100 <= solvable, "{missed} of {solvable} missed");
}

#[test]
fn both_trees_prove_the_optimum_without_a_first_tour() {
    let mut subproblems = 0;
    for seed in 0..CASES / 2 {
        let case = Case::new(seed);
        let cutoff = case.network.greatest_length();
        let optimum = case.optimum().map(|length| length - case.network.total_service);
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };

        let (on_roads, _) =
            tree::model_within(&case.instance, &Settings::default(), &case.network, cutoff).unwrap();
        let report = on_roads.solve().unwrap();
        assert_eq!((report.status, report.cost), (status, optimum), "seed {seed}");

        let mut settings = Settings::new(Preset::Paper);
        settings.branching = Some(Branching::Partition);
        settings.tolerance = Some(3.0);
        let (model, label) = tree::model_within(&case.instance, &settings, &case.network, cutoff).unwrap();
        let sub_solver = DynamicProgramming::new(&case.network, model.successors());
        let outcome = model.search(label).unwrap().sub_solver(sub_solver).solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (status, optimum), "seed {seed}");
        subproblems += outcome.statistics().subproblems;
    }
    assert!(subproblems > 100, "{subproblems} sub-problems");
}

#[test]
fn the_preset_proves_the_optimum_or_names_windows_that_clash() {
    let mut sizes = [0; 9];
    for seed in 0..CASES {
        let case = Case::new(seed);
        let mut settings = Settings::default();
        settings.threads = if seed % 10 == 0 { 2 } else { 1 };
        let report = solve(&case.instance, &settings).unwrap();
        let optimum = case.optimum().map(|length| length - case.network.total_service);
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((report.status, report.cost, report.bound), (status, optimum, optimum), "seed {seed}");

        let clash = clashing_windows(&case.instance, &report, &Stop::new());
        assert_eq!(clash.is_some(), optimum.is_none());
        let Some(clash) = clash else { continue };
        let mut windows = case.instance.windows().to_vec();
        let always = Window { opens: windows[0].opens, closes: MAX_TIME };
        (0..windows.len()).filter(|city| !clash.contains(city)).for_each(|city| windows[city] = always);
        assert_eq!(all_tours(&case.instance.clone().with_windows(windows)), [], "seed {seed}");
        sizes[clash.len()] += 1;
    }
    assert!(sizes[..4].iter().all(|&count| count > 10), "clashes by size: {sizes:?}");
    assert!(sizes[6..].iter().sum::<usize>() < 10, "clashes by size: {sizes:?}");
}
