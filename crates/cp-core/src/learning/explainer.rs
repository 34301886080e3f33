//! Gets the reason for an entry of the journal or for a conflict, from a clause or a propagator.

use super::atom::{Atom, Exclusion, Values};
use super::clauses::Clauses;
use super::journal::{Cause, Journal, Narrowing};
use super::past::{Past, Premise, Since};
use super::reason::{Reason, Summand};
use super::witness::{Grounds, Testimony};
use crate::Priority;
use crate::context::Store;
use crate::domain::bits::span;
use crate::propagator::Stored;

/// Asking a propagator costs this much work, a unit for so many of its watches, and one for each premise.
const WORK_PER_REASON: u64 = 4;
const WATCHES_PER_WORK: u64 = 4;

/// How the reasons have gone so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    /// Premises given, and variables that propagators had to look at.
    pub(crate) work: u64,
    /// The name of the last propagator that gave no reason.
    pub(crate) unexplained: Option<&'static str>,
    /// The name of the last propagator that stated something that did not hold, and the id of the variable.
    pub(crate) misstated: Option<(&'static str, u32)>,
}

/// The parts of an engine that reasons come from.
pub(super) struct Explainer<'a> {
    pub(super) store: &'a Store,
    pub(super) propagators: &'a mut [Box<dyn Stored>],
    pub(super) clauses: &'a mut Clauses,
    pub(super) summands: &'a mut Vec<Summand>,
    pub(super) tally: &'a mut Tally,
    pub(super) testimony: Option<&'a Testimony>,
    /// Reasons are asked for, however long the journal is.
    pub(super) always_explains: bool,
}

impl<'a> Explainer<'a> {
    #[inline]
    pub(super) fn journal(&self) -> &'a Journal {
        self.store.kept_journal()
    }

    /// The domains as they were just before the entry at `position`.
    #[inline]
    fn before(&self, position: u32) -> Past<'a> {
        Past { domains: &self.store.domains, journal: self.journal(), position }
    }

    fn now(&self) -> Past<'a> {
        self.before(self.journal().entries.len() as u32)
    }

    /// Whether reasons would take too long, so that the decisions stand in for them.
    #[inline]
    fn skips_reasons(&self) -> bool {
        self.journal().has_long_chain() && !self.always_explains
    }

    /// Appends premises from which `node` follows, all of earlier entries. It must not be a decision's.
    #[inline]
    pub(super) fn explain(&mut self, node: Premise, premises: &mut Vec<Premise>) {
        let entry = &self.journal().entries[node.position as usize];
        let past = self.before(node.position);
        let exclusion = |values| Exclusion { id: entry.id, values };
        match (entry.cause, entry.narrowing) {
            _ if self.skips_reasons() => self.ask(Cause::Decision, past, None, premises),
            (Cause::Clause(start), _) => {
                let literals = self.clauses.literals(start);
                self.tally.work += literals.len() as u64;
                let first_premise = premises.len();
                // The reason is that the other literals were false.
                for &literal in literals {
                    literal.for_each_refutation(|mut refutation| {
                        // Of the implied literal, only the needed values that it allows are left to excuse.
                        if refutation.id == entry.id {
                            refutation.values = refutation.values.meet(node.values);
                        }
                        push_located(past, refutation, premises);
                    });
                }
                if let Some(testimony) = self.testimony
                    && !is_unit_step(literals, exclusion(node.values))
                {
                    let conclusion = Some(exclusion(node.values));
                    testimony.report_lemma(&premises[first_premise..], conclusion, Grounds::Clause, past);
                }
            }
            (cause, Narrowing::Word { before, after }) => {
                // A propagator that reasons on bounds can refute only one side of the domain at a time.
                let below = span(0, i64::from(after.trailing_zeros()));
                let above = span(63 - i64::from(after.leading_zeros()), 63);
                for side in [below, above, !below & !above] {
                    let part = node.values.mask() & side;
                    // The propagator answers for a part of which it removed something. Any other part was
                    // gone before, and is traced to the entry that removed it.
                    if part & before != 0 {
                        self.ask(cause, past, Some(exclusion(Values::Mask(part))), premises);
                    } else if part != 0 {
                        push_located(past, exclusion(Values::Mask(part)), premises);
                    }
                }
            }
            (cause, Narrowing::Range { .. }) => self.ask(cause, past, Some(exclusion(node.values)), premises),
        }
    }

    /// Appends premises from which `node` follows, given what its entry removed.
    pub(super) fn explain_by_decision(&self, node: Premise, premises: &mut Vec<Premise>) {
        let entry = &self.journal().entries[node.position as usize];
        let mut push = |values| push_located(self.now(), Exclusion { id: entry.id, values }, premises);
        match (node.values, entry.narrowing) {
            (Values::Mask(mask), Narrowing::Word { before, .. }) => push(Values::Mask(mask & !before)),
            (Values::Range(first, last), Narrowing::Range { before, low, high }) => {
                // The needed values on either side of what the entry removed were gone before it.
                push(Values::Range(first, last.min(low - 1)));
                push(Values::Range(first.max(high + 1), last));
                // A bound may have jumped over holes that were made before.
                let is_bound = low == before.0 || high == before.1;
                if is_bound {
                    let passed = Values::Range(low.max(first), high.min(last));
                    for (position, earlier) in self.journal().chain(entry.id as usize) {
                        if position < node.position {
                            push(earlier.narrowing.removed().meet(passed));
                        }
                    }
                }
            }
            _ => unreachable!("a node has the shape of its entry"),
        }
    }

    /// Appends premises that cannot all hold, for the conflict that `cause` has just met.
    pub(super) fn explain_conflict(&mut self, cause: Cause, premises: &mut Vec<Premise>) {
        let cause = if self.skips_reasons() { Cause::Decision } else { cause };
        let Cause::Clause(start) = cause else { return self.ask(cause, self.now(), None, premises) };
        self.clauses.bump_activity(start);
        for &literal in self.clauses.literals(start) {
            self.refute(literal, premises);
        }
    }

    /// Appends the premises that make `atom` false, which it is.
    pub(super) fn refute(&self, atom: Atom, premises: &mut Vec<Premise>) {
        atom.for_each_refutation(|refutation| push_located(self.now(), refutation, premises));
    }

    /// Asks a propagator why `exclusion` followed in `past`, or without one why it failed there. If
    /// `cause` is no propagator, or gives no valid reason, the decisions before `past` are the reason.
    fn ask(&mut self, cause: Cause, past: Past, exclusion: Option<Exclusion>, premises: &mut Vec<Premise>) {
        let start = premises.len();
        if let Cause::Propagator { index, hint } = cause {
            let scope = self.store.queue.scope(index as usize);
            let mut reason = Reason::new(past, premises, self.summands);
            if let Some(exclusion) = exclusion {
                reason.suppose_not(exclusion);
            }
            reason.set_propagator(scope, hint, past.journal.wiped_out);
            let answer = self.propagators[index as usize].explain(&mut reason);
            let misstated = reason.misstated();
            let premise_count = (premises.len() - start) as u64;
            self.tally.work += WORK_PER_REASON + scope.len() as u64 / WATCHES_PER_WORK + premise_count;
            if answer.is_ok() && misstated.is_none() {
                if let Some(testimony) = self.testimony {
                    let rows = self.propagators[index as usize].cited_rows(hint);
                    let grounds = Grounds::Propagator(index as usize, rows);
                    testimony.report_lemma(&premises[start..], exclusion, grounds, past);
                }
                return;
            }
            let name = self.name_of(cause);
            if let Some(id) = misstated {
                self.tally.misstated = Some((name, id));
            }
            if answer.is_err() {
                self.tally.unexplained = Some(name);
            }
        }
        // Whatever it read, watched or not, followed from the root and the decisions before it.
        premises.truncate(start);
        for position in past.journal.decisions().take_while(|&position| position < past.position) {
            let values = past.journal.entries[position as usize].narrowing.removed();
            premises.push(Premise { position, values });
        }
        self.tally.work += (premises.len() - start) as u64;
    }

    /// What a message calls `cause`.
    pub(super) fn name_of(&self, cause: Cause) -> &'static str {
        match cause {
            Cause::Decision => "a decision",
            Cause::Clause(_) => "a clause",
            Cause::Propagator { index, .. } => self.propagators[index as usize].name(),
        }
    }

    /// Notes that the reason of an entry helped to learn a clause.
    #[inline]
    pub(super) fn bump_reason(&mut self, position: u32) {
        if let Cause::Clause(start) = self.journal().entries[position as usize].cause {
            self.clauses.bump_activity(start);
        }
    }

    /// Whether the reason of an entry is quick to get.
    #[inline]
    pub(super) fn is_cheap(&self, cause: Cause) -> bool {
        /// The most watches of a propagator that counts as small.
        const FEW_WATCHES: u32 = 16;
        match cause {
            Cause::Decision => false,
            Cause::Clause(_) => true,
            Cause::Propagator { index, hint } => {
                let entry = &self.store.queue.entries[index as usize];
                // A hint takes a propagator straight to its reason, but that of a slow one is long.
                entry.watch_count <= FEW_WATCHES || (hint != 0 && entry.priority < Priority::Slow)
            }
        }
    }
}

/// Whether unit propagation on a clause reaches `exclusion` by itself. On a large domain it may take a
/// walk across several ranges, which starts only from the values that the exclusion denies.
fn is_unit_step(literals: &[Atom], exclusion: Exclusion) -> bool {
    let Values::Range(low, high) = exclusion.values else { return true };
    let is_bound_or_value = low == i64::MIN || high == i64::MAX || low == high;
    is_bound_or_value && literals.iter().filter(|literal| literal.id == exclusion.id).count() == 1
}

/// Appends an exclusion that holds in `past`, unless it does so at the root.
#[inline(always)]
fn push_located(past: Past, exclusion: Exclusion, premises: &mut Vec<Premise>) {
    match past.locate(exclusion) {
        Since::Root => {}
        Since::Entry(premise) if premise.position < past.position => premises.push(premise),
        Since::Entry(_) | Since::Never => panic!("a clause was applied before its literals were false"),
    }
}
