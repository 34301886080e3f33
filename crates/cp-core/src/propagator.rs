//! What a propagator is, and how it joins a model.

use std::any::Any;
use std::ops::Deref;

use crate::domain::Change;
use crate::statement::Statement;
use crate::{
    Cell, CellValue, Cells, Conflict, Context, Domains, Formulation, IntVar, ModelError, Reason,
    Reformulation, Relaxation, Unexplained,
};

/// Removes values that belong to no solution of one constraint.
///
/// It must never remove a value of a solution, and must fail when all its variables are fixed and
/// violate the constraint. Its fields are not restored on backtracking: keep state that must be in
/// [`Cell`]s. Derive `Clone` too, so that each thread of a search can have a copy.
/// [`testing`](crate::testing) checks all this against brute force.
///
/// It may read a variable that it does not watch. It is not woken by that variable, though, so it must
/// watch enough to fail by the time that all are fixed.
pub trait Propagator: Send + Sync + 'static {
    /// Says which changes wake it, and allocates its cells. Called once, when it is posted.
    fn attach(&mut self, setup: &mut Setup<'_>) -> Result<(), ModelError>;

    /// Filters. Called once at the start, and after each change that it watches.
    fn propagate(&mut self, ctx: &mut Context<'_>) -> Result<(), Conflict>;

    /// When it runs, among those that are awake: `Normal` by default. Asked once, after [`attach`](Self::attach).
    fn priority(&self) -> Priority {
        Priority::Normal
    }

    /// Whether a second call right after a first never prunes more, so that its own changes need not
    /// wake it; false by default. The engine disregards the claim when a variable is watched twice, views included.
    fn is_idempotent(&self) -> bool {
        false
    }

    /// Whether the constraint holds, now that every variable is fixed. A search asks this of each
    /// solution before reporting it, so write it from the definition and share no code with the filter.
    /// The default accepts everything, which leaves a faulty filter unnoticed.
    fn is_satisfied(&self, _domains: &Domains) -> bool {
        true
    }

    /// Says why the constraint has no solution in the domains that `reason` shows, for a search that
    /// learns clauses. Those are the domains in which it failed, or in which it made a removal, with
    /// that variable confined to removed values. Cells have moved on by then, so read only `reason`.
    ///
    /// The default gives none, which is always sound. For a propagator that reads only what it watches,
    /// [`reason.watched_domains()`](Reason::watched_domains) does better in one line.
    fn explain(&mut self, _reason: &mut Reason<'_>) -> Result<(), Unexplained> {
        Err(Unexplained)
    }

    /// Called once, at the root, on the copy that an engine which learns will run. It may change how
    /// it filters, or post clauses and constraints that take its place. By default it stays as it is.
    fn reformulate(&mut self, _model: &mut Reformulation<'_>) -> Result<Formulation, ModelError> {
        Ok(Formulation::Kept)
    }

    /// Adds linear rows that every solution meets, for the search's relaxation. By default it adds none.
    fn relax(&self, _relaxation: &mut Relaxation<'_>) {}

    /// What it says, when it is posted by itself.
    #[doc(hidden)]
    fn statement(&self) -> Statement {
        Statement::Unstated(self.name())
    }

    /// The [numbered](Relaxation::number) rows, each with a multiple, whose sum shows the reason that it
    /// has just given for `hint`. A negative multiple takes an equation the other way.
    #[doc(hidden)]
    fn cited_rows(&self, _hint: u32) -> &[(u32, i128)] {
        &[]
    }

    /// A name for messages.
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>()
    }
}

/// A propagator as the model keeps it.
pub(crate) trait Stored: Propagator + Any {
    fn duplicate(&self) -> Box<dyn Stored>;
}

impl<P: Propagator + Clone> Stored for P {
    fn duplicate(&self) -> Box<dyn Stored> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Stored> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}

/// Holds a propagator's place while it is being asked, or after it has been taken out.
#[derive(Clone)]
pub(crate) struct Placeholder;

impl Propagator for Placeholder {
    fn attach(&mut self, _: &mut Setup) -> Result<(), ModelError> {
        Ok(())
    }

    fn propagate(&mut self, _: &mut Context) -> Result<(), Conflict> {
        Ok(())
    }
}

/// A kind of change to a domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// One value is left.
    Fixed,
    /// The minimum rose.
    Min,
    /// The maximum fell.
    Max,
    /// Either bound moved.
    Bounds,
    /// Any value was removed.
    Domain,
}

impl Event {
    /// The changes of the stored variable that are this event of `var`.
    fn flags(self, var: IntVar) -> u8 {
        match (self, var.is_negated()) {
            (Self::Fixed, _) => Change::FIXED,
            (Self::Min, false) | (Self::Max, true) => Change::MIN,
            (Self::Max, false) | (Self::Min, true) => Change::MAX,
            (Self::Bounds, _) => Change::MIN | Change::MAX,
            (Self::Domain, _) => Change::ANY,
        }
    }
}

/// A propagator runs only when all those of an earlier priority are at their fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Priority {
    /// A few operations.
    Fast,
    /// About linear in its variables.
    Normal,
    /// Quadratic or so.
    Slow,
    /// Solves a relaxation. The clock is read after each call.
    Last,
}

/// What a propagator sees while it is being posted. It reads like the current [`Domains`].
pub struct Setup<'a> {
    pub(crate) domains: &'a mut Domains,
    pub(crate) watches: &'a mut Vec<(u32, u8)>,
}

impl Setup<'_> {
    /// Wakes the propagator on `event` of `var`. Watches are numbered from 0 in the order they are
    /// made, and [`Context::next_changed`] reports those numbers.
    pub fn watch(&mut self, var: IntVar, event: Event) -> Result<(), ModelError> {
        self.check_vars(&[var])?;
        self.watches.push((var.id() as u32, event.flags(var)));
        Ok(())
    }

    /// Watches each of `vars`, in order.
    pub fn watch_all(&mut self, vars: &[IntVar], event: Event) -> Result<(), ModelError> {
        vars.iter().try_for_each(|&var| self.watch(var, event))
    }

    /// Refuses variables of another model, among those that the propagator reads without watching them.
    pub fn check_vars(&self, vars: &[IntVar]) -> Result<(), ModelError> {
        self.domains.check_vars(vars)
    }

    /// A new reversible cell.
    pub fn cell<T: CellValue>(&mut self, initial: T) -> Cell<T> {
        self.cells(1, initial).at(0)
    }

    /// `count` new reversible cells.
    pub fn cells<T: CellValue>(&mut self, count: usize, initial: T) -> Cells<T> {
        self.domains.allocate(count, initial)
    }
}

impl Deref for Setup<'_> {
    type Target = Domains;

    fn deref(&self) -> &Domains {
        self.domains
    }
}
