//! Seeded random instances, with windows drawn around a hidden tour.

use cp_core::Rng;

use crate::{Instance, InstanceError, Window};

/// The side of the square in which `tsp::generate` scatters cities. A random leg is about half as long.
const SIDE: i64 = 1_000_000;

/// `cities` random points, with windows about `width` legs wide around the times of a random tour. So there
/// is always a solution, and wider windows make a harder problem.
pub fn generate(cities: usize, width: u32, seed: u64) -> Result<Instance, InstanceError> {
    let roads = tsp::generate(cities, seed)?;
    // Not the stream that placed the cities.
    let mut rng = Rng::new(!seed);
    let mut order: Vec<usize> = (1..cities).collect();
    rng.shuffle(&mut order);
    order.push(0);

    let margin = i64::from(width) * SIDE / 2;
    let mut windows = vec![Window { opens: 0, closes: 0 }; cities];
    // The hidden tour never waits, and each window holds its time of arrival.
    let mut now = 0;
    let mut from = 0;
    for to in order {
        now += roads.cost(from, to).unwrap_or(0);
        let opens = if to == 0 { 0 } else { (now - rng.between(0, margin)).max(0) };
        windows[to] = Window { opens, closes: now + rng.between(0, margin) };
        from = to;
    }
    Instance::new(roads, windows)
}
