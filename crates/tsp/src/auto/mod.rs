//! The `auto` preset: local search for a tour, cutting planes for a bound, and search for the gap.
//!
//! 1. Local search gives a first tour and a Held-Karp bound.
//! 2. The root of [`TourBound`] keeps only the roads that a cheaper tour could use. Often there are none.
//! 3. Local search tries again on those roads, from the relaxation's solution and then from the best tour.
//!    A better tour leads back to step 2. With a second thread, local search also runs during step 2.
//! 4. A [`TourModel`] of what is left is searched for a cheaper tour, with local search now and then.
//!
//! The larger an instance is, the more of its time goes to local search: see [`Size`].
//!
//! Invariant: from the first tour on, [`Best`] holds a checked tour and a valid bound.

mod best;
mod polish;
mod size;

use std::sync::Mutex;

use cp_core::Stop;
use cp_globals::TourBound;
use model_kit::Settings;

use crate::effort::is_due_at;
use crate::found::Found;
use crate::graph::Graph;
use crate::large::{self, Plan};
use crate::model::guide::{Root, first_tour, tour_bound};
use crate::{Instance, Report, SolveError, TourModel};
use best::Best;
use polish::{PolishNowAndThen, Polisher};
use size::Size;

/// The share of the time left that local search gets on a very large instance.
const LOCAL_SEARCH_SHARE: f64 = 0.5;

/// The share of the time left that one round of the root gets, unless the instance is small.
const ROOT_SHARE: f64 = 0.7;

/// Without a time limit, the search of a large instance ends after this many fails.
const FAILS_WITHOUT_DEADLINE: u64 = 1000;

/// Runs the steps that the size of `instance` allows, and reports the best tour and bound.
pub(crate) fn solve(instance: &Instance, settings: &Settings) -> Result<Report, SolveError> {
    settings.validate()?;
    let mut best = Best::new(settings);
    if plainly_has_no_tour(instance, &settings.stop) {
        best.bound_cheaper_tours(None);
        return best.report(instance);
    }
    let size = Size::of(instance, &settings.stop);
    let record = |tour: &Found, bound| best.record_local_search(Some(tour), bound);
    let outcome = match size {
        Size::Small | Size::Large => first_tour(instance, settings).run(record),
        Size::VeryLarge | Size::Huge => {
            let Settings { seed, threads, target, .. } = *settings;
            let stop = if size == Size::Huge {
                settings.stop.clone()
            } else {
                part_of(&settings.stop, LOCAL_SEARCH_SHARE)
            };
            large::solve(instance, &Plan { stop, seed, threads, target }, record)
        }
    };
    best.record_local_search(outcome.best.as_ref(), outcome.bound);
    let Settings { branching, strategy, sub_solver, tolerance, .. } = *settings;
    let shapes_tree_search =
        branching.is_some() || strategy.is_some() || sub_solver.is_some() || tolerance.is_some();
    if size != Size::Huge {
        close_gap(instance, size, settings, &mut best)?;
    } else if shapes_tree_search {
        tracing::warn!(
            "with this many cities there is no tree search, so the options that shape it do nothing"
        );
    }
    best.report(instance)
}

/// A stop that is also due when this share of the time left has passed.
fn part_of(stop: &Stop, share: f64) -> Stop {
    stop.time_left().map_or(stop.clone(), |left| stop.clone().after(left.mul_f64(share)))
}

/// Whether the fixed edges contradict each other or the roads, or some city has no way in or out. Local
/// search proves none of that, and on a large instance nothing else would.
fn plainly_has_no_tour(instance: &Instance, stop: &Stop) -> bool {
    let cities = instance.len();
    let fixed = instance.fixed_edges();
    if cities <= 3 {
        return false;
    }
    let is_missing = |&(from, to): &(usize, usize)| instance.cost(from, to).is_none();
    if !fixed.is_empty() && (fixed.iter().any(is_missing) || Graph::new(instance).is_none()) {
        return true;
    }
    // A city needs two edges or, if direction matters, an arc out and an arc in.
    let is_stranded = |city| {
        let mut exits = (0..cities).filter_map(|to| instance.cost(city, to));
        match instance.is_symmetric() {
            true => exits.nth(1).is_none(),
            false => exits.next().is_none() || (0..cities).all(|from| is_missing(&(from, city))),
        }
    };
    let may_lack_roads = instance.geometry().is_none() || instance.has_forbidden_edges();
    may_lack_roads && (0..cities).take_while(|&city| !is_due_at(city, stop)).any(is_stranded)
}

/// Works until the best tour is proved, a limit is reached, or a proof seems out of reach.
fn close_gap(
    instance: &Instance,
    size: Size,
    settings: &Settings,
    best: &mut Best,
) -> Result<(), SolveError> {
    if best.is_over() {
        return Ok(());
    }
    let mut bound = match tour_bound(instance, &settings.stop) {
        Err(SolveError::Stopped) => return Ok(()),
        bound => bound?,
    };
    let has_deadline = settings.stop.time_left().is_some();
    if let Some(tour) = best.tour() {
        bound.suggest(&tour.order);
    }
    for round in 1.. {
        let seed = settings.seed.wrapping_add(round);
        let limit = best.limit();
        // The root of a large instance could take all the time, and leave none to polish the tour by it.
        let stop =
            if size == Size::Small { settings.stop.clone() } else { part_of(&settings.stop, ROOT_SHARE) };
        let (least, mut polished) =
            polish::meanwhile(instance, settings, best.tour(), seed, || bound.tighten(limit, &stop));
        let is_root_finished = !stop.is_due();
        best.bound_cheaper_tours(least);
        best.record_local_search(polished.as_ref(), None);
        tracing::debug!(round, bound = best.bound(), "root");
        if best.is_over() {
            break;
        }
        let polisher = Polisher::new(instance, &bound);
        let rounded = polisher.round(&bound, best.tour(), best.target(), seed, &settings.stop);
        best.record_local_search(rounded.as_ref(), None);
        polished = rounded.or(polished);
        // Kicks come last. A small instance with a second thread has had them during the root.
        if polished.is_none() && (settings.threads == 1 || size != Size::Small) {
            polished = polisher.improve(best.tour(), best.target(), seed, &settings.stop);
            best.record_local_search(polished.as_ref(), None);
        }
        let goes_on = if best.is_over() {
            false
        } else if polished.is_some() {
            // A better tour lowers the limit, so the root can remove more roads.
            true
        } else if size == Size::Small || (is_root_finished && bound.lists_all_roads()) {
            let most_fails = (size != Size::Small && !has_deadline).then_some(FAILS_WITHOUT_DEADLINE);
            search(instance, &bound, polisher, most_fails, best)?
        } else {
            // No search is in reach yet. Only a time limit would end further rounds.
            has_deadline
        };
        if !goes_on || best.is_over() {
            break;
        }
    }
    Ok(())
}

/// Searches what `bound` has left. Returns whether it gave up because local search found a better tour,
/// with which a new search will be much smaller.
fn search(
    instance: &Instance,
    bound: &TourBound,
    polisher: Polisher,
    most_fails: Option<u64>,
    best: &mut Best,
) -> Result<bool, SolveError> {
    let mut settings = best.settings_for_search();
    let fails_left = most_fails.map(|most| most.saturating_sub(best.fails()));
    settings.fail_limit = settings.fail_limit.into_iter().chain(fails_left).min();
    let root = Root { bound: bound.clone(), least: best.bound().unwrap_or(0), tour: None };
    let model = TourModel::on(instance, &settings, root)?;
    let polished = Mutex::new(None);
    let helper = PolishNowAndThen::new(&polisher, &model, best.tour(), &polished, settings.stop.clone());
    let tree_search = model.own_search(model.blank_search().branch(helper))?;
    let report = model.report(&tree_search.solve()?)?;
    best.record_search(report);
    let polished = polished.into_inner().ok().flatten();
    best.record_local_search(polished.as_ref(), None);
    Ok(polished.is_some())
}
