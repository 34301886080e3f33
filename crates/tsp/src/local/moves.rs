//! Lin-Kernighan descent whose steps are sequential 3-opt moves, as in Helsgaun (2000).
//!
//! A chain starts by removing the edge `t1-t2`. Each step adds a candidate edge `t2-t3`, removes
//! `t3-t4`, adds `t4-t5` and removes `t5-t6`, while the weight removed exceeds the weight added. The chain
//! ends as soon as closing the tour gains; otherwise it takes the most promising step and goes on from
//! `t1-t6`. The steps include Or-opt insertions of a segment of any length, either way round. No fixed
//! edge is ever removed, which leaves only the insertion without reversal on an asymmetric instance.
//!
//! Every exchange goes into a journal, so that a failed chain or kick is undone at the cost of making it.

use std::collections::VecDeque;

use super::cycle::Cycle;
use crate::graph::candidates::Candidates;
use crate::graph::paths::Links;
use crate::graph::weights::Weigh;

/// The most steps in a chain. With the limits on weights, it also keeps every gain within 64 bits.
const DEPTH: usize = 10;

/// How a step reconnects the tour `t1 t2 … t3 …`.
#[derive(Clone, Copy)]
enum Shape {
    /// `t4` is before `t3`: two 2-opt moves in a row.
    TwoReversals,
    /// `t4` is after `t3` and `t6` after `t5`: the paths `t2…t5` and `t6…t3` change places.
    Swap,
    /// `t4` is after `t3` and `t6` before `t5`: the paths `t2…t6` and `t5…t3` each turn round.
    TurnBoth,
}

/// One of a node's two neighbours, in the direction that leads from `t1` to `t2`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    After,
}

/// The ways to finish a step so that closing it gives one tour, each with the side of `t5` on which `t6`
/// lies. `t5_is_inside` says that `t5` is on the path from `t2` to `t3`.
#[inline(always)]
fn reconnections(t4_side: Side, t5_is_inside: bool, t5_is_t2: bool) -> &'static [(Shape, Side)] {
    match (t4_side, t5_is_inside) {
        // A second 2-opt move needs `t6` before `t5` once the first has reversed the path `t2…t4`.
        (Side::Before, true) => &[(Shape::TwoReversals, Side::After)],
        (Side::Before, false) => &[(Shape::TwoReversals, Side::Before)],
        // The edge `t2-t3` has closed `t2…t3` into a sub-tour, and `t5-t6` must open it again. The edge
        // before `t2` is gone already.
        (Side::After, true) if t5_is_t2 => &[(Shape::Swap, Side::After)],
        (Side::After, true) => &[(Shape::Swap, Side::After), (Shape::TurnBoth, Side::Before)],
        (Side::After, false) => &[],
    }
}

/// A sequential 3-opt move: one link of a chain.
#[derive(Clone, Copy)]
struct Step {
    shape: Shape,
    /// `t3` to `t6`.
    nodes: [u32; 4],
    /// The weight removed less the weight added, without the closing edge `t6-t1`.
    gain: i64,
}

/// What a chain does next.
enum Choice {
    /// A 2-opt move through `t3` and `t4` gains this much.
    TwoOpt([u32; 2], i64),
    /// Closing the tour after the step gains this much.
    Close(Step, i64),
    /// No step gains yet, and this one leaves most to spend.
    Continue(Step),
    /// No step gains, and none leaves enough to go on with.
    GiveUp,
}

/// A tour under improvement.
pub(crate) struct Descent<'a, C, W> {
    pub(super) cycle: C,
    /// The weight of `cycle`, less that of the starting tour.
    pub(super) weight: i128,
    pub(super) weights: W,
    pub(super) candidates: &'a Candidates,
    pub(super) fixed: &'a Links,
    /// The exchanges since the last [`commit`](Self::commit), oldest first.
    journal: Vec<[u32; 4]>,
    /// The edges that the current chain has added, which it may not remove again.
    added: Vec<[u32; 2]>,
    /// The nodes from which a chain might gain.
    queue: VecDeque<u32>,
    /// Whether each node is in `queue`. The others have their "don't look" bit set, and are said to sleep.
    queued: Vec<bool>,
}

impl<'a, C: Cycle, W: Weigh> Descent<'a, C, W> {
    /// Starts from `order`, which must hold every fixed edge, with no node awake.
    pub(crate) fn new(order: &[u32], weights: W, candidates: &'a Candidates, fixed: &'a Links) -> Self {
        Self {
            cycle: C::new(order),
            weight: 0,
            weights,
            candidates,
            fixed,
            journal: Vec::new(),
            added: Vec::new(),
            queue: VecDeque::new(),
            queued: vec![false; order.len()],
        }
    }

    /// The number of nodes.
    pub(super) fn len(&self) -> usize {
        self.queued.len()
    }

    /// Has a chain tried from `node`.
    pub(super) fn wake(&mut self, node: u32) {
        if !std::mem::replace(&mut self.queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    /// The next node to try, which goes back to sleep.
    pub(super) fn next_awake(&mut self) -> Option<u32> {
        let node = self.queue.pop_front()?;
        self.queued[node as usize] = false;
        Some(node)
    }

    /// Makes an exchange and notes it in the journal. The caller accounts for the weight.
    pub(super) fn exchange(&mut self, nodes: [u32; 4]) {
        self.cycle.exchange(nodes);
        self.journal.push(nodes);
    }

    /// Undoes all but the first `kept` exchanges of the journal.
    pub(super) fn undo_to(&mut self, kept: usize) {
        for [a, b, c, d] in self.journal.drain(kept..).rev() {
            self.cycle.exchange([a, c, b, d]);
        }
    }

    /// Empties the journal, and so makes its exchanges final.
    pub(super) fn commit(&mut self) {
        self.journal.clear();
    }

    /// Tries a chain from each edge at `t1`. One that gains stays, and wakes the nodes that it touched.
    pub(super) fn improve(&mut self, t1: u32) -> bool {
        let start = self.journal.len();
        for t2 in [self.cycle.next(t1), self.cycle.previous(t1)] {
            if self.fixed.joins(t1, t2) {
                continue;
            }
            if let Some(gain) = self.chain(t1, t2) {
                self.weight -= i128::from(gain);
                for entry in start..self.journal.len() {
                    for node in self.journal[entry] {
                        self.wake(node);
                    }
                }
                return true;
            }
            self.undo_to(start);
        }
        false
    }

    /// Runs a chain that starts by removing `t1-t2`, and returns its gain. A chain that fails leaves its
    /// exchanges in the journal, for the caller to undo.
    fn chain(&mut self, t1: u32, mut t2: u32) -> Option<i64> {
        let mut gain = self.weights.weigh(t1, t2);
        self.added.clear();
        for depth in 1..=DEPTH {
            // An exchange may turn the whole tour round, so the direction is looked up at every step.
            let choice = if self.cycle.next(t1) == t2 {
                self.choose::<true>(t1, t2, gain)
            } else {
                self.choose::<false>(t1, t2, gain)
            };
            match choice {
                Choice::TwoOpt([t3, t4], total) => {
                    self.exchange([t1, t2, t4, t3]);
                    return Some(total);
                }
                Choice::Close(step, total) => {
                    self.take(t1, t2, step);
                    return Some(total);
                }
                Choice::Continue(step) if depth < DEPTH => {
                    self.take(t1, t2, step);
                    let [t3, t4, t5, t6] = step.nodes;
                    self.added.extend([[t2, t3], [t4, t5]]);
                    // The step closed the tour with `t6-t1`, which is the edge that the next one removes.
                    t2 = t6;
                    gain = step.gain;
                }
                Choice::Continue(_) | Choice::GiveUp => break,
            }
        }
        None
    }

    /// Makes a step as a series of 2-opt exchanges, each of which leaves a tour.
    fn take(&mut self, t1: u32, t2: u32, Step { shape, nodes: [t3, t4, t5, t6], .. }: Step) {
        match shape {
            Shape::TwoReversals => {
                self.exchange([t1, t2, t4, t3]);
                self.exchange([t1, t4, t6, t5]);
            }
            Shape::Swap => {
                // Both paths are reversed as one, and then each is turned back.
                self.exchange([t1, t2, t3, t4]);
                self.exchange([t1, t3, t6, t5]);
                self.exchange([t3, t5, t2, t4]);
            }
            Shape::TurnBoth => {
                self.exchange([t1, t2, t6, t5]);
                self.exchange([t2, t5, t3, t4]);
            }
        }
    }

    /// The first step that gains, or else the one that leaves most to spend. `t2` follows `t1` in the
    /// direction `FORWARD`.
    fn choose<const FORWARD: bool>(&mut self, t1: u32, t2: u32, gain: i64) -> Choice {
        let Self { cycle, weights, candidates, fixed, added, queued, .. } = self;
        let len = queued.len() as u32;
        let origin = cycle.position(t2);
        let steps_from_t2 = |node: u32| {
            let at = cycle.position(node);
            let steps = if FORWARD { at.wrapping_sub(origin) } else { origin.wrapping_sub(at) };
            // This is `steps` modulo `len`. A negative difference has wrapped to a huge number, and adding
            // `len` wraps it back.
            steps.min(steps.wrapping_add(len))
        };
        let was_added = |a: u32, b: u32| added.iter().any(|&edge| edge == [a, b] || edge == [b, a]);
        let neighbour = |node: u32, side: Side| cycle.step(node, FORWARD == (side == Side::After));
        let after_t2 = neighbour(t2, Side::After);
        let mut best = Choice::GiveUp;
        let mut best_gain = i64::MIN;

        // The gain criterion: an added edge must leave the gain positive. Candidates come lightest first,
        // so the first that fails it ends the list.
        for (t3, weight_23) in candidates.of(t2).take_while(|&(_, weight)| weight < gain) {
            // `t2-t1` is the edge being removed, and the other edge at `t2` is in the tour already.
            if t3 == t1 || t3 == after_t2 {
                continue;
            }
            let to_t3 = steps_from_t2(t3);
            for t4_side in [Side::Before, Side::After] {
                let t4 = neighbour(t3, t4_side);
                if fixed.joins(t3, t4) {
                    continue;
                }
                let gain_at_t4 = gain - weight_23 + weights.weigh(t3, t4);
                // Only with `t4` before `t3` does the edge `t4-t1` close a single tour.
                if t4_side == Side::Before {
                    let total = gain_at_t4 - weights.weigh(t4, t1);
                    if total > 0 {
                        return Choice::TwoOpt([t3, t4], total);
                    }
                }
                let beyond_t4 = neighbour(t4, t4_side);
                for (t5, weight_45) in candidates.of(t4).take_while(|&(_, weight)| weight < gain_at_t4) {
                    // The first two are the neighbours of `t4` in the tour, and `t4-t1` is a closing edge.
                    if t5 == t3 || t5 == beyond_t4 || t5 == t1 {
                        continue;
                    }
                    let t5_is_inside = steps_from_t2(t5) < to_t3;
                    for &(shape, t6_side) in reconnections(t4_side, t5_is_inside, t5 == t2) {
                        let t6 = neighbour(t5, t6_side);
                        if fixed.joins(t5, t6) {
                            continue;
                        }
                        let gain_at_t6 = gain_at_t4 - weight_45 + weights.weigh(t5, t6);
                        let step = Step { shape, nodes: [t3, t4, t5, t6], gain: gain_at_t6 };
                        let total = gain_at_t6 - weights.weigh(t6, t1);
                        if total > 0 {
                            return Choice::Close(step, total);
                        }
                        // Going on is of use only if some candidate at `t6` passes the gain criterion, and
                        // if the step does not take back an edge that the chain has added.
                        let can_go_on =
                            || candidates.of(t6).next().is_some_and(|(_, lightest)| lightest < gain_at_t6);
                        if gain_at_t6 > best_gain && can_go_on() && !was_added(t5, t6) {
                            best = Choice::Continue(step);
                            best_gain = gain_at_t6;
                        }
                    }
                }
            }
        }
        best
    }
}
