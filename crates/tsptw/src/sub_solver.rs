//! Dynamic programming as a sub-problem solver.
//!
//! Partitioning leaves each city a few successors, and few arcs make few states. A sub-problem that still has too
//! many goes back to depth-first search, so the search stays complete.

use cp_core::IntVar;
use cp_search::subproblem::{SubProblem, SubSolver, Verdict};

use crate::dynamic;
use crate::meter::{Meter, Stopped};
use crate::network::{DEPOT, Network};
use crate::relaxation::CompletionBounds;

/// The most states in a layer.
const WIDTH: usize = 20_000;

/// For a search that minimises the cost of the tour, under no constraints that the network lacks.
#[derive(Clone)]
pub(crate) struct DynamicProgramming<'a> {
    network: &'a Network,
    successors: Vec<IntVar>,
}

impl<'a> DynamicProgramming<'a> {
    pub(crate) fn new(network: &'a Network, successors: &[IntVar]) -> Self {
        Self { network, successors: successors.to_vec() }
    }

    /// Runs dynamic programming on the arcs that `sub` has left, and submits the best tour.
    fn try_solve(&self, sub: &mut SubProblem) -> Result<Verdict, Stopped> {
        let Some(cutoff) = sub.cutoff() else { return Ok(Verdict::Descend) };
        let mut meter = Meter::new(sub.stop());
        let mut network = self.network.clone();
        network.retain_arcs(|from, to| sub.contains(self.successors[from], to as i64));
        if !network.tighten(&mut meter)? {
            return Ok(Verdict::Exhausted);
        }
        let bounds = CompletionBounds::of_shortest_arcs(&network);
        let outcome = dynamic::solve(&network, &bounds, cutoff + network.total_service, WIDTH, &mut meter)?;
        sub.add_nodes(outcome.states);
        sub.add_fails(outcome.dead_ends);

        let mut is_refused = false;
        if let Some(tour) = outcome.tour {
            // The last customer keeps the depot as its successor.
            let mut next = vec![DEPOT as i64; tour.len()];
            for leg in tour.windows(2) {
                next[leg[0]] = leg[1] as i64;
            }
            is_refused = sub.submit(&self.successors, &next).is_none();
        }
        // A tour that the search refuses may hide a longer one that it would take.
        let is_exhausted = outcome.dropped_bound.is_none() && !is_refused;
        Ok(if is_exhausted { Verdict::Exhausted } else { Verdict::Descend })
    }
}

impl SubSolver for DynamicProgramming<'_> {
    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        self.try_solve(sub).unwrap_or(Verdict::Incomplete)
    }
}
