//! Finds the look-ups in arrays of numbers with several dimensions.
//!
//! The compiler flattens `a[i, j]` into an equation for one index, and an element constraint on that.
//! Where nothing else uses the index, they are posted together, which learns far better.

use cp_core::{LinearExpr, Model, ModelError};
use cp_globals::MatrixElement;
use hashbrown::HashMap;

use super::Views;
use crate::program::{Comparison, Constraint, Guard, Program, Relation, Strength, Term};

/// An index with no more values than this learns well as it is.
const SMALL_INDEX: u64 = 64;

/// The positions of the constraints on one flat index.
#[derive(Default)]
struct Uses {
    /// The equations that [define](defines) it, each as often as the index occurs there.
    equations: Vec<usize>,
    lookups: Vec<usize>,
    /// Some other constraint uses it.
    has_others: bool,
}

/// The look-ups that share one flat index.
struct Matrix {
    /// The position of the index among the variables.
    index: usize,
    /// The positions of the element constraints.
    lookups: Vec<usize>,
}

pub(super) struct Matrices {
    /// By the position of the equation that defines the index.
    by_equation: HashMap<usize, Matrix>,
    /// For each constraint, whether it is the equation or a look-up of a matrix.
    is_covered: Vec<bool>,
}

impl Matrices {
    /// Finds the matrices among the constraints whose positions are to be `posted`.
    pub(super) fn find(
        program: &Program,
        posted: impl Fn(usize) -> bool,
        model: &Model,
        views: &Views,
    ) -> Self {
        let constraints = || program.constraints.iter().enumerate().filter(|&(position, _)| posted(position));
        let is_large = |&index: &usize| model.domains().size(views.variables()[index]) > SMALL_INDEX;
        let mut uses: HashMap<usize, Uses> = HashMap::new();
        for (position, constraint) in constraints() {
            if let Some(index) = index_of_lookup(constraint).filter(is_large) {
                uses.entry(index).or_default().lookups.push(position);
            }
        }
        // A second pass sorts out the other uses of those indices. It is skipped if there is none.
        let has_indices = !uses.is_empty();
        for (position, constraint) in constraints().take_while(|_| has_indices) {
            // A membership is as a rule the variable's own domain.
            let is_domain = matches!(constraint.relation, Relation::Member(..));
            constraint.for_each_variable(|variable| match uses.get_mut(&variable) {
                Some(uses) if defines(constraint, variable) => uses.equations.push(position),
                Some(uses) => uses.has_others |= !is_domain && index_of_lookup(constraint) != Some(variable),
                None => {}
            });
        }
        let mut found: Vec<_> =
            uses.into_iter().filter(|(_, uses)| uses.equations.len() == 1 && !uses.has_others).collect();
        // Where one equation defines several indices, the first takes it. Sorting keeps that choice
        // independent of the order of the hash map.
        found.sort_unstable_by_key(|&(index, _)| index);
        let mut matrices =
            Self { by_equation: HashMap::new(), is_covered: vec![false; program.constraints.len()] };
        for (index, Uses { equations, lookups, .. }) in found {
            if !matrices.is_covered[equations[0]] {
                for &position in lookups.iter().chain(&equations) {
                    matrices.is_covered[position] = true;
                }
                matrices.by_equation.insert(equations[0], Matrix { index, lookups });
            }
        }
        matrices
    }

    /// Whether the constraint at `position` belongs to a matrix.
    pub(super) fn covers(&self, position: usize) -> bool {
        self.is_covered[position]
    }

    /// Posts the matrix whose equation is at `position`, if there is one.
    pub(super) fn post(
        &self,
        position: usize,
        program: &Program,
        model: &mut Model,
        views: &Views,
    ) -> Result<(), ModelError> {
        let Some(Matrix { index, lookups }) = self.by_equation.get(&position) else { return Ok(()) };
        let Relation::Linear { terms, constant, .. } = &program.constraints[position].relation else {
            return Ok(());
        };
        // The equation is `sign * index + rest = constant` with a sign of ±1, so the index is
        // `(constant - rest) * sign`.
        let mut others = LinearExpr::from(*constant);
        let mut sign = 1;
        for &(factor, term) in terms {
            if term.variable() == Some(*index) {
                sign = factor;
            } else {
                others -= factor * views.of(term)?;
            }
        }
        let mut matrix = MatrixElement::new(others * sign, views.variables()[*index]).base(1);
        for &lookup in lookups {
            if let Relation::Element { array, result, .. } = &program.constraints[lookup].relation {
                let entries: Vec<i64> = array.iter().map(|term| term.value(&[])).collect();
                matrix = matrix.lookup(&entries, views.of(*result)?);
            }
        }
        model.post(matrix)
    }
}

/// The index of a look-up in an array of numbers.
fn index_of_lookup(constraint: &Constraint) -> Option<usize> {
    let Relation::Element { index, array, result } = &constraint.relation else { return None };
    let is_constant = |term: &Term| term.variable().is_none();
    index
        .variable()
        .filter(|_| constraint.guard == Guard::Always && index != result && array.iter().all(is_constant))
}

/// Whether `constraint` is a domain-consistent equation in which `variable` has a factor of 1 or -1.
fn defines(constraint: &Constraint, variable: usize) -> bool {
    let Relation::Linear { terms, comparison: Comparison::Equal, .. } = &constraint.relation else {
        return false;
    };
    let is_plain = constraint.guard == Guard::Always && constraint.strength == Strength::Domain;
    is_plain
        && terms.iter().any(|&(factor, term)| term.variable() == Some(variable) && factor.unsigned_abs() == 1)
}
