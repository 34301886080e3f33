//! From the statements of a model to three kinds of constraint: clauses, linear rows and alldifferents.
//!
//! | module | job |
//! |---|---|
//! | `linear` | comparisons, sets and connectives, each under some conditions |
//! | `selection` | element, maximum, table, inverse and the constraints on repeated values |
//! | `arithmetic` | product, quotient, remainder and power |
//! | `scheduling` | cumulative and disjunctive |
//! | `circuit` | circuit and sub-circuit |
//!
//! Invariant: an assignment of the model's variables meets its statements exactly when it extends to one
//! that meets the encoding. Nothing here propagates: every domain that is read is a declared range.

mod arithmetic;
mod circuit;
mod linear;
mod scheduling;
mod selection;

use cp_core::statement::{Posted, Statement};
use cp_core::{Decision, IntVar, Model, ModelError, Restriction};
use hashbrown::HashMap;

pub(crate) use circuit::Arcs;
pub(crate) use linear::Row;
pub(crate) use selection::{Case, Choice};

/// Encoding fails if a number grows too large, or a statement has no encoding.
type Encoded<T = ()> = Result<T, ModelError>;

/// A literal here is a [`Decision`] on one value or one bound.
pub(crate) struct Encoding {
    /// The variables of the model and then those of the encoding, with no constraint.
    pub(crate) model: Model,
    pub(crate) clauses: Vec<Vec<Decision>>,
    pub(crate) rows: Vec<Row>,
    /// Groups of variables of which at most one takes each value.
    pub(crate) all_different: Vec<Vec<IntVar>>,
    /// Which rows belong together. These say nothing new, and only let filters be made.
    pub(crate) choices: Vec<Choice>,
    pub(crate) circuits: Vec<Arcs>,
    /// The flag that has been made for a literal.
    flags: HashMap<Decision, IntVar>,
}

/// The literal that a flag is 1.
fn is_on(flag: IntVar) -> Decision {
    Decision::at_least(flag, 1)
}

/// The literal that a flag is 0.
fn is_off(flag: IntVar) -> Decision {
    Decision::at_most(flag, 0)
}

impl Encoding {
    pub(crate) fn new(model: &Model, posted: &Posted) -> Encoded<Self> {
        let mut encoding = Self {
            model: model.unconstrained(posted),
            clauses: Vec::new(),
            rows: Vec::new(),
            all_different: Vec::new(),
            choices: Vec::new(),
            circuits: Vec::new(),
            flags: HashMap::new(),
        };
        for statement in &posted.statements {
            encoding.add(statement)?;
        }
        Ok(encoding)
    }

    fn add(&mut self, statement: &Statement) -> Encoded {
        match statement {
            Statement::Decision(decision) => self.restrict(decision),
            Statement::Tested { test, truth, flag, is_equivalence } => {
                self.confine(*flag, 0, 1);
                self.test(&[is_on(*flag)], test, *truth)?;
                if *is_equivalence {
                    self.test(&[is_off(*flag)], test, !truth)?;
                }
            }
            Statement::All(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            Statement::Element { array, index, base, result } => {
                self.element(array, *index, *base, *result)?
            }
            Statement::Lookup { values, index, base, result } => self.lookup(values, *index, *base, *result),
            Statement::Maximum { vars, result } => self.maximum(vars, *result)?,
            Statement::Arithmetic(operator, vars) => self.arithmetic(*operator, *vars)?,
            Statement::AllDifferent(vars) => self.distinct(vars)?,
            Statement::AllDifferentExcept { vars, exempt } => self.distinct_except(vars, exempt)?,
            Statement::NValue { vars, count } => self.count_values(vars, *count)?,
            Statement::ValuePrecedence { vars, values } => self.value_precedence(vars, values),
            Statement::Circuit { successors, base } => self.circuit(successors, *base)?,
            Statement::SubCircuit { successors, base } => self.sub_circuit(successors, *base)?,
            Statement::Inverse(arrays) => self.inverse(arrays),
            Statement::Table { vars, rows } => self.table(vars, rows)?,
            Statement::Cumulative { starts, durations, demands, capacity } => {
                self.cumulative([starts, durations, demands], *capacity)?;
            }
            Statement::Disjunctive { starts, durations, strict } => {
                self.disjunctive(starts, durations, *strict)?
            }
            Statement::False => self.clause([]),
            Statement::Implied => {}
            Statement::Unstated(name) => {
                return Err(ModelError::InvalidArgument(format!("{name} has no encoding")));
            }
        }
        Ok(())
    }

    /// The declared bounds.
    pub(crate) fn bounds(&self, var: IntVar) -> (i64, i64) {
        (self.model.domains().min(var), self.model.domains().max(var))
    }

    /// The number of values between the declared bounds.
    fn size(&self, var: IntVar) -> u64 {
        self.model.domains().size(var)
    }

    /// The truth of a literal, if the declared bounds settle it.
    fn truth(&self, literal: &Decision) -> Option<bool> {
        literal.truth(self.model.domains())
    }

    /// At least one of `literals` holds.
    fn clause(&mut self, literals: impl IntoIterator<Item = Decision>) {
        // A literal that the declared bounds make true drops the clause, and one that they make false is left
        // out. An empty clause is kept: it says that there is no solution.
        let mut open = Vec::new();
        for literal in literals {
            match self.truth(&literal) {
                Some(true) => return,
                Some(false) => {}
                None => open.push(literal),
            }
        }
        self.clauses.push(open);
    }

    /// If all of `guards` hold, then one of `literals` does.
    fn implies(&mut self, guards: &[Decision], literals: impl IntoIterator<Item = Decision>) {
        self.clause(guards.iter().map(Decision::negated).chain(literals));
    }

    /// `var` is in `low..=high`.
    fn confine(&mut self, var: IntVar, low: i64, high: i64) {
        self.clause([Decision::at_least(var, low)]);
        self.clause([Decision::at_most(var, high)]);
    }

    /// `index` points into an array of `length` whose first index is `base`.
    fn confine_index(&mut self, index: IntVar, base: i64, length: usize) {
        self.confine(index, base, base.saturating_add(length as i64).saturating_sub(1));
    }

    /// A decision of any kind holds.
    fn restrict(&mut self, decision: &Decision) {
        match decision.restriction() {
            Restriction::In(set) => self.member(&[], decision.var(), set),
            Restriction::NotIn(set) => self.member(&[], decision.var(), &set.complement()),
            _ => self.clause([decision.clone()]),
        }
    }

    /// A variable that is 1 if `literal` holds, and 0 if not.
    fn flag(&mut self, literal: &Decision) -> Encoded<IntVar> {
        let var = literal.var();
        let (min, max) = self.bounds(var);
        if let Some(truth) = self.truth(literal) {
            return self.model.constant(truth.into());
        }
        // The literal is open, so it holds for just one of two values, and a view of the variable is its
        // flag.
        if max - min == 1 {
            let is_max = self.model.offset(var, -min)?;
            return Ok(if literal.allows(max) { is_max } else { !is_max });
        }
        if let Some(&flag) = self.flags.get(literal) {
            return Ok(flag);
        }
        let flag = self.model.bool_var()?;
        self.clause([is_off(flag), literal.clone()]);
        self.clause([is_on(flag), literal.negated()]);
        self.flags.insert(literal.clone(), flag);
        self.flags.insert(literal.negated(), !flag);
        Ok(flag)
    }

    /// A variable that is 1 if all of `literals` hold, and 0 if not.
    fn flag_of_all(&mut self, literals: &[Decision]) -> Encoded<IntVar> {
        if self.is_never(literals) {
            return self.model.constant(0);
        }
        let open: Vec<Decision> =
            literals.iter().filter(|literal| self.truth(literal).is_none()).cloned().collect();
        match &open[..] {
            [] => self.model.constant(1),
            [only] => self.flag(only),
            _ => {
                let flag = self.model.bool_var()?;
                self.implies(&open, [is_on(flag)]);
                for literal in open {
                    self.clause([is_off(flag), literal]);
                }
                Ok(flag)
            }
        }
    }

    /// Whether the declared bounds rule out one of `guards`.
    fn is_never(&self, guards: &[Decision]) -> bool {
        guards.iter().any(|guard| self.truth(guard) == Some(false))
    }
}
