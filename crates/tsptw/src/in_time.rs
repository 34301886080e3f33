//! The side constraint: no city is reached after its window has closed.
//!
//! Each city keeps the earliest time at which any path from the depot serves it, and the latest from which
//! any path gets home in time. An arc goes if it leads from the one to beyond the other. Both are shortest
//! paths with waiting (Dijkstra), so a call takes O(n^2), and they are exact once the tour is fixed.

use cp_core::{
    Cells, Conflict, Context, Domains, Event, IntVar, Model, ModelError, Priority, Propagator, Setup,
};

use crate::Instance;
use crate::network::reversed;

/// The time of a city that no path has reached.
const NEVER: i64 = i64::MAX;

/// Which way a sweep follows the arcs.
#[derive(Clone, Copy)]
enum Direction {
    /// From the depot, for the earliest times.
    Forwards,
    /// Back from the return on a negated clock, for the latest times.
    Backwards,
}

/// The propagator of the time windows, on the successor of each city.
#[derive(Clone)]
pub(crate) struct InTime {
    instance: Instance,
    next: Vec<IntVar>,
    /// Reversible, so that a ranking can read them at any node. For the depot: when the tour leaves, and
    /// by when it is back.
    earliest: Cells<i64>,
    pub(crate) latest: Cells<i64>,
    // Scratch space, so that a call allocates nothing.
    times: Vec<i64>,
    unsettled: Vec<usize>,
}

impl InTime {
    pub(crate) fn new(model: &mut Model, instance: &Instance, next: &[IntVar]) -> Self {
        let (earliest, latest) = (model.cells(next.len(), 0), model.cells(next.len(), 0));
        Self {
            instance: instance.clone(),
            next: next.to_vec(),
            earliest,
            latest,
            times: vec![],
            unsettled: vec![],
        }
    }

    /// The duration of the arc, if `to` can still follow `from`.
    fn travel(&self, domains: &Domains, from: usize, to: usize) -> Option<i64> {
        if domains.contains(self.next[from], to as i64) { self.instance.duration(from, to) } else { None }
    }

    /// Sets the earliest times or, with arcs and clocks run backwards, the latest.
    fn sweep(&mut self, ctx: &mut Context, direction: Direction) -> Result<(), Conflict> {
        let forwards = matches!(direction, Direction::Forwards);
        let windows = self.instance.windows();
        let window = |city: usize| if forwards { windows[city] } else { reversed(windows[city]) };
        self.times.clear();
        self.times.resize(windows.len(), NEVER);
        self.times[0] = window(0).opens;
        self.unsettled.clear();
        self.unsettled.extend(0..windows.len());
        while let Some(first) = (0..self.unsettled.len()).min_by_key(|&i| self.times[self.unsettled[i]]) {
            let city = self.unsettled.swap_remove(first);
            let now = self.times[city];
            // No arc takes negative time, so the earliest of the unsettled cities cannot be reached any sooner.
            // This also fails for a city that no path reaches.
            if now > window(city).closes {
                ctx.blame(self.next[city]);
                return ctx.fail();
            }
            let (cells, time) = if forwards { (self.earliest, now) } else { (self.latest, -now) };
            ctx.set(cells.at(city), time);
            for &other in &self.unsettled {
                let (from, to) = if forwards { (city, other) } else { (other, city) };
                if let Some(travel) = self.travel(ctx, from, to) {
                    self.times[other] = self.times[other].min(window(other).opens.max(now + travel));
                }
            }
        }
        Ok(())
    }
}

impl Propagator for InTime {
    fn attach(&mut self, setup: &mut Setup) -> Result<(), ModelError> {
        setup.watch_all(&self.next, Event::Domain)
    }

    fn propagate(&mut self, ctx: &mut Context) -> Result<(), Conflict> {
        self.sweep(ctx, Direction::Forwards)?;
        self.sweep(ctx, Direction::Backwards)?;
        for from in 0..self.next.len() {
            let leaves = ctx.get(self.earliest.at(from));
            for to in 0..self.next.len() {
                let Some(travel) = self.travel(ctx, from, to) else { continue };
                if leaves + travel > ctx.get(self.latest.at(to)) {
                    ctx.remove(self.next[from], to as i64)?;
                }
            }
        }
        ctx.checkpoint()
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let walk = std::iter::successors(Some(0), |&city| Some(domains.min(self.next[city]) as usize));
        crate::check(&self.instance, &walk.take(self.next.len()).collect::<Vec<_>>()).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use cp_core::testing::{Claim, check};
    use cp_globals::Circuit;

    use super::*;
    use crate::Window;

    #[test]
    fn the_solutions_are_the_tours_that_are_in_time() {
        check(400, Claim::Checking, |case| {
            let rng = case.rng();
            let roads = tsp::Instance::from_matrix(5, |_, _| Some(rng.between(0, 5))).unwrap();
            let window = |city: i64| Window { opens: rng.between(0, 3 * city), closes: rng.between(12, 18) };
            let instance = Instance::new(roads, (0..5).map(window).collect()).unwrap();
            let next = case.vars(5, 0..=4);
            let in_time = InTime::new(case.model(), &instance, &next);
            case.post(Circuit::new(&next));
            case.post(in_time);
            move |next: &[i64]| {
                let walk: Vec<_> =
                    std::iter::successors(Some(0), |&city| Some(next[city] as usize)).take(6).collect();
                walk[5] == 0 && crate::check(&instance, &walk[..5]).is_ok()
            }
        });
    }
}
