//! The constraints that pick one of several things, and those on repeated values.

use std::collections::BTreeMap;

use cp_core::{Decision, IntVar, LinearExpr, ValueSet};

use super::{Encoded, Encoding, is_off, is_on};

/// An alldifferent goes by values if its variables have this many on average, or four for each variable.
const MOST_VALUES: u128 = 64;

/// Some case is selected, and that keeps the target down.
#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) target: IntVar,
    pub(crate) cases: Vec<Case>,
}

/// If the selector holds, then `target <= weight · var`.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) selector: Decision,
    /// It is not negative.
    pub(crate) weight: i64,
    pub(crate) var: IntVar,
    /// The row that says so, unless it is a clause or always holds.
    pub(crate) row: Option<usize>,
}

/// The product `factor · var`, and the literal that selects it.
#[derive(Clone)]
pub(super) struct Alternative {
    pub(super) selector: Decision,
    pub(super) factor: i64,
    pub(super) var: IntVar,
}

impl Encoding {
    /// `target` is at most the alternative that is selected. The caller sees to it that one is.
    fn at_most_selected(&mut self, target: IntVar, alternatives: &[Alternative]) -> Encoded {
        let mut cases = Vec::new();
        for Alternative { selector, factor, var } in alternatives.iter().cloned() {
            // The sign moves into the view, since the weight of a case is not negative.
            let weight = factor.abs();
            let var = if factor < 0 { -var } else { var };
            let row = self.at_most_zero(std::slice::from_ref(&selector), target - weight * var)?;
            cases.push(Case { selector, weight, var, row });
        }
        self.choices.push(Choice { target, cases });
        Ok(())
    }

    /// `result` equals the alternative that is selected. The caller sees to it that one is.
    pub(super) fn equals_selected(&mut self, result: IntVar, mut alternatives: Vec<Alternative>) -> Encoded {
        // The inequalities below say it all. These clauses add the link between single values, where there
        // are few.
        for Alternative { selector, factor, var } in &alternatives {
            self.is_zero_by_values(std::slice::from_ref(selector), result - *factor * *var)?;
        }
        self.at_most_selected(result, &alternatives)?;
        // With both sides negated, "at most" gives the other half of the equation.
        for alternative in &mut alternatives {
            alternative.factor = -alternative.factor;
        }
        self.at_most_selected(-result, &alternatives)
    }

    /// The entries that `index` can reach, each with the literal that it does.
    fn reachable<T: Copy>(&mut self, entries: &[T], index: IntVar, base: i64) -> Vec<(Decision, T)> {
        self.confine_index(index, base, entries.len());
        let select = |(&entry, position)| (Decision::assign(index, base.saturating_add(position)), entry);
        entries
            .iter()
            .zip(0..)
            .map(select)
            .filter(|(selector, _)| self.truth(selector) != Some(false))
            .collect()
    }

    pub(super) fn element(&mut self, array: &[IntVar], index: IntVar, base: i64, result: IntVar) -> Encoded {
        if array.iter().all(|&var| self.size(var) == 1) {
            let values: Vec<i64> = array.iter().map(|&var| self.bounds(var).0).collect();
            self.lookup(&values, index, base, result);
            return Ok(());
        }
        let entries = self.reachable(array, index, base);
        let alternatives =
            entries.into_iter().map(|(selector, var)| Alternative { selector, factor: 1, var });
        self.equals_selected(result, alternatives.collect())
    }

    pub(super) fn lookup(&mut self, values: &[i64], index: IntVar, base: i64, result: IntVar) {
        let entries = self.reachable(values, index, base);
        self.column(result, entries);
    }

    /// `var` has the value of each entry that is selected, and one that has its value is.
    fn column(&mut self, var: IntVar, entries: impl IntoIterator<Item = (Decision, i64)>) {
        let mut supports: BTreeMap<i64, Vec<Decision>> = BTreeMap::new();
        for (selector, value) in entries {
            self.clause([selector.negated(), Decision::assign(var, value)]);
            supports.entry(value).or_default().push(selector);
        }
        let (min, max) = self.bounds(var);
        let supported = supports.keys().copied().filter(|value| (min..=max).contains(value)).collect();
        self.member(&[], var, &supported);
        for (value, selectors) in supports {
            self.implies(&[Decision::assign(var, value)], selectors);
        }
    }

    /// Each row that fits the declared bounds has a selector. Some row is selected, and gives each variable
    /// its value.
    pub(super) fn table(&mut self, vars: &[IntVar], rows: &[Vec<i64>]) -> Encoded {
        let fits = |row: &&Vec<i64>| {
            vars.iter().zip(*row).all(|(&var, &value)| self.model.domains().contains(var, value))
        };
        let rows: Vec<&Vec<i64>> = rows.iter().filter(fits).collect();
        let selectors = self.model.bool_vars(rows.len())?;
        self.clause(selectors.iter().copied().map(is_on));
        for (place, &var) in vars.iter().enumerate() {
            let entries = selectors.iter().zip(&rows).map(|(&selector, row)| (is_on(selector), row[place]));
            self.column(var, entries);
        }
        Ok(())
    }

    /// No variable is above `result`, and one reaches it. A selector is on exactly when its variable does.
    pub(super) fn maximum(&mut self, vars: &[IntVar], result: IntVar) -> Encoded {
        let selectors = self.model.bool_vars(vars.len())?;
        self.clause(selectors.iter().copied().map(is_on));
        let mut alternatives = Vec::new();
        for (&var, selector) in vars.iter().zip(selectors) {
            self.at_most_zero(&[], var - result)?;
            self.at_most_zero(&[is_off(selector)], var - result + 1)?;
            alternatives.push(Alternative { selector: is_on(selector), factor: 1, var });
        }
        self.at_most_selected(result, &alternatives)
    }

    /// `forward[i] = j` exactly when `backward[j] = i`. Each array comes with its first index.
    pub(super) fn inverse(
        &mut self,
        [(forward, forward_base), (backward, backward_base)]: &[(Vec<IntVar>, i64); 2],
    ) {
        if forward.len() != backward.len() {
            return self.clause([]);
        }
        for &var in forward {
            self.confine_index(var, *backward_base, backward.len());
        }
        for &var in backward {
            self.confine_index(var, *forward_base, forward.len());
        }
        for (&image, from) in forward.iter().zip(0..) {
            for (&source, to) in backward.iter().zip(0..) {
                let goes = Decision::assign(image, backward_base.saturating_add(to));
                let returns = Decision::assign(source, forward_base.saturating_add(from));
                self.clause([goes.negated(), returns.clone()]);
                self.clause([returns.negated(), goes]);
            }
        }
    }

    /// No two of `vars` are equal.
    pub(super) fn distinct(&mut self, vars: &[IntVar]) -> Encoded {
        let count = vars.len() as u128;
        let values: u128 = vars.iter().map(|&var| u128::from(self.size(var))).sum();
        // By values, it takes a literal for each value of each variable. Wide variables differ pair by pair
        // instead.
        if count > 2 && values <= count * MOST_VALUES.max(4 * count) {
            self.all_different.push(vars.to_vec());
            return Ok(());
        }
        for (position, &var) in vars.iter().enumerate() {
            for &earlier in &vars[..position] {
                self.is_not_zero(&[], var - earlier)?;
            }
        }
        Ok(())
    }

    /// Each variable has an exempt value, or differs from all before it. Of two equal variables both are
    /// exempt or neither, so it is enough to ask the later one.
    pub(super) fn distinct_except(&mut self, vars: &[IntVar], exempt: &ValueSet) -> Encoded {
        for (position, &var) in vars.iter().enumerate() {
            let is_exempt = self.model.bool_var()?;
            self.member(&[is_on(is_exempt)], var, exempt);
            self.member(&[is_off(is_exempt)], var, &exempt.complement());
            for &earlier in &vars[..position] {
                self.is_not_zero(&[is_off(is_exempt)], var - earlier)?;
            }
        }
        Ok(())
    }

    /// `count` of the variables differ from all before them.
    pub(super) fn count_values(&mut self, vars: &[IntVar], count: IntVar) -> Encoded {
        let mut firsts = LinearExpr::default();
        for (position, &var) in vars.iter().enumerate() {
            let mut differences = Vec::new();
            for &earlier in &vars[..position] {
                let differs = self.model.bool_var()?;
                self.is_not_zero(&[is_on(differs)], var - earlier)?;
                self.is_zero(&[is_off(differs)], var - earlier)?;
                differences.push(is_on(differs));
            }
            firsts += self.flag_of_all(&differences)?;
        }
        self.is_zero(&[], firsts - count)
    }

    /// A variable takes one of `values` only if an earlier variable has taken the value before it.
    pub(super) fn value_precedence(&mut self, vars: &[IntVar], values: &[i64]) {
        for pair in values.windows(2) {
            for (position, &var) in vars.iter().enumerate() {
                let has_occurred = vars[..position].iter().map(|&earlier| Decision::assign(earlier, pair[0]));
                self.implies(&[Decision::assign(var, pair[1])], has_occurred);
            }
        }
    }
}
