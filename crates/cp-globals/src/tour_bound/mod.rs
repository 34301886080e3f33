//! A circuit with a cost, bounded by a linear program with cutting planes.
//!
//! At each node a dual simplex method solves the degree, sub-tour, comb and path relaxation of the roads
//! that are left (Padberg and Rinaldi, 1991; Applegate, Bixby, Chvátal and Cook, 2006). Its bound raises the
//! cost variable, its reduced costs remove and force roads, and its solution suggests where to branch.
//!
//! Invariant: floating point only ever advises. Whatever prunes is recomputed in integers by
//! `certificate`, from cuts that `cut` has checked.
//!
//! Memory is linear in the roads that are listed, which need not be all: see `pricing`.
//! A node costs some hundred pivots, each about linear in the cities.

mod advice;
mod certificate;
mod channel;
mod cheapest;
mod cut;
mod fixed;
mod graph;
mod pricing;
mod program;
mod propagator;
mod relaxation;
mod separation;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use cp_core::{Cell, Decision, Domains, IntVar, Model, ModelError, Stop, ValueSet};

use crate::{Circuit, CircuitFiltering};
use advice::{Advice, NO_ADVICE};
use channel::{Channel, Road};
use graph::{Graph, State};
use propagator::CuttingPlanes;
use relaxation::{Effort, Relaxation};

/// The successors form one circuit through all cities, and a variable is its cost.
///
/// This is the strongest and the dearest filter for tours: use it when the cost is what makes a problem
/// hard. It holds beside any other constraint. Branch as [`Roads::advice`] says to get the most from it.
///
/// ```
/// use cp_core::{Engine, Model, Propagation};
/// use cp_globals::TourBound;
///
/// // Six cities on a line: no tour is shorter than there and back.
/// let place = [0, 7, 3, 12, 5, 9_i64];
/// let mut model = Model::new();
/// let successors = model.int_vars(6, 0..=5)?;
/// let cost = model.int_var(0..=100)?;
/// TourBound::symmetric(6, |a, b| Some((place[a] - place[b]).abs()))?.post(&mut model, &successors, cost)?;
///
/// let mut engine = Engine::new(model);
/// assert_eq!(engine.propagate(), Propagation::Fixpoint);
/// assert_eq!(engine.domains().min(cost), 24);
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone)]
pub struct TourBound {
    relaxation: Relaxation,
    /// The costs that a tour can still have. Empty when there is no tour.
    least: i64,
    most: i64,
}

// Only the cost function of a sparse bound keeps these from being automatic. It must always give the same answers, so
// a panic cannot leave it in another state.
impl UnwindSafe for TourBound {}
impl RefUnwindSafe for TourBound {}

impl TourBound {
    /// For costs that are the same both ways. `cost(a, b)` is asked for `a < b`; `None` is no road.
    ///
    /// # Errors
    /// If a cost times the number of cities is beyond ±2^60, or there are more than 65,535 cities.
    pub fn symmetric(
        cities: usize,
        cost: impl FnMut(usize, usize) -> Option<i64>,
    ) -> Result<Self, ModelError> {
        Graph::new(cities, true, cost).map(Self::from_graph)
    }

    /// For any costs. `cost(from, to)` is asked for different cities; `None` is no road.
    ///
    /// # Errors
    /// As for [`symmetric`](Self::symmetric).
    pub fn directed(
        cities: usize,
        cost: impl FnMut(usize, usize) -> Option<i64>,
    ) -> Result<Self, ModelError> {
        Graph::new(cities, false, cost).map(Self::from_graph)
    }

    /// For many cities: only the promising roads are kept, and `cost` is asked for all the others whenever a
    /// bound is to be proved. It must always give the same answers, and is asked as by
    /// [`symmetric`](Self::symmetric) or [`directed`](Self::directed). Returns `None` if stopped.
    ///
    /// Memory is about linear in the cities. [`tighten`](Self::tighten) with a good limit before you
    /// [`post`](Self::post), which needs a variable for every road that has not been ruled out.
    ///
    /// # Errors
    /// As for [`symmetric`](Self::symmetric).
    pub fn sparse(
        cities: usize,
        is_symmetric: bool,
        cost: impl Fn(usize, usize) -> Option<i64> + Send + Sync + 'static,
        stop: &Stop,
    ) -> Result<Option<Self>, ModelError> {
        Ok(Graph::sparse(cities, is_symmetric, Arc::new(cost), stop)?.map(Self::from_graph))
    }

    /// Whether [`roads`](Self::roads) gives all the roads that are left. That of a [`sparse`](Self::sparse)
    /// bound does once [`tighten`](Self::tighten) has left only a few dozen for each city.
    pub fn lists_all_roads(&self) -> bool {
        self.relaxation.graph.unlisted.is_none()
    }

    /// Makes sure that these roads are listed, where they exist.
    fn list(&mut self, roads: impl IntoIterator<Item = (usize, usize)>) {
        let Relaxation { graph, program, .. } = &mut self.relaxation;
        let new = roads.into_iter().filter_map(|(from, to)| graph.unlisted_edge(from, to)).collect();
        program.list_edges(&mut graph.edges, new);
    }

    fn from_graph(graph: Graph) -> Self {
        Self { least: graph.tour_cost(0), most: i64::MAX, relaxation: Relaxation::new(graph) }
    }

    /// Records that there is no tour.
    fn refute(&mut self) {
        (self.least, self.most) = (i64::MAX, i64::MIN);
    }

    /// Admits only tours that use the road from one city to another: either way, if costs are symmetric.
    pub fn require(&mut self, from: usize, to: usize) {
        self.list([(from, to)]);
        let graph = &mut self.relaxation.graph;
        match graph.find(from, to).map(|edge| &mut graph.edges[edge].state) {
            Some(state) if *state != State::Out => *state = State::In,
            _ => self.refute(),
        }
    }

    /// Names a good order of the cities, whose roads save the first linear program some rounds.
    /// It need not be a legal tour, and removes nothing.
    pub fn suggest(&mut self, order: &[usize]) {
        let legs = order.iter().copied().zip(order.iter().copied().cycle().skip(1));
        self.list(legs.clone());
        let Relaxation { graph, program, .. } = &mut self.relaxation;
        program.add_edges(&graph.edges, legs.filter_map(|(from, to)| graph.find(from, to)));
    }

    /// Admits only tours that cost `at_most`, and solves the relaxation now. The roads that this rules
    /// out never get a variable, which keeps the model of a large problem small.
    ///
    /// Returns a lower bound on those tours, also when `stop` cuts it short, or `None` if there are none.
    pub fn tighten(&mut self, at_most: i64, stop: &Stop) -> Option<i64> {
        self.most = self.most.min(at_most);
        let relaxation = &mut self.relaxation;
        if self.least <= self.most && relaxation.graph.cities > 1 {
            match relaxation.solve(relaxation.graph.most_units(self.most), Effort::AHEAD, stop) {
                Ok(()) => self.least = self.least.max(relaxation.graph.tour_cost(relaxation.bound)),
                Err(_) => self.refute(),
            }
        }
        (self.least <= self.most).then_some(self.least)
    }

    /// The roads that are left, as `(from, to, reduced cost)`; symmetric ones come once.
    ///
    /// The reduced cost says how promising a road was in the last [`tighten`](Self::tighten): 0 is best.
    pub fn roads(&self) -> impl Iterator<Item = (usize, usize, i64)> {
        let graph = &self.relaxation.graph;
        graph.edges.iter().enumerate().filter_map(|(index, edge)| {
            let (from, to) = graph.cities_of(edge);
            let is_road_left = from != to && edge.state != State::Out;
            is_road_left.then(|| (from, to, graph.scaled(self.relaxation.reduced_cost(index))))
        })
    }

    /// The roads that the last [`tighten`](Self::tighten) used, as `(from, to, share)` with a share of up to 1.
    /// A good tour has most of those with a large share.
    pub fn solution(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let Relaxation { graph, program, .. } = &self.relaxation;
        program.solution().filter_map(|(edge, share)| {
            let (from, to) = graph.cities_of(&graph.edges[edge]);
            (from != to).then_some((from, to, share))
        })
    }

    /// Adds the constraint to `model`, with a 0/1 variable for each road. `successors[city]` is the
    /// number, from 0, of the next city. A single city follows itself at no cost.
    ///
    /// # Errors
    /// Unless there is one successor for each city, and all variables are the model's.
    pub fn post(
        mut self,
        model: &mut Model,
        successors: &[IntVar],
        cost: IntVar,
    ) -> Result<Roads, ModelError> {
        let limit = self.relaxation.graph.most_units(self.most);
        // Each road that a tour could still use needs a variable, so all of them must be listed.
        self.relaxation.list_the_rest(limit, usize::MAX, &Stop::new());
        let graph = &self.relaxation.graph;
        if successors.len() != graph.cities {
            let cause =
                format!("a tour of {} cities cannot have {} successors", graph.cities, successors.len());
            return Err(ModelError::InvalidArgument(cause));
        }
        model.post(Circuit::new(successors).filtering(CircuitFiltering::Subtours))?;
        model.post(Decision::at_least(cost, self.least))?;
        model.post(Decision::at_most(cost, self.most))?;
        let mut used = Vec::with_capacity(graph.edges.len());
        let mut roads = Vec::new();
        for edge in &graph.edges {
            let var = match edge.state {
                State::Free => model.bool_var()?,
                settled => model.constant(i64::from(settled == State::In))?,
            };
            used.push(var);
            let (from, to) = graph.cities_of(edge);
            roads.push(Road { from, to, used: var });
        }
        let roads =
            Roads { roads: roads.into(), is_directed: graph.is_directed, advice: model.cell(NO_ADVICE) };
        if graph.cities > 1 {
            let channel = Channel::new(successors, graph.is_directed, Arc::clone(&roads.roads));
            for (city, &next) in successors.iter().enumerate() {
                model.post(Decision::keep(next, channel.neighbours(city).collect::<ValueSet>()))?;
            }
            model.post(channel)?;
        }
        model.post(CuttingPlanes::new(self.relaxation, used.into(), cost, roads.advice))?;
        Ok(roads)
    }
}

impl fmt::Debug for TourBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TourBound").field("cities", &self.relaxation.graph.cities).finish_non_exhaustive()
    }
}

/// The variables that a posted [`TourBound`] made for the roads, and its advice on them.
#[derive(Clone, Debug)]
pub struct Roads {
    /// One for each edge of the relaxation's graph, so sorted by their ends.
    roads: Arc<[Road]>,
    is_directed: bool,
    /// An [encoded](Advice::encode) advice, which the propagator writes.
    advice: Cell<usize>,
}

impl Roads {
    /// The 0/1 variable that says whether the tour uses a road: either way, if costs are symmetric and
    /// there are three cities or more. `None` for a road that no tour can use.
    pub fn used(&self, from: usize, to: usize) -> Option<IntVar> {
        let ends = if self.is_directed { (from, to) } else { (from.min(to), from.max(to)) };
        let at = self.roads.binary_search_by_key(&ends, |road| (road.from, road.to)).ok()?;
        (from != to).then_some(self.roads[at].used)
    }

    /// At a fixpoint, the decision on a road to try first; its negation is the other branch.
    ///
    /// `None` once all roads are settled. The direction of a symmetric tour may then still be open.
    pub fn advice(&self, domains: &Domains) -> Option<Decision> {
        let advice = Advice::decode(domains.get(self.advice))?;
        let road = self.advised_road(domains)?;
        Some(Decision::assign(road.used, i64::from(advice.is_used_first)))
    }

    /// The cities at the ends of the road that the [`advice`](Self::advice) is about.
    pub fn advised_cities(&self, domains: &Domains) -> Option<[usize; 2]> {
        self.advised_road(domains).map(|road| [road.from, road.to])
    }

    fn advised_road(&self, domains: &Domains) -> Option<&Road> {
        let advice = Advice::decode(domains.get(self.advice))?;
        self.roads.get(advice.edge).filter(|road| !domains.is_fixed(road.used))
    }
}
