//! Lower bounds on the tours that begin in a given way, for dynamic programming to prune and rank its states.

use super::labels::{Label, Labels, cheapest_completion};
use super::memory::{Memory, Neighbourhoods};
use super::prices::Prices;
use crate::network::{DEPOT, Network};

/// The rest of a tour is at least as long as the prices of the customers that it has yet to visit, plus the cost
/// of the cheapest ng-path that leads home from where it is.
pub(crate) struct CompletionBounds {
    pub(crate) prices: Prices,
    /// The labels of the reversed network. Without them, the prices are such that no path costs less than 0.
    pub(super) paths_home: Option<(Labels, Neighbourhoods)>,
}

/// The ways home from one city, at one position, with one set of customers behind.
pub(crate) enum WaysHome<'a> {
    /// There are no labels, and all that is known is that no way costs less than 0.
    Unknown,
    /// The labels of the reversed network at this city, cheapest first.
    Paths {
        labels: &'a [Label],
        /// The city's neighbours that have been visited, which a way home must not remember.
        visited: Memory,
        /// The labels have earned the price of their own city, which the beginning of the tour has too.
        price: i64,
    },
}

impl CompletionBounds {
    /// Bounds by each customer's shortest way in. They are weak, but take no time to compute.
    pub(crate) fn of_shortest_arcs(network: &Network) -> Self {
        Self { prices: Prices::of_shortest_arcs(network), paths_home: None }
    }

    /// A length that no tour undercuts.
    pub(crate) fn at_start(&self) -> i64 {
        let ways = self.ways_home(DEPOT, self.prices.of_city.len(), |_| false);
        // With no way home at any time and any cost, there is no tour.
        let cheapest = ways.cheapest(i64::MIN, i64::MAX);
        cheapest.map_or(i64::MAX, |cost| self.prices.round_up(cost + self.prices.total()))
    }

    /// The ways from `city` to the depot in `arcs` arcs, which avoid the customers that `is_visited`.
    #[inline]
    pub(crate) fn ways_home(
        &self,
        city: usize,
        arcs: usize,
        is_visited: impl Fn(usize) -> bool,
    ) -> WaysHome<'_> {
        match &self.paths_home {
            None => WaysHome::Unknown,
            Some((labels, neighbourhoods)) => WaysHome::Paths {
                labels: labels.at(arcs, city),
                visited: neighbourhoods.memory_of(city, is_visited),
                price: self.prices.of_city[city],
            },
        }
    }
}

impl WaysHome<'_> {
    /// The cost of the cheapest that can start at `time`, if that is at most `limit`.
    #[inline]
    pub(crate) fn cheapest(&self, time: i64, limit: i64) -> Option<i64> {
        match *self {
            Self::Unknown => (limit >= 0).then_some(0),
            Self::Paths { labels, visited, price } => {
                Some(cheapest_completion(labels, time, visited, limit - price)? + price)
            }
        }
    }
}
