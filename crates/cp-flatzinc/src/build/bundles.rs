//! Gathers the small constraints on one variable into one propagator.
//!
//! Decompositions are mostly `x != y + c`, `b <-> x = c` and `b <-> x <= c`, dozens to a variable.
//! Bundled, they prune the same, and a change of the variable wakes one propagator instead of each.

use cp_core::{IntVar, MAX_VALUE, Model, ModelError};
use cp_globals::{Compare, DiffersFromEach, Indicators, Thresholds};

use super::Views;
use crate::presolve::{Alias, Solved, solve_for_variable};
use crate::program::{Comparison, Constraint, Guard, Relation, Term};

/// The bundles of one stored variable.
#[derive(Clone, Default)]
struct Bundle {
    /// The views that it differs from.
    differs_from: Vec<IntVar>,
    /// Values, each with the Boolean that says whether it takes that.
    values: Vec<(i64, IntVar)>,
    /// Limits, each with the Boolean that says whether it is at most that.
    limits: Vec<(i64, IntVar)>,
}

/// The constraints that have been gathered, and wait to be posted.
pub(super) struct Bundles<'a> {
    aliases: &'a [Alias],
    views: &'a Views,
    /// By the root of each class of aliases.
    bundles: Vec<Option<Box<Bundle>>>,
}

impl<'a> Bundles<'a> {
    pub(super) fn new(aliases: &'a [Alias], views: &'a Views) -> Self {
        Self { aliases, views, bundles: vec![None; aliases.len()] }
    }

    /// The bundle of the root of `alias`.
    fn of(&mut self, alias: Alias) -> &mut Bundle {
        self.bundles[alias.root].get_or_insert_default()
    }

    /// Takes `constraint` into a bundle, if it is of a kind that has one. Returns whether it did.
    pub(super) fn add(&mut self, model: &Model, constraint: &Constraint) -> bool {
        let Relation::Linear { terms, comparison, constant } = &constraint.relation else { return false };
        match (solve_for_variable(terms, *constant), *comparison, constraint.guard) {
            (Some(Solved::Alias { variable, alias }), Comparison::NotEqual, Guard::Always) => {
                let right = alias.through(self.aliases[alias.root]);
                self.add_disequality(model, self.aliases[variable], right)
            }
            (Some(Solved::Constant { variable, value }), _, Guard::Iff(flag)) => {
                let Some((factor, _)) = terms.iter().find(|(_, term)| term.variable().is_some()) else {
                    return false;
                };
                self.add_reified(self.aliases[variable], *factor, *comparison, value, flag)
            }
            _ => false,
        }
    }

    /// Takes `left != right`, unless both have one root or an offset is too large for a view.
    fn add_disequality(&mut self, model: &Model, left: Alias, right: Alias) -> bool {
        if left.root == right.root {
            return false;
        }
        // A bundle speaks of its root, so the relation is solved for each root in turn.
        let Ok(of_left) = self.views.alias(model, left.solve(right)) else { return false };
        let Ok(of_right) = self.views.alias(model, right.solve(left)) else { return false };
        self.of(left).differs_from.push(of_left);
        self.of(right).differs_from.push(of_right);
        true
    }

    /// Takes `flag <-> factor * left COMPARISON factor * value`, unless a number is too large for the engine.
    fn add_reified(
        &mut self,
        left: Alias,
        factor: i64,
        comparison: Comparison,
        value: i128,
        flag: Term,
    ) -> bool {
        let Ok(value) = i64::try_from(left.invert(value)) else { return false };
        if value.unsigned_abs() > MAX_VALUE.unsigned_abs() {
            return false;
        }
        let Ok(flag) = self.views.of(flag) else { return false };
        // A negative factor turns an inequality round, and so does a negated alias.
        let is_upper_bound = (factor > 0) == (left.sign > 0);
        let bundle = self.of(left);
        match comparison {
            Comparison::Equal => bundle.values.push((value, flag)),
            Comparison::NotEqual => bundle.values.push((value, !flag)),
            Comparison::AtMost if is_upper_bound => bundle.limits.push((value, flag)),
            // `root >= value` is the negation of `root <= value - 1`.
            Comparison::AtMost => bundle.limits.push((value - 1, !flag)),
        }
        true
    }

    /// Posts every bundle. A lone value or limit is posted as a plain reified comparison.
    pub(super) fn post(self, model: &mut Model) -> Result<(), ModelError> {
        for (&var, bundle) in self.views.variables().iter().zip(self.bundles) {
            let Some(Bundle { differs_from, values, limits }) = bundle.map(|bundle| *bundle) else {
                continue;
            };
            if !differs_from.is_empty() {
                model.post(DiffersFromEach::new(var, &differs_from))?;
            }
            match values[..] {
                [] => {}
                [(value, flag)] => model.post(var.equals(value).iff(flag))?,
                _ => model.post(Indicators::new(var, values))?,
            }
            match limits[..] {
                [] => {}
                [(limit, flag)] => model.post(var.at_most(limit).iff(flag))?,
                _ => model.post(Thresholds::new(var, limits))?,
            }
        }
        Ok(())
    }
}
