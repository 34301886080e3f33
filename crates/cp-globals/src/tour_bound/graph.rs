//! The undirected graph on which the relaxation works.
//!
//! With symmetric costs its nodes are the cities. Otherwise city `i` becomes a departure node `i` and an
//! arrival node `n + i`, joined by an edge that every tour must use (Jonker and Volgenant, 1983), so
//! that one set of cuts serves both cases.
//!
//! A graph may *list* only some of its edges, and ask a function for the others. Those are all free.
//!
//! Invariant: a road costs `offset + unit * edge.cost`, with `unit` as large as can be. Bounds are
//! rounded up to whole units, which proves more when all costs have a common factor.

use std::ops::ControlFlow;
use std::sync::Arc;

use cp_core::{ModelError, Stop, gcd};

use super::cheapest::Cheapest;

/// No tour may cost more than this, or less than its negative.
const LARGEST_TOTAL: u64 = 1 << 60;
/// How many of its cheapest edges each node lists at first, if not all.
const FIRST_LISTED: usize = 10;

/// The cost of the road from one city to another, if there is one.
pub(super) type Costs = Arc<dyn Fn(usize, usize) -> Option<i64> + Send + Sync>;

/// What is known of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Undecided.
    Free,
    /// Every tour that is still wanted uses it.
    In,
    /// No such tour uses it.
    Out,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The smaller node first.
    pub ends: [u32; 2],
    /// In the graph's units, and never negative.
    pub cost: i64,
    pub state: State,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub cities: usize,
    pub is_directed: bool,
    /// The listed edges, sorted by their ends.
    pub edges: Vec<Edge>,
    /// The costs of all roads, for as long as some are not listed.
    pub unlisted: Option<Costs>,
    /// The cost of the cheapest road.
    offset: i64,
    /// The greatest common divisor of the differences between costs, and at least 1.
    unit: i64,
}

impl Graph {
    /// The graph that lists every road.
    pub(super) fn new(
        cities: usize,
        is_symmetric: bool,
        cost: impl FnMut(usize, usize) -> Option<i64>,
    ) -> Result<Self, ModelError> {
        let mut graph = Self::without_roads(cities, is_symmetric)?;
        let mut roads = Vec::new();
        graph.survey(is_symmetric, cost, &Stop::new(), |edge| roads.push(edge))?;
        graph.list_first(roads);
        Ok(graph)
    }

    /// The graph that lists a few cheap roads at each node. `None` if stopped.
    pub(super) fn sparse(
        cities: usize,
        is_symmetric: bool,
        cost: Costs,
        stop: &Stop,
    ) -> Result<Option<Self>, ModelError> {
        if cities <= FIRST_LISTED {
            return Self::new(cities, is_symmetric, &*cost).map(Some);
        }
        let mut graph = Self::without_roads(cities, is_symmetric)?;
        let mut cheapest = Cheapest::<_, FIRST_LISTED>::new(graph.nodes());
        graph.survey(is_symmetric, &*cost, stop, |edge| cheapest.offer(edge.ends, edge.cost, edge))?;
        graph.list_first(cheapest.into_items().collect());
        graph.unlisted = Some(cost);
        Ok((!stop.is_due()).then_some(graph))
    }

    fn without_roads(cities: usize, is_symmetric: bool) -> Result<Self, ModelError> {
        if cities > usize::from(u16::MAX) {
            return Err(ModelError::TooLarge);
        }
        // A tour of two cities uses one undirected edge twice.
        let is_directed = !is_symmetric || cities < 3;
        Ok(Self { cities, is_directed, edges: Vec::new(), unlisted: None, offset: 0, unit: 1 })
    }

    /// Finds the offset and the unit, and shows `visit` each road with its cost as it was given.
    fn survey(
        &mut self,
        is_symmetric: bool,
        mut cost: impl FnMut(usize, usize) -> Option<i64>,
        stop: &Stop,
        mut visit: impl FnMut(Edge),
    ) -> Result<(), ModelError> {
        let largest = LARGEST_TOTAL / self.cities.max(1) as u64;
        let mut first = None;
        let mut least = i64::MAX;
        let mut unit = 0;
        for from in (0..self.cities).take_while(|_| !stop.is_due()) {
            for to in self.destinations(from) {
                let cost = if is_symmetric { cost(from.min(to), from.max(to)) } else { cost(from, to) };
                let Some(cost) = cost else { continue };
                if cost.unsigned_abs() > largest {
                    return Err(ModelError::Overflow);
                }
                least = least.min(cost);
                // What divides every difference from the first cost divides every difference from the least,
                // which is not known yet.
                if unit != 1 {
                    unit = gcd(unit, cost - *first.get_or_insert(cost));
                }
                visit(Edge { ends: self.ends(from, to), cost, state: State::Free });
            }
        }
        self.offset = if first.is_some() { least } else { 0 };
        self.unit = unit.max(1);
        Ok(())
    }

    /// Lists `roads`, whose costs are as they were given, and the edges within cities.
    fn list_first(&mut self, mut roads: Vec<Edge>) {
        for edge in &mut roads {
            edge.cost = self.units(edge.cost);
        }
        if self.is_directed {
            roads.extend((0..self.cities).map(|city| Edge {
                ends: self.ends(city, city),
                cost: 0,
                state: State::In,
            }));
        }
        roads.sort_by_key(|edge| edge.ends);
        roads.dedup_by_key(|edge| edge.ends);
        self.edges = roads;
    }

    /// The cities that make a road with `from`, each road being counted once.
    fn destinations(&self, from: usize) -> impl Iterator<Item = usize> + use<> {
        let first = if self.is_directed { 0 } else { from + 1 };
        (first..self.cities).filter(move |&to| to != from)
    }

    #[inline]
    fn units(&self, cost: i64) -> i64 {
        // The test is much quicker than the division.
        if self.unit > 1 { (cost - self.offset) / self.unit } else { cost - self.offset }
    }

    /// Shows `visit` every edge that is not listed, in order. Breaks if it does, or if `stop` is due.
    pub(super) fn visit_unlisted(
        &self,
        stop: &Stop,
        mut visit: impl FnMut(Edge) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(cost) = &self.unlisted else { return ControlFlow::Continue(()) };
        let mut is_listed = vec![false; self.nodes()];
        let mut rest = &self.edges[..];
        for from in 0..self.cities {
            if stop.is_due() {
                return ControlFlow::Break(());
            }
            // The edges are sorted by their first end, so those of `from` lead what is left.
            let listed;
            (listed, rest) = rest.split_at(rest.partition_point(|edge| edge.ends[0] as usize == from));
            for edge in listed {
                is_listed[edge.ends[1] as usize] = true;
            }
            for to in self.destinations(from) {
                let ends = self.ends(from, to);
                if !is_listed[ends[1] as usize]
                    && let Some(cost) = cost(from, to)
                {
                    visit(Edge { ends, cost: self.units(cost), state: State::Free })?;
                }
            }
            for edge in listed {
                is_listed[edge.ends[1] as usize] = false;
            }
        }
        ControlFlow::Continue(())
    }

    /// The edge of the road from one city to another, if there is one and it is not listed.
    pub(super) fn unlisted_edge(&self, from: usize, to: usize) -> Option<Edge> {
        if from == to || from.max(to) >= self.cities || self.find(from, to).is_some() {
            return None;
        }
        let (from, to) = if self.is_directed { (from, to) } else { (from.min(to), from.max(to)) };
        let cost = self.unlisted.as_ref()?(from, to)?;
        Some(Edge { ends: self.ends(from, to), cost: self.units(cost), state: State::Free })
    }

    pub(super) fn nodes(&self) -> usize {
        if self.is_directed { 2 * self.cities } else { self.cities }
    }

    /// The nodes that the road from one city to another joins, the smaller first.
    fn ends(&self, from: usize, to: usize) -> [u32; 2] {
        let ends = if self.is_directed { [from, self.cities + to] } else { [from.min(to), from.max(to)] };
        ends.map(|node| node as u32)
    }

    /// The index of the edge that stands for the road from one city to another.
    pub(super) fn find(&self, from: usize, to: usize) -> Option<usize> {
        let is_road = from != to && from.max(to) < self.cities;
        if !is_road {
            return None;
        }
        self.edges.binary_search_by_key(&self.ends(from, to), |edge| edge.ends).ok()
    }

    /// The cities that `edge` leads from and to: the same, if it joins the two nodes of one city.
    pub(super) fn cities_of(&self, edge: &Edge) -> (usize, usize) {
        let [from, to] = edge.ends.map(|node| node as usize);
        (from, if self.is_directed { to - self.cities } else { to })
    }

    /// The cost of a tour whose edges add up to `units`.
    pub(super) fn tour_cost(&self, units: i128) -> i64 {
        let total = units
            .saturating_mul(self.unit.into())
            .saturating_add(i128::from(self.offset) * self.cities as i128);
        total.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// The most that the edges of a tour can add up to if it costs at most `cost`.
    pub(super) fn most_units(&self, cost: i64) -> i64 {
        let units =
            (i128::from(cost) - i128::from(self.offset) * self.cities as i128).div_euclid(self.unit.into());
        // The edges of a tour add up to between 0 and twice the largest total, so clamping changes no
        // verdict.
        units.clamp(-1, (2 * LARGEST_TOTAL).into()) as i64
    }

    /// A difference of `units`, as a cost.
    pub(super) fn scaled(&self, units: i128) -> i64 {
        units.saturating_mul(self.unit.into()).clamp(0, (2 * LARGEST_TOTAL).into()) as i64
    }
}
