//! The network unrolled by position: a layer for each place in the tour, with the cities that can stand there.
//!
//! A path through the layers has as many arcs as a tour, so it cannot cycle for ever even where arcs take no
//! time. The invariant is the network's: every tour still wanted is such a path, within the nodes' windows.

use crate::Window;
use crate::meter::{Meter, Stopped};
use crate::network::{DEPOT, NEVER, Network, Square, reversed};

/// Beyond this many arcs, one pass over the layers would take longer than its bound is worth.
const MAX_ARCS: usize = 12_000_000;

/// A city at a position.
#[derive(Clone)]
pub(super) struct Node {
    pub(super) city: usize,
    pub(super) window: Window,
    /// The nodes of the layer before from which an arc leads here.
    pub(super) tails: Vec<u16>,
}

/// The first and the last layer hold the depot alone. Each is sorted by city.
#[derive(Clone)]
pub(super) struct Layers(pub(super) Vec<Vec<Node>>);

impl Layers {
    /// Unrolls a tightened network, unless that makes too many arcs.
    pub(super) fn new(network: &Network, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let cities = network.cities();
        let mut layers = vec![Vec::new(); cities + 1];
        let depot = Node { city: DEPOT, window: network.windows[DEPOT], tails: Vec::new() };
        layers[0].push(depot.clone());
        layers[cities].push(depot);
        let backwards = network.reversed();
        for city in network.customers() {
            let earliest = earliest_times(network, city);
            let negated_latest = earliest_times(&backwards, city);
            for (position, layer) in layers.iter_mut().enumerate().take(cities).skip(1) {
                // The numbers of customers on either side of this position. Where they leave the city no time, it
                // gets no node.
                let (before, after) = (position - 1, cities - 1 - position);
                let window = Window { opens: earliest[before], closes: -negated_latest[after] };
                if window.opens <= window.closes {
                    layer.push(Node { city, window, tails: Vec::new() });
                }
            }
            meter.spend(20 * cities)?;
        }

        let mut arcs = 0;
        for position in 1..=cities {
            let (earlier, later) = layers.split_at_mut(position);
            let tails = &earlier[position - 1];
            for head in &mut later[0] {
                let is_in_time = |tail: &Node| {
                    tail.window.opens + network.duration[tail.city][head.city] <= head.window.closes
                };
                head.tails =
                    (0..tails.len() as u16).filter(|&tail| is_in_time(&tails[tail as usize])).collect();
                arcs += head.tails.len();
                meter.spend(tails.len())?;
            }
            if arcs > MAX_ARCS {
                return Ok(None);
            }
        }
        Ok(Some(Self(layers)))
    }

    /// The layers of the reversed network. A node keeps its index within its layer.
    pub(super) fn reversed(&self) -> Self {
        let turned = |node: &Node| Node { city: node.city, window: reversed(node.window), tails: Vec::new() };
        let mut layers: Vec<Vec<Node>> =
            self.0.iter().map(|layer| layer.iter().map(turned).collect()).collect();
        for (position, layer) in self.0.iter().enumerate() {
            for (head, node) in layer.iter().enumerate() {
                for &tail in &node.tails {
                    // The arc turns round, so its head becomes a tail of its tail.
                    layers[position - 1][tail as usize].tails.push(head as u16);
                }
            }
        }
        layers.reverse();
        Self(layers)
    }

    /// Whether `path`, which has a node in each layer but the last, keeps their windows.
    pub(super) fn is_in_time(&self, path: &[usize], duration: &Square<i64>) -> bool {
        let mut time = self.0[0][0].window.opens;
        let heads = path[1..].iter().chain(&[DEPOT]);
        for ((&from, &to), layer) in path.iter().zip(heads).zip(&self.0[1..]) {
            let Some(node) = layer.iter().find(|node| node.city == to) else { return false };
            time = node.window.opens.max(time + duration[from][to]);
            if time > node.window.closes {
                return false;
            }
        }
        true
    }

    pub(super) fn arcs(&self) -> usize {
        self.0.iter().flatten().map(|node| node.tails.len()).sum()
    }

    /// Whether each arc of the network is left at any position.
    pub(super) fn arcs_in_use(&self) -> Square<bool> {
        let mut in_use = Square::from_fn(self.0.len() - 1, |_, _| false);
        for (tails, heads) in self.0.iter().zip(&self.0[1..]) {
            for head in heads {
                for &tail in &head.tails {
                    in_use[tails[tail as usize].city][head.city] = true;
                }
            }
        }
        in_use
    }
}

/// For each count of customers that come before `city`, a time before which it cannot be served.
fn earliest_times(network: &Network, city: usize) -> Vec<i64> {
    let arrival_after = |other: usize| match network.precedes[city][other] {
        true => NEVER,
        false => network.windows[other].opens + network.shortest[other][city],
    };
    let opens = network.windows[city].opens;
    let others = network.customers().filter(|&other| other != city);
    // The extra `opens` is the entry for no customer before. It is the least, so it sorts to index 0.
    let mut times: Vec<i64> = others.map(|other| arrival_after(other).max(opens)).chain([opens]).collect();
    // Among any k customers, one allows no earlier arrival than the k-th earliest of all.
    times.sort_unstable();
    times
}
