//! Variable orders: which variable a brancher takes next. Ties go to the earliest unless stated.

mod plain;
mod weighted;

pub use plain::{ByKey, InputOrder, LargestRegret, SmallestDomain, by_key};
pub use weighted::{DomOverWdeg, LastConflict};

use cp_core::{Cell, Cells, Domains, IntVar, Model, ModelError, Rng};

use crate::boxed::cloneable_box;
use crate::branch::{Fail, Node};

/// Picks the next variable. Derive `Clone` too, so that each thread can have a copy.
pub trait VarOrder: Send {
    /// The index of one of the `candidates`. Any other answer picks the first of them.
    fn select(&mut self, candidates: &Candidates<'_>, rng: &mut Rng) -> usize;

    /// Called once before the search, with the brancher's variables.
    fn attach(&mut self, _model: &mut Model, _vars: &[IntVar]) -> Result<(), ModelError> {
        Ok(())
    }

    /// Called at each fail of the search.
    fn on_fail(&mut self, _fail: &Fail<'_>) {}
}

cloneable_box!(BoxedOrder, StoredOrder: VarOrder);

/// The variables of a brancher that are not fixed and have not had their turn. There is at least one.
pub struct Candidates<'a> {
    domains: &'a Domains,
    vars: &'a [IntVar],
    /// Non-zero once a variable has had its turn; empty when turns are not counted.
    turns: Cells<i64>,
    first: usize,
}

impl Candidates<'_> {
    /// The current domains.
    #[inline]
    pub fn domains(&self) -> &Domains {
        self.domains
    }

    /// The lowest index of a candidate.
    #[inline]
    pub fn first(&self) -> usize {
        self.first
    }

    /// Whether the brancher's variable at `index` is a candidate.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.vars.get(index).is_some_and(|&var| self.is_open(index, var))
    }

    /// Each candidate with its index, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, IntVar)> + '_ {
        let rest = (self.first..).zip(self.vars[self.first..].iter().copied());
        rest.filter(|&(index, var)| self.is_open(index, var))
    }

    #[inline]
    fn is_open(&self, index: usize, var: IntVar) -> bool {
        !self.domains.is_fixed(var) && (self.turns.is_empty() || self.domains.get(self.turns.at(index)) == 0)
    }
}

/// A brancher's variables and their order.
#[derive(Clone)]
pub(crate) struct Selection<'a> {
    pub(crate) vars: Vec<IntVar>,
    pub(crate) order: BoxedOrder<'a>,
    /// No variable before this one is unfixed.
    first_unfixed: Cell<usize>,
    /// No variable before this one still has its turn.
    first_due: Cell<usize>,
}

impl Selection<'_> {
    pub(crate) fn new(vars: &[IntVar]) -> Self {
        Self {
            vars: vars.to_vec(),
            order: Box::new(SmallestDomain::default()),
            first_unfixed: Cell::default(),
            first_due: Cell::default(),
        }
    }

    pub(crate) fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&self.vars)?;
        self.first_unfixed = model.cell(0);
        self.first_due = model.cell(0);
        self.order.attach(model, &self.vars)
    }

    /// The next unfixed variable, with its index. Those marked in `turns`, which may be empty, are passed over.
    pub(crate) fn select(&mut self, node: &mut Node, turns: Cells<i64>) -> Option<(usize, IntVar)> {
        let cell = if turns.is_empty() { self.first_unfixed } else { self.first_due };
        let (domains, rng) = node.split();
        let mut candidates = Candidates { domains, vars: &self.vars, turns, first: domains.get(cell) };
        let first = candidates.iter().next().map(|candidate| candidate.0);
        let chosen = first.map(|first| {
            candidates.first = first;
            let index = self.order.select(&candidates, rng);
            if candidates.contains(index) { index } else { first }
        });
        // What is no candidate here is none below either, so the next scan can start from the first one.
        node.set(cell, first.unwrap_or(self.vars.len()));
        chosen.map(|index| (index, self.vars[index]))
    }
}
