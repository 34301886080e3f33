//! From a failure to a clause and a jump back.

use super::Learner;
use crate::Model;
use crate::learning::analysis::Analysis;
use crate::learning::atom::Atom;
use crate::learning::explainer::Explainer;
use crate::learning::journal::Cause;
use crate::learning::past::Premise;
use crate::learning::subject::Subject;

/// A clause counts as having a level for at least every so many literals.
const LITERALS_PER_LEVEL: usize = 8;

/// Only a clause with at most this LBD may be passed on to another engine.
pub const SHARED_LBD: u32 = 2;

/// What a conflict taught.
#[derive(Clone, Copy, Debug)]
pub struct Lesson {
    /// The decisions up to this level have no solution. It is 0 when the model has none.
    pub level: usize,
    /// The number of distinct levels in the learned clause.
    pub lbd: u32,
}

impl Learner {
    /// Borrows the learner in parts: an explainer, the analysis, and an empty list for premises.
    pub(in crate::learning) fn explainer(&mut self) -> (Explainer<'_>, &mut Analysis, &mut Vec<Premise>) {
        let Model { store, propagators, testimony, .. } = &mut self.engine.model;
        let explainer = Explainer {
            store,
            propagators,
            clauses: &mut self.clauses,
            summands: &mut self.summands,
            tally: &mut self.tally,
            testimony: testimony.as_deref(),
            always_explains: false,
        };
        self.premises.clear();
        (explainer, &mut self.analysis, &mut self.premises)
    }

    /// Derives a clause from the failure that was just reported. Call [`learn`](Self::learn) next.
    pub fn analyse(&mut self) -> Lesson {
        if self.must_report_path() {
            self.report_path();
            self.report_conflict();
        }
        // A refuted model gives no premises, and so the empty clause.
        let conflict = self.conflict.filter(|_| !self.is_refuted);
        let (mut explainer, analysis, premises) = self.explainer();
        if let Some(cause) = conflict {
            explainer.explain_conflict(cause, premises);
        }
        analysis.learn(premises, &mut explainer);
        let levels = &analysis.levels;
        // The levels are in falling order, so equal ones are adjacent.
        let distinct_levels = levels.chunk_by(|a, b| a == b).count();
        // A level of many decisions would otherwise make a long clause look good.
        let lbd = distinct_levels.max(levels.len() / LITERALS_PER_LEVEL);
        Lesson { level: levels.first().map_or(0, |&level| level as usize), lbd: lbd as u32 }
    }

    /// The level that [`learn`](Self::learn) will jump back to.
    pub fn backjump_level(&self) -> usize {
        match self.analysis.levels[..] {
            [] | [_] => 0,
            // Two literals share the top level only under a decision that made several entries.
            [top, second, ..] => second.min(top - 1) as usize,
        }
    }

    /// Stores the clause of the last analysis, jumps back, and makes its first literal true if that is
    /// the only one left. False if it is not, so that the same decisions would fail in the same way.
    pub fn learn(&mut self, lesson: Lesson) -> bool {
        self.backjump(self.backjump_level());
        self.clauses.decay();
        let number = if self.is_witnessed() { self.report_learned() } else { None };
        let store = &mut self.engine.model.store;
        let Analysis { clause, levels, .. } = &mut self.analysis;
        if levels.len() > 1 && levels[0] == levels[1] {
            // Of the two literals that cover a long range, one may have been false for longer. So the
            // levels do not tell which literals are open now.
            clause.sort_by_key(|literal| literal.is_false(&store.domains));
        }
        let (unit, cause) = match clause[..] {
            [] => {
                self.is_refuted = true;
                return true;
            }
            // The jump was to the root, where the literal is a fact and needs no reason.
            [only] => (only, Cause::Decision),
            [first, second, ..] => {
                let start = self.clauses.add(clause, Some(lesson.lbd));
                // Other engines may get a copy of a good clause, so the proof keeps that for good.
                if let Some(number) = number.filter(|_| lesson.lbd > SHARED_LBD) {
                    self.clauses.set_proof_number(start, number);
                }
                if !second.is_false(&store.domains) {
                    return false;
                }
                (first, Cause::Clause(start))
            }
        };
        store.impose(unit, cause).expect("the first literal was made false on a level that is undone");
        true
    }

    /// The clause of the last analysis, until another clause is added.
    pub fn learned_clause(&self) -> &[Atom] {
        &self.analysis.clause
    }

    /// What the last analysis met: the id of a variable, and what was asked about it.
    pub fn involved(&self) -> impl Iterator<Item = (usize, Subject)> {
        self.analysis
            .involved
            .iter()
            .map(|&exclusion| (exclusion.id as usize, Subject::of(exclusion, self.domains(), self.journal())))
    }

    /// The levels of some decisions that together make `atom` false, which it is. Highest first.
    pub fn decisions_against(&mut self, atom: Atom) -> Vec<usize> {
        let mut levels = Vec::new();
        let (mut explainer, analysis, premises) = self.explainer();
        explainer.refute(atom, premises);
        analysis.trace_to_decisions(premises, &mut explainer, &mut levels);
        levels
    }
}
