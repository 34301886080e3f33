//! Many disequations on one variable, as one propagator. It costs O(n) when the variable is fixed.

use cp_core::statement::Statement;
use cp_core::{
    Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Reason, Setup, Unexplained,
};

/// A variable differs from each of its rivals, which may equal each other.
///
/// Once the variable is fixed, its value is removed from the rivals. Nothing flows the other way, so
/// give each rival one of these too for the pruning of `differs_from`, as in a graph to be coloured.
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct DiffersFromEach {
    var: IntVar,
    rivals: Vec<IntVar>,
}

impl DiffersFromEach {
    /// `var != rival` for each of `rivals`.
    pub fn new(var: IntVar, rivals: &[IntVar]) -> Self {
        Self { var, rivals: rivals.to_vec() }
    }
}

impl Propagator for DiffersFromEach {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.check_vars(&self.rivals)?;
        setup.watch(self.var, Event::Fixed)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        let Some(value) = ctx.value(self.var) else { return Ok(()) };
        for &rival in &self.rivals {
            if let Err(conflict) = ctx.remove(rival, value) {
                ctx.blame(self.var);
                ctx.blame(rival);
                return Err(conflict);
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn explain(&mut self, reason: &mut Reason) -> Result<(), Unexplained> {
        let value = reason.value(self.var).ok_or(Unexplained)?;
        // The rival that was losing the value is shown as if it had taken it.
        let is_equal = |rival: &&IntVar| reason.is_about(**rival) && reason.value(**rival) == Some(value);
        let &rival = self.rivals.iter().find(is_equal).ok_or(Unexplained)?;
        reason.equals(self.var, value);
        reason.equals(rival, value);
        Ok(())
    }

    fn statement(&self) -> Statement {
        Statement::All(
            self.rivals.iter().map(|&rival| Statement::AllDifferent(vec![self.var, rival])).collect(),
        )
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        self.rivals.iter().all(|&rival| domains.min(rival) != domains.min(self.var))
    }
}
