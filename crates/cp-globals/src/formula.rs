//! Conditions joined by and, or, not and implies.
//!
//! Negations are pushed to the leaves as a formula is built. Posting gives a Boolean to each part that
//! needs one (Tseitin, 1968). Each is tied both ways, so the new Booleans never multiply the solutions.

use std::ops::Not;

use cp_core::{Constraint, IntVar, Model, ModelError};

use crate::flags::{require_boolean, value_flag};
use crate::{And, Linear, Member, Or, Xor};

/// A condition made of comparisons, [`Member`]s and Booleans. [`Logic`] joins them, and `!` negates.
///
/// Post it, or get its truth from [`Modelling::truth_of`](crate::Modelling::truth_of). Both refuse a
/// variable that is used as a Boolean but has a value other than 0 and 1.
///
/// ```
/// use cp_globals::prelude::*;
///
/// let mut model = Model::new();
/// let (x, y, rush) = (model.int_var(0..=9)?, model.int_var(0..=9)?, model.bool_var()?);
/// model.post(rush.and(x.at_least(5)).implies(y.equals(0).or(!(x + y).at_most(12))))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct Formula(Node);

/// A formula with negations only at its leaves.
#[derive(Clone, Debug)]
enum Node {
    /// The Boolean has this truth.
    Boolean(IntVar, bool),
    Linear(Linear),
    Member(Member),
    Any(Vec<Node>),
    All(Vec<Node>),
    /// Exactly one of the two holds.
    Differ(Box<[Node; 2]>),
}

/// Joins comparisons, [`Member`]s, Booleans and [`Formula`]s.
pub trait Logic: Into<Formula> {
    /// Both hold.
    fn and(self, other: impl Into<Formula>) -> Formula {
        Formula::all([self.into(), other.into()])
    }

    /// At least one holds.
    fn or(self, other: impl Into<Formula>) -> Formula {
        Formula::any([self.into(), other.into()])
    }

    /// If this holds, so does `other`.
    fn implies(self, other: impl Into<Formula>) -> Formula {
        Formula::any([!self.into(), other.into()])
    }

    /// Both hold, or neither does.
    fn exactly_when(self, other: impl Into<Formula>) -> Formula {
        Formula(Node::Differ(Box::new([self.into().0, other.into().0.negated()])))
    }
}

impl<T: Into<Formula>> Logic for T {}

impl Formula {
    /// At least one of `conditions` holds. With none, it is false.
    pub fn any(conditions: impl IntoIterator<Item: Into<Formula>>) -> Self {
        let mut parts = Vec::new();
        for condition in conditions {
            match condition.into().0 {
                Node::Any(inner) if parts.is_empty() => parts = inner,
                Node::Any(inner) => parts.extend(inner),
                part => parts.push(part),
            }
        }
        Self(Node::Any(parts))
    }

    /// Each of `conditions` holds. With none, it is true.
    pub fn all(conditions: impl IntoIterator<Item: Into<Formula>>) -> Self {
        let mut parts = Vec::new();
        for condition in conditions {
            match condition.into().0 {
                Node::All(inner) if parts.is_empty() => parts = inner,
                Node::All(inner) => parts.extend(inner),
                part => parts.push(part),
            }
        }
        Self(Node::All(parts))
    }

    /// A Boolean that is 1 exactly when it holds.
    pub(crate) fn into_flag(self, model: &mut Model) -> Result<IntVar, ModelError> {
        self.0.into_flag(model)
    }
}

impl Constraint for Formula {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        let always = model.constant(1)?;
        self.0.post_when(model, always)
    }
}

impl Node {
    fn negated(self) -> Self {
        let each_negated = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Boolean(var, truth) => Self::Boolean(var, !truth),
            Self::Linear(linear) => Self::Linear(!linear),
            Self::Member(member) => Self::Member(!member),
            Self::Any(parts) => Self::All(each_negated(parts)),
            Self::All(parts) => Self::Any(each_negated(parts)),
            Self::Differ(pair) => {
                // Negating one side of an exclusive or negates the whole.
                let [first, second] = *pair;
                Self::Differ(Box::new([first, second.negated()]))
            }
        }
    }

    fn into_flag(self, model: &mut Model) -> Result<IntVar, ModelError> {
        let signed = |flag: IntVar, truth: bool| if truth { flag } else { !flag };
        match self {
            Self::Boolean(var, truth) => require_boolean(model, var).map(|()| signed(var, truth)),
            Self::Linear(linear) => match linear.as_value_test() {
                // `x = v` and `x != v` use the model's one Boolean for that value.
                Some((var, value, truth)) => Ok(signed(value_flag(model, var, value)?, truth)),
                None => new_flag(model, |flag| linear.iff(flag)),
            },
            Self::Member(member) => new_flag(model, |flag| member.iff(flag)),
            Self::Any(parts) => match flags_of(model, parts)?[..] {
                [only] => Ok(only),
                ref flags => new_flag(model, |flag| Or::new(flags).iff(flag)),
            },
            Self::All(parts) => match flags_of(model, parts)?[..] {
                [only] => Ok(only),
                ref flags => new_flag(model, |flag| And::new(flags).iff(flag)),
            },
            Self::Differ(pair) => {
                let flags = flags_of(model, *pair)?;
                new_flag(model, |flag| Xor::new(&flags).iff(flag))
            }
        }
    }

    /// Makes it hold whenever `guard` is 1.
    fn post_when(self, model: &mut Model, guard: IntVar) -> Result<(), ModelError> {
        match self {
            Self::Boolean(..) => {
                let flag = self.into_flag(model)?;
                model.post(Or::new(&[!guard, flag]))
            }
            Self::Linear(linear) => model.post(linear.implied_by(guard)),
            Self::Member(member) => model.post(member.implied_by(guard)),
            Self::All(parts) => parts.into_iter().try_for_each(|part| part.post_when(model, guard)),
            Self::Any(parts) => post_disjunction(model, parts, guard),
            Self::Differ(pair) => {
                let flags = flags_of(model, *pair)?;
                model.post(Xor::new(&flags).implied_by(guard))
            }
        }
    }
}

/// Posts a clause over the parts. If it is a plain implication, its last part needs no Boolean.
fn post_disjunction(model: &mut Model, mut parts: Vec<Node>, guard: IntVar) -> Result<(), ModelError> {
    // Booleans go first, so that the last part is one that would need a new Boolean, if any would.
    parts.sort_by_key(|part| !matches!(part, Node::Boolean(..)));
    let last = parts.pop();
    // The literals that each free the last part from having to hold. Those that are false are dropped.
    let mut excuses = flags_of(model, parts)?;
    excuses.push(!guard);
    excuses.retain(|&excuse| model.domains().max(excuse) == 1);
    match (last, &excuses[..]) {
        (Some(last), []) => last.post_when(model, guard),
        (Some(last), &[excuse]) => last.post_when(model, !excuse),
        (last, _) => {
            excuses.extend(flags_of(model, last)?);
            model.post(Or::new(&excuses))
        }
    }
}

/// A Boolean for each of `parts`, which is 1 exactly when it holds.
fn flags_of(model: &mut Model, parts: impl IntoIterator<Item = Node>) -> Result<Vec<IntVar>, ModelError> {
    parts.into_iter().map(|part| part.into_flag(model)).collect()
}

/// A new Boolean, with the constraint that defines it.
fn new_flag<C: Constraint>(
    model: &mut Model,
    definition: impl FnOnce(IntVar) -> C,
) -> Result<IntVar, ModelError> {
    let flag = model.bool_var()?;
    model.post(definition(flag))?;
    Ok(flag)
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.negated())
    }
}

impl From<IntVar> for Formula {
    fn from(flag: IntVar) -> Self {
        Self(Node::Boolean(flag, true))
    }
}

impl From<&IntVar> for Formula {
    fn from(flag: &IntVar) -> Self {
        Self::from(*flag)
    }
}

impl From<Linear> for Formula {
    fn from(linear: Linear) -> Self {
        Self(Node::Linear(linear))
    }
}

impl From<Member> for Formula {
    fn from(member: Member) -> Self {
        Self(Node::Member(member))
    }
}
