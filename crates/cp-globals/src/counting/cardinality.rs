//! The global cardinality constraint, as a sum for each value and one over all the counts.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cp_core::{Constraint, Decision, IntVar, LinearExpr, Model, ModelError, ValueSet, sum};

use crate::Compare;
use crate::checked::post_check;
use crate::flags::takers;
use crate::operands::collect_exprs;

/// Each listed value is taken by a given number of the variables. Other values are free, unless the
/// constraint is [`closed`](Self::closed).
///
/// It prunes as a [`Count`](crate::Count) for each value does, and keeps the counts' total within the
/// number of variables.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let shifts = model.int_vars(8, 0..=2)?;
/// model.post(GlobalCardinality::within(&shifts, [(1, 3..=4), (2, 2..=2)]))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct GlobalCardinality {
    items: Vec<LinearExpr>,
    counts: Vec<(i64, Wanted)>,
    is_closed: bool,
}

/// How often a value is to occur.
#[derive(Clone, Debug)]
enum Wanted {
    Exactly(LinearExpr),
    Within(RangeInclusive<i64>),
}

impl GlobalCardinality {
    /// `counts` holds each `(value, count)`.
    pub fn new(
        items: impl IntoIterator<Item: Into<LinearExpr>>,
        counts: impl IntoIterator<Item = (i64, impl Into<LinearExpr>)>,
    ) -> Self {
        let counts = counts.into_iter().map(|(value, count)| (value, Wanted::Exactly(count.into())));
        Self { items: collect_exprs(items), counts: counts.collect(), is_closed: false }
    }

    /// `ranges` holds each `(value, least..=most)`.
    pub fn within(
        items: impl IntoIterator<Item: Into<LinearExpr>>,
        ranges: impl IntoIterator<Item = (i64, RangeInclusive<i64>)>,
    ) -> Self {
        let counts = ranges.into_iter().map(|(value, range)| (value, Wanted::Within(range)));
        Self { items: collect_exprs(items), counts: counts.collect(), is_closed: false }
    }

    /// Also forbids every value that is not listed.
    pub fn closed(self) -> Self {
        Self { is_closed: true, ..self }
    }
}

impl Wanted {
    /// The variable that counts among `items` items.
    fn into_var(self, model: &mut Model, items: usize) -> Result<IntVar, ModelError> {
        match self {
            Self::Exactly(count) => model.var_for(count),
            Self::Within(range) => {
                let count = model.int_var(0..=items as i64)?;
                model.post(Decision::keep(count, range))?;
                Ok(count)
            }
        }
    }
}

impl Constraint for GlobalCardinality {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let vars = model.vars_for(self.items)?;
        let values: Vec<i64> = self.counts.iter().map(|&(value, _)| value).collect();
        let listed = ValueSet::from(&values[..]);
        if self.is_closed {
            model.post_all(vars.iter().map(|&var| Decision::keep(var, listed.clone())))?;
        }
        let mut counts = Vec::new();
        for ((_, wanted), flags) in self.counts.into_iter().zip(takers(model, &vars, &values)?) {
            let count = wanted.into_var(model, vars.len())?;
            model.post(sum(flags).equals(count))?;
            counts.push(count);
        }

        // A value that is listed twice counts once towards the total.
        let distinct: BTreeMap<i64, IntVar> = values.iter().copied().zip(counts.iter().copied()).collect();
        let total = sum(distinct.into_values());
        let domains = model.domains();
        // A variable that has only listed values adds 1 to the total, whichever it takes.
        let always_counted = vars.iter().filter(|&&var| domains.count_in(var, &listed) == domains.size(var));
        model.post(total.clone().at_least(always_counted.count() as i64))?;
        model.post(total.at_most(vars.len() as i64))?;

        post_check(model, "global cardinality", [counts, vars].concat(), move |all| {
            let (counts, items) = all.split_at(values.len());
            let occurrences = |value: &i64| items.iter().filter(|&item| item == value).count() as i64;
            values.iter().map(occurrences).eq(counts.iter().copied())
        })
    }
}
