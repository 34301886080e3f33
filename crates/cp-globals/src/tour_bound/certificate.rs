//! Turns any multipliers into a bound that holds, in exact integer arithmetic.
//!
//! Take a multiplier for each node and a non-negative one for each cut, and let an edge's reduced cost
//! be its cost less the multipliers of its two nodes and of the sets that it leaves. A tour has two edges
//! at each node and crosses each cut often enough, so it costs at least a constant plus the reduced
//! costs of its edges. That holds for any multipliers, and is computed here from the cuts' own sets: an
//! error in the simplex method can only weaken a bound. (Applegate, Bixby, Chvátal and Cook, 2006.)
//!
//! With all costs taken as zero, a bound above zero shows that there is no tour (Farkas' lemma).

use cp_core::Stop;

use super::cut::{Cut, Set, is_counted_within};
use super::fixed::{self, Fixed};
use super::graph::{Edge, State};

/// Beyond this weight of sets, the sum for one edge could overflow. Further cuts are left out.
const MOST_WEIGHT: i32 = 1 << 20;
/// How many edges are priced between two looks at the clock.
const POLL_INTERVAL: usize = 32768;

/// What the multipliers are to prove.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Claim {
    /// A lower bound on the cost of a tour. The multipliers are duals.
    #[default]
    Bound,
    /// That there is no tour at any cost. The multipliers are a ray.
    NoTour,
}

/// Multipliers, arranged so that most edges are priced by two subtractions.
#[derive(Clone, Default)]
pub(super) struct Certificate {
    claim: Claim,
    /// Each node's multiplier, plus those of the sets that hold it.
    load: Vec<Fixed>,
    /// Twice each set's multiplier: what `load` overcharges an edge within the set.
    refund: Vec<Fixed>,
    /// For each node, `words` words with a bit for each set that holds it.
    member: Vec<u64>,
    words: usize,
    /// The right sides of the rows times their multipliers. `None` after an overflow.
    constant: Option<Fixed>,
}

impl Certificate {
    /// `multipliers` has one for each node, then one for each of `cuts`.
    pub(super) fn load<'a>(
        &mut self,
        claim: Claim,
        nodes: usize,
        multipliers: &[Fixed],
        cuts: impl Iterator<Item = &'a Cut> + Clone,
    ) {
        let limited = |multiplier: &Fixed| (*multiplier).clamp(-fixed::LARGEST, fixed::LARGEST);
        // A cut is an inequality, so only a positive multiple of it may be added.
        let active =
            cuts.zip(multipliers[nodes..].iter().map(limited)).filter(|&(_, multiplier)| multiplier > 0);
        self.claim = claim;
        self.load.clear();
        self.load.extend(multipliers[..nodes].iter().map(limited));
        // The right side of every degree equation is 2.
        self.constant = Some(2 * self.load.iter().sum::<Fixed>());
        let mut sets = Vec::new();
        let mut total_weight = 0;
        for (cut, multiplier) in active {
            total_weight += cut.sets().map(|set| set.weight).sum::<i32>();
            if total_weight > MOST_WEIGHT {
                break;
            }
            let mut right_side = Fixed::from(cut.crossings());
            for Set { nodes: set, weight, .. } in cut.sets() {
                let charge = multiplier * Fixed::from(weight);
                sets.push((set, charge));
                if is_counted_within(set) {
                    // The row had the degrees of these nodes taken off, so their multipliers are that much less.
                    right_side -= 2 * Fixed::from(weight) * set.len() as Fixed;
                } else {
                    // An edge that leaves the set pays once. One within it pays twice, and is refunded.
                    for &node in set {
                        self.load[node as usize] += charge;
                    }
                }
            }
            self.constant =
                self.constant.and_then(|sum| sum.checked_add(multiplier.checked_mul(right_side)?));
        }

        // The largest sets hold the most pairs, so with them first most edges are soon seen to be dear.
        sets.sort_by_key(|(set, _)| std::cmp::Reverse(set.len()));
        self.words = sets.len().div_ceil(64);
        self.member.clear();
        self.member.resize(nodes * self.words, 0);
        self.refund.clear();
        for (index, (set, charge)) in sets.into_iter().enumerate() {
            self.refund.push(2 * charge);
            for &node in set {
                self.member[node as usize * self.words + index / 64] |= 1 << (index % 64);
            }
        }
    }

    pub(super) fn has_duals(&self) -> bool {
        self.claim == Claim::Bound && !self.load.is_empty()
    }

    /// The reduced cost of `edge`, or a lower estimate of it that is above `enough`.
    #[inline]
    pub(super) fn reduced_cost(&self, edge: &Edge, enough: Fixed) -> Fixed {
        let [one, other] = edge.ends.map(|node| node as usize);
        let cost = if self.claim == Claim::Bound { fixed::from_integer(edge.cost) } else { 0 };
        let mut sum = cost - self.load[one] - self.load[other];
        let sets = |node: usize| &self.member[node * self.words..][..self.words];
        // Refunds are positive, so the sum only rises and is a lower estimate at every step. They are due for
        // the sets that hold both ends.
        if sum <= enough {
            for (word, (first, second)) in sets(one).iter().zip(sets(other)).enumerate() {
                let mut both = first & second;
                while both != 0 {
                    sum += self.refund[64 * word + both.trailing_zeros() as usize];
                    both &= both - 1;
                    if sum > enough {
                        return sum;
                    }
                }
            }
        }
        sum
    }

    /// The least cost of a tour that keeps to the edges' states, or `None` after an overflow or when
    /// `stop` is due. Reports each free edge that has a negative reduced cost.
    pub(super) fn bound(
        &self,
        edges: &[Edge],
        stop: &Stop,
        mut negative: impl FnMut(usize, Fixed),
    ) -> Option<Fixed> {
        let mut total = self.constant?;
        for (index, edge) in edges.iter().enumerate() {
            if is_time_up(index, stop) {
                return None;
            }
            match edge.state {
                State::Out => {}
                State::In => total = total.checked_add(self.reduced_cost(edge, Fixed::MAX))?,
                // The cheapest choice takes a free edge only if that lowers the sum, so the exact reduced
                // cost matters only when it is negative.
                State::Free => {
                    let reduced_cost = self.reduced_cost(edge, -1);
                    if reduced_cost < 0 {
                        total = total.checked_add(reduced_cost)?;
                        negative(index, reduced_cost);
                    }
                }
            }
        }
        Some(total)
    }

    /// Settles each free edge whose other state would add more than `gap` to the bound.
    pub(super) fn filter(&self, edges: &mut [Edge], gap: Fixed, stop: &Stop) {
        for (index, edge) in edges.iter_mut().enumerate() {
            if is_time_up(index, stop) {
                return;
            }
            if edge.state == State::Free {
                // The bound counts a free edge as out if its reduced cost is positive and as in if it is
                // negative. The other state adds the magnitude.
                let reduced_cost = self.reduced_cost(edge, gap);
                if reduced_cost.abs() > gap {
                    edge.state = if reduced_cost > 0 { State::Out } else { State::In };
                }
            }
        }
    }
}

fn is_time_up(edge: usize, stop: &Stop) -> bool {
    edge % POLL_INTERVAL == POLL_INTERVAL - 1 && stop.is_due()
}

#[cfg(test)]
mod tests {
    use cp_core::Rng;

    use super::*;
    use crate::tour_bound::cut::tests::random_cut;

    /// With every edge settled, the bound is the tour's cost less what each cut has to spare.
    #[test]
    fn any_multipliers_give_an_exact_bound() {
        for seed in 0..300 {
            let rng = &mut Rng::new(seed);
            let nodes = 6 + rng.below(60);
            let edge = |node| Edge {
                ends: [node, (node + 1) % nodes as u32],
                cost: rng.between(0, 1 << 54),
                state: State::In,
            };
            let tour: Vec<Edge> = (0..nodes as u32).map(edge).collect();
            let cuts: Vec<Cut> = (0..80).filter_map(|_| random_cut(nodes, rng)).collect();
            let multipliers: Vec<Fixed> =
                (0..nodes + cuts.len()).map(|_| Fixed::from(rng.bits() as i64) << rng.below(39)).collect();

            let mut expected: Fixed = tour.iter().map(|edge| fixed::from_integer(edge.cost)).sum();
            for (cut, &multiplier) in cuts.iter().zip(&multipliers[nodes..]) {
                let leaving = |set: &[u32]| {
                    tour.iter()
                        .filter(|edge| set.contains(&edge.ends[0]) != set.contains(&edge.ends[1]))
                        .count()
                };
                let spare = cut.sets().map(|set| set.weight * leaving(set.nodes) as i32).sum::<i32>()
                    - cut.crossings();
                assert!(spare >= 0, "a tour violates {cut:?}");
                expected -= multiplier.max(0) * Fixed::from(spare);
            }
            let mut certificate = Certificate::default();
            certificate.load(Claim::Bound, nodes, &multipliers, cuts.iter());
            assert_eq!(certificate.bound(&tour, &Stop::new(), |_, _| {}), Some(expected), "seed {seed}");
        }
    }
}
