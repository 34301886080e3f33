//! What stands in an argument of a constraint or an annotation.

use std::sync::Arc;

/// A number, or the position of a variable in [`Program::variables`](crate::Program::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Constant(i64),
    Variable(u32),
}

impl Term {
    pub(crate) fn variable(self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Variable(index) => Some(index as usize),
        }
    }

    /// Its value, given one for each variable.
    #[inline]
    pub(crate) fn value(self, values: &[i64]) -> i64 {
        match self {
            Self::Constant(value) => value,
            Self::Variable(index) => values[index as usize],
        }
    }
}

/// An array. One that has a name is shared by all its uses.
pub(crate) type Terms = Arc<[Term]>;
