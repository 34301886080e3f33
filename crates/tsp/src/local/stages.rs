//! The stages of a heuristic run: a first tour, penalties and candidates from the ascent, then kicks.
//!
//! Each stage hands what it finds to the incumbent at once. One that fails with [`Ended`] was stopped, or
//! found that nothing more is needed or possible, and the run ends there.

use cp_core::{Rng, Stop};

use super::assignment::{Assigned, assign};
use super::greedy::greedy;
use super::incumbent::Incumbent;
use super::kicks::{IteratedSearch, iterated_search};
use super::neighbours::{self, Wanted};
use crate::bound::Ascent;
use crate::effort::Stopped;
use crate::graph::Graph;
use crate::graph::candidates::Candidates;
use crate::graph::weights::Penalised;

/// The ascent's steps shrink geometrically between these lengths.
const FIRST_STEP: f64 = 0.2;
const LAST_STEP: f64 = 0.008;

/// Checking a tour of more nodes than this takes too long to begin once the run has been stopped.
const CHECKED_LATE: usize = 200_000;

/// The run ends before its last stage does. This is no fault: the incumbent holds all that was found.
pub(crate) struct Ended;

impl From<Stopped> for Ended {
    fn from(_: Stopped) -> Self {
        Self
    }
}

/// How long [`Stages::improve`] kicks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Until {
    /// Until the tour keeps to the roads, if that is before the kicks run out.
    Legal,
    OutOfKicks,
}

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
    pub(crate) fn iterated_search<'a>(&'a self, graph: &'a Graph, seed: u64) -> Box<dyn IteratedSearch + 'a> {
        let source = Penalised { graph, penalties: &self.penalties };
        iterated_search(&self.order, source, &self.candidates, Rng::new(seed))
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
    /// Hands in a tour, and says whether it is legal, unless the run should end.
    pub(crate) fn offer(&mut self, order: &[u32]) -> Result<bool, Ended> {
        if order.len() > CHECKED_LATE && self.incumbent.best.is_some() && self.stop.is_due() {
            return Err(Ended);
        }
        let tour = self.graph.tour(order);
        let is_legal = tour.is_some();
        self.incumbent.offer(tour);
        self.go_on()?;
        Ok(is_legal)
    }

    /// Fails if the best tour is good enough, or the run has been stopped.
    fn go_on(&mut self) -> Result<(), Ended> {
        self.incumbent.prove_if_met(self.graph, self.stop);
        if self.incumbent.is_enough() || self.stop.is_due() { Err(Ended) } else { Ok(()) }
    }

    /// How many near edges each node offers to the moves.
    fn candidate_count(&self) -> usize {
        if self.graph.split { 8 } else { 5 }
    }

    /// The tour `start`, or else a greedy one, guided by the nearest neighbours.
    pub(crate) fn begin(&mut self, start: Option<Vec<u32>>) -> Result<Guided, Ended> {
        let Assigned { penalties, arcs } = if self.graph.geometry().is_none() {
            assign(self.graph, self.stop)?
        } else {
            Assigned { penalties: vec![0; self.graph.len() as usize], arcs: Vec::new() }
        };
        let source = Penalised { graph: self.graph, penalties: &penalties };
        let wanted = Wanted { nearest: self.candidate_count(), per_quadrant: 2 };
        let candidates = neighbours::candidates(source, wanted, self.stop)?;
        let order = match start {
            Some(order) => order,
            None => greedy(source, &arcs, &candidates, self.stop)?,
        };
        let is_legal = self.offer(&order)?;
        Ok(Guided { order, is_legal, penalties, candidates })
    }

    /// Descends, and then kicks for as long as `until` says.
    pub(crate) fn improve(&mut self, guided: &mut Guided, until: Until) -> Result<(), Ended> {
        let mut search = guided.iterated_search(self.graph, self.rng.bits());
        // Handing in a tour takes linear time, so the kicks between two take at least as long.
        let batch = 1 + guided.order.len() / 64;
        search.wake_all();
        // A long descent pauses to hand in its tour, so that a stop does not lose all of it.
        while search.descend(CHECKED_LATE.max(guided.order.len() / 4), self.stop) {
            self.offer(&search.best())?;
        }
        let mut is_legal = self.offer(&search.best())?;
        while self.kicks > 0 && (until == Until::OutOfKicks || !is_legal) {
            let kicks = batch.min(self.kicks);
            self.kicks -= kicks;
            if search.kick(kicks, self.stop) {
                is_legal = self.offer(&search.best())?;
            }
            self.go_on()?;
        }
        let order = search.best();
        drop(search);
        guided.order = order;
        guided.is_legal = is_legal;
        Ok(())
    }

    /// Raises the bound in `rounds` rounds of `steps` steps, and takes the guidance that it gives.
    pub(crate) fn ascend(&mut self, guided: &mut Guided, rounds: usize, steps: usize) -> Result<(), Ended> {
        // The ascent takes its connected graph and the length of its steps from a legal tour.
        if !guided.is_legal {
            return Err(Ended);
        }
        let mut ascent =
            Ascent::new(self.graph, &guided.penalties, &guided.candidates, &guided.order, self.stop)?;
        let shrink = (LAST_STEP / FIRST_STEP).powf(1.0 / (rounds * steps) as f64);
        let mut lengths = std::iter::successors(Some(FIRST_STEP), |length| Some(length * shrink));
        for round in 0..=rounds {
            // Round 0 only evaluates the penalties that the ascent starts from.
            let steps = if round == 0 { 0 } else { steps };
            ascent.climb(lengths.by_ref().take(steps), self.stop)?;
            let bound = ascent.evaluate(self.stop).ok_or(Ended)?;
            self.incumbent.raise(bound);
            self.go_on()?;
        }
        (guided.penalties, guided.candidates) = ascent.finish(self.candidate_count(), self.stop)?;
        Ok(())
    }
}
