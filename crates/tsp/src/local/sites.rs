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

/// Chooses the edges of kicks.
#[derive(Default)]
pub(super) struct Sites {
    /// Nodes that recently had the longest edges for their surroundings, longest first.
    gates: Vec<u32>,
    /// The kicks until `gates` is due to be renewed, which takes linear time.
    gates_expire: usize,
}

impl Sites {
    fn renew_gates(&mut self, descent: &mut Descent<impl Cycle, impl Weigh>) {
        let Descent { cycle, candidates, fixed, weights, .. } = descent;
        let order = cycle.order();
        let mut longest = Lowest::new(order.len().isqrt() + 4);
        let lightest = |node| candidates.of(node).next().map_or(0, |(_, weight)| weight);
        // A long edge is one that is not among the nearest few, and those need no weighing.
        let is_short = |a, b| candidates.of(a).take(2).any(|(other, _)| other == b);
        for (a, b) in edges(&order).filter(|&(a, b)| !fixed.joins(a, b) && !is_short(a, b)) {
            longest.offer(lightest(a) + lightest(b) - 2 * weights.weigh(a, b), a);
        }
        self.gates = longest.take().map(|(_, node)| node).collect();
        self.gates_expire = order.len() / 8;
    }

    /// Four nodes, in tour order, whose edges to the next are not fixed, if a few attempts find them.
    pub(super) fn choose(
        &mut self,
        descent: &mut Descent<impl Cycle, impl Weigh>,
        rng: &mut Rng,
    ) -> Option<[u32; 4]> {
        let (len, wide) = (descent.len(), rng.chance(WIDE_KICKS));
        if wide && self.gates_expire == 0 {
            self.renew_gates(descent);
        }
        self.gates_expire = self.gates_expire.saturating_sub(1);
        let Descent { cycle, candidates, fixed, .. } = &*descent;
        let mut ends = [u32::MAX; 4];
        let (mut found, mut node) = (0, 0);
        for attempt in 0..24 {
            // Walks may be trapped in a small cluster, or among fixed edges.
            let is_trapped = attempt >= 8;
            if wide && !is_trapped && !self.gates.is_empty() && (found == 0 || rng.chance(LONG_EDGES)) {
                let among = 1 + rng.below(self.gates.len());
                let gate = self.gates[rng.below(among)];
                node = if rng.chance(0.5) { gate } else { cycle.previous(gate) };
            } else if found == 0 || is_trapped {
                node = rng.below(len) as u32;
            } else {
                for _ in 0..(len / 8).clamp(12, 80) {
                    let mut around = candidates.of(node);
                    let choice = rng.below(around.len() + 2);
                    node = around
                        .nth(choice)
                        .map_or_else(|| cycle.step(node, choice.is_multiple_of(2)), |(to, _)| to);
                }
            }
            let end = if fixed.joins(node, cycle.next(node)) { cycle.previous(node) } else { node };
            if !fixed.joins(end, cycle.next(end)) && !ends.contains(&end) {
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
