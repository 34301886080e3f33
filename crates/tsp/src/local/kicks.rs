//! Iterated local search: a double-bridge kick, a descent, and a step back if the tour got worse
//! (Martin, Otto and Felten, 1991).
//!
//! A kick reverses no path, which suits asymmetric instances too. After a long run of kicks without gain,
//! several are made at once and kept whatever they cost.

use cp_core::{Rng, Stop};

use super::cycle::{ArrayCycle, Cycle};
use super::moves::Descent;
use super::segments::SegmentCycle;
use super::sites::Sites;
use crate::effort::is_due_at;
use crate::graph::candidates::Candidates;
use crate::graph::weights::{Cache, Penalised, Table, Weigh};

/// Tours of more nodes than this are kept in segments.
const ARRAY_NODES: u32 = 1500;

/// An escape is due after one fruitless kick for this many nodes.
const NODES_PER_IDLE_KICK: usize = 3;

/// An escape makes one double bridge for this many nodes, within the two limits that follow.
const NODES_PER_ESCAPE_BRIDGE: usize = 8;
const FEWEST_ESCAPE_BRIDGES: usize = 3;
const MOST_ESCAPE_BRIDGES: usize = 30;

/// A search for better tours that can be run a little at a time.
pub(crate) trait IteratedSearch {
    /// Has the descent try every node.
    fn wake_all(&mut self);

    /// Descends from at most `turns` nodes, and says whether that was too few to finish.
    fn descend(&mut self, turns: usize, stop: &Stop) -> bool;

    /// Tries this many kicks, and says whether the best tour improved.
    fn kick(&mut self, kicks: usize, stop: &Stop) -> bool;

    /// The best tour so far.
    fn best(&self) -> Vec<u32>;
}

/// A search from `order`, on the structures that suit the graph's size.
pub(crate) fn iterated_search<'a>(
    order: &[u32],
    source: Penalised<'a>,
    candidates: &'a Candidates,
    rng: Rng,
) -> Box<dyn IteratedSearch + 'a> {
    let fixed = &source.graph.fixed;
    if source.is_small() {
        let descent = Descent::new(order, Table::new(source), candidates, fixed);
        Box::new(Iterated::<ArrayCycle, _>::new(descent, rng))
    } else if source.graph.len() <= ARRAY_NODES {
        let descent = Descent::new(order, Cache::new(source), candidates, fixed);
        Box::new(Iterated::<ArrayCycle, _>::new(descent, rng))
    } else {
        let descent = Descent::new(order, Cache::new(source), candidates, fixed);
        Box::new(Iterated::<SegmentCycle, _>::new(descent, rng))
    }
}

/// A descent under kicks.
pub(crate) struct Iterated<'a, C, W> {
    descent: Descent<'a, C, W>,
    rng: Rng,
    /// The best tour and its weight, while the current tour is worse.
    saved: Option<(Vec<u32>, i128)>,
    /// The kicks since the current tour last improved.
    idle: usize,
    sites: Sites,
}

impl<'a, C: Cycle, W: Weigh> Iterated<'a, C, W> {
    pub(crate) fn new(descent: Descent<'a, C, W>, rng: Rng) -> Self {
        Self { descent, rng, saved: None, idle: 0, sites: Sites::default() }
    }

    fn best_weight(&self) -> i128 {
        self.saved.as_ref().map_or(self.descent.weight, |&(_, weight)| weight)
    }

    /// Improves until no node is awake. A tour that weighs `before` is nearly always the one from before
    /// the kick, with nothing left to gain, so that ends the repair too.
    fn repair(&mut self, before: i128, stop: &Stop) {
        let mut turn = 0;
        while let Some(node) = self.descent.next_awake() {
            turn += 1;
            let is_back = self.descent.improve(node) && self.descent.weight == before;
            if is_back || is_due_at(turn, stop) {
                // Every node goes back to sleep, so that the next kick starts with none awake.
                while self.descent.next_awake().is_some() {}
            }
        }
    }

    /// Turns the paths A B C D into A D C B, and wakes their ends.
    fn double_bridge(&mut self) {
        let Some(ends @ [a, b, c, d]) = self.sites.choose(&mut self.descent, &mut self.rng) else { return };
        let descent = &mut self.descent;
        let nexts @ [after_a, after_b, after_c, after_d] = ends.map(|end| descent.cycle.next(end));
        // B C D is reversed as a whole, and then D, C and B are each turned back.
        descent.exchange([a, after_a, d, after_d]);
        descent.exchange([a, d, after_c, c]);
        descent.exchange([d, c, after_b, b]);
        descent.exchange([c, b, after_a, after_d]);
        // Each end is joined to the node that followed the end two places on.
        for (index, end) in ends.into_iter().enumerate() {
            let (old, new) = (nexts[index], nexts[(index + 2) % 4]);
            descent.weight += i128::from(descent.weights.weigh(end, new) - descent.weights.weigh(end, old));
            descent.wake(end);
            descent.wake(old);
        }
    }

    /// Kicks and repairs, and keeps the result unless it is worse.
    fn try_kick(&mut self, stop: &Stop) {
        let before = self.descent.weight;
        self.double_bridge();
        self.repair(before, stop);
        self.idle = if self.descent.weight < before { 0 } else { self.idle + 1 };
        if self.descent.weight > before {
            // The journal was empty before the kick, so this undoes the kick and its repair.
            self.descent.undo_to(0);
            self.descent.weight = before;
        }
        self.descent.commit();
    }

    /// Leaves a tour that single kicks no longer improve, starting from the best one.
    fn escape(&mut self, stop: &Stop) {
        match &self.saved {
            Some((order, weight)) => {
                self.descent.cycle = C::new(order);
                self.descent.weight = *weight;
            }
            None => self.saved = Some((self.descent.cycle.order(), self.descent.weight)),
        }
        let bridges = self.descent.len() / NODES_PER_ESCAPE_BRIDGE;
        for _ in 0..bridges.clamp(FEWEST_ESCAPE_BRIDGES, MOST_ESCAPE_BRIDGES) {
            self.double_bridge();
        }
        self.descend(usize::MAX, stop);
        self.descent.commit();
        self.idle = 0;
    }
}

impl<C: Cycle, W: Weigh> IteratedSearch for Iterated<'_, C, W> {
    fn wake_all(&mut self) {
        for node in self.descent.cycle.order() {
            self.descent.wake(node);
        }
    }

    fn descend(&mut self, turns: usize, stop: &Stop) -> bool {
        for turn in 0..turns {
            let Some(node) = self.descent.next_awake().filter(|_| !is_due_at(turn, stop)) else {
                return false;
            };
            self.descent.improve(node);
            self.descent.commit();
        }
        true
    }

    fn kick(&mut self, kicks: usize, stop: &Stop) -> bool {
        let before = self.best_weight();
        for _ in (0..kicks).take_while(|_| !stop.is_due()) {
            if self.idle > self.descent.len() / NODES_PER_IDLE_KICK {
                self.escape(stop);
            } else {
                self.try_kick(stop);
            }
            // Once the current tour has caught up with the saved one, it is the best itself.
            self.saved.take_if(|(_, weight)| self.descent.weight <= *weight);
        }
        self.best_weight() < before
    }

    fn best(&self) -> Vec<u32> {
        self.saved.as_ref().map_or_else(|| self.descent.cycle.order(), |(order, _)| order.clone())
    }
}
