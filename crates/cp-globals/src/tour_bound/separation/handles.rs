//! Builds cuts of several handles from those that the solution meets exactly.
//!
//! A tooth that is crossed more than twice is *loose*. It costs a comb some violation, but only once however
//! many handles split it in different places. So each further handle on it gains that much. Lattices, and
//! other instances made of long paths, need such cuts: no set of single combs implies them.

use cp_core::Rng;
use petgraph::unionfind::UnionFind;

use super::LEAST_VIOLATION;
use super::support::{EPSILON, Support};
use super::tighten::{NO_TOOTH, Tightener};
use crate::tour_bound::cut::{Combs, Cut, MOST_HANDLES, Tooth, bits};

/// A tooth with no more extra crossings than this is not worth sharing.
const LEAST_SLACK: f64 = 0.01;
/// How much of a move's cost the other teeth and the tightening are expected to take back.
const OPTIMISM: f64 = 0.5;

/// Adds parallel handles to `combs`, one after the other along their loose teeth. `tightener` has just loaded
/// them. Returns the most violated result in each direction, with its violation.
pub(super) fn add_parallel(tightener: &mut Tightener, combs: &Combs) -> Vec<(f64, Combs)> {
    let mut found = Vec::new();
    let starts = outermost_handles(tightener);
    for (direction, &(mut handle, side)) in starts.iter().take(2).enumerate() {
        // The first direction has left its handles in the tightener.
        if direction > 0 {
            tightener.load(combs);
        }
        let mut best_violation = tightener.violation;
        let mut best = None;
        while tightener.handles < MOST_HANDLES && add_handle(tightener, handle, side) {
            handle = tightener.handles - 1;
            let violation = tightener.tighten();
            if violation < best_violation.max(0.0) + LEAST_VIOLATION {
                break;
            }
            best_violation = violation;
            best = Some((violation, tightener.combs()));
        }
        found.extend(best);
    }
    found
}

/// How many crossings each tooth has beyond two.
fn slacks(tightener: &Tightener) -> Vec<f64> {
    let mut slacks = vec![-2.0; tightener.teeth.len()];
    for &node in &tightener.touched {
        let tooth = tightener.label(node).tooth;
        if tooth != NO_TOOTH {
            let leaving =
                tightener.graph.links(node).iter().filter(|link| tightener.label(link.to).tooth != tooth);
            slacks[tooth as usize] += leaving.map(|link| link.weight).sum::<f64>();
        }
    }
    slacks
}

/// The handles that have only one part of the loosest tooth on some side, and whether that is their inside.
fn outermost_handles(tightener: &Tightener) -> Vec<(usize, bool)> {
    let loose = tightener.teeth.iter().zip(slacks(tightener)).filter(|(_, slack)| *slack > LEAST_SLACK);
    let Some((tooth, _)) = loose.max_by(|one, other| one.1.total_cmp(&other.1)) else { return Vec::new() };
    let parts_on =
        |handle: usize, side| tooth.parts.iter().filter(|part| holds(part.holders, handle) == side).count();
    let sides = bits(tooth.handles).flat_map(|handle| [(handle, false), (handle, true)]);
    sides.filter(|&(handle, side)| parts_on(handle, side) == 1).collect()
}

/// Whether the mask `handles` has the bit of `handle`.
fn holds(handles: u64, handle: usize) -> bool {
    handles >> handle & 1 == 1
}

/// Adds a copy of the handle `base` whose border lies one node further towards `side` in each loose tooth.
/// Returns whether it could move the border at all.
fn add_handle(tightener: &mut Tightener, base: usize, side: bool) -> bool {
    let new = tightener.handles;
    tightener.handles += 1;
    let slacks = slacks(tightener);
    // For each tooth, its nodes beyond the border.
    let mut beyond = vec![Vec::new(); slacks.len()];
    for at in 0..tightener.touched.len() {
        let node = tightener.touched[at];
        let label = tightener.label_mut(node);
        // The new handle starts with the same nodes as `base`.
        label.handles |= (label.handles >> base & 1) << new;
        if label.tooth != NO_TOOTH && holds(label.handles, base) == side {
            beyond[label.tooth as usize].push(node);
        }
    }
    let mut has_moved = false;
    for (tooth, beyond) in beyond.iter().enumerate() {
        if holds(tightener.teeth[tooth].handles, base) {
            tightener.teeth[tooth].handles |= 1 << new;
            if slacks[tooth] > LEAST_SLACK {
                has_moved |= advance(tightener, tooth as u32, beyond, new, side, slacks[tooth]);
            }
        }
    }
    has_moved
}

/// Moves one of the nodes `beyond` the border of `handle` across it, unless that costs more than the `slack`
/// which it saves. If that would leave none, the tooth first takes another node.
fn advance(
    tightener: &mut Tightener,
    tooth: u32,
    beyond: &[u32],
    handle: usize,
    side: bool,
    slack: f64,
) -> bool {
    let graph = tightener.graph;
    let is_beyond = |node: u32| holds(tightener.label(node).handles, handle) == side;
    let cost_of_crossing = |&node: &u32| (cost_of_joining(graph, node, |other| !is_beyond(other)), node);
    let Some((mut cost, crossing)) = cheapest(beyond.iter().map(cost_of_crossing)) else { return false };
    let mut extension = None;
    // A handle must split each of its teeth, so some node of the tooth has to stay beyond the border.
    if beyond.len() == 1 {
        let neighbours = graph.links(crossing).iter().map(|link| link.to);
        let free = neighbours.filter(|&node| is_beyond(node) && tightener.label(node).tooth == NO_TOOTH);
        let is_in_tooth = |node: u32| tightener.label(node).tooth == tooth;
        let Some((more_slack, node)) =
            cheapest(free.map(|node| (cost_of_joining(graph, node, is_in_tooth), node)))
        else {
            return false;
        };
        cost += more_slack * tightener.teeth[tooth as usize].weight;
        extension = Some(node);
    }
    let is_worth_it = cost < slack + OPTIMISM - EPSILON;
    if is_worth_it {
        tightener.label_mut(crossing).handles ^= 1 << handle;
        if let Some(node) = extension {
            tightener.label_mut(node).tooth = tooth;
        }
    }
    is_worth_it
}

/// How many more crossings a set has once `node` has joined it.
fn cost_of_joining(graph: &Support, node: u32, is_in_set: impl Fn(u32) -> bool) -> f64 {
    graph.links(node).iter().map(|link| if is_in_set(link.to) { -link.weight } else { link.weight }).sum()
}

fn cheapest(options: impl Iterator<Item = (f64, u32)>) -> Option<(f64, u32)> {
    options.min_by(|one, other| one.0.total_cmp(&other.0))
}

/// Pairs of `cuts` that have overlapping loose teeth, in random order.
pub(super) fn overlapping_pairs(support: &Support, cuts: &[&Cut], rng: &mut Rng) -> Vec<[usize; 2]> {
    let mut inside = vec![false; support.len()];
    // For each node, the last few cuts that have it in a loose tooth.
    let mut holders: Vec<[Option<usize>; 3]> = vec![[None; 3]; support.len()];
    let mut order: Vec<usize> = (0..cuts.len()).collect();
    rng.shuffle(&mut order);
    let mut pairs = Vec::new();
    for cut in order {
        let mut partners = Vec::new();
        for tooth in cuts[cut].sets().filter(|set| set.handles != 0) {
            if support.crossings(tooth.nodes, &mut inside) > 2.0 + LEAST_SLACK {
                for &node in tooth.nodes {
                    let holders = &mut holders[node as usize];
                    partners.extend(holders.iter().flatten().copied());
                    *holders = [Some(cut), holders[0], holders[1]];
                }
            }
        }
        partners.sort_unstable();
        partners.dedup();
        pairs.extend(partners.into_iter().map(|other| [cut, other]));
    }
    rng.shuffle(&mut pairs);
    pairs
}

/// The handles of both cuts, on their teeth, of which those that overlap are united. `None` if that would
/// unite two teeth of one handle.
pub(super) fn merge(one: &Cut, other: &Cut) -> Option<Combs> {
    let (mut merged, second) = (one.to_combs(), other.to_combs());
    let shift = merged.handles.len();
    if shift + second.handles.len() > MOST_HANDLES {
        return None;
    }
    merged.handles.extend(second.handles);
    let mut teeth = std::mem::take(&mut merged.teeth);
    // The second cut's handles are numbered after the first's, so its masks move up.
    teeth.extend(second.teeth.into_iter().map(|tooth| Tooth { handles: tooth.handles << shift, ..tooth }));

    // Sorted by node, the teeth that share a node come next to each other.
    let mut members: Vec<(u32, usize)> = Vec::new();
    for (index, tooth) in teeth.iter().enumerate() {
        members.extend(tooth.nodes.iter().map(|&node| (node, index)));
    }
    members.sort();
    let mut groups = UnionFind::new(teeth.len());
    for pair in members.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        groups.union(pair[0].1, pair[1].1);
    }
    merged.teeth = vec![Tooth { nodes: Vec::new(), handles: 0 }; teeth.len()];
    for (index, tooth) in teeth.into_iter().enumerate() {
        let united = &mut merged.teeth[groups.find(index)];
        if united.handles & tooth.handles != 0 {
            return None;
        }
        united.handles |= tooth.handles;
        united.nodes.extend(tooth.nodes);
    }
    merged.teeth.retain(|tooth| tooth.handles != 0);
    Some(merged)
}
