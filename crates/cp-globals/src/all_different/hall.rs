//! Reasons for alldifferent: some variables have fewer values between them than they need (Downing,
//! Feydy and Stuckey, 2012).
//!
//! A set is found by matching the variables one by one, the narrowed one last: those that a failed
//! augmenting search reaches are too many for their values. It costs O(n²) words or so.

use cp_core::{IntVar, Reason, Unexplained};

use crate::filter::ones;

/// The most words that the values of the candidates may span.
const MOST_WORDS: i64 = 64;

/// Scratch space. Values are numbered from `base`, and variables by their place in `vars`.
#[derive(Clone, Default)]
pub(super) struct HallSets {
    vars: Vec<IntVar>,
    base: i64,
    width: usize,
    /// The domain of each variable, as `width` words.
    rows: Vec<u64>,
    /// The variable of each value in `matched`.
    owner: Vec<usize>,
    /// The value of each variable that has been matched.
    mate: Vec<usize>,
    matched: Vec<u64>,
    /// The values that the current search has reached.
    reached: Vec<u64>,
    /// The variables that it has reached, and for each variable the one that led to it.
    queue: Vec<usize>,
    parent: Vec<usize>,
}

impl HallSets {
    /// States that the variables of a set that has too few values stay within those values.
    pub(super) fn explain(
        &mut self,
        reason: &mut Reason,
        vars: impl Iterator<Item = IntVar>,
    ) -> Result<(), Unexplained> {
        self.vars.clear();
        self.vars.extend(vars);
        self.vars.retain(|&var| reason.max(var) - reason.min(var) < 64 * MOST_WORDS);
        // Narrow domains first, so that few matches have to be moved and the set stays small.
        self.vars.sort_by_cached_key(|&var| (reason.is_about(var), reason.max(var) - reason.min(var)));
        let is_crowded = self.load(reason) && (0..self.vars.len()).any(|var| !self.augment(var));
        if !is_crowded {
            return reason.watched_domains();
        }
        // The words speak only of the values that they span. The two bounds exclude all others.
        let top = self.base + 64 * self.width as i64 - 1;
        for &var in &self.queue {
            let var = self.vars[var];
            reason.at_least(var, self.base);
            reason.at_most(var, top);
            for (from, &values) in (self.base..).step_by(64).zip(&self.reached) {
                reason.outside_word(var, from, !values);
            }
        }
        Ok(())
    }

    /// Reads the domains, unless they are too far apart.
    fn load(&mut self, reason: &Reason) -> bool {
        let low = self.vars.iter().map(|&var| reason.min(var)).min().unwrap_or(0);
        let high = self.vars.iter().map(|&var| reason.max(var)).max().unwrap_or(0);
        if (high - low) / 64 >= MOST_WORDS {
            return false;
        }
        self.base = low;
        self.width = (high - low) as usize / 64 + 1;
        self.rows.clear();
        for &var in &self.vars {
            self.rows.extend((low..=high).step_by(64).map(|from| reason.word(var, from)));
        }
        self.owner.resize(64 * self.width, 0);
        self.mate.resize(self.vars.len(), 0);
        self.parent.resize(self.vars.len(), 0);
        self.matched.clear();
        self.matched.resize(self.width, 0);
        true
    }

    /// Matches `start`. If it cannot, `queue` has variables whose values, `reached`, are one too few.
    fn augment(&mut self, start: usize) -> bool {
        self.reached.clear();
        self.reached.resize(self.width, 0);
        self.queue.clear();
        self.queue.push(start);
        let mut head = 0;
        while let Some(&var) = self.queue.get(head) {
            head += 1;
            for block in 0..self.width {
                let values = self.rows[var * self.width + block];
                if let Some(bit) = ones(values & !self.matched[block]).next() {
                    self.matched[block] |= 1 << bit;
                    self.flip_path(start, var, 64 * block + bit);
                    return true;
                }
                // None of these values is free, so the search goes on from the variables that own them.
                for bit in ones(values & !self.reached[block]) {
                    let owner = self.owner[64 * block + bit];
                    self.parent[owner] = var;
                    self.queue.push(owner);
                }
                self.reached[block] |= values;
            }
        }
        false
    }

    /// Gives `var` the free `value`, and each variable on the way back to `start` the one given up.
    fn flip_path(&mut self, start: usize, mut var: usize, mut value: usize) {
        loop {
            self.owner[value] = var;
            value = std::mem::replace(&mut self.mate[var], value);
            if var == start {
                return;
            }
            var = self.parent[var];
        }
    }
}

/// States bounds that put more variables into an interval than it has values. It costs O(n²).
pub(super) fn explain_interval(reason: &mut Reason, vars: &[IntVar]) -> Result<(), Unexplained> {
    let mut by_max: Vec<_> = vars.iter().map(|&var| (reason.min(var), reason.max(var), var)).collect();
    by_max.sort_unstable_by_key(|&(_, max, _)| max);
    let mut starts: Vec<i64> = by_max.iter().map(|&(min, ..)| min).collect();
    starts.sort_unstable();
    starts.dedup();
    // For each lower end, the variables that start at or above it are counted by rising maximum. One that has
    // more than `max - low` before it is one too many for `low..=max`.
    for &low in starts.iter().rev() {
        let inside = by_max.iter().filter(|&&(min, ..)| min >= low);
        let overflow = inside.clone().zip(0..).find(|&(&(_, max, _), earlier)| earlier > max - low);
        if let Some((&(_, high, _), earlier)) = overflow {
            for &(.., var) in inside.take(earlier as usize + 1) {
                reason.at_least(var, low);
                reason.at_most(var, high);
            }
            return Ok(());
        }
    }
    reason.watched_domains()
}
