//! Declarations of parameters, variables and arrays, and their output annotations.

use std::fmt::Write;
use std::rc::Rc;

use cp_core::{MAX_VALUE, MIN_VALUE, ValueSet};
use hashbrown::hash_map::Entry;
use model_kit::{InputError, quoted};

use super::Parser;
use super::lexer::Token;
use super::sets::Set;
use super::value::{Place, Value, fits, too_large};
use crate::program::{Comparison, Constraint, Guard, Output, Relation, Strength, Term, Terms, Variable};

/// How many variables a file may make by declaring arrays whose elements it does not list.
const MAX_UNLISTED: usize = 1 << 22;

pub(super) const NO_FLOATS: &str = "Postpone has integers and Booleans only, so scale the floats to integers";

const OTHER_TYPE: &str = "is given a value of another type";

/// The type and the domain of a declaration, or of each element of an array.
#[derive(Clone)]
enum Kind {
    Bool,
    Int {
        min: Option<i64>,
        max: Option<i64>,
        /// The whole domain, if it has holes.
        holes: Option<ValueSet>,
    },
    /// With the intervals of its domain, if it has one.
    Float(Option<Rc<[(f64, f64)]>>),
    /// With its universe, if that is finite and of integers.
    Set(Option<ValueSet>),
}

impl Kind {
    /// The extremes of 64 bits stand for no bound.
    fn range(low: i64, high: i64) -> Self {
        Self::Int {
            min: (low > i64::MIN).then_some(low),
            max: (high < i64::MAX).then_some(high),
            holes: None,
        }
    }

    /// The kind of the sets whose elements are of this kind.
    /// `None` if their domain has a bound, but reaches beyond the values that a variable can take.
    fn sets(self) -> Option<Self> {
        Some(Self::Set(match self {
            Self::Int { holes: Some(values), .. } => Some(values),
            Self::Int { min: None, max: None, .. } | Self::Float(_) | Self::Set(_) => None,
            Self::Int { min, max, .. } => Some(Value::Range(min?, max?).set()?),
            Self::Bool => Some((0..=1).into()),
        }))
    }
}

/// What the annotations of a declaration say.
#[derive(Default)]
struct Annotations<'a> {
    is_auxiliary: bool,
    is_output: bool,
    index_sets: Option<Value<'a>>,
}

impl<'a> Parser<'a> {
    pub(super) fn declaration(&mut self) -> Result<(), InputError> {
        let length = if self.lexer.eat(Token::Name("array"))? { Some(self.array_length()?) } else { None };
        let is_variable = self.lexer.eat(Token::Name("var"))?;
        let kind = self.kind()?;
        self.lexer.expect(Token::Mark(b':'))?;
        let name = self.lexer.name()?;
        let annotations = self.annotations()?;
        let given =
            if self.lexer.eat(Token::Mark(b'='))? { Some(self.value(Place::Model, 0)?) } else { None };
        let fault = |parser: &Self, cause: &str| parser.lexer.error(format_args!("{} {cause}", quoted(name)));

        let value = match (given, &kind) {
            (None, _) if !is_variable => return Err(fault(self, "is a parameter with no value")),
            (None, Kind::Float(_)) => return Err(fault(self, &format!("is a float variable: {NO_FLOATS}"))),
            (None, _) => self.unlisted(name, length, &kind, annotations.is_auxiliary)?,
            (Some(value), _) => {
                let listed = value.terms().map(|terms| terms.len()).or(value.list().map(<[_]>::len));
                match (length, listed) {
                    (Some(length), Some(listed)) if length != listed => {
                        return Err(fault(self, &format!("should have {length} elements, but has {listed}")));
                    }
                    (Some(_), None) => return Err(fault(self, "should be an array")),
                    (None, Some(_)) => return Err(fault(self, "should not be an array")),
                    _ => {}
                }
                self.restrict(&value, &kind, is_variable).map_err(|cause| fault(self, &cause))?;
                value
            }
        };
        if annotations.is_output {
            let output = output(name, &value, matches!(kind, Kind::Bool), annotations.index_sets)
                .ok_or_else(|| fault(self, "does not match its output annotation"))?;
            if has_set_variables(&value) {
                let sets = items(&value).iter().map(Set::of).collect::<Option<_>>();
                let sets = sets.ok_or_else(|| fault(self, OTHER_TYPE))?;
                self.sets.print(self.program.outputs.len(), sets, self.lexer.previous_line());
            }
            self.program.outputs.push(output);
        }
        let Entry::Vacant(entry) = self.names.entry(name) else {
            return Err(fault(self, "is declared twice"));
        };
        entry.insert(value);
        Ok(())
    }

    /// Reads `[1..n] of`, and gives `n`.
    fn array_length(&mut self) -> Result<usize, InputError> {
        self.lexer.expect(Token::Mark(b'['))?;
        let length = match self.value(Place::Model, 0)? {
            Value::Range(1, last) => usize::try_from(last.max(0)).ok(),
            _ => None,
        };
        let length = length.ok_or_else(|| self.lexer.error("an array's index set must be 1..n"))?;
        self.lexer.expect(Token::Mark(b']'))?;
        self.lexer.expect(Token::Name("of"))?;
        Ok(length)
    }

    fn kind(&mut self) -> Result<Kind, InputError> {
        let is_set = self.lexer.eat(Token::Name("set"))?;
        if is_set {
            self.lexer.expect(Token::Name("of"))?;
        }
        let kind = match self.lexer.peek() {
            _ if self.lexer.eat(Token::Name("bool"))? => Kind::Bool,
            _ if self.lexer.eat(Token::Name("int"))? => Kind::Int { min: None, max: None, holes: None },
            _ if self.lexer.eat(Token::Name("float"))? => Kind::Float(None),
            Token::Integer(_) | Token::Float(_) | Token::Mark(b'{') | Token::Name("-infinity") => {
                match self.value(Place::Model, 0)? {
                    Value::Range(low, high) => Kind::range(low, high),
                    Value::Unbounded(ranges) if ranges.len() == 1 => Kind::range(ranges[0].0, ranges[0].1),
                    Value::Set(set) => {
                        // The empty set becomes the empty range `1..0`.
                        let (min, max) = (set.min().or(Some(1)), set.max().or(Some(0)));
                        let has_holes = set.ranges().nth(1).is_some();
                        Kind::Int { min, max, holes: has_holes.then_some(set) }
                    }
                    Value::Intervals(intervals) => Kind::Float(Some(intervals)),
                    _ => return Err(self.lexer.error("a domain must be a range or a set")),
                }
            }
            _ => return Err(self.lexer.unexpected("a FlatZinc declaration, constraint or solve item")),
        };
        if is_set {
            kind.sets().ok_or_else(|| self.lexer.error("the domain of a set is too wide"))
        } else {
            Ok(kind)
        }
    }

    fn annotations(&mut self) -> Result<Annotations<'a>, InputError> {
        let mut annotations = Annotations::default();
        while self.lexer.eat(Token::DoubleColon)? {
            match self.lexer.name()? {
                "var_is_introduced" | "is_defined_var" => annotations.is_auxiliary = true,
                "output_var" => annotations.is_output = true,
                "output_array" => {
                    self.lexer.expect(Token::Mark(b'('))?;
                    annotations.is_output = true;
                    annotations.index_sets = Some(self.value(Place::Model, 0)?);
                    self.lexer.expect(Token::Mark(b')'))?;
                }
                _ => self.skip_arguments()?,
            }
        }
        Ok(annotations)
    }

    /// A new variable, or an array of them.
    fn unlisted(
        &mut self,
        name: &str,
        length: Option<usize>,
        kind: &Kind,
        is_auxiliary: bool,
    ) -> Result<Value<'a>, InputError> {
        self.unlisted = self.unlisted.saturating_add(length.unwrap_or(0));
        if self.unlisted > MAX_UNLISTED {
            let cause = format!("arrays that list no elements may hold at most {MAX_UNLISTED} variables");
            return Err(self.lexer.error(cause));
        }
        if let Kind::Set(universe) = kind {
            let name = Rc::from(name);
            let mut declare = || self.sets.declare(&name, universe.clone(), is_auxiliary);
            return Ok(match length {
                Some(length) => Value::List((0..length).map(|_| declare()).collect()),
                None => declare(),
            });
        }
        if let Kind::Int { min, max, .. } = kind
            && self.program.first_unbounded.is_none()
            && !(min.is_some_and(|min| min > MIN_VALUE) && max.is_some_and(|max| max < MAX_VALUE))
        {
            self.program.first_unbounded = Some((name.to_owned(), self.lexer.previous_line()));
        }
        Ok(match length {
            Some(length) => Value::Terms((0..length).map(|_| self.variable(kind, is_auxiliary)).collect()),
            None => Value::Term(self.variable(kind, is_auxiliary)),
        })
    }

    fn variable(&mut self, kind: &Kind, is_auxiliary: bool) -> Term {
        let term = Term::Variable(self.program.variables.len() as u32);
        self.program.variables.push(match kind {
            Kind::Int { min, max, .. } => Variable { min: *min, max: *max, is_bool: false, is_auxiliary },
            _ => Variable { min: Some(0), max: Some(1), is_bool: true, is_auxiliary },
        });
        if let Kind::Int { holes: Some(set), .. } = kind {
            self.require(Relation::Member(term, set.clone()));
        }
        term
    }

    /// Holds a given value to its declared type and domain.
    fn restrict(&mut self, value: &Value<'a>, kind: &Kind, is_variable: bool) -> Result<(), String> {
        let terms = match (value, kind) {
            (_, Kind::Float(domain)) => return self.restrict_floats(value, domain.as_deref()),
            (_, Kind::Set(universe)) => return self.restrict_sets(value, universe.as_ref(), is_variable),
            (Value::Term(term), _) => std::slice::from_ref(term),
            (Value::Terms(terms), _) => terms,
            _ => return Err(OTHER_TYPE.to_owned()),
        };
        for &term in terms {
            match (term, kind) {
                (Term::Variable(_), _) if !is_variable => {
                    return Err("is a parameter given a variable".to_owned());
                }
                (Term::Constant(value), _) if is_variable && !fits(value) => {
                    return Err(format!("cannot be held: {}", too_large(value)));
                }
                (_, Kind::Int { holes: Some(set), .. }) => self.require(Relation::Member(term, set.clone())),
                (_, Kind::Int { min, max, .. }) => {
                    // The value may be a variable that was declared elsewhere, so the bounds become
                    // constraints: `-term <= -min` and `term <= max`.
                    for (sign, constant) in [(-1, min.map(|min| -min)), (1, *max)] {
                        let Some(constant) = constant else { continue };
                        let terms = [(sign, term)].into();
                        self.require(Relation::Linear { terms, comparison: Comparison::AtMost, constant });
                    }
                }
                _ if !self.program.is_boolean(term) => return Err("should be Boolean".to_owned()),
                _ => {}
            }
        }
        Ok(())
    }

    /// Floats are constants, so one outside its domain leaves the model without a solution: an empty clause.
    fn restrict_floats(&mut self, value: &Value<'a>, domain: Option<&[(f64, f64)]>) -> Result<(), String> {
        let floats = value.float().map(|float| vec![float]).or_else(|| value.floats()).ok_or(OTHER_TYPE)?;
        let Some(domain) = domain else { return Ok(()) };
        let is_inside = |float: &f64| domain.iter().any(|&(low, high)| (low..=high).contains(float));
        if !floats.iter().all(is_inside) {
            self.require(Relation::Any([].into()));
        }
        Ok(())
    }

    /// Holds a set, or each of an array of sets, to its declared universe.
    fn restrict_sets(
        &mut self,
        value: &Value<'a>,
        universe: Option<&ValueSet>,
        is_variable: bool,
    ) -> Result<(), String> {
        if !is_variable && has_set_variables(value) {
            return Err("is a parameter given a variable".to_owned());
        }
        for item in items(value) {
            match (universe, item) {
                (Some(universe), _) => {
                    self.sets.confine(Set::of(item).ok_or(OTHER_TYPE)?, universe, self.lexer.previous_line());
                }
                (None, Value::Range(..) | Value::Set(_) | Value::Unbounded(_)) => {}
                (None, Value::SetVariable(_) | Value::Intervals(_)) => {}
                (None, _) => return Err(OTHER_TYPE.to_owned()),
            }
        }
        Ok(())
    }

    /// Adds a constraint that a declaration implies.
    fn require(&mut self, relation: Relation) {
        let line = self.lexer.line();
        self.program.constraints.push(Constraint {
            relation,
            guard: Guard::Always,
            strength: Strength::Default,
            line,
        });
    }
}

/// The elements of an array of anything but terms, or else the value alone.
fn items<'v, 'a>(value: &'v Value<'a>) -> &'v [Value<'a>] {
    value.list().unwrap_or(std::slice::from_ref(value))
}

fn has_set_variables(value: &Value<'_>) -> bool {
    items(value).iter().any(|item| matches!(item, Value::SetVariable(_)))
}

/// How to print `value`. An array keeps the index sets of its annotation, which every MiniZinc reads.
fn output(name: &str, value: &Value<'_>, is_bool: bool, index_sets: Option<Value<'_>>) -> Option<Output> {
    let mut before = format!("{name} = ");
    let (terms, constants): (Terms, _) = match value {
        Value::Term(term) => ([*term].into(), &[][..]),
        Value::Terms(terms) => (terms.clone(), &[][..]),
        Value::List(items) => (Terms::default(), &items[..]),
        _ => (Terms::default(), std::slice::from_ref(value)),
    };
    let is_array = matches!(value, Value::Terms(_) | Value::List(_));
    if is_array != index_sets.is_some() {
        return None;
    }
    if let Some(index_sets) = &index_sets {
        let index_sets = index_sets.list().filter(|sets| !sets.is_empty())?;
        write!(before, "array{}d(", index_sets.len()).ok()?;
        let mut size = 1u64;
        for set in index_sets {
            size = size.saturating_mul(set.set()?.len());
            write!(before, "{}, ", literal(set)?).ok()?;
        }
        if size != (terms.len() + constants.len()) as u64 {
            return None;
        }
        before.push('[');
    }
    // Set variables are filled in once they have their Booleans.
    if !has_set_variables(value) {
        before += &constants.iter().map(literal).collect::<Option<Vec<_>>>()?.join(", ");
    }
    Some(Output {
        before,
        terms,
        is_bool,
        sets: Vec::new(),
        after: if index_sets.is_some() { "]);\n" } else { ";\n" },
    })
}

/// The text of a set or a float that the compiler has fixed.
fn literal(value: &Value<'_>) -> Option<String> {
    match value {
        Value::Range(low, high) => Some(format!("{low}..{high}")),
        Value::Set(set) => Some(crate::output::set(set)),
        _ => value.float().map(|value| format!("{value:?}")),
    }
}
