//! Which way to branch: towards the best solution (Demirović, Chu and Stuckey, 2018), or before there is
//! one, towards where the variable last was (Pipatsrisawat and Darwiche, 2007).

use cp_core::learning::{Atom, Learner, Subject};
use cp_core::{Domains, IntVar};

/// A domain this wide stands for all the integers, so its values near 0 go first.
const UNBOUNDED: u64 = 1 << 30;

/// The largest domain that is assigned its preferred value at once. A larger one gets there by two bounds.
const ASSIGNED: u64 = 64;

#[derive(Clone)]
pub(crate) struct Phases {
    /// The preferred stored value of each variable. It need not be in the domain.
    values: Vec<i64>,
    /// The variables below this id follow a solution, and save nothing.
    followed: usize,
    /// The variables that, when asked as a whole, always take an end of their domains: this value's.
    /// They are the cost and the starts of ordered tasks, which the rest of a solution only bounds.
    ends: Vec<Option<i64>>,
}

/// The stored value beyond the low end of `var`.
fn low_end(var: IntVar) -> i64 {
    if var.sign_and_offset().0 > 0 { i64::MIN } else { i64::MAX }
}

impl Phases {
    pub(super) fn new(learner: &Learner, cost: Option<IntVar>) -> Self {
        let mut phases = Self { values: Vec::new(), followed: 0, ends: Vec::new() };
        phases.cover(learner.domains());
        let starts = learner.orderings().iter().flat_map(|&[_, first, second]| [first, second]);
        for var in starts.chain(cost) {
            phases.ends[var.id()] = Some(low_end(var));
        }
        if let Some(cost) = cost {
            phases.prefer_low(cost);
        }
        phases
    }

    /// Gives each variable that has no preference yet its first one.
    pub(super) fn cover(&mut self, domains: &Domains) {
        let initial = |var: IntVar| if domains.size(var) > UNBOUNDED { 0 } else { i64::MIN };
        self.values.extend(domains.vars().skip(self.values.len()).map(initial));
        self.ends.resize(self.values.len(), None);
    }

    /// Prefers the low end of `var`.
    pub(crate) fn prefer_low(&mut self, var: IntVar) {
        self.values[var.id()] = low_end(var);
    }

    /// Prefers this value of a stored variable.
    pub(crate) fn prefer(&mut self, id: usize, value: i64) {
        self.values[id] = value;
    }

    /// From now on, prefers the stored values of a solution, and the order that it gives the tasks.
    pub(crate) fn follow(&mut self, solution: &[i64], learner: &Learner) {
        self.values[..solution.len()].copy_from_slice(solution);
        self.followed = solution.len();
        let value = |var: IntVar, values: &[i64]| {
            // A preference may be an end of `i64`, which the view would overflow.
            let (sign, offset) = var.sign_and_offset();
            sign * values[var.id()].clamp(cp_core::MIN_VALUE, cp_core::MAX_VALUE) + offset
        };
        // The flags were added for learning, so a solution of the model has no values for them.
        for &[flag, first, second] in learner.orderings() {
            self.values[flag.id()] = (value(first, &self.values) < value(second, &self.values)).into();
            self.followed = self.followed.max(flag.id() + 1);
        }
    }

    /// The preferred value of a stored variable.
    #[inline]
    pub(crate) fn value(&self, id: usize) -> i64 {
        self.values[id]
    }

    /// Before a jump to `level`: moves the preference of each variable that was narrowed into its domain.
    pub(super) fn save(&mut self, learner: &Learner, level: usize) {
        let domains = learner.domains();
        if self.followed >= self.values.len() {
            return;
        }
        for id in learner.narrowed_above(level).filter(|&id| id >= self.followed) {
            let var = domains.stored_var(id);
            if !domains.contains(var, self.values[id]) {
                self.values[id] = self.nearest(domains, var);
            }
        }
    }

    /// The first value of a stored variable from the preferred one on, or else its last.
    #[inline]
    fn nearest(&self, domains: &Domains, var: IntVar) -> i64 {
        let (min, max) = (domains.min(var), domains.max(var));
        match self.values[var.id()] {
            value if value <= min => min,
            value => domains.next_value(var, value).unwrap_or(max),
        }
    }

    /// The preferred answer to an open question about a stored variable.
    #[inline]
    pub(crate) fn decision(&self, domains: &Domains, var: IntVar, subject: Subject) -> Atom {
        let (atom, is_preferred) = match subject {
            Subject::Bound(bound) => (Atom::at_most(domains, var, bound), self.values[var.id()] <= bound),
            Subject::Value(value) => (Atom::equals(domains, var, value), self.nearest(domains, var) == value),
            Subject::Variable => {
                let (min, max) = (domains.min(var), domains.max(var));
                let value =
                    self.ends[var.id()].map_or_else(|| self.nearest(domains, var), |end| end.clamp(min, max));
                // Each of these splits the domain. After `at_least` the value is the minimum, so the next
                // decision on this variable fixes it.
                return match value {
                    _ if value == min => Atom::at_most(domains, var, min),
                    _ if value < max && max.abs_diff(min) < ASSIGNED => Atom::equals(domains, var, value),
                    _ => Atom::at_least(domains, var, value),
                };
            }
        };
        if is_preferred { atom } else { !atom }
    }
}
