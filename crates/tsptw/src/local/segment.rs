//! Stretches of a route, summed up so that two can be joined in constant time.
//!
//! A route that reaches a city late is set back to its closing time, and charged for that *time warp*
//! (Nagata, Bräysy and Dullaert, 2010). So one delay is charged once, not again at every later city. The
//! joining rule is that of Vidal, Crainic, Gendreau and Prins (2013).
//!
//! These are floating-point numbers, which only advise: a route becomes a tour by passing the checker.

use crate::network::{Network, Square};

/// An arc, or the stand-in for a missing one.
#[derive(Clone, Copy)]
struct Leg {
    duration: f64,
    /// Positive for a missing road and negative for a fixed edge, so that both are repaired as lateness is.
    violation: f64,
}

/// Consecutive cities of a route.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    first: usize,
    last: usize,
    pub(super) length: f64,
    /// The least time warp, plus the violations of its legs.
    pub(super) violation: f64,
    /// The span of starting times that give the least waiting and time warp.
    pub(super) earliest: f64,
    pub(super) latest: f64,
    /// How far the clock moves after such a start.
    elapsed: f64,
}

/// A network in the numbers of local search.
pub(crate) struct Legs {
    legs: Square<Leg>,
    /// Each city as a segment of its own.
    pub(super) cities: Vec<Segment>,
    /// The violation of a route without any of the fixed edges, before its legs are counted.
    pub(super) base_violation: f64,
}

impl Legs {
    pub(crate) fn new(network: &Network) -> Self {
        let longest = network.durations().max().unwrap_or(0).max(1) as f64;
        let leg = |from: usize, to: usize| match network.has_arc(from, to) {
            false => Leg { duration: longest, violation: longest },
            true => Leg {
                duration: network.duration[from][to] as f64,
                violation: if network.partners[from].contains(&to) { -longest } else { 0.0 },
            },
        };
        let alone = |city: usize| Segment {
            first: city,
            last: city,
            length: 0.0,
            violation: 0.0,
            earliest: network.windows[city].opens as f64,
            latest: network.windows[city].closes as f64,
            elapsed: 0.0,
        };
        // Each fixed edge is listed at both of its ends. A route that uses them all cancels the base violation.
        let fixed_edges = network.partners.iter().map(Vec::len).sum::<usize>() / 2;
        Self {
            legs: Square::from_fn(network.cities(), leg),
            cities: (0..network.cities()).map(alone).collect(),
            base_violation: fixed_edges as f64 * longest,
        }
    }

    #[inline]
    pub(super) fn duration(&self, from: usize, to: usize) -> f64 {
        self.legs[from][to].duration
    }

    /// `head`, and then `tail`.
    #[inline]
    pub(super) fn join(&self, head: &Segment, tail: &Segment) -> Segment {
        let leg = self.legs[head.last][tail.first];
        // The time from the start of `head` to the arrival at `tail`.
        let to_tail = head.elapsed + leg.duration;
        // A wait is unavoidable if even the latest start is too early for `tail`, and time warp if even the
        // earliest is too late.
        let wait = greater(tail.earliest - to_tail - head.latest, 0.0);
        let warp = greater(head.earliest + to_tail - tail.latest, 0.0);
        Segment {
            first: head.first,
            last: tail.last,
            length: head.length + leg.duration + tail.length,
            violation: head.violation + leg.violation + warp + tail.violation,
            // The two spans of starting times are intersected, on the clock of `head`. If they do not meet, the
            // wait or the warp leaves the one end of the span of `head` that is nearest to the other.
            earliest: greater(tail.earliest - to_tail, head.earliest) - wait,
            latest: lesser(tail.latest - to_tail, head.latest) + warp,
            elapsed: to_tail + wait - warp + tail.elapsed,
        }
    }
}

// Unlike `f64::max` and `f64::min`, these need not look out for NaN, and take one instruction.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
