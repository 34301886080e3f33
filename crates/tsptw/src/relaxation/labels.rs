//! The cheapest ng-paths from the depot to every node of the layers, by labelling.
//!
//! A path pays for its arcs, and earns the price of a city at each visit. A *label* stands for a path. It
//! *dominates* another at the same node if it costs no more, is no later and remembers no more.
//!
//! Invariant: every beginning of a wanted tour is dominated by a label. All sums are exact integers.

use std::ops::Range;

use super::layers::{Layers, Node};
use super::memory::{Memory, Neighbourhoods};
use super::prices::Prices;
use crate::meter::{Meter, Stopped};
use crate::network::{DEPOT, Square};

/// About 100 MiB.
const MAX_LABELS: usize = 4_000_000;

// The steps that each piece of work counts for on the meter.
const STEPS_PER_NODE: usize = 4;
const STEPS_PER_ARC: usize = 2;
const STEPS_PER_EXTENSION: usize = 3;

/// A path from the depot to a node.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    /// The scaled length less the prices earned.
    pub(super) cost: i64,
    /// When service can start at `city`, where the path ends.
    pub(super) time: i64,
    /// The index of the label that this one extends.
    parent: u32,
    pub(super) memory: Memory,
    city: u16,
}

impl Label {
    /// Whether this can stand in for `other`, if it takes on a time that is up to `slack` earlier.
    #[inline]
    fn dominates(&self, other: &Self, slack: i64) -> bool {
        // The last test says that this memory is a subset of the other. `&` evaluates all three without a branch.
        (self.cost <= other.cost) & (self.time <= other.time + slack) & (self.memory & !other.memory == 0)
    }
}

/// What extending a label depends on, in one direction of travel.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub(super) duration: &'a Square<i64>,
    pub(super) prices: &'a Prices,
    pub(super) neighbourhoods: &'a Neighbourhoods,
    /// A label that is at most this much later than another may stand in for it, by taking on its time. That
    /// weakens the bound, and leaves fewer labels.
    pub(super) slack: i64,
}

/// The undominated labels of every node, in one direction of travel.
pub(super) struct Labels {
    all: Vec<Label>,
    /// For each node of each layer, its city and where its labels lie, cheapest first.
    nodes: Vec<Vec<(usize, Range<usize>)>>,
}

impl Labels {
    /// Labels all nodes, unless that takes too many labels.
    pub(super) fn new(layers: &Layers, rules: Rules, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let start = layers.0[0][0].window.opens;
        let root = Label { cost: 0, time: start, parent: 0, memory: 0, city: DEPOT as u16 };
        let mut labels = Self { all: vec![root], nodes: vec![vec![(DEPOT, 0..1)]] };
        // The Pareto front of the node in hand. Appending it to the labels empties it for the next.
        let mut front: Vec<Label> = Vec::new();
        for (position, layer) in layers.0.iter().enumerate().skip(1) {
            let mut nodes = Vec::with_capacity(layer.len());
            for head in layer {
                let mut steps = STEPS_PER_NODE;
                for &tail in &head.tails {
                    steps += STEPS_PER_ARC;
                    for label in labels.extensions(position - 1, tail as usize, head, rules) {
                        steps += STEPS_PER_EXTENSION + insert(&mut front, label, rules.slack);
                    }
                }
                front.sort_unstable_by_key(|label| (label.cost, label.time, label.memory));
                nodes.push((head.city, labels.all.len()..labels.all.len() + front.len()));
                labels.all.append(&mut front);
                meter.spend(steps)?;
            }
            labels.nodes.push(nodes);
            if labels.all.len() > MAX_LABELS {
                return Ok(None);
            }
        }
        Ok(Some(labels))
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// The labels of node `tail` at `position`, extended to `head` where they may go there.
    #[inline]
    pub(super) fn extensions(
        &self,
        position: usize,
        tail: usize,
        head: &Node,
        rules: Rules,
    ) -> impl Iterator<Item = Label> {
        let (from, range) = self.nodes[position][tail].clone();
        let duration = rules.duration[from][head.city];
        let cost = rules.prices.scale * duration - rules.prices.of_city[head.city];
        let head_bit = rules.neighbourhoods.bit(from, head.city);
        let latest = head.window.closes - duration;
        // `head_bit` is 0 if the head is no neighbour of `from`, and then no label remembers it.
        let can_extend = move |label: &Label| label.time <= latest && label.memory & head_bit == 0;
        let labels = self.all[range.clone()].iter().zip(range);
        labels.filter(move |(label, _)| can_extend(label)).map(move |(label, parent)| Label {
            cost: label.cost + cost,
            time: head.window.opens.max(label.time + duration),
            parent: parent as u32,
            memory: rules.neighbourhoods.carry(label.memory, from, head.city),
            city: head.city as u16,
        })
    }

    /// The labels of `city` at `position`, cheapest first.
    #[inline]
    pub(super) fn at(&self, position: usize, city: usize) -> &[Label] {
        let nodes = &self.nodes[position];
        match nodes.binary_search_by_key(&city, |node| node.0) {
            Ok(node) => &self.all[nodes[node].1.clone()],
            Err(_) => &[],
        }
    }

    /// The cost of the cheapest path through all layers, and its cities without the return to the depot.
    pub(super) fn cheapest_path(&self) -> Option<(i64, Vec<usize>)> {
        let arcs = self.nodes.len() - 1;
        let last = self.at(arcs, DEPOT).first()?;
        // The root is its own parent, so this never ends by itself.
        let ancestors = std::iter::successors(Some(last), |label| Some(&self.all[label.parent as usize]));
        let mut path: Vec<usize> = ancestors.skip(1).take(arcs).map(|label| label.city as usize).collect();
        path.reverse();
        Some((last.cost, path))
    }
}

/// Adds `label` to the labels of `front`, none of which dominates another. Returns the steps taken.
#[inline]
fn insert(front: &mut Vec<Label>, mut label: Label, slack: i64) -> usize {
    if let Some(at) = front.iter().position(|kept| kept.dominates(&label, slack)) {
        // With slack the survivor may be the later of the two. It takes the earlier time, so that it can go
        // wherever the other could, and the bound stays valid. The same holds below.
        front[at].time = front[at].time.min(label.time);
        // Labels that dominate often drift to the start, where they are found soonest.
        front.swap(at, at / 2);
        return at / 2;
    }
    front.retain(|kept| {
        let is_dominated = label.dominates(kept, slack);
        if is_dominated {
            label.time = label.time.min(kept.time);
        }
        !is_dominated
    });
    front.push(label);
    front.len()
}

/// The cost of the cheapest of `opposite`, which are labels of the other direction, that can finish a path that
/// is at their node by `time` and has `visited` those neighbours. Labels that cost over `limit` do not count.
#[inline]
pub(super) fn cheapest_completion(opposite: &[Label], time: i64, visited: Memory, limit: i64) -> Option<i64> {
    let mut affordable = opposite.iter().take_while(|label| label.cost <= limit);
    // Their clock is negated, so `-label.time` is the latest that they can start. A neighbour that both halves
    // remember would be visited twice. The labels are sorted by cost, so the first that fits is the cheapest.
    affordable.find(|label| time <= -label.time && label.memory & visited == 0).map(|label| label.cost)
}
