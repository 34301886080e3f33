//! Keeps the 0/1 variables of the roads in step with the successors.
//!
//! An undirected road is used when either end is the other's successor, and each city has two. A call
//! costs the number of roads at the cities where something has changed.

use std::sync::Arc;

use cp_core::{Conflict, Context, Domains, Event, IntVar, ModelError, Priority, Propagator, Setup};

/// A road, and the variable that says whether the tour uses it. One from a city to itself is no road.
#[derive(Clone, Copy, Debug)]
pub(super) struct Road {
    pub from: usize,
    pub to: usize,
    pub used: IntVar,
}

#[derive(Clone)]
pub(super) struct Channel {
    successors: Vec<IntVar>,
    is_directed: bool,
    roads: Arc<[Road]>,
    /// For each city, where each road from it leads, and its variable.
    exits: Arc<[Vec<(usize, IntVar)>]>,
    /// For each city, whether it is waiting to be revised.
    is_changed: Vec<bool>,
}

impl Channel {
    pub(super) fn new(successors: &[IntVar], is_directed: bool, roads: Arc<[Road]>) -> Self {
        let mut exits = vec![Vec::new(); successors.len()];
        for road in roads.iter().filter(|road| road.from != road.to) {
            exits[road.from].push((road.to, road.used));
            if !is_directed {
                exits[road.to].push((road.from, road.used));
            }
        }
        let is_changed = vec![false; successors.len()];
        Self { successors: successors.to_vec(), is_directed, roads, exits: exits.into(), is_changed }
    }

    /// The cities that may follow `city`.
    pub(super) fn neighbours(&self, city: usize) -> impl Iterator<Item = i64> {
        self.exits[city].iter().map(|&(to, _)| to as i64)
    }

    /// Makes the successor of `city` and the variables of its roads agree, and enforces its degree.
    fn revise(&self, city: usize, ctx: &mut Context<'_>) -> Result<(), Conflict> {
        let next = self.successors[city];
        // The roads that the tour must use, and those that it still may.
        let mut sure = 0;
        let mut possible = 0;
        for &(to, used) in &self.exits[city] {
            if ctx.max(used) == 0 {
                ctx.remove(next, to as i64)?;
                continue;
            }
            let forward = ctx.contains(next, to as i64);
            let backward = !self.is_directed && ctx.contains(self.successors[to], city as i64);
            if !forward && !backward {
                ctx.assign(used, 0)?;
                continue;
            }
            if forward && ctx.is_fixed(next) {
                ctx.assign(used, 1)?;
            }
            possible += 1;
            if ctx.min(used) == 1 {
                sure += 1;
                // A used road that can be travelled in only one direction is travelled in that one.
                if !backward {
                    ctx.assign(next, to as i64)?;
                } else if !forward {
                    ctx.assign(self.successors[to], city as i64)?;
                }
            }
        }
        let degree = if self.is_directed { 1 } else { 2 };
        if sure > degree || possible < degree {
            return ctx.fail();
        }
        // The undecided roads are all needed if only just enough are possible, and all out if enough are
        // sure.
        if sure < possible && (sure == degree || possible == degree) {
            for &(_, used) in &self.exits[city] {
                if !ctx.is_fixed(used) {
                    ctx.assign(used, i64::from(possible == degree))?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Channel {
    fn attach(&mut self, setup: &mut Setup<'_>) -> Result<(), ModelError> {
        setup.watch_all(&self.successors, Event::Domain)?;
        self.roads.iter().try_for_each(|road| setup.watch(road.used, Event::Fixed))
    }

    fn propagate(&mut self, ctx: &mut Context<'_>) -> Result<(), Conflict> {
        while let Some(watch) = ctx.next_changed() {
            // The successors were watched first, and then the roads.
            match watch.checked_sub(self.successors.len()).map(|road| self.roads[road]) {
                None => self.is_changed[watch] = true,
                Some(Road { from, to, .. }) => {
                    self.is_changed[from] = true;
                    self.is_changed[to] = true;
                }
            }
        }
        for city in 0..self.successors.len() {
            if std::mem::take(&mut self.is_changed[city]) {
                self.revise(city, ctx)?;
            }
        }
        Ok(())
    }

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn is_satisfied(&self, domains: &Domains) -> bool {
        let follows = |from: usize, to: usize| domains.min(self.successors[from]) == to as i64;
        self.roads.iter().filter(|road| road.from != road.to).all(|&Road { from, to, used }| {
            domains.min(used) == i64::from(follows(from, to) || (!self.is_directed && follows(to, from)))
        })
    }
}
