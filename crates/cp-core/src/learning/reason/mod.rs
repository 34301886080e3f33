//! What a propagator sees and says when it is asked why.
//!
//! Every reason is the reason for a failure. To explain a removal, the engine shows the domains as they
//! were before it, with the variable confined to the removed values, and drops that supposition from
//! the answer. So a propagator has one case to explain, whichever of its variables it narrowed.
//!
//! Each statement is checked against the journal. One that did not hold spoils the reason, and the
//! decisions stand in for it.

mod read;
mod sum;

use super::atom::{Exclusion, Values};
use super::journal::Narrowing;
use super::past::{Past, Premise, Since, bounds_of_word};
use crate::IntVar;
use crate::domain::bits::{realign, span};
pub(super) use sum::Summand;

/// A propagator gives no reason. The engine then blames all the decisions so far, which is sound but
/// teaches it little.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unexplained;

/// A variable that is supposed to take one of the values that were removed from it.
#[derive(Clone, Copy)]
struct Supposition {
    id: usize,
    values: Values,
    /// The bounds of those of `values` that it still had.
    bounds: (i64, i64),
}

/// Domains in which a constraint has no solution, and the statements about them that show it.
///
/// [`Propagator::explain`](crate::Propagator::explain) reads the domains through it, and names facts
/// about them that together leave the constraint no solution. The fewer and the weaker the facts, the
/// more is learned. Naming one twice, or one that holds at the root, costs nothing.
pub struct Reason<'a> {
    past: Past<'a>,
    supposition: Option<Supposition>,
    /// The id of the variable that was being narrowed.
    narrowed: Option<u32>,
    hint: u32,
    /// The ids of the variables that the propagator watches.
    scope: &'a [u32],
    premises: &'a mut Vec<Premise>,
    summands: &'a mut Vec<Summand>,
    /// The id of a variable about which something was stated that did not hold.
    misstated: Option<u32>,
}

impl<'a> Reason<'a> {
    /// The reason for a conflict in `past`.
    #[inline]
    pub(super) fn new(
        past: Past<'a>,
        premises: &'a mut Vec<Premise>,
        summands: &'a mut Vec<Summand>,
    ) -> Self {
        Self {
            past,
            supposition: None,
            narrowed: None,
            hint: 0,
            scope: &[],
            premises,
            summands,
            misstated: None,
        }
    }

    /// Makes it the reason why `exclusion` holds, of which at least one value was still there.
    #[inline]
    pub(super) fn suppose_not(&mut self, exclusion: Exclusion) {
        let (id, values) = (exclusion.id as usize, exclusion.values);
        let bounds = match values {
            Values::Mask(mask) => {
                bounds_of_word(self.past.word(id) & mask, self.past.domains.small_base(id).unwrap_or(0))
            }
            Values::Range(low, high) => (self.past.ceiling(id, low), self.past.floor(id, high)),
        };
        self.supposition = Some(Supposition { id, values, bounds });
        self.narrowed = Some(exclusion.id);
    }

    /// Says whose reason it is, and which variable a conflict would have left empty.
    #[inline]
    pub(super) fn set_propagator(&mut self, scope: &'a [u32], hint: u32, wiped_out: Option<u32>) {
        self.scope = scope;
        self.hint = hint;
        self.narrowed = self.narrowed.or(wiped_out);
    }

    /// The id of a variable about which something was stated that did not hold, which spoils the reason.
    pub(super) fn misstated(&self) -> Option<u32> {
        self.misstated
    }

    #[inline]
    fn supposition_on(&self, id: usize) -> Option<&Supposition> {
        self.supposition.as_ref().filter(|supposition| supposition.id == id)
    }

    /// Adds the premise for a statement, or spoils the reason if the statement did not hold in `past`.
    #[inline]
    fn exclude(&mut self, mut exclusion: Exclusion) {
        // The values outside the supposition need no other excuse.
        if let Some(supposition) = self.supposition_on(exclusion.id as usize) {
            exclusion.values = exclusion.values.meet(supposition.values);
        }
        match self.past.locate(exclusion) {
            Since::Root => {}
            Since::Entry(premise) if premise.position < self.past.position => self.premises.push(premise),
            Since::Entry(_) | Since::Never => self.misstated = Some(exclusion.id),
        }
    }

    /// What the propagator last gave to [`Context::hint`](crate::Context::hint) in the call that made
    /// the deduction, or 0.
    #[inline]
    pub fn hint(&self) -> u32 {
        self.hint
    }

    /// Whether the propagator was narrowing `var`, or another view of it. All the values that `var` has
    /// here are then among those that it removed.
    #[inline]
    pub fn is_about(&self, var: IntVar) -> bool {
        self.narrowed == Some(var.id() as u32)
    }

    /// States that `var` is outside `low..=high`.
    #[inline]
    pub fn outside(&mut self, var: IntVar, low: i64, high: i64) {
        self.exclude(Exclusion::of_range(self.past.domains, var, low, high));
    }

    /// States that `var >= value`.
    #[inline]
    pub fn at_least(&mut self, var: IntVar, value: i64) {
        self.outside(var, i64::MIN, value.saturating_sub(1));
    }

    /// States that `var <= value`.
    #[inline]
    pub fn at_most(&mut self, var: IntVar, value: i64) {
        self.outside(var, value.saturating_add(1), i64::MAX);
    }

    /// States that `var = value`.
    #[inline]
    pub fn equals(&mut self, var: IntVar, value: i64) {
        self.at_least(var, value);
        self.at_most(var, value);
    }

    /// States that `var != value`.
    #[inline]
    pub fn differs(&mut self, var: IntVar, value: i64) {
        self.outside(var, value, value);
    }

    /// States that `var` is not `from + i` for any bit `i` of `bits`.
    #[inline]
    pub fn outside_word(&mut self, var: IntVar, from: i64, bits: u64) {
        match self.past.domains.small_base(var.id()) {
            Some(base) => {
                let mask = realign(var.orient(bits), var.window(from), base);
                self.exclude(Exclusion { id: var.id() as u32, values: Values::Mask(mask) });
            }
            None => self.exclude_window(var.id(), var.window(from), var.orient(bits)),
        }
    }

    /// Excludes some stored values of a large domain, in one pass over its entries.
    fn exclude_window(&mut self, id: usize, from: i64, bits: u64) {
        let Past { domains, journal, position: limit } = self.past;
        let mut bits = bits & self.supposed_window(id, from);
        // A value that is a member even now was one then.
        if bits & domains.window_within(id, domains.stored_bounds(id), from) != 0 {
            self.misstated = Some(id as u32);
        }
        for (position, entry) in journal.chain(id) {
            let Narrowing::Range { before, low, high } = entry.narrowing else { continue };
            let mut removed = bits & span(low.saturating_sub(from), high.saturating_sub(from));
            if removed != 0 && (low == before.0 || high == before.1) {
                // A bound may have passed over values that were holes already.
                removed &= domains.window_within(id, before, from);
            }
            if removed != 0 {
                // What lies between these values is gone after the entry too.
                let (first, last) = bounds_of_word(removed, from);
                // An entry from the one being explained onwards cannot be part of its reason.
                if position >= limit {
                    self.misstated = Some(id as u32);
                }
                self.premises.push(Premise { position, values: journal.root[id].opened(first, last) });
                bits &= !removed;
            }
        }
    }

    /// States the bounds that `var` has here.
    pub fn bounds(&mut self, var: IntVar) {
        self.at_least(var, self.min(var));
        self.at_most(var, self.max(var));
    }

    /// States the whole domain that `var` has here.
    pub fn domain(&mut self, var: IntVar) {
        let id = var.id();
        if self.past.domains.small_base(id).is_some() {
            return self.exclude(Exclusion { id: id as u32, values: Values::Mask(!self.past.word(id)) });
        }
        self.bounds(var);
        let (min, max) = self.stored_bounds(id);
        // A hole from the root has no entry, and needs no mention.
        let journal = self.past.journal;
        for (position, entry) in journal.chain(id) {
            if let Values::Range(low, high) = entry.narrowing.removed()
                && position < self.past.position
                && min < low
                && high < max
            {
                self.premises.push(Premise { position, values: Values::Range(low, high) });
            }
        }
    }

    /// States the domain of every watched variable. It is a whole reason for a propagator that reads
    /// nothing else, not even through a cell that another one sets: `reason.watched_domains()`.
    pub fn watched_domains(&mut self) -> Result<(), Unexplained> {
        for &id in self.scope {
            self.domain(self.past.domains.stored_var(id as usize));
        }
        Ok(())
    }
}
