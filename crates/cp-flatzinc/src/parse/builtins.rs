//! What each FlatZinc predicate means, as one of the few [`Relation`]s.

use cp_core::ValueSet;
use model_kit::quoted;

use super::declaration::NO_FLOATS;
use super::value::{Value, all_fit};
use crate::program::{Comparison, Guard, Literal, Operator, Program, Relation, Term, Terms};

/// Reads the call `name(arguments)`, or says what is wrong with it.
pub(super) fn translate(
    program: &Program,
    name: &str,
    arguments: &[Value<'_>],
) -> Result<(Relation, Guard), String> {
    let mut call = Call::new(program, name, arguments);
    let (base, mut guard) = split_guard(name);
    let relation = match call.comparison(base)? {
        Some(relation) => relation,
        None => call.other(base)?,
    };
    // The connectives are reified under their plain names.
    let is_connective =
        matches!(base, "bool_and" | "bool_or" | "bool_xor" | "array_bool_and" | "array_bool_or");
    if guard.is_none() && is_connective && call.taken < arguments.len() {
        guard = Some(Guard::Iff);
    }
    let guard = match guard {
        Some(_) if !relation.is_reifiable() => return Err(unknown(name)),
        Some(guard) => guard(call.boolean()?),
        None => Guard::Always,
    };
    call.finish()?;
    Ok((relation, guard))
}

/// Makes a call's last argument its guard.
type MakeGuard = fn(Term) -> Guard;

/// A predicate's name without its `_reif` or `_imp`, and the guard that the ending stands for.
pub(super) fn split_guard(name: &str) -> (&str, Option<MakeGuard>) {
    match name.rsplit_once('_') {
        Some((base, "reif")) => (base, Some(Guard::Iff)),
        Some((base, "imp")) => (base, Some(Guard::If)),
        _ => (name, None),
    }
}

/// The message for a predicate that is not supported.
fn unknown(name: &str) -> String {
    let advice = match name {
        _ if name.contains("float") => NO_FLOATS,
        _ => "compile the model with `minizinc --solver postpone`, so that it uses Postpone's library",
    };
    format!("the constraint {} is not supported: {advice}", quoted(name))
}

/// The arguments of one call, taken from left to right.
pub(super) struct Call<'a> {
    program: &'a Program,
    name: &'a str,
    arguments: &'a [Value<'a>],
    taken: usize,
}

impl<'a> Call<'a> {
    pub(super) fn new(program: &'a Program, name: &'a str, arguments: &'a [Value<'a>]) -> Self {
        Self { program, name, arguments, taken: 0 }
    }

    /// Refuses arguments that are left over.
    pub(super) fn finish(&self) -> Result<(), String> {
        if self.taken < self.arguments.len() {
            return Err(format!(
                "{} takes {} arguments, but has {}",
                self.name,
                self.taken,
                self.arguments.len()
            ));
        }
        Ok(())
    }

    /// `int_le`, `bool_lin_eq` and their kin.
    fn comparison(&mut self, base: &str) -> Result<Option<Relation>, String> {
        let Some((family, test)) = base.rsplit_once('_') else { return Ok(None) };
        // `left TEST right` is `sign * (left - right) COMPARISON slack`.
        let (sign, comparison, slack) = match test {
            "eq" => (1, Comparison::Equal, 0),
            "ne" => (1, Comparison::NotEqual, 0),
            "le" => (1, Comparison::AtMost, 0),
            "lt" => (1, Comparison::AtMost, -1),
            "ge" => (-1, Comparison::AtMost, 0),
            "gt" => (-1, Comparison::AtMost, -1),
            _ => return Ok(None),
        };
        Ok(Some(match family {
            "int" => {
                let terms = [(sign, self.term()?), (-sign, self.term()?)].into();
                Relation::Linear { terms, comparison, constant: slack }
            }
            "bool" => {
                // For `a <= b` the literals are `not a` and `b`. At least one holds if `a <= b`, both if
                // `a < b`, and exactly one if `a = b`. A negative sign swaps the roles of `a` and `b`.
                let literals = [(self.boolean()?, sign < 0), (self.boolean()?, sign > 0)];
                match comparison {
                    Comparison::Equal => Relation::Odd(literals.into()),
                    Comparison::NotEqual => Relation::Odd(literals.map(|(term, _)| (term, true)).into()),
                    Comparison::AtMost if slack == 0 => Relation::Any(literals.into()),
                    Comparison::AtMost => Relation::All(literals.into()),
                }
            }
            "int_lin" | "bool_lin" => self.linear(family == "bool_lin", sign, comparison, slack)?,
            _ => return Ok(None),
        }))
    }

    /// The arguments of `int_lin_*` or `bool_lin_*`, as `sign * (sum - right) COMPARISON slack`.
    fn linear(
        &mut self,
        of_booleans: bool,
        sign: i64,
        comparison: Comparison,
        slack: i64,
    ) -> Result<Relation, String> {
        let coefficients = self.constants()?;
        let variables = if of_booleans { self.booleans()? } else { self.terms()? };
        self.same_lengths(&[coefficients, variables])?;
        // A right-hand side that is a variable becomes one more term of the sum.
        let (constant, extra) = match self.term()? {
            Term::Constant(right) => (sign * right + slack, None),
            right => (slack, Some((-sign, right))),
        };
        let scaled = coefficients.iter().map(|coefficient| sign * coefficient.value(&[]));
        Ok(Relation::Linear {
            terms: scaled.zip(variables.iter().copied()).chain(extra).collect(),
            comparison,
            constant,
        })
    }

    /// The builtins that are not comparisons. Each field takes the next argument, so the fields must be
    /// written in the order of the arguments.
    fn other(&mut self, base: &str) -> Result<Relation, String> {
        let equal = |terms| Relation::Linear { terms, comparison: Comparison::Equal, constant: 0 };
        Ok(match base {
            "bool2int" => equal([(1, self.boolean()?), (-1, self.term()?)].into()),
            "int_plus" => equal([(1, self.term()?), (1, self.term()?), (-1, self.term()?)].into()),
            "int_minus" => equal([(1, self.term()?), (-1, self.term()?), (-1, self.term()?)].into()),
            "int_negate" => equal([(1, self.term()?), (1, self.term()?)].into()),
            "int_abs" => Relation::Abs { x: self.term()?, result: self.term()? },
            "int_times" => self.arithmetic(Operator::Times)?,
            "int_div" => self.arithmetic(Operator::Div)?,
            "int_mod" => self.arithmetic(Operator::Mod)?,
            "int_pow" | "int_pow_fixed" => self.arithmetic(Operator::Pow)?,
            "int_min" => {
                Relation::Minimum { terms: [self.term()?, self.term()?].into(), result: self.term()? }
            }
            "int_max" => {
                Relation::Maximum { terms: [self.term()?, self.term()?].into(), result: self.term()? }
            }
            "array_int_minimum" => Relation::Minimum { result: self.term()?, terms: self.terms()?.clone() },
            "array_int_maximum" => Relation::Maximum { result: self.term()?, terms: self.terms()?.clone() },
            "set_in" => Relation::Member(self.term()?, self.set()?),

            "bool_and" => Relation::All(self.pair()?),
            "bool_or" => Relation::Any(self.pair()?),
            "bool_xor" | "bool_not" => Relation::Odd(self.pair()?),
            "array_bool_and" => Relation::All(self.literals(true)?.collect()),
            "array_bool_or" => Relation::Any(self.literals(true)?.collect()),
            "array_bool_xor" => Relation::Odd(self.literals(true)?.collect()),
            "bool_clause" => Relation::Any(self.literals(true)?.chain(self.literals(false)?).collect()),

            "array_int_element" | "array_var_int_element" | "array_var_int_element_nonshifted" => {
                Relation::Element { index: self.term()?, array: self.terms()?.clone(), result: self.term()? }
            }
            "array_bool_element" | "array_var_bool_element" | "array_var_bool_element_nonshifted" => {
                Relation::Element {
                    index: self.term()?,
                    array: self.booleans()?.clone(),
                    result: self.boolean()?,
                }
            }
            _ => self.global(base)?,
        })
    }

    /// The predicates of our library. The names without a prefix are those of older FlatZinc.
    fn global(&mut self, base: &str) -> Result<Relation, String> {
        Ok(match base {
            "fzn_all_different_int" | "all_different_int" => Relation::AllDifferent(self.terms()?.clone()),
            "fzn_alldifferent_except" => {
                Relation::AllDifferentExcept { terms: self.terms()?.clone(), exempt: self.set()? }
            }
            "fzn_nvalue" => Relation::NValue { count: self.term()?, terms: self.terms()?.clone() },
            "fzn_value_precede_chain_int" => {
                Relation::ValuePrecedence { values: self.constants()?.clone(), terms: self.terms()?.clone() }
            }
            "postpone_subcircuit" => {
                Relation::SubCircuit { successors: self.terms()?.clone(), base: self.constant()? }
            }
            "postpone_circuit" => {
                Relation::Circuit { successors: self.terms()?.clone(), base: self.constant()? }
            }
            "postpone_inverse" => Relation::Inverse {
                f: self.terms()?.clone(),
                f_base: self.constant()?,
                g: self.terms()?.clone(),
                g_base: self.constant()?,
            },
            "postpone_table_int" | "postpone_table_bool" | "table_int" | "table_bool" => {
                let terms = self.terms()?.clone();
                let rows = self.constants()?.clone();
                if terms.is_empty() || rows.len() % terms.len() != 0 {
                    let name = self.name;
                    let values = rows.len();
                    let width = terms.len();
                    return Err(format!("{name} cannot make rows of {width} from {values} values"));
                }
                Relation::Table { terms, rows }
            }
            "fzn_cumulative" => {
                let arrays = [self.terms()?, self.terms()?, self.terms()?];
                self.same_lengths(&arrays)?;
                let [starts, durations, demands] = arrays.map(Terms::clone);
                Relation::Cumulative { starts, durations, demands, capacity: self.term()? }
            }
            "fzn_disjunctive" | "fzn_disjunctive_strict" => {
                let arrays = [self.terms()?, self.terms()?];
                self.same_lengths(&arrays)?;
                let [starts, durations] = arrays.map(Terms::clone);
                Relation::Disjunctive { starts, durations, strict: base.ends_with("strict") }
            }
            _ => return Err(unknown(self.name)),
        })
    }

    fn arithmetic(&mut self, operator: Operator) -> Result<Relation, String> {
        Ok(Relation::Arithmetic { operator, x: self.term()?, y: self.term()?, result: self.term()? })
    }

    fn same_lengths(&self, arrays: &[&Terms]) -> Result<(), String> {
        match arrays.iter().find(|array| array.len() != arrays[0].len()) {
            Some(other) => Err(format!(
                "the arrays of {} should be equally long, but have {} and {} elements",
                self.name,
                arrays[0].len(),
                other.len()
            )),
            None => Ok(()),
        }
    }

    /// The next argument, if `read` finds in it what is `wanted`.
    pub(super) fn take<T>(
        &mut self,
        wanted: &str,
        read: impl FnOnce(&'a Value<'a>) -> Option<T>,
    ) -> Result<T, String> {
        let name = self.name;
        let argument = self.arguments.get(self.taken);
        self.taken += 1;
        let Some(argument) = argument else {
            return Err(format!("{name} lacks argument {}, {wanted}", self.taken));
        };
        // A constant within the engine's range can be negated, or moved by 1, without overflow.
        let numbers = match argument {
            Value::Term(term) => std::slice::from_ref(term),
            Value::Terms(terms) => terms,
            Value::Range(low, high) if low <= high => &[Term::Constant(*low), Term::Constant(*high)],
            _ => &[],
        };
        all_fit(numbers)?;
        read(argument).ok_or_else(|| format!("argument {} of {name} should be {wanted}", self.taken))
    }

    pub(super) fn term(&mut self) -> Result<Term, String> {
        self.take("an integer", |value| if let Value::Term(term) = *value { Some(term) } else { None })
    }

    fn constant(&mut self) -> Result<i64, String> {
        self.take("a constant", Value::integer)
    }

    pub(super) fn boolean(&mut self) -> Result<Term, String> {
        let program = self.program;
        self.take("a Boolean", |value| match *value {
            Value::Term(term) if program.is_boolean(term) => Some(term),
            _ => None,
        })
    }

    fn set(&mut self) -> Result<ValueSet, String> {
        self.take("a set of integers", Value::set)
    }

    fn terms(&mut self) -> Result<&'a Terms, String> {
        self.take("an array of integers", Value::terms)
    }

    fn constants(&mut self) -> Result<&'a Terms, String> {
        let are_constant = |terms: &&Terms| terms.iter().all(|term| term.variable().is_none());
        self.take("an array of constants", |value| value.terms().filter(are_constant))
    }

    fn booleans(&mut self) -> Result<&'a Terms, String> {
        let program = self.program;
        let are_boolean = |terms: &&Terms| terms.iter().all(|&term| program.is_boolean(term));
        self.take("an array of Booleans", |value| value.terms().filter(are_boolean))
    }

    fn literals(&mut self, polarity: bool) -> Result<impl Iterator<Item = Literal> + use<'a>, String> {
        Ok(self.booleans()?.iter().map(move |&term| (term, polarity)))
    }

    /// The next two arguments, as positive literals.
    fn pair(&mut self) -> Result<Box<[Literal]>, String> {
        Ok([(self.boolean()?, true), (self.boolean()?, true)].into())
    }
}
