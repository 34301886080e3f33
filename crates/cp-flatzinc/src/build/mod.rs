//! Turns a [`Program`] into a [`Model`], with one stored variable for each class of aliases.

mod bundles;
mod matrices;

use cp_core::{IntVar, LinearExpr, MAX_VALUE, MIN_VALUE, Model, ModelError, Stop};
use cp_globals::{
    Abs, AllDifferent, AllDifferentExcept, And, Circuit, Compare, Consistency, Cumulative, Disjunctive,
    Element, Inverse, Maximum, Member, Minimum, NValue, Or, Power, Product, Quotient, Remainder, SubCircuit,
    Table, ValuePrecedence, Xor,
};
use model_kit::{InputError, quoted};

use crate::presolve::{Alias, Aliases, Interval};
use crate::program::{Comparison, Constraint, Guard, Literal, Operator, Program, Relation, Strength, Term};
use bundles::Bundles;
use matrices::Matrices;

/// The stop is polled after this many constraints, of which one that cannot be reified counts for several.
const SIZE_BETWEEN_POLLS: u32 = 256;
const SIZE_OF_UNREIFIABLE: u32 = 32;

/// The engine's handle for each term of a program.
#[derive(Clone)]
pub(crate) struct Views {
    variables: Vec<IntVar>,
    /// The model before its first variable, which makes constants while the real one is borrowed.
    constants: Model,
}

impl Views {
    pub(crate) fn of(&self, term: Term) -> Result<IntVar, ModelError> {
        match term {
            Term::Constant(value) => self.constants.constant(value),
            Term::Variable(index) => Ok(self.variables[index as usize]),
        }
    }

    pub(crate) fn all(&self, terms: &[Term]) -> Result<Vec<IntVar>, ModelError> {
        terms.iter().map(|&term| self.of(term)).collect()
    }

    /// The view for `alias`, whose root must have its handle already.
    fn alias(&self, model: &Model, alias: Alias) -> Result<IntVar, ModelError> {
        let root = self.variables[alias.root];
        model.offset(if alias.sign > 0 { root } else { -root }, to_i64(alias.offset)?)
    }

    /// One for each of the program's variables.
    pub(crate) fn variables(&self) -> &[IntVar] {
        &self.variables
    }
}

/// The model of the constraints that are `kept`, with each variable in its interval of `region`,
/// which the engine must be able to hold. `None` if that leaves a variable with no value.
pub(crate) fn build(
    program: &Program,
    region: &[Interval],
    kept: impl Fn(&Constraint) -> bool,
    stop: &Stop,
) -> Result<Option<(Model, Views)>, InputError> {
    let aliases = Aliases::find(program, &kept);
    let mut model = Model::new();
    model.forgo_proofs();
    let Some(views) = declare(&mut model, &aliases.of, region).map_err(InputError::new)? else {
        return Ok(None);
    };
    let mut bundles = Bundles::new(&aliases.of, &views);
    let mut size_since_poll = 0;
    let is_posted = |position: usize| !aliases.absorbed[position] && kept(&program.constraints[position]);
    let matrices = Matrices::find(program, is_posted, &model, &views);
    for (position, constraint) in program.constraints.iter().enumerate() {
        let at_line = |error| InputError::at(constraint.line, error);
        // A matrix is posted whole at the position of its equation, and the bundles after all the rest.
        if matrices.covers(position) {
            matrices.post(position, program, &mut model, &views).map_err(at_line)?;
        } else if is_posted(position) && !bundles.add(&model, constraint) {
            post(&mut model, &views, constraint).map_err(at_line)?;
        }
        size_since_poll += if constraint.relation.is_reifiable() { 1 } else { SIZE_OF_UNREIFIABLE };
        if size_since_poll >= SIZE_BETWEEN_POLLS {
            size_since_poll = 0;
            InputError::poll(stop)?;
        }
    }
    bundles.post(&mut model).map_err(InputError::new)?;
    Ok(Some((model, views)))
}

/// The model with each variable and constraint as it was read, which is what a proof speaks of.
pub(crate) fn build_as_read(program: &Program) -> Result<(Model, Views), InputError> {
    if let Some((name, line)) = &program.first_unbounded {
        let cause = format!("a proof needs bounds on every variable, and {} lacks one", quoted(name));
        return Err(InputError::at(*line, cause));
    }
    let mut model = Model::new();
    let mut views = Views { variables: Vec::new(), constants: model.clone() };
    for variable in &program.variables {
        let (min, max) = (variable.min.unwrap_or(MIN_VALUE), variable.max.unwrap_or(MAX_VALUE));
        // No domain may be empty, so the model fails instead, and the variable gets one value.
        if min > max {
            model.fail();
        }
        views.variables.push(model.int_var(min.min(max)..=max).map_err(InputError::new)?);
    }
    for constraint in &program.constraints {
        post(&mut model, &views, constraint).map_err(|error| InputError::at(constraint.line, error))?;
    }
    Ok((model, views))
}

fn to_i64(number: i128) -> Result<i64, ModelError> {
    i64::try_from(number).map_err(|_| ModelError::Overflow)
}

/// Makes a stored variable for each root, and a view for each other variable. `None` if a class has no value
/// within `region`.
fn declare(model: &mut Model, aliases: &[Alias], region: &[Interval]) -> Result<Option<Views>, ModelError> {
    // A view has no domain of its own, so each variable's interval is mapped back onto its root.
    let mut shared = region.to_vec();
    for (alias, own) in aliases.iter().zip(region) {
        let (a, b) = (alias.invert(own.low), alias.invert(own.high));
        shared[alias.root] = shared[alias.root].meet(Interval::new(a.min(b), a.max(b)));
    }
    if region.iter().chain(&shared).any(|interval| interval.is_empty()) {
        return Ok(None);
    }
    let mut views = Views { variables: Vec::with_capacity(aliases.len()), constants: model.clone() };
    for (index, (&alias, interval)) in aliases.iter().zip(shared).enumerate() {
        // A root is the first of its class, so it has its handle before any view needs it.
        views.variables.push(match interval {
            _ if alias.root < index => views.alias(model, alias)?,
            Interval { low, high } if low == high => model.constant(to_i64(low)?)?,
            Interval { low, high } => model.int_var(to_i64(low)?..=to_i64(high)?)?,
        });
    }
    Ok(Some(views))
}

/// Posts one constraint as it stands.
fn post(model: &mut Model, views: &Views, constraint: &Constraint) -> Result<(), ModelError> {
    let one = |term: &Term| views.of(*term);
    let all = |terms: &[Term]| views.all(terms);
    let literals = |literals: &[Literal]| -> Result<Vec<IntVar>, ModelError> {
        literals.iter().map(|(term, polarity)| one(term).map(|b| if *polarity { b } else { !b })).collect()
    };
    macro_rules! post_guarded {
        ($relation:expr) => {{
            let relation = $relation;
            match &constraint.guard {
                Guard::Always => model.post(relation),
                Guard::Iff(guard) => model.post(relation.iff(one(guard)?)),
                Guard::If(guard) => model.post(relation.implied_by(one(guard)?)),
            }
        }};
    }
    match &constraint.relation {
        Relation::Linear { terms, comparison, constant } => {
            let sum = terms.iter().map(|(factor, term)| Ok((*factor, one(term)?)));
            let sum = sum.collect::<Result<LinearExpr, ModelError>>()?;
            post_guarded!(match comparison {
                Comparison::Equal if constraint.strength == Strength::Domain => {
                    sum.equals(*constant).domain_consistent()
                }
                Comparison::Equal => sum.equals(*constant),
                Comparison::NotEqual => sum.differs_from(*constant),
                Comparison::AtMost => sum.at_most(*constant),
            })
        }
        Relation::Any(terms) => post_guarded!(Or::new(&literals(terms)?)),
        Relation::All(terms) => post_guarded!(And::new(&literals(terms)?)),
        Relation::Odd(terms) => post_guarded!(Xor::new(&literals(terms)?)),
        Relation::Member(x, set) => post_guarded!(Member::new(one(x)?, set.clone())),
        Relation::Element { index, array, result } => {
            model.post(Element::new(&all(array)?, one(index)?, one(result)?).base(1))
        }
        Relation::Minimum { terms, result } => model.post(Minimum::new(&all(terms)?, one(result)?)),
        Relation::Maximum { terms, result } => model.post(Maximum::new(&all(terms)?, one(result)?)),
        Relation::Abs { x, result } => model.post(Abs::new(one(x)?, one(result)?)),
        Relation::Arithmetic { operator, x, y, result } => {
            let (x, y, result) = (one(x)?, one(y)?, one(result)?);
            match operator {
                Operator::Times => model.post(Product::new(x, y, result)),
                Operator::Div => model.post(Quotient::new(x, y, result)),
                Operator::Mod => model.post(Remainder::new(x, y, result)),
                Operator::Pow => model.post(Power::new(x, y, result)),
            }
        }
        Relation::AllDifferent(terms) => {
            let vars = all(terms)?;
            let consistency = consistency(model, &vars, constraint.strength);
            model.post(AllDifferent::new(&vars).consistency(consistency))
        }
        Relation::AllDifferentExcept { terms, exempt } => {
            model.post(AllDifferentExcept::new(all(terms)?, exempt.clone()))
        }
        Relation::NValue { terms, count } => model.post(NValue::new(all(terms)?, one(count)?)),
        Relation::ValuePrecedence { terms, values } => {
            model.post(ValuePrecedence::new(all(terms)?, values.iter().map(|term| term.value(&[]))))
        }
        Relation::SubCircuit { successors, base } => {
            model.post(SubCircuit::new(&all(successors)?).base(*base))
        }
        // MiniZinc lets no node follow itself, even if it is alone.
        Relation::Circuit { successors, .. } if successors.len() == 1 => model.post(Or::new(&[])),
        Relation::Circuit { successors, base } => model.post(Circuit::new(&all(successors)?).base(*base)),
        Relation::Inverse { f, f_base, g, g_base } => {
            model.post(Inverse::new(&all(f)?, &all(g)?).bases(*f_base, *g_base))
        }
        Relation::Table { terms, rows } => {
            let values: Vec<i64> = rows.iter().map(|term| term.value(&[])).collect();
            model.post(Table::new(&all(terms)?, values.chunks(terms.len())))
        }
        Relation::Cumulative { starts, durations, demands, capacity } => {
            model.post(Cumulative::new(&all(starts)?, &all(durations)?, &all(demands)?, one(capacity)?))
        }
        Relation::Disjunctive { starts, durations, strict } => {
            let (starts, durations) = (all(starts)?, all(durations)?);
            let tasks = Disjunctive::new(&starts, &durations);
            model.post(if *strict { tasks.strict() } else { tasks })
        }
    }
}

/// How much an alldifferent filters. Matching seldom prunes more than values do, unless there are
/// few values to spare. That may also be so for only some of the variables, or only later.
fn consistency(model: &Model, vars: &[IntVar], strength: Strength) -> Consistency {
    let domains = model.domains();
    let low = vars.iter().map(|&var| domains.min(var)).min().unwrap_or(0);
    let high = vars.iter().map(|&var| domains.max(var)).max().unwrap_or(0);
    // The variables have at most a quarter more values between them than they need.
    let is_tight = high.abs_diff(low) < vars.len() as u64 * 5 / 4;
    match strength {
        Strength::Domain => Consistency::Domain,
        Strength::Bounds => Consistency::Bounds,
        Strength::Default if is_tight => Consistency::Domain,
        Strength::Default => Consistency::Adaptive,
        Strength::Value => Consistency::Value,
    }
}
