//! The tour as a 0-1 program (Dantzig, Fulkerson and Johnson, 1954): one arc into each city, and sub-tour
//! cuts as they are violated.
//!
//! Cuts are looked for among the clusters that form when arcs join their ends, heaviest share first. That
//! finds every sub-tour of a whole point and many violated sets of a fractional one, in O(n^2).

use cp_core::{Domains, IntVar};
use cp_mip::{Formulation, Point, Program};

use crate::Instance;

/// A cut that is violated by less is not worth a linear program.
const MIN_VIOLATION: f64 = 0.01;

/// The program on a tour model's successors and cost.
#[derive(Clone)]
pub(crate) struct Arcs {
    instance: Instance,
    successors: Vec<IntVar>,
    cost: IntVar,
}

impl Arcs {
    pub(crate) fn new(instance: &Instance, successors: &[IntVar], cost: IntVar) -> Self {
        Self { instance: instance.clone(), successors: successors.to_vec(), cost }
    }
}

impl Formulation for Arcs {
    fn vars(&self) -> &[IntVar] {
        &self.successors
    }

    fn describe(&mut self, _: &Domains, program: &mut Program) {
        let n = self.successors.len();
        for to in 0..n {
            program.count((0..n).map(|from| (from, to as i64)), 1..=1);
        }
        // A fixed edge is used in one direction or the other.
        for &(a, b) in self.instance.fixed_edges() {
            program.count([(a, b as i64), (b, a as i64)], 1..=2);
        }
        program.costs(self.cost, |from, to| self.instance.cost(from, to as usize).unwrap_or(0));
    }

    fn separate(&mut self, point: &Point, program: &mut Program) {
        let n = self.successors.len();
        let leaving = |from| point.shares(from).map(move |(to, share)| (from, to as usize, share));
        let mut arcs: Vec<_> = (0..n).flat_map(leaving).collect();
        arcs.sort_by(|(_, _, one), (_, _, other)| other.total_cmp(one));

        let mut cluster: Vec<usize> = (0..n).collect();
        for &(from, to, _) in &arcs {
            let (kept, merged) = (cluster[from], cluster[to]);
            if kept == merged {
                continue;
            }
            for label in &mut cluster {
                if *label == merged {
                    *label = kept;
                }
            }
            let is_inside = |city: usize| cluster[city] == kept;
            let outgoing = arcs.iter().filter(|&&(from, to, _)| is_inside(from) && !is_inside(to));
            let outflow: f64 = outgoing.map(|&(_, _, share)| share).sum();
            let (inside, outside): (Vec<_>, Vec<_>) = (0..n).partition(|&city| is_inside(city));
            // A tour leaves every proper set of cities at least once, so it has fewer arcs than cities within
            // the set.
            if !outside.is_empty() && outflow < 1.0 - MIN_VIOLATION {
                // Either side gives the same cut, and the smaller gives it in fewer terms.
                let side = if inside.len() <= outside.len() { inside } else { outside };
                let within = side.iter().flat_map(|&from| side.iter().map(move |&to| (from, to as i64)));
                program.count(within, 0..=side.len() as i64 - 1);
            }
        }
    }
}
