//! Stands for the model as a whole. It filters nothing, but gives the linear relaxation the rows that the
//! formula has, and holds each solution against the propagators of the model as it was posted.

use std::sync::Arc;

use cp_core::{
    Conflict, Context, Decision, Domains, Engine, IntVar, Model, ModelError, Propagation, Propagator,
    Relaxation, Setup,
};

use crate::encode::{Encoding, Row};

/// `Σ coefficient · var` is at most `limit` or equal to it, exactly as the formula says.
struct NumberedRow {
    /// Its position among the rows and then the clauses of the encoding. An equation has that of its first
    /// half.
    number: u32,
    terms: Vec<(i64, IntVar)>,
    limit: i128,
    is_equation: bool,
}

#[derive(Clone)]
pub(super) struct Original {
    engine: Arc<Engine>,
    /// Its variables, but for those that its constraints made for themselves.
    vars: Arc<[IntVar]>,
    rows: Arc<[NumberedRow]>,
}

impl Original {
    pub(super) fn new(encoding: &Encoding, model: &Model) -> Self {
        let declared = model.posted().into_iter().flat_map(|posted| &posted.vars);
        let vars = model.domains().vars().zip(declared).filter(|(_, declared)| !declared.is_internal);
        Self {
            engine: Arc::new(Engine::new(model.clone())),
            vars: vars.map(|(var, _)| var).collect(),
            rows: numbered_rows(encoding).into(),
        }
    }
}

/// Whether two rows make an equation.
fn are_opposite(row: &Row, next: &Row) -> bool {
    let negated = row.terms.iter().map(|&(coefficient, var)| (coefficient.wrapping_neg(), var));
    row.guard.is_none()
        && next.guard.is_none()
        && row.limit == -next.limit
        && negated.eq(next.terms.iter().copied())
}

/// The rows whose coefficients fit, and the clauses on variables of two values.
fn numbered_rows(encoding: &Encoding) -> Vec<NumberedRow> {
    let mut numbered = Vec::new();
    let mut rows = encoding.rows.iter().zip(0..).peekable();
    while let Some((row, number)) = rows.next() {
        let is_equation = rows.next_if(|(next, _)| are_opposite(row, next)).is_some();
        let mut terms = row.terms.clone();
        let mut limit = row.limit;
        if let Some(guard) = row.guard {
            // `sum + excess · guard <= limit + excess` is the row if the guard is 1, and always holds if it
            // is 0.
            let Ok(excess) = i64::try_from(row.excess) else { continue };
            terms.push((excess, guard));
            limit += row.excess;
        }
        numbered.push(NumberedRow { number, terms, limit, is_equation });
    }
    for (clause, number) in encoding.clauses.iter().zip(encoding.rows.len() as u32..) {
        // Not all of the literals are false: at most `clause.len() - 1` of them.
        let mut row =
            NumberedRow { number, terms: Vec::new(), limit: clause.len() as i128 - 1, is_equation: false };
        for literal in clause {
            let (min, max) = encoding.bounds(literal.var());
            if max - min == 1 {
                // `sign · (var - when_true)` is 1 if the literal is false, and 0 if it is true.
                let (sign, when_true) = if literal.allows(max) { (-1, max) } else { (1, min) };
                row.terms.push((sign, literal.var()));
                row.limit += i128::from(sign * when_true);
            }
        }
        // A literal on a wider variable has got no term, and then the clause has no row.
        if row.terms.len() == clause.len() {
            numbered.push(row);
        }
    }
    numbered
}

impl Propagator for Original {
    fn attach(&mut self, _: &mut Setup) -> Result<(), ModelError> {
        Ok(())
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        for row in self.rows.iter() {
            let terms = row.terms.iter().copied();
            if row.is_equation {
                relaxation.equals(terms, row.limit)
            } else {
                relaxation.at_most(terms, row.limit)
            }
            relaxation.number(row.number);
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let mut engine = Engine::clone(&self.engine);
        for &var in self.vars.iter() {
            engine.apply(&Decision::assign(var, domains.min(var)));
        }
        // The constraints' own variables follow from the others, or do not matter.
        for var in engine.domains().vars() {
            if !engine.domains().is_fixed(var) && engine.propagate() == Propagation::Fixpoint {
                engine.apply(&Decision::assign(var, engine.domains().min(var)));
            }
        }
        engine.propagate() == Propagation::Fixpoint && engine.violated().is_none()
    }

    fn name(&self) -> &'static str {
        "the proof's encoding"
    }
}
