//! The three ways of combining several scores in van Hoeve and Milano's introduction.
//!
//! Each score keeps its own direction and tolerance. For k scores and d values the first two cost
//! O(k d log d), and Pareto layers O(k d²).

use cp_core::{Domains, IntVar};

use super::score::{Scored, load, push_tie, sort_scored};
use super::{ByScore, Ranking, Ties};

/// Made by [`lexicographic`].
#[derive(Clone)]
pub struct Lexicographic<'a> {
    scores: Vec<ByScore<'a>>,
    values: Vec<Scored>,
}

/// Ranks by the first score, splits its ties by the second, and so on.
pub fn lexicographic<'a>(scores: impl IntoIterator<Item = ByScore<'a>>) -> Lexicographic<'a> {
    Lexicographic { scores: scores.into_iter().collect(), values: Vec::new() }
}

/// Splits `values` into ties by the first of `scores`, and each of those by the later ones.
fn refine(scores: &[ByScore], domains: &Domains, index: usize, mut values: &mut [Scored], ties: &mut Ties) {
    let Some((score, later)) = scores.split_first() else { return push_tie(ties, values) };
    score.sort(domains, index, values);
    while !values.is_empty() {
        let (tie, rest) = values.split_at_mut(score.tie_length(values));
        refine(later, domains, index, tie, ties);
        values = rest;
    }
}

impl Ranking for Lexicographic<'_> {
    fn rank(&mut self, domains: &Domains, index: usize, var: IntVar, ties: &mut Ties) {
        load(domains, var, &mut self.values);
        refine(&self.scores, domains, index, &mut self.values, ties);
    }
}

/// Made by [`weighted_ranks`].
#[derive(Clone)]
pub struct WeightedRanks<'a> {
    scores: Vec<(f64, ByScore<'a>)>,
    sums: Vec<Scored>,
    sorted: Vec<Scored>,
}

/// Ranks by the sum of `weight * rank`, lowest first, where a value's rank under a score is the
/// number of better ties. Equal sums are tied.
pub fn weighted_ranks<'a>(scores: impl IntoIterator<Item = (f64, ByScore<'a>)>) -> WeightedRanks<'a> {
    WeightedRanks { scores: scores.into_iter().collect(), sums: Vec::new(), sorted: Vec::new() }
}

impl Ranking for WeightedRanks<'_> {
    fn rank(&mut self, domains: &Domains, index: usize, var: IntVar, ties: &mut Ties) {
        load(domains, var, &mut self.sums);
        self.sorted.clone_from(&self.sums);
        for (weight, score) in &self.scores {
            score.sort(domains, index, &mut self.sorted);
            for (rank, tie) in score.ties(&self.sorted).enumerate() {
                for &(_, value) in tie {
                    // Until the sort below, the sums are in the order of their values.
                    let position = self.sums.partition_point(|entry| entry.1 < value);
                    self.sums[position].0 += weight * rank as f64;
                }
            }
        }
        sort_scored(&mut self.sums);
        // Weights such as 0.1 and 0.3 give sums that are equal but for rounding.
        let equal = |a: &Scored, b: &Scored| b.0 - a.0 <= 1e-12 * a.0.abs();
        self.sums.chunk_by(equal).for_each(|tie| push_tie(ties, tie));
    }
}

/// Made by [`pareto`].
#[derive(Clone)]
pub struct Pareto<'a> {
    scores: Vec<ByScore<'a>>,
    /// Each value with its layer.
    layers: Vec<Scored>,
    /// The scores of each value, one row per value.
    table: Vec<f64>,
}

/// Multi-criteria ranking. A value beats another when it is better on *every* score, by more than
/// that score's tolerance. Each tie is the values that no remaining value beats.
pub fn pareto<'a>(scores: impl IntoIterator<Item = ByScore<'a>>) -> Pareto<'a> {
    Pareto { scores: scores.into_iter().collect(), layers: Vec::new(), table: Vec::new() }
}

impl Ranking for Pareto<'_> {
    fn rank(&mut self, domains: &Domains, index: usize, var: IntVar, ties: &mut Ties) {
        let Some(first) = self.scores.first() else { return };
        // In the order of the first score, whatever beats a value comes before it.
        load(domains, var, &mut self.layers);
        first.sort(domains, index, &mut self.layers);
        self.table.clear();
        for &(_, value) in &self.layers {
            self.table.extend(self.scores.iter().map(|score| score.of(domains, index, value)));
        }
        let rows = || self.table.chunks_exact(self.scores.len());
        for (position, row) in rows().enumerate() {
            let beats = |rival: &[f64]| {
                self.scores.iter().zip(rival.iter().zip(row)).all(|(score, (&a, &b))| !score.is_tied(a, b))
            };
            // A value's layer is one beyond the deepest of those that beat it, whose layers are known.
            let winners = rows().zip(&self.layers[..position]).filter(|(rival, _)| beats(rival));
            self.layers[position].0 = winners.fold(0.0, |layer, (_, winner)| f64::max(layer, winner.0 + 1.0));
        }
        sort_scored(&mut self.layers);
        self.layers.chunk_by(|a, b| a.0 == b.0).for_each(|tie| push_tie(ties, tie));
    }
}
