//! Rankings: a value heuristic orders a variable's current values into groups, best first. The values
//! of one group are a *tie*.
//!
//! | ranking | a tie is |
//! |---|---|
//! | [`by_score`], [`by_current_score`] | equal scores, or scores [`within`](ByScore::within) a tolerance of the tie's best |
//! | [`lexicographic`] | tied on the first score, then on the second, and so on |
//! | [`weighted_ranks`] | equal weighted sums of ranks |
//! | [`pareto`] | the values that no remaining value beats on every score |
//! | [`ReducedCosts`] | equal reduced costs in the model's linear relaxation |
//! | [`threshold`], [`explicit`] | a set that you give |
//! | [`ascending`], [`descending`] | a single value |
//!
//! A ranking is only advice: whatever it says, each value ends up in exactly one tie.

mod combined;
mod reduced_costs;
mod score;
mod sets;
mod ties;

pub use combined::{Lexicographic, Pareto, WeightedRanks, lexicographic, pareto, weighted_ranks};
pub use reduced_costs::ReducedCosts;
pub(crate) use score::scored_values;
pub use score::{ByScore, Score, by_current_score, by_score};
pub use sets::{ByValue, Explicit, ascending, descending, explicit, threshold};
pub use ties::Ties;
pub(crate) use ties::{Range, tie_size};

use cp_core::{Domains, IntVar};

use crate::boxed::cloneable_box;

/// A value heuristic. Derive `Clone` too, so that each thread can have a copy.
pub trait Ranking: Send {
    /// Adds the ties of `var`, best first. `index` is its position among the brancher's variables.
    fn rank(&mut self, domains: &Domains, index: usize, var: IntVar, ties: &mut Ties);
}

cloneable_box!(BoxedRanking, StoredRanking: Ranking);

/// The most values that one choice gives a branch each. The rest share a branch, and get theirs below it.
pub(crate) const MOST_BRANCHES: usize = 512;
