//! Postponing branching decisions (van Hoeve and Milano, 2004) on any model, with clause learning.
//!
//! Each variable's values are ranked by reduced cost, and the first sub-problem keeps every variable to
//! its first tie. When a sub-problem is refuted, the clause that refutes it names the variables whose
//! ties were in the way, and only those get their next tie. Clauses carry over, so nothing is searched twice.
//!
//! The same clause gives the discrepancy-based bound: a better solution has one of those variables
//! outside its ties, and so costs at least the relaxation plus the least reduced cost out there.

use cp_core::{Decision, Domains, IntVar};
use cp_relax::Prices;

use crate::Finder;
use crate::conflict::{Assumptions, Budget, End, Guide};
use crate::portfolio::part::Turn;

/// The conflicts between two restarts of a sub-problem.
const RUN_CONFLICTS: u64 = 200;

/// A variable that is kept to the values whose reduced costs are at most `tolerance`.
struct Kept {
    var: IntVar,
    tolerance: i128,
}

pub(super) struct Partitioning {
    prices: Prices,
    /// Sorted by id.
    kept: Vec<Kept>,
    /// How often a variable has got a further tie.
    discrepancy: u64,
    /// The current sub-problem has been counted in the statistics.
    is_begun: bool,
}

impl Partitioning {
    pub(super) fn new(prices: Prices, domains: &Domains) -> Self {
        let tolerance = prices.noise();
        let kept =
            prices.ids().into_iter().map(|id| Kept { var: domains.stored_var(id), tolerance }).collect();
        Self { prices, kept, discrepancy: 0, is_begun: false }
    }

    /// Works on the current sub-problem for one run.
    pub(super) fn search(&mut self, guide: &mut dyn Guide, turn: &mut Turn) -> End {
        let domains = turn.solver.domains();
        // For each variable: the values within its tolerance, and the least reduced cost of the others. One
        // that has no others needs no restriction.
        let splits: Vec<_> =
            self.kept.iter().map(|kept| self.prices.split(domains, kept.var, kept.tolerance)).collect();
        let restrictions = self.kept.iter().zip(&splits).filter(|(_, (_, next))| next.is_some());
        let decisions: Vec<_> =
            restrictions.map(|(kept, (within, _))| Decision::keep(kept.var, within.clone())).collect();
        let mut assumptions = Assumptions::default();
        assumptions.push_decisions(domains, &decisions);
        turn.solver.charge(20 * self.kept.len());
        if !self.is_begun {
            self.is_begun = true;
            turn.meter.statistics.subproblems += 1;
        }

        let budget = Budget { conflicts: RUN_CONFLICTS, work: 4 * turn.work };
        let end = turn.solver.search(&assumptions, guide, budget, turn.meter);
        let End::Contradicted { false_atom, .. } = end else {
            if end == End::Solution {
                turn.submit(Finder::Partition, self.discrepancy);
            }
            return end;
        };
        // All the restrictions are one batch, so either one was false, or the learned clause is over them.
        let culprits = false_atom.as_ref().map_or(turn.solver.learner.learned_clause(), std::slice::from_ref);
        let positions = culprits
            .iter()
            .filter_map(|atom| self.kept.binary_search_by_key(&atom.id(), |kept| kept.var.id()).ok());
        // Each culprit's position in `kept`, and the reduced cost of its next tie.
        let core: Vec<(usize, i128)> =
            positions.filter_map(|position| Some((position, splits[position].1?))).collect();
        if let Some(least) = core.iter().map(|&(_, next)| next).min() {
            self.widen(&core, least);
            turn.raise_bound(self.prices.bound(least));
        }
        end
    }

    /// Gives their next tie to those of the `core` for which it costs about the `least`.
    fn widen(&mut self, core: &[(usize, i128)], least: i128) {
        // Doubling keeps the number of sub-problems logarithmic in the gap.
        let tolerance = least.saturating_mul(2);
        for &(position, _) in core.iter().filter(|&&(_, next)| next <= tolerance) {
            self.kept[position].tolerance = tolerance;
            self.discrepancy += 1;
        }
        self.is_begun = false;
    }
}
