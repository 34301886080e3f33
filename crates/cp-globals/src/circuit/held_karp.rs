//! The Held-Karp bound of a weighted circuit, by subgradient steps on 1-trees (Held and Karp, 1971).
//!
//! Costs are scaled by a power of two and penalties are integers, so the bound and the reduced costs are
//! exact: floating point only chooses the steps. A directed graph is first made undirected, with a required
//! edge from each node's entrance to its exit (Jonker and Volgenant, 1983).
//!
//! A step takes O(n^2). The steps aim at a level above the best bound, so they need no tour.

use cp_core::Stop;

use super::ArcCosts;
use super::costs::{MAX_TOTAL, MISSING};
use super::one_tree::OneTree;

/// Costs are scaled up until a circuit could weigh about this much, which leaves room for fine steps.
const SCALED_TOTAL: i64 = 1 << 50;

/// Keeps a penalised weight, and the difference of two, inside an `i64`.
const MAX_PENALTY: f64 = (1u64 << 59) as f64;

/// The ascent ends after looking at this many pairs of vertices, or after `MAX_STEPS`.
const MAX_WORK: usize = 1_000_000_000;
const MAX_STEPS: usize = 20_000;

/// The share of the last direction in the next, which damps zigzags.
const MOMENTUM: f64 = 0.7;

/// The ascent ends when its steps aim at less than this share of a unit of cost above the best bound.
const LEAST_REACH: f64 = 1e-4;
/// A period that gains at most this share of the reach has stalled.
const STALLED_SHARE: f64 = 0.05;

/// A lower bound on the cost of every circuit of a graph, with a reduced cost for each arc.
///
/// Every circuit costs at least [`value`](Self::value) plus the sum of its arcs' reduced costs. In exact
/// terms, its cost times [`scale`](Self::scale) is at least [`scaled_bound`](Self::scaled_bound) plus the
/// sum of its [`scaled_reduced_costs`](Self::scaled_reduced_costs).
#[derive(Clone, Debug)]
pub struct HeldKarp {
    costs: ArcCosts,
    scale: i64,
    /// In scaled units, as are the reduced costs.
    bound: i64,
    reduced: ArcCosts,
}

impl HeldKarp {
    /// Optimises the bound, or returns `None` on finding that the graph has no circuit. When `stop` is due,
    /// the result is weaker but still valid.
    pub fn new(costs: &ArcCosts, stop: &Stop) -> Option<Self> {
        let n = costs.len();
        if n < 2 {
            let bound = if n == 0 { 0 } else { costs.get(0, 0)? };
            let reduced = ArcCosts::from_table(n, vec![0; n]);
            return Some(Self { costs: costs.clone(), scale: 1, bound, reduced });
        }
        let largest = (0..n).flat_map(|from| costs.leaving(from)).map(i64::abs).max()?.max(1);
        // The largest power of two that keeps the dearest circuit within `SCALED_TOTAL`, or else 1.
        let headroom = (SCALED_TOTAL / (largest * n as i64)).max(1);
        let scale = 1 << headroom.ilog2();
        let scaled = |from, to| costs.get(from, to).map_or(MISSING, |cost| cost * scale);

        let undirected = n > 2 && costs.is_symmetric();
        let mut tree = if undirected {
            OneTree::new(n, table(n, scaled), costs.required())?
        } else {
            // Vertex `i` is the exit of node `i`, and vertex `n + i` its entrance.
            let weight = |a: usize, b: usize| match (a.min(b), a.max(b).checked_sub(n)) {
                (from, Some(to)) if from == to => 0,
                (from, Some(to)) if from < n => scaled(from, to),
                _ => MISSING,
            };
            let within_nodes: Vec<_> = (0..n).map(|i| (i, n + i)).collect();
            OneTree::new(2 * n, table(2 * n, weight), &within_nodes)?
        };

        let (bound, penalties) = ascend(&mut tree, largest * scale * n as i64, scale, stop)?;
        let reduced = if stop.is_due() {
            // The true ones would take as long as several steps.
            table(n, |from, to| costs.get(from, to).map_or(MISSING, |_| 0))
        } else {
            let by_vertex = tree.reduced_costs(&penalties)?;
            let vertices = tree.vertices();
            // An arc leads to an entrance, and those start at `n`, or at 0 in an undirected graph.
            let first_entrance = vertices - n;
            table(n, |from, to| match by_vertex[from * vertices + first_entrance + to] {
                _ if from == to => MISSING,
                MISSING => MISSING,
                // Lowering a reduced cost is sound, and keeps it within what `ArcCosts` allows.
                reduced => reduced.min(MAX_TOTAL / n as i64),
            })
        };
        Some(Self { costs: costs.clone(), scale, bound, reduced: ArcCosts::from_table(n, reduced) })
    }

    /// No circuit costs less. This is [`value`](Self::value), rounded up exactly.
    pub fn bound(&self) -> i64 {
        (self.bound + self.scale - 1).div_euclid(self.scale)
    }

    /// The bound with its fraction, for display and for ranking.
    pub fn value(&self) -> f64 {
        self.bound as f64 / self.scale as f64
    }

    /// The reduced cost of an arc, never below 0, or `None` if no circuit can use it.
    pub fn reduced_cost(&self, from: usize, to: usize) -> Option<f64> {
        self.reduced.get(from, to).map(|reduced| reduced as f64 / self.scale as f64)
    }

    /// The number of scaled units in a unit of cost.
    pub fn scale(&self) -> i64 {
        self.scale
    }

    /// The bound, in scaled units.
    pub fn scaled_bound(&self) -> i64 {
        self.bound
    }

    /// The reduced costs, in scaled units.
    pub fn scaled_reduced_costs(&self) -> &ArcCosts {
        &self.reduced
    }

    pub(super) fn costs(&self) -> &ArcCosts {
        &self.costs
    }
}

/// A square matrix, row by row.
fn table(n: usize, entry: impl Fn(usize, usize) -> i64) -> Vec<i64> {
    let mut table = Vec::with_capacity(n * n);
    for row in 0..n {
        table.extend((0..n).map(|column| entry(row, column)));
    }
    table
}

/// The best bound found and its penalties. `None` if the bound passes `ceiling`, which no circuit does.
fn ascend(tree: &mut OneTree, ceiling: i64, scale: i64, stop: &Stop) -> Option<(i64, Vec<i64>)> {
    let n = tree.vertices();
    let mut penalties = vec![0; n];
    // Each vertex's degree in the last 1-tree, less 2. This is the subgradient.
    let mut excess = vec![0; n];
    let mut direction = vec![0.0; n];
    let mut bound = tree.solve(&penalties, &mut excess)?;
    let mut best = bound;
    let mut best_penalties = penalties.clone();

    let steps = (MAX_WORK / (n * n)).clamp(1, MAX_STEPS);
    let patience = (steps / 100).clamp(3, 20 + n / 2);
    // How far above the best bound the steps aim. It grows while they gain much and shrinks when they stall.
    let mut reach = ceiling as f64 / n as f64;
    // The reach is revised after each period: the best bound when this one began, and its steps so far.
    let mut period_start = best;
    let mut age = 0;
    for _ in 0..steps {
        // A 1-tree whose degrees are all 2 is a circuit, and no bound can be higher.
        let is_circuit = excess.iter().all(|&e| e == 0);
        let has_converged = reach < (scale as f64 * LEAST_REACH).max(1.0);
        if is_circuit || has_converged || stop.is_due() {
            break;
        }
        for (d, &e) in direction.iter_mut().zip(&excess) {
            *d = MOMENTUM * *d + (1.0 - MOMENTUM) * e as f64;
        }
        // Polyak's step: the distance to the level aimed at, over the squared length of the subgradient.
        let squared_length: f64 = excess.iter().map(|&e| (e * e) as f64).sum();
        let step = ((best - bound) as f64 + reach) / squared_length;
        for (penalty, d) in penalties.iter_mut().zip(&direction) {
            *penalty = (*penalty as f64 + step * d).clamp(-MAX_PENALTY, MAX_PENALTY).round() as i64;
        }
        bound = tree.solve(&penalties, &mut excess)?;
        if bound > ceiling.into() {
            return None;
        }
        if bound > best {
            best = bound;
            best_penalties.copy_from_slice(&penalties);
        }
        age += 1;
        let gain = (best - period_start) as f64;
        if gain > reach || age == patience {
            reach *= if gain > reach {
                1.5
            } else if gain > STALLED_SHARE * reach {
                1.0
            } else {
                0.5
            };
            period_start = best;
            age = 0;
        }
    }
    // Every 1-tree has as many weighted edges as a circuit, so `best` is at least `-ceiling`.
    Some((best as i64, best_penalties))
}
