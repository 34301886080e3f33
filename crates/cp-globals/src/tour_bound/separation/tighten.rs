//! Makes combs more violated by moving single nodes into and out of their sets.
//!
//! Moves that change nothing lead along paths of weight 1 to moves that gain, so the sets first grow by
//! them and then shrink by them. This is the idea of tightening in Applegate, Bixby, Chvátal and Cook
//! (2006). It costs about the sizes of the sets.

use super::support::{EPSILON, Support};
use crate::tour_bound::cut::{Combs, Tooth, bits, tooth_weight};

/// The most moves without gain while the sets grow.
const GROWTH: usize = 15;
/// A move that adds fewer crossings than this counts as adding none.
const NEUTRAL_TOLERANCE: f64 = 1e-9;
/// A node takes only the labels of neighbours whose edge is heavier than this.
const LIGHT_EDGE: f64 = 0.2;
/// Teeth are numbered from 1.
pub(super) const NO_TOOTH: u32 = 0;

/// Which moves without gain are made.
#[derive(Clone, Copy, PartialEq)]
enum Neutral {
    Grow,
    Shrink,
}

/// The sets that hold a node.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Label {
    /// A bit for each handle.
    pub handles: u64,
    pub tooth: u32,
}

#[derive(Clone, Copy, Default)]
struct Node {
    label: Label,
    is_touched: bool,
    is_queued: bool,
}

/// The nodes of a tooth that lie in the same ones of its handles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    /// A bit for each of those handles.
    pub holders: u64,
    size: u32,
}

/// What moves need to know of a tooth.
#[derive(Clone, Default)]
pub(super) struct ToothState {
    pub handles: u64,
    pub weight: f64,
    /// The parts into which its handles split it. No move empties a part, so the weight stays right.
    pub parts: Vec<Part>,
}

/// Combs as labels on the nodes of a support graph.
pub(super) struct Tightener<'a> {
    pub graph: &'a Support,
    nodes: Vec<Node>,
    /// The nodes that have or had a label, or lie next to one that has.
    pub touched: Vec<u32>,
    /// The number of handles.
    pub handles: usize,
    /// The violation after the last tightening.
    pub violation: f64,
    /// By number. The entry of `NO_TOOTH` has no handles and a weight of zero.
    pub teeth: Vec<ToothState>,
    /// The nodes that are or were at the border of a set, some of them several times.
    queue: Vec<u32>,
}

impl<'a> Tightener<'a> {
    pub(super) fn new(graph: &'a Support) -> Self {
        let nodes = vec![Node::default(); graph.len()];
        Self {
            graph,
            nodes,
            touched: Vec::new(),
            handles: 0,
            violation: 0.0,
            teeth: Vec::new(),
            queue: Vec::new(),
        }
    }

    pub(super) fn label(&self, node: u32) -> Label {
        self.nodes[node as usize].label
    }

    /// A change to this must be followed by [`weigh_teeth`](Self::weigh_teeth).
    pub(super) fn label_mut(&mut self, node: u32) -> &mut Label {
        let state = &mut self.nodes[node as usize];
        if !std::mem::replace(&mut state.is_touched, true) {
            self.touched.push(node);
        }
        &mut state.label
    }

    /// Tightens `combs`, and returns their violation.
    pub(super) fn load(&mut self, combs: &Combs) -> f64 {
        for node in self.touched.drain(..) {
            self.nodes[node as usize] = Node::default();
        }
        self.handles = combs.handles.len();
        for (index, handle) in combs.handles.iter().enumerate() {
            for &node in handle {
                self.label_mut(node).handles |= 1 << index;
            }
        }
        self.teeth.resize_with(combs.teeth.len() + 1, ToothState::default);
        for (tooth, number) in combs.teeth.iter().zip(1..) {
            for &node in &tooth.nodes {
                self.label_mut(node).tooth = number;
            }
            self.teeth[number as usize].handles = tooth.handles;
        }
        self.tighten()
    }

    /// Moves nodes for as long as that pays, and returns the violation.
    pub(super) fn tighten(&mut self) -> f64 {
        if !self.weigh_teeth() {
            return f64::NEG_INFINITY;
        }
        let mut crossings = self.find_border();
        // First only moves that gain, then a few neutral ones outwards, then all neutral ones inwards. Those
        // last end because each makes the sets smaller.
        crossings += self.descend(Neutral::Grow, 0);
        crossings += self.descend(Neutral::Grow, GROWTH);
        crossings += self.descend(Neutral::Shrink, usize::MAX);
        // The right side is that of `Cut::combs`: one for each handle, one for each of its teeth, and twice
        // the weight of each tooth.
        let asked = |tooth: &ToothState| f64::from(tooth.handles.count_ones()) + 2.0 * tooth.weight;
        self.violation = self.handles as f64 + self.teeth.iter().map(asked).sum::<f64>() - crossings;
        self.violation
    }

    /// Finds the parts and the weight of each tooth. Returns false if a handle fails to split one.
    fn weigh_teeth(&mut self) -> bool {
        for tooth in &mut self.teeth {
            tooth.parts.clear();
        }
        for at in 0..self.touched.len() {
            self.count_in(self.label(self.touched[at]));
        }
        for tooth in &mut self.teeth[1..] {
            tooth.parts.sort_unstable();
            let weight = tooth_weight(tooth.parts.iter().map(|part| part.holders), tooth.handles);
            tooth.weight = weight.unwrap_or(0).into();
            if weight.is_none() {
                return false;
            }
        }
        true
    }

    /// Counts a node with this label in its part of its tooth, if it is in one.
    fn count_in(&mut self, label: Label) {
        if label.tooth != NO_TOOTH {
            match self.part_size(label) {
                Some(size) => *size += 1,
                None => {
                    let tooth = &mut self.teeth[label.tooth as usize];
                    tooth.parts.push(Part { holders: label.handles & tooth.handles, size: 1 });
                }
            }
        }
    }

    /// The size of the part that a node with this label belongs to, if there is such a part.
    fn part_size(&mut self, label: Label) -> Option<&mut u32> {
        let tooth = &mut self.teeth[label.tooth as usize];
        let holders = label.handles & tooth.handles;
        tooth.parts.iter_mut().find(|part| part.holders == holders).map(|part| &mut part.size)
    }

    /// The weighted number of borders that an edge between two labels crosses.
    #[inline]
    fn distance(&self, one: Label, other: Label) -> f64 {
        let weight = |label: Label| self.teeth[label.tooth as usize].weight;
        let teeth = if one.tooth == other.tooth { 0.0 } else { weight(one) + weight(other) };
        // Most combs have one handle, and not every processor counts bits quickly.
        let parted = one.handles ^ other.handles;
        teeth + f64::from(if parted <= 1 { parted as u32 } else { parted.count_ones() })
    }

    /// Queues the nodes at the borders, and returns the weighted crossings.
    fn find_border(&mut self) -> f64 {
        self.queue.clear();
        let mut crossings = 0.0;
        for at in 0..self.touched.len() {
            let node = self.touched[at];
            let own = self.label(node);
            if own == Label::default() {
                continue;
            }
            for link in self.graph.links(node) {
                let other = self.label(link.to);
                if other != own {
                    // An edge between two labelled nodes is met from both ends.
                    let share = if other == Label::default() { 1.0 } else { 0.5 };
                    crossings += share * link.weight * self.distance(own, other);
                    self.enqueue(node);
                    self.enqueue(link.to);
                }
            }
        }
        crossings
    }

    #[inline]
    fn enqueue(&mut self, node: u32) {
        if !std::mem::replace(&mut self.nodes[node as usize].is_queued, true) {
            // This marks the node as touched, so that the next load resets it.
            self.label_mut(node);
            self.queue.push(node);
        }
    }

    /// Makes all moves that gain, and up to `allowance` neutral ones. Returns the change in crossings.
    fn descend(&mut self, neutral: Neutral, mut allowance: usize) -> f64 {
        // Every node that was ever queued is queued again, once.
        for &node in &self.queue {
            self.nodes[node as usize].is_queued = false;
        }
        self.queue.retain(|&node| !std::mem::replace(&mut self.nodes[node as usize].is_queued, true));
        let mut next = 0;
        let mut total = 0.0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            self.nodes[node as usize].is_queued = false;
            let own = self.label(node);
            // The last node of a part stays, or the tooth's weight might no longer be right.
            if self.part_size(own).is_some_and(|size| *size == 1) {
                continue;
            }
            let Some((change, label)) = self.find_move(node, (allowance > 0).then_some(neutral)) else {
                continue;
            };
            if let Some(size) = self.part_size(own) {
                *size -= 1;
            }
            self.count_in(label);
            self.nodes[node as usize].label = label;
            let is_neutral = change > -EPSILON;
            allowance -= usize::from(is_neutral);
            total += change;
            for link in self.graph.links(node) {
                self.enqueue(link.to);
            }
        }
        total
    }

    /// A better label for `node`, with the change in crossings. It takes a neighbour's handles or tooth.
    fn find_move(&self, node: u32, neutral: Option<Neutral>) -> Option<(f64, Label)> {
        let own = self.label(node);
        let links = self.graph.links(node);
        let crossings = |label| {
            links.iter().map(|link| link.weight * self.distance(label, self.label(link.to))).sum::<f64>()
        };
        // The number of sets that hold a node with this label.
        let size = |label: Label| label.handles.count_ones() + label.tooth.min(1);
        let mut before = None;
        let mut try_label = |label: Label| {
            if label == own {
                return None;
            }
            let change = crossings(label) - *before.get_or_insert_with(|| crossings(own));
            let is_wanted = || match neutral {
                Some(Neutral::Grow) => size(label) > size(own),
                Some(Neutral::Shrink) => size(label) < size(own),
                None => false,
            };
            (change < -EPSILON || (change < NEUTRAL_TOLERANCE && is_wanted())).then_some((change, label))
        };
        // A light edge cannot be the main reason for a move.
        links.iter().filter(|link| link.weight > LIGHT_EDGE).find_map(|link| {
            let other = self.label(link.to);
            try_label(Label { handles: other.handles, ..own })
                .or_else(|| try_label(Label { tooth: other.tooth, ..own }))
        })
    }

    /// The present sets, less the handles that have all the crossings that their teeth ask for.
    pub(super) fn combs(&self) -> Combs {
        let mut handles = vec![Vec::new(); self.handles];
        // The crossings that each handle lacks: one more than it has teeth, less those that it has.
        let mut missing = vec![1.0; self.handles];
        let mut teeth = vec![Tooth { nodes: Vec::new(), handles: 0 }; self.teeth.len() - 1];
        for &node in &self.touched {
            let label = self.label(node);
            for handle in bits(label.handles) {
                handles[handle].push(node);
            }
            if label.tooth != NO_TOOTH {
                teeth[label.tooth as usize - 1].nodes.push(node);
            }
            for link in self.graph.links(node) {
                let left = label.handles & !self.label(link.to).handles;
                for handle in bits(left) {
                    missing[handle] -= link.weight;
                }
            }
        }
        for handle in self.teeth.iter().flat_map(|tooth| bits(tooth.handles)) {
            missing[handle] += 1.0;
        }
        let kept: Vec<usize> = (0..self.handles).filter(|&handle| missing[handle] > EPSILON).collect();
        // The handles that are kept get new numbers, and the teeth's masks follow.
        for (tooth, state) in teeth.iter_mut().zip(&self.teeth[1..]) {
            tooth.handles = kept.iter().enumerate().map(|(new, old)| (state.handles >> old & 1) << new).sum();
        }
        teeth.retain(|tooth| tooth.handles != 0);
        Combs { handles: kept.iter().map(|&handle| std::mem::take(&mut handles[handle])).collect(), teeth }
    }
}
