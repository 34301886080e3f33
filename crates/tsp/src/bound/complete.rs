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

/// A node that Prim's tree has yet to reach.
struct Outside {
    node: u32,
    /// The weight of its lightest edge into the tree, or `i64::MAX` while it has none.
    lightest: i64,
    /// That edge's end in the tree.
    end: u32,
}

/// The edges of a lightest tree that spans every node but `left_out` and holds the fixed edges among them.
/// Gives nothing if stopped, or if there is no such tree.
pub(super) fn prim(source: Penalised, left_out: u32, stop: &Stop) -> Option<Vec<(u32, u32)>> {
    let nodes = (0..source.graph.len()).filter(|&node| node != left_out);
    let mut outside: Vec<_> = nodes.map(|node| Outside { node, lightest: i64::MAX, end: node }).collect();
    let mut newest = outside.pop()?.node;
    let mut tree = Vec::new();
    while !outside.is_empty() {
        let (mut nearest, mut least) = (None, i64::MAX);
        // Only an edge to the newest node of the tree can be lighter than the one on record.
        for (index, Outside { node, lightest, end }) in outside.iter_mut().enumerate() {
            // A fixed edge counts as lighter than any other, which forces it into the tree.
            let is_fixed = source.graph.fixed.joins(newest, *node);
            let weight = source.weight(newest, *node).map(|weight| if is_fixed { i64::MIN } else { weight });
            if let Some(weight) = weight.filter(|weight| weight < lightest) {
                (*lightest, *end) = (weight, newest);
            }
            if *lightest < least {
                (nearest, least) = (Some(index), *lightest);
            }
        }
        // If no edge leaves the tree, the graph is not connected.
        let nearest = nearest?;
        if is_due_at(tree.len(), stop) {
            return None;
        }
        let Outside { node, end, .. } = outside.swap_remove(nearest);
        tree.push((end, node));
        newest = node;
    }
    Some(tree)
}

/// The lightest edge yet found out of a component.
#[derive(Clone, Copy)]
struct Exit {
    weight: i64,
    from: u32,
    to: u32,
}

impl Exit {
    /// No edge. It is a loop, so it joins nothing, and every real edge is lighter.
    const NONE: Self = Self { weight: i64::MAX, from: 0, to: 0 };
}

/// Looks for an edge from one city that is lighter than any yet found out of its component.
struct ExitSearch<'a> {
    source: Penalised<'a>,
    geometry: &'a Geometry,
    components: &'a [u32],
    /// For each cell, its component and its lowest penalty.
    cells: &'a [(u32, i64)],
    from: u32,
    lightest: &'a mut Exit,
}

impl Visitor for ExitSearch<'_> {
    #[inline]
    fn enters(&self, index: usize, _: &Cell, gap: f64) -> bool {
        let (component, penalty) = self.cells[index];
        // No edge into the cell weighs less than the least cost of the gap plus these penalties.
        let penalties = penalty + self.source.penalties[self.from as usize];
        component != self.components[self.from as usize]
            && self.source.graph.scale(self.geometry.least_cost(gap)) + penalties < self.lightest.weight
    }

    #[inline]
    fn visit(&mut self, site: &Site, _: f64) {
        if self.components[site.city as usize] != self.components[self.from as usize]
            && let Some(weight) = self.source.weight(self.from, site.city)
            && weight < self.lightest.weight
        {
            *self.lightest = Exit { weight, from: self.from, to: site.city };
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
    let kd_tree = KdTree::new(geometry, (0..len).filter(|&city| city != left_out), stop).ok()?;
    let mut forest = UnionFind::<u32>::new(len as usize);
    let fixed = source.graph.fixed.edges().filter(|&(a, b)| a != left_out && b != left_out);
    let mut tree: Vec<_> = fixed.filter(|&(a, b)| forest.union(a, b)).collect();
    // For each site, a weight that no edge out of its component undercuts. Merging keeps that true.
    let mut floors = vec![i64::MIN; kd_tree.sites.len()];
    while tree.len() + 1 < kd_tree.sites.len() {
        // In each round every component takes the lightest edge that leaves it.
        let components: Vec<u32> = (0..len).map(|city| forest.find_mut(city)).collect();
        let cells = kd_tree.summarise(
            |city| (components[city as usize], source.penalties[city as usize]),
            |(one, one_penalty), (other, other_penalty)| {
                let component = if one == other { one } else { MIXED };
                (component, one_penalty.min(other_penalty))
            },
        );
        let mut exits = vec![Exit::NONE; len as usize];
        for (slot, (site, floor)) in kd_tree.sites.iter().zip(&mut floors).enumerate() {
            if is_due_at(slot, stop) {
                return None;
            }
            let from = site.city;
            let lightest = &mut exits[components[from as usize] as usize];
            if *floor < lightest.weight {
                let mut search =
                    ExitSearch { source, geometry, components: &components, cells: &cells, from, lightest };
                kd_tree.search(slot, &mut search);
                *floor = lightest.weight;
            }
        }
        // Exits that close a cycle all weigh the same, so it does not matter which is dropped.
        let before = tree.len();
        tree.extend(exits.into_iter().map(|exit| (exit.from, exit.to)).filter(|&(a, b)| forest.union(a, b)));
        // If no component has an exit, the graph is not connected.
        if tree.len() == before {
            return None;
        }
    }
    Some(tree)
}
