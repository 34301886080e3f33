//! Turns set variables, and the constraints on them, into Booleans.
//!
//! A set is a list of *pieces*: disjoint ranges, each with a Boolean that says whether the set holds all of the
//! range or none of it. A free set has one piece for each value. A set that a constraint defines, such as an entry
//! of an array of constant sets or a union, has pieces as long as its operands allow. So a wide constant costs as
//! much as its ranges, and not as much as its values.
//!
//! A set gets its pieces when they are first needed. The constraints wait until the file has been read, so that
//! the definitions can go first.

mod constraints;
mod lowering;
mod read;
mod search;

use std::rc::Rc;

use cp_core::{Stop, ValueSet};
use model_kit::InputError;

use super::value::Value;
use crate::program::{Guard, Program, Term};
use lowering::Lowering;
pub(super) use read::translate;

/// A set holds every value of `low..=high` if `is_in` is true, and otherwise none of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    low: i64,
    high: i64,
    is_in: Term,
}

/// In ascending order. A value in no piece is not in the set.
type Pieces = Rc<[Piece]>;

/// The argument of a constraint.
#[derive(Clone)]
pub(super) enum Set {
    /// Its ends may be `i64::MIN` and `i64::MAX`, which stand for no end.
    Constant(Pieces),
    /// A position in [`Sets::variables`].
    Variable(usize),
}

impl Set {
    fn of_ranges(ranges: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let piece = |(low, high)| Piece { low, high, is_in: Term::Constant(1) };
        Self::Constant(ranges.into_iter().map(piece).collect())
    }

    fn of_values(values: &ValueSet) -> Self {
        Self::of_ranges(values.ranges().map(|range| range.into_inner()))
    }

    /// `None` unless `value` is a set of integers.
    pub(super) fn of(value: &Value<'_>) -> Option<Self> {
        match value {
            Value::SetVariable(index) => Some(Self::Variable(*index)),
            Value::Unbounded(ranges) => Some(Self::of_ranges(ranges.iter().copied())),
            _ => value.set().map(|values| Self::of_values(&values)),
        }
    }

    /// The sets of an array.
    pub(super) fn all_of(value: &Value<'_>) -> Option<Vec<Self>> {
        value.list()?.iter().map(Self::of).collect()
    }
}

struct SetVariable {
    name: Rc<str>,
    /// The values that it may hold, if it is declared with any.
    universe: Option<ValueSet>,
    is_auxiliary: bool,
    /// `None` until a constraint defines it, or it is first needed.
    pieces: Option<Pieces>,
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Equal,
    NotEqual,
    Subset,
    /// The order of the sets' sorted lists, as in a dictionary.
    Before {
        or_equal: bool,
    },
}

pub(super) enum SetConstraint {
    Operation { operation: Operation, left: Set, right: Set, result: Set },
    Element { index: Term, array: Vec<Set>, result: Set },
    Test { test: Test, left: Set, right: Set, guard: Guard },
    Member { x: Term, set: Set, guard: Guard },
    Cardinality { set: Set, size: Term },
}

/// The order in which constraints are lowered. Those that can give a set its pieces come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    EqualsConstant,
    Definition,
    EqualsVariable,
    Other,
}

impl SetConstraint {
    fn rank(&self) -> Rank {
        match self {
            Self::Test { test: Test::Equal, left, right, guard: Guard::Always } => match (left, right) {
                (Set::Variable(_), Set::Variable(_)) => Rank::EqualsVariable,
                _ => Rank::EqualsConstant,
            },
            Self::Operation { .. } | Self::Element { .. } => Rank::Definition,
            _ => Rank::Other,
        }
    }
}

/// The set variables of a file, and what has yet to be done with them.
#[derive(Default)]
pub(super) struct Sets {
    variables: Vec<SetVariable>,
    /// Each with its line.
    constraints: Vec<(SetConstraint, usize)>,
    /// A position in [`Program::outputs`], the sets to print there, and the line that says so.
    outputs: Vec<(usize, Vec<Set>, usize)>,
    /// The number of Booleans made for free sets.
    free_booleans: u64,
}

impl Sets {
    /// A new variable, which messages call `name`.
    pub(super) fn declare<'a>(
        &mut self,
        name: &Rc<str>,
        universe: Option<ValueSet>,
        is_auxiliary: bool,
    ) -> Value<'a> {
        self.variables.push(SetVariable { name: name.clone(), universe, is_auxiliary, pieces: None });
        Value::SetVariable(self.variables.len() - 1)
    }

    pub(super) fn post(&mut self, constraint: SetConstraint, line: usize) {
        self.constraints.push((constraint, line));
    }

    /// Holds `set` to a declared universe.
    pub(super) fn confine(&mut self, set: Set, universe: &ValueSet, line: usize) {
        let right = Set::of_values(universe);
        self.post(SetConstraint::Test { test: Test::Subset, left: set, right, guard: Guard::Always }, line);
    }

    /// Has the output at `position` print `sets`.
    pub(super) fn print(&mut self, position: usize, sets: Vec<Set>, line: usize) {
        self.outputs.push((position, sets, line));
    }

    /// Adds the waiting constraints and outputs to `program`.
    pub(super) fn lower(&mut self, program: &mut Program, stop: &Stop) -> Result<(), InputError> {
        let mut constraints = std::mem::take(&mut self.constraints);
        // The sort is stable, so the constraints of one rank keep the order of the file.
        constraints.sort_by_key(|(constraint, _)| constraint.rank());
        for (constraint, line) in constraints {
            InputError::poll(stop)?;
            Lowering { sets: self, program, line, stop }.constraint(&constraint)?;
        }
        for (position, sets, line) in std::mem::take(&mut self.outputs) {
            let printed = Lowering { sets: self, program, line, stop }.all_pieces(&sets)?;
            let ranges = |pieces: &Pieces| pieces.iter().map(|piece| piece.low..=piece.high).collect();
            let output = &mut program.outputs[position];
            output.terms = printed.iter().flat_map(|pieces| pieces.iter()).map(|piece| piece.is_in).collect();
            output.sets = printed.iter().map(ranges).collect();
        }
        Ok(())
    }
}
