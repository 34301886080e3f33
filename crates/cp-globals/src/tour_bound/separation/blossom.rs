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

fn is_whole(weight: f64) -> bool {
    weight > 1.0 - EPSILON
}

/// Makes the contractions that hide no comb: paths become single edges, and an edge of weight 1 goes
/// when a third node sends weight 1 to its two ends (Padberg and Rinaldi, 1990).
pub(super) fn simplify(mut shrunk: Shrunk) -> Shrunk {
    loop {
        let graph = &shrunk.graph;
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
            [one, other, third.to].iter().for_each(|&node| is_used[node as usize] = true);
            true
        });
        if groups.count == graph.len() || groups.count < 6 {
            return shrunk;
        }
        shrunk = shrunk.contract(&groups);
    }
}

/// Contracts a random share of the edges of weight 1, if there are any.
pub(super) fn coarsen(shrunk: &Shrunk, rng: &mut Rng) -> Option<Shrunk> {
    let share = 0.1 + 0.4 * rng.unit();
    let groups = shrunk.graph.components(|_, _, weight| is_whole(weight) && rng.chance(share));
    (groups.count >= 6).then(|| simplify(shrunk.contract(&groups)))
}

/// Calls `visit` with combs that are violated or nearly so.
pub(super) fn separate(shrunk: &Shrunk, stop: &Stop, mut visit: impl FnMut(Combs)) {
    let graph = &shrunk.graph;
    let pieces = graph.components(|_, _, weight| !is_whole(weight));
    let (mut members, mut edges) = (vec![Vec::new(); pieces.count], vec![Vec::new(); pieces.count]);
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
            for side in [true, false] {
                let chosen = members.iter().zip(inside).filter(|(_, inside)| **inside == side);
                let handle: Vec<u32> = chosen.map(|(&node, _)| node).collect();
                if handle.len() < 3 {
                    continue;
                }
                handle.iter().for_each(|&node| in_handle[node as usize] = true);
                let teeth = best_teeth(graph, &handle, &in_handle);
                if let Some(comb) = teeth.and_then(|teeth| part_teeth(shrunk, &handle, teeth)) {
                    visit(comb);
                }
                handle.iter().for_each(|&node| in_handle[node as usize] = false);
            }
        };
        try_handle(&vec![true; members.len()]);
        light_cuts(&Support::new(members.len(), edges), 1.0 - EPSILON, stop, try_handle);
    }
}

/// The odd set of edges leaving the handle that makes the best blossom, if it is good enough.
fn best_teeth(graph: &Support, handle: &[u32], in_handle: &[bool]) -> Option<Vec<[u32; 2]>> {
    let (mut teeth, mut total) = (Vec::new(), 0.0);
    let mut cheapest_change = (f64::INFINITY, [0, 0]);
    for &node in handle {
        for link in graph.links(node).iter().filter(|link| !in_handle[link.to as usize]) {
            total += link.weight.min(1.0 - link.weight);
            if link.weight > 0.5 {
                teeth.push([node, link.to]);
            }
            let change = (1.0 - 2.0 * link.weight).abs();
            if change < cheapest_change.0 {
                cheapest_change = (change, [node, link.to]);
            }
        }
    }
    if teeth.len().is_multiple_of(2) {
        total += cheapest_change.0;
        match teeth.iter().position(|&tooth| tooth == cheapest_change.1) {
            Some(at) => drop(teeth.swap_remove(at)),
            None => teeth.push(cheapest_change.1),
        }
    }
    (total < LIMIT && teeth.len() >= 3).then_some(teeth)
}

/// The comb on the original nodes. Two teeth that share a node are dropped as the node changes sides,
/// which loses no violation.
fn part_teeth(shrunk: &Shrunk, handle: &[u32], teeth: Vec<[u32; 2]>) -> Option<Combs> {
    let mut handle = handle.to_vec();
    let mut kept: Vec<[u32; 2]> = Vec::new();
    for ends in teeth {
        let shared_with =
            |(at, other): (usize, &[u32; 2])| Some((at, *ends.iter().find(|end| other.contains(end))?));
        let Some((earlier, shared)) = kept.iter().enumerate().find_map(shared_with) else {
            kept.push(ends);
            continue;
        };
        kept.swap_remove(earlier);
        match handle.iter().position(|&node| node == shared) {
            Some(at) => drop(handle.swap_remove(at)),
            None => handle.push(shared),
        }
    }
    let teeth = kept.iter().map(|&ends| Tooth { nodes: shrunk.expand(ends), handles: 1 });
    (kept.len() >= 3).then(|| Combs { handles: vec![shrunk.expand(handle)], teeth: teeth.collect() })
}
