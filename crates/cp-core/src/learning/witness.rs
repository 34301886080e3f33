//! Tells an outside party of every step that an engine which learns relies on, so that it can write a proof.
//!
//! Invariant: each learned clause and each fact follows by unit propagation from the model's clauses and
//! from what was reported before it, given that a variable takes exactly one value.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::atom::{Atom, Exclusion, Kind, Values};
use super::past::{Past, Premise};
use crate::{Assignment, Domains, Model};

/// Some values of a stored variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Set {
    /// Of a variable that was made with at most 64 values: `base + i` for each bit `i`.
    Word { base: i64, bits: u64 },
    /// Of any other: a range with both its ends, which may lie beyond the variable's.
    Range(i64, i64),
}

/// That the stored variable `id` is inside a set, or outside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub id: usize,
    pub set: Set,
    pub is_inside: bool,
}

impl Literal {
    /// That the variable takes one of the excluded values: the negation of `exclusion`.
    fn inside(exclusion: Exclusion, domains: &Domains) -> Self {
        let id = exclusion.id as usize;
        let set = match exclusion.values {
            Values::Mask(bits) => Set::Word { base: domains.small_base(id).unwrap_or(0), bits },
            Values::Range(low, high) => Set::Range(low, high),
        };
        Self { id, set, is_inside: true }
    }

    /// That the variable takes none of the excluded values.
    pub(super) fn outside(exclusion: Exclusion, domains: &Domains) -> Self {
        Self { is_inside: false, ..Self::inside(exclusion, domains) }
    }

    /// The literal that says what `atom` says.
    pub fn of_atom(atom: Atom, domains: &Domains) -> Self {
        let values = match atom.kind {
            Kind::In => Values::Mask(atom.mask()),
            Kind::AtLeast => Values::Range(atom.data, i64::MAX),
            Kind::AtMost => Values::Range(i64::MIN, atom.data),
            Kind::Within | Kind::Outside => Values::Range(atom.data, atom.high()),
        };
        let inside = Self::inside(Exclusion { id: atom.id, values }, domains);
        Self { is_inside: atom.kind != Kind::Outside, ..inside }
    }
}

/// What a lemma follows from.
#[derive(Clone, Copy, Debug)]
pub enum Grounds<'a> {
    /// The constraint of the propagator with this number, and the rows that it [cites](crate::Propagator::cited_rows).
    Propagator(usize, &'a [(u32, i128)]),
    /// One clause, and the gaps between the values of a variable.
    Clause,
}

/// Hears of the steps of one or more engines on one model. Each step is a clause.
pub trait Witness: Send {
    /// A reason. It is needed only until the next clause is learned, or the root is [settled](Self::settled).
    fn lemma(&mut self, clause: &mut [Literal], grounds: Grounds);

    /// A learned clause. Returns the number by which it is [forgotten](Self::forget).
    fn learned(&mut self, clause: &[Literal]) -> u64;

    /// These learned clauses are of no more use.
    fn forget(&mut self, numbers: &[u64]);

    /// A literal that holds at the root.
    fn fact(&mut self, literal: Literal);

    /// The facts that the lemmas so far were for have all been given.
    fn settled(&mut self);

    /// A solution that beats all before it. From now on, only better ones are wanted.
    fn solution(&mut self, assignment: &Assignment);
}

/// A model's witness, and the clauses that its engines start with.
pub struct Testimony {
    pub witness: Option<Arc<Mutex<dyn Witness>>>,
    pub clauses: Vec<Vec<Atom>>,
}

impl Testimony {
    /// Locks the witness, if there is one.
    pub(super) fn witness(&self) -> Option<MutexGuard<'_, dyn Witness + 'static>> {
        // A panic in the witness has already ended the search.
        Some(self.witness.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Reports that `premises` imply `conclusion`, or without one that they cannot all hold.
    #[cold]
    pub(super) fn report_lemma(
        &self,
        premises: &[Premise],
        conclusion: Option<Exclusion>,
        grounds: Grounds,
        Past { domains, journal, .. }: Past,
    ) {
        // As a clause, the implication says that some premise is false or the conclusion holds.
        let is_false = |premise: &Premise| {
            let id = journal.entries[premise.position as usize].id;
            Literal::inside(Exclusion { id, values: premise.values }, domains)
        };
        let holds = conclusion.map(|exclusion| Literal::outside(exclusion, domains));
        let mut clause: Vec<Literal> = premises.iter().map(is_false).chain(holds).collect();
        if let Some(mut witness) = self.witness() {
            witness.lemma(&mut clause, grounds);
        }
    }
}

impl Model {
    /// Has every engine that learns on this model start with the testimony's clauses, and report to its
    /// witness. Such an engine takes the propagators as they are, and makes no deduction without a reason.
    #[doc(hidden)]
    pub fn testify(&mut self, testimony: Testimony) {
        self.testimony = Some(Arc::new(testimony));
    }
}
