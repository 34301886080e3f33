//! Local search as the solver of a tour's sub-problems.
//!
//! The arcs that the sub-problem has decided form paths. Each path becomes one city of a smaller instance,
//! whose roads are the arcs left in the domains, and [`Improver`] runs on that. So the effort depends on
//! what is still open, and hardly on the size of the whole.

use cp_core::{IntVar, Model, ModelError};
use cp_search::subproblem::{Goal, SubProblem, SubSolver, Verdict};

use super::Improver;
use crate::graph::paths::Paths;
use crate::{Instance, MAX_MATRIX_CITIES};

/// With no more successors than this for each path, on average, all of them are candidates.
const FEW_SUCCESSORS: usize = 8;

/// The table of fewer paths than this is filled without a look at the clock.
const POLLED_PATHS: usize = 100;

/// Looks for a short tour within a sub-problem's domains, by Lin-Kernighan moves and kicks.
///
/// It is never exhaustive, so a search that relies on it alone proves only what its bounds prove. Put it
/// first in a [`Chain`](cp_search::subproblem::Chain) to keep the search complete. The search's objective, if
/// it has one, should be the cost of the tour. Other constraints are welcome: they judge each tour offered.
#[derive(Clone, Debug)]
pub struct LocalSearch {
    instance: Instance,
    successors: Vec<IntVar>,
    /// The paths of the instance's fixed edges.
    fixed_paths: Vec<Vec<usize>>,
    kicks_per_city: usize,
}

impl LocalSearch {
    /// The solver for a model in which `successors[city]` is the city after `city`, counted from 0.
    /// Unless there is one for each city of `instance`, it finds nothing.
    pub fn new(instance: &Instance, successors: &[IntVar]) -> Self {
        let mut paths = Paths::new(instance.len() as u32);
        for &(a, b) in instance.fixed_edges() {
            paths.join(a as u32, b as u32);
        }
        let order = paths.chain(0..instance.len() as u32, false);
        let fixed_paths = order.chunk_by(|&a, &b| paths.links().joins(a, b)).filter(|path| path.len() > 1);
        Self {
            instance: instance.clone(),
            successors: successors.to_vec(),
            fixed_paths: fixed_paths.map(|path| path.iter().map(|&city| city as usize).collect()).collect(),
            kicks_per_city: 1,
        }
    }

    /// Sets the effort: this many kicks for each city whose successor is open. The default is 1.
    #[must_use]
    pub fn kicks_per_city(mut self, kicks: usize) -> Self {
        self.kicks_per_city = kicks;
        self
    }

    /// The successor of each city that has only one left, or that a fixed edge leads to. A path of fixed
    /// edges that may run either way is given a direction at random.
    fn decided(&self, sub: &mut SubProblem) -> Vec<Option<usize>> {
        let city = |value| usize::try_from(value).ok().filter(|&city| city < self.successors.len());
        let mut next: Vec<_> = self.successors.iter().map(|&var| city(sub.value(var)?)).collect();
        for path in &self.fixed_paths {
            let arcs =
                |forward| path.windows(2).map(move |w| if forward { (w[0], w[1]) } else { (w[1], w[0]) });
            let first_choice = sub.rng().chance(0.5);
            let fits = arcs(first_choice).all(|(from, to)| sub.contains(self.successors[from], to as i64));
            let forward = if self.instance.is_symmetric() {
                if fits { first_choice } else { !first_choice }
            } else {
                self.instance.fixed_edges().contains(&(path[0], path[1]))
            };
            for (from, to) in arcs(forward) {
                next[from] = Some(to);
            }
        }
        next
    }

    /// Submits each better tour that it finds. It does nothing if the decided arcs are not paths, if they
    /// are too many for a table, or if it is stopped while it fills that.
    fn search(&self, sub: &mut SubProblem) {
        let next = self.decided(sub);
        let Some(paths) = Contraction::new(&self.instance, &next) else { return };
        let len = paths.ends.len();
        let stop = sub.stop().clone();
        if len > MAX_MATRIX_CITIES {
            return;
        }

        // A path has a road to each path whose first city is in the domain of its last city's successor.
        let mut costs = vec![None; len * len];
        let mut roads = vec![Vec::new(); len];
        for (from, &Ends { last, .. }) in paths.ends.iter().enumerate() {
            if len >= POLLED_PATHS && stop.is_due() {
                return;
            }
            for city in sub.values(self.successors[last]).filter_map(|value| usize::try_from(value).ok()) {
                let Some(&starts) = paths.starting_at.get(city) else { break };
                if let Some(to) = starts {
                    costs[from * len + to] = self.instance.cost(last, city);
                    roads[from].push(to);
                }
            }
        }
        // A single path is closed by a loop, which is no road of the smaller instance.
        let settled = paths.cost + if len == 1 { costs[0].unwrap_or(0) } else { 0 };
        let Ok(smaller) = Instance::from_matrix(len, |from, to| costs[from * len + to]) else { return };

        let kicks = self.kicks_per_city.saturating_mul(len);
        let mut search = Improver::new(&smaller, &stop).seed(sub.rng().bits()).kicks(kicks);
        if roads.iter().map(Vec::len).sum::<usize>() <= FEW_SUCCESSORS * len {
            search = search.candidates(&roads);
        }
        // No tour can beat the sub-problem's lower bound. The smaller instance's costs leave out what is
        // settled.
        if let Some(cost) = sub.cost().filter(|_| sub.goal() == Goal::Best) {
            search = search.good_enough(sub.min(cost).saturating_sub(settled));
        }
        // The decided successors stay as they are, and each tour fills in those of the last cities.
        let mut values: Vec<i64> = next.iter().map(|next| next.unwrap_or(0) as i64).collect();
        let mut offered = None;
        search.run(|tour, _| {
            // A better bound is reported with the same tour, which need not be submitted twice.
            let is_new = offered.replace(tour.cost) != Some(tour.cost);
            if is_new && sub.cutoff().is_none_or(|cutoff| settled + tour.cost <= cutoff) {
                for (&from, &to) in tour.order.iter().zip(tour.order.iter().cycle().skip(1)) {
                    values[paths.ends[from].last] = paths.ends[to].first as i64;
                }
                sub.submit(&self.successors, &values);
            }
        });
    }
}

impl SubSolver for LocalSearch {
    fn solve(&mut self, sub: &mut SubProblem) -> Verdict {
        if self.successors.len() == self.instance.len() {
            self.search(sub);
        }
        Verdict::Incomplete
    }

    fn attach(&mut self, model: &mut Model) -> Result<(), ModelError> {
        model.check_vars(&self.successors)
    }
}

/// The first and the last city of a path.
struct Ends {
    first: usize,
    last: usize,
}

/// The paths that some arcs form.
struct Contraction {
    ends: Vec<Ends>,
    /// For each city, the path that starts there.
    starting_at: Vec<Option<usize>>,
    /// The cost of all the paths' arcs.
    cost: i64,
}

impl Contraction {
    /// Follows `next`, unless its arcs meet, close a sub-tour or lack a road. A whole tour is one path.
    fn new(instance: &Instance, next: &[Option<usize>]) -> Option<Self> {
        let mut is_first = vec![true; next.len()];
        for &city in next.iter().flatten() {
            if !is_first[city] {
                // Two arcs lead to this city.
                return None;
            }
            is_first[city] = false;
        }
        // If every city has a predecessor, the cycle through city 0 is opened there.
        is_first[0] |= !is_first.contains(&true);
        let mut paths = Self { ends: Vec::new(), starting_at: vec![None; next.len()], cost: 0 };
        let mut covered = 0;
        for first in (0..next.len()).filter(|&city| is_first[city]) {
            let mut last = first;
            while let Some(city) = next[last].filter(|&city| city != first) {
                paths.cost += instance.cost(last, city)?;
                last = city;
                covered += 1;
            }
            paths.starting_at[first] = Some(paths.ends.len());
            paths.ends.push(Ends { first, last });
        }
        // A path has one more city than arcs. Any city that is left over lies on a sub-tour.
        (covered + paths.ends.len() == next.len()).then_some(paths)
    }
}

#[cfg(test)]
mod tests;
