//! The constraints of van Hoeve and Milano's tour model (2004): successors are ranked by their reduced cost
//! in the Held-Karp bound, and bounded at each node by assignment problems on the costs and the reduced costs.
//!
//! It keeps two n-by-n tables, and a node takes O(n^2).

use cp_core::{Decision, IntVar, Model, Stop};
use cp_globals::{ArcCosts, Circuit, CircuitFiltering, HeldKarp, WeightedCircuit};
use model_kit::{Settings, Strength};

use crate::{Instance, SolveError};

/// Posts the weighted circuit, and returns its root bound unless that shows that there is no tour.
pub(super) fn post(
    instance: &Instance,
    settings: &Settings,
    model: &mut Model,
    successors: &[IntVar],
    cost: IntVar,
) -> Result<Option<HeldKarp>, SolveError> {
    let costs = arc_costs(instance, &settings.stop)?;
    let root = HeldKarp::new(&costs, &settings.stop);
    tracing::debug!(bound = root.as_ref().map(HeldKarp::value), "Held-Karp bound");
    model.post(Decision::at_least(cost, root.as_ref().map_or(0, HeldKarp::bound)))?;
    let circuit = Circuit::new(successors).filtering(match settings.propagation {
        Some(Strength::Weak) => CircuitFiltering::Subtours,
        Some(_) => CircuitFiltering::Dominators,
        None => CircuitFiltering::Matching,
    });
    let weighted = WeightedCircuit::new(circuit, &costs, cost);
    match &root {
        None => model.fail(),
        Some(_) if settings.propagation == Some(Strength::Weak) => model.post(weighted)?,
        Some(root) => model.post(weighted.additive(root))?,
    }
    Ok(root)
}

/// The roads that a tour can use, and the undirected edges that it must.
fn arc_costs(instance: &Instance, stop: &Stop) -> Result<ArcCosts, SolveError> {
    let n = instance.len();
    // The root bound must know that a fixed arc is the only way out of one city and into another.
    let (mut only_to, mut only_from) = (vec![None; n], vec![None; n]);
    for &(from, to) in instance.fixed_edges().iter().filter(|_| !instance.is_symmetric()) {
        (only_to[from], only_from[to]) = (Some(to), Some(from));
    }
    let mut stopped = false;
    let costs = ArcCosts::new(n, |from, to| {
        // The clock is read once a row. After a stop the rest of the table is left empty, and then discarded.
        stopped |= to == 0 && stop.is_due();
        let is_displaced = only_to[from].is_some_and(|c| c != to) || only_from[to].is_some_and(|c| c != from);
        if stopped || is_displaced {
            return None;
        }
        // A single city is its own successor.
        if n == 1 { Some(0) } else { instance.cost(from, to) }
    })?;
    match (stopped, instance.is_symmetric()) {
        (true, _) => Err(SolveError::Stopped),
        (false, true) => Ok(costs.requiring(instance.fixed_edges())?),
        (false, false) => Ok(costs),
    }
}
