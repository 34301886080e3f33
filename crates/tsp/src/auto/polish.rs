//! Local search on the roads that the relaxation favours, before and during the exact search.

use std::panic::resume_unwind;
use std::sync::Mutex;

use cp_core::{Model, ModelError, Stop};
use cp_globals::TourBound;
use cp_search::branch::{Brancher, Choice, Fail, Node};
use model_kit::Settings;

use crate::found::Found;
use crate::graph::Graph;
use crate::graph::weights::Penalised;
use crate::local::Improver;
use crate::local::merge::merge;
use crate::model::guide::exits;
use crate::{Instance, TourModel};

/// The most kicks for each city that a spare thread makes during one round of the root.
const SPARE_THREAD_KICKS: usize = 1000;
/// How many roads of least reduced cost each city offers to the moves.
const CANDIDATES: usize = 6;
/// The fails before local search first runs again. They take several times as long as it does.
const FIRST_PAUSE: u64 = 64;

/// Local search whose candidates are the roads of least reduced cost.
pub(super) struct Polisher<'a> {
    instance: &'a Instance,
    candidates: Vec<Vec<usize>>,
    kicks: usize,
}

impl<'a> Polisher<'a> {
    pub(super) fn new(instance: &'a Instance, bound: &TourBound) -> Self {
        let exits = exits(instance, bound);
        // Kicks pay most among points, and there a node of the search grows dearer much faster than a kick.
        let per_city = if instance.geometry().is_some() { 3 + instance.len() / 50 } else { 3 };
        // The fewer roads are left, the less a better tour would save.
        let kicks = usize::min(exits.iter().map(Vec::len).sum::<usize>() / 2, per_city * instance.len());
        let cheapest = |mut exits: Vec<(usize, i64)>| {
            exits.sort_by_key(|&(_, reduced_cost)| reduced_cost);
            exits.iter().take(CANDIDATES).map(|&(to, _)| to).collect()
        };
        Self { instance, candidates: exits.into_iter().map(cheapest).collect(), kicks }
    }

    /// A tour cheaper than `tour`, if rounding the solution of `bound` leads to one. This is much quicker than
    /// [`improve`](Self::improve), and finds large changes that kicks do not.
    pub(super) fn round(
        &self,
        bound: &TourBound,
        tour: Option<&Found>,
        target: i64,
        seed: u64,
        stop: &Stop,
    ) -> Option<Found> {
        let cities = self.instance.len();
        let graph = if cities > 3 { Graph::new(self.instance)? } else { return None };
        let mut used: Vec<_> = bound.solution().collect();
        // Greedy rounding: the roads that the solution uses most go first, as long as they form paths.
        used.sort_by(|(_, _, one), (_, _, other)| other.total_cmp(one));
        let mut paths = graph.paths();
        for (from, to, _) in used {
            let (one, other) = graph.edge(from as u32, to as u32);
            paths.join(one, other);
        }
        // The paths follow each other as they do in the best tour.
        let old = tour.map_or_else(|| (0..graph.len()).collect(), |tour| graph.nodes(&tour.order));
        let rounded = graph.tour(&paths.chain(old.iter().copied(), graph.split))?;
        let search = Improver::new(self.instance, stop).candidates(&self.candidates).start(&rounded.order);
        let search = search.kicks(self.kicks.min(cities) / 2).good_enough(target).seed(seed);
        let repaired = search.run(|_, _| {}).best?;
        let Some(tour) = tour else { return Some(repaired) };

        // Each tour is better in some places.
        let weights = Penalised { graph: &graph, penalties: &vec![0; old.len()] };
        let merged = graph.tour(&merge(weights, &old, &graph.nodes(&repaired.order), stop));
        let best = merged.into_iter().chain([repaired]).min_by_key(|found| found.cost);
        best.filter(|found| found.cost < tour.cost)
    }

    /// A tour cheaper than `tour`, if one turns up. The search ends early at `target`.
    pub(super) fn improve(&self, tour: Option<&Found>, target: i64, seed: u64, stop: &Stop) -> Option<Found> {
        let search = Improver::new(self.instance, stop).candidates(&self.candidates);
        cheaper(search.kicks(self.kicks).good_enough(target).seed(seed), tour)
    }
}

/// Runs `search` from `tour`, if there is one, and returns its result only if that is cheaper.
fn cheaper<'a>(search: Improver<'a>, tour: Option<&'a Found>) -> Option<Found> {
    let search = match tour {
        Some(tour) => search.start(&tour.order),
        None => search,
    };
    search.run(|_, _| {}).best.filter(|found| tour.is_none_or(|tour| found.cost < tour.cost))
}

/// Does `work`, which cannot be shared, and if there is a thread to spare, looks for a tour cheaper than
/// `tour` until it is done.
pub(super) fn meanwhile<T>(
    instance: &Instance,
    settings: &Settings,
    tour: Option<&Found>,
    seed: u64,
    work: impl FnOnce() -> T,
) -> (T, Option<Found>) {
    if settings.threads < 2 {
        return (work(), None);
    }
    let stop = settings.stop.child();
    std::thread::scope(|scope| {
        // Kicks are bounded too, so that the scope ends even if `work` panics.
        let search = Improver::new(instance, &stop).kicks(SPARE_THREAD_KICKS * instance.len()).seed(seed);
        let helper = std::thread::Builder::new().spawn_scoped(scope, || cheaper(search, tour));
        let result = work();
        stop.cancel();
        // A thread that the system refused has found nothing.
        let found = helper.ok().and_then(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        (result, found)
    })
}

/// A brancher that never branches. At growing intervals it polishes the best tour, and when that gives
/// a better one, it leaves it in `found` and cancels the search.
#[derive(Clone)]
pub(super) struct PolishNowAndThen<'a> {
    polisher: &'a Polisher<'a>,
    model: &'a TourModel,
    /// The best tour from before the search, which serves until the search has one of its own.
    before: Option<&'a Found>,
    found: &'a Mutex<Option<Found>>,
    stop: Stop,
    /// The fails to wait for between two runs of local search, and those since the last.
    pause: u64,
    fails: u64,
}

impl<'a> PolishNowAndThen<'a> {
    pub(super) fn new(
        polisher: &'a Polisher,
        model: &'a TourModel,
        before: Option<&'a Found>,
        found: &'a Mutex<Option<Found>>,
        stop: Stop,
    ) -> Self {
        Self { polisher, model, before, found, stop, pause: FIRST_PAUSE, fails: 0 }
    }
}

impl Brancher for PolishNowAndThen<'_> {
    fn attach(&mut self, _: &mut Model) -> Result<(), ModelError> {
        Ok(())
    }

    fn branch(&mut self, node: &mut Node<'_>, _: &mut Choice) {
        if self.fails < self.pause {
            return;
        }
        self.fails = 0;
        self.pause += self.pause / 4;
        let incumbent = node
            .incumbent()
            .and_then(|solution| Found::checked(self.polisher.instance, self.model.tour(solution)));
        let start = incumbent.as_ref().or(self.before);
        let seed = node.rng().bits();
        let better = self.polisher.improve(start, i64::MIN, seed, &self.stop);
        if let Some(better) = better
            && let Ok(mut found) = self.found.lock()
        {
            // Another thread may have left a tour already, and the cheaper stays.
            *found = found.take().into_iter().chain([better]).min_by_key(|tour| tour.cost);
            self.stop.cancel();
        }
    }

    fn on_fail(&mut self, _: &Fail<'_>) {
        self.fails += 1;
    }
}
