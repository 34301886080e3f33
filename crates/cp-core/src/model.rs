//! Building a problem: variables, views, cells and constraints.

use std::collections::HashMap;
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use crate::context::Store;
use crate::learning::Testimony;
use crate::named::NamedConstraints;
use crate::propagator::Stored;
use crate::queue::Queue;
use crate::statement::{Recorder, Statement, Test};
use crate::{
    Cell, CellValue, Cells, Context, Decision, Domains, IntVar, MAX_VALUE, MIN_VALUE, ModelError, Propagator,
    Setup, Stop, ValueSet,
};

/// Something that can be [posted](Model::post): a [`Propagator`], a [`Decision`], or a type of your
/// own that posts several of them or picks among them.
pub trait Constraint {
    /// Adds itself to `model`.
    fn post(self, model: &mut Model) -> Result<(), ModelError>;
}

impl<P: Propagator + Clone> Constraint for P {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let stated = model.state(|| self.statement());
        model.enforce(stated, |model| model.add_propagator(Box::new(self)))
    }
}

impl Constraint for Decision {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&[self.var()])?;
        model.failed |= Context::detached(&mut model.store).apply(&self).is_err();
        model.recorder.record(|| Statement::Decision(self.clone()));
        model.named.record(self);
        Ok(())
    }
}

/// Variables and the constraints on them. No propagator runs until the model is searched.
///
/// A clone knows the variables made so far. Those that either makes later must stay with their maker:
/// the other cannot always tell them from its own.
#[derive(Clone)]
pub struct Model {
    pub(crate) store: Store,
    pub(crate) propagators: Vec<Box<dyn Stored>>,
    /// There is no solution in the current domains.
    pub(crate) failed: bool,
    /// The propagators that an engine which learns does without, in rising order.
    pub(crate) unless_learning: Vec<usize>,
    /// Scratch space for the watches of the propagator being posted: a variable's id, and the flags of
    /// the changes that wake it.
    watches: Vec<(u32, u8)>,
    pub(crate) named: NamedConstraints,
    /// The Boolean for `x = v`, by the id of the stored variable and its value. Clones share the map.
    value_flags: Arc<HashMap<(usize, i64), IntVar>>,
    warnings: Vec<String>,
    pub(crate) recorder: Recorder,
    /// Present while a proof is being written.
    pub(crate) testimony: Option<Arc<Testimony>>,
}

impl Model {
    /// A model with no variables.
    pub fn new() -> Self {
        // The tag only tells one model's variables from another's; it never affects a result.
        Self::around(Domains::new(RandomState::new().hash_one(0u8) as u32))
    }

    /// A model on domains that have only the constant.
    pub(crate) fn around(domains: Domains) -> Self {
        let mut queue = Queue::default();
        queue.add_var();
        let store = Store {
            domains,
            queue,
            stop: Stop::new(),
            interrupted: false,
            blamed: Vec::new(),
            journal: None,
        };
        Self {
            store,
            propagators: Vec::new(),
            failed: false,
            unless_learning: Vec::new(),
            watches: Vec::new(),
            named: NamedConstraints::default(),
            value_flags: Arc::default(),
            warnings: Vec::new(),
            recorder: Recorder::new(),
            testimony: None,
        }
    }

    /// A new variable with the values in `range`. A wide range costs no more than a narrow one, and an
    /// open end reaches to [`MIN_VALUE`] or [`MAX_VALUE`].
    pub fn int_var(&mut self, range: impl RangeBounds<i64>) -> Result<IntVar, ModelError> {
        // An excluded end lies one step `inward`, and a missing one at `open`.
        let end = |bound: Bound<&i64>, inward: i64, open: i64| match bound {
            Bound::Included(&value) => value,
            Bound::Excluded(&value) => value.saturating_add(inward),
            Bound::Unbounded => open,
        };
        let min = end(range.start_bound(), 1, MIN_VALUE);
        let max = end(range.end_bound(), -1, MAX_VALUE);
        if min > max {
            return Err(ModelError::EmptyDomain);
        }
        if min < MIN_VALUE || max > MAX_VALUE {
            return Err(ModelError::Overflow);
        }
        if self.domains().var_count() > IntVar::MAX_INDEX {
            return Err(ModelError::TooLarge);
        }
        self.store.queue.add_var();
        self.recorder.declare(min, max);
        Ok(self.store.domains.add(min, max))
    }

    /// `count` new variables, each with the values in `range`.
    pub fn int_vars(
        &mut self,
        count: usize,
        range: impl RangeBounds<i64>,
    ) -> Result<Vec<IntVar>, ModelError> {
        if count > IntVar::MAX_INDEX {
            return Err(ModelError::TooLarge);
        }
        (0..count).map(|_| self.int_var((range.start_bound(), range.end_bound()))).collect()
    }

    /// A new variable with exactly these values.
    pub fn int_var_in(&mut self, values: impl Into<ValueSet>) -> Result<IntVar, ModelError> {
        let values = values.into();
        let (min, max) = values.min().zip(values.max()).ok_or(ModelError::EmptyDomain)?;
        let var = self.int_var(min..=max)?;
        self.post(Decision::keep(var, values))?;
        Ok(var)
    }

    /// A new variable that is 0 for false or 1 for true.
    pub fn bool_var(&mut self) -> Result<IntVar, ModelError> {
        self.int_var(0..=1)
    }

    /// `count` new Booleans.
    pub fn bool_vars(&mut self, count: usize) -> Result<Vec<IntVar>, ModelError> {
        self.int_vars(count, 0..=1)
    }

    /// `rows` rows of `columns` new variables, each with the values in `range`.
    pub fn int_grid(
        &mut self,
        rows: usize,
        columns: usize,
        range: impl RangeBounds<i64>,
    ) -> Result<Vec<Vec<IntVar>>, ModelError> {
        if rows.saturating_mul(columns.max(1)) > IntVar::MAX_INDEX {
            return Err(ModelError::TooLarge);
        }
        (0..rows).map(|_| self.int_vars(columns, (range.start_bound(), range.end_bound()))).collect()
    }

    /// A handle that is always `value`. It takes no memory.
    pub fn constant(&self, value: i64) -> Result<IntVar, ModelError> {
        self.offset(self.domains().zero(), value)
    }

    /// The view `var + by`. It takes no memory and no propagation; neither does `-var`.
    pub fn offset(&self, mut var: IntVar, by: i64) -> Result<IntVar, ModelError> {
        self.check_vars(&[var])?;
        let fits =
            |value: i64| value.checked_add(by).is_some_and(|sum| (MIN_VALUE..=MAX_VALUE).contains(&sum));
        if !fits(self.domains().min(var)) || !fits(self.domains().max(var)) {
            return Err(ModelError::Overflow);
        }
        var.offset += by;
        Ok(var)
    }

    /// Adds a constraint. One that cannot be satisfied is no error: the search finds that out.
    pub fn post(&mut self, constraint: impl Constraint) -> Result<(), ModelError> {
        constraint.post(self)
    }

    /// [Posts](Self::post) each of `constraints`.
    pub fn post_all(&mut self, constraints: impl IntoIterator<Item: Constraint>) -> Result<(), ModelError> {
        constraints.into_iter().try_for_each(|constraint| self.post(constraint))
    }

    /// What was accepted while the model was built, but is probably a mistake.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Adds to the [`warnings`](Self::warnings), for a constraint that is being posted.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// The Boolean that was [shared](Self::share_value_flag) for `var = value`, through any view.
    #[doc(hidden)]
    pub fn value_flag(&self, var: IntVar, value: i64) -> Option<IntVar> {
        self.value_flags.get(&(var.id(), var.inward(value))).copied()
    }

    /// Offers later constraints `flag`, which the caller has made 1 exactly when `var = value`.
    #[doc(hidden)]
    pub fn share_value_flag(&mut self, var: IntVar, value: i64, flag: IntVar) {
        // A named constraint may be taken out, and the flag's definition with it.
        if !self.named.is_recording() {
            Arc::make_mut(&mut self.value_flags).insert((var.id(), var.inward(value)), flag);
            self.recorder
                .record_shared(|| Statement::equivalence(Test::Member(var, (value..=value).into()), flag));
        }
    }

    /// Records that the model has no solution, for a constraint that sees so while being posted.
    pub fn fail(&mut self) {
        self.failed = true;
        self.recorder.record(|| Statement::False);
    }

    /// Refuses variables of another model. Call it before reading the domains of a caller's variables.
    pub fn check_vars(&self, vars: &[IntVar]) -> Result<(), ModelError> {
        self.domains().check_vars(vars)
    }

    /// The domains so far.
    #[inline]
    pub fn domains(&self) -> &Domains {
        &self.store.domains
    }

    /// The number of propagators that have been posted.
    #[doc(hidden)]
    pub fn propagator_count(&self) -> usize {
        self.propagators.len()
    }

    /// The number of watches that propagators have on `var`.
    pub fn degree(&self, var: IntVar) -> usize {
        self.store.queue.degree(var.id())
    }

    /// A new reversible cell, for a brancher or for sharing between propagators.
    pub fn cell<T: CellValue>(&mut self, initial: T) -> Cell<T> {
        self.cells(1, initial).at(0)
    }

    /// `count` new reversible cells.
    pub fn cells<T: CellValue>(&mut self, count: usize, initial: T) -> Cells<T> {
        self.store.domains.allocate(count, initial)
    }

    /// Attaches a propagator and queues its first run. It records no statement.
    pub(crate) fn add_propagator(&mut self, mut propagator: Box<dyn Stored>) -> Result<(), ModelError> {
        let Store { domains, queue, .. } = &mut self.store;
        self.watches.clear();
        propagator.attach(&mut Setup { domains, watches: &mut self.watches })?;
        if !queue.has_room(self.watches.len()) {
            return Err(ModelError::TooLarge);
        }
        for (id, flags) in &mut self.watches {
            // A variable that is fixed at the root never changes again.
            if domains.is_fixed(IntVar::stored(*id as usize, 0)) {
                *flags = 0;
            }
        }
        queue.add_propagator(&self.watches, propagator.priority(), propagator.is_idempotent());
        self.propagators.push(propagator);
        Ok(())
    }
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("variables", &(self.domains().var_count() - 1))
            .field("propagators", &self.propagators.len())
            .finish()
    }
}
