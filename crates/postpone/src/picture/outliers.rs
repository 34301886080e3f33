//! Keeps a few far stops from shrinking all the others to a dot.

/// A stop is far if it lies this many times farther from the middle than any stop that is nearer.
const FAR: f64 = 5.0;

/// Moves the far ones among `points` straight towards the middle, to just outside the others. Says which it moved.
pub(super) fn draw_nearer(points: &mut [[f64; 2]]) -> Vec<bool> {
    let sorted = |values: &mut dyn Iterator<Item = f64>| {
        let mut values: Vec<f64> = values.collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let count = points.len();
    // The median on each axis, which the far stops cannot pull towards them.
    let middle = [0, 1].map(|axis| sorted(&mut points.iter().map(|point| point[axis]))[count / 2]);
    let distance = |point: &[f64; 2]| (point[0] - middle[0]).hypot(point[1] - middle[1]);
    let distances = sorted(&mut points.iter().map(distance));

    // At most a quarter of the stops may be far, and at least three are near.
    let fewest_near = (count - count / 4).max(3);
    let is_gap = |&near: &usize| distances[near - 1] > 0.0 && distances[near] > FAR * distances[near - 1];
    let Some(near) = (fewest_near..count).find(is_gap) else { return vec![false; count] };
    let radius = distances[near - 1];
    let draw_nearer = |point: &mut [f64; 2]| {
        let own = distance(point);
        if own > radius {
            // Far stops land between 1.5 and 1.8 times the radius, and the farther of two stays a little farther.
            let drawn = radius * (1.8 - 0.3 * distances[near] / own);
            *point = [0, 1].map(|axis| middle[axis] + (point[axis] - middle[axis]) * drawn / own);
        }
        own > radius
    };
    points.iter_mut().map(draw_nearer).collect()
}
