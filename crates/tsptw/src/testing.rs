//! Seeded small instances and their tours, for each method's test against brute force.

use cp_core::Rng;

use crate::network::Network;
use crate::{Instance, Window, check};

/// A small instance, with all its tours.
pub(crate) struct Case {
    pub(crate) instance: Instance,
    pub(crate) network: Network,
    /// Each with its length, shortest first.
    pub(crate) tours: Vec<(i64, Vec<usize>)>,
}

impl Case {
    /// Two to eight cities. Roads may be one-way, missing, fixed or instant, and break the triangle inequality.
    pub(crate) fn new(seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let cities = 2 + rng.below(7);
        // The largest unit comes close to the limit on costs.
        let unit = [1, 1, 1000, 1 << 48][rng.below(4)];
        let mut draw = |_| rng.chance(0.93).then(|| unit * rng.between(0, 3) * rng.between(1, 4));
        let table: Vec<Option<i64>> = (0..cities * cities).map(&mut draw).collect();
        let is_symmetric = rng.chance(0.3);
        let entry = |a: usize, b: usize| {
            table[if is_symmetric { a.min(b) * cities + a.max(b) } else { a * cities + b }]
        };
        let mut roads = tsp::Instance::from_matrix(cities, entry).unwrap();
        while rng.chance(0.25) {
            let from = rng.below(cities);
            roads = roads.with_fixed_edges(&[(from, (from + 1 + rng.below(cities - 1)) % cities)]).unwrap();
        }
        let widest = [12, 25, 60][rng.below(3)];
        let mut window = |city| {
            let opens = if city == 0 { rng.between(-5, 3) } else { rng.between(0, 25) };
            let width = if city == 0 { rng.between(25, 70) } else { rng.between(0, widest) };
            Window { opens: unit * opens, closes: unit * (opens + width) }
        };
        let instance = Instance::new(roads, (0..cities).map(&mut window).collect()).unwrap();
        let longest_service = rng.between(0, 2);
        let service = (0..cities).map(|_| unit * rng.between(0, longest_service)).collect();
        let instance = instance.with_service_times(service).unwrap();
        Self { network: Network::new(&instance), tours: all_tours(&instance), instance }
    }

    pub(crate) fn optimum(&self) -> Option<i64> {
        self.tours.first().map(|tour| tour.0)
    }
}

/// The tours of `instance`, each with its length, shortest first.
pub(crate) fn all_tours(instance: &Instance) -> Vec<(i64, Vec<usize>)> {
    let service: i64 = instance.service_times().iter().sum();
    let mut tours = Vec::new();
    let mut beginnings = vec![vec![0]];
    while let Some(tour) = beginnings.pop() {
        if tour.len() == instance.windows().len() {
            tours.extend(check(instance, &tour).ok().map(|cost| (cost + service, tour)));
        } else {
            let unvisited = (1..instance.windows().len()).filter(|city| !tour.contains(city));
            beginnings.extend(unvisited.map(|city| [&tour[..], &[city]].concat()));
        }
    }
    tours.sort();
    tours
}
