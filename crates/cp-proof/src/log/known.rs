//! The values that a variable has at the root, and those that are left if a clause is false.
//!
//! Invariant: the proof has a unit clause for every value that is missing here.

use std::collections::BTreeMap;

use cp_core::IntVar;
use cp_core::learning::{Literal, Set};

/// The domain of a stored variable, by the facts of all engines together.
pub(super) struct Known {
    pub(super) min: i64,
    pub(super) max: i64,
    /// The last value of each hole, by its first. They do not overlap.
    holes: BTreeMap<i64, i64>,
}

/// Whether `literal` holds when its variable is `value`.
fn holds_at(literal: Literal, value: i64) -> bool {
    let is_inside = match literal.set {
        Set::Word { base, bits } => bits >> (value - base) & 1 == 1,
        Set::Range(low, high) => (low..=high).contains(&value),
    };
    is_inside == literal.is_inside
}

impl Known {
    pub(super) fn new(min: i64, max: i64) -> Self {
        Self { min, max, holes: BTreeMap::new() }
    }

    /// The least value of a view of this variable.
    pub(super) fn least(&self, view: IntVar) -> i64 {
        let (sign, offset) = view.sign_and_offset();
        offset + if sign > 0 { self.min } else { -self.max }
    }

    fn hole_at(&self, value: i64) -> Option<(i64, i64)> {
        let (&first, &last) = self.holes.range(..=value).next_back()?;
        (value <= last).then_some((first, last))
    }

    /// The least member from `value` on.
    pub(super) fn next(&self, value: i64) -> Option<i64> {
        let mut value = value.max(self.min);
        while let Some((_, last)) = self.hole_at(value) {
            value = last + 1;
        }
        (value <= self.max).then_some(value)
    }

    /// The greatest member up to `value`.
    fn previous(&self, value: i64) -> Option<i64> {
        let mut value = value.min(self.max);
        while let Some((first, _)) = self.hole_at(value) {
            value = first - 1;
        }
        (value >= self.min).then_some(value)
    }

    /// Of a small domain: bit `i` is set when `base + i` is a member.
    pub(super) fn word(&self, base: i64) -> u64 {
        // A run is `last - first + 1` ones, moved up to the place of `first`.
        let run = |first: i64, last: i64| (u64::MAX >> (63 - (last - first))) << (first - base);
        self.holes.iter().fold(run(self.min, self.max), |word, (&first, &last)| word & !run(first, last))
    }

    /// Ranges that cover the members which `literal` rules out, and no others. Each starts and ends with a
    /// member, and in a small domain each is a bound or a single value.
    pub(super) fn runs_excluded_by(&self, literal: Literal) -> Vec<(i64, i64)> {
        let trimmed =
            |low: i64, high: i64| self.next(low).zip(self.previous(high)).filter(|(low, high)| low <= high);
        let ranges = match literal.set {
            Set::Range(low, high) if literal.is_inside => {
                vec![(i64::MIN, low.saturating_sub(1)), (high.saturating_add(1), i64::MAX)]
            }
            Set::Range(low, high) => vec![(low, high)],
            Set::Word { .. } => {
                // What lies outside the values that stay goes as two bounds, and what lies between them value
                // by value.
                let stays = |&value: &i64| holds_at(literal, value) && self.hole_at(value).is_none();
                match (self.min..=self.max).find(stays).zip((self.min..=self.max).rfind(stays)) {
                    Some((first, last)) => {
                        let between = (first..last).filter(|value| !stays(value)).map(|value| (value, value));
                        between.chain([(i64::MIN, first - 1), (last + 1, i64::MAX)]).collect()
                    }
                    None => vec![(self.min, self.max)],
                }
            }
        };
        ranges.into_iter().filter_map(|(low, high)| trimmed(low, high)).collect()
    }

    /// Removes ranges that start and end with members. False if no value is left.
    pub(super) fn remove(&mut self, ranges: &[(i64, i64)]) -> bool {
        for &(low, high) in ranges {
            // Both ends are members, so an old hole lies wholly inside the new one or wholly outside.
            let swallowed: Vec<i64> = self.holes.range(low..=high).map(|(&first, _)| first).collect();
            for first in &swallowed {
                self.holes.remove(first);
            }
            self.holes.insert(low, high);
        }
        let Some((min, max)) = self.next(self.min).zip(self.previous(self.max)) else { return false };
        (self.min, self.max) = (min, max);
        // The holes beyond the new bounds are dropped, since `word` takes every hole to lie between them.
        while let Some(hole) = self.holes.first_entry()
            && *hole.key() < min
        {
            hole.remove();
        }
        self.holes.split_off(&max);
        true
    }
}

/// The assumption that every literal of a clause is false.
#[derive(Clone, Copy)]
pub(super) struct Negation<'a> {
    /// Sorted by variable.
    clause: &'a [Literal],
}

impl<'a> Negation<'a> {
    pub(super) fn of(clause: &'a [Literal]) -> Self {
        Self { clause }
    }

    /// The clause's literals on one variable.
    fn literals_of(self, id: usize) -> &'a [Literal] {
        let rest = &self.clause[self.clause.partition_point(|literal| literal.id < id)..];
        &rest[..rest.iter().take_while(|literal| literal.id == id).count()]
    }

    /// Whether it leaves some variable no value.
    pub(super) fn is_empty(self, known: &[Known]) -> bool {
        self.clause.chunk_by(|a, b| a.id == b.id).any(|own| self.next(own[0].id, i64::MIN, known).is_none())
    }

    /// The least value from `value` on that it leaves to a variable.
    pub(super) fn next(self, id: usize, mut value: i64, known: &[Known]) -> Option<i64> {
        let literals = self.literals_of(id);
        loop {
            value = known[id].next(value)?;
            let Some(literal) = literals.iter().find(|&&literal| holds_at(literal, value)) else {
                return Some(value);
            };
            // A value that makes a literal true is ruled out, so it skips to where that literal may be false.
            // For "outside a range" that is the start of the range, unless it has been passed.
            value = match literal.set {
                Set::Word { .. } => value + 1,
                Set::Range(_, high) if literal.is_inside => high.checked_add(1)?,
                Set::Range(low, _) => Some(low).filter(|&low| low > value)?,
            };
        }
    }

    /// The least value that it leaves to a variable. It must leave one.
    pub(super) fn min(self, id: usize, known: &[Known]) -> i64 {
        self.next(id, i64::MIN, known).unwrap_or(known[id].min)
    }

    /// The greatest value that it leaves to a variable. It must leave one.
    pub(super) fn max(self, id: usize, known: &[Known]) -> i64 {
        let literals = self.literals_of(id);
        let mut next = Some(known[id].max);
        while let Some(value) = next {
            let Some(literal) = literals.iter().find(|&&literal| holds_at(literal, value)) else {
                return value;
            };
            // The mirror image of the skip in `next`.
            let below = match literal.set {
                Set::Word { .. } => value - 1,
                Set::Range(low, _) if literal.is_inside => low.saturating_sub(1),
                Set::Range(_, high) => high.min(value - 1),
            };
            next = known[id].previous(below);
        }
        known[id].max
    }
}
