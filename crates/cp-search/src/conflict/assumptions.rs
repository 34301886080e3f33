//! Atoms that a run takes for granted, in batches of one level each.

use cp_core::learning::Atom;
use cp_core::{Decision, Domains};

#[derive(Clone, Default)]
pub(crate) struct Assumptions {
    atoms: Vec<Atom>,
    /// Where each batch ends in `atoms`.
    ends: Vec<usize>,
}

impl Assumptions {
    /// The number of batches.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, batch: usize) -> Option<&[Atom]> {
        let end = *self.ends.get(batch)?;
        let start = batch.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.atoms[start..end])
    }

    /// Adds one batch, which may be empty.
    pub(crate) fn push(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.atoms.extend(atoms);
        self.ends.push(self.atoms.len());
    }

    /// Adds one batch for all of `decisions`.
    pub(crate) fn push_decisions<'a>(
        &mut self,
        domains: &Domains,
        decisions: impl IntoIterator<Item = &'a Decision>,
    ) {
        for decision in decisions {
            Atom::spell_out(domains, decision, &mut self.atoms);
        }
        self.ends.push(self.atoms.len());
    }

    /// Keeps the first `batches`.
    pub(crate) fn truncate(&mut self, batches: usize) {
        self.ends.truncate(batches);
        self.atoms.truncate(self.ends.last().copied().unwrap_or(0));
    }
}
