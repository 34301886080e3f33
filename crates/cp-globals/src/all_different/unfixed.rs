//! The variables that a propagator has not yet seen fixed, as a reversible sparse set.
//!
//! They are a prefix of a permutation, so backtracking restores the set by its length alone.

use cp_core::{Cell, Context, Domains, IntVar, Setup};

/// The variables, each with a `T` that moves with it.
#[derive(Clone)]
pub(super) struct Unfixed<T> {
    entries: Vec<(IntVar, T)>,
    /// How many of the first entries are in the set.
    count: Cell<usize>,
}

impl<T: Default> Unfixed<T> {
    pub(super) fn new(vars: &[IntVar]) -> Self {
        Self { entries: vars.iter().map(|&var| (var, T::default())).collect(), count: Cell::default() }
    }

    pub(super) fn attach(&mut self, setup: &mut Setup) {
        self.count = setup.cell(self.entries.len());
    }

    /// Every variable, fixed or not.
    pub(super) fn all(&self) -> impl Iterator<Item = IntVar> {
        self.entries.iter().map(|entry| entry.0)
    }

    pub(super) fn len(&self, domains: &Domains) -> usize {
        domains.get(self.count)
    }

    /// Drops the variables that are fixed now. Returns those that are left, and those just dropped.
    #[expect(clippy::type_complexity)]
    pub(super) fn split(&mut self, ctx: &mut Context) -> (&mut [(IntVar, T)], &mut [(IntVar, T)]) {
        let before = self.len(ctx);
        let mut count = before;
        // From the back, so that the entry that a swap brings in has been looked at already.
        for position in (0..before).rev() {
            if ctx.is_fixed(self.entries[position].0) {
                count -= 1;
                self.entries.swap(position, count);
            }
        }
        if count < before {
            ctx.set(self.count, count);
        }
        self.entries[..before].split_at_mut(count)
    }
}
