//! The model that propagates an encoding, with only those filters whose reasons can be derived.
//!
//! | module | job |
//! |---|---|
//! | `choice` | bounds a variable by the cases that are left |
//! | `subtours` | keeps a path from closing |
//! | `cycles` | refutes a cycle of differences, round which bounds would creep |
//! | `original` | gives the relaxation its rows, and holds each solution against the model as it was posted |
//!
//! Invariant: posting narrows nothing, so every deduction is made by an engine and reported.

mod choice;
mod cycles;
mod original;
mod subtours;

use cp_core::learning::Atom;
use cp_core::{Constraint, IntVar, LinearExpr, Model, ModelError};
use cp_globals::{AllDifferent, Compare, Consistency};

use crate::encode::Encoding;

/// How the reasons of a propagator are derived.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// From the row, the choice or the alldifferent with this number.
    Row(usize),
    Choice(usize),
    AllDifferent(usize),
    /// From the rows that it cites.
    Citing,
}

/// A model of the encoding, and the clauses that its engines start with.
pub(crate) struct Filters {
    pub(crate) model: Model,
    /// One for each of the model's propagators.
    pub(crate) roles: Vec<Role>,
    pub(crate) clauses: Vec<Vec<Atom>>,
}

impl Filters {
    /// The filters for the encoding of `original`.
    pub(crate) fn new(encoding: &Encoding, original: &Model) -> Result<Self, ModelError> {
        let mut filters = Self { model: encoding.model.clone(), roles: Vec::new(), clauses: Vec::new() };
        for clause in &encoding.clauses {
            let mut atoms = Vec::new();
            for literal in clause {
                Atom::spell_out(encoding.model.domains(), literal, &mut atoms);
            }
            filters.clauses.push(atoms);
        }
        for (number, row) in encoding.rows.iter().enumerate() {
            let inequality = LinearExpr::from_parts(row.terms.clone(), -row.limit).at_most(0);
            match row.guard {
                Some(guard) => filters.post(inequality.implied_by(guard), Role::Row(number))?,
                None => filters.post(inequality, Role::Row(number))?,
            }
        }
        for (number, vars) in encoding.all_different.iter().enumerate() {
            let adaptive = AllDifferent::new(vars).consistency(Consistency::Adaptive);
            if is_tight(encoding, vars) {
                filters.post(adaptive.consistency(Consistency::Value), Role::AllDifferent(number))?;
                filters.post(AllDifferent::new(vars), Role::AllDifferent(number))?;
            } else {
                filters.post(adaptive, Role::AllDifferent(number))?;
            }
        }
        for (number, choice) in encoding.choices.iter().enumerate() {
            filters.post(choice::BestCase::new(choice), Role::Choice(number))?;
        }
        for subtours in encoding.circuits.iter().filter_map(subtours::OpenPaths::new) {
            filters.post(subtours, Role::Citing)?;
        }
        if let Some(cycles) = cycles::NegativeCycles::new(encoding) {
            filters.post(cycles, Role::Citing)?;
        }
        filters.post(original::Original::new(encoding, original), Role::Citing)?;
        Ok(filters)
    }

    /// Posts `constraint`, and gives `role` to every propagator that it makes.
    pub(crate) fn post(&mut self, constraint: impl Constraint, role: Role) -> Result<(), ModelError> {
        self.model.post(constraint)?;
        self.roles.resize(self.model.propagator_count(), role);
        Ok(())
    }
}

/// Whether the variables have few values to spare, so that matching them always pays.
fn is_tight(encoding: &Encoding, vars: &[IntVar]) -> bool {
    let low = vars.iter().map(|&var| encoding.bounds(var).0).min().unwrap_or(0);
    let high = vars.iter().map(|&var| encoding.bounds(var).1).max().unwrap_or(0);
    high.abs_diff(low) < vars.len() as u64 * 5 / 4
}
