//! Reads off the objective what each variable's values cost, to rank them when the model does not.
//!
//! It follows sums and extrema down from the objective. A variable that it reaches has a slope, and
//! one that indexes an array of constants on the way has a price for each value.

use cp_core::{IntVar, LinearExpr, Model};
use hashbrown::HashMap;

use crate::build::Views;
use crate::program::{Comparison, Guard, Program, Relation, Term, Terms};

/// What one stored variable adds to the cost, as a function of its stored value.
#[derive(Default)]
struct Price {
    slope: f64,
    tables: Vec<CostTable>,
}

/// A cost of `weight * array[index]`, where the array is of constants and its first index is 1.
struct CostTable {
    weight: f64,
    index: Affine,
    array: Terms,
}

/// A view as `sign * stored + offset`.
#[derive(Clone, Copy)]
struct Affine {
    sign: i64,
    offset: i64,
}

impl Affine {
    fn of(var: IntVar) -> Self {
        // One term with a coefficient of ±1 cannot overflow, and a constant has none.
        let (terms, offset) = LinearExpr::from(var).into_parts().unwrap_or_default();
        Self { sign: terms.first().map_or(1, |term| term.0), offset: offset as i64 }
    }
}

/// What the objective charges for the values of each variable, in the minimised sense.
#[derive(Default)]
pub(crate) struct Costs {
    /// By the id of the stored variable.
    prices: HashMap<usize, Price>,
}

impl Costs {
    pub(crate) fn of(program: &Program, model: &Model, views: &Views) -> Self {
        let Some(objective) = program.objective else { return Self::default() };
        let mut costs = Self::default();
        let view = |term: Term| view_of(views, term);
        let mut definitions = definitions(program, model, views, objective.term);

        // Each entry is a term, and what one more of it adds to the cost.
        let mut pending = vec![(objective.term, if objective.maximise { -1.0 } else { 1.0 })];
        while let Some((term, weight)) = pending.pop() {
            let Some(var) = view(term) else { continue };
            let slope = weight * Affine::of(var).sign as f64;
            costs.prices.entry(var.id()).or_default().slope += slope;
            // The sign of `term` as a view of the same stored variable, if it is one.
            let sign = |term: Term| {
                view(term).filter(|own| own.id() == var.id()).map(|own| Affine::of(own).sign as f64)
            };
            // Each definition is followed only once, so the walk ends even if the definitions form a cycle.
            match definitions[var.id()].take() {
                Some(Relation::Linear { terms, .. }) => {
                    // In `own * stored + Σ factor * source = constant`, one more of a source moves the stored
                    // value by `-factor / own`.
                    let own: f64 =
                        terms.iter().filter_map(|&(factor, term)| Some(factor as f64 * sign(term)?)).sum();
                    let sources = terms.iter().filter(|&&(_, term)| own != 0.0 && sign(term).is_none());
                    pending.extend(sources.map(|&(factor, term)| (term, -slope * factor as f64 / own)));
                }
                Some(Relation::Minimum { terms, result } | Relation::Maximum { terms, result }) => {
                    let weight = slope * sign(*result).unwrap_or(0.0);
                    // Any term may be the extreme one, so each gets the whole weight.
                    pending.extend(terms.iter().map(|&term| (term, weight)));
                }
                Some(Relation::Element { index, array, result }) => {
                    let weight = slope * sign(*result).unwrap_or(0.0);
                    if let Some(index) = view(*index)
                        && array.iter().all(|term| term.variable().is_none())
                    {
                        let table = CostTable { weight, index: Affine::of(index), array: array.clone() };
                        costs.prices.entry(index.id()).or_default().tables.push(table);
                    }
                }
                _ => {}
            }
        }
        costs
    }

    /// Whether the values of `var` have prices of their own.
    pub(crate) fn has_table(&self, var: IntVar) -> bool {
        self.prices.get(&var.id()).is_some_and(|price| !price.tables.is_empty())
    }

    /// What one more of `var` costs, tables aside.
    pub(crate) fn slope(&self, var: IntVar) -> f64 {
        self.prices.get(&var.id()).map_or(0.0, |price| price.slope * Affine::of(var).sign as f64)
    }

    /// What each value of `var` costs, if the objective depends on it.
    pub(crate) fn price(&self, var: IntVar) -> Option<impl Fn(i64) -> f64> {
        let price = self.prices.get(&var.id())?;
        let own = Affine::of(var);
        Some(move |value: i64| {
            let stored = own.sign * (value - own.offset);
            let entries = price.tables.iter().map(|CostTable { weight, index, array }| {
                // A value that points outside the array is in no solution, so its price is infinite.
                let position = usize::try_from(index.sign * stored + index.offset - 1).ok();
                position
                    .and_then(|at| array.get(at))
                    .map_or(f64::INFINITY, |entry| weight * entry.value(&[]) as f64)
            });
            price.slope * stored as f64 + entries.sum::<f64>()
        })
    }
}

/// The handle of `term`, unless the model has it as a constant.
fn view_of(views: &Views, term: Term) -> Option<IntVar> {
    term.variable().map(|index| views.variables()[index]).filter(|var| var.id() != 0)
}

/// For each stored variable, the first relation that seems to define it. A wrong guess only ranks values badly.
fn definitions<'a>(
    program: &'a Program,
    model: &Model,
    views: &Views,
    objective: Term,
) -> Vec<Option<&'a Relation>> {
    let id_of = |term: Term| view_of(views, term).map(IntVar::id);
    let mut definitions = vec![None; model.domains().var_count()];
    let goal = id_of(objective);
    for constraint in program.constraints.iter().filter(|constraint| constraint.guard == Guard::Always) {
        let defined = match &constraint.relation {
            Relation::Element { result, .. }
            | Relation::Minimum { result, .. }
            | Relation::Maximum { result, .. } => id_of(*result),
            Relation::Linear { terms, comparison: Comparison::Equal, .. } => {
                let ids = || terms.iter().filter_map(|&(_, term)| id_of(term));
                let is_alias = ids().min() == ids().max();
                // The compiler declares what it derives after its sources, unless the model itself names it.
                // So an equation defines the objective if that is in it, and otherwise its last variable.
                ids().max_by_key(|&id| (Some(id) == goal, id)).filter(|_| !is_alias)
            }
            _ => None,
        };
        if let Some(id) = defined {
            definitions[id].get_or_insert(&constraint.relation);
        }
    }
    definitions
}
