//! The paper's ranking for any model: by the reduced costs of its linear relaxation.

use std::fmt;
use std::sync::Arc;

use cp_core::{Domains, Engine, IntVar, Model, ModelError, Propagation, Stop};
use cp_relax::{LinearRelaxation, Prices};

use super::{MOST_BRANCHES, Ranking, Ties};
use crate::branch::AdditiveBound;

/// The most work that the relaxation gets, which is a few seconds. If that is too little, its duals so
/// far still give valid reduced costs.
const ROOT_WORK: u64 = 1 << 30;

/// Ranks values by what they add to the bound of the model's linear relaxation, so it needs no scores.
///
/// The relaxation is built from the model's constraints and solved once, with cuts. Values that it cannot
/// tell apart are tied: in a model without a relaxation, all of them.
///
/// ```
/// # use cp_core::{Model, Stop};
/// use cp_search::{Lds, Partition, Search, ranking::ReducedCosts};
/// # let mut model = Model::new();
/// # let (task, cost) = (model.int_vars(3, 0..=2)?, model.int_var(0..=9)?);
///
/// let reduced_costs = ReducedCosts::minimising(&model, cost, &Stop::new())?;
/// let bound = reduced_costs.bound(&task);
/// let outcome = Search::new(model)
///     .minimise(cost)
///     .branch(Partition::new(&task, reduced_costs).bound(bound))
///     .strategy(Lds::default())
///     .solve()?;
/// # assert_eq!(outcome.objective(), Some(0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ReducedCosts {
    prices: Option<Arc<Prices>>,
    tolerance: f64,
}

impl ReducedCosts {
    /// Solves the relaxation of minimising `objective`, or as much of it as `stop` allows. Constraints
    /// may be added to the model afterwards.
    pub fn minimising(model: &Model, objective: IntVar, stop: &Stop) -> Result<Self, ModelError> {
        model.check_vars(&[objective])?;
        let mut engine = Engine::new(model.clone());
        engine.set_stop(stop.clone());
        let mut prices = None;
        if engine.propagate() == Propagation::Fixpoint
            && let Some(mut relaxation) = LinearRelaxation::new(&engine.rows(), engine.domains(), objective)
        {
            relaxation.request_root_solve(ROOT_WORK);
            let id = engine.add_propagator(relaxation)?;
            // However that ends, the prices hold in every solution.
            let _ = engine.propagate();
            prices = engine.propagator(id).and_then(|relaxation| relaxation.prices(engine.domains()));
        }
        Ok(Self { prices: prices.map(Arc::new), tolerance: 0.0 })
    }

    /// The same for maximising `objective`.
    pub fn maximising(model: &Model, objective: IntVar, stop: &Stop) -> Result<Self, ModelError> {
        Self::minimising(model, -objective, stop)
    }

    /// Also ties the values whose reduced costs are at most `tolerance` above the tie's best, in the
    /// objective's units.
    #[must_use]
    pub fn within(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The discrepancy-based bound for a brancher on `vars`, in a search with the same objective.
    pub fn bound(&self, vars: &[IntVar]) -> AdditiveBound<'static> {
        let Some(prices) = self.prices.clone() else {
            return AdditiveBound::by_ranges(i64::MIN.into(), 1, |_, _, _| 0);
        };
        // A variable that is listed twice must not be paid for twice.
        let mut is_paid = hashbrown::HashSet::new();
        let paying: Vec<Option<IntVar>> =
            vars.iter().map(|&var| is_paid.insert(var.id()).then_some(var)).collect();
        AdditiveBound::by_ranges(prices.base(), prices.scale(), move |index, low, high| {
            paying.get(index).copied().flatten().map_or(0, |var| prices.cheapest(var, low, high))
        })
    }
}

impl Ranking for ReducedCosts {
    fn rank(&mut self, domains: &Domains, _: usize, var: IntVar, ties: &mut Ties) {
        let Some(prices) = &self.prices else { return };
        let width = prices.noise().saturating_add((self.tolerance.max(0.0) * prices.scale() as f64) as i128);
        // No reduced cost is negative, so this gives the least of all. Each split below takes in the
        // earlier ties again, which `Ties` passes over.
        let mut least = prices.split(domains, var, -1).1;
        for _ in 0..MOST_BRANCHES {
            let Some(best) = least else { return };
            let (within, next) = prices.split(domains, var, best.saturating_add(width));
            ties.push_ranges(within.ranges());
            least = next;
        }
    }
}

impl fmt::Debug for ReducedCosts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReducedCosts").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}
