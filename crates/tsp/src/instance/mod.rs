//! An instance: cities, the cost of going from one to another, and the edges that a tour must or must not use.
//!
//! Costs are integers, and the number of cities times the largest magnitude is at most 2^60, so no sum over a tour
//! wraps. A table takes 8 bytes a pair; coordinates take linear space, and costs are computed on demand.

mod build;
mod columns;
mod labels;
mod metric;
mod units;

use std::sync::Arc;

pub(crate) use build::check_size;
pub use build::{InstanceError, MAX_CITIES, MAX_MATRIX_CITIES};
pub use columns::Column;
pub(crate) use labels::{Labels, Record};
pub use metric::Metric;
pub(crate) use metric::{Geometry, Norm};
pub use units::Length;
use units::{Units, max_cost};

/// Marks a missing road in a table of costs.
const NO_ROAD: i64 = i64::MAX;

#[derive(Clone, Debug)]
enum Costs {
    /// Row by row, without the hub.
    Table(Arc<Vec<i64>>),
    Points(Arc<Geometry>),
}

/// A travelling salesman problem on the cities `0..len()`. Clones share their data.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The number of cities, less the hub.
    stops: usize,
    costs: Costs,
    symmetric: bool,
    units: Units,
    fixed: Arc<Vec<(usize, usize)>>,
    /// Sorted, and in both directions when symmetric.
    forbidden: Arc<Vec<(usize, usize)>>,
    /// The given start and end of an open path.
    path: Option<(Option<usize>, Option<usize>)>,
    labels: Arc<Labels>,
}

impl Instance {
    /// The number of cities, which is at least 1. It includes the [`hub`](Self::hub) of an open path.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "an instance is never empty")]
    pub fn len(&self) -> usize {
        self.stops + usize::from(self.path.is_some())
    }

    /// Whether every road costs the same both ways, and fixed edges may be used in either direction.
    #[inline]
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The cost of going straight from `from` to `to`, or `None` if there is no such road, as from a city to itself.
    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> Option<i64> {
        // One test catches all the rare cases: a loop, a city that does not exist, and the free roads of the
        // hub.
        if from == to || from.max(to) >= self.stops {
            return (from != to && from.max(to) < self.len()).then_some(0);
        }
        if !self.forbidden.is_empty() && self.is_forbidden(from, to) {
            return None;
        }
        match &self.costs {
            Costs::Table(table) => Some(table[from * self.stops + to]).filter(|&cost| cost != NO_ROAD),
            Costs::Points(geometry) => Some(geometry.cost(from, to)),
        }
    }

    #[cold]
    fn is_forbidden(&self, from: usize, to: usize) -> bool {
        self.forbidden.binary_search(&(from, to)).is_ok()
    }

    /// The edges that every tour must use, each once: undirected when the instance is symmetric, and otherwise arcs.
    /// They may contradict each other, and then there is no tour.
    pub fn fixed_edges(&self) -> &[(usize, usize)] {
        &self.fixed
    }

    /// Whether roads were taken away after the instance was made.
    pub(crate) fn has_forbidden_edges(&self) -> bool {
        !self.forbidden.is_empty()
    }

    /// The extra city that closes an [open path](Self::open_path) into a tour. It is the last city.
    #[inline]
    pub fn hub(&self) -> Option<usize> {
        self.path.map(|_| self.stops)
    }

    /// The given start and end of an open path.
    pub(crate) fn ends(&self) -> Option<(Option<usize>, Option<usize>)> {
        self.path
    }

    /// The cities as points, if costs come from coordinates.
    pub(crate) fn geometry(&self) -> Option<&Geometry> {
        match &self.costs {
            Costs::Table(_) => None,
            Costs::Points(geometry) => Some(geometry),
        }
    }

    /// No cost is larger in magnitude. Takes time linear in the size of the data.
    pub(crate) fn max_abs_cost(&self) -> i64 {
        match &self.costs {
            Costs::Table(table) => {
                table.iter().filter(|&&c| c != NO_ROAD).map(|c| c.abs()).max().unwrap_or(0)
            }
            // No two points are farther apart than the corners of their box. The margins cover the rounding
            // of the distance and of the cost.
            Costs::Points(geometry) => (geometry.extent(0.0) * geometry.scale * (1.0 + 1e-12)) as i64 + 2,
        }
    }

    /// How costs follow from coordinates, or `None` if they come from a table.
    pub fn metric(&self) -> Option<Metric> {
        self.geometry().map(|geometry| geometry.metric)
    }

    /// A cost or a bound in the units of the input.
    pub fn length(&self, cost: i64) -> Length {
        self.units.length(cost)
    }

    /// The largest cost whose [`length`](Self::length) is at most `length`.
    pub fn cost_within(&self, length: f64) -> i64 {
        self.units.cost_within(length)
    }

    /// The stops of `tour` as a traveller visits them: from city 0 or, on an open path, from its start to its end
    /// and without the hub.
    pub fn route(&self, tour: &[usize]) -> Vec<usize> {
        let mut route = tour.to_vec();
        let first = self.hub().unwrap_or(0);
        route.rotate_left(tour.iter().position(|&city| city == first).unwrap_or(0));
        if let Some((start, end)) = self.path {
            route.retain(|&city| city != first);
            let misplaced =
                |given: Option<usize>, found: Option<&usize>| given.is_some_and(|c| found != Some(&c));
            // A symmetric tour may list the path from its end to its start.
            if self.symmetric && (misplaced(start, route.first()) || misplaced(end, route.last())) {
                route.reverse();
            }
        }
        route
    }
}
