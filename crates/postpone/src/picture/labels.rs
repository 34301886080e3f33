//! Puts each stop's label where it hides the least, and never on another label: greedily, in quadratic time.
//!
//! A label goes beside its stop if one of the eight sides is free. Otherwise it moves up or down, a line at a time,
//! and a thin line leads to it.

use plotters::style::text_anchor::HPos;

use super::text_width;

/// Pixels to the right and down.
type Point = (i32, i32);

/// How far from its stop a label looks for what it might hide: beyond its own width, and up or down.
const LOOK_AROUND: i32 = 60;

/// A label's box, or an obstacle's.
#[derive(Clone, Copy)]
struct Frame {
    centre: Point,
    /// Half the width and half the height.
    half: Point,
}

impl Frame {
    /// The area of `other` that this frame covers.
    fn overlap(&self, other: &Self) -> i64 {
        let across = self.half.0 + other.half.0 - (self.centre.0 - other.centre.0).abs();
        let down = self.half.1 + other.half.1 - (self.centre.1 - other.centre.1).abs();
        i64::from(across.clamp(0, 2 * other.half.0)) * i64::from(down.clamp(0, 2 * other.half.1))
    }
}

/// Where a label is drawn.
pub(super) struct Placed {
    /// On the side of the stop, so that the gap does not depend on the viewer's font.
    pub(super) anchor: Point,
    pub(super) align: HPos,
    /// Whether it needs a line to its stop.
    pub(super) is_distant: bool,
}

/// The places of `labels`, which are `height` pixels high and belong to the `stops` of a route. They keep within the
/// page's `width` and below `top`.
pub(super) fn place(stops: &[Point], labels: &[String], height: f64, width: i32, top: i32) -> Vec<Placed> {
    let mut frames: Vec<Frame> = Vec::new();
    let mut placed = Vec::new();
    for (at, (&(x, y), label)) in stops.iter().zip(labels).enumerate() {
        // The cap keeps the sums below from overflowing on an absurdly long name.
        let half_width = (text_width(label) * height / 2.0).min(1e6) as i32 + 1;
        let half_height = (height / 2.0) as i32 + 1;
        let half = (half_width, half_height);
        let reach = 2 * half.0 + LOOK_AROUND;
        // The labels so far that this one could touch. It may move any distance up or down, so only x counts.
        let rivals: Vec<Frame> = frames
            .iter()
            .copied()
            .filter(|frame| (frame.centre.0 - x).abs() < reach + frame.half.0)
            .collect();
        let is_free = |frame: &Frame| {
            frame.centre.1 - half.1 >= top && rivals.iter().all(|rival| frame.overlap(rival) == 0)
        };
        let obstacles = obstacles(stops, at, reach.min(width));
        // To be cut off by the edge of the page is worse than to hide any area.
        let harm = |frame: &Frame| {
            let is_cut_off = frame.centre.0 < half.0 || frame.centre.0 + half.0 > width;
            (is_cut_off, obstacles.iter().map(|obstacle| frame.overlap(obstacle)).sum::<i64>())
        };
        // There is always room further down, so this ends.
        let mut ring = 0;
        let frame = loop {
            let centres = offsets(ring, half).into_iter().map(|(across, down)| (x + across, y + down));
            match centres.map(|centre| Frame { centre, half }).filter(is_free).min_by_key(harm) {
                Some(frame) => break frame,
                None => ring += 1,
            }
        };
        let (centre_x, centre_y) = frame.centre;
        let (anchor_x, align) = match (centre_x - x).signum() {
            1 => (centre_x - half.0, HPos::Left),
            -1 => (centre_x + half.0, HPos::Right),
            _ => (centre_x, HPos::Center),
        };
        placed.push(Placed { anchor: (anchor_x, centre_y), align, is_distant: ring > 0 });
        frames.push(frame);
    }
    placed
}

/// Where the centre of a label of the size `half` may lie, seen from its stop: around it in ring 0, and ever higher
/// and lower in the rings beyond.
fn offsets(ring: i32, half: Point) -> Vec<Point> {
    // The four diagonals come last. They are the only directions of the outer rings.
    const SIDES: [Point; 8] = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)];
    let beside = |(across, down): Point| {
        let gap = if across != 0 && down != 0 { 4 } else { 8 };
        (across * (half.0 + gap), down * (half.1 + gap))
    };
    let apart = |(across, down): Point| (across * (half.0 + 20), down * (ring + 1) * half.1);
    if ring == 0 { SIDES.map(beside).into() } else { SIDES[4..].iter().copied().map(apart).collect() }
}

/// What a label of the stop `at` had better not hide, within `reach`: the stops, and points along its two legs.
fn obstacles(stops: &[Point], at: usize, reach: i32) -> Vec<Frame> {
    let (x, y) = stops[at];
    // The next stop and the one before, round the tour.
    let neighbours = [at + 1, at + stops.len() - 1].map(|other| stops[other % stops.len()]);
    let along_legs = neighbours.into_iter().flat_map(|(to_x, to_y)| {
        let length = f64::from(to_x - x).hypot(f64::from(to_y - y)) as i32;
        let steps = (1..length.min(reach)).step_by(4);
        steps.map(move |step| (x + (to_x - x) * step / length, y + (to_y - y) * step / length))
    });
    let near = stops.iter().filter(|stop| (stop.0 - x).abs() < reach && (stop.1 - y).abs() < LOOK_AROUND);
    let lines = along_legs.map(|centre| Frame { centre, half: (1, 2) });
    lines.chain(near.map(|&centre| Frame { centre, half: (6, 6) })).collect()
}
