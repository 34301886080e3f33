//! Decisions as data, so that a node can be stored, replayed, sent to a thread or drawn.

use std::fmt;

use crate::{Domains, IntVar, ValueSet};

/// What a [`Decision`] asks of its variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Restriction {
    /// `x = value`
    Equal(i64),
    /// `x != value`
    NotEqual(i64),
    /// `x <= value`
    AtMost(i64),
    /// `x >= value`
    AtLeast(i64),
    /// `x` is in the set.
    In(ValueSet),
    /// `x` is not in the set.
    NotIn(ValueSet),
}

/// A restriction of one variable. It can also be [posted](crate::Model::post) as a constraint.
#[derive(Clone, PartialEq, Eq, Hash)]
#[must_use = "a decision does nothing until it is posted or applied"]
pub struct Decision {
    var: IntVar,
    restriction: Restriction,
}

impl Decision {
    /// `var = value`
    #[inline]
    pub fn assign(var: IntVar, value: i64) -> Self {
        Self { var, restriction: Restriction::Equal(value) }
    }

    /// `var != value`
    #[inline]
    pub fn remove(var: IntVar, value: i64) -> Self {
        Self { var, restriction: Restriction::NotEqual(value) }
    }

    /// `var <= value`
    #[inline]
    pub fn at_most(var: IntVar, value: i64) -> Self {
        Self { var, restriction: Restriction::AtMost(value) }
    }

    /// `var >= value`
    #[inline]
    pub fn at_least(var: IntVar, value: i64) -> Self {
        Self { var, restriction: Restriction::AtLeast(value) }
    }

    /// `var` is one of `values`.
    #[inline]
    pub fn keep(var: IntVar, values: impl Into<ValueSet>) -> Self {
        Self { var, restriction: Restriction::In(values.into()) }
    }

    /// `var` is none of `values`.
    #[inline]
    pub fn exclude(var: IntVar, values: impl Into<ValueSet>) -> Self {
        Self { var, restriction: Restriction::NotIn(values.into()) }
    }

    /// The variable that is restricted.
    #[inline]
    pub fn var(&self) -> IntVar {
        self.var
    }

    /// How it is restricted.
    #[inline]
    pub fn restriction(&self) -> &Restriction {
        &self.restriction
    }

    /// The decision that allows exactly the values that this one forbids.
    pub fn negated(&self) -> Self {
        let restriction = match &self.restriction {
            Restriction::Equal(value) => Restriction::NotEqual(*value),
            Restriction::NotEqual(value) => Restriction::Equal(*value),
            Restriction::AtMost(value) => Restriction::AtLeast(value.saturating_add(1)),
            Restriction::AtLeast(value) => Restriction::AtMost(value.saturating_sub(1)),
            Restriction::In(set) => Restriction::NotIn(set.clone()),
            Restriction::NotIn(set) => Restriction::In(set.clone()),
        };
        Self { var: self.var, restriction }
    }

    /// Whether the variable may take `value` under this decision.
    pub fn allows(&self, value: i64) -> bool {
        match &self.restriction {
            Restriction::Equal(only) => value == *only,
            Restriction::NotEqual(banned) => value != *banned,
            Restriction::AtMost(high) => value <= *high,
            Restriction::AtLeast(low) => value >= *low,
            Restriction::In(set) => set.contains(value),
            Restriction::NotIn(set) => !set.contains(value),
        }
    }

    /// `Some(true)` when every value left in the domain is allowed, `Some(false)` when none is.
    #[inline]
    pub fn truth(&self, domains: &Domains) -> Option<bool> {
        let var = self.var;
        // Its arguments say whether all the values are allowed, and whether none is.
        let known = |all: bool, none: bool| (all || none).then_some(all);
        match &self.restriction {
            Restriction::Equal(value) => {
                known(domains.value(var) == Some(*value), !domains.contains(var, *value))
            }
            Restriction::NotEqual(value) => {
                known(!domains.contains(var, *value), domains.value(var) == Some(*value))
            }
            Restriction::AtMost(high) => known(domains.max(var) <= *high, domains.min(var) > *high),
            Restriction::AtLeast(low) => known(domains.min(var) >= *low, domains.max(var) < *low),
            Restriction::In(set) => {
                let inside = domains.count_in(var, set);
                known(inside == domains.size(var), inside == 0)
            }
            Restriction::NotIn(set) => {
                let inside = domains.count_in(var, set);
                known(inside == 0, inside == domains.size(var))
            }
        }
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equal(value) => write!(f, "= {value}"),
            Self::NotEqual(value) => write!(f, "≠ {value}"),
            Self::AtMost(value) => write!(f, "≤ {value}"),
            Self::AtLeast(value) => write!(f, "≥ {value}"),
            Self::In(set) => write!(f, "∈ {set:?}"),
            Self::NotIn(set) => write!(f, "∉ {set:?}"),
        }
    }
}

impl fmt::Debug for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.var, self.restriction)
    }
}
