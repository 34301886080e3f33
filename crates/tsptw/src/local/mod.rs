//! Iterated local search that passes through late routes.
//!
//! Where windows are tight, tours lie far apart, and the ways between them are late. So lateness is allowed at
//! a price, which is steered so that about half of the local optima are in time. Each iteration kicks the route,
//! descends, and accepts a result that is worse by less than a random share of a falling temperature.
//! The search proves nothing, and can be paused.

mod route;
mod segment;

use cp_core::Rng;

use crate::incumbent::Incumbent;
use crate::meter::{Meter, Stopped};
use crate::network::DEPOT;
use route::Route;
pub(crate) use segment::Legs;

/// The price of a unit of violation, in units of length, stays in this range.
const MIN_WEIGHT: f64 = 0.05;
const MAX_WEIGHT: f64 = 1000.0;

/// The price at the start of a search.
const FIRST_WEIGHT: f64 = 10.0;

/// The factor by which one iteration changes that price.
const WEIGHT_STEP: f64 = 1.01;

/// The most cities in each of the two blocks that a kick swaps.
const MAX_KICK: usize = 8;

/// The iterations of one cooling, for each city.
const COOLING_PER_CITY: usize = 15;

/// The temperature at the start of a cooling, in average legs.
const START_TEMPERATURE: f64 = 3.0;

/// What an iteration counts for, besides its descent.
const ITERATION_STEPS: usize = 100;

/// The state of one thread's search, which lasts from one turn to the next.
pub(crate) struct LocalSearch<'a> {
    legs: &'a Legs,
    /// The route that was last accepted.
    current: Route<'a>,
    /// The copy of it that an iteration works on.
    candidate: Route<'a>,
    /// The price of a unit of violation.
    weight: f64,
    /// The length of the best tour that this search has offered or adopted.
    best_length: f64,
    iterations: usize,
    rng: Rng,
}

impl<'a> LocalSearch<'a> {
    /// Starts from the customers in the order of the middles of their windows.
    pub(crate) fn new(legs: &'a Legs, seed: u64) -> Self {
        let middle = |city: usize| legs.cities[city].earliest + legs.cities[city].latest;
        let mut tour: Vec<usize> = (DEPOT..legs.cities.len()).collect();
        tour[1..].sort_by(|&a, &b| middle(a).total_cmp(&middle(b)));
        let current = Route::new(legs, &tour);
        let candidate = current.clone();
        Self {
            legs,
            current,
            candidate,
            weight: FIRST_WEIGHT,
            best_length: f64::INFINITY,
            iterations: 0,
            rng: Rng::new(seed),
        }
    }

    /// Goes on for about `steps`, and offers each better tour to `incumbent`.
    pub(crate) fn run(
        &mut self,
        steps: u64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let end = meter.steps().saturating_add(steps);
        let cooling = COOLING_PER_CITY * self.legs.cities.len();
        while meter.steps() < end {
            let progress = self.iterations % cooling;
            self.candidate.copy_from(&self.current);
            if progress == 0 {
                self.start_cooling(incumbent);
            } else {
                self.kick();
            }
            self.candidate.descend(self.weight, meter)?;
            self.offer_candidate(incumbent);

            // The temperature falls linearly to 0 over a cooling. The first candidate of a cooling is always
            // accepted, since it may be the incumbent that was taken over.
            let average_leg = self.current.length() / self.legs.cities.len() as f64;
            let temperature = START_TEMPERATURE * average_leg * (1.0 - progress as f64 / cooling as f64);
            let threshold = self.current.value(self.weight) + temperature * self.rng.unit();
            if progress == 0 || self.candidate.value(self.weight) <= threshold {
                std::mem::swap(&mut self.current, &mut self.candidate);
            }
            // A late route makes lateness dearer, and one that is in time makes it cheaper.
            let factor = if self.current.violation() > 0.0 { WEIGHT_STEP } else { 1.0 / WEIGHT_STEP };
            self.weight = (self.weight * factor).clamp(MIN_WEIGHT, MAX_WEIGHT);
            self.iterations += 1;
            meter.spend(ITERATION_STEPS)?;
        }
        Ok(())
    }

    /// Takes over the incumbent if another method has found a better one, and looks at every city again.
    fn start_cooling(&mut self, incumbent: &Incumbent) {
        let best = incumbent.tour().map(|tour| Route::new(self.legs, &tour));
        if let Some(best) = best.filter(|best| best.length() < self.best_length) {
            self.best_length = best.length();
            self.candidate = best;
        }
        self.candidate.wake_all();
    }

    /// Swaps two short neighbouring blocks, which is a double bridge that stays local in time.
    fn kick(&mut self) {
        let cities = self.legs.cities.len();
        if cities < 3 {
            return;
        }
        // The customers stand at `1..cities`. The blocks are `start..middle` and `middle..end`, and each holds at
        // least one of them.
        let middle = 2 + self.rng.below(cities - 2);
        let start = middle - 1 - self.rng.below(MAX_KICK.min(middle - 1));
        let end = middle + 1 + self.rng.below(MAX_KICK.min(cities - middle));
        self.candidate.swap_blocks(start, middle, end);
        self.candidate.wake_late();
    }

    /// Offers the candidate if it seems to be in time and shorter than this search's best.
    fn offer_candidate(&mut self, incumbent: &Incumbent) {
        let route = &self.candidate;
        if route.violation() <= 0.0 && route.length() < self.best_length && incumbent.offer(route.tour()) {
            self.best_length = route.length();
        }
    }
}
