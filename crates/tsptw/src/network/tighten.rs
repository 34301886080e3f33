//! Tightens windows, finds precedences and removes arcs, each of which leads to more of the others.
//!
//! The rules are those of Desrochers, Desrosiers and Solomon (1992) and of Ascheuer, Fischetti and Grötschel
//! (2001). They reason with shortest paths wherever other cities may lie between two, so they do not need the
//! triangle inequality. A round takes O(n^3).

use super::{DEPOT, NEVER, Network};
use crate::meter::{Meter, Stopped};

/// Later rounds find little, and a fixpoint can take as many as a window is wide.
const MAX_ROUNDS: usize = 4;

impl Network {
    /// Applies the rules. Returns false if they show that there is no tour.
    pub(crate) fn tighten(&mut self, meter: &mut Meter) -> Result<bool, Stopped> {
        self.remove_late_arcs();
        for _ in 0..MAX_ROUNDS {
            let arcs = self.durations().count();
            self.find_shortest_paths(meter)?;
            if !self.find_precedences(meter)? {
                return Ok(false);
            }
            // The second pass, on the reversed network, lowers the closing times.
            // Reversing twice leaves the network the right way round. A failure may leave it reversed, but then
            // there is no tour in either direction.
            for _ in 0..2 {
                if !self.raise_openings() {
                    return Ok(false);
                }
                *self = self.reversed();
                meter.spend(4 * self.cities().pow(2))?;
            }
            self.remove_late_arcs();
            self.remove_arcs_that_strand_a_customer(meter)?;
            if self.durations().count() == arcs {
                break;
            }
        }
        Ok(true)
    }

    /// Removes each arc that arrives too late even if its tail is served as it opens.
    fn remove_late_arcs(&mut self) {
        for from in 0..self.cities() {
            for to in 0..self.cities() {
                if self.windows[from].opens + self.duration[from][to] > self.windows[to].closes {
                    self.duration[from][to] = NEVER;
                }
            }
        }
    }

    /// Floyd and Warshall's algorithm. No tour passes through the depot, so no path here does.
    pub(crate) fn find_shortest_paths(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        self.shortest = self.duration.clone();
        for via in self.customers() {
            let onwards = self.shortest[via].to_vec();
            for from in 0..self.cities() {
                let to_via = self.shortest[from][via];
                if to_via == NEVER {
                    continue;
                }
                for (direct, onward) in self.shortest[from].iter_mut().zip(&onwards) {
                    *direct = (*direct).min(to_via + onward);
                }
                meter.spend(onwards.len() / 2)?;
            }
        }
        Ok(())
    }

    /// A customer precedes those from which it cannot be reached in time. Returns false if that makes a cycle.
    fn find_precedences(&mut self, meter: &mut Meter) -> Result<bool, Stopped> {
        for early in self.customers() {
            for late in self.customers().filter(|&late| late != early) {
                let arrival = self.windows[late].opens + self.shortest[late][early];
                self.precedes[early][late] |= arrival > self.windows[early].closes;
            }
        }
        // The transitive closure.
        for via in self.customers() {
            let later = self.precedes[via].to_vec();
            for early in self.customers() {
                if self.precedes[early][via] {
                    for (known, follows_via) in self.precedes[early].iter_mut().zip(&later) {
                        *known |= follows_via;
                    }
                }
            }
            meter.spend(later.len().pow(2) / 32)?;
        }
        // In the closure, every customer on a cycle precedes itself.
        Ok(self.customers().all(|city| !self.precedes[city][city]))
    }

    /// No customer is served before some arc can bring the tour there, nor before each of its predecessors
    /// can. Returns false if that empties a window.
    fn raise_openings(&mut self) -> bool {
        // In this order, one pass carries a delay along a whole chain of precedences.
        let mut customers: Vec<usize> = self.customers().collect();
        customers
            .sort_by_cached_key(|&city| self.customers().filter(|&other| self.precedes[other][city]).count());
        for city in customers {
            let by_arc = (0..self.cities()).map(|from| self.windows[from].opens + self.duration[from][city]);
            let predecessors = (0..self.cities()).filter(|&from| from == DEPOT || self.precedes[from][city]);
            let by_path = predecessors.map(|from| self.windows[from].opens + self.shortest[from][city]);
            // The tour comes by just one arc, so the earliest arc counts. It comes after the depot and all the
            // predecessors, so the latest of those counts.
            let earliest = by_path.chain(by_arc.min()).fold(self.windows[city].opens, i64::max);
            if earliest > self.windows[city].closes {
                return false;
            }
            self.windows[city].opens = earliest;
        }
        true
    }

    /// Removes each arc that goes against a precedence, or that some customer fits neither before nor after.
    fn remove_arcs_that_strand_a_customer(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        for from in 0..self.cities() {
            for to in 0..self.cities() {
                if self.has_arc(from, to) {
                    if self.precedes[to][from] || self.strands_a_customer(from, to) {
                        self.duration[from][to] = NEVER;
                    }
                    meter.spend(self.cities())?;
                }
            }
        }
        Ok(())
    }

    /// Whether a tour that goes straight from `from` to `to` has no place for some other customer.
    fn strands_a_customer(&self, from: usize, to: usize) -> bool {
        let Self { windows, shortest, precedes, .. } = self;
        let duration = self.duration[from][to];
        // Using the arc narrows the windows at both of its ends.
        let latest_at_tail = windows[from].closes.min(windows[to].closes - duration);
        let earliest_at_head = windows[to].opens.max(windows[from].opens + duration);
        // No customer comes before an arc that leaves the depot, or after one that returns to it.
        let fits_before = |other: usize| {
            from != DEPOT
                && !precedes[from][other]
                && !precedes[to][other]
                && windows[other].opens + shortest[other][from] <= latest_at_tail
        };
        let fits_after = |other: usize| {
            to != DEPOT
                && earliest_at_head + shortest[to][other] <= windows[other].closes
                && !precedes[other][from]
                && !precedes[other][to]
        };
        self.customers()
            .any(|other| other != from && other != to && !fits_after(other) && !fits_before(other))
    }
}
