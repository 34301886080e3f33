//! Minimum 1-trees of a dense undirected graph under vertex penalties, in exact integers.
//!
//! A 1-tree is a spanning tree of all vertices but 0, plus two edges at vertex 0. Required edges are taken
//! before any other. A tree takes O(n^2) by Prim's algorithm, and so do all its reduced costs.

use super::costs::MISSING;

/// Stands for the weight of a required edge, so that it sorts first.
const REQUIRED: i64 = i64::MIN;

/// A vertex that Prim's algorithm has not yet joined to the tree.
struct Outside {
    vertex: usize,
    /// The penalised weight of the lightest edge to it from the tree, and the other end of that edge.
    key: i64,
    parent: usize,
}

/// A graph, and its last minimum 1-tree.
pub(super) struct OneTree {
    vertices: usize,
    /// Row by row: a weight, `MISSING` or `REQUIRED`.
    weights: Vec<i64>,
    /// The true weight of all the required edges.
    required_weight: i64,
    /// The number of required edges at each vertex.
    required_degree: Vec<i64>,
    /// Each vertex after vertex 1, in the order it joined, with its parent.
    branches: Vec<(usize, usize)>,
    /// The two neighbours of vertex 0, the nearer first.
    ends: [usize; 2],
    outside: Vec<Outside>,
}

impl OneTree {
    /// The graph with at least three vertices and these weights, or `None` if a required edge is missing
    /// or a vertex has more than two.
    pub(super) fn new(vertices: usize, mut weights: Vec<i64>, required: &[(usize, usize)]) -> Option<Self> {
        let mut required_weight = 0;
        let mut required_degree = vec![0; vertices];
        for &(a, b) in required {
            match weights[a * vertices + b] {
                // The same edge was named before.
                REQUIRED => continue,
                MISSING => return None,
                weight => required_weight += weight,
            }
            for (end, other) in [(a, b), (b, a)] {
                weights[end * vertices + other] = REQUIRED;
                required_degree[end] += 1;
                if required_degree[end] > 2 {
                    return None;
                }
            }
        }
        Some(Self {
            vertices,
            weights,
            required_weight,
            required_degree,
            branches: Vec::new(),
            ends: [0, 0],
            outside: Vec::new(),
        })
    }

    pub(super) fn vertices(&self) -> usize {
        self.vertices
    }

    /// The weight of an edge with the penalties of its ends, or `MISSING` or `REQUIRED`.
    #[inline]
    fn weight(&self, penalties: &[i64], a: usize, b: usize) -> i64 {
        penalised(self.weights[a * self.vertices + b], penalties[a] + penalties[b])
    }

    /// Finds a lightest 1-tree, sets each vertex's `excess` of degree over 2, and returns the Lagrangian
    /// bound. `None` if no 1-tree holds all the required edges.
    pub(super) fn solve(&mut self, penalties: &[i64], excess: &mut [i64]) -> Option<i128> {
        if !self.span(penalties) {
            return None;
        }
        // Vertex 0 takes its two lightest edges. The loop at 0 is missing, so any real edge beats it.
        self.ends = [0, 0];
        for vertex in 1..self.vertices {
            let beats = |end| self.weight(penalties, 0, vertex) < self.weight(penalties, 0, end);
            if beats(self.ends[0]) {
                self.ends = [vertex, self.ends[0]];
            } else if beats(self.ends[1]) {
                self.ends[1] = vertex;
            }
        }
        if self.ends[1] == 0 {
            return None;
        }
        excess.fill(-2);
        let mut bound = i128::from(self.required_weight);
        // The ends of required edges that the 1-tree has not been seen to hold.
        let mut left_out: i64 = self.required_degree.iter().sum();
        for (a, b) in self.branches.iter().copied().chain(self.ends.map(|end| (0, end))) {
            excess[a] += 1;
            excess[b] += 1;
            match self.weights[a * self.vertices + b] {
                REQUIRED => left_out -= 2,
                weight => bound += i128::from(weight),
            }
        }
        // A circuit pays each penalty twice, so the bound counts only what the degrees differ from 2.
        let penalty = penalties.iter().zip(&*excess).map(|(&p, &e)| i128::from(p) * i128::from(e));
        (left_out == 0).then(|| bound + penalty.sum::<i128>())
    }

    /// Finds a minimum spanning tree of all vertices but 0. Returns false if they are not connected.
    fn span(&mut self, penalties: &[i64]) -> bool {
        self.branches.clear();
        self.outside.clear();
        self.outside.extend((2..self.vertices).map(|vertex| Outside { vertex, key: MISSING, parent: 0 }));
        let mut newest = 1;
        while !self.outside.is_empty() {
            let row = &self.weights[newest * self.vertices..][..self.vertices];
            let own_penalty = penalties[newest];
            // One pass both lowers the keys by the newest vertex's edges and finds the least key.
            let (mut lightest, mut chosen) = (MISSING, 0);
            for (position, Outside { vertex, key, parent }) in self.outside.iter_mut().enumerate() {
                let weight = penalised(row[*vertex], own_penalty + penalties[*vertex]);
                if weight < *key {
                    (*key, *parent) = (weight, newest);
                }
                if *key < lightest {
                    (lightest, chosen) = (*key, position);
                }
            }
            if lightest == MISSING {
                return false;
            }
            let Outside { vertex, parent, .. } = self.outside.swap_remove(chosen);
            self.branches.push((vertex, parent));
            newest = vertex;
        }
        true
    }

    /// What each edge adds at least to the bound of [`solve`](Self::solve), row by row. That is its
    /// weight less the heaviest edge that it could replace, or `MISSING` if it can replace none.
    pub(super) fn reduced_costs(&mut self, penalties: &[i64]) -> Option<Vec<i64>> {
        let n = self.vertices;
        self.solve(penalties, &mut vec![0; n])?;
        // First the table holds the heaviest edge on the tree's path between each two vertices. The path from
        // a new vertex is its own edge and then its parent's path. `REQUIRED` is below every weight, so it
        // remains only where the path has no edge that could be replaced.
        let mut table = vec![REQUIRED; n * n];
        let mut joined = vec![1];
        for &(vertex, parent) in &self.branches {
            let weight = self.weight(penalties, vertex, parent);
            for &other in &joined {
                let heaviest = table[parent * n + other].max(weight);
                (table[vertex * n + other], table[other * n + vertex]) = (heaviest, heaviest);
            }
            joined.push(vertex);
        }
        // An edge at vertex 0 would replace the heavier of the two that are there.
        let second = self.weight(penalties, 0, self.ends[1]);
        for (a, row) in table.chunks_mut(n).enumerate() {
            for (b, entry) in row.iter_mut().enumerate() {
                let replaced = if a.min(b) == 0 { second } else { *entry };
                *entry = match (self.weight(penalties, a, b), replaced) {
                    (REQUIRED, _) => 0,
                    (MISSING, _) | (_, REQUIRED) => MISSING,
                    (weight, replaced) => (weight - replaced).max(0),
                };
            }
        }
        Some(table)
    }
}

/// Adds a penalty to a true weight, and leaves the two markers as they are.
#[inline]
fn penalised(weight: i64, penalty: i64) -> i64 {
    if weight == MISSING || weight == REQUIRED { weight } else { weight + penalty }
}
