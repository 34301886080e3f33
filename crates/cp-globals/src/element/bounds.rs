//! An element constraint that reads and moves only the bounds of its result and its entries.
//!
//! An engine that learns uses it for wide results, where each hole would be an entry of the journal.

use cp_core::{Conflict, Context, Event, IntVar, ModelError, Propagator, Reason, Setup, Unexplained};

use super::Lookup;
use crate::filter::bounds;

#[derive(Clone)]
pub(super) struct BoundsLookup(pub(super) Lookup<IntVar>);

impl Propagator for BoundsLookup {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch(self.0.index, Event::Domain)?;
        setup.watch(self.0.result, Event::Bounds)?;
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
