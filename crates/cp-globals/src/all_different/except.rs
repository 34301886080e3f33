//! Alldifferent with values that any number of variables may share. Each fixing costs O(n).

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Constraint, Context, Decision, Domains, Event, IntVar, LinearExpr, Model, ModelError, Priority,
    Propagator, Reason, Relaxation, Setup, Unexplained, ValueSet,
};
use hashbrown::HashSet;

use super::value::are_distinct;
use super::{AllDifferent, Consistency};
use crate::filter::poll_before;
use crate::operands::collect_exprs;

/// No two of the variables take the same value, unless it is exempt.
///
/// The value of a fixed variable is removed from the others, and those that have no exempt value also
/// get an [`AllDifferent`]. No time or memory depends on the width of a domain.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// // Room 0 stands for working from home.
/// let room = model.int_vars(6, 0..=3)?;
/// model.post(AllDifferentExcept::new(&room, [0]))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct AllDifferentExcept {
    items: Vec<LinearExpr>,
    exempt: ValueSet,
}

impl AllDifferentExcept {
    /// Only values in `exempt` may occur twice among `items`.
    pub fn new(items: impl IntoIterator<Item: Into<LinearExpr>>, exempt: impl Into<ValueSet>) -> Self {
        Self { items: collect_exprs(items), exempt: exempt.into() }
    }
}

impl Constraint for AllDifferentExcept {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let vars = model.vars_for(self.items)?;
        let exempt = self.exempt;
        let stated =
            model.state(|| Statement::AllDifferentExcept { vars: vars.clone(), exempt: exempt.clone() });
        model.enforce(stated, |model| {
            // A variable that occurs twice equals itself, so its value must be exempt.
            let mut seen = HashSet::new();
            for &repeated in vars.iter().filter(|&&var| !seen.insert(var)) {
                model.post(Decision::keep(repeated, exempt.clone()))?;
            }
            let never_exempt: Vec<IntVar> =
                vars.iter().copied().filter(|&var| model.domains().count_in(var, &exempt) == 0).collect();
            model.post(AllDifferent::new(&never_exempt).consistency(Consistency::Adaptive))?;
            if never_exempt.len() == vars.len() { Ok(()) } else { model.post(ByValueExcept { vars, exempt }) }
        })
    }
}

#[derive(Clone)]
struct ByValueExcept {
    vars: Vec<IntVar>,
    exempt: ValueSet,
}

impl ByValueExcept {
    /// The variables at every position but this one.
    fn others(&self, position: usize) -> impl Iterator<Item = IntVar> {
        self.vars[..position].iter().chain(&self.vars[position + 1..]).copied()
    }
}

impl Propagator for ByValueExcept {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.vars, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        while let Some(position) = ctx.next_changed() {
            let Some(value) = ctx.value(self.vars[position]) else { continue };
            if !self.exempt.contains(value) {
                poll_before(ctx, self.vars.len())?;
                // The reason needs the position of the fixed variable. A hint of 0 stands for none.
                ctx.hint(position as u32 + 1);
                self.others(position).try_for_each(|other| ctx.remove(other, value))?;
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let position = reason.hint().checked_sub(1).ok_or(Unexplained)? as usize;
        let value = reason.value(self.vars[position]).ok_or(Unexplained)?;
        let is_twin = |&other: &IntVar| reason.is_about(other) && reason.value(other) == Some(value);
        let twin = self.others(position).find(is_twin).ok_or(Unexplained)?;
        reason.equals(self.vars[position], value);
        reason.equals(twin, value);
        Ok(())
    }

    fn relax(&self, relaxation: &mut Relaxation) {
        super::relaxation::relax_except(relaxation, &self.vars, &self.exempt);
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let not_exempt = self.vars.iter().copied().filter(|&var| !self.exempt.contains(domains.min(var)));
        are_distinct(not_exempt, domains)
    }

    fn name(&self) -> &'static str {
        "alldifferent except"
    }
}
