//! The greedy tour: the lightest edges first, as long as they join the ends of two paths.
//!
//! The candidates give the first round of edges, and the nearest neighbours among the ends that are left
//! give each later one (Bentley, 1992). What still cannot be joined is strung together by missing edges.

use cp_core::Stop;

use super::neighbours::{self, Wanted};
use crate::effort::{Stopped, is_due_at, poll_at, sort};
use crate::graph::candidates::Candidates;
use crate::graph::weights::Penalised;

/// The edges that each node, or each end of a path, offers in a round.
const EDGES_PER_NODE: usize = 5;

/// A later round that removes less than one path in this many is the last.
const LEAST_PROGRESS: u32 = 16;

/// A tour of the fixed edges, then of as many of `preferred` as fit, then of light ones.
pub(crate) fn greedy(
    source: Penalised,
    preferred: &[(u32, u32)],
    candidates: &Candidates,
    stop: &Stop,
) -> Result<Vec<u32>, Stopped> {
    let graph = source.graph;
    let mut paths = graph.paths();
    for &(a, b) in preferred {
        paths.join(a, b);
    }
    let mut edges = Vec::new();
    for a in (0..graph.len()).take_while(|&a| !is_due_at(a as usize, stop)) {
        edges.extend(candidates.of(a).take(EDGES_PER_NODE).map(|(b, weight)| (weight, a, b)));
    }
    // The hub's edges are free, so they are best saved for the ends that nothing else suits.
    let is_not_hub = |node| Some(node) != graph.hub();
    for round in 0.. {
        let before = paths.count();
        sort(&mut edges, stop)?;
        for (turn, (_, a, b)) in edges.drain(..).enumerate() {
            poll_at(turn / 16, stop)?;
            if is_not_hub(a) && is_not_hub(b) {
                paths.join(a, b);
            }
        }
        // Rounds that shrink the work geometrically keep the whole within a constant of the first.
        let has_stalled = round > 0 && LEAST_PROGRESS * (before - paths.count()) < before;
        if paths.count() == 1 || has_stalled {
            break;
        }
        let ends: Vec<u32> =
            (0..graph.len()).filter(|&node| paths.is_end(node) && is_not_hub(node)).collect();
        let wanted = Wanted { nearest: EDGES_PER_NODE, per_quadrant: 0 };
        neighbours::find(source, &ends, wanted, stop, |a, b| {
            edges.extend(source.weight(a, b).map(|weight| (weight, a, b)));
        })?;
    }
    Ok(paths.chain(0..graph.len(), graph.split))
}
