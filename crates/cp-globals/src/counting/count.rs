//! Counting the occurrences of one value, and the conditions that hold.

use cp_core::{Constraint, IntVar, LinearExpr, Model, ModelError, sum};

use crate::checked::post_check;
use crate::operands::collect_exprs;
use crate::{Compare, Formula, Modelling};

/// Limits how many of some variables equal a value. Domain-consistent if the value and the limits are
/// numbers.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// const NIGHT: i64 = 2;
/// let shifts = model.int_vars(8, 0..=2)?;
/// model.post(Count::of(NIGHT, &shifts).at_least(2).at_most(3))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Count {
    items: Vec<LinearExpr>,
    value: LinearExpr,
    limits: Vec<(Limit, LinearExpr)>,
}

#[derive(Clone, Copy, Debug)]
enum Limit {
    AtLeast,
    AtMost,
    Exactly,
}

impl Count {
    /// The number of `items` that equal `value`, with no limit yet.
    pub fn of(value: impl Into<LinearExpr>, items: impl IntoIterator<Item: Into<LinearExpr>>) -> Self {
        Self { items: collect_exprs(items), value: value.into(), limits: Vec::new() }
    }

    /// The number is at least `count`.
    pub fn at_least(self, count: impl Into<LinearExpr>) -> Self {
        self.limited(Limit::AtLeast, count.into())
    }

    /// The number is at most `count`.
    pub fn at_most(self, count: impl Into<LinearExpr>) -> Self {
        self.limited(Limit::AtMost, count.into())
    }

    /// The number is `count`.
    pub fn equals(self, count: impl Into<LinearExpr>) -> Self {
        self.limited(Limit::Exactly, count.into())
    }

    fn limited(mut self, limit: Limit, count: LinearExpr) -> Self {
        self.limits.push((limit, count));
        self
    }
}

impl Constraint for Count {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let vars = model.vars_for(self.items)?;
        let value = model.var_for(self.value)?;
        let total = occurrences(model, &vars, value)?;
        for (limit, count) in self.limits {
            let count = model.var_for(count)?;
            model.post(match limit {
                Limit::AtLeast => total.clone().at_least(count),
                Limit::AtMost => total.clone().at_most(count),
                Limit::Exactly => total.clone().equals(count),
            })?;
            post_check(model, "count", [&[value, count], &vars[..]].concat(), move |values| {
                let (value, count) = (values[0], values[1]);
                let found = values[2..].iter().filter(|&&item| item == value).count() as i64;
                match limit {
                    Limit::AtLeast => found >= count,
                    Limit::AtMost => found <= count,
                    Limit::Exactly => found == count,
                }
            })?;
        }
        Ok(())
    }
}

/// How many of `vars` equal `value`, as a sum of Booleans.
pub(crate) fn occurrences(
    model: &mut Model,
    vars: &[IntVar],
    value: IntVar,
) -> Result<LinearExpr, ModelError> {
    model.count_true(vars.iter().map(|var| var.equals(value)))
}

macro_rules! one_of {
    ($(#[$doc:meta])* $name:ident, $compare:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        #[must_use = "a constraint does nothing until it is posted"]
        pub struct $name(Vec<Formula>);

        impl $name {
            /// The constraint on Booleans or other conditions. Posting refuses a variable that has a value
            /// other than 0 and 1.
            pub fn new(conditions: impl IntoIterator<Item: Into<Formula>>) -> Self {
                Self(conditions.into_iter().map(Into::into).collect())
            }
        }

        impl Constraint for $name {
            fn post(self, model: &mut Model) -> Result<(), ModelError> {
                let flags = self.0.into_iter().map(|condition| condition.into_flag(model));
                let total = sum(flags.collect::<Result<Vec<_>, _>>()?);
                model.post(total.$compare(1))
            }
        }
    };
}

one_of! {
    /// Exactly one of some conditions holds. Domain-consistent on Booleans.
    ExactlyOne, equals
}

one_of! {
    /// At most one of some conditions holds. Domain-consistent on Booleans.
    AtMostOne, at_most
}
