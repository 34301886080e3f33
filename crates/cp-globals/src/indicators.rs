//! Booleans that tell which value a variable has.
//!
//! The values are grouped into words, and each word remembers which of its flags are not yet 0. A change
//! of the variable so costs a step per word and one per flag that it settles.

use cp_core::statement::{Statement, Test};
use cp_core::{
    Cells, Conflict, Constraint, Context, Decision, Domains, Event, Formulation, IntVar, Model, ModelError,
    Priority, Propagator, Quantity, Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use crate::Compare;
use crate::filter::ones;
use crate::flags::confine_to_boolean;
use crate::reasons::MOST_CLAUSAL_FLAGS;

/// For each pair, `flag` is 1 exactly when the variable is `value`. Domain-consistent.
///
/// It means the same as `var.equals(value).iff(flag)` for each pair, but a change of the variable wakes
/// one propagator instead of them all. The pairs need not cover the domain.
///
/// ```
/// # use cp_globals::Indicators;
/// # let mut model = cp_core::Model::new();
/// let (bin, is_in) = (model.int_var(0..=4)?, model.int_vars(5, 0..=1)?);
/// model.post(Indicators::new(bin, (0..).zip(is_in)))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Indicators {
    var: IntVar,
    pairs: Vec<(i64, IntVar)>,
}

impl Indicators {
    /// `pairs` holds each `(value, flag)`, in any order.
    pub fn new(var: IntVar, pairs: impl IntoIterator<Item = (i64, IntVar)>) -> Self {
        Self { var, pairs: pairs.into_iter().collect() }
    }
}

impl Constraint for Indicators {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| {
            let is_value = |&(value, flag): &(i64, IntVar)| {
                Statement::equivalence(Test::Member(self.var, (value..=value).into()), flag)
            };
            Statement::All(self.pairs.iter().map(is_value).collect())
        });
        model.enforce(stated, |model| {
            let Self { var, pairs: mut given } = self;
            model.check_vars(&[var])?;
            given.sort_by_key(|pair| pair.0);
            let mut pairs: Vec<(i64, IntVar)> = Vec::new();
            let mut windows: Vec<Window> = Vec::new();
            for (value, flag) in given {
                confine_to_boolean(model, flag)?;
                if !model.domains().contains(var, value) {
                    model.post(Decision::assign(flag, 0))?;
                } else if let Some(&(_, twin)) = pairs.last().filter(|last| last.0 == value) {
                    // The propagator keeps one flag for each value.
                    model.post(flag.equals(twin))?;
                } else {
                    match windows.last_mut().filter(|window| value - window.from < 64) {
                        Some(window) => window.values |= 1 << (value - window.from),
                        None => windows.push(Window { from: value, values: 1, first: pairs.len() }),
                    }
                    pairs.push((value, flag));
                }
            }
            if let [(value, flag)] = pairs[..] {
                return model.post(var.equals(value).iff(flag));
            }
            let open = model.cells(windows.len(), u64::MAX);
            model.post(ValueFlags { var, pairs, windows, open })
        })
    }
}

/// The values among `from..from + 64` that have a flag.
#[derive(Clone, Copy)]
struct Window {
    from: i64,
    values: u64,
    /// The position of `from` among the pairs.
    first: usize,
}

/// The propagator. Its watches are the flags, in the order of the pairs, and then the variable.
#[derive(Clone)]
struct ValueFlags {
    var: IntVar,
    /// Sorted, with distinct values.
    pairs: Vec<(i64, IntVar)>,
    windows: Vec<Window>,
    /// For each window, the values whose flags have not been cleared.
    open: Cells<u64>,
}

impl ValueFlags {
    /// Clears the flags of the values that are gone, and sets the flag of a fixed variable's value.
    fn update_flags(&self, ctx: &mut Context) -> Result<(), Conflict> {
        for (number, window) in self.windows.iter().enumerate() {
            // A value's place among the window's pairs is the number of flagged values below it.
            let flag = |bit: usize| {
                let below = window.values & !(u64::MAX << bit);
                self.pairs[window.first + below.count_ones() as usize].1
            };
            let open = ctx.get(self.open.at(number)) & window.values;
            let is_fixed = ctx.is_fixed(self.var);
            if open == 0 {
                continue;
            }
            let left = open & ctx.word(self.var, window.from);
            if left != open {
                ctx.set(self.open.at(number), left);
                ones(open ^ left).try_for_each(|bit| ctx.set_max(flag(bit), 0))?;
            }
            if is_fixed {
                ones(left).try_for_each(|bit| ctx.set_min(flag(bit), 1))?;
            }
        }
        Ok(())
    }
}

impl Propagator for ValueFlags {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        self.pairs.iter().try_for_each(|&(_, flag)| setup.watch(flag, Event::Fixed))?;
        setup.watch(self.var, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(watch) = ctx.next_changed() {
            match self.pairs.get(watch).map(|&(value, flag)| (value, ctx.value(flag))) {
                Some((value, Some(0))) => ctx.remove(self.var, value)?,
                Some((value, Some(_))) => ctx.assign(self.var, value)?,
                Some((_, None)) => {}
                None => {
                    // The variable has changed. This is read first, because a flag may be a view of it, and
                    // the update may so fix it too late to set the flag of its value.
                    let is_final = ctx.is_fixed(self.var);
                    self.update_flags(ctx)?;
                    if is_final {
                        return ctx.entailed();
                    }
                }
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let var = self.var;
        let is_wrong = |reason: &Reason, &(value, flag): &(i64, IntVar)| match reason.value(flag) {
            Some(0) => reason.value(var) == Some(value),
            Some(_) => !reason.contains(var, value),
            None => false,
        };
        // The pair at fault is mostly that of the narrowed flag, or of the variable's value.
        let value = reason.value(var);
        let likely = self.pairs.iter().filter(|pair| reason.is_about(pair.1) || Some(pair.0) == value);
        let &(value, flag) =
            likely.chain(&self.pairs).find(|pair| is_wrong(reason, pair)).ok_or(Unexplained)?;
        if reason.min(flag) == 1 {
            reason.differs(var, value);
        } else {
            reason.equals(var, value);
        }
        reason.bounds(flag);
        Ok(())
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        if self.pairs.len() > MOST_CLAUSAL_FLAGS {
            return Ok(Formulation::Kept);
        }
        for &(value, flag) in &self.pairs {
            model.clause([Decision::assign(flag, 0), Decision::assign(self.var, value)])?;
            model.clause([Decision::assign(flag, 1), Decision::remove(self.var, value)])?;
        }
        Ok(Formulation::Replaced)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        for &(value, flag) in &self.pairs {
            relaxation.equals([(1, flag.into()), (-1, Quantity::Is(self.var, value))], 0);
        }
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.pairs.iter().all(|&(value, flag)| domains.min(flag) == i64::from(domains.min(self.var) == value))
    }
}
