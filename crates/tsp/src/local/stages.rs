//! The stages of a heuristic run: a first tour, penalties and candidates from the ascent, then kicks.
//!
//! Each stage hands what it finds to the incumbent at once. One that gives nothing was stopped, or found
//! that nothing more is needed or possible, and the run ends there.

use cp_core::{Rng, Stop};

use super::assignment::{Assigned, assign};
use super::greedy::greedy;
use super::incumbent::Incumbent;
use super::kicks::{Improver, improver};
use super::neighbours::{self, Wanted};
use crate::bound::Ascent;
use crate::graph::Graph;
use crate::graph::candidates::Candidates;
use crate::graph::weights::Penalised;

/// The ascent's steps shrink geometrically between these lengths.
const FIRST_STEP: f64 = 0.2;
const LAST_STEP: f64 = 0.008;

/// Checking a tour of more nodes than this takes too long to begin once the run has been stopped.
const CHECKED_LATE: usize = 200_000;

/// A tour, and what guides the moves that improve it.
pub(crate) struct Guided {
    pub(crate) order: Vec<u32>,
    /// Whether `order` keeps to the roads.
    is_legal: bool,
    pub(crate) penalties: Vec<i64>,
    pub(crate) candidates: Candidates,
}

impl Guided {
    /// A search from the tour.
    pub(crate) fn improver<'a>(&'a self, graph: &'a Graph, seed: u64) -> Box<dyn Improver + 'a> {
        let source = Penalised { graph, penalties: &self.penalties };
        improver(&self.order, source, &self.candidates, Rng::new(seed))
    }
}

/// One run on one graph.
pub(crate) struct Stages<'a, 'b> {
    pub(crate) graph: &'a Graph<'a>,
    pub(crate) stop: &'a Stop,
    pub(crate) incumbent: &'a mut Incumbent<'b>,
    pub(crate) rng: Rng,
    /// The kicks left to make.
    pub(crate) kicks: usize,
}

impl Stages<'_, '_> {
    /// Hands in a tour, and says whether it is legal, or gives nothing if the run should end.
    pub(crate) fn offer(&mut self, order: &[u32]) -> Option<bool> {
        if order.len() > CHECKED_LATE && self.incumbent.best.is_some() && self.stop.is_due() {
            return None;
        }
        let tour = self.graph.tour(order);
        let is_legal = tour.is_some();
        self.incumbent.offer(tour);
        self.may_go_on().then_some(is_legal)
    }

    fn may_go_on(&mut self) -> bool {
        self.incumbent.prove_if_met(self.graph, self.stop);
        !self.incumbent.is_enough() && !self.stop.is_due()
    }

    /// The tour `start`, or else a greedy one, guided by the nearest neighbours.
    pub(crate) fn begin(&mut self, start: Option<Vec<u32>>) -> Option<Guided> {
        let Assigned { penalties, arcs } = if self.graph.geometry().is_none() {
            assign(self.graph, self.stop)?
        } else {
            Assigned { penalties: vec![0; self.graph.len() as usize], arcs: Vec::new() }
        };
        let source = Penalised { graph: self.graph, penalties: &penalties };
        let wanted = Wanted { nearest: if self.graph.split { 8 } else { 5 }, per_quadrant: 2 };
        let candidates = neighbours::candidates(source, wanted, self.stop)?;
        let order = start.or_else(|| greedy(source, &arcs, &candidates, self.stop))?;
        Some(Guided { is_legal: self.offer(&order)?, order, penalties, candidates })
    }

    /// Descends, and kicks until the tour is legal, or until the kicks run out if `to_the_end`.
    pub(crate) fn improve(&mut self, guided: &mut Guided, to_the_end: bool) -> Option<()> {
        let mut search = guided.improver(self.graph, self.rng.bits());
        // Handing in a tour takes linear time, so the kicks between two take at least as long.
        let batch = 1 + guided.order.len() / 64;
        search.wake_all();
        while search.descend(CHECKED_LATE.max(guided.order.len() / 4), self.stop) {
            self.offer(&search.best())?;
        }
        let mut is_legal = self.offer(&search.best())?;
        while self.kicks > 0 && (to_the_end || !is_legal) {
            let kicks = batch.min(self.kicks);
            self.kicks -= kicks;
            if search.kick(kicks, self.stop) {
                is_legal = self.offer(&search.best())?;
            }
            self.may_go_on().then_some(())?;
        }
        let order = search.best();
        drop(search);
        (guided.order, guided.is_legal) = (order, is_legal);
        Some(())
    }

    /// Raises the bound in `rounds` rounds of `steps` steps, and takes the guidance that it gives.
    pub(crate) fn ascend(&mut self, guided: &mut Guided, rounds: usize, steps: usize) -> Option<()> {
        guided.is_legal.then_some(())?;
        let mut ascent =
            Ascent::new(self.graph, &guided.penalties, &guided.candidates, &guided.order, self.stop)?;
        let shrink = (LAST_STEP / FIRST_STEP).powf(1.0 / (rounds * steps) as f64);
        let mut lengths = std::iter::successors(Some(FIRST_STEP), |length| Some(length * shrink));
        for round in 0..=rounds {
            ascent.climb(lengths.by_ref().take(if round == 0 { 0 } else { steps }), self.stop)?;
            self.incumbent.raise(ascent.evaluate(self.stop)?);
            self.may_go_on().then_some(())?;
        }
        (guided.penalties, guided.candidates) =
            ascent.finish(if self.graph.split { 8 } else { 5 }, self.stop)?;
        Some(())
    }
}
