//! A tour on a map or, where the cities have no positions, around a circle.

use std::f64::consts::TAU;
use std::io::{self, Write};

use plotters::prelude::*;

use tsp::Instance;

use super::{ACCENT, CAPTION, INK, labels, lettering, outliers, page, text_width};
use crate::output::printable;

/// The most stops that are drawn with their names, with their numbers, and as dots.
const MOST_NAMED: usize = 1000;
const MOST_NUMBERED: usize = 250;
const MOST_DOTTED: usize = 5000;

/// The height of a label, in pixels.
const TEXT: f64 = 12.0;
/// The colour of the line from a stop to a distant label.
const LEADER: RGBColor = RGBColor(0x9a, 0xa3, 0xb0);
const START: RGBColor = RGBColor(0xd9, 0x48, 0x1c);

pub(crate) fn draw_tour(
    instance: &Instance,
    route: &[usize],
    caption: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    let count = route.len();
    let labels: Vec<String> = match instance.name(0) {
        Some(_) if count <= MOST_NAMED => {
            route.iter().filter_map(|&city| instance.name(city)).map(printable).collect()
        }
        None if count <= MOST_NUMBERED => {
            route.iter().map(|&city| instance.number(city).to_string()).collect()
        }
        _ => Vec::new(),
    };
    // The map's area grows with the number of stops, and faster if they have labels.
    let room = (count as f64).sqrt() * if labels.is_empty() { 16.0 } else { 70.0 };
    let (mut points, side) = match positions(instance, route) {
        Some(points) => (points, room.max(900.0)),
        None => {
            let angles = (0..count).map(|at| TAU * at as f64 / count as f64);
            (angles.map(|angle| [angle.sin(), angle.cos()]).collect(), (labels.len() as f64 * 9.0).max(480.0))
        }
    };
    let is_far = if labels.is_empty() { vec![false; count] } else { outliers::draw_nearer(&mut points) };
    let caption = match is_far.iter().filter(|&&is_far| is_far).count() {
        0 => caption.to_owned(),
        _ => format!("{caption}. Ringed stops lie farther away than drawn"),
    };
    let widest = labels.iter().map(|label| text_width(label) * TEXT).fold(0.0, f64::max);
    let margin = (widest.min(400.0) as i32 + 16, 32);
    let (stops, size) = fit(&points, side, margin);
    let placed = labels::place(&stops, &labels, TEXT, size.0, CAPTION);
    // Labels that found no room among the stops lie below them.
    let bottom = placed.iter().map(|label| label.anchor.1 + TEXT as i32).fold(size.1, i32::max);

    page((size.0, bottom), &caption, out, |canvas| {
        for (&stop, label) in stops.iter().zip(&placed).filter(|(_, label)| label.is_distant) {
            canvas.draw(&PathElement::new([stop, label.anchor], LEADER))?;
        }
        // A round trip returns to its first stop, and an open path does not.
        let back = stops.first().filter(|_| instance.hub().is_none());
        let line: Vec<_> = stops.iter().chain(back).copied().collect();
        if !instance.is_symmetric() && !labels.is_empty() {
            for leg in line.windows(2) {
                canvas.draw(&Polygon::new(arrowhead(leg[0], leg[1]), ACCENT))?;
            }
        }
        canvas.draw(&PathElement::new(line, ACCENT.stroke_width(2)))?;
        let radius = if labels.is_empty() { 2 } else { 4 };
        for &stop in stops.iter().filter(|_| count <= MOST_DOTTED) {
            canvas.draw(&Circle::new(stop, radius, INK.filled()))?;
        }
        canvas.draw(&Circle::new(stops[0], 6, START.filled()))?;
        for (&stop, _) in stops.iter().zip(&is_far).filter(|(_, is_far)| **is_far) {
            canvas.draw(&Circle::new(stop, 8, START.stroke_width(2)))?;
        }
        labels.iter().zip(&placed).try_for_each(|(text, label)| {
            canvas.draw_text(text, &lettering(TEXT, &INK, label.align, FontStyle::Normal), label.anchor)
        })
    })
}

/// A triangle halfway along a leg that points the way.
fn arrowhead(from: (i32, i32), to: (i32, i32)) -> [(i32, i32); 3] {
    let heading = f64::from(to.1 - from.1).atan2(f64::from(to.0 - from.0));
    // The tip and the two corners lie on a circle around the middle of the leg.
    [0.0, 0.4 * TAU, -0.4 * TAU].map(|turn| {
        let (down, across) = (heading + turn).sin_cos();
        (
            from.0.midpoint(to.0) + (7.0 * across).round() as i32,
            from.1.midpoint(to.1) + (7.0 * down).round() as i32,
        )
    })
}

/// The stops in a plane. The Earth is projected onto a cylinder that is true at the stops' middle latitude.
fn positions(instance: &Instance, route: &[usize]) -> Option<Vec<[f64; 2]>> {
    let mut points: Vec<[f64; 2]> =
        route.iter().map(|&city| instance.map_position(city)).collect::<Option<_>>()?;
    if instance.is_on_earth() {
        // The cylinder is cut in the widest gap between stops, so that a tour across the date line stays whole.
        let mut longitudes: Vec<f64> = points.iter().map(|point| point[0].rem_euclid(360.0)).collect();
        longitudes.sort_unstable_by(f64::total_cmp);
        longitudes.push(longitudes[0] + 360.0);
        let gap = longitudes.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
        let cut = gap[0].midpoint(gap[1]);
        let (south, north) = range(&points, 1);
        // A degree of longitude shrinks with the cosine of the latitude. The floor keeps a map near a pole from
        // collapsing.
        let squeeze = south.midpoint(north).to_radians().cos().max(0.1);
        for point in &mut points {
            point[0] = (point[0] - cut).rem_euclid(360.0) * squeeze;
        }
    }
    Some(points)
}

/// The lowest and the highest coordinate on `axis`.
fn range(points: &[[f64; 2]], axis: usize) -> (f64, f64) {
    points
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
}

/// The pixels of `points`, scaled alike on both axes to at most `side`, and the size of the page.
fn fit(points: &[[f64; 2]], side: f64, margin: (i32, i32)) -> (Vec<(i32, i32)>, (i32, i32)) {
    let (left, right) = range(points, 0);
    let (bottom, top) = range(points, 1);
    let span = (right - left).max(top - bottom).max(f64::MIN_POSITIVE);
    let pixels = |length: f64| (length / span * side).round() as i32;
    let pixel = |&[x, y]: &[f64; 2]| (margin.0 + pixels(x - left), CAPTION + margin.1 + pixels(top - y));
    let (last_x, last_y) = pixel(&[right, bottom]);
    (points.iter().map(pixel).collect(), (last_x + margin.0, last_y + margin.1))
}
