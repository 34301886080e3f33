//! Recursive minimisation of a learned clause (Sörensson and Biere, 2009).
//!
//! A node is redundant if its reason follows from the nodes before it. Nodes are judged from the
//! earliest on, and only what is known of earlier entries is used, so no two excuse each other.

use super::atom::Values;
use super::explainer::Explainer;
use super::past::Premise;

/// How many reasons deep a node is followed.
const MAX_DEPTH: u32 = 24;

/// The values of one variable whose absence follows from the nodes judged so far.
#[derive(Clone, Copy)]
struct Implied {
    mask: u64,
    /// Of a large domain: all values up to `below`, all from `above` on, and one range between.
    below: i64,
    above: i64,
    hole: (i64, i64),
}

impl Implied {
    const NOTHING: Self = Self { mask: 0, below: i64::MIN, above: i64::MAX, hole: Self::NO_HOLE };
    /// An empty range.
    const NO_HOLE: (i64, i64) = (1, 0);

    fn add(&mut self, values: Values) {
        match values {
            Values::Mask(mask) => self.mask |= mask,
            Values::Range(i64::MIN, high) => self.below = self.below.max(high),
            Values::Range(low, i64::MAX) => self.above = self.above.min(low),
            // Forgetting the hole before this one is sound: at worst a redundant node is kept.
            Values::Range(low, high) => self.hole = (low, high),
        }
    }

    /// Whether the absence of `values` follows. `at_root` is the word of a small domain at the root.
    fn covers(&self, values: Values, at_root: u64) -> bool {
        match values {
            // Values that were gone at the root need no node.
            Values::Mask(mask) => mask & at_root & !self.mask == 0,
            Values::Range(low, high) => {
                high <= self.below || low >= self.above || (self.hole.0 <= low && high <= self.hole.1)
            }
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Minimiser {
    /// By variable.
    implied: Vec<Implied>,
    /// The variables whose `implied` is to be cleared.
    touched: Vec<u32>,
    /// For each position, the last round in which its entry was found not to follow.
    failed_in: Vec<u32>,
    /// For each level, the last round in which it had a node that was judged.
    level_seen_in: Vec<u32>,
    /// Counts the clauses, so that the two arrays above need no clearing.
    round: u32,
    /// The reasons along the current path of the recursion.
    stack: Vec<Premise>,
}

impl Minimiser {
    /// Drops the redundant nodes below the conflict's `level`.
    pub(super) fn minimise(&mut self, nodes: &mut Vec<Premise>, level: u32, explainer: &mut Explainer) {
        let journal = explainer.journal();
        self.round = self.round.wrapping_add(1);
        self.implied.resize(journal.latest.len(), Implied::NOTHING);
        self.failed_in.resize(self.failed_in.len().max(journal.entries.len()), 0);
        self.level_seen_in.resize(self.level_seen_in.len().max(journal.level_starts.len() + 1), 0);
        nodes.sort_unstable_by_key(|node| node.position);
        nodes.retain(|&node| {
            let entry = &journal.entries[node.position as usize];
            let is_redundant = entry.level < level && self.follows(node, 0, explainer);
            // Kept or dropped, the node follows from those that are kept, so later ones may rely on it.
            self.record(entry.id, node.values);
            self.level_seen_in[entry.level as usize] = self.round;
            !is_redundant
        });
        for id in self.touched.drain(..) {
            self.implied[id as usize] = Implied::NOTHING;
        }
    }

    fn record(&mut self, id: u32, values: Values) {
        self.implied[id as usize].add(values);
        self.touched.push(id);
    }

    /// Whether `node` follows from the nodes judged so far. A wrong "no" only makes the clause longer.
    fn follows(&mut self, node: Premise, depth: u32, explainer: &mut Explainer) -> bool {
        let journal = explainer.journal();
        let entry = &journal.entries[node.position as usize];
        if self.implied[entry.id as usize].covers(node.values, journal.root[entry.id as usize].word) {
            return true;
        }
        // A deduction all but always rests on something of its own level, so that needs a node too.
        let is_hopeless = self.level_seen_in[entry.level as usize] != self.round
            || self.failed_in[node.position as usize] == self.round;
        if is_hopeless || depth == MAX_DEPTH || !explainer.is_cheap(entry.cause) {
            return false;
        }
        // Deeper calls push their reasons above this one and pop them again, so its indices stay valid.
        let start = self.stack.len();
        explainer.explain(node, &mut self.stack);
        let follows =
            (start..self.stack.len()).all(|index| self.follows(self.stack[index], depth + 1, explainer));
        self.stack.truncate(start);
        if follows {
            self.record(entry.id, node.values);
        } else {
            self.failed_in[node.position as usize] = self.round;
        }
        follows
    }
}
