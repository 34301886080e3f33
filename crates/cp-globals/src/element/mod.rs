//! An entry of an array, chosen by a variable (Van Hentenryck and Carillon, 1988).
//!
//! Domain-consistent. A call visits each value of the index once, and keeps no state.

mod bounds;
mod matrix;
mod reasons;
mod rows;

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Domains, Event, Formulation, IntVar, Model, ModelError, Propagator,
    Reason, Reformulation, Relaxation, Setup, Unexplained,
};

use crate::Compare;
use crate::filter::{Supports, bounds, confine_index, equate, intersect, ones, poll_before};
pub use matrix::MatrixElement;

/// `array[index] = result`, which also keeps the index within the array. Domain-consistent.
///
/// ```
/// # use cp_globals::Element;
/// # let mut model = cp_core::Model::new();
/// let (month, days) = (model.int_var(1..=4)?, model.int_var(0..=99)?);
/// model.post(Element::constants(&[31, 28, 31, 30], month, days).base(1))?;
/// # Ok::<(), cp_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Element {
    array: Array,
    index: IntVar,
    result: IntVar,
    base: i64,
}

#[derive(Clone, Debug)]
enum Array {
    Constants(Vec<i64>),
    Vars(Vec<IntVar>),
}

impl Element {
    /// For an array of variables.
    pub fn new(array: &[IntVar], index: IntVar, result: IntVar) -> Self {
        Self { array: Array::Vars(array.to_vec()), index, result, base: 0 }
    }

    /// For an array of numbers.
    pub fn constants(array: &[i64], index: IntVar, result: IntVar) -> Self {
        Self { array: Array::Constants(array.to_vec()), index, result, base: 0 }
    }

    /// Sets the index of the first entry. The default is 0.
    pub fn base(self, base: i64) -> Self {
        Self { base, ..self }
    }
}

impl Constraint for Element {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let Self { ref array, index, result, base } = self;
        let stated = model.state(|| match array {
            Array::Constants(values) => Statement::Lookup { values: values[..].into(), index, base, result },
            Array::Vars(vars) => Statement::Element { array: vars.clone(), index, base, result },
        });
        model.enforce(stated, |model| {
            model.check_vars(&[result])?;
            let len = match array {
                Array::Constants(values) => values.len(),
                Array::Vars(vars) => model.check_vars(vars).map(|()| vars.len())?,
            };
            confine_index(model, index, base, len)?;
            // Only the entries that the index can reach are kept.
            let (first, last) = bounds(model.domains(), index);
            if first < base || last - base >= len as i64 {
                // Confining the index has failed the model.
                return Ok(());
            }
            let reach = (first - base) as usize..=(last - base) as usize;
            let entries = match array {
                Array::Constants(values) => values[reach].to_vec(),
                Array::Vars(vars) => match (&vars[reach], model.domains()) {
                    (&[only], _) => return model.post(result.equals(only)),
                    (vars, domains) if vars.iter().all(|&var| domains.is_fixed(var)) => {
                        vars.iter().map(|&var| domains.min(var)).collect()
                    }
                    (vars, _) => return model.post(Lookup::new(vars.to_vec(), first, index, result)),
                },
            };
            model.post(Lookup::new(entries, first, index, result))
        })
    }
}

/// `entries[index - first] = result`.
#[derive(Clone)]
struct Lookup<T> {
    entries: Vec<T>,
    first: i64,
    index: IntVar,
    result: IntVar,
    /// Only a wide result needs it, so it is made at its first use.
    scratch: Option<Box<Supports>>,
}

impl<T: Copy> Lookup<T> {
    fn new(entries: Vec<T>, first: i64, index: IntVar, result: IntVar) -> Self {
        Self { entries, first, index, result, scratch: None }
    }

    #[inline]
    fn entry(&self, index: i64) -> T {
        self.entries[(index - self.first) as usize]
    }

    /// Keeps the indices whose entries `fit`.
    #[inline]
    fn filter_index(
        &self,
        ctx: &mut Context,
        mut fit: impl FnMut(&Domains, T) -> bool,
    ) -> Result<(), Conflict> {
        let (low, high) = bounds(ctx, self.index);
        poll_before(ctx, (high - low) as usize)?;
        for from in (low..high + 1).step_by(64) {
            let entries = &self.entries[(from - self.first) as usize..];
            let mut unfit = 0;
            for bit in ones(ctx.word(self.index, from)) {
                unfit |= u64::from(!fit(ctx, entries[bit])) << bit;
            }
            if unfit != 0 {
                ctx.remove_word(self.index, from, unfit)?;
            }
        }
        Ok(())
    }

    /// Filters both ways when the result spans one word. `word_of` shows an entry in that window.
    #[inline]
    fn filter_narrow(
        &self,
        ctx: &mut Context,
        word_of: impl Fn(&Domains, T, i64) -> u64,
    ) -> Result<(), Conflict> {
        let from = ctx.min(self.result);
        let wanted = ctx.word(self.result, from);
        let mut offered = 0;
        self.filter_index(ctx, |domains, entry| {
            let common = word_of(domains, entry, from) & wanted;
            offered |= common;
            common != 0
        })?;
        if offered == wanted { Ok(()) } else { ctx.keep_word(self.result, from, offered) }
    }

    /// Filters both ways. `offer` adds an entry's values if any of them fits, and tells whether one does.
    #[inline]
    fn filter_wide(
        &mut self,
        ctx: &mut Context,
        offer: impl Fn(&Domains, T, &mut Supports) -> bool,
    ) -> Result<(), Conflict> {
        let mut supports = self.scratch.take().unwrap_or_default();
        supports.start(ctx, self.result);
        let filtered = self.filter_index(ctx, |domains, entry| offer(domains, entry, &mut supports));
        // The scratch space goes back before a conflict is passed on, so that its memory is kept.
        let supports = self.scratch.insert(supports);
        filtered.and_then(|()| supports.keep(ctx, self.result))
    }
}

impl Propagator for Lookup<i64> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&[self.index, self.result], Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let result = self.result;
        let (low, high) = bounds(ctx, result);
        if let Some(index) = ctx.value(self.index) {
            ctx.assign(result, self.entry(index))?;
            ctx.entailed()
        } else if low == high {
            self.filter_index(ctx, |_, entry| entry == low)?;
            ctx.entailed()
        } else if high - low < 64 {
            self.filter_narrow(ctx, |_, entry, from| match entry.saturating_sub(from) {
                bit @ 0..64 => 1 << bit,
                _ => 0,
            })
        } else {
            self.filter_wide(ctx, |domains, entry, supports| {
                let fits = domains.contains(result, entry);
                if fits {
                    supports.add(entry);
                }
                fits
            })
        }
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.explain_constants(reason);
        Ok(())
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.reformulate_by_bounds(model)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        self.relax_constants(relaxation);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.entry(domains.min(self.index)) == domains.min(self.result)
    }
}

impl Lookup<IntVar> {
    /// Whether anything has changed but entries that the index no longer reaches.
    fn is_affected(&self, ctx: &mut Context) -> bool {
        // The index and the result are watches 0 and 1, which shifts the entries by two.
        const INDEX_AND_RESULT: u64 = 0b11;
        let mut is_affected = false;
        // Every block is taken, even once the answer is known, so that no change is reported twice.
        for block in 0..(self.entries.len() + 2).div_ceil(64) {
            let changed = ctx.take_changed(block);
            if !is_affected && changed != 0 {
                let reachable = ctx.word(self.index, self.first - 2 + 64 * block as i64);
                let relevant = if block == 0 { reachable | INDEX_AND_RESULT } else { reachable };
                is_affected = changed & relevant != 0;
            }
        }
        is_affected
    }
}

impl Propagator for Lookup<IntVar> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&[self.index, self.result], Event::Domain)?;
        setup.watch_all(&self.entries, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        if !self.is_affected(ctx) {
            return Ok(());
        }
        let result = self.result;
        if !ctx.is_fixed(self.index) {
            match bounds(ctx, result) {
                (low, high) if low == high => {
                    self.filter_index(ctx, |domains, entry| domains.contains(entry, low))?
                }
                (low, high) if high - low < 64 => self.filter_narrow(ctx, Domains::word)?,
                _ => self.filter_wide(ctx, |domains, entry, supports| {
                    let fits = intersect(domains, entry, result);
                    if fits {
                        supports.add_domain(domains, entry);
                    }
                    fits
                })?,
            }
        }
        // While the index is open, no entry can be narrowed, since another may be chosen.
        let Some(chosen) = ctx.value(self.index).map(|index| self.entry(index)) else { return Ok(()) };
        equate(ctx, chosen, result, &mut self.scratch)?;
        if ctx.is_fixed(result) && ctx.value(chosen) == ctx.value(result) { ctx.entailed() } else { Ok(()) }
    }

    fn is_idempotent(&self) -> bool {
        true
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        self.explain_variables(reason);
        Ok(())
    }

    fn reformulate(&mut self, model: &mut Reformulation) -> Result<Formulation, ModelError> {
        self.reformulate_by_bounds(model)
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        self.relax_variables(relaxation);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        domains.min(self.entry(domains.min(self.index))) == domains.min(self.result)
    }
}
