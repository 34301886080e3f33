//! Régin's filter when all the values fit one machine word.
//!
//! The domains lie side by side in the [`Lanes`] of vectors, where the processor has them. Each
//! variable keeps its mate between calls. Mates stay distinct, and backtracking only adds values, so
//! nothing is trailed.
//!
//! With n variables, m of them unfixed, and v lanes to a vector, a call costs O(mn / v).

#[cfg(target_arch = "x86_64")]
mod avx2;
mod lanes;
mod vector;

use cp_core::{
    Conflict, Context, Domains, Event, Formulation, IntVar, Model, ModelError, Propagator, Reason,
    Reformulation, Relaxation, Setup, Unexplained,
};

use super::hall::HallSets;
use super::value::{ByValue, are_distinct};
use crate::filter::ones;
use lanes::Lanes;
use vector::{MOST_LANES, Vector, Word};

/// The most variables, and the most values.
const MOST: usize = 64;

/// Values that hold every domain of some variables, and fit a word.
pub(super) struct Window {
    base: i64,
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    width: u64,
}

impl Window {
    /// `None` too if the variables outnumber the values.
    pub(super) fn around(vars: &[IntVar], domains: &Domains) -> Option<Self> {
        let low = vars.iter().map(|&var| domains.min(var)).min()?;
        let high = vars.iter().map(|&var| domains.max(var)).max()?;
        // Such domains are stored from 0, and reading them from there needs no shifting.
        let base = if low >= 0 && high < MOST as i64 { 0 } else { low };
        let width = high.abs_diff(base) + 1;
        (vars.len() as u64 <= width && width <= MOST as u64).then_some(Self { base, width })
    }

    /// Posts alldifferent on the variables that it was made for.
    pub(super) fn post(self, vars: &[IntVar], model: &mut Model) -> Result<(), ModelError> {
        #[cfg(target_arch = "x86_64")]
        return avx2::post(self, vars, model);
        #[cfg(not(target_arch = "x86_64"))]
        self.post_portable(vars, model)
    }

    pub(super) fn post_portable(self, vars: &[IntVar], model: &mut Model) -> Result<(), ModelError> {
        self.post_as::<u64, 12, 32, MOST>(vars, model)
    }

    /// Takes the least of three numbers of vectors that is enough. Being fixed, it can stay in registers.
    fn post_as<V: Vector, const FEW: usize, const SOME: usize, const ALL: usize>(
        self,
        vars: &[IntVar],
        model: &mut Model,
    ) -> Result<(), ModelError> {
        match vars.len().div_ceil(V::LANES) {
            needed if needed <= FEW => model.post(Small::<V, FEW>::new(vars, self.base)),
            needed if needed <= SOME => model.post(Small::<V, SOME>::new(vars, self.base)),
            _ => model.post(Small::<V, ALL>::new(vars, self.base)),
        }
    }
}

/// The propagator, on `R` vectors.
#[derive(Clone)]
struct Small<V: Vector, const R: usize> {
    /// Each variable's mate, as a set of one value or none.
    mates: [V; R],
    /// The ids of the variables, if each domain is stored as the very word that is needed.
    ids: Option<[u32; MOST]>,
    vars: Vec<IntVar>,
    /// The value of bit 0.
    base: i64,
    /// Made for the first reason.
    hall_sets: Option<Box<HallSets>>,
}

impl<V: Vector, const R: usize> Small<V, R> {
    fn new(vars: &[IntVar], base: i64) -> Self {
        Self {
            mates: [V::load(&[V::Lane::EMPTY; MOST]); R],
            ids: None,
            vars: vars.to_vec(),
            base,
            hall_sets: None,
        }
    }

    /// The lanes past the last variable are empty.
    #[inline(always)]
    fn load(&self, domains: &Domains) -> [V; R] {
        let mut vectors = [V::empty(); R];
        for (first, vector) in (0..).step_by(V::LANES).zip(&mut vectors) {
            let mut words = [V::Lane::EMPTY; MOST_LANES];
            if let Some(ids) = &self.ids {
                for (word, &id) in words.iter_mut().zip(&ids[first..first + V::LANES]) {
                    *word = V::Lane::truncate(domains.stored_words()[id as usize]);
                }
                // The spare lanes have read the word of id 0, and are emptied here.
                *vector = V::load(&words).and(V::first_lanes(self.vars.len().saturating_sub(first)));
            } else {
                for (word, &var) in words.iter_mut().zip(self.vars.iter().skip(first).take(V::LANES)) {
                    *word = V::Lane::truncate(domains.word(var, self.base));
                }
                *vector = V::load(&words);
            }
        }
        vectors
    }

    /// Repairs the matching, and removes the values that belong to no matching of all the variables.
    #[inline(always)]
    fn filter(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut lanes = Lanes { domains: self.load(ctx), mates: self.mates };
        // A bit for each lane that has a variable.
        let in_use = u64::MAX >> (MOST - self.vars.len());
        let matched = match lanes.repair(in_use) {
            Ok(matched) => matched,
            Err(crowded) => {
                for lane in ones(crowded) {
                    ctx.blame(self.vars[lane]);
                }
                return ctx.fail();
            }
        };
        self.mates = lanes.mates;
        let unchanged = lanes.prune(matched);
        let words = vector::unpack(&lanes.domains);
        for lane in ones(in_use & !unchanged) {
            let kept = words[lane % MOST].into();
            match &self.ids {
                Some(ids) => ctx.keep_stored_word(ids[lane % MOST] as usize, kept)?,
                None => ctx.keep_word(self.vars[lane], self.base, kept)?,
            }
        }
        Ok(())
    }
}

impl<V: Vector, const R: usize> Propagator for Small<V, R> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        if self.vars.iter().all(|&var| setup.is_stored_as_word(var, self.base)) {
            self.ids = Some(std::array::from_fn(|lane| self.vars.get(lane).map_or(0, |var| var.id() as u32)));
        }
        setup.watch_all(&self.vars, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        V::filter(self, ctx)
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.hall_sets.get_or_insert_default().explain(reason, self.vars.iter().copied())
    }

    /// Most removals are of a fixed variable's value, and so get the cheap reason of the filter that runs first.
    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        model.post(ByValue::new(&self.vars))?;
        Ok(Formulation::Kept)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        super::relaxation::relax(relaxation, &self.vars);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        are_distinct(self.vars.iter().copied(), domains)
    }

    fn name(&self) -> &'static str {
        "alldifferent"
    }
}
