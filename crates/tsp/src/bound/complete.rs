//! The minimum spanning tree of *all* the edges.
//!
//! Prim's algorithm looks at every pair, in O(n²) and in integers alone: only its tree makes a proof.
//! Borůvka's joins points in about O(n log² n): a cell of the k-d tree is skipped when it lies within the
//! searcher's own component, or when its distance and its lowest penalty rule out a lighter edge. That
//! distance is in floating point, with a margin, so its tree gives an estimate.

use cp_core::Stop;

use crate::effort::is_due_at;
use crate::graph::Graph;
use crate::graph::kd_tree::{Cell, KdTree, Site, Visitor};
use crate::graph::weights::Penalised;
use crate::instance::Geometry;
use petgraph::unionfind::UnionFind;

/// Stands for the component of a cell that holds several.
const MIXED: u32 = u32::MAX;

/// Up to this many points, a scan is quicker than the k-d tree.
const SCANNED_POINTS: u32 = 64;

/// The points of a graph, if it has so many that [`boruvka`] pays.
pub(super) fn many_points<'a>(graph: &Graph<'a>) -> Option<&'a Geometry> {
    graph.geometry().filter(|_| graph.len() > SCANNED_POINTS)
}

/// The edges of a lightest tree that spans every node but `left_out` and holds the fixed edges among them.
/// Gives nothing if stopped, or if there is no such tree.
pub(super) fn prim(source: Penalised, left_out: u32, stop: &Stop) -> Option<Vec<(u32, u32)>> {
    // For each node outside the tree: the weight of its lightest edge into it, that edge's end, and itself.
    let nodes = (0..source.graph.len()).filter(|&node| node != left_out);
    let mut outside: Vec<_> = nodes.map(|node| (i64::MAX, node, node)).collect();
    let (mut newest, mut tree) = (outside.pop()?.2, Vec::new());
    while !outside.is_empty() {
        let (mut nearest, mut least) = (None, i64::MAX);
        for (index, (lightest, end, node)) in outside.iter_mut().enumerate() {
            let is_fixed = source.graph.fixed.joins(newest, *node);
            let weight = source.weight(newest, *node).map(|weight| if is_fixed { i64::MIN } else { weight });
            if let Some(weight) = weight.filter(|weight| weight < lightest) {
                (*lightest, *end) = (weight, newest);
            }
            if *lightest < least {
                (nearest, least) = (Some(index), *lightest);
            }
        }
        let (_, end, node) = outside.swap_remove(nearest.filter(|_| !is_due_at(tree.len(), stop))?);
        tree.push((end, node));
        newest = node;
    }
    Some(tree)
}

/// Looks for an edge from one city that is lighter than any yet found out of its component.
struct Exit<'a> {
    source: Penalised<'a>,
    geometry: &'a Geometry,
    components: &'a [u32],
    /// For each cell, its component and its lowest penalty.
    cells: &'a [(u32, i64)],
    from: u32,
    /// The weight and the ends of the lightest edge out of the component.
    lightest: &'a mut (i64, u32, u32),
}

impl Visitor for Exit<'_> {
    #[inline]
    fn enters(&self, index: usize, _: &Cell, gap: f64) -> bool {
        let (component, penalty) = self.cells[index];
        let penalties = penalty + self.source.penalties[self.from as usize];
        component != self.components[self.from as usize]
            && self.source.graph.scale(self.geometry.least_cost(gap)) + penalties < self.lightest.0
    }

    #[inline]
    fn visit(&mut self, site: &Site, _: f64) {
        if self.components[site.city as usize] != self.components[self.from as usize]
            && let Some(weight) = self.source.weight(self.from, site.city)
            && weight < self.lightest.0
        {
            *self.lightest = (weight, self.from, site.city);
        }
    }
}

/// As [`prim`]. If there is a hub, it must be `left_out`.
pub(super) fn boruvka(
    source: Penalised,
    geometry: &Geometry,
    left_out: u32,
    stop: &Stop,
) -> Option<Vec<(u32, u32)>> {
    let len = source.graph.len();
    let kd_tree = KdTree::new(geometry, (0..len).filter(|&city| city != left_out), stop)?;
    let mut forest = UnionFind::<u32>::new(len as usize);
    let fixed = source.graph.fixed.edges().filter(|&(a, b)| a != left_out && b != left_out);
    let mut tree: Vec<_> = fixed.filter(|&(a, b)| forest.union(a, b)).collect();
    // For each site, a weight that no edge out of its component undercuts. Merging keeps that true.
    let mut floors = vec![i64::MIN; kd_tree.sites.len()];
    while tree.len() + 1 < kd_tree.sites.len() {
        let components: Vec<u32> = (0..len).map(|city| forest.find_mut(city)).collect();
        let cells = kd_tree.summarise(
            |city| (components[city as usize], source.penalties[city as usize]),
            |a, b| (if a.0 == b.0 { a.0 } else { MIXED }, a.1.min(b.1)),
        );
        let mut exits = vec![(i64::MAX, 0, 0); len as usize];
        for (slot, (site, floor)) in kd_tree.sites.iter().zip(&mut floors).enumerate() {
            if is_due_at(slot, stop) {
                return None;
            }
            let (from, lightest) = (site.city, &mut exits[components[site.city as usize] as usize]);
            if *floor < lightest.0 {
                let mut exit =
                    Exit { source, geometry, components: &components, cells: &cells, from, lightest };
                kd_tree.search(slot, &mut exit);
                *floor = lightest.0;
            }
        }
        // Exits that close a cycle all weigh the same, so it does not matter which is dropped.
        let before = tree.len();
        tree.extend(exits.into_iter().map(|(_, a, b)| (a, b)).filter(|&(a, b)| forest.union(a, b)));
        if tree.len() == before {
            return None;
        }
    }
    Some(tree)
}
