//! Orders that break symmetries: between two arrays, and between interchangeable values.
//!
//! Both are chains of Booleans, one link for each position, so their reasons are short clauses.

use std::borrow::Borrow;

use cp_core::statement::Statement;
use cp_core::{Constraint, LinearExpr, Model, ModelError};

use crate::checked::post_check;
use crate::flags::takers;
use crate::operands::collect_exprs;
use crate::{Compare, Logic, Modelling, Or};

/// One array comes before another in lexicographic order, as words do in a dictionary.
/// Domain-consistent.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let rows = model.int_grid(3, 4, 0..=1)?;
/// model.post_all(rows.windows(2).map(|pair| Lex::less(&pair[0], &pair[1])))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Lex {
    first: Vec<LinearExpr>,
    second: Vec<LinearExpr>,
    may_be_equal: bool,
}

impl Lex {
    /// `first` comes before `second`. An array comes before any longer one that starts with it.
    pub fn less(
        first: impl IntoIterator<Item: Into<LinearExpr>>,
        second: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Self {
        Self { first: collect_exprs(first), second: collect_exprs(second), may_be_equal: false }
    }

    /// `first` comes before `second`, or equals it.
    pub fn at_most(
        first: impl IntoIterator<Item: Into<LinearExpr>>,
        second: impl IntoIterator<Item: Into<LinearExpr>>,
    ) -> Self {
        Self { may_be_equal: true, ..Self::less(first, second) }
    }
}

impl Constraint for Lex {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { first, second, may_be_equal } = self;
        let (first, second) = (model.vars_for(first)?, model.vars_for(second)?);
        // If the arrays agree as far as both go, their lengths decide.
        let tie_is_in_order = first.len() < second.len() || (may_be_equal && first.len() == second.len());

        // From the back: whether the arrays are in order from this position on.
        let mut rest_is_in_order = model.constant(tie_is_in_order.into())?;
        for (&x, &y) in first.iter().zip(&second).rev() {
            rest_is_in_order = model.truth_of(x.at_most(y).and(x.less_than(y).or(rest_is_in_order)))?;
        }
        model.post(rest_is_in_order.equals(1))?;

        let length = first.len();
        post_check(model, "lexicographic order", [first, second].concat(), move |all| {
            let (first, second) = all.split_at(length);
            first < second || (may_be_equal && first == second)
        })
    }
}

/// Each of some values occurs only after the one before it has occurred (Law and Lee, 2004). Other
/// values are free.
///
/// It prunes each neighbouring pair of values apart.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// // The colours are alike, so they may as well come into use in order.
/// let colour = model.int_vars(10, 0..=3)?;
/// model.post(ValuePrecedence::new(&colour, 0..=3))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct ValuePrecedence {
    items: Vec<LinearExpr>,
    values: Vec<i64>,
}

impl ValuePrecedence {
    /// `values` first occur among `items` in this order, and none is skipped.
    pub fn new(
        items: impl IntoIterator<Item: Into<LinearExpr>>,
        values: impl IntoIterator<Item: Borrow<i64>>,
    ) -> Self {
        Self {
            items: collect_exprs(items),
            values: values.into_iter().map(|value| *value.borrow()).collect(),
        }
    }
}

impl Constraint for ValuePrecedence {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let (vars, values) = (model.vars_for(self.items)?, self.values);
        let stated =
            model.state(|| Statement::ValuePrecedence { vars: vars.clone(), values: values.clone() });
        model.enforce(stated, |model| {
            for pair in takers(model, &vars, &values)?.windows(2) {
                // Whether the earlier value of the pair is taken before the current position.
                let mut has_occurred = model.constant(0)?;
                for (&is_earlier, &is_later) in pair[0].iter().zip(&pair[1]) {
                    model.post(Or::new(&[!is_later, has_occurred]))?;
                    has_occurred = model.truth_of(has_occurred.or(is_earlier))?;
                }
            }

            post_check(model, "value precedence", vars, move |items| {
                values.windows(2).all(|pair| {
                    let first_later = items.iter().position(|&item| item == pair[1]);
                    first_later.is_none_or(|position| items[..position].contains(&pair[0]))
                })
            })
        })
    }
}
