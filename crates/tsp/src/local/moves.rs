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

#[derive(Clone, Copy)]
struct Step {
    shape: Shape,
    /// `t3` to `t6`.
    nodes: [u32; 4],
    /// The weight removed less the weight added, without the closing edge `t6-t1`.
    gain: i64,
}

enum Choice {
    /// A 2-opt move through `t3` and `t4` gains this much.
    TwoOpt([u32; 2], i64),
    /// Closing the tour after the step gains this much.
    Close(Step, i64),
    Continue(Step),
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
    journal: Vec<[u32; 4]>,
    /// The edges that the current chain has added, which it may not remove again.
    added: Vec<[u32; 2]>,
    /// The nodes from which a chain might gain.
    queue: VecDeque<u32>,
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
                    self.journal[entry].into_iter().for_each(|node| self.wake(node));
                }
                return true;
            }
            self.undo_to(start);
        }
        false
    }

    fn chain(&mut self, t1: u32, mut t2: u32) -> Option<i64> {
        let mut gain = self.weights.weigh(t1, t2);
        self.added.clear();
        for depth in 1..=DEPTH {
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
                    (t2, gain) = (t6, step.gain);
                }
                Choice::Continue(_) | Choice::GiveUp => break,
            }
        }
        None
    }

    fn take(&mut self, t1: u32, t2: u32, Step { shape, nodes: [t3, t4, t5, t6], .. }: Step) {
        match shape {
            Shape::TwoReversals => {
                self.exchange([t1, t2, t4, t3]);
                self.exchange([t1, t4, t6, t5]);
            }
            Shape::Swap => {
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
        let (len, origin) = (queued.len() as u32, cycle.position(t2));
        let steps_from_t2 = |node: u32| {
            let at = cycle.position(node);
            let steps = if FORWARD { at.wrapping_sub(origin) } else { origin.wrapping_sub(at) };
            steps.min(steps.wrapping_add(len))
        };
        let was_added = |a: u32, b: u32| added.iter().any(|&edge| edge == [a, b] || edge == [b, a]);
        let after_t2 = cycle.step(t2, FORWARD);
        let (mut best, mut best_gain) = (Choice::GiveUp, i64::MIN);

        for (t3, weight) in candidates.of(t2).take_while(|&(_, weight)| weight < gain) {
            if t3 == t1 || t3 == after_t2 {
                continue;
            }
            let to_t3 = steps_from_t2(t3);
            for closes in [true, false] {
                let t4 = cycle.step(t3, FORWARD != closes);
                if fixed.joins(t3, t4) {
                    continue;
                }
                let gain = gain - weight + weights.weigh(t3, t4);
                if closes {
                    let total = gain - weights.weigh(t4, t1);
                    if total > 0 {
                        return Choice::TwoOpt([t3, t4], total);
                    }
                }
                let beyond_t4 = cycle.step(t4, FORWARD != closes);
                for (t5, weight) in candidates.of(t4).take_while(|&(_, weight)| weight < gain) {
                    if t5 == t3 || t5 == beyond_t4 || t5 == t1 {
                        continue;
                    }
                    let inside = steps_from_t2(t5) < to_t3;
                    let shapes: &[(Shape, bool)] = match (closes, inside) {
                        (true, true) => &[(Shape::TwoReversals, true)],
                        (true, false) => &[(Shape::TwoReversals, false)],
                        (false, true) if t5 == t2 => &[(Shape::Swap, true)],
                        (false, true) => &[(Shape::Swap, true), (Shape::TurnBoth, false)],
                        (false, false) => continue,
                    };
                    for &(shape, onward) in shapes {
                        let t6 = cycle.step(t5, FORWARD == onward);
                        if fixed.joins(t5, t6) {
                            continue;
                        }
                        let gain = gain - weight + weights.weigh(t5, t6);
                        let step = Step { shape, nodes: [t3, t4, t5, t6], gain };
                        let total = gain - weights.weigh(t6, t1);
                        if total > 0 {
                            return Choice::Close(step, total);
                        }
                        if gain > best_gain
                            && candidates.of(t6).next().is_some_and(|(_, lightest)| lightest < gain)
                            && !was_added(t5, t6)
                        {
                            (best, best_gain) = (Choice::Continue(step), gain);
                        }
                    }
                }
            }
        }
        best
    }
}
