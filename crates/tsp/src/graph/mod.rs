//! An instance as an undirected graph with costs of a known size, which is all that local search and the
//! Held-Karp bound see.
//!
//! A symmetric instance has a node for each city. An asymmetric one has two, joined by a fixed edge:
//! `2 * city`, where its arcs arrive, and `2 * city + 1`, where they leave (Jonker and Volgenant, 1983).

pub(crate) mod candidates;
pub(crate) mod kd_tree;
pub(crate) mod paths;
pub(crate) mod weights;

use self::paths::{Links, Paths};
use crate::Instance;
use crate::found::Found;
use crate::instance::Geometry;

/// Costs are scaled by a power of two to just under `2^COST_BITS`. That leaves room for fractional
/// penalties, and keeps the sums along a chain of moves from overflowing.
const COST_BITS: u32 = 52;

/// No scaled cost and no penalty exceeds this in size.
pub(crate) const LARGEST: i64 = 1 << COST_BITS;

/// The undirected view of an instance of four cities or more.
pub(crate) struct Graph<'a> {
    pub(crate) instance: &'a Instance,
    /// The edges that every tour holds.
    pub(crate) fixed: Links,
    /// Whether each city is two nodes.
    pub(crate) split: bool,
    /// A scaled cost is `cost << up >> down`. One of the two is zero.
    up: u32,
    down: u32,
}

impl<'a> Graph<'a> {
    /// The graph of `instance`, unless no tour can hold all its fixed edges.
    pub(crate) fn new(instance: &'a Instance) -> Option<Self> {
        let cities = instance.len() as u32;
        let split = !instance.is_symmetric();
        let given = instance.fixed_edges().iter().map(|&(from, to)| (from as u32, to as u32));
        let fixed = if split {
            let arcs = given.map(|(from, to)| (2 * from + 1, 2 * to));
            let within_cities = (0..cities).map(|city| (2 * city, 2 * city + 1));
            Links::forced(2 * cities, within_cities.chain(arcs))?
        } else {
            Links::forced(cities, given)?
        };
        let bits = u64::BITS - instance.max_abs_cost().unsigned_abs().leading_zeros();
        let (up, down) = (COST_BITS.saturating_sub(bits), bits.saturating_sub(COST_BITS));
        Some(Self { instance, fixed, split, up, down })
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> u32 {
        self.fixed.len()
    }

    /// The edge that leads from one city to another.
    #[inline]
    pub(crate) fn edge(&self, from: u32, to: u32) -> (u32, u32) {
        if self.split { (2 * from + 1, 2 * to) } else { (from, to) }
    }

    /// The points, if each is one node.
    pub(crate) fn geometry(&self) -> Option<&'a Geometry> {
        self.instance.geometry().filter(|_| !self.split)
    }

    /// The hub of an open path, if it is one node.
    pub(crate) fn hub(&self) -> Option<u32> {
        self.instance.hub().filter(|_| !self.split).map(|hub| hub as u32)
    }

    /// The scaled cost of the edge between two different nodes, rounded down, if there is such an edge.
    #[inline]
    pub(crate) fn cost(&self, a: u32, b: u32) -> Option<i64> {
        let (from, to) = if !self.split {
            (a, b)
        } else if a ^ b == 1 {
            // The two nodes of one city differ in their last bit only.
            return Some(0);
        } else if a % 2 == b % 2 {
            // No edge joins two arrivals, or two departures.
            return None;
        } else if a % 2 == 1 {
            // The arc leaves by the odd node.
            (a / 2, b / 2)
        } else {
            (b / 2, a / 2)
        };
        self.instance.cost(from as usize, to as usize).map(|cost| self.scale(cost))
    }

    /// A cost of the instance in the graph's units, rounded down.
    #[inline]
    pub(crate) fn scale(&self, cost: i64) -> i64 {
        cost << self.up >> self.down
    }

    /// The least cost of a tour whose scaled cost is at least `bound`.
    pub(crate) fn unscale_bound(&self, bound: i128) -> i64 {
        // A shift rounds down, so shifting the negation rounds up. That is valid because the cost of a tour
        // is an integer.
        let rounded_up = -(-bound >> self.up);
        (rounded_up << self.down).clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// The nodes of a tour of the cities.
    pub(crate) fn nodes(&self, cities: &[usize]) -> Vec<u32> {
        let copies = 1 + u32::from(self.split);
        cities.iter().flat_map(|&city| copies * city as u32..copies * (city as u32 + 1)).collect()
    }

    /// The tour that `order` stands for, if it is legal.
    pub(crate) fn tour(&self, order: &[u32]) -> Option<Found> {
        let mut cities: Vec<usize> = if self.split {
            order.iter().filter(|&node| node % 2 == 0).map(|&node| node as usize / 2).collect()
        } else {
            order.iter().map(|&node| node as usize).collect()
        };
        // A tour passes each city from its arrival to its departure. If `order` does not go from node 0 to
        // node 1, it lists the tour backwards.
        if self.split && !edges(order).any(|edge| edge == (0, 1)) {
            cities.reverse();
        }
        Found::checked(self.instance, cities)
    }

    /// The paths that the fixed edges form.
    pub(crate) fn paths(&self) -> Paths {
        let mut paths = Paths::new(self.len());
        for (a, b) in self.fixed.edges() {
            paths.join(a, b);
        }
        paths
    }

    /// A tour that holds the fixed edges, and otherwise follows `order`, which lists every node.
    pub(crate) fn along(&self, order: impl Iterator<Item = u32>) -> Vec<u32> {
        self.paths().chain(order, self.split)
    }
}

/// The edges of the tour `order`, the closing one included.
pub(crate) fn edges(order: &[u32]) -> impl Iterator<Item = (u32, u32)> + Clone {
    order.iter().copied().zip(order.iter().copied().cycle().skip(1))
}
