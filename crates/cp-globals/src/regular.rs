//! Words that an automaton accepts (Pesant, 2004).
//!
//! A variable holds the state after each symbol, and a table ties it to the symbol and the state before
//! (Quimper and Walsh, 2006). The tables form a chain, so together they are domain-consistent.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use cp_core::{Constraint, Decision, LinearExpr, Model, ModelError, ValueSet};

use crate::Table;
use crate::checked::post_check;
use crate::operands::collect_exprs;

/// The variables, read in order, take a deterministic automaton from its first state to an accepting
/// one. Domain-consistent.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// // Never three days of work in a row. The state is the number of those so far.
/// let works = model.bool_vars(7)?;
/// let moves = [(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 1, 2), (2, 0, 0)];
/// model.post(Regular::new(&works, 0, moves, 0..=2))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Regular {
    word: Vec<LinearExpr>,
    first_state: i64,
    transitions: Vec<(i64, i64, i64)>,
    accepting: ValueSet,
}

impl Regular {
    /// `transitions` holds each `(state, symbol, next state)`, and a symbol with none is forbidden in
    /// that state. Posting refuses two next states for one state and symbol.
    pub fn new(
        word: impl IntoIterator<Item: Into<LinearExpr>>,
        first_state: i64,
        transitions: impl IntoIterator<Item = (i64, i64, i64)>,
        accepting: impl Into<ValueSet>,
    ) -> Self {
        let transitions = transitions.into_iter().collect();
        Self { word: collect_exprs(word), first_state, transitions, accepting: accepting.into() }
    }

    /// The next state, by the state and the symbol.
    fn next_states(&self) -> Result<BTreeMap<(i64, i64), i64>, ModelError> {
        let mut next_states = BTreeMap::new();
        for &(state, symbol, next) in &self.transitions {
            if next_states.insert((state, symbol), next).is_some_and(|other| other != next) {
                let cause = format!("state {state} of an automaton has two transitions on symbol {symbol}");
                return Err(ModelError::InvalidArgument(cause));
            }
        }
        Ok(next_states)
    }
}

impl Constraint for Regular {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let next_states = Arc::new(self.next_states()?);
        let Self { word, first_state, transitions, accepting } = self;
        let word = model.vars_for(word)?;

        // The state variables hold ranks, so that their domains are dense however the states are named.
        let named = transitions.iter().flat_map(|&(state, _, next)| [state, next]).chain([first_state]);
        let states: Vec<i64> = named.collect::<BTreeSet<_>>().into_iter().collect();
        let rank = |state: i64| states.partition_point(|&other| other < state) as i64;
        let rows: Vec<[i64; 3]> =
            transitions.iter().map(|&(state, symbol, next)| [rank(state), symbol, rank(next)]).collect();

        // Each table leads from one state variable to the next, and the last must be accepting.
        let mut state = model.constant(rank(first_state))?;
        for &symbol in &word {
            let next = model.int_var(0..states.len() as i64)?;
            model.post(Table::new(&[state, symbol, next], &rows))?;
            state = next;
        }
        let last_ranks = states.iter().filter(|&&state| accepting.contains(state)).map(|&state| rank(state));
        model.post(Decision::keep(state, last_ranks.collect::<ValueSet>()))?;

        post_check(model, "regular", word, move |symbols| {
            let step = |state, &symbol| next_states.get(&(state, symbol)).copied();
            symbols.iter().try_fold(first_state, step).is_some_and(|last| accepting.contains(last))
        })
    }
}
