//! Shows the brute-force harness the reasons that conflict analysis could ask for.

use super::atom::{Exclusion, Values};
use super::explainer::Tally;
use super::journal::{Cause, Journal, Narrowing};
use super::learner::Learner;
use super::past::Premise;

/// The most entries of one level that are looked at. Only bounds that creep make more.
const MOST_AUDITED: usize = 100;

/// One reason, for the harness to check.
pub(crate) struct Audit {
    /// The name of the propagator that gave it.
    pub(crate) author: &'static str,
    pub(crate) premises: Vec<Exclusion>,
    /// What is said to follow from the premises. `None` is a failure.
    pub(crate) conclusion: Option<Exclusion>,
}

impl Learner {
    pub(crate) fn tally(&self) -> Tally {
        self.tally
    }

    /// Each deduction of the current level, as all that it removed and as a random part of what is gone
    /// since, with the reason for that. `bits` draws random words.
    pub(crate) fn audit_level(&mut self, mut bits: impl FnMut() -> u64) -> Vec<Audit> {
        let (mut explainer, ..) = self.explainer();
        let journal = explainer.journal();
        let start = journal.level_starts.last().map_or(journal.entries.len(), |&start| start as usize);
        let mut audits = Vec::new();
        for (entry, position) in journal.entries[start..].iter().zip(start as u32..).take(MOST_AUDITED) {
            if entry.cause == Cause::Decision {
                continue;
            }
            for values in [entry.narrowing.removed(), sample(entry.narrowing, bits())] {
                let mut premises = Vec::new();
                explainer.explain(Premise { position, values }, &mut premises);
                audits.push(Audit {
                    author: explainer.name_of(entry.cause),
                    premises: exclusions(journal, &premises),
                    conclusion: Some(Exclusion { id: entry.id, values }),
                });
            }
        }
        audits
    }

    /// The reason for the failure that was just reported.
    pub(crate) fn audit_conflict(&mut self) -> Audit {
        let conflict = self.conflict.filter(|_| !self.is_refuted());
        let (mut explainer, _, premises) = self.explainer();
        if let Some(cause) = conflict {
            explainer.explain_conflict(cause, premises);
        }
        Audit {
            author: conflict.map_or("the root", |cause| explainer.name_of(cause)),
            premises: exclusions(explainer.journal(), premises),
            conclusion: None,
        }
    }
}

/// What the premises state, each with its variable.
fn exclusions(journal: &Journal, premises: &[Premise]) -> Vec<Exclusion> {
    let exclusion = |premise: &Premise| Exclusion {
        id: journal.entries[premise.position as usize].id,
        values: premise.values,
    };
    premises.iter().map(exclusion).collect()
}

/// Some values that are gone after `narrowing`, at least one of them by it.
fn sample(narrowing: Narrowing, bits: u64) -> Values {
    match narrowing {
        Narrowing::Word { before, after } if before & !after & bits != 0 => Values::Mask(!after & bits),
        Narrowing::Word { after, .. } => Values::Mask(!after),
        Narrowing::Range { before, low, high } => {
            let steps = (bits % (high.abs_diff(low) + 1)) as i64;
            if high == before.1 { Values::Range(high - steps, high) } else { Values::Range(low, low + steps) }
        }
    }
}
