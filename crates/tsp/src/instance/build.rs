//! The ways to make an instance. Each checks the limits that solvers rely on.

use std::sync::Arc;

use cp_core::Rng;

use super::units::{self, Precision};
use super::{Costs, Geometry, Instance, Labels, Metric, NO_ROAD, Units, max_cost};

/// The most cities that an instance with coordinates can have.
pub const MAX_CITIES: usize = 1_000_000;

/// The most cities that an instance with a table of costs can have.
pub const MAX_MATRIX_CITIES: usize = 5_000;

/// With fewer significant digits in a typical distance than this, a big M is sought, and failing that the
/// user is warned.
const AMPLE_DIGITS: f64 = 6.0;

/// With fewer than this, and no big M, the table is refused.
const FEWEST_DIGITS: f64 = 4.0;

/// The share of the points at each end of each axis that a typical distance leaves out.
const OUTER_SHARE: f64 = 0.25;

/// Why an instance could not be made. Cities are counted from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// There are no cities.
    #[error("there are no cities")]
    Empty,
    /// There are more cities than the limit.
    #[error("{cities} cities are more than the limit of {limit}")]
    #[non_exhaustive]
    TooManyCities {
        /// How many there are.
        cities: usize,
        /// How many there may be.
        limit: usize,
    },
    /// The cost of a tour could overflow.
    #[error(
        "distances reach {size:e}, so a tour's length could overflow; with this many cities the limit is {limit}"
    )]
    #[non_exhaustive]
    CostTooLarge {
        /// The magnitude of the distance.
        size: f64,
        /// The largest magnitude allowed.
        limit: i64,
    },
    /// A coordinate or a distance is NaN, or infinite where that has no meaning.
    #[error("a coordinate or a distance is not a finite number")]
    NotFinite,
    /// An edge or an end of a path refers to a city that does not exist.
    #[error("there is no city with index {0}")]
    NoSuchCity(usize),
    /// An edge, or a path through several cities, ends where it starts.
    #[error("both ends are the same city")]
    SameEnds,
    /// The instance is an open path already.
    #[error("the instance is an open path already")]
    AlreadyOpen,
    /// Some distances are so large that the others would be rounded away.
    #[error("distances reach {size:e}, beside which the short ones would be rounded away")]
    #[non_exhaustive]
    RangeTooWide {
        /// The magnitude of the largest.
        size: f64,
    },
}

pub(crate) fn check_size(cities: usize, limit: usize) -> Result<(), InstanceError> {
    match cities {
        0 => Err(InstanceError::Empty),
        _ if cities > limit => Err(InstanceError::TooManyCities { cities, limit }),
        _ => Ok(()),
    }
}

fn check_cost(size: f64, cities: usize) -> Result<(), InstanceError> {
    let limit = max_cost(cities);
    if size <= limit as f64 { Ok(()) } else { Err(InstanceError::CostTooLarge { size, limit }) }
}

/// The units for a table of `distances` that reach `largest` in magnitude.
fn units_for_table(distances: &[f64], largest: f64, cities: usize) -> Result<Units, InstanceError> {
    let with_big_m = || Units::with_big_m(distances, largest, cities);
    if let Err(too_large) = check_cost(largest, cities) {
        // Among three cities a tour has no way round a road, so a huge number there is a slip and no mark.
        return with_big_m().filter(|_| cities > 3).ok_or(too_large);
    }
    let precision = Precision::of(distances, f64::INFINITY, largest, cities);
    let Some(digits) = precision.digits.filter(|&digits| digits < AMPLE_DIGITS) else {
        return Ok(precision.units());
    };
    match with_big_m() {
        Some(units) => Ok(units),
        None if digits < FEWEST_DIGITS => Err(InstanceError::RangeTooWide { size: largest }),
        None => {
            tracing::warn!(
                "distances reach {largest:e}, so the short ones keep only about {digits:.0} digits"
            );
            Ok(precision.units())
        }
    }
}

impl Instance {
    fn new(stops: usize, costs: Costs, symmetric: bool, units: Units) -> Self {
        let (fixed, forbidden, labels) = Default::default();
        Self { stops, costs, symmetric, units, fixed, forbidden, path: None, labels }
    }

    fn from_table(cities: usize, table: Vec<i64>, units: Units) -> Self {
        let symmetric = (0..cities).all(|a| (0..a).all(|b| table[a * cities + b] == table[b * cities + a]));
        Self::new(cities, Costs::Table(table.into()), symmetric, units)
    }

    /// An instance in which going from `a` to `b` costs `cost(a, b)`, with `None` for no road. The diagonal is not
    /// asked for. The instance is symmetric if the costs are.
    pub fn from_matrix(
        cities: usize,
        mut cost: impl FnMut(usize, usize) -> Option<i64>,
    ) -> Result<Self, InstanceError> {
        check_size(cities, MAX_MATRIX_CITIES)?;
        let mut table = vec![NO_ROAD; cities * cities];
        for from in 0..cities {
            for to in (0..cities).filter(|&to| to != from) {
                if let Some(cost) = cost(from, to) {
                    check_cost(cost.unsigned_abs() as f64, cities)?;
                    table[from * cities + to] = cost;
                }
            }
        }
        Ok(Self::from_table(cities, table, Units::with_decimals(0)))
    }

    /// Like [`from_matrix`](Self::from_matrix), for real distances. They are scaled to integer costs, which
    /// [`length`](Self::length) turns back.
    pub fn from_real_matrix(
        cities: usize,
        mut distance: impl FnMut(usize, usize) -> Option<f64>,
    ) -> Result<Self, InstanceError> {
        check_size(cities, MAX_MATRIX_CITIES)?;
        let pairs = (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to)));
        let distances = pairs.map(|(from, to)| if from == to { None } else { distance(from, to) });
        Self::from_distances(cities, distances.map(|distance| distance.unwrap_or(f64::INFINITY)).collect())
    }

    /// From a full table, row by row, in which infinity is no road and the diagonal means nothing.
    pub(crate) fn from_distances(cities: usize, mut distances: Vec<f64>) -> Result<Self, InstanceError> {
        check_size(cities, MAX_MATRIX_CITIES)?;
        for diagonal in distances.iter_mut().step_by(cities + 1) {
            *diagonal = f64::INFINITY;
        }
        let mut largest = 0.0;
        for &distance in distances.iter().filter(|&&distance| distance != f64::INFINITY) {
            if !distance.is_finite() {
                return Err(InstanceError::NotFinite);
            }
            largest = distance.abs().max(largest);
        }
        let units = units_for_table(&distances, largest, cities)?;
        let table = distances.into_iter().map(|distance| units.cost(distance)).collect();
        Ok(Self::from_table(cities, table, units))
    }

    /// A symmetric instance whose cities are `points` in the plane, or pairs of latitude and longitude.
    pub fn from_points(points: &[[f64; 2]], metric: Metric) -> Result<Self, InstanceError> {
        Self::from_space(points.iter().map(|&[x, y]| [x, y, 0.0]).collect(), metric)
    }

    pub(crate) fn from_space(points: Vec<[f64; 3]>, metric: Metric) -> Result<Self, InstanceError> {
        let cities = points.len();
        check_size(cities, MAX_CITIES)?;
        if !points.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
            return Err(InstanceError::NotFinite);
        }
        let mut geometry = Geometry::new(points, metric);
        let largest = geometry.extent(0.0);
        // Rounding may add one to a distance.
        check_cost(largest + 1.0, cities)?;
        let decimals = match metric {
            Metric::Euclidean | Metric::GreatCircle => {
                units::decimals_for(geometry.extent(OUTER_SHARE), largest, cities)
            }
            _ => 0,
        };
        geometry.scale = units::scale(decimals);
        Ok(Self::new(cities, Costs::Points(geometry.into()), true, Units::with_decimals(decimals)))
    }

    /// Treats the instance as asymmetric whatever its costs, so that edges fixed or forbidden later have a direction.
    pub(crate) fn directed(mut self) -> Self {
        self.symmetric = false;
        self
    }

    fn check_edges(&self, edges: &[(usize, usize)]) -> Result<(), InstanceError> {
        edges.iter().try_for_each(|&(from, to)| match from.max(to) {
            city if city >= self.stops => Err(InstanceError::NoSuchCity(city)),
            _ if from == to => Err(InstanceError::SameEnds),
            _ => Ok(()),
        })
    }

    /// Adds fixed edges. An undirected edge is kept with its lower city first, so that repeats fall together.
    fn fix(&mut self, edges: impl IntoIterator<Item = (usize, usize)>) {
        let symmetric = self.symmetric;
        let fixed = Arc::make_mut(&mut self.fixed);
        fixed.extend(edges.into_iter().map(|(a, b)| if symmetric { (a.min(b), a.max(b)) } else { (a, b) }));
        fixed.sort_unstable();
        fixed.dedup();
    }

    fn forbid(&mut self, edges: impl IntoIterator<Item = (usize, usize)>) {
        let forbidden = Arc::make_mut(&mut self.forbidden);
        for (from, to) in edges {
            forbidden.push((from, to));
            if self.symmetric {
                forbidden.push((to, from));
            }
        }
        forbidden.sort_unstable();
        forbidden.dedup();
    }

    /// Also requires every tour to use `edges`: in either direction if the instance is symmetric.
    pub fn with_fixed_edges(mut self, edges: &[(usize, usize)]) -> Result<Self, InstanceError> {
        self.check_edges(edges)?;
        self.fix(edges.iter().copied());
        Ok(self)
    }

    /// Takes away the roads `edges`: in both directions if the instance is symmetric.
    pub fn without_edges(mut self, edges: &[(usize, usize)]) -> Result<Self, InstanceError> {
        self.check_edges(edges)?;
        self.forbid(edges.iter().copied());
        Ok(self)
    }

    /// Takes away every road but `edges`. The costs move into a table, and the coordinates stay for pictures.
    pub(crate) fn with_only_edges(mut self, edges: &[(usize, usize)]) -> Result<Self, InstanceError> {
        let cities = self.stops;
        check_size(cities, MAX_MATRIX_CITIES)?;
        self.check_edges(edges)?;
        let mut table = vec![NO_ROAD; cities * cities];
        let back = edges.iter().filter(|_| self.symmetric).map(|&(from, to)| (to, from));
        for (from, to) in edges.iter().copied().chain(back) {
            table[from * cities + to] = self.cost(from, to).unwrap_or(NO_ROAD);
        }
        let positions = (0..cities).filter_map(|city| self.map_position(city)).collect();
        let is_on_earth = self.is_on_earth();
        let labels = Arc::make_mut(&mut self.labels);
        labels.positions = positions;
        labels.is_on_earth = is_on_earth;
        Ok(Self { costs: Costs::Table(table.into()), ..self })
    }

    /// Asks for a path through all cities from `start` to `end` instead of a round trip; `None` leaves an end free.
    ///
    /// The instance gains a last city, the [`hub`](Self::hub), which is joined to all others at no cost and tied by
    /// fixed edges to the given ends. [`route`](Self::route) turns a tour back into the path.
    pub fn open_path(mut self, start: Option<usize>, end: Option<usize>) -> Result<Self, InstanceError> {
        let hub = self.stops;
        if self.path.is_some() {
            return Err(InstanceError::AlreadyOpen);
        } else if let Some(city) = start.max(end).filter(|&city| city >= hub) {
            return Err(InstanceError::NoSuchCity(city));
        } else if start.is_some() && start == end && hub > 1 {
            return Err(InstanceError::SameEnds);
        }
        self.path = Some((start, end));
        self.fix(start.map(|start| (hub, start)).into_iter().chain(end.map(|end| (end, hub))));
        Ok(self)
    }

    /// The same problem with its cities in a random order. Each keeps its [`number`](Self::number) and its name.
    #[must_use]
    pub fn shuffled(&self, seed: u64) -> Self {
        let mut order: Vec<usize> = (0..self.stops).collect();
        Rng::new(seed).shuffle(&mut order);
        self.relabelled(&order)
    }

    /// The same problem with `city` as city 0, where round trips start. Each keeps its number and its name.
    pub fn starting_at(&self, city: usize) -> Result<Self, InstanceError> {
        let mut order: Vec<usize> = (0..self.stops).collect();
        order.get_mut(..=city).ok_or(InstanceError::NoSuchCity(city))?.rotate_right(1);
        Ok(self.relabelled(&order))
    }

    /// The same problem, with its labels, in which city `i` is this one's `order[i]`.
    fn relabelled(&self, order: &[usize]) -> Self {
        self.reordered(order).with_labels(Labels {
            numbers: order.iter().map(|&old| self.number(old)).collect(),
            names: pick(&self.labels.names, order),
            positions: pick(&self.labels.positions, order),
            records: pick(&self.labels.records, order),
            lines: pick(&self.labels.lines, order),
            detail_columns: self.labels.detail_columns.clone(),
            ..*self.labels
        })
    }

    /// The same problem, without labels, in which city `i` is this one's `order[i]`. A hub stays last.
    pub(crate) fn reordered(&self, order: &[usize]) -> Self {
        // The new index of each city. The hub is not in `order`, and keeps the one that all start with.
        let mut new = vec![self.stops; self.len()];
        for (position, &old) in order.iter().enumerate() {
            new[old] = position;
        }

        let costs = match &self.costs {
            Costs::Table(table) => {
                let rows = order.iter().flat_map(|&from| pick(&table[from * self.stops..], order));
                Costs::Table(Arc::new(rows.collect()))
            }
            Costs::Points(old) => {
                let (points, given) = (pick(&old.points, order), pick(&old.given, order));
                Costs::Points(Arc::new(Geometry { points, given, ..**old }))
            }
        };
        let mut reordered = Self::new(self.stops, costs, self.symmetric, self.units);
        reordered.path =
            self.path.map(|(start, end)| (start.map(|city| new[city]), end.map(|city| new[city])));
        reordered.fix(self.fixed.iter().map(|&(from, to)| (new[from], new[to])));
        reordered.forbid(self.forbidden.iter().map(|&(from, to)| (new[from], new[to])));
        reordered
    }
}

/// The `items` in this order, or nothing if there are none.
fn pick<T: Clone>(items: &[T], order: &[usize]) -> Vec<T> {
    order.iter().filter_map(|&old| items.get(old).cloned()).collect()
}
