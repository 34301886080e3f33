//! The assignment relaxation of a table of costs.
//!
//! Its duals are the first penalties: in a table one city may be cheap to reach from everywhere, and
//! reduced costs see through that. If direction matters, its arcs start the first tour. Nothing relies on
//! it being finished, so it gives up after a fixed amount of work.

use cp_core::Stop;
use cp_globals::LinearAssignment;

use crate::effort::{Stopped, poll};
use crate::graph::{Graph, LARGEST};

/// The rows that may be scanned, for each city.
const SCANS: usize = 100;
/// Missing arcs can drive the duals far apart. Within this limit no sum of them overflows.
const LARGEST_DUAL: i64 = 64 * LARGEST;

/// Duals and arcs, on the nodes of a graph.
pub(crate) struct Assigned {
    pub(crate) penalties: Vec<i64>,
    pub(crate) arcs: Vec<(u32, u32)>,
}

/// The cities that may follow `row`, with the costs. Beginning after it spreads the choice among equal ones.
fn arcs<'a>(graph: &'a Graph, row: usize) -> impl Iterator<Item = (usize, i64)> + 'a {
    (row + 1..graph.instance.len()).chain(0..row).filter_map(move |column| {
        let (from, to) = graph.edge(row as u32, column as u32);
        let fixed = &graph.fixed;
        // A node with two fixed edges can have no other.
        if (fixed.is_full(from) || fixed.is_full(to)) && !fixed.joins(from, to) {
            return None;
        }
        Some((column, graph.cost(from, to)?))
    })
}

/// Solves the relaxation, as far as it can.
pub(crate) fn assign(graph: &Graph, stop: &Stop) -> Result<Assigned, Stopped> {
    let cities = graph.instance.len();
    let mut assignment = LinearAssignment::new(cities);
    // Column reduction: each column's dual starts at its cheapest arc, so no reduced cost is negative.
    assignment.column_duals.fill(LARGEST);
    for row in (0..cities).take_while(|_| !stop.is_due()) {
        let duals = &mut assignment.column_duals;
        for (column, cost) in arcs(graph, row) {
            duals[column] = cost.min(duals[column]);
        }
    }
    let mut scans = 0;
    for row in 0..cities {
        let scan = |row| {
            scans += 1;
            (scans <= SCANS * cities && !stop.is_due()).then(|| arcs(graph, row))
        };
        let is_assigned = assignment.augment(row, LARGEST_DUAL, scan).is_some();
        if !is_assigned || assignment.column_duals.iter().any(|&dual| dual < -LARGEST_DUAL) {
            break;
        }
    }

    let mut penalties = Vec::new();
    let duals = &assignment.column_duals;
    for city in 0..cities {
        poll(stop)?;
        // The row's own dual is still zero if it was never assigned.
        let least = arcs(graph, city).map(|(column, cost)| cost - duals[column]).min().unwrap_or(0);
        // With the negated duals as penalties, the weight of an arc is its reduced cost. A city that is one
        // node takes the mean of its two.
        let [arrive, leave] = [duals[city], least].map(|dual| (-dual).clamp(-LARGEST, LARGEST));
        if graph.split { penalties.extend([arrive, leave]) } else { penalties.push(arrive.midpoint(leave)) }
    }
    let arcs = (0..cities).filter_map(|row| Some(graph.edge(row as u32, assignment.column(row)? as u32)));
    Ok(Assigned { penalties, arcs: arcs.filter(|_| graph.split).collect() })
}
