//! Rectangles that do not overlap (Beldiceanu and Contejean, 1994).
//!
//! A clause for each pair says that one lies to a side of the other. Seen along either axis the
//! rectangles are also tasks on a resource, which is what notices that an area is too small.

use std::borrow::Borrow;

use cp_core::{Constraint, Domains, IntVar, Model, ModelError};

use super::{Resource, Task};
use crate::checked::post_check;
use crate::{Compare, Formula, Logic, Modelling};

/// No two rectangles overlap. Each is a [`Task`] along either axis, and is present if both are. One with
/// no area may be anywhere.
///
/// It makes O(n²) Booleans, whatever the size of the plane.
///
/// ```
/// # use cp_globals::prelude::*;
/// # let mut model = Model::new();
/// let mut rectangles = Vec::new();
/// for (width, height) in [(4, 2), (3, 3), (1, 5)] {
///     rectangles.push((model.task(0..=6 - width, width)?, model.task(0..=5 - height, height)?));
/// }
/// model.post(NoOverlap2d::new(rectangles))?;
/// # Ok::<(), ModelError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a constraint does nothing until it is posted"]
pub struct NoOverlap2d(Vec<[Task; 2]>);

impl NoOverlap2d {
    /// `rectangles` holds each `(horizontal, vertical)`.
    pub fn new(rectangles: impl IntoIterator<Item: Borrow<(Task, Task)>>) -> Self {
        Self(rectangles.into_iter().map(|rectangle| (*rectangle.borrow()).into()).collect())
    }
}

impl Constraint for NoOverlap2d {
    fn post(self, model: &mut Model) -> Result<(), ModelError> {
        // From here on, a rectangle with no area counts as absent.
        let mut rectangles = Vec::new();
        for &[x, y] in &self.0 {
            let has_area = x.duration.at_least(1).and(y.duration.at_least(1));
            let takes_room = model.truth_of(x.presence.and(y.presence).and(has_area))?;
            rectangles.push([x.only_if(takes_room), y.only_if(takes_room)]);
        }
        for (position, &[x, y]) in rectangles.iter().enumerate() {
            for &[other_x, other_y] in &rectangles[..position] {
                let sides = [(x, other_x), (other_x, x), (y, other_y), (other_y, y)];
                let are_apart = Formula::any(sides.map(|(first, second)| first.end.at_most(second.start)));
                model.post(x.presence.and(other_x.presence).implies(are_apart))?;
            }
        }
        // The rectangles that any one line crosses must fit side by side within the extent along that line.
        for (along, across) in [(0, 1), (1, 0)] {
            if let Some(room) = extent(model.domains(), &rectangles, across) {
                let demands = rectangles.iter().map(|sides| (sides[along], sides[across].duration));
                model.post(Resource::new(room, demands))?;
            }
        }

        let parts = |task: &Task| [task.presence, task.start, task.duration];
        let vars: Vec<IntVar> = self.0.iter().flatten().flat_map(parts).collect();
        post_check(model, "no overlap in two dimensions", vars, are_disjoint)
    }
}

/// The length of the stretch that the rectangles can reach along `axis`, if a variable can hold it.
fn extent(domains: &Domains, rectangles: &[[Task; 2]], axis: usize) -> Option<i64> {
    let from = rectangles.iter().map(|sides| domains.min(sides[axis].start)).min()?;
    let until = rectangles.iter().map(|sides| domains.max(sides[axis].end)).max()?;
    Some(until - from).filter(|&length| length <= cp_core::MAX_VALUE)
}

/// The definition, on the presence, start and duration along either axis of each rectangle.
fn are_disjoint(values: &[i64]) -> bool {
    // A side is a presence, a start and a duration, and a rectangle is two sides.
    const SIDE: usize = 3;
    let meet = |a: &[i64], b: &[i64]| {
        let are_present = a[0] == 1 && b[0] == 1;
        are_present && a[1].max(b[1]) < (a[1] + a[2]).min(b[1] + b[2])
    };
    let rectangles: Vec<&[i64]> = values.chunks(2 * SIDE).collect();
    rectangles.iter().enumerate().all(|(position, one)| {
        rectangles[..position].iter().all(|other| !(meet(one, other) && meet(&one[SIDE..], &other[SIDE..])))
    })
}
