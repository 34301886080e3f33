//! The greedy tour: the lightest edges first, as long as they join the ends of two paths.
//!
//! The candidates give the first round of edges, and the nearest neighbours among the ends that are left
//! give each later one (Bentley, 1992). What still cannot be joined is strung together by missing edges.

use cp_core::Stop;

use super::neighbours::{self, Wanted};
use crate::effort::{is_due_at, sort};
use crate::graph::candidates::Candidates;
use crate::graph::weights::Penalised;

/// A tour of the fixed edges, then of as many of `preferred` as fit, then of light ones. Gives nothing
/// if stopped.
pub(crate) fn greedy(
    source: Penalised,
    preferred: &[(u32, u32)],
    candidates: &Candidates,
    stop: &Stop,
) -> Option<Vec<u32>> {
    let graph = source.graph;
    let mut paths = graph.paths();
    for &(a, b) in preferred {
        paths.join(a, b);
    }
    let mut edges = Vec::new();
    for a in (0..graph.len()).take_while(|&a| !is_due_at(a as usize, stop)) {
        edges.extend(candidates.of(a).take(5).map(|(b, weight)| (weight, a, b)));
    }
    // The hub's edges are free, so they are best saved for the ends that nothing else suits.
    let is_stop = |node| Some(node) != graph.hub();
    for round in 0.. {
        let before = paths.count();
        sort(&mut edges, stop)?;
        for (turn, (_, a, b)) in edges.drain(..).enumerate() {
            if is_due_at(turn / 16, stop) {
                return None;
            }
            if is_stop(a) && is_stop(b) {
                paths.join(a, b);
            }
        }
        // Rounds that shrink the work geometrically keep the whole within a constant of the first.
        if paths.count() == 1 || (round > 0 && 16 * (before - paths.count()) < before) {
            break;
        }
        let ends: Vec<u32> = (0..graph.len()).filter(|&node| paths.is_end(node) && is_stop(node)).collect();
        neighbours::find(source, &ends, Wanted { nearest: 5, per_quadrant: 0 }, stop, |a, b| {
            edges.extend(source.weight(a, b).map(|weight| (weight, a, b)));
        })?;
    }
    Some(paths.chain(0..graph.len(), graph.split))
}
