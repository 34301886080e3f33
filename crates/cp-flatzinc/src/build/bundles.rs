//! Gathers the small constraints on one variable into one propagator.
//!
//! Decompositions are mostly `x != y + c`, `b <-> x = c` and `b <-> x <= c`, dozens to a variable.
//! Bundled, they prune the same, and a change of the variable wakes one propagator instead of each.

use cp_core::{IntVar, Model, ModelError};
use cp_globals::{Compare, DiffersFromEach, Indicators, Thresholds};

use super::Views;
use crate::presolve::{Alias, solve_for_variable};
use crate::program::{Comparison, Constraint, Guard, Relation};

/// The bundles of one stored variable.
#[derive(Clone, Default)]
struct Bundle {
    /// The views that it differs from.
    rivals: Vec<IntVar>,
    /// Values, each with the Boolean that says whether it takes that.
    values: Vec<(i64, IntVar)>,
    /// Limits, each with the Boolean that says whether it is at most that.
    limits: Vec<(i64, IntVar)>,
}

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

    fn of(&mut self, alias: Alias) -> &mut Bundle {
        self.bundles[alias.root].get_or_insert_default()
    }

    /// Takes `constraint` into a bundle, if it is of a kind that has one.
    pub(super) fn add(&mut self, model: &Model, constraint: &Constraint) -> Option<()> {
        let Relation::Linear { terms, comparison, constant } = &constraint.relation else { return None };
        let (variable, offset, other) = solve_for_variable(terms, *constant)?;
        let left = self.aliases[variable];
        match (comparison, constraint.guard, other) {
            (Comparison::NotEqual, Guard::Always, Some((sign, root))) => {
                let right = Alias { root, sign, offset }.through(self.aliases[root]);
                let view = |alias| self.views.alias(model, alias).ok().filter(|_| left.root != right.root);
                let (of_left, of_right) = (view(left.solve(right))?, view(right.solve(left))?);
                self.of(left).rivals.push(of_left);
                self.of(right).rivals.push(of_right);
            }
            (_, Guard::Iff(flag), None) => {
                let value =
                    i64::try_from(left.invert(offset)).ok().filter(|value| value.unsigned_abs() < 1 << 62)?;
                let flag = self.views.of(flag).ok()?;
                let (factor, _) = terms.iter().find(|(_, term)| term.variable().is_some())?;
                match comparison {
                    Comparison::Equal => self.of(left).values.push((value, flag)),
                    Comparison::NotEqual => self.of(left).values.push((value, !flag)),
                    Comparison::AtMost if (*factor > 0) == (left.sign > 0) => {
                        self.of(left).limits.push((value, flag))
                    }
                    Comparison::AtMost => self.of(left).limits.push((value - 1, !flag)),
                }
            }
            _ => return None,
        }
        Some(())
    }

    pub(super) fn post(self, model: &mut Model) -> Result<(), ModelError> {
        for (&var, bundle) in self.views.variables().iter().zip(self.bundles) {
            let Some(Bundle { rivals, values, limits }) = bundle.map(|bundle| *bundle) else { continue };
            if !rivals.is_empty() {
                model.post(DiffersFromEach::new(var, &rivals))?;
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
