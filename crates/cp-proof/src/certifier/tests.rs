//! A faulty filter in the model that writes the proof must make VeriPB reject.

#[path = "../../tests/proofs/veripb.rs"]
mod veripb;

use cp_core::{
    Conflict, Context, Event, IntVar, LinearExpr, Model, ModelError, Priority, Propagator, Reason, Setup,
    Unexplained,
};
use cp_globals::Compare;
use cp_search::branch::{Brancher, Choice, Node};
use cp_search::{Search, Status};

use super::ProofFiles;
use crate::encode::Encoding;
use crate::filters::{Filters, Role};
use veripb::{Checker, bounds};

/// Takes the place of the filter for `x + y + z <= limit`.
#[derive(Clone)]
struct Sum {
    vars: Vec<IntVar>,
    limit: i64,
    /// How many of the variables its reasons name.
    named: usize,
}

impl Propagator for Sum {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.vars, Event::Min)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if self.vars.iter().map(|&var| ctx.min(var)).sum::<i64>() > self.limit { ctx.fail() } else { Ok(()) }
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.vars[..self.named].iter().for_each(|&var| reason.at_least(var, reason.min(var)));
        Ok(())
    }
}

/// Filters for a model that has only rows, with a [`Sum`] for the first row.
fn with_sum<const LIMIT: i64, const NAMED: usize>(
    encoding: &Encoding,
    _: &Model,
) -> Result<Filters, ModelError> {
    let mut filters = Filters { model: encoding.model.clone(), roles: Vec::new(), clauses: Vec::new() };
    let vars = encoding.rows[0].terms.iter().map(|&(_, var)| var).collect();
    filters.post(Sum { vars, limit: LIMIT, named: NAMED }, Role::Row(0))?;
    for (number, row) in encoding.rows.iter().enumerate().skip(1) {
        filters.post(LinearExpr::from_parts(row.terms.clone(), -row.limit).at_most(0), Role::Row(number))?;
    }
    Ok(filters)
}

/// VeriPB's verdict on the most that `x + y + z` can be, when those filters alone find and prove it.
fn verdict(
    checker: &Checker,
    make_filters: fn(&Encoding, &Model) -> Result<Filters, ModelError>,
) -> Result<String, String> {
    let mut model = Model::new();
    let vars = model.int_vars(3, 0..=9).unwrap();
    model.post((vars[0] + vars[1] + vars[2]).at_most(20)).unwrap();
    let worth = model.var_for(3 * vars[0] + 4 * vars[1] + 5 * vars[2]).unwrap();
    // The first search, which is sound, is made to find nothing.
    let search = Search::new(model).maximise(worth).branch(GiveUp);
    let outcome =
        search.certifier(ProofFiles { make_filters, ..ProofFiles::new(&checker.stem()) }).solve().unwrap();
    assert!(matches!(outcome.status(), Status::Optimal | Status::Infeasible));
    checker.verdict()
}

/// Claims that the root has no solution.
#[derive(Clone)]
struct GiveUp;

impl Brancher for GiveUp {
    fn attach(&mut self, _: &mut Model) -> Result<(), ModelError> {
        Ok(())
    }

    fn branch(&mut self, _: &mut Node, choice: &mut Choice) {
        choice.dead_end();
    }
}

#[test]
fn a_sound_filter_is_accepted_and_corrects_the_first_search() {
    let Some(checker) = Checker::new() else { return };
    assert_eq!(verdict(&checker, with_sum::<20, 3>), Ok(bounds(Some(-87), Some(-87))));
}

#[test]
fn an_unsound_propagator_is_rejected() {
    let Some(checker) = Checker::new() else { return };
    assert!(
        verdict(&checker, with_sum::<19, 3>).is_err_and(|said| said.contains("reverse unit propagation"))
    );
}

#[test]
fn a_reason_with_one_atom_dropped_is_rejected() {
    let Some(checker) = Checker::new() else { return };
    assert!(
        verdict(&checker, with_sum::<20, 2>).is_err_and(|said| said.contains("reverse unit propagation"))
    );
}
