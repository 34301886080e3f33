//! Variable orders that look at the current domains alone.

use cp_core::{Domains, IntVar, Rng};

use super::{Candidates, VarOrder};
use crate::ranking::{ByScore, scored_values};

/// The variables as they were given.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InputOrder {}

impl VarOrder for InputOrder {
    fn select(&mut self, candidates: &Candidates, _: &mut Rng) -> usize {
        candidates.first()
    }
}

/// The fewest values first: the first-fail principle, and every brancher's default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SmallestDomain {}

impl VarOrder for SmallestDomain {
    fn select(&mut self, candidates: &Candidates, _: &mut Rng) -> usize {
        let mut best = (u64::MAX, 0);
        for (index, var) in candidates.iter() {
            match candidates.domains().size(var) {
                // No candidate is fixed, so none can be smaller.
                2 => return index,
                size if size < best.0 => best = (size, index),
                _ => {}
            }
        }
        best.1
    }
}

/// The candidate with the smallest key; the earliest among equals.
fn smallest<K: PartialOrd>(candidates: &Candidates, mut key: impl FnMut(usize, IntVar) -> K) -> usize {
    let keyed = candidates.iter().map(|(index, var)| (key(index, var), index));
    keyed.reduce(|best, next| if next.0 < best.0 { next } else { best }).map_or(0, |best| best.1)
}

/// The largest difference between the best score of a value and the second best.
#[derive(Clone)]
pub struct LargestRegret<'a> {
    score: ByScore<'a>,
}

impl<'a> LargestRegret<'a> {
    /// Regret under `score`, which is usually a clone of the ranking.
    pub fn new(score: ByScore<'a>) -> Self {
        Self { score }
    }
}

impl VarOrder for LargestRegret<'_> {
    fn select(&mut self, candidates: &Candidates, _: &mut Rng) -> usize {
        let domains = candidates.domains();
        smallest(candidates, |index, var| {
            let scores = scored_values(domains, var).map(|value| self.score.of(domains, index, value));
            let two_best =
                |(best, second): (f64, f64), score: f64| (best.min(score), second.min(best.max(score)));
            let (best, second) = scores.fold((f64::INFINITY, f64::INFINITY), two_best);
            // Negated, since the smallest key wins. Two infinite scores have no regret, rather than NaN.
            if best == second { 0.0 } else { best - second }
        })
    }
}

/// Made by [`by_key`].
#[derive(Clone)]
pub struct ByKey<F>(F);

/// Your own order: the smallest `key(domains, index, var)` first. A tuple breaks ties.
pub fn by_key<K: PartialOrd, F: FnMut(&Domains, usize, IntVar) -> K + Send>(key: F) -> ByKey<F> {
    ByKey(key)
}

impl<K: PartialOrd, F: FnMut(&Domains, usize, IntVar) -> K + Send> VarOrder for ByKey<F> {
    fn select(&mut self, candidates: &Candidates, _: &mut Rng) -> usize {
        smallest(candidates, |index, var| (self.0)(candidates.domains(), index, var))
    }
}
