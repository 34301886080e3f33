//! Notes on positions that are taken as written, but are probably not what the user meant.

use super::reading::{Summary, listed};
use crate::{Instance, Metric};

/// The box around some points.
struct Bounds {
    low: [f64; 2],
    high: [f64; 2],
}

impl Bounds {
    fn around<'a>(points: impl Iterator<Item = &'a [f64; 3]>) -> Self {
        let mut bounds = Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };
        for point in points {
            bounds.low = [0, 1].map(|axis| bounds.low[axis].min(point[axis]));
            bounds.high = [0, 1].map(|axis| bounds.high[axis].max(point[axis]));
        }
        bounds
    }

    fn diagonal(&self) -> f64 {
        (self.high[0] - self.low[0]).hypot(self.high[1] - self.low[1])
    }

    fn distance_to(&self, point: [f64; 2]) -> f64 {
        let [x, y] =
            [0, 1].map(|axis| (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0.0));
        x.hypot(y)
    }
}

/// Adds to `summary` what looks wrong with the coordinates of `instance`.
pub(super) fn check_positions(instance: &Instance, is_layout_given: bool, summary: &mut Summary) {
    let Some(geometry) = instance.geometry().filter(|_| instance.len() >= 3) else { return };
    let points = &geometry.given[..];
    let is_on_earth = geometry.metric == Metric::GreatCircle;
    let is_origin = |point: &[f64; 3]| *point == [0.0; 3];
    let others = Bounds::around(points.iter().filter(|point| !is_origin(point)));

    // In the plane, a depot often lies at the origin and somewhat apart.
    let far = if is_on_earth { others.diagonal().min(1.0) } else { 5.0 * others.diagonal() };
    let at_origin: Vec<usize> = (0..points.len()).filter(|&city| is_origin(&points[city])).collect();
    if !at_origin.is_empty() && far > 0.0 && others.distance_to([0.0; 2]) > far {
        summary.note(format!(
            "at 0,0 and far from all other stops, as after a failed look-up of an address: {}; \
             correct the position, or use --leave-out",
            listed(at_origin.iter().map(|&city| instance.describe(city)))
        ));
    }
    if is_on_earth {
        let swapped = swapped(points);
        if !swapped.is_empty() {
            let cities = listed(swapped.iter().map(|&city| instance.describe(city)));
            summary.note(format!(
                "far from the other stops, but among them if latitude and longitude were swapped: {cities}"
            ));
        }
    } else if !is_layout_given && look_like_degrees(points) {
        summary.note(
            "the coordinates look like degrees, but are read as x and y in a plane; for kilometres on the Earth, \
             title the columns longitude and latitude, or use --layout places",
        );
    }
}

/// The points that lie far from the middle of all, and near it with their two coordinates exchanged.
fn swapped(points: &[[f64; 3]]) -> Vec<usize> {
    let median = |mut values: Vec<f64>| {
        let middle = values.len() / 2;
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let middle = [0, 1].map(|axis| median(points.iter().map(|point| point[axis]).collect()));
    let distance = |first: f64, second: f64| (first - middle[0]).hypot(second - middle[1]);
    let typical = median(points.iter().map(|point| distance(point[0], point[1])).collect());
    let is_swapped = |&city: &usize| {
        let [first, second, _] = points[city];
        distance(first, second) > 10.0 * typical.max(distance(second, first))
    };
    (0..points.len()).filter(is_swapped).collect()
}

/// Whether `points` are in the range of degrees, have the decimals of a place, and do not spread from the origin as
/// made-up coordinates do.
fn look_like_degrees(points: &[[f64; 3]]) -> bool {
    let bounds = Bounds::around(points.iter());
    let reach = [0, 1].map(|axis| bounds.low[axis].abs().max(bounds.high[axis].abs()));
    let is_in_range = reach[0].max(reach[1]) <= 180.0 && reach[0].min(reach[1]) <= 90.0;
    // Whole numbers, halves and quarters are what made-up coordinates have.
    let is_fine = |coordinate: f64| (coordinate * 4.0).fract() != 0.0;
    let fine = points.iter().filter(|point| is_fine(point[0]) || is_fine(point[1])).count();
    let is_apart = bounds.distance_to([0.0; 2]) > bounds.diagonal() / 2.0;
    let spans_the_globe = bounds.low[0].min(bounds.low[1]) < -20.0;
    is_in_range && 2 * fine > points.len() && reach[0].max(reach[1]) > 1.0 && (is_apart || spans_the_globe)
}
