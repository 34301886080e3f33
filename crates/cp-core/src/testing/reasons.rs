//! Walks one case with an engine that learns, and checks every reason, clause and row by brute force.
//!
//! A reason is right if its statements held when the deduction was made, which the engine checks, and
//! no solution meets them all while taking a removed value.

use super::random_split;
use super::wording::Wording;
use crate::learning::{Atom, Audit, Exclusion, Learner};
use crate::{Domains, Engine, IntVar, Model, Propagation, Quantity, Rng, Row};

/// How many fresh learners search a case.
const LEARNERS: usize = 8;

/// How many times each searches it from where it stands, to a leaf or a conflict.
const DIVES_PER_LEARNER: usize = 3;

/// The most values for the variables that a constraint made itself that are tried for one solution.
const COMPLETIONS: usize = 4;

/// The most solutions that are completed so.
const COMPLETED_SOLUTIONS: usize = 300;

pub(super) struct ReasonWalk<'a> {
    /// Names the case in messages.
    pub(super) label: String,
    pub(super) rng: Rng,
    pub(super) vars: &'a [IntVar],
    /// The values with which each of `vars` began.
    pub(super) declared: &'a [Vec<i64>],
    pub(super) solutions: &'a [Vec<i64>],
    /// Whether it is a fault to give no reason.
    pub(super) requires_reasons: bool,
}

impl ReasonWalk<'_> {
    pub(super) fn run(&mut self, model: Model) {
        let mut engine = Engine::new(model);
        // A search reformulates at the root's fixpoint, but a stop may come before that.
        if self.rng.chance(0.5) {
            let _ = engine.propagate();
        }
        let rows = engine.rows();
        let mut learner = Learner::new(engine).expect("the reformulation was refused");
        if learner.propagate() == Propagation::Failed {
            return self.require(self.solutions.is_empty(), "the reformulation has no solution", &learner);
        }
        let witnesses = self.witnesses(&mut learner);
        for row in &rows.rows {
            let is_valid = witnesses.iter().all(|witness| meets(row, witness));
            self.require(is_valid, &format!("{row:?} rules out a solution"), &learner);
        }
        for _ in 0..LEARNERS {
            // Clauses soon do all the propagator's work, so most dives start without them.
            let mut diver = learner.clone();
            for _ in 0..DIVES_PER_LEARNER {
                self.dive(&mut diver, &witnesses);
            }
        }
    }

    #[track_caller]
    fn require(&self, condition: bool, fault: &str, learner: &Learner) {
        assert!(condition, "{fault}: {}, with {:?} now {:?}", self.label, self.vars, learner.domains());
    }

    /// Solutions as the value of every stored variable.
    fn witnesses(&mut self, learner: &mut Learner) -> Vec<Vec<i64>> {
        let domains = learner.domains();
        let is_declared = |stored: IntVar| self.vars.iter().any(|var| var.id() == stored.id());
        let has_helpers = domains.vars().any(|stored| !domains.is_fixed(stored) && !is_declared(stored));
        let at_root: Vec<i64> = domains.vars().map(|stored| domains.min(stored)).collect();
        let mut witnesses = Vec::new();
        let stride = if has_helpers { self.solutions.len().div_ceil(COMPLETED_SOLUTIONS).max(1) } else { 1 };
        for solution in self.solutions.iter().step_by(stride) {
            let assignments = self.vars.iter().zip(solution);
            if has_helpers {
                let atoms: Vec<Atom> =
                    assignments.map(|(&var, &value)| Atom::equals(learner.domains(), var, value)).collect();
                let before = witnesses.len();
                complete(learner, &atoms, &mut witnesses, before + COMPLETIONS);
                self.require(witnesses.len() > before, "the reformulation lost a solution", learner);
            } else {
                let mut stored = at_root.clone();
                for (var, &value) in assignments {
                    stored[var.id()] = var.inward(value);
                }
                witnesses.push(stored);
            }
        }
        witnesses
    }

    /// Takes random decisions until all is fixed or a conflict has been learned from.
    fn dive(&mut self, learner: &mut Learner, witnesses: &[Vec<i64>]) {
        loop {
            let propagation = learner.propagate();
            if propagation == Propagation::Stopped {
                return learner.backjump(0);
            }
            let has_failed = propagation == Propagation::Failed;
            self.check_deductions(learner, witnesses);
            if has_failed {
                return self.check_conflict(learner, witnesses);
            }
            let domains = learner.domains();
            let open: Vec<IntVar> = domains.vars().filter(|&var| !domains.is_fixed(var)).collect();
            if open.is_empty() {
                let values: Vec<i64> = self.vars.iter().map(|&var| domains.min(var)).collect();
                self.require(
                    self.solutions.contains(&values),
                    "learning accepted a violating assignment",
                    learner,
                );
                return learner.backjump(0);
            }
            let var = open[self.rng.below(open.len())];
            let values: Vec<i64> = domains.values(var).take(100).collect();
            let mut atoms = Vec::new();
            Atom::spell_out(domains, &random_split(&mut self.rng, var, &values), &mut atoms);
            // Sometimes two variables are decided on one level, as in a neighbourhood.
            let other = open[self.rng.below(open.len())];
            if other != var && self.rng.chance(0.2) {
                atoms.push(Atom::equals(domains, other, domains.max(other)));
            }
            learner.decide(&atoms).expect("a split leaves values on both sides");
        }
    }

    /// Requires of each reason on the current level that no solution meets it and breaks its conclusion.
    fn check_deductions(&mut self, learner: &mut Learner, witnesses: &[Vec<i64>]) {
        for audit in learner.audit_level(|| self.rng.bits()) {
            self.check_reason(&audit, learner, witnesses);
        }
        self.check_tally(learner);
    }

    /// Requires that each solution that meets the premises of `audit` meets its conclusion.
    fn check_reason(&self, audit: &Audit, learner: &Learner, witnesses: &[Vec<i64>]) {
        let domains = learner.domains();
        let holds =
            |exclusion: Exclusion, witness: &[i64]| exclusion.allows(domains, witness[exclusion.id as usize]);
        let refutes = |witness: &&Vec<i64>| {
            let is_concluded = audit.conclusion.is_some_and(|conclusion| holds(conclusion, witness));
            !is_concluded && audit.premises.iter().all(|&premise| holds(premise, witness))
        };
        if let Some(witness) = witnesses.iter().find(refutes) {
            self.require(false, &self.wording(domains).wrong_reason(audit, witness), learner);
        }
    }

    /// Requires that no solution meets the conflict's reason or breaks its clause, and learns that clause.
    fn check_conflict(&mut self, learner: &mut Learner, witnesses: &[Vec<i64>]) {
        let audit = learner.audit_conflict();
        self.check_reason(&audit, learner, witnesses);
        let lesson = learner.analyse();
        self.check_tally(learner);
        let satisfies = |witness: &Vec<i64>| {
            learner
                .learned_clause()
                .iter()
                .any(|literal| literal.allows(learner.domains(), witness[literal.id()]))
        };
        self.require(witnesses.iter().all(satisfies), "a learned clause rules out a solution", learner);
        learner.learn(lesson);
    }

    fn check_tally(&self, learner: &Learner) {
        let tally = learner.tally();
        if let Some((author, id)) = tally.misstated {
            let var = self.wording(learner.domains()).variable(id);
            self.require(false, &format!("{author} stated something about {var} that did not hold"), learner);
        }
        if let Some(author) = tally.unexplained.filter(|_| self.requires_reasons) {
            self.require(false, &format!("no reason was given by {author}"), learner);
        }
    }

    fn wording<'b>(&'b self, domains: &'b Domains) -> Wording<'b> {
        Wording { vars: self.vars, declared: self.declared, domains }
    }
}

/// Whether a solution satisfies `row`, as it does when the guard is 0.
fn meets(row: &Row, witness: &[i64]) -> bool {
    let value = |quantity: Quantity| match quantity {
        Quantity::Value(var) => var.outward(witness[var.id()]),
        Quantity::Is(var, value) => (var.outward(witness[var.id()]) == value).into(),
    };
    let sum: i128 = row
        .terms
        .iter()
        .map(|&(coefficient, quantity)| i128::from(coefficient) * i128::from(value(quantity)))
        .sum();
    row.guard.is_some_and(|guard| value(guard) == 0)
        || sum == row.limit
        || (sum < row.limit && !row.is_equation)
}

/// Appends full assignments that meet `atoms`, found without learning, until there are `enough`.
fn complete(learner: &mut Learner, atoms: &[Atom], found: &mut Vec<Vec<i64>>, enough: usize) {
    let domains = learner.domains();
    let alternatives = match domains.vars().find(|&var| !domains.is_fixed(var)) {
        _ if !atoms.is_empty() => vec![atoms.to_vec()],
        Some(var) => {
            let lower_half = Atom::at_most(domains, var, (domains.min(var) + domains.max(var)) >> 1);
            vec![vec![lower_half], vec![!lower_half]]
        }
        None => return found.push(domains.vars().map(|var| domains.min(var)).collect()),
    };
    for alternative in alternatives {
        let level = learner.level();
        if found.len() < enough && learner.decide(&alternative).is_ok() {
            if learner.propagate() == Propagation::Fixpoint {
                complete(learner, &[], found, enough);
            }
            learner.backjump(level);
        }
    }
}
