//! What a conflict was about, in the terms that a search can branch on.

use super::atom::{Exclusion, Values};
use super::journal::Journal;
use crate::Domains;

/// What an atom or its negation asks about its variable, for heuristics that score questions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// Whether it is at most this.
    Bound(i64),
    /// Whether it is this.
    Value(i64),
    /// Something else, or all there is to ask about a variable with two values.
    Variable,
}

impl Subject {
    /// The question that an exclusion answers. A mask is judged among the values of the root.
    pub(super) fn of(Exclusion { id, values }: Exclusion, domains: &Domains, journal: &Journal) -> Self {
        let root = journal.root[id as usize].word;
        let value_of = |bit: u32| domains.small_base(id as usize).unwrap_or(0) + i64::from(bit);
        match values {
            Values::Range(i64::MIN, high) => Self::Bound(high),
            Values::Range(low, i64::MAX) => Self::Bound(low - 1),
            Values::Range(low, high) if low == high => Self::Value(low),
            Values::Range(..) => Self::Variable,
            Values::Mask(_) if root.count_ones() <= 2 => Self::Variable,
            Values::Mask(mask) => {
                // Of the two sides of the question, `lower` has the smallest value.
                let (inside, outside) = (root & mask, root & !mask);
                let lower = if inside.trailing_zeros() < outside.trailing_zeros() { inside } else { outside };
                let upper = root & !lower;
                // A side of one value asks for that value. Sides that do not interleave ask for a bound.
                if let Some(single) = [lower, upper].into_iter().find(|side| side.is_power_of_two()) {
                    Self::Value(value_of(single.trailing_zeros()))
                } else if upper != 0 && lower.ilog2() < upper.trailing_zeros() {
                    Self::Bound(value_of(lower.ilog2()))
                } else {
                    Self::Variable
                }
            }
        }
    }
}
