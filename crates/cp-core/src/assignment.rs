//! A value for every variable of a model.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::IntVar;

/// The values that [`Domains::assignment`](crate::Domains::assignment) found. Cheap to clone.
#[derive(Clone)]
pub struct Assignment {
    pub(crate) values: Arc<[i64]>,
    pub(crate) model: u32,
}

impl Assignment {
    /// The value of `var`.
    ///
    /// # Panics
    /// If `var` belongs to another model.
    #[inline]
    pub fn value(&self, var: IntVar) -> i64 {
        assert!(var.model == self.model, "the variable belongs to another model");
        var.outward(self.values[var.id()])
    }

    /// The value of each stored variable, by its [id](IntVar::id).
    #[doc(hidden)]
    pub fn stored_values(&self) -> &[i64] {
        &self.values
    }

    /// The same without the variables from id `count` on, such as those that a search made for itself.
    #[doc(hidden)]
    #[must_use]
    pub fn truncated(self, count: usize) -> Self {
        if count < self.values.len() { Self { values: self.values[..count].into(), ..self } } else { self }
    }
}

// The model's tag differs between runs, so it takes no part in what follows.
impl PartialEq for Assignment {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Eq for Assignment {}

impl Hash for Assignment {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.values.hash(state);
    }
}

impl std::fmt::Debug for Assignment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.values[1..].fmt(f)
    }
}
