//! The Lagrange multipliers of "each customer is visited once".
//!
//! A tour earns each price once. So whatever the prices, the cost of the cheapest path plus their sum is a lower
//! bound. They are integers, so that bound is exact.

use crate::network::{DEPOT, NEVER, Network};

/// The finest fraction of a unit of length that a price can hold.
const MAX_SCALE: i64 = 1024;

/// Neither the prices on a path nor, if it is scaled at all, its length add up to more. A length alone is at
/// most twice this, so every sum of both fits an `i64`.
const MAX_SUM: i64 = 1 << 60;

/// A price for each city. The depot's is 0.
#[derive(Clone)]
pub(crate) struct Prices {
    /// Prices, and costs that involve them, count units of length times this.
    pub(crate) scale: i64,
    pub(crate) of_city: Vec<i64>,
}

impl Prices {
    /// Each customer is worth its shortest way in, so that no arc costs less than nothing.
    pub(crate) fn of_shortest_arcs(network: &Network) -> Self {
        let cities = network.cities();
        let longest = network.durations().max().unwrap_or(0).max(1);
        let scale = (MAX_SUM / cities as i64 / longest / 16).clamp(1, MAX_SCALE);
        let price = |to: usize| {
            let shortest = (0..cities).map(|from| network.duration[from][to]).min();
            // The depot has no price, nor has a customer that no arc reaches.
            let shortest = shortest.filter(|&duration| to != DEPOT && duration != NEVER);
            (scale * shortest.unwrap_or(0)).min(MAX_SUM / cities as i64)
        };
        Self { scale, of_city: (0..cities).map(price).collect() }
    }

    /// The prices nearest to `lengths`, in the same scale as these.
    pub(super) fn nearest_to(&self, lengths: &[f64]) -> Self {
        let limit = MAX_SUM / lengths.len() as i64;
        let price = |length: &f64| ((length * self.scale as f64).round() as i64).clamp(-limit, limit);
        Self { scale: self.scale, of_city: lengths.iter().map(price).collect() }
    }

    /// `scaled` in units of length.
    pub(super) fn unscaled(&self, scaled: i64) -> f64 {
        scaled as f64 / self.scale as f64
    }

    pub(crate) fn total(&self) -> i64 {
        self.of_city.iter().sum()
    }

    /// The least length that is no less than `scaled`.
    pub(crate) fn round_up(&self, scaled: i64) -> i64 {
        // `div_euclid` rounds down for a positive divisor, so negating on both sides rounds up.
        -(-scaled).div_euclid(self.scale)
    }
}
