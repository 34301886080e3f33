//! The side constraint: no city is reached after its window has closed.
//!
//! Each city keeps the earliest time at which any path from the depot serves it, and the latest from which
//! any path gets home in time. An arc goes if it leads from the one to beyond the other. Both are shortest
//! paths with waiting (Dijkstra), so a call takes O(n^2), and they are exact once the tour is fixed.

use cp_core::{
    Cells, Conflict, Context, Domains, Event, IntVar, Model, ModelError, Priority, Propagator, Setup,
};

use crate::Instance;

const NEVER: i64 = i64::MAX;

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
    open: Vec<usize>,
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
            open: vec![],
        }
    }

    fn travel(&self, domains: &Domains, from: usize, to: usize) -> Option<i64> {
        domains.contains(self.next[from], to as i64).then(|| self.instance.duration(from, to))?
    }

    /// Sets the earliest times or, with arcs and clocks run backwards, the latest.
    fn sweep(&mut self, ctx: &mut Context, forwards: bool) -> Result<(), Conflict> {
        let windows = self.instance.windows();
        let window = |city: usize| match windows[city] {
            window if forwards => (window.opens, window.closes),
            window => (-window.closes, -window.opens),
        };
        self.times.clear();
        self.times.resize(windows.len(), NEVER);
        self.times[0] = window(0).0;
        self.open.clear();
        self.open.extend(0..windows.len());
        while let Some(first) = (0..self.open.len()).min_by_key(|&i| self.times[self.open[i]]) {
            let city = self.open.swap_remove(first);
            let now = self.times[city];
            if now > window(city).1 {
                ctx.blame(self.next[city]);
                return ctx.fail();
            }
            let (cells, time) = if forwards { (self.earliest, now) } else { (self.latest, -now) };
            ctx.set(cells.at(city), time);
            for &other in &self.open {
                let (from, to) = if forwards { (city, other) } else { (other, city) };
                if let Some(travel) = self.travel(ctx, from, to) {
                    self.times[other] = self.times[other].min(window(other).0.max(now + travel));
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
        self.sweep(ctx, true)?;
        self.sweep(ctx, false)?;
        for from in 0..self.next.len() {
            let leaves = ctx.get(self.earliest.at(from));
            for to in 0..self.next.len() {
                if self
                    .travel(ctx, from, to)
                    .is_some_and(|travel| leaves + travel > ctx.get(self.latest.at(to)))
                {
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
