//! The definition of a constraint that is posted as a decomposition.
//!
//! Each part checks itself, but only the definition can tell that the parts add up to the whole.

use cp_core::{Conflict, Context, Domains, IntVar, Model, ModelError, Propagator, Setup};

/// Has each solution checked by `holds`, which gets the values of `vars`. It never filters.
pub(crate) fn post_check(
    model: &mut Model,
    name: &'static str,
    vars: Vec<IntVar>,
    holds: impl Fn(&[i64]) -> bool + Clone + Send + Sync + 'static,
) -> Result<(), ModelError> {
    model.post_implied(Check { name, vars, holds })
}

#[derive(Clone)]
struct Check<F> {
    name: &'static str,
    vars: Vec<IntVar>,
    holds: F,
}

impl<F: Fn(&[i64]) -> bool + Send + Sync + 'static> Propagator for Check<F> {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.check_vars(&self.vars)
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        (self.holds)(&self.vars.iter().map(|&var| domains.min(var)).collect::<Vec<_>>())
    }

    fn name(&self) -> &'static str {
        self.name
    }
}
