//! An element constraint that reads and moves only the bounds of its result and its entries.
//!
//! An engine that learns uses it for wide results, where each hole would be an entry of the journal.

use cp_core::{
    Conflict, Context, Event, Formulation, IntVar, ModelError, Propagator, Reason, Reformulation, Setup,
    Unexplained,
};

use super::Lookup;
use crate::filter::bounds;

/// A lookup that leaves the holes of its result alone. The index is still filtered value by value.
#[derive(Clone)]
pub(super) struct BoundsLookup<T>(Lookup<T>);

impl<T: Clone> Lookup<T>
where
    BoundsLookup<T>: Propagator,
{
    /// Replaces the propagator if its result takes more than a word, unless the values may well be
    /// positions in this array or a like one: then they are labels, and their holes matter.
    pub(super) fn reformulate_by_bounds(&self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        let (min, max) = bounds(model.domains(), self.result);
        let is_dense = model.domains().size(self.result) > max.abs_diff(min) / 2;
        let fits_word = max - min < 64;
        let may_be_positions = is_dense && max - min <= self.entries.len() as i64;
        if fits_word || may_be_positions {
            return Ok(Formulation::Kept);
        }
        model.post(BoundsLookup(self.clone()))?;
        Ok(Formulation::Replaced)
    }
}

impl Propagator for BoundsLookup<i64> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch(self.0.index, Event::Domain)?;
        setup.watch(self.0.result, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (least, most) = bounds(ctx, self.0.result);
        let (mut low, mut high) = (i64::MAX, i64::MIN);
        self.0.filter_index(ctx, |_, entry| {
            let fits = (least..=most).contains(&entry);
            if fits {
                (low, high) = (low.min(entry), high.max(entry));
            }
            fits
        })?;
        ctx.keep_range(self.0.result, low, high)
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.0.explain_constants(reason);
        Ok(())
    }
}

impl Propagator for BoundsLookup<IntVar> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch(self.0.index, Event::Domain)?;
        setup.watch(self.0.result, Event::Bounds)?;
        // `is_affected` relies on this order of the watches.
        setup.watch_all(&self.0.entries, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let lookup = &self.0;
        if !lookup.is_affected(ctx) {
            return Ok(());
        }
        let (least, most) = bounds(ctx, lookup.result);
        let (mut low, mut high) = (i64::MAX, i64::MIN);
        lookup.filter_index(ctx, |domains, entry| {
            let (min, max) = bounds(domains, entry);
            let fits = min <= most && least <= max;
            if fits {
                (low, high) = (low.min(min), high.max(max));
            }
            fits
        })?;
        ctx.keep_range(lookup.result, low, high)?;
        // Only an entry that is sure to be chosen can be narrowed.
        match ctx.value(lookup.index) {
            Some(index) => ctx.keep_range(lookup.entry(index), least, most),
            None => Ok(()),
        }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.0.explain_variables(reason);
        Ok(())
    }
}
