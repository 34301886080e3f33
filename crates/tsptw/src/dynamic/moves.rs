//! Where a tour can go next, given the set of cities that it has visited.

use super::sets::{self, Sets};
use crate::network::{DEPOT, Network};

/// Tables that answer that quickly.
pub(super) struct Moves<'a> {
    network: &'a Network,
    /// For each city, the heads of its arcs.
    pub(super) successors: Sets,
    /// For each city, the customers that must come before it, directly or not.
    predecessors: Sets,
    /// For each city, the other customers that could be missed by serving it too late, each with the last time
    /// that still reaches them. The most urgent come first.
    deadlines: Vec<Vec<(i64, usize)>>,
}

impl<'a> Moves<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let cities = network.cities();
        let deadlines_after = |city: usize| {
            // A predecessor has been visited by the time that `city` is served, and a deadline that is no earlier
            // than the city's own closing time adds nothing.
            let others = network.customers().filter(|&other| other != city && !network.precedes[other][city]);
            let mut deadlines: Vec<(i64, usize)> = others
                .map(|other| (network.windows[other].closes - network.shortest[city][other], other))
                .filter(|&(deadline, _)| deadline < network.windows[city].closes)
                .collect();
            deadlines.sort_unstable();
            deadlines
        };
        Self {
            network,
            successors: Sets::for_each_city(cities, |from, to| network.has_arc(from, to)),
            predecessors: Sets::for_each_city(cities, |city, other| network.precedes[other][city]),
            deadlines: (0..cities).map(deadlines_after).collect(),
        }
    }

    /// The last time at which `city` can be served straight after `visited`, with every other customer still in
    /// reach (Dumas, Desrosiers, Gelinas and Solomon, 1995). `None` if one of its predecessors is missing.
    #[inline]
    pub(super) fn deadline(&self, visited: &[u64], city: usize) -> Option<i64> {
        if !sets::is_subset(self.predecessors.get(city), visited) {
            return None;
        }
        // The deadlines are sorted, so the first of an unvisited customer is the one that binds.
        let most_urgent = self.deadlines[city].iter().find(|&&(_, other)| !sets::contains(visited, other));
        Some(most_urgent.map_or(self.network.windows[city].closes, |&(deadline, _)| deadline))
    }

    /// Whether the fixed edges allow the step from `from` to `to`, which would stand at `position`.
    ///
    /// An edge between customers is kept if the first of the two to be visited leads to the other. One at the
    /// depot is kept if its customer comes first or last.
    #[inline]
    pub(super) fn keeps_fixed_edges(&self, visited: &[u64], from: usize, to: usize, position: usize) -> bool {
        let is_kept = |&partner: &usize| match partner {
            // `from` is the first customer if `to` is the second, and the last if `to` is the depot.
            DEPOT => position == 2 || to == DEPOT,
            // A partner that was visited earlier passed this test when it was left, so it led to `from`.
            _ => partner == to || sets::contains(visited, partner),
        };
        from == DEPOT || self.network.partners[from].iter().all(is_kept)
    }
}
