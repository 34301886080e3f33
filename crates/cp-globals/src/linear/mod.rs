//! Linear constraints: how they are written, and which propagator each one gets.
//!
//! Posting brings a constraint to the form `Σ weight · var  =  limit` (or `<=`), with distinct unfixed
//! variables and positive weights that have no common divisor. It costs O(n log n).

mod pair;
mod sum;
mod supported;
mod total;

use std::ops::Not;

use cp_core::statement::Test;
use cp_core::{Domains, IntVar, LinearExpr, Model, ModelError, gcd};

use crate::filter::magnitude;
use crate::member::{AtMost, IsValue};
use crate::number::Number;
use crate::reify::{Switch, reifiable};
use pair::{PairAtMost, Same};
use sum::{SumAtMost, SumEquals};
use supported::SupportedSum;
use total::{Recomputed, Running, Term, Total};

/// From this many terms on, updating a sum is cheaper than adding it up again.
const LONG_SUM: usize = 9;

/// Compares variables, [expressions](LinearExpr) and numbers, and so makes a [`Linear`] constraint.
///
/// ```
/// use cp_core::{LinearExpr, Model};
/// use cp_globals::Compare;
///
/// let mut model = Model::new();
/// let (x, late) = (model.int_vars(3, 0..=9)?, model.bool_var()?);
/// model.post((2 * x[0] + x[1] - 3).at_most(x[2]))?;
/// model.post(x.iter().sum::<LinearExpr>().equals(12))?;
/// model.post(x[2].greater_than(7).iff(late))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
pub trait Compare: Into<LinearExpr> {
    /// `self = other`.
    fn equals(self, other: impl Into<LinearExpr>) -> Linear {
        Linear::new(self.into() - other.into(), Relation::Equal)
    }

    /// `self != other`.
    fn differs_from(self, other: impl Into<LinearExpr>) -> Linear {
        Linear::new(self.into() - other.into(), Relation::NotEqual)
    }

    /// `self <= other`.
    fn at_most(self, other: impl Into<LinearExpr>) -> Linear {
        Linear::new(self.into() - other.into(), Relation::AtMost)
    }

    /// `self < other`.
    fn less_than(self, other: impl Into<LinearExpr>) -> Linear {
        (self.into() + 1).at_most(other)
    }

    /// `self >= other`.
    fn at_least(self, other: impl Into<LinearExpr>) -> Linear {
        Linear::new(self.into() - other.into() + 1, Relation::Above)
    }

    /// `self > other`.
    fn greater_than(self, other: impl Into<LinearExpr>) -> Linear {
        Linear::new(self.into() - other.into(), Relation::Above)
    }
}

impl<T: Into<LinearExpr>> Compare for T {}

/// How an expression compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Relation {
    Equal,
    NotEqual,
    AtMost,
    Above,
}

/// A linear equation, inequality or disequation. [`Compare`] makes one.
///
/// Inequalities, disequations and `x = ±y + c` are domain-consistent. Other equations move the bounds
/// until each has a support among the real numbers; with coefficients of ±1 that is bounds consistency.
///
/// No sum wraps. Posting returns [`ModelError::Overflow`] if the terms could add up to 2^126.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Linear {
    expr: LinearExpr,
    relation: Relation,
    domain_consistent: bool,
}

impl Linear {
    fn new(expr: LinearExpr, relation: Relation) -> Self {
        Self { expr, relation, domain_consistent: false }
    }

    /// Makes an equation remove every value without a support, as an index `n * row + column` needs.
    ///
    /// This tries each combination of values of all variables but the largest, so it waits until there
    /// are at most 65,536 of them. It has no effect on a reified equation.
    pub fn domain_consistent(self) -> Self {
        Self { domain_consistent: true, ..self }
    }

    /// If it says `x = v` or `x != v`: the variable, the value and whether they are to be equal.
    pub(crate) fn as_value_test(&self) -> Option<(IntVar, i64, bool)> {
        let are_equal = match self.relation {
            Relation::Equal => true,
            Relation::NotEqual => false,
            Relation::AtMost | Relation::Above => return None,
        };
        let (terms, constant) = self.expr.clone().into_parts().ok()?;
        let [(sign @ (1 | -1), var)] = terms[..] else { return None };
        // `sign * x + constant = 0`, and a sign is its own inverse.
        let value = i64::try_from(constant).ok()?.checked_mul(-sign)?;
        Some((var, value, are_equal))
    }

    /// What it tests, and the truth that it asks of that.
    fn test(&self) -> (Test, bool) {
        let expr = self.expr.clone();
        match self.relation {
            Relation::Equal => (Test::IsZero(expr), true),
            Relation::NotEqual => (Test::IsZero(expr), false),
            Relation::AtMost => (Test::AtMostZero(expr), true),
            Relation::Above => (Test::AtMostZero(expr), false),
        }
    }

    /// Brings it to its normal form, and ties the cheapest propagator for that to `switch`.
    fn post_under(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let is_equation = matches!(self.relation, Relation::Equal | Relation::NotEqual);
        let is_negated = matches!(self.relation, Relation::NotEqual | Relation::Above);
        // Only `=` and `<=` have propagators. The other two relations are their negations.
        let switch = if is_negated { switch.negated() } else { switch };
        let mut form = NormalForm::new(model, self.expr, is_equation)?;
        if let Some(truth) = form.reduce(model.domains()) {
            return switch.post_known(model, truth);
        }
        // From here on the limit lies between the bounds of the sum.
        let limit = form.limit as i64;
        // A single term has the weight 1, since the common divisor is gone.
        match form.terms[..] {
            [x] if is_equation => return IsValue { var: x.var, value: limit }.post_under(model, switch),
            [x] => return AtMost { var: x.var, limit }.post_under(model, switch),
            [Term { weight: 1, var: x }, Term { weight: 1, var: y }] => {
                if !is_equation {
                    return switch.post(model, PairAtMost { x, y, limit });
                }
                // `x = limit - y`. If that view cannot be made, the general sum takes over.
                if let Ok(rest) = model.offset(-y, limit) {
                    return switch.post(model, Same::new(x, rest));
                }
            }
            _ => {}
        }
        if self.domain_consistent && is_equation && switch.demand(model.domains()) == Some(true) {
            if i64::holds(form.magnitude) {
                model.post(SupportedSum::<i64>::new(&form.terms, limit))?;
            } else {
                model.post(SupportedSum::new(&form.terms, form.limit))?;
            }
        }
        form.post_sum(model, switch)
    }
}

reifiable!(Linear);

impl Not for Linear {
    type Output = Self;

    /// The opposite comparison.
    fn not(self) -> Self {
        let relation = match self.relation {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::AtMost => Relation::Above,
            Relation::Above => Relation::AtMost,
        };
        Self { relation, ..self }
    }
}

/// `Σ terms = limit`, or `Σ terms <= limit`.
struct NormalForm {
    terms: Vec<Term>,
    limit: i128,
    is_equation: bool,
    /// No partial sum, with or without the limit, is larger in absolute value.
    magnitude: i128,
}

impl NormalForm {
    fn new(model: &Model, expr: LinearExpr, is_equation: bool) -> Result<Self, ModelError> {
        let (parts, constant) = expr.into_parts()?;
        parts.iter().try_for_each(|&(_, var)| model.check_vars(&[var]))?;
        Self::without_fixed(model.domains(), parts, constant, is_equation).ok_or(ModelError::Overflow)
    }

    /// Moves the constant and the fixed terms into the limit, and the signs into views. `None` means that
    /// a sum could overflow 128 bits.
    fn without_fixed(
        domains: &Domains,
        parts: Vec<(i64, IntVar)>,
        constant: i128,
        is_equation: bool,
    ) -> Option<Self> {
        let mut terms = Vec::with_capacity(parts.len());
        let mut limit = constant.checked_neg()?;
        let mut reach = 0i128;
        for (coefficient, var) in parts {
            if let Some(value) = domains.value(var) {
                limit = limit.checked_sub(i128::from(coefficient) * i128::from(value))?;
            } else {
                let weight = coefficient.checked_abs()?;
                reach = reach.checked_add(i128::from(weight) * magnitude(domains, var))?;
                terms.push(Term { weight, var: if coefficient < 0 { -var } else { var } });
            }
        }
        let magnitude = reach.checked_add(limit.checked_abs()?)?;
        i128::holds(magnitude).then_some(Self { terms, limit, is_equation, magnitude })
    }

    /// Divides by the weights' common divisor. Returns the truth, if that or the bounds settle it.
    fn reduce(&mut self, domains: &Domains) -> Option<bool> {
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(term.weight, divisor));
        if divisor > 1 {
            if self.is_equation && self.limit % i128::from(divisor) != 0 {
                return Some(false);
            }
            for term in &mut self.terms {
                term.weight /= divisor;
            }
            // The sum is an integer, so the limit of an inequality is rounded down, also below 0.
            self.limit = self.limit.div_euclid(divisor.into());
        }
        let (low, high) = total::add_up(domains, &self.terms);
        match self.is_equation {
            true => sum::equality(low, high, self.limit),
            false => sum::inequality(low, high, self.limit),
        }
    }

    /// Chooses the width of the numbers, and how the bounds of the sum are kept.
    fn post_sum(self, model: &mut Model, switch: Switch) -> Result<(), ModelError> {
        let Self { terms, limit, is_equation, magnitude } = self;
        let goal = Goal { switch, limit, is_equation };
        // A disequation only waits for its last variable, and has no use for running bounds.
        let needs_bounds =
            !is_equation || (switch.sides.enforce && switch.demand(model.domains()) != Some(false));
        match terms[..] {
            _ if !i64::holds(magnitude) => goal.post(model, Recomputed::<i128, _>::new(terms)),
            [x, y] => goal.post(model, Recomputed::<i64, _>::new([x, y])),
            [x, y, z] => goal.post(model, Recomputed::<i64, _>::new([x, y, z])),
            _ if terms.len() >= LONG_SUM && needs_bounds => {
                let total = Running::new(model, terms);
                goal.post(model, total)
            }
            _ => goal.post(model, Recomputed::<i64, _>::new(terms)),
        }
    }
}

/// What is asked of a sum, however that is kept.
struct Goal {
    switch: Switch,
    limit: i128,
    is_equation: bool,
}

impl Goal {
    fn post<T: Total>(self, model: &mut Model, total: T) -> Result<(), ModelError> {
        let limit = T::Number::of(self.limit);
        match self.is_equation {
            true => self.switch.post(model, SumEquals { total, limit }),
            false => self.switch.post(model, SumAtMost { total, limit }),
        }
    }
}
