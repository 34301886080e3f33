//! Refutes cycles of differences, such as `x < y` and `y < x`.
//!
//! Propagation refutes such a cycle a few values at a time, which on wide domains takes for ever. Each
//! `±x ± y <= c` on wide variables is two arcs between `±x` and `±y` (Miné, 2006), and a cycle of
//! negative length is a contradiction. Bellman-Ford looks for one, with a budget linear in the arcs: any
//! cycle among its parent pointers is negative (Cherkassky and Goldberg, 1999).

use std::collections::VecDeque;

use crate::{Engine, Quantity, Stop};

/// Propagation crosses a domain that is no wider than this in milliseconds.
const NARROW: u128 = 1 << 16;

/// The search may follow this many arcs, and each of them this many times besides.
const WORK: usize = 1 << 18;
const PASSES: usize = 8;

/// `to <= from + length`, where node `2 * i` is variable `i` and the next is its negation.
struct Arc {
    from: usize,
    to: usize,
    length: i64,
    /// The position of its inequality among those that were added.
    source: usize,
}

/// What some linear inequalities say of the differences of their wide variables.
pub struct Differences {
    nodes: usize,
    arcs: Vec<Arc>,
    added: usize,
}

impl Differences {
    /// For variables numbered below `count`.
    pub fn new(count: usize) -> Self {
        Self { nodes: 2 * count, arcs: Vec::new(), added: 0 }
    }

    /// Whether a variable with these bounds counts as wide.
    pub fn is_wide(low: i128, high: i128) -> bool {
        low < high && high.abs_diff(low) > NARROW
    }

    /// Takes `Σ factor · term <= limit`, if it has two wide variables of equal weight. Each term is its
    /// factor, the number of its variable if it is one, and its bounds.
    pub fn add(&mut self, terms: impl Iterator<Item = (i128, Option<usize>, i128, i128)>, limit: i128) {
        self.arcs.extend(arcs_of(terms, limit, self.added).into_iter().flatten());
        self.added += 1;
    }

    /// Whether it is shown that they have no solution.
    pub fn contradict(&self, stop: &Stop) -> bool {
        self.negative_cycle(stop).is_some()
    }

    /// Some of the inequalities that have no solution together, by the order in which they were added.
    pub fn negative_cycle(&self, stop: &Stop) -> Option<Vec<usize>> {
        // The arcs that leave each node, as linked lists.
        let mut first = vec![None; self.nodes];
        let next: Vec<_> =
            self.arcs.iter().enumerate().map(|(index, arc)| first[arc.from].replace(index)).collect();
        let mut is_queued: Vec<bool> = first.iter().map(Option::is_some).collect();
        let mut queue: VecDeque<usize> = (0..self.nodes).filter(|&node| is_queued[node]).collect();
        // Every node starts at distance 0, as if from a source with an arc to each, so any cycle is
        // reached.
        let mut distances = vec![0i128; self.nodes];
        let mut parents = vec![None; self.nodes];
        let mut work = 0;
        let mut next_look = self.nodes;
        while let Some(from) = queue.pop_front() {
            is_queued[from] = false;
            for index in std::iter::successors(first[from], |&index| next[index]) {
                let Arc { to, length, .. } = self.arcs[index];
                let through = distances[from] + i128::from(length);
                if through < distances[to] {
                    distances[to] = through;
                    parents[to] = Some(&self.arcs[index]);
                    if !std::mem::replace(&mut is_queued[to], true) {
                        queue.push_back(to);
                    }
                }
                work += 1;
            }
            // A look costs a step for each node, so it comes only after as much other work.
            if work >= next_look {
                let cycle = cycle_of(&parents);
                if cycle.is_some() || work > WORK + PASSES * self.arcs.len() || stop.is_due() {
                    return cycle;
                }
                next_look = work + self.nodes;
            }
        }
        None
    }
}

/// The narrow terms are put at their least. `None` unless two wide ones of equal weight remain.
fn arcs_of(
    terms: impl Iterator<Item = (i128, Option<usize>, i128, i128)>,
    limit: i128,
    source: usize,
) -> Option<[Arc; 2]> {
    let mut wide = [None; 2];
    let mut room = limit;
    for (factor, variable, low, high) in terms.filter(|term| term.0 != 0) {
        match variable.filter(|_| Differences::is_wide(low, high)) {
            Some(variable) => {
                // A third wide term finds no slot.
                let slot = wide.iter_mut().find(|slot| slot.is_none())?;
                let node = 2 * variable + usize::from(factor < 0);
                *slot = Some((node, factor.abs()));
            }
            None => {
                let least = factor.checked_mul(if factor > 0 { low } else { high })?;
                room = room.checked_sub(least)?;
            }
        }
    }
    let ((x, weight), (y, other_weight)) = wide[0].zip(wide[1])?;
    // `weight · (x + y) <= room` bounds the integer `x + y` by the quotient, rounded down.
    let length = i64::try_from(room.div_euclid(weight)).ok().filter(|_| weight == other_weight)?;
    // That is `x <= -y + length` and `y <= -x + length`. Flipping a node's lowest bit negates it.
    Some([(y, x), (x, y)].map(|(negated, to)| Arc { from: negated ^ 1, to, length, source }))
}

/// The sources of a cycle among the arcs by which the nodes were last reached.
fn cycle_of(parents: &[Option<&Arc>]) -> Option<Vec<usize>> {
    // From each node, a walk follows the parents and marks what it passes. Meeting its own mark closes a
    // cycle. Meeting an earlier walk's ends it, so each node is passed once.
    let mut walk_of = vec![None; parents.len()];
    let on_cycle = (0..parents.len()).find_map(|start| {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| walk_of[node].is_none()) {
            walk_of[node] = Some(start);
            next = parents[node].map(|arc| arc.from);
        }
        next.filter(|&node| walk_of[node] == Some(start))
    })?;
    // Once round the cycle, backwards, until the arc that leaves `on_cycle`.
    let earlier = |arc: &&Arc| parents[arc.from].filter(|_| arc.from != on_cycle);
    Some(std::iter::successors(parents[on_cycle], earlier).map(|arc| arc.source).collect())
}

impl Engine {
    /// Whether the rows that hold in the current domains have a contradictory cycle of differences.
    pub(crate) fn has_negative_cycle(&self) -> bool {
        let domains = self.domains();
        // This failure has no reason, which a proof would need.
        if self.model.testimony.is_some() {
            return false;
        }
        let is_wide = |var| Differences::is_wide(domains.min(var).into(), domains.max(var).into());
        if !domains.vars().any(is_wide) {
            return false;
        }
        let mut differences = Differences::new(domains.var_count());
        for row in self.rows().rows.iter().filter(|row| row.guard.is_none()) {
            // An equation is an inequality in each direction.
            for direction in [1, -1].into_iter().take(1 + usize::from(row.is_equation)) {
                // A view is its stored variable and a constant.
                let parts = row.terms.iter().flat_map(|&(coefficient, quantity)| {
                    let factor = direction * i128::from(coefficient);
                    let (stored, (sign, offset)) = match quantity {
                        Quantity::Value(var) => (domains.stored_var(var.id()).into(), var.sign_and_offset()),
                        Quantity::Is(..) => (quantity, (1, 0)),
                    };
                    let (low, high) = stored.bounds(domains);
                    [
                        (factor * i128::from(sign), Some(quantity.var().id()), low.into(), high.into()),
                        (factor, None, offset.into(), offset.into()),
                    ]
                });
                differences.add(parts, row.limit.saturating_mul(direction));
            }
        }
        differences.contradict(&self.model.store.stop)
    }
}
