//! Clique cuts (Padberg, 1973): at most one of some literals that exclude each other in pairs.
//!
//! The conflicts are read off the rows, as groups of items of which no two fit their knapsack. Cliques
//! are grown greedily from each fractional literal.

use std::collections::BTreeMap;

use cp_lp::IntegerRow;

use super::{FRACTIONAL, Knapsack, Literal, at_most, fractionality, knapsack};
use crate::lp::Lp;

/// The most literals from which cliques are grown in one round, and the most that are tried for each.
const MOST_SEEDS: usize = 200;
const MOST_NEIGHBOURS: usize = 300;
/// A clique gives a cut if the values of its literals add up to more than this.
const VIOLATED_TOTAL: f64 = 1.01;

/// The conflict graph of the literals, as a list of cliques.
#[derive(Clone)]
pub(super) struct Conflicts {
    /// In each group, any two literals exclude each other.
    groups: Vec<Vec<Literal>>,
    /// The groups of each literal, in rising order.
    memberships: BTreeMap<Literal, Vec<usize>>,
}

impl Conflicts {
    /// Under the root's bounds.
    pub(super) fn of(lp: &Lp) -> Self {
        let mut conflicts = Self { groups: Vec::new(), memberships: BTreeMap::new() };
        let sides = lp.program.rows.iter().flat_map(|row| [knapsack(lp, row, 1), knapsack(lp, row, -1)]);
        for Knapsack { mut items, capacity } in sides.flatten() {
            // With the heaviest first, no two items of a prefix fit together if its last two do not.
            items.sort_unstable_by(|a, b| b.cmp(a));
            let size =
                1 + items.windows(2).take_while(|pair| pair[0].weight + pair[1].weight > capacity).count();
            if size >= 2 {
                let group: Vec<Literal> = items[..size].iter().map(|item| item.literal).collect();
                for &literal in &group {
                    conflicts.memberships.entry(literal).or_default().push(conflicts.groups.len());
                }
                conflicts.groups.push(group);
            }
        }
        conflicts
    }

    /// Whether two literals share a group. A cut takes each column once, so two of one column never count.
    fn exclude_each_other(&self, a: Literal, b: Literal) -> bool {
        let (own, others) = (&self.memberships[&a], &self.memberships[&b]);
        a.column != b.column && own.iter().any(|group| others.binary_search(group).is_ok())
    }

    /// The violated cliques that grow from fractional literals, by adding neighbours of falling value.
    pub(super) fn separate(&self, lp: &Lp) -> Vec<IntegerRow> {
        // A column that has been fixed since no longer has the two values that its literals name.
        let is_open = |literal: &Literal| lp.bounds[literal.column].0 < lp.bounds[literal.column].1;
        let by_value = |a: &Literal, b: &Literal| b.value(lp).total_cmp(&a.value(lp)).then(a.cmp(b));
        let mut seeds: Vec<Literal> = self.memberships.keys().copied().filter(is_open).collect();
        seeds.retain(|seed| fractionality(seed.value(lp)) > FRACTIONAL);
        seeds.sort_by(by_value);
        let mut cuts = Vec::new();
        for &seed in seeds.iter().take(MOST_SEEDS) {
            let neighbours = self.memberships[&seed].iter().flat_map(|&group| &self.groups[group]);
            let mut neighbours: Vec<Literal> =
                neighbours.copied().filter(is_open).take(16 * MOST_NEIGHBOURS).collect();
            neighbours.sort_by(by_value);
            neighbours.dedup();
            let mut clique = vec![seed];
            let mut total = seed.value(lp);
            for &candidate in neighbours.iter().take(MOST_NEIGHBOURS) {
                // Literals at 0 only strengthen a cut that is violated already.
                if candidate.value(lp) < 1e-6 && total <= VIOLATED_TOTAL {
                    break;
                }
                if clique.iter().all(|&member| self.exclude_each_other(candidate, member)) {
                    clique.push(candidate);
                    total += candidate.value(lp);
                }
            }
            if total > VIOLATED_TOTAL {
                cuts.push(at_most(lp, clique, 1));
            }
        }
        cuts
    }
}
