//! Local search for tours: Lin-Kernighan moves on candidate edges, iterated with kicks.
//!
//! It proves nothing about a tour, and gives none that has not passed the checker. Its effort is counted
//! in kicks, so one seed always gives one tour. [`stages`] shows how the parts fit together.

mod assignment;
mod cycle;
mod greedy;
pub(crate) mod incumbent;
pub(crate) mod kicks;
pub(crate) mod merge;
mod moves;
mod neighbours;
mod segments;
mod sites;
pub(crate) mod stages;
mod sub_solver;
#[cfg(test)]
pub(crate) mod tests;

use cp_core::{Rng, Stop};

use self::incumbent::Incumbent;
pub(crate) use self::incumbent::Outcome;
use self::stages::{Ended, Guided, Stages, Until};
pub use self::sub_solver::LocalSearch;
use crate::Instance;
use crate::bound::Bound;
use crate::effort::Stopped;
use crate::found::Found;
use crate::graph::Graph;
use crate::graph::candidates::{Adjacency, Candidates};
use crate::graph::weights::Penalised;

/// The ascent of a search that was given no candidates: its rounds, and the steps in each.
const ASCENT_ROUNDS: usize = 2;
const ASCENT_STEPS: usize = 30;

/// A search for a good tour.
pub(crate) struct Improver<'a> {
    instance: &'a Instance,
    stop: &'a Stop,
    seed: u64,
    kicks: usize,
    start: Option<&'a [usize]>,
    candidates: Option<&'a [Vec<usize>]>,
    good_enough: Option<i64>,
}

impl<'a> Improver<'a> {
    pub(crate) fn new(instance: &'a Instance, stop: &'a Stop) -> Self {
        let kicks = instance.len() * if instance.is_symmetric() { 3 } else { 10 };
        Self { instance, stop, seed: 0, kicks, start: None, candidates: None, good_enough: None }
    }

    pub(crate) fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the effort. By default there are three kicks for each city, or ten if direction matters.
    pub(crate) fn kicks(self, kicks: usize) -> Self {
        Self { kicks, ..self }
    }

    /// Improves on `tour`, if it is legal, rather than on a greedy tour.
    pub(crate) fn start(self, tour: &'a [usize]) -> Self {
        Self { start: Some(tour), ..self }
    }

    /// Lets moves add the edges from each city to these few others (its successors, if direction matters),
    /// which saves the search an ascent of its own.
    pub(crate) fn candidates(self, lists: &'a [Vec<usize>]) -> Self {
        Self { candidates: Some(lists), ..self }
    }

    /// Ends the search at a tour that costs no more than this.
    pub(crate) fn good_enough(self, cost: i64) -> Self {
        Self { good_enough: Some(cost), ..self }
    }

    /// Searches, and tells `progress` of each better tour or bound. There is a bound only if the search
    /// made its own ascent.
    pub(crate) fn run(self, mut progress: impl FnMut(&Found, Option<i64>)) -> Outcome {
        let mut incumbent = Incumbent::new(self.good_enough, &mut progress);
        incumbent.offer(self.start.and_then(|tour| Found::checked(self.instance, tour.to_vec())));
        if let Some(graph) = graph_unless_trivial(self.instance, &mut incumbent) {
            let rng = Rng::new(self.seed);
            let stages =
                Stages { graph: &graph, stop: self.stop, incumbent: &mut incumbent, rng, kicks: self.kicks };
            // However the stages end, the incumbent holds the result.
            let _ = self.search(stages);
        }
        incumbent.into_outcome()
    }

    fn search(&self, mut stages: Stages) -> Result<(), Ended> {
        let start = stages.incumbent.best.as_ref().map(|tour| stages.graph.nodes(&tour.order));
        let mut guided = stages.begin(start)?;
        if let Some(lists) = self.candidates {
            self.use_given_candidates(stages.graph, lists, &mut guided)?;
        } else {
            stages.improve(&mut guided, Until::Legal)?;
            stages.ascend(&mut guided, ASCENT_ROUNDS, ASCENT_STEPS)?;
        }
        stages.improve(&mut guided, Until::OutOfKicks)
    }

    /// Replaces the candidates of `guided` by the edges in `lists`, each listed at both its ends.
    fn use_given_candidates(
        &self,
        graph: &Graph,
        lists: &[Vec<usize>],
        guided: &mut Guided,
    ) -> Result<(), Stopped> {
        let source = Penalised { graph, penalties: &guided.penalties };
        let pairs = (0..).zip(lists).flat_map(|(from, list)| list.iter().map(move |&to| (from, to as u32)));
        let edges = pairs.map(|(from, to)| graph.edge(from, to));
        let around = Adjacency::new(graph.len(), edges, self.stop)?;
        guided.candidates = Candidates::build(graph.len(), self.stop, |a, list| {
            list.extend(around.of(a).filter_map(|b| source.candidate(a, b)));
        })?;
        Ok(())
    }
}

/// The graph to search, unless the fixed edges allow no tour, or there are so few cities that
/// `incumbent` can be given the best one at once.
pub(crate) fn graph_unless_trivial<'a>(
    instance: &'a Instance,
    incumbent: &mut Incumbent,
) -> Option<Graph<'a>> {
    if instance.len() > 3 {
        return Graph::new(instance);
    }
    // Up to three cities have one tour in each direction, so the better of the two is optimal.
    incumbent.offer(Found::checked(instance, (0..instance.len()).collect()));
    incumbent.offer(Found::checked(instance, (0..instance.len()).rev().collect()));
    incumbent.raise(Bound::Proved(incumbent.best.as_ref()?.cost));
    None
}
