//! Alldifferent by value: a fixed variable's value is removed from all the others.
//!
//! No variable in `unfixed` has the value of one that has left it. Each fixing costs O(n).

use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Relaxation, Setup,
    Unexplained,
};

use super::unfixed::Unfixed;

/// How many removals may pass between two looks at the clock.
const POLL_INTERVAL: usize = 1 << 16;

#[derive(Clone)]
pub(super) struct ByValue {
    unfixed: Unfixed<()>,
    /// Scratch space: the values of the variables that were just fixed, each with its place among them.
    taken: Vec<(i64, usize)>,
}

impl ByValue {
    pub(super) fn new(vars: &[IntVar]) -> Self {
        Self { unfixed: Unfixed::new(vars), taken: Vec::new() }
    }
}

/// The definition of the constraint, on fixed variables.
pub(super) fn are_distinct(vars: impl Iterator<Item = IntVar>, domains: &Domains) -> bool {
    let mut values: Vec<i64> = vars.map(|var| domains.min(var)).collect();
    values.sort_unstable();
    values.windows(2).all(|pair| pair[0] != pair[1])
}

impl Propagator for ByValue {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.unfixed.attach(setup);
        self.unfixed.all().try_for_each(|var| setup.watch(var, Event::Fixed))
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let mut work = 0;
        // Removals can fix further variables, so this runs until a pass finds none.
        loop {
            let (open, fixed) = self.unfixed.split(ctx);
            if fixed.is_empty() {
                return Ok(());
            }
            self.taken.clear();
            self.taken.extend(fixed.iter().enumerate().map(|(index, entry)| (ctx.min(entry.0), index)));
            self.taken.sort_unstable();
            // Variables that were fixed together have left the set together, and no removal would compare
            // them.
            if let Some(pair) = self.taken.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                for &(_, index) in pair {
                    ctx.blame(fixed[index].0);
                }
                return ctx.fail();
            }
            for &(value, _) in &self.taken {
                for &(var, ()) in &*open {
                    ctx.remove(var, value).inspect_err(|_| ctx.blame(var))?;
                }
                work += open.len();
                if work > POLL_INTERVAL {
                    work = 0;
                    ctx.checkpoint()?;
                }
            }
        }
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let vars = || self.unfixed.all();
        // The narrowed variable shares its value with another. Without one, any two may.
        let narrowed = vars().find(|&var| reason.is_about(var)).and_then(|var| {
            let value = reason.value(var)?;
            let twin = vars().find(|&other| other != var && reason.value(other) == Some(value))?;
            Some((var, twin))
        });
        let any_equal_pair = || {
            let mut fixed: Vec<_> = vars().filter_map(|var| Some((reason.value(var)?, var))).collect();
            fixed.sort_unstable_by_key(|&(value, _)| value);
            fixed.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| (pair[0].1, pair[1].1))
        };
        let (first, second) = narrowed.or_else(any_equal_pair).ok_or(Unexplained)?;
        reason.bounds(first);
        reason.bounds(second);
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        super::relaxation::relax(relaxation, &self.unfixed.all().collect::<Vec<_>>());
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        are_distinct(self.unfixed.all(), domains)
    }

    fn name(&self) -> &'static str {
        "alldifferent"
    }
}
