//! Finds the variables that are `±other + constant`, so that each class needs one stored variable.
//!
//! `bool2int`, `int_eq`, `bool_not` and shifted array indices all are, and as views they cost no
//! propagation. It is union-find with an affine label on each edge, in near-linear time.

use cp_core::MAX_VALUE;

use crate::program::{Comparison, Constraint, Guard, Program, Relation, Term};

/// `sign * root + offset`, with a sign of 1 or -1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alias {
    pub(crate) root: usize,
    pub(crate) sign: i128,
    pub(crate) offset: i128,
}

impl Alias {
    /// This alias, with its root written as `inner`.
    pub(crate) fn through(self, inner: Self) -> Self {
        Self {
            root: inner.root,
            sign: self.sign * inner.sign,
            offset: self.sign * inner.offset + self.offset,
        }
    }

    /// The value of the root for which the alias is `value`.
    pub(crate) fn invert(self, value: i128) -> i128 {
        // A sign of 1 or -1 is its own inverse.
        self.sign * (value - self.offset)
    }

    /// What the root is when this alias equals `other`.
    pub(crate) fn solve(self, other: Self) -> Self {
        Self { root: other.root, sign: self.sign * other.sign, offset: self.invert(other.offset) }
    }
}

/// The classes of variables that are aliases of one another.
pub(crate) struct Aliases {
    /// For each variable, what it is in terms of the first variable of its class.
    pub(crate) of: Vec<Alias>,
    /// For each constraint, whether the aliases say all that it does.
    pub(crate) absorbed: Vec<bool>,
}

impl Aliases {
    /// Looks only at the constraints that are `kept`.
    pub(crate) fn find(program: &Program, kept: impl Fn(&Constraint) -> bool) -> Self {
        let of = (0..program.variables.len()).map(|root| Alias { root, sign: 1, offset: 0 }).collect();
        let mut aliases = Self { of, absorbed: Vec::new() };
        let mut path = Vec::new();
        for constraint in &program.constraints {
            let equation = equation(constraint).filter(|_| kept(constraint));
            let absorbed = equation.is_some_and(|(x, alias)| aliases.unite(x, alias, &mut path));
            aliases.absorbed.push(absorbed);
        }
        // A later union can leave a variable pointing at one that is no longer a root.
        for variable in 0..aliases.of.len() {
            aliases.resolve(variable, &mut path);
        }
        aliases
    }

    /// Points `variable`, and every variable on the way, straight at the root.
    fn resolve(&mut self, mut variable: usize, path: &mut Vec<usize>) -> Alias {
        while self.of[variable].root != variable {
            path.push(variable);
            variable = self.of[variable].root;
        }
        let mut resolved = self.of[variable];
        // On the way back from the root, each variable's parent has just been resolved.
        while let Some(child) = path.pop() {
            resolved = self.of[child].through(resolved);
            self.of[child] = resolved;
        }
        resolved
    }

    /// Records `x = alias`. An equation within one class is left to the engine, unless it is known.
    /// Returns whether the aliases imply the equation afterwards.
    fn unite(&mut self, x: usize, alias: Alias, path: &mut Vec<usize>) -> bool {
        let left = self.resolve(x, path);
        let right = alias.through(self.resolve(alias.root, path));
        if left.root == right.root {
            return left.sign == right.sign && left.offset == right.offset;
        }
        // The lower position stays the root, so that a model can declare each root before its views.
        let (first, later) = if left.root < right.root { (left, right) } else { (right, left) };
        let link = later.solve(first);
        // An offset beyond the engine's values makes no view, so the equation stays a constraint.
        if link.offset.abs() > i128::from(MAX_VALUE) {
            return false;
        }
        self.of[later.root] = link;
        true
    }
}

/// The constraint as `variable = alias`, if that is all it says.
fn equation(constraint: &Constraint) -> Option<(usize, Alias)> {
    match (&constraint.relation, constraint.guard) {
        (Relation::Linear { terms, comparison: Comparison::Equal, constant }, Guard::Always) => {
            match solve_for_variable(terms, *constant)? {
                Solved::Alias { variable, alias } => Some((variable, alias)),
                Solved::Constant { .. } => None,
            }
        }
        // Exactly one of two literals is true, so their Booleans are equal if the polarities differ, and
        // opposite if not.
        (Relation::Odd(literals), Guard::Always) => match **literals {
            [(x, p), (y, q)] => Some((x.variable()?, literal(y, p != q)?)),
            _ => None,
        },
        // A clause or a conjunction of one literal is that literal.
        (Relation::Any(literals) | Relation::All(literals), Guard::Iff(guard)) => match **literals {
            [(y, polarity)] => Some((guard.variable()?, literal(y, polarity)?)),
            _ => None,
        },
        _ => None,
    }
}

/// A linear equation, solved for its first variable.
pub(crate) enum Solved {
    /// `variable = value`.
    Constant { variable: usize, value: i128 },
    /// `variable = alias`. The alias is in terms of the second variable, which need not be a root.
    Alias { variable: usize, alias: Alias },
}

/// Writes `Σ terms = constant` as `x = offset` or `x = offset ± y`, if it is either.
pub(crate) fn solve_for_variable(terms: &[(i64, Term)], constant: i64) -> Option<Solved> {
    if terms.len() > 3 {
        return None;
    }
    let mut constant = i128::from(constant);
    let mut first = None;
    let mut second = None;
    for &(factor, term) in terms {
        let factor = i128::from(factor);
        match term {
            Term::Constant(value) => constant -= factor * i128::from(value),
            Term::Variable(index) if first.is_none() => first = Some((factor, index as usize)),
            Term::Variable(index) if second.is_none() => second = Some((factor, index as usize)),
            Term::Variable(_) => return None,
        }
    }
    // What is left is `a * x + b * y = constant`. Dividing by `a` must be exact, and leave `y` a factor of ±1.
    let (a, x) = first?;
    let is_solvable = a != 0 && constant % a == 0 && second.is_none_or(|(b, _)| a.abs() == b.abs());
    if !is_solvable {
        return None;
    }
    let offset = constant / a;
    Some(match second {
        None => Solved::Constant { variable: x, value: offset },
        Some((b, y)) => {
            let sign = -b.signum() * a.signum();
            Solved::Alias { variable: x, alias: Alias { root: y, sign, offset } }
        }
    })
}

/// The Boolean `term`, or its negation.
fn literal(term: Term, polarity: bool) -> Option<Alias> {
    let (sign, offset) = if polarity { (1, 0) } else { (-1, 1) };
    Some(Alias { root: term.variable()?, sign, offset })
}
