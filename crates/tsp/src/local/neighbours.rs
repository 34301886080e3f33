//! Each node's nearest neighbours: from a k-d tree when there are points, and by a scan otherwise.
//!
//! Points also get their nearest neighbours in each quadrant, without which a cluster would have no
//! edge to the rest (Miller and Pekny, 1995).

use cp_core::Stop;

use crate::effort::{Stopped, poll, poll_at};
use crate::graph::candidates::{Candidates, Lowest};
use crate::graph::kd_tree::{Cell, KdTree, Site, Visitor};
use crate::graph::weights::Penalised;

/// How many neighbours to find for each node.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) nearest: usize,
    /// Without points, four times this many more of the nearest are found instead.
    pub(crate) per_quadrant: usize,
}

/// Collects the sites nearest to `from`, overall and in each quadrant.
struct Around {
    from: [f64; 3],
    /// The two axes that divide the quadrants.
    plane: [usize; 2],
    nearest: Lowest<f64>,
    /// Four, or none.
    quadrants: Vec<Lowest<f64>>,
}

impl Around {
    /// Which quadrants a box reaches into. Each includes one half-axis, and none includes `from`.
    #[inline]
    fn reached(&self, low: &[f64; 3], high: &[f64; 3]) -> [bool; 4] {
        let [(left, right), (below, above)] =
            self.plane.map(|axis| (low[axis] - self.from[axis], high[axis] - self.from[axis]));
        [
            (right > 0.0) & (above >= 0.0),
            (left <= 0.0) & (above > 0.0),
            (left < 0.0) & (below <= 0.0),
            (right >= 0.0) & (below < 0.0),
        ]
    }
}

impl Visitor for Around {
    #[inline]
    fn enters(&self, _: usize, cell: &Cell, gap: f64) -> bool {
        let mut quadrants = self.quadrants.iter().zip(self.reached(&cell.low, &cell.high));
        self.nearest.admits(gap) || quadrants.any(|(lowest, reached)| reached & lowest.admits(gap))
    }

    #[inline]
    fn visit(&mut self, site: &Site, distance: f64) {
        self.nearest.offer(distance, site.city);
        let [_, second, third, fourth] = self.reached(&site.point, &site.point).map(usize::from);
        let elsewhere = self.plane.iter().any(|&axis| site.point[axis] != self.from[axis]);
        // A point lies in one quadrant at most, so the sum is its index. A point that coincides with `from`
        // in the plane lies in none, and must not pass for one of the first.
        let quadrant = second + 2 * third + 3 * fourth;
        if elsewhere && let Some(lowest) = self.quadrants.get_mut(quadrant) {
            lowest.offer(distance, site.city);
        }
    }
}

/// Calls `found(node, neighbour)` for the neighbours of each of `members` among the others, perhaps twice.
/// A hub has no point, so it is left out if the others have.
pub(crate) fn find(
    source: Penalised,
    members: &[u32],
    wanted: Wanted,
    stop: &Stop,
    mut found: impl FnMut(u32, u32),
) -> Result<(), Stopped> {
    if let Some(geometry) = source.graph.geometry() {
        let cities = members.iter().copied().filter(|&city| (city as usize) < geometry.points.len());
        let tree = KdTree::new(geometry, cities, stop)?;
        let quadrant_count = if wanted.per_quadrant > 0 { 4 } else { 0 };
        let quadrants = (0..quadrant_count).map(|_| Lowest::new(wanted.per_quadrant)).collect();
        let nearest = Lowest::new(wanted.nearest);
        let mut around = Around { from: [0.0; 3], plane: tree.plane(), nearest, quadrants };
        for (slot, site) in tree.sites.iter().enumerate() {
            poll_at(slot, stop)?;
            around.from = site.point;
            tree.search(slot, &mut around);
            let lists = around.quadrants.iter_mut().chain([&mut around.nearest]);
            for (_, other) in lists.flat_map(Lowest::take) {
                found(site.city, other);
            }
        }
        return Ok(());
    }
    let mut lightest = Lowest::new(wanted.nearest + 4 * wanted.per_quadrant);
    for (index, &node) in members.iter().enumerate() {
        poll(stop)?;
        // Beginning after the node spreads the choice among equal weights.
        for &other in members[index + 1..].iter().chain(&members[..index]) {
            if let Some(weight) = source.weight(node, other)
                && !source.graph.fixed.joins(node, other)
            {
                lightest.offer(weight, other);
            }
        }
        for (_, other) in lightest.take() {
            found(node, other);
        }
    }
    Ok(())
}

/// Every node's neighbours, and the hub, as candidates.
pub(crate) fn candidates(source: Penalised, wanted: Wanted, stop: &Stop) -> Result<Candidates, Stopped> {
    let graph = source.graph;
    let members: Vec<u32> = (0..graph.len()).filter(|&node| !graph.fixed.is_full(node)).collect();
    let width = wanted.nearest + 4 * wanted.per_quadrant;
    // Each node has `width` slots in `lists`, of which the first `lengths[node]` are in use.
    let mut lists = vec![0; graph.len() as usize * width];
    let mut lengths = vec![0; graph.len() as usize];
    find(source, &members, wanted, stop, |node, other| {
        let list = &mut lists[node as usize * width..];
        let length = &mut lengths[node as usize];
        if !list[..*length].contains(&other) {
            list[*length] = other;
            *length += 1;
        }
    })?;
    Candidates::build(graph.len(), stop, |node, list| {
        let others = lists[node as usize * width..][..lengths[node as usize]].iter().copied();
        list.extend(others.chain(graph.hub()).filter_map(|other| source.candidate(node, other)));
    })
}
