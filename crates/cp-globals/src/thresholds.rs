//! All the constraints `b <-> x <= c` on one variable, as one propagator.
//!
//! It is domain-consistent. A run costs a step for each threshold that a bound has passed and each
//! Boolean that was fixed, however many others there are.

use cp_core::{Cell, Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Setup};

#[derive(Clone)]
pub(super) struct Thresholds {
    var: IntVar,
    /// Rising limits, each with the Boolean that says whether `var` is at most that.
    flags: Vec<(i64, IntVar)>,
    /// The flags before `first` are false, and those from `end` on are true.
    first: Cell<usize>,
    end: Cell<usize>,
}

impl Thresholds {
    pub(super) fn new(var: IntVar, mut flags: Vec<(i64, IntVar)>) -> Self {
        flags.sort_by_key(|&(limit, _)| limit);
        Self { var, flags, first: Cell::default(), end: Cell::default() }
    }
}

impl Propagator for Thresholds {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        (self.first, self.end) = (setup.cell(0), setup.cell(self.flags.len()));
        self.flags.iter().try_for_each(|&(_, flag)| setup.watch(flag, Event::Fixed))?;
        setup.watch(self.var, Event::Bounds)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let before = ctx.get(self.first)..ctx.get(self.end);
        while let Some(watch) = ctx.next_changed() {
            if before.contains(&watch) {
                let (limit, flag) = self.flags[watch];
                match ctx.value(flag) {
                    Some(0) => ctx.set_min(self.var, limit + 1)?,
                    Some(_) => ctx.set_max(self.var, limit)?,
                    None => {}
                }
            }
        }
        let (min, max, mut open) = (ctx.min(self.var), ctx.max(self.var), &self.flags[before.clone()]);
        let mut first = before.start;
        while let [(limit, flag), rest @ ..] = open
            && *limit < min
        {
            ctx.assign(*flag, 0)?;
            (open, first) = (rest, first + 1);
        }
        while let [rest @ .., (limit, flag)] = open
            && *limit >= max
        {
            ctx.assign(*flag, 1)?;
            open = rest;
        }
        if open.len() < before.len() {
            ctx.set(self.first, first);
            ctx.set(self.end, first + open.len());
        }
        if open.is_empty() { ctx.entailed() } else { Ok(()) }
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.flags.iter().all(|&(limit, flag)| (domains.min(self.var) <= limit) == (domains.min(flag) == 1))
    }
}

#[cfg(test)]
mod tests {
    use cp_core::testing::{Claim, check};

    use super::*;

    #[test]
    fn thresholds_agree_with_brute_force() {
        check(300, Claim::Domain, |case| {
            let var = case.var(-3..=3);
            let limits: Vec<i64> = (0..5).map(|_| case.rng().between(-4, 4)).collect();
            let flags = limits.iter().copied().zip(case.vars(5, 0..=1)).collect();
            case.post(Thresholds::new(var, flags));
            move |values: &[i64]| {
                limits.iter().zip(&values[1..]).all(|(&limit, &flag)| (values[0] <= limit) == (flag == 1))
            }
        });
    }
}
