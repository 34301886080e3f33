//! A lower bound that knows about time: the ng-path relaxation of Baldacci, Mingozzi and Roberti (2012).
//!
//! A relaxed tour keeps every window and has the right number of arcs, but may visit some customers twice and
//! others never. [`prices`] on the customers discourage that, and a short [`memory`] rules out the cycles that
//! remain. The cheapest one is found by labelling ([`labels`]) on the [`layers`] of positions.
//!
//! Labels from both ends bound the tours through each arc, which removes most arcs once the gap is small. Those
//! from the far end are also the [`completion`] bounds of dynamic programming.

mod bundle;
mod completion;
mod labels;
mod layers;
mod memory;
mod prices;

use crate::incumbent::Incumbent;
use crate::instance::MAX_TIME;
use crate::meter::{Meter, Stopped};
use crate::network::{Network, Square};
use bundle::Bundle;
pub(crate) use completion::CompletionBounds;
use labels::{Labels, Rules, cheapest_completion};
use layers::Layers;
use memory::Neighbourhoods;
use prices::Prices;

/// The first [slack](Rules::slack), in average legs. Early prices are too rough to be worth exact times.
const FIRST_SLACK: i64 = 16;

/// A cycle of at most this many arcs is ruled out as soon as a cheapest path has it.
const SHORT_CYCLE: usize = 4;

/// The relaxation is refined when better prices promise less than this share of the gap.
const REFINE_BELOW: f64 = 0.1;

/// A refinement rules out the cycles of this many paths of the bundle's mix.
const PATHS_PER_REFINEMENT: usize = 5;

/// The relaxation, with all that it keeps from one round to the next.
pub(crate) struct Relaxation {
    layers: Layers,
    /// The network from which the layers were made.
    duration: Square<i64>,
    reversed_duration: Square<i64>,
    greatest_length: i64,
    neighbourhoods: Neighbourhoods,
    bundle: Bundle,
    /// See [`Rules::slack`]. Each refinement halves it.
    slack: i64,
    /// The most arcs of a cycle that the next refinement rules out.
    longest_cycle: usize,
    /// Set when the labels have outgrown their limit.
    is_too_large: bool,
}

impl Relaxation {
    /// The relaxation of a tightened network, unless it would be too large.
    pub(crate) fn new(network: &Network, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let prices = Prices::of_shortest_arcs(network);
        let average_leg = prices.round_up(prices.total()) / network.cities() as i64;
        Ok(Layers::new(network, meter)?.map(|layers| Self {
            layers,
            duration: network.duration.clone(),
            reversed_duration: network.duration.transposed(),
            greatest_length: network.greatest_length(),
            neighbourhoods: Neighbourhoods::new(network.cities()),
            bundle: Bundle::new(prices),
            slack: average_leg.saturating_mul(FIRST_SLACK).min(MAX_TIME),
            longest_cycle: SHORT_CYCLE,
            is_too_large: false,
        }))
    }

    fn rules<'a>(&'a self, prices: &'a Prices) -> Rules<'a> {
        Rules { duration: &self.duration, prices, neighbourhoods: &self.neighbourhoods, slack: self.slack }
    }

    /// Improves the prices and the memory for about `steps`, and tells `incumbent` each bound.
    pub(crate) fn ascend(
        &mut self,
        steps: u64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let end = meter.steps().saturating_add(steps);
        while meter.steps() < end && !self.is_too_large {
            let prices = self.bundle.trial();
            let Some(labels) = Labels::new(&self.layers, self.rules(&prices), meter)? else {
                self.is_too_large = true;
                break;
            };
            let Some((cost, path)) = labels.cheapest_path() else {
                // Every wanted tour is a path through the layers, so none is left.
                incumbent.close();
                break;
            };
            let bound = cost + prices.total();
            // Now and then the path is a tour.
            incumbent.offer(&path);
            incumbent.raise_bound(prices.round_up(bound));

            // A bound that reaches this length is a proof.
            let target = (incumbent.cutoff().min(self.greatest_length) + 1) as f64;
            if self.neighbourhoods.forbid_cycles(&path, SHORT_CYCLE) {
                // The plane of a path that is ruled out may lie below the bound of the stronger relaxation.
                self.bundle.retain(|path| self.neighbourhoods.allows(path));
            }
            self.bundle.record(prices, bound, path, target);
            meter.spend(self.bundle.plan())?;
            if self.bundle.promise() < REFINE_BELOW * (target - self.bundle.bound()) {
                if !self.refine() {
                    break;
                }
                meter.spend(self.bundle.plan())?;
            }
        }
        Ok(())
    }

    /// Keeps time more exactly, and rules out longer cycles. Returns whether there was anything left to refine.
    fn refine(&mut self) -> bool {
        let mut has_changed = self.slack > 0 || self.longest_cycle < self.layers.0.len();
        for path in self.bundle.support().take(PATHS_PER_REFINEMENT) {
            has_changed |= self.neighbourhoods.forbid_cycles(path, self.longest_cycle);
        }
        self.slack /= 2;
        self.longest_cycle += 1;
        self.bundle
            .retain(|path| self.neighbourhoods.allows(path) && self.layers.is_in_time(path, &self.duration));
        has_changed
    }

    /// Removes the arcs, here and in `network`, that no tour of at most `cutoff` uses. Returns the completion
    /// bounds for the network and for its reverse, unless they take too many labels.
    pub(crate) fn reduce(
        &mut self,
        network: &mut Network,
        cutoff: i64,
        meter: &mut Meter,
    ) -> Result<Option<[CompletionBounds; 2]>, Stopped> {
        if self.is_too_large {
            return Ok(None);
        }
        let prices = self.bundle.centre();
        let neighbourhoods = &self.neighbourhoods;
        // These labels are made once and used often, so they are worth more exact times.
        let forwards = Rules { duration: &self.duration, prices, neighbourhoods, slack: self.slack / 2 };
        let cutoff = cutoff.min(self.greatest_length);
        let backwards = Rules { duration: &self.reversed_duration, ..forwards };
        let Some(from_start) = Labels::new(&self.layers, forwards, meter)? else { return Ok(None) };
        let mut reversed = self.layers.reversed();
        let Some(from_end) = Labels::new(&reversed, backwards, meter)? else { return Ok(None) };

        // Pruning raises opening times only, so it is the pass on the reversed layers that lowers the closing
        // times. Nodes keep their indices throughout, which keeps both sets of labels usable.
        prune(&mut reversed, backwards, &from_end, &from_start, cutoff, meter)?;
        self.layers = reversed.reversed();
        prune(&mut self.layers, forwards, &from_start, &from_end, cutoff, meter)?;
        let in_use = self.layers.arcs_in_use();
        network.retain_arcs(|from, to| in_use[from][to]);

        tracing::debug!(arcs = self.layers.arcs(), labels = from_start.len(), "relaxation");

        // The ways home of each direction are the labels of the other.
        let bounds = |labels| CompletionBounds {
            prices: prices.clone(),
            paths_home: Some((labels, neighbourhoods.clone())),
        };
        Ok(Some([bounds(from_end), bounds(from_start)]))
    }
}

/// Keeps an arc only if one of `labels` can cross it and meet one of `opposite` within `cutoff`, and opens each
/// node no earlier than the first that does.
///
/// A wanted tour loses nothing: some label dominates its part before the arc, and some opposite label the rest.
fn prune(
    layers: &mut Layers,
    rules: Rules,
    labels: &Labels,
    opposite: &Labels,
    cutoff: i64,
    meter: &mut Meter,
) -> Result<(), Stopped> {
    let arcs = layers.0.len() - 1;
    // A tour's cost as a path is its scaled length less all the prices.
    let limit_of_path = rules.prices.scale * cutoff - rules.prices.total();
    for (position, layer) in layers.0.iter_mut().enumerate().skip(1) {
        for head in layer {
            let completions = opposite.at(arcs - position, head.city);
            // Both halves earn the price of the city where they meet.
            let limit = limit_of_path - rules.prices.of_city[head.city];
            let mut steps = 0;
            let mut earliest = head.window.closes;
            let mut tails = std::mem::take(&mut head.tails);
            tails.retain(|&tail| {
                let mut is_used = false;
                for label in labels.extensions(position - 1, tail as usize, head, rules) {
                    steps += 5;
                    // Once the arc is known to stay, a completion is worth looking for only if it would make the
                    // node open earlier.
                    let is_informative = !is_used || label.time < earliest;
                    if is_informative
                        && cheapest_completion(completions, label.time, label.memory, limit - label.cost)
                            .is_some()
                    {
                        is_used = true;
                        earliest = earliest.min(label.time);
                    }
                }
                is_used
            });
            head.tails = tails;
            head.window.opens = earliest;
            meter.spend(steps)?;
        }
    }
    Ok(())
}
