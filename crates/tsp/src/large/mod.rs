//! Large instances: an ever better tour, and the Held-Karp bound.
//!
//! A quick tour comes first: along a space-filling curve, or through a table by nearest neighbours.
//! Then follow a greedy tour, a Lin-Kernighan descent, the Held-Karp ascent, and kicks for as long as there
//! is time. With coordinates, memory is linear in the number of cities and no stage looks at every pair.

mod curve;
mod parallel;
#[cfg(test)]
mod tests;

use cp_core::{Rng, Stop};

use crate::Instance;
use crate::effort::is_due_at;
use crate::found::Found;
pub(crate) use crate::local::Outcome;
use crate::local::graph_unless_trivial;
use crate::local::incumbent::{Incumbent, Listener};
use crate::local::stages::{Ended, Stages, Until};

/// Each thread takes about 250 bytes a node, so this holds them all to a gigabyte.
const NODES_ON_ALL_THREADS: usize = 4_000_000;

/// The ascent's steps times the nodes, as far as the limits on the steps allow.
const ASCENT_WORK: usize = 6_000_000;

/// The steps of the ascent between two evaluations on all edges, as far as the limits on the rounds allow.
const STEPS_PER_ROUND: usize = 50;

/// How to run.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The run lasts until its deadline. If it has none, the run ends when more effort would gain little.
    pub(crate) stop: Stop,
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    /// The run ends at a tour that costs no more than this.
    pub(crate) target: Option<i64>,
}

/// Searches as `plan` says, or until the tour meets the bound. `progress` is told of each better tour or bound.
pub(crate) fn solve(
    instance: &Instance,
    plan: &Plan,
    mut progress: impl FnMut(&Found, Option<i64>),
) -> Outcome {
    let Some(geometry) = instance.geometry() else { return run(instance, plan, &mut progress) };
    // Numbered along the curve, cities that lie close together are close in memory too.
    let mut cities: Vec<usize> = curve::curve(geometry).collect();
    let renumbered = instance.reordered(&cities);
    cities.extend(instance.hub());
    let restore =
        |tour: &Found| Found::from_city_0(tour.order.iter().map(|&city| cities[city]).collect(), tour.cost);
    let Outcome { best, bound } = run(&renumbered, plan, &mut |tour, bound| progress(&restore(tour), bound));
    Outcome { best: best.as_ref().map(restore), bound }
}

/// As [`solve`], with the cities numbered as they are.
fn run(instance: &Instance, plan: &Plan, progress: Listener) -> Outcome {
    let mut incumbent = Incumbent::new(plan.target, progress);
    if let Some(graph) = graph_unless_trivial(instance, &mut incumbent) {
        // With a deadline, it is the clock that ends the kicks.
        let kicks =
            if plan.stop.time_left().is_some() { usize::MAX } else { kicks_without_deadline(instance.len()) };
        let rng = Rng::new(plan.seed);
        let stages = Stages { graph: &graph, stop: &plan.stop, incumbent: &mut incumbent, rng, kicks };
        // However the stages end, the incumbent holds the result.
        let _ = search(stages, plan.threads);
    }
    incumbent.into_outcome()
}

/// The kicks after which more effort would gain little.
fn kicks_without_deadline(cities: usize) -> usize {
    (50 * cities).min(200_000 + cities / 2)
}

fn search(mut stages: Stages, threads: usize) -> Result<(), Ended> {
    let graph = stages.graph;
    // Points are numbered along the curve already, so their own order is the quick tour.
    let first = match graph.geometry() {
        Some(_) => (0..graph.len()).collect(),
        None => graph.nodes(&nearest_first(graph.instance, stages.stop)),
    };
    stages.offer(&graph.along(first.into_iter()))?;
    let mut guided = stages.begin(None)?;
    stages.improve(&mut guided, Until::Legal)?;
    // The ascent's last gains are small, and on a large instance they would take the time of many kicks.
    let steps = (ASCENT_WORK / graph.len() as usize).clamp(60, 600);
    let rounds = (steps / STEPS_PER_ROUND).clamp(2, 8);
    stages.ascend(&mut guided, rounds, steps / rounds)?;
    match threads.min(NODES_ON_ALL_THREADS / graph.len() as usize) {
        0 | 1 => stages.improve(&mut guided, Until::OutOfKicks),
        threads => parallel::improve(&mut stages, guided, threads),
    }
}

/// The cities, each the nearest to the one before, or in any order from when the run is stopped.
fn nearest_first(instance: &Instance, stop: &Stop) -> Vec<usize> {
    let mut order: Vec<usize> = (0..instance.len()).collect();
    for next in (1..order.len()).take_while(|&next| !is_due_at(next, stop)) {
        let cost = |&at: &usize| instance.cost(order[next - 1], order[at]).unwrap_or(i64::MAX);
        let nearest = (next..order.len()).min_by_key(cost).unwrap_or(next);
        order.swap(next, nearest);
    }
    order
}
