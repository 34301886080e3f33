//! Finds a violated sub-tour inequality whenever there is one.
//!
//! Edges of weight 1 or more are contracted, which hides no violation (Padberg and Rinaldi, 1990), and
//! the few nodes left go to a cut tree.

use cp_core::Stop;

use super::cut_tree::light_cuts;
use super::support::{EPSILON, Shrunk, Support};
use crate::tour_bound::cut::Cut;

/// A set with fewer crossings than this gives a cut that is worth its row.
const LIMIT: f64 = 2.0 - super::LEAST_VIOLATION;

pub(super) fn separate(support: &Support, stop: &Stop) -> Vec<Cut> {
    let mut sets = Vec::new();
    let mut shrunk = Shrunk::new(support);
    // Each component of a disconnected solution has no crossings at all.
    let pieces = support.components(|_, _, _| true);
    if pieces.count > 1 {
        sets.extend(light_nodes(&shrunk.contract(&pieces)));
    }
    // Contraction adds up parallel edges, which can make new ones of weight 1, so it is repeated.
    loop {
        let groups = shrunk.graph.components(|_, _, weight| weight > 1.0 - EPSILON);
        if groups.count == shrunk.graph.len() {
            break;
        }
        shrunk = shrunk.contract(&groups);
        sets.extend(light_nodes(&shrunk));
    }
    light_cuts(&shrunk.graph, LIMIT, stop, |inside| {
        sets.push(shrunk.expand((0..inside.len() as u32).filter(|&node| inside[node as usize])));
    });
    sets.into_iter().filter_map(|set| Cut::subtour(set, support.len())).collect()
}

/// The groups that are crossed too seldom.
fn light_nodes(shrunk: &Shrunk) -> impl Iterator<Item = Vec<u32>> {
    let is_light = |&node: &u32| shrunk.graph.links(node).iter().map(|link| link.weight).sum::<f64>() < LIMIT;
    (0..shrunk.graph.len() as u32).filter(is_light).map(|node| shrunk.expand([node]))
}
