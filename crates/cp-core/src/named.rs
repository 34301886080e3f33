//! Constraints with names, which can be taken out of a model again.
//!
//! Posting narrows domains, and later constraints simplify themselves by those domains. So a named
//! constraint is posted on a level of the trail that is then undone, and what it narrowed is kept as a
//! list of decisions, which an engine applies when it takes the model.
//!
//! Invariant: nothing outside a named constraint depends on it. Without its propagators and its
//! decisions, the model is as if it had never been posted, but for some unconstrained variables.

use std::collections::HashMap;
use std::ops::Range;

use crate::propagator::Placeholder;
use crate::{Constraint, Context, Decision, Model, ModelError};

/// The named constraints of a model.
#[derive(Clone, Default)]
pub(crate) struct NamedConstraints {
    posts: Vec<NamedPost>,
    /// The distinct names, in the order of their first use, and the position of each.
    names: Vec<String>,
    positions: HashMap<String, usize>,
    /// While a named constraint is being posted, the decisions that it has posted so far.
    recording: Option<Vec<Decision>>,
    /// An engine has the model, so nothing can be put off any more.
    is_enforced: bool,
}

/// What one call of [`Model::post_named`] added.
#[derive(Clone)]
struct NamedPost {
    /// The position of its name.
    name: usize,
    propagators: Range<usize>,
    statements: Range<usize>,
    narrowings: Vec<Decision>,
    /// It was seen to have no solution.
    fails: bool,
}

impl NamedConstraints {
    /// Whether a named constraint is being posted.
    pub(crate) fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Notes a decision that has been posted.
    pub(crate) fn record(&mut self, decision: Decision) {
        if let Some(narrowings) = &mut self.recording {
            narrowings.push(decision);
        }
    }

    /// The position of `name`, which is added if it is new.
    fn position_of(&mut self, name: String) -> usize {
        *self.positions.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() - 1
        })
    }
}

impl Model {
    /// Adds a constraint with a name. An error carries the name, and `cp-search` can say which names
    /// conflict in a model that has no solution. Constraints that share a name count as one.
    ///
    /// The constraint does not show in [`domains`](Self::domains) before the model is searched.
    pub fn post_named(
        &mut self,
        name: impl Into<String>,
        constraint: impl Constraint,
    ) -> Result<(), ModelError> {
        let name = name.into();
        if self.named.is_recording() || self.named.is_enforced {
            // It is part of an outer named constraint, or comes too late to be taken out.
            return self.post(constraint).map_err(|error| error.within(&name));
        }
        let first_propagator = self.propagators.len();
        let first_statement = self.recorder.len();
        // The flag starts clear, so that afterwards it tells whether this constraint failed.
        let had_failed = std::mem::take(&mut self.failed);
        let mark = self.store.domains.open_level();
        self.named.recording = Some(Vec::new());

        let result = self.post(constraint);

        let narrowings = self.named.recording.take().unwrap_or_default();
        self.store.domains.restore(mark);
        let fails = std::mem::replace(&mut self.failed, had_failed);
        let propagators = first_propagator..self.propagators.len();
        let statements = first_statement..self.recorder.len();
        if let Err(error) = result {
            self.disable(propagators);
            self.recorder.retract(statements);
            return Err(error.within(&name));
        }
        let name = self.named.position_of(name);
        self.named.posts.push(NamedPost { name, propagators, statements, narrowings, fails });
        Ok(())
    }

    /// The names given to [`post_named`](Self::post_named), each once, in the order of their first use.
    pub fn constraint_names(&self) -> impl Iterator<Item = &str> {
        self.named.names.iter().map(String::as_str)
    }

    /// Takes out the named constraints that `keep` rejects. Variables that they made for themselves
    /// stay behind with no constraint on them, so enumerate over chosen variables afterwards.
    pub fn retain_named(&mut self, mut keep: impl FnMut(&str) -> bool) {
        let names = std::mem::take(&mut self.named.names);
        self.named.positions.clear();
        let new_positions: Vec<Option<usize>> =
            names.into_iter().map(|name| keep(&name).then(|| self.named.position_of(name))).collect();
        for post in std::mem::take(&mut self.named.posts) {
            match new_positions[post.name] {
                Some(name) => self.named.posts.push(NamedPost { name, ..post }),
                None => {
                    self.disable(post.propagators);
                    self.recorder.retract(post.statements);
                }
            }
        }
    }

    /// Puts placeholders in the place of some propagators, so that all others keep their numbers.
    fn disable(&mut self, propagators: Range<usize>) {
        self.propagators[propagators].fill_with(|| Box::new(Placeholder));
    }

    /// Applies what the named constraints have put off. Their propagators rely on it.
    pub(crate) fn enforce_named(&mut self) {
        let named = std::mem::take(&mut self.named);
        self.named.is_enforced = true;
        for post in named.posts {
            let mut ctx = Context::detached(&mut self.store);
            if post.fails || post.narrowings.iter().any(|decision| ctx.apply(decision).is_err()) {
                self.failed = true;
                // They must not even be asked for rows, on domains that they were not made for.
                self.disable(post.propagators);
            }
        }
    }
}
