//! Puts a wrong reason in the terms of the test that found it.
//!
//! The engine speaks of stored variables and masks. The author of a test knows only the variables of the case, in
//! the order in which they were made, and their values as seen through any view.

use crate::learning::{Audit, Exclusion};
use crate::{Domains, IntVar};

pub(super) struct Wording<'a> {
    pub(super) vars: &'a [IntVar],
    /// The values with which each of `vars` began.
    pub(super) declared: &'a [Vec<i64>],
    pub(super) domains: &'a Domains,
}

impl Wording<'_> {
    /// Says that `witness`, a solution as the value of each stored variable, refutes `audit`.
    pub(super) fn wrong_reason(&self, audit: &Audit, witness: &[i64]) -> String {
        let facts: Vec<String> = audit.premises.iter().map(|&premise| self.fact(premise)).collect();
        let facts =
            if facts.is_empty() { "only what holds at the root".to_owned() } else { facts.join(" and ") };
        let purpose = match audit.conclusion {
            Some(conclusion) => format!("for {}", self.fact(conclusion)),
            None => "to fail".to_owned(),
        };
        let solution: Vec<i64> = self.vars.iter().map(|var| var.outward(witness[var.id()])).collect();
        format!(
            "{} stated {facts}, which is no reason {purpose}: see the solution {solution:?}",
            audit.author
        )
    }

    /// The stored variable `id`, by its place among a solution's values.
    pub(super) fn variable(&self, id: u32) -> String {
        match self.position(id) {
            Some(position) => format!("values[{position}]"),
            None => format!("the auxiliary variable {id}"),
        }
    }

    /// The first of the case's variables that is a view of the stored variable `id`.
    fn position(&self, id: u32) -> Option<usize> {
        self.vars.iter().position(|var| var.id() == id as usize)
    }

    /// The values that `exclusion` leaves to its variable.
    fn fact(&self, exclusion: Exclusion) -> String {
        let variable = self.variable(exclusion.id);
        let Some(position) = self.position(exclusion.id) else { return format!("a fact about {variable}") };
        let var = self.vars[position];
        let mut left = self.declared[position].clone();
        left.retain(|&value| exclusion.allows(self.domains, var.inward(value)));
        format!("{variable} in {left:?}")
    }
}
