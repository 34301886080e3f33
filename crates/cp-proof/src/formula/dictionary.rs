//! The bits of each integer variable, and the literals for its bounds and ranges, each defined on first use.
//!
//! | name | meaning |
//! |---|---|
//! | `x7b3` | bit 3 of how far the variable 7 is above its minimum |
//! | `x7ge5` | it is at least 5 |
//! | `x7eq5`, `x7in5to9` | it is 5; it is in `5..=9` |

use std::collections::BTreeMap;

use super::{Id, Lit, Writer};

/// The literal `x >= v`, and the two halves of its definition.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub(crate) literal: Lit,
    /// If it is true, the set bits weigh at least `v - min`.
    pub(crate) if_true: Id,
    /// If it is false, the unset bits weigh enough to keep `x` below `v`.
    pub(crate) if_false: Id,
}

/// The literal for a range that has values on both sides of it.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) literal: Lit,
    /// If it is true, so are both its bounds.
    pub(crate) if_true: Id,
}

/// A literal that has been defined, by its variable and its values.
pub(crate) enum Fresh {
    Bound { id: usize, value: i64 },
    Span { id: usize, low: i64, high: i64 },
}

/// A variable as its minimum plus a binary number, with the literals that have been defined for it.
struct Integer {
    min: i64,
    max: i64,
    /// The lowest bit. The others are the Boolean variables that follow it.
    first_bit: Lit,
    bit_count: u32,
    /// The inequality that keeps the bits to the maximum, if they could pass it.
    maximum: Option<Id>,
    bounds: BTreeMap<i64, Bound>,
    spans: BTreeMap<(i64, i64), Span>,
}

/// The bits and the literals of every integer variable, by its id.
pub(crate) struct Dictionary {
    integers: Vec<Integer>,
    /// What has been defined since this was last emptied.
    pub(crate) fresh: Vec<Fresh>,
}

impl Dictionary {
    /// For variables with these declared bounds.
    pub(super) fn new(bounds: impl Iterator<Item = (i64, i64)>, writer: &mut Writer) -> Self {
        let declare = |(id, (min, max)): (usize, (i64, i64))| {
            let bit_count = u64::BITS - max.abs_diff(min).leading_zeros();
            let bits: Vec<Lit> =
                (0..bit_count).map(|place| writer.variable(format!("x{id}b{place}"))).collect();
            let first_bit = bits.first().copied().unwrap_or(Lit::FALSE);
            Integer {
                min,
                max,
                first_bit,
                bit_count,
                maximum: None,
                bounds: BTreeMap::new(),
                spans: BTreeMap::new(),
            }
        };
        Self { integers: bounds.enumerate().map(declare).collect(), fresh: Vec::new() }
    }

    /// Keeps each variable to its declared maximum, where its bits could count higher.
    pub(super) fn write_maxima(&mut self, writer: &mut Writer) {
        for id in 0..self.integers.len() {
            let shortfall = self.shortfall(id, self.integers[id].max);
            if shortfall > 0 {
                self.integers[id].maximum = Some(writer.inequality(self.unset_bits(id), shortfall));
            }
        }
    }

    pub(crate) fn declared(&self, id: usize) -> (i64, i64) {
        (self.integers[id].min, self.integers[id].max)
    }

    /// The bits of a variable, each with its weight.
    pub(crate) fn bits(&self, id: usize) -> impl Iterator<Item = (i128, Lit)> + use<> {
        let Integer { first_bit, bit_count, .. } = self.integers[id];
        (0..bit_count).map(move |place| (1 << place, first_bit.shifted(place)))
    }

    /// The negated bits. An upper bound is a lower bound on these, so it needs no negative coefficient.
    fn unset_bits(&self, id: usize) -> impl Iterator<Item = (i128, Lit)> + use<> {
        self.bits(id).map(|(weight, bit)| (weight, !bit))
    }

    /// What the unset bits weigh when the variable is `value`.
    fn shortfall(&self, id: usize, value: i64) -> i128 {
        let Integer { min, bit_count, .. } = self.integers[id];
        (1 << bit_count) - 1 - i128::from(value - min)
    }

    /// The inequality for the declared maximum, if the bits need one.
    pub(crate) fn maximum(&self, id: usize) -> Option<Id> {
        self.integers[id].maximum
    }

    /// The bounds that have been defined, by their values.
    pub(crate) fn bounds(&self, id: usize) -> &BTreeMap<i64, Bound> {
        &self.integers[id].bounds
    }

    /// The ranges that have been defined, by their ends.
    pub(crate) fn spans(&self, id: usize) -> &BTreeMap<(i64, i64), Span> {
        &self.integers[id].spans
    }

    /// The literal `x >= value`.
    pub(crate) fn at_least(&mut self, id: usize, value: i64, writer: &mut Writer) -> Lit {
        let Integer { min, max, first_bit, bit_count, .. } = self.integers[id];
        match bit_count {
            _ if value <= min => Lit::TRUE,
            _ if value > max => Lit::FALSE,
            // Of two values, only the higher is left to ask for, and the bit says just that.
            1 => first_bit,
            _ => self.bound(id, value, writer).literal,
        }
    }

    /// The bound `x >= value`, for a variable of several bits and one of its values other than the least.
    pub(crate) fn bound(&mut self, id: usize, value: i64, writer: &mut Writer) -> Bound {
        if let Some(&bound) = self.integers[id].bounds.get(&value) {
            return bound;
        }
        let literal = writer.variable(format!("x{id}ge{value}"));
        let if_true = writer.define(literal, self.bits(id), (value - self.integers[id].min).into());
        let if_false = writer.define(!literal, self.unset_bits(id), self.shortfall(id, value - 1));
        let bound = Bound { literal, if_true, if_false };
        self.integers[id].bounds.insert(value, bound);
        self.fresh.push(Fresh::Bound { id, value });
        bound
    }

    /// The literal `low <= x <= high`.
    pub(crate) fn within(&mut self, id: usize, low: i64, high: i64, writer: &mut Writer) -> Lit {
        let (min, max) = self.declared(id);
        // A range that reaches an end of the declared values is a bound, and needs no literal of its own.
        if low > high {
            return Lit::FALSE;
        } else if high >= max {
            return self.at_least(id, low, writer);
        } else if low <= min {
            return !self.at_least(id, high + 1, writer);
        } else if let Some(span) = self.integers[id].spans.get(&(low, high)) {
            return span.literal;
        }
        let from = self.at_least(id, low, writer);
        let until = !self.at_least(id, high + 1, writer);
        let name = if low == high { format!("x{id}eq{low}") } else { format!("x{id}in{low}to{high}") };
        let literal = writer.variable(name);
        let if_true = writer.define(literal, [(1, from), (1, until)], 2);
        writer.define(!literal, [(1, !from), (1, !until)], 1);
        self.integers[id].spans.insert((low, high), Span { literal, if_true });
        self.fresh.push(Fresh::Span { id, low, high });
        literal
    }
}
