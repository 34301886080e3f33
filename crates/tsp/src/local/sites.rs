//! Where a kick strikes.
//!
//! Most kicks take four edges that random walks on the candidates find near one another (Applegate, Cook
//! and Rohe, 2003), so that the repair is local and its cost hardly grows with the instance. Such kicks
//! never change the order in which clusters are visited, so some take the tour's longest edges instead.

use cp_core::Rng;

use super::cycle::Cycle;
use super::moves::Descent;
use crate::graph::candidates::Lowest;
use crate::graph::edges;
use crate::graph::weights::Weigh;

/// The share of kicks that strike at long edges.
const WIDE_KICKS: f64 = 0.1;

/// The share of such a kick's edges that are long ones. Walks find the rest.
const LONG_EDGES: f64 = 0.8;

/// The most attempts to find the four edges of a kick.
const ATTEMPTS: usize = 24;

/// After this many attempts, nodes are drawn from the whole tour.
const LOCAL_ATTEMPTS: usize = 8;

/// A random walk takes one step for this many nodes, within the two limits that follow.
const NODES_PER_WALK_STEP: usize = 8;
const SHORTEST_WALK: usize = 12;
const LONGEST_WALK: usize = 80;

/// Chooses the edges of kicks.
#[derive(Default)]
pub(super) struct Sites {
    /// The first nodes of the edges that were recently longest for their surroundings, longest first.
    long_edges: Vec<u32>,
    /// The kicks until `long_edges` is due to be renewed, which takes linear time.
    kicks_until_renewal: usize,
}

impl Sites {
    fn renew_long_edges(&mut self, descent: &mut Descent<impl Cycle, impl Weigh>) {
        let Descent { cycle, candidates, fixed, weights, .. } = descent;
        let order = cycle.order();
        let mut longest = Lowest::new(order.len().isqrt() + 4);
        let lightest = |node| candidates.of(node).next().map_or(0, |(_, weight)| weight);
        // A long edge is one that is not among the nearest few, and those need no weighing.
        let is_short = |a, b| candidates.of(a).take(2).any(|(other, _)| other == b);
        for (a, b) in edges(&order).filter(|&(a, b)| !fixed.joins(a, b) && !is_short(a, b)) {
            // The key is lowest for the edge that most exceeds the lightest candidates at its two ends.
            longest.offer(lightest(a) + lightest(b) - 2 * weights.weigh(a, b), a);
        }
        self.long_edges = longest.take().map(|(_, node)| node).collect();
        self.kicks_until_renewal = order.len() / 8;
    }

    /// Four nodes, in tour order, whose edges to the next are not fixed, if a few attempts find them.
    pub(super) fn choose(
        &mut self,
        descent: &mut Descent<impl Cycle, impl Weigh>,
        rng: &mut Rng,
    ) -> Option<[u32; 4]> {
        let len = descent.len();
        let wide = rng.chance(WIDE_KICKS);
        if wide && self.kicks_until_renewal == 0 {
            self.renew_long_edges(descent);
        }
        self.kicks_until_renewal = self.kicks_until_renewal.saturating_sub(1);
        let Descent { cycle, candidates, fixed, .. } = &*descent;
        let mut ends = [0; 4];
        let mut found = 0;
        let mut node = 0;
        for attempt in 0..ATTEMPTS {
            // Walks may be trapped in a small cluster, or among fixed edges.
            let is_trapped = attempt >= LOCAL_ATTEMPTS;
            let may_take_long_edge = wide && !is_trapped && !self.long_edges.is_empty();
            if may_take_long_edge && (found == 0 || rng.chance(LONG_EDGES)) {
                // Drawing twice favours the front of the list, where the longest edges are.
                let among = 1 + rng.below(self.long_edges.len());
                let start = self.long_edges[rng.below(among)];
                // Reversals since the list was made may have put the long edge on either side of its node.
                node = if rng.chance(0.5) { start } else { cycle.previous(start) };
            } else if found == 0 || is_trapped {
                node = rng.below(len) as u32;
            } else {
                for _ in 0..(len / NODES_PER_WALK_STEP).clamp(SHORTEST_WALK, LONGEST_WALK) {
                    let mut around = candidates.of(node);
                    // The two choices beyond the candidates are the node's neighbours in the tour.
                    let choice = rng.below(around.len() + 2);
                    node = match around.nth(choice) {
                        Some((to, _)) => to,
                        None => cycle.step(node, choice.is_multiple_of(2)),
                    };
                }
            }
            // If the edge after the node is fixed, the one before it may do.
            let end = if fixed.joins(node, cycle.next(node)) { cycle.previous(node) } else { node };
            if !fixed.joins(end, cycle.next(end)) && !ends[..found].contains(&end) {
                ends[found] = end;
                found += 1;
                if found == ends.len() {
                    ends.sort_unstable_by_key(|&end| cycle.position(end));
                    return Some(ends);
                }
            }
        }
        None
    }
}
