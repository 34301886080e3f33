//! What a [`TourModel`](crate::TourModel) has under the `auto` preset: a [`TourBound`], and ways to
//! search that follow its advice.

use std::sync::Arc;

use cp_core::{Cells, IntVar, Model, ModelError, Rng, Stop};
use cp_globals::{Roads, TourBound};
use cp_search::branch::{Brancher, Choice, Node};
use cp_search::order::{Candidates, SmallestDomain, VarOrder};
use cp_search::{Label, Partition, Search};
use model_kit::{Branching, Settings};

use crate::local::Improver;
use crate::{Instance, SolveError};

/// With more cities, the relaxation lists the promising roads and prices the rest.
const MOST_CITIES_LISTED_WHOLE: usize = 300;

/// For each city, the cities that may follow it, in order, each with its reduced cost.
pub(crate) type Exits = Vec<Vec<(usize, i64)>>;

/// A short local search. On some instances the relaxation finds tours faster, so more must wait for it.
pub(crate) fn first_tour<'a>(instance: &'a Instance, settings: &'a Settings) -> Improver<'a> {
    let per_city = if instance.is_symmetric() { 2 } else { 3 };
    let search = Improver::new(instance, &settings.stop).seed(settings.seed).kicks(per_city * instance.len());
    search.good_enough(settings.target.unwrap_or(i64::MIN))
}

/// The relaxation of `instance`, not yet solved.
pub(crate) fn tour_bound(instance: &Instance, stop: &Stop) -> Result<TourBound, SolveError> {
    let costs = instance.clone();
    let cost = move |from, to| costs.cost(from, to);
    let mut bound = match (instance.len() > MOST_CITIES_LISTED_WHOLE, instance.is_symmetric()) {
        (true, is_symmetric) => {
            TourBound::sparse(instance.len(), is_symmetric, cost, stop)?.ok_or(SolveError::Stopped)?
        }
        (false, true) => TourBound::symmetric(instance.len(), cost)?,
        (false, false) => TourBound::directed(instance.len(), cost)?,
    };
    for &(from, to) in instance.fixed_edges() {
        bound.require(from, to);
    }
    if stop.is_due() { Err(SolveError::Stopped) } else { Ok(bound) }
}

/// The roads that `bound` has left, by the city that they leave.
pub(crate) fn exits(instance: &Instance, bound: &TourBound) -> Exits {
    let mut exits = vec![Vec::new(); instance.len()];
    for (from, to, reduced_cost) in bound.roads() {
        exits[from].push((to, reduced_cost));
        if instance.is_symmetric() && instance.len() > 2 {
            exits[to].push((from, reduced_cost));
        }
    }
    exits
}

/// A relaxation whose root is solved, with a tour to start from.
pub(crate) struct Root {
    pub(crate) bound: TourBound,
    /// Its bound on the cost.
    pub(crate) least: i64,
    pub(crate) tour: Option<Vec<usize>>,
}

impl Root {
    /// A root that keeps every tour, since a side constraint may forbid the first one and all cheaper ones.
    pub(crate) fn keeping_all(instance: &Instance, settings: &Settings) -> Result<Self, SolveError> {
        let tour = first_tour(instance, settings).run(|_, _| {}).best.map(|tour| tour.order);
        let mut bound = tour_bound(instance, &settings.stop)?;
        if let Some(tour) = &tour {
            bound.suggest(tour);
        }
        let least = bound.tighten(cp_core::MAX_VALUE, &settings.stop).unwrap_or(0);
        Ok(Self { bound, least, tour })
    }

    /// Posts the relaxation on the variables of a tour model.
    pub(crate) fn post(
        self,
        instance: &Instance,
        model: &mut Model,
        successors: &[IntVar],
        cost: IntVar,
    ) -> Result<Guide, ModelError> {
        let exits = exits(instance, &self.bound).into();
        let roads = self.bound.post(model, successors, cost)?;
        let mut starts = Vec::new();
        if let Some(mut tour) = self.tour {
            starts.push(successors_in(&tour));
            // A side constraint may allow a symmetric tour in one direction only.
            if instance.is_symmetric() {
                tour.reverse();
                starts.push(successors_in(&tour));
            }
        }
        Ok(Guide { roads, exits, least: self.least, starts: starts.into() })
    }
}

/// For each city, the one that follows it in `tour`.
fn successors_in(tour: &[usize]) -> Vec<i64> {
    let mut next = vec![0; tour.len()];
    for (&from, &to) in tour.iter().zip(tour.iter().cycle().skip(1)) {
        next[from] = to as i64;
    }
    next
}

/// What a posted [`Root`] offers a search. As a brancher, it splits on the road that is advised.
#[derive(Clone)]
pub(crate) struct Guide {
    roads: Roads,
    exits: Arc<Exits>,
    least: i64,
    /// The values of the successors in the first tour, in each direction that it can run.
    starts: Arc<[Vec<i64>]>,
}

impl Guide {
    /// The root's bound.
    pub(crate) fn bound(&self) -> i64 {
        self.least
    }

    /// The root's reduced cost of a road, if the root has it.
    pub(crate) fn reduced_cost(&self, from: usize, to: usize) -> Option<i64> {
        let exits = &self.exits[from];
        exits.binary_search_by_key(&to, |exit| exit.0).ok().map(|at| exits[at].1)
    }

    /// Branches on the successors of `label` at the advised roads.
    pub(crate) fn branch_by<'a>(
        &self,
        search: Search<'a>,
        branching: Branching,
        label: Label<'a>,
    ) -> Search<'a> {
        let roads = self.roads.clone();
        let label = label.order(AdvisedCity(self.roads.clone()));
        if branching != Branching::Partition {
            return branching.apply(search, label);
        }
        search.branch(WhileAdvised {
            roads,
            partition: label.into(),
            is_offered: Cells::default(),
            cities: self.exits.len(),
        })
    }

    /// Offers `search` the first tour in each direction. The constraints decide whether it counts.
    pub(crate) fn start<'a>(&self, search: Search<'a>, successors: &[IntVar]) -> Search<'a> {
        self.starts.iter().fold(search, |search, next| search.start_from(successors, next))
    }
}

impl Brancher for Guide {
    fn attach(&mut self, _: &mut Model) -> Result<(), ModelError> {
        Ok(())
    }

    fn branch(&mut self, node: &mut Node<'_>, choice: &mut Choice) {
        if let Some(decision) = self.roads.advice(node) {
            choice.either(decision);
        }
    }
}

/// Partitions for as long as the advised road lies where nothing has been split yet.
///
/// A split anywhere else would multiply the nodes and hardly raise the bound, so the rest is a sub-problem.
#[derive(Clone)]
pub(crate) struct WhileAdvised<'a> {
    roads: Roads,
    partition: Partition<'a>,
    /// For each city, whether it has been an end of a road at which the current path partitioned.
    is_offered: Cells<bool>,
    cities: usize,
}

impl Brancher for WhileAdvised<'_> {
    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        self.is_offered = model.cells(self.cities, false);
        self.partition.attach(model)
    }

    fn branch(&mut self, node: &mut Node<'_>, choice: &mut Choice) {
        let Some(ends) = self.roads.advised_cities(node) else { return };
        let ends = ends.map(|city| self.is_offered.at(city));
        if ends.iter().all(|&end| !node.get(end)) {
            for end in ends {
                node.set(end, true);
            }
            self.partition.branch(node, choice);
        }
    }

    fn finish(&mut self, node: &mut Node<'_>, choice: &mut Choice) {
        self.partition.finish(node, choice);
    }
}

/// Takes the successor of a city at the advised road, if one has not had its turn.
#[derive(Clone)]
struct AdvisedCity(Roads);

impl VarOrder for AdvisedCity {
    fn select(&mut self, candidates: &Candidates<'_>, rng: &mut Rng) -> usize {
        let domains = candidates.domains();
        let advised = self.0.advised_cities(domains);
        let ends = candidates.iter().filter(|(city, _)| advised.is_some_and(|ends| ends.contains(city)));
        let city = ends.min_by_key(|&(_, next)| domains.size(next)).map(|(city, _)| city);
        city.unwrap_or_else(|| SmallestDomain::default().select(candidates, rng))
    }
}
