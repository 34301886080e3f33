//! Linear rows that a model's constraints imply, as data.
//!
//! Each propagator may add rows, and a search reads them for a linear relaxation, for the shape of the
//! objective and for cycles of precedences. A row that rules out a solution gives false proofs, so
//! [`testing`](crate::testing) checks every row against every solution.

use std::ops::Deref;

use crate::queue::State;
use crate::{Domains, Engine, IntVar};

/// How many propagators are asked for rows between two looks at the clock.
const PROPAGATORS_BETWEEN_POLLS: usize = 1024;

/// A number that a solution determines, and that a row can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The value of a variable.
    Value(IntVar),
    /// 1 if the variable takes this value, and 0 if not.
    Is(IntVar, i64),
}

impl Quantity {
    /// The variable that determines it.
    pub fn var(self) -> IntVar {
        match self {
            Self::Value(var) | Self::Is(var, _) => var,
        }
    }

    /// Its least and its greatest value in `domains`.
    #[inline]
    pub fn bounds(self, domains: &Domains) -> (i64, i64) {
        match self {
            Self::Value(var) => (domains.min(var), domains.max(var)),
            Self::Is(var, value) if domains.contains(var, value) => (domains.is_fixed(var).into(), 1),
            Self::Is(..) => (0, 0),
        }
    }
}

impl From<IntVar> for Quantity {
    fn from(var: IntVar) -> Self {
        Self::Value(var)
    }
}

/// `Σ coefficient · quantity` is at most `limit` or equal to it, whenever the guard is 1.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Row {
    pub terms: Vec<(i64, Quantity)>,
    pub limit: i128,
    pub is_equation: bool,
    /// A quantity that is 0 or 1. A row without one always holds.
    pub guard: Option<Quantity>,
    /// Its number in a proof, if it has one.
    pub number: Option<u32>,
}

/// All that a model's propagators have said of its relaxation.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Rows {
    pub rows: Vec<Row>,
    /// The successors of each circuit, numbered from 0.
    pub circuits: Vec<Vec<IntVar>>,
    /// The start and the duration of each task of each machine.
    pub machines: Vec<Vec<(IntVar, i64)>>,
}

/// Collects the rows of one propagator. It reads like the current [`Domains`], and a row only has to
/// hold for the solutions within those.
pub struct Relaxation<'a> {
    domains: &'a Domains,
    rows: &'a mut Rows,
    guard: Option<Quantity>,
}

impl Relaxation<'_> {
    /// The most values of a variable for which rows over [`Quantity::Is`] are worth making.
    pub const MOST_VALUES: u64 = 256;

    /// Adds the row `Σ coefficient · quantity <= limit`.
    pub fn at_most<Q: Into<Quantity>>(&mut self, terms: impl IntoIterator<Item = (i64, Q)>, limit: i128) {
        self.add(terms, limit, false);
    }

    /// Adds the row `Σ coefficient · quantity = limit`.
    pub fn equals<Q: Into<Quantity>>(&mut self, terms: impl IntoIterator<Item = (i64, Q)>, limit: i128) {
        self.add(terms, limit, true);
    }

    fn add<Q: Into<Quantity>>(
        &mut self,
        terms: impl IntoIterator<Item = (i64, Q)>,
        limit: i128,
        is_equation: bool,
    ) {
        let terms = terms.into_iter().map(|(coefficient, quantity)| (coefficient, quantity.into())).collect();
        self.rows.rows.push(Row { terms, limit, is_equation, guard: self.guard, number: None });
    }

    /// Gives the row that was added last its number in a proof.
    #[doc(hidden)]
    pub fn number(&mut self, number: u32) {
        if let Some(row) = self.rows.rows.last_mut() {
            row.number = Some(number);
        }
    }

    /// Lets `add` add rows that need only hold when `guard` is 1. It must be 0 or 1 in every solution.
    /// Under two open guards at once, nothing is added.
    pub fn when(&mut self, guard: impl Into<Quantity>, add: impl FnOnce(&mut Self)) {
        let guard = guard.into();
        // A guard that is 1 already is not needed. Leaving rows out is always sound.
        match guard.bounds(self.domains) {
            (1, 1) => add(self),
            (0, 1) if self.guard.is_none() => {
                self.guard = Some(guard);
                add(self);
                self.guard = None;
            }
            _ => {}
        }
    }

    /// Says that no two of `tasks` overlap. Each is a start and a positive duration. That is no row, but
    /// a search can reorder the tasks.
    pub fn machine(&mut self, tasks: impl IntoIterator<Item = (IntVar, i64)>) {
        if self.guard.is_none() {
            self.rows.machines.push(tasks.into_iter().collect());
        }
    }

    /// Says that following `successors`, which are numbered from 0, visits every node in one circuit.
    /// That stands for too many rows to list: each set of nodes is left at least once.
    pub fn circuit(&mut self, successors: &[IntVar]) {
        if self.guard.is_none() {
            self.rows.circuits.push(successors.to_vec());
        }
    }
}

impl Deref for Relaxation<'_> {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        self.domains
    }
}

impl Engine {
    /// The rows of the propagators that are not entailed, for the current domains. A stop leaves some out.
    #[doc(hidden)]
    pub fn rows(&self) -> Rows {
        let store = &self.model.store;
        let mut rows = Rows::default();
        for (index, propagator) in self.model.propagators.iter().enumerate() {
            if (index + 1) % PROPAGATORS_BETWEEN_POLLS == 0 && store.stop.is_due() {
                break;
            }
            if store.queue.states[index] != State::Entailed {
                propagator.relax(&mut Relaxation { domains: &store.domains, rows: &mut rows, guard: None });
            }
        }
        rows
    }

    /// For each propagator that is not entailed, the [ids](IntVar::id) of the variables that it watches.
    #[doc(hidden)]
    pub fn scopes(&self) -> impl Iterator<Item = &[u32]> {
        let queue = &self.model.store.queue;
        (0..queue.entries.len())
            .filter(|&index| queue.states[index] != State::Entailed)
            .map(|index| queue.scope(index))
    }
}
