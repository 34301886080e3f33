//! The problem as the solvers see it: tables of arcs, windows and precedences that shrink as more is known.
//!
//! An arc's *duration* is its travel time plus the service at its tail. Every tour serves every city, so its
//! *length*, the sum of its durations, is its cost plus a constant. Solvers minimise length.
//!
//! Invariant: each tour that is still wanted uses only these arcs and keeps these precedences, and every one
//! of its schedules lies within these windows. That holds with time run backwards too, so each method is
//! written for one direction and applied to the [reversed](Network::reversed) network for the other.

mod square;
mod tighten;

pub(crate) use square::Square;

use crate::{Instance, Window};

/// Where every tour starts and ends. All other cities are *customers*.
pub(crate) const DEPOT: usize = 0;

/// The duration of an arc that does not exist. It overshoots every window, and two can be added.
pub(crate) const NEVER: i64 = i64::MAX / 2;

/// The arcs, windows and precedences that are left. Tables are read as `table[from][to]`.
#[derive(Clone)]
pub(crate) struct Network {
    /// [`NEVER`] where there is no arc.
    pub(crate) duration: Square<i64>,
    pub(crate) windows: Vec<Window>,
    /// No path through customers is quicker.
    pub(crate) shortest: Square<i64>,
    /// Whether one customer is known to come before another.
    pub(crate) precedes: Square<bool>,
    /// For each city, those that a fixed edge puts next to it, on either side.
    pub(crate) partners: Vec<Vec<usize>>,
    /// A tour's length less its cost.
    pub(crate) total_service: i64,
}

impl Network {
    /// The network of an instance with at least two cities, before any tightening.
    pub(crate) fn new(instance: &Instance) -> Self {
        let roads = instance.roads();
        let cities = roads.len();
        let mut network = Self {
            duration: Square::from_fn(cities, |from, to| instance.duration(from, to).unwrap_or(NEVER)),
            windows: instance.windows().to_vec(),
            shortest: Square::from_fn(cities, |_, _| 0),
            precedes: Square::from_fn(cities, |_, _| false),
            partners: vec![Vec::new(); cities],
            total_service: instance.service_times().iter().sum(),
        };
        for &(from, to) in instance.fixed_arcs() {
            network.fix_arc(from, to);
        }
        for &(a, b) in roads.fixed_edges() {
            // An edge of symmetric roads may be travelled either way, so it cannot be fixed by removing arcs.
            if roads.is_symmetric() {
                network.partners[a].push(b);
                network.partners[b].push(a);
            } else {
                network.fix_arc(a, b);
            }
        }
        network
    }

    /// Removes every other arc out of `from` and into `to`.
    fn fix_arc(&mut self, from: usize, to: usize) {
        for other in 0..self.cities() {
            if other != to {
                self.duration[from][other] = NEVER;
            }
            if other != from {
                self.duration[other][to] = NEVER;
            }
        }
    }

    pub(crate) fn cities(&self) -> usize {
        self.windows.len()
    }

    pub(crate) fn customers(&self) -> std::ops::Range<usize> {
        1..self.cities()
    }

    pub(crate) fn has_arc(&self, from: usize, to: usize) -> bool {
        self.duration[from][to] != NEVER
    }

    /// The durations of the arcs that exist.
    pub(crate) fn durations(&self) -> impl Iterator<Item = i64> {
        self.duration.entries().filter(|&duration| duration != NEVER)
    }

    /// Removes the arcs that `keeps` refuses.
    pub(crate) fn retain_arcs(&mut self, keeps: impl Fn(usize, usize) -> bool) {
        for from in 0..self.cities() {
            for to in (0..self.cities()).filter(|&to| !keeps(from, to)) {
                self.duration[from][to] = NEVER;
            }
        }
    }

    /// No tour is longer: it has one arc out of each city, and fits the depot's window.
    pub(crate) fn greatest_length(&self) -> i64 {
        let longest_exit = |from: usize| self.duration[from].iter().filter(|&&arc| arc != NEVER).max();
        let by_arcs: i64 = (0..self.cities()).filter_map(longest_exit).sum();
        by_arcs.min(self.windows[DEPOT].closes - self.windows[DEPOT].opens)
    }

    /// The share of the pairs of customers whose order is known.
    pub(crate) fn ordered_share(&self) -> f64 {
        let customers = self.customers().len();
        let pairs = (customers * (customers - 1) / 2).max(1);
        self.precedes.entries().filter(|&precedes| precedes).count() as f64 / pairs as f64
    }

    /// The same tours, travelled from end to start on a negated clock.
    pub(crate) fn reversed(&self) -> Self {
        Self {
            duration: self.duration.transposed(),
            windows: self.windows.iter().map(|&window| reversed(window)).collect(),
            shortest: self.shortest.transposed(),
            precedes: self.precedes.transposed(),
            partners: self.partners.clone(),
            total_service: self.total_service,
        }
    }
}

/// `window` on a negated clock.
pub(crate) fn reversed(window: Window) -> Window {
    Window { opens: -window.closes, closes: -window.opens }
}
