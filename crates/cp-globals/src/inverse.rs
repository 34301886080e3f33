//! Two permutations that undo each other.
//!
//! The propagator remembers each domain as it last saw it, so that it handles each removal once: a
//! whole branch of the search costs O(n²).

use cp_core::statement::Statement;
use cp_core::{
    Cells, Conflict, Constraint, Context, Domains, Event, IntVar, Model, ModelError, Propagator, Quantity,
    Reason, Relaxation, Setup, Unexplained,
};

use crate::filter::{confine_index, ones, poll_before};

/// `forward[i] = j` exactly when `backward[j] = i`. Arrays of different lengths have no solution.
///
/// It keeps `j` in `forward[i]` exactly when `i` is in `backward[j]`, and fixes the partner of a fixed
/// variable. Post [`AllDifferent`](crate::AllDifferent) on either array as well for domain consistency.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Inverse {
    arrays: [Vec<IntVar>; 2],
    bases: [i64; 2],
}

impl Inverse {
    /// The two arrays, both indexed from 0.
    pub fn new(forward: &[IntVar], backward: &[IntVar]) -> Self {
        Self { arrays: [forward.to_vec(), backward.to_vec()], bases: [0, 0] }
    }

    /// Sets the first index of each array, which is the smallest value of the other's variables.
    pub fn bases(self, forward: i64, backward: i64) -> Self {
        Self { bases: [forward, backward], ..self }
    }
}

impl Constraint for Inverse {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model
            .state(|| Statement::Inverse([0, 1].map(|side| (self.arrays[side].clone(), self.bases[side]))));
        model.enforce(stated, |model| {
            let [forward, backward] = self.arrays.each_ref().map(Vec::as_slice);
            let [forward_base, backward_base] = self.bases;
            let len = forward.len();
            for (vars, base) in [(forward, backward_base), (backward, forward_base)] {
                vars.iter().try_for_each(|&var| confine_index(model, var, base, len))?;
            }
            if len != backward.len() {
                model.fail();
                return Ok(());
            }
            // Each variable gets a bit for each partner.
            let blocks = len.div_ceil(64);
            if 2 * len * blocks > u32::MAX as usize / 2 {
                return Err(ModelError::TooLarge);
            }
            let seen = model.cells(2 * len * blocks, u64::MAX);
            model.post(Channel {
                vars: [forward, backward].concat(),
                lowest: [backward_base, forward_base],
                seen,
            })
        })
    }
}

#[derive(Clone)]
struct Channel {
    /// One array after the other.
    vars: Vec<IntVar>,
    /// For each array, the value that stands for the other's first variable.
    lowest: [i64; 2],
    /// For each variable, the partners that have not been told of their removal.
    seen: Cells<u64>,
}

/// The other array, as one variable sees it.
struct Partners<'a> {
    vars: &'a [IntVar],
    /// The variable's value that stands for the first of `vars`.
    lowest: i64,
    /// Their value that stands for the variable.
    own: i64,
}

impl Channel {
    /// The partners of the variable at `watch`.
    #[inline]
    fn partners(&self, watch: usize) -> Partners<'_> {
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        match watch.checked_sub(forward.len()) {
            None => Partners { vars: backward, lowest: self.lowest[0], own: self.lowest[1] + watch as i64 },
            Some(index) => {
                Partners { vars: forward, lowest: self.lowest[1], own: self.lowest[0] + index as i64 }
            }
        }
    }
}

impl Propagator for Channel {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.vars, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(watch) = ctx.next_changed() {
            let var = self.vars[watch];
            let Partners { vars: partners, lowest, own } = self.partners(watch);
            poll_before(ctx, self.vars.len())?;
            for (block, chunk) in partners.chunks(64).enumerate() {
                let cell = self.seen.at(watch * partners.len().div_ceil(64) + block);
                let now = ctx.word(var, lowest + 64 * block as i64);
                let removed = ctx.get(cell) & !now;
                if removed != 0 {
                    ctx.set(cell, now);
                    // The cells start with every bit set, also those beyond the last partner.
                    for &partner in ones(removed).map_while(|bit| chunk.get(bit)) {
                        ctx.remove(partner, own)?;
                    }
                }
            }
            if let Some(value) = ctx.value(var) {
                ctx.assign(partners[(value - lowest) as usize], own)?;
            }
        }
        Ok(())
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        // Some variable is fixed to a partner that does not point back. Mostly it is the narrowed one.
        let narrowed = (0..self.vars.len()).filter(|&watch| reason.is_about(self.vars[watch]));
        let mismatch = narrowed.chain(0..self.vars.len()).find_map(|watch| {
            let var = self.vars[watch];
            let Partners { vars: partners, lowest, own } = self.partners(watch);
            let value = reason.value(var)?;
            let partner = partners[(value - lowest) as usize];
            (!reason.contains(partner, own)).then_some((var, value, partner, own))
        });
        let (var, value, partner, own) = mismatch.ok_or(Unexplained)?;
        reason.equals(var, value);
        reason.differs(partner, own);
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        let len = self.vars.len() / 2;
        if len as u64 > Relaxation::MOST_VALUES {
            return;
        }
        for (watch, &var) in self.vars[..len].iter().enumerate() {
            let Partners { vars: partners, lowest, own } = self.partners(watch);
            for (&partner, value) in partners.iter().zip(lowest..) {
                relaxation.equals([(1, Quantity::Is(var, value)), (-1, Quantity::Is(partner, own))], 0);
            }
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let (forward, backward) = self.vars.split_at(self.vars.len() / 2);
        forward.iter().zip(self.lowest[1]..).all(|(&var, index)| {
            let partner = backward.get((domains.min(var) - self.lowest[0]) as usize);
            partner.is_some_and(|&partner| domains.min(partner) == index)
        })
    }
}
