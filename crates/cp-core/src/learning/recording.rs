//! The narrowing operations of a [`Context`](crate::Context) while a journal is kept.
//!
//! Each is split into steps that one entry can describe: a new word for a small domain, and for a large
//! one a moved bound or one run of members. A step that removes nothing makes no entry.

use super::atom::{Atom, Kind};
use super::journal::{Cause, Journal, Narrowing};
use crate::Conflict;
use crate::context::Store;
use crate::domain::bits::{realign, runs, span};
use crate::domain::{Change, Wipeout};

impl Store {
    /// Records and announces the result of one narrowing that was not void.
    #[inline(always)]
    fn record_and_wake(
        &mut self,
        id: usize,
        result: Result<Change, Wipeout>,
        narrowing: Narrowing,
    ) -> Result<(), Conflict> {
        let Some(journal) = &mut self.journal else { unreachable!("only called while a journal is kept") };
        let Ok(change) = result else {
            journal.wiped_out = Some(id as u32);
            return Err(Conflict::new());
        };
        journal.record(id, narrowing);
        self.queue.wake(id, change);
        Ok(())
    }

    /// Keeps the members of a small domain that are in `mask`.
    #[inline(never)]
    pub(crate) fn mask_recorded(&mut self, id: usize, mask: u64) -> Result<(), Conflict> {
        let before = self.domains.stored_words()[id];
        if before & !mask == 0 {
            return Ok(());
        }
        let result = self.domains.mask_small(id, mask);
        self.record_and_wake(id, result, Narrowing::Word { before, after: before & mask })
    }

    /// Removes the values of a large domain below `min`.
    fn raise_min(&mut self, id: usize, min: i64) -> Result<(), Conflict> {
        let before = self.domains.stored_bounds(id);
        if min <= before.0 {
            return Ok(());
        }
        let result = self.domains.clip(id, min, i64::MAX);
        // The minimum may have jumped over holes to beyond `min`. The entry covers all that it passed.
        let high = self.domains.stored_bounds(id).0 - 1;
        self.record_and_wake(id, result, Narrowing::Range { before, low: before.0, high })
    }

    /// Removes the values of a large domain above `max`.
    fn lower_max(&mut self, id: usize, max: i64) -> Result<(), Conflict> {
        let before = self.domains.stored_bounds(id);
        if max >= before.1 {
            return Ok(());
        }
        let result = self.domains.clip(id, i64::MIN, max);
        let low = self.domains.stored_bounds(id).1 + 1;
        self.record_and_wake(id, result, Narrowing::Range { before, low, high: before.1 })
    }

    /// If the range lies in a hole, the minimum moves before the maximum fails. So the conflict shows
    /// in the bounds, where a propagator that reads only those can explain it.
    #[inline(never)]
    pub(crate) fn clip_recorded(&mut self, id: usize, low: i64, high: i64) -> Result<(), Conflict> {
        let Some(base) = self.domains.small_base(id) else {
            self.raise_min(id, low)?;
            return self.lower_max(id, high);
        };
        let from_low = span(low.saturating_sub(base), 63);
        let up_to_high = span(0, high.saturating_sub(base));
        if self.domains.stored_words()[id] & from_low & up_to_high == 0 {
            self.mask_recorded(id, from_low)?;
        }
        self.mask_recorded(id, from_low & up_to_high)
    }

    #[inline(never)]
    pub(crate) fn cut_recorded(&mut self, id: usize, low: i64, high: i64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, !span(low.saturating_sub(base), high.saturating_sub(base)));
        }
        let before = self.domains.stored_bounds(id);
        if low > high {
            return Ok(());
        } else if low <= before.0 {
            return self.raise_min(id, high.saturating_add(1));
        } else if high >= before.1 {
            return self.lower_max(id, low - 1);
        }
        // Each entry holds members only, so that the past domain can be read off the journal.
        let mut from = low;
        while let Some((low, high)) = self.domains.first_run(id, from, high) {
            let result = self.domains.cut(id, low, high);
            self.record_and_wake(id, result, Narrowing::Range { before, low, high })?;
            from = high + 1;
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn cut_window_recorded(&mut self, id: usize, from: i64, mask: u64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, !realign(mask, from, base));
        }
        let removed = self.domains.window_within(id, self.domains.stored_bounds(id), from) & mask;
        for (first, last) in runs(removed) {
            self.cut_recorded(id, from + first, from + last)?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn clip_window_recorded(&mut self, id: usize, from: i64, mask: u64) -> Result<(), Conflict> {
        if let Some(base) = self.domains.small_base(id) {
            return self.mask_recorded(id, realign(mask, from, base));
        }
        let kept = self.domains.window_within(id, self.domains.stored_bounds(id), from) & mask;
        // If nothing is kept, a minimum beyond every value reports the wipe-out.
        let Some(top) = kept.checked_ilog2() else { return self.raise_min(id, i64::MAX) };
        self.clip_recorded(id, from + i64::from(kept.trailing_zeros()), from + i64::from(top))?;
        self.cut_window_recorded(id, from, !mask)
    }

    /// Makes `atom` true.
    #[inline]
    pub(super) fn impose(&mut self, atom: Atom, cause: Cause) -> Result<(), Conflict> {
        if let Some(journal) = &mut self.journal {
            journal.cause = cause;
        }
        match atom.kind {
            Kind::In => self.mask_recorded(atom.id(), atom.mask()),
            Kind::AtLeast => self.raise_min(atom.id(), atom.data),
            Kind::AtMost => self.lower_max(atom.id(), atom.data),
            Kind::Within => self.clip_recorded(atom.id(), atom.data, atom.high()),
            Kind::Outside => self.cut_recorded(atom.id(), atom.data, atom.high()),
        }
    }

    /// The journal of an engine that learns.
    #[inline]
    pub(super) fn kept_journal(&self) -> &Journal {
        self.journal.as_ref().expect("an engine that learns keeps a journal")
    }

    #[inline]
    pub(super) fn kept_journal_mut(&mut self) -> &mut Journal {
        self.journal.as_mut().expect("an engine that learns keeps a journal")
    }
}
