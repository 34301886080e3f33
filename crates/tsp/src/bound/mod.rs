//! The Held-Karp (1971) lower bound, and the candidates that it points to.
//!
//! A 1-tree is a tree on all nodes but a special one, plus two edges at that one. Every tour is a 1-tree,
//! so for *any* penalties the lightest 1-tree, less twice the penalties, bounds every tour. The ascent looks
//! for good penalties on a sparse graph, where a step is cheap but proves nothing.
//! [`evaluate`](Ascent::evaluate) works on all edges, and adds to the sparse graph those that it lacked.
//!
//! Invariant: floating point only advises. Among many points `evaluate` skips edges by their distance, so
//! it gives an [`Estimate`], which closes no gap until [`Estimate::prove`] has looked at every edge.
//!
//! A plain subgradient step moves a whole cluster of cities very slowly. Here each single-linkage cluster
//! also takes a step as one, in proportion to the gap round it. Cities strung along one line remain a hard
//! case: their bound is valid, but the ascent ends long before it is tight.

mod clusters;
mod complete;
mod sparse;
#[cfg(test)]
mod tests;

use cp_core::Stop;

use self::clusters::Clusters;
use self::sparse::{Edge, Sparse};
use crate::effort::Stopped;
use crate::graph::candidates::{Adjacency, Candidates, Lowest};
use crate::graph::edges;
use crate::graph::weights::Penalised;
use crate::graph::{Graph, LARGEST};

/// The share of each step that repeats the one before, which damps zigzags.
const MOMENTUM: f64 = 0.7;

/// A large cluster's surplus is mostly noise from its members, and unlimited it makes the ascent diverge.
const MOST_SURPLUS: f64 = 2.0;

/// Limits a node's stride to this many times the gap per node, in case its few edges include a huge one.
const MOST_SPREAD: f64 = 50.0;

/// A node's spread is the range of the weights of this many of its lightest candidate edges.
const SPREAD_EDGES: usize = 4;

/// A proof looks at every pair of nodes. For this many, that takes some ten seconds.
const MOST_NODES_OF_A_PROOF: u32 = 50_000;

/// What penalties say of the cost of every tour.
pub(crate) enum Bound {
    Proved(i64),
    Estimated(Estimate),
}

/// A bound on which floating point has had a say.
pub(crate) struct Estimate {
    pub(crate) value: i64,
    penalties: Vec<i64>,
}

impl Estimate {
    /// The same bound from integers alone. Gives nothing if stopped, or if the graph is too large.
    pub(crate) fn prove(&self, graph: &Graph, stop: &Stop) -> Option<i64> {
        if graph.len() > MOST_NODES_OF_A_PROOF {
            return None;
        }
        let penalties = &self.penalties;
        let star = Star::new(graph);
        let pairs = complete::prim(Penalised { graph, penalties }, star.centre, stop)?;
        let tree = with_costs(graph, pairs)?;
        Some(graph.unscale_bound(star.one_tree_value(graph, penalties, &tree)))
    }
}

/// The edges between these pairs of nodes, if the graph has them all.
fn with_costs(graph: &Graph, pairs: Vec<(u32, u32)>) -> Option<Vec<Edge>> {
    pairs.into_iter().map(|(a, b)| Some(Edge { a, b, cost: graph.cost(a, b)? })).collect()
}

/// The special node, and every edge at it. It is their end `a`.
struct Star {
    centre: u32,
    edges: Vec<Edge>,
}

impl Star {
    fn new(graph: &Graph) -> Self {
        // A hub has no point, so it must be the node that the spanning tree leaves out.
        let centre = graph.hub().unwrap_or(0);
        let edges =
            (0..graph.len()).filter_map(|b| Some(Edge { a: centre, b, cost: graph.cost(centre, b)? }));
        Self { centre, edges: edges.collect() }
    }

    /// The two edges of a 1-tree: fixed ones first, and then the lightest.
    fn lightest_two(&self, graph: &Graph, penalties: &[i64]) -> [Edge; 2] {
        // The weights and the indices of the best two so far, the lighter first.
        let mut lightest = [(i64::MAX, 0); 2];
        for (index, edge) in self.edges.iter().enumerate() {
            let is_fixed = graph.fixed.joins(self.centre, edge.b);
            let entry = (if is_fixed { i64::MIN } else { edge.weight(penalties) }, index);
            if entry < lightest[1] {
                lightest = [lightest[0].min(entry), lightest[0].max(entry)];
            }
        }
        lightest.map(|(_, index)| self.edges[index])
    }

    /// The weight of the 1-tree on `tree`, less twice the penalties.
    fn one_tree_value(&self, graph: &Graph, penalties: &[i64], tree: &[Edge]) -> i128 {
        let edges = tree.iter().copied().chain(self.lightest_two(graph, penalties));
        let weight: i128 = edges.map(|edge| i128::from(edge.weight(penalties))).sum();
        // A tour has two edges at each node, so its weight is its cost plus twice the penalties.
        weight - 2 * penalties.iter().copied().map(i128::from).sum::<i128>()
    }
}

/// Penalties on their way up to the bound.
pub(crate) struct Ascent<'a> {
    graph: &'a Graph<'a>,
    star: Star,
    sparse: Sparse,
    penalties: Vec<i64>,
    /// The best value on all edges, in the graph's units.
    best_value: i128,
    /// The penalties that gave it.
    best_penalties: Vec<i64>,
    /// For each of the first tree's clusters: the next larger one, and the length of its own step.
    parents: Vec<u32>,
    strides: Vec<f64>,
    /// The last move of each penalty, for a step of one.
    momentum: Vec<f64>,
}

impl<'a> Ascent<'a> {
    /// Starts from `penalties`, on the edges of `near` and of `tour`, which must be legal.
    pub(crate) fn new(
        graph: &'a Graph<'a>,
        penalties: &[i64],
        near: &Candidates,
        tour: &[u32],
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let len = graph.len();
        // The tour's edges keep the sparse graph connected, even without the special node.
        let neighbours = (0..len).flat_map(|a| near.of(a).map(move |(b, _)| (a, b)));
        let pairs = neighbours.chain(edges(tour)).map(|(a, b)| (a.min(b), a.max(b))).collect();
        let star = Star::new(graph);
        let mut ascent = Self {
            graph,
            sparse: Sparse::new(graph, star.centre, pairs, stop)?,
            star,
            penalties: penalties.to_vec(),
            best_value: i128::MIN,
            best_penalties: penalties.to_vec(),
            parents: Vec::new(),
            strides: Vec::new(),
            momentum: vec![0.0; len as usize],
        };
        ascent.set_strides(near, tour, stop)?;
        Ok(ascent)
    }

    /// Strides are differences of weights, so they follow the local scale and ignore a common offset.
    fn set_strides(&mut self, near: &Candidates, tour: &[u32], stop: &Stop) -> Result<(), Stopped> {
        let len = self.graph.len();
        let (clusters, tree) = self.clusters(stop)?;
        let tour_cost: i128 = edges(tour).filter_map(|(a, b)| self.graph.cost(a, b)).map(i128::from).sum();
        let tree_value = self.star.one_tree_value(self.graph, &self.penalties, &tree);
        let gap = (tour_cost - tree_value).max(0) as f64 / f64::from(len);
        let spread = |node| {
            let others = near.of(node).filter(|&(other, _)| Some(other) != self.graph.hub());
            let mut weights = others.map(|(_, weight)| weight).take(SPREAD_EDGES);
            let lightest = weights.next().unwrap_or(0);
            (weights.last().unwrap_or(lightest) - lightest) as f64
        };
        // A node's stride is its share of the gap between tour and 1-tree, plus its spread.
        self.strides = (0..len).map(|node| gap + spread(node).min(MOST_SPREAD * gap)).collect();
        // A cluster's stride is how much heavier the edge that merges it into the next is than the edge that
        // formed it. One that a fixed edge formed has no such measure, and takes no step of its own.
        let height = |cluster: u32| clusters.heights[(cluster - len) as usize];
        self.strides.extend((len..).zip(&clusters.parents[len as usize..]).map(|(cluster, &parent)| {
            if height(cluster) == i64::MIN { 0.0 } else { (height(parent) - height(cluster)) as f64 }
        }));
        self.parents = clusters.parents;
        Ok(())
    }

    /// The clusters and the edges of the sparse tree, in which fixed edges are the lightest.
    fn clusters(&mut self, stop: &Stop) -> Result<(Clusters, Vec<Edge>), Stopped> {
        let tree = self.sparse.span(&self.penalties, stop)?;
        let weighed = tree.iter().map(|&index| {
            let edge = self.sparse.edges[index as usize];
            let is_fixed = (index as usize) < self.sparse.fixed;
            (if is_fixed { i64::MIN } else { edge.weight(&self.penalties) }, edge.a, edge.b)
        });
        let clusters = Clusters::new(self.graph.len(), weighed.collect(), stop)?;
        Ok((clusters, tree.iter().map(|&index| self.sparse.edges[index as usize]).collect()))
    }

    fn special_edges(&self) -> [Edge; 2] {
        self.star.lightest_two(self.graph, &self.penalties)
    }

    /// Takes a step of each of these lengths.
    pub(crate) fn climb(&mut self, steps: impl Iterator<Item = f64>, stop: &Stop) -> Result<(), Stopped> {
        let len = self.penalties.len();
        let mut moves = vec![0.0f64; self.parents.len()];
        for step in steps {
            let tree = self.sparse.span(&self.penalties, stop)?;
            // First each cluster's surplus of edge ends; then its move, with those of the clusters round it.
            moves[..len].fill(-2.0);
            moves[len..].fill(0.0);
            let tree_edges = tree.iter().map(|&index| self.sparse.edges[index as usize]);
            for edge in tree_edges.chain(self.special_edges()) {
                moves[edge.a as usize] += 1.0;
                moves[edge.b as usize] += 1.0;
            }
            // A 1-tree with two edges at every node is a tour, and the subgradient is zero.
            if moves[..len].iter().all(|&surplus| surplus == 0.0) {
                break;
            }
            // A cluster comes before its parent, so a pass forwards sums the surpluses up the hierarchy, and
            // a pass backwards hands the moves down.
            // The largest cluster is its own parent, and has no surplus; nor has the special node.
            for (cluster, &parent) in self.parents.iter().enumerate() {
                moves[parent as usize] += moves[cluster];
            }
            for (cluster, &parent) in self.parents.iter().enumerate().rev() {
                let surplus = moves[cluster].clamp(-MOST_SURPLUS, MOST_SURPLUS);
                moves[cluster] = surplus * self.strides[cluster] + moves[parent as usize];
            }
            // A node with more than two edges gets dearer, and a leaf cheaper. The clamp keeps every weight
            // within the size that the sums rely on.
            for ((penalty, momentum), &fresh) in self.penalties.iter_mut().zip(&mut self.momentum).zip(&moves)
            {
                *momentum = MOMENTUM * *momentum + (1.0 - MOMENTUM) * fresh;
                *penalty = penalty.saturating_add((step * *momentum) as i64).clamp(-LARGEST, LARGEST);
            }
        }
        Ok(())
    }

    /// The best bound so far on the cost of every tour, after trying the current penalties. Gives nothing
    /// if stopped, or if there is no spanning tree.
    pub(crate) fn evaluate(&mut self, stop: &Stop) -> Option<Bound> {
        let source = Penalised { graph: self.graph, penalties: &self.penalties };
        let points = complete::many_points(self.graph);
        let pairs = match points {
            Some(geometry) => complete::boruvka(source, geometry, self.star.centre, stop)?,
            None => complete::prim(source, self.star.centre, stop)?,
        };
        let tree = with_costs(self.graph, pairs)?;
        let value = self.star.one_tree_value(self.graph, &self.penalties, &tree);
        if value > self.best_value {
            self.best_value = value;
            self.best_penalties = self.penalties.clone();
        }
        let (clusters, _) = self.clusters(stop).ok()?;
        // An edge that is lighter than the heaviest on the path between its ends would improve the sparse
        // tree, so the sparse graph gains it.
        for edge in tree.into_iter().filter(|edge| !self.graph.fixed.joins(edge.a, edge.b)) {
            if edge.weight(&self.penalties) < clusters.heaviest_between(edge.a, edge.b) {
                self.sparse.edges.push(edge);
            }
        }
        let value = self.graph.unscale_bound(self.best_value);
        Some(match points {
            Some(_) => Bound::Estimated(Estimate { value, penalties: self.best_penalties.clone() }),
            None => Bound::Proved(value),
        })
    }

    /// The best penalties, and for each node the `count` edges that add least to their 1-tree when forced
    /// into it (Helsgaun's α-nearness).
    pub(crate) fn finish(mut self, count: usize, stop: &Stop) -> Result<(Vec<i64>, Candidates), Stopped> {
        self.penalties = std::mem::take(&mut self.best_penalties);
        let (clusters, _) = self.clusters(stop)?;
        let source = Penalised { graph: self.graph, penalties: &self.penalties };
        let replaced = self.special_edges()[1].weight(&self.penalties);
        let edges = self.sparse.edges.iter().chain(&self.star.edges);
        let around = Adjacency::new(self.graph.len(), edges.map(|edge| (edge.a, edge.b)), stop)?;
        let mut nearest = Lowest::new(count);
        let candidates = Candidates::build(self.graph.len(), stop, |a, list| {
            for (b, weight) in around.of(a).filter_map(|b| source.candidate(a, b)) {
                // Forcing an edge in drops the heaviest edge of the cycle that it closes, or at the special
                // node the second of the two there. The difference is α, and the weight breaks ties.
                let is_special = a == self.star.centre || b == self.star.centre;
                let saved = if is_special { replaced } else { clusters.heaviest_between(a, b) };
                let alpha = weight.saturating_sub(saved).max(0);
                nearest.offer((alpha, weight), b);
            }
            list.extend(nearest.take().map(|((_, weight), b)| (b, weight)));
        })?;
        Ok((self.penalties, candidates))
    }
}
