//! Finds inequalities that a solution of the relaxation violates: sub-tours exactly, combs and cuts of
//! several handles by heuristics, and all of them among the cuts that were of use before.

mod blossom;
mod comb_search;
mod cut_tree;
mod handles;
mod subtour;
mod support;
mod tighten;

use std::collections::VecDeque;
use std::sync::Arc;

use cp_core::{Rng, Stop};
use hashbrown::HashSet;

use super::cut::{Combs, Cut};
use comb_search::CombSearch;
pub(super) use support::{EPSILON, Support};

/// A cut violated by less is not worth its row.
const LEAST_VIOLATION: f64 = 1e-3;
/// The pool keeps at most this many cuts for each node.
const POOL_PER_NODE: usize = 2;

/// The separation routines, and the pool of cuts that have left the linear program.
#[derive(Clone)]
pub(super) struct Separator {
    /// The oldest first.
    pool: VecDeque<Arc<Cut>>,
    rng: Rng,
    is_directed: bool,
}

/// How hard to look in one round.
#[derive(Clone, Copy)]
pub(super) struct Round {
    /// The number of random contractions in which to look for combs.
    pub trials: usize,
    /// Whether the last cuts gained little.
    pub is_stalling: bool,
    /// Whether to look for cuts of several handles and for teeth that are clusters, and to take more cuts.
    /// That about doubles the time of a round.
    pub is_thorough: bool,
}

/// A violated inequality. Most are never chosen, so combs are checked only when they are.
enum Candidate {
    Cut(Arc<Cut>),
    Combs(Combs),
}

impl Separator {
    pub(super) fn new(is_directed: bool) -> Self {
        Self { is_directed, pool: VecDeque::new(), rng: Rng::new(0) }
    }

    /// Keeps a cut that leaves the linear program, in case it is violated again.
    pub(super) fn retire(&mut self, cut: Arc<Cut>, nodes: usize) {
        if self.pool.len() >= POOL_PER_NODE * nodes {
            self.pool.pop_front();
        }
        self.pool.push_back(cut);
    }

    /// Violated cuts, the best first. `tight` are the cuts that hold the solution where it is.
    pub(super) fn separate<'a>(
        &mut self,
        support: &Support,
        tight: impl Iterator<Item = &'a Cut>,
        round: Round,
        stop: &Stop,
    ) -> Vec<Arc<Cut>> {
        let nodes = support.len();
        // More cuts a round mostly repeat each other, and slow the next solve.
        let wanted = 10 + nodes / if round.is_thorough { 10 } else { 16 };
        let subtours: Vec<_> = subtour::separate(support, stop).into_iter().map(Arc::new).collect();
        // Combs are dearer to find, and seldom last while many sub-tours are left.
        let few = if round.is_thorough { 3 + nodes / 20 } else { 3 };
        let are_combs_due = subtours.len() < few || round.is_stalling;
        let mut inside = vec![false; nodes];
        let mut candidates = Vec::new();
        for cut in subtours.iter().chain(&self.pool) {
            let violation = support.violation(cut, &mut inside);
            if violation > LEAST_VIOLATION {
                // Sub-tours go first: combs are found far better in a solution that has none.
                let score = score(violation, cut.size()) + if cut.has_teeth() { 0.0 } else { 1.0 };
                candidates.push((score, Candidate::Cut(Arc::clone(cut))));
            }
        }
        let plenty = if round.is_thorough { 2 * wanted } else { wanted };
        if are_combs_due && candidates.len() < plenty {
            let tight: Vec<&Cut> = tight.collect();
            let mut search = CombSearch::new(support, wanted, &mut self.rng, stop);
            search.vary(&tight, round.is_thorough);
            search.find_blossoms(&tight, self.is_directed, round);
            let found = search.found.into_iter();
            candidates.extend(
                found.map(|(violation, combs)| (score(violation, combs.size()), Candidate::Combs(combs))),
            );
        }
        let chosen = choose(candidates, support, wanted);
        // A cut that goes back into the linear program leaves the pool.
        let is_chosen: HashSet<_> = chosen.iter().map(Arc::as_ptr).collect();
        self.pool.retain(|cut| !is_chosen.contains(&Arc::as_ptr(cut)));
        chosen
    }
}

/// Dense rows slow every pivot.
fn score(violation: f64, size: usize) -> f64 {
    violation / size as f64
}

/// The `wanted` best of the `candidates`, which come with their scores.
fn choose(mut candidates: Vec<(f64, Candidate)>, support: &Support, wanted: usize) -> Vec<Arc<Cut>> {
    candidates.sort_by(|one, other| other.0.total_cmp(&one.0));
    let mut inside = vec![false; support.len()];
    let cuts = candidates.into_iter().filter_map(|(_, candidate)| match candidate {
        Candidate::Cut(cut) => Some(cut),
        Candidate::Combs(combs) => {
            // The heuristic's violation is only a claim, so that of the checked cut is measured again.
            let cut = Cut::combs(combs, support.len());
            cut.filter(|cut| support.violation(cut, &mut inside) > LEAST_VIOLATION).map(Arc::new)
        }
    });
    let mut seen = HashSet::new();
    cuts.filter(|cut| seen.insert(Arc::clone(cut))).take(wanted).collect()
}
