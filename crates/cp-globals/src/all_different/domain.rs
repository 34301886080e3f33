//! Domain-consistent alldifferent (Régin, 1994) on domains of any width.
//!
//! A Hall set is k variables with k values between them; no other variable can have those values.
//! Only variables of at most k values can be in one, so the rest stay out of the matching, and no wide
//! domain is ever walked (Quimper and Walsh, 2005). When the sizes rule out every Hall set, a call
//! costs O(n).
//!
//! It runs after [`ByValue`](super::value::ByValue), which has dealt with the fixed variables.

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

use super::graph;
use super::hall::HallSets;
use super::unfixed::Unfixed;
use super::words::Words;

#[derive(Clone)]
pub(super) struct ByDomain {
    /// With the value that each was last matched to.
    unfixed: Unfixed<i64>,
    /// How many variables have each size.
    histogram: Vec<usize>,
    words: Words,
    hall_sets: HallSets,
    /// Leaves everything to the general path, which is the oracle of the others.
    general_only: bool,
}

impl ByDomain {
    pub(super) fn new(vars: &[IntVar]) -> Self {
        Self {
            unfixed: Unfixed::new(vars),
            histogram: Vec::new(),
            words: Words::default(),
            hall_sets: HallSets::default(),
            general_only: false,
        }
    }

    #[cfg(test)]
    pub(super) fn general(vars: &[IntVar]) -> Self {
        Self { general_only: true, ..Self::new(vars) }
    }
}

/// Moves to the front the variables that might be in a Hall set other than the whole, and counts them.
fn gather_narrow(open: &mut [(IntVar, i64)], histogram: &mut Vec<usize>, domains: &Domains) -> usize {
    histogram.clear();
    histogram.resize(open.len() + 1, 0);
    for &(var, _) in &*open {
        histogram[domains.size(var).min(open.len() as u64) as usize] += 1;
    }
    // A Hall set of k variables needs k domains of at most k values. This finds the largest k, short of all
    // the variables, for which there are that many.
    let mut so_far = 0;
    let mut largest = 0;
    for (size, count) in histogram[..open.len()].iter().enumerate() {
        so_far += count;
        if so_far >= size {
            largest = size as u64;
        }
    }
    let mut narrow = 0;
    if largest > 0 {
        for position in 0..open.len() {
            if domains.size(open[position].0) <= largest {
                open.swap(position, narrow);
                narrow += 1;
            }
        }
    }
    narrow
}

impl Propagator for ByDomain {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.unfixed.attach(setup);
        self.unfixed.all().try_for_each(|var| setup.watch(var, Event::Domain))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let (open, _) = self.unfixed.split(ctx);
        let count = gather_narrow(open, &mut self.histogram, ctx);
        if count == 0 {
            return Ok(());
        }
        let (narrow, wide) = open.split_at_mut(count);
        if !self.general_only && self.words.load(narrow, ctx) {
            self.words.filter(narrow, wide, ctx)
        } else {
            graph::filter(narrow, wide, ctx)
        }
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.hall_sets.explain(reason, self.unfixed.all())
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
