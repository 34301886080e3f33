//! What each relation says about the bounds of its terms, when those may be infinite.
//!
//! The rules aim to make bounds finite, not tight: the engine does the rest.

use super::bounds::Bounds;
use super::interval::INFINITY;
use super::{Infeasible, Interval};
use crate::program::{Comparison, Constraint, Guard, Literal, Operator, Relation, Term};

/// The least that a sum can be: the total of its finite parts, and how many parts have no least.
struct Least {
    finite: i128,
    open: usize,
}

impl Bounds<'_> {
    /// Propagates one constraint: from its relation to its guard, or from its guard to its relation.
    pub(super) fn revise(&mut self, constraint: &Constraint) -> Result<(), Infeasible> {
        let (guard, is_equivalence) = match constraint.guard {
            Guard::Always => (Term::Constant(1), true),
            Guard::Iff(guard) => (guard, true),
            Guard::If(guard) => (guard, false),
        };
        // Under a half-reification, only a false relation settles the guard, and only a true guard binds the
        // relation.
        match (self.truth(&constraint.relation), self.literal_truth((guard, true))) {
            (Some(truth), _) if is_equivalence || !truth => self.set_literal((guard, true), truth),
            (None, Some(wanted)) if is_equivalence || wanted => self.enforce(&constraint.relation, wanted),
            _ => Ok(()),
        }
    }

    /// The truth of a literal, if its Boolean is fixed.
    fn literal_truth(&self, (term, polarity): Literal) -> Option<bool> {
        self.get(term).value().map(|value| (value == 1) == polarity)
    }

    /// Fixes a Boolean so that its literal has this `truth`.
    fn set_literal(&mut self, (term, polarity): Literal, truth: bool) -> Result<(), Infeasible> {
        self.narrow(term, Interval::point((polarity == truth).into()))
    }

    /// Whether the relation surely holds, or surely does not.
    fn truth(&self, relation: &Relation) -> Option<bool> {
        // One literal with the `decisive` value settles a clause or a conjunction.
        let settled = |literals: &[Literal], decisive| {
            let truths = || literals.iter().map(|&literal| self.literal_truth(literal));
            if truths().any(|truth| truth == Some(decisive)) {
                return Some(decisive);
            }
            truths().all(|truth| truth.is_some()).then_some(!decisive)
        };
        match relation {
            Relation::Linear { terms, comparison, constant } => {
                // The most that the sum can be is minus the least of its negation. An overflow counts as an
                // open end.
                let least = |sign| self.least(terms, sign).filter(|least| least.open == 0);
                let low = least(1).map_or(-INFINITY, |least| least.finite);
                let high = least(-1).map_or(INFINITY, |least| least.finite.saturating_neg());
                let constant = i128::from(*constant);
                if *comparison == Comparison::AtMost {
                    return (high <= constant || low > constant).then_some(high <= constant);
                }
                let can_be_equal = (low..=high).contains(&constant) && self.divides(terms, constant);
                let is_settled = !can_be_equal || low == high;
                is_settled.then_some(can_be_equal == (*comparison == Comparison::Equal))
            }
            Relation::Any(literals) => settled(literals, true),
            Relation::All(literals) => settled(literals, false),
            Relation::Odd(literals) => {
                literals.iter().try_fold(false, |odd, &literal| Some(odd != self.literal_truth(literal)?))
            }
            Relation::Member(x, set) => {
                let x = self.get(*x);
                let mut runs = set.ranges().map(|run| Interval::new(*run.start(), *run.end()));
                // If `x` lies inside any run, that is the first one that it meets.
                match runs.find(|run| !run.meet(x).is_empty()) {
                    Some(run) => x.is_inside(run).then_some(true),
                    None => Some(false),
                }
            }
            _ => None,
        }
    }

    /// Narrows the terms so that the relation can be as `wanted`. Only reifiable ones are wanted false.
    fn enforce(&mut self, relation: &Relation, wanted: bool) -> Result<(), Infeasible> {
        let indices = |base: i64, length: usize| Interval::new(base, i128::from(base) + length as i128 - 1);
        match relation {
            Relation::Linear { terms, comparison, constant } => match (comparison, wanted) {
                (Comparison::AtMost, true) => self.at_most(terms, 1, *constant),
                // `sum > constant` is `-sum <= -constant - 1`.
                (Comparison::AtMost, false) => self.at_most(terms, -1, -constant - 1),
                (Comparison::Equal, true) | (Comparison::NotEqual, false) => {
                    self.at_most(terms, 1, *constant)?;
                    self.at_most(terms, -1, -constant)
                }
                _ => Ok(()),
            },
            Relation::Any(literals) | Relation::All(literals) | Relation::Odd(literals) => {
                self.connective(relation, literals, wanted)
            }
            Relation::Member(x, set) => match set.min().zip(set.max()) {
                Some((min, max)) if wanted => self.narrow(*x, Interval::new(min, max)),
                _ => Ok(()),
            },
            Relation::Element { index, array, result } => {
                self.narrow(*index, indices(1, array.len()))?;
                // The index has just been confined to `1..=array.len()`, so the slice is in range.
                let Interval { low, high } = self.get(*index);
                let candidates = &array[low as usize - 1..high as usize];
                self.narrow(*result, self.hull(candidates))?;
                if let [only] = *candidates { self.narrow(only, self.get(*result)) } else { Ok(()) }
            }
            Relation::Minimum { terms, result } => self.extremum(terms, *result, |interval| -interval),
            Relation::Maximum { terms, result } => self.extremum(terms, *result, |interval| interval),
            Relation::Abs { x, result } => {
                let own = self.get(*x);
                self.narrow(*result, Interval::new(own.low.max(-own.high).max(0), own.magnitude()))?;
                self.narrow(*x, Interval::within(self.get(*result).high))
            }
            Relation::Arithmetic { operator, x, y, result } => self.arithmetic(*operator, *x, *y, *result),
            Relation::AllDifferent(_)
            | Relation::AllDifferentExcept { .. }
            | Relation::ValuePrecedence { .. } => Ok(()),
            Relation::NValue { terms, count } => self.narrow(*count, indices(0, terms.len() + 1)),
            Relation::Circuit { successors, base } | Relation::SubCircuit { successors, base } => {
                self.narrow_all(successors, indices(*base, successors.len()))
            }
            Relation::Inverse { f, f_base, g, g_base } => {
                self.narrow_all(f, indices(*g_base, g.len()))?;
                self.narrow_all(g, indices(*f_base, f.len()))
            }
            Relation::Table { terms, rows } => terms.iter().enumerate().try_for_each(|(column, &term)| {
                self.narrow(term, self.hull(rows.iter().skip(column).step_by(terms.len())))
            }),
            Relation::Cumulative { durations, demands, capacity, .. } => {
                self.narrow_all(durations, Interval::at_least(0))?;
                self.narrow_all(demands, Interval::at_least(0))?;
                if demands.is_empty() { Ok(()) } else { self.narrow(*capacity, Interval::at_least(0)) }
            }
            Relation::Disjunctive { durations, .. } => self.narrow_all(durations, Interval::at_least(0)),
        }
    }

    fn narrow_all(&mut self, terms: &[Term], to: Interval) -> Result<(), Infeasible> {
        terms.iter().try_for_each(|&term| self.narrow(term, to))
    }

    fn hull<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Interval {
        terms.into_iter().map(|&term| self.get(term)).fold(Interval::EMPTY, Interval::hull)
    }

    /// Unit propagation on a clause, a conjunction or a parity constraint whose truth is not yet settled.
    fn connective(
        &mut self,
        relation: &Relation,
        literals: &[Literal],
        wanted: bool,
    ) -> Result<(), Infeasible> {
        // A false clause and a true conjunction fix all their literals.
        if matches!((relation, wanted), (Relation::Any(_), false) | (Relation::All(_), true)) {
            return literals.iter().try_for_each(|&literal| self.set_literal(literal, wanted));
        }
        // Otherwise only a last open literal is forced. The fixed ones have not settled the relation, so it
        // takes the wanted truth, or the opposite if a parity is odd without it.
        let mut open = literals.iter().filter(|&&literal| self.literal_truth(literal).is_none());
        let (Some(&last), None) = (open.next(), open.next()) else { return Ok(()) };
        let true_count =
            literals.iter().filter(|&&literal| self.literal_truth(literal) == Some(true)).count();
        let is_flipped = matches!(relation, Relation::Odd(_)) && true_count % 2 == 1;
        self.set_literal(last, wanted != is_flipped)
    }

    /// The least that `factor * term` can be, or `None` if it has no lower bound.
    fn least_part(&self, factor: i128, term: Term) -> Option<i128> {
        let interval = self.get(term);
        let end = if factor > 0 { interval.low } else { interval.high };
        (factor == 0 || end.abs() != INFINITY).then(|| factor * end)
    }

    /// The least of `sign` times the sum, unless working it out overflows.
    fn least(&self, terms: &[(i64, Term)], sign: i128) -> Option<Least> {
        let mut least = Least { finite: 0, open: 0 };
        for &(factor, term) in terms {
            match self.least_part(sign * i128::from(factor), term) {
                Some(part) => least.finite = least.finite.checked_add(part)?,
                None => least.open += 1,
            }
        }
        Some(least)
    }

    /// Whether the common divisor of the open terms divides what the fixed ones leave of `constant`.
    fn divides(&self, terms: &[(i64, Term)], constant: i128) -> bool {
        let mut divisor = 0;
        // This is `None` after an overflow, and then nothing is refuted.
        let mut rest = Some(constant);
        for &(factor, term) in terms {
            match self.get(term).value() {
                Some(value) => rest = rest.and_then(|rest| rest.checked_sub(i128::from(factor) * value)),
                None => divisor = cp_core::gcd(divisor, factor),
            }
        }
        divisor <= 1 || rest.is_none_or(|rest| rest % i128::from(divisor) == 0)
    }

    /// Enforces that `sign` times the sum is at most `limit`.
    fn at_most(&mut self, terms: &[(i64, Term)], sign: i128, limit: i64) -> Result<(), Infeasible> {
        // A part is bounded by the least of all the others. With one open part, only that part gets a bound,
        // and with two, none does.
        let Some(least) = self.least(terms, sign).filter(|least| least.open <= 1) else { return Ok(()) };
        // A variable may occur twice, so all is read before anything is narrowed.
        let ceilings: Vec<_> = terms
            .iter()
            .filter_map(|&(factor, term)| {
                let factor = sign * i128::from(factor);
                let others = match self.least_part(factor, term) {
                    Some(own) if least.open == 0 && factor != 0 => least.finite.checked_sub(own)?,
                    Some(_) => return None,
                    None => least.finite,
                };
                // `factor * term <= room` bounds the term from above, or its negation if the factor is negative.
                let room = i128::from(limit).checked_sub(others)?;
                let ceiling = Interval::at_most(room.div_euclid(factor.abs()));
                Some((term, if factor > 0 { ceiling } else { -ceiling }))
            })
            .collect();
        ceilings.into_iter().try_for_each(|(term, ceiling)| self.narrow(term, ceiling))
    }

    /// A maximum, or a minimum if `flip` negates.
    fn extremum(
        &mut self,
        terms: &[Term],
        result: Term,
        flip: fn(Interval) -> Interval,
    ) -> Result<(), Infeasible> {
        let larger = |a: Interval, b: Interval| Interval { low: a.low.max(b.low), high: a.high.max(b.high) };
        let largest = terms.iter().map(|&term| flip(self.get(term))).reduce(larger).ok_or(Infeasible)?;
        self.narrow(result, flip(largest))?;
        let top = flip(self.get(result));
        self.narrow_all(terms, flip(Interval::at_most(top.high)))?;
        // Some term equals the result. If only one can reach it, that is the one.
        let mut reaching = terms.iter().filter(|&&term| flip(self.get(term)).high >= top.low);
        if let (Some(&only), None) = (reaching.next(), reaching.next()) {
            self.narrow(only, flip(top))
        } else {
            Ok(())
        }
    }

    /// Propagates `x operator y = result`. Every rule reads the intervals as they were on entry, and
    /// narrowing a term to its own interval does nothing.
    fn arithmetic(&mut self, operator: Operator, x: Term, y: Term, result: Term) -> Result<(), Infeasible> {
        let [a, b, c] = [x, y, result].map(|term| self.get(term));
        let towards_zero = a.hull(Interval::point(0));
        match operator {
            Operator::Times if x == y => {
                self.narrow(result, (a * a).meet(Interval::at_least(0)))?;
                self.narrow(x, if c.high == INFINITY { a } else { Interval::within(c.high.max(0).isqrt()) })
            }
            Operator::Times => {
                self.narrow(result, a * b)?;
                self.narrow(x, cofactor(c, b))?;
                self.narrow(y, cofactor(c, a))
            }
            Operator::Div => {
                // A quotient is no further from 0 than the dividend, and on its side if the divisor is
                // positive.
                self.narrow(result, if b.low >= 0 { towards_zero } else { Interval::within(a.magnitude()) })?;
                // The remainder is nearer to 0 than the divisor, so `|x| < (|result| + 1) * |y|`.
                let largest_dividend = c.magnitude().saturating_add(1).saturating_mul(b.magnitude());
                self.narrow(x, Interval::within(largest_dividend))?;
                // A quotient other than 0 needs `|y| <= |x|`.
                self.narrow(y, if c.contains(0) { b } else { Interval::within(a.magnitude()) })
            }
            // A remainder lies between 0 and the dividend, and is nearer to 0 than the divisor.
            Operator::Mod => self.narrow(result, towards_zero.meet(Interval::within(b.magnitude() - 1))),
            Operator::Pow => {
                // From a base of 2 on, the power has saturated by the exponent 128. A negative power is at
                // most 1 in magnitude.
                let exponent = b.high.clamp(0, 128) as u32;
                let largest = Interval::within(a.magnitude().max(1).saturating_pow(exponent));
                self.narrow(result, if a.low >= 0 { largest.meet(Interval::at_least(0)) } else { largest })?;
                // With a positive exponent, the base is no further from 0 than the power.
                self.narrow(x, if b.low >= 1 { Interval::within(c.magnitude()) } else { a })?;
                // Such a base at least doubles the magnitude with each factor, and a finite end is at most
                // `2^63`. Its negative powers are all 0.
                let grows = a.low >= 2 || a.high <= -2;
                self.narrow(y, if grows && c.magnitude() < INFINITY { Interval::at_most(63) } else { b })?;
                self.narrow(y, if grows && !c.contains(0) { Interval::at_least(0) } else { b })
            }
        }
    }
}

/// The values that give `product` when they are multiplied by `factor`.
fn cofactor(product: Interval, factor: Interval) -> Interval {
    let towards_zero = product.hull(Interval::point(0));
    match factor {
        // Anything times 0 is 0. In every other case the factor is a whole number other than 0, so the
        // cofactor is no further from 0 than the product.
        _ if factor.contains(0) && product.contains(0) => Interval::ALL,
        _ if factor.low >= 0 => towards_zero,
        _ if factor.high <= 0 => -towards_zero,
        _ => Interval::within(product.magnitude()),
    }
}
