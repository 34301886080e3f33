//! The cost as a weighted sum, found by following the equations that define it.

use std::collections::BTreeMap;

use cp_core::{Domains, IntVar, MIN_VALUE, Quantity, Row, Rows, gcd};

use crate::overflow::{Overflow, add_product};

/// In every solution the cost is at least `constant + Σ weight · var`.
#[derive(Clone, Debug)]
pub struct Objective {
    /// Positive weights, of distinct variables that were not fixed.
    pub terms: Vec<(i64, IntVar)>,
    /// The rest of the sum.
    pub constant: i128,
    /// Every solution costs `residue` plus a multiple of `step`, which is positive.
    step: i64,
    residue: i64,
}

/// A sum over stored variables, by their ids.
#[derive(Clone, Default)]
struct Sum {
    weights: BTreeMap<usize, i64>,
    constant: i128,
}

impl Sum {
    /// Adds `weight · var`. A view's offset, or the value of a fixed variable, goes to the constant.
    fn add(&mut self, weight: i64, var: IntVar, domains: &Domains) -> Result<(), Overflow> {
        let (sign, offset) = var.sign_and_offset();
        let constant = i128::from(weight) * i128::from(domains.value(var).unwrap_or(offset));
        self.constant = self.constant.checked_add(constant).ok_or(Overflow)?;
        if !domains.is_fixed(var) {
            let total = self.weights.entry(var.id()).or_default();
            *total = add_product(*total, weight, sign)?;
        }
        Ok(())
    }

    /// A row as a sum that is at most 0, or equal to 0. `None` if it is guarded or has indicators.
    fn of_row(row: &Row, domains: &Domains) -> Option<Self> {
        let mut sum = Self { constant: row.limit.checked_neg()?, ..Self::default() };
        for &(coefficient, quantity) in &row.terms {
            let Quantity::Value(var) = quantity else { return None };
            sum.add(coefficient, var, domains).ok()?;
        }
        row.guard.is_none_or(|guard| guard.bounds(domains) == (1, 1)).then_some(sum)
    }

    /// Eliminates variable `id` by adding a multiple of `row`, if that can only lower the sum, and returns
    /// whether it did. A failure changes nothing.
    fn eliminate(&mut self, id: usize, row: &Self, is_equation: bool) -> bool {
        let Some(multiple) = self.cancelling_multiple(id, row) else { return false };
        // The sum of an inequality is at most 0, so a negative multiple of it could raise this one.
        if multiple < 0 && !is_equation {
            return false;
        }
        self.add_multiple(row, multiple).is_ok()
    }

    /// The whole multiple of `row` that cancels variable `id`, if there is one.
    fn cancelling_multiple(&self, id: usize, row: &Self) -> Option<i64> {
        let weight = *self.weights.get(&id)?;
        let coefficient = *row.weights.get(&id)?;
        let quotient = weight.checked_div(coefficient)?;
        (weight % coefficient == 0).then_some(-quotient)
    }

    /// Adds `multiple` times `row`. All is computed before anything is stored, so an overflow changes
    /// nothing.
    fn add_multiple(&mut self, row: &Self, multiple: i64) -> Result<(), Overflow> {
        let added = row.constant.checked_mul(multiple.into()).ok_or(Overflow)?;
        let constant = self.constant.checked_add(added).ok_or(Overflow)?;
        let updated = |(&id, &coefficient): (&usize, &i64)| {
            let weight = self.weights.get(&id).copied().unwrap_or(0);
            add_product(weight, coefficient, multiple).map(|total| (id, total))
        };
        let weights: Vec<_> = row.weights.iter().map(updated).collect::<Result<_, _>>()?;
        self.weights.extend(weights);
        self.constant = constant;
        Ok(())
    }
}

impl Objective {
    /// Expands `cost` as far as `rows` define it. It is its own only term if they do not.
    pub fn of(cost: IntVar, rows: &Rows, domains: &Domains) -> Self {
        // A derived variable is as a rule made after its sources. The cost may be made first.
        let mut definitions: Vec<Option<&Row>> = vec![None; domains.var_count()];
        let mut bounds_on_cost = Vec::new();
        for row in rows.rows.iter().filter(|row| row.guard.is_none()) {
            let ids = row.terms.iter().map(|&(_, quantity)| quantity.var().id());
            let Some(defined) = ids.max_by_key(|&id| (id == cost.id(), id)) else { continue };
            if row.is_equation {
                // Of several equations for one variable, the first of the longest is kept.
                let known = &mut definitions[defined];
                *known = known.filter(|known| known.terms.len() >= row.terms.len()).or(Some(row));
            } else if defined == cost.id() {
                bounds_on_cost.push(row);
            }
        }
        // Without an equation for the cost, an inequality serves if it is the only one.
        if let [only] = bounds_on_cost[..] {
            definitions[cost.id()].get_or_insert(only);
        }

        let mut sum = Sum::default();
        // One term with a weight of 1 cannot overflow.
        let _ = sum.add(1, cost, domains);
        // Whether the sum equals the cost, rather than only bounding it.
        let mut is_exact = true;
        let mut pending = vec![cost.id()];
        while let Some(id) = pending.pop() {
            let is_derived = id == cost.id() || domains.size(domains.stored_var(id)) > 2;
            // Each definition is taken when it is tried, so the expansion ends even if they form a cycle.
            if let Some(row) = definitions[id].take().filter(|_| is_derived)
                && let Some(definition) = Sum::of_row(row, domains)
                && sum.eliminate(id, &definition, row.is_equation)
            {
                is_exact &= row.is_equation;
                pending.extend(definition.weights.keys());
            }
        }
        let signed = |(id, weight): (usize, i64)| {
            let var = domains.stored_var(id);
            (weight.abs(), if weight < 0 { -var } else { var })
        };
        let terms: Vec<_> = sum.weights.into_iter().filter(|&(_, weight)| weight != 0).map(signed).collect();
        // Each term moves in multiples of its weight times its variable's step, and so the sum in multiples
        // of their greatest common divisor. Any one value of the sum then gives the residue.
        let steps = terms
            .iter()
            .map(|&(weight, var)| weight.checked_mul(Self::step_of(var, domains)).unwrap_or(weight));
        let step = if is_exact { steps.fold(0, gcd).max(1) } else { 1 };
        let modulus = i128::from(step);
        let least = terms.iter().map(|&(weight, var)| i128::from(weight) * i128::from(domains.min(var)));
        let residue =
            least.fold(sum.constant.rem_euclid(modulus), |total, least| (total + least).rem_euclid(modulus));
        Self { terms, constant: sum.constant, step, residue: residue as i64 }
    }

    /// The highest cost below `best` that a solution within the domains can have, as far as divisibility tells.
    pub fn below(&self, best: i64) -> i64 {
        let excess = (i128::from(best) - 1 - i128::from(self.residue)).rem_euclid(self.step.into());
        (best - 1).saturating_sub(excess as i64).max(MIN_VALUE - 1)
    }

    /// A number that divides the difference of any two values of `var`. It is 0 for a fixed one.
    pub fn step_of(var: IntVar, domains: &Domains) -> i64 {
        let mut step = 0;
        for range in domains.ranges(var) {
            step = if range.start() < range.end() { 1 } else { gcd(step, range.start() - domains.min(var)) };
            if step == 1 {
                break;
            }
        }
        step
    }
}
