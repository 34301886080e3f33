//! Chooses the prices, by a proximal bundle method (Lemaréchal, 1975; Kiwiel, 1990).
//!
//! Each path that was once the cheapest is a *cut*: a plane above the bound, seen as a function of the prices.
//! The next trial maximises the lowest of the planes, less a penalty on its distance from the best prices so far,
//! the *centre*. By duality that is a step along a convex mix of the cuts' slopes. This takes far fewer trials than
//! subgradient steps do, and a trial is a whole labelling. It is floating point, which only advises.

use super::prices::Prices;

/// Beyond this many cuts, the one that has been out of the mix for longest goes.
const MAX_CUTS: usize = 150;

/// The most exchanges of weight between two cuts in the search for the best mix.
const MAX_EXCHANGES: usize = 1000;

/// The first step aims to close this share of the gap.
const FIRST_STEP: f64 = 0.5;

/// The step size grows after a trial that keeps this share of its promise, and shrinks after one that loses
/// more than it promised to gain.
const GOOD_GAIN_SHARE: f64 = 0.3;
const GROWTH: f64 = 1.5;
const SHRINKAGE: f64 = 0.85;

/// The cuts of the mix count as level when they differ by this share of the promise.
const LEVEL_WITHIN: f64 = 0.02;

/// A path's value as a linear function of the prices. The bound is the least of these over all paths.
struct Cut {
    path: Vec<usize>,
    /// For each city, 1 less the path's visits.
    slope: Vec<f64>,
    /// The plane's height at the centre.
    height: f64,
    /// Its share in the mix.
    weight: f64,
    /// The trials since it last had one.
    idle: usize,
    /// The products of its slope with that of each cut.
    products: Vec<f64>,
}

/// The cuts, and the state of the ascent.
pub(super) struct Bundle {
    /// The prices with the best bound so far.
    centre: Prices,
    /// The bound at the centre, in units of length. `None` before the first trial.
    bound: Option<f64>,
    cuts: Vec<Cut>,
    /// How far a unit of slope moves a price.
    step_size: f64,
    /// By how much the cuts say that the next trial will raise the bound.
    promise: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Bundle {
    pub(super) fn new(centre: Prices) -> Self {
        Self { centre, bound: None, cuts: Vec::new(), step_size: 0.0, promise: 0.0 }
    }

    pub(super) fn centre(&self) -> &Prices {
        &self.centre
    }

    pub(super) fn bound(&self) -> f64 {
        self.bound.unwrap_or(0.0)
    }

    pub(super) fn promise(&self) -> f64 {
        self.promise
    }

    /// The paths in the mix, heaviest first. Together they are close to the relaxation's best fractional tour.
    pub(super) fn support(&self) -> impl Iterator<Item = &[usize]> {
        let mut cuts: Vec<&Cut> = self.cuts.iter().filter(|cut| cut.weight > 0.0).collect();
        cuts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        cuts.into_iter().map(|cut| &*cut.path)
    }

    /// The prices to try next.
    pub(super) fn trial(&self) -> Prices {
        let mut lengths: Vec<f64> =
            self.centre.of_city.iter().map(|&price| self.centre.unscaled(price)).collect();
        for cut in self.cuts.iter().filter(|cut| cut.weight > 0.0) {
            for (length, slope) in lengths.iter_mut().zip(&cut.slope) {
                *length += self.step_size * cut.weight * slope;
            }
        }
        self.centre.nearest_to(&lengths)
    }

    /// Learns that `path` is the cheapest under `prices`, and gives the scaled `bound`. No bound need pass `target`.
    pub(super) fn record(&mut self, prices: Prices, bound: i64, path: Vec<usize>, target: f64) {
        let bound = prices.unscaled(bound);
        let mut slope = vec![1.0; prices.of_city.len()];
        // The path holds the depot once, so the depot's slope is 0 and its price never moves.
        for &city in &path {
            slope[city] -= 1.0;
        }
        let moves = prices.of_city.iter().zip(&self.centre.of_city);
        let step: Vec<f64> = moves.map(|(new, old)| prices.unscaled(new - old)).collect();
        // The new plane passes through `bound` at the trial prices. Its height is taken back to the centre.
        let height = bound - dot(&slope, &step);

        let gain = self.bound.map_or(0.0, |old| bound - old);
        if self.bound.is_none() {
            // This is Polyak's step size: the gap over the squared norm of the slope.
            self.step_size = FIRST_STEP * (target - bound).max(1.0) / dot(&slope, &slope).max(1.0);
        } else if gain > GOOD_GAIN_SHARE * self.promise {
            self.step_size *= GROWTH;
        } else if gain < -self.promise {
            self.step_size *= SHRINKAGE;
        }
        self.add(path, slope, height);
        if gain >= 0.0 {
            // A serious step: the centre moves to the trial, and every height with it. A trial that loses is a
            // null step, which leaves its cut and does not move the centre.
            for cut in &mut self.cuts {
                cut.height += dot(&cut.slope, &step);
            }
            self.centre = prices;
            self.bound = Some(bound);
        }
    }

    /// Adds a cut with no weight, and keeps the table of products symmetric.
    fn add(&mut self, path: Vec<usize>, slope: Vec<f64>, height: f64) {
        if self.cuts.len() == MAX_CUTS {
            // Cuts in the mix are all idle for 0 trials, and among those the lightest goes first.
            let uselessness = |cut: &Cut| cut.idle as f64 - cut.weight;
            let by_uselessness =
                |&a: &usize, &b: &usize| uselessness(&self.cuts[a]).total_cmp(&uselessness(&self.cuts[b]));
            self.remove((0..MAX_CUTS).max_by(by_uselessness).unwrap_or(0));
        }
        let mut products = Vec::with_capacity(MAX_CUTS);
        for cut in &mut self.cuts {
            let product = dot(&cut.slope, &slope);
            cut.products.push(product);
            products.push(product);
        }
        products.push(dot(&slope, &slope));
        self.cuts.push(Cut { path, slope, height, weight: 0.0, idle: 0, products });
    }

    fn remove(&mut self, index: usize) {
        // The products are indexed as the cuts are, so they are reordered in the same way.
        self.cuts.swap_remove(index);
        for cut in &mut self.cuts {
            cut.products.swap_remove(index);
        }
    }

    /// Drops the cuts of the paths that the relaxation no longer `allows`.
    pub(super) fn retain(&mut self, allows: impl Fn(&[usize]) -> bool) {
        // Going backwards, the cut that a removal swaps in has been looked at already.
        for index in (0..self.cuts.len()).rev() {
            if !allows(&self.cuts[index].path) {
                self.remove(index);
            }
        }
    }

    /// Finds the mix for the next trial, and returns the steps taken.
    ///
    /// In the best mix, the cuts that have weight are the lowest at the trial prices. So weight is moved from
    /// the highest of them to the lowest of all, until they are level (Platt's sequential minimal optimisation).
    pub(super) fn plan(&mut self) -> usize {
        // Start from the last mix, scaled to add up to 1 again, since cuts may have been removed.
        let total: f64 = self.cuts.iter().map(|cut| cut.weight).sum();
        let even = 1.0 / self.cuts.len() as f64;
        let mut weights: Vec<f64> =
            self.cuts.iter().map(|cut| if total > 0.0 { cut.weight / total } else { even }).collect();
        // The trial is the centre plus the step size times the mix of slopes. So a cut's gain there, over the
        // bound at the centre, follows from its products alone.
        let at_trial = |cut: &Cut| cut.height - self.bound() + self.step_size * dot(&cut.products, &weights);
        let mut gains: Vec<f64> = self.cuts.iter().map(at_trial).collect();

        let mut exchanges = 0;
        while exchanges < MAX_EXCHANGES {
            let by_gain = |&a: &usize, &b: &usize| gains[a].total_cmp(&gains[b]);
            let lowest = (0..gains.len()).min_by(by_gain);
            let highest = (0..gains.len()).filter(|&cut| weights[cut] > 0.0).max_by(by_gain);
            let (Some(low), Some(high)) = (lowest, highest) else { break };
            let difference = gains[high] - gains[low];
            if difference <= LEVEL_WITHIN * gains[high].abs() {
                break;
            }
            let (of_low, of_high) = (&self.cuts[low].products, &self.cuts[high].products);
            // Each unit of weight that moves closes the difference by the step size times the squared distance
            // between the two slopes. Move what makes them level, or all that `high` has.
            let curvature = self.step_size * (of_low[low] - 2.0 * of_low[high] + of_high[high]);
            let moved = (difference / curvature).min(weights[high]);
            weights[low] += moved;
            weights[high] -= moved;
            for (cut, gain) in gains.iter_mut().enumerate() {
                *gain += self.step_size * moved * (of_low[cut] - of_high[cut]);
            }
            exchanges += 1;
        }

        self.promise = dot(&gains, &weights);
        for (cut, weight) in self.cuts.iter_mut().zip(weights) {
            cut.weight = weight;
            cut.idle = if weight > 0.0 { 0 } else { cut.idle + 1 };
        }
        self.cuts.len() * (exchanges + self.centre.of_city.len())
    }
}
