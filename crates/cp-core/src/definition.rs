//! A variable that stands for a linear expression.
//!
//! Where a view will not do, a new variable is tied to the expression by bounds, in O(n) a call. This
//! lives here so that a search can take an expression as its objective without knowing any constraint.

use crate::statement::{Statement, Test};
use crate::{
    Conflict, Context, Domains, Event, IntVar, LinearExpr, MAX_VALUE, MIN_VALUE, Model, ModelError,
    Propagator, Reason, Relaxation, Setup, Unexplained,
};

/// No partial sum may be larger than this, so that adding two of them cannot overflow.
const LARGEST_SUM: i128 = i128::MAX / 4;

impl Model {
    /// A variable that always equals `expr`. For a number, a variable or `±x + c` it is a free view.
    ///
    /// ```
    /// let mut model = cp_core::Model::new();
    /// let (x, y) = (model.int_var(0..=9)?, model.int_var(1..=2)?);
    /// let profit = model.var_for(3 * x - 2 * y)?;
    /// assert_eq!((model.domains().min(profit), model.domains().max(profit)), (-4, 25));
    /// # Ok::<(), cp_core::ModelError>(())
    /// ```
    ///
    /// # Errors
    /// [`ModelError::Overflow`] if the expression can reach a value that no variable can take.
    pub fn var_for(&mut self, expr: impl Into<LinearExpr>) -> Result<IntVar, ModelError> {
        let expr = expr.into();
        if let Some(var) = expr.as_var() {
            return self.check_vars(&[var]).map(|()| var);
        }
        let (parts, constant) = expr.into_parts()?;
        let mut terms = Vec::with_capacity(parts.len() + 1);
        for (coefficient, var) in parts {
            self.check_vars(&[var])?;
            let weight = coefficient.checked_abs().ok_or(ModelError::Overflow)?;
            // A negative coefficient moves its sign into a view, so that every weight is positive.
            terms.push((weight, if coefficient < 0 { -var } else { var }));
        }
        let (min, max) = value_range(self.domains(), &terms, constant).ok_or(ModelError::Overflow)?;
        match terms[..] {
            _ if min == max => self.constant(min),
            [(1, var)] => self.offset(var, min - self.domains().min(var)),
            _ => {
                let result = self.int_var(min..=max)?;
                terms.push((1, -result));
                self.post(Definition { terms, total: -constant })?;
                Ok(result)
            }
        }
    }

    /// [`var_for`](Self::var_for) each of `exprs`.
    pub fn vars_for(
        &mut self,
        exprs: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Result<Vec<IntVar>, ModelError> {
        exprs.into_iter().map(|expr| self.var_for(expr)).collect()
    }
}

/// The least and the greatest value of `Σ weight · var + constant`, if a variable can take both.
fn value_range(domains: &Domains, terms: &[(i64, IntVar)], constant: i128) -> Option<(i64, i64)> {
    // The sum of the absolute values bounds every partial sum, in any order and in any later domains.
    let mut magnitude = constant.checked_abs()?;
    for &(weight, var) in terms {
        let farthest = domains.max(var).max(-domains.min(var));
        magnitude = magnitude.checked_add(i128::from(weight) * i128::from(farthest))?;
    }
    if magnitude > LARGEST_SUM {
        return None;
    }
    let (low, high) = bounds_of_sum(domains, terms);
    let as_value =
        |sum: i128| i64::try_from(sum).ok().filter(|value| (MIN_VALUE..=MAX_VALUE).contains(value));
    as_value(low + constant).zip(as_value(high + constant))
}

#[inline]
fn bounds_of_sum(domains: &Domains, terms: &[(i64, IntVar)]) -> (i128, i128) {
    let (mut low, mut high) = (0, 0);
    for &(weight, var) in terms {
        low += i128::from(weight) * i128::from(domains.min(var));
        high += i128::from(weight) * i128::from(domains.max(var));
    }
    (low, high)
}

/// `Σ weight · var = total`, with positive weights and distinct variables.
#[derive(Clone)]
struct Definition {
    terms: Vec<(i64, IntVar)>,
    total: i128,
}

impl Propagator for Definition {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.terms.iter().try_for_each(|&(_, var)| setup.watch(var, Event::Bounds))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (low, high) = bounds_of_sum(ctx, &self.terms);
        // How far any one term may rise above its minimum, and fall below its maximum.
        let rise = self.total - low;
        let fall = high - self.total;
        if rise < 0 || fall < 0 {
            return ctx.fail();
        }
        // Narrowing a term only shrinks the room of the others, so `rise` and `fall` stay sound throughout.
        for &(weight, var) in &self.terms {
            let weight = i128::from(weight);
            let (min, max) = (ctx.min(var), ctx.max(var));
            let span = weight * i128::from(max - min);
            if span > rise {
                ctx.set_max(var, min + (rise / weight) as i64)?;
            }
            if span > fall {
                ctx.set_min(var, max - (fall / weight) as i64)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        // Either the minima add up to too much, or the maxima to too little.
        let negated = self.terms.iter().map(|&(weight, var)| (weight, -var));
        reason
            .sum_exceeds(self.terms.iter().copied(), self.total)
            .or_else(|Unexplained| reason.sum_exceeds(negated, -self.total))
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        relaxation.equals(self.terms.iter().copied(), self.total);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let products =
            self.terms.iter().map(|&(weight, var)| i128::from(weight) * i128::from(domains.min(var)));
        products.sum::<i128>() == self.total
    }

    fn statement(&self) -> Statement {
        let sum = LinearExpr::from_parts(self.terms.clone(), -self.total);
        // The constant 0 is the stored variable with the id 0.
        let never = IntVar::stored(0, self.terms[0].1.model);
        Statement::Tested { test: Test::IsZero(sum), truth: true, flag: !never, is_equivalence: false }
    }

    fn name(&self) -> &'static str {
        "the definition of an expression"
    }
}
