//! Tests a constraint against a plain predicate, by brute force on seeded random cases.
//!
//! Each case is searched to the end with random decisions of every kind. At each node, no solution is
//! lost, none is invented, the claimed consistency holds, and backtracking restores the domains.
//! Then it is searched by an engine that learns, and each reason, learned clause and row of the
//! relaxation must keep every solution. Variables come with holes, in every representation, as views and as constants.
//!
//! ```
//! use cp_core::Decision;
//! use cp_core::testing::{Claim, check};
//!
//! check(100, Claim::Domain, |case| {
//!     let x = case.var(-3..=5);
//!     let limit = case.rng().between(-4, 4);
//!     case.post(Decision::at_most(x, limit));
//!     move |values: &[i64]| values[0] <= limit
//! });
//! ```

mod reasons;
mod wording;

use std::ops::RangeInclusive;

use crate::{Constraint, Decision, Engine, IntVar, Model, Propagation, Rng, ValueSet};
use reasons::ReasonWalk;

/// The consistency that a constraint claims. It is not checked in a case that repeats a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// Only that it rejects a full assignment that violates it.
    Checking,
    /// Each bound has a support of integers within the other variables' bounds.
    Bounds,
    /// Each value has a support in the other variables' domains.
    Domain,
}

/// Whether a propagator may leave something unexplained.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reasons {
    Optional,
    Required,
}

/// One random case under construction.
pub struct Case {
    rng: Rng,
    model: Model,
    vars: Vec<IntVar>,
    /// The values that each variable was made with.
    declared: Vec<Vec<i64>>,
    may_repeat: bool,
    /// Some variable is a view of an earlier one.
    repeats: bool,
}

impl Case {
    /// The case's generator, for sizes and parameters.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// The model, for anything else that the constraint needs.
    pub fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    /// From now on, [`var`](Self::var) sometimes returns a view of an earlier variable.
    pub fn allow_repeats(&mut self) {
        self.may_repeat = true;
    }

    /// A variable with a random non-empty subset of `range`. The predicate gets the values of these
    /// variables in the order they were made.
    ///
    /// # Panics
    /// If `range` is empty or out of range.
    pub fn var(&mut self, range: RangeInclusive<i64>) -> IntVar {
        let var = self.repeat(&range).unwrap_or_else(|| self.fresh(range));
        self.vars.push(var);
        self.declared.push(self.model.domains().values(var).collect());
        var
    }

    /// `count` calls of [`var`](Self::var).
    pub fn vars(&mut self, count: usize, range: RangeInclusive<i64>) -> Vec<IntVar> {
        (0..count).map(|_| self.var(range.clone())).collect()
    }

    /// Posts the constraint under test.
    ///
    /// # Panics
    /// If the model refuses it.
    pub fn post(&mut self, constraint: impl Constraint) {
        self.model.post(constraint).expect("the constraint under test was refused");
    }

    /// Now and then, an earlier variable that fits `range`: mirrored, shifted or as it is.
    fn repeat(&mut self, range: &RangeInclusive<i64>) -> Option<IntVar> {
        if !self.may_repeat || self.vars.is_empty() || !self.rng.chance(0.15) {
            return None;
        }
        let earlier = self.vars[self.rng.below(self.vars.len())];
        let view = match self.rng.below(4) {
            0 => self.model.offset(-earlier, range.start().checked_add(*range.end())?).ok()?,
            1 => self.model.offset(earlier, self.rng.between(-1, 1)).ok()?,
            _ => earlier,
        };
        let domains = self.model.domains();
        let fits = range.contains(&domains.min(view)) && range.contains(&domains.max(view));
        self.repeats |= fits;
        fits.then_some(view)
    }

    /// A constant, or a view of a new variable, with some of the values in `range`.
    fn fresh(&mut self, range: RangeInclusive<i64>) -> IntVar {
        const IN_RANGE: &str = "the range of a test variable is out of range";
        let (low, high) = range.clone().into_inner();
        // This value is always kept, so that the domain is not empty.
        let sure = self.rng.between(low, high);
        if self.rng.chance(0.05) {
            return self.model.constant(sure).expect(IN_RANGE);
        }
        let density = [1.0, 0.8, 0.5][self.rng.below(3)];
        let values: ValueSet = range.filter(|&value| value == sure || self.rng.chance(density)).collect();
        // The width that a variable is made with picks its representation: a word, a bitset or a list.
        let margin = [0, 0, 0, 100, 1_000_000_000][self.rng.below(5)];
        let shift = if self.rng.chance(0.3) { self.rng.between(-70, 70) } else { 0 };
        let (low, high) = (low - shift - margin, high - shift + margin);
        let stored = match self.rng.chance(0.2) {
            true => self.model.int_var(-high..=-low).map(|var| -var),
            false => self.model.int_var(low..=high),
        };
        let var = stored.and_then(|var| self.model.offset(var, shift)).expect(IN_RANGE);
        self.post(Decision::keep(var, values));
        var
    }
}

/// Runs `cases` cases. `build` makes the variables, posts the constraint and returns its definition.
/// Keep the product of the ranges to some thousands.
///
/// # Panics
/// At the first fault, with the seed and the domains.
pub fn check<P: Fn(&[i64]) -> bool>(cases: u64, consistency: Claim, build: impl FnMut(&mut Case) -> P) {
    run_cases(cases, consistency, Reasons::Optional, build);
}

/// Like [`check`], and it is also a fault if a propagator leaves anything [`Unexplained`](crate::Unexplained).
///
/// # Panics
/// At the first fault, with the seed and the domains.
pub fn check_explained<P: Fn(&[i64]) -> bool>(
    cases: u64,
    consistency: Claim,
    build: impl FnMut(&mut Case) -> P,
) {
    run_cases(cases, consistency, Reasons::Required, build);
}

fn run_cases<P: Fn(&[i64]) -> bool>(
    cases: u64,
    consistency: Claim,
    reasons: Reasons,
    mut build: impl FnMut(&mut Case) -> P,
) {
    let requires_reasons = reasons == Reasons::Required;
    for seed in 0..cases {
        let mut case = Case {
            rng: Rng::new(seed),
            model: Model::new(),
            vars: Vec::new(),
            declared: Vec::new(),
            may_repeat: false,
            repeats: false,
        };
        let holds = build(&mut case);
        let Case { rng, model, vars, declared, repeats, .. } = case;
        let consistency = if repeats { Claim::Checking } else { consistency };
        let mut solutions = Vec::new();
        for_each_tuple(&declared, |tuple| {
            if respects_views(&vars, tuple) && holds(tuple) {
                solutions.push(tuple.to_vec());
            }
        });
        let mut walk = Walk {
            seed,
            rng,
            engine: Engine::new(model.clone()),
            vars,
            declared,
            consistency,
            holds: &holds,
        };
        walk.visit(&solutions.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let Walk { rng, vars, declared, .. } = walk;
        let label = format!("seed {seed}, from {declared:?}");
        ReasonWalk { label, rng, vars: &vars, declared: &declared, solutions: &solutions, requires_reasons }
            .run(model);
    }
}

/// Visits every choice of one value from each domain, counting like an odometer with the first digit
/// fastest.
fn for_each_tuple(domains: &[Vec<i64>], mut visit: impl FnMut(&[i64])) {
    let mut positions = vec![0; domains.len()];
    let mut tuple: Vec<i64> = domains.iter().map(|domain| domain[0]).collect();
    loop {
        visit(&tuple);
        let Some(digit) = (0..domains.len()).find(|&digit| positions[digit] + 1 < domains[digit].len())
        else {
            return;
        };
        positions[digit] += 1;
        positions[..digit].fill(0);
        for changed in 0..=digit {
            tuple[changed] = domains[changed][positions[changed]];
        }
    }
}

/// Whether views of one stored variable agree on its value.
fn respects_views(vars: &[IntVar], tuple: &[i64]) -> bool {
    let agree = |a: usize, b: usize| vars[a].inward(tuple[a]) == vars[b].inward(tuple[b]);
    (0..vars.len()).all(|a| (0..a).all(|b| vars[a].id() != vars[b].id() || agree(a, b)))
}

/// The search of one case by an engine that does not learn.
struct Walk<'a> {
    seed: u64,
    rng: Rng,
    engine: Engine,
    vars: Vec<IntVar>,
    declared: Vec<Vec<i64>>,
    consistency: Claim,
    holds: &'a dyn Fn(&[i64]) -> bool,
}

impl Walk<'_> {
    fn snapshot(&self) -> Vec<Vec<i64>> {
        self.vars.iter().map(|&var| self.engine.domains().values(var).collect()).collect()
    }

    #[track_caller]
    fn require(&self, condition: bool, fault: &str) {
        assert!(
            condition,
            "{fault}: seed {}, from {:?}, now {:?}",
            self.seed,
            self.declared,
            self.snapshot()
        );
    }

    /// `solutions` are those that the decisions so far allow.
    fn visit(&mut self, solutions: &[&[i64]]) {
        if self.engine.propagate() == Propagation::Failed {
            return self.require(solutions.is_empty(), "failed although there is a solution");
        }
        let domains = self.snapshot();
        let survives =
            |solution: &&[i64]| solution.iter().zip(&domains).all(|(value, left)| left.contains(value));
        self.require(solutions.iter().all(survives), "a solution was pruned");
        self.require(self.is_consistent(&domains, solutions), "a value without support was left");

        let open: Vec<usize> = (0..domains.len()).filter(|&index| domains[index].len() > 1).collect();
        if open.is_empty() {
            let accepted = self.complete();
            self.require(!accepted || !solutions.is_empty(), "a violating assignment was accepted");
            return self.require(accepted || solutions.is_empty(), "a solution was rejected");
        }
        let mut chosen = open;
        self.rng.shuffle(&mut chosen);
        // Sometimes two domains change at once, as they do under other propagators.
        chosen.truncate(if self.rng.chance(0.2) { 2 } else { 1 });
        let splits: Vec<_> = chosen
            .iter()
            .map(|&index| random_split(&mut self.rng, self.vars[index], &domains[index]))
            .collect();
        // Each bit of `sides` picks the side of one split, so together the children cover the node.
        for sides in 0..1 << splits.len() {
            let mut allowed = solutions.to_vec();
            self.engine.push();
            for (position, (split, &index)) in splits.iter().zip(&chosen).enumerate() {
                let decision = if sides >> position & 1 == 0 { split.clone() } else { split.negated() };
                allowed.retain(|solution| decision.allows(solution[index]));
                self.engine.apply(&decision);
            }
            self.visit(&allowed);
            self.engine.pop();
            self.require(self.snapshot() == domains, "backtracking did not restore the domains");
        }
    }

    fn is_consistent(&self, domains: &[Vec<i64>], solutions: &[&[i64]]) -> bool {
        let supported = |index: usize, value: i64| solutions.iter().any(|solution| solution[index] == value);
        let mut indexed = domains.iter().enumerate();
        match self.consistency {
            Claim::Checking => true,
            Claim::Domain => {
                indexed.all(|(index, values)| values.iter().all(|&value| supported(index, value)))
            }
            Claim::Bounds => indexed.all(|(index, values)| {
                let bounds = [values[0], values[values.len() - 1]];
                bounds
                    .iter()
                    .all(|&bound| supported(index, bound) || self.has_hull_support(domains, index, bound))
            }),
        }
    }

    /// Whether the predicate holds for `value` at `index` and some integers within the other bounds.
    fn has_hull_support(&self, domains: &[Vec<i64>], index: usize, value: i64) -> bool {
        let mut hull: Vec<Vec<i64>> =
            domains.iter().map(|left| (left[0]..=left[left.len() - 1]).collect()).collect();
        hull[index] = vec![value];
        let mut found = false;
        for_each_tuple(&hull, |tuple| found = found || (self.holds)(tuple));
        found
    }

    /// Whether the variables that the constraint made for itself can be fixed too.
    fn complete(&mut self) -> bool {
        let domains = self.engine.domains();
        let Some(var) = domains.vars().find(|&var| !domains.is_fixed(var)) else {
            self.require(self.engine.violated().is_none(), "`is_satisfied` rejects what `propagate` accepts");
            return true;
        };
        let half = Decision::at_most(var, domains.min(var) + (domains.max(var) - domains.min(var)) / 2);
        [half.negated(), half].iter().any(|decision| {
            self.engine.push();
            self.engine.apply(decision);
            let completed = self.engine.propagate() == Propagation::Fixpoint && self.complete();
            self.engine.pop();
            completed
        })
    }
}

/// A decision that keeps some of `values` and not all. There are at least two, in rising order.
fn random_split(rng: &mut Rng, var: IntVar, values: &[i64]) -> Decision {
    let pivot = values[rng.below(values.len() - 1)];
    let decision = match rng.below(3) {
        0 => Decision::assign(var, pivot),
        1 => Decision::at_most(var, pivot),
        _ => {
            let all_but_last = values[..values.len() - 1].iter().copied();
            let kept = all_but_last.filter(|&value| value == pivot || rng.chance(0.5));
            Decision::keep(var, kept.collect::<ValueSet>())
        }
    };
    if rng.chance(0.5) { decision } else { decision.negated() }
}
