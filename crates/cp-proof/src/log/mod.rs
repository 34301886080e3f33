//! Derives what the engines report: the `.pbp` file.
//!
//! | module | job |
//! |---|---|
//! | `known` | the values that a variable has at the root, and under the negation of a clause |
//! | `literals` | a literal for any set of values, linked to the others of its variable |
//! | `sums` | reasons that come from adding up rows and bounds |
//! | `hall` | reasons of alldifferent |
//!
//! A reason is derived from the encoding and the reason's own literals, never from what a propagator says
//! about it. A learned clause then follows by reverse unit propagation.

mod hall;
mod known;
mod literals;
mod sums;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use cp_core::learning::{Atom, Grounds, Literal, Set, Witness};
use cp_core::{Assignment, IntVar};
use hashbrown::HashSet;

use crate::encode::{Choice, Encoding, Row};
use crate::filters::Role;
use crate::formula::{Formula, Id, Lit};
use known::{Known, Negation};
use literals::Links;

/// Lemmas are kept for reuse until there are this many. Each of them slows the checker's propagation.
const MOST_LEMMAS: usize = 2000;

/// The proof so far, and what it takes to derive the next step.
pub(crate) struct Log {
    formula: Formula,
    rows: Vec<Row>,
    choices: Vec<Choice>,
    all_different: Vec<Vec<IntVar>>,
    /// By the number of the propagator.
    roles: Vec<Role>,
    /// By the id of the variable.
    known: Vec<Known>,
    links: Links,
    /// The engines' merged clauses, until they are derived. A proof that only shows a solution never needs them.
    merged_clauses: Option<Vec<Vec<Literal>>>,
    /// The inequalities that were derived for lemmas, and a hash of each lemma.
    lemmas: Vec<Id>,
    lemma_hashes: HashSet<u64>,
    /// The cost of the last solution, or 0 if there is no objective.
    best: Option<i64>,
    /// The empty clause, once it has been derived.
    contradiction: Option<Id>,
}

/// The clause with the literals of each small variable as one, if that is another clause. An engine keeps it
/// so, and it then propagates more.
fn merged(mut clause: Vec<Literal>) -> Option<Vec<Literal>> {
    let length = clause.len();
    clause.sort_unstable();
    clause.dedup_by(|next, kept| match (next.set, &mut kept.set) {
        (Set::Word { bits: more, .. }, Set::Word { bits, .. }) if next.id == kept.id => {
            *bits |= more;
            true
        }
        _ => false,
    });
    (clause.len() < length).then_some(clause)
}

impl Log {
    /// Starts the proof of a formula, for engines that start with `clauses`.
    pub(crate) fn new(formula: Formula, encoding: Encoding, roles: Vec<Role>, clauses: &[Vec<Atom>]) -> Self {
        let Encoding { model, rows, choices, all_different, .. } = encoding;
        let domains = model.domains();
        let literals_of =
            |clause: &Vec<Atom>| clause.iter().map(|&atom| Literal::of_atom(atom, domains)).collect();
        Self {
            formula,
            rows,
            choices,
            all_different,
            roles,
            known: domains.vars().map(|var| Known::new(domains.min(var), domains.max(var))).collect(),
            links: Links::default(),
            merged_clauses: Some(clauses.iter().map(literals_of).filter_map(merged).collect()),
            lemmas: Vec::new(),
            lemma_hashes: HashSet::new(),
            best: None,
            contradiction: None,
        }
    }

    /// Whether a step is still of use. Before the first, it derives what an engine takes for granted.
    fn is_open(&mut self) -> bool {
        if let Some(clauses) = self.merged_clauses.take() {
            self.link_fresh();
            for clause in &clauses {
                self.derive_clause(clause);
            }
        }
        self.contradiction.is_none()
    }

    /// Adds a clause that follows by reverse unit propagation.
    fn derive_clause(&mut self, clause: &[Literal]) -> Id {
        let mut literals: Vec<Lit> = clause.iter().map(|&literal| self.literal(literal)).collect();
        literals.sort_unstable();
        literals.dedup();
        self.formula.writer.clause(literals)
    }

    /// Tells the checker to drop these inequalities.
    fn delete(&mut self, ids: &[Id]) {
        // The contradiction is what the conclusion points at, and nothing after it costs any time.
        if ids.is_empty() || self.contradiction.is_some() {
            return;
        }
        let stream = self.formula.writer.stream.word("del id");
        for &id in ids {
            stream.number(id);
        }
        stream.end();
    }

    pub(crate) fn flush(&mut self) -> Result<(), String> {
        self.formula.writer.stream.flush()
    }

    /// Ends the proof, and returns the least cost of a solution that is still wanted, if there may be one.
    pub(crate) fn conclude(&mut self) -> Result<Option<i64>, String> {
        let least = match self.formula.cost {
            _ if self.contradiction.is_some() => None,
            Some(cost) => Some(self.known[cost.id()].least(cost)),
            None => Some(0),
        };
        let or_infinite = |bound: Option<i64>| bound.map_or("INF".to_owned(), |bound| bound.to_string());
        let conclusion = match (self.formula.cost, self.contradiction, self.best) {
            (None, _, Some(_)) => "SAT".to_owned(),
            (None, Some(id), None) => format!("UNSAT : {id}"),
            (None, None, None) => "NONE".to_owned(),
            // Nothing beats the best solution, so both bounds are its cost, or infinite if there is none.
            (Some(_), Some(id), best) => format!("BOUNDS {0} : {id} {0}", or_infinite(best)),
            (Some(cost), None, best) => {
                // The facts only bound the solutions that beat the best one, so the bound is capped at its
                // cost.
                let lower = self.known[cost.id()].least(cost).min(best.unwrap_or(i64::MAX));
                let terms = self.formula.value_of(cost);
                let id = self.formula.writer.inequality(terms, lower.into());
                format!("BOUNDS {lower} : {id} {}", or_infinite(best))
            }
        };
        let stream = &mut self.formula.writer.stream;
        stream.text("output NONE").end();
        stream.word("conclusion").text(&conclusion).end();
        stream.text("end pseudo-Boolean proof").end();
        self.flush()?;
        Ok(least)
    }
}

impl Witness for Log {
    fn lemma(&mut self, clause: &mut [Literal], grounds: Grounds) {
        // Sorting gives equal lemmas one hash, and `Negation` needs it too. A collision only skips a step,
        // which can make the checker reject a proof but never accept a wrong one.
        clause.sort_unstable();
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(&*clause);
        if !self.is_open() || !self.lemma_hashes.insert(hash) {
            return;
        }
        let negation = Negation::of(clause);
        // Each arm says whether what it has derived propagates as the clause would.
        let is_done = match grounds {
            _ if negation.is_empty(&self.known) => false,
            Grounds::Clause => false,
            Grounds::Propagator(number, cited) => {
                match self.roles.get(number).copied().unwrap_or(Role::Citing) {
                    Role::Row(row) => {
                        self.add_up(&[(row as u32, 1)], negation);
                        true
                    }
                    Role::Citing => {
                        self.add_up(cited, negation);
                        true
                    }
                    Role::Choice(choice) => {
                        self.refute_cases(choice, negation);
                        false
                    }
                    Role::AllDifferent(group) => self.count_values(group, negation),
                }
            }
        };
        if !is_done {
            let id = self.derive_clause(clause);
            self.lemmas.push(id);
        }
    }

    fn learned(&mut self, clause: &[Literal]) -> u64 {
        if !self.is_open() {
            return 0;
        }
        self.link_overlapping(clause);
        let id = self.derive_clause(clause);
        if clause.is_empty() {
            self.contradiction = Some(id);
        }
        self.settled();
        id
    }

    fn forget(&mut self, numbers: &[u64]) {
        self.delete(numbers);
    }

    fn fact(&mut self, literal: Literal) {
        if !self.is_open() {
            return;
        }
        let id = literal.id;
        let gone = self.known[id].runs_excluded_by(literal);
        for &(low, high) in &gone {
            let is_inside = self.within(id, low, high);
            self.formula.writer.clause([!is_inside]);
        }
        if self.known[id].remove(&gone) {
            self.refute_spans(id);
        } else {
            // Another engine had shown that only those values were left.
            self.learned(&[]);
        }
    }

    fn settled(&mut self) {
        if self.lemma_hashes.len() >= MOST_LEMMAS {
            let lemmas = std::mem::take(&mut self.lemmas);
            self.delete(&lemmas);
            // A lemma that has been deleted must be derived again when it is next needed.
            self.lemma_hashes.clear();
        }
    }

    fn solution(&mut self, assignment: &Assignment) {
        let Formula { writer, dictionary, cost, .. } = &mut self.formula;
        writer.stream.word(if cost.is_some() { "soli" } else { "sol" });
        // Only the constant and the bits are listed. The other literals follow from their definitions.
        writer.literal(Lit::TRUE);
        for (id, &value) in assignment.stored_values().iter().enumerate() {
            let above_min = i128::from(value - dictionary.declared(id).0);
            for (weight, bit) in dictionary.bits(id) {
                writer.literal(if above_min & weight == 0 { !bit } else { bit });
            }
        }
        // With an objective, the rule adds that any further solution is better.
        match cost {
            Some(_) => _ = writer.end_inequality(),
            None => writer.stream.end(),
        }
        self.best = Some(cost.map_or(0, |cost| assignment.value(cost)));
    }
}
