//! Misuse of the modelling API. An infeasible model is not an error.

/// Why a variable or a constraint was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A variable was declared with no values.
    #[error("a variable needs at least one value")]
    EmptyDomain,
    /// A value, or a sum that a constraint could reach, is too large.
    #[error("a value or a sum lies outside the supported range of ±(2^62 - 1)")]
    Overflow,
    /// A variable belongs to another model.
    #[error("the variable belongs to another model")]
    ForeignVariable,
    /// The model has more variables or constraints than can be numbered.
    #[error("the model has too many variables or constraints")]
    TooLarge,
    /// The arguments of a constraint do not fit together.
    #[error("{0}")]
    InvalidArgument(String),
    /// A variable or a constraint with a name was refused.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    Named {
        /// Its name.
        name: String,
        /// Why it was refused.
        cause: Box<ModelError>,
    },
}

impl ModelError {
    /// The error, as one of the variable or constraint called `name`.
    pub(crate) fn within(self, name: &str) -> Self {
        Self::Named { name: name.to_owned(), cause: Box::new(self) }
    }
}
