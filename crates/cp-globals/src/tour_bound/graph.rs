//! The undirected graph on which the relaxation works.
//!
//! With symmetric costs its nodes are the cities. Otherwise city `i` becomes a departure node `i` and an
//! arrival node `n + i`, joined by an edge that every tour must use (Jonker and Volgenant, 1983), so
//! that one set of cuts serves both cases.
//!
//! Invariant: a road costs `offset + unit * edge.cost`, with `unit` as large as can be. Bounds are
//! rounded up to whole units, which proves more when all costs have a common factor.

use cp_core::ModelError;

/// No tour may cost more than this, or less than its negative.
const LARGEST_TOTAL: u64 = 1 << 60;

/// What is known of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Free,
    In,
    Out,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// The smaller node first.
    pub ends: [u32; 2],
    pub cost: i64,
    pub state: State,
}

#[derive(Clone)]
pub(super) struct Graph {
    pub cities: usize,
    pub is_directed: bool,
    /// Sorted by their ends.
    pub edges: Vec<Edge>,
    offset: i64,
    unit: i64,
}

impl Graph {
    pub(super) fn new(
        cities: usize,
        is_symmetric: bool,
        mut cost: impl FnMut(usize, usize) -> Option<i64>,
    ) -> Result<Self, ModelError> {
        if cities > usize::from(u16::MAX) {
            return Err(ModelError::TooLarge);
        }
        // A tour of two cities uses one undirected edge twice.
        let is_directed = !is_symmetric || cities < 3;
        let mut graph = Self { cities, is_directed, edges: Vec::new(), offset: i64::MAX, unit: 0 };
        let (largest, mut first) = (LARGEST_TOTAL / cities.max(1) as u64, None);
        for from in 0..cities {
            for to in if is_directed { 0 } else { from + 1 }..cities {
                let ends = graph.ends(from, to);
                if from == to {
                    graph.edges.push(Edge { ends, cost: 0, state: State::In });
                } else if let Some(cost) =
                    if is_symmetric { cost(from.min(to), from.max(to)) } else { cost(from, to) }
                {
                    if cost.unsigned_abs() > largest {
                        return Err(ModelError::Overflow);
                    }
                    graph.offset = graph.offset.min(cost);
                    if graph.unit != 1 {
                        graph.unit = cp_core::gcd(graph.unit, cost - *first.get_or_insert(cost));
                    }
                    graph.edges.push(Edge { ends, cost, state: State::Free });
                }
            }
        }
        (graph.offset, graph.unit) = (first.map_or(0, |_| graph.offset), graph.unit.max(1));
        for edge in graph.edges.iter_mut().filter(|edge| edge.state == State::Free) {
            edge.cost = (edge.cost - graph.offset) / graph.unit;
        }
        Ok(graph)
    }

    pub(super) fn nodes(&self) -> usize {
        if self.is_directed { 2 * self.cities } else { self.cities }
    }

    fn ends(&self, from: usize, to: usize) -> [u32; 2] {
        let ends = if self.is_directed { [from, self.cities + to] } else { [from.min(to), from.max(to)] };
        ends.map(|node| node as u32)
    }

    /// The index of the edge that stands for the road from one city to another.
    pub(super) fn find(&self, from: usize, to: usize) -> Option<usize> {
        let is_road = from != to && from.max(to) < self.cities;
        is_road.then(|| self.edges.binary_search_by_key(&self.ends(from, to), |edge| edge.ends).ok())?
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
        units.clamp(-1, (2 * LARGEST_TOTAL).into()) as i64
    }

    /// A difference of `units`, as a cost.
    pub(super) fn scaled(&self, units: i128) -> i64 {
        units.saturating_mul(self.unit.into()).clamp(0, (2 * LARGEST_TOTAL).into()) as i64
    }
}
