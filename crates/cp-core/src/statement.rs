//! A model as it was posted: the declared bounds, and what each constraint says.
//!
//! Posting picks propagators and narrows domains, and a proof must trust neither. So a constraint first
//! gives its [`Statement`], and whatever it then posts to enforce that is not recorded.
//!
//! Invariant: the statements, over the declared bounds, have the model's solutions, unless one of them
//! is [`Unstated`](Statement::Unstated). Only variables that a constraint made for itself are left free.

use std::ops::Range;
use std::sync::Arc;

use crate::{Constraint, Decision, IntVar, LinearExpr, Model, ModelError, ValueSet};

/// Something that is true or false of an assignment. A literal is a variable that is kept to 0 or 1.
#[derive(Clone, Debug)]
pub enum Test {
    /// The expression is 0.
    IsZero(LinearExpr),
    /// The expression is at most 0.
    AtMostZero(LinearExpr),
    /// Some literal is 1.
    Any(Vec<IntVar>),
    /// An odd number of the literals is 1.
    Odd(Vec<IntVar>),
    /// The variable is in the set.
    Member(IntVar, ValueSet),
}

/// Division rounds towards zero, and a negative power is `1 div` the positive one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Times,
    Quotient,
    Remainder,
    Power,
}

/// What a constraint says. The constraint of the same name in `cp-globals` has the details.
#[derive(Clone, Debug)]
pub enum Statement {
    Decision(Decision),
    /// The test has the given `truth` if the literal `flag` is 1. If it `is_equivalence`, it has the other
    /// truth if not.
    Tested {
        test: Test,
        truth: bool,
        flag: IntVar,
        is_equivalence: bool,
    },
    /// All of these hold.
    All(Vec<Statement>),
    Element {
        array: Vec<IntVar>,
        index: IntVar,
        base: i64,
        result: IntVar,
    },
    Lookup {
        values: Arc<[i64]>,
        index: IntVar,
        base: i64,
        result: IntVar,
    },
    Maximum {
        vars: Vec<IntVar>,
        result: IntVar,
    },
    /// The third variable is the operator's result on the first two.
    Arithmetic(Operator, [IntVar; 3]),
    AllDifferent(Vec<IntVar>),
    AllDifferentExcept {
        vars: Vec<IntVar>,
        exempt: ValueSet,
    },
    NValue {
        vars: Vec<IntVar>,
        count: IntVar,
    },
    ValuePrecedence {
        vars: Vec<IntVar>,
        values: Vec<i64>,
    },
    Circuit {
        successors: Vec<IntVar>,
        base: i64,
    },
    SubCircuit {
        successors: Vec<IntVar>,
        base: i64,
    },
    /// Each array with its first index.
    Inverse([(Vec<IntVar>, i64); 2]),
    Table {
        vars: Vec<IntVar>,
        rows: Vec<Vec<i64>>,
    },
    Cumulative {
        starts: Vec<IntVar>,
        durations: Vec<IntVar>,
        demands: Vec<IntVar>,
        capacity: IntVar,
    },
    Disjunctive {
        starts: Vec<IntVar>,
        durations: Vec<IntVar>,
        strict: bool,
    },
    /// There is no solution.
    False,
    /// It says nothing that the others do not.
    Implied,
    /// The propagator with this name does not say what it means.
    Unstated(&'static str),
}

impl Statement {
    /// `flag` is 1 exactly when `test` holds.
    pub fn equivalence(test: Test, flag: IntVar) -> Self {
        Self::Tested { test, truth: true, flag, is_equivalence: true }
    }
}

/// A stored variable as it was made.
#[derive(Clone, Copy, Debug)]
pub struct Declared {
    pub min: i64,
    pub max: i64,
    /// A constraint made it for its own use.
    pub is_internal: bool,
}

/// The declared variables and the statements of a model.
#[derive(Clone)]
pub struct Posted {
    /// By id.
    pub vars: Vec<Declared>,
    pub statements: Vec<Statement>,
}

/// A statement on its way from [`Model::state`] to [`Model::enforce`].
#[must_use]
pub struct Stated(Option<Statement>);

/// Keeps what is [`Posted`] while a model is built.
#[derive(Clone)]
pub(crate) struct Recorder {
    /// Shared with the model's clones until one of them adds to it. `None` if nothing is recorded.
    posted: Option<Arc<Posted>>,
    /// What is being posted only enforces a statement that has been made.
    is_enforcing: bool,
}

impl Recorder {
    pub(crate) fn new() -> Self {
        let zero = Declared { min: 0, max: 0, is_internal: false };
        let posted = Posted { vars: vec![zero], statements: Vec::new() };
        Self { posted: Some(Arc::new(posted)), is_enforcing: false }
    }

    #[inline]
    pub(crate) fn declare(&mut self, min: i64, max: i64) {
        if let Some(posted) = &mut self.posted {
            Arc::make_mut(posted).vars.push(Declared { min, max, is_internal: self.is_enforcing });
        }
    }

    /// Records a statement, unless it is only a part of how another is enforced.
    #[inline]
    pub(crate) fn record(&mut self, statement: impl FnOnce() -> Statement) {
        if !self.is_enforcing {
            self.push(statement);
        }
    }

    /// Records the definition of a variable that was made to enforce one statement, and that later ones may use.
    pub(crate) fn record_shared(&mut self, definition: impl FnOnce() -> Statement) {
        if self.is_enforcing {
            self.push(definition);
        }
    }

    #[inline]
    fn push(&mut self, statement: impl FnOnce() -> Statement) {
        if let Some(posted) = &mut self.posted {
            Arc::make_mut(posted).statements.push(statement());
        }
    }

    /// The number of statements.
    pub(crate) fn len(&self) -> usize {
        self.posted.as_ref().map_or(0, |posted| posted.statements.len())
    }

    /// Takes back the statements at these positions.
    pub(crate) fn retract(&mut self, positions: Range<usize>) {
        if let Some(posted) = &mut self.posted {
            // They are overwritten, not removed, so that later statements keep their positions.
            Arc::make_mut(posted).statements[positions].fill(Statement::Implied);
        }
    }
}

impl Model {
    /// Adds a constraint that the others imply, such as a propagator of your own that only prunes more. A
    /// search uses it like any other, and a proof does without it.
    pub fn post_implied(&mut self, constraint: impl Constraint) -> Result<(), ModelError> {
        self.enforce(Stated(None), |model| model.post(constraint))
    }

    /// Stops keeping the constraints as they were posted, which only a proof needs. That saves some time
    /// and memory in building a very large model.
    pub fn forgo_proofs(&mut self) {
        self.recorder.posted = None;
    }

    /// Makes a constraint's statement, if it is to be recorded. Hand it to [`enforce`](Self::enforce).
    #[doc(hidden)]
    #[inline]
    pub fn state(&self, statement: impl FnOnce() -> Statement) -> Stated {
        let is_recorded = self.recorder.posted.is_some() && !self.recorder.is_enforcing;
        Stated(is_recorded.then(statement))
    }

    /// Records a statement, and lets `post` enforce it.
    #[doc(hidden)]
    #[inline]
    pub fn enforce<T>(
        &mut self,
        stated: Stated,
        post: impl FnOnce(&mut Self) -> Result<T, ModelError>,
    ) -> Result<T, ModelError> {
        let was_enforcing = std::mem::replace(&mut self.recorder.is_enforcing, true);
        let result = post(self);
        self.recorder.is_enforcing = was_enforcing;
        if let (Ok(_), Stated(Some(statement))) = (&result, stated) {
            self.recorder.push(|| statement);
        }
        result
    }

    /// The model as it was posted, unless it has [forgone proofs](Self::forgo_proofs).
    #[doc(hidden)]
    pub fn posted(&self) -> Option<&Posted> {
        self.recorder.posted.as_deref()
    }

    /// A model with the same variables, names and cells, the declared bounds and no constraint.
    #[doc(hidden)]
    pub fn unconstrained(&self, posted: &Posted) -> Self {
        let mut model = Self::around(self.domains().without_vars());
        model.forgo_proofs();
        // The new model has the constant, variable 0, already.
        for declared in &posted.vars[1..] {
            model.store.queue.add_var();
            model.store.domains.add(declared.min, declared.max);
        }
        model
    }
}
