//! What a learner tells its [witness](crate::learning::Witness), besides the reasons that it asks for.

use std::sync::MutexGuard;

use super::Learner;
use crate::learning::atom::Exclusion;
use crate::learning::journal::{Cause, FIRST_ENTRY};
use crate::learning::past::Premise;
use crate::learning::witness::{Literal, Witness};

impl Learner {
    /// Whether its steps go into a proof. Then a clause or a fact may be added only if the proof has it.
    #[inline]
    pub fn is_witnessed(&self) -> bool {
        self.engine.model.testimony.is_some()
    }

    /// Locks the witness, if there is one. An explainer locks it too, so ask for no reason while holding it.
    pub(super) fn witness(&self) -> Option<MutexGuard<'_, dyn Witness + 'static>> {
        self.engine.model.testimony.as_ref()?.witness()
    }

    /// Reports the solution that it holds, which beats all before it.
    pub fn report_solution(&self) {
        if let Some(mut witness) = self.witness()
            && let Some(assignment) = self.domains().assignment()
        {
            witness.solution(&assignment);
        }
    }

    /// Whether analysis will blame the decisions, because bounds have crept too far to ask for reasons
    /// afterwards. The witness then gets the reason for every entry as it is made. A clause that is learned
    /// uses those up, so go to the root if this still holds after one.
    #[inline]
    pub fn must_report_path(&self) -> bool {
        self.is_witnessed() && self.journal().has_long_chain()
    }

    /// Reports the clause of the last analysis, and returns the witness's number for it.
    #[cold]
    pub(super) fn report_learned(&mut self) -> Option<u64> {
        // The witness keeps its lemmas only until a clause is learned.
        self.unreported = FIRST_ENTRY;
        let mut witness = self.witness()?;
        let literals = self.analysis.clause.iter().map(|&atom| Literal::of_atom(atom, self.domains()));
        Some(witness.learned(&literals.collect::<Vec<_>>()))
    }

    /// Reports the reasons that the witness lacks for the entries of the journal.
    #[cold]
    pub(super) fn report_path(&mut self) {
        let end = self.journal().entries.len();
        let start = std::mem::replace(&mut self.unreported, end);
        let (mut explainer, _, premises) = self.explainer();
        explainer.always_explains = true;
        for (entry, position) in explainer.journal().entries[start..].iter().zip(start as u32..) {
            // At the root, such an entry is a clause of one literal, which the proof has.
            if entry.cause != Cause::Decision {
                // The explainer reports each reason that it gets, so the premises themselves are not
                // needed.
                explainer.explain(Premise { position, values: entry.narrowing.removed() }, premises);
                premises.clear();
            }
        }
    }

    /// Reports the reason for the conflict, if there is one.
    #[cold]
    pub(super) fn report_conflict(&mut self) {
        let Some(cause) = self.conflict else { return };
        let (mut explainer, _, premises) = self.explainer();
        explainer.always_explains = true;
        explainer.explain_conflict(cause, premises);
    }

    /// At the root, before the entries are absorbed: reports them as facts.
    #[cold]
    pub(super) fn report_facts(&mut self) {
        self.report_path();
        self.unreported = FIRST_ENTRY;
        let Some(mut witness) = self.witness() else { return };
        for entry in &self.journal().entries[FIRST_ENTRY..] {
            let exclusion = Exclusion { id: entry.id, values: entry.narrowing.removed() };
            witness.fact(Literal::outside(exclusion, self.domains()));
        }
        witness.settled();
    }

    /// Reports why the root has no solution.
    #[cold]
    pub(super) fn report_refutation(&mut self) {
        // The proof has the cut-off in another form, from which it derives the fact.
        self.report_facts();
        self.report_conflict();
        // The empty clause ends the proof.
        self.analysis.clause.clear();
        self.report_learned();
    }
}
