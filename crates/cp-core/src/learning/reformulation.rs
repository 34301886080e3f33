//! Before an engine starts to learn, each propagator may put something that learns better in its place.

use std::ops::{Deref, DerefMut};

use super::atom::Atom;
use crate::propagator::{Placeholder, Stored};
use crate::queue::State;
use crate::{Decision, IntVar, Model, ModelError};

/// How many propagators are reformulated between two looks at the clock.
const PROPAGATORS_BETWEEN_POLLS: usize = 256;

/// What becomes of a propagator when the engine learns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// It goes on filtering.
    Kept,
    /// Something else enforces its constraint. It only [checks](crate::Propagator::is_satisfied) solutions.
    Replaced,
}

/// The model of an engine that is about to learn. It takes variables and constraints as any [`Model`]
/// does, and clauses too. Nothing that is added may rule out a solution.
pub struct Reformulation<'a> {
    model: &'a mut Model,
    additions: &'a mut Additions,
}

/// What reformulating adds, besides variables and propagators.
#[derive(Default)]
pub(super) struct Additions {
    pub(super) literals: Vec<Atom>,
    /// Where each clause ends in `literals`.
    pub(super) ends: Vec<usize>,
    pub(super) orderings: Vec<[IntVar; 3]>,
}

impl Reformulation<'_> {
    /// Adds the clause that at least one of `literals` holds.
    ///
    /// # Errors
    /// If a variable belongs to another model, or a literal keeps or excludes a set that is not a value
    /// or a bound on a variable that was made with more than 64 values.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Decision>) -> Result<(), ModelError> {
        let atoms = &mut self.additions.literals;
        let start = atoms.len();
        for literal in literals {
            let before = atoms.len();
            let spelt = self.model.check_vars(&[literal.var()]).and_then(|()| {
                Atom::spell_out(self.model.domains(), &literal, atoms);
                let cause = "a clause cannot hold a set of values of a wide variable";
                if atoms.len() == before + 1 {
                    Ok(())
                } else {
                    Err(ModelError::InvalidArgument(cause.into()))
                }
            });
            // A refused clause leaves none of its literals behind.
            spelt.inspect_err(|_| atoms.truncate(start))?;
        }
        self.additions.ends.push(atoms.len());
        Ok(())
    }

    /// Whether a [clause](Self::clause) can hold any set of values of `var`.
    pub fn takes_sets(&self, var: IntVar) -> bool {
        self.model.domains().small_base(var.id()).is_some()
    }

    /// A new Boolean that the caller makes 1 when the task that starts at `first` goes before the one
    /// that starts at `second`, and 0 when it goes after. Neighbourhood search keeps such orders, where
    /// it would otherwise keep the starts.
    pub fn ordering(&mut self, first: IntVar, second: IntVar) -> Result<IntVar, ModelError> {
        self.model.check_vars(&[first, second])?;
        let is_before = self.model.bool_var()?;
        self.additions.orderings.push([is_before, first, second]);
        Ok(is_before)
    }
}

impl Deref for Reformulation<'_> {
    type Target = Model;

    fn deref(&self) -> &Model {
        self.model
    }
}

impl DerefMut for Reformulation<'_> {
    fn deref_mut(&mut self) -> &mut Model {
        self.model
    }
}

impl Model {
    /// Posts what `post` posts, which an engine that learns will only use to check solutions. Something
    /// else must [take its place](crate::Propagator::reformulate) there.
    #[doc(hidden)]
    pub fn post_unless_learning(
        &mut self,
        post: impl FnOnce(&mut Self) -> Result<(), ModelError>,
    ) -> Result<(), ModelError> {
        let first = self.propagators.len();
        post(self)?;
        self.unless_learning.extend(first..self.propagators.len());
        Ok(())
    }
}

/// Asks each propagator that is not entailed, those that are posted meanwhile too. A stop leaves the
/// rest as they are, which is as right.
pub(super) fn reformulate(model: &mut Model) -> Result<Additions, ModelError> {
    let mut additions = Additions::default();
    // A proof knows the constraints as they were posted, so none is replaced.
    if let Some(testimony) = &model.testimony {
        for clause in &testimony.clauses {
            additions.literals.extend(clause);
            additions.ends.push(additions.literals.len());
        }
        return Ok(additions);
    }
    let mut index = 0;
    while index < model.propagators.len() {
        if (index + 1) % PROPAGATORS_BETWEEN_POLLS == 0 && model.store.stop.is_due() {
            break;
        }
        let is_entailed = model.store.queue.states[index] == State::Entailed;
        if !is_entailed && model.unless_learning.binary_search(&index).is_err() {
            // The propagator is taken out while it changes the model, and put back even after an error.
            let placeholder: Box<dyn Stored> = Box::new(Placeholder);
            let mut propagator = std::mem::replace(&mut model.propagators[index], placeholder);
            let formulation = propagator.reformulate(&mut Reformulation { model, additions: &mut additions });
            model.propagators[index] = propagator;
            if formulation? == Formulation::Replaced {
                model.store.queue.entail(index);
            }
        }
        index += 1;
    }
    // After a stop, what takes the place of these propagators may not have been posted, so they stay.
    if index == model.propagators.len() {
        for &index in &model.unless_learning {
            model.store.queue.entail(index);
        }
    }
    model.store.queue.drop_entailed_watches();
    Ok(additions)
}
