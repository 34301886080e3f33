//! Finds combs as blossoms, whose teeth are single edges, of contracted support graphs.
//!
//! With each edge weighing its distance to 0 or 1, the handle of a most violated blossom is a cut of
//! the cut tree (Letchford, Reinelt and Theis, 2008). Contracting edges of weight 1 turns larger teeth
//! into edges (Padberg and Grötschel, 1985); which to contract is a guess, so it is drawn at random.

use cp_core::{Rng, Stop};

use super::cut_tree::light_cuts;
use super::support::{EPSILON, Shrunk, Support};
use crate::tour_bound::cut::{Combs, Tooth};

/// A blossom is violated when its cut weighs less than 1. Tightening often saves a near miss.
const LIMIT: f64 = 1.2;
/// A comb has at least three teeth of two nodes each, so a smaller graph has none.
const FEWEST_NODES: usize = 6;

/// Whether an edge has weight 1, within the tolerance, or more.
fn is_whole(weight: f64) -> bool {
    weight > 1.0 - EPSILON
}

/// Makes the contractions that hide no comb: paths become single edges, and an edge of weight 1 goes
/// when a third node sends weight 1 to its two ends (Padberg and Rinaldi, 1990).
pub(super) fn simplify(mut shrunk: Shrunk) -> Shrunk {
    loop {
        let graph = &shrunk.graph;
        // The weights are those before this pass, so a node takes part in at most one contraction of it.
        let mut is_used = vec![false; graph.len()];
        let groups = graph.components(|one, other, weight| {
            if !is_whole(weight) || is_used[one as usize] || is_used[other as usize] {
                return false;
            }
            let weight_from = |node, to| {
                graph.links(node).iter().find(|link| link.to == to).map_or(0.0, |link| link.weight)
            };
            let third = [(one, other), (other, one)].into_iter().find_map(|(near, far)| {
                let links = graph.links(near).iter();
                links
                    .filter(|link| link.to != far)
                    .find(|link| is_whole(link.weight + weight_from(far, link.to)))
            });
            let Some(third) = third.filter(|link| !is_used[link.to as usize]) else { return false };
            for node in [one, other, third.to] {
                is_used[node as usize] = true;
            }
            true
        });
        if groups.count == graph.len() || groups.count < FEWEST_NODES {
            return shrunk;
        }
        shrunk = shrunk.contract(&groups);
    }
}

/// Contracts a random share of the edges of weight 1, if there are any.
pub(super) fn coarsen(shrunk: &Shrunk, rng: &mut Rng) -> Option<Shrunk> {
    let share = 0.1 + 0.4 * rng.unit();
    let groups = shrunk.graph.components(|_, _, weight| is_whole(weight) && rng.chance(share));
    (groups.count >= FEWEST_NODES).then(|| simplify(shrunk.contract(&groups)))
}

/// Calls `visit` with combs that are violated or nearly so.
pub(super) fn separate(shrunk: &Shrunk, stop: &Stop, mut visit: impl FnMut(Combs)) {
    let graph = &shrunk.graph;
    // An edge of weight 1 is at distance 0 from a whole number, so each component of the fractional edges
    // gets its own cut tree. `rank` numbers the nodes within their component.
    let pieces = graph.components(|_, _, weight| !is_whole(weight));
    let mut members = vec![Vec::new(); pieces.count];
    let mut edges = vec![Vec::new(); pieces.count];
    let mut rank = Vec::with_capacity(graph.len());
    for (&piece, node) in pieces.of.iter().zip(0..) {
        rank.push(members[piece as usize].len() as u32);
        members[piece as usize].push(node);
    }
    for &(one, other, weight) in graph.edges.iter().filter(|edge| !is_whole(edge.2)) {
        let edge = (rank[one as usize], rank[other as usize], weight.min(1.0 - weight));
        edges[pieces.of[one as usize] as usize].push(edge);
    }
    let mut in_handle = vec![false; graph.len()];
    for (members, edges) in members.iter().zip(edges).filter(|(members, _)| members.len() >= 3) {
        let mut try_handle = |inside: &[bool]| {
            // The two sides of a cut are different handles, because the rest of the graph is outside both.
            for side in [true, false] {
                let chosen = members.iter().zip(inside).filter(|(_, inside)| **inside == side);
                let handle: Vec<u32> = chosen.map(|(&node, _)| node).collect();
                if handle.len() < 3 {
                    continue;
                }
                for &node in &handle {
                    in_handle[node as usize] = true;
                }
                let teeth = best_teeth(graph, &handle, &in_handle);
                if let Some(comb) = teeth.and_then(|teeth| comb_with_disjoint_teeth(shrunk, &handle, teeth)) {
                    visit(comb);
                }
                for &node in &handle {
                    in_handle[node as usize] = false;
                }
            }
        };
        // The whole component is a handle too, whose teeth are the edges of weight 1 that leave it.
        try_handle(&vec![true; members.len()]);
        light_cuts(&Support::new(members.len(), edges), 1.0 - EPSILON, stop, try_handle);
    }
}

/// The odd set of edges leaving the handle that makes the best blossom, if it is good enough.
fn best_teeth(graph: &Support, handle: &[u32], in_handle: &[bool]) -> Option<Vec<[u32; 2]>> {
    // A leaving edge costs the blossom its weight, or 1 less its weight if it is a tooth. So the edges above
    // one half are the teeth, and if they are even in number the edge nearest to one half changes its role.
    let mut teeth = Vec::new();
    let mut total = 0.0;
    let mut least_change = f64::INFINITY;
    let mut nearest_to_half = [0, 0];
    for &node in handle {
        for link in graph.links(node).iter().filter(|link| !in_handle[link.to as usize]) {
            total += link.weight.min(1.0 - link.weight);
            if link.weight > 0.5 {
                teeth.push([node, link.to]);
            }
            let change = (1.0 - 2.0 * link.weight).abs();
            if change < least_change {
                least_change = change;
                nearest_to_half = [node, link.to];
            }
        }
    }
    if teeth.len().is_multiple_of(2) {
        total += least_change;
        match teeth.iter().position(|&tooth| tooth == nearest_to_half) {
            Some(at) => drop(teeth.swap_remove(at)),
            None => teeth.push(nearest_to_half),
        }
    }
    (total < LIMIT && teeth.len() >= 3).then_some(teeth)
}

/// The comb on the original nodes. Two teeth that share a node are dropped as the node changes sides,
/// which loses no violation.
fn comb_with_disjoint_teeth(shrunk: &Shrunk, handle: &[u32], teeth: Vec<[u32; 2]>) -> Option<Combs> {
    let mut handle = handle.to_vec();
    let mut kept: Vec<[u32; 2]> = Vec::new();
    for ends in teeth {
        let shared_with =
            |(at, other): (usize, &[u32; 2])| Some((at, *ends.iter().find(|end| other.contains(end))?));
        let Some((earlier, shared)) = kept.iter().enumerate().find_map(shared_with) else {
            kept.push(ends);
            continue;
        };
        // Teeth go in pairs, so their number stays odd.
        kept.swap_remove(earlier);
        match handle.iter().position(|&node| node == shared) {
            Some(at) => drop(handle.swap_remove(at)),
            None => handle.push(shared),
        }
    }
    let teeth = kept.iter().map(|&ends| Tooth { nodes: shrunk.expand(ends), handles: 1 });
    (kept.len() >= 3).then(|| Combs { handles: vec![shrunk.expand(handle)], teeth: teeth.collect() })
}
