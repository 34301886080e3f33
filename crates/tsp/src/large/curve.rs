//! The order of the cities along Hilbert's curve (Platzman and Bartholdi, 1989).
//!
//! It takes one sort, and gives a tour about a quarter longer than the best. That is something to show
//! when time runs out before anything better is ready.

use crate::graph::kd_tree::{bounding_box, widest_axes};
use crate::instance::Geometry;

/// The curve runs through a grid of `2^BITS` by `2^BITS` squares.
const BITS: u32 = 16;

/// The cities that have points, along a curve through the plane in which they spread most.
pub(super) fn curve(geometry: &Geometry) -> impl Iterator<Item = usize> {
    let (low, high) = bounding_box(geometry.points.iter());
    let plane = widest_axes(low, high);
    let squares_per_unit = f64::from(1 << BITS) / (high[plane[0]] - low[plane[0]]);
    // The distance along the curve is in the high half of a key and the city in the low, so plain integers
    // are sorted. The cast saturates, which puts the far edge in the last square.
    let key = |(city, point): (u64, &[f64; 3])| {
        let [x, y] = plane.map(|axis| ((point[axis] - low[axis]) * squares_per_unit) as u16);
        u64::from(distance_along(x, y)) << 32 | city
    };
    let mut keys: Vec<u64> = (0..).zip(&geometry.points).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32 as usize)
}

/// How many squares the curve passes before `(x, y)`.
fn distance_along(mut x: u16, mut y: u16) -> u32 {
    let mut distance = 0;
    for bit in (0..BITS).rev() {
        let (right, up) = (x >> bit & 1, y >> bit & 1);
        // The quarters come in the order lower left, upper left, upper right, lower right: 0 to 3.
        distance = distance << 2 | u32::from((3 * right) ^ up);
        // The lower quarters are turned, and the lower right one mirrored. Masks spare the branches.
        let lower = up.wrapping_sub(1);
        // `lower` is all ones in a lower quarter. There `x ^ y` swaps the coordinates, and the negation of
        // `right` complements both.
        let change = (x ^ y ^ right.wrapping_neg()) & lower;
        (x, y) = (x ^ change, y ^ change);
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_moves_one_square_at_a_time() {
        let mut squares: Vec<_> = (0..32).flat_map(|x| (0..32).map(move |y| (x, y))).collect();
        squares.sort_by_key(|&(x, y)| distance_along(x, y));
        assert!(squares.windows(2).all(|w| w[0].0.abs_diff(w[1].0) + w[0].1.abs_diff(w[1].1) == 1));
    }
}
