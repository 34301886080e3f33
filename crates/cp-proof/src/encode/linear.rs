//! Comparisons, sets and connectives. Each need hold only if all of its `guards` do.

use cp_core::statement::Test;
use cp_core::{Decision, IntVar, LinearExpr, MAX_VALUE, ModelError, ValueSet};

use super::{Encoded, Encoding, is_off, is_on};

/// A comparison of two variables is spelt out value by value if they have at most this many.
const FEW_VALUES: u64 = 64;

/// A gap in a set is excluded value by value if it has at most this many.
const SHORT_GAP: i64 = 8;

/// No sum of a row reaches this, which leaves room for the constants of its inequality over bits.
const LARGEST_SUM: i128 = 1 << 124;

/// `Σ coefficient · var <= limit`, if the guard is 1. It has two variables or more, and can be violated.
#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) guard: Option<IntVar>,
    /// Distinct stored variables that are not fixed.
    pub(crate) terms: Vec<(i64, IntVar)>,
    pub(crate) limit: i128,
    /// How far the sum can be above the limit.
    pub(crate) excess: i128,
}

/// An expression as `Σ coefficient · var - limit`, with the terms of a [`Row`].
struct Sum {
    terms: Vec<(i64, IntVar)>,
    limit: i128,
    /// The bounds of `Σ coefficient · var`.
    least: i128,
    most: i128,
}

impl Sum {
    /// The greatest number that divides all coefficients, or 1 if there is none.
    fn divisor(&self) -> i64 {
        // `i64::MIN` has no absolute value. Counting it as 1 only forgoes the division.
        let magnitudes = self.terms.iter().map(|&(coefficient, _)| coefficient.checked_abs().unwrap_or(1));
        magnitudes.fold(0, gcd).max(1)
    }

    /// The sum with the least coefficients that is at most 0 whenever this one is, and only then.
    fn reduced(mut self) -> Self {
        let divisor = self.divisor();
        for (coefficient, _) in &mut self.terms {
            *coefficient /= divisor;
        }
        // The bounds divide exactly. The limit may be rounded down, since the sum is a whole number.
        let [limit, least, most] =
            [self.limit, self.least, self.most].map(|number| number.div_euclid(divisor.into()));
        Self { limit, least, most, ..self }
    }

    /// If it is `±x ± y - limit`: those two views, the one with fewer values first, and the limit.
    fn as_pair(&self, encoding: &Encoding) -> Option<(IntVar, IntVar, i64)> {
        let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = self.terms[..] else { return None };
        let (x, y) = (if a > 0 { x } else { -x }, if b > 0 { y } else { -y });
        let limit = i64::try_from(self.limit).ok()?;
        Some(if encoding.size(x) <= encoding.size(y) { (x, y, limit) } else { (y, x, limit) })
    }
}

/// The greatest common divisor of two numbers that are not negative.
///
/// The linear propagators use the one in `cp-core`. This one is separate on purpose: a fault in shared code
/// would change the formula as it changes the search, and the proof would not show it.
fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The nearest number that a literal can hold. Beyond every domain, one is as good as another.
fn clamped(value: i128) -> i64 {
    value.clamp((-MAX_VALUE - 1).into(), (MAX_VALUE + 1).into()) as i64
}

impl Encoding {
    /// `test` has this `truth`.
    pub(super) fn test(&mut self, guards: &[Decision], test: &Test, truth: bool) -> Encoded {
        if let Test::Any(literals) | Test::Odd(literals) = test {
            for &literal in literals {
                self.confine(literal, 0, 1);
            }
        }
        match (test, truth) {
            (Test::IsZero(expr), true) => self.is_zero(guards, expr.clone())?,
            (Test::IsZero(expr), false) => self.is_not_zero(guards, expr.clone())?,
            (Test::AtMostZero(expr), true) => _ = self.at_most_zero(guards, expr.clone())?,
            // Over the integers, `expr > 0` is `1 - expr <= 0`.
            (Test::AtMostZero(expr), false) => _ = self.at_most_zero(guards, -expr.clone() + 1)?,
            (Test::Any(literals), true) => self.implies(guards, literals.iter().copied().map(is_on)),
            (Test::Any(literals), false) => {
                for &flag in literals {
                    self.implies(guards, [is_off(flag)]);
                }
            }
            (Test::Odd(literals), _) => self.parity(guards, literals, truth)?,
            (Test::Member(var, set), true) => self.member(guards, *var, set),
            (Test::Member(var, set), false) => self.member(guards, *var, &set.complement()),
        }
        Ok(())
    }

    /// `expr` as a [`Sum`], with its fixed variables moved into the limit.
    fn sum_of(&self, expr: LinearExpr) -> Encoded<Sum> {
        let (parts, constant) = expr.into_parts()?;
        let mut sum = Sum { terms: Vec::new(), limit: constant.saturating_neg(), least: 0, most: 0 };
        // No partial sum is further from 0 than this, so checking it first keeps the additions from
        // overflowing.
        let mut reach = constant.saturating_abs();
        for (coefficient, var) in parts {
            let (min, max) = self.bounds(var);
            let [at_min, at_max] = [min, max].map(|value| i128::from(coefficient) * i128::from(value));
            reach = reach.saturating_add(at_min.abs().max(at_max.abs()));
            if reach >= LARGEST_SUM {
                break;
            } else if min == max {
                sum.limit -= at_min;
            } else {
                sum.terms.push((coefficient, var));
                sum.least += at_min.min(at_max);
                sum.most += at_min.max(at_max);
            }
        }
        if reach < LARGEST_SUM { Ok(sum) } else { Err(ModelError::Overflow) }
    }

    /// `expr <= 0`. Returns the number of its row, unless it needs none or is a clause.
    pub(super) fn at_most_zero(&mut self, guards: &[Decision], expr: LinearExpr) -> Encoded<Option<usize>> {
        let Sum { terms, limit, least, most } = self.sum_of(expr)?.reduced();
        let excess = most - limit;
        if excess <= 0 || self.is_never(guards) {
            return Ok(None);
        }
        // Then it is violated only if every term is at its most.
        let is_clause = terms.iter().all(|&(coefficient, _)| i128::from(coefficient).abs() >= excess);
        match terms[..] {
            // The comparison cannot hold, so one of the guards is false.
            _ if least > limit => self.implies(guards, []),
            // With one variable, it is a bound.
            [(coefficient, var)] => {
                let signed = if coefficient > 0 { var } else { -var };
                let high = limit.div_euclid(i128::from(coefficient).abs());
                self.implies(guards, [Decision::at_most(signed, clamped(high))]);
            }
            _ if is_clause && terms.iter().all(|&(_, var)| self.size(var) == 2) => {
                let is_less = |&(coefficient, var): &(i64, IntVar)| {
                    let (min, max) = self.bounds(var);
                    Decision::assign(var, if coefficient > 0 { min } else { max })
                };
                let literals: Vec<Decision> = terms.iter().map(is_less).collect();
                self.implies(guards, literals);
            }
            _ => {
                // No guard is known to be false here, so a flag that is constant is 1, and the row needs
                // none.
                let guard = Some(self.flag_of_all(guards)?).filter(|&flag| self.size(flag) > 1);
                self.rows.push(Row { guard, terms, limit, excess });
                return Ok(Some(self.rows.len() - 1));
            }
        }
        Ok(None)
    }

    /// `expr = 0`.
    pub(super) fn is_zero(&mut self, guards: &[Decision], expr: LinearExpr) -> Encoded {
        let sum = self.sum_of(expr.clone())?;
        // The sum is a multiple of its divisor, so it can equal no other number.
        if sum.limit % i128::from(sum.divisor()) != 0 {
            self.implies(guards, []);
            return Ok(());
        }
        // An equation that always holds is worth having in the linear relaxation too.
        let is_required = guards.iter().all(|guard| self.truth(guard) == Some(true));
        if !self.is_zero_by_values(guards, expr.clone())? || is_required {
            self.at_most_zero(guards, expr.clone())?;
            self.at_most_zero(guards, -expr)?;
        }
        Ok(())
    }

    /// `expr = 0`, if it is `±x ± y + c` on a few values. Returns whether it is.
    pub(super) fn is_zero_by_values(&mut self, guards: &[Decision], expr: LinearExpr) -> Encoded<bool> {
        let pair = self.sum_of(expr)?.as_pair(self);
        let Some((x, y, total)) = pair.filter(|&(_, y, _)| (3..=FEW_VALUES).contains(&self.size(y))) else {
            return Ok(false);
        };
        // Each value of either variable implies the one value of the other that makes up the total.
        for (own, other) in [(x, y), (y, x)] {
            let (min, max) = self.bounds(own);
            for value in min..=max {
                let rest = clamped(i128::from(total) - i128::from(value));
                self.implies(guards, [Decision::remove(own, value), Decision::assign(other, rest)]);
            }
        }
        Ok(true)
    }

    /// `expr != 0`.
    pub(super) fn is_not_zero(&mut self, guards: &[Decision], expr: LinearExpr) -> Encoded {
        let sum = self.sum_of(expr.clone())?;
        if !(sum.least..=sum.most).contains(&sum.limit) || self.is_never(guards) {
            return Ok(());
        }
        match (&sum.terms[..], sum.as_pair(self)) {
            ([], _) => self.implies(guards, []),
            (&[(coefficient, var)], _) => {
                if sum.limit % i128::from(coefficient) == 0 {
                    let excluded = clamped(sum.limit / i128::from(coefficient));
                    self.implies(guards, [Decision::remove(var, excluded)]);
                }
            }
            (_, Some((x, y, total))) if self.size(x) <= FEW_VALUES => {
                let (min, max) = self.bounds(x);
                for value in min..=max {
                    let rest = clamped(i128::from(total) - i128::from(value));
                    self.implies(guards, [Decision::remove(x, value), Decision::remove(y, rest)]);
                }
            }
            _ => {
                // Either `expr <= -1` or `expr >= 1`.
                let is_below = self.model.bool_var()?;
                let is_above = self.model.bool_var()?;
                self.implies(guards, [is_on(is_below), is_on(is_above)]);
                self.at_most_zero(&[is_on(is_below)], expr.clone() + 1)?;
                self.at_most_zero(&[is_on(is_above)], -expr + 1)?;
            }
        }
        Ok(())
    }

    /// A variable that is 1 if `expr <= 0`, and 0 if not.
    pub(super) fn flag_of_at_most_zero(&mut self, expr: LinearExpr) -> Encoded<IntVar> {
        let sum = self.sum_of(expr.clone())?;
        if sum.most <= sum.limit || sum.least > sum.limit {
            return self.model.constant((sum.most <= sum.limit).into());
        }
        let flag = self.model.bool_var()?;
        self.at_most_zero(&[is_on(flag)], expr.clone())?;
        self.at_most_zero(&[is_off(flag)], -expr + 1)?;
        Ok(flag)
    }

    /// `var` is in `set`.
    pub(super) fn member(&mut self, guards: &[Decision], var: IntVar, set: &ValueSet) {
        let (min, max) = self.bounds(var);
        for gap in set.complement().intersection(&(min..=max).into()).ranges() {
            let (first, last) = gap.into_inner();
            // For a gap at either end, one literal of the second form is false, which leaves a plain bound.
            let is_interior = min < first && last < max;
            if is_interior && (last - first < SHORT_GAP || self.size(var) <= FEW_VALUES) {
                for value in first..=last {
                    self.implies(guards, [Decision::remove(var, value)]);
                }
            } else {
                self.implies(guards, [Decision::at_most(var, first - 1), Decision::at_least(var, last + 1)]);
            }
        }
    }

    /// The number of `flags` that are 1 `is_odd`, or is even.
    fn parity(&mut self, guards: &[Decision], flags: &[IntVar], is_odd: bool) -> Encoded {
        let mut flags = flags.to_vec();
        while flags.len() > 3 {
            // One new flag takes the place of the last two, with their parity.
            let mut triple = flags.split_off(flags.len() - 2);
            triple.push(self.model.bool_var()?);
            self.parity(&[], &triple, false)?;
            flags.push(triple[2]);
        }
        // Bit `i` of a pattern is the value of flag `i`. Each pattern of the wrong parity gets the clause
        // that some flag differs from it.
        let wrong_patterns =
            (0..1u32 << flags.len()).filter(|pattern| (pattern.count_ones() % 2 == 1) != is_odd);
        for pattern in wrong_patterns {
            let differs = |(place, &flag): (usize, &IntVar)| {
                if pattern >> place & 1 == 1 { is_off(flag) } else { is_on(flag) }
            };
            self.implies(guards, flags.iter().enumerate().map(differs));
        }
        Ok(())
    }
}
