//! A FlatZinc model as it was read: variables, constraints, a goal and what to print.
//!
//! Names are resolved and the many builtins are reduced to a few relations, but nothing is
//! simplified, so that solutions can be checked against it. Booleans are the integers 0 and 1, and
//! a set variable has become Booleans.

use std::ops::RangeInclusive;
use std::time::Duration;

use cp_core::ValueSet;

use crate::plan::Plan;
pub(crate) use crate::term::{Term, Terms};

/// A FlatZinc model over integers and Booleans.
#[derive(Clone, Debug)]
pub struct Program {
    /// The file's name, for messages.
    pub(crate) name: String,
    pub(crate) variables: Vec<Variable>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) objective: Option<Objective>,
    pub(crate) plan: Plan,
    pub(crate) warnings: Vec<String>,
    /// The name and the line of the first variable that lacks a bound which the engine can hold.
    pub(crate) first_unbounded: Option<(String, usize)>,
    pub(crate) read_time: Duration,
}

impl Program {
    /// What was passed over in reading, such as an unknown search annotation.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    pub(crate) fn is_boolean(&self, term: Term) -> bool {
        match term {
            Term::Constant(value) => value == 0 || value == 1,
            Term::Variable(index) => self.variables[index as usize].is_bool,
        }
    }

    /// The terms that a solution prints.
    pub(crate) fn printed(&self) -> impl Iterator<Item = Term> {
        self.outputs.iter().flat_map(|output| output.terms.iter().copied())
    }
}

/// A Boolean, and the value that makes the literal true.
pub(crate) type Literal = (Term, bool);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// The declared bounds. A domain with holes also has a [`Relation::Member`].
    pub(crate) min: Option<i64>,
    pub(crate) max: Option<i64>,
    pub(crate) is_bool: bool,
    /// The compiler made it, or says that a constraint defines it: a poor variable to branch on.
    pub(crate) is_auxiliary: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) relation: Relation,
    pub(crate) guard: Guard,
    pub(crate) strength: Strength,
    pub(crate) line: usize,
}

/// When a relation has to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guard {
    Always,
    /// Exactly when the Boolean is true: `_reif`.
    Iff(Term),
    /// At least when the Boolean is true: `_imp`.
    If(Term),
}

/// The propagation that an annotation asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    Default,
    Value,
    Bounds,
    Domain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    AtMost,
}

/// Division rounds towards zero, and a negative power is `1 div` the positive one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Times,
    Div,
    Mod,
    Pow,
}

#[derive(Clone, Debug)]
pub(crate) enum Relation {
    Linear {
        terms: Box<[(i64, Term)]>,
        comparison: Comparison,
        constant: i64,
    },
    Any(Box<[Literal]>),
    All(Box<[Literal]>),
    Odd(Box<[Literal]>),
    Member(Term, ValueSet),
    /// The first index is 1.
    Element {
        index: Term,
        array: Terms,
        result: Term,
    },
    Minimum {
        terms: Terms,
        result: Term,
    },
    Maximum {
        terms: Terms,
        result: Term,
    },
    Abs {
        x: Term,
        result: Term,
    },
    Arithmetic {
        operator: Operator,
        x: Term,
        y: Term,
        result: Term,
    },
    AllDifferent(Terms),
    AllDifferentExcept {
        terms: Terms,
        exempt: ValueSet,
    },
    NValue {
        terms: Terms,
        count: Term,
    },
    /// `values` are constants, and each occurs only after the one before it.
    ValuePrecedence {
        terms: Terms,
        values: Terms,
    },
    /// A node that follows itself is left out.
    SubCircuit {
        successors: Terms,
        base: i64,
    },
    Circuit {
        successors: Terms,
        base: i64,
    },
    Inverse {
        f: Terms,
        f_base: i64,
        g: Terms,
        g_base: i64,
    },
    /// `terms` is not empty, and `rows` are constants, one row after another.
    Table {
        terms: Terms,
        rows: Terms,
    },
    Cumulative {
        starts: Terms,
        durations: Terms,
        demands: Terms,
        capacity: Term,
    },
    /// Unless it is strict, a task of no duration may lie inside another.
    Disjunctive {
        starts: Terms,
        durations: Terms,
        strict: bool,
    },
}

impl Relation {
    /// Whether it may have a [`Guard`].
    pub(crate) fn is_reifiable(&self) -> bool {
        matches!(self, Self::Linear { .. } | Self::Any(_) | Self::All(_) | Self::Odd(_) | Self::Member(..))
    }
}

impl Constraint {
    /// Visits the position of each variable in it, as often as it occurs.
    pub(crate) fn for_each_variable(&self, mut visit: impl FnMut(usize)) {
        let mut visit = |terms: &[Term]| terms.iter().filter_map(|term| term.variable()).for_each(&mut visit);
        if let Guard::Iff(guard) | Guard::If(guard) = self.guard {
            visit(&[guard]);
        }
        let arrays: &[&[Term]] = match &self.relation {
            Relation::Linear { terms, .. } => return terms.iter().for_each(|&(_, term)| visit(&[term])),
            Relation::Any(literals) | Relation::All(literals) | Relation::Odd(literals) => {
                return literals.iter().for_each(|&(term, _)| visit(&[term]));
            }
            Relation::Member(x, _) => &[&[*x]],
            Relation::Element { index, array, result } => &[array, &[*index, *result]],
            Relation::Minimum { terms, result } | Relation::Maximum { terms, result } => &[terms, &[*result]],
            Relation::Abs { x, result } => &[&[*x, *result]],
            Relation::Arithmetic { x, y, result, .. } => &[&[*x, *y, *result]],
            Relation::AllDifferent(terms) | Relation::Table { terms, .. } => &[terms],
            Relation::AllDifferentExcept { terms, .. } | Relation::ValuePrecedence { terms, .. } => &[terms],
            Relation::NValue { terms, count } => &[terms, &[*count]],
            Relation::Circuit { successors, .. } | Relation::SubCircuit { successors, .. } => &[successors],
            Relation::Inverse { f, g, .. } => &[f, g],
            Relation::Cumulative { starts, durations, demands, capacity } => {
                &[starts, durations, demands, &[*capacity]]
            }
            Relation::Disjunctive { starts, durations, .. } => &[starts, durations],
        };
        arrays.iter().for_each(|terms| visit(terms));
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    pub(crate) term: Term,
    pub(crate) maximise: bool,
}

/// One line of a printed solution: `before`, the terms with commas between them, then `after`.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub(crate) before: String,
    pub(crate) terms: Terms,
    pub(crate) is_bool: bool,
    /// If it prints set variables, the ranges that each may hold. Each range has a term that says whether it does.
    pub(crate) sets: Vec<Vec<RangeInclusive<i64>>>,
    pub(crate) after: &'static str,
}
