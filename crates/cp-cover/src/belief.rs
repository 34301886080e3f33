//! How likely each open option is to be in a solution, by belief propagation.
//!
//! Each item tells each of its options `1 / (total - γ·own)`, where an option's own weight is the product
//! of what its other items tell it. With γ = 1 this is the sum-product rule and with γ = 0 it is Sinkhorn
//! scaling; in between (fractional belief propagation, Wiegerinck and Heskes, 2003) it settles where the
//! former swings. Branching on such marginals follows Pesant (2019).
//!
//! The open options are a prefix of parallel arrays, so a sweep is a few flat loops with no branch,
//! linear in their number. Messages outlive backtracking, and a few sweeps bring them up to date.

use cp_core::Rng;

use crate::problem::{Problem, Slot};
use crate::trail::Literal;

/// Messages and weights stay within this factor of 1, far from overflow and from subnormal numbers.
const RANGE: f32 = 1e12;

/// One layer of items, by the position of each option.
#[derive(Clone)]
struct Layer {
    /// Counted from the layer's first. Options that cover none share an extra item, which sends nothing.
    items: Vec<u32>,
    /// What its item in this layer tells each option.
    messages: Vec<f32>,
    item_count: usize,
}

#[derive(Clone)]
pub(crate) struct Beliefs {
    layers: Vec<Layer>,
    /// The open options, then the assigned ones from newest to oldest.
    options: Vec<u32>,
    /// By option: where it is in `options`.
    positions: Vec<u32>,
    /// The number of open options.
    open: usize,
    /// By position; an option's probability after a sweep.
    weights: Vec<f32>,
    /// By position: the total of the option's item in the layer being swept.
    shares: Vec<f32>,
    /// By item of the layer being swept: the sum of its options' weights.
    totals: Vec<f32>,
}

impl Beliefs {
    pub(crate) fn new(problem: &Problem, rng: &mut Rng) -> Self {
        let count = problem.option_count();
        let layers = problem.layers().iter().enumerate().map(|(index, range)| {
            let item = |slot: Slot| if slot == Slot::NONE { range.len() } else { slot.item() - range.start };
            let items = (0..count).map(|option| item(problem.layered_slots(option)[index]) as u32).collect();
            // A little noise breaks symmetries, and makes the seed matter.
            let messages = (0..count).map(|_| 1.0 + 0.1 * rng.unit() as f32).collect();
            Layer { items, messages, item_count: range.len() }
        });
        Self {
            layers: layers.collect(),
            options: (0..count as u32).collect(),
            positions: (0..count as u32).collect(),
            open: count,
            weights: vec![0.0; count],
            shares: vec![0.0; count],
            totals: Vec::new(),
        }
    }

    /// To be called when the trail has shrunk to `assigned` literals.
    pub(crate) fn rewind(&mut self, assigned: usize) {
        // The newest assignments lie right after the open options, so moving the boundary reopens them.
        self.open = self.open.max(self.options.len() - assigned);
    }

    /// Brings the beliefs up to date with `trail` by `sweeps` rounds of messages. Returns the work done.
    pub(crate) fn update(&mut self, trail: &[Literal], sweeps: u32, gamma: f32) -> u64 {
        // Each option that was assigned since the last update swaps places with the last open one, in all
        // the arrays that outlive a sweep.
        for literal in &trail[self.options.len() - self.open..] {
            self.open -= 1;
            let position = self.positions[literal.option()] as usize;
            self.positions.swap(literal.option(), self.options[self.open] as usize);
            self.options.swap(position, self.open);
            for layer in &mut self.layers {
                layer.items.swap(position, self.open);
                layer.messages.swap(position, self.open);
            }
        }
        for _ in 0..sweeps {
            for layer in 0..self.layers.len() {
                self.send(layer, gamma);
            }
        }
        // The last layer swept is that of the variables, which every option but a slack one is in.
        for (weight, total) in self.weights[..self.open].iter_mut().zip(&self.shares) {
            *weight /= total;
        }
        u64::from(sweeps) * (self.open * self.layers.len()) as u64
    }

    /// Renews the messages of one layer's items.
    fn send(&mut self, index: usize, gamma: f32) {
        let (weights, shares) = (&mut self.weights[..self.open], &mut self.shares[..self.open]);
        // An option's weight leaves out what this layer told it, so that no item hears its own message
        // back.
        weights.fill(1.0);
        for (_, other) in self.layers.iter().enumerate().filter(|&(other, _)| other != index) {
            for (weight, message) in weights.iter_mut().zip(&other.messages) {
                *weight = bounded(*weight * message);
            }
        }
        let Layer { items, messages, item_count } = &mut self.layers[index];
        self.totals.clear();
        self.totals.resize(*item_count + 1, 0.0);
        let totals = &mut self.totals[..];
        for (&item, weight) in items.iter().zip(&*weights) {
            totals[item as usize] += weight;
        }
        // The totals are looked up in a loop of their own, so that the one that divides reads only flat
        // arrays.
        for (share, &item) in shares.iter_mut().zip(&*items) {
            *share = totals[item as usize];
        }
        let none = *item_count as u32;
        for (((message, weight), total), &item) in
            messages.iter_mut().zip(&*weights).zip(&*shares).zip(&*items)
        {
            // The total includes this weight, and γ is below 1, so the divisor is positive.
            let sent = 1.0 / (total - gamma * weight);
            *message = if item == none { 1.0 } else { sent };
        }
    }

    /// The options that were open at the last update, with their probabilities.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.options[..self.open]
            .iter()
            .zip(&self.weights)
            .map(|(&option, &belief)| (option as usize, belief))
    }
}

/// Clamps by plain comparisons, which compile to one vector instruction each.
#[inline]
fn bounded(weight: f32) -> f32 {
    let weight = if weight < RANGE { weight } else { RANGE };
    if weight > 1.0 / RANGE { weight } else { 1.0 / RANGE }
}
