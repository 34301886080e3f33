//! The heuristics for cuts with teeth, run on one solution.
//!
//! Small cuts raise the bound as much as large ones and slow the simplex method far less. So each heuristic
//! tries its small candidates first, and ends when it has found its share.

use cp_core::{Rng, Stop};
use hashbrown::HashSet;

use super::support::{EPSILON, Groups, Shrunk, Support};
use super::tighten::Tightener;
use super::{LEAST_VIOLATION, Round, blossom, handles};
use crate::tour_bound::cut::{Combs, Cut};

/// One round's search for combs, and what it has found.
pub(super) struct CombSearch<'a> {
    support: &'a Support,
    tightener: Tightener<'a>,
    /// Each with its violation.
    pub found: Vec<(f64, Combs)>,
    /// The fingerprints of all that has been tried, and of all that has been found.
    tried: HashSet<u64>,
    known: HashSet<u64>,
    /// How many cuts each heuristic may find.
    share: usize,
    rng: &'a mut Rng,
    stop: &'a Stop,
}

impl<'a> CombSearch<'a> {
    pub(super) fn new(support: &'a Support, share: usize, rng: &'a mut Rng, stop: &'a Stop) -> Self {
        let tightener = Tightener::new(support);
        Self {
            support,
            tightener,
            found: Vec::new(),
            tried: HashSet::new(),
            known: HashSet::new(),
            share,
            rng,
            stop,
        }
    }

    /// Makes an `attempt` with each of `items`, until they have given a heuristic's share.
    fn try_each<T>(&mut self, items: impl IntoIterator<Item = T>, mut attempt: impl FnMut(&mut Self, T)) {
        let enough = self.found.len() + self.share;
        for (turn, item) in items.into_iter().enumerate() {
            if self.found.len() >= enough || (turn % 16 == 15 && self.stop.is_due()) {
                return;
            }
            attempt(self, item);
        }
    }

    /// Records violated `combs`, unless the same sets have been found before.
    fn keep(&mut self, violation: f64, combs: Combs) {
        if self.known.insert(fingerprint(&combs)) {
            self.found.push((violation, combs));
        }
    }

    /// Tightens `combs`, and keeps them if they are then violated.
    fn try_combs(&mut self, combs: &Combs) {
        let violation = self.tightener.load(combs);
        if violation > LEAST_VIOLATION {
            self.keep(violation, self.tightener.combs());
        }
    }

    /// Looks for violated cuts next to the `tight` ones: with a few nodes moved and, if `adds_handles`, with
    /// parallel handles or those of another cut.
    pub(super) fn vary(&mut self, tight: &[&Cut], adds_handles: bool) {
        let mut tight: Vec<&Cut> = tight.iter().copied().filter(|cut| cut.has_teeth()).collect();
        tight.sort_by_key(|cut| cut.size());
        self.try_each(&tight, |search, cut| {
            let combs = cut.to_combs();
            search.try_combs(&combs);
            if !adds_handles {
                return;
            }
            for (violation, combs) in handles::add_parallel(&mut search.tightener, &combs) {
                search.keep(violation, combs);
            }
        });
        if !adds_handles {
            return;
        }
        let mut pairs = handles::overlapping_pairs(self.support, &tight, self.rng);
        pairs.truncate(tight.len());
        pairs.sort_by_key(|pair| tight[pair[0]].size() + tight[pair[1]].size());
        self.try_each(pairs, |search, [one, other]| {
            if let Some(combs) = handles::merge(tight[one], tight[other]) {
                search.try_combs(&combs);
            }
        });
    }

    /// Looks for blossoms in the support graph, and in random contractions of it.
    pub(super) fn find_blossoms(&mut self, tight: &[&Cut], is_directed: bool, round: Round) {
        let trials = round.trials;
        let whole = Shrunk::new(self.support);
        let enough = self.found.len() + 2 * self.share;
        if is_directed {
            // Where costs are nearly symmetric, the combs that matter ignore direction.
            // Nodes `i` and `cities + i` are the two halves of city `i`.
            let cities = whole.graph.len() / 2;
            let of = (0..2 * cities).map(|node| (node % cities) as u32).collect();
            self.contract_edges(whole.contract(&Groups { of, count: cities }), trials / 2, enough);
        }
        let sets = if round.is_thorough { self.tight_sets(tight) } else { Vec::new() };
        // Whole clusters of cities can be teeth, which contracting edges seldom shows.
        if !sets.is_empty() {
            let groups = self.random_groups(&sets);
            self.contract_edges(whole.contract(&groups), 0, enough);
        }
        if self.found.len() < enough {
            self.contract_edges(whole, trials, enough);
        }
    }

    /// The sets of `cuts` that are crossed just twice, like single nodes.
    fn tight_sets<'c>(&self, cuts: &[&'c Cut]) -> Vec<&'c [u32]> {
        let mut inside = vec![false; self.support.len()];
        // Teeth and the sets of sub-tour cuts qualify, and handles do not.
        let sets = cuts.iter().flat_map(|cut| cut.sets().filter(|set| set.handles != 0 || !cut.has_teeth()));
        let large = sets.map(|set| set.nodes).filter(|set| set.len() > 3);
        large.filter(|set| self.support.crossings(set, &mut inside) < 2.0 + EPSILON).collect()
    }

    /// A partition into some disjoint `sets` and single nodes.
    fn random_groups(&mut self, sets: &[&[u32]]) -> Groups {
        let mut sets = sets.to_vec();
        self.rng.shuffle(&mut sets);
        sets.truncate((sets.len() as f64 * (0.2 + 0.8 * self.rng.unit())).ceil() as usize);
        let mut groups = vec![None; self.support.len()];
        let mut count = 0;
        let mut new_group = || {
            count += 1;
            count - 1
        };
        for set in sets {
            if set.iter().all(|&node| groups[node as usize].is_none()) {
                let group = new_group();
                for &node in set {
                    groups[node as usize] = Some(group);
                }
            }
        }
        let of = groups.into_iter().map(|group| group.unwrap_or_else(&mut new_group)).collect();
        Groups { of, count: count as usize }
    }

    /// Tries the blossoms of `start`, and of `trials` contractions of its edges, until there are `enough` cuts.
    fn contract_edges(&mut self, start: Shrunk, trials: usize, enough: usize) {
        let finest = blossom::simplify(start);
        let mut coarser = None;
        for trial in 0..=trials {
            let shrunk = coarser.as_ref().unwrap_or(&finest);
            let mut blossoms = Vec::new();
            blossom::separate(shrunk, self.stop, |combs| blossoms.push(combs));
            blossoms.sort_by_cached_key(Combs::size);
            self.try_each(blossoms, |search, combs| {
                if search.tried.insert(fingerprint(&combs)) {
                    search.try_combs(&combs);
                }
            });
            if trial == trials || self.found.len() >= enough || self.stop.is_due() {
                return;
            }
            // Mostly the last graph is contracted further. Now and then, or when it gets too small, the
            // contractions start again from the finest.
            let from = if self.rng.chance(0.3) { &finest } else { shrunk };
            coarser = blossom::coarsen(from, self.rng).or_else(|| blossom::coarsen(&finest, self.rng));
        }
    }
}

/// A hash that depends on no order of sets or of nodes.
fn fingerprint(combs: &Combs) -> u64 {
    let mix = |value: u64| {
        let product = (value + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (product ^ product >> 32).wrapping_mul(product) >> 1
    };
    // Exclusive or forgets the order of nodes, and the sum that of sets. Mixing in between keeps a node that
    // moves to another set from going unnoticed. A collision only loses a cut.
    let of_set = |set: &Vec<u32>| mix(set.iter().fold(0, |sum, &node| sum ^ mix(node.into())));
    let sets = combs.handles.iter().chain(combs.teeth.iter().map(|tooth| &tooth.nodes));
    sets.map(of_set).fold(0, u64::wrapping_add)
}
