//! The tuned path of Régin's filter, for any number of values: each domain is a row of machine words.
//!
//! The last call's matching is repaired by breadth-first augmenting paths. Components are found by the
//! path-based search of Cheriyan and Mehlhorn (1996), on whole words of edges at a time.
//! With n variables and w words a row, a call costs O(nw), and as much again for each repair.

use cp_core::{Conflict, Context, Domains, IntVar};

/// The most words in a row. Beyond it the values are too scattered for rows to pay.
const MAX_WIDTH: usize = 256;
/// In place of a variable or a value, in the matching.
const NOBODY: u32 = u32::MAX;
/// How many augmenting paths are found between two looks at the clock.
const REPAIRS_BETWEEN_POLLS: u32 = 64;

/// Scratch space. Values are numbered from `base`, and variables by their place among the narrow ones.
#[derive(Clone, Default)]
pub(super) struct Words {
    base: i64,
    width: usize,
    /// The domain of each variable, as `width` words.
    rows: Vec<u64>,
    /// The variable of each value in `matched`.
    owner: Vec<u32>,
    /// The value of each variable, or `NOBODY`.
    mate: Vec<u32>,
    matched: Vec<u64>,
    /// The matched values that the current search has not reached.
    unseen: Vec<u64>,
    /// The queue of the augmenting search, and then the path of the depth-first one.
    path: Vec<u32>,
    /// The variable from which the augmenting search reached each one.
    parent: Vec<u32>,
    /// The variables whose component is not closed yet, and their values.
    pending: Vec<u32>,
    pending_values: Vec<u64>,
    /// Where each tentative component starts in `pending`, with the row of values pending before it.
    roots: Vec<usize>,
    before_root: Vec<u64>,
    /// The values of closed components: in a Hall set, or able to reach a free value.
    hall: Vec<u64>,
    loose: Vec<u64>,
}

/// Whether two sets have a value in common.
fn meets(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

/// The smallest value of a set.
fn first_of(words: impl Iterator<Item = u64>) -> Option<usize> {
    let (index, word) = words.enumerate().find(|&(_, word)| word != 0)?;
    Some(64 * index + word.trailing_zeros() as usize)
}

fn has(set: &[u64], value: usize) -> bool {
    set[value / 64] >> (value % 64) & 1 == 1
}

fn flip(set: &mut [u64], value: usize) {
    set[value / 64] ^= 1 << (value % 64);
}

fn reset<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}

impl Words {
    /// Reads the domains of `narrow`, unless they are too far apart.
    pub(super) fn load(&mut self, narrow: &[(IntVar, i64)], domains: &Domains) -> bool {
        let (low, high) = narrow.iter().fold((i64::MAX, i64::MIN), |(low, high), &(var, _)| {
            (low.min(domains.min(var)), high.max(domains.max(var)))
        });
        // Most domains are stored from 0, and then a window at a multiple of 64 needs no shifting.
        self.base = low & !63;
        let width = high.abs_diff(self.base) / 64 + 1;
        if width > MAX_WIDTH.max(narrow.len() / 16) as u64 {
            return false;
        }
        self.width = width as usize;
        self.rows.clear();
        for &(var, _) in narrow {
            self.rows.extend((0..width as i64).map(|block| domains.word(var, self.base + 64 * block)));
        }
        true
    }

    /// Removes the values of each Hall set among `narrow` from the other variables, `wide` included.
    /// Each narrow variable comes with its last mate, and leaves with its new one.
    pub(super) fn filter(
        &mut self,
        narrow: &mut [(IntVar, i64)],
        wide: &[(IntVar, i64)],
        ctx: &mut Context,
    ) -> Result<(), Conflict> {
        self.keep_mates(narrow);
        let mut repairs = 0u32;
        for var in 0..narrow.len() {
            if self.mate[var] != NOBODY {
                continue;
            }
            if !self.augment(var) {
                for &crowded in &self.path {
                    ctx.blame(narrow[crowded as usize].0);
                }
                return ctx.fail();
            }
            repairs += 1;
            if repairs.is_multiple_of(REPAIRS_BETWEEN_POLLS) {
                ctx.checkpoint()?;
            }
        }
        for ((_, last_mate), &mate) in narrow.iter_mut().zip(&self.mate) {
            *last_mate = self.base + i64::from(mate);
        }
        self.prune_components(narrow, ctx)?;
        // A wide variable is in no Hall set, and so loses the values of them all.
        for (from, &taken) in (self.base..).step_by(64).zip(&self.hall).filter(|(_, taken)| **taken != 0) {
            wide.iter().try_for_each(|&(var, _)| ctx.remove_word(var, from, taken))?;
        }
        Ok(())
    }

    /// Starts the matching from the last mates: those that are still in their domains, and not taken twice.
    fn keep_mates(&mut self, narrow: &[(IntVar, i64)]) {
        self.owner.resize(self.owner.len().max(64 * self.width), NOBODY);
        self.parent.resize(narrow.len(), NOBODY);
        reset(&mut self.mate, narrow.len(), NOBODY);
        reset(&mut self.matched, self.width, 0);
        for (var, (row, &(_, last))) in self.rows.chunks_exact(self.width).zip(narrow).enumerate() {
            // A mate below `base` wraps round to a large number, so one test rejects both sides of the
            // window.
            let value = last.wrapping_sub(self.base).cast_unsigned().min(u64::from(NOBODY)) as usize;
            if value < 64 * self.width && has(row, value) && !has(&self.matched, value) {
                flip(&mut self.matched, value);
                (self.mate[var], self.owner[value]) = (value as u32, var as u32);
            }
        }
    }

    /// Matches `start`. If it cannot, `path` is left with variables that have too few values between them.
    fn augment(&mut self, start: usize) -> bool {
        self.unseen.clone_from(&self.matched);
        reset(&mut self.path, 1, start as u32);
        let mut head = 0;
        while let Some(&var) = self.path.get(head) {
            head += 1;
            let row = &self.rows[var as usize * self.width..][..self.width];
            if let Some(free) = first_of(row.iter().zip(&self.matched).map(|(row, matched)| row & !matched)) {
                flip(&mut self.matched, free);
                // Back along the path, each variable takes a value and hands its own to its parent. Only
                // `start` has none to hand on.
                let (mut var, mut value) = (var, free as u32);
                while value != NOBODY {
                    self.owner[value as usize] = var;
                    value = std::mem::replace(&mut self.mate[var as usize], value);
                    var = self.parent[var as usize];
                }
                return true;
            }
            // All of this variable's values are matched, so the search goes on from their owners.
            for (block, (word, unseen)) in row.iter().zip(&mut self.unseen).enumerate() {
                let mut reached = word & *unseen;
                *unseen &= !word;
                while reached != 0 {
                    let next = self.owner[64 * block + reached.trailing_zeros() as usize];
                    self.parent[next as usize] = var;
                    self.path.push(next);
                    reached &= reached - 1;
                }
            }
        }
        false
    }

    /// Finds the strongly connected components, depth first, and prunes each as it closes. A variable and its
    /// mate count as one vertex, whose edges lead to the other values of its row.
    fn prune_components(&mut self, narrow: &[(IntVar, i64)], ctx: &mut Context) -> Result<(), Conflict> {
        self.unseen.clone_from(&self.matched);
        // A free value is loose from the start.
        self.loose.clear();
        self.loose.extend(self.matched.iter().map(|matched| !matched));
        reset(&mut self.hall, self.width, 0);
        reset(&mut self.pending_values, self.width, 0);
        self.before_root.resize(self.rows.len(), 0);
        self.path.clear();
        self.pending.clear();
        self.roots.clear();
        loop {
            let Some(&var) = self.path.last() else {
                let Some(value) = first_of(self.unseen.iter().copied()) else { return Ok(()) };
                self.enter(value);
                continue;
            };
            let row = &self.rows[var as usize * self.width..][..self.width];
            if let Some(value) = first_of(row.iter().zip(&self.unseen).map(|(row, unseen)| row & unseen)) {
                self.enter(value);
                continue;
            }
            // The variable has no unseen value left. If it is the root of a tentative component, nothing in
            // that component leads to an earlier one, so the component is complete.
            self.path.pop();
            if let Some(root) = self.roots.pop_if(|root| self.pending[*root] == var) {
                self.close(root, narrow, ctx)?;
            }
        }
    }

    /// Visits the owner of `value`, and merges the tentative components that it has an edge back to.
    fn enter(&mut self, value: usize) {
        let (var, width) = (self.owner[value], self.width);
        let row = &self.rows[var as usize * width..][..width];
        if meets(row, &self.pending_values) {
            // An edge to a value that was pending before a root closes a cycle through that root, whose
            // component then joins the one before it. The variable itself joins the last that is left.
            while meets(row, &self.before_root[(self.roots.len() - 1) * width..]) {
                self.roots.pop();
            }
        } else {
            self.before_root[self.roots.len() * width..][..width].copy_from_slice(&self.pending_values);
            self.roots.push(self.pending.len());
        }
        flip(&mut self.unseen, value);
        flip(&mut self.pending_values, value);
        self.pending.push(var);
        self.path.push(var);
    }

    /// Closes the component `pending[root..]`. Every other that it points at is closed already.
    fn close(&mut self, root: usize, narrow: &[(IntVar, i64)], ctx: &mut Context) -> Result<(), Conflict> {
        let mut is_loose = false;
        for var in self.pending.drain(root..) {
            let row = &self.rows[var as usize * self.width..][..self.width];
            is_loose |= meets(row, &self.loose);
            // The component's own values are not in `hall` yet, so these are of Hall sets that it is not in.
            for (block, (word, hall)) in row.iter().zip(&self.hall).enumerate() {
                if word & hall != 0 {
                    ctx.remove_word(narrow[var as usize].0, self.base + 64 * block as i64, word & hall)?;
                }
            }
        }
        // A component that reaches no free value is a Hall set, together with those that it points at. Its
        // values are those that have become pending since its root, which has just been popped.
        let class = if is_loose { &mut self.loose } else { &mut self.hall };
        let before = &self.before_root[self.roots.len() * self.width..];
        for ((class, pending), &before) in class.iter_mut().zip(&mut self.pending_values).zip(before) {
            *class |= std::mem::replace(pending, before) & !before;
        }
        Ok(())
    }
}
