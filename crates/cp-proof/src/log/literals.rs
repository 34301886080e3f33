//! A literal for any set of a variable's values, linked to that variable's other literals.
//!
//! Invariant: unit propagation does with the literals of a variable what an engine does with its domain.
//! Each bound implies the next lower one, so a bound walks across the ranges that are false. A range implies
//! those that contain it, and a scattered set is tied to the literals of its values.

use cp_core::learning::{Literal, Set};
use hashbrown::{HashMap, HashSet};

use super::Log;
use crate::formula::{Formula, Fresh, Id, Lit};

/// What has been derived about literals.
#[derive(Default)]
pub(super) struct Links {
    /// For a variable and one of its bounds: the lower bound that it is known to imply, and the clause for that.
    chain: HashMap<(usize, i64), (i64, Id)>,
    /// For a variable: its ranges of several values.
    long_spans: HashMap<usize, Vec<(i64, i64, Lit)>>,
    /// Those that have been made false.
    refuted: HashSet<Lit>,
    /// For a variable and a word: the literal of that scattered set.
    sets: HashMap<(usize, u64), Lit>,
    /// For a variable: the clause that it has at least one of its values.
    some_value: HashMap<usize, Id>,
    /// For a variable: the inequality that it has at most one.
    one_value: HashMap<usize, Id>,
}

impl Log {
    /// A literal that says the same as `literal`, given the facts so far.
    pub(super) fn literal(&mut self, literal: Literal) -> Lit {
        let is_inside = match literal.set {
            Set::Range(low, high) => self.within(literal.id, low, high),
            Set::Word { base, bits } => self.in_word(literal.id, base, bits),
        };
        if literal.is_inside { is_inside } else { !is_inside }
    }

    /// The literal `low <= x <= high`, given the facts so far.
    pub(super) fn within(&mut self, id: usize, low: i64, high: i64) -> Lit {
        let known = &self.known[id];
        if known.next(low).is_none_or(|member| member > high) {
            return Lit::FALSE;
        }
        // An end that the facts already imply is dropped, so that the range becomes a plain bound.
        let low = if low <= known.min { i64::MIN } else { low };
        let high = if high >= known.max { i64::MAX } else { high };
        self.exactly_within(id, low, high)
    }

    /// The literal `low <= x <= high`, whatever the facts.
    fn exactly_within(&mut self, id: usize, low: i64, high: i64) -> Lit {
        let literal = self.formula.dictionary.within(id, low, high, &mut self.formula.writer);
        self.link_fresh();
        literal
    }

    /// The literal that `x` is `base + i` for one of the `bits`.
    fn in_word(&mut self, id: usize, base: i64, bits: u64) -> Lit {
        let members = self.known[id].word(base);
        let (inside, outside) = (members & bits, members & !bits);
        if inside == 0 || outside == 0 {
            return if inside == 0 { Lit::FALSE } else { Lit::TRUE };
        }
        let first = |word: u64| base + i64::from(word.trailing_zeros());
        let last = |word: u64| base + i64::from(word.ilog2());
        // The simplest literal that splits the members in the same way is taken: a bound, then a single
        // value, then a scattered set. A set and its complement share the literal of the smaller word.
        if last(inside) < first(outside) {
            self.exactly_within(id, i64::MIN, last(inside))
        } else if last(outside) < first(inside) {
            !self.exactly_within(id, i64::MIN, last(outside))
        } else if inside.is_power_of_two() {
            self.exactly_within(id, first(inside), first(inside))
        } else if outside.is_power_of_two() {
            !self.exactly_within(id, first(outside), first(outside))
        } else if inside < outside {
            self.scattered_set(id, base, inside)
        } else {
            !self.scattered_set(id, base, outside)
        }
    }

    fn scattered_set(&mut self, id: usize, base: i64, bits: u64) -> Lit {
        if let Some(&literal) = self.links.sets.get(&(id, bits)) {
            return literal;
        }
        let one_value = self.at_most_one_value(id);
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for (value, literal) in self.value_literals(id) {
            if bits >> (value - base) & 1 == 1 {
                inside.push(literal);
            } else {
                outside.push(literal);
            }
        }
        let writer = &mut self.formula.writer;
        let set = writer.variable(format!("x{id}set{bits:x}"));
        let has_value = writer.define(set, inside.iter().map(|&value| (1, value)), 1);
        writer.define(!set, inside.iter().map(|&value| (1, !value)), inside.len() as i128);
        // If it holds, the values outside are false. If they are all false, it holds.
        writer.stream.word("pol").number(has_value).number(one_value).word("+");
        writer.end_inequality();
        writer.clause(outside.into_iter().chain([set]));
        self.links.sets.insert((id, bits), set);
        set
    }

    /// Each declared value with its literal.
    fn value_literals(&mut self, id: usize) -> Vec<(i64, Lit)> {
        let (min, max) = self.formula.dictionary.declared(id);
        (min..=max).map(|value| (value, self.exactly_within(id, value, value))).collect()
    }

    /// The clause that a variable has one of its declared values.
    pub(super) fn at_least_one_value(&mut self, id: usize) -> Id {
        if let Some(&clause) = self.links.some_value.get(&id) {
            return clause;
        }
        let literals = self.value_literals(id);
        let clause = self.formula.writer.clause(literals.into_iter().map(|(_, literal)| literal));
        self.links.some_value.insert(id, clause);
        clause
    }

    /// The inequality that a variable of three values or more has at most one of them.
    fn at_most_one_value(&mut self, id: usize) -> Id {
        if let Some(&inequality) = self.links.one_value.get(&id) {
            return inequality;
        }
        // This defines and links the literal of every value, which the steps below look up.
        self.value_literals(id);
        let Formula { dictionary, writer, .. } = &mut self.formula;
        let (min, max) = dictionary.declared(id);
        writer.stream.word("pol");
        // Each step is `[x = v] <= [x >= v] - [x >= v + 1]`, and their sum telescopes.
        for value in min + 1..max {
            let definition = dictionary.spans(id)[&(value, value)].if_true;
            let (_, link) = self.links.chain[&(id, value + 1)];
            writer.stream.number(definition).number(link).word("+ 2 d");
            if value > min + 1 {
                writer.stream.word("+");
            }
        }
        let inequality = writer.end_inequality();
        self.links.one_value.insert(id, inequality);
        inequality
    }

    /// Links the literals that have been defined since the last call.
    pub(super) fn link_fresh(&mut self) {
        if self.formula.dictionary.fresh.is_empty() {
            return;
        }
        let fresh = std::mem::take(&mut self.formula.dictionary.fresh);
        for literal in &fresh {
            if let &Fresh::Bound { id, value } = literal {
                self.link_downwards(id, value);
                // The new bound is spliced into the chain, so the one above it has a new neighbour too.
                if let Some((&higher, _)) = self.formula.dictionary.bounds(id).range(value + 1..).next() {
                    self.link_downwards(id, higher);
                }
            }
        }
        // Ranges come last, since their links rest on those of the bounds.
        for literal in fresh {
            if let Fresh::Span { id, low, high } = literal {
                self.link_span(id, low, high);
            }
        }
    }

    /// Derives that a bound implies the next lower one, unless that has been done.
    fn link_downwards(&mut self, id: usize, value: i64) {
        let Formula { dictionary, writer, .. } = &mut self.formula;
        let bounds = dictionary.bounds(id);
        let Some((&lower_value, lower)) = bounds.range(..value).next_back() else { return };
        if self.links.chain.get(&(id, value)).is_some_and(|&(linked, _)| linked == lower_value) {
            return;
        }
        // The bits cancel, and what is left saturates to a multiple of the clause.
        writer.stream.word("pol").number(bounds[&value].if_true).number(lower.if_false).word("+ s");
        writer.stream.number(value - lower_value + 1).word("d");
        self.links.chain.insert((id, value), (lower_value, writer.end_inequality()));
    }

    /// Derives which ranges a new one lies in, and which lie in it.
    fn link_span(&mut self, id: usize, low: i64, high: i64) {
        let Formula { dictionary, writer, .. } = &mut self.formula;
        let own = dictionary.spans(id)[&(low, high)].literal;
        for &(first, last, outer) in self.links.long_spans.get(&id).into_iter().flatten() {
            if first <= low && high <= last {
                writer.clause([!own, outer]);
            }
        }
        // A single value contains no other range, so only longer ones are remembered as containers.
        if low < high {
            for (&(_, last), inner) in dictionary.spans(id).range((low, low)..=(high, high)) {
                if last <= high && inner.literal != own {
                    writer.clause([!inner.literal, own]);
                }
            }
            self.links.long_spans.entry(id).or_default().push((low, high, own));
        }
    }

    /// An engine keeps a very long range as two that overlap. Derives that one of them holds if the whole does.
    pub(super) fn link_overlapping(&mut self, clause: &[Literal]) {
        let range_of = |literal: &Literal| match literal.set {
            Set::Range(low, high) if literal.is_inside && i64::MIN < low && low < high && high < i64::MAX => {
                Some((literal.id, low, high))
            }
            _ => None,
        };
        let mut ranges: Vec<(usize, i64, i64)> = clause.iter().filter_map(range_of).collect();
        ranges.sort_unstable();
        for pair in ranges.windows(2) {
            let [(id, low, first_high), (other_id, second_low, high)] = [pair[0], pair[1]];
            if id == other_id && second_low <= first_high && first_high < high {
                let parts = [
                    !self.within(id, low, high),
                    self.within(id, low, first_high),
                    self.within(id, second_low, high),
                ];
                self.formula.writer.clause(parts);
            }
        }
    }

    /// Makes false the ranges of a variable that several facts have emptied between them.
    pub(super) fn refute_spans(&mut self, id: usize) {
        let known = &self.known[id];
        let Some(spans) = self.links.long_spans.get(&id) else { return };
        for &(low, high, literal) in spans {
            // A range that lies beyond a bound is false by unit propagation already.
            let is_inside_bounds = known.min < high && low < known.max;
            let is_emptied = is_inside_bounds && known.next(low).is_none_or(|member| member > high);
            if is_emptied && self.links.refuted.insert(literal) {
                self.formula.writer.clause([!literal]);
            }
        }
    }
}
